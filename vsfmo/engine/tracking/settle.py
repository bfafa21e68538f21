"""From each frame's own streaks to final objects: what a track knows better than one frame does."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ..fitting.fit import Shape
from ..fitting.likelihood import SMOOTH
from ..model.color import Encoding
from ..model.objects import EVEN_TIMES, IN_VIEW, FastObject, Stage, times_with_corner
from ..model.settings import Settings
from ..scene.timeline import View, frames_per_step
from .consensus import Chain, chains_through
from .kinematics import Motion, Places, motion_at_zero, smoothed_place
from .streaks import Streak

STEPS, FRAMES = 4, 6  # distinct frames each way, within this many frames
FORGETTING = 0.7  # weight lost with each step along a track
_USUAL_EXPOSURE = 0.5  # assumed until a streak is long enough to tell
_RADIUS_SLACK = 1.15  # on the range that the user gave
_SPECK = 1.0  # pixels of radius, under which a fit cannot tell a small ball from a faint one
_CUT_SHORT = 0.75  # a streak under this share of its expected length is partly hidden
_GENTLE = 0.4  # acceleration over speed, up to which the neighbours alone say where a streak is
_CLEAN_FIT = 0.8  # quality
_CENTRE_ERROR = 0.4  # of the error of an end
_LONG = 1.5  # half its length in radii, from which a clean streak can only err along itself
_EXACT = 0.5  # pixels; a centre known better than this is not smoothed along its track


def settle(
    around: dict[int, View], streaks: dict[int, list[Streak]], settings: Settings, encoding: Encoding, corner: complex
) -> list[FastObject]:
    """The objects of step 0. `corner` is the picture's bottom right pixel."""
    chains = chains_through(streaks)
    exposure = settings.exposure or _exposure([chain for chain, _ in chains])
    return [_object(chain, around, exposure, encoding, corner, link) for chain, link in chains]


def admitted(streaks: Iterable[Streak], settings: Settings) -> list[Streak]:
    """Those of a size that the user wants."""
    smallest, largest = settings.radius or (0, math.inf)
    fitting = (one for one in streaks if one.radius <= largest * _RADIUS_SLACK)
    return [one for one in fitting if math.hypot(one.radius, _SPECK) >= smallest / _RADIUS_SLACK]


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


def _averaged(chain: Chain) -> tuple[float, float, list[float], float]:
    """Radius, softness, colour and quality along the track, with a forgetting weight."""
    rows = np.array(
        [(step, math.log(s.radius), s.softness, *s[6:9], s.quality, s.stage, s.strength) for step, s in chain.items()]
    )
    recency = FORGETTING ** np.abs(rows[:, 0]) * np.where(rows[:, 7] == Stage.PREDICTED, 0.05, 1.0)
    weight = recency * (rows[:, 6] ** 4 * np.minimum(rows[:, 8], 30) + 1e-3)
    # A stray fit is far from the others in radius.
    weight /= 1 + ((rows[:, 1] - weight @ rows[:, 1] / weight.sum()) / 0.2) ** 2
    step, log_radius, softness, *light = (weight @ rows[:, :6] / weight.sum()).tolist()
    # A ball that recedes shrinks steadily, so at the end of a track the mean lags.
    spread = weight * (rows[:, 0] - step)
    log_radius -= step * float(spread @ rows[:, 1] / (spread @ rows[:, 0] + 2 * weight.sum()))
    return math.exp(log_radius), softness, light, float(recency @ rows[:, 6] / recency.sum())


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
    motion = motion_at_zero(others)
    half = motion.velocity * exposure / 2
    if len(others) < 2 or abs(half) < own.radius or abs(motion.acceleration) > _GENTLE * abs(motion.velocity):
        return None
    fitted = own.half if (own.half * half.conjugate()).real >= 0 else -own.half
    if abs((fitted * half.conjugate()).imag) > abs(half) * (0.25 * abs(fitted) + 0.3 * own.radius):
        return None
    misses = {side: abs(own.centre + side * fitted - motion.place - side * half) for side in (-1, 1)}
    side = min(misses, key=misses.__getitem__)
    lost = motion.place - side * half
    leaves = not (0 <= lost.real <= corner.real and 0 <= lost.imag <= corner.imag)
    anchored = misses[side] < min(0.3 * abs(half) + own.radius / 2, misses[-side] / 2)
    if not anchored or not (leaves or abs(fitted) < _CUT_SHORT * abs(half) - 1):
        return None
    seen, bend = side * (1 - 2 * abs(fitted) / abs(half)), motion.acceleration * exposure**2 / 8
    shape = own.shape._replace(centre=own.centre + side * (fitted - half), half=half, bend=bend)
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
            smoothed = errors[0] > _EXACT and own.stage != Stage.PREDICTED
            middle = smoothed_place(in_scene, errors) if smoothed else places[0]
            if smoothed and own.quality >= _CLEAN_FIT and abs(own.half) > _LONG * own.radius:
                middle = places[0] + own.half * ((middle - places[0]) / own.half).real
            shape = shape._replace(centre=shape.centre + middle - shape.at(0.0))
    radius, softness, light, quality = _averaged(chain)
    return FastObject(
        points=shape.at(2 * times),
        radius=radius,
        color=encoding.shown(np.array(light)),
        confidence=own.confidence,
        stage=Stage(own.stage),
        link=link,
        exposure=exposure,
        velocity=velocity / frames_per_step(around),
        times=times,
        visibility=0 * IN_VIEW if own.stage == Stage.PREDICTED else visibility,
        softness=softness,
        quality=quality,
    )
