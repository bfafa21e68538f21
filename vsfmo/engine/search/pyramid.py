"""8-bit maps at halved sizes, and the peaks that stand out in them."""

import numpy as np

from ..model.jit import Array, inner, read_only

_CLUTTER_WEIGHT = 1.3  # a peak has to rise this many times above the mean around it


@inner
def halved(image: Array) -> Array:
    out = np.zeros((max(image.shape[0] // 2, 1), max(image.shape[1] // 2, 1)), np.uint8)
    for y in range(image.shape[0] // 2):
        upper, lower, row = image[2 * y], image[2 * y + 1], out[y]
        for x in range(image.shape[1] // 2):
            row[x] = (np.uint16(upper[2 * x]) + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1] + 2) >> 2
    return read_only(out)


@inner
def mean_around(image: Array) -> Array:
    """Over 7x7 pixels, or as many of them as the image has."""
    rows, columns = image.shape
    out, sums = np.zeros((rows, columns), np.uint8), np.zeros(columns + 6, np.float32)
    for y in range(rows):
        top, bottom, inside, row = max(y - 3, 0), min(y + 4, rows), sums[3:], out[y]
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
def strongest_peaks(image: Array, clutter: Array, floor: float, most: int) -> Array:
    """Rows of salience, y, x and clutter for the local maxima that stand out most, in falling order."""
    rows, columns = image.shape
    seeds = np.zeros((most + 1, 4))
    count = 0
    for y in range(rows):
        row, around = image[y], clutter[min(y // 4, clutter.shape[0] - 1)]
        for start in range(0, columns, 64):
            part, top = row[start : start + 64], np.uint8(0)
            for x in range(len(part)):
                top = max(top, part[x])
            if top <= floor:
                continue
            for x in range(start, start + len(part)):
                if row[x] <= floor:
                    continue
                nearby = around[min(x >> 2, len(around) - 1)]
                salience = row[x] / (floor + _CLUTTER_WEIGHT * nearby)
                if salience <= max(seeds[most - 1, 0], 1.0):
                    continue
                highest = row[x]
                for v in range(max(y - 1, 0), min(y + 2, rows)):
                    for u in range(max(x - 1, 0), min(x + 2, columns)):
                        highest = max(highest, image[v, u])
                if highest > row[x]:
                    continue
                place = count
                while place > 0 and seeds[place - 1, 0] < salience:
                    for k in range(4):
                        seeds[place, k] = seeds[place - 1, k]
                    place -= 1
                seeds[place, 0], seeds[place, 1], seeds[place, 2], seeds[place, 3] = salience, y, x, nearby
                count = min(count + 1, most)
    return seeds[:count]
