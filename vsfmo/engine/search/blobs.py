"""Blobs: every peak of the difference, at every scale, cut out at half its own height."""

import numpy as np

from ..compiler.jit import inner
from ..maths.arrays import Bytes, Doubles, Integers
from ..pixels.byte_images import halved
from .boxes import ANGLE, AREA_RATIO, BEND, CLUTTER, COLUMNS, LENGTH, LEVEL, PEAK, RADIUS, SALIENCE, STROKE, X, Y
from .pyramid import mean_around, strongest_peaks
from .stroke_test import measure_stroke

MAX_BLOBS = 70  # a frame, the most salient first: the cap that keeps confetti and noise affordable
# The last few are kept for coarse levels. A long, faint streak would lose to the specks of a net or a crowd.
_RESERVED, _COARSE = 6, 3
_MAX_SEEDS = 100  # a level
_MAX_AREA = 900  # pixels of a level; anything larger belongs to a coarser one
_MAX_RADIUS = 6.0  # likewise
_FLOORS = (6.0, 4.0, 3.0, 3.0, 3.0, 3.0)  # the faintest peak at each level, in codes; coarser levels have less noise
_MIN_SIDE = 5  # pixels; no level is smaller
_CUT = 0.42  # of the peak: about where a blurred streak ends


@inner
def find_blobs(magnitude: Bytes, gain: float, chosen: Doubles) -> int:
    """Fill in rows of boxes, and return how many. `gain` above 1 admits fainter peaks."""
    found = np.empty((len(_FLOORS) * _MAX_SEEDS, COLUMNS))
    count = 0
    image = magnitude
    middle = halved(magnitude)
    for level, floor in enumerate(_FLOORS):
        coarse = halved(middle)
        if min(image.shape[0], image.shape[1]) >= _MIN_SIDE:
            count += _find_at_level(image, mean_around(coarse), level, floor / gain, found[:count], found[count:])
        image = middle
        middle = coarse
    for index in range(min(count, MAX_BLOBS)):
        best = _most_salient(found[:count], _COARSE if index >= MAX_BLOBS - _RESERVED else 0)
        for column in range(COLUMNS):
            chosen[index, column] = found[best, column]
        found[best, SALIENCE] = 0
    return min(count, MAX_BLOBS)


@inner
def _most_salient(found: Doubles, least_level: int) -> int:
    """Of those from `least_level` up, if any is left."""
    best = 0
    most = 0.0
    for index, blob in enumerate(found):
        salience = blob[SALIENCE] * (1.0 if blob[LEVEL] >= least_level else 1e-3)
        if salience > most:
            best = index
            most = salience
    return best


@inner
def _find_at_level(image: Bytes, clutter: Bytes, level: int, floor: float, finer: Doubles, found: Doubles) -> int:
    rows, columns = image.shape
    seeds = strongest_peaks(image, clutter, floor, _MAX_SEEDS)
    owner = np.zeros((rows, columns), np.uint8)
    region = np.empty((_MAX_AREA + 8, 2), np.int64)
    count = 0
    for seed in range(len(seeds)):
        y, x = int(seeds[seed, 1]), int(seeds[seed, 2])
        if owner[y, x]:
            continue
        cut = _CUT * image[y, x] + 0.3 * seeds[seed, 3]
        region[0, 0], region[0, 1] = y, x
        owner[y, x] = seed + 1
        size = 1
        done = 0
        while done < size < _MAX_AREA:
            for v in range(max(region[done, 0] - 1, 0), min(region[done, 0] + 2, rows)):
                for u in range(max(region[done, 1] - 1, 0), min(region[done, 1] + 2, columns)):
                    if owner[v, u] != seed + 1 and image[v, u] >= cut:
                        region[size, 0], region[size, 1] = v, u
                        owner[v, u] = seed + 1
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
def _describe(image: Bytes, region: Integers, scale: float, blob: Doubles) -> bool:
    """Fill in the blob's geometry from the moments of its region. False when it is too thick for this level."""
    total = mx = my = mxx = mxy = myy = 0.0
    top, bottom, left, right = image.shape[0], 0, image.shape[1], 0
    for i in range(len(region)):
        y, x = region[i, 0], region[i, 1]
        weight = float(image[y, x])
        total += weight
        mx += weight * x
        my += weight * y
        mxx += weight * x * x
        mxy += weight * x * y
        myy += weight * y * y
        top, bottom, left, right = min(top, y), max(bottom, y), min(left, x), max(right, x)
    mx /= total
    my /= total
    mxx = mxx / total - mx * mx
    mxy = mxy / total - mx * my
    myy = myy / total - my * my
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
def _merge_with_finer(finer: Doubles, blob: Doubles) -> bool:
    """Whether a finer level has found this blob already. If so, it keeps the higher salience."""
    slack = 2.0 ** blob[LEVEL]
    for other in finer:
        apart = np.hypot(other[X] - blob[X], other[Y] - blob[Y])
        same_length = abs(other[LENGTH] - blob[LENGTH]) < 0.2 * blob[LENGTH] + 2 * slack
        if apart < 0.1 * blob[LENGTH] + slack and same_length and other[RADIUS] > 0.7 * blob[RADIUS] - 0.3 * slack:
            other[SALIENCE] = max(other[SALIENCE], blob[SALIENCE])
            return True
    return False
