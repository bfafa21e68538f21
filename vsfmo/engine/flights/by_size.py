"""A speed without a court: the ball's own size is the ruler, if it plainly flies across the picture."""

import math
from dataclasses import dataclass

import numpy as np

from ..maths.arrays import Array
from ..objects.flight import Estimate
from ..world.arcs import Span
from ..world.ballistics import GRAVITY
from ..world.turns import Samples


@dataclass(frozen=True)
class Tuning:
    fewest: int = 4  # samples
    smallest: float = 3.5  # pixels of radius
    radius_error: tuple[float, float] = (0.18, 0.03)  # pixels, and radii
    drift: float = 0.015  # by which a measured radius may change along an arc although the true one does not
    focal: float = 1.6  # picture widths; unknown, and long lenses hide the most depth
    longest: float = 16.0  # picture widths: a telephoto lens, through which a ball keeps its size as it flies away
    gravity: tuple[float, float] = (0.55, 2.4)  # of the true one, with spin and drag. Less means slowed footage.


TUNING = Tuning()


def speeds_by_size(
    samples: Samples, span: Span, times: Array, diameter: float, rate: float, width: float
) -> list[Estimate[float]]:
    """At `times`, in frames. Empty if the arc does not tell. `width` is the picture's longer side."""
    own = slice(span.first, span.end)
    if span.end - span.first < TUNING.fewest or np.median(samples.radii[own]) < TUNING.smallest:
        return []
    middle = samples.times[own].mean()
    since = samples.times[own] - middle
    places = samples.places[own]
    lasts = np.ptp(samples.times[own])
    if math.hypot(np.ptp(places.real), np.ptp(places.imag)) < TUNING.longest * width * TUNING.drift:
        return []
    powers = np.vander(since, 3, increasing=True)
    solver = np.linalg.pinv(powers)
    _, velocity, bend = solver @ places
    growth, size = np.polyfit(since, np.log(samples.radii[own]), 1)
    metres = diameter / 2 / math.exp(size)  # a pixel
    fall, fall_error = (
        2 * metres * rate**2 / GRAVITY * np.array([bend.imag, np.linalg.norm(solver[2] * samples.across[own])])
    )
    if fall + 2 * fall_error < TUNING.gravity[0] or fall - 2 * fall_error > TUNING.gravity[1]:
        return []
    # The ball's speed in depth, which is not counted, in pixels a frame.
    deep = TUNING.focal * width * math.hypot(growth, TUNING.drift / lasts)
    if span.end - span.first > 2 * TUNING.fewest:
        cubic = np.polyfit(since, places, 3)
        speeds = np.abs(np.polyval(np.polyder(cubic), times - middle))
    else:
        speeds = np.abs(velocity + 2 * bend * (times - middle))
    ruler = math.hypot(TUNING.radius_error[0] / math.exp(size), TUNING.radius_error[1])
    errors = np.hypot(ruler, (np.hypot(1, deep / (speeds + 1e-9)) - 1) / 2)
    speeds = speeds * metres * rate * np.exp(-growth * (times - middle))
    return list(map(Estimate, speeds.tolist(), (errors * speeds).tolist()))
