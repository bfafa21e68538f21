"""What happened to a ball in space. The picture's account stands if it fits; else it is changed as long as that helps.

The players are evidence: a hit happens within someone's reach, the sides take turns, and a shot crosses the net.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..maths.arrays import Array
from ..world.arcs import Fit, Fitter, Span
from ..world.ballistics import START, WEIGHT
from ..world.misfit import BOUNCE, FREE, HIT, STRUCK
from ..world.sports import TABLE
from .parsing import parsed


@dataclass(frozen=True)
class Tuning:
    # An account pays for each event, and more for a hit, which is free to send the ball anywhere.
    event_cost: float = 4.0
    hit_cost: float = 14.0
    onward_cost: float = 20.0  # and more again for a hit that does not send it back, or comes too soon
    unreached_cost: float = 4.0  # or that nobody is there for
    volley_cost: float = 12.0  # for a ball that is played back before it has touched the table
    dying_cost: float = 8.0  # for a second bounce, since most balls are played
    loose_cost: float = 50.0  # for two arcs that nothing ties together
    stray_cost: float = 8.0  # for a sample that is on none
    struck_cost: float = 25.0  # that a flight may fit worse from a player's racket, and still be theirs
    quickest: float = 0.25  # seconds from hit to hit
    usual_shot: float = 0.5  # seconds. A shuttle's shorter arc may be a part of another.
    unseen_start: float = 0.3  # seconds that a ball may have flown from the racket before it is seen
    rough: float = 1.0  # an arc that fits worse is in doubt
    faint: float = 0.8  # of its speed in the picture, by which a hit changes that if it hardly shows
    split_gain: float = 2.0  # times better that an arc has to fit in two parts
    slowed: float = 1.5  # in the logarithm of gravity, from which no game is parsed
    any_gravity: float = 1.0  # the spread of its logarithm, since footage may have been slowed
    toss: float = 0.3  # of the speed along the court that a hit gives it
    slowest: float = 0.06  # of its top speed: a ball that goes along the court more slowly has no direction
    # Of the court's length: how far a shot goes towards the net at least, unless it comes so near that or crosses it.
    played: tuple[float, float] = (0.25, 0.05)


TUNING = Tuning()


class Account(NamedTuple):
    """Of arcs that events tie together."""

    spans: list[Span]
    fit: Fit
    price: float


def accounts_of(fitter: Fitter, spans: list[Span]) -> list[Account]:
    """`spans` are the picture's account of all the samples."""
    found = [_account(fitter, run) for run in _runs(fitter, spans)]
    doubted = any(_is_doubtful(fitter, one, k) for one in found for k in range(1, len(one.spans)))
    doubted = doubted or len(found) > 1 or any(one.fit.roughness(0) > TUNING.rough for one in found)
    doubted = doubted and any(one.fit.arcs[0, WEIGHT] > -TUNING.slowed for one in found)
    if doubted and fitter.court.is_returned and fitter.court.ball.rebound[0] and (others := parsed(fitter)):
        found = min(found, [_account(fitter, run) for run in _runs(fitter, others)], key=partial(_total, fitter))
    return [part for one in found for part in _untied(fitter, _improved(fitter, one))]


def _total(fitter: Fitter, accounts: Sequence[Account]) -> float:
    strays = len(fitter.times) - sum(span.end - span.first for one in accounts for span in one.spans)
    return sum(one.price + TUNING.loose_cost for one in accounts) + TUNING.stray_cost * strays


def loosened(spans: Sequence[Span], times: Array) -> list[Span]:
    """With nothing before the first."""
    return [spans[0]._replace(start=FREE, time=times[spans[0].first]), *spans[1:]] if spans else []


def struck(fitter: Fitter, account: Account, before: Account | None, launch: float | None) -> Account | None:
    """As a shot whose hit was not seen, if it leads away from a player, or goes back the way that the ball came."""
    first, *rest = account.spans
    times, fit = fitter.times, account.fit
    seen = times[first.first]
    lost = times[before.spans[-1].end - 1] if before else -np.inf
    earliest = max(seen - TUNING.unseen_start * fitter.rate, lost)
    starts = [launch] if launch is not None and launch > lost else np.linspace(seen - 0.3, earliest, 6)
    start = min(
        (first._replace(start=STRUCK, time=time) for time in starts),
        key=lambda one: max(fitter.reach(one).nearest, 0.5),
    )
    came = _onward(before.fit, len(before.spans) - 1) if before and fit.evidence.returned else 0.0
    came *= abs(came) > TUNING.slowest * fitter.court.ball.fastest
    if not (fitter.reach(start).nearest < 1 or came) or _is_toss(account):
        return None
    own = _account(fitter, [start, *rest])
    if not seen / fitter.rate - own.fit.arcs[0, START] < 1.5 * TUNING.unseen_start:
        return None
    turn = came * _onward(own.fit, 0)
    made = turn < 0 or (turn == 0 and fitter.reach(start).by(end_of(own.fit, 0)))
    return own if made and own.fit.cost < fit.cost + TUNING.struck_cost and is_played(own.fit, own.spans, 0) else None


def _is_toss(account: Account) -> bool:
    """Whether its first arc ends at a hit, and is slow against that."""
    if len(account.spans) < 2 or account.spans[1].start != HIT:
        return False
    before, after = account.fit.turn(1)
    return bool(abs(before[1]) < TUNING.toss * abs(after[1]))


def _onward(fit: Fit, k: int) -> float:
    """The speed along the court at the start of arc k. 0 if a rival fit has it the other way."""
    own, *others = (one.states(k, np.array([np.nan]))[0][0, 4] for one in (fit, *fit.rivals))
    return float(own) if all(own * other > 0 for other in others) else 0.0


def end_of(fit: Fit, k: int) -> int:
    """0 or 1: from which end of the court arc k is played."""
    _, y, _, _, onward, _ = fit.states(k, np.array([np.nan]))[0][0]
    return int(onward < 0 if fit.evidence.returned else y > 0)


def is_played(fit: Fit, spans: Sequence[Span], k: int) -> bool:
    """Whether the ball goes to the net, or a long way towards it, between the start of arc k and the next hit."""
    last = next((later - 1 for later in range(k + 1, len(spans)) if spans[later].start == HIT), len(spans) - 1)
    start = fit.states(k, np.array([np.nan]))[0][0, 1]
    end = fit.states(last, fit.evidence.times[spans[last].end - 1, None])[0][0, 1]
    far, near = np.multiply(TUNING.played, fit.evidence.size[1])
    return bool(start * end < 0 or abs(start) - abs(end) > far or abs(end) < min(near, abs(start) / 2))


def _account(fitter: Fitter, spans: list[Span]) -> Account:
    fit = fitter.fit(spans, TUNING.any_gravity)
    hits = [k for k, span in enumerate(spans) if span.start == HIT]
    price = fit.cost + TUNING.event_cost * len(spans) + TUNING.hit_cost * len(hits)
    price += TUNING.onward_cost * sum(goes_on(fit, k) for k in hits)
    price += TUNING.onward_cost * np.count_nonzero(np.diff(fit.arcs[hits, START]) < TUNING.quickest)
    price += TUNING.unreached_cost * sum(fitter.reach(spans[k]).rules_out(end_of(fit, k)) for k in hits)
    price += TUNING.volley_cost * sum(_is_volleyed(fitter, spans, k) for k in range(len(spans)))
    price += TUNING.dying_cost * sum(early.start == late.start == BOUNCE for early, late in pairwise(spans))
    return Account(spans, fit, float(price))


def _cheapest(fitter: Fitter, account: Account, others: Iterable[list[Span]]) -> Account:
    return min([account, *(_account(fitter, spans) for spans in others)], key=lambda one: one.price)


def _kinds(fitter: Fitter, span: Span) -> list[Span]:
    bounce, hit = (span._replace(start=kind) for kind in (BOUNCE, HIT))
    return [bounce] * fitter.can_bounce(bounce) + [hit]


def _runs(fitter: Fitter, spans: list[Span]) -> Iterator[list[Span]]:
    """The arcs that events tie together. A bounce beside a table is on the floor, and ties nothing."""
    spans = [one._replace(start=FREE) if one.start == BOUNCE and not fitter.can_bounce(one) else one for one in spans]
    bounds = [*(k for k, span in enumerate(spans) if span.start == FREE), len(spans)]
    return (loosened(spans[first:end], fitter.times) for first, end in pairwise(bounds))


def _improved(fitter: Fitter, account: Account) -> Account:
    k = 0
    while k < len(account.spans):
        tries = (_account(fitter, spans) for spans in _splits(fitter, account, k))
        best = min([account, *(one for one in tries if _is_better_split(account, one, k))], key=lambda one: one.price)
        account, k = best, k + (best is account)
    k = 1
    while k < len(account.spans):
        best = _cheapest(fitter, account, _other_senses(fitter, account, k))
        # With one event less, the one before it may have another sense.
        account, k = best, k + 1 if len(best.spans) == len(account.spans) else max(k - 1, 1)
    for k in range(1, len(account.spans)):
        while (best := _cheapest(fitter, account, _shifts(fitter, account.spans, k))) is not account:
            account = best
    return account


def _shifts(fitter: Fitter, spans: list[Span], k: int) -> Iterator[list[Span]]:
    """A hit that hardly bends the path may be some samples off."""
    early, late = spans[k - 1 : k + 1]
    before, after = np.diff(fitter.samples.places[[late.first - 2, late.first - 1, late.first, late.first + 1]])[::2]
    if late.start == HIT and abs(after - before) < TUNING.faint * abs(before):
        for first in (late.first - 2, late.first + 2):
            if early.first + 2 <= first <= late.end - 2:
                time = float(fitter.times[first - 1 : first + 1].mean())
                yield [*spans[: k - 1], early._replace(end=first), Span(first, late.end, HIT, time), *spans[k + 1 :]]


def _is_volleyed(fitter: Fitter, spans: Sequence[Span], k: int) -> bool:
    return fitter.court == TABLE and [span.start for span in spans[k : k + 2]] == [HIT, HIT]


def _splits(fitter: Fitter, account: Account, k: int) -> Iterator[list[Span]]:
    """Seen from behind, a hit at the far end may hardly bend the path, and from above nor may a bounce."""
    spans, span = account.spans, account.spans[k]
    if account.fit.roughness(k) > TUNING.rough:
        for first, time in span.kinks:
            early = span._replace(end=first, kinks=tuple(kink for kink in span.kinks if kink[0] < first - 1))
            late = Span(first, span.end, FREE, time, tuple(kink for kink in span.kinks if kink[0] > first + 1))
            yield from ([*spans[:k], early, kind, *spans[k + 1 :]] for kind in _kinds(fitter, late))


def _is_better_split(whole: Account, split: Account, k: int) -> bool:
    fits = min(split.fit.roughness(k), split.fit.roughness(k + 1)) < TUNING.rough
    return bool(fits and split.fit.costs[k : k + 2, 0].sum() < whole.fit.costs[k, 0] / TUNING.split_gain)


def _is_doubtful(fitter: Fitter, account: Account, k: int) -> bool:
    spans, fit, _ = account
    if fit.costs[k, 1] > TUNING.hit_cost or max(fit.roughness(k - 1), fit.roughness(k)) > TUNING.rough:
        return True
    if spans[k - 1].start == spans[k].start == BOUNCE:
        return True
    others = fit.arcs[[one.start == HIT and place != k for place, one in enumerate(spans)], START]
    return spans[k].start == HIT and (
        goes_on(fit, k)
        or _is_brief(fit, k)
        or bool((abs(others - fit.arcs[k, START]) < TUNING.quickest).any())
        or fitter.reach(spans[k]).rules_out(end_of(fit, k))
        or _is_volleyed(fitter, spans, k - 1)
    )


def _other_senses(fitter: Fitter, account: Account, k: int) -> Iterator[list[Span]]:
    spans = account.spans
    if _is_doubtful(fitter, account, k):
        yield [*spans[: k - 1], spans[k - 1]._replace(end=spans[k].end), *spans[k + 1 :]]
        yield from ([*spans[:k], kind, *spans[k + 1 :]] for kind in _kinds(fitter, spans[k]) if kind != spans[k])


def _untied(fitter: Fitter, account: Account) -> list[Account]:
    """Where more happened than one event, the arcs on both sides fit better apart."""
    for k in range(1, len(account.spans)):
        if _is_doubtful(fitter, account, k):
            early, late = (
                _account(fitter, own) for own in (account.spans[:k], loosened(account.spans[k:], fitter.times))
            )
            if early.price + late.price + TUNING.loose_cost < account.price:
                return [early, *_untied(fitter, late)]
    return [account]


def _is_brief(fit: Fit, k: int) -> bool:
    """Whether an arc beside this event is too short for a shot."""
    firsts, ends = fit.evidence.bounds[k - 1 : k + 1].T
    lasts = fit.evidence.times[ends - 1] - fit.evidence.times[firsts]
    return bool(not fit.evidence.ball.rebound[0] and lasts.min() < TUNING.usual_shot)


def goes_on(fit: Fit, k: int) -> bool:
    """A toss has no direction to go on in."""
    before, after = fit.turn(k)
    return bool(before[:2] @ after[:2] > TUNING.toss / 2 * after[:2] @ after[:2])
