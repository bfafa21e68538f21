"""Motion at one instant from a few places on a track, without smoothing over a bounce or a hit.

A track is given as rising `times`, in steps, and its `places` then.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from ...compiler.jit import brief, inner
from ...maths.arrays import Array, Doubles, Points
from ...maths.numerics import size

_CORNER_TURN = 0.3  # change of velocity, over the speed, from which a corner is likelier than a curve
_SMOOTHING_SPANS = ((-4, 4), (-3, 3), (-2, 2), (-4, 1), (-1, 4), (-4, 0), (0, 4))
UNKNOWN = complex(math.nan, math.nan)


class Motion(NamedTuple):
    """At step 0."""

    place: complex
    velocity: complex
    acceleration: complex


class Corner(NamedTuple):
    time: float
    place: complex
    before: complex  # velocities
    after: complex


@inner
def is_known(motion: Motion) -> bool:
    return not math.isnan(motion.place.real)


@brief
def motion_at(times: Doubles, places: Points, step: int) -> Motion:
    shifted = np.empty(len(times))
    for index, time in enumerate(times):
        shifted[index] = time - step
    return motion_at_zero(shifted, places)


@inner
def _at(motion: Motion, time: float) -> complex:
    return motion.place + motion.velocity * time + motion.acceleration * (time * time / 2)


@inner
def _through(times: Doubles, places: Points, first: int, count: int) -> Motion:
    """The constant, line or parabola through one, two or three entries."""
    second = first + min(count - 1, 1)
    a, b = times[first], times[second]
    slope = 0j
    curve = 0j
    if count > 1:
        slope = (places[second] - places[first]) * (1 / (b - a))
    if count > 2:
        c = times[first + 2]
        curve = ((places[first + 2] - places[second]) * (1 / (c - b)) - slope) * (1 / (c - a))
    return Motion(places[first] - slope * a + curve * (a * b), slope - curve * (a + b), 2 * curve)


@inner
def around_zero(times: Array) -> tuple[int, int]:
    """Where the entries before step 0 end, and where those after it begin."""
    before = after = 0
    for time in times:
        before, after = before + (time < 0), after + (time <= 0)
    return before, after


@inner
def motion_at_zero(times: Doubles, places: Points) -> Motion:
    """From the three neighbouring places that bend least, preferring those on both sides of step 0."""
    before, after = around_zero(times)
    if len(times) < 3:
        return _through(times, places, 0, len(times))
    if 0 < before == after < len(times):
        return _across_gap(times, places, after)
    own = min(before, len(times) - 1)
    best = 0
    least = np.inf
    for first in range(max(own - 2, 0), min(own, len(times) - 3) + 1):
        motion = _through(times, places, first, 3)
        handicap = 0.0 if first == own - 1 else size(motion.acceleration) * 0.7 + 0.6 + 0.02 * size(motion.velocity)
        if size(motion.acceleration) + handicap < least:
            best = first
            least = size(motion.acceleration) + handicap
    motion = _through(times, places, best, 3)
    if times[best] != -1 or times[best + 2] != 1:
        return motion
    # On a tight, even curve the chords are shorter than the arc.
    early, late = places[own] - places[own - 1], places[own + 1] - places[own]
    turn = abs(cmath.phase(late * early.conjugate()))
    if 0.1 < turn < 1.6 and abs(size(early) - size(late)) < 0.25 * size(early):
        return Motion(motion.place, motion.velocity * (turn / math.sin(turn)), motion.acceleration)
    return motion


@inner
def smoothed_place(times: Doubles, places: Points, errors: Doubles, own: int) -> complex:
    """Entry `own`, at step 0, on the parabola through the widest span that keeps each place within its error."""
    for first, last in _SMOOTHING_SPANS:
        count = 0
        m0, m1, m2, m3, m4 = 0.0, 0.0, 0.0, 0.0, 0.0
        r0 = r1 = r2 = 0j
        for index, t in enumerate(times):
            if first <= t <= last:
                w = 1 / errors[index] ** 2
                place = places[index]
                m0, m1, m2, m3, m4 = m0 + w, m1 + w * t, m2 + w * t**2, m3 + w * t**3, m4 + w * t**4
                r0, r1, r2 = r0 + w * place, r1 + w * t * place, r2 + w * t**2 * place
                count += 1
        a, b, c = m2 * m4 - m3 * m3, m2 * m3 - m1 * m4, m1 * m3 - m2 * m2
        d, e, f = m0 * m4 - m2 * m2, m1 * m2 - m0 * m3, m0 * m2 - m1 * m1
        det = m0 * a + m1 * b + m2 * c
        if count >= 5 and det > 0:
            place = a * r0 + b * r1 + c * r2
            velocity = b * r0 + d * r1 + e * r2
            curve = c * r0 + e * r1 + f * r2
            motion = Motion(place * (1 / det), velocity * (1 / det), curve * (2 / det))
            kept = True
            for index, t in enumerate(times):
                kept &= not first <= t <= last or size(_at(motion, t) - places[index]) < 2 * errors[index]
            if kept:
                return motion.place
    return complex(places[own])


@inner
def _side(times: Doubles, places: Points, nearest: int, direction: int) -> Motion:
    count = len(times) - nearest if direction > 0 else nearest + 1
    if count < 2:
        return Motion(UNKNOWN, UNKNOWN, UNKNOWN)
    line = _through(times, places, min(nearest, nearest + direction), 2)
    if count == 2:
        return line
    motion = _through(times, places, min(nearest, nearest + 2 * direction), 3)
    other = 0j
    if count > 3:
        other = _through(times, places, min(nearest + direction, nearest + 3 * direction), 3).acceleration
    # One parabola could be a bounce in disguise; trust a strong bend only if the next one agrees.
    alone = size(motion.acceleration - other) > 0.15 * size(line.velocity) + 1
    return line if alone and size(other) < 0.5 * size(motion.acceleration) else motion


@inner
def sides(times: Doubles, places: Points) -> tuple[Motion, Motion]:
    """The motion carried forward from before step 0, and backward from after it."""
    before, after = around_zero(times)
    return _side(times, places, before - 1, -1), _side(times, places, after, 1)


@inner
def _tight(motion: Motion) -> bool:
    return size(motion.acceleration) > _CORNER_TURN * size(motion.velocity) + 2


@inner
def find_corner(times: Doubles, places: Points) -> Corner:
    """Where the flights before and after step 0 meet. Its time is NaN if they are one, as on a tight curve."""
    before, after = sides(times, places)
    end, start = around_zero(times)
    if end < 2 or len(times) - start < 2 or (_tight(before) and _tight(after)):
        return Corner(math.nan, 0j, 0j, 0j)
    time = 0.0
    for _ in range(3):
        closing = before.velocity - after.velocity + (before.acceleration - after.acceleration) * time
        time -= ((_at(before, time) - _at(after, time)) * closing.conjugate()).real / (size(closing) ** 2 + 1e-9)
        time = min(max(time, times[end - 1]), times[start])
    incoming, outgoing = before.velocity + before.acceleration * time, after.velocity + after.acceleration * time
    kick = size(outgoing - incoming)
    miss = size(_at(before, time) - _at(after, time))
    sharp = kick >= _CORNER_TURN * max(size(incoming), size(outgoing)) + 2 and miss <= 0.35 * kick
    return Corner(time if sharp else math.nan, (_at(before, time) + _at(after, time)) * 0.5, incoming, outgoing)


@inner
def _across_gap(times: Doubles, places: Points, after: int) -> Motion:
    time = find_corner(times, places).time
    if not math.isnan(time):
        return _side(times, places, after, 1) if time < 0 else _side(times, places, after - 1, -1)
    a, b = _through(times, places, max(after - 2, 0), 3), _through(times, places, min(after - 1, len(times) - 3), 3)
    return Motion((a.place + b.place) * 0.5, (a.velocity + b.velocity) * 0.5, (a.acceleration + b.acceleration) * 0.5)
