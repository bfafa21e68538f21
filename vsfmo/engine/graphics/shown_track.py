"""Tracks as the graphics of one frame see them: fixed to the scene, with their age and their fade.

Times are in frames from the one that is drawn, and places in its coordinates. A record has its time as its step.
"""

from typing import NamedTuple

from ..compiler.jit import inner
from ..maths.affine import IDENTITY
from ..maths.numerics import clamped
from ..objects.fast_object import EVEN_TIMES, PATH_POINTS, PREDICTED
from ..objects.records import NO_LINK, ObjectRecord, ObjectTable, centre_of
from ..pixels.samples import Form, contains
from ..scene.object_window import ObjectWindow, centred, members, nodes_at, partner, view_index
from ..scene.timeline import PLACE, period, transform_of

FADE_SECONDS = 0.1


class ShownTrack(NamedTuple):
    records: ObjectTable
    latest: int  # the index of the last one so far
    current: bool  # whether that is in the frame that is drawn
    presence: float
    starts_inside: bool


@inner
def shown_tracks(objects: ObjectWindow, form: Form, rate: float) -> list[ShownTrack]:
    """Every track that has begun by step 0, also those that are over and whose trails still fade."""
    tracks = []
    for node in range(nodes_at(objects, 0).stop):
        earlier = partner(objects, node, -1)
        if earlier == NO_LINK or partner(objects, earlier, 1) != node:
            tracks.append(_track_through(objects, node, form, rate))
    return tracks


@inner
def _track_through(objects: ObjectWindow, node: int, form: Form, rate: float) -> ShownTrack:
    nodes = members(objects, node)
    frames = period(objects.views)
    latest = 0
    found = centred(objects, nodes)
    for index, one in enumerate(found):
        view = objects.views[view_index(objects, one["step"])]
        if transform_of(view) != IDENTITY:
            _against_scene(one, frames)
        one["step"] = view[PLACE] - objects.views[view_index(objects, 0), PLACE]
        latest = index if one["step"] <= 0 else latest
    starts, ends = _is_inside(objects, nodes[0], -1, form), _is_inside(objects, nodes[-1], 1, form)
    presence = _presence(found, max(FADE_SECONDS * rate, 1.0), starts, ends)
    return ShownTrack(found, latest, found[latest]["step"] == 0, presence, starts)


@inner
def _is_inside(objects: ObjectWindow, node: int, direction: int, form: Form) -> bool:
    """Whether a track ends here in view, and not at an edge of the picture, the shot or the window."""
    one = objects.records[node]
    beyond = centre_of(one) + one["velocity"] * (direction * period(objects.views))
    return 0 <= view_index(objects, one["step"] + direction) < len(objects.views) and contains(form, beyond, 0.0)


@inner
def _presence(found: ObjectTable, frames: float, starts: bool, ends: bool) -> float:
    """From 0 to 1: rises as the track starts, falls as it ends, and dips while the ball is hidden."""
    rise = (1.5 - found[0]["step"]) / frames if starts else 1.0
    fall = (1.5 + found[-1]["step"]) / frames if ends else 1.0
    hidden = summed = 0.0
    for one in found:
        weight = max(1 - abs(one["step"]) / frames, 0.0)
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
