"""Boxes: rows that frame what may be a streak. Positions and lengths are in thumbnail pixels."""

import numpy as np

from ..compiler.jit import brief, inner
from ..maths.arrays import Doubles, Integers, Singles
from ..maths.numerics import largest, place_of_largest

X, Y, ANGLE, LENGTH, RADIUS, BEND, PEAK, SALIENCE, LEVEL, STROKE, AREA_RATIO, CLUTTER = range(12)
COLUMNS = 12
type BoxRow = Doubles
type BoxRows = Doubles

# What a network says of a box: log odds of a ball and of its being held, and how to frame it better. Shifts are
# shares of the view. A streak has no front or back, so its half is told as a complex number with the angle doubled.
ODDS, HELD, SHIFT_ALONG, SHIFT_ACROSS, LOG_RADIUS, HALF_REAL, HALF_IMAGINARY = range(7)
OUTPUTS = 7

_SMALLEST = 0.8  # radius: the thumbnail's own blur
_KEEPS_BEND = 0.3  # radians that a box may be turned by


@brief
def view_size(box: BoxRow) -> tuple[float, float]:
    """How far the close view reaches along the box and across it."""
    return 0.625 * box[LENGTH] + 3 * box[RADIUS] + 1.5, 3.2 * box[RADIUS] + 2 + 0.6 * abs(box[BEND])


@inner
def reframe(box: BoxRow, said: Singles) -> None:
    """Move a box to where a network says that the streak is."""
    along, across = view_size(box)
    shift = complex(said[SHIFT_ALONG] * along, said[SHIFT_ACROSS] * across) * np.exp(1j * box[ANGLE])
    half = complex(said[HALF_REAL] * along, said[HALF_IMAGINARY] * 2 * across)
    turn = np.arctan2(half.imag, half.real) / 2
    box[X] += shift.real
    box[Y] += shift.imag
    box[ANGLE] += turn
    box[LENGTH] = 2 * abs(half)
    box[RADIUS] = max(box[RADIUS] * np.exp(min(said[LOG_RADIUS], 1.0)), _SMALLEST)
    box[BEND] *= abs(turn) < _KEEPS_BEND


@inner
def distinct(boxes: BoxRows, odds: Doubles, least: float, most: int, overlap: float) -> Integers:
    """Indices of the best boxes above `least`, without any that lies on a better one, within `overlap` radii."""
    chosen = np.empty(most, np.int64)
    count = 0
    left = odds.copy()
    while count < most and largest(left) > least:
        best = chosen[count] = place_of_largest(left)
        count += 1
        left[best] = -np.inf
        for other in range(len(boxes)):
            if left[other] > least and _apart(boxes[best], boxes[other]) < overlap:
                left[other] = -np.inf
    return chosen[:count]


@inner
def _apart(first: Doubles, second: Doubles) -> float:
    """In radii: from the shorter one's centre to the longer one's path, plus what they differ in size."""
    long, short = (first, second) if first[LENGTH] > second[LENGTH] else (second, first)
    offset = complex(short[X] - long[X], short[Y] - long[Y]) * np.exp(-1j * long[ANGLE])
    beyond = max(abs(offset.real) - 0.4 * long[LENGTH], 0.0)
    unlike = 0.5 * abs(np.log(first[RADIUS] / second[RADIUS])) + 0.3 * abs(offset.real) / (long[LENGTH] / 2 + 1)
    return np.hypot(beyond, offset.imag) / max(first[RADIUS], second[RADIUS]) + unlike
