"""The styles that show a number."""

import math
from statistics import median

import numpy as np

from ..model.jit import Array
from ..model.painting import Stamp
from .look import PER_METRE_A_SECOND, Look, ball_size, outlined, ring_radius
from .pen import Pen
from .shown_track import FADE_SECONDS, ShownTrack

READOUT_SECONDS = 0.2  # a number stays this long, so that it can be read
TRUE_READOUT_SECONDS = 0.3
SHOT_SECONDS = 3.0  # the longest that a shot's speed waits for the next hit
_LABEL_HEIGHT = 40.0
_ABOVE_HIT = 2.5  # label heights, which clears a player's head


def _readout(track: ShownTrack, values: Array) -> float | None:
    """The median around the last of a series of fixed frames, so that the digits do not race. NaN is unknown."""
    hold = max(round(READOUT_SECONDS * track.rate), 1)
    anchor = -(track.number % hold)
    near = values[np.abs(track.objects.records["step"] - anchor) <= hold / 2]
    known = [value for value in near.tolist() or values[:2].tolist() if not math.isnan(value)]
    return median(known) if known else None


def _true_readout(track: ShownTrack) -> float | None:
    """The median over the frames that it is shown on. It changes at bounces and hits, and on fixed frames between."""
    hold, events = max(round(TRUE_READOUT_SECONDS * track.rate), 1), list(track.events)
    fixed = [hold * k - track.number % hold for k in range(-1, 3)]
    changes = events + [time for time in fixed if all(abs(time - event) >= hold / 2 for event in events)]
    start = max((time for time in changes if time <= 0), default=-math.inf)
    end = min((time for time in changes if time > 0), default=math.inf)
    flights = [one for time, one in zip(track.times, track.flights) if start <= time < end]
    known = [one.speed.value for one in flights if one and one.speed]
    return median(known) if 2 * len(known) > len(flights) else None


def _height(pen: Pen) -> float:
    return max(_LABEL_HEIGHT * pen.unit, 13.0)


def _caption(pen: Pen, track: ShownTrack, look: Look, text: str, side: int) -> list[Stamp]:
    """A label above (-1) or below (1) the ball, or beyond the other one where the picture ends."""
    assert track.now is not None
    height = _height(pen)
    clearance = ring_radius(pen, track.radius, look) + 0.8 * height
    y = track.now.y + side * clearance
    if not 0.9 * height < y < pen.picture.height - 0.9 * height:
        y = track.now.y - side * (clearance + 1.15 * height)
    return pen.label(text, complex(track.now.x, y), height, look.solid * track.presence)


def _text(value: float, unit: str) -> str:
    return f"{value:.{int(value < 9.95)}f} {unit}"


def _in_units(metres_a_second: float, look: Look) -> str:
    return _text(metres_a_second * PER_METRE_A_SECOND[look.units or "km/h"], look.units or "km/h")


def speed(pen: Pen, track: ShownTrack, look: Look) -> list[Stamp]:
    if track.now is None:
        return []
    real = look.units is not None or track.pose is not None
    value = _true_readout(track) if real else _readout(track, np.abs(track.objects.records["velocity"]) * look.fields)
    if value is None:
        return []
    return _caption(pen, track, look, _in_units(value, look) if real else _text(value, "px/frame"), -1)


def shot(pen: Pen, track: ShownTrack, look: Look) -> list[Stamp]:
    stamps = []
    for time, (found, event) in track.events.items():
        left = SHOT_SECONDS + time / track.rate
        if time == track.last_hit and event.shot_speed and left > 0:
            place, opacity = found.centre - 1j * _ABOVE_HIT * _height(pen), look.solid * min(left / FADE_SECONDS, 1)
            stamps += pen.label(_in_units(event.shot_speed.value, look), place, _height(pen), opacity, look.color)
    return stamps


def spin(pen: Pen, track: ShownTrack, look: Look) -> list[Stamp]:
    if track.now is None or track.now.spin is None:
        return []
    turn = math.hypot(*track.now.spin)
    turns = np.linalg.norm(track.objects.records["spin"], axis=1)
    rate = _readout(track, np.where(turns > 0, turns, np.nan)) or turn
    pole = complex(*track.now.spin[:2]) / turn * 1.5 * ball_size(pen, track.radius, look)
    centre, opacity, width = track.now.centre, look.opacity * track.presence, max(1.8 * pen.unit, 0.8)
    return [
        *outlined(pen, np.array([centre - pole, centre + pole]), width, 0, opacity, look.color),
        *outlined(pen, np.array([centre + pole]), 2.8 * width, 0, opacity, look.color),
        *_caption(pen, track, look, f"{rate * track.rate * 60 / math.tau:.0f} rpm", 1),
    ]
