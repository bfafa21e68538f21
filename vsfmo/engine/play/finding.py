"""Which strokes make up rallies, and how good each rally is.

Sizes in the picture say little by themselves, so a stroke is measured against the match's own typical one.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..maths.arrays import Doubles
from ..world.ballistics import GRAVITY
from ..world.sports import SHUTTLE, TABLE, Court
from .contacts import Contacts
from .identities import NO_STANDS, Stands
from .strokes import Sightings, Stroke, strokes_of

_SHORTEST = 8.0, 0.08, 0.3  # a stroke's least extent: in radii, of the picture's shorter side, and of the typical
_SMALLEST = 0.4  # of the typical radius. Where no court tells, a smaller ball is on one further off.
_FAR = 16.0  # radii that one stroke of a rally has to go. A ball that is handed on goes less far.
_HIDDEN, _LOBBED, _BRIEF = 1.8, 4.0, 0.7  # seconds without the ball: in the picture, above it, and in one exchange
_REVIVED = 0.8  # seconds after a ball has seemed dead, within which an exchange shows that it was not
_NEXT_SHOT = 0.6, 1.5  # where nobody returns it: a shot's least extent, of the typical, and seconds after the last
_NEAR = 0.5  # seconds from a full stroke, within which a short one still belongs to the rally
_SLOWEST = 0.3  # of the typical pace, for that stroke
_ACE = 0.9, 0.7  # of the pace and the true speed in exchanges: the least for a stroke that nobody returns
_UNLANDED_ACE = 1.3  # of that pace, for one that is not seen to bounce although most strokes are
_UNLANDED = 3  # strokes without a bounce on our table, from which they are taken to be played on the next
_KNOCKS = 3  # strokes at most, with which a dead ball is sent back to the server
_QUICKEST = 0.2  # seconds from hit to hit
_A_SECOND, _FOR_PACE = 0.5, 3.0  # points of the score, where a hit has one
_UNSEEN, _DECIDING = 0.1, 0.25  # how well a hitter shows who was not found; and the last hit's bonus, of a speed
_WARMING_UP = 0.1  # of its score, that an exchange gets which is no point
_DRILL = 8, 0.05  # hits; and the spread of their places at each end, as a share of the court's width


@dataclass(frozen=True)
class Rally:
    """`clip[start:end]` is the rally with its lead and tail."""

    start: int
    end: int
    hits: int = 0
    top_speed: float | None = None  # metres a second
    score: float = 0.0
    hit_times: tuple[float, ...] = field(default=(), repr=False)  # in frames
    best_hit: float | None = field(default=None, repr=False)  # the time of the one that is most worth seeing
    starred: bool = field(default=False, repr=False)  # the user has picked it for a replay
    served: bool = field(default=False, repr=False)  # whether its first hit is a serve
    seconds: float = field(default=0.0, repr=False)  # of play, without lead and tail


class Seen(NamedTuple):
    """Of one recording."""

    sightings: Sightings
    cuts: Sequence[int]  # the first frames of shots, rising
    frames: int
    rate: float
    side: float  # the picture's shorter one
    court: Court | None = None
    stands: Stands = NO_STANDS


class Rules(NamedTuple):
    lead: float = 1.0  # seconds
    tail: float = 1.5
    single_shot: bool = False  # whether nobody plays the ball back


class _Play(NamedTuple):
    start: float
    end: float
    shots: list[Stroke]


def find_rallies(match: Seen, rules: Rules) -> list[Rally]:
    strokes = [one for one in strokes_of(match.sightings, match.court) if one.extent > _SHORTEST[0] * one.radius]
    if not strokes:
        return []
    extent, radius, pace = (_typical(strokes, name) for name in ("extent", "radius", "pace"))
    least = max(_SHORTEST[1] * match.side, _SHORTEST[2] * extent)
    contacts = Contacts(match.sightings, match.court, match.rate)
    deaths = contacts.deaths()
    runs = _runs([one for one in strokes if match.court or one.radius > _SMALLEST * radius], match, deaths, rules)
    if rules.single_shot:
        runs = (part for run in runs for part in _shot_by_shot(run, _NEXT_SHOT[0] * extent, match.rate))
    plays = [
        play
        for run in runs
        if any(one.extent > _FAR * one.radius and one.pace > _SLOWEST * pace and not one.stays for one in run)
        and (play := _play_in(run, least, deaths, match.rate))
    ]
    plays = plays if rules.single_shot else _points(plays, match, contacts, deaths)
    bounds = _padded(plays, match, rules)
    return [_rally(play, frames, match, contacts, pace) for play, frames in zip(plays, bounds)]


def _points(plays: Sequence[_Play], match: Seen, contacts: Contacts, deaths: Doubles) -> list[_Play]:
    """Exchanges, which are one rally if the ball was only hidden between them. A toss is no part of any."""
    returned = [one for play in plays if len(play.shots) > 1 for one in play.shots]
    points: list[_Play] = []
    passed = -np.inf  # until when a slow ball has kept the last of them going, in a sport that has passes
    for play in plays:
        is_played = not returned or _is_played(play.shots, returned, match.court)
        is_point = is_played and not _is_knocked_back(play.shots, returned, match.court)
        last = points[-1] if points else None
        pause = (
            (play.start - max(last.end, passed)) / match.rate
            if last and _in_one_shot(match, last.end, play.start)
            else np.inf
        )
        if last and np.isin(last.end, deaths):
            goes_on = pause < _REVIVED and len(play.shots) > 1
        else:
            resumes = pause < _LOBBED and is_point and _lacks_a_serve(play, contacts, match.rate)
            goes_on = resumes or (pause < _HIDDEN and is_played)
        if last and goes_on:
            points[-1] = _Play(last.start, play.end, last.shots + play.shots)
        elif is_point:
            points.append(play)
        elif pause < _HIDDEN and match.court and not match.court.is_returned and not np.isin(play.end, deaths):
            passed = play.end
    return points


def _is_played(shots: Sequence[Stroke], returned: Sequence[Stroke], court: Court | None) -> bool:
    """Rather than tossed, handed on, or played next door. `returned` are the strokes of all exchanges."""
    if court:
        # Here hits are seen. A ball without any was thrown, and to a partner if it does not cross the net either.
        shots = [one for one in shots if one.struck or one.crosses]
        if not any(one.struck for one in shots):
            return False
    if court == TABLE and len(shots) >= _UNLANDED and _mostly_land(returned) and not any(one.lands for one in shots):
        return False
    return len(shots) > 1 or _is_ace(shots[0], returned)


def _is_knocked_back(shots: Sequence[Stroke], returned: Sequence[Stroke], court: Court | None) -> bool:
    """A few gentle strokes, none of which would carry a serve from the back of the court to the net."""
    if not (court and returned) or court == TABLE or court.ball == SHUTTLE or len(shots) > _KNOCKS:
        return False
    gentle = max(one.pace for one in shots) < np.median([one.pace for one in returned])
    return bool(gentle and 0 < max(one.speed for one in shots) < np.sqrt(GRAVITY * court.length / 2))


def _lacks_a_serve(play: _Play, contacts: Contacts, rate: float) -> bool:
    """Whether it is an exchange whose first stroke was seen to be hit from inside the court."""
    hits = contacts.hits(play.start - _QUICKEST * rate, play.start + _QUICKEST * rate)
    return bool(hits and len(play.shots) > 1 and contacts.court != TABLE and not contacts.is_serve(hits[0]))


def _mostly_land(strokes: Sequence[Stroke]) -> bool:
    return bool(np.mean([one.lands for one in strokes]) > 0.5)


def _in_one_shot(match: Seen, early: float, late: float) -> bool:
    return bisect_right(match.cuts, early) == bisect_right(match.cuts, late)


def _typical(strokes: Sequence[Stroke], name: str) -> float:
    """The median, in which long and fast strokes of a near ball count most, though not one that flies at the lens."""
    weights = np.array([one.extent * one.pace * one.radius + 1e-9 for one in strokes])
    weights = np.minimum(weights, np.quantile(weights, 0.8))
    return float(np.quantile([getattr(one, name) for one in strokes], 0.5, weights=weights, method="inverted_cdf"))


def _is_ace(stroke: Stroke, returned: Sequence[Stroke]) -> bool:
    """Rather than a ball that is tossed back and caught. Seen from behind, only its true speed may tell."""
    pace = np.median([one.pace for one in returned])
    speed = np.median([one.speed for one in returned])
    caught = not stroke.lands and _mostly_land(returned)
    least = _UNLANDED_ACE if caught else _ACE[0]
    return bool(stroke.pace > least * pace and (speed < 0 or stroke.speed > _ACE[1] * speed))


def _runs(strokes: Sequence[Stroke], match: Seen, deaths: Doubles, rules: Rules) -> Iterator[list[Stroke]]:
    """Of strokes in one shot of the camera, with hardly a pause between them, while the ball is alive."""
    run: list[Stroke] = []
    for stroke in strokes:
        if run:
            last = max(run, key=lambda one: one.end)
            pause = _LOBBED if last.leaves and stroke.enters and not rules.single_shot else _BRIEF
            died = not rules.single_shot and np.ptp(deaths.searchsorted([run[-1].start, stroke.start]))
            if died or not _in_one_shot(match, run[0].end, stroke.end) or stroke.start - last.end > pause * match.rate:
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


def _play_in(run: Sequence[Stroke], least: float, deaths: Doubles, rate: float) -> _Play | None:
    """From the first full stroke to the last, with the short ones that lead up to it, such as a low serve."""
    full = [one for one in run if one.extent > least]
    if not full:
        return None
    start = full[0].start
    for one in reversed(run):
        if one.start < start <= one.end + _NEAR * rate and one.extent > least / 2:
            start = one.start
    end = max(one.end for one in full)
    for one in run:
        if one.start - _NEAR * rate <= end < one.end and one.extent > least / 2:
            end = one.end
    end = min([end, *deaths[deaths.searchsorted(max(full[-1].start, start), "right") :][:1].tolist()])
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
            most = {
                name: max(getattr(last, name), getattr(one, name))
                for name in ("pace", "speed", "lands", "crosses", "struck")
            }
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


def _rally(play: _Play, frames: range, match: Seen, contacts: Contacts, typical_pace: float) -> Rally:
    """Its hits are the events of its tracks, and a serve that was not seen."""
    hits = contacts.hits(play.start - _NEAR * match.rate, play.end)
    times = contacts.times[hits].tolist()
    before = play.start - _QUICKEST * match.rate
    under_way = before < 0 or not _in_one_shot(match, before, play.start)
    first = times[0] - _QUICKEST * match.rate if times else np.inf
    flown = any(one.start < first and not one.is_toss for one in play.shots)
    unseen = not times or (flown and not under_way)
    served = not under_way if flown or not times else contacts.is_serve(hits[0])
    times = [max(time, frames.start) for time in [play.start] * unseen + times]
    seconds = (play.end - play.start) / match.rate
    pace = max(one.pace for one in play.shots) / typical_pace
    score = len(times) + _A_SECOND * seconds + _FOR_PACE * min(pace, 2.0)
    if _is_warming_up(contacts, hits, served or under_way):
        score *= _WARMING_UP
    top = max(one.speed for one in play.shots)
    best = times[unseen + _worth_seeing(contacts, hits, play.shots)] if hits else times[0]
    speed = round(top, 1) if top > 0 else None
    return Rally(
        frames.start, frames.stop, len(times), speed, round(score, 1), tuple(times), best, False, served, seconds
    )


def _is_warming_up(contacts: Contacts, hits: Sequence[int], served: bool) -> bool:
    """It is begun from inside the court, or the ball goes to and fro between the same two places."""
    if not (contacts.court and hits):
        return False
    x, y, _ = contacts.events["event_place"][hits].T
    spreads = [x[y * end > 0].std() for end in (-1, 1) if (y * end > 0).sum() >= _DRILL[0] / 2]
    fed = not served and contacts.court != TABLE
    return fed or (len(spreads) == 2 and max(spreads) < _DRILL[1] * contacts.court.width)


def _worth_seeing(contacts: Contacts, hits: Sequence[int], shots: Sequence[Stroke]) -> int:
    """The place among the hits of a fast or deciding one, by a player who is large and not hidden."""
    times, events = contacts.times[hits], contacts.events[hits]
    paces = np.array([min(shots, key=lambda one: abs(one.start - time)).pace for time in times])
    speeds = events["shot_speed"][:, 0]
    fast = np.where(speeds > 0, speeds / max(speeds.max(), 1e-9), 0.8 * paces / (paces.max() + 1e-9))
    shown = np.maximum(events["hitter_shown"], _UNSEEN)
    return int((shown * (fast + _DECIDING * (times == times[-1]))).argmax())
