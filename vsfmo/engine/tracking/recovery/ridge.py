"""Finding a known ball's streak among limbs, by its look in its own frame.

Against the background, an arm that has moved explains as much as a streak does. But a streak stands out from both of
its own flanks, towards the ball's colour, and only as far as a ball of that size and speed can.
"""

import math
from typing import NamedTuple

import numpy as np

from ...compiler.jit import inner
from ...fitting.crop import OPPONENT, converted, in_opponent
from ...fitting.fit import Fit
from ...fitting.shape import NO_SHAPE, SMOOTH, Shape, place_at
from ...maths.arrays import Doubles, Flags, Singles
from ...maths.numerics import size
from ...pixels.picture import squared_distance
from ...pixels.samples import Light, contains
from ...scene.frame_window import FrameWindow, nearest_others, read_frame
from ...scene.plate import read_plate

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
_PLAIN_SHARE, _PLAIN_MERIT, _WIDE = 0.38, 2.0, (2.0, 3.5)  # over that range of radii a window needs a merit more
_ASTRAY = 0.15  # of its merit, lost by a streak at the edge of the window


class Ridge(NamedTuple):
    shape: Shape
    merit: float  # the length over which the streak shows plainly, in radii
    share: float  # and that over the expected length


NO_RIDGE = Ridge(NO_SHAPE, 0.0, 0.0)


@inner
def boldness(frames: FrameWindow, step: int, known: Fit) -> float:
    """How many times as opaque the middle of a fitted streak is as its disc makes it. Cameras sharpen and clip."""
    points = np.empty(9, np.complex128)
    shown = 0.0
    squared = 1e-6
    for i in range(len(points)):
        points[i] = place_at(known.shape, i / 8 - 0.5)
    seen = read_frame(frames, step, points)
    plate = read_plate(frames, nearest_others(frames, step), points).light
    for i in range(len(points)):
        for channel, light in enumerate(known.light):
            towards = light - plate[i, channel]
            shown += (seen[i, channel] - plate[i, channel]) * towards
            squared += towards**2
    return min(max(shown / squared / _opacity(known.shape), _BOLDNESS[0]), _BOLDNESS[1])


@inner
def _opacity(shape: Shape) -> float:
    return shape.radius**2 / max(size(shape.half), shape.radius) / math.hypot(shape.radius, 0.6 * shape.softness)


@inner
def find_ridge(frames: FrameWindow, expected: Shape, light: Light, bold: float, window: float) -> Ridge:
    """The best straight streak of this linear colour within about `window` of the expected one, if it is plain."""
    half = size(expected.half)
    radius = expected.radius
    down = (1.3 * radius + expected.softness + 0.5) / _FLANK
    along = max(0.8 * radius, 2 * (1.2 * half + window) / _MOST_COLUMNS)
    columns = 2 * math.ceil((1.2 * half + window) / along) + 1
    rows = 2 * (math.ceil((window + _SLANT * half / 2) / down) + 2 * _FLANK) + 1
    turn = expected.half * (1 / half)
    points = np.empty(rows * columns, np.complex128)
    inside = np.empty((rows, columns), np.bool_)
    for i in range(len(points)):
        row, column = divmod(i, columns)
        points[i] = expected.centre + turn * complex(along * (column - columns // 2), down * (row - rows // 2))
        inside[row, column] = contains(frames.form, points[i], 0.0)
    seen = in_opponent(read_frame(frames, 0, points)).reshape(3, rows, columns)
    plate = in_opponent(read_plate(frames, nearest_others(frames, 0), points).light).reshape(3, rows, columns)
    opacity = _opacity(expected) * min(bold, 1.0), _opacity(expected) * bold
    merits = _merits(seen, plate, inside, converted(OPPONENT, light), opacity)
    merit, start, end = _best_run(merits, along, down, 2 * half + radius, window)
    centre = expected.centre + turn * (start + end) * 0.5
    turned = turn * (end - start) * 0.5
    found = Ridge(
        Shape(centre, turned, 0j, radius, expected.softness, SMOOTH), merit / radius, merit / (2 * half + radius)
    )
    plain = found.share > _PLAIN_SHARE and found.merit > _PLAIN_MERIT + min(_beyond(window / radius, _WIDE), 1.0)
    return found if plain else NO_RIDGE


@inner
def _rise(image: Singles, row: int, column: int, flank: int, color: Light) -> tuple[float, float, float]:
    """Of a sample over one flank: the ball's opacity, the share of the step that has another hue, and the contrast."""
    here = image[0, row, column], image[1, row, column], image[2, row, column]
    there = image[0, row + flank, column], image[1, row + flank, column], image[2, row + flank, column]
    step = here[0] - there[0]
    towards = color[0] - there[0]
    tint = complex(here[1] - there[1], here[2] - there[2])
    ball = complex(color[1] - there[1], color[2] - there[2])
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
def _merits(seen: Singles, plate: Singles, inside: Flags, color: Light, opacity: tuple[float, float]) -> Doubles:
    """For each sample. A ridge that the background has too, such as a court's line, does not count.

    `opacity` is the least and the most that is expected.
    """
    rows, columns = inside.shape
    merits = np.full((rows, columns), _ABSENT)
    for row in range(2 * _FLANK, rows - 2 * _FLANK):
        for column in range(columns):
            if not inside[row, column]:
                continue
            least = broad = before = hue = contrast = np.inf
            for flank in (-_FLANK, _FLANK):
                rise, other, own = _rise(seen, row, column, flank, color)
                least = min(least, rise)
                hue = min(hue, other)
                contrast = min(contrast, own)
                broad = min(broad, _rise(seen, row, column, 2 * flank, color)[0])
                before = min(before, _rise(plate, row, column, flank, color)[0])
            shown = (least - max(before, 0.0)) / opacity[0]
            limb = max(_beyond(max(least, broad) / opacity[1], _TOO_SOLID), _beyond(hue, _OTHER_HUE))
            present = max(min(shown, 1 - _CREST + _CREST * shown, 1 + _CREST - limb), 0.0)
            plain = 1 / (1 + (_NOISE / (opacity[1] * contrast)) ** 2)
            merits[row, column] = plain * (_ABSENT + (1 - _ABSENT) * present)
    return merits


@inner
def _best_run(
    merits: Doubles, along: float, down: float, length: float, window: float
) -> tuple[float, complex, complex]:
    """The straight run with the most merit: that in pixels, and its ends from the middle of the grid.

    `along` and `down` are the grid's spacing, and `length` is the expected one.
    """
    rows, columns = merits.shape
    best = 0.0
    start, end = 0j, 0j
    slants = min(int(_SLANT * length / down) + 1, 16)
    sums = np.zeros(columns + 1)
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
                        best = merit
                        start, end = a, b
    return best, start, end
