"""What one frame shows of an object beyond its flat colour: the data for every richer appearance."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..fitting.crop import FROM_OPPONENT, Crop, cut_crop
from ..model.formation import matte
from ..model.jit import Array
from ..model.objects import FastObject, Sweep
from ..scene.reel import Neighbours

_RIM_ERROR = 0.03  # radii
_TINTED = 0.2  # in R'G'B', from the colour of its track; a pattern that turns changes it by less
_NOISE_FLOOR = 0.003  # of the signal range


@dataclass(frozen=True, eq=False)
class Sighting:
    crop: Crop
    sweep: Sweep
    alpha: Array  # (n) the disc's matte
    color: Array  # (3) the flat colour, unmixed from the background, in opponent channels
    residual: Array  # (n, 4) the image less the flat model; the last channel is padding
    noise: float  # measured beside the streak, in signal

    def misfit(self, explained: Array | float = 0.0, *, rim: bool = True) -> float:
        """The mean square, in signal, of what a model leaves of the residual."""
        left = np.linalg.norm(self.residual - explained, axis=1) * (self.crop.weight if rim else self.weight)
        return float(np.mean(np.minimum(left, 0.25) ** 2))

    @cached_property
    def weight(self) -> Array:
        """The crop's weight, less on the rim, where a small error of the outline outweighs any pattern."""
        slack = 0.5 + _RIM_ERROR * self.sweep.radius
        wide, narrow = (
            matte(self.crop.points, self.sweep._replace(radius=self.sweep.radius + s)) for s in (slack, -slack)
        )
        contrast = np.linalg.norm(self.color[:, None] - self.crop.background, axis=0) * self.crop.weight
        return self.crop.weight / np.sqrt(1 + (np.abs(wide - narrow) * contrast / (6 * self.noise + 0.01)) ** 2)

    @cached_property
    def energy(self) -> float:
        """The misfit of no object at all."""
        return self.misfit(self.residual - padded(self.crop.image - self.crop.background))

    @property
    def light(self) -> Array:
        return FROM_OPPONENT @ self.color


def padded(channels: Array) -> Array:
    """(3, n) as the solver's (n, 4)."""
    out = np.zeros((channels.shape[1], 4), np.float32)
    out[:, :3] = channels.T
    return out


def sight(frames: Neighbours, step: int, found: FastObject, *, across: int, extent: float = 1.0) -> Sighting | None:
    """Sample the object of frame `step`, with about `across` points over its diameter.

    None if it is out of view, or if a player behind it would be taken for its colour and pattern.
    """
    sweep = found.sweep(step)
    reach = found.radius * extent
    crop = cut_crop(frames.reel, step, sweep.path[::2].copy(), 1.2 * reach + 2.5, 1, 2 * reach / across)
    alpha = matte(crop.points, sweep)
    if np.count_nonzero(alpha) < across:
        return None
    color, left = crop.unmixed(alpha)
    if found.recovered and math.dist(found.color, frames.encoding.shown(FROM_OPPONENT @ color)) > _TINTED:
        return None
    residual = padded(left)
    beside = (np.linalg.norm(residual, axis=1) * crop.weight)[alpha == 0]
    noise = max(float(np.median(beside)) * 1.2 if len(beside) else 0.0, _NOISE_FLOOR)
    return Sighting(crop, sweep, alpha, color, residual, noise)
