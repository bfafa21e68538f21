"""Searching for the angular velocity of a sphere that shows a pattern (the paper's section 5)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..model.jit import Array
from ..scene.reel import Reel
from .harmonics import costs, spreads, trace
from .sighting import Sighting, residual_of, sight
from .sphere import COARSE, steps_seen
from .spin_adjustment import Turn, adjust


@dataclass(frozen=True)
class Tuning:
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
    unexplained: float = 0.4  # of the pattern's contrast: what the search's few harmonics leave
    promising: float = 0.04  # in the cost of a sample: how far a spin has to beat rest to be adjusted
    plain: float = 0.3  # and to need no second comparison with it
    beats_rest: float = 0.8  # an adjusted spin has to bring the misfit down to this share
    largest_shift: float = 0.45  # radii; an adjustment that moves the ball further has lost it


TUNING = Tuning()
_AXIS = (
    np.arange(-int(TUNING.fastest / TUNING.grid_step), int(TUNING.fastest / TUNING.grid_step) + 1) * TUNING.grid_step
)
_GRID = np.array([spin for spin in product(_AXIS, repeat=3) if np.linalg.norm(spin) <= TUNING.fastest])
_STEPS = np.vstack([np.eye(3), -np.eye(3)])


def search_spin(reel: Reel, chain: Array) -> Turn | None:
    """Search from coarse to fine, for a track that is `patterned`. None when its pattern does not turn."""
    shown = chain[steps_seen(reel, chain) - chain[0]["step"]]

    def sightings(across: int) -> list[Sighting]:
        return [seen for one in shown if (seen := sight(reel, one, across, 1.0)).usable]

    seen = sightings(COARSE)
    exact, scores = _cost(seen, 6, 5), _cost(seen, 3, 3, TUNING.thinned)(_GRID)
    if np.median(scores) - scores.min() < TUNING.telling:
        scores = _cost(seen, 6, 3, TUNING.thinned)(_GRID)
    hopeful = _GRID[np.argsort(scores, kind="stable")[: TUNING.hopeful]]
    ranked = hopeful[np.argsort(exact(hopeful), kind="stable")]
    trials = sorted(
        (_descend(exact, start) for start in _apart(ranked, TUNING.starts, 1.5 * TUNING.grid_step)),
        key=lambda trial: trial[0],
    )
    lead = exact(np.zeros((1, 3)))[0] - trials[0][0]
    if lead < TUNING.promising:
        return None
    fine = sightings(TUNING.fine)
    if len(fine) < len(seen):
        return None
    rivals = _apart(
        [spin for cost, spin in trials if cost < trials[0][0] + TUNING.close], TUNING.rivals, TUNING.grid_step
    )
    turn, misfit = min((adjust(fine, spin) for spin in rivals), key=lambda one: one.misfit)
    if np.linalg.norm(turn.spin) < TUNING.slowest or abs(turn.shift) > TUNING.largest_shift * shown[0]["radius"]:
        return None
    turns = lead > TUNING.plain or misfit < TUNING.beats_rest * adjust(fine, np.zeros(3), turning=False).misfit
    return turn if turns else None


def _cost(seen: Sequence[Sighting], degree: int, instants: int, stride: int = 1) -> Callable[[Array], Array]:
    """From spins (n, 3) to their costs for each sample, of which every `stride`-th is used."""
    inside = [np.flatnonzero(one.alpha > 0.15 * one.alpha.max())[::stride] for one in seen]
    rays = trace([one.crop.points[own] for one, own in zip(seen, inside)], [one.sweep for one in seen], instants)
    weight, alpha, data = (
        np.concatenate([values(one)[..., own] for one, own in zip(seen, inside)], axis=-1)
        for values in (
            lambda one: one.weight,
            lambda one: one.alpha,
            lambda one: residual_of(one.crop, one.alpha, seen[0].color)[:, :3].T,
        )
    )
    # Light falls on a ball from one side and does not turn with it.
    lighting = 0.5 * rays.normals.mean(axis=0) * alpha
    rows = (np.vstack([np.zeros((len(spreads(degree)), len(alpha))), lighting, data]) * weight).astype(np.float32)
    weights = np.tile(alpha * weight / instants, (instants, 1)).astype(np.float32)
    ridge = TUNING.unexplained**2 * float(np.mean((weight * alpha) ** 2))
    return lambda spins: costs(rays, weights, spins, spreads(degree), rows, ridge) / len(alpha)


def _apart(spins: Sequence[Array] | Array, most: int, distance: float) -> list[Array]:
    """The first few that are not near an earlier one."""
    chosen: list[Array] = []
    for spin in spins:
        if all(np.linalg.norm(spin - other) > distance for other in chosen):
            chosen.append(spin)
        if len(chosen) == most:
            break
    return chosen


def _descend(cost: Callable[[Array], Array], spin: Array) -> tuple[float, Array]:
    """Each round tries a step along every axis, and goes to the lowest point of the parabolas through them."""
    least = float(cost(spin[None])[0])
    for step in TUNING.grid_step * np.array([0.5, 0.35, 0.2]):
        trials = spin + step * _STEPS
        around = cost(trials)
        bend = np.maximum(around[:3] + around[3:] - 2 * least, 1e-9)
        vertex = spin + step * np.clip((around[3:] - around[:3]) / (2 * bend), -1.5, 1.5)
        options = [
            (least, spin),
            (float(cost(vertex[None])[0]), vertex),
            (float(around.min()), trials[around.argmin()]),
        ]
        least, spin = min(options, key=lambda option: option[0])
    return least, spin
