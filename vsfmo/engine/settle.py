"""From each frame's own streaks to final objects: links, and what a track knows better than one frame does."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from .color import Encoding
from .fit import Shape
from .kinematics import Motion, Places, motion_at_zero, smoothed_place
from .likelihood import SMOOTH
from .objects import EVEN_TIMES, IN_VIEW, FastObject, Stage, times_with_corner
from .refine import Streak
from .settings import Settings
from .timeline import View, frames_per_step

STEPS, FRAMES = 4, 6  # distinct frames each way, within this many frames
FORGETTING = 0.7  # weight lost with each step along a track
_USUAL_EXPOSURE = 0.5  # assumed until a streak is long enough to tell
_RADIUS_SLACK = 1.15  # on the range that the user gave
_CUT_SHORT = 0.75  # a streak under this share of its expected length is partly hidden
_CLEAN_FIT = 0.8  # quality
_CENTRE_ERROR = 0.4  # of the error of an end
_EXACT = 0.5  # pixels; a centre known better than this is not smoothed along its track

type Chain = dict[int, Streak]  # by step, rising


def match_streaks(earlier: Sequence[Streak], later: Sequence[Streak]) -> dict[int, int]:
    """Index in `later` to index in `earlier`, for streaks whose tracks point at each other."""
    pairs = []
    for j, b in enumerate(later):
        for i, a in enumerate(earlier):
            misses = [miss for miss in (abs(b.before - a.centre), abs(a.after - b.centre)) if not math.isnan(miss)]
            if misses and min(misses) < 2 * max(a.radius, b.radius) + max(abs(a.half), abs(b.half)) + 4:
                pairs.append((sum(misses) / len(misses), i, j))
    links: dict[int, int] = {}
    for _, i, j in sorted(pairs):
        if j not in links and i not in links.values():
            links[j] = i
    return links


def settle(
    around: dict[int, View], streaks: dict[int, list[Streak]], settings: Settings, encoding: Encoding, corner: complex
) -> list[FastObject]:
    """The objects of step 0. `corner` is the picture's bottom right pixel."""
    if not streaks[0]:
        return []
    links = {step: match_streaks(streaks[earlier], streaks[step]) for earlier, step in pairwise(streaks)}
    chains = [_chain(streaks, links, index) for index in range(len(streaks[0]))]
    exposure = settings.exposure or _exposure(chains)
    return [
        _object(chain, around, exposure, encoding, corner, links.get(0, {}).get(index))
        for index, chain in enumerate(chains)
    ]


def admitted(streaks: Iterable[Streak], settings: Settings) -> list[Streak]:
    """The streaks that the user's limits let through, best first."""
    smallest, largest = settings.radius or (0, math.inf)
    fitting = [one for one in streaks if smallest / _RADIUS_SLACK <= one.radius <= largest * _RADIUS_SLACK]
    return sorted(fitting, key=lambda one: -one.odds)[: settings.max_objects]


def _chain(streaks: dict[int, list[Streak]], links: dict[int, dict[int, int]], index: int) -> Chain:
    chain, step, current = {0: streaks[0][index]}, 0, index
    while current in links.get(step, {}):
        step, current = step - 1, links[step][current]
        chain[step] = streaks[step][current]
    step, current = 0, index
    while later := [j for j, i in links.get(step + 1, {}).items() if i == current]:
        step, current = step + 1, later[0]
        chain[step] = streaks[step][current]
    return dict(sorted(chain.items()))


def _middle(streak: Streak) -> complex:
    return complex(streak.shape.at(0.0))


def _end_error(streak: Streak) -> float:
    """The fit's own estimate, plus what it cannot know: a ball is not flat, and a short streak looks round."""
    length = 2 * abs(streak.half)
    unknown = (1 - streak.quality) * (0.3 * length + streak.radius) + 0.3 * streak.radius**2 / (length + streak.radius)
    # A recovered streak that fits poorly is in front of a player, and may have been pulled onto them.
    pulled = 2 * (length + streak.radius) if streak.stage != Stage.DETECTOR and streak.quality < _CLEAN_FIT else 0.0
    return math.hypot(streak.end_error, unknown, pulled, 0.2)


def _exposure(chains: Sequence[Chain]) -> float:
    """Streak length over the distance between consecutive detections: the weighted median of the window."""
    votes = [(_USUAL_EXPOSURE, 4.0)]
    for chain in chains:
        places = {step: _middle(streak) for step, streak in chain.items()}
        for step, streak in chain.items():
            if len(chain) > 1 and streak.stage != Stage.PREDICTED and streak.knot == SMOOTH:
                near = {other - step: place for other, place in places.items() if abs(other - step) <= 2}
                speed = abs(motion_at_zero(near).velocity) + 1e-6
                votes.append((streak.shape.length / speed, min(speed / (2 * _end_error(streak)), 25.0) ** 2))
    votes.sort()
    half, middle = sum(weight for _, weight in votes) / 2, _USUAL_EXPOSURE
    for middle, weight in votes:  # noqa: B007
        half -= weight
        if half <= 0:
            break
    close = [(value, weight) for value, weight in votes if abs(value - middle) <= 0.15 * middle]
    return min(max(sum(value * weight for value, weight in close) / sum(weight for _, weight in close), 0.02), 1.0)


def _averaged(chain: Chain) -> tuple[float, float, list[float], float, float]:
    """Radius, softness, colour, quality and odds along the track, with a forgetting weight."""
    rows = np.array(
        [
            (step, math.log(s.radius), s.softness, *s[6:9], s.quality, s.odds, s.stage, s.strength)
            for step, s in chain.items()
        ]
    )
    recency = FORGETTING ** np.abs(rows[:, 0]) * np.where(rows[:, 8] == Stage.PREDICTED, 0.05, 1.0)
    weight = recency * (rows[:, 6] ** 4 * np.minimum(rows[:, 9], 30) + 1e-3)
    # A stray fit is far from the others in radius.
    weight /= 1 + ((rows[:, 1] - weight @ rows[:, 1] / weight.sum()) / 0.2) ** 2
    step, log_radius, softness, *light = (weight @ rows[:, :6] / weight.sum()).tolist()
    # A ball that recedes shrinks steadily, so at the end of a track the mean lags.
    spread = weight * (rows[:, 0] - step)
    log_radius -= step * float(spread @ rows[:, 1] / (spread @ rows[:, 0] + 2 * weight.sum()))
    quality, odds = (recency @ rows[:, 6:8] / recency.sum()).tolist()
    return math.exp(log_radius), softness, light, quality, odds


def _fused(own: Streak, motion: Motion, exposure: float) -> Shape:
    """The fitted path and the track's, each weighted by how well it is known."""
    half, bend = motion.velocity * exposure / 2, motion.acceleration * exposure**2 / 8
    track_error = 0.05 * abs(half) + 0.12 * exposure * abs(motion.acceleration) + 0.15
    trust = track_error**2 / (track_error**2 + min(_end_error(own), 1e3) ** 2)
    fitted = own.half if (own.half * half.conjugate()).real >= 0 else -own.half
    return own.shape._replace(half=half + trust * (fitted - half), bend=bend + 0.7 * trust * (own.bend - bend))


def _completed(own: Streak, places: Places, exposure: float, corner: complex) -> tuple[Shape, float, float] | None:
    """The whole path of a streak that an edge or a player cuts short, and the part of it, in s, that was seen."""
    others = {step: place for step, place in places.items() if step}
    if len(others) < 2:
        return None
    motion = motion_at_zero(others)
    half = motion.velocity * exposure / 2
    ends = {
        side: own.centre + side * (own.half if (own.half * half.conjugate()).real >= 0 else -own.half)
        for side in (-1, 1)
    }
    misses = {side: abs(end - motion.place - side * half) for side, end in ends.items()}
    side = min(misses, key=misses.__getitem__)
    lost = motion.place - side * half
    leaves = not (0 <= lost.real <= corner.real and 0 <= lost.imag <= corner.imag)
    short = abs(own.half) < _CUT_SHORT * abs(half) - 1
    if (
        not (leaves or short)
        or abs(half) < own.radius
        or misses[side] > 0.3 * abs(half) + own.radius / 2
        or misses[-side] < 2 * misses[side]
    ):
        return None
    seen = side * (1 - 2 * abs(own.half) / abs(half))
    shape = own.shape._replace(centre=ends[side] - side * half, half=half, bend=motion.acceleration * exposure**2 / 8)
    return (shape, -1, 1) if leaves else (shape, min(seen, side), max(seen, side))


def _object(
    chain: Chain, around: dict[int, View], exposure: float, encoding: Encoding, corner: complex, link: int | None
) -> FastObject:
    own = chain[0]
    # A streak is drawn by the ball's motion in the picture, but its speed is that against the scene.
    places = {step: _middle(streak) for step, streak in chain.items()}
    in_scene = {step: around[step].transform.inverse()(place) for step, place in places.items()}
    shape, times, visibility = own.shape, EVEN_TIMES, IN_VIEW
    velocity = 2 * own.half / exposure
    if len(chain) > 1:
        motion, scene_motion = motion_at_zero(places), motion_at_zero(in_scene)
        velocity = scene_motion.velocity
        if abs(motion.acceleration) > 2 * abs(scene_motion.acceleration) + 1:
            motion = motion._replace(acceleration=scene_motion.acceleration)
        if own.knot != SMOOTH:
            times = times_with_corner(own.knot / 2)
            velocity = 2 * (own.half + (own.bend if own.knot < 0 else -own.bend)) / exposure
        elif own.stage != Stage.PREDICTED and (whole := _completed(own, places, exposure, corner)):
            shape, first, last = whole
            visibility = ((2 * times >= first - 0.1) & (2 * times <= last + 0.1)).astype(float)
        else:
            shape = _fused(own, motion, exposure)
            errors = {step: _CENTRE_ERROR * min(_end_error(streak), 1e3) for step, streak in chain.items()}
            middle = smoothed_place(in_scene, errors) if errors[0] > _EXACT else places[0]
            shape = shape._replace(centre=shape.centre + middle - shape.at(0.0))
    radius, softness, light, quality, odds = _averaged(chain)
    red, green, blue = encoding.signal(np.maximum(light, 0)).tolist()
    return FastObject(
        points=shape.at(2 * times),
        radius=radius,
        color=(min(red, 1.0), min(green, 1.0), min(blue, 1.0)),
        confidence=1 / (1 + math.exp(-(odds + own.odds) / 2)),
        stage=Stage(own.stage),
        link=link,
        exposure=exposure,
        velocity=velocity / frames_per_step(around),
        times=times,
        visibility=0 * IN_VIEW if own.stage == Stage.PREDICTED else visibility,
        softness=softness,
        quality=quality,
    )
