"""A flight's values at an instant between the frames that they were measured in."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..model.flight import Estimate, Flight


def flight_at(flights: Sequence[tuple[float, Flight]], time: float, period: float) -> Flight | None:
    """For an output frame that lasts `period`. `flights` are a track's, with their times in rising order."""
    if not flights:
        return None
    start, first = max((one for one in flights if one[0] <= time), key=lambda one: one[0], default=flights[0])
    end, last = min((one for one in flights if one[0] >= time), key=lambda one: one[0], default=flights[-1])
    shown, earliest, latest = None, flights[0][0], flights[-1][0]
    for at, event in ((at + one.event.time, one.event) for at, one in flights if one.event):
        # An event beyond the end of its track still needs a frame with the ball in it.
        if -period / 2 <= min(max(at, earliest), latest) - time < period / 2:
            shown = replace(event, time=(at - time) / period)
        # Nothing is interpolated across an event: it takes the place of the frame on its far side.
        if start < at <= time:
            place = event.position and last.position and replace(last.position, value=event.position)
            start, first = at, Flight(place or last.position, event.shot_speed or last.speed)
        elif time < at < end:
            place = event.position and first.position and replace(first.position, value=event.position)
            end, last = at, Flight(place or first.position, first.speed)
    share = (time - start) / (end - start) if end > start else 0.0
    position = speed = None
    if first.position and last.position:
        x, y, z = np.average([first.position.value, last.position.value], 0, [1 - share, share]).tolist()
        position = Estimate((x, y, z), max(first.position.error, last.position.error))
    if first.speed and last.speed:
        value = first.speed.value + share * (last.speed.value - first.speed.value)
        speed = Estimate(value, max(first.speed.error, last.speed.error))
    return Flight(position, speed, shown)
