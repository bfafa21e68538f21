"""From the tracks of a window to each object's flight: its events, and the numbers that are sure enough to show."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..maths.arrays import Array
from ..objects.flight import Event, Flight
from ..world.arcs import Fitter, Span
from ..world.hitters import Hitters
from ..world.misfit import BOUNCE, FREE, HIT
from ..world.rallies import Member, Moment, Rally, Start, rallies
from ..world.sports import SHUTTLE, Court, court_of
from ..world.turns import Samples
from .accounts import accounts_of, loosened, struck
from .by_size import speeds_by_size
from .elsewhere import is_elsewhere
from .events import distinct, is_sent, spans_in_picture
from .ramps import without_ramps
from .readings import UNKNOWN, Reading, Run, sure

_TIED = 2  # arcs on each side that are fitted with those that are wanted
_SAME_EVENT = 2  # frames between one that is fitted and one that the user has marked
_SEEN_LATE = 1.5  # frames after a bounce, at most, that a ball which comes from nowhere is first seen
_USUAL_RATE = 30.0


class Setting(NamedTuple):
    rate: float  # frames a second; 0 if not known
    diameter: float | None
    width: float  # the picture's longer side
    court: Court | None = None  # as the user has named it


class Flights(NamedTuple):
    found: dict[Member, Flight]
    elsewhere: set[Member]  # on another court


def flights(moments: Sequence[Moment], wanted: range, setting: Setting) -> Flights:
    """For the objects of the `wanted` moments, at least, that anything is known of."""
    every = Flights({}, set())
    for rally in rallies(moments, setting.rate or _USUAL_RATE, wanted):
        found, elsewhere = _flights(moments, rally, wanted, setting)
        every.found.update(found)
        every.elsewhere.update(rally.members * elsewhere)
    return every


def with_events_of(given: Flight | None, fitted: Flight, found: dict[Member, Flight], moment: int) -> Flight:
    """For an object of this moment whose event the user has decided. What is not known anew stays as it was."""
    if given is None:
        return fitted
    event = given.event
    near = (flight.event for (at, _), flight in found.items() if abs(at - moment) <= _SAME_EVENT)
    if event and (same := next((one for one in near if one and one.kind == event.kind), None)):
        event = replace(event, position=same.position or event.position, shot_speed=same.shot_speed or event.shot_speed)
    return Flight(fitted.position or given.position, fitted.speed or given.speed, event, fitted.launch or given.launch)


class _Arc(NamedTuple):
    span: Span
    end: float
    read: Callable[[Array], list[Reading]]  # at times in frames

    def times(self, of_samples: Array) -> Array:
        return of_samples[self.span.first : self.span.end]


def _flights(
    moments: Sequence[Moment], rally: Rally, wanted: range, setting: Setting
) -> tuple[dict[Member, Flight], bool]:
    """With whether it is played on another court."""
    posed = {at: pose.moved(moments[at].to_scene) for at, _ in rally.seen if (pose := moments[at].pose)}
    court = court_of(next(iter(posed.values())).size, setting.diameter) if posed else setting.court
    shown = np.flatnonzero([at in wanted for at, _ in rally.members])
    spans = spans_in_picture(rally.samples, court is None or court.ball != SHUTTLE, setting.rate or _USUAL_RATE)

    def fitter_for(own: Rally) -> Fitter | None:
        if not (posed and court and setting.rate):
            return None
        poses = [posed.get(at) or posed[min(posed, key=lambda other: abs(other - at))] for at, _ in own.seen]
        return Fitter(own.samples, poses, court, setting.rate, Hitters(moments, own, court))

    unramped = without_ramps(spans, rally.samples, fitter_for(rally))
    # At a ramp, too little is left on each side to tell both its speed of play and the ball's depth.
    steady = unramped is spans
    rally, spans = _near(rally, unramped, rally.times[shown[0]] - 1, rally.times[shown[-1]] + 1)
    if not spans:
        return {}, False
    fitter, hitters = fitter_for(rally) if steady else None, Hitters(moments, rally, court) if steady else None
    starts = _starts(moments, rally)
    if fitter:
        arcs, events = _in_space(fitter, spans, starts)
    else:
        arcs, events = _in_picture(rally, spans, starts, hitters, setting._replace(diameter=None) if posed else setting)
    found: dict[Member, Flight] = {}
    for span, end, read in arcs:
        own = shown[(rally.times[shown] >= span.time) & (rally.times[shown] <= end)]
        found |= {rally.members[i]: Flight(*reading) for i, reading in zip(own.tolist(), read(rally.times[own]))}
    if fitter and is_elsewhere(
        fitter, spans, (Flight(*own) for arc in arcs for own in arc.read(arc.times(fitter.times)))
    ):
        # What was fitted near this court is wrong for that one.
        return {}, True
    # A flight that is under way when the clip begins was not hit in it.
    events = [event for event in events if event.time > moments[0].number - 1]
    return _with_events(found, rally, distinct(events, setting.rate or _USUAL_RATE)), False


def _near(rally: Rally, spans: list[Span], start: float, end: float) -> tuple[Rally, list[Span]]:
    """Only the arcs that bear on the frames from `start` to `end`, and their samples."""
    ends = [*(span.time for span in spans[1:]), np.inf]
    own = [k for k, span in enumerate(spans) if span.time <= end and ends[k] >= start]
    near = loosened(spans[max(own[0] - _TIED, 0) : own[-1] + _TIED + 1] if own else [], rally.samples.times)
    first, last = (near[0].first, near[-1].end) if near else (0, 0)
    first = first if near and near[0].first > spans[0].first else 0
    samples = Samples._make(one[first:last] if isinstance(one, np.ndarray) else one for one in rally.samples)
    kinks = (tuple((sample - first, time) for sample, time in span.kinks) for span in near)
    near = [Span(span.first - first, span.end - first, span.start, span.time, own) for span, own in zip(near, kinks)]
    return rally._replace(seen=rally.seen[first:last], samples=samples), near


def _starts(moments: Sequence[Moment], rally: Rally) -> dict[int, tuple[float, Start]]:
    """By the first sample of each of its tracks, with the time of the launch."""
    own = ((k, moments[at].starts.get(index)) for k, (at, index) in enumerate(rally.seen))
    return {k: (rally.samples.times[k] + start.launch.time, start) for k, start in own if start}


def _ends(spans: Sequence[Span], times: Array) -> list[float]:
    following = [*spans[1:], None]
    return [late.time if late and late.start != FREE else times[early.end - 1] for early, late in zip(spans, following)]


def _in_space(
    fitter: Fitter, spans: list[Span], starts: dict[int, tuple[float, Start]]
) -> tuple[list[_Arc], list[Event]]:
    arcs, events = list[_Arc](), list[Event]()
    times: Array = np.append(fitter.times, np.inf)
    accounts = accounts_of(fitter, spans)
    for k, account in enumerate(accounts):
        launch, _ = starts.get(account.spans[0].first, (None, None))
        accounts[k] = struck(fitter, account, accounts[k - 1] if k else None, launch) or account
    for account, following in zip(accounts, [*accounts[1:], None]):
        first, end = account.spans[0].first, account.spans[-1].end
        launch, start = starts.get(first, (None, None))
        run = Run.of(fitter, account, following)
        own = run.events(
            launch, (times[first] - times[first - 1] if first else _SEEN_LATE, times[end] - times[end - 1])
        )
        if (
            start
            and start.at_rest
            and not first
            and run.may_be_shot(0)
            and not (own and own[0].time < times[first] + 1)
        ):
            own.insert(0, run.at_start(0, "hit", launch))
        events += own
        arcs += [_Arc(*one, partial(run.read, k)) for k, one in enumerate(zip(run.spans, _ends(run.spans, times)))]
    return arcs, events


def _in_picture(
    rally: Rally, spans: list[Span], starts: dict[int, tuple[float, Start]], hitters: Hitters | None, setting: Setting
) -> tuple[list[_Arc], list[Event]]:
    def by_size(span: Span, times: Array) -> list[Reading]:
        speeds = []
        if setting.diameter and setting.rate:
            speeds = speeds_by_size(rally.samples, span, times, setting.diameter, setting.rate, setting.width)
        return [sure(None, speed, 0.0) for speed in speeds] or [UNKNOWN] * len(times)

    arcs = [_Arc(*one, partial(by_size, one[0])) for one in zip(spans, _ends(spans, rally.samples.times))]
    events = []
    for before, (span, _, read) in zip([None, *spans], arcs):
        launch, start = starts.get(span.first, (span.time, None)) if span.start == FREE else (span.time, None)
        if span.start == BOUNCE:
            events.append(Event("bounce", span.time))
        elif (
            span.start == HIT
            or (start and start.at_rest and not before)
            or (hitters and is_sent(rally.samples, span, before, hitters))
        ):
            events.append(Event("hit", launch, None, read(np.array([launch]))[0][1]))
    return arcs, events


def _with_events(found: dict[Member, Flight], rally: Rally, events: list[Event]) -> dict[Member, Flight]:
    """Each goes to the nearest frame that has none yet."""
    free = dict(zip(rally.members, rally.times.tolist()))
    for event in events:
        if not free:
            break
        member = min(free, key=lambda one: abs(free[one] - event.time))
        found[member] = replace(found.get(member, Flight()), event=replace(event, time=event.time - free.pop(member)))
    return found
