"""Telling a replay wipe from play. It crosses the picture in a few frames, and is better held than torn."""

from collections.abc import Sequence
from itertools import chain, combinations, product

import cv2
import numpy as np

from ..model.affine import IDENTITY, Affine
from ..model.jit import Array
from .regions import cut, distance

_COVERED = 24  # codes by which a cell changes when a graphic comes over it
_NARROWEST = 0.02  # of the picture: what a wipe covers in a frame, which is more than a pole's width
_ACROSS = 0.85  # of the picture's rows or columns have to have its edge on one smooth line
_OFF_LINE = 1.5  # cells
_INSET = 2  # cells of the picture's border, which a pan leaves without a match
_SHORTEST = 0.15  # of the shorter side: an edge across a corner. A smaller corner fades in.
_PROBES = np.array([-3.0, -1.2, 1.2, 3.0])  # cells from such an edge
_SOLID, _MOST_ENDS = 0.8, 8  # the share of those that has to agree; and ends on one border
_PARALLEL = 0.05  # radians
# For a graphic of any shape: codes of expected error, and the share of the picture that has them.
_UNEXPLAINED, _MOST_OF_IT = 9.0, 0.3


def is_wipe(cells: Sequence[Array | None], maps: Sequence[Affine]) -> bool:
    """Between the middle two of four frames. `maps` lead from the second one's cells to those of each."""

    def change(earlier: int) -> Array | None:
        first, second = cells[earlier : earlier + 2]
        motion = maps[earlier].inverse().then(maps[earlier + 1])
        return None if first is None or second is None else _changed(first, second, motion)

    own = change(1)
    assert own is not None
    if _spans(own):
        return True
    # An arm can cut off a corner too, but does not go on with the same straight edge.
    slants = _slants(own)
    beside = [one for earlier in (0, 2) if len(slants) and (one := change(earlier)) is not None]
    return any(_spans(one) or (np.abs((slants[:, None] / _slants(one)).imag) < _PARALLEL).any() for one in beside)


def _changed(first: Array, second: Array, camera: Affine) -> Array:
    rows, columns = first.shape[:2]
    # The camera's motion is that of the wipe once it has most of the picture, so the band shows either way.
    changed = (distance(first, cut(second, (0, 0, columns, rows), camera)) > _COVERED).view(np.uint8)
    # Beyond the picture's edge a pan has nothing to compare with.
    if camera != IDENTITY:
        changed *= cv2.warpAffine(np.ones_like(changed), camera.matrix, (columns, rows), flags=cv2.WARP_INVERSE_MAP)
    return changed


def _spans(changed: Array) -> bool:
    """Whether a solid band with a straight or gently curved edge has changed from side to side."""
    enough = cv2.countNonZero(changed) >= _NARROWEST * _ACROSS * changed.size
    return enough and (_band(changed) or _band(cv2.transpose(changed)))


def _slants(changed: Array) -> Array:
    """The directions of the straight edges from border to border that have a solid change on one side alone."""
    inner, found = changed[_INSET:-_INSET, _INSET:-_INSET], []
    if inner.size == 0:
        return np.empty(0, complex)
    bottom, right = np.subtract(inner.shape, 1)
    borders = [_run_ends(inner[y]) + 1j * y for y in (0, bottom)]
    borders += [x + 1j * _run_ends(inner[:, x]) for x in (0, right)]
    for start, end in chain.from_iterable(product(*two) for two in combinations(borders, 2)):
        if abs(end - start) < _SHORTEST * min(changed.shape):
            continue
        direction = (end - start) / abs(end - start)
        points = np.linspace(start, end, 40)[4:-4] + 1j * direction * _PROBES[:, None]
        rows, columns = np.rint([points.imag.clip(0, bottom), points.real.clip(0, right)]).astype(int)
        shares = inner[rows, columns].mean(axis=1)
        if any(side[:2].min() > _SOLID and side[2] < 1 - _SOLID for side in (shares, shares[::-1])):
            found.append(direction)
    return np.array(found, complex)


def _run_ends(line: Array) -> Array:
    """Of the runs of changed cells that are wide or go round a corner, unless the line is all astir."""
    runs = np.flatnonzero(np.diff(line, prepend=0, append=0)).reshape(-1, 2)
    ends = runs[(runs[:, 1] - runs[:, 0] > _PROBES[-1]) | (runs[:, 0] == 0) | (runs[:, 1] == len(line))].ravel()
    return ends[(ends > 0) & (ends < len(line))] - 0.5 if len(ends) <= _MOST_ENDS else np.empty(0)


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


def mostly_unexplained(trouble: Array) -> bool:
    return bool(np.mean(trouble > _UNEXPLAINED) > _MOST_OF_IT)
