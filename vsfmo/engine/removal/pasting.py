"""Mixing the neighbours' views of the place of a streak.

A view counts where it agrees with the frame on a ring around the streak, and the formation model explains the pixel
with it.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner
from ..fitting.crop import OPPONENT
from ..formation.matte import compose
from ..maths.arrays import Doubles, Points, Singles
from ..maths.numerics import clamped, total
from ..scene.plate import Plate
from .spreading import smoothed, spread

AGREES, DIFFERS = 0.03, 0.07  # signal on the ring: below the first a neighbour is trusted, above the second not
SPECK = 3.0  # pixels
_MATTE_SLACK = 0.25
_MODEL_ERROR = 0.2  # of the ball's contrast


class Patch(NamedTuple):
    """The pixels of some streaks and of a ring around them, in float32. Colours are linear RGB."""

    points: Points
    image: Singles
    slope: Singles  # turns a difference in light into one in signal
    cover: Singles  # how far a pixel is to be replaced
    ring: Singles  # 1 if it is beyond all that the streaks may have touched, else 0
    beside: Singles  # and if it is clear of them as they are fitted
    alpha: Singles  # their matte
    color: Singles  # and their colour, multiplied by that
    radius: float  # of the balls
    reach: float  # and of what they may have touched
    doubt: float  # from 0 for a clean fit to 1


class Pasted(NamedTuple):
    light: Singles
    disturbed: Singles  # how far its views are from the frame on the ring nearby, in signal; 1 where there is none
    unexplained: Singles  # and how far the ball over them is from the pixel


@inner
def ball_light(patch: Patch) -> Doubles:
    light = np.empty(3)
    cover = total(patch.alpha) + 1e-6
    for c in range(3):
        light[c] = total(patch.color[:, c]) / cover
    return light


@inner
def _misfits(plate: Plate, patch: Patch) -> Singles:
    """(n, views): how far each pixel is from the ball over a view, allowing for a matte that is a little off.

    Outside the matte that allowance is a share `doubt` of the whole, or it would eat into a player's outline.
    """
    samples = plate.samples
    alpha = patch.alpha
    image = patch.image
    color = patch.color
    ball = ball_light(patch)
    out = np.empty((len(alpha), len(samples)), np.float32)
    towards = np.empty(3)
    left = np.empty(3)
    for i in range(len(alpha)):
        for view in range(len(samples)):
            along = size = 0.0
            for c in range(3):
                towards[c] = ball[c] - samples[view, i, c]
                left[c] = image[i, c] - compose(samples[view, i, c], alpha[i], color[i, c])
                along += left[c] * towards[c]
                size += towards[c] ** 2
            most = _MATTE_SLACK * (1.0 if alpha[i] > 0 else patch.doubt)
            more = min(max(along / (size + 1e-6), -min(alpha[i], _MATTE_SLACK)), most)
            miss = contrast = 0.0
            for k in range(3):
                step = OPPONENT[k, 0] * towards[0] + OPPONENT[k, 1] * towards[1] + OPPONENT[k, 2] * towards[2]
                miss += (
                    more * step - OPPONENT[k, 0] * left[0] - OPPONENT[k, 1] * left[1] - OPPONENT[k, 2] * left[2]
                ) ** 2
                contrast += step**2
            # Stored chroma is too coarse to follow a small ball, and compression errs most where the contrast is high.
            allowed = _MODEL_ERROR * min(2 * alpha[i], 0.5) * np.sqrt(contrast)
            out[i, view] = max(np.sqrt(miss) - allowed, 0.0) * patch.slope[i]
    # Pixels that each chose a view by themselves would make speckle.
    flat = out.ravel()
    for i, around in enumerate(smoothed(patch.points, out, SPECK).ravel()):
        flat[i] = max(flat[i], around)
    return out


@inner
def _apart(samples: Singles, view: int, light: Singles, i: int) -> float:
    a, b, c = samples[view, i, 0] - light[i, 0], samples[view, i, 1] - light[i, 1], samples[view, i, 2] - light[i, 2]
    return float(abs(a) + abs(b) + abs(c)) / 3


@inner
def _on_ring(plate: Plate, patch: Patch) -> Singles:
    """(n, views): how far each view is from the frame on the ring nearby. Cubes let a thin arm across it count."""
    views, count = plate.clear.shape
    samples = plate.samples
    image = patch.image
    measures = np.zeros((count, 2 * views), np.float32)
    out = np.empty((count, views), np.float32)
    for i in range(count):
        for view in range(views if patch.ring[i] else 0):
            if plate.clear[view, i]:
                measures[i, view] = (_apart(samples, view, image, i) * patch.slope[i]) ** 3
                measures[i, views + view] = 1
    around = spread(patch.points, measures, patch.ring, patch.reach)
    for i in range(count):
        for view in range(views):
            cube = (around[i, view] + 1e-3 * AGREES**3) / (around[i, views + view] + 1e-3)
            out[i, view] = np.float32(cube) ** np.float32(1 / 3)
    return out


@inner
def paste(plate: Plate, patch: Patch) -> Pasted:
    views, count = plate.clear.shape
    samples = plate.samples
    clear = plate.clear
    image = patch.image
    slope = patch.slope
    light = image.copy()
    disturbed = np.full(count, 1, np.float32)
    unexplained = np.full(count, 1, np.float32)
    if not views:
        return Pasted(light, disturbed, unexplained)
    on_ring = _on_ring(plate, patch)
    agree = True
    for i in range(count):
        for view in range(views):
            agree &= max(on_ring[i, view], plate.spread[i] * slope[i]) < AGREES
    misfits = np.zeros_like(on_ring) if agree else _misfits(plate, patch)
    weights = np.empty(views)
    seen = np.zeros(count)
    seam = np.zeros_like(image)
    settled = np.zeros(count, np.float32)
    for i in range(count):
        least = 9.0
        summed = 1e-9
        for view in range(views):
            least = min(least, misfits[i, view] if clear[view, i] else 9.0)
            seen[i] += clear[view, i]
        for view in range(views):
            outlier = _apart(samples, view, plate.light, i) * slope[i]
            worse = misfits[i, view] - least
            weights[view] = clear[view, i] / (on_ring[i, view] ** 2 + worse**2 + 0.1 * outlier**2 + 0.008**2) ** 2
            summed += weights[view]
        if seen[i]:
            disturbed[i] = unexplained[i] = light[i, 0] = light[i, 1] = light[i, 2] = 0
            for view in range(views):
                share = weights[view] / summed
                disturbed[i] = disturbed[i] + share * on_ring[i, view]
                unexplained[i] = unexplained[i] + share * misfits[i, view]
                for c in range(3):
                    light[i, c] += share * samples[view, i, c]
        settled[i] = patch.ring[i] * (unexplained[i] < DIFFERS)
        for c in range(3):
            seam[i, c] = clamped(float(image[i, c] - light[i, c]), -DIFFERS / slope[i], DIFFERS / slope[i])
    # What is left on the ring is a change of light or a soft shadow; carrying it inwards hides the seam.
    seam = spread(patch.points, seam, settled, patch.reach)
    for i in range(count):
        for c in range(3 if seen[i] else 0):
            light[i, c] += seam[i, c]
    return Pasted(light, disturbed, unexplained)
