"""How badly a run of arcs fits what the camera saw, the ground, the rackets and what is usual for the ball.

Every term has the heavy tails of Student's t, since any one of them can be wrong.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner, kernel
from ..maths.arrays import Doubles, Integers
from .ballistics import DRAG, LIFT, START, UNKNOWNS, WEIGHT, flown
from .sports import Missile

FREE, BOUNCE, HIT, STRUCK = range(4)  # what starts an arc. The last is a hit that no arc is seen to lead to.
_TAILS = 5.0  # degrees of freedom
_DRAG_SPREAD, _DRAG_CHANGE = 0.16, 0.05  # in its logarithm: against the usual one, and from arc to arc
_SIDESPIN = 0.6  # of the lift from topspin
_SPIN_KEPT, _SPIN_CHANGE = 0.7, 0.6  # in a bounce: the share of the lift that stays, and the spread, of the usual one
_SWERVE = 0.3  # of `Missile.slip`, to the side
_AT_BOUNCE, _AT_HIT = 0.2, 0.35  # diameters by which two arcs miss each other
_TUMBLING = 5.0
_STRAYING, _NET_SLACK = 0.03, 0.006  # of the court's length: by which a hit may be out of place, and a ball too low
KNOWN_GRAVITY = 0.005


class Evidence(NamedTuple):
    """Times are in seconds."""

    # For each sample:
    times: Doubles
    rays: Doubles  # (n, 3, 4): a point's misses along and across the path, in errors, times its depth; and that depth
    # For each arc:
    bounds: Integers  # its first sample, and one past its last
    starts: Integers  # FREE, BOUNCE, HIT or STRUCK
    events: Doubles  # the time that its start has in the picture, and the error of that
    receding: (
        Doubles  # the logarithm of its last sample's depth over its first's, as their sizes tell it, and its error
    )
    hands: Doubles  # (n, 2, 4): `Reach.hands` at its start
    finish: Doubles  # when the next player hits it unseen, the x and y of that, and their spreads
    ball: Missile
    size: tuple[float, float]  # of the court
    gravity_spread: float  # in its logarithm
    net: float  # its height
    floor: float  # the z of the ground beside the court
    returned: bool  # whether each hit has to send the ball over it


@kernel
def normal_equations(arcs: Doubles, evidence: Evidence) -> tuple[Doubles, Doubles, Doubles]:
    """The matrix and the gradient of Gauss and Newton, and each arc's cost (n, 2): of its samples, and of the rest."""
    size = arcs.size + UNKNOWNS
    # A term reads one arc and the one before, so the first arc has a blank before it. The gradient is the last column.
    system, costs, row = np.zeros((size, size + 1)), np.zeros((len(arcs), 2)), np.zeros(2 * UNKNOWNS)
    end, end_slopes = np.zeros(6), np.zeros((6, UNKNOWNS))
    for k, arc in enumerate(arcs):
        first, count, at = evidence.bounds[k, 0], evidence.bounds[k, 1] - evidence.bounds[k, 0], k * UNKNOWNS
        times = np.empty(count + 2)
        for index in range(count):
            times[index + 1] = evidence.times[first + index]
        times[0] = arc[START]
        times[-1] = arcs[k + 1, START] if k + 1 < len(arcs) else max(times[-2], evidence.finish[0])
        states, slopes = flown(arc, times[1], times, evidence.ball.drag)
        for index in range(1, count + 1):
            ray = evidence.rays[first + index - 1]
            error = _unsettled(evidence, k, times[index])
            costs[k, 0] += _sample(system, at, row, ray, states[index], slopes[index], error)
        costs[k, 1] = _usual(system, at, row, arcs, k, evidence)
        costs[k, 1] += _in_bounds(system, at, row, states[1], slopes[1], evidence)
        costs[k, 1] += _in_bounds(system, at, row, states[-2], slopes[-2], evidence)
        costs[k, 1] += _in_play(system, at, row, states, slopes, evidence, k)
        costs[k, 1] += _over_net(system, at, row, states, slopes, evidence)
        costs[k, 1] += _shrinking(system, at, row, states, slopes, evidence, k)
        if evidence.starts[k] >= HIT:
            costs[k, 1] += _at_hand(system, at, row, states[0], slopes[0], evidence, k)
        if k:
            costs[k, 1] += _contact(
                system, at, row, (end, states[0]), (end_slopes, slopes[0]), arcs[k - 1], evidence, k
            )
        end, end_slopes = states[-1], slopes[-1]
    costs[-1, 1] += _near(system, (len(arcs) - 1) * UNKNOWNS, row, end, end_slopes, evidence.finish[1:], START)
    return system[UNKNOWNS:, UNKNOWNS:size], system[UNKNOWNS:, size], costs


@inner
def _term(system: Doubles, at: int, row: Doubles, miss: float, spread: float) -> float:
    """Add a miss whose slopes are in `row`, clear that, and return the cost."""
    square = (miss / spread) ** 2
    weight = (_TAILS + 1) / (_TAILS + square) / spread**2
    for i in range(len(row)):
        if row[i]:
            for j in range(len(row)):
                system[at + i, at + j] += weight * row[i] * row[j]
            system[at + i, -1] += weight * row[i] * miss
    row[:] = 0
    return float((_TAILS + 1) * np.log1p(square / _TAILS))


@inner
def _unsettled(evidence: Evidence, k: int, time: float) -> float:
    """Times its usual error. A shuttle is hit backwards and turns over, and its cork is not where its feathers show."""
    since = max(time - evidence.events[k, 0], 0.0)
    return float(1 + _TUMBLING * np.exp(-since / evidence.ball.settling)) if evidence.ball.settling else 1.0


@inner
def _sample(
    system: Doubles, at: int, row: Doubles, ray: Doubles, state: Doubles, slopes: Doubles, error: float
) -> float:
    depth, cost = max(ray[2, 0] * state[0] + ray[2, 1] * state[1] + ray[2, 2] * state[2] + ray[2, 3], 0.05), 0.0
    for side in ray[:2]:
        miss = (side[0] * state[0] + side[1] * state[1] + side[2] * state[2] + side[3]) / depth
        for axis in range(3):
            for unknown in range(START):
                row[UNKNOWNS + unknown] += (side[axis] - miss * ray[2, axis]) / depth * slopes[axis, unknown]
        cost += _term(system, at, row, miss, error)
    return cost


@inner
def _shrinking(
    system: Doubles, at: int, row: Doubles, states: Doubles, slopes: Doubles, evidence: Evidence, k: int
) -> float:
    """From behind, the ball's size is nearly all that shows of its depth."""
    miss = -evidence.receding[k, 0]
    for sign, sample, index in ((-1, evidence.bounds[k, 0], 1), (1, evidence.bounds[k, 1] - 1, len(states) - 2)):
        ray, state = evidence.rays[sample, 2], states[index]
        depth = max(ray[0] * state[0] + ray[1] * state[1] + ray[2] * state[2] + ray[3], 0.05)
        miss += sign * np.log(depth)
        for axis in range(3):
            for unknown in range(START):
                row[UNKNOWNS + unknown] += sign * ray[axis] / depth * slopes[index, axis, unknown]
    return _term(system, at, row, miss, evidence.receding[k, 1])


@inner
def _usual(system: Doubles, at: int, row: Doubles, arcs: Doubles, k: int, evidence: Evidence) -> float:
    """The arc's own unknowns, and those that it shares with the one before."""
    lift, cost = evidence.ball.lift, 0.0
    spreads = (
        lift,
        lift,
        _SIDESPIN * lift + evidence.ball.swerve,
        _DRAG_SPREAD,
        evidence.gravity_spread,
        evidence.events[k, 1],
    )
    for unknown in range(LIFT, UNKNOWNS):
        row[UNKNOWNS + unknown] = 1
        miss = arcs[k, unknown] - (evidence.events[k, 0] if unknown == START else 0.0)
        if k and unknown in (DRAG, WEIGHT):
            row[unknown] = -1
            change = _DRAG_CHANGE if unknown == DRAG else KNOWN_GRAVITY
            cost += _term(system, at, row, miss - arcs[k - 1, unknown], change)
        elif unknown < DRAG and evidence.starts[k] == BOUNCE:
            row[unknown] = -_SPIN_KEPT
            change = _SPIN_CHANGE * spreads[unknown - LIFT]
            cost += _term(system, at, row, miss - _SPIN_KEPT * arcs[k - 1, unknown], change)
        else:
            cost += _term(system, at, row, miss, spreads[unknown - LIFT])
    return cost


@inner
def _in_bounds(system: Doubles, at: int, row: Doubles, state: Doubles, slopes: Doubles, evidence: Evidence) -> float:
    """A ball stays near its court and above the ground, and has a top speed."""
    cost, speed = 0.0, np.sqrt(state[3] ** 2 + state[4] ** 2 + state[5] ** 2) + 1e-9
    over = abs(state[0]) < evidence.size[0] / 2 and abs(state[1]) < evidence.size[1] / 2
    spreads = (
        0.9 * evidence.size[0],
        0.9 * evidence.size[1],
        evidence.size[1] if state[2] > (0 if over else evidence.floor) else 0.05 * evidence.size[0],
    )
    for axis in range(3):
        for unknown in range(START):
            row[UNKNOWNS + unknown] = slopes[axis, unknown]
        cost += _term(system, at, row, state[axis], spreads[axis])
    for axis in range(3, 6):
        for unknown in range(START):
            row[UNKNOWNS + unknown] += state[axis] / speed * slopes[axis, unknown]
    return cost + _term(system, at, row, speed, 0.6 * evidence.ball.fastest)


@inner
def _in_play(
    system: Doubles, at: int, row: Doubles, states: Doubles, slopes: Doubles, evidence: Evidence, k: int
) -> float:
    """A ball is hit from a player's own half towards the other, and so it comes from the other half to the next hit."""
    cost, length = 0.0, evidence.size[1]
    for end, index in ((0, 0), (1, len(states) - 1)):
        if k + end < len(evidence.starts) and evidence.starts[k + end] >= HIT and evidence.returned:
            side = np.sign(states[index, 4]) * (2 * end - 1)
            depth = side * states[index, 1]
            beyond = min(depth, 0.0) + max(depth - length / 2 - evidence.ball.behind, 0.0)
            for unknown in range(START if beyond else 0):
                row[UNKNOWNS + unknown] = side * slopes[index, 1, unknown]
            cost += _term(system, at, row, beyond, _STRAYING * length)
    return cost


@inner
def _at_hand(
    system: Doubles, at: int, row: Doubles, state: Doubles, slopes: Doubles, evidence: Evidence, k: int
) -> float:
    """The hitter's feet say where an arc starts."""
    hand = evidence.hands[k, int(state[4] < 0 if evidence.returned else state[1] > 0)]
    cost = _near(system, at, row, state, slopes, hand, UNKNOWNS)
    if evidence.starts[k] == STRUCK:
        for unknown in range(UNKNOWNS):
            row[UNKNOWNS + unknown] = slopes[2, unknown]
        cost += _term(system, at, row, state[2] - evidence.ball.hit_height[0], evidence.ball.hit_height[1])
    return cost


@inner
def _near(system: Doubles, at: int, row: Doubles, state: Doubles, slopes: Doubles, hand: Doubles, moved: int) -> float:
    """`hand` is an x, a y and their spreads. The first `moved` unknowns move the state."""
    cost = 0.0
    for axis in range(2):
        for unknown in range(moved):
            row[UNKNOWNS + unknown] = slopes[axis, unknown]
        cost += _term(system, at, row, state[axis] - hand[axis], hand[axis + 2])
    return cost


@inner
def _over_net(system: Doubles, at: int, row: Doubles, states: Doubles, slopes: Doubles, evidence: Evidence) -> float:
    for index in range(1, len(states) - 2):
        before, after = states[index], states[index + 1]
        if before[1] * after[1] < 0:
            climb = (after[2] - before[2]) / (after[1] - before[1])
            short = min(before[2] - climb * before[1] - evidence.net, 0.0)
            for unknown in range(START if short else 0):
                row[UNKNOWNS + unknown] = slopes[index, 2, unknown] - climb * slopes[index, 1, unknown]
            return _term(system, at, row, short, _NET_SLACK * evidence.size[1])
    return 0.0


@inner
def _contact(
    system: Doubles,
    at: int,
    row: Doubles,
    states: tuple[Doubles, Doubles],
    slopes: tuple[Doubles, Doubles],
    earlier: Doubles,
    evidence: Evidence,
    k: int,
) -> float:
    """Each term is a weighted sum of the states before and after the event, less a target."""
    ball, bounces, before = evidence.ball, evidence.starts[k] == BOUNCE, states[0]
    mixes, targets, spreads = np.zeros((7, 2, 6)), np.zeros(7), np.empty(7)
    for axis in range(3):
        mixes[axis, 0, axis], mixes[axis, 1, axis] = -1, 1
        spreads[axis] = ball.diameter * (_AT_BOUNCE if bounces else _AT_HIT)
    mixes[3, 1, 2] = 1
    targets[3], spreads[3] = (ball.diameter / 2, spreads[2]) if bounces else ball.hit_height
    heading = complex(before[3], before[4]) / (np.hypot(before[3], before[4]) + 1e-9)
    for term, way in ((4, heading), (5, 1j * heading)):
        mixes[term, 1, 3], mixes[term, 1, 4] = way.real, way.imag
        mixes[term, 0, 3], mixes[term, 0, 4] = -ball.grip[0] * way.real, -ball.grip[0] * way.imag
    topspin = ball.grip[1] * 1j * heading
    targets[4] = topspin.real * earlier[LIFT] + topspin.imag * earlier[LIFT + 1]
    mixes[6, 0, 5], mixes[6, 1, 5] = ball.rebound[0], 1
    spreads[4], spreads[5], spreads[6] = ball.slip, _SWERVE * ball.slip, ball.rebound[1] * (abs(before[5]) + 0.3)
    cost = 0.0
    for term in range(7 if bounces else 4):
        miss = -targets[term]
        if term == 4:
            row[LIFT], row[LIFT + 1] = -topspin.real, -topspin.imag
        for side in range(2):
            for axis in range(6):
                miss += mixes[term, side, axis] * states[side][axis]
                for unknown in range(UNKNOWNS):
                    column = UNKNOWNS + START if unknown == START else side * UNKNOWNS + unknown
                    row[column] += mixes[term, side, axis] * slopes[side][axis, unknown]
        cost += _term(system, at, row, miss, spreads[term])
    return cost
