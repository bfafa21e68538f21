"""The objects at an instant between two frames: which they are, and where."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import brief, inner
from ..maths.affine import Affine, inverse, part_of, then
from ..maths.arrays import Doubles, Integers
from ..maths.numerics import interpolated, size, total
from ..objects.columns import NO_LINK
from ..objects.fast_object import PREDICTED
from ..objects.records import OBJECT
from ..scene.object_window import ObjectWindow, members, view_index
from ..scene.timeline import transform_of
from .continuous_path import ContinuousPath, join
from .trust import trusted

_BRIEF_GAP, _TURN = 2, 0.7  # frames, and a change of velocity over the speed
_REACH = 2  # stills each way that a path is laid through


class Stills(NamedTuple):
    """The distinct source frames around an instant, which are counted from 0, and when each was taken."""

    objects: ObjectWindow
    times: Doubles


class Shutter(NamedTuple):
    """Of an output frame. Times are in source frames."""

    period: float  # how long the frame lasts
    share: float  # of that, for which a ball is exposed
    natural: float  # from 0 to 1: how far that gives way to the ball's exposure in the source
    early: float  # the frame has the events from so long after its instant
    late: float  # up to this long after it


class Ball(NamedTuple):
    """A track at one instant."""

    path: ContinuousPath
    time: float
    exposures: Integers  # the nodes of the exposures on either side, trusted first
    weights: Doubles  # of those, which sum to 1
    opacity: float
    ending: tuple[float, float]  # where the track ends in this interval: its last frame's time, and the other's
    ends: bool
    missed_hit: bool


@inner
def still_of(stills: Stills, node: int) -> int:
    return view_index(stills.objects, stills.objects.records[node]["step"])


@brief
def interval(stills: Stills, time: float) -> tuple[int, float]:
    """The last still at or before `time`, and the share of the way to the next."""
    index, times = 0, stills.times
    while index + 1 < len(times) and times[index + 1] <= time + 1e-9:
        index += 1
    return index, max((time - times[index]) / (times[index + 1] - times[index]), 0.0) if index + 1 < len(times) else 0.0


@inner
def _pose_at(stills: Stills, time: float) -> Affine:
    """From one fixed view of the scene to the picture."""
    index, phase = interval(stills, time)
    pose = transform_of(stills.objects.views[index])
    return (
        then(pose, part_of(then(inverse(pose), transform_of(stills.objects.views[index + 1])), phase))
        if phase
        else pose
    )


@brief
def camera_between(stills: Stills, start: float, end: float) -> Affine:
    return then(inverse(_pose_at(stills, start)), _pose_at(stills, end))


@inner
def seeds(stills: Stills, time: float) -> Integers:
    """A node of every track that touches the interval of `time`."""
    (index, phase), starts = interval(stills, time), stills.objects.starts
    nodes, count = np.empty(len(stills.objects.records), np.int64), 0
    for node in range(starts[index], starts[index + 2 if phase else index + 1]):
        if node < starts[index + 1] or stills.objects.records[node]["link"] == NO_LINK:
            nodes[count], count = node, count + 1
    return nodes[:count]


@inner
def track_around(stills: Stills, node: int, time: float) -> Integers:
    nodes, index = members(stills.objects, node), interval(stills, time)[0]
    own = index - still_of(stills, nodes[0])
    return nodes[max(own - _REACH, 0) : own + _REACH + 1]


@inner
def _beside(stills: Stills, track: Integers, time: float) -> tuple[Integers, Doubles]:
    """The track's nodes on either side of `time`, and their shares."""
    (index, phase), nodes, shares, count = interval(stills, time), np.empty(2, np.int64), np.empty(2), 0
    for node in track:
        at = still_of(stills, node)
        share = 1 - phase if at == index else phase if at == index + 1 else 0.0
        if share:
            nodes[count], shares[count], count = node, share, count + 1
    return nodes[:count], shares[:count]


@inner
def is_there(stills: Stills, seed: int, time: float) -> bool:
    return total(_beside(stills, track_around(stills, seed, time), time)[1]) > 0.5


@inner
def ball_at(stills: Stills, seed: int, time: float) -> Ball:
    track, (index, phase), records = track_around(stills, seed, time), interval(stills, time), stills.objects.records
    found, times, periods = np.empty(len(track), OBJECT), np.empty(len(track)), np.empty(len(track))
    for k, node in enumerate(track):
        found[k], times[k] = records[node], stills.times[still_of(stills, node)]
        periods[k] = period_at(stills, still_of(stills, node))
    path, (exposures, weights), drawn, predicted = (
        join(found, times, periods, 4.0),
        _beside(stills, track, time),
        0,
        False,
    )
    summed = total(weights)
    for k, node in enumerate(exposures):
        drawn, predicted = drawn + trusted(records[node]), predicted or records[node]["stage"] == PREDICTED
        weights[k] /= summed
    if drawn and not trusted(records[exposures[0]]):
        exposures[0], exposures[1], weights[0], weights[1] = exposures[1], exposures[0], weights[1], weights[0]
    opacity, missed_hit, last = 1.0 if drawn else 0.0, _missed_hit(stills, track, index), still_of(stills, exposures[0])
    if predicted:
        opacity = 1.0 if missed_hit else opacity * min(2 * interpolated(path.times, path.visibility, time), 1.0)
    ends = phase > 0 and drawn == 1 and not predicted
    ending = stills.times[last], stills.times[2 * index + 1 - last if ends else last]
    return Ball(path, time, exposures, weights, opacity, ending, ends, missed_hit)


@inner
def size_of(stills: Stills, ball: Ball) -> tuple[float, float]:
    """Its radius and its softness."""
    radius = softness = 0.0
    for k, node in enumerate(ball.exposures):
        radius += ball.weights[k] * stills.objects.records[node]["radius"]
        softness += ball.weights[k] * stills.objects.records[node]["softness"]
    return radius, softness


@inner
def exposure_of(stills: Stills, ball: Ball, shutter: Shutter) -> float:
    """As a share of the output frame."""
    shot = 0.0
    for k, node in enumerate(ball.exposures):
        shot += ball.weights[k] * stills.objects.records[node]["exposure"] * period_at(stills, still_of(stills, node))
    return shutter.share + shutter.natural * (shot - shutter.share)


@inner
def _missed_hit(stills: Stills, track: Integers, index: int) -> bool:
    """Whether a brief gap after `index` has a turn in it. The ball is then likelier lost on the racket than hidden."""
    first = NO_LINK
    for node in track:
        if trusted(stills.objects.records[node]):
            if first != NO_LINK and still_of(stills, first) <= index < still_of(stills, node):
                before, after = stills.objects.records[first]["velocity"], stills.objects.records[node]["velocity"]
                brief_gap = still_of(stills, node) - still_of(stills, first) <= _BRIEF_GAP + 1
                return brief_gap and size(after - before) > _TURN * max(size(before), size(after))
            first = node
    return False


@inner
def period_at(stills: Stills, at: int) -> float:
    shortest = np.inf
    for k in range(max(at - 1, 0), min(at + 1, len(stills.times) - 1)):
        shortest = min(shortest, stills.times[k + 1] - stills.times[k])
    return shortest if len(stills.times) > 1 else 1.0
