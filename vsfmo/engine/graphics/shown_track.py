"""Tracks as the graphics of one frame see them: fixed to the scene, with their age and their fade.

Times are in frames from the one that is drawn, and places in its coordinates. A record has its time as its step.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..model.affine import IDENTITY
from ..model.flight import Event, Flight
from ..model.jit import Array, brief, inner
from ..model.numerics import clamped
from ..model.objects import EVEN_TIMES, PATH_POINTS, PREDICTED, FastObject
from ..model.pose import Pose
from ..model.records import NO_LINK, Objects, centre_of, unpacked
from ..model.samples import contains
from ..scene.timeline import PLACE, period, transform_of
from ..tracking.near import Near, centred, members, nodes_at, partner, view_index

FADE_SECONDS = 0.1


@brief
def first_nodes(near: Near) -> Array:
    """Of every track that has begun by step 0, also those that are over and whose trails still fade."""
    nodes, count = np.empty(len(near.records), np.int64), 0
    for node in range(nodes_at(near, 0).stop):
        earlier = partner(near, node, -1)
        if earlier == NO_LINK or partner(near, earlier, 1) != node:
            nodes[count], count = node, count + 1
    return nodes[:count]


@brief
def shown_track(near: Near, node: int, form: np.void, rate: float) -> tuple[Array, int, float, bool]:
    """The track through a node: its records, the index of the latest so far, its presence, and if it starts in view."""
    nodes, frames, latest = members(near, node), period(near.views), 0
    found = centred(near, nodes)
    for index, one in enumerate(found):
        view = near.views[view_index(near, one["step"])]
        if transform_of(view) != IDENTITY:
            _against_scene(one, frames)
        one["step"] = view[PLACE] - near.views[view_index(near, 0), PLACE]
        latest = index if one["step"] <= 0 else latest
    starts, ends = _is_inside(near, nodes[0], -1, form), _is_inside(near, nodes[-1], 1, form)
    return found, latest, _presence(found, max(FADE_SECONDS * rate, 1.0), starts, ends), starts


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


@dataclass(frozen=True, eq=False)
class ShownTrack:
    """For the styles that are not compiled."""

    objects: Objects
    flights: list[Flight | None]  # of each
    latest: int  # the index of the last one so far
    presence: float
    number: int  # of the frame that is drawn, so that strobes and readouts can keep to fixed frames
    rate: float  # frames a second
    pose: Pose | None = None  # of the frame that is drawn
    last_hit: int | None = None  # the time of the latest one so far, on any track

    @cached_property
    def times(self) -> list[int]:
        return list(self.objects.records["step"].tolist())

    @property
    def radius(self) -> float:
        return float(self.objects.records["radius"][self.latest])

    @cached_property
    def now(self) -> FastObject | None:
        return self._object(self.latest) if self.times[self.latest] == 0 else None

    @cached_property
    def events(self) -> dict[int, tuple[FastObject, Event]]:
        return {self.times[k]: (self._object(k), one.event) for k, one in enumerate(self.flights) if one and one.event}

    def _object(self, index: int) -> FastObject:
        return unpacked(Objects(self.objects.records[index : index + 1], self.objects.texels))[0]
