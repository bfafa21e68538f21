"""Mixing the neighbours' views of the place of a streak.

A view counts where it agrees with the frame on a ring around the streak, and the formation model explains the pixel
with it.
"""

from typing import NamedTuple

import numpy as np

from ..fitting.crop import OPPONENT
from ..model.jit import Array, kernel
from ..scene.plate import Plate
from .spreading import spread

AGREES, DIFFERS = 0.03, 0.07  # signal on the ring: below the first a neighbour is trusted, above the second not
THIRDS = np.full(3, 1 / 3, np.float32)
SPECK = 3.0  # pixels
_MATTE_SLACK = 0.25
_MODEL_ERROR = 0.2  # of the ball's contrast


class Patch(NamedTuple):
    """The pixels of some streaks and of a ring around them. Colours are linear RGB."""

    points: Array
    image: Array
    ring: Array  # whether a pixel is beyond all that the streaks may have touched
    alpha: Array  # their matte
    color: Array  # and their colour, multiplied by that
    radius: float  # of the balls
    reach: float  # and of what they may have touched
    doubt: float  # from 0 for a clean fit to 1

    @property
    def slope(self) -> Array:
        """Turns a difference in light into one in signal."""
        return 0.5 / np.sqrt(np.maximum(self.image @ THIRDS, 0.02))


class Pasted(NamedTuple):
    light: Array
    disturbed: Array  # how far its views are from the frame on the ring nearby, in signal; 1 where there is none
    unexplained: Array  # and how far the ball over them is from the pixel


@kernel
def _misfit(background: Array, image: Array, alpha: Array, color: Array, doubt: float) -> Array:
    """How far each pixel is from the ball over `background`, allowing for a matte that is a little off.

    Outside the matte that allowance is a share `doubt` of the whole, or it would eat into a player's outline.
    """
    out, sums, cover = np.empty(len(alpha), np.float32), np.zeros(3), alpha.sum()
    for i in range(len(alpha)):
        for c in range(3):
            sums[c] += color[i, c]
    towards, left = np.empty(3), np.empty(3)
    for i in range(len(alpha)):
        along = size = 0.0
        for c in range(3):
            towards[c] = (sums[c] - cover * background[i, c]) / (cover + 1e-6)
            left[c] = image[i, c] - (1 - alpha[i]) * background[i, c] - color[i, c]
            along, size = along + left[c] * towards[c], size + towards[c] ** 2
        most = _MATTE_SLACK * (1.0 if alpha[i] > 0 else doubt)
        more = min(max(along / (size + 1e-6), -min(alpha[i], _MATTE_SLACK)), most)
        miss = contrast = 0.0
        for k in range(3):
            step = OPPONENT[k, 0] * towards[0] + OPPONENT[k, 1] * towards[1] + OPPONENT[k, 2] * towards[2]
            miss += (more * step - OPPONENT[k, 0] * left[0] - OPPONENT[k, 1] * left[1] - OPPONENT[k, 2] * left[2]) ** 2
            contrast += step**2
        # Stored chroma is too coarse to follow a small ball, and compression errs most where the contrast is high.
        out[i] = max(np.sqrt(miss) - _MODEL_ERROR * min(2 * alpha[i], 0.5) * np.sqrt(contrast), 0.0)
    return out


def paste(plate: Plate, patch: Patch) -> Pasted:
    points, image, ring, slope, views = patch.points, patch.image, patch.ring, patch.slope, len(plate.samples)
    if not views:
        return Pasted(image, np.ones(len(points)), np.ones(len(points)))
    known, apart = plate.clear[:, ring], (np.abs(plate.samples[:, ring] - image[ring]) @ THIRDS) * slope[ring]
    # Cubes let a thin arm that crosses the ring count.
    around = spread(points[ring], np.concatenate([apart**3 * known, known]).T, 1.0, patch.reach, points).T
    on_ring = np.cbrt((around[:views] + 1e-3 * AGREES**3) / (around[views:] + 1e-3))
    mixed = np.zeros_like(on_ring)
    if on_ring.max() >= AGREES or (plate.spread * slope).max() >= AGREES:
        mixed = (
            np.array([_misfit(view, image, patch.alpha, patch.color, patch.doubt) for view in plate.samples]) * slope
        )
        # Pixels that each chose a view by themselves would make speckle.
        mixed = np.maximum(mixed, spread(points, mixed.T, 1.0, SPECK, points).T)
    outlier = (np.abs(plate.samples - plate.light) @ THIRDS) * slope
    worse = mixed - np.where(plate.clear, mixed, 9).min(axis=0)
    weight = plate.clear / (on_ring**2 + worse**2 + 0.1 * outlier**2 + 0.008**2) ** 2
    weight /= weight.sum(axis=0) + 1e-9
    light, seen = np.einsum("vn,vnc->nc", weight, plate.samples), plate.clear.any(axis=0)
    disturbed, unexplained = (np.where(seen, (weight * error).sum(axis=0), 1) for error in (on_ring, mixed))
    # What is left on the ring is a change of light or a soft shadow; carrying it inwards hides the seam.
    limit, settled = (DIFFERS / slope[ring])[:, None], (unexplained < DIFFERS)[ring]
    light += spread(points[ring], np.clip((image - light)[ring], -limit, limit), settled, patch.reach, points)
    return Pasted(np.where(seen[:, None], light, image), disturbed, unexplained)
