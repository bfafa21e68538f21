"""Finding a court or a table in one picture, by its lines and edges."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, islice
from typing import NamedTuple

import cv2
import numpy as np

from ..maths.affine import Affine
from ..maths.arrays import Array, Points
from ..objects.pose import Pose, bent
from ..pixels.patches import Grid, rgb_on
from ..pixels.picture import Picture
from ..world.sports import TABLE, Court
from .court_guesses import LOW, Model, best_guesses, boxes_of, camera_of
from .evidence import Evidence, evidence_for, weight_of_lines
from .feet import Crowd, by_people
from .mesh import without_mesh
from .paint import REACHES, WIDE_REACHES, polished, refined, with_net
from .patches import patch_boxes
from .pinhole import Freedom, Pinhole, from_homography, lens_of
from .straight_lines import Lines, find_lines

# Lengths are in pixels of the searched picture.
_WIDEST, _NARROWEST = 1280, 600  # in a smaller picture the lines are too close, so it is enlarged
_SMALLEST = 0.25, 0.07  # share of the picture's width that a court covers at least, and a table
_HEIGHTS = (0.7, 40.0), (0.1, 15.0)  # metres between which a camera is above those
_BARRELS = 0.9, 0.4  # of the fisheyes that a court is looked for through
_GUESSES, _FITTED, _POLISHED = 600, (24, 8), 4  # for each sport; the second from lines, and from patches
_PLAIN = 7.0  # a margin, with which no other guess is tried
_UNNAMED = 1.0  # and one that is needed where any of several sports may be found
_BEHIND_NET = np.linspace(-1, 1, 9)  # metres along a table, at which its net's top may seem to lie
_KEPT = 0.8  # of its share of paint, that a court has which is followed
_ROUGHLY = 4.0
_SAME = 0.03  # of its extent, by which two guesses differ at least


class Fit(NamedTuple):
    camera: Pinhole
    court: Court
    evidence: Evidence

    @staticmethod
    def of(image: Array, camera: Pinhole, court: Court) -> "Fit":
        camera, net = with_net(image, camera, court)
        return Fit(camera, court, evidence_for(image, camera, court, net))

    @property
    def margin(self) -> float:
        return self.evidence.margin(self.court)


class Searched(NamedTuple):
    """A picture as smoothed R'G'B' in 8 bits and square pixels, no wider than is of use."""

    image: Array
    to_picture: Affine  # to the picture's own square pixels

    @staticmethod
    def of(*pictures: Picture) -> "Searched":
        """Several of one view give their background, without the players."""
        grid = Grid.over(pictures[0], _WIDEST)
        if max(grid.columns, grid.rows) < _NARROWEST:
            grid = Grid(-0.25 - 0.25j, 0.5, 2 * grid.columns, 2 * grid.rows)
        images = [cv2.convertScaleAbs(rgb_on(picture, grid), alpha=219) for picture in pictures]
        image = without_mesh(np.sort(images, axis=0, kind="stable")[len(images) // 2] if images[1:] else images[0])
        return Searched(cv2.GaussianBlur(image, (3, 3), 0.7), grid.to_picture)

    @property
    def middle(self) -> complex:
        return complex(self.image.shape[1] - 1, self.image.shape[0] - 1) / 2

    def pose_of(self, fit: Fit) -> Pose:
        """In square pixels. A court looks the same from both ends: the near one, or the left, gets the negative y."""
        camera, court, _ = fit
        turn = 1 if camera.place[0] / court.width > 2 * camera.place[1] / court.length else -1
        return Pose(camera.matrix * [turn, turn, 1, 1], court.size, camera.lens).moved(self.to_picture)


def likely_fits(
    searched: Searched, courts: Sequence[Court], crowds: Sequence[Crowd] = (), *, fisheye: bool
) -> list[tuple[float, Fit]]:
    """Those that can be believed, with their scores, best first. `crowds` are people in the picture's square pixels.

    With `fisheye`, it also looks through lenses that bend lines too far for them to be found.
    """
    found = []
    for fit in _fits(searched, courts, fisheye=fisheye):
        bonus = by_people(searched.pose_of(fit), fit.court, crowds) if fit.margin > -np.inf else 0.0
        if fit.margin + bonus > _UNNAMED * (len(courts) > 1):
            found.append((fit.evidence.score + bonus, fit))
        # In a hall, the people may be on another court that is painted over this one.
        if fit.margin + bonus > _PLAIN and len(crowds) < 2:
            break
    return sorted(found, key=lambda one: -one[0])


def best_fit(searched: Searched, courts: Sequence[Court], crowds: Sequence[Crowd] = (), *, fisheye: bool) -> Fit | None:
    return next((fit for _, fit in likely_fits(searched, courts, crowds, fisheye=fisheye)), None)


def _fits(searched: Searched, courts: Sequence[Court], *, fisheye: bool) -> Iterator[Fit]:
    """Good and bad ones. Courts with many lines come first, since a part of one would pass for another."""
    best = -np.inf
    for barrel in (0.0, *_BARRELS * fisheye):
        image = _straightened(searched.image, barrel, searched.middle) if barrel else searched.image
        lines = find_lines(image)
        boxes = boxes_of(lines), patch_boxes(image)
        for court in sorted(courts, key=lambda court: -len(court.lines)):
            both = (islice(_guesses(lines, own, court, searched.middle), most) for own, most in zip(boxes, _FITTED))
            for fit in _best_of(searched, (guess._replace(barrel=barrel) for guess in chain(*both)), court):
                best = max(best, fit.margin)
                yield fit
        if best > _UNNAMED:
            return


def followed(searched: Searched, earlier: Fit) -> Fit | None:
    """The same court, if it is still about there."""
    for reaches in (REACHES, WIDE_REACHES):
        if camera := refined(searched.image, earlier.camera, earlier.court, reaches):
            fit = Fit.of(searched.image, camera, earlier.court)
            if fit.evidence.holds and fit.evidence.share > _KEPT * earlier.evidence.share:
                return fit
    return None


def _best_of(searched: Searched, guesses: Iterable[Pinhole], court: Court) -> Iterator[Fit]:
    image = searched.image
    near = (refined(image, guess, court, (6, 4, 3), Freedom(bool(guess.barrel))) for guess in guesses)
    best = sorted(filter(None, near), key=lambda camera: -weight_of_lines(image, camera, court))
    distinct = _distinct(best, lambda camera: camera.pose().project(court.corners), searched.middle)
    return islice(filter(None, (_fitted(image, camera, court) for camera in distinct)), _POLISHED)


def _distinct[T](guesses: Iterable[T], outline_of: Callable[[T], Points], middle: complex) -> Iterator[T]:
    outlines: list[Points] = []
    for guess in guesses:
        outline = np.sort_complex(outline_of(guess))
        slack = _SAME * min(float(np.ptp(outline.real)), 2 * middle.real)
        if not outlines or abs(outline - outlines).max(axis=1).min() > slack:
            outlines.append(outline)
            yield guess


def _guesses(lines: Lines, boxes: Points, court: Court, middle: complex) -> Iterator[Pinhole]:
    """The best that differ. Each is the camera that comes nearest to a homography."""
    points = np.concatenate([court.corners, *np.linspace(court.lines[:, 0], court.lines[:, 1], 5)[1:4]])
    homographies = best_guesses(lines, boxes, _model(court), _GUESSES)
    for homography in _distinct(homographies, lambda own: _mapped(own, court.corners), middle):
        focal = camera_of(homography, lines.near.shape)[0] * lines.near.shape[1]
        camera, mirror = from_homography(homography, focal, middle)
        places = _mapped(homography, points)
        seen = camera.shows(middle + 0.9 * (places - middle))
        yield camera.through(points[seen] * [mirror, 1, 1], places[seen], _ROUGHLY, 4)


def _mapped(homography: Array, points: Array) -> Points:
    x, y, depth = homography @ np.add(points, [0, 0, 1]).T
    return np.asarray((x + 1j * y) / depth)


def _straightened(image: Array, barrel: float, middle: complex) -> Array:
    rows, columns = np.indices(image.shape[:2], np.float32)
    places = bent(lens_of(barrel, middle), columns + 1j * rows).astype(np.complex64)
    return np.asarray(cv2.remap(image, places.view(np.float32).reshape(*rows.shape, 2), None, cv2.INTER_LINEAR))


@cache
def _model(court: Court) -> Model:
    # Where the far half cannot be made out, the foot of the net has to stand for a line, or a table's net's top.
    nets = _BEHIND_NET if court == TABLE else [0.0]
    xs, ys = (np.array(sorted(own)) for own in ({x for x, _, _ in court.along}, {*nets, *(y for y, _ in court.across)}))
    return Model(
        court.lines @ [1, 1j, 0], xs, ys, _SMALLEST[court == TABLE], _HEIGHTS[court == TABLE], LOW * court.length
    )


def _fitted(image: Array, guess: Pinhole, court: Court) -> Fit | None:
    camera = refined(image, guess, court, REACHES, Freedom(bool(guess.barrel)))
    if camera is None:
        return None
    fit = Fit.of(image, polished(image, camera, court), court)
    focal, height = camera_of(fit.camera._replace(shift=0j).matrix[:, [0, 1, 3]].copy(), image.shape[:2])
    lowest, highest = _model(court).heights
    return (
        fit if focal and lowest < height < highest and np.isfinite(fit.camera.pose(court.size).outline).all() else None
    )
