"""Which turns of a rally are bounces and which are hits: by the picture alone, or by what fits in space."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..objects.flight import Event
from .arcs import Fit, Fitter, Span
from .ballistics import START
from .misfit import BOUNCE, FREE, HIT
from .turns import Leg, Samples, Turn, legs_of, turn_between


@dataclass(frozen=True)
class Tuning:
    # A bounce leaves a ball at most this much faster than it has been on its way there. One that flies straight away
    # from the camera also climbs the picture, which slows its fall and speeds its rise.
    gain: tuple[float, float] = (1.15, 1.45)
    steep: float = 0.3  # of its way up or down, that such a ball goes across
    swerve: tuple[float, float] = (0.75, 0.3)  # a bounce's jump to the side: of the speed that way, and of the jump up
    # An account pays for each event, and more for a hit, which is free to send the ball anywhere.
    event_cost: float = 4.0
    hit_cost: float = 14.0
    onward_cost: float = 20.0  # and more again for a hit that does not send it back, or comes too soon
    quickest: float = 0.25  # seconds from hit to hit
    usual_shot: float = 0.5  # seconds. A shuttle's shorter arc may be a part of another.
    one_hit: float = 0.15  # seconds within which two are the same
    rough: float = 1.0  # an arc that fits worse is in doubt
    split_gain: float = 2.5  # times better that an arc has to fit in two parts
    any_gravity: float = 1.0  # the spread of its logarithm, since footage may have been slowed


TUNING = Tuning()


def spans_in_picture(samples: Samples, bounces: bool, rate: float) -> list[Span]:
    """`bounces` is False for a shuttle."""
    legs = legs_of(samples)
    spans = _spans(samples, legs, bounces)
    # No two hits follow each other so soon. What lies between is a racket, or a shuttle that turns over.
    brief = [
        range(one.first, one.end)
        for one, following in pairwise(spans[1:])
        if BOUNCE not in (one.start, following.start) and following.time - one.time < TUNING.one_hit * rate
    ]
    kept = [leg for leg in legs if not any(leg.first in own for own in brief)]
    return _spans(samples, kept, bounces) if brief else spans


def distinct(events: list[Event], rate: float) -> list[Event]:
    """Without those that only repeat the one before. A rough track can turn twice for one hit."""
    return events[:1] + [
        late
        for early, late in pairwise(events)
        if late.kind != early.kind or late.time - early.time > TUNING.one_hit * rate
    ]


def _spans(samples: Samples, legs: list[Leg], bounces: bool) -> list[Span]:
    spans = [Span(leg.first, leg.end, FREE, leg.epoch) for leg in legs[:1]]
    for early, late in pairwise(legs):
        turn = turn_between(samples, early, late)
        if not turn.met:
            spans.append(Span(late.first, late.end, FREE, late.epoch))
        elif turn.abrupt:
            bounce = bounces and _could_bounce(samples, spans[-1], turn)
            spans.append(Span(late.first, late.end, BOUNCE if bounce else HIT, turn.time))
        else:
            spans[-1] = spans[-1]._replace(end=late.end, kinks=(*spans[-1].kinks, (late.first, turn.time)))
    return spans


def _could_bounce(samples: Samples, span: Span, turn: Turn) -> bool:
    """The ground throws a ball up and does not speed it on. In perspective it may look faster than just before."""
    own = slice(span.first, span.end)
    jump = turn.after - turn.before
    fastest = max(np.abs(np.diff(samples.places[own]) / np.diff(samples.times[own])).max(), abs(turn.before))
    aside = TUNING.swerve[0] * abs(turn.before.real) - TUNING.swerve[1] * jump.imag
    receding = all(abs(own.real) < TUNING.steep * abs(own.imag) for own in (turn.before, turn.after))
    return bool(jump.imag < 0 and abs(jump.real) < aside and abs(turn.after) < TUNING.gain[receding] * fastest)


def spans_in_space(fitter: Fitter, spans: list[Span]) -> tuple[list[Span], Fit]:
    """The picture's account stands if it fits. Else it is changed where it is in doubt, as long as that helps."""
    fit = fitter.fit(spans, TUNING.any_gravity)
    k = 0
    while k < len(spans):
        tries = [(one, fitter.fit(one, TUNING.any_gravity)) for one in _splits(fit, spans, k)]
        tries = [(one, own) for one, own in tries if min(own.roughness(k), own.roughness(k + 1)) < TUNING.rough]
        tries = [
            (one, own) for one, own in tries if own.costs[k : k + 2, 0].sum() < fit.costs[k, 0] / TUNING.split_gain
        ]
        best, fit = min([(spans, fit), *tries], key=_price)
        spans, k = best, k + (best is spans)
    k = 1
    while k < len(spans):
        tries = [(one, fitter.fit(one, TUNING.any_gravity)) for one in _other_senses(fit, spans, k)]
        best, fit = min([(spans, fit), *tries], key=_price)
        spans, k = best, k + (len(best) == len(spans))
    return spans, fit


def _splits(fit: Fit, spans: list[Span], k: int) -> Iterator[list[Span]]:
    """Seen from behind, a hit at the far end may hardly bend the path."""
    span = spans[k]
    for index, (first, time) in enumerate(span.kinks if fit.roughness(k) > TUNING.rough else ()):
        early = span._replace(end=first, kinks=span.kinks[:index])
        for kind in (HIT, BOUNCE) if fit.evidence.ball.rebound[0] else (HIT,):
            yield [*spans[:k], early, Span(first, span.end, kind, time, span.kinks[index + 1 :]), *spans[k + 1 :]]


def _other_senses(fit: Fit, spans: list[Span], k: int) -> Iterator[list[Span]]:
    onward = spans[k].start == HIT and _goes_on(fit, k)
    hasty = any(
        one.start == HIT and 0 < abs(fit.arcs[other, START] - fit.arcs[k, START]) < TUNING.quickest
        for other, one in enumerate(spans)
    )
    if (
        onward
        or (spans[k].start == HIT and _is_brief(fit, k))
        or (hasty and spans[k].start == HIT)
        or fit.costs[k, 1] > TUNING.hit_cost
        or max(fit.roughness(k - 1), fit.roughness(k)) > TUNING.rough
    ):
        yield [*spans[: k - 1], spans[k - 1]._replace(end=spans[k].end), *spans[k + 1 :]]
        if fit.evidence.ball.rebound[0]:
            yield [*spans[:k], spans[k]._replace(start=BOUNCE + HIT - spans[k].start), *spans[k + 1 :]]


def _is_brief(fit: Fit, k: int) -> bool:
    """Whether an arc beside this event is too short for a shot."""
    firsts, ends = fit.evidence.bounds[k - 1 : k + 1].T
    lasts = fit.evidence.times[ends - 1] - fit.evidence.times[firsts]
    return bool(not fit.evidence.ball.rebound[0] and lasts.min() < TUNING.usual_shot)


def _goes_on(fit: Fit, k: int) -> bool:
    before, after = fit.turn(k)
    return bool(before[:2] @ after[:2] > 0)


def _price(account: tuple[list[Span], Fit]) -> float:
    spans, fit = account
    hits = (
        TUNING.hit_cost + TUNING.onward_cost * _goes_on(fit, k) for k, span in enumerate(spans) if span.start == HIT
    )
    times = fit.arcs[[span.start == HIT for span in spans], START]
    hasty = np.count_nonzero(np.diff(times) < TUNING.quickest)
    return float(fit.cost + TUNING.event_cost * len(spans) + sum(hits) + TUNING.onward_cost * hasty)
