"""Tracks as the graphics of one frame see them: fixed to the scene, with their age and their fade.

Times are in frames from the one that is drawn, and places in its coordinates. A record has its time as its step.
"""

from typing import NamedTuple

import numpy as np

from ..model.affine import IDENTITY
from ..model.jit import Array, inner
from ..model.numerics import clamped
from ..model.objects import EVEN_TIMES, PATH_POINTS, PREDICTED
from ..model.records import NO_LINK, centre_of
from ..model.samples import contains
from ..scene.timeline import PLACE, period, transform_of
from ..tracking.near import Near, centred, members, nodes_at, partner, view_index

FADE_SECONDS = 0.1


class ShownTrack(NamedTuple):
    records: Array
    latest: int  # the index of the last one so far
    current: bool  # whether that is in the frame that is drawn
    presence: float
    starts_inside: bool


@inner
def shown_tracks(near: Near, form: np.void, rate: float) -> list[ShownTrack]:
    """Every track that has begun by step 0, also those that are over and whose trails still fade."""
    tracks = []
    for node in range(nodes_at(near, 0).stop):
        earlier = partner(near, node, -1)
        if earlier == NO_LINK or partner(near, earlier, 1) != node:
            tracks.append(_track_through(near, node, form, rate))
    return tracks


@inner
def _track_through(near: Near, node: int, form: np.void, rate: float) -> ShownTrack:
    nodes, frames, latest = members(near, node), period(near.views), 0
    found = centred(near, nodes)
    for index, one in enumerate(found):
        view = near.views[view_index(near, one["step"])]
        if transform_of(view) != IDENTITY:
            _against_scene(one, frames)
        one["step"] = view[PLACE] - near.views[view_index(near, 0), PLACE]
        latest = index if one["step"] <= 0 else latest
    starts, ends = _is_inside(near, nodes[0], -1, form), _is_inside(near, nodes[-1], 1, form)
    presence = _presence(found, max(FADE_SECONDS * rate, 1.0), starts, ends)
    return ShownTrack(found, latest, found[latest]["step"] == 0, presence, starts)


@inner
def _is_inside(near: Near, node: int, direction: int, form: np.void) -> bool:
    """Whether a track ends here in view, and not at an edge of the picture, the shot or the window."""
    one = near.records[node]
    beyond = centre_of(one) + one["velocity"] * (direction * period(near.views))
    return 0 <= view_index(near, one["step"] + direction) < len(near.views) and contains(form, beyond, 0.0)


@inner
def _presence(found: Array, frames: float, starts: bool, ends: bool) -> float:
    """From 0 to 1: rises as the track starts, falls as it ends, and dips while the ball is hidden."""
    rise = (1.5 - found[0]["step"]) / frames if starts else 1.0
    fall = (1.5 + found[-1]["step"]) / frames if ends else 1.0
    hidden = summed = 0.0
    for one in found:
        weight = max(1 - abs(one["step"]) / frames, 0.0)
        hidden, summed = hidden + weight * (one["stage"] == PREDICTED), summed + weight
    return clamped(min(rise, fall), 0.0, 1.0) * (1 - 0.7 * hidden / max(summed, 1e-9))


@inner
def _against_scene(one: np.void, frames: float) -> None:
    """Take the camera's own motion out of a streak, which would put a kink into the trail at every frame."""
    drift, even = one["points"][-1] - one["points"][0] - one["velocity"] * (frames * one["exposure"]), True
    for k in range(PATH_POINTS):
        even &= one["times"][k] == EVEN_TIMES[k]
    for k in range(PATH_POINTS if even and one["velocity"] != 0 else 0):
        one["points"][k] -= drift * EVEN_TIMES[k]
