"""Dense flow by matching blocks from coarse to fine, for the wanted cells only.

OpenCV's DIS is as fast on the same region (benchmarks/kernels.py), but cannot be told which pixels count.
"""

import numpy as np

from ..compiler.blocks import BLOCK, block_difference
from ..compiler.jit import inner, kernel
from ..maths.arrays import Array, Bytes, Flags, Integers, Points

LEVELS = 4  # the finest has two pixels a cell
_PAD = 12  # pixels of a level: the border that lets a block leave the picture
_SEARCHED_FROM, _SEARCH = 2, 12  # from this level up, a block that matches badly is looked for this many pixels around
_BAD = 900  # a block's summed difference, in codes
_STIFFNESS, _TEAR = 14, 5  # what a pixel of difference from a neighbour's vector costs, and the most pixels that count
_DRIFT = 6  # the same for a difference from rest, which decides in a place without texture
_SWEEPS = 2
_EVEN, _HALF = 0x00FF00FF, 0x00020002  # every other byte of a pixel, and what rounds their sums

type Pyramid = tuple[Array, Array, Array, Array]  # padded (h, w, 4) bytes, finest first


@kernel
def pyramid(image: Bytes) -> Pyramid:
    """Of a contiguous picture."""
    second = _halved(image)
    third = _halved(second)
    return _padded(image), _padded(second), _padded(third), _padded(_halved(third))


@inner
def masks_of(mask: Bytes, level: int) -> Pyramid:
    """Of a picture with one channel: 255 in all four wherever it is above `level`, else 0."""
    image = np.empty((mask.shape[0], mask.shape[1], 4), np.uint8)
    pixels, values = image.ravel().view(np.uint32), mask.ravel()
    for i in range(len(values)):
        pixels[i] = values[i] * 0x01010101
    levels = pyramid(image)
    for one in levels:
        flat = one.ravel()
        for i in range(len(flat)):
            flat[i] = 255 if flat[i] > level else 0
    return levels


@inner
def _halved(image: Bytes) -> Bytes:
    """An odd last row or column counts twice."""
    rows, columns = image.shape[0], image.shape[1]
    out = np.empty(((rows + 1) // 2, (columns + 1) // 2, 4), np.uint8)
    pixels, halves = image.reshape(rows, -1).view(np.uint32), out.reshape(len(out), -1).view(np.uint32)
    for y in range(len(out)):
        upper, lower, row = pixels[2 * y], pixels[min(2 * y + 1, rows - 1)], halves[y]
        for x in range(columns // 2):
            row[x] = _mean(upper[2 * x], upper[2 * x + 1], lower[2 * x], lower[2 * x + 1])
        if columns % 2:
            row[-1] = _mean(upper[-1], upper[-1], lower[-1], lower[-1])
    return out


@inner
def _mean(a: int, b: int, c: int, d: int) -> int:
    """Of each of four pixels' bytes, two at a time."""
    even = (a & _EVEN) + (b & _EVEN) + (c & _EVEN) + (d & _EVEN) + _HALF
    odd = (a >> 8 & _EVEN) + (b >> 8 & _EVEN) + (c >> 8 & _EVEN) + (d >> 8 & _EVEN) + _HALF
    return (even >> 2 & _EVEN) | (odd >> 2 & _EVEN) << 8


@inner
def _padded(image: Bytes) -> Bytes:
    rows, columns = image.shape[0], image.shape[1]
    out = np.empty((rows + 2 * _PAD, columns + 2 * _PAD, 4), np.uint8)
    pixels, padded = image.reshape(rows, -1).view(np.uint32), out.reshape(len(out), -1).view(np.uint32)
    for y in range(len(out)):
        line, row, inside = pixels[min(max(y - _PAD, 0), rows - 1)], padded[y], padded[y, _PAD:]
        for x in range(_PAD):
            row[x], inside[columns + x] = line[0], line[-1]
        for x in range(columns):
            inside[x] = line[x]
    return out


@inner
def block_error(own: Bytes, mask: Bytes, other: Bytes, x: int, y: int, u: int, v: int) -> int:
    """Of the block around the two-pixel square (x, y) of a level, moved by (u, v) pixels."""
    rows, columns = own.shape[0], own.shape[1]
    left, top = 2 * x + _PAD + 1 - BLOCK // 2, 2 * y + _PAD + 1 - BLOCK // 2
    there = min(max(top + v, 0), rows - BLOCK) * columns + min(max(left + u, 0), columns - BLOCK)
    return block_difference(own, mask, 4 * (top * columns + left), other, 4 * there)


@kernel
def match(own: Pyramid, masks: Pyramid, other: Pyramid, wanted: Bytes) -> Points:
    """Where each `wanted` cell of `own` goes, as x + iy in cells. Only pixels that `masks` keeps are compared."""
    coarser = np.zeros((3, 3, 2), np.int64)
    for level in range(LEVELS - 1, -1, -1):
        # The vectors have a border of zeros.
        rows, columns = ((len(wanted) - 1) >> level) + 1, ((wanted.shape[1] - 1) >> level) + 1
        vectors, active = np.zeros((rows + 2, columns + 2, 2), np.int64), np.zeros((rows, columns), np.bool_)
        for y in range(len(wanted)):
            for x in range(wanted.shape[1]):
                active[y >> level, x >> level] |= wanted[y, x] > 0
        errors = np.empty((rows, columns), np.int64)
        _inherit(own[level], masks[level], other[level], active, coarser, level >= _SEARCHED_FROM, vectors, errors)
        for sweep in range(_SWEEPS):
            _sweep(own[level], masks[level], other[level], active, 1 - 2 * (sweep % 2), vectors, errors)
        coarser = vectors
    return _refined(own[0], masks[0], other[0], active, coarser, errors)


@inner
def _inherit(
    own: Bytes,
    mask: Bytes,
    other: Bytes,
    active: Flags,
    coarser: Integers,
    search: bool,
    vectors: Integers,
    errors: Integers,
) -> None:
    """Start each block at rest, or with the best vector of the four coarser blocks around it."""
    for y in range(active.shape[0]):
        for x in range(active.shape[1]):
            if not active[y, x]:
                continue
            best_u = best_v = 0
            least = error = block_error(own, mask, other, x, y, 0, 0)
            for k in range(4):
                row, column = (
                    min((y + 1) // 2 + k // 2, len(coarser) - 1),
                    min((x + 1) // 2 + k % 2, coarser.shape[1] - 1),
                )
                u, v = 2 * coarser[row, column, 0], 2 * coarser[row, column, 1]
                tried = block_error(own, mask, other, x, y, u, v) if u != best_u or v != best_v else least
                if tried < least:
                    least, error, best_u, best_v = tried, tried, u, v
            if search and error > _BAD:
                least = error * 4 // 5
                for v in range(-_SEARCH, _SEARCH + 1):
                    for u in range(-_SEARCH + (v & 1), _SEARCH + 1, 2):
                        tried = block_error(own, mask, other, x, y, u, v)
                        if tried + 2 * _STIFFNESS * (abs(u) + abs(v)) < least:
                            least, error, best_u, best_v = tried + 2 * _STIFFNESS * (abs(u) + abs(v)), tried, u, v
            vectors[y + 1, x + 1, 0], vectors[y + 1, x + 1, 1], errors[y, x] = best_u, best_v, error


@inner
def _sweep(own: Bytes, mask: Bytes, other: Bytes, active: Flags, way: int, vectors: Integers, errors: Integers) -> None:
    """Offer each block its four neighbours' vectors and then four small steps."""
    rows, columns = active.shape
    for row in range(rows):
        y = row if way > 0 else rows - 1 - row
        for column in range(columns):
            x = column if way > 0 else columns - 1 - column
            if not active[y, x]:
                continue
            us = vectors[y + 1, x, 0], vectors[y, x + 1, 0], vectors[y + 1, x + 2, 0], vectors[y + 2, x + 1, 0]
            vs = vectors[y + 1, x, 1], vectors[y, x + 1, 1], vectors[y + 1, x + 2, 1], vectors[y + 2, x + 1, 1]
            best_u, best_v, error = vectors[y + 1, x + 1, 0], vectors[y + 1, x + 1, 1], errors[y, x]
            least = error + _strain(us, vs, best_u, best_v)
            for k in range(8):
                u, v = (us[k], vs[k]) if k < 4 else (best_u + (k == 4) - (k == 5), best_v + (k == 6) - (k == 7))
                if u != best_u or v != best_v:
                    strain = _strain(us, vs, u, v)
                    tried = block_error(own, mask, other, x, y, u, v)
                    if tried + strain < least:
                        least, error, best_u, best_v = tried + strain, tried, u, v
            vectors[y + 1, x + 1, 0], vectors[y + 1, x + 1, 1], errors[y, x] = best_u, best_v, error


@inner
def _strain(us: tuple[int, ...], vs: tuple[int, ...], u: int, v: int) -> int:
    total = _DRIFT * min(abs(u) + abs(v), _TEAR)
    for k in range(4):
        total += _STIFFNESS * min(abs(u - us[k]) + abs(v - vs[k]), _TEAR)
    return total


@inner
def _refined(own: Bytes, mask: Bytes, other: Bytes, active: Flags, vectors: Integers, errors: Integers) -> Points:
    """To a fraction of a pixel, by the tip of the V that the errors make, and by the mean of neighbours that agree."""
    rows, columns = active.shape
    exact, flow = np.zeros((rows + 2, columns + 2), np.complex64), np.zeros((rows, columns), np.complex64)
    for y in range(rows):
        for x in range(columns):
            if active[y, x]:
                u, v = vectors[y + 1, x + 1, 0], vectors[y + 1, x + 1, 1]
                left, right = (
                    block_error(own, mask, other, x, y, u - 1, v),
                    block_error(own, mask, other, x, y, u + 1, v),
                )
                up, down = block_error(own, mask, other, x, y, u, v - 1), block_error(own, mask, other, x, y, u, v + 1)
                exact[y + 1, x + 1] = complex(u + _tip(left, errors[y, x], right), v + _tip(up, errors[y, x], down))
    for y in range(rows):
        for x in range(columns):
            if active[y, x]:
                total, count = np.complex64(0), 0
                for v in range(y, y + 3):
                    for u in range(x, x + 3):
                        apart = exact[v, u] - exact[y + 1, x + 1]
                        if abs(apart.real) + abs(apart.imag) < 3:
                            total += exact[v, u]
                            count += 1
                flow[y, x] = total * (0.5 / count)
    return flow


@inner
def _tip(before: int, middle: int, after: int) -> float:
    return min(max((before - after) / (2 * max(max(before, after) - middle, 0) + 20), -0.5), 0.5)
