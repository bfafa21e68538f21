"""The objects at an instant between two frames: which they are, and where."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..model.affine import Affine
from ..model.flight import Flight
from ..model.objects import EVEN_TIMES, FastObject, follow_links
from .continuous_path import ContinuousPath, Exposure, join
from .flight_between import flight_at
from .rest import Rest

MIN_CONFIDENCE, MIN_QUALITY = 0.6, 0.25  # below either, an object is left to the background interpolator
_CLEAN = 0.5, 0.85  # but less confidence does for a clean disc, which is drawn as it looks whatever it is
_SLOW = 1.2, 0.6  # radii a frame, and quality: flow moves so slow a ball better than so poor a fit draws it
_CARRIED = 4.0  # radii a frame
_BRIEF_GAP, _TURN = 2, 0.7  # frames, and a change of velocity over the speed


class Still(NamedTuple):
    """A distinct source frame. Links lead to the previous one."""

    time: float
    objects: list[FastObject]
    pose: Affine  # from one fixed view of the scene to this frame


def trusted(found: FastObject) -> bool:
    """Whether SuperRes takes the object out of its frame and draws it itself."""
    limits = (MIN_CONFIDENCE, MIN_QUALITY), _CLEAN
    if found.predicted or (found.speed < _SLOW[0] * found.radius and found.quality < _SLOW[1]):
        return False
    return any(found.confidence >= sure and found.quality >= clean for sure, clean in limits)


@dataclass(frozen=True, eq=False)
class Ball:
    """A track at one instant."""

    members: dict[int, int]  # index of a still to the index of the track's object in it
    path: ContinuousPath
    time: float
    looks: list[tuple[float, Exposure]]  # the exposures on either side, trusted first, with weights that sum to 1
    opacity: float
    ending: tuple[float, float] | None  # where the track ends in this interval: its last frame's time, and the other's
    missed_hit: bool
    present: bool  # whether the track itself, and not only its fade, reaches this instant
    flights: list[tuple[float, Flight]]  # of the track's exposures, with their times

    def mean(self, name: str) -> float:
        return sum(weight * getattr(exposure.found, name) for weight, exposure in self.looks)

    def described(self, shutter: float, period: float) -> FastObject:
        """The object in an output frame that lasts `period` source frames."""
        nearest = max(self.looks, key=lambda look: look[0])[1]
        times = self.time + EVEN_TIMES * shutter * period
        return replace(
            nearest.found.per(period),
            points=self.path.at(times),
            times=EVEN_TIMES,
            visibility=np.interp(times, self.path.times, self.path.visibility),
            radius=self.mean("radius"),
            exposure=shutter,
            surface=None,
            flight=flight_at(self.flights, self.time, period),
        )


def interval(stills: Sequence[Still], time: float) -> tuple[int, float]:
    """The last still at or before `time`, and the share of the way to the next."""
    index = max(sum(still.time <= time + 1e-9 for still in stills) - 1, 0)
    if index + 1 == len(stills):
        return index, 0.0
    return index, max((time - stills[index].time) / (stills[index + 1].time - stills[index].time), 0.0)


def pose_at(stills: Sequence[Still], time: float) -> Affine:
    index, phase = interval(stills, time)
    pose = stills[index].pose
    return pose.then(pose.inverse().then(stills[index + 1].pose).part(phase)) if phase else pose


def _partner(ends: Sequence[FastObject], index: int, beside: Sequence[FastObject], step: int) -> FastObject | None:
    """The same ball in the frame `beside`. That of `ends` is the later frame if `step` is 1."""
    if step > 0:
        return next((one for own, one in enumerate(beside) if own == ends[index].link), None)
    return next((one for one in beside if one.link == index), None)


def loose_ends(ends: Sequence[FastObject], beside: Sequence[FastObject], step: int) -> list[int]:
    """Which trusted objects have no partner."""
    return [index for index, one in enumerate(ends) if trusted(one) and not _partner(ends, index, beside, step)]


def carried(ends: Sequence[FastObject], beside: Sequence[FastObject], step: int, resting: Sequence[Rest]) -> list[int]:
    """The slow objects that stay in the picture `beside`, in a hand or too doubtful to erase. Flow moves them best."""
    found = {rest.end for rest in resting if rest.step == step}
    slow = [k for k, one in enumerate(ends) if trusted(one) and k not in found and one.speed < _CARRIED * one.radius]
    return [k for k in slow if not ((other := _partner(ends, k, beside, step)) and (trusted(other) or other.predicted))]


def at_contact(stills: Sequence[Still], index: int, early: Sequence[Rest], late: Sequence[Rest]) -> list[Still] | None:
    """The stills for the interval after `index`, whose frames have these balls at rest. None if the same."""
    first, second = list(stills[index].objects), list(stills[index + 1].objects)
    going, coming = carried(first, second, -1, late), carried(second, first, 1, early)
    for objects, left in ((first, going), (second, coming)):
        for own in left:
            objects[own] = replace(objects[own], quality=0.0)
    for ball, _, own in (rest for rest in early if rest.step > 0):
        second[own] = replace(second[own], link=len(first))
        first.append(replace(ball, link=None))
    second += [replace(ball, link=own) for ball, step, own in late if step < 0]
    if (first, second) == (stills[index].objects, stills[index + 1].objects):
        return None
    pair = stills[index]._replace(objects=first), stills[index + 1]._replace(objects=second)
    return [*stills[:index], *pair, *stills[index + 2 :]]


def balls_at(stills: Sequence[Still], time: float) -> list[Ball]:
    """Every track that touches the interval of `time`."""
    index, phase = interval(stills, time)
    seeds = [(index, own) for own in range(len(stills[index].objects))]
    if phase:
        seeds += [
            (index + 1, own) for own, one in enumerate(stills[index + 1].objects) if one.link not in range(len(seeds))
        ]
    near = {at: still.objects for at, still in enumerate(stills) if index - 2 <= at <= index + 2}
    return [_ball(stills, follow_links(near, *seed), time, index, phase) for seed in seeds]


def _ball(stills: Sequence[Still], members: dict[int, int], time: float, index: int, phase: float) -> Ball:
    exposures = {
        at: Exposure(stills[at].time, _period(stills, at), stills[at].objects[own]) for at, own in members.items()
    }
    path = join(list(exposures.values()), overhang=4.0)
    pair = {at: weight for at, weight in ((index, 1 - phase), (index + 1, phase)) if at in exposures and weight}
    drawn = [at for at in pair if trusted(exposures[at].found)]
    opacity, ending, missed_hit = float(bool(drawn)), None, _missed_hit(exposures, index)
    if any(exposures[at].found.predicted for at in pair):
        visibility = float(np.interp(time, path.times, path.visibility))
        opacity = 1.0 if missed_hit else opacity * min(2 * visibility, 1.0)
    elif phase and len(drawn) == 1:
        ending = stills[drawn[0]].time, stills[2 * index + 1 - drawn[0]].time
    total = sum(pair.values())
    looks = sorted(
        ((weight / total, exposures[at]) for at, weight in pair.items()), key=lambda look: not trusted(look[1].found)
    )
    flights = [(one.time, one.found.flight) for one in exposures.values() if one.found.flight]
    return Ball(members, path, time, looks, opacity, ending, missed_hit, total > 0.5, flights)


def _missed_hit(exposures: dict[int, Exposure], index: int) -> bool:
    """Whether a brief gap after `index` has a turn in it. The ball is then likelier lost on the racket than hidden."""
    seen = [at for at in exposures if trusted(exposures[at].found)]
    for first, last in pairwise(seen):
        before, after = exposures[first].found.velocity, exposures[last].found.velocity
        if first <= index < last <= first + _BRIEF_GAP + 1:
            return abs(after - before) > _TURN * max(abs(before), abs(after))
    return False


def _period(stills: Sequence[Still], at: int) -> float:
    gaps = [stills[k + 1].time - stills[k].time for k in (at - 1, at) if 0 <= k < len(stills) - 1]
    return min(gaps, default=1.0)
