"""The numbers that labels show. A text is empty where its number is not known."""

import math
from collections.abc import Sequence

import numpy as np

from ..maths.arrays import Doubles
from ..objects.flight_records import HIT, NO_EVENT
from ..objects.records import ObjectRecord, ObjectTable
from .options import PER_METRE_A_SECOND
from .shown_track import ShownTrack, has_happened

READOUT_SECONDS = 0.2  # a number stays this long, so that it can be read
TRUE_READOUT_SECONDS = 0.3
SHOT_SECONDS = 3.0  # the longest that a shot's speed waits for the next hit
_LARGEST = 1e15  # so that a label has an end


def _readout(records: ObjectTable, values: Doubles, rate: float, number: int) -> float:
    """The median around the last of a series of fixed frames, so that the digits do not race. NaN is unknown."""
    hold = max(round(READOUT_SECONDS * rate), 1)
    near = abs(records["step"] + number % hold) <= hold / 2
    own = values[near] if near.any() else values[:2]
    return float(np.median(own[~np.isnan(own)])) if not np.isnan(own).all() else np.nan


def _true_readout(track: ShownTrack, rate: float, number: int) -> float:
    """The median over the frames that it is shown on. It changes at bounces and hits, and on fixed frames between."""
    steps, flights = track.records["step"], track.records["flight"]
    hold, eventful = max(round(TRUE_READOUT_SECONDS * rate), 1), flights["event"] != NO_EVENT
    fixed = np.arange(-hold, 3 * hold, hold) - number % hold
    changes = np.where(has_happened(track, track.records), np.minimum(steps, 0), np.maximum(steps, 1))[eventful]
    changes = np.append(changes, fixed[(abs(fixed[:, None] - steps[eventful]) >= hold / 2).all(axis=1)])
    start, end = max(changes[changes <= 0], default=-np.inf), min(changes[changes > 0], default=np.inf)
    shown = flights["speed"][(start <= steps) & (steps < end)]
    return float(np.median(shown[shown >= 0])) if 2 * (shown >= 0).sum() > len(shown) else np.nan


def _text(value: float, unit: str, *, tenths: bool = True) -> str:
    return f"{min(value, _LARGEST):.{int(tenths and value < 9.95)}f} {unit}" if value >= 0 else ""


def speed_text(track: ShownTrack, rate: float, number: int, units: str | None, fields: int) -> str:
    """Without `units` it is in pixels, for a frame of so many `fields`."""
    if units:
        return _text(_true_readout(track, rate, number) * PER_METRE_A_SECOND[units], units)
    return _text(_readout(track.records, abs(track.records["velocity"]) * fields, rate, number), "px/frame")


def last_hit(tracks: Sequence[ShownTrack]) -> float:
    """The time of the latest one so far."""
    hits = (
        track.records["step"][(track.records["flight"]["event"] == HIT) & has_happened(track, track.records)]
        for track in tracks
    )
    return float(max((step for own in hits for step in own), default=-np.inf))


def shot_text(one: ObjectRecord, units: str) -> str:
    return _text(one["flight"]["shot_speed"] * PER_METRE_A_SECOND[units], units)


def spin_text(track: ShownTrack, rate: float, number: int) -> str:
    turns, own = (np.linalg.norm(records["spin"], axis=1) for records in (track.records, track.ball))
    held = _readout(track.records, np.where(turns > 0, turns, np.nan), rate, number)
    return _text((own[0] if np.isnan(held) else held) * rate * 60 / math.tau, "rpm", tenths=False) if own[0] else ""
