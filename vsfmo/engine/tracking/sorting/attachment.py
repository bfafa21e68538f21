"""What the picture around an object says against its being a ball: a shaft leads from it, or it is part of a person."""

from collections.abc import Sequence

import cv2
import numpy as np

from ...maths.affine import Affine
from ...maths.arrays import Array, Points, RecordTable, Singles
from ...objects.columns import NO_LINK
from ...objects.fast_object import PATH_POINTS, PREDICTED
from ...objects.person import PARTS
from ...objects.records import ObjectRecord, ObjectTable
from ...people.network import PoseNetwork, Square
from ...pixels.patches import Grid, grey_on
from ...pixels.picture import Picture

UNASKED, FREE = -2, -1
# Whether it flies beyond doubt; UNASKED, FREE or 1 for a shaft; and likewise the first of PARTS of the kind it is on.
ATTACHMENT = np.dtype([("flies", bool), ("shaft", np.int8), ("part", np.int8)])
OTHER_FRAMES = -6, -3, 3, 6  # that the background is taken from

_FLIES = 0.88, 2.5  # confidence, and radii a frame
_LOOKS, _POSE_EVERY = 11, 2  # in a second, and how many of those go to one for the pose
_CELLS, _SHAFT = 450, 0.055  # across the picture's shorter side; and the share of that which a shaft is looked along
_CLUB, _DOUBTED = 0.042, 0.72  # share of that side that a club's head has as its radius at most, unless it is as unsure
_RAYS = np.exp(1j * np.radians(np.arange(0, 360, 4)))
_QUIET, _THROUGH, _PLAIN = 3.0, 0.3, 1.5 / 219  # times its flanks, at this quantile along it, by so much
_CROWDED = 0.24  # share of its surroundings that changes. In front of a player, lines lead from anything.
_LIMB = 0.008, 2.0, 0.95  # share of the side, radii a frame and confidence: a smaller, faster or surer thing is none
_CHANGED, _BESIDE = 0.04, 0.4  # signal, and times its own area that has to change near a part of a person
# Where a person stands who has this as a head, a foot or a hand: the middle and side of their square, in radii.
_BODIES = (6j, 22), (-9j, 36), (4j, 55)
_ON_JOINT = 2.0  # radii


def _is_turn(objects: ObjectTable, number: int, rate: float, every: int = 1) -> Array:
    """Objects are looked at where their tracks begin, and at `every` so many of the regular looks."""
    turn = (objects["link"] == NO_LINK) | (number % (every * max(round(rate / _LOOKS), 1)) == 0)
    return np.asarray(turn & (objects["stage"] != PREDICTED))


def undoubted(objects: ObjectTable, number: int, rate: float) -> RecordTable:
    """Their ATTACHMENT if all whose turn it is are free."""
    found = np.empty(len(objects), ATTACHMENT)
    found["flies"] = (objects["confidence"] > _FLIES[0]) & (abs(objects["velocity"]) > _FLIES[1] * objects["radius"])
    for name, every in (("shaft", 1), ("part", _POSE_EVERY)):
        found[name] = np.where(_is_turn(objects, number, rate, every), FREE, UNASKED)
    return found


def in_doubt(found: RecordTable) -> Array:
    return np.asarray((found["shaft"] == FREE) & ~found["flies"])


def attachments(
    objects: ObjectTable,
    found: RecordTable,
    picture: Picture,
    others: Sequence[tuple[Picture, Affine]],
    network: PoseNetwork | None,
) -> RecordTable:
    """`found` is `undoubted`. `others` are those of OTHER_FRAMES that the shot has, each with the map to its pixels."""
    found = found.copy()
    side = min(picture.width * picture.aspect, picture.height)
    shafts, poses = in_doubt(found), found["part"] == FREE
    poses &= (objects["radius"] > _LIMB[0] * side) & (abs(objects["velocity"]) < _LIMB[1] * objects["radius"])
    poses &= (objects["confidence"] < _LIMB[2]) & (network is not None)
    shafts &= (objects["radius"] < _CLUB * side) | (objects["confidence"] < _DOUBTED)
    for index in np.flatnonzero(shafts | poses) if len(others) > 1 else ():
        one = objects[index]
        step = max(side / _CELLS, one["radius"] / 12, 1.0)
        radius, length = one["radius"] / step, _SHAFT * side / step
        grey, change = _change(one, step, 2 * round(max(2 * radius + length + 10, 5 * radius)) + 1, picture, others)
        if shafts[index]:
            half = (one["points"][-1] - one["points"][0]) / (2 * step)
            found["shaft"][index] = 1 if _shaft(grey, change, radius, length, half) > _PLAIN else FREE
        if network and poses[index]:
            found["part"][index] = _part(one, picture, network) if _has_company(change, radius) else FREE
    return found


def _change(
    one: ObjectRecord, step: float, count: int, own: Picture, others: Sequence[tuple[Picture, Affine]]
) -> tuple[Singles, Singles]:
    """The picture on a grid around the object, and how much it differs from the background."""
    centre = complex(one["points"][PATH_POINTS // 2])
    grid = Grid.around(centre, count * step, count)
    greys = np.sort([grey_on(other, Grid.around(view(centre), count * step, count)) for other, view in others], axis=0)
    grey = grey_on(own, grid)
    change = grey - (greys[(len(greys) - 1) // 2] + greys[len(greys) // 2]) / 2
    xs, ys = (start + step * np.arange(count) for start in (grid.first.real, grid.first.imag))
    change[(ys < 0) | (ys >= own.height)] = change[:, (xs < 0) | (xs >= own.width * own.aspect)] = 0
    return cv2.GaussianBlur(grey, (0, 0), 0.7), abs(cv2.GaussianBlur(change, (0, 0), 0.7))


def _at(image: Singles, offsets: Points) -> Singles:
    """From its middle."""
    places = (offsets + (len(image) - 1) / 2 * (1 + 1j)).astype(np.complex64).reshape(len(offsets), -1)
    return np.asarray(cv2.remap(image, places.real.copy(), places.imag.copy(), cv2.INTER_LINEAR).reshape(offsets.shape))


def _shaft(grey: Singles, change: Singles, radius: float, length: float, half: complex) -> float:
    """How plainly a thin line with quiet flanks leads away. It need not come from the middle: a club has a heel."""
    rays = _RAYS[abs((_RAYS * np.conj(half)).imag) > 0.3 * abs(half)] if abs(half) > radius + 2 else _RAYS
    aside = round(1.1 * radius + 2.5) + 6
    strip = np.linspace(0, length, 10)[:, None] + 1.6 * radius + 2 + 1.2j * np.arange(-aside, aside + 1)
    seen, shown = (_at(image, rays[:, None, None] * strip) for image in (change, grey))
    if np.mean(seen[..., aside] > _CHANGED) > _CROWDED:
        return 0.0
    alone = seen[..., 6:-6] - _QUIET / 4 * (seen[..., :-12] + seen[..., 2:-10] + seen[..., 10:-2] + seen[..., 12:])
    # The edge of a limb changes along a line too, but the picture is not the same on both sides of it.
    left, right = shown[..., 2:-10], shown[..., 10:-2]
    ridge = abs(shown[..., 6:-6] - (left + right) / 2) - abs(left - right) / 2
    return float(np.sort(np.minimum(alone, ridge), axis=1)[:, int(_THROUGH * len(strip))].max())


def _has_company(change: Singles, radius: float) -> bool:
    """Whether anything else moves near it."""
    moving = cv2.circle((change > _CHANGED / 2).view(np.uint8), (len(change) // 2,) * 2, round(2 * radius), 0, -1)
    return bool(cv2.countNonZero(moving) > _BESIDE * np.pi * radius**2)


def _part(one: ObjectRecord, picture: Picture, network: PoseNetwork) -> int:
    centre, radius = complex(one["points"][PATH_POINTS // 2]), float(one["radius"])
    for middle, side in _BODIES:
        if figure := network.find(picture, Square(centre + middle * radius, side * radius)):
            apart = abs(figure.joints - centre)
            if apart.min() < _ON_JOINT * radius and figure.covers(np.array([centre]))[0] > 0.5:
                # No shoulder stands out as a ball does, so what is there is in front of it.
                return FREE if PARTS[apart.argmin()] == "shoulder" else PARTS.index(PARTS[apart.argmin()])
    return FREE
