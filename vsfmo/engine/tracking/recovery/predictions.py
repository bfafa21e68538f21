"""Where a track says that its ball is, in a frame that has no candidate for it."""

import numpy as np

from ...compiler.jit import inner
from ...maths.numerics import size
from ..linking.assembly import NONE, entry_at
from ..linking.kinematics import Motion, around_zero, find_corner, is_known, sides
from .track import Track, motion_of

_STEPS = 4  # over which one side of a gap says where to look
_BRIEF = 3  # steps over which both sides together say when a hit was
_DRIFT = 0.12  # of the way from there, by which the ball may be elsewhere
_SPURT = 1.5  # times its speed on either side of a gap, that a ball has at most within it
_BINDING = 1.0  # log odds under which a lone candidate beyond a gap may be another thing, and rules no place out

type Prediction = tuple[Motion, float]  # and the pixels that it may be off by


@inner
def predictions(track: Track) -> tuple[list[Motion], float]:
    """The places to look, best first, and how far off the first may be: little if both sides lead to it."""
    motions = [motion_of(track, 0)]
    before, after = sides(track.times, track.places)
    for side in (before, after):
        new = is_known(side) and _within_reach(track, side.place)
        for other in motions:
            new &= size(side.place - other.place) > 0.2 * size(side.velocity) + track.radius
        if new:
            motions.append(side)
    if not (is_known(before) and is_known(after)):
        return motions, np.inf
    return motions, 1.5 * size(before.place - after.place) + 0.6 * track.radius + 2


@inner
def ridge_predictions(track: Track) -> list[Prediction]:
    """From each side alone, as at a hit, and from both together. The surest come first."""
    times = np.empty(len(track.steps))
    places = np.empty(len(track.steps), np.complex128)
    for index, one in enumerate(track.found):
        times[index] = track.steps[index]
        places[index] = one["centre"]
    ends = _ends(track)
    middle = motion_of(track, 0)
    first, last = track.steps[ends.start], track.steps[ends.stop - 1]
    found = [(middle, 0.0)][:0]
    hit = find_corner(times, places).time if last - first <= _BRIEF else np.nan
    for end in ends:
        step = track.steps[end]
        if abs(step) > _STEPS or (hit * step > 0 and abs(hit) > track.exposure / 2):  # that side lies beyond a hit
            continue
        side = sides(times, places)[int(step > 0)]
        if not is_known(side):
            way = _streaked(track, end)
            way = way if ((middle.place - places[end]) * (way * step).conjugate()).real <= 0 else -way
            side = Motion(places[end] - way * step, way, 0j)
        if _within_reach(track, side.place):
            found.append((side, _DRIFT * size(step * side.velocity)))
    if len(ends) > 1:
        found.append((middle, _DRIFT * min(-first, last, _STEPS) * size(middle.velocity)))
    return _distinct(found, track.radius)


@inner
def _distinct(found: list[Prediction], radius: float) -> list[Prediction]:
    kept = found[:0]
    while len(found):
        surest = 0
        new = True
        for index in range(len(found)):
            surest = index if found[index][1] < found[surest][1] else surest
        motion, drift = found.pop(surest)
        for one, _ in kept:
            new &= size(motion.place - one.place) + size(motion.velocity - one.velocity) / 2 > (drift + radius) / 2
        if new:
            kept.append((motion, drift))
    return kept


@inner
def _ends(track: Track) -> range:
    """The nearest entry on each side of step 0 that has one."""
    after = around_zero(track.steps)[1]
    return range(max(after - 1, 0), min(after + 1, len(track.steps)))


@inner
def _streaked(track: Track, entry: int) -> complex:
    """The velocity that a candidate's own streak shows, or its opposite."""
    return complex(track.found[entry]["half"] * (2 / track.exposure))


@inner
def _within_reach(track: Track, place: complex) -> bool:
    """One side's flight, carried on past a hit, ends where the ball cannot have come back from."""
    ends = _ends(track)
    fastest = 0.0
    within = True
    for end in ends:
        fastest = max(fastest, size(_streaked(track, end)))
        for side in (-1, 1):
            near = entry_at(track.times, track.steps[end] + side)
            fastest = fastest if near == NONE else max(fastest, size(track.places[near] - track.found[end]["centre"]))
    for end in ends:
        one = track.found[end]
        alone = end == (0 if track.steps[end] < 0 else len(track.steps) - 1)
        reached = size(place - one["centre"]) < _SPURT * fastest * abs(track.steps[end]) + 2 * track.radius
        within &= reached or (alone and one["odds"] < _BINDING)
    return within or len(ends) < 2
