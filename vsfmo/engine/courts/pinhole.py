"""A camera with square pixels, fitted to points of a court."""

from typing import NamedTuple

import cv2
import numpy as np

from ..maths.arrays import Array
from ..objects.pose import STRAIGHT, Lens, Pose, bent

_USUAL_FOCAL, _FOCAL_SLACK = 1.5, 1.0  # picture widths, and in its logarithm: for a view that does not tell
_MOST_BARREL = 1.7  # that of a fisheye which sees 150 degrees across
_SHIFT_SLACK = 0.1  # picture widths
_BORDER = 4  # pixels
_NUDGE = 1e-5


class Freedom(NamedTuple):
    """What is fitted beside the camera's place, direction and focal length."""

    bend: bool = False
    shift: bool = False


RIGID = Freedom()


class Pinhole(NamedTuple):
    unknowns: Array  # a rotation vector, a translation, and the logarithm of the focal length in pixels
    middle: complex  # of the picture
    barrel: float = 0.0  # the square of its lens's bend, in radians from the middle to the side
    shift: complex = 0j  # of its axis from the middle, in a picture that was cropped

    @property
    def inner(self) -> Array:
        focal = np.exp(self.unknowns[6])
        axis = self.middle + self.shift
        return np.array([[focal, 0, axis.real], [0, focal, axis.imag], [0, 0, 1]])

    @property
    def matrix(self) -> Array:
        return np.asarray(self.inner @ np.column_stack([cv2.Rodrigues(self.unknowns[:3])[0], self.unknowns[3:6]]))

    @property
    def place(self) -> Array:
        return np.asarray(-cv2.Rodrigues(self.unknowns[:3])[0].T @ self.unknowns[3:6])

    @property
    def lens(self) -> Lens:
        return lens_of(self.barrel, self.middle)

    def pose(self, size: tuple[float, float] = (0.0, 0.0)) -> Pose:
        return Pose(self.matrix, size, self.lens)

    def shows(self, places: Array) -> Array:
        apart = places - self.middle
        return np.asarray(
            (abs(apart.real) < self.middle.real - _BORDER) & (abs(apart.imag) < self.middle.imag - _BORDER)
        )

    def scaled(self, scale: float, middle: complex) -> "Pinhole":
        """For the picture at another size."""
        return self._replace(
            unknowns=self.unknowns + np.eye(7)[6] * np.log(scale), middle=middle, shift=self.shift * scale
        )

    def through(self, points: Array, places: Array, slack: float, rounds: int) -> "Pinhole":
        """Adjusted so that it sees `points` at `places`."""
        return self.adjusted(
            np.tile(points, (2, 1)), np.tile(places, 2), np.repeat([1, 1j], len(places)), slack, rounds
        )

    def adjusted(
        self, points: Array, seen: Array, normals: Array, slack: float, rounds: int, free: Freedom = RIGID
    ) -> "Pinhole":
        """Gauss-Newton on how far `points` (n, 3) fall from `seen` along `normals`, robust beyond `slack` pixels."""
        camera = self
        usual = np.log(_USUAL_FOCAL * 2 * self.middle.real)
        centring = free.shift / (_SHIFT_SLACK * 2 * self.middle.real)
        prior = (slack / 2 * np.array([0] * 6 + [1 / _FOCAL_SLACK, 0, centring, centring])) ** 2
        for _ in range(rounds):
            own = camera.unknowns
            places, slopes = camera._projected(points)
            misses = ((seen - places) * normals.conj()).real
            slopes = (slopes * normals.conj()[:, None]).real * ([1] * 7 + [free.bend, free.shift, free.shift])
            weighted = slopes.T / (1 + (misses / slack) ** 2)
            wanted = np.array([0] * 6 + [usual - own[6], 0, -camera.shift.real, -camera.shift.imag])
            matrix = np.einsum("in,nj->ij", weighted, slopes) + np.diag(prior + 1e-9)
            step = np.linalg.solve(matrix, np.einsum("in,n->i", weighted, misses) + prior * wanted)
            step /= max(2 * abs(step[6]), 1)
            barrel = float(np.clip(camera.barrel + step[7], 0, _MOST_BARREL))
            camera = Pinhole(own + step[:7], self.middle, barrel, camera.shift + complex(*step[8:]))
        return camera

    def _projected(self, points: Array) -> tuple[Array, Array]:
        """Places, and their slopes in the unknowns, the barrel and the shift."""
        own = self.unknowns
        flat, parts = cv2.projectPoints(points, own[:3], own[3:6], self.inner, None)
        straight = flat.reshape(-1, 2) @ [1, 1j]
        parts = np.column_stack([parts[:, :6], (parts[:, 6] + parts[:, 7]) * np.exp(own[6])])
        slopes = parts[::2] + 1j * parts[1::2]
        places = bent(self.lens, straight)
        if self.barrel:
            slopes = (bent(self.lens, straight[:, None] + _NUDGE * slopes) - places[:, None]) / _NUDGE
        more = bent(lens_of(self.barrel + _NUDGE, self.middle), straight)
        return places, np.column_stack([slopes, (more - places) / _NUDGE, np.outer(np.ones(len(places)), [1, 1j])])


def lens_of(barrel: float, middle: complex) -> Lens:
    return Lens(middle, barrel**0.5 / middle.real * (1 + 1j)) if barrel else STRAIGHT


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
