"""The long straight edges of a picture. Both sides of a painted line count as one."""

from typing import NamedTuple

import cv2
import numpy as np

from ..compiler.jit import inner, kernel
from ..maths.arrays import Array, Bytes, Doubles, Integers, Points

DIRECTIONS = 8  # that a pixel of `Lines.near` has a bit for
_FAINT, _CLEAR = 18, 36  # Canny's thresholds, on Sobel's scale of 4 for each code
_ABOVE, _AROUND = 1.5, 31  # times the mean gradient over so many pixels, that an edge has
_ALIGNED = 0.92  # the cosine between the gradients of one edge
_SHORTEST, _MOST_PIECES = 14, 3000  # pixels, and a bound on the work in a crowd
_BESIDE = 3.2  # pixels within which a piece belongs to a line, and a place is near one
_MOST_LINES = 100


class Lines(NamedTuple):
    points: Points  # a point x + iy on each
    directions: Points
    near: Bytes  # for each pixel, the directions of the edges beside it


def find_lines(image: Array) -> Lines:
    """Of smoothed R'G'B'. Each pixel goes by the colour in which it changes most."""
    (across, down), *others = map(cv2.spatialGradient, cv2.split(image))
    for own in others:
        steeper = (abs(own[0]) + abs(own[1]) > abs(across) + abs(down)).view(np.uint8)
        across, down = cv2.copyTo(own[0], steeper, across), cv2.copyTo(own[1], steeper, down)
    edges = cv2.Canny(across, down, _FAINT, _CLEAR)
    # Stands, trees and roofs are full of edges. A line on a court has even ground beside it, or is far stronger.
    strength = cv2.add(abs(across), abs(down))
    edges[strength < _ABOVE * cv2.blur(strength, (_AROUND, _AROUND))] = 0
    return Lines(*trace_lines(edges, across, down))


@inner
def direction_bit(direction: complex) -> int:
    return 1 << (round(np.arctan2(direction.imag, direction.real) / np.pi * DIRECTIONS) % DIRECTIONS)


@kernel
def trace_lines(edges: Bytes, across: Integers, down: Integers) -> tuple[Points, Points, Bytes]:
    starts, ends = _pieces(edges, across, down)
    near = np.zeros(edges.shape, np.uint8)
    for start, end in zip(starts, ends):
        _mark(near, start, end)
    points, directions = _joined(starts, ends)
    return points, directions, near


@inner
def _pieces(edges: Bytes, across: Integers, down: Integers) -> tuple[Points, Points]:
    """The ends of runs of edge pixels that face one way. OpenCV's line segment detector takes several times as long."""
    starts, ends = np.empty(_MOST_PIECES, np.complex128), np.empty(_MOST_PIECES, np.complex128)
    count = 0
    run = np.empty(4096, np.complex128)
    edges[0], edges[-1], edges[:, 0], edges[:, -1] = 0, 0, 0, 0
    for row in range(len(edges)):
        for column in range(edges.shape[1]):
            if not edges[row, column] or count == _MOST_PIECES:
                continue
            facing = complex(across[row, column], down[row, column])
            size = 1
            done = 0
            run[0] = complex(column, row)
            edges[row, column] = 0
            while done < size < len(run) - 8:
                for y in range(int(run[done].imag) - 1, int(run[done].imag) + 2):
                    for x in range(int(run[done].real) - 1, int(run[done].real) + 2):
                        if edges[y, x]:
                            own = complex(across[y, x], down[y, x])
                            both = own * facing.conjugate()
                            if both.real > 0 and both.real**2 > _ALIGNED**2 * (both.real**2 + both.imag**2):
                                run[size] = complex(x, y)
                                edges[y, x] = 0
                                facing += own
                                size += 1
                done += 1
            if size >= _SHORTEST:
                middle, direction, spread = _axis(run[:size], np.ones(size))
                low = high = 0.0
                for point in run[:size]:
                    along = ((point - middle) * direction.conjugate()).real
                    low, high = min(low, along), max(high, along)
                if spread < 0.8 + size / 300:
                    starts[count] = middle + low * direction
                    ends[count] = middle + high * direction
                    count += 1
    return starts[:count], ends[:count]


@inner
def _axis(points: Points, weights: Doubles) -> tuple[complex, complex, float]:
    """The middle and the direction of the best line, and the points' distance from it."""
    middle = 0j
    total = 0.0
    squares = 0j
    sizes = 0.0
    for point, weight in zip(points, weights):
        middle += weight * point
        total += weight
    middle /= total
    for point, weight in zip(points, weights):
        squares += weight * (point - middle) * (point - middle)
        sizes += weight * ((point - middle).real ** 2 + (point - middle).imag ** 2)
    return middle, np.exp(0.5j * np.angle(squares)), np.sqrt(max(sizes - abs(squares), 0.0) / (2 * total))


@inner
def _mark(near: Bytes, start: complex, end: complex) -> None:
    length = abs(end - start)
    direction = (end - start) / length
    bits = direction_bit(direction * (1 + 0.12j)) | direction_bit(direction * (1 - 0.12j))
    steep = abs(direction.imag) > abs(direction.real)
    for step in range(-2, int(length) + 3):
        place = start + step * direction
        for aside in range(-round(_BESIDE), round(_BESIDE) + 1):
            x, y = round(place.real) + aside * steep, round(place.imag) + aside * (not steep)
            if 0 <= y < near.shape[0] and 0 <= x < near.shape[1]:
                near[y, x] |= bits


@inner
def _joined(starts: Points, ends: Points) -> tuple[Points, Points]:
    """Lines through the longest pieces and all that are in line with them."""
    left = np.abs(ends - starts)
    points = np.empty(_MOST_LINES, np.complex128)
    directions = np.empty(_MOST_LINES, np.complex128)
    count = 0
    tips = np.empty(2 * len(left), np.complex128)
    weights = np.empty(2 * len(left))
    taken = np.empty(len(left), np.int64)
    while count < _MOST_LINES and len(left) and left.max() > 0:
        seed = left.argmax()
        middle = (starts[seed] + ends[seed]) * 0.5
        direction = (ends[seed] - starts[seed]) / left[seed]
        size = 0
        for _ in range(3):
            size = 0
            for k in range(len(left)):
                first, last = (starts[k] - middle) * direction.conjugate(), (ends[k] - middle) * direction.conjugate()
                aside = max(abs(first.imag), abs(last.imag))
                if k == seed or (
                    left[k] > 0 and aside < _BESIDE + 1 and abs(first.imag - last.imag) < 1 + 0.04 * left[k]
                ):
                    tips[2 * size], tips[2 * size + 1] = starts[k], ends[k]
                    taken[size] = k
                    weights[2 * size] = weights[2 * size + 1] = left[k]
                    size += 1
            middle, direction, _ = _axis(tips[: 2 * size], weights[: 2 * size])
        for k in taken[:size]:
            left[k] = 0
        points[count] = middle
        directions[count] = direction
        count += 1
    return points[:count], directions[:count]
