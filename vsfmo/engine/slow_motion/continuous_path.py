"""One continuous path through the exposures of a track and the gaps between them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..model.jit import Array
from ..model.objects import FastObject, Sweep

_KICK = 0.22  # change of velocity in a gap, over the speed, that the curvature on either side does not explain
_BRIDGE = (0.2, 0.4, 0.6, 0.8)
_MIN_GAP = 0.25  # of a frame: ends are never exact, so long exposures give up their tips for a smooth join


class Exposure(NamedTuple):
    time: float  # of mid-exposure
    period: float  # from one distinct frame to the next
    found: FastObject


class _End(NamedTuple):
    time: float
    place: complex
    velocity: complex
    acceleration: complex


class ContinuousPath(NamedTuple):
    times: Array  # rising
    points: Array
    visibility: Array

    def at(self, times: Array | float) -> Array:
        return np.asarray(np.interp(times, self.times, self.points))

    def sweep(self, start: float, end: float, radius: float, softness: float) -> Sweep:
        times = np.concatenate([[start], self.times[(self.times > start + 1e-6) & (self.times < end - 1e-6)], [end]])
        return Sweep(self.at(times), times, radius, softness)


def join(exposures: Sequence[Exposure], *, overhang: float = 0.0) -> ContinuousPath:
    """Join exposures in time order, and carry the path on for `overhang` before the first and after the last."""
    spans = [_knots(exposure) for exposure in exposures]
    ends = [(_end(span[:3], span[-1]), _end(span[:-4:-1], span[0])) for span in spans]
    knots = list(spans[0])
    for (before, after), span in zip(pairwise(ends), spans[1:]):
        first, last = knots[-1][2], span[0][2]
        gap = after[0].time - before[1].time
        knots += [
            (time, place, first + (last - first) * (time - before[1].time) / gap)
            for time, place in _bridge(before[1], after[0])
        ]
        knots += span
    if overhang:
        lead, tail = ends[0][0], ends[-1][1]
        knots.insert(0, (lead.time - overhang, lead.place - overhang * lead.velocity, knots[0][2]))
        knots.append((tail.time + overhang, tail.place + overhang * tail.velocity, knots[-1][2]))
    times, points, visibility = zip(*knots)
    return ContinuousPath(np.array(times), np.array(points), np.array(visibility))


def _knots(exposure: Exposure) -> list[tuple[float, complex, float]]:
    found = exposure.found
    knots = list(zip((found.times * found.exposure).tolist(), found.points.tolist(), found.visibility.tolist()))
    while knots[-1][0] - knots[0][0] > 1 - _MIN_GAP + 1e-6 and len(knots) > 5:
        knots = knots[1:-1]
    return [(exposure.time + time * exposure.period, place, seen) for time, place, seen in knots]


def _end(tip: list[tuple[float, complex, float]], far: tuple[float, complex, float]) -> _End:
    """The motion at the first of three knots. `far`, the other end, tells a steady curve from a corner."""
    (t0, p0, _), (t1, p1, _), (t2, p2, _) = tip
    slope = (p1 - p0) / (t1 - t0)
    curve = ((p2 - p1) / (t2 - t1) - slope) / (t2 - t0)
    whole = ((far[1] - p1) / (far[0] - t1) - slope) / (far[0] - t0)
    curve = min(curve, whole, key=abs)
    return _End(t0, p0, slope - curve * (t1 - t0), 2 * curve)


def _bridge(a: _End, b: _End) -> list[tuple[float, complex]]:
    """Knots inside a gap: two straight legs if the ball was hit or bounced there, else a cubic."""
    gap, chord = b.time - a.time, b.place - a.place
    kick = b.velocity - a.velocity - (a.acceleration + b.acceleration) / 2 * gap
    if abs(kick) > _KICK * max(abs(a.velocity), abs(b.velocity)) + 1:
        turn = a.velocity - b.velocity
        leg = ((chord - b.velocity * gap) * turn.conjugate()).real / (abs(turn) ** 2 + 1e-9)
        leg = min(max(leg, 0.02 * gap), 0.98 * gap)
        early, late = a.place + a.velocity * leg, b.place - b.velocity * (gap - leg)
        return [(a.time + leg, early + (late - early) * leg / gap)]
    first, second = a.velocity * gap - chord, chord - b.velocity * gap
    return [(a.time + s * gap, a.place + s * chord + s * (1 - s) * (first * (1 - s) + second * s)) for s in _BRIDGE]
