"""Which turns of a rally are bounces and which are hits: as far as the picture alone tells."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..objects.flight import Event
from ..world.arcs import Span
from ..world.hitters import Hitters
from ..world.misfit import BOUNCE, FREE, HIT
from ..world.turns import Leg, Samples, Turn, legs_of, turn_between


@dataclass(frozen=True)
class Tuning:
    # A bounce leaves a ball at most this much faster than it has been on its way there. One that flies straight away
    # from the camera also climbs the picture, which slows its fall and speeds its rise.
    gain: tuple[float, float] = (1.15, 1.45)
    steep: float = 0.3  # of its way up or down, that such a ball goes across
    swerve: tuple[float, float] = (0.75, 0.3)  # a bounce's jump to the side: of the speed that way, and of the jump up
    sent: float = 2.0  # times their reach, that a ball goes from somebody who has played it
    one_hit: float = 0.15  # seconds within which two are the same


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
    pairs = pairwise(events)
    return events[:1] + [b for a, b in pairs if b.kind != a.kind or b.time - a.time > TUNING.one_hit * rate]


def is_sent(samples: Samples, span: Span, before: Span | None, hitters: Hitters) -> bool:
    """Whether an arc that nothing leads to is a shot: it goes back the way that the ball came, or far from a player."""
    first, last = samples.places[[span.first, span.end - 1]]
    if before:
        came = samples.places[before.end - 1] - samples.places[before.first]
        ways = came, last - first
        level = all(abs(way.real) > TUNING.steep * abs(way) for way in ways)
        return bool(level and came.real * (last - first).real < 0)
    (near, far), falls = hitters.distances(span.first, np.array([first, last])), abs((last - first).imag)
    return bool(((near < 1) & (far > TUNING.sent)).any() and abs((last - first).real) > TUNING.steep * falls)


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
