"""Spots: patches of the frame itself that differ from their surroundings on all sides, where something moves.

The difference from other frames shows only the rim of a slow ball, and merges a ball with the player behind it.
"""

import numpy as np

from ..model.jit import Array, inner, read_only
from ..model.lanes import LANES, above, blank, everywhere, gap, halved, larger, load, plus, smaller, store
from . import boxes as b
from .pyramid import mean_around, strongest_peaks

_QUOTAS = (8, 8, 7, 5, 3, 2)  # spots at each level
MAX_SPOTS = sum(_QUOTAS)
_FLOOR = 7.0  # codes; the faintest spot
_RING = 3  # pixels of a level from a spot to its surroundings
_RING_X, _RING_Y = (3, 2, 0, -2, -3, -2, 0, 2), (0, 2, 3, 2, 0, -2, -3, -2)
_RADIUS = 1.8  # pixels of a level: the middle of the sizes that such a ring picks out
_RUN = 256  # pixels of a row that are passed over together where nothing moves


@inner
def find_spots(sketch: Array, change: Array, gain: float, found: Array) -> int:
    """Fill in rows of boxes, and return how many. `gain` above 1 admits fainter spots."""
    luma, blue, red, count = sketch[0], sketch[1], sketch[2], 0
    for level, quota in enumerate(_QUOTAS):
        if min(luma.shape[0], luma.shape[1]) <= 2 * _RING:
            break
        contrast = _contrast(luma, blue, red, change, _FLOOR / gain)
        peaks = strongest_peaks(contrast, mean_around(halved(halved(contrast))), _FLOOR / gain, 2 * quota)
        first = count
        for salience, y, x, clutter in peaks:
            box = found[count]
            box[:] = 0
            _place(contrast, int(y), int(x), 2.0**level, box)
            box[b.SALIENCE], box[b.LEVEL], box[b.CLUTTER] = salience, level, clutter
            apart = np.inf
            for other in found[first:count]:
                apart = min(apart, np.hypot(other[b.X] - box[b.X], other[b.Y] - box[b.Y]))
            count += apart > box[b.RADIUS]
            if count == first + quota:
                break
        luma, blue, red, change = halved(luma), halved(blue), halved(red), halved(change)
    return count


@inner
def _contrast(luma: Array, blue: Array, red: Array, change: Array, floor: float) -> Array:
    """How far each pixel's colour is from the ring around it. One direction may match, as where a foot touches.

    A pixel counts for at most twice the change on it.
    """
    rows, columns = luma.shape
    out, still = blank(rows, columns), everywhere(int(min(floor / 2, 255.0)))
    for y in range(_RING, rows - _RING):
        for start in range(_RING, columns - _RING, _RUN):
            first = y * columns + max(min(start, columns - _RING - _RUN), _RING)
            last, moved = first + max(min(_RUN, columns - 2 * _RING) - LANES, 0), everywhere(0)
            for at in range(first, last + LANES, LANES):
                moved = larger(moved, load(change, min(at, last)))
            if not above(moved, still):
                continue
            for place in range(first, last + LANES, LANES):
                at = min(place, last)
                least, own = load(change, at), (load(luma, at), load(blue, at), load(red, at))
                if above(least, everywhere(0)):
                    least, beside = plus(least, least), everywhere(255)
                    for k in range(len(_RING_X) + 1):
                        there = at + _RING_Y[k % 8] * columns + _RING_X[k % 8]
                        tint = larger(gap(own[1], load(blue, there)), gap(own[2], load(red, there)))
                        apart = larger(gap(own[0], load(luma, there)), plus(tint, tint))
                        least, beside = smaller(least, larger(apart, beside)), apart
                    store(out, at, least)
        store(out, (y + 1) * columns - _RING, everywhere(0))  # a row that is shorter than LANES has run over
    return read_only(out)


@inner
def _place(contrast: Array, y: int, x: int, scale: float, box: Array) -> None:
    total = mean_x = mean_y = 0.0
    for v in range(y - 1, y + 2):
        for u in range(x - 1, x + 2):
            weight = float(contrast[v, u]) ** 2
            total += weight
            mean_x += weight * u
            mean_y += weight * v
    box[b.X] = (mean_x / total + 0.5) * scale - 0.5
    box[b.Y] = (mean_y / total + 0.5) * scale - 0.5
    box[b.RADIUS] = _RADIUS * scale
    box[b.PEAK] = contrast[y, x]
