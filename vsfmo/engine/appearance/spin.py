"""Searching for the angular velocity of a sphere that shows a pattern (the paper's section 5)."""

from itertools import product
from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner, kernel
from ..maths.arrays import Doubles, Flags
from ..maths.numerics import clamped, distance, median, put_triple, size, triple
from ..objects.records import ObjectTable
from ..scene.frame_window import FrameWindow
from ..scene.object_window import ObjectWindow, chain_of, in_chain
from .sighting import Sighting, sight
from .sphere import COARSE, steps_seen
from .spin_adjustment import AT_REST, TURN, TurnRecord, TurnTable, adjust
from .spin_cost import Trial, cost_of, costs_of, trial_of


class Tuning(NamedTuple):
    """Rates are in radians a frame, and misfits are mean squares."""

    fastest: float = 3.1  # past half a turn, consecutive frames no longer tell the direction
    slowest: float = 0.04
    grid_step: float = 0.44  # about the width of a coarse pattern's dip in the cost
    fine: int = 15  # samples across the ball in the adjustment
    telling: float = 0.15  # in the cost of a sample: with no such dip, the pattern is as fine as a football's
    thinned: int = 2  # the grid is tried on one sample in so many,
    hopeful: int = 60  # and so many of its points again on all
    starts: int = 5  # grid points that the search carries on from
    rivals: int = 2  # and of those, how many are adjusted if they are close
    close: float = 0.06  # in the cost of a sample
    promising: float = 0.04  # in the cost of a sample: how far a spin has to beat rest to be adjusted
    plain: float = 0.3  # and to need no second comparison with it
    beats_rest: float = 0.8  # an adjusted spin has to bring the misfit down to this share
    largest_shift: float = 0.45  # radii; an adjustment that moves the ball further has lost it


TUNING = Tuning()
_AXIS = (
    np.arange(-int(TUNING.fastest / TUNING.grid_step), int(TUNING.fastest / TUNING.grid_step) + 1) * TUNING.grid_step
)
_GRID = np.array([spin for spin in product(_AXIS, repeat=3) if np.linalg.norm(spin) <= TUNING.fastest])


@kernel
def search_spins(frames: FrameWindow, objects: ObjectWindow, wanted: Flags) -> TurnTable:
    """A TURN for each object of step 0. It is found if the object is `wanted` and its pattern turns."""
    turns = np.zeros(len(wanted), TURN)
    for index in range(len(wanted)):
        if wanted[index]:
            _search(frames, chain_of(objects, index), turns[index])
    return turns


@inner
def _search(frames: FrameWindow, chain: ObjectTable, turn: TurnRecord) -> None:
    """From coarse to fine."""
    seen = _sightings(frames, chain, COARSE)
    exact = trial_of(seen, 6, 5, 1)
    hopeful = _hopeful(seen)
    spins, costs = _best(hopeful, costs_of(exact, hopeful), TUNING.starts, 1.5 * TUNING.grid_step)
    for index in range(len(spins)):
        costs[index] = _descend(exact, spins[index], costs[index])
    rivals, costs = _best(spins, costs, TUNING.rivals, TUNING.grid_step)
    lead = cost_of(exact, AT_REST) - costs[0]
    if lead < TUNING.promising:
        return
    fine = _sightings(frames, chain, TUNING.fine)
    if len(fine) < len(seen):
        return
    best = adjust(fine, triple(rivals[0]), True)
    for index in range(1, len(rivals)):
        if costs[index] < costs[0] + TUNING.close:
            other = adjust(fine, triple(rivals[index]), True)
            best = other if other.misfit < best.misfit else best
    lost = size(best.shift) > TUNING.largest_shift * in_chain(chain, 0)["radius"]
    if lost or distance(best.spin, AT_REST) < TUNING.slowest:
        return
    if lead > TUNING.plain or best.misfit < TUNING.beats_rest * adjust(fine, AT_REST, False).misfit:
        put_triple(turn["spin"], best.spin)
        turn["shift"], turn["light"], turn["growth"], turn["found"] = best.shift, best.light, best.growth, True


@inner
def _sightings(frames: FrameWindow, chain: ObjectTable, across: int) -> list[Sighting]:
    found = []
    for step in steps_seen(frames, chain):
        seen = sight(frames, in_chain(chain, step), across, 1.0)
        if seen.usable:
            found.append(seen)
    return found


@inner
def _hopeful(seen: list[Sighting]) -> Doubles:
    """The best points of the grid."""
    grid = _GRID.copy()
    costs = costs_of(trial_of(seen, 3, 3, TUNING.thinned), grid)
    spins, least = _best(grid, costs, TUNING.hopeful, 0.0)
    if median(costs) - least[0] < TUNING.telling:
        spins, least = _best(grid, costs_of(trial_of(seen, 6, 3, TUNING.thinned), grid), TUNING.hopeful, 0.0)
    return spins


@inner
def _best(spins: Doubles, costs: Doubles, most: int, apart: float) -> tuple[Doubles, Doubles]:
    """The few with the lowest costs that are not near a better one, and those costs."""
    kept, least, free = np.empty((most, 3)), np.empty(most), np.full(len(spins), True)
    for count in range(most):
        best = -1
        for index in range(len(spins)):
            best = index if free[index] and (best < 0 or costs[index] < costs[best]) else best
        if best < 0:
            return kept[:count], least[:count]
        put_triple(kept[count], triple(spins[best]))
        least[count] = costs[best]
        for index in range(len(spins)):
            free[index] &= distance(triple(spins[index]), triple(spins[best])) > apart
    return kept, least


@inner
def _descend(trial: Trial, spin: Doubles, least: float) -> float:
    """Move a spin that costs `least`, and return its new cost.

    Each round tries a step along every axis, and goes to the lowest point of the parabolas through them.
    """
    for share in (0.5, 0.35, 0.2):
        step, spins = share * TUNING.grid_step, np.empty((7, 3))
        for index in range(7):
            put_triple(spins[index], triple(spin))
        for axis in range(3):
            spins[axis, axis], spins[axis + 3, axis] = spin[axis] + step, spin[axis] - step
        around = costs_of(trial, spins[:6])
        for axis in range(3):
            bend = max(around[axis] + around[axis + 3] - 2 * least, 1e-9)
            spins[6, axis] += step * clamped((around[axis + 3] - around[axis]) / (2 * bend), -1.5, 1.5)
        for index in range(7):
            cost = around[index] if index < 6 else cost_of(trial, triple(spins[6]))
            if cost < least:
                least = cost
                put_triple(spin, triple(spins[index]))
    return least
