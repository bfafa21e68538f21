"""The outline and texture of an object that is not round: a shuttle, a frisbee, a pen."""

import numpy as np

from ..compiler.jit import inner
from ..formation.blur import blur_operator, forward, on_square
from ..formation.matte import matte_of_size
from ..maths.arrays import Singles
from ..maths.numerics import clamped, largest, quantile
from ..objects.records import ObjectRecord, no_texels
from ..pixels.grids import dilated, filtered, gaussian, part_sizes
from ..scene.frame_window import FrameWindow
from .sighting import Sighting, change_in, length_at, misfit, residual_of, sight, unmixed
from .texture import deblur, opaque, texels_across

_ASTRAY = 0.04  # of the streak's energy: what a disc has to leave unexplained for another outline to be tried
_CLEAR, _VISIBLE = 4.0, 0.005  # and more than this times the noise's variance, and this much signal
_PARTIAL = 8.0, 0.78  # pixels of radius, and the quality of a disc that may be only a part of a thing
_EXPLAINED = 0.5  # of the energy: the misfit that the outline of such a thing may have, whose path is wrong too
_WORTHWHILE = 0.6  # that outline has to bring the disc's misfit down to this share
_EXTENTS = (1.4, 1.8, 2.4, 3.3, 4.6, 6.5)  # radii from the path that the object may reach
_LEVEL = 0.35  # of the object's contrast: where its outline is drawn
# Intersection over union with a disc, from which an outline is a ball's; and pixels of radius that noise frays it by.
_ROUND, _FRAYED = (0.7, 0.95), 1.2


@inner
def estimate_outline(frames: FrameWindow, one: ObjectRecord, flat: Sighting, least: float) -> tuple[Singles, float]:
    """Deblur the change itself, cut an opaque outline from it, and deblur the colours inside that.

    `least` is the misfit that a disc has reached. Gives texels, or none if it is as good as round, and their extent.
    """
    # Beside a disc that lies inside a larger thing, the rest of that passes for noise. Only the fit has seen more.
    partial = one["radius"] > _PARTIAL[0] and one["quality"] < _PARTIAL[1]
    astray = partial or least > _CLEAR * flat.noise**2 + _ASTRAY * flat.energy + _VISIBLE**2
    extent = _extent(frames, one, flat) if astray else 0.0
    if not extent:
        return no_texels(), 1.0
    side = texels_across(one["radius"] * extent * 1.5)
    seen = sight(frames, one, side, extent)
    if not seen.usable:
        return no_texels(), 1.0
    operator = blur_operator(seen.crop.points, seen.sweep, on_square(side, extent))
    mask = _cut_out(deblur(operator, seen, change_in(seen.crop), side, 0.1), side, one["radius"])
    if not len(mask):
        return no_texels(), 1.0
    for entry, texel in enumerate(operator.texels):
        operator.weights[entry] *= mask[texel]
    alpha = forward(operator, np.full((side * side, 4), 1, np.float32))[:, 0].copy()
    color = unmixed(seen.crop, alpha)
    data = residual_of(seen.crop, alpha, color)
    change = deblur(operator, seen, data, side, 0.02)
    # The two crops differ in size, so each misfit is told as a share of its own streak's energy.
    most = max(_WORTHWHILE * least / flat.energy, _EXPLAINED * (partial and extent > _EXTENTS[1]))
    if misfit(data, forward(operator, change), seen.crop.weight) / seen.energy > most:
        return no_texels(), 1.0
    texels = opaque(color, change)
    for i in range(len(texels)):
        for c in range(4):
            texels[i, c] *= mask[i]
    return texels, extent


@inner
def _cut_out(change: Singles, side: int, radius: float) -> Singles:
    """The opacity of each texel, without specks. None for a round or an empty shape."""
    lengths, body, fourth, second = np.empty((side, side), np.float32), np.empty((side, side), np.float32), 0.0, 1e-12
    for i in range(side * side):
        lengths[i // side, i % side] = length_at(change, i)
    contrast = filtered(lengths, 1, gaussian(0.7))
    for value in contrast.ravel():
        fourth, second = fourth + float(value**4), second + float(value**2)
    level = _LEVEL * np.sqrt(fourth / second)
    sizes, area, middle, both, either = part_sizes(contrast, level), 0.0, 0j, 0, 0
    fewest = 0.25 * largest(sizes)
    for y in range(side):
        for x in range(side):
            body[y, x] = sizes[y, x] > fewest
            area, middle = area + body[y, x], middle + body[y, x] * complex(x, y)
    for y in range(side):
        for x in range(side):
            disc = (x - middle.real / area) ** 2 + (y - middle.imag / area) ** 2 < area / np.pi
            both, either = both + (disc and body[y, x] > 0), either + (disc or body[y, x] > 0)
    mask = dilated(body, 1).ravel()
    for i, value in enumerate(contrast.ravel()):
        mask[i] *= clamped((value / level - 1) * 1.5 + 0.5, 0.0, 1.0)
    return mask if area and both <= max(_ROUND[0], _ROUND[1] - _FRAYED / radius) * either else mask[:0]


@inner
def _extent(frames: FrameWindow, one: ObjectRecord, flat: Sighting) -> float:
    """How far from its path the object reaches. 0 if it runs into other motion."""
    wide = sight(frames, one, 40, _EXTENTS[-1])
    if not wide.usable:
        return 0.0
    points, sweep, steps = wide.crop.points, wide.sweep, change_in(wide.crop)
    change, under, count = np.empty(len(points)), np.empty(len(points)), 0
    for i in range(len(points)):
        change[i] = under[count] = length_at(steps, i) * wide.crop.weight[i]
        count += wide.alpha[i] > 0
    level, reached, area = max(4 * min(flat.noise, wide.noise), 0.25 * quantile(under[:count], 0.8)), _EXTENTS[0], 0
    inside = matte_of_size(points, sweep, 1.08 * sweep.radius + 1.5, sweep.softness)
    for i in range(len(points)):
        area += change[i] > level and inside[i] > 0
    for extent in _EXTENTS:
        outer, beyond = matte_of_size(points, sweep, extent * sweep.radius + 1.5, sweep.softness), 0
        for i in range(len(points)):
            beyond += change[i] > level and outer[i] > 0 and not inside[i] > 0
        if beyond <= 0.015 * area:
            return reached
        inside, reached = outer, extent * 1.1
    return 0.0
