"""Filling a streak from its own frame, along the edges that cross it: an arm goes on under the ball."""

import numpy as np

from ..compiler.jit import inner, kernel
from ..maths.arrays import Integers, Points, Singles
from ..maths.numerics import bounds

_DIRECTIONS = 10
_LONGEST = 7.0  # radii from a pixel to a side
_DETOUR = 0.012  # in tones, for each radius between the two sides
_CHOOSINESS = 0.02  # in tones: a direction whose sides agree this much less counts a third


@kernel
def bridged(points: Points, aspect: float, known: Singles, tones: Singles, trust: Singles, radius: float) -> Singles:
    """(n, 4): a tone for each point, and how badly the best two sides agree, which is 1 where there are none.

    The `tones` of points that are not `known` are a guess, which a direction has to fit as far as that has `trust`.
    """
    left, top, right, bottom = bounds(points)
    grid = np.full((round(bottom - top) + 1, round((right - left) / aspect) + 1), -1, np.int32)
    for index, point in enumerate(points):
        grid[round(point.imag - top), round((point.real - left) / aspect)] = index
    out = np.zeros((len(points), 4), np.float32)
    tried = np.empty((_DIRECTIONS, 4))
    strides = np.empty(_DIRECTIONS, np.complex128)
    stride = max(radius / 3, 1.0)
    for k in range(_DIRECTIONS):
        strides[k] = complex(np.cos(np.pi * k / _DIRECTIONS) / aspect, np.sin(np.pi * k / _DIRECTIONS)) * stride
    for index, point in enumerate(points):
        start = complex((point.real - left) / aspect + 0.5, point.imag - top + 0.5)
        least = 1.0
        count = 0
        for k in range(0 if known[index] else _DIRECTIONS):
            a, near = _side(grid, known, start, strides[k], int(_LONGEST * radius / stride))
            b, far = _side(grid, known, start, -strides[k], int(_LONGEST * radius / stride) if a >= 0 else 0)
            if b >= 0:
                cost = _DETOUR * (near + far) * stride / radius
                for c in range(3):
                    tried[count, c] = (tones[a, c] * far + tones[b, c] * near) / (near + far)
                    cost += (abs(tones[a, c] - tones[b, c]) + trust[index] * abs(tried[count, c] - tones[index, c])) / 3
                tried[count, 3] = cost
                least = min(least, cost)
                count += 1
        total = 1e-9
        for k in range(count):
            weight = np.exp((least - tried[k, 3]) / _CHOOSINESS)
            total += weight
            for c in range(3):
                out[index, c] += weight * tried[k, c]
        for c in range(3):
            out[index, c] = (out[index, c] + 1e-9 * tones[index, c]) / total
        out[index, 3] = 0 if known[index] else least
    return out


@inner
def _side(grid: Integers, known: Singles, start: complex, stride: complex, most: int) -> tuple[int, int]:
    """The first known point on the way, or -1, and the strides to it."""
    for count in range(1, most + 1):
        x, y = start.real + count * stride.real, start.imag + count * stride.imag
        if not (0 <= x < grid.shape[1] and 0 <= y < grid.shape[0]) or grid[int(y), int(x)] < 0:
            break
        if known[grid[int(y), int(x)]]:
            return int(grid[int(y), int(x)]), count
    return -1, 0
