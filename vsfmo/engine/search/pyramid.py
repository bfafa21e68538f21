"""8-bit maps at halved sizes, and the peaks that stand out in them.

A map either has rows that are a multiple of twice LANES long, as a thumbnail has, or comes from `blank`.
"""

import numpy as np

from ..compiler.jit import inner
from ..compiler.lanes import LANES, above, everywhere, first_lane, larger, load
from ..compiler.memory import read_only
from ..maths.arrays import Bytes, Doubles

_CLUTTER_WEIGHT = 1.3  # a peak has to rise this many times above the mean around it


@inner
def mean_around(image: Bytes) -> Bytes:
    """Over 7x7 pixels, or as many of them as the image has."""
    rows, columns = image.shape
    out = np.zeros((rows, columns), np.uint8)
    sums = np.zeros(columns + 6, np.float32)
    for y in range(rows):
        top, bottom = max(y - 3, 0), min(y + 4, rows)
        inside = sums[3:]
        row = out[y]
        for x in range(columns):
            inside[x] = 0
        for v in range(top, bottom):
            for x in range(columns):
                inside[x] += image[v, x]
        for x in range(columns):
            total = sums[x] + sums[x + 1] + sums[x + 2] + sums[x + 3] + sums[x + 4] + sums[x + 5] + sums[x + 6]
            row[x] = total / np.float32((bottom - top) * (min(x + 4, columns) - max(x - 3, 0))) + np.float32(0.5)
    return read_only(out)


@inner
def strongest_peaks(image: Bytes, clutter: Bytes, floor: float, most: int) -> Doubles:
    """Rows of salience, y, x and clutter for the local maxima that stand out most, in falling order."""
    rows, columns = image.shape
    seeds = np.zeros((most + 1, 4))
    count = 0
    faintest = everywhere(int(min(floor, 255.0)))
    for y in range(rows):
        upper, lower = max(y - 1, 0) * columns, min(y + 1, rows - 1) * columns
        cells = min(y // 4, len(clutter) - 1)
        for start in range(0, columns, LANES):
            own = load(image, y * columns + start)
            left = above(own, faintest)
            if left == 0:
                continue
            left &= ~above(larger(load(image, upper + start), load(image, lower + start)), own)
            while left:
                x = start + first_lane(left)
                left &= left - 1
                if x >= columns:
                    break
                nearby = clutter[cells, min(x >> 2, clutter.shape[1] - 1)]
                salience = image[y, x] / (floor + _CLUTTER_WEIGHT * nearby)
                if salience <= max(seeds[most - 1, 0], 1.0):
                    continue
                highest = image[y, x]
                for v in range(max(y - 1, 0), min(y + 2, rows)):
                    for u in range(max(x - 1, 0), min(x + 2, columns)):
                        highest = max(highest, image[v, u])
                if highest > image[y, x]:
                    continue
                place = count
                while place > 0 and seeds[place - 1, 0] < salience:
                    for k in range(4):
                        seeds[place, k] = seeds[place - 1, k]
                    place -= 1
                seeds[place, 0], seeds[place, 1], seeds[place, 2], seeds[place, 3] = salience, y, x, nearby
                count = min(count + 1, most)
    return seeds[:count]
