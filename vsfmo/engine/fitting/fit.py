"""Fitting the formation model of a ball to a crop: sub-pixel path, radius and colour."""

from typing import Any, NamedTuple

import numpy as np

from ..model.formation import coordinates
from ..model.jit import Array
from ..model.objects import Sweep
from .crop import FROM_OPPONENT, OPPONENT, Crop
from .likelihood import FIXED, GEOMETRY, SMOOTH, UNKNOWNS, maximize

_MIN_PATTERN_RADIUS = 6.0  # pixels; around a smaller ball compression rings as widely as a pattern shows
_SHADE_SLACK = 0.25  # of the contrast, from the middle of a ball to its edge
UNRESOLVED = 3.5  # pixels; below this radius only the product of area and contrast is measured
_MIN_PATTERN_STRENGTH = 3.0
_SHADED, _PATTERNED = 0.13, 0.19  # of the ball's contrast
_PATTERN_QUALITY = 0.9  # a fit that has settled on one panel leaves the others beside it
_ROUNDS = (0.22, 0.1, 0.0)  # the softness of each, in radii
_HEAD_START = 0.12  # radii outside the flat fit, for each round


class Shape(NamedTuple):
    """A streak. With s from -1 to 1 over the exposure, its path is centre + half * s + bend * f(s).

    f is a parabola, or a V with its corner at s = knot. Its mean is 0, so `centre` is the streak's centre of mass.
    """

    centre: complex
    half: complex
    bend: complex
    radius: float
    softness: float = 1.0
    knot: float = SMOOTH

    def at(self, s: Any) -> Any:
        bow = s * s - 1 / 3 if self.knot == SMOOTH else abs(s - self.knot) - (1 + self.knot**2) / 2
        return self.centre + self.half * s + self.bend * bow

    def sweep(self, margin: float = 0.0) -> Sweep:
        s = np.array([-1.0, 0.0 if self.knot == SMOOTH else self.knot, 1.0])
        return Sweep(self.at(s), s, self.radius + margin, self.softness)

    @property
    def length(self) -> float:
        if self.knot == SMOOTH:
            return abs(self.half + self.bend) + abs(self.half - self.bend)
        return abs(self.half - self.bend) * (1 + self.knot) + abs(self.half + self.bend) * (1 - self.knot)


def cornered(corner: complex, coming: complex, going: complex, knot: float, radius: float) -> Shape:
    """A V. Its legs' velocities are for each unit of s."""
    half, bend = (going + coming) / 2, (going - coming) / 2
    return Shape(corner - half * knot + bend * (1 + knot**2) / 2, half, bend, radius, 1.0, knot)


class Fit(NamedTuple):
    shape: Shape
    light: Array  # the ball's colour in linear RGB
    quality: float  # share of the change under the streak that the model explains, noise aside
    strength: float  # the streak's signal over the noise
    end_error: float  # expected error of each end along the path, in pixels
    loss: float  # comparable between fits of one kind to one crop
    pattern: float  # how far the ball departs from its mean colour, in linear light


def fit_streak(
    crop: Crop, start: Shape, *, radius_slack: float = 0.6, path_slack: float = 0.4, patterned: bool = False
) -> Fit:
    """Minimize equation (6) over everything, with a robust norm. Weak priors hold what the pixels do not show."""
    size, corner = abs(start.half) + start.radius, start.knot != SMOOTH
    unknowns = np.zeros(UNKNOWNS)
    unknowns[:6] = np.array(start[:3], np.complex128).view(np.float64)
    unknowns[6:9] = start.radius, max(start.softness, 0.5 * crop.step), start.knot
    bend = 0.15 * size if corner else 0.03 * abs(start.half) + 0.5 * abs(start.bend) + 0.05
    softness = FIXED if patterned else 0.1 + 0.03 * start.radius
    knot, shade = (
        (0.2, FIXED)
        if corner
        else (FIXED, _SHADE_SLACK if start.radius >= _MIN_PATTERN_RADIUS and not patterned else FIXED)
    )
    half = path_slack * size
    slack = np.array([size, size, half, half, bend, bend, radius_slack * start.radius, softness, knot, shade])
    measures = maximize(
        *coordinates(crop.points),
        crop.image,
        crop.background,
        crop.weight,
        unknowns,
        slack,
        0.45 * crop.step,
        patterned,
    )
    x, y, half_x, half_y, bend_x, bend_y, radius, softness, knot = unknowns[:9].tolist()
    shape = Shape(complex(x, y), complex(half_x, half_y), complex(bend_x, bend_y), radius, softness, knot)
    light = FROM_OPPONENT @ unknowns[GEOMETRY:]
    if radius < UNRESOLVED and unknowns[GEOMETRY] > 1:
        # No ball is brighter than white, so this one is larger than it seems.
        behind = crop.background.mean(axis=1).clip(max=0.7)
        excess = (unknowns[GEOMETRY] - behind[0]) / (1 - behind[0])
        shape = shape._replace(radius=min(radius * excess**0.5, UNRESOLVED))
        light = FROM_OPPONENT @ (behind + (unknowns[GEOMETRY:] - behind) / excess)
    return Fit(shape, light, *measures)


def outline_rounds(fit: Fit, crop: Crop) -> int:
    """How many rounds of `fit_outline` a flat fit calls for: it clings to a ball's lit side or brightest panel."""
    if fit.shape.radius < _MIN_PATTERN_RADIUS or fit.strength < _MIN_PATTERN_STRENGTH:
        return 0
    pattern = fit.pattern / np.sqrt(np.mean(((OPPONENT @ fit.light)[:, None] - crop.background) ** 2) * 3)
    return len(_ROUNDS) if pattern > _PATTERNED or fit.quality < _PATTERN_QUALITY else int(pattern > _SHADED)


def fit_outline(crop: Crop, start: Shape, rounds: int) -> Fit:
    """Fit a ball by its outline, closing in from outside with an edge that gets sharper each round."""
    shape = start._replace(radius=start.radius * (1 + _HEAD_START * rounds))
    for softness in _ROUNDS[-rounds:]:
        fit = fit_streak(crop, shape._replace(softness=max(softness * shape.radius, 1.0)), patterned=True)
        shape = fit.shape
    return fit._replace(shape=shape._replace(softness=min(shape.softness, start.softness)))
