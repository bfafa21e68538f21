"""Smoothing values that are known at scattered pixels, and carrying them to the pixels between."""

import numpy as np

from ..compiler.jit import inner
from ..maths.arrays import Points, Singles
from ..maths.numerics import bounds
from ..pixels.grids import add_filtered

_NEAR, _FAR, _FAR_WEIGHT = 1.2, 4.0, 0.05  # the sigmas of two blurs in cells; the second reaches across a streak


@inner
def smoothed(points: Points, values: Singles, radius: float) -> Singles:
    return spread(points, values, np.full(len(points), 1, np.float32), radius)


@inner
def spread(points: Points, values: Singles, weights: Singles, radius: float) -> Singles:
    """At each point, the weighted mean of the `values` (n, c) nearby.

    The sums lie on a grid of cells, each with a weight and then its channels.
    """
    left, top, right, bottom = bounds(points)
    depth = values.shape[1] + 1
    cell = max(radius / 3, 1.0)
    rows, columns = int((bottom - top) / cell) + 2, int((right - left) / cell) + 2
    sums = np.zeros((rows, columns * depth), np.float32)
    for i, place in enumerate(points):
        y, x = round((place.imag - top) / cell), depth * round((place.real - left) / cell)
        sums[y, x] += weights[i]
        for c in range(1, depth if weights[i] else 1):
            sums[y, x + c] += weights[i] * values[i, c - 1]
    grid = np.zeros_like(sums)
    _add_blurred(sums, depth, _NEAR, 1.0, grid)
    _add_blurred(sums, depth, _FAR, _FAR_WEIGHT, grid)
    for y in range(rows):
        for x in range(0, columns * depth, depth):
            for c in range(1, depth):
                grid[y, x + c] /= grid[y, x] + np.float32(1e-12)
    out = np.empty((len(points), depth - 1), np.float32)
    for i, place in enumerate(points):
        u, v = (place.real - left) / cell, (place.imag - top) / cell
        y, x = min(int(v), rows - 2), depth * min(int(u), columns - 2)
        u, v = u - int(u), v - int(v)
        for c in range(1, depth):
            upper = grid[y, x + c] + u * (grid[y, x + depth + c] - grid[y, x + c])
            lower = grid[y + 1, x + c] + u * (grid[y + 1, x + depth + c] - grid[y + 1, x + c])
            out[i, c - 1] = upper + v * (lower - upper)
    return out


@inner
def _add_blurred(sums: Singles, depth: int, sigma: float, weight: float, out: Singles) -> None:
    """A Gaussian, with nothing beyond the grid."""
    reach = round(4 * sigma)
    taps = np.empty(2 * reach + 1, np.float32)
    for k in range(len(taps)):
        taps[k] = np.exp(-0.5 * ((k - reach) / sigma) ** 2) * np.sqrt(weight / (2 * np.pi)) / sigma
    add_filtered(sums, depth, taps, False, out)
