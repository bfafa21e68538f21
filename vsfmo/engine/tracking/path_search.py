"""The best paths through a window's candidates, by dynamic programming over pairs of them.

A state is a link between two candidates, so the cost of going from one state to the next can depend on acceleration.
"""

from typing import NamedTuple

import numpy as np

from ..model.jit import Array, inner, kernel


class Costs(NamedTuple):
    """In log odds."""

    strongest: float = 3.5  # the most that a candidate counts: no single one makes a track
    bonus: float = 2.8  # for a candidate that continues a track: motion is evidence too
    start: float = 12.0  # of a track
    rival: float = 3.0  # more for each track after the best one
    gap: float = 1.3  # of each skipped frame
    corner: float = 3.8  # of a hit or a bounce: the most that any acceleration costs
    loose_end: float = 1.5  # times a track's first and last turn again, since nothing beyond confirms them
    jerk: float = 0.75  # weight of the heavy-tailed cost on acceleration
    reach: float = 0.8  # weight of the cost on a step that is long for its streak
    dearest: float = 7.0  # no link costs more


COSTS = Costs()
_MAX_GAP = 5  # steps between linked candidates
_ALIGNED = 0.4  # log odds for a streak that lies along its link: a false one points anywhere


@inner
def _size(z: complex) -> float:
    return np.sqrt(z.real * z.real + z.imag * z.imag)


@inner
def _streak_cost(node: np.void, velocity: complex) -> float:
    """A streak lies along the motion, and is no longer than one frame of it."""
    half, radius = node["half"], node["radius"]
    length, speed = 2 * _size(half), _size(velocity)
    sine = 2 * (half.real * velocity.imag - half.imag * velocity.real) / (length * speed + 1e-6)
    clarity = min(max(length / radius - 1.5, 0.0) / 4, 1.0)
    overlong = max(length - 1.3 * speed - 2.5 * radius, 0.0) / (speed + 2 * radius)
    return clarity * (0.7 * np.log(1 + 10 * sine * sine) - _ALIGNED) + min(2 * overlong, 2.0)


@inner
def _link_cost(a: np.void, b: np.void, velocity: complex, apparent: complex, reach: float) -> float:
    """`velocity` is against the scene and `apparent` in the picture. A pan smears a ball too, and shake does not."""
    cost = min(
        _streak_cost(a, velocity) + _streak_cost(b, velocity), _streak_cost(a, apparent) + _streak_cost(b, apparent)
    )
    usual = 3 * (_size(a["half"]) + _size(b["half"])) + 4 * (a["radius"] + b["radius"]) + 10
    cost += reach * np.log(1 + (_size(velocity) / usual) ** 4) + 3 * np.log(a["radius"] / b["radius"]) ** 2
    first, second, alike, norm_a, norm_b = a["step"], b["step"], 0.0, 0.0, 0.0
    for c in range(3):
        alike, norm_a, norm_b = alike + first[c] * second[c], norm_a + first[c] ** 2, norm_b + second[c] ** 2
    tint = abs(a["seen"][1] - b["seen"][1]) + abs(a["seen"][2] - b["seen"][2])
    return cost + 1.2 * (1 - alike / np.sqrt(norm_a * norm_b + 1)) + min(tint / 60, 1.0)


@inner
def _turn_cost(node: np.void, before: complex, after: complex, span: float, costs: Costs) -> float:
    """Of a change of velocity at `node`. `span` is the mean length of the two links in steps."""
    early, late, change = _size(before), _size(after), _size(after - before)
    slack = (1.5 + 0.35 * node["radius"] + 0.09 * (early + late)) * span
    cost = min(costs.jerk * np.log(1 + (change / slack) ** 2), costs.corner) * (1 + 0.3 * (span - 1))
    if _size(node["half"]) <= node["radius"] or span > 1.5:
        return cost
    # A tight curve at an even speed, which the streak itself confirms.
    uneven = (2 * change + 6 * abs(early - late)) / (early + late + 1)
    return min(cost, uneven + 2 * (_streak_cost(node, before + after) + _ALIGNED))


@inner
def _overlap(a: np.void, b: np.void) -> bool:
    """Whether two candidates are one streak, at two scales or as a whole and a part."""
    half, offset = a["half"] if _size(a["half"]) > _size(b["half"]) else b["half"], a["centre"] - b["centre"]
    share = min(max((offset.real * half.real + offset.imag * half.imag) / (_size(half) ** 2 + 1e-6), -1.0), 1.0)
    return _size(offset - share * half) < max(a["radius"], b["radius"])


@kernel
def best_paths(steps: Array, nodes: Array, warps: Array, first: int, costs: Costs, most: int) -> tuple[Array, Array]:
    """Take the best path out again and again. Returns each node's path (negative for none) and the paths' scores.

    `nodes` are CANDIDATE rows by rising step. Their centres are moved to the coordinates of step 0 by `warps`,
    which has a row for each step from `first`.
    """
    count = len(steps)
    gain, stored = np.empty(count), np.empty(count, np.complex128)
    for i in range(count):
        stored[i], warp = nodes[i]["centre"], warps[steps[i] - first]
        x, y = stored[i].real, stored[i].imag
        nodes[i]["centre"] = complex(warp[0] * x + warp[1] * y + warp[2], warp[3] * x + warp[4] * y + warp[5])
        gain[i] = min(nodes[i]["odds"], costs.strongest) + costs.bonus
    tails, prices, firsts = np.empty(count * count, np.int64), np.empty(count * count), np.zeros(count + 1, np.int64)
    velocities, links = np.empty(count * count, np.complex128), 0
    for j in range(count):
        for i in range(j):
            span = steps[j] - steps[i]
            if 1 <= span <= (_MAX_GAP if min(gain[i], gain[j]) > costs.bonus else 2):
                velocity = (nodes[j]["centre"] - nodes[i]["centre"]) * (1 / span)
                price = _link_cost(nodes[i], nodes[j], velocity, (stored[j] - stored[i]) * (1 / span), costs.reach)
                tails[links], prices[links], velocities[links] = i, price + costs.gap * (span - 1), velocity
                links += prices[links] < costs.dearest
        firsts[j + 1] = links
    owner, scores = np.full(count, -1), np.zeros(most)
    best, back = np.empty(links), np.empty(links, np.int64)
    for path in range(most):
        top, last, end = 0.0, -1, -1
        for j in range(count):
            for link in range(firsts[j], firsts[j + 1]):
                i = tails[link]
                best[link], back[link] = -np.inf, -1
                if owner[i] != -1 or owner[j] != -1:
                    continue
                value, last_turn = gain[i] - costs.start - costs.rival * (path > 0), 0.0
                for earlier in range(firsts[i], firsts[i + 1]):
                    if best[earlier] > value:
                        between = (steps[j] - steps[tails[earlier]]) / 2
                        turn = _turn_cost(nodes[i], velocities[earlier], velocities[link], between, costs)
                        reached = best[earlier] - turn * (1 + costs.loose_end * (back[earlier] < 0))
                        if reached > value:
                            value, back[link], last_turn = reached, earlier, turn
                best[link] = value + gain[j] - prices[link]
                if best[link] - costs.loose_end * last_turn > top and (back[link] >= 0 or steps[j] - steps[i] == 1):
                    top, last, end = best[link] - costs.loose_end * last_turn, link, j
        if last < 0:
            return owner, scores[:path]
        scores[path], owner[end] = top, path
        while last >= 0:
            owner[tails[last]], last = path, back[last]
        for i in range(count):
            for j in range(count):
                if owner[i] == path and owner[j] == -1 and steps[i] == steps[j] and _overlap(nodes[i], nodes[j]):
                    owner[j] = -2
    return owner, scores
