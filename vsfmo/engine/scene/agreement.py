"""How well two consecutive frames agree. While the camera is at rest, that is all that has to be measured."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner, kernel
from ..compiler.memory import read_only
from ..maths.arrays import Bytes, Doubles
from ..pixels.byte_images import halved
from .repeats import measure_change
from .thumbnail import BLACK, SPAN

# Lengths are in pixels of the thumbnail, and levels in 8-bit codes.
_THUMBNAIL = 640  # longest side at most; a hundred corners at this size place a frame to 0.1 px
_CELL = 16
_TEXTURE = 5.0  # mean squared gradient from which a cell says anything about motion
_FEWEST = 12  # such cells, to tell that the camera moves
_STILL_SHIFT = 0.045  # below this a cell counts as not moving
_STEADY_LEVELS = 0.6  # a smaller change of light is left alone
_CHANGED_LEVELS = 6.0  # mean difference of a cell that has changed


class Match(NamedTuple):
    """Of two registered thumbnails."""

    gain: float  # and offset, of the lighting
    offset: float
    still: float  # share of textured cells that have not moved
    unmatched: float  # share of textured cells that show something else
    changed: float  # share of all cells that differ
    error: float  # mean absolute difference, in levels
    jump: float  # change of mean brightness, in levels
    detail: float  # of the later one: the mean squared gradient along the axis that has more


class Pair(NamedTuple):
    previous: Bytes  # thumbnails
    current: Bytes
    scale: float  # of the thumbnail
    unmoved: Match
    change: tuple[float, float, float]  # for telling repeats


@kernel
def examine(previous: Bytes, current: Bytes, rows: int, columns: int) -> Pair:
    """Two thumbnails, whose pictures fill so many rows and columns."""
    before = previous[0]
    now = current[0]
    scale = 1.0
    while max(rows, columns) > _THUMBNAIL and min(rows, columns) >= 4 * _CELL:
        before = halved(before)
        now = halved(now)
        rows, columns = rows // 2, columns // 2
        scale /= 2
    before = _corner(before, rows, columns)
    now = _corner(now, rows, columns)
    return Pair(before, now, scale, match_of(before, now), measure_change(previous, current))


@inner
def _corner(image: Bytes, rows: int, columns: int) -> Bytes:
    out = np.empty((rows, columns), np.uint8)
    for y in range(rows):
        source = image[y]
        target = out[y]
        for x in range(columns):
            target[x] = source[x]
    return read_only(out)


@kernel
def match_of(previous: Bytes, current: Bytes) -> Match:
    cells = _cell_statistics(previous, current)
    gain, offset = _lighting(cells[0], cells[1])
    textured = still = unmatched = changed = error = jump = across = down = 0.0
    for before, after, difference, gradient, shift, likeness, upright in zip(
        cells[0], cells[1], cells[2], cells[3], cells[4], cells[5], cells[6]
    ):
        across, down = across + upright, down + gradient - upright
        own = max(difference, abs(gain * (before - BLACK) + offset - (after - BLACK)))
        changed += own > _CHANGED_LEVELS
        error += own
        jump = jump + after - before
        if gradient > _TEXTURE:
            textured += 1
            unmatched += likeness < 0.5
            still += shift < _STILL_SHIFT and likeness > 0.8
    count = cells.shape[1]
    still = still / textured if textured >= _FEWEST else 1.0
    unmatched /= max(textured, 1.0)
    detail = max(across, down) / count
    return Match(gain, offset / SPAN, still, unmatched, changed / count, error / count, abs(jump) / count, detail)


@inner
def _lighting(first: Doubles, second: Doubles) -> tuple[float, float]:
    """A robust line through the cells' mean levels, if most have changed one way. Bars and players fall off it."""
    before = np.empty(len(first))
    steps = np.empty(len(first))
    count = 0
    brighter = 0
    darker = 0
    for a, b in zip(first, second):
        before[count] = a - BLACK
        steps[count] = b - a
        count += max(a, b) > BLACK + 2
        brighter += b - a > _STEADY_LEVELS
        darker += a - b > _STEADY_LEVELS
    if count == 0 or 2 * max(brighter, darker) < count:
        return 1.0, 0.0
    gain, offset = 1.0, steps[np.argsort(steps[:count], kind="mergesort")[count // 2]]
    for _ in range(5):
        total = x = y = xx = xy = 0.0
        for a, step in zip(before[:count], steps):
            weight = 1 / (1 + (a + step - gain * a - offset) ** 2)
            total += weight
            x, y = x + weight * a, y + weight * (a + step)
            xx, xy = xx + weight * a * a, xy + weight * a * (a + step)
        prior = 4 * total  # holds the gain at 1 in a picture of one brightness
        gain = min(max((xy - x * y / total + prior) / (xx - x * x / total + prior), 0.4), 2.5)
        offset = (y - gain * x) / total
    return gain, offset


@inner
def _cell_statistics(first: Bytes, second: Bytes) -> Doubles:
    """Rows of: both means, deviation of the difference, texture, shift along the gradient, correlation, and the
    texture of upright edges.
    """
    down, across = (first.shape[0] - 2) // _CELL, (first.shape[1] - 2) // _CELL
    out = np.zeros((7, max(down * across, 1)))
    count = _CELL * _CELL / 4
    for cell in range(down * across):
        top, left = cell // across * _CELL + 1, cell % across * _CELL + 1
        sa = sb = saa = sbb = sab = gx = gy = gg = guu = gxd = gyd = np.float32(0)
        for y in range(top + 1, top + _CELL, 4):
            for x in range(left, left + _CELL):
                a, b = np.float32(first[y, x]), np.float32(second[y, x])
                u = np.float32(second[y, x + 1]) - np.float32(second[y, x - 1])
                v = np.float32(second[y + 1, x]) - np.float32(second[y - 1, x])
                sa += a
                sb += b
                saa += a * a
                sbb += b * b
                sab += a * b
                gx += u
                gy += v
                gg = gg + u * u + v * v
                guu += u * u
                gxd += u * (b - a)
                gyd += v * (b - a)
        mean_a = sa / count
        mean_b = sb / count
        var_a = saa / count - mean_a**2
        var_b = sbb / count - mean_b**2
        both = sab / count - mean_a * mean_b
        out[0, cell], out[1, cell] = mean_a, mean_b
        out[2, cell] = np.sqrt(abs(var_a + var_b - 2 * both))
        out[3, cell] = gg / (4 * count)
        out[4, cell] = 4 * np.hypot(gxd - gx * (mean_b - mean_a), gyd - gy * (mean_b - mean_a)) / (gg + 1)
        out[5, cell] = (both + 1) / np.sqrt((var_a + 1) * (var_b + 1))
        out[6, cell] = guu / (4 * count)
    return out
