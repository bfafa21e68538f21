"""The objects at an instant between two frames: which they are, and where."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import brief, inner
from ..maths.affine import Affine, inverse, part_of, then
from ..maths.arrays import Doubles, Integers
from ..maths.numerics import interpolated, size, total
from ..objects.fast_object import EVEN_TIMES, PATH_POINTS, PREDICTED
from ..objects.flight_records import FLIGHT
from ..objects.records import NO_LINK, OBJECT, ObjectRecord, ObjectTable, make_flat, tell_per
from ..scene.object_window import ObjectWindow, members, view_index
from ..scene.timeline import transform_of
from .continuous_path import ContinuousPath, join, point_at
from .flight_between import fill_flight
from .trust import trusted

_BRIEF_GAP, _TURN = 2, 0.7  # frames, and a change of velocity over the speed
_REACH = 2  # stills each way that a path is laid through


class Stills(NamedTuple):
    """The distinct source frames around an instant, which are counted from 0, and when each was taken."""

    objects: ObjectWindow
    times: Doubles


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
    """The track's nodes on either side of `time`, and their shares. It is there if those are more than half."""
    (index, phase), nodes, shares, count = interval(stills, time), np.empty(2, np.int64), np.empty(2), 0
    for node in track:
        at = still_of(stills, node)
        share = 1 - phase if at == index else phase if at == index + 1 else 0.0
        if share:
            nodes[count], shares[count], count = node, share, count + 1
    return nodes[:count], shares[:count]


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


@brief
def described(
    stills: Stills, time: float, earlier: float, shutter: float, period: float
) -> tuple[ObjectTable, bool, bool]:
    """The objects of an output frame that lasts `period` source frames; whether any ball is drawn; and if any ends.

    Links lead to the frame at the `earlier` time, which is NaN if there is none.
    """
    found, count, drawn, ends = np.empty(len(stills.objects.records), OBJECT), 0, False, False
    for seed in seeds(stills, time):
        ball, track = ball_at(stills, seed, time), track_around(stills, seed, time)
        drawn, ends = drawn or ball.opacity != 0, ends or ball.ends
        if total(_beside(stills, track, time)[1]) > 0.5:
            found[count] = stills.objects.records[
                ball.exposures[-1] if ball.weights[-1] > ball.weights[0] else ball.exposures[0]
            ]
            one, count = found[count], count + 1
            tell_per(one, period)
            make_flat(one)
            for k in range(PATH_POINTS):
                instant = time + EVEN_TIMES[k] * shutter * period
                one["points"][k], one["times"][k] = point_at(ball.path, instant), EVEN_TIMES[k]
                one["visibility"][k] = interpolated(ball.path.times, ball.path.visibility, instant)
            one["radius"], one["exposure"] = size_of(stills, ball)[0], shutter
            _fly(one, stills, track, time, period)
            one["link"] = NO_LINK if np.isnan(earlier) else _index_at(stills, track, earlier)
    return found[:count], drawn, ends


@inner
def _fly(one: ObjectRecord, stills: Stills, track: Integers, time: float, period: float) -> None:
    flights, times, count = np.empty(len(track), FLIGHT), np.empty(len(track)), 0
    for node in track:
        flights[count], times[count] = stills.objects.records[node]["flight"], stills.times[still_of(stills, node)]
        count += flights[count]["flown"]
    if count:
        fill_flight(one["flight"], flights[:count], times[:count], time, period)


@inner
def _index_at(stills: Stills, track: Integers, time: float) -> int:
    """Of a track, among those that are there at another time."""
    index = 0
    for seed in seeds(stills, time):
        other = track_around(stills, seed, time)
        if total(_beside(stills, other, time)[1]) > 0.5:
            for node in other:
                for own in track:
                    if node == own:
                        return index
            index += 1
    return NO_LINK
