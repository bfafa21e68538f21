"""From the tracks through a frame to fitted streaks: detected, re-detected, tracked or only predicted."""

import cmath
from typing import NamedTuple

import numpy as np

from ...compiler.jit import brief, inner, kernel
from ...fitting.fit import is_fit
from ...fitting.shape import Shape, cornered, place_at, put_shape, resized, shape_in
from ...maths.affine import mapped
from ...maths.arrays import Array, Integers, Record, RecordTable
from ...maths.numerics import is_among, size
from ...objects.fast_object import DETECTOR, PREDICTED
from ...objects.settings import MOST_OBJECTS, Settings
from ...scene.frame_window import FrameWindow, frame_at, holds
from ...scene.timeline import frame_row
from ...search.candidates import CandidateTable
from ..judging.segments import Segments
from ..linking.assembly import NONE, entry_at
from ..linking.kinematics import UNKNOWN
from .recover import detected, recover
from .track import Track, motion_of, spans_zero, track_of

# By stage, the share of objects that are true, against those that a candidate stands for: inside a track, and beyond.
_TRUE_SHARE = (1.0, 1.0), (0.8, 0.7), (0.8, 0.7), (0.5, 0.0)
_PLAIN_SHARE = 0.95  # of those that are plainly there, where a gap was expected to have them
_SWOLLEN, _CLEAN = 1.6, 0.9  # times the track's radius, and quality
_RADIUS_SLACK = 1.15  # on the range that the user gave
_SPECK = 1.0  # pixels of radius, under which a fit cannot tell a small ball from a faint one
_ALIKE, _LEG_SLACK = 1.5, 0.15  # for two legs of one streak: the ratio of their radii, and their miss in half lengths


class Streak(NamedTuple):
    """One frame's own measurement of an object, before its track has had a say."""

    centre: complex
    half: complex
    bend: complex
    radius: float
    softness: float
    knot: float
    red: float
    green: float
    blue: float
    quality: float
    strength: float
    end_error: float
    odds: float  # log odds that the track is a ball and passes through here
    share: float  # of such streaks of a true track that are right
    stage: int
    before: complex  # where the track is in the previous distinct frame, in that frame's pixels; NaN if unknown
    after: complex  # and in the next
    expected: complex = UNKNOWN  # and in this one, which in a gap need not be where the streak was found
    stray: int = 0  # as its segment's

    @property
    def shape(self) -> Shape:
        return Shape(*self[:6])


STREAK = np.dtype(list(Streak.__annotations__.items()))
type StreakRecord = Record
type StreakTable = RecordTable
_SPARE_TRACKS = 2  # fitted beyond those wanted, since a fit can fail or be of the wrong size
FITTED = frame_row(("count", np.int64), ("records", STREAK, MOST_OBJECTS + _SPARE_TRACKS))
type FittedRow = Record
type FittedTable = RecordTable


class Wanted(NamedTuple):
    tracks: int = 1  # at most
    exposure: float = 0.0  # 0 if it is not known
    smallest: float = 0.0  # radius
    largest: float = np.inf

    @staticmethod
    def of(settings: Settings) -> "Wanted":
        smallest, largest = settings.radius or (0.0, np.inf)
        tracks = settings.followed + _SPARE_TRACKS
        exposure = float(settings.exposure or 0)
        return Wanted(tracks, exposure, smallest / _RADIUS_SLACK, largest * _RADIUS_SLACK)


@kernel
def fit_streaks(frames: FrameWindow, tracks: Segments, candidates: CandidateTable, wanted: Wanted) -> StreakTable:
    """STREAK records, in the order of the tracks. `candidates` are all those of step 0."""
    total = min(len(tracks.segments), wanted.tracks)
    exposure = wanted.exposure
    streaks = np.empty(total + 1, STREAK)
    taken = np.empty(total, np.int64)
    count = 0
    # Tracks with a candidate here come first, so that a recovered streak gives way to a detected one.
    for turn in range(2 * total):
        index = turn % total
        segment = tracks.segments[turn % total]
        steps = tracks.steps[segment["start"] : segment["end"]]
        found = tracks.found[segment["start"] : segment["end"]]
        own = entry_at(steps, 0)
        if (own == NONE) != (turn >= total):
            continue
        track = track_of(frames, steps, found, exposure)
        if not _measure(track, segment["odds"], candidates, streaks[index]):
            continue
        if _swollen(streaks[index], track):
            track = track_of(frames, _without(steps, own), _without(found, own), exposure)
            if (
                _measure(track, segment["odds"], candidates[:0], streaks[total])
                and streaks[total]["stage"] != PREDICTED
            ):
                streaks[index] = streaks[total]
        streaks[index]["stray"] = segment["stray"]
        if not _absorbed(streaks, taken[:count], index):
            taken[count] = index
            count += 1
    taken = taken[:count]
    count = 0
    for index in range(total):
        streaks[count] = streaks[index]
        radius = streaks[index]["radius"]
        count += is_among(index, taken) and radius <= wanted.largest and np.hypot(radius, _SPECK) >= wanted.smallest
    return streaks[:count]


@brief
def put_records(row: FittedRow, found: StreakTable) -> None:
    """Into a FITTED row. NumPy would copy them field by field."""
    row["count"] = len(found)
    for index, one in enumerate(found):
        row["records"][index] = one


@inner
def _without(values: Array, index: int) -> Array:
    rest = np.empty(len(values) - 1, values.dtype)
    for k in range(len(rest)):
        rest[k] = values[k + (k >= index)]
    return rest


@inner
def _measure(track: Track, odds: float, candidates: CandidateTable, out: StreakRecord) -> bool:
    """Whether the track has a streak here."""
    fit, stage, plain = recover(track, candidates) if entry_at(track.steps, 0) == NONE else detected(track)
    put_shape(out, fit.shape)
    out["red"], out["green"], out["blue"] = fit.light
    out["quality"] = fit.quality
    out["strength"] = fit.strength
    out["end_error"] = fit.end_error
    out["stage"] = stage
    out["odds"] = odds
    out["share"] = _PLAIN_SHARE if plain else _TRUE_SHARE[stage][int(not spans_zero(track))]
    out["before"], out["after"] = _place_in(track, -1), _place_in(track, 1)
    out["expected"] = _place_in(track, 0)
    return is_fit(fit)


@inner
def _place_in(track: Track, step: int) -> complex:
    if not holds(track.frames, step) or not min(track.steps[0], 0) <= step <= max(track.steps[-1], 0):
        return UNKNOWN
    own = entry_at(track.times, step)
    return mapped(
        frame_at(track.frames, step)["view"], motion_of(track, step).place if own == NONE else track.places[own]
    )


@inner
def _swollen(streak: StreakRecord, track: Track) -> bool:
    """Whether a fit has taken in the limb beside the ball. The tracker knows the ball's size, and finds it alone."""
    inside = streak["stage"] == DETECTOR and spans_zero(track)
    return bool(inside and streak["radius"] > _SWOLLEN * track.radius and streak["quality"] < _CLEAN)


@inner
def _absorbed(streaks: StreakTable, taken: Integers, new: int) -> bool:
    """Whether a streak is a part of one that is taken already, which then has all that the two know."""
    for known in taken:
        if join_legs(streaks, known, new, known) or join_legs(streaks, new, known, known):
            return True
    for known in taken:
        own, twin = streaks[known], streaks[new]
        if _same_object(twin, own):
            # Where one track ends in the streak that another begins with, it joins the two.
            own["before"] = twin["before"] if cmath.isnan(own["before"]) else own["before"]
            own["after"] = twin["after"] if cmath.isnan(own["after"]) else own["after"]
            return True
    return False


@kernel
def join_legs(streaks: StreakTable, first: int, second: int, out: int) -> bool:
    """Make the streak of a bounce or a hit, if one track ends with its first leg and another begins with its second."""
    early, late = streaks[first], streaks[second]
    before, after = early["before"], late["after"]
    handover = cmath.isnan(early["after"]) and cmath.isnan(late["before"]) and not cmath.isnan(before + after)
    if not handover or not 1 / _ALIKE < early["radius"] / late["radius"] < _ALIKE:
        return False
    start = place_at(shape_in(early), -1.0)
    arrival = place_at(shape_in(early), 1.0)
    departure = place_at(shape_in(late), -1.0)
    end = place_at(shape_in(late), 1.0)
    coming, going = size(early["half"]) + 0.1, size(late["half"]) + 0.1
    if size(arrival - departure) > early["radius"] + late["radius"] + _LEG_SLACK * (coming + going):
        return False
    corner = (arrival + departure) * 0.5
    knot = min(max((coming - going) / (coming + going), -0.85), 0.85)
    streaks[out] = streaks[first if early["odds"] >= late["odds"] else second]
    whole = streaks[out]
    shape = cornered(corner, (corner - start) * (1 / (1 + knot)), (end - corner) * (1 / (1 - knot)), knot, 0.0)
    put_shape(whole, resized(shape, whole["radius"], whole["softness"]))
    whole["before"], whole["after"] = before, after
    return True


@inner
def _same_object(a: StreakRecord, b: StreakRecord) -> bool:
    """Two tracks can follow one ball, at two scales or along two halves. Crossing balls go different ways."""
    large, small = (a, b) if a["radius"] + size(a["half"]) / 4 > b["radius"] + size(b["half"]) / 4 else (b, a)
    offset = small["centre"] - large["centre"]
    half, radius = large["half"], large["radius"]
    along = min(max((offset * half.conjugate()).real / (size(half) ** 2 + 1e-12), -1.0), 1.0)
    if size(offset - along * half) > 1.2 * radius + 1:
        return False
    before, after = size(a["before"] - b["before"]), size(a["after"] - b["after"])
    reach = 2.5 * radius + size(half)
    unknown = np.isnan(before) and np.isnan(after)
    return bool(unknown or before < reach or after < reach or small["radius"] < 0.5 * radius)
