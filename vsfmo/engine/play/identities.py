"""Who is who through a match, by their clothes."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from ..maths.arrays import Array, Doubles, RecordTable

# Somebody who plays, a few times a second.
STAND = np.dtype(
    [
        ("time", float),  # in frames
        ("track", np.int64),  # for as long as they are followed
        ("place", np.complex64),  # on the court, or NaN
        ("clothes", np.float32, 9),
    ]
)
type Stands = RecordTable
NO_STANDS = np.empty(0, STAND)
STANDS_A_SECOND = 4

_WEIGHTS = np.outer([0.3, 1.0, 0.7], [0.45, 1, 1]).ravel()  # of hair, shirt and shorts; and of L*, which shade changes
_SAME, _PERHAPS = 7.5, 17.0  # in those: two who look alike, and two who may be one if they are never seen together
_VIVID = 20.0  # chroma from which more of it tells less, since a far player mixes with the background
_TOGETHER = 0.15  # share of the time in which two have to be seen at once, to be two people
_FEWEST = 3  # stands of a track that has its say in who there is


class _Person(NamedTuple):
    tracks: list[int]
    look: Doubles
    times: Array  # at which they are seen, once for each track

    def joined(self, other: "_Person") -> "_Person":
        look = np.average([self.look, other.look], axis=0, weights=[len(self.times), len(other.times)])
        return _Person(self.tracks + other.tracks, look, np.concatenate([self.times, other.times]))

    def is_beside(self, other: "_Person") -> bool:
        return len(np.intersect1d(self.times, other.times)) > _TOGETHER * min(len(self.times), len(other.times))

    @property
    def is_several(self) -> bool:
        return len(np.unique(self.times)) < (1 - _TOGETHER) * len(self.times)


def people_in(stands: Stands) -> list[Sequence[int]]:
    """The tracks of each who can be told from all others. Partners who dress alike are left out."""
    stands = stands[stands["clothes"][:, 0] >= 0]
    stands = stands[np.argsort(stands["track"], kind="stable")]
    tracks = np.split(stands, np.flatnonzero(np.diff(stands["track"])) + 1) if len(stands) else []
    people: list[_Person] = []
    for own in sorted(map(_person, tracks), key=lambda one: -len(one.times)):
        _add(people, own, _SAME, among_others=True)
    merged: list[_Person] = []
    for own in sorted(people, key=lambda one: -len(one.times)):
        _add(merged, own, _PERHAPS, among_others=False)
    return [one.tracks for one in merged if not one.is_several and len(one.times) >= _FEWEST]


def _person(track: Stands) -> _Person:
    colors = np.median(track["clothes"], axis=0).reshape(1, 3, 3).clip(0, 1)
    look = cv2.cvtColor(colors, cv2.COLOR_RGB2Lab)[0]
    look[:, 1:] /= np.sqrt(1 + np.linalg.norm(look[:, 1:], axis=1, keepdims=True) / _VIVID)
    return _Person([int(track["track"][0])], look.ravel() * _WEIGHTS, track["time"])


def _add(people: list[_Person], new: _Person, reach: float, *, among_others: bool) -> None:
    """To the one who looks most like them. Unless `among_others`, to nobody beside whom they are seen."""
    distances = [float(np.linalg.norm(one.look - new.look)) for one in people]
    near = (place for place in np.argsort(distances).tolist() if distances[place] < reach)
    same = next((place for place in near if among_others or not people[place].is_beside(new)), None)
    if same is None:
        people.append(new)
    else:
        people[same] = people[same].joined(new)
