"""A person in one frame: as a row of a table, and as users get them."""

from dataclasses import dataclass

import numpy as np

from ..maths.affine import IDENTITY, Affine
from ..maths.arrays import Array, Points, Record, RecordTable
from .columns import JOINTS, NO_LINK, PLAYERS, UNKNOWN, defaults

PERSON = np.dtype([column.field for column in PLAYERS])
type People = RecordTable
BLANK_PERSON = defaults(PLAYERS, PERSON)
NOBODY = BLANK_PERSON[:0]
PARTS = [name.rpartition("_")[2] for name in JOINTS]
HIPS, FEET, KNEES, SHOULDERS = (
    [k for k, own in enumerate(PARTS) if own == part] for part in ("hip", "foot", "knee", "shoulder")
)


@dataclass(frozen=True)
class Player:
    """Places are in pixels, with pixel centres at integers."""

    box: tuple[float, float, float, float]  # left, top, width and height
    feet: tuple[float, float]
    joints: dict[str, tuple[float, float]]
    position: tuple[float, float] | None  # of the feet, in metres from the court's centre
    playing: bool  # not for a spectator, an official or someone on another court
    link: int | None  # their index in the frame before

    @staticmethod
    def of(row: Record) -> "Player":
        box, feet, joints, (x, y, z), playing, link, _ = (row[column.name].tolist() for column in PLAYERS)
        named = dict(zip(JOINTS, zip(joints[::2], joints[1::2])))
        position = None if z == UNKNOWN else (x, y)
        return Player(tuple(box), tuple(feet), named, position, bool(playing), link if link >= 0 else None)


def places_in(numbers: Array) -> Points:
    """Pairs of x and y, along the last axis."""
    return np.asarray(numbers[..., ::2] + 1j * numbers[..., 1::2])


def numbers_of(places: Points) -> Array:
    return np.ascontiguousarray(places, complex).view(float)


def unlinked(people: People) -> People:
    """A copy."""
    people = people.copy()
    people["link"] = NO_LINK
    return people


def moved(people: People, transform: Affine) -> People:
    """A copy, in the pixels of a map that only scales and shifts."""
    people = people.copy()
    if transform != IDENTITY:
        for name in ("feet", "joints"):
            people[name] = numbers_of(transform(places_in(people[name])))
        people["box"] = people["box"] * np.tile([transform.xx, transform.yy], 2) + [transform.dx, transform.dy, 0, 0]
    return people
