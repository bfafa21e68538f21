"""Flights as kernels hold them, which is also how props do: -1 stands for unknown, in a place as its z."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..compiler.jit import inner
from ..maths.arrays import Array, Doubles, Record, RecordTable
from ..maths.numerics import put_triple
from .columns import FLIGHTS, NOWHERE, UNKNOWN, defaults
from .flight import EVENT_KINDS, Estimate, Event, Flight, Launch, Vector

NO_EVENT, BOUNCE, HIT = range(3)
# `flown` says whether Trajectory has run.
FLIGHT = np.dtype([("flown", np.int64), *(column.field for column in FLIGHTS)])
NO_FLIGHT = defaults(FLIGHTS, FLIGHT)
type FlightRecord = Record
type FlightTable = RecordTable


def flight_row(flight: Flight | None) -> tuple[Any, ...]:
    own = flight or Flight()
    event, launch = own.event, own.launch
    values: dict[str, Any] = {}
    for name, known in (("position", own.position), ("speed", own.speed), ("shot_speed", event and event.shot_speed)):
        values |= {name: known.value, f"{name}_error": known.error} if known else {}
    if event:
        kind = EVENT_KINDS.index(event.kind) + 1
        values |= {"event": kind, "event_time": event.time, "event_position": event.position or NOWHERE}
    if launch:
        values["launch"] = launch.offset.real, launch.offset.imag, launch.time
    return flight is not None, *(values.get(column.name, column.default) for column in FLIGHTS)


def packed_flights(flights: Sequence[Flight]) -> Array:
    return np.array(list(map(flight_row, flights)), FLIGHT)


def flight_in(row: tuple[Any, ...]) -> Flight | None:
    if not row[0]:
        return None
    own = dict(zip(FLIGHT.names or (), row))
    place = _place(own["position"])
    event = None
    if kind := own["event"]:
        shot = _speed(own["shot_speed"], own["shot_speed_error"])
        event = Event(EVENT_KINDS[kind - 1], own["event_time"], _place(own["event_position"]), shot)
    across, down, before = own["launch"].tolist()
    launch = Launch(complex(across, down), before) if before < 0 else None
    speed = _speed(own["speed"], own["speed_error"])
    return Flight(place and Estimate(place, own["position_error"]), speed, event, launch)


def _place(values: Array) -> Vector | None:
    x, y, z = values.tolist()
    return None if z == UNKNOWN else (x, y, z)


def _speed(value: float, error: float) -> Estimate[float] | None:
    return Estimate(value, error) if value >= 0 else None


@inner
def is_known(place: Doubles) -> bool:
    return bool(place[2] != UNKNOWN)


@inner
def tidy(flight: FlightRecord) -> None:
    """Make unknown what depends on something that is, and no error of the rest negative."""
    if flight["event"] == NO_EVENT:
        flight["event_time"] = 0.0
        flight["event_position"][2] = UNKNOWN
        flight["shot_speed"] = UNKNOWN
    for place in (flight["position"][:], flight["event_position"][:]):
        if not is_known(place):
            put_triple(place, NOWHERE)
    flight["position_error"] = max(flight["position_error"], 0.0) if is_known(flight["position"]) else UNKNOWN
    flight["speed"], flight["speed_error"] = _tidy_speed(flight["speed"], flight["speed_error"])
    flight["shot_speed"], flight["shot_speed_error"] = _tidy_speed(flight["shot_speed"], flight["shot_speed_error"])


@inner
def _tidy_speed(value: float, error: float) -> tuple[float, float]:
    return (value, max(error, 0.0)) if value >= 0 else (UNKNOWN, UNKNOWN)
