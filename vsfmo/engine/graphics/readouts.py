"""The styles that show a number."""

import math

import numpy as np

from ..compiler.jit import inner
from ..maths.arrays import Doubles, Integers, Singles
from ..maths.numerics import distance, median, size, triple
from ..objects.flight_records import HIT, NO_EVENT
from ..objects.records import ObjectTable, centre_of, has_spin
from ..pixels.samples import HEIGHT
from .brush import Brush, Extras, ball_size, outlined, ring_radius
from .canvas import Canvas, lay
from .lettering import codes_of, labelled, numeral
from .shown_track import FADE_SECONDS, ShownTrack, has_happened
from .strokes import unit_of

READOUT_SECONDS = 0.2  # a number stays this long, so that it can be read
TRUE_READOUT_SECONDS = 0.3
SHOT_SECONDS = 3.0  # the longest that a shot's speed waits for the next hit
_ABOVE_HIT = 2.5  # label heights, which clears a player's head
_PIXELS, _RPM = codes_of("px/frame"), codes_of("rpm")


@inner
def _readout(records: ObjectTable, values: Doubles, rate: float, number: int) -> float:
    """The median around the last of a series of fixed frames, so that the digits do not race. NaN is unknown."""
    hold = max(round(READOUT_SECONDS * rate), 1)
    known = np.empty(len(values))
    count = 0
    near = 0
    for one in records:
        near += abs(one["step"] + number % hold) <= hold / 2
    for index, one in enumerate(records):
        if (abs(one["step"] + number % hold) <= hold / 2 if near else index < 2) and not np.isnan(values[index]):
            known[count] = values[index]
            count += 1
    return median(known[:count]) if count else np.nan


@inner
def _true_readout(track: ShownTrack, rate: float, number: int) -> float:
    """The median over the frames that it is shown on. It changes at bounces and hits, and on fixed frames between."""
    records = track.records
    hold = max(round(TRUE_READOUT_SECONDS * rate), 1)
    start, end = -np.inf, np.inf
    for fixed in range(-hold - number % hold, 3 * hold - number % hold, hold):
        clear = True
        for one in records:
            if one["flight"]["event"] != NO_EVENT:
                clear &= abs(fixed - one["step"]) >= hold / 2
                start, end = _narrowed(
                    start, end, min(one["step"], 0) if has_happened(track, one) else max(one["step"], 1)
                )
        start, end = _narrowed(start, end, fixed) if clear else (start, end)
    known = np.empty(len(records))
    count = 0
    shown = 0
    for one in records:
        if start <= one["step"] < end:
            known[count] = one["flight"]["speed"]
            shown += 1
            count += known[count] >= 0
    return median(known[:count]) if 2 * count > shown else np.nan


@inner
def _narrowed(start: float, end: float, change: int) -> tuple[float, float]:
    """The stretch around time 0 that has no change in it."""
    return (max(start, change), end) if change <= 0 else (start, min(end, change))


@inner
def _label(canvas: Canvas, extras: Extras, codes: Integers, centre: complex, opacity: float, signal: Singles) -> None:
    for stamp in labelled(canvas.planes.form, extras.font, codes, centre, opacity, signal):
        lay(canvas, stamp)


@inner
def _caption(canvas: Canvas, track: ShownTrack, brush: Brush, extras: Extras, codes: Integers, side: int) -> None:
    """A label above (-1) or below (1) the ball, or beyond the other one where the picture ends."""
    form = canvas.planes.form
    one = track.ball[0]
    height = extras.height
    centre = centre_of(one)
    clearance = ring_radius(form, one["radius"], brush) + 0.8 * height
    y = centre.imag + side * clearance
    if not 0.9 * height < y < form["layout"][0, HEIGHT] - 0.9 * height:
        y = centre.imag - side * (clearance + 1.15 * height)
    _label(canvas, extras, codes, complex(centre.real, y), brush.solid * track.presence, extras.font.ink)


@inner
def _speed_text(value: float, unit: Integers) -> Integers:
    return numeral(value, value < 9.95, unit)


@inner
def speed(canvas: Canvas, track: ShownTrack, brush: Brush, extras: Extras) -> None:
    if extras.true_speed:
        value = _true_readout(track, brush.rate, extras.number) * extras.per_metre_a_second
        unit = extras.unit
    else:
        speeds = np.empty(len(track.records))
        for index, one in enumerate(track.records):
            speeds[index] = size(one["velocity"]) * extras.fields
        value = _readout(track.records, speeds, brush.rate, extras.number)
        unit = _PIXELS.copy()
    if not np.isnan(value):
        _caption(canvas, track, brush, extras, _speed_text(value, unit), -1)


@inner
def last_hit(tracks: list[ShownTrack]) -> float:
    """The time of the latest one so far."""
    latest = -np.inf
    for track in tracks:
        for one in track.records:
            if one["flight"]["event"] == HIT and has_happened(track, one):
                latest = max(latest, one["step"])
    return latest


@inner
def shot(canvas: Canvas, track: ShownTrack, brush: Brush, extras: Extras, time: float) -> None:
    """Of the hit at `time`."""
    left = SHOT_SECONDS + (time - track.now) / brush.rate
    for one in track.records:
        if one["step"] == time and one["flight"]["shot_speed"] >= 0 and left > 0:
            codes = _speed_text(one["flight"]["shot_speed"] * extras.per_metre_a_second, extras.unit)
            place = centre_of(one) - 1j * _ABOVE_HIT * extras.height
            opacity = min(left / FADE_SECONDS, 1.0)
            _label(canvas, extras, codes, place, brush.solid * opacity, brush.color)


@inner
def spin(canvas: Canvas, track: ShownTrack, brush: Brush, extras: Extras) -> None:
    form = canvas.planes.form
    one = track.ball[0]
    turns = np.empty(len(track.records))
    if not has_spin(one):
        return
    for index, other in enumerate(track.records):
        turns[index] = distance(triple(other["spin"]), (0.0, 0.0, 0.0)) if has_spin(other) else np.nan
    turn = distance(triple(one["spin"]), (0.0, 0.0, 0.0))
    held = _readout(track.records, turns, brush.rate, extras.number)
    pole = complex(one["spin"][0], one["spin"][1]) * (1.5 * ball_size(form, one["radius"], brush) / turn)
    centre = centre_of(one)
    opacity = brush.opacity * track.presence
    width = max(1.8 * unit_of(form), 0.8)
    outlined(canvas, (centre - pole, centre + pole), width, 0.0, opacity, brush)
    outlined(canvas, (centre + pole, centre + pole), 2.8 * width, 0.0, opacity, brush)
    rpm = (turn if np.isnan(held) else held) * brush.rate * 60 / math.tau
    _caption(canvas, track, brush, extras, numeral(rpm, False, _RPM.copy()), 1)
