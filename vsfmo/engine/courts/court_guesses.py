"""Where a court may lie: every box of four straight edges, taken for every box of the court's own lines."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner, kernel
from ..maths.arrays import Bytes, Doubles, Points
from ..maths.numerics import size
from .straight_lines import Lines, direction_bit

FOCAL = (0.33, 12.0)  # the least and the most, in picture widths
_STRIDE = 3.0  # pixels between the places at which a line is looked at
_SIDE_SEEN, _SHORTEST_SIDE = 0.5, 12.0  # share of a box's side that has an edge beside it, and its pixels in view
_MOST_BOXES = 4000
_ROLL, _TILT = 0.15, (-0.25, 0.94)  # sines of how far a camera leans, and of how far it looks down
_SKEW = 0.13  # by which the court's axes may miss being square and of one length
_POINTS = 10  # on each line of the court
_MISS = 0.9, 0.3  # what a point without an edge costs in the near half and the far one; one with an edge earns 1
_LEAST = 0.2  # of the score that a guess could have
SHORT = 20.0  # pixels. A line counts by the logarithm of its length in these, since its points are not independent.
LOW = 0.25  # of the court's length: the height of a camera that hardly sees the far half


class Model(NamedTuple):
    lines: Points  # (n, 2) of x + iy in metres
    xs: Doubles  # of the lines that run the court's length, and
    ys: Doubles  # of those that run across it
    smallest: float  # the share of the picture's width that it covers at least
    heights: tuple[float, float]  # between which a camera may be
    low: float  # the height from under which the far half is hard to make out


@kernel
def boxes_of(lines: Lines) -> Points:
    """(n, 4) corners in turn, of the largest boxes whose sides are all in the picture as edges."""
    count = len(lines.points)
    rows, columns = lines.near.shape
    # For each line, how many places have been in view and how many beside an edge, up to where each other one crosses.
    crossings = np.zeros((count, count), np.complex128)
    seen = np.zeros((count, count))
    edged = np.zeros((count, count))
    reach = int(np.hypot(rows, columns) / _STRIDE)
    sums = np.zeros((2, 2 * reach + 1))
    for i in range(count):
        point = lines.points[i]
        direction = lines.directions[i]
        bit = direction_bit(direction)
        for step in range(1, 2 * reach + 1):
            place = point + (step - reach) * _STRIDE * direction
            inside = 0 <= place.real < columns - 1 and 0 <= place.imag < rows - 1
            sums[0, step] = sums[0, step - 1] + inside
            sums[1, step] = sums[1, step - 1] + (inside and lines.near[round(place.imag), round(place.real)] & bit > 0)
        for j in range(count):
            sine = (direction.conjugate() * lines.directions[j]).imag
            along = (
                ((lines.points[j] - point).conjugate() * lines.directions[j]).imag / sine if abs(sine) > 0.12 else 1e9
            )
            step = min(max(round(along / _STRIDE) + reach, 0), 2 * reach)
            crossings[i, j] = point + along * direction
            seen[i, j] = sums[0, step] if abs(along) < columns * 2 else np.nan
            edged[i, j] = sums[1, step]
    boxes = np.empty((_MOST_BOXES, 4), np.complex128)
    worth = np.zeros(_MOST_BOXES)
    rungs = np.empty(count, np.int64)
    poorest = 0
    for i in range(count):
        for j in range(i):
            found = 0
            for k in range(count):
                rungs[found] = k
                found += _edge_between(seen, edged, k, i, j) > 0
            for a in range(found):
                for b in range(a):
                    k, m = rungs[a], rungs[b]
                    shortest = min(_edge_between(seen, edged, i, k, m), _edge_between(seen, edged, j, k, m))
                    value = shortest * min(_edge_between(seen, edged, k, i, j), _edge_between(seen, edged, m, i, j))
                    if value > worth[poorest]:
                        box = boxes[poorest]
                        box[0], box[1], box[2], box[3] = (
                            crossings[i, k],
                            crossings[j, k],
                            crossings[j, m],
                            crossings[i, m],
                        )
                        worth[poorest] = value
                        poorest = int(worth.argmin())
    return boxes[worth > 0]


@inner
def _edge_between(seen: Doubles, edged: Doubles, line: int, first: int, second: int) -> float:
    """Places of a line with an edge beside them, between two that cross it. Gaps count against it."""
    whole = abs(seen[line, first] - seen[line, second])
    found = abs(edged[line, first] - edged[line, second])
    return found * (found / whole) ** 3 if found > _SIDE_SEEN * whole and whole * _STRIDE > _SHORTEST_SIDE else 0.0


@kernel
def best_guesses(lines: Lines, boxes: Points, model: Model, most: int) -> Doubles:
    """Homographies (n, 3, 3) from the court's plane to the picture, best first, one for each box at most."""
    maps = np.empty((len(boxes), 3, 3))
    scores = np.zeros(len(boxes))
    square = np.empty((3, 3))
    tried = np.empty((3, 3))
    for index, box in enumerate(boxes):
        if not _from_square(box, square):
            continue
        for left in range(len(model.xs)):
            for right in range(left + 1, len(model.xs)):
                for near in range(len(model.ys)):
                    for far in range(near + 1, len(model.ys)):
                        for row in range(3):
                            tried[row, 0] = square[row, 0] / (model.xs[right] - model.xs[left])
                            tried[row, 1] = square[row, 1] / (model.ys[far] - model.ys[near])
                            tried[row, 2] = (
                                square[row, 2] - tried[row, 0] * model.xs[left] - tried[row, 1] * model.ys[near]
                            )
                        focal, height = camera_of(tried, lines.near.shape)
                        if focal > 0 and model.heights[0] < height < model.heights[1]:
                            score = _score(lines.near, tried, model, height < model.low)
                            if score > scores[index]:
                                scores[index] = score
                                maps[index] = tried
    order = np.argsort(-scores, kind="mergesort")[:most]
    return maps[order[scores[order] > 0]]


@inner
def _from_square(box: Points, out: Doubles) -> bool:
    """The homography from the unit square to a box, and whether that is convex."""
    first, second = box[1] - box[2], box[3] - box[2]
    skew = box[0] - box[1] + box[2] - box[3]
    area = (first.conjugate() * second).imag
    if abs(area) < 1:
        return False
    g = (skew.conjugate() * second).imag / area
    h = (first.conjugate() * skew).imag / area
    across, along = box[1] * (1 + g) - box[0], box[3] * (1 + h) - box[0]
    out[0, 0], out[0, 1], out[0, 2] = across.real, along.real, box[0].real
    out[1, 0], out[1, 1], out[1, 2] = across.imag, along.imag, box[0].imag
    out[2, 0], out[2, 1], out[2, 2] = g, h, 1
    return min(g, h, g + h) > -0.9


@kernel
def camera_of(homography: Doubles, shape: tuple[int, int]) -> tuple[float, float]:
    """The focal length in picture widths, or 0, and the height of an upright camera whose axis is in the middle."""
    x, y = (shape[1] - 1) / 2, (shape[0] - 1) / 2
    h = homography
    ax, ay, az = (h[0, 0] - x * h[2, 0]) / shape[1], (h[1, 0] - y * h[2, 0]) / shape[1], h[2, 0]
    bx = (h[0, 1] - x * h[2, 1]) / shape[1]
    by = (h[1, 1] - y * h[2, 1]) / shape[1]
    bz = h[2, 1]
    flat = complex(ax, bx) ** 2 + complex(ay, by) ** 2
    deep = complex(az, bz) ** 2
    # The axes are square and of one length where flat + focal^2 * deep is 0.
    square = -(flat * deep.conjugate()).real / (deep.real**2 + deep.imag**2 + 1e-30)
    # Through a long lens there is so little perspective that it may come out the wrong way.
    square = min(square, FOCAL[1] ** 2) if square > FOCAL[0] ** 2 else FOCAL[1] ** 2
    focal = np.sqrt(square)
    norm = ax * ax + ay * ay + bx * bx + by * by + square * (az * az + bz * bz)
    aside = focal * (ay * bz - az * by)
    up = focal * (az * bx - ax * bz)
    towards = ax * by - ay * bx
    upright = abs(aside) < _ROLL * abs(up) and _TILT[0] < 2 * np.sign(up) * towards / norm < _TILT[1]
    across, down = (h[0, 2] - x * h[2, 2]) / shape[1], (h[1, 2] - y * h[2, 2]) / shape[1]
    height = np.sign(up) * (aside * across + up * down + towards * focal * h[2, 2]) / (norm / 2) ** 1.5
    return float(focal) if upright and abs(flat + square * deep) < _SKEW * norm else 0.0, float(height)


@inner
def _mapped(h: Doubles, point: complex) -> tuple[complex, float]:
    """Its place in the picture, and its depth."""
    depth = h[2, 0] * point.real + h[2, 1] * point.imag + h[2, 2]
    x, y = h[0, 0] * point.real + h[0, 1] * point.imag + h[0, 2], h[1, 0] * point.real + h[1, 1] * point.imag + h[1, 2]
    return complex(x, y) * (1 / max(depth, 1e-9)), depth


@inner
def _in_view(start: float, step: float, size: int) -> tuple[float, float]:
    """The shares of a step between which it is in the picture, along one axis."""
    first, last = -start / (step + 1e-9), (size - 1.5 - start) / (step + 1e-9)
    return max(min(first, last), 0.0), min(max(first, last), 1.0)


@inner
def _score(near: Bytes, h: Doubles, model: Model, low: bool) -> float:
    centre, _ = _mapped(h, 0j)
    if not (0 < centre.real < near.shape[1] and 0 < centre.imag < near.shape[0]):
        return 0.0
    score = most = 0.0
    left, right = np.inf, -np.inf
    for index in range(len(model.lines)):
        (first, early), (last, late) = _mapped(h, model.lines[index, 0]), _mapped(h, model.lines[index, 1])
        if min(early, late) <= 0 or score < -2 * _POINTS:
            return 0.0
        step = last - first
        across, down = _in_view(first.real, step.real, near.shape[1]), _in_view(first.imag, step.imag, near.shape[0])
        start, end = max(across[0], down[0]), min(across[1], down[1])
        if start >= end:
            continue
        bit, weight = direction_bit(step), np.log1p(size(step) * (end - start) / SHORT)
        most += weight * _POINTS
        for point in range(_POINTS):
            share = start + (end - start) * (point + 0.5) / _POINTS
            place = first + step * share
            far = low and ((1 - share) / early + share / late) * h[2, 2] < 1
            found = near[round(place.imag), round(place.real)] & bit
            score += weight * (1.0 if found else -_MISS[1] if far else -_MISS[0])
            left, right = min(left, place.real), max(right, place.real)
    return score if right - left > model.smallest * near.shape[1] and score > _LEAST * most else 0.0
