"""Spots: patches of the frame itself that differ from their surroundings on all sides, where something moves.

The difference from other frames shows only the rim of a slow ball, and merges a ball with the player behind it.
"""

import numpy as np

from ..compiler.jit import inner
from ..compiler.lanes import LANES, above, everywhere, gap, larger, load, plus, smaller, store
from ..compiler.memory import read_only
from ..maths.arrays import Bytes, Doubles
from ..pixels.byte_images import blank, halved
from . import boxes as b
from .boxes import BoxRow
from .pyramid import mean_around, strongest_peaks

_QUOTAS = (8, 8, 7, 5, 3, 2)  # spots at each level
MAX_SPOTS = sum(_QUOTAS)
_FLOOR = 7.0  # codes; the faintest spot
_RING = 3  # pixels of a level from a spot to its surroundings
_RING_X, _RING_Y = (3, 2, 0, -2, -3, -2, 0, 2), (0, 2, 3, 2, 0, -2, -3, -2)
_RADIUS = 1.8  # pixels of a level: the middle of the sizes that such a ring picks out
_RUN = 256  # pixels of a row that are passed over together where nothing moves


@inner
def find_spots(thumbnail: Bytes, change: Bytes, gain: float, found: Doubles) -> int:
    """Fill in rows of boxes, and return how many. `gain` above 1 admits fainter spots."""
    luma, blue, red = thumbnail[0], thumbnail[1], thumbnail[2]
    count = 0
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
        luma = halved(luma)
        blue, red = halved(blue), halved(red)
        change = halved(change)
    return count


@inner
def _contrast(luma: Bytes, blue: Bytes, red: Bytes, change: Bytes, floor: float) -> Bytes:
    """How far each pixel's colour is from the ring around it. One direction may match, as where a foot touches.

    A pixel counts for at most twice the change on it.
    """
    rows, columns = luma.shape
    out = blank(rows, columns)
    still = everywhere(int(min(floor / 2, 255.0)))
    for y in range(_RING, rows - _RING):
        for start in range(_RING, columns - _RING, _RUN):
            first = y * columns + max(min(start, columns - _RING - _RUN), _RING)
            last = first + max(min(_RUN, columns - 2 * _RING) - LANES, 0)
            moved = everywhere(0)
            for at in range(first, last + LANES, LANES):
                moved = larger(moved, load(change, min(at, last)))
            if not above(moved, still):
                continue
            for place in range(first, last + LANES, LANES):
                at = min(place, last)
                least = load(change, at)
                own = load(luma, at), load(blue, at), load(red, at)
                if above(least, everywhere(0)):
                    least = plus(least, least)
                    beside = everywhere(255)
                    for k in range(len(_RING_X) + 1):
                        there = at + _RING_Y[k % 8] * columns + _RING_X[k % 8]
                        tint = larger(gap(own[1], load(blue, there)), gap(own[2], load(red, there)))
                        apart = larger(gap(own[0], load(luma, there)), plus(tint, tint))
                        least = smaller(least, larger(apart, beside))
                        beside = apart
                    store(out, at, least)
        store(out, (y + 1) * columns - _RING, everywhere(0))  # a row that is shorter than LANES has run over
    return read_only(out)


@inner
def _place(contrast: Bytes, y: int, x: int, scale: float, box: BoxRow) -> None:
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
