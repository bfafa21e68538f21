"""Finding a court or a table in one picture, by its lines and edges."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import cv2
import numpy as np

from ..maths.affine import Affine
from ..maths.arrays import Array
from ..objects.pose import Pose
from ..pixels.picture import Picture
from .court_guesses import Model, best_guesses, boxes_of, focal_length
from .pinhole import Pinhole, from_homography
from .sports import TABLE, Court
from .straight_lines import find_lines


@dataclass(frozen=True)
class Tuning:
    """Lengths are in pixels of the searched picture, and shares are of the points on the court's lines."""

    widest: int = 1280
    smallest_court: float = 0.25  # of the picture's width
    smallest_table: float = 0.1
    first_boxes: int = 250  # the largest, among which a wide shot mostly has its court
    plainly_found: float = 0.8  # the other boxes are then not tried
    guesses: int = 2  # that are fitted, for a court
    table_guesses: int = 5  # a table has fewer lines, and more things look like it
    points: int = 24  # on each line
    reaches: tuple[int, ...] = (5, 3, 2)  # how far beside a line its paint is looked for, in each round
    faintest: float = 3.5  # codes of contrast
    exact: float = 1.3  # paint this near is on the line
    in_view: float = 0.55
    court_found: float = 0.62  # of those in view
    line_found: float = 0.4  # for a line to count
    side_found: float = 0.4  # of each side line
    table_found: float = 0.72  # of its edges
    net_found: float = 0.55
    even: float = 9.0  # codes by which a table's top usually differs from its own median at most
    crossing: float = 25.0  # codes by which a line across it would stand out


TUNING = Tuning()
_WIDTHS = (2, 3)  # from the middle of a painted line to the ground beside it
_NET = np.array([[(-0.7625, 0, 0.1525), (0.7625, 0, 0.1525)]])  # its top, over the table


class _Fit(NamedTuple):
    camera: Pinhole
    court: Court
    score: float


def find_court(picture: Picture, courts: Sequence[Court]) -> Pose | None:
    """In square pixels. A court's service boxes would pass for a table, so that is tried last."""
    luma, to_picture = _luma(picture)
    lines = find_lines(luma)
    boxes, sizes = boxes_of(lines)
    smooth = cv2.GaussianBlur(luma, (3, 3), 0.7)
    middle = complex(luma.shape[1] - 1, luma.shape[0] - 1) / 2
    floors = [court for court in courts if court != TABLE]
    tables = [court for court in courts if court == TABLE]

    def fitted(group: Sequence[Court], among: Array, most: int) -> Iterator[_Fit]:
        for court in group:
            for homography in best_guesses(lines, among, _model(court), most):
                camera, _ = from_homography(homography, focal_length(homography, luma.shape) * luma.shape[1], middle)
                if fit := _fitted(smooth, camera, court):
                    yield fit

    largest, others = np.split(boxes[np.argsort(-sizes, kind="stable")], [TUNING.first_boxes])
    fits = list(fitted(floors, largest, TUNING.guesses))
    if all(fit.score < TUNING.plainly_found for fit in fits):
        fits += fitted(floors, others, TUNING.guesses)
    if not (fits := fits or list(fitted(tables, boxes, TUNING.table_guesses))):
        return None
    camera, court, _ = max(fits, key=lambda fit: fit.score)
    # The court looks the same from both ends. The near one, or the left one, gets the negative y.
    turn = 1 if camera.place[0] / court.width > 2 * camera.place[1] / court.length else -1
    return Pose(camera.matrix * [turn, turn, 1, 1], court.size).moved(to_picture)


def _luma(picture: Picture) -> tuple[Array, Affine]:
    """In 8 bits and square pixels, and the map from it to the picture's own square pixels."""
    plane = picture.planes[1 if picture.encoding.family == "rgb" else 0]
    scale = min(TUNING.widest / (picture.width * picture.aspect), 1.0)
    width, height = max(round(picture.width * picture.aspect * scale), 4), max(round(picture.height * scale), 4)
    if plane.shape != (height, width):
        plane = cv2.resize(plane, (width, height), interpolation=cv2.INTER_LINEAR if scale > 0.55 else cv2.INTER_AREA)
    luma = cv2.convertScaleAbs(plane, alpha=219 / picture.encoding.to_codes[0, :3].sum())
    return luma, Affine.resizing(picture.width / width, picture.height / height).then(Affine(xx=picture.aspect))


@cache
def _model(court: Court) -> Model:
    xs, ys = np.array([x for x, _, _ in court.along if x]), np.array(sorted(y for y, _ in court.across))
    return Model(court.lines @ [1, 1j, 0], xs, ys, TUNING.smallest_table if court == TABLE else TUNING.smallest_court)


def _paint(
    luma: Array, camera: Pinhole, lines: Array, reach: int, edges: bool
) -> tuple[Array, Array, Array, Array, Array]:
    """For points along `lines`: they, their places and normals, and the offset and contrast of the paint there.

    The contrast is NaN out of view. With `edges`, a step counts as well as a bright line.
    """
    shares = (np.arange(TUNING.points)[:, None] + 0.5) / TUNING.points
    points = (lines[:, :1] + shares * (lines[:, 1:] - lines[:, :1])).reshape(-1, 3)
    pose = Pose(camera.matrix, (0, 0))
    places = np.nan_to_num(pose.project(points), nan=-1e4)
    ahead = (
        np.nan_to_num(pose.project(points + np.repeat(lines[:, 1] - lines[:, 0], TUNING.points, axis=0) * 1e-3))
        - places
    )
    normals = 1j * ahead / (np.abs(ahead) + 1e-12)
    rim = max(_WIDTHS)
    across = (places[:, None] + normals[:, None] * np.arange(-reach - rim, reach + rim + 1)).astype(np.complex64)
    profile = cv2.remap(luma, across.view(np.float32).reshape(*across.shape, 2), None, cv2.INTER_LINEAR).astype(float)

    def shifted(by: int) -> Array:
        return profile[:, rim + by : profile.shape[1] - rim + by]

    response = np.max([shifted(0) - np.maximum(shifted(-width), shifted(width)) for width in _WIDTHS], axis=0)
    if edges:
        response = np.maximum(response, 0.3 * np.abs(shifted(1) - shifted(-1)))
    offsets = np.arange(-reach, reach + 1)
    peak = np.argmax(np.sqrt(response.clip(0)) * (1 - 0.4 * (offsets / reach) ** 2), axis=1)
    weight = (response.clip(0) * (np.abs(offsets - offsets[peak, None]) <= 1)) ** 2 + 1e-9
    inside = (np.abs((places - camera.middle).real) < camera.middle.real - 8) & (
        np.abs((places - camera.middle).imag) < camera.middle.imag - 8
    )
    contrast = np.where(inside, response[np.arange(len(peak)), peak], np.nan)
    return points, places, normals, weight @ offsets / weight.sum(axis=1), contrast


def _fitted(luma: Array, camera: Pinhole, court: Court) -> _Fit | None:
    table = court == TABLE
    for reach in TUNING.reaches:
        points, places, normals, offsets, contrast = _paint(luma, camera, court.lines, reach, table)
        found = contrast > TUNING.faintest
        if found.mean() < TUNING.in_view * TUNING.court_found:
            return None
        camera = camera.adjusted(points[found], (places + offsets * normals)[found], normals[found], reach / 4, 2)
    if not np.isfinite(Pose(camera.matrix, court.size).project(court.corners)).all() or not focal_length(
        camera.matrix[:, [0, 1, 3]].copy(), luma.shape
    ):
        return None
    *_, offsets, contrast = _paint(luma, camera, np.vstack([court.lines, *[_NET] * table]), TUNING.reaches[1], table)
    on_line = ((contrast > TUNING.faintest) & (np.abs(offsets) < TUNING.exact)).reshape(-1, TUNING.points).mean(axis=1)
    in_view = np.isfinite(contrast).reshape(-1, TUNING.points).mean(axis=1)
    along, across = np.split(on_line > TUNING.line_found, [len(court.along)])
    if table:
        edges = [0, 1, 3, 4]
        net = 5
        sound = on_line[edges].sum() > TUNING.table_found * in_view[edges].sum() and on_line[edges].min() > 0.25
        # Half of a table, or of a padel court, has a centre line too, but no net across its middle.
        sound = sound and on_line[net] > TUNING.net_found
        sound = sound and np.bool_(_is_even(luma, camera) and not _is_crossed(luma, camera))
    else:
        sound = on_line.sum() > TUNING.court_found * in_view.sum() and min(along.sum(), across.sum()) >= 3
        # A table would pass for the service boxes of a court without its tramlines.
        sides = slice(4)
        sound = sound and (on_line[sides] > TUNING.side_found * in_view[sides] - 0.05).all()
    return _Fit(camera, court, float(on_line.mean())) if sound and in_view.mean() > TUNING.in_view else None


def _is_even(luma: Array, camera: Pinhole) -> bool:
    """A table's top has one colour, and nothing is written on it."""
    grid = np.array([(x, y, 0) for x in np.linspace(-0.65, 0.65, 8) for y in np.linspace(-1.25, 1.25, 14)])
    places = np.nan_to_num(Pose(camera.matrix, TABLE.size).project(grid))
    tones = luma[places.imag.clip(0, len(luma) - 1).astype(int), places.real.clip(0, luma.shape[1] - 1).astype(int)]
    return bool(np.quantile(np.abs(tones - np.median(tones)), 0.7) < TUNING.even)


def _is_crossed(luma: Array, camera: Pinhole) -> bool:
    """Half a padel court has a table's shape, but a service line across it. The net hides none of the near half."""
    grid = np.stack(
        np.meshgrid(np.linspace(-0.65, 0.65, 8), np.sign(camera.place[1]) * np.linspace(0.15, 1.25, 150), [0]), -1
    )
    places = np.nan_to_num(Pose(camera.matrix, TABLE.size).project(grid[:, :, 0]))
    tones = luma[places.imag.clip(0, len(luma) - 1).astype(int), places.real.clip(0, luma.shape[1] - 1).astype(int)]
    rows = np.quantile(tones, 0.25, axis=1)
    return bool(rows.max() - np.median(rows) > TUNING.crossing)
