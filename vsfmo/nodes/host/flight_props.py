"""The part of props.py that lays out the objects' flights. Names lack the prefix, and -1 stands for unknown."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...engine.model.flight import EVENT_KINDS, Estimate, Event, Flight, Vector
from .object_props import Numbers

_UNKNOWN = -1.0
_NOWHERE = (0.0, 0.0, _UNKNOWN)
_NO_SPEED = Estimate(_UNKNOWN, _UNKNOWN)


def written(flights: Sequence[Flight]) -> dict[str, list[float] | list[int]]:
    positions = [flight.position or Estimate(_NOWHERE, _UNKNOWN) for flight in flights]
    speeds = [flight.speed or _NO_SPEED for flight in flights]
    events = [flight.event or Event("hit") for flight in flights]
    shots = [event.shot_speed or _NO_SPEED for event in events]
    numbers = {
        "Position": [part for one in positions for part in one.value],
        "PositionError": [one.error for one in positions],
        "TrueSpeed": [one.value for one in speeds],
        "TrueSpeedError": [one.error for one in speeds],
        "EventTime": [event.time for event in events],
        "EventPosition": [part for event in events for part in event.position or _NOWHERE],
        "ShotSpeed": [one.value for one in shots],
        "ShotSpeedError": [one.error for one in shots],
    }
    kinds = [EVENT_KINDS.index(flight.event.kind) + 1 if flight.event else 0 for flight in flights]
    return {name: list(map(float, values)) for name, values in numbers.items()} | {"Event": kinds}


def read(numbers: Numbers, count: int) -> list[Flight]:
    def table(name: str, default: float) -> list[Any]:
        return numbers(name, count) or [default] * count

    def speeds(name: str) -> list[Estimate[float] | None]:
        pairs = zip(table(name, _UNKNOWN), table(name + "Error", 0.0))
        return [Estimate(float(value), max(error, 0.0)) if value >= 0 else None for value, error in pairs]

    def places(name: str) -> list[Vector | None]:
        rows = np.array(numbers(name, 3 * count) or _NOWHERE * count, float).reshape(count, 3).tolist()
        return [None if z == _UNKNOWN else (x, y, z) for x, y, z in rows]

    happenings = zip(table("Event", 0), table("EventTime", 0.0), places("EventPosition"), speeds("ShotSpeed"))
    events = [Event(EVENT_KINDS[int(one[0]) - 1], *one[1:]) if one[0] in (1, 2) else None for one in happenings]
    errors = table("PositionError", 0.0)
    positions = [place and Estimate(place, max(error, 0.0)) for place, error in zip(places("Position"), errors)]
    return list(map(Flight, positions, speeds("TrueSpeed"), events))
