"""A match's tracks, cut at their hits into strokes, without those that cannot be play."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..maths.arrays import Array, RecordTable
from ..objects.flight_records import BOUNCE, HIT
from ..world.sports import Court

# A ball in one frame, or in one field. Unknown numbers are negative.
SIGHTING = np.dtype(
    [
        ("time", float),  # in frames
        ("track", np.int64),
        ("place", np.complex64),  # against the scene, in square pixels
        ("high", np.bool_),  # whether it is about to leave by the top of the picture, or has just come in there
        ("radius", np.float32),
        ("pace", np.float32),  # pixels a frame
        ("event", np.int8),
        ("event_time", np.float32),  # frames after `time`
        ("speed", np.float32),  # metres a second
        ("ground", np.complex64),  # the place on the court that it is above, or NaN
        ("shot_speed", np.float32, 2),  # with its error
        ("event_place", np.float32, 3),  # in metres; NaN if unknown
        ("hitter", np.int64),  # the track of a person
        ("hitter_end", np.int8),  # the sign of their y
        ("hitter_shown", np.float32),  # 1 if they are large and wholly in view, and less otherwise
    ]
)
type Sightings = RecordTable

_IN_PLACE = 0.35, 50.0  # a ball that is bounced stays within this share of its height, and so many radii
_NEXT_COURT = 0.8  # of its width, from the middle
_PLACED = 0.6  # share of its frames
_NEARER = 1.3  # times its size, that a ball grows to which is played straight along the court


class Stroke(NamedTuple):
    """A ball's way from one hit to the next, as far as one track has it."""

    start: float
    end: float
    way: complex  # from its first place to its last
    extent: float  # pixels
    radius: float
    pace: float  # about the highest
    speed: float  # the highest in metres a second, or negative
    stays: bool  # whether it is known to keep to one half of the court
    crosses: bool  # or to go over the net
    lands: bool  # whether a bounce was seen
    struck: bool  # whether it begins with a hit that was seen
    enters: bool  # the picture, from above
    leaves: bool

    @property
    def is_toss(self) -> bool:
        return not (self.lands or self.crosses) and abs(self.way.real) < _IN_PLACE[0] * self.extent


def strokes_of(sightings: Sightings, court: Court | None) -> list[Stroke]:
    """By their starts."""
    ordered = sightings[np.lexsort((sightings["time"], sightings["track"]))]
    tracks = np.split(ordered, np.flatnonzero(np.diff(ordered["track"])) + 1)
    wanted = (track for track in tracks if len(track) > 1 and not (_is_in_place(track) or _is_next_door(track, court)))
    return sorted((stroke for track in wanted for stroke in _cut_at_hits(track)), key=lambda stroke: stroke.start)


def _is_in_place(track: Sightings) -> bool:
    """Whether it only bounces up and down, as before a serve. A lob from behind is as narrow, but turns at the top."""
    places = track["place"]
    height = np.ptp(places.imag)
    lowest = int(places.imag.argmax())
    turns = min(np.ptp(places.imag[: lowest + 1]), np.ptp(places.imag[lowest:])) > height / 3
    low = height < _IN_PLACE[1] * np.median(track["radius"])
    far, near = np.quantile(track["radius"], (0.1, 0.9))
    return bool(turns and low and near < _NEARER * far and np.ptp(places.real) < _IN_PLACE[0] * height)


def _is_next_door(track: Sightings, court: Court | None) -> bool:
    """For flights that were stored before their balls were taken out of play."""
    known = track["ground"][np.isfinite(track["ground"])]
    return bool(court and len(known) and np.quantile(abs(known.real), 0.25) > _NEXT_COURT * court.width)


def _stays(along: Array) -> bool:
    known = along[np.isfinite(along)]
    return bool(len(known) > _PLACED * len(along) and np.ptp(known) < abs(known).min())


def _cut_at_hits(track: Sightings) -> Iterator[Stroke]:
    hits = np.flatnonzero(track["event"] == HIT).tolist()
    bounds = sorted({0, *hits, len(track) - 1})
    for first, last in pairwise(bounds):
        own = track[first : last + 1]
        places = own["place"]
        yield Stroke(
            start=float(own["time"][0] + own["event_time"][0] * (first in hits)),
            end=float(own["time"][-1]),
            way=complex(places[-1] - places[0]),
            extent=float(np.hypot(np.ptp(places.real), np.ptp(places.imag))),
            radius=float(np.median(own["radius"])),
            pace=float(np.quantile(own["pace"], 0.8)),
            speed=float(max(own["speed"][:-1].max(), own["shot_speed"][0, 0])),
            stays=_stays(own["ground"].imag),
            crosses=bool((own["ground"].imag > 0).any() and (own["ground"].imag < 0).any()),
            lands=bool((own["event"] == BOUNCE).any()),
            struck=first in hits,
            enters=bool(own["high"][0]) and first == 0,
            leaves=bool(own["high"][-1]) and last == len(track) - 1,
        )
