"""Telling a replay wipe from play. It crosses the picture in a few frames, and is better held than torn."""

from collections.abc import Sequence
from itertools import combinations, product

import cv2
import numpy as np

from ..maths.affine import Affine
from ..maths.arrays import Array, Bytes, Doubles, Points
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
    slants = _slants(own)
    beside = [one for earlier in (0, 2) if len(slants) and (one := change(earlier)) is not None]
    return any(_spans(one) or (np.abs((slants[:, None] / _slants(one)).imag) < _PARALLEL).any() for one in beside)


def _covered(change: Array) -> Array:
    """The camera's motion is that of the wipe once it has most of the picture, so the band shows either way."""
    return (change > _COVERED).view(np.uint8)


def _spans(changed: Array) -> bool:
    """Whether a solid band with a straight or gently curved edge has changed from side to side."""
    enough = cv2.countNonZero(changed) >= _NARROWEST * _ACROSS * changed.size
    return enough and (_band(changed) or _band(cv2.transpose(changed)))


def _slants(changed: Bytes) -> Points:
    """The directions of the straight edges from border to border that have a solid change on one side alone."""
    within = changed[_INSET:-_INSET, _INSET:-_INSET]
    if not within.size:
        return np.empty(0, complex)
    rows, columns = within.shape
    borders = [_run_ends(within[y]) + 1j * y for y in (0, rows - 1)]
    borders += [x + 1j * _run_ends(within[:, x]) for x in (0, columns - 1)]
    pairs = (pair for first, second in combinations(borders, 2) for pair in product(first, second))
    edges = (pair for pair in pairs if abs(pair[1] - pair[0]) >= _SHORTEST * min(changed.shape))
    return np.array([(end - start) / abs(end - start) for start, end in edges if _is_edge(within, start, end)], complex)


def _is_edge(changed: Bytes, start: complex, end: complex) -> bool:
    along = np.linspace(start, end, _ALONG)[_SPARED:-_SPARED]
    places = np.add.outer(np.multiply(_PROBES, 1j * (end - start) / abs(end - start)), along)
    rows, columns = (
        np.rint(own).astype(int).clip(0, n - 1) for own, n in zip((places.imag, places.real), changed.shape)
    )
    a, b, c, d = changed[rows, columns].mean(axis=1)
    return bool((min(a, b) > _SOLID and c < 1 - _SOLID) or (min(c, d) > _SOLID and b < 1 - _SOLID))


def _run_ends(line: Bytes) -> Doubles:
    """Of the runs of changed cells that are wide or go round a corner, unless the line is all astir."""
    runs = np.flatnonzero(np.diff(line, prepend=0, append=0)).reshape(-1, 2)
    ends = runs[(np.ptp(runs, axis=1) > _PROBES[-1]) | (runs[:, 0] == 0) | (runs[:, 1] == len(line))].ravel()
    return np.asarray(ends[(ends > 0) & (ends < len(line)) & (len(ends) <= _MOST_ENDS)] - 0.5)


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
