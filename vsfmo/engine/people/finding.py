"""Finding the people of one frame: where something moves, and where somebody was a moment ago."""

from collections.abc import Iterable, Sequence
from operator import length_hint
from typing import NamedTuple

import cv2
import numpy as np

from ..maths.affine import Affine
from ..maths.arrays import Bytes, Points, Singles
from ..objects.person import HIPS, KNEES, SHOULDERS
from ..pixels.patches import Grid, grey_on, rgb_on
from ..pixels.picture import Picture
from .network import Figure, PoseNetwork, Square

_LONGEST = 480  # cells of the picture's longer side, on which motion is looked for
_CHANGED = 14  # codes
_PANNED = 4  # cells
_JOINED = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (5, 15))  # the moving parts of one person
_SHORTEST, _FEWEST = (0.035, 36), 30  # a person's height as a share of that side and in pixels; and cells that move
# Squares to try, by the height of what moves: how far below its middle they are, and their side. It may be one person,
# or the arms alone, or two of whom the nearer stands lower.
_SQUARES = (0.0, 1.5), (0.2, 0.9), (-0.25, 0.7), (0.0, 3.0)
_MOST_TRIES = 28  # squares in a frame
_MOVING = 0.04  # share of a person that has changed. Scenery can look like one too.
_PART = 0.7  # share of its joints that lie on another person, from which a figure was only a limb of theirs
_MARGIN = 0.04 + 0.03j  # of a person's height, around their mask, which has neither hair nor blurred limbs
_SAME = 0.6  # share of one's box that is within another's, and the least ratio of their heights, for two to be one
_CLOTH = 64  # cells across a square, at which colours are read
_PATCH, _UNMOVED, _STILL_THERE = 24, 0.012, 0.6  # cells; their mean change in signal; and their correlation


class Person(NamedTuple):
    joints: Points
    corners: Points  # of the box: top left and bottom right
    patch: Singles  # of the picture there
    clothes: Singles  # R'G'B' of the hair, the shirt and the shorts

    @property
    def centre(self) -> complex:
        return complex(self.corners.mean())

    @property
    def size(self) -> complex:
        return complex(self.corners[1] - self.corners[0])

    @property
    def square(self) -> Square:
        return Square.of(self.joints)

    def moved(self, transform: Affine) -> "Person":
        return self._replace(joints=transform(self.joints), corners=transform(self.corners))

    def is_same(self, other: "Person") -> bool:
        boxes = np.array([self.corners, other.corners]).view(float)
        sizes = boxes[:, 2:] - boxes[:, :2]
        shared = np.maximum(boxes[:, 2:].min(axis=0) - boxes[:, :2].max(axis=0), 0).prod()
        return bool(shared > _SAME * sizes.prod(axis=1).min() and sizes[:, 1].min() > _SAME * sizes[:, 1].max())


def small(picture: Picture) -> Bytes:
    """What `moving_in` compares."""
    return np.asarray(cv2.convertScaleAbs(rgb_on(picture, Grid.over(picture, _LONGEST)), alpha=255))


def moving_in(picture: Picture, own: Bytes, others: Sequence[tuple[Bytes, Affine]]) -> Bytes:
    """1 where it differs from two of the `others`, each of which has the map to its picture. One shows only a ghost."""
    to_picture = Grid.over(picture, _LONGEST).to_picture
    # A camera that goes far is followed to about a cell.
    shaken = any(view.reach(picture.width, picture.height) > _PANNED * to_picture.scale for _, view in others)
    lowest, highest = (cv2.erode(own, None), cv2.dilate(own, None)) if shaken else (own, own)
    votes = np.zeros(own.shape[:2], np.uint8)
    for other, view in others:
        matrix, flags = view.within(to_picture.inverse()).matrix, cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        seen = cv2.warpAffine(other, matrix, own.shape[1::-1], own.copy(), flags, cv2.BORDER_TRANSPARENT)
        beyond = cv2.max(cv2.subtract(seen, highest), cv2.subtract(lowest, seen))
        votes += np.maximum.reduce(cv2.split(beyond)) > _CHANGED
    return np.asarray(votes >= max(min(len(others), 2), 1)).view(np.uint8)


def search(picture: Picture, moving: Bytes, network: PoseNetwork) -> list[Person]:
    """The largest thing that moves is looked at first. Who is found there is taken out of it."""
    to_picture = Grid.over(picture, _LONGEST).to_picture
    rest = moving.copy()
    found: list[Person] = []
    shortest = _shortest(picture)
    tries = iter(range(_MOST_TRIES))

    def taken(square: Square) -> bool:
        figure = network.find(picture, square) if next(tries, None) is not None else None
        if not (figure and (person := person_of(figure, picture))) or any(map(person.is_same, found)):
            return False
        to_cells = figure.square.grid.to_picture.then(to_picture.inverse())
        body = (cv2.warpAffine(figure.mask, to_cells.matrix, rest.shape[::-1]) > 0.5).view(np.uint8)
        if not _MOVING * body.sum() < (body & rest).sum():
            return False
        found[:] = [*(other for other in found if figure.covers(other.joints).mean() < _PART), person]
        rest[cv2.dilate(body, None, iterations=round(2 + 0.06 * person.size.imag / to_picture.scale)) > 0] = 0
        return True

    while length_hint(tries) and (part := _largest(rest, shortest / to_picture.scale)):
        rows, columns = part
        middle = to_picture(complex(columns.start + columns.stop - 1, rows.start + rows.stop - 1) / 2)
        height = (rows.stop - rows.start) * to_picture.scale
        squares = (Square(middle + 1j * down * height, side * height) for down, side in _SQUARES)
        if not any(taken(square) for square in squares if square.side > 1.4 * shortest):
            rest[part] = 0
    return found


def _shortest(picture: Picture) -> float:
    return max(_SHORTEST[0] * max(picture.width * picture.aspect, picture.height), _SHORTEST[1])


def _largest(moving: Bytes, shortest: float) -> tuple[slice, slice] | None:
    """Of a part that is too wide for one person, the columns in which the most moves."""
    count, labels, boxes, _ = cv2.connectedComponentsWithStats(cv2.morphologyEx(moving, cv2.MORPH_CLOSE, _JOINED))
    areas = np.bincount(labels[moving > 0], minlength=count) * (boxes[:, 3] > shortest)
    areas[0] = 0
    if areas.max() < _FEWEST:
        return None
    left, top, width, height, _ = boxes[areas.argmax()].tolist()
    own = labels[top : top + height, left : left + width] == areas.argmax()
    widest = min(width, round(0.7 * height))
    start = int(np.convolve(own.sum(axis=0), np.ones(widest), "valid").argmax())
    rows = np.flatnonzero(own[:, start : start + widest].any(axis=1))
    return slice(top + rows[0], top + rows[-1] + 1), slice(left + start, left + start + widest)


def person_of(figure: Figure, picture: Picture) -> Person | None:
    """The box is that of the outline, as far as it is in the picture."""
    count, _, boxes, _ = cv2.connectedComponentsWithStats((figure.mask > 0.5).view(np.uint8))
    if count < 2:
        return None
    left, top, width, height, _ = boxes[1:][boxes[1:, 4] > 0.1 * boxes[1:, 4].max()].T
    cells = np.array([left.min() + 1j * top.min(), (left + width).max() + 1j * (top + height).max()]) - (0.5 + 0.5j)
    corners = figure.square.grid.to_picture(cells + np.array([-1, 1]) * _MARGIN * (cells[1] - cells[0]).imag)
    corners = corners.real.clip(0, picture.width * picture.aspect) + 1j * corners.imag.clip(0, picture.height)
    size = corners[1] - corners[0]
    if size.real < 2 or size.imag < _shortest(picture):
        return None
    return Person(figure.joints, corners, _patch(picture, corners), _clothes(figure, picture))


def _clothes(figure: Figure, picture: Picture) -> Singles:
    """Medians over three stretches of the body's middle line."""
    head = figure.joints[0]
    shoulders, hips, knees = (figure.joints[part].mean() for part in (SHOULDERS, HIPS, KNEES))
    stretches = np.array([(head, head + 0.4 * (head - shoulders)), (shoulders, hips), (hips, (hips + knees) / 2)])
    shares = np.linspace(0.15, 0.85, 5) + np.array([[-0.12j], [0], [0.12j]])
    places = stretches[:, :1] + (stretches[:, 1:] - stretches[:, :1]) * shares.ravel()
    grid = Grid.around(*figure.square, _CLOTH)
    cells = grid.to_picture.inverse()(places).astype(np.complex64)
    return np.asarray(
        np.median(cv2.remap(rgb_on(picture, grid), cells.real.copy(), cells.imag.copy(), cv2.INTER_LINEAR), 1)
    )


def _patch(picture: Picture, corners: Points) -> Singles:
    size = corners[1] - corners[0]
    step = max(size.real, size.imag) / _PATCH
    grid = Grid(
        corners[0] + step * (0.5 + 0.5j), step, max(round(size.real / step), 2), max(round(size.imag / step), 2)
    )
    return np.asarray(cv2.resize(grey_on(picture, grid), (_PATCH // 2, _PATCH)))


def found_again(person: Person, picture: Picture, network: PoseNetwork) -> Person | None:
    """Who has not stirred is not shown to the network."""
    if abs(_patch(picture, person.corners) - person.patch).mean() < _UNMOVED:
        return person
    figure = network.find(picture, person.square)
    return figure and person_of(figure, picture)


def with_resting(
    found: list[Person], earlier: Iterable[Sequence[Person]], picture: Picture, network: PoseNetwork
) -> list[Person]:
    """Those who were found `earlier`, latest first, are added if they still stand there."""
    found = list(found)
    for age, person in ((age, person) for age, people in enumerate(earlier) for person in people):
        if any(map(person.is_same, found)):
            continue
        likeness = cv2.matchTemplate(_patch(picture, person.corners), person.patch, cv2.TM_CCOEFF_NORMED)[0, 0]
        again = found_again(person, picture, network) if not age or likeness > _STILL_THERE else None
        if again and not any(map(again.is_same, found)):
            found.append(again)
    return found
