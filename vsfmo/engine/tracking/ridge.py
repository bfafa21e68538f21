"""Finding a known ball's streak among limbs, by its look in its own frame.

Against the background, an arm that has moved explains as much as a streak does. But a streak stands out from both of
its own flanks, towards the ball's colour, and only as far as a ball of that size and speed can.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..fitting.crop import OPPONENT
from ..fitting.fit import Fit, Shape
from ..model.jit import Array, inner, kernel
from ..model.picture import squared_distance
from ..scene.plate import Neighbour, read_plate
from .stretch import size

_FLANK = 3  # rows of the grid from a streak's middle to clear of it
_SLANT = 0.55  # the tangent of the most that a streak may be turned from the expected one
_LONGEST = 1.5  # times the expected length
_MOST_COLUMNS = 48
_NOISE = 0.02  # of the signal range; where a streak would show less than this, a sample counts for little
_TOO_SOLID = 2.0, 3.5  # times the expected opacity, over which a ridge turns from a streak into a limb
_OTHER_HUE = 0.07, 0.2  # and shares of its step
_KEPT_HUE = 1.3  # times its growth in light, by which a colour may grow when its luma alone is raised
_BOLDNESS = 0.7, 2.0
_ABSENT = -0.5  # the merit of a sample that shows no streak; one that does has 1
_CREST = 0.15  # of its opacity beyond the expected one that a sample earns, so that a run keeps to the middle
_PLAIN_SHARE, _PLAIN_MERIT = 0.38, ((2.0, 3.5), (2.0, 3.0))  # a wider window, in radii, needs more merit
_ASTRAY = 0.15  # of its merit, lost by a streak at the edge of the window


class Ridge(NamedTuple):
    shape: Shape
    merit: float  # the length over which the streak shows plainly, in radii
    share: float  # and that over the expected length


def boldness(own: Neighbour, others: Sequence[Neighbour], known: Fit) -> float:
    """How many times as opaque the middle of a fitted streak is as its disc makes it. Cameras sharpen and clip."""
    points = known.shape.at(np.linspace(-0.5, 0.5, 9))
    plate = read_plate(points, others).light
    towards = known.light - plate
    shown = ((own.read(points) - plate) * towards).sum() / ((towards**2).sum() + 1e-6)
    return min(max(float(shown) / _opacity(known.shape), _BOLDNESS[0]), _BOLDNESS[1])


def _opacity(shape: Shape) -> float:
    return shape.radius**2 / max(abs(shape.half), shape.radius) / math.hypot(shape.radius, 0.6 * shape.softness)


def find_ridge(
    own: Neighbour, others: Sequence[Neighbour], expected: Shape, light: Array, bold: float, window: float
) -> Ridge | None:
    """The best straight streak of this linear colour within about `window` of the expected one, if it is plain."""
    half, radius = abs(expected.half), expected.radius
    down = (1.3 * radius + expected.softness + 0.5) / _FLANK
    along = max(0.8 * radius, 2 * (1.2 * half + window) / _MOST_COLUMNS)
    columns, rows = (
        math.ceil((1.2 * half + window) / along),
        math.ceil((window + _SLANT * half / 2) / down) + 2 * _FLANK,
    )
    turn = expected.half / half
    grid = along * np.arange(-columns, columns + 1) + 1j * down * np.arange(-rows, rows + 1)[:, None]
    points = (expected.centre + turn * grid).ravel()
    views = own.read(points), read_plate(points, others).light
    seen, plate = ((view @ OPPONENT.T).reshape(*grid.shape, 3) for view in views)
    opacity = _opacity(expected) * min(bold, 1.0), _opacity(expected) * bold
    inside, sizes = own.picture.contains(points).reshape(grid.shape), (along, down, 2 * half + radius, window)
    merit, start, end = _best_run(seen, plate, inside, OPPONENT @ light, opacity, sizes)
    shape = expected._replace(centre=expected.centre + turn * (start + end) / 2, half=turn * (end - start) / 2, bend=0j)
    found = Ridge(shape, merit / radius, merit / (2 * half + radius))
    return found if found.share > _PLAIN_SHARE and found.merit > np.interp(window / radius, *_PLAIN_MERIT) else None


@inner
def _rise(image: Array, row: int, column: int, flank: int, color: Array) -> tuple[float, float, float]:
    """Of a sample over one flank: the ball's opacity, the share of the step that has another hue, and the contrast."""
    here, there = image[row, column], image[row + flank, column]
    step, towards = here[0] - there[0], color[0] - there[0]
    tint, ball = complex(here[1] - there[1], here[2] - there[2]), complex(color[1] - there[1], color[2] - there[2])
    squared = towards**2 + size(ball) ** 2 + 1e-6
    rise = (step * towards + (tint * ball.conjugate()).real) / squared
    # Stored chroma is too coarse for a thin streak, which may only brighten the hue that is behind it.
    brightened = complex(there[1], there[2]) * (_KEPT_HUE * step / (max(here[0], there[0]) + 1e-3))
    other = np.sqrt(squared_distance(tint.real, tint.imag, brightened, ball * max(rise, 0.0)))
    return rise, other / (np.hypot(step, size(tint)) + 1e-6), 0.5 * np.sqrt(squared / max(there[0], 0.015))


@inner
def _beyond(value: float, limits: tuple[float, float]) -> float:
    return max(value - limits[0], 0.0) / (limits[1] - limits[0])


@inner
def _merits(seen: Array, plate: Array, inside: Array, color: Array, opacity: tuple[float, float]) -> Array:
    """For each sample. A ridge that the background has too, such as a court's line, does not count.

    `opacity` is the least and the most that is expected.
    """
    rows, columns, _ = seen.shape
    merits = np.full((rows, columns), _ABSENT)
    for row in range(2 * _FLANK, rows - 2 * _FLANK):
        for column in range(columns):
            if not inside[row, column]:
                continue
            least = broad = before = hue = contrast = np.inf
            for flank in (-_FLANK, _FLANK):
                rise, other, own = _rise(seen, row, column, flank, color)
                least, hue, contrast = min(least, rise), min(hue, other), min(contrast, own)
                broad = min(broad, _rise(seen, row, column, 2 * flank, color)[0])
                before = min(before, _rise(plate, row, column, flank, color)[0])
            shown = (least - max(before, 0.0)) / opacity[0]
            limb = max(_beyond(max(least, broad) / opacity[1], _TOO_SOLID), _beyond(hue, _OTHER_HUE))
            present = max(min(shown, 1 - _CREST + _CREST * shown, 1 + _CREST - limb), 0.0)
            plain = 1 / (1 + (_NOISE / (opacity[1] * contrast)) ** 2)
            merits[row, column] = plain * (_ABSENT + (1 - _ABSENT) * present)
    return merits


@kernel
def _best_run(
    seen: Array,
    plate: Array,
    inside: Array,
    color: Array,
    opacity: tuple[float, float],
    sizes: tuple[float, float, float, float],
) -> tuple[float, complex, complex]:
    """The straight run with the most merit: that in pixels, and its ends from the middle of the grid.

    `sizes` are the grid's spacing along and across, the expected length, and the window.
    """
    along, down, length, window = sizes
    merits = _merits(seen, plate, inside, color, opacity)
    rows, columns = merits.shape
    best, start, end = 0.0, 0j, 0j
    slants, sums = min(int(_SLANT * length / down) + 1, 16), np.zeros(columns + 1)
    for slant in range(-slants, slants + 1):
        slope = _SLANT * slant / slants * along / down
        pitch = np.hypot(along, slope * down)
        for middle in range(2 * rows):
            origin = middle / 2 - slope * (columns // 2)
            for column in range(columns):
                y = min(max(origin + slope * column, 0.0), rows - 1.001)
                upper, lower = merits[int(y), column], merits[int(y) + 1, column]
                sums[column + 1] = sums[column] + pitch * (upper + (y - int(y)) * (lower - upper))
            first = 0
            for last in range(1, columns + 1):
                if sums[last] <= sums[first]:
                    first = last
                first = max(first, last - int(_LONGEST * length / pitch) - 1)
                if sums[last] - sums[first] > best:
                    a = complex((first - columns // 2) * along, (origin + slope * first - rows // 2) * down)
                    b = a + (last - 1 - first) * complex(along, slope * down)
                    astray = ((a + b).real ** 2 + (a + b).imag ** 2) / (4 * window**2) + (slant / slants) ** 2 / 2
                    merit = (sums[last] - sums[first]) * (1 - _ASTRAY * astray)
                    if merit > best:
                        best, start, end = merit, a, b
    return best, start, end
