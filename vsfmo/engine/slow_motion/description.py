"""The objects of an output frame, for its props."""

import numpy as np

from ..compiler.jit import brief, inner
from ..maths.arrays import Integers
from ..maths.numerics import interpolated, is_among, put_triple, triple
from ..objects.columns import NO_LINK
from ..objects.fast_object import EVEN_TIMES, PATH_POINTS
from ..objects.flight_records import FLIGHT
from ..objects.records import OBJECT, ObjectRecord, ObjectTable, centre_of, tell_per
from ..scene.object_window import members
from .continuous_path import point_at
from .flight_between import fill_flight
from .inbetween import Ball, Shutter, Stills, ball_at, exposure_of, is_there, seeds, size_of, still_of


@brief
def described(stills: Stills, time: float, earlier: float, shutter: Shutter) -> tuple[ObjectTable, bool, bool]:
    """The objects at `time`, each with its nearer still's surface; whether any ball is drawn; and if any ends.

    Links lead to the frame at the `earlier` time, which is NaN if there is none.
    """
    found = np.empty(len(stills.objects.records), OBJECT)
    count = 0
    drawn = ends = False
    for seed in seeds(stills, time):
        ball = ball_at(stills, seed, time)
        drawn |= ball.opacity != 0
        ends |= ball.ends
        if is_there(stills, seed, time):
            track = members(stills.objects, seed)
            nearer = ball.exposures[-1] if ball.weights[-1] > ball.weights[0] else ball.exposures[0]
            found[count] = stills.objects.records[nearer]
            one = found[count]
            _expose(one, stills, ball, shutter)
            _fly(one, stills, track, time, shutter)
            one["link"] = NO_LINK if np.isnan(earlier) else _index_at(stills, track, earlier)
            _launch(one, stills, track[0], time, shutter)
            count += 1
    return found[:count], drawn, ends


@inner
def _expose(one: ObjectRecord, stills: Stills, ball: Ball, shutter: Shutter) -> None:
    tell_per(one, shutter.period)
    one["radius"] = size_of(stills, ball)[0]
    one["exposure"] = exposure_of(stills, ball, shutter)
    for k in range(PATH_POINTS):
        instant = ball.time + EVEN_TIMES[k] * one["exposure"] * shutter.period
        one["points"][k] = point_at(ball.path, instant)
        one["times"][k] = EVEN_TIMES[k]
        one["visibility"][k] = interpolated(ball.path.times, ball.path.visibility, instant)


@inner
def _fly(one: ObjectRecord, stills: Stills, track: Integers, time: float, shutter: Shutter) -> None:
    flights = np.empty(len(track), FLIGHT)
    times = np.empty(len(track))
    count = 0
    for node in track:
        flights[count] = stills.objects.records[node]["flight"]
        times[count] = stills.times[still_of(stills, node)]
        count += flights[count]["flown"]
    if count:
        fill_flight(one["flight"], flights[:count], times[:count], time, (shutter.early, shutter.late))


@inner
def _launch(one: ObjectRecord, stills: Stills, node: int, time: float, shutter: Shutter) -> None:
    """That of the track's first `node` goes to the first output frame that has the ball."""
    first = stills.objects.records[node]
    x, y, before = triple(first["flight"]["launch"])
    offset = (centre_of(first) + complex(x, y) * first["radius"] - centre_of(one)) * (1 / one["radius"])
    frames = (stills.times[still_of(stills, node)] + before - time) / max(shutter.period, 1e-3)
    known = one["link"] == NO_LINK and before < 0 and frames < 0
    put_triple(one["flight"]["launch"], (offset.real, offset.imag, frames) if known else (0.0, 0.0, 0.0))


@inner
def _index_at(stills: Stills, track: Integers, time: float) -> int:
    """Of a track, among those that are there at another time."""
    index = 0
    for seed in seeds(stills, time):
        if is_there(stills, seed, time):
            if is_among(seed, track):
                return index
            index += 1
    return NO_LINK
