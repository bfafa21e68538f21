"""Fitting the formation model of a ball to a crop: sub-pixel path, radius and colour."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner, kernel
from ..formation.matte import coordinates
from ..pixels.samples import Light
from .crop import FROM_OPPONENT, OPPONENT, Crop, converted
from .likelihood import FIXED, GEOMETRY, UNKNOWNS, maximize
from .shape import NO_SHAPE, SMOOTH, Shape, resized

# How far a fit may go from its start: in radii for the radius, and in half lengths and radii for the ends.
FREE = 0.6, 0.4
_MIN_PATTERN_RADIUS = 6.0  # pixels; around a smaller ball compression rings as widely as a pattern shows
_SHADE_SLACK = 0.25  # of the contrast, from the middle of a ball to its edge
UNRESOLVED = 3.5  # pixels; below this radius only the product of area and contrast is measured
_MIN_PATTERN_STRENGTH = 3.0
_SHADED, _PATTERNED = 0.13, 0.19  # of the ball's contrast
_PATTERN_QUALITY = 0.9  # a fit that has settled on one panel leaves the others beside it
_ROUNDS = (0.22, 0.1, 0.0)  # the softness of each, in radii
_HEAD_START = 0.12  # radii outside the flat fit, for each round


class Fit(NamedTuple):
    shape: Shape
    light: Light  # the ball's colour in linear RGB
    quality: float  # share of the change under the streak that the model explains, noise aside
    strength: float  # the streak's signal over the noise
    end_error: float  # expected error of each end along the path, in pixels
    loss: float  # comparable between fits of one kind to one crop
    pattern: float  # how far the ball departs from its mean colour, in linear light


NO_FIT = Fit(NO_SHAPE, (0.0, 0.0, 0.0), 0.0, 0.0, 0.0, np.nan, 0.0)


@inner
def is_fit(fit: Fit) -> bool:
    # With fast maths, `isfinite` is always true.
    return abs(fit.loss + fit.shape.centre.real + fit.shape.centre.imag + fit.strength) < np.inf


@inner
def revised(fit: Fit, shape: Shape, quality: float, end_error: float) -> Fit:
    return Fit(shape, fit.light, quality, fit.strength, end_error, fit.loss, fit.pattern)


@kernel
def fit_streak(crop: Crop, start: Shape, freedom: tuple[float, float], patterned: bool) -> Fit:
    """Minimize equation (6) over everything, with a robust norm. Weak priors hold what the pixels do not show."""
    size, corner = abs(start.half) + start.radius, start.knot != SMOOTH
    unknowns, slack = np.zeros(UNKNOWNS), np.empty(GEOMETRY)
    bend = 0.15 * size if corner else 0.03 * abs(start.half) + 0.5 * abs(start.bend) + 0.05
    for index, (value, own) in enumerate(((start.centre, size), (start.half, freedom[1] * size), (start.bend, bend))):
        unknowns[2 * index], unknowns[2 * index + 1] = value.real, value.imag
        slack[2 * index] = slack[2 * index + 1] = own
    unknowns[6], unknowns[7], unknowns[8] = start.radius, max(start.softness, 0.5 * crop.step), start.knot
    slack[6], slack[7] = freedom[0] * start.radius, FIXED if patterned else 0.1 + 0.03 * start.radius
    shaded = start.radius >= _MIN_PATTERN_RADIUS and not (patterned or corner)
    slack[8], slack[9] = 0.2 if corner else FIXED, _SHADE_SLACK if shaded else FIXED
    xs, ys = coordinates(crop.points)
    measures = maximize(xs, ys, crop.image, crop.background, crop.weight, unknowns, slack, 0.45 * crop.step, patterned)
    x, y, half_x, half_y, bend_x, bend_y, _, softness, knot = unknowns[:9]
    radius, luma, blue, red = float(unknowns[6]), float(unknowns[-3]), float(unknowns[-2]), float(unknowns[-1])
    if radius < UNRESOLVED and luma > 1:
        # No ball is brighter than white, so this one is larger than it seems.
        a, b, c = _mean_behind(crop, 0), _mean_behind(crop, 1), _mean_behind(crop, 2)
        excess = (luma - a) / (1 - a)
        radius = min(radius * np.sqrt(excess), UNRESOLVED)
        luma, blue, red = 1.0, b + (blue - b) / excess, c + (red - c) / excess
    shape = Shape(complex(x, y), complex(half_x, half_y), complex(bend_x, bend_y), radius, softness, knot)
    return Fit(shape, converted(FROM_OPPONENT, (luma, blue, red)), *measures)


@inner
def _mean_behind(crop: Crop, channel: int) -> float:
    total = 0.0
    for value in crop.background[channel]:
        total += value
    return min(total / len(crop.points), 0.7)


@kernel
def outline_rounds(fit: Fit, crop: Crop) -> int:
    """How many rounds of `fit_outline` a flat fit calls for: it clings to a ball's lit side or brightest panel."""
    if not is_fit(fit) or fit.shape.radius < _MIN_PATTERN_RADIUS or fit.strength < _MIN_PATTERN_STRENGTH:
        return 0
    contrast = 0.0
    for channel, color in enumerate(converted(OPPONENT, fit.light)):
        for behind in crop.background[channel]:
            contrast += (color - behind) ** 2
    pattern = fit.pattern / np.sqrt(contrast / len(crop.points))
    return len(_ROUNDS) if pattern > _PATTERNED or fit.quality < _PATTERN_QUALITY else int(pattern > _SHADED)


@kernel
def fit_outline(crop: Crop, start: Shape, rounds: int) -> Fit:
    """Fit a ball by its outline, closing in from outside with an edge that gets sharper each round."""
    fit, shape = NO_FIT, resized(start, start.radius * (1 + _HEAD_START * rounds), start.softness)
    for index in range(len(_ROUNDS) - rounds, len(_ROUNDS)):
        fit = fit_streak(crop, resized(shape, shape.radius, max(_ROUNDS[index] * shape.radius, 1.0)), FREE, True)
        shape = fit.shape
    return revised(fit, resized(shape, shape.radius, min(shape.softness, start.softness)), fit.quality, fit.end_error)
