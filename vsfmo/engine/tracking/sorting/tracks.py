"""The objects of a few seconds, as tracks."""

import math
from functools import cached_property

import numpy as np

from ...maths.arrays import Integers, RecordTable
from ...objects.records import ObjectTable
from .attachment import ATTACHMENT

_OF_THE_OBJECT = [
    ("link", np.int64),
    ("in_play", np.int64),
    ("velocity", complex),
    ("radius", float),
    ("confidence", float),
]
SEEN = np.dtype([("frame", np.int64), *_OF_THE_OBJECT, *ATTACHMENT.descr])
BLOCK = 16  # frames that are decided on together
_BEHIND, _AHEAD = (1.6, 6), (0.8, 3)  # seconds around those that are read, and blocks at most
_FALLS = 55.0  # radii a second squared: less than gravity gives a football, and more than a rolling ball shows
_FALL_SECONDS = 0.1  # over which a change of velocity is measured


def blocks_around(rate: float) -> list[int]:
    return [min(math.ceil(seconds * rate / BLOCK), most) for seconds, most in (_BEHIND, _AHEAD)]


def frames_ahead(rate: float) -> int:
    return (blocks_around(rate)[1] + 1) * BLOCK


def seen_in(number: int, objects: ObjectTable, attachments: RecordTable) -> RecordTable:
    seen = np.empty(len(objects), SEEN)
    seen["frame"] = number
    for name in SEEN.names[1:]:  # type: ignore[index]
        seen[name] = (attachments if name in ATTACHMENT.fields else objects)[name]  # type: ignore[operator]
    return seen


class Track:
    """Lengths are in pixels against the scene."""

    def __init__(self, seen: RecordTable, places: Integers, rate: float) -> None:
        self.places = places  # in the window's table
        self.seen = seen[places]
        self.first, self.last = self.seen["frame"][[0, -1]].tolist()
        self.seconds = len(places) / rate
        self._rate = rate

    def __len__(self) -> int:
        return len(self.places)

    @cached_property
    def radii(self) -> list[float]:
        """A small one, the median and a large one."""
        return np.sort(self.seen["radius"])[(np.array([0.15, 0.5, 0.85]) * len(self)).astype(int)].tolist()

    @cached_property
    def pace(self) -> float:
        """About the highest, in a frame."""
        return float(np.sort(abs(self.seen["velocity"]))[int(0.8 * len(self))])

    @cached_property
    def extent(self) -> float:
        way = np.cumsum(self.seen["velocity"])
        return float(np.hypot(np.ptp(way.real), np.ptp(way.imag)))

    @cached_property
    def falls(self) -> bool:
        """By its usual acceleration. Bounces and hits are too brief to count."""
        lag = max(min(round(_FALL_SECONDS * self._rate), len(self) // 2), 1)
        downwards = self.seen["velocity"].imag
        changes = np.sort(downwards[lag:] - downwards[:-lag])
        return bool(len(changes) and changes[int(0.6 * len(changes))] / lag * self._rate**2 > _FALLS * self.radii[1])

    @cached_property
    def confidence(self) -> float:
        return float(self.seen["confidence"].mean())

    @cached_property
    def is_stray(self) -> bool:
        """Whether the verdict's network took it for a reflection, a flake or a spare ball."""
        return bool(self.seen["in_play"].mean() < 0.5)

    def overlap(self, other: "Track") -> int:
        return int(min(self.last, other.last) - max(self.first, other.first) + 1)


def tracks_in(seen: RecordTable, rate: float) -> list[Track]:
    """`seen` is by rising frame."""
    frames = seen["frame"]
    starts, ends = np.searchsorted(frames, frames - 1), np.searchsorted(frames, frames)
    earlier = np.where((seen["link"] >= 0) & (starts + seen["link"] < ends), starts + seen["link"], -1)
    tracks: list[list[int]] = []
    running: dict[int, list[int]] = {}
    for place, before in enumerate(earlier.tolist()):
        running[place] = running.pop(before, [])
        if not running[place]:
            tracks.append(running[place])
        running[place].append(place)
    return [Track(seen, np.array(places), rate) for places in tracks]
