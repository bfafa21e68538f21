"""What one frame shows of an object beyond its flat colour: the data for every richer appearance."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner
from ..fitting.crop import FROM_OPPONENT, OPPONENT, Crop, converted, cut_crop
from ..formation.matte import compose, matte, matte_of_size
from ..maths.arrays import Singles
from ..maths.numerics import distance, gap_between, median, triple
from ..objects.fast_object import Sweep
from ..objects.records import ObjectRecord, is_recovered, sweep_of
from ..pixels.samples import Form, Light, shown
from ..scene.frame_window import FrameWindow

_RIM_ERROR = 0.03  # radii
_TINTED = 0.2  # in R'G'B', from the colour of its track; a pattern that turns changes it by less
_NOISE_FLOOR = 0.003  # of the signal range


class Sighting(NamedTuple):
    crop: Crop
    sweep: Sweep
    alpha: Singles  # (n) the disc's matte
    color: Light  # the flat colour, unmixed from the background, in opponent channels
    residual: Singles  # (n, 4) the image less the flat model; the last channel is padding
    noise: float  # measured beside the streak, in signal
    weight: Singles  # the crop's, less on the rim, where a small error of the outline outweighs any pattern
    energy: float  # the misfit of no object at all
    usable: bool  # not if it is out of view, or if a player behind it would be taken for its colour and pattern


@inner
def sight(frames: FrameWindow, one: ObjectRecord, across: int, extent: float) -> Sighting:
    """Sample an object in the frame of its step, with about `across` points over `extent` times its diameter."""
    sweep, reach = sweep_of(one, float(one["step"])), one["radius"] * extent
    crop = cut_crop(frames, one["step"], sweep.path[::2].copy(), 1.2 * reach + 2.5, 1, 2 * reach / across)
    alpha, slack = matte(crop.points, sweep), 0.5 + _RIM_ERROR * sweep.radius
    color, beside, count = unmixed(crop, alpha), np.empty(len(alpha)), 0
    residual, weight = residual_of(crop, alpha, color), np.empty_like(alpha)
    for i in range(len(alpha)):
        beside[count] = length_at(residual, i) * crop.weight[i]
        count += alpha[i] == 0
    noise = max(1.2 * median(beside[:count]) if count else 0.0, _NOISE_FLOOR)
    wide = matte_of_size(crop.points, sweep, sweep.radius + slack, sweep.softness)
    narrow = matte_of_size(crop.points, sweep, sweep.radius - slack, sweep.softness)
    for i in range(len(alpha)):
        behind = float(crop.background[0, i]), float(crop.background[1, i]), float(crop.background[2, i])
        error = (wide[i] - narrow[i]) * distance(color, behind) * crop.weight[i]
        weight[i] = crop.weight[i] / np.sqrt(1 + (error / (6 * noise + 0.01)) ** 2)
    tinted = is_recovered(one) and distance(triple(one["color"]), color_of(frames.form, color)) > _TINTED
    energy = misfit(change_in(crop), np.zeros_like(residual), crop.weight)
    return Sighting(
        crop, sweep, alpha, color, residual, noise, weight, energy, len(alpha) - count >= across and not tinted
    )


@inner
def color_of(form: Form, opponent: Light) -> Light:
    return shown(form, converted(FROM_OPPONENT, opponent))


@inner
def unmixed(crop: Crop, alpha: Singles) -> Light:
    """The flat colour that best explains the image under this matte."""
    sums, cover = np.zeros(3), 1e-9
    for i in range(len(alpha)):
        trust = crop.weight[i] ** 2 * alpha[i]
        cover += trust * alpha[i]
        for c in range(3):
            sums[c] += trust * (crop.image[c, i] - (1 - alpha[i]) * crop.background[c, i])
    red, green, blue = converted(FROM_OPPONENT, triple(sums))
    return converted(OPPONENT, (max(red, 0.0) / cover, max(green, 0.0) / cover, max(blue, 0.0) / cover))


@inner
def residual_of(crop: Crop, alpha: Singles, color: Light) -> Singles:
    """(n, 4): what a flat colour leaves."""
    left = np.zeros((len(alpha), 4), np.float32)
    for i in range(len(alpha)):
        for c in range(3):
            left[i, c] = crop.image[c, i] - compose(crop.background[c, i], alpha[i], alpha[i] * color[c])
    return left


@inner
def change_in(crop: Crop) -> Singles:
    return residual_of(crop, np.zeros_like(crop.weight), (0.0, 0.0, 0.0))


@inner
def length_at(rows: Singles, i: int) -> float:
    return np.sqrt(rows[i, 0] ** 2 + rows[i, 1] ** 2 + rows[i, 2] ** 2)


@inner
def misfit(data: Singles, explained: Singles, weight: Singles) -> float:
    """The mean square, in signal, of what a model leaves."""
    summed = 0.0
    for i in range(len(data)):
        summed += min(gap_between(data, i, explained, i) * weight[i], 0.25) ** 2
    return summed / len(data)
