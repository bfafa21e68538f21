"""Joining the streaks that neighbouring frames have each found for themselves."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise

from ..model.objects import Stage
from .streaks import Streak

type Chain = dict[int, Streak]  # by step, rising

_FAST, _ALIKE, _MISS = 4.0, 1.5, 0.25  # radii a frame, the ratio of two radii, and a share of a frame's way
_LOOKED = 3  # steps; one less than the window, so that this frame and the one before agree on that one's streaks


def chains_through(streaks: dict[int, list[Streak]]) -> list[tuple[Chain, int | None]]:
    """For each streak of step 0 that stands: its track, and its index among those of step -1."""
    streaks = _confirmed(streaks)
    links = _links(streaks)
    return [(_chain(streaks, links, index), links.get(0, {}).get(index)) for index in range(len(streaks[0]))]


def unconfirmed_chains(streaks: dict[int, list[Streak]]) -> list[Chain]:
    """The track of every streak of step 0."""
    links = _links(streaks)
    return [_chain(streaks, links, index) for index in range(len(streaks[0]))]


def _match(earlier: Sequence[Streak], later: Sequence[Streak]) -> dict[int, int]:
    """Index in `later` to index in `earlier`, for streaks whose tracks point at each other."""
    pairs = []
    for j, b in enumerate(later):
        for i, a in enumerate(earlier):
            sides = (b.before, a), (a.after, b)
            misses = [min(abs(at - one.centre), abs(at - one.expected)) for at, one in sides if not cmath.isnan(at)]
            if misses and min(misses) < 2 * max(a.radius, b.radius) + max(abs(a.half), abs(b.half)) + 4:
                pairs.append((sum(misses) / len(misses), i, j))
            elif not misses and _meet(a, b):
                pairs.append((math.inf, i, j))
    links: dict[int, int] = {}
    for _, i, j in sorted(pairs):
        if j not in links and i not in links.values():
            links[j] = i
    return links


def _meet(ending: Streak, starting: Streak) -> bool:
    """Whether one fast flight ends and a like one starts at the same place and moment between two frames: a hit."""
    coming, going = ending.centre - ending.before, starting.after - starting.centre
    radii = sorted((ending.radius, starting.radius))
    if not (abs(coming) > _FAST * radii[1] < abs(going) and radii[1] < _ALIKE * radii[0]):
        return False
    gap, closing = starting.centre - going - ending.centre, coming - going
    time = min(max((gap * closing.conjugate()).real / (abs(closing) ** 2 + 1e-9), 0.0), 1.0)
    return abs(gap - time * closing) < _MISS * min(abs(coming), abs(going)) + 2 * radii[1]


def _links(streaks: dict[int, list[Streak]]) -> dict[int, dict[int, int]]:
    return {step: _match(streaks[earlier], streaks[step]) for earlier, step in pairwise(streaks)}


def _confirmed(streaks: dict[int, list[Streak]]) -> dict[int, list[Streak]]:
    """Each frame links its own window. A streak stands if a neighbour agrees with it, a prediction if it leads on."""
    links = _links(streaks)
    onward = {step - 1: {i: j for j, i in own.items()} for step, own in links.items()}

    def leads_on(step: int, index: int, direction: int) -> bool:
        """To a streak that is seen, or further than is looked."""
        for _ in range(_LOOKED):
            if step + direction not in streaks:
                break
            if (following := (onward if direction > 0 else links)[step].get(index)) is None:
                return False
            step, index = step + direction, following
            if streaks[step][index].stage != Stage.PREDICTED:
                break
        return True

    def stands(step: int, index: int) -> bool:
        if streaks[step][index].stage == Stage.PREDICTED:
            return leads_on(step, index, -1) and leads_on(step, index, 1)
        return index in links.get(step, {}) or index in onward.get(step, {})

    return {step: [one for index, one in enumerate(found) if stands(step, index)] for step, found in streaks.items()}


def _chain(streaks: dict[int, list[Streak]], links: dict[int, dict[int, int]], index: int) -> Chain:
    chain, step, current = {0: streaks[0][index]}, 0, index
    while current in links.get(step, {}):
        step, current = step - 1, links[step][current]
        chain[step] = streaks[step][current]
    step, current = 0, index
    while later := [j for j, i in links.get(step + 1, {}).items() if i == current]:
        step, current = step + 1, later[0]
        chain[step] = streaks[step][current]
    return dict(sorted(chain.items()))
