"""From a window's objects to shots: a ball's flights from one hit to the next, cut into legs at its bounces.

Places are in the pixels of the window's step 0, and times are in steps.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..maths.arrays import Array, Integers, Points, RecordTable
from ..maths.local_fits import END_SAMPLES, End, meeting, starts_astray, usual_error
from ..objects.columns import NO_LINK
from ..objects.fast_object import PATH_POINTS
from ..objects.flight_records import HIT, NO_EVENT
from ..objects.records import centre_of
from ..scene.object_window import ObjectWindow
from ..scene.timeline import STEP
from ..world.rallies import TUNING

SAMPLE = np.dtype(
    [
        ("node", np.int64),
        ("step", float),
        ("place", complex),
        ("radius", float),
        ("pixel", float),  # the size of one of its own frame's
        ("event", np.int64),
        ("event_step", float),
        ("launch", complex),
        ("launch_step", float),  # the same as `step` if it has no launch
    ]
)
type Samples = RecordTable
_AT_EVENT = 0.3  # steps. A ball that near to an event has a bent streak, and is left out.
_MEETING = 0.35  # share of their way through a gap by which two tracks of one ball may miss each other


class Leg(NamedTuple):
    samples: Samples
    event: int  # that starts it
    step: float  # of that
    nodes: Integers  # of its samples, and of those that were left out at that event

    def end(self, direction: int) -> End:
        return end_of(self.samples, direction)


class Shot(NamedTuple):
    legs: list[Leg]
    before: Leg | None  # of the same ball, up to the hit
    after: Leg | None  # and from the next hit
    ball: int  # counted by when they begin

    @property
    def start(self) -> float:
        return self.legs[0].step

    @property
    def end(self) -> float:
        return self.after.step if self.after else float(self.legs[-1].samples["step"][-1])

    @property
    def samples(self) -> Samples:
        return np.concatenate([leg.samples for leg in self.legs])


def longest_break(rate: float) -> int:
    """Steps between two tracks of one ball."""
    return math.ceil(TUNING.longest_break * rate)


def end_of(samples: Samples, direction: int) -> End:
    """Before the first sample (-1), or after the last (1)."""
    own = samples[::-direction]
    return End.of(own["step"], own["place"], float(usual_error(own["radius"][0], own["pixel"][0])))


def samples_of(objects: ObjectWindow) -> Samples:
    records = objects.records
    flights = records["flight"]
    views = objects.views[records["step"] - int(objects.views[0, STEP])]
    xx, xy, dx, yx, yy, dy = views[:, :6].T
    area = xx * yy - xy * yx

    def in_centre(points: Points) -> Points:
        x, y = points.real - dx, points.imag - dy
        return np.asarray((yy * x - xy * y + 1j * (xx * y - yx * x)) / area)

    centres = records["points"][:, PATH_POINTS // 2].copy()
    for node in np.flatnonzero(records["times"][:, PATH_POINTS // 2]):
        centres[node] = centre_of(records[node])
    samples = np.empty(len(records), SAMPLE)
    samples["node"] = np.arange(len(records))
    samples["step"] = records["step"]
    samples["place"] = in_centre(centres)
    samples["pixel"] = np.abs(area) ** -0.5
    samples["radius"] = records["radius"] * samples["pixel"]
    samples["event"] = flights["event"]
    samples["event_step"] = records["step"] + flights["event_time"]
    samples["launch"] = in_centre(centres + records["radius"] * (flights["launch"][:, :2] @ [1, 1j]))
    samples["launch_step"] = records["step"] + np.minimum(flights["launch"][:, 2], 0)
    return samples


def shots_in(objects: ObjectWindow, samples: Samples, rate: float) -> list[Shot]:
    """By when they start."""
    found = []
    for ball, own in enumerate(_joined([samples[nodes] for nodes in tracks_of(objects)], longest_break(rate))):
        legs = list(_legs(own))
        bounds = [k for k, leg in enumerate(legs) if k == 0 or leg.event == HIT]
        for first, end in pairwise([*bounds, len(legs)]):
            found.append(Shot(legs[first:end], legs[first - 1] if first else None, [*legs, None][end], ball))
    return sorted(found, key=lambda shot: shot.start)


def tracks_of(objects: ObjectWindow) -> list[Integers]:
    records = objects.records
    earlier = objects.starts[records["step"] - int(objects.views[0, STEP]) - 1] + records["link"]
    tracks: list[list[int]] = []
    running: dict[int, list[int]] = {}
    for node, before in enumerate(np.where(records["link"] == NO_LINK, NO_LINK, earlier).tolist()):
        running[node] = running.pop(before, [])
        if not running[node]:
            tracks.append(running[node])
        running[node].append(node)
    return list(map(np.array, tracks))


def _joined(tracks: list[Samples], longest: int) -> list[Samples]:
    """A ball that is lost for a moment stays the same ball."""
    balls: list[Samples] = []
    lasts = np.zeros(len(tracks), SAMPLE)
    for track in tracks:
        ends = lasts[: len(balls)]
        gaps = track["step"][0] - ends["step"]
        paces = np.where((gaps >= 0) & (gaps <= longest), abs(track["place"][0] - ends["place"]), np.inf)
        nearest = int(paces.argmin()) if np.isfinite(paces).any() else None
        # At a hit, one track can end in the frame in which the next begins.
        later = track if nearest is None else track[track["step"] > ends["step"][nearest]]
        if nearest is None or not _continues(balls[nearest], later):
            nearest = len(balls)
            balls.append(_without_stray(track))
        else:
            balls[nearest] = np.concatenate([balls[nearest], later])
        lasts[nearest] = track[-1]
    return balls


def _without_stray(track: Samples) -> Samples:
    """The second sample takes over the launch of a first that is not the ball."""
    error = float(usual_error(track["radius"][0], track["pixel"][0]))
    if track["event"][: END_SAMPLES + 1].any() or not starts_astray(track["step"], track["place"], error):
        return track
    rest = track[1:].copy()
    if track["launch_step"][0] < track["step"][0]:
        rest["launch"][0], rest["launch_step"][0] = track["launch"][0], track["launch_step"][0]
    return rest


def _continues(early: Samples, late: Samples) -> bool:
    """Whether their paths meet in the gap, and either go on in the same direction or have an event there."""
    if min(len(early), len(late)) < 2 or not 0.5 < early["radius"][-1] / late["radius"][0] < 2:
        return False
    going, coming = [*_legs(early)][-1].end(1), next(_legs(late)).end(-1)
    times = np.linspace(going.time - 1, coming.time + 1, 41)
    speed = max(abs(going.velocity), abs(coming.velocity))
    slack = 2 * late["radius"][0] + _MEETING * speed * max(coming.time - going.time - 1, 1)
    onward = (going.velocity * coming.velocity.conjugate()).real > 0.5 * abs(going.velocity * coming.velocity)
    turned = early["event"][-2:].any() or late["event"][:2].any()
    return bool(meeting(going.at, coming.at, times)[1] < slack and (onward or turned))


def _legs(samples: Samples) -> Iterator[Leg]:
    """At least one. Of events with no sample between them the last counts, and is a hit if any of them is."""
    steps: Array = samples["step"]
    event, step, first, done = NO_EVENT, float(steps[0]), 0, 0
    for one in np.sort(samples[samples["event"] != NO_EVENT], order="event_step"):
        end, after = np.searchsorted(steps, one["event_step"] + np.array([-_AT_EVENT, _AT_EVENT]))
        if after == len(steps):
            break
        if end > first:
            yield Leg(samples[first:end], event, step, samples["node"][done:end])
            event, done = NO_EVENT, end
        event, step, first = max(event, int(one["event"])), float(one["event_step"]), after
    yield Leg(samples[first:], event, step, samples["node"][done:])
