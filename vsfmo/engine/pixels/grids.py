"""Filters on small pictures, for kernels, which cannot call OpenCV."""

import numpy as np

from ..compiler.jit import inner, kernel
from ..maths.arrays import Array, Integers, Singles


@inner
def gaussian(sigma: float) -> Singles:
    taps = np.empty(2 * int(3 * sigma + 0.5) + 1, np.float32)
    summed = 0.0
    for k in range(len(taps)):
        taps[k] = np.exp(-0.5 * ((k - len(taps) // 2) / sigma) ** 2)
        summed += taps[k]
    for k in range(len(taps)):
        taps[k] /= summed
    return taps


@inner
def box(side: int) -> Singles:
    return np.full(side, 1 / side, np.float32)


@inner
def _mirrored(index: int, count: int) -> int:
    return max(count - 1 - abs(count - 1 - abs(index)), 0)


@kernel
def filtered(image: Array, depth: int, taps: Singles) -> Singles:
    """Across and down, as float32. A row has `depth` channels for each pixel, and is mirrored at its ends."""
    out = np.zeros(image.shape, np.float32)
    add_filtered(image, depth, taps, True, out)
    return out


@inner
def add_filtered(image: Array, depth: int, taps: Singles, mirrored: bool, out: Singles) -> None:
    """Unless it is `mirrored`, there is nothing beyond the image."""
    rows, width = image.shape
    reach = len(taps) // 2
    line = np.zeros(width + 2 * reach * depth, np.float32)
    inside = line[reach * depth :]
    columns = width // depth
    for y in range(rows):
        for x in range(width):
            inside[x] = 0
        for k, tap in enumerate(taps):
            row = image[_mirrored(y + k - reach, rows)]
            for x in range(width if mirrored or 0 <= y + k - reach < rows else 0):
                inside[x] += tap * np.float32(row[x])
        for k in range(reach if mirrored else 0):
            for x in (k - reach, columns + k):
                for c in range(depth):
                    line[(x + reach) * depth + c] = inside[_mirrored(x, columns) * depth + c]
        target = out[y]
        for k, tap in enumerate(taps):
            shifted = line[k * depth :]
            for x in range(width):
                target[x] += tap * shifted[x]


@kernel
def dilated(image: Array, reach: int) -> Array:
    """The most within `reach` pixels across and down."""
    rows, columns = image.shape
    out = image.copy()
    line = np.empty(columns, image.dtype)
    for y in range(rows):
        target = out[y]
        for v in range(max(y - reach, 0), min(y + reach + 1, rows)):
            row = image[v]
            for x in range(columns):
                target[x] = max(target[x], row[x])
        for x in range(columns):
            line[x] = target[x]
        for k in range(-reach, reach + 1):
            part = target[max(-k, 0) :]
            shifted = line[max(k, 0) :]
            for x in range(columns - abs(k)):
                part[x] = max(part[x], shifted[x])
    return out


@kernel
def part_sizes(image: Singles, level: float) -> Integers:
    """For each pixel above `level`, how many such pixels it is joined to, also by corners. Else 0."""
    rows, columns = image.shape
    sizes = np.zeros((rows, columns), np.int64)
    queue = np.empty((image.size, 2), np.int64)
    for start in range(image.size):
        y, x = divmod(start, columns)
        if sizes[y, x] or not image[y, x] > level:
            continue
        queue[0, 0], queue[0, 1] = y, x
        sizes[y, x] = 1
        done = 0
        count = 1
        while done < count:
            y, x = queue[done, 0], queue[done, 1]
            done += 1
            for v in range(max(y - 1, 0), min(y + 2, rows)):
                for u in range(max(x - 1, 0), min(x + 2, columns)):
                    if image[v, u] > level and not sizes[v, u]:
                        queue[count, 0], queue[count, 1] = v, u
                        sizes[v, u] = 1
                        count += 1
        for k in range(count):
            sizes[queue[k, 0], queue[k, 1]] = count
    return sizes
