"""Laying small square patches of one plane onto another, each moved as a whole and faded out towards its edge.

Where neighbouring patches go different ways they cross-fade. Nothing is stretched, so a wrong flow draws no thread.
"""

import numpy as np

from ..compiler.blocks import LANES, add_row
from ..compiler.jit import inner, kernel
from ..maths.arrays import Points, Singles

_SHARPNESS = -1.25  # of the cubic. Beyond the textbook's -0.5, it gives back the detail that averaging patches takes


@kernel
def window(across: int, down: int) -> Singles:
    """For patches this far apart, whose windows sum to 1. Rows are padded with zeros to whole LANES."""
    fade = np.zeros((2 * down, 2 * across + -2 * across % LANES), np.float32)
    for y in range(2 * down):
        for x in range(2 * across):
            fade[y, x] = (np.sin((y + 0.5) * np.pi / (2 * down)) * np.sin((x + 0.5) * np.pi / (2 * across))) ** 2
    return fade


@inner
def _cubic(share: float) -> tuple[np.float32, np.float32, np.float32, np.float32]:
    rest = 1 - share
    first, last = _SHARPNESS * share * rest * rest, _SHARPNESS * share * share * rest
    second = ((_SHARPNESS + 2) * share - _SHARPNESS - 3) * share * share + 1
    return np.float32(first), np.float32(second), np.float32(1 - first - second - last), np.float32(last)


@kernel
def splat(
    source: Singles, starts: Points, ends: Points, weights: Singles, fade: Singles, width: int, sums: Singles
) -> None:
    """Add the patches around `starts` in `source` at `ends` in sums (2, h, w): their values, and their weights.

    All is contiguous float32. `fade` is a `window` that is `width` wide. A patch that is not wholly inside is left out.
    """
    height, padded = fade.shape
    for i in range(len(weights)):
        x, y = int(np.floor(ends[i].real - width / 2 + 1)), int(np.floor(ends[i].imag - height / 2 + 1))
        place = starts[i] - ends[i] + complex(x, y)
        u, v = int(np.floor(place.real)), int(np.floor(place.imag))
        if not (1 <= u <= source.shape[1] - padded - 2 and 1 <= v <= source.shape[0] - height - 2):
            continue
        if not (0 <= x <= sums.shape[2] - padded and 0 <= y <= sums.shape[1] - height):
            continue
        across, down = _cubic(place.real - u), _cubic(place.imag - v)
        for row in range(height):
            start, at = (v - 1 + row) * source.shape[1] + u - 1, (y + row) * sums.shape[2] + x
            for lane in range(0, padded, LANES):
                add_row(source, start + lane, across, down, fade, row * padded + lane, weights[i], sums, at + lane)
