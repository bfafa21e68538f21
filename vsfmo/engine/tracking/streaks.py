"""From the tracks through a frame to fitted streaks: detected, re-detected, tracked or only predicted."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..fitting.fit import Shape, cornered
from ..model.jit import Array
from ..model.objects import Stage
from ..model.settings import MOST_OBJECTS
from ..scene.plate import Neighbour
from ..scene.timeline import frame_row
from ..search.candidates import NO_CANDIDATES
from .kinematics import UNKNOWN
from .recover import detected, recover
from .track_fitter import TrackFitter
from .verdict import Track

# The share of objects that are true, against those that a candidate stands for: inside a track, and beyond its end.
_TRUE_SHARE = {
    Stage.DETECTOR: (1.0, 1.0),
    Stage.REDETECTOR: (0.8, 0.7),
    Stage.TRACKER: (0.8, 0.7),
    Stage.PREDICTED: (0.5, 0.0),
}

# A streak that is plainly there, where a gap was expected to have it, is right, and speaks for the gap by these odds.
_PLAIN_SHARE, _CONFIRMED = 0.95, 1.0
_SWOLLEN, _CLEAN = 1.6, 0.9  # times the track's radius, and quality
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

    @property
    def shape(self) -> Shape:
        return Shape(*self[:6])


STREAK = np.dtype(list(Streak.__annotations__.items()))
SPARE_TRACKS = 2  # fitted beyond those wanted, since a fit can fail or be of the wrong size
FITTED = frame_row(("count", np.int64), ("records", STREAK, MOST_OBJECTS + SPARE_TRACKS))


def fit_streaks(
    tracks: Sequence[Track], frames: dict[int, Neighbour], candidates: Array, exposure: float | None
) -> list[Streak]:
    """In the order of `tracks`. `frames` is keyed by step, and `candidates` are all those of step 0."""
    streaks: dict[Track, Streak] = {}
    for track in sorted(tracks, key=lambda track: 0 not in track.steps):
        streak = _streak(TrackFitter(track, frames, exposure), candidates)
        if streak is not None and _swollen(streak, track):
            again = _streak(TrackFitter(track.without(0), frames, exposure), NO_CANDIDATES)
            streak = again if again is not None and again.stage != Stage.PREDICTED else streak
        if streak is None:
            continue
        for known, other in streaks.items():
            if whole := turning(other, streak) or turning(streak, other):
                streaks[known] = whole
                break
        else:
            if (same := next((known for known, other in streaks.items() if _same_object(streak, other)), None)) is None:
                streaks[track] = streak
            else:
                streaks[same] = _led_on(streaks[same], streak)
    return [streaks[track] for track in tracks if track in streaks]


def _led_on(streak: Streak, twin: Streak) -> Streak:
    """Where one track ends in the streak that another begins with, it joins the two."""
    sides = (name for name in ("before", "after") if cmath.isnan(getattr(streak, name)))
    return streak._replace(**{name: getattr(twin, name) for name in sides})


def _swollen(streak: Streak, track: Track) -> bool:
    """Whether a fit has taken in the limb beside the ball. The tracker knows the ball's size, and finds it alone."""
    inside = streak.stage == Stage.DETECTOR and track.steps[0] < 0 < track.steps[-1]
    return inside and streak.radius > _SWOLLEN * track.radius and streak.quality < _CLEAN


def turning(early: Streak, late: Streak) -> Streak | None:
    """The streak of a bounce or a hit, if one track ends with its first leg and another begins with its second."""
    handover = cmath.isnan(early.after) and cmath.isnan(late.before) and not cmath.isnan(early.before + late.after)
    if not handover or not 1 / _ALIKE < early.radius / late.radius < _ALIKE:
        return None
    (start, arrival), (departure, end) = (one.shape.at(np.array([-1.0, 1.0])).tolist() for one in (early, late))
    lengths = abs(early.half) + 0.1, abs(late.half) + 0.1
    if abs(arrival - departure) > early.radius + late.radius + _LEG_SLACK * sum(lengths):
        return None
    corner, knot = (arrival + departure) / 2, min(max((lengths[0] - lengths[1]) / sum(lengths), -0.85), 0.85)
    coming, going = (corner - start) / (1 + knot), (end - corner) / (1 - knot)
    surer = max(early, late, key=lambda one: one.odds)
    shape = cornered(corner, coming, going, knot, surer.radius)._replace(softness=surer.softness)
    return surer._replace(**shape._asdict(), before=early.before, after=late.after)


def _same_object(a: Streak, b: Streak) -> bool:
    """Two tracks can follow one ball, at two scales or along two halves. Crossing balls go different ways."""
    large, small = (a, b) if a.radius + abs(a.half) / 4 > b.radius + abs(b.half) / 4 else (b, a)
    offset = small.centre - large.centre
    along = min(max((offset / large.half).real, -1.0), 1.0) if large.half else 0.0
    if abs(offset - along * large.half) > 1.2 * large.radius + 1:
        return False
    apart = [abs(p - q) for p, q in ((a.before, b.before), (a.after, b.after)) if not math.isnan(abs(p - q))]
    return min(apart, default=0.0) < 2.5 * large.radius + abs(large.half) or small.radius < 0.5 * large.radius


def _streak(fitter: TrackFitter, candidates: Array) -> Streak | None:
    found = detected(fitter) if 0 in fitter.rows else recover(fitter, candidates)
    if found is None:
        return None
    (fit, stage, plain), track = found, fitter.track
    share = _PLAIN_SHARE if plain else _TRUE_SHARE[stage][not track.steps[0] < 0 < track.steps[-1]]
    measures = (fit.quality, fit.strength, fit.end_error, track.odds + _CONFIRMED * plain, share, stage)
    red, green, blue = fit.light.tolist()
    return Streak(*fit.shape, red, green, blue, *measures, *(_place_in(fitter, step) for step in (-1, 1, 0)))


def _place_in(fitter: TrackFitter, step: int) -> complex:
    if step not in fitter.frames or not min(*fitter.places, 0) <= step <= max(*fitter.places, 0):
        return UNKNOWN
    place = fitter.places[step] if step in fitter.places else fitter.motion(step).place
    return fitter.frames[step].view.transform(place)
