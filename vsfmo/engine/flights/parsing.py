"""The likeliest course of a game over a net, among all ways to cut a ball's path into arcs.

A bounce throws the ball up and on, a hit sends it back from a player, and a table is touched between two hits. That is
a grammar, which Viterbi's method parses. It needs thousands of fits, so here an arc is only a cubic in time, held near
to what gravity and the air do, which makes each of them linear.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from ..maths.arrays import Array
from ..world.arcs import Fitter, Span
from ..world.ballistics import GRAVITY
from ..world.misfit import BOUNCE, FREE, HIT
from ..world.sports import TABLE, Court
from ..world.turns import likely_turns

_KINDS, _WAYS = (FREE, BOUNCE, HIT), (-1, 0, 1)  # along the court's y; 0 for a toss or a dribble
_LONGEST, _LONGEST_GAP = 2.4, 0.45  # seconds of an arc, and around an event
_NOISE = 0.7  # the usual square of a sample's miss, in its errors
_PACE, _DRIFT = (0.27, 0.2), 0.04  # of a ball's top speed: along the court, with its spread; and that of a toss
_AT_BOUNCE = 0.03, 0.9  # metres, and metres a second between the samples around it, by which the ground is missed
_NEAREST = 0.2  # of the way from the camera to the court's centre
_TAILS = 25.0  # the cost from which what is unusual counts less than its square
_FALL = 0.25  # of gravity, by which it may be off
# Costs, as in accounts.py.
_LOOSE, _LOOSE_GAP = 38.0, 16.0
_WRONG_WAY, _VOLLEY, _SECOND_BOUNCE = 25.0, 20.0, 6.0
_BOUNCES = np.array([[6, 16, np.inf], [np.inf, 8, np.inf], [np.inf, 16, 6]])  # from each way to each
_HITS = np.array([[np.inf, 26, 13], [13, 26, 13], [13, 26, np.inf]])


class _Terms(NamedTuple):
    """A sum of squares in the 12 unknowns of some arcs: a place and its first three derivatives, along x, y and z."""

    matrix: Array
    pull: Array
    rest: Array

    @staticmethod
    def of(rows: Array, targets: Array) -> "_Terms":
        """`rows` are (..., terms, 12). Both are in errors."""
        across = np.swapaxes(rows, -1, -2)
        return _Terms(across @ rows, (across @ targets[..., None])[..., 0], (targets**2).sum(axis=-1))

    def cost(self, unknowns: Array) -> Array:
        slopes = (self.matrix @ unknowns[..., None])[..., 0] - 2 * self.pull
        return np.asarray(np.maximum((slopes * unknowns).sum(axis=-1) + self.rest, 0))


def parsed(fitter: Fitter) -> list[Span]:
    """Of all its samples. Empty if they cannot be cut into arcs."""
    times = fitter.times
    turns = {0: (times[0], 0.0)} | likely_turns(fitter.samples) | {len(times): (times[-1], 0.0)}
    cuts = [Span(first, first + 2, FREE, time) for first, (time, _) in turns.items()]
    pairs = [
        (i, j)
        for i, j in product(range(len(cuts)), repeat=2)
        if cuts[j].first - cuts[i].first >= 2
        and (j == i + 1 or times[cuts[j].first - 1] - times[cuts[i].first] < _LONGEST * fitter.rate)
    ]
    costs = _arc_costs(fitter, cuts, *np.transpose(pairs))
    # The least cost up to a cut, by what happens there and the way that the ball leaves it.
    least = np.full((len(cuts), len(_KINDS), len(_WAYS)), np.inf)
    least[0, FREE] = 0
    steps = [_steps(fitter, cut, miss) for cut, (_, miss) in zip(cuts, turns.values())]
    origins = np.zeros((*least.shape, 3), int)
    for (i, j), own in zip(pairs, costs):
        ways = least[i][:, None, :, None] + own[..., None] + steps[j][None]  # start, end, way, next way
        ways = ways.transpose(1, 3, 0, 2).reshape(len(_KINDS), len(_WAYS), -1)
        better = ways.min(axis=2) < least[j]
        start, way = np.divmod(ways.argmin(axis=2), len(_WAYS))
        least[j][better] = ways.min(axis=2)[better]
        origins[j][better] = np.stack([np.full_like(start, i), start, way], axis=2)[better]
    spans: list[Span] = []
    state = len(cuts) - 1, FREE, 0
    while state[0] and least[state] < np.inf:
        end, state = cuts[state[0]].first, tuple(origins[state].tolist())
        first = cuts[state[0]].first
        spans.insert(0, Span(first, end, state[1], times[first] if state[1] == FREE else cuts[state[0]].time))
    return spans


def _gap(fitter: Fitter, cut: Span) -> float:
    """Seconds between the samples on its two sides."""
    inner = 0 < cut.first < len(fitter.times)
    return float(fitter.times[cut.first] - fitter.times[cut.first - 1]) / fitter.rate if inner else np.inf


def _steps(fitter: Fitter, cut: Span, miss: float) -> Array:
    """The cost of each kind of event there, from each way to each. `miss` is by how much the two paths do not meet."""
    gap = _gap(fitter, cut)
    loose = np.interp(gap, [0.05, _LONGEST_GAP], [_LOOSE, _LOOSE_GAP])
    steps = np.array([np.full((3, 3), loose), _BOUNCES, _HITS])
    steps[1:] += 4 * np.log1p(miss**2) if gap < _LONGEST_GAP else np.inf
    if gap < _LONGEST_GAP and not fitter.can_bounce(cut._replace(start=BOUNCE)):
        steps[BOUNCE] = np.inf
    return steps


def _powers(since: Array) -> Array:
    return np.asarray(since[..., None] ** np.arange(4) / [1, 1, 2, 6])


def _seen(fitter: Fitter, firsts: Array, ends: Array, middles: Array) -> tuple[_Terms, Array]:
    """Each arc's samples, as if they were as far away as the court's centre; and the row for its true distance."""
    inside = (firsts[:, None] <= np.arange(len(fitter.times))) & (np.arange(len(fitter.times)) < ends[:, None])
    powers = _powers(fitter.times / fitter.rate - middles[:, None]) * inside[..., None]
    rays = fitter.rays / fitter.rays[:, 2:, 3:]
    sides = rays[:, :2] / _NOISE**0.5
    squares = np.einsum("nsa,nsb->nab", sides, sides)
    pairs = (powers[..., :, None] * powers[..., None, :]).reshape(*inside.shape, 16)
    matrix = (pairs.swapaxes(1, 2) @ squares[:, :3, :3].reshape(-1, 9)).reshape(-1, 4, 4, 3, 3)
    pull = -powers.swapaxes(1, 2) @ squares[:, :3, 3]
    terms = _Terms(matrix.swapaxes(2, 3).reshape(-1, 12, 12), pull.reshape(-1, 12), inside @ squares[:, 3, 3])
    return terms, rays[(firsts + ends) // 2, 2, :3]


def _usual(court: Court) -> _Terms:
    """For each way."""
    ball, ways = court.ball, np.array(_WAYS)
    speed = np.where(ways, 1.3 * _PACE[0], 2 * _DRIFT) * ball.fastest
    drag, lift, none = 0.6 * ball.drag * speed**2 + 1, ball.lift * speed, 0 * speed
    pace = np.where(ways, _PACE[1], _DRIFT) * ball.fastest
    jerk = 2 * ball.drag**2 * speed**3 + ball.drag * speed * GRAVITY + 2
    usual = [
        *((none, none + 0.7 * court.width), (none, none + 0.6 * court.length), (none, none + 0.3 * court.length)),
        *((none, 0.6 * pace), (ways * _PACE[0] * ball.fastest, pace), (none, none + 6)),
        *((none, (drag + lift) / 2), (-ways * drag, drag), (-GRAVITY - 0.3 * lift, _FALL * GRAVITY + lift)),
        *((none, jerk / 2), (none, jerk), (none, jerk / 2)),
    ]
    targets, spreads = np.transpose(usual, (1, 2, 0))
    return _Terms.of(np.eye(12) / spreads[..., None], targets / spreads)


def _contacts(fitter: Fitter, cuts: list[Span], leaving: int) -> tuple[Array, Array]:
    """(cuts, kinds, ways, 3): where an arc is that leaves a cut (1) or comes to it (-1), and the spreads of that."""
    court = fitter.court
    targets, spreads = np.zeros((len(cuts), 3, 3, 3)), np.full((len(cuts), 3, 3, 3), np.inf)
    for k, cut in enumerate(cuts[1:-1], 1):
        spreads[k, BOUNCE, :, 2] = _AT_BOUNCE[0] + _AT_BOUNCE[1] * _gap(fitter, cut)
        targets[k, HIT, :, 2], spreads[k, HIT, :, 2] = court.ball.hit_height
        reach = fitter.reach(cut._replace(start=HIT))
        for end, way in ((0, 1 + leaving), (1, 1 - leaving)):
            far = (2 * end - 1) * (court.length + court.ball.behind) / 3
            hand = reach.hands[end] if reach.by(end) else np.array([0, far, np.inf, abs(far) / 2.5])
            targets[k, HIT, way, :2], spreads[k, HIT, way, :2] = hand[:2], hand[2:]
    return targets, spreads


def _arc_costs(fitter: Fitter, cuts: list[Span], early: Array, late: Array) -> Array:
    """(arcs, kinds at the start, kinds at the end, ways), for the arcs between these cuts."""
    places, times = np.array([cut.first for cut in cuts]), np.array([cut.time for cut in cuts]) / fitter.rate
    middles = (times[early] + times[late]) / 2
    seen, depths = _seen(fitter, places[early], places[late], middles)
    seen = _Terms(*(own[:, None, None, None] for own in seen))
    others, climbs = [_usual(fitter.court)], []
    for which, leaving, axis in ((early, 1, 2), (late, -1, 1)):
        targets, spreads = (np.expand_dims(own[which], axis) for own in _contacts(fitter, cuts, leaving))
        powers = _powers(times[which] - middles)[:, None, None, None]
        rows = (powers[..., None, :, None] * np.eye(3)[:, None, :]).reshape(len(which), 1, 1, 1, 3, 12)
        others.append(_Terms.of(rows / spreads[..., None], targets / spreads))
        climbs.append((leaving * powers[..., :3], np.expand_dims(np.equal(_KINDS, BOUNCE)[None, :, None], axis)))
    unknowns = np.linalg.solve(
        seen.matrix + sum(one.matrix for one in others), (seen.pull + sum(one.pull for one in others))[..., None]
    )[..., 0]
    distance = 1 + (unknowns[..., :3] * depths[:, None, None, None]).sum(axis=-1)
    count = 2 * (places[late] - places[early])[:, None, None, None]
    costs = count * np.log1p(seen.cost(unknowns) / distance**2 / count)
    costs += sum(_TAILS * np.log1p(one.cost(unknowns) / _TAILS) for one in others)
    onward = unknowns[..., 4] / fitter.court.ball.fastest
    costs += _WRONG_WAY * np.where(_WAYS, onward * _WAYS < 0, abs(onward) > 2 * _DRIFT)
    costs += _WRONG_WAY * sum(bounces & ((powers * unknowns[..., 5::3]).sum(axis=-1) < 0) for powers, bounces in climbs)
    # Any samples fit a ball that stays at the lens.
    costs += np.where(distance < _NEAREST, np.inf, 0)
    costs[:, BOUNCE, BOUNCE] += _SECOND_BOUNCE
    costs[:, HIT, HIT] += _VOLLEY * (fitter.court == TABLE)
    return np.asarray(costs)
