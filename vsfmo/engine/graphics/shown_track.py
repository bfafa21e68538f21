"""Tracks as the graphics of one frame see them: fixed to the scene, with their age and their fade.

Places are in the coordinates of the frame that is drawn. Times are in frames from step 0, and a record has its time as
its step and its node as its origin. After Retime those are source frames, and the frame that is drawn lies between
step 0 and the next.
"""

from typing import Any, NamedTuple

import numpy as np

from ..compiler.jit import inner, kernel
from ..maths.affine import IDENTITY
from ..maths.arrays import Integers, Points
from ..maths.numerics import clamped, is_among, size
from ..objects.columns import NO_LINK
from ..objects.fast_object import EVEN_TIMES, PATH_POINTS, PREDICTED
from ..objects.records import OBJECT, ObjectRecord, ObjectTable, centre_of, tell_per
from ..pixels.samples import Form, contains
from ..scene.object_window import ObjectWindow, centred, members, nodes_at, partner, view_index
from ..scene.timeline import PLACE, STEP, period, transform_of

FADE_SECONDS = 0.1
_SAME_TIME = 1e-3  # frames


class Present(NamedTuple):
    """The frame that is drawn."""

    retimed: bool  # if not, it is step 0, and the rest is not used
    time: float
    period: float  # how long it lasts
    balls: ObjectTable  # its own objects


AT_STEP_ZERO = Present(False, 0.0, 1.0, np.empty(0, OBJECT))


class ShownTrack(NamedTuple):
    records: ObjectTable
    latest: int  # the index of the last one so far
    ball: ObjectTable  # one record: as it is in the frame that is drawn, or else as it was last seen
    current: bool  # whether it is in that frame
    now: float
    retimed: bool
    presence: float
    starts_inside: bool
    in_view: Points  # each record's centre in its own frame


@kernel
def shown_tracks(objects: ObjectWindow, present: Present, form: Form, rate: float) -> list[ShownTrack]:
    """Every track in play that has begun, also those that are over and whose trails still fade."""
    tracks = []
    owners = _owners(objects, present)
    for node in range(max(nodes_at(objects, 0).stop, nodes_at(objects, int(present.retimed)).stop)):
        earlier = partner(objects, node, -1)
        if earlier == NO_LINK or partner(objects, earlier, 1) != node:
            track = _track_through(objects, members(objects, node), present, owners, form, rate)
            if (track.current or track.records[0]["step"] <= 0) and track.ball[0]["in_play"]:
                tracks.append(track)
    return tracks


@inner
def has_happened(track: ShownTrack, one: ObjectRecord | ObjectTable) -> Any:
    """A record's event, or each one's. It belongs to a whole frame, unless the frames are slow enough to tell when."""
    if track.retimed:
        return one["step"] + one["flight"]["event_time"] <= track.now + _SAME_TIME
    return one["step"] <= 0


@inner
def _owners(objects: ObjectWindow, present: Present) -> Integers:
    """For each of a retimed frame's balls, the node at step 0 or 1 whose track passes nearest to it."""
    owners = np.full(len(present.balls), NO_LINK)
    interval = _time_of(objects, min(1, int(objects.views[-1, STEP]))) or 1.0
    for index, ball in enumerate(present.balls):
        least = np.inf
        for node in range(nodes_at(objects, 0).start, max(nodes_at(objects, 0).stop, nodes_at(objects, 1).stop)):
            later = partner(objects, node, 1) if objects.records[node]["step"] == 0 else NO_LINK
            ends = centred(objects, np.array([node, node if later == NO_LINK else later]))
            start, end = centre_of(ends[0]), centre_of(ends[1])
            miss = size(start + (end - start) * (present.time / interval) - centre_of(ball))
            if miss < least and not is_among(node, owners[:index]):
                least = miss
                owners[index] = node
    return owners


@inner
def _time_of(objects: ObjectWindow, step: int) -> float:
    return float(objects.views[view_index(objects, step), PLACE] - objects.views[view_index(objects, 0), PLACE])


@inner
def _track_through(
    objects: ObjectWindow, nodes: Integers, present: Present, owners: Integers, form: Form, rate: float
) -> ShownTrack:
    frames = period(objects.views)
    latest = 0
    found = centred(objects, nodes)
    in_view = np.empty(len(found), np.complex128)
    for index, one in enumerate(found):
        in_view[index] = centre_of(objects.records[nodes[index]])
        one["origin"] = nodes[index]
        if transform_of(objects.views[view_index(objects, one["step"])]) != IDENTITY:
            _against_scene(one, frames)
        one["step"] = _time_of(objects, one["step"])
        latest = index if one["step"] <= 0 else latest
    ball = found[latest : latest + 1].copy()
    current = found[latest]["step"] == 0 and not present.retimed
    for index, owner in enumerate(owners):
        if is_among(owner, nodes):
            current = True
            ball[0] = present.balls[index]
            _in_source_time(ball[0], found[latest : latest + 2], present)
    starts, ends = _is_inside(objects, nodes[0], -1, form), _is_inside(objects, nodes[-1], 1, form)
    presence = _presence(found, present.time, max(FADE_SECONDS * rate, 1.0), starts, ends)
    return ShownTrack(found, latest, ball, current, present.time, present.retimed, presence, starts, in_view)


@inner
def _in_source_time(ball: ObjectRecord, beside: ObjectTable, present: Present) -> None:
    """Its step becomes that of the nearer source frame, which is when its surface was seen."""
    tell_per(ball, 1 / present.period)
    ball["exposure"] *= present.period
    nearer = int(beside[-1]["step"] - present.time < present.time - beside[0]["step"])
    ball["step"] = beside[min(nearer, len(beside) - 1)]["step"]


@inner
def _is_inside(objects: ObjectWindow, node: int, direction: int, form: Form) -> bool:
    """Whether a track ends here in view, and not at an edge of the picture, the shot or the window."""
    one = objects.records[node]
    beyond = centre_of(one) + one["velocity"] * (direction * period(objects.views))
    return 0 <= view_index(objects, one["step"] + direction) < len(objects.views) and contains(form, beyond, 0.0)


@inner
def _presence(found: ObjectTable, now: float, frames: float, starts: bool, ends: bool) -> float:
    """From 0 to 1: rises as the track starts, falls as it ends, and dips while the ball is hidden."""
    rise = (1.5 + now - found[0]["step"]) / frames if starts else 1.0
    fall = (1.5 - now + found[-1]["step"]) / frames if ends else 1.0
    hidden = summed = 0.0
    for one in found:
        weight = max(1 - abs(one["step"] - now) / frames, 0.0)
        hidden += weight * (one["stage"] == PREDICTED)
        summed += weight
    return clamped(min(rise, fall), 0.0, 1.0) * (1 - 0.7 * hidden / max(summed, 1e-9))


@inner
def _against_scene(one: ObjectRecord, frames: float) -> None:
    """Take the camera's own motion out of a streak, which would put a kink into the trail at every frame."""
    drift = one["points"][-1] - one["points"][0] - one["velocity"] * (frames * one["exposure"])
    even = True
    for k in range(PATH_POINTS):
        even &= one["times"][k] == EVEN_TIMES[k]
    for k in range(PATH_POINTS if even and one["velocity"] != 0 else 0):
        one["points"][k] -= drift * EVEN_TIMES[k]
