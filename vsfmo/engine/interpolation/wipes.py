"""Telling a replay wipe from play. It crosses the picture in a few frames, and is better held than torn."""

from collections.abc import Sequence

import cv2
import numpy as np

from ..compiler.jit import inner, kernel
from ..maths.affine import Affine
from ..maths.arrays import Array, Bytes, Doubles, Points
from ..maths.numerics import clamped, size
from .regions import change_between

_COVERED = 24  # codes by which a cell changes when a graphic comes over it
_NARROWEST = 0.02  # of the picture: what a wipe covers in a frame, which is more than a pole's width
_ACROSS = 0.85  # of the picture's rows or columns have to have its edge on one smooth line
_OFF_LINE = 1.5  # cells
_INSET = 2  # cells of the picture's border, which a pan leaves without a match
_SHORTEST = 0.15  # of the shorter side: an edge across a corner. A smaller corner fades in.
_PROBES = (-3.0, -1.2, 1.2, 3.0)  # cells from such an edge
_ALONG, _SPARED = 40, 4  # places along it, and how many of those at each end do not count
_SOLID, _MOST_ENDS = 0.8, 8  # the share of those that has to agree; and ends on one border
_PARALLEL = 0.05  # radians
# For a graphic of any shape: codes of expected error, and the share of the picture that has them.
_UNEXPLAINED, _MOST_OF_IT = 9.0, 0.3


def is_wipe(cells: Sequence[Array | None], maps: Sequence[Affine], middle: Array) -> bool:
    """Between the middle two of four frames, with this change. `maps` lead from the second one's cells to each."""

    def change(earlier: int) -> Array | None:
        first, second = cells[earlier : earlier + 2]
        motion = maps[earlier].inverse().then(maps[earlier + 1])
        return None if first is None or second is None else _covered(change_between(first, second, motion))

    own = _covered(middle)
    if _spans(own):
        return True
    # An arm can cut off a corner too, but does not go on with the same straight edge.
    slants = slant_table(own)
    beside = [one for earlier in (0, 2) if len(slants) and (one := change(earlier)) is not None]
    return any(_spans(one) or (np.abs((slants[:, None] / slant_table(one)).imag) < _PARALLEL).any() for one in beside)


def _covered(change: Array) -> Array:
    """The camera's motion is that of the wipe once it has most of the picture, so the band shows either way."""
    return (change > _COVERED).view(np.uint8)


def _spans(changed: Array) -> bool:
    """Whether a solid band with a straight or gently curved edge has changed from side to side."""
    enough = cv2.countNonZero(changed) >= _NARROWEST * _ACROSS * changed.size
    return enough and (_band(changed) or _band(cv2.transpose(changed)))


@kernel
def slant_table(changed: Bytes) -> Points:
    """The directions of the straight edges from border to border that have a solid change on one side alone."""
    within = changed[_INSET:-_INSET, _INSET:-_INSET]
    ends, starts = np.empty(4 * _MOST_ENDS, np.complex128), np.zeros(5, np.int64)
    for border in range(4 if within.size else 0):
        last = (within.shape[border // 2] - 1) * (border % 2)
        own = _run_ends(within[last] if border < 2 else within[:, last])
        for k, place in enumerate(own):
            ends[starts[border] + k] = complex(place, last) if border < 2 else complex(last, place)
        starts[border + 1] = starts[border] + len(own)
    found, count = np.empty(len(ends) ** 2, np.complex128), 0
    for border in range(3):
        for start in ends[starts[border] : starts[border + 1]]:
            for end in ends[starts[border + 1] : starts[4]]:
                if size(end - start) >= _SHORTEST * min(changed.shape) and _is_edge(within, start, end):
                    found[count], count = (end - start) * (1 / size(end - start)), count + 1
    return found[:count]


@inner
def _is_edge(changed: Bytes, start: complex, end: complex) -> bool:
    shares, aside = np.zeros(len(_PROBES)), 1j * (end - start) * (1 / size(end - start))
    for probe, distance in enumerate(_PROBES):
        for k in range(_SPARED, _ALONG - _SPARED):
            place = start + (end - start) * (k / (_ALONG - 1)) + aside * distance
            y, x = clamped(place.imag, 0.0, len(changed) - 1.0), clamped(place.real, 0.0, changed.shape[1] - 1.0)
            shares[probe] += changed[round(y), round(x)] / (_ALONG - 2 * _SPARED)
    a, b, c, d = shares
    return bool((min(a, b) > _SOLID and c < 1 - _SOLID) or (min(c, d) > _SOLID and b < 1 - _SOLID))


@inner
def _run_ends(line: Bytes) -> Doubles:
    """Of the runs of changed cells that are wide or go round a corner, unless the line is all astir."""
    ends, count, runs, start = np.empty(len(line)), 0, 0, 0
    for end in range(len(line) + 1):
        if end < len(line) and line[end]:
            continue
        if end > start and (end - start > _PROBES[-1] or start == 0 or end == len(line)):
            runs += 1
            for place in (start, end):
                if 0 < place < len(line):
                    ends[count], count = place - 0.5, count + 1
        start = end + 1
    return ends[: count if 2 * runs <= _MOST_ENDS else 0]


def _band(changed: Array) -> bool:
    rows, columns = changed.shape
    solid = cv2.erode(changed, np.ones((1, max(round(_NARROWEST * columns), 3)), np.uint8), borderValue=0)
    own = np.flatnonzero(solid.any(axis=1))
    if len(own) < _ACROSS * rows:
        return False
    for side in (solid[own], solid[own, ::-1]):
        edge, near = side.argmax(axis=1), np.ones(len(own), bool)
        for _ in range(4):
            off = np.abs(np.polynomial.Polynomial.fit(own[near], edge[near], 2)(own) - edge)
            near = off <= max(_OFF_LINE, float(np.quantile(off, 0.75)))
        # A change that runs to the picture's edge, as in a flash, has no edge of its own there.
        if np.count_nonzero((off < _OFF_LINE) & (edge > _NARROWEST * columns + 3)) > (2 * _ACROSS - 1) * rows:
            return True
    return False


def mostly_unexplained(trouble: Array, cells: int) -> bool:
    """Of a picture with so many cells."""
    return bool(np.count_nonzero(trouble > _UNEXPLAINED) > _MOST_OF_IT * cells)
