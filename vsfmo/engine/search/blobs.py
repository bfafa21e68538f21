"""Loose candidates: every peak of the difference, at every scale, cut out at half its own height."""

import numpy as np

from ..model.jit import Array, inner, kernel
from .stroke_test import measure_stroke

# Columns of a blob. Positions and lengths are in sketch pixels.
X, Y, ANGLE, LENGTH, RADIUS, BEND, PEAK, SALIENCE, LEVEL, STROKE, AREA_RATIO, CLUTTER = range(12)
COLUMNS = 12

MAX_BLOBS = 72  # a frame, the most salient first: the cap that keeps confetti and noise affordable
_MAX_SEEDS = 100  # a level
_MAX_AREA = 900  # pixels of a level; anything larger belongs to a coarser one
_MAX_RADIUS = 6.0  # likewise
_FLOORS = (6.0, 4.0, 3.0, 3.0, 3.0, 3.0)  # the faintest peak at each level, in codes; coarser levels have less noise
_MIN_SIDE = 5  # pixels; no level is smaller
_CUT = 0.42  # of the peak: about where a blurred streak ends
_CLUTTER_WEIGHT = 1.3  # a peak has to rise this many times above the mean change around it


def find_blobs(magnitude: Array, *, gain: float = 1.0) -> tuple[Array, tuple[Array, ...]]:
    """At most MAX_BLOBS rows of COLUMNS, and the finest levels of the pyramid. `gain` above 1 admits fainter peaks."""
    blobs, levels = _find_at_all_levels(magnitude, gain)
    return blobs[np.argsort(-blobs[:, SALIENCE], kind="stable")[:MAX_BLOBS]], levels


@kernel
def _find_at_all_levels(magnitude: Array, gain: float) -> tuple[Array, tuple[Array, ...]]:
    """One kernel, since twenty short calls into OpenCV would each have to wait for the GIL."""
    first = _halved(magnitude)
    second = _halved(first)
    third = _halved(second)
    fourth = _halved(third)
    found, count = np.empty((len(_FLOORS) * _MAX_SEEDS, COLUMNS)), 0
    image, middle, coarse = magnitude, first, second
    for level in range(len(_FLOORS)):
        if min(image.shape[0], image.shape[1]) >= _MIN_SIDE:
            count += _find_at_level(
                image, _mean_around(coarse), level, _FLOORS[level] / gain, found[:count], found[count:]
            )
        image, middle, coarse = middle, coarse, _halved(coarse)
    return found[:count], (magnitude, first, second, third, fourth)


@inner
def _halved(image: Array) -> Array:
    out = np.zeros((max(image.shape[0] // 2, 1), max(image.shape[1] // 2, 1)), np.uint8)
    for y in range(image.shape[0] // 2):
        upper, lower, row = image[2 * y], image[2 * y + 1], out[y]
        for x in range(image.shape[1] // 2):
            row[x] = (np.uint16(upper[2 * x]) + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1] + 2) >> 2
    return out


@inner
def _mean_around(image: Array) -> Array:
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
    return out


@inner
def _find_at_level(image: Array, clutter: Array, level: int, floor: float, finer: Array, found: Array) -> int:
    rows, columns = image.shape
    seeds, seed_count = _strongest_peaks(image, clutter, floor)
    owner = np.zeros((rows, columns), np.uint8)
    region = np.empty((_MAX_AREA + 8, 2), np.int64)
    count = 0
    for seed in range(seed_count):
        y, x = int(seeds[seed, 1]), int(seeds[seed, 2])
        if owner[y, x]:
            continue
        cut = _CUT * image[y, x] + 0.3 * seeds[seed, 3]
        region[0, 0], region[0, 1], owner[y, x] = y, x, seed + 1
        size, done = 1, 0
        while done < size < _MAX_AREA:
            for v in range(max(region[done, 0] - 1, 0), min(region[done, 0] + 2, rows)):
                for u in range(max(region[done, 1] - 1, 0), min(region[done, 1] + 2, columns)):
                    if owner[v, u] != seed + 1 and image[v, u] >= cut:
                        region[size, 0], region[size, 1], owner[v, u] = v, u, seed + 1
                        size += 1
            done += 1
        # A speck at a coarse level is a finer level's blob.
        if size >= _MAX_AREA or (level > 0 and size < 5):
            continue
        blob = found[count]
        blob[PEAK], blob[SALIENCE], blob[LEVEL], blob[CLUTTER] = image[y, x], seeds[seed, 0], level, seeds[seed, 3]
        if _describe(image, region[:size], 2.0**level, blob) and not _merge_with_finer(finer, blob):
            count += 1
    return count


@inner
def _strongest_peaks(image: Array, clutter: Array, floor: float) -> tuple[Array, int]:
    """Rows of salience, y, x and clutter for the local maxima that stand out most, in falling order."""
    rows, columns = image.shape
    seeds = np.zeros((_MAX_SEEDS + 1, 4))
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
                if salience <= max(seeds[_MAX_SEEDS - 1, 0], 1.0):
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
                count = min(count + 1, _MAX_SEEDS)
    return seeds, count


@inner
def _describe(image: Array, region: Array, scale: float, blob: Array) -> bool:
    """Fill in the blob's geometry from the moments of its region. False when it is too thick for this level."""
    total = mx = my = mxx = mxy = myy = 0.0
    top, bottom, left, right = image.shape[0], 0, image.shape[1], 0
    for i in range(len(region)):
        y, x = region[i, 0], region[i, 1]
        weight = float(image[y, x])
        total, mx, my = total + weight, mx + weight * x, my + weight * y
        mxx, mxy, myy = mxx + weight * x * x, mxy + weight * x * y, myy + weight * y * y
        top, bottom, left, right = min(top, y), max(bottom, y), min(left, x), max(right, x)
    mx, my = mx / total, my / total
    mxx, mxy, myy = mxx / total - mx * mx, mxy / total - mx * my, myy / total - my * my
    angle = 0.5 * np.arctan2(2 * mxy, mxx - myy)
    gap = np.hypot(mxx - myy, 2 * mxy)
    along, across = (mxx + myy + gap) / 2, (mxx + myy - gap) / 2
    # A disc swept over a length L has the variance L^2/12 + r^2/4 along its path and r^2/4 across it.
    length = np.sqrt(12 * gap)
    mask = np.zeros((bottom - top + 3, right - left + 3), np.uint8)
    bow = bow_norm = 0.0
    for i in range(len(region)):
        y, x = region[i, 0], region[i, 1]
        mask[y - top + 1, x - left + 1] = 1
        outward = ((x - mx) * np.cos(angle) + (y - my) * np.sin(angle)) ** 2 - along
        bow += image[y, x] * outward * ((y - my) * np.cos(angle) - (x - mx) * np.sin(angle))
        bow_norm += image[y, x] * outward**2
    bow /= bow_norm + total
    radius = 2.2 * np.sqrt(max(across - bow * bow * bow_norm / total, 0.0) + 0.08)
    if radius > 1.5 * _MAX_RADIUS:
        return False
    thickness, _, single, area_ratio = measure_stroke(mask)
    blob[X], blob[Y] = (mx + 0.5) * scale - 0.5, (my + 0.5) * scale - 0.5
    blob[ANGLE], blob[LENGTH], blob[RADIUS] = angle, length * scale, min(radius, 1.5 * thickness + 0.5) * scale
    blob[BEND], blob[STROKE], blob[AREA_RATIO] = bow * gap * 3 * scale, single, area_ratio
    return thickness <= _MAX_RADIUS


@inner
def _merge_with_finer(finer: Array, blob: Array) -> bool:
    """Whether a finer level has found this blob already. If so, it keeps the higher salience."""
    slack = 2.0 ** blob[LEVEL]
    for other in finer:
        apart = np.hypot(other[X] - blob[X], other[Y] - blob[Y])
        same_length = abs(other[LENGTH] - blob[LENGTH]) < 0.2 * blob[LENGTH] + 2 * slack
        if apart < 0.1 * blob[LENGTH] + slack and same_length and other[RADIUS] > 0.7 * blob[RADIUS] - 0.3 * slack:
            other[SALIENCE] = max(other[SALIENCE], blob[SALIENCE])
            return True
    return False
