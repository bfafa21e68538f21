"""From the tracks of a window to each object's flight: its events, and the numbers that are sure enough to show."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..maths.arrays import Array
from ..objects.flight import Estimate, Event, Flight, Vector
from .arcs import Fit, Fitter, Span
from .ballistics import START, WEIGHT
from .by_size import speeds_by_size
from .events import distinct, spans_in_picture, spans_in_space
from .misfit import FREE, HIT, KNOWN_GRAVITY
from .rallies import Member, Moment, Rally, Start, rallies
from .ramps import without_ramps
from .sports import PADEL, SHUTTLE, TENNIS_BALL, Court, court_of


@dataclass(frozen=True)
class Tuning:
    speed_error: float = 0.075  # the most that is shown, so that two of them make 15%
    place_error: float = 0.15  # of the court's length
    retimed_place: float = 0.1  # of that error, in retimed footage, whose speed of play may not be steady
    fewest: int = 4  # samples of an arc that no event ties to another
    tied: int = 2  # arcs on each side that are fitted with those that are wanted
    roughness: float = 3.0  # of an arc that fits
    strain: float = 40.0  # the cost of an arc's lift, drag and contacts, up to which it is a flight
    # Footage has been retimed if the logarithm of its gravity is this far off, and plainly so: by the gain in cost, or
    # in errors. The gain alone misses some, since the heavy tails let even a known gravity give way.
    retimed: float = 0.28
    plainly: tuple[float, float] = (7.0, 2.7)
    least_jump: float = 0.2  # of the speed; a smaller change is a fault of the fit and no event
    rebound: float = 0.8  # of its speed: a ball that leaves a net or a wall with less has not been hit
    half_volley: float = 2.0  # diameters above the ground
    served: tuple[float, float] = (
        0.15,
        0.4,
    )  # at least: of the ball's top speed, and of the court's length from the net
    reach: float = 3.0  # spreads above the usual height of a hit
    unseen: float = 1.5  # frames from an arc's end to the ground, within which it has bounced there
    same_event: int = 2  # frames between one that is fitted and one that the user has marked
    at_wall: float = 0.04  # of the court's length


TUNING = Tuning()


class Setting(NamedTuple):
    rate: float  # frames a second; 0 if not known
    diameter: float | None
    width: float  # the picture's longer side
    court: Court | None = None  # as the user has named it


type Reading = tuple[Estimate[Vector] | None, Estimate[float] | None]

_USUAL_RATE = 30.0
_UNKNOWN: Reading = None, None


def flights(moments: Sequence[Moment], wanted: range, setting: Setting) -> dict[Member, Flight]:
    """For the objects of the `wanted` moments, at least, that anything is known of."""
    found: dict[Member, Flight] = {}
    for rally in rallies(moments, setting.rate or _USUAL_RATE, wanted):
        found |= _flights(moments, rally, wanted, setting)
    return found


def with_events_of(given: Flight | None, fitted: Flight, found: dict[Member, Flight], moment: int) -> Flight:
    """For an object of this moment whose event the user has decided. What is not known anew stays as it was."""
    if given is None:
        return fitted
    event = given.event
    near = (flight.event for (at, _), flight in found.items() if abs(at - moment) <= TUNING.same_event)
    if event and (same := next((one for one in near if one and one.kind == event.kind), None)):
        event = replace(event, position=same.position or event.position, shot_speed=same.shot_speed or event.shot_speed)
    return Flight(fitted.position or given.position, fitted.speed or given.speed, event, fitted.launch or given.launch)


def _flights(moments: Sequence[Moment], rally: Rally, wanted: range, setting: Setting) -> dict[Member, Flight]:
    posed = {at: pose.moved(moments[at].to_scene) for at, _ in rally.seen if (pose := moments[at].pose)}
    court = court_of(next(iter(posed.values())).size, setting.diameter) if posed else setting.court
    shown = np.flatnonzero([at in wanted for at, _ in rally.members])
    spans = spans_in_picture(rally.samples, court is None or court.ball != SHUTTLE, setting.rate or _USUAL_RATE)
    fitter = None
    if posed and court and setting.rate:
        poses = [posed.get(at) or posed[min(posed, key=lambda other: abs(other - at))] for at, _ in rally.seen]
        fitter = Fitter(rally.samples, poses, court, setting.rate)
    if (unramped := without_ramps(spans, rally.samples, fitter)) is not spans:
        # Too little is left on each side to tell both its speed of play and the ball's depth.
        spans, fitter = unramped, None
    found: dict[Member, Flight] = {}
    events = []
    for run in _runs(spans, rally.samples.times, rally.times[shown[0]] - 1, rally.times[shown[-1]] + 1):
        fit, true, run = _in_space(fitter, run, setting.rate) if fitter else (None, False, run)
        ends = [*(span.time for span in run[1:]), rally.samples.times[run[-1].end - 1]]
        for k, (span, end) in enumerate(zip(run, ends)):
            own = shown[(rally.times[shown] >= span.time) & (rally.times[shown] <= end)]
            readings = [_UNKNOWN] * (len(own) + 1)
            start = _start_of(moments, rally) if span.first == 0 else None
            begins = rally.times[0] + start.launch.time if start else span.time
            if fit and _is_flight(fit, k):
                times = np.append(begins / setting.rate if start else np.nan, rally.times[own] / setting.rate)
                length = fit.evidence.size[1] * (1 if true else TUNING.retimed_place)
                readings = [_sure(*reading, length) for reading in fit.read(k, times)]
                readings = [(position, speed if true else None) for position, speed in readings]
            elif not posed and setting.diameter and setting.rate:
                times = np.append(begins, rally.times[own])
                speeds = speeds_by_size(rally.samples, span, times, setting.diameter, setting.rate, setting.width)
                readings = [_sure(None, speed, 0.0) for speed in speeds] or readings
            found |= {rally.members[i]: Flight(*reading) for i, reading in zip(own.tolist(), readings[1:])}
            if start and (start.at_rest or (fit and _is_served(readings[0], fit))):
                events.append(Event("hit", begins, readings[0][0].value if readings[0][0] else None, readings[0][1]))
            elif span.start != FREE and (fit is None or _jumps(fit, k)):
                events.append(_event(span, readings[0], fit, k))
                if fit and _is_half_volley(events[-1], fit, k):
                    events.append(Event("bounce", span.time - 1, events[-1].position))
            elif fit and span.start == FREE:
                events += _unseen_bounce(fit, k, -1, setting.rate)
        if fit:
            events += _unseen_bounce(fit, len(run) - 1, 1, setting.rate)
    return _with_events(found, rally, distinct(events, setting.rate or _USUAL_RATE))


def _runs(spans: list[Span], times: Array, start: float, end: float) -> Iterator[list[Span]]:
    """The arcs that events tie together, as far as they bear on the frames from `start` to `end`."""
    bounds = [*(k for k, span in enumerate(spans) if span.start == FREE), len(spans)]
    for run in (spans[first:last] for first, last in pairwise(bounds)):
        ends = [*(span.time for span in run[1:]), times[run[-1].end - 1]]
        if own := [k for k, span in enumerate(run) if span.time <= end and ends[k] >= start]:
            first, *rest = run[max(own[0] - TUNING.tied, 0) : own[-1] + TUNING.tied + 1]
            yield [first._replace(start=FREE, time=times[first.first]), *rest]


def _in_space(fitter: Fitter, spans: list[Span], rate: float) -> tuple[Fit, bool, list[Span]]:
    """The fit, whether the footage runs at its true speed, and the arcs with their events' times from the fit."""
    spans, free = spans_in_space(fitter, spans)
    fit = fitter.fit(spans, KNOWN_GRAVITY, free)
    true = not _is_retimed(fit, free)
    fit = fit if true else free
    timed = (span._replace(time=time * rate) for span, time in zip(spans[1:], fit.arcs[1:, START].tolist()))
    return fit, true, [spans[0], *timed]


def _start_of(moments: Sequence[Moment], rally: Rally) -> Start | None:
    at, own = rally.members[0]
    return moments[at].starts.get(own)


def _is_served(reading: Reading, fit: Fit) -> bool:
    """Whether a flight begins as a shot does: fast, within a player's reach, and in the back of the court."""
    position, speed = reading
    if not (position and speed):
        return False
    ball = fit.evidence.ball
    _, y, z = position.value
    in_reach = z < ball.hit_height[0] + TUNING.reach * ball.hit_height[1]
    return (
        in_reach and speed.value > TUNING.served[0] * ball.fastest and abs(y) > TUNING.served[1] * fit.evidence.size[1]
    )


def _is_retimed(fit: Fit, free: Fit) -> bool:
    """`fit` has the usual gravity, and `free` any."""
    off = abs(float(free.arcs[0, WEIGHT]))
    plain = fit.cost - free.cost > TUNING.plainly[0] or off > TUNING.plainly[1] * free.spread(0)[WEIGHT, WEIGHT] ** 0.5
    return bool(plain and off > TUNING.retimed)


def _is_flight(fit: Fit, k: int) -> bool:
    first, end = fit.evidence.bounds[k]
    return bool(
        end - first >= (TUNING.fewest if len(fit.arcs) == 1 else 2)
        and fit.roughness(k) < TUNING.roughness
        and fit.costs[k, 1] < TUNING.strain
    )


def _jumps(fit: Fit, k: int) -> bool:
    before, after = fit.turn(k)
    return bool(np.linalg.norm(after - before) > TUNING.least_jump * np.linalg.norm(before))


def _sure(position: Estimate[Vector] | None, speed: Estimate[float], length: float) -> Reading:
    return (
        position if position and position.error < TUNING.place_error * length else None,
        speed if speed.error < TUNING.speed_error * speed.value else None,
    )


def _event(span: Span, reading: Reading, fit: Fit | None, k: int) -> Event:
    """Its time is in frames of the rally."""
    position, speed = reading
    struck = span.start == HIT
    if fit and position and struck:
        x, y, z = np.abs(position.value)
        width, length = fit.evidence.size
        before, after = np.linalg.norm(fit.turn(k), axis=1)
        at_net = y < TUNING.at_wall * length and z < fit.evidence.ball.hit_height[0]
        at_wall = (width, length) == PADEL.size and min(width / 2 - x, length / 2 - y) < TUNING.at_wall * length
        struck = not ((at_net or at_wall) and after < TUNING.rebound * before)
    return Event(
        "hit" if struck else "bounce", span.time, position.value if position else None, speed if struck else None
    )


def _is_half_volley(event: Event, fit: Fit, k: int) -> bool:
    """A falling ball that seems to be hit on the ground has bounced too briefly before for a frame to show it."""
    ball = fit.evidence.ball
    low = event.position is not None and event.position[2] < TUNING.half_volley * ball.diameter
    unbounced = fit.evidence.starts[k - 1] == HIT and fit.turn(k)[0][2] < 0
    return event.kind == "hit" and ball == TENNIS_BALL and low and bool(unbounced)


def _unseen_bounce(fit: Fit, k: int, way: int, rate: float) -> list[Event]:
    """Where an arc meets the ground just before its first sample (`way` is -1), or just after its last (1)."""
    first, end = fit.evidence.bounds[k]
    time = fit.evidence.times[first if way < 0 else end - 1]
    *_, height, _, _, climb = fit.states(k, np.array([time]))[0][0]
    beyond = (height - fit.evidence.ball.diameter / 2) / max(-way * climb, 1e-9)
    if not (fit.evidence.ball.rebound[0] and abs(beyond) * rate < TUNING.unseen and _is_flight(fit, k)):
        return []
    position, _ = _sure(*fit.read(k, np.array([time + way * beyond]))[0], fit.evidence.size[1])
    return [Event("bounce", (time + way * beyond) * rate, position.value)] if position else []


def _with_events(found: dict[Member, Flight], rally: Rally, events: list[Event]) -> dict[Member, Flight]:
    """Each goes to the nearest frame that has none yet."""
    free = dict(zip(rally.members, rally.times.tolist()))
    for event in events:
        member = min(free, key=lambda one: abs(free[one] - event.time))
        found[member] = replace(found.get(member, Flight()), event=replace(event, time=event.time - free.pop(member)))
    return found
