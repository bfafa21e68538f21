"""Which strokes make up rallies, and how good each rally is.

Sizes in the picture say little by themselves, so a stroke is measured against the match's own typical one.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .strokes import Sightings, Stroke, strokes_of

_SHORTEST = 8.0, 0.08, 0.3  # a stroke's least extent: in radii, of the picture's shorter side, and of the typical
_SMALLEST = 0.4  # of the typical radius; a smaller ball is on a court further off
_FAR = 16.0  # radii that one stroke of a rally has to go. A ball that is handed on goes less far.
_HIDDEN, _LOBBED, _BRIEF = 1.8, 4.0, 0.7  # seconds without the ball: in the picture, above it, and in one shot
_NEXT_SHOT = 0.6, 1.5  # where nobody returns it: a shot's least extent, of the typical, and seconds after the last
_NEAR = 0.5  # seconds from a full stroke, within which a short one still belongs to the rally
_SLOWEST = 0.3  # of the typical pace, for that stroke
_ACE = 0.9, 0.7  # of the pace and the true speed in exchanges: the least for a stroke that nobody returns
_UNLANDED_ACE = 1.3  # of that pace, for one that is not seen to bounce although most strokes are
_QUICKEST = 0.2  # seconds from hit to hit
_A_SECOND, _FOR_PACE = 0.5, 3.0  # points of the score, where a hit has one


@dataclass(frozen=True)
class Rally:
    """`clip[start:end]` is the rally with its lead and tail."""

    start: int
    end: int
    hits: int = 0
    top_speed: float | None = None  # metres a second
    score: float = 0.0
    hit_times: tuple[float, ...] = field(default=(), repr=False)  # in frames
    best_hit: float | None = field(default=None, repr=False)  # the time of its fastest
    starred: bool = field(default=False, repr=False)  # the user has picked it for a replay


class Seen(NamedTuple):
    """Of one recording."""

    sightings: Sightings
    cuts: Sequence[int]  # the first frames of shots, rising
    frames: int
    rate: float
    side: float  # the picture's shorter one


class Rules(NamedTuple):
    lead: float = 1.0  # seconds
    tail: float = 1.5
    single_shot: bool = False  # whether nobody plays the ball back


class _Play(NamedTuple):
    start: float
    end: float
    shots: list[Stroke]


def find_rallies(match: Seen, rules: Rules) -> list[Rally]:
    strokes = [one for one in strokes_of(match.sightings) if one.extent > _SHORTEST[0] * one.radius]
    if not strokes:
        return []
    extent, radius, pace = (_typical(strokes, name) for name in ("extent", "radius", "pace"))
    least = max(_SHORTEST[1] * match.side, _SHORTEST[2] * extent)
    runs = _runs([one for one in strokes if one.radius > _SMALLEST * radius], match, rules)
    if rules.single_shot:
        runs = (part for run in runs for part in _shot_by_shot(run, _NEXT_SHOT[0] * extent, match.rate))
    plays = [
        play
        for run in runs
        if any(one.extent > _FAR * one.radius and one.pace > _SLOWEST * pace for one in run)
        and (play := _play_in(run, least, match.rate))
    ]
    if not rules.single_shot and (returned := [one for play in plays if len(play.shots) > 1 for one in play.shots]):
        plays = [play for play in plays if len(play.shots) > 1 or _is_ace(play.shots[0], returned)]
    return [_rally(play, bounds, match.rate, pace) for play, bounds in zip(plays, _padded(plays, match, rules))]


def _typical(strokes: Sequence[Stroke], name: str) -> float:
    """The median, in which long and fast strokes of a near ball count most, though not one that flies at the lens."""
    weights = np.array([one.extent * one.pace * one.radius + 1e-9 for one in strokes])
    weights = np.minimum(weights, np.quantile(weights, 0.8))
    return float(np.quantile([getattr(one, name) for one in strokes], 0.5, weights=weights, method="inverted_cdf"))


def _is_ace(stroke: Stroke, returned: Sequence[Stroke]) -> bool:
    """Rather than a ball that is tossed back and caught. Seen from behind, only its true speed may tell."""
    pace = np.median([one.pace for one in returned])
    speed = np.median([one.speed for one in returned])
    caught = not stroke.lands and np.mean([one.lands for one in returned]) > 0.5
    least = _UNLANDED_ACE if caught else _ACE[0]
    return bool(stroke.pace > least * pace and (speed < 0 or stroke.speed > _ACE[1] * speed))


def _runs(strokes: Sequence[Stroke], match: Seen, rules: Rules) -> Iterator[list[Stroke]]:
    """Of strokes in one shot of the camera, with no long pause between them."""
    run: list[Stroke] = []
    for stroke in strokes:
        if run:
            last = max(run, key=lambda one: one.end)
            pause = _BRIEF if rules.single_shot else _LOBBED if last.leaves and stroke.enters else _HIDDEN
            cut = bisect_right(match.cuts, run[0].end) != bisect_right(match.cuts, stroke.end)
            if cut or stroke.start - last.end > pause * match.rate:
                yield run
                run = []
        run.append(stroke)
    yield run


def _shot_by_shot(run: Sequence[Stroke], least: float, rate: float) -> Iterator[list[Stroke]]:
    """A ball that is fetched and thrown again is never out of sight. A rebound or a bat's hit comes sooner."""
    part: list[Stroke] = []
    for stroke in run:
        began = next((one.start for one in part if one.extent > least), np.inf)
        if stroke.extent > least and stroke.start - began > _NEXT_SHOT[1] * rate:
            yield part
            part = []
        part.append(stroke)
    yield part


def _play_in(run: Sequence[Stroke], least: float, rate: float) -> _Play | None:
    """From the first full stroke to the last, with the short ones that lead up to it, such as a low serve."""
    full = [one for one in run if one.extent > least]
    if not full:
        return None
    start = full[0].start
    for one in reversed(run):
        if one.start < start <= one.end + _NEAR * rate and one.extent > least / 2:
            start = one.start
    last = max(full, key=lambda one: one.end)
    end = last.dead
    for one in run:
        if one.start - _NEAR * rate <= end < one.end and last.dead == last.end and one.extent > least / 2:
            last = one
            end = one.dead
    return _Play(start, end, _shots([one for one in run if start <= one.start < end], rate))


def _shots(strokes: Sequence[Stroke], rate: float) -> list[Stroke]:
    """One for each hit. A stroke that goes on the same way after the ball was hidden is part of the one before."""
    shots = [strokes[0]]
    for one in strokes[1:]:
        last = shots[-1]
        returns = (one.way * last.way.conjugate()).real < 0 and not (last.leaves and one.enters)
        if (one.struck or returns) and one.start - last.start > _QUICKEST * rate:
            shots.append(one)
        else:
            most = {name: max(getattr(last, name), getattr(one, name)) for name in ("pace", "speed", "lands")}
            shots[-1] = last._replace(way=last.way + one.way, leaves=one.leaves, **most)
    return shots


def _padded(plays: Sequence[_Play], match: Seen, rules: Rules) -> list[range]:
    """With lead and tail. Where two would overlap, they share the pause in proportion."""
    edges = [0, *match.cuts, match.frames]
    bounds = []
    for play in plays:
        shot = bisect_right(edges, (play.start + play.end) / 2)
        start = max(round(play.start - rules.lead * match.rate), edges[shot - 1])
        bounds.append([start, min(round(play.end + rules.tail * match.rate) + 1, edges[shot])])
    share = (rules.tail + 1e-9) / (rules.lead + rules.tail + 2e-9)
    for (early, late), (before, after) in zip(pairwise(plays), pairwise(bounds)):
        if before[1] > after[0]:
            before[1] = after[0] = round(early.end + 0.5 + share * (late.start - early.end - 1))
    return [range(*pair) for pair in bounds]


def _rally(play: _Play, frames: range, rate: float, typical_pace: float) -> Rally:
    shots = play.shots
    top = max(one.speed for one in shots)
    pace = max(one.pace for one in shots) / typical_pace
    score = len(shots) + _A_SECOND * (play.end - play.start) / rate + _FOR_PACE * min(pace, 2.0)
    best = max(shots, key=lambda one: (one.struck, one.speed, one.pace))
    times = tuple(max(one.start, frames.start) for one in shots)
    speed = round(top, 1) if top > 0 else None
    return Rally(frames.start, frames.stop, len(shots), speed, round(score, 1), times, max(best.start, frames.start))
