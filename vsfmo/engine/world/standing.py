"""Where people stand on a court, and who of them can reach the ball."""

from typing import NamedTuple

import numpy as np

from ..maths.arrays import Array, Doubles, Points
from ..objects.person import HIPS, SHOULDERS, People, places_in
from ..objects.pose import Pose, straightened
from ..people.network import sides_of
from .sports import TABLE, Court

_TABLE_HEIGHT = 0.76  # metres
_SQUARE = 2.4  # metres: the side of a person's square


def floor_of(pose: Pose) -> float:
    """Its z. Players of table tennis stand below their court."""
    return -_TABLE_HEIGHT * (pose.size == TABLE.size)


def on_plane(places: Points, pose: Pose, z: float = 0.0) -> Points:
    """x + iy in metres, of what is at that height. NaN beyond the horizon."""
    plane = pose.matrix @ [[1, 0, 0], [0, 1, 0], [0, 0, z], [0, 0, 1]]
    straight = straightened(pose.lens, places)
    x, y, nearness = np.tensordot(np.linalg.pinv(plane), [straight.real, straight.imag, np.ones(straight.shape)], 1)
    return np.asarray((x + 1j * y) * (1 / np.where(nearness > 1e-3, nearness, np.nan)))


def positioned(people: People, pose: Pose | None) -> People:
    """A copy."""
    people = people.copy()
    if pose and len(people):
        feet = on_plane(places_in(people["feet"])[:, 0], pose, floor_of(pose))
        seen = np.isfinite(feet)
        people["position"][seen] = np.column_stack([feet.real, feet.imag, 0 * feet.real])[seen]
    return people


def scales_of(people: People) -> Doubles:
    """Pixels a metre, by how large each looks."""
    return np.asarray(sides_of(places_in(people["joints"])) / _SQUARE)


def apart(people: People, place: complex | Points) -> Array:
    """(..., people): metres from their trunks, across the line of sight."""
    joints = places_in(people["joints"])
    hips, shoulders = joints[:, HIPS].mean(axis=1), joints[:, SHOULDERS].mean(axis=1)
    offsets = np.asarray(place)[..., None] - hips
    along = np.clip((offsets / (shoulders - hips + 1e-9)).real, -0.6, 1)
    return np.asarray(abs(offsets - along * (shoulders - hips)) / scales_of(people))


class Around(NamedTuple):
    """Metres by which places are outside a court. They are negative inside it."""

    aside: Array
    behind: Array

    @staticmethod
    def of(places: Points, court: Court) -> "Around":
        return Around(abs(places.real) - court.width / 2, abs(places.imag) - court.length / 2)

    def within(self, aside: float | Array, behind: float | Array) -> Array:
        return np.asarray((self.aside < aside) & (self.behind < behind))
