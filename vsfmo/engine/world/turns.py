"""Where a track turns in the picture: it is cut into smooth legs, and the legs are met.

A leg is z(t) = (a + bt + dt^2) / (1 + ct). The parabola is gravity's, and the divisor stands for perspective and drag.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner, kernel
from ..maths.arrays import Array, Doubles, Integers, Points
from ..maths.local_fits import meeting


@dataclass(frozen=True)
class Tuning:
    """Costs are sums of squares, in standard deviations."""

    leg: float = 30.0  # the cost of each leg
    stray: float = 22.0  # and of a sample that is on none
    hopeless: float = 90.0  # a leg that costs this much above its length is not made longer
    eager: float = 0.3  # of the cost of a leg, where all that may be a turn is wanted
    peak: float = 1.5  # times the usual change of velocity, for the same
    least_jump: float = 0.2  # of the speed
    sure_jump: float = 3.5  # times the error of a sample
    abrupt: float = 2.0  # frames of a leg's own acceleration that a jump exceeds
    meeting: float = 0.45  # share of their way through a gap by which two legs may miss each other


TUNING = Tuning()
_COSTS = TUNING.leg, TUNING.stray, TUNING.hopeless
_SHORTENING = 0.12  # the usual size of c, a frame
_BENDING = 0.15  # and of d, against the speed
_TERMS = 7


class Samples(NamedTuple):
    """The places of one ball against the scene. Times are in frames and lengths in pixels."""

    times: Doubles
    places: Points
    headings: Points  # unit steps along the path
    along: Doubles  # the error in that direction, which uneven timing adds to
    across: Doubles
    radii: Doubles
    size_error: float  # in the logarithm of the ratio of two radii


class Leg(NamedTuple):
    first: int  # sample
    end: int  # one past the last
    epoch: float
    terms: Array  # a, b, d and c

    def at(self, times: Array) -> Array:
        a, b, d, c = self.terms
        since = times - self.epoch
        return np.asarray((a + since * (b + since * d)) / np.maximum(1 + c.real * since, 0.3))

    def motion(self, time: float) -> tuple[complex, complex]:
        """Velocity and acceleration."""
        before, now, after = self.at(time + np.array([-0.1, 0, 0.1])).tolist()
        return (after - before) / 0.2, (after + before - 2 * now) / 0.01


class Turn(NamedTuple):
    """Between two legs. The ball may only have been lost there, and done anything unseen."""

    time: float
    before: complex  # velocities
    after: complex
    abrupt: bool  # the velocity jumps
    met: bool  # the legs meet, so that at most one thing has happened


def legs_of(samples: Samples) -> list[Leg]:
    bounds, terms = cheapest_legs(samples, *_COSTS)
    return [Leg(first, end, samples.times[first], own) for (first, end), own in zip(bounds.tolist(), terms)]


def turn_between(samples: Samples, early: Leg, late: Leg) -> Turn:
    last, first = early.end - 1, late.first
    start, end = samples.times[last], samples.times[first]
    time, miss = meeting(early.at, late.at, np.linspace(start - 0.7, end + 0.7, 57))
    # A leg is trusted for a frame beyond its samples.
    before, slowing = early.motion(min(time, start + 1))
    after, gaining = late.motion(max(time, end - 1))
    speed = max(abs(before), abs(after))
    error = max(samples.across[last], samples.across[first])
    fewest = min(early.end - early.first, late.end - late.first, 6)
    drift = max(abs(slowing), abs(gaining)) * max(TUNING.abrupt, end - start - 1)
    abrupt = abs(after - before) > max(TUNING.least_jump * speed, TUNING.sure_jump * error * (3 / fewest) ** 1.5, drift)
    met = miss < samples.radii[first] + 3 * error + TUNING.meeting * speed * max(end - start - 1, 0.7)
    return Turn(time, before, after, bool(abrupt), bool(met))


def likely_turns(samples: Samples) -> dict[int, tuple[float, float]]:
    """Wherever one may be, by the sample after it: its time, and the miss between the two paths in what is usual."""
    times, places = samples.times, samples.places
    bounds, _ = cheapest_legs(samples, _COSTS[0] * TUNING.eager, *_COSTS[1:])
    paces = np.diff(places) / np.diff(times)
    kicks = np.pad(abs(paces[2:] - paces[:-2]), 2)  # across the step that leads to a sample
    peaks = (kicks >= np.roll(kicks, 1)) & (kicks > np.roll(kicks, -1)) & (kicks > TUNING.peak * np.median(kicks))
    gaps = np.flatnonzero(np.diff(times) > 2.5 * np.median(np.diff(times))) + 1
    found = {}
    for first in sorted({*bounds.ravel().tolist(), *np.flatnonzero(peaks).tolist(), *gaps.tolist()}):
        if 2 <= first <= len(times) - 2:
            going, coming = (partial(_straight_on, times[k], places[k], paces[k]) for k in (first - 2, first))
            start, end = times[first - 1 : first + 1]
            time, miss = meeting(going, coming, np.linspace(start - 0.3, end + 0.3, 25))
            way = max(abs(paces[first - 2]), abs(paces[first])) * (end - start)
            found[first] = time, miss / (samples.radii[first] + 2 * samples.along[first] + 0.2 * way)
    return found


def _straight_on(time: float, place: complex, pace: complex, times: Array) -> Points:
    return np.asarray(place + pace * (times - time))


@kernel
def cheapest_legs(samples: Samples, leg_cost: float, stray_cost: float, hopeless: float) -> tuple[Integers, Points]:
    """Dynamic programming over where each leg ends."""
    count = len(samples.times)
    least = np.full(count + 1, np.inf)
    origins = np.zeros(count + 1, np.int64)
    curves = np.zeros((count + 1, 4), np.complex128)
    system = np.empty((_TERMS, _TERMS + 1))
    terms = np.empty(_TERMS)
    least[0] = 0.0
    for first in range(count):
        if least[first] + stray_cost < least[first + 1]:
            least[first + 1] = least[first] + stray_cost
            origins[first + 1] = first
        system[:] = 0
        _add_sample(samples, first, first, system)
        for last in range(first + 1, count):
            _add_sample(samples, first, last, system)
            cost = _fit(samples, first, last, system, terms)
            if least[first] + leg_cost + cost < least[last + 1]:
                least[last + 1] = least[first] + leg_cost + cost
                origins[last + 1] = first
                origin = samples.places[first]
                curve = curves[last + 1]
                curve[0], curve[1] = (
                    origin + complex(terms[0], terms[1]),
                    origin * terms[6] + complex(terms[2], terms[3]),
                )
                curve[2], curve[3] = complex(terms[4], terms[5]), terms[6]
            if cost > hopeless + 2 * (last - first):
                break
    bounds = np.empty((count, 2), np.int64)
    found = np.empty((count, 4), np.complex128)
    end = count
    legs = count
    while end:
        if end - origins[end] > 1:
            legs -= 1
            bounds[legs, 0], bounds[legs, 1] = origins[end], end
            for k in range(4):
                found[legs, k] = curves[end, k]
        end = origins[end]
    return bounds[legs:], found[legs:]


@inner
def _add_sample(samples: Samples, first: int, index: int, system: Doubles) -> None:
    """z = a + bt + dt^2 - ctz is linear in the terms. It is told along the path and across it."""
    time = samples.times[index] - samples.times[first]
    place = samples.places[index] - samples.places[first]
    for axis in (samples.headings[index] / samples.along[index], 1j * samples.headings[index] / samples.across[index]):
        x, y = axis.real, axis.imag
        seen = x * place.real + y * place.imag
        row = (x, y, x * time, y * time, x * time * time, y * time * time, -time * seen, seen)
        for i in range(_TERMS):
            for j in range(_TERMS + 1):
                system[i, j] += row[i] * row[j]


@inner
def _fit(samples: Samples, first: int, last: int, system: Doubles, terms: Doubles) -> float:
    """Solve for `terms`, and return a cost in which one bad sample counts for little."""
    span = samples.times[last] - samples.times[first]
    own = system.copy()
    bending = _BENDING * abs(samples.places[first + 1] - samples.places[first]) + 0.25 * samples.radii[first]
    own[4, 4] += 1 / bending**2
    own[5, 5] += 1 / bending**2
    own[6, 6] += 1 / _SHORTENING**2
    for i in range(_TERMS):
        for j in range(i + 1, _TERMS):
            share = own[j, i] / own[i, i]
            for k in range(i, _TERMS + 1):
                own[j, k] -= share * own[i, k]
    for i in range(_TERMS - 1, -1, -1):
        terms[i] = own[i, _TERMS]
        for j in range(i + 1, _TERMS):
            terms[i] -= own[i, j] * terms[j]
        terms[i] /= own[i, i]
    a, b, d = complex(terms[0], terms[1]), complex(terms[2], terms[3]), complex(terms[4], terms[5])
    if not 1 + terms[6] * span > 0.3:
        return np.inf
    cost = (terms[4] ** 2 + terms[5] ** 2) / bending**2 + (terms[6] / _SHORTENING) ** 2
    for index in range(first, last + 1):
        time = samples.times[index] - samples.times[first]
        miss = samples.places[first] + (a + time * (b + time * d)) * (1 / (1 + terms[6] * time)) - samples.places[index]
        miss *= samples.headings[index].conjugate()
        square = (miss.real / samples.along[index]) ** 2 + (miss.imag / samples.across[index]) ** 2
        cost += square / (1 + square / 40)
    return cost
