"""Curves through a few neighbouring places of a ball. Times are in steps, and places are x + iy.

A curve is z(t) = (a + bt + dt^2) / (1 + ct), as in world/turns.py. Here each is fitted to a bounded stretch, so that
what the ball does later cannot change it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .arrays import Array, Doubles, Points

END_SAMPLES = 7  # that tell where a ball came from, or went
_NEAREST = 0.3  # the least divisor: a ball is never followed to less than this share of its distance
_ASTRAY = 3.0, 0.1  # errors, and a share of its step, by which a place is off a path
_STIFFNESS = 1e-4  # against bending, which settles a curve through two places


class Curves(NamedTuple):
    """Each has its own time 0."""

    terms: Points  # (n, 3): a, b and d
    shortening: Doubles  # c

    def at(self, times: Array) -> Points:
        """(n, m), for as many times on each curve."""
        a, b, d = self.terms.T[:, :, None]
        return np.asarray((a + times * (b + times * d)) / self.distance(times))

    def distance(self, times: Array) -> Doubles:
        """From the camera, against that at time 0."""
        return np.asarray(np.maximum(1 + self.shortening[:, None] * times, _NEAREST))

    @property
    def velocities(self) -> Points:
        return np.asarray(self.terms[:, 1] - self.shortening * self.terms[:, 0])


def fitted(times: Doubles, places: Points, weights: Doubles, error: Doubles) -> Curves:
    """A curve for each row. `error` is that of its places, and decides how much perspective is believed."""
    powers = np.stack([np.ones_like(times), times, times * times], axis=2)
    weighted = (powers * weights[..., None]).transpose(0, 2, 1)
    # z + ctz is a parabola. So z and tz are each fitted with one, and c is what cancels the most of their misses.
    sides = np.stack([places, times * places], axis=2)
    solved = np.linalg.solve(weighted @ powers + np.diag([0, 1e-9, _STIFFNESS]), weighted @ sides.view(float))
    parabolas = solved.view(complex)
    plain, timed = np.moveaxis(sides - (powers @ solved).view(complex), 2, 0)
    doubt = error**2 * (weights * times**2).sum(axis=1) + 1e-9
    shortening = -(weights * (plain * timed.conj()).real).sum(axis=1) / (
        (weights * abs(timed) ** 2).sum(axis=1) + doubt
    )
    return Curves(parabolas[..., 0] + shortening[:, None] * parabolas[..., 1], shortening)


class End(NamedTuple):
    """How a path goes on beyond one of its ends."""

    time: float
    place: complex
    curve: Curves

    @staticmethod
    def of(times: Doubles, places: Points, error: float) -> "End":
        """Beyond the first of these, which may run forwards or backwards."""
        since, offsets = times[:END_SAMPLES] - times[0], places[:END_SAMPLES] - places[0]
        weights = 1 - np.arange(len(since)) / (END_SAMPLES + 1)
        curve = fitted(since[None], offsets[None], weights[None], np.array([error]))
        return End(float(times[0]), complex(places[0]), curve)

    def at(self, times: Array) -> Points:
        return np.asarray(self.place + self.curve.at(times - self.time)[0])

    @property
    def velocity(self) -> complex:
        return complex(self.curve.velocities[0])


def meeting(going: Callable[[Array], Points], coming: Callable[[Array], Points], times: Array) -> tuple[float, float]:
    """The one of these times at which two paths are nearest, and how near."""
    misses = abs(going(times) - coming(times))
    return float(times[misses.argmin()]), float(misses.min())


def usual_error(radius: Array | float, pixel: Array | float = 1.0) -> Array:
    """Of a ball's place."""
    return np.asarray(0.25 * pixel + 0.1 * radius)


def starts_astray(times: Doubles, places: Points, error: float) -> bool:
    """Whether a track's first place is off the path of the others, as a club's head or a hand is."""
    if len(times) <= END_SAMPLES:
        return False
    end = End.of(times[1:], places[1:], error)
    back = end.at(times[:1])[0] - end.place
    aside = ((places[0] - end.place) * np.exp(-1j * np.angle(back))).imag
    return bool(abs(aside) > _ASTRAY[0] * error + _ASTRAY[1] * abs(places[0] - end.place))
