"""A flight's values at an instant between the frames that they were measured in."""

import numpy as np

from ..compiler.jit import inner
from ..maths.arrays import Doubles
from ..maths.numerics import clamped, put_triple, triple
from ..objects.columns import UNKNOWN
from ..objects.flight_records import FLIGHT, NO_EVENT, FlightRecord, FlightTable, is_known, tidy


@inner
def fill_flight(
    out: FlightRecord, flights: FlightTable, times: Doubles, time: float, span: tuple[float, float]
) -> None:
    """For an output frame that has the events of this `span` around `time`.

    `flights` are one or more of a track's, by rising `times`.
    """
    sides, early, late = np.empty(2, FLIGHT), 0, len(times) - 1
    for k in range(len(times)):
        early, late = k if times[k] <= time else early, min(k, late) if times[k] >= time else late
    sides[0], sides[1], start, end, out["event"] = flights[early], flights[late], times[early], times[late], NO_EVENT
    for k, one in enumerate(flights):
        at = times[k] + one["event_time"]
        if one["event"] == NO_EVENT:
            continue
        # An event beyond the end of its track still needs a frame with the ball in it.
        if span[0] <= clamped(at, times[0], times[-1]) - time < span[1]:
            out["event"], out["event_time"] = one["event"], (at - time) / (span[1] - span[0])
            out["shot_speed"], out["shot_speed_error"] = one["shot_speed"], one["shot_speed_error"]
            put_triple(out["event_position"], triple(one["event_position"]))
        # Nothing is interpolated across an event: it takes the place of the frame on its far side.
        if start < at <= time:
            start, sides[0] = at, sides[1]
            _move_to_event(sides[0], one)
            if one["shot_speed"] >= 0:
                sides[0]["speed"], sides[0]["speed_error"] = one["shot_speed"], one["shot_speed_error"]
        elif time < at < end:
            end, sides[1] = at, sides[0]
            _move_to_event(sides[1], one)
    _blend(out, sides[0], sides[1], (time - start) / (end - start) if end > start else 0.0)


@inner
def _move_to_event(flight: FlightRecord, other: FlightRecord) -> None:
    if is_known(flight["position"]) and is_known(other["event_position"]):
        put_triple(flight["position"], triple(other["event_position"]))


@inner
def _blend(out: FlightRecord, first: FlightRecord, last: FlightRecord, share: float) -> None:
    for k in range(3):
        out["position"][k] = first["position"][k] + share * (last["position"][k] - first["position"][k])
    if not (is_known(first["position"]) and is_known(last["position"])):
        out["position"][2] = UNKNOWN
    known = min(first["speed"], last["speed"]) >= 0
    out["speed"] = first["speed"] + share * (last["speed"] - first["speed"]) if known else UNKNOWN
    out["position_error"] = max(first["position_error"], last["position_error"])
    out["speed_error"], out["flown"] = max(first["speed_error"], last["speed_error"]), True
    tidy(out)
