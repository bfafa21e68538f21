"""Telling a replay wipe from play. It crosses the picture in a few frames, and is better held than torn."""

import cv2
import numpy as np

from ..model.affine import Affine
from ..model.jit import Array
from .regions import cut, distance

_COVERED = 24  # codes by which a cell changes when a graphic comes over it
_NARROWEST = 0.02  # of the picture: what a wipe covers in a frame, which is more than a pole's width
_ACROSS = 0.85  # of the picture's rows or columns have to have its edge on one smooth line
_OFF_LINE = 1.5  # cells
_UNEXPLAINED, _MOST_OF_IT = (
    9.0,
    0.3,
)  # codes of expected error, and the share of the picture, for a graphic of any shape


def has_wipe_edge(first: Array, second: Array, camera: Affine) -> bool:
    """Whether a solid band with a straight or gently curved edge has changed from side to side of the cells."""
    rows, columns = first.shape[:2]
    # The camera's motion is that of the wipe once it has most of the picture, so the band shows either way.
    changed = (distance(first, cut(second, (0, 0, columns, rows), camera)) > _COVERED).view(np.uint8)
    if cv2.countNonZero(changed) < _NARROWEST * _ACROSS * changed.size:
        return False
    # Beyond the picture's edge a pan has nothing to compare with.
    changed *= cv2.warpAffine(np.ones_like(changed), camera.matrix, (columns, rows), flags=cv2.WARP_INVERSE_MAP)
    return _band(changed) or _band(cv2.transpose(changed))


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
