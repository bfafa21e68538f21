"""A camera with square pixels and its axis through the picture's middle, fitted to points of a court."""

from typing import NamedTuple

import cv2
import numpy as np

from ..maths.arrays import Array
from ..objects.pose import Pose
from .court_guesses import FOCAL
from .sports import Court

_USUAL_FOCAL, _FOCAL_SLACK = 1.5, 1.0  # picture widths, and in its logarithm: for a view that does not tell
_CORNER_ERROR = 0.025  # of the court's size in the picture: the most that given corners may miss any camera's view by
_FOCAL_TRIES = 9


class Pinhole(NamedTuple):
    unknowns: Array  # a rotation vector, a translation, and the logarithm of the focal length in pixels
    middle: complex  # of the picture

    @property
    def inner(self) -> Array:
        focal = np.exp(self.unknowns[6])
        return np.array([[focal, 0, self.middle.real], [0, focal, self.middle.imag], [0, 0, 1]])

    @property
    def matrix(self) -> Array:
        return np.asarray(self.inner @ np.column_stack([cv2.Rodrigues(self.unknowns[:3])[0], self.unknowns[3:6]]))

    @property
    def place(self) -> Array:
        return np.asarray(-cv2.Rodrigues(self.unknowns[:3])[0].T @ self.unknowns[3:6])

    def adjusted(self, points: Array, seen: Array, normals: Array, slack: float, rounds: int) -> "Pinhole":
        """Gauss-Newton on how far `points` (n, 3) fall from `seen` along `normals`, robust beyond `slack` pixels."""
        camera = self
        usual = np.log(_USUAL_FOCAL * 2 * self.middle.real)
        for _ in range(rounds):
            own = camera.unknowns
            places, slopes = cv2.projectPoints(points, own[:3], own[3:6], camera.inner, None)
            misses = ((seen - places.reshape(-1, 2) @ [1, 1j]) * normals.conj()).real
            slopes = np.column_stack([slopes[:, :6], (slopes[:, 6] + slopes[:, 7]) * np.exp(own[6])])
            slopes = slopes[::2] * normals.real[:, None] + slopes[1::2] * normals.imag[:, None]
            weighted = slopes.T / (1 + (misses / slack) ** 2)
            prior = np.eye(7)[6] * (slack / _FOCAL_SLACK) ** 2 / 4
            matrix = np.einsum("in,nj->ij", weighted, slopes) + np.diag(prior + 1e-9)
            step = np.linalg.solve(matrix, np.einsum("in,n->i", weighted, misses) + prior * (usual - own[6]))
            camera = camera._replace(unknowns=own + step / max(2 * abs(step[6]), 1))
        return camera


def from_homography(homography: Array, focal: float, middle: complex) -> tuple[Pinhole, float]:
    """A camera above the plane, and -1 if the plane's x had to be mirrored for that."""
    start = Pinhole(np.array([0] * 6 + [np.log(focal)]), middle)
    across, along, origin = np.linalg.solve(start.inner, homography / homography[2, 2]).T
    scale = np.sqrt(np.linalg.norm(across) * np.linalg.norm(along))
    mirror = -float(np.sign(np.cross(across, along) @ origin))
    axes = np.column_stack([mirror * across / scale, along / scale, mirror * np.cross(across, along) / scale**2])
    left, _, right = np.linalg.svd(axes)
    return start._replace(
        unknowns=np.array([*cv2.Rodrigues(left @ right)[0].ravel(), *origin / scale, np.log(focal)])
    ), mirror


def pose_from_corners(court: Court, corners: Array, size: complex) -> Pose:
    """`corners` are x + iy in a picture of `size`. A ValueError says why they cannot be this court's."""
    sides = np.roll(corners, -1) - corners
    turns = (sides.conj() * np.roll(sides, -1)).imag
    extent = float(np.abs(sides).max())
    if np.abs(turns).min() < 1e-3 * extent**2 + 1e-9:
        raise ValueError("three of them lie on one line, or two are the same")
    if abs(np.sign(turns).sum()) < 4:
        raise ValueError("they do not go round a convex shape; give them in turn")
    flat = np.column_stack([corners.real, corners.imag])
    homography = cv2.getPerspectiveTransform(court.corners[:, :2].astype(np.float32), flat.astype(np.float32))
    fits = []
    for focal in np.geomspace(*FOCAL, _FOCAL_TRIES) * size.real:
        camera, mirror = from_homography(homography, focal, (size - 1 - 1j) / 2)
        points = np.tile(court.corners * [mirror, 1, 1], (2, 1))
        camera = camera.adjusted(points, np.tile(corners, 2), np.repeat([1, 1j], 4), 0.004 * extent, 12)
        pose = Pose(camera.matrix * [mirror, 1, 1, 1], court.size)
        error = np.nan_to_num(np.abs(pose.project(court.corners) - corners).max(), nan=np.inf)
        if FOCAL[0] / 2 < np.exp(camera.unknowns[6]) / size.real < FOCAL[1] * 3:
            fits.append((float(error), pose))
    error, best = min(fits, key=lambda fit: fit[0], default=(np.inf, None))
    if best is None or error > _CORNER_ERROR * extent:
        raise ValueError(
            f"no camera sees a court of {court.width:g} by {court.length:g} m so; the first two share an end line"
        )
    return best
