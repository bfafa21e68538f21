"""The pose of each frame, from those of the key frames around it and the camera's motion between them."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..model.affine import Affine
from ..model.pose import Pose

_AGREED = 0.03  # of the court's size in the picture: two key frames that differ by more have not found the same
_AT_REST = 0.006  # of the picture's width, by which a camera may shake


def between_keys(keys: Mapping[int, Pose], number: int, reach: int, to_scene: Affine) -> Pose | None:
    """`keys` are by frame number and lead to one fixed view. Those within `reach` count, the nearer the more."""
    near = sorted((key for key in keys if abs(key - number) < reach), key=lambda key: abs(key - number))
    if not near:
        return None
    first = keys[near[0]]
    corners = first.project(first.corners)
    slack = _AGREED * np.nanmax(np.abs(corners - np.nanmean(corners)), initial=0)
    alike = [key for key in near[1:] if keys[key].size == first.size]
    alike = [near[0], *(key for key in alike if np.abs(keys[key].project(first.corners) - corners).max() < slack)]
    weights = [reach - abs(key - number) for key in alike]
    matrix = np.average([keys[key].matrix for key in alike], axis=0, weights=weights)
    return Pose(matrix, first.size).moved(to_scene.inverse())


def at_rest(transforms: Sequence[Affine], size: complex) -> bool:
    """Whether a camera stays put through these maps to one fixed view."""
    return all(one.reach(size.real, size.imag) < _AT_REST * size.real for one in transforms)
