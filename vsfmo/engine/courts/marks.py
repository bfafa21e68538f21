"""A pose from points of the court that the user has marked, held against the court's painted lines."""

from typing import NamedTuple

import cv2
import numpy as np

from ..maths.arrays import Array, Points
from ..objects.pose import Pose, straightened
from ..pixels.picture import Picture
from ..world.sports import Court
from .court_guesses import FOCAL
from .court_search import Searched, best_fit
from .paint import REACHES, WIDE_REACHES, marking_of, paint_on, polished, refined, support
from .pinhole import Freedom, Pinhole, from_homography, lens_of

_FOCAL_TRIES = 9
_BARRELS = 0.0, 0.15, 0.35, 0.6, 0.85, 1.1, 1.4
# Shares of the marks' extent in the picture. No camera sees them so; a usual one does not; and they were elsewhere.
_IMPOSSIBLE, _DOUBTFUL, _MOVED = 0.025, 0.01, 0.02
_LEANING, _LOWEST, _FURTHEST = 0.35, 0.01, 12.0  # the sine of a camera's roll, and court lengths up and away
_PAINTED = 0.6  # of a line's points, for it to be plainly there
_FOUND, _PLAINLY = 0.62, 0.8  # shares of all the lines
_WIDE_REACHES = 24, *WIDE_REACHES


class Marked(NamedTuple):
    """In the picture's square pixels. The cameras see the court with its x times `mirror`."""

    court: Court
    points: Array  # (n, 3) in metres
    places: Points
    cameras: list[Pinhole]  # that fit the marks, each through another lens, the straightest first
    mirror: float

    @property
    def pose(self) -> Pose:
        return self.pose_of(self.cameras[0])

    @property
    def extent(self) -> float:
        return float(np.abs(self.places[:, None] - self.places).max())

    def pose_of(self, camera: Pinhole) -> Pose:
        return Pose(camera.matrix * [self.mirror, 1, 1, 1], self.court.size, camera.lens)

    def miss(self, pose: Pose) -> float:
        """The most by which it puts a mark elsewhere, as a share of their extent."""
        return float(np.nan_to_num(np.abs(pose.project(self.points) - self.places).max(), nan=np.inf)) / self.extent


class Checked(NamedTuple):
    pose: Pose | None  # None where the picture has nothing to add to the marks
    misfit: bool  # they contradict the lines


def marked(court: Court, points: Array, places: Points, size: complex) -> Marked:
    """In a picture of this size. A ValueError says why these cannot be points of the court."""
    middle = (size - 1 - 1j) / 2
    if not (_spans_a_plane(points @ [1, 1j, 0]) and _spans_a_plane(places)):
        raise ValueError("three of them lie on one line, or two are the same; four are needed that do not")
    found = Marked(court, points, places, [], 1.0)
    for barrel in _BARRELS:
        straight = straightened(lens_of(barrel, middle), places)
        homography = cv2.findHomography(points[:, :2], np.column_stack([straight.real, straight.imag]))[0]
        if homography is None or np.ptp(np.sign(np.column_stack([points[:, :2], 1 + points[:, 2]]) @ homography[2])):
            continue
        # A fisheye's focal length is about one over its bend.
        focals = [middle.real / barrel**0.5] if barrel else np.geomspace(*FOCAL, _FOCAL_TRIES) * size.real
        fits = [_fitted(found, homography, focal, middle, barrel) for focal in focals]
        best = min(fits, key=lambda one: one.miss(one.pose))
        plausible = FOCAL[0] / 2 < np.exp(best.cameras[0].unknowns[6]) / size.real < FOCAL[1] * 3
        if plausible and best.miss(best.pose) < (_IMPOSSIBLE if found.cameras or not barrel else _DOUBTFUL):
            found = best._replace(cameras=found.cameras + best.cameras)
    if not found.cameras:
        raise ValueError(f"no camera sees a court of {court.width:g} by {court.length:g} m so")
    return found


def _spans_a_plane(points: Points) -> bool:
    """Whether some four of them have no three on a line: all but one must not be on one."""
    extent = np.abs(points[:, None] - points).max()
    for left_out in range(len(points)):
        rest = np.delete(points, left_out)
        if np.linalg.svd((rest - rest.mean())[:, None].view(float), compute_uv=False)[1] <= 1e-3 * extent:
            return False
    return True


def _fitted(marks: Marked, homography: Array, focal: float, middle: complex, barrel: float) -> Marked:
    camera, mirror = from_homography(homography, focal, middle)
    camera = camera._replace(barrel=barrel).through(
        marks.points * [mirror, 1, 1], marks.places, 0.004 * marks.extent, 12
    )
    return marks._replace(cameras=[camera], mirror=mirror)


def oddity(marks: Marked) -> str | None:
    """What is absurd about the camera that the marks imply."""
    camera = marks.cameras[0]
    place = camera.place / marks.court.length
    if min(marks.miss(marks.pose_of(one)) for one in marks.cameras) > _DOUBTFUL:
        return "fits them badly"
    if abs(cv2.Rodrigues(camera.unknowns[:3])[0][0, 2]) > _LEANING:
        return "leans far to one side"
    if place[2] < _LOWEST or np.linalg.norm(place) > _FURTHEST:
        return (
            f"stands {np.linalg.norm(camera.place):.0f} m from the court's centre and {camera.place[2]:.1f} m above it"
        )
    return None


def checked(picture: Picture, marks: Marked) -> Checked:
    """The pose that the lines near the marks give. Where those are not near, the court is looked for."""
    court = marks.court
    searched = Searched.of(picture)
    image = searched.image
    starts = [camera.scaled(1 / searched.to_picture.scale, searched.middle) for camera in marks.cameras]
    painted = paint_on(image, starts[0], marking_of(court)).on_line.mean(axis=1).max() > _PAINTED

    def share(camera: Pinhole | None) -> float:
        return support(image, camera, court) if camera else 0.0

    bent = max(starts, key=share)
    tries = [(starts[0], REACHES), (starts[0], _WIDE_REACHES), *[(bent, _WIDE_REACHES[1:])] * bool(bent.barrel)]
    best = None
    for start, reaches in tries:
        if share(best) < _PLAINLY:
            best = max(best, refined(image, start, court, reaches, Freedom(bool(start.barrel))), key=share)
    if share(best) < _PLAINLY and court.along and (fit := best_fit(searched, [court], fisheye=True)):
        best = max(best, fit.camera, key=share)
    if best is None or share(best) < _FOUND:
        return Checked(None, bool(painted and court.along) and share(starts[0]) < _FOUND / 2)
    pose = marks.pose_of(polished(image, best, court)).moved(searched.to_picture)
    # The court looks the same from both ends.
    pose = min(pose, Pose(pose.matrix * [-1, -1, 1, 1], pose.size, pose.lens), key=marks.miss)
    moved = marks.miss(pose) > _MOVED
    return Checked(pose if court.along or not moved else None, moved and bool(court.along))
