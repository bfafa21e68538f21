"""Where a camera stands against a court."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..maths.affine import IDENTITY, Affine
from ..maths.arrays import Array


def corners_of(size: tuple[float, float]) -> Array:
    """(4, 3), in the order of the `corners` argument."""
    return np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]) * [size[0] / 2, size[1] / 2, 0]


@dataclass(frozen=True, eq=False)
class Pose:
    """Metres count from the court's centre: x along an end line, y along a side, and z up."""

    matrix: Array  # (3, 4): a point and a constant 1 to its pixel times its depth, and that depth
    size: tuple[float, float]  # the court's width and length

    def __bool__(self) -> bool:
        return self.size[0] > 0

    @property
    def corners(self) -> Array:
        return corners_of(self.size)

    @cached_property
    def outline(self) -> Array:
        """The corners in the picture."""
        return self.project(self.corners)

    def project(self, points: Array) -> Array:
        """(..., 3) to x + iy. What is behind the camera is NaN."""
        x, y, depth = np.moveaxis(points @ self.matrix[:, :3].T + self.matrix[:, 3], -1, 0)
        return np.asarray((x + 1j * y) * (1 / np.where(depth > 1e-3, depth, np.nan)))

    def moved(self, transform: Affine) -> Pose:
        """The same, in the pixels that `transform` leads to."""
        if transform == IDENTITY:
            return self
        return Pose(np.vstack([transform.matrix, [0, 0, 1]]) @ self.matrix, self.size)


NO_COURT = Pose(np.zeros((3, 4)), (0.0, 0.0))  # none was found; it is false
