"""One continuous path through the exposures of a track and the gaps between them."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner
from ..maths.arrays import Doubles, Points
from ..maths.numerics import clamped, interpolated, size
from ..objects.fast_object import PATH_POINTS, Sweep
from ..objects.records import ObjectTable

_KICK = 0.22  # change of velocity in a gap, over the speed, that the curvature on either side does not explain
_BRIDGE = (0.2, 0.4, 0.6, 0.8)
_MIN_GAP = 0.25  # of a frame: ends are never exact, so long exposures give up their tips for a smooth join


class _End(NamedTuple):
    time: float
    place: complex
    velocity: complex
    acceleration: complex


class ContinuousPath(NamedTuple):
    times: Doubles  # rising
    points: Points
    visibility: Doubles


@inner
def point_at(path: ContinuousPath, time: float) -> complex:
    return complex(interpolated(path.times, path.points, time))


@inner
def sweep_along(path: ContinuousPath, start: float, end: float, radius: float, softness: float) -> Sweep:
    times, points, count = np.full(len(path.times) + 2, start), np.empty(len(path.times) + 2, np.complex128), 1
    for time in path.times:
        if start + 1e-6 < time < end - 1e-6:
            times[count], count = time, count + 1
    times[count] = end
    for k in range(count + 1):
        points[k] = point_at(path, times[k])
    return Sweep(points[: count + 1], times[: count + 1], radius, softness)


@inner
def join(found: ObjectTable, times: Doubles, periods: Doubles, overhang: float) -> ContinuousPath:
    """Join exposures, and carry the path on for `overhang` before the first and after the last.

    Each has the time of its middle, rising, and the period from one distinct frame to the next.
    """
    room, count, tail = len(found) * (PATH_POINTS + len(_BRIDGE)), 0, _End(0.0, 0j, 0j, 0j)
    path, own = ContinuousPath(np.empty(room), np.empty(room, np.complex128), np.empty(room)), np.empty(PATH_POINTS)
    for index, one in enumerate(found):
        first, last, points, seen = 0, PATH_POINTS - 1, one["points"][:], one["visibility"][:]
        while (one["times"][last] - one["times"][first]) * one["exposure"] > 1 - _MIN_GAP + 1e-6 and last - first > 4:
            first, last = first + 1, last - 1
        for k in range(PATH_POINTS):
            own[k] = times[index] + one["times"][k] * one["exposure"] * periods[index]
        lead = _end(own, points, first, last)
        if index:
            count = _bridge(path, count, tail, lead, seen[first])
        elif overhang:
            count = _put(path, count, lead.time - overhang, lead.place - overhang * lead.velocity, seen[first])
        for k in range(first, last + 1):
            count = _put(path, count, own[k], points[k], seen[k])
        tail = _end(own, points, last, first)
    if overhang:
        count = _put(
            path, count, tail.time + overhang, tail.place + overhang * tail.velocity, path.visibility[count - 1]
        )
    return ContinuousPath(path.times[:count], path.points[:count], path.visibility[:count])


@inner
def _put(path: ContinuousPath, count: int, time: float, place: complex, visibility: float) -> int:
    path.times[count], path.points[count], path.visibility[count] = time, place, visibility
    return count + 1


@inner
def _end(times: Doubles, points: Points, tip: int, far: int) -> _End:
    """The motion at one end, from three knots. The `far` end tells a steady curve from a corner."""
    second, third = (tip + 1, tip + 2) if far > tip else (tip - 1, tip - 2)
    t0, t1, t2, p1 = times[tip], times[second], times[third], points[second]
    slope = (p1 - points[tip]) * (1 / (t1 - t0))
    curve = ((points[third] - p1) * (1 / (t2 - t1)) - slope) * (1 / (t2 - t0))
    whole = ((points[far] - p1) * (1 / (times[far] - t1)) - slope) * (1 / (times[far] - t0))
    curve = whole if size(whole) < size(curve) else curve
    return _End(t0, points[tip], slope - curve * (t1 - t0), 2 * curve)


@inner
def _bridge(path: ContinuousPath, count: int, a: _End, b: _End, seen: float) -> int:
    """Add knots inside a gap: two straight legs if the ball was hit or bounced there, else a cubic."""
    gap, chord, before = b.time - a.time, b.place - a.place, path.visibility[count - 1]
    kick = b.velocity - a.velocity - (a.acceleration + b.acceleration) * (gap / 2)
    if size(kick) > _KICK * max(size(a.velocity), size(b.velocity)) + 1:
        turn = a.velocity - b.velocity
        s = clamped(((chord - b.velocity * gap) * turn.conjugate()).real / (size(turn) ** 2 + 1e-9) / gap, 0.02, 0.98)
        early, late = a.place + a.velocity * (s * gap), b.place - b.velocity * ((1 - s) * gap)
        return _put(path, count, a.time + s * gap, early + (late - early) * s, before + (seen - before) * s)
    first, second = a.velocity * gap - chord, chord - b.velocity * gap
    for s in _BRIDGE:
        place = a.place + s * chord + s * (1 - s) * (first * (1 - s) + second * s)
        count = _put(path, count, a.time + s * gap, place, before + (seen - before) * s)
    return count
