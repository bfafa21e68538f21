"""A textured sphere and its angular velocity (the paper's section 5), from up to three consecutive frames."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from statistics import fmean

import numpy as np

from ..model.formation import blur_operator
from ..model.jit import Array
from ..model.objects import FastObject, Model, Surface
from ..scene.reel import Neighbours
from .deblur import forward, solve, stack, texel_edges
from .harmonics import costs, spreads, trace
from .sighting import Sighting, padded, sight
from .spin_adjustment import Turn, adjust
from .texture import opaque


@dataclass(frozen=True)
class Tuning:
    """Rates are in radians a frame, and misfits are mean squares."""

    fastest: float = 3.1  # past half a turn, consecutive frames no longer tell the direction
    slowest: float = 0.04
    grid_step: float = 0.44  # about the width of a coarse pattern's dip in the cost
    coarse: int = 10  # samples across the ball in the search
    fine: int = 15  # and in the adjustment
    telling: float = 0.15  # in the cost of a sample: with no such dip, the pattern is as fine as a football's
    thinned: int = 2  # the grid is tried on one sample in so many,
    hopeful: int = 60  # and so many of its points again on all
    starts: int = 5  # grid points that the search carries on from
    rivals: int = 2  # and of those, how many are adjusted if they are close
    close: float = 0.06  # in the cost of a sample
    unexplained: float = 0.4  # of the pattern's contrast: what the search's few harmonics leave
    pattern: float = 0.002  # of a streak's energy, which has to be left by a plain ball in any light
    bold: float = 0.023  # the same for a pattern that would be missed if it did not turn
    flat: float = 0.95  # quality: a ball that one colour explains so well has no such pattern, whatever is behind it
    promising: float = 0.04  # in the cost of a sample: how far a spin has to beat rest to be adjusted
    plain: float = 0.3  # and to need no second comparison with it
    beats_rest: float = 0.8  # an adjusted spin has to bring the misfit down to this share
    largest_shift: float = 0.45  # radii; an adjustment that moves the ball further has lost it
    kick: float = 0.45  # of the speed: a change of velocity from one frame to the next that changes the spin too
    # In the final texture: how densely the neighbours are sampled, and what each of those samples counts for.
    neighbour_detail: float = 0.65
    neighbour_weight: float = 0.8


TUNING = Tuning()
_MAX_SIDE = 24  # texels across the sphere
_AXIS = (
    np.arange(-int(TUNING.fastest / TUNING.grid_step), int(TUNING.fastest / TUNING.grid_step) + 1) * TUNING.grid_step
)
_GRID = np.array([spin for spin in product(_AXIS, repeat=3) if np.linalg.norm(spin) <= TUNING.fastest])
_SHADING_SIDE = 3  # texels across, each with a brightness of its own
_SHADES = [np.eye(_SHADING_SIDE**2, 4, -first, np.float32) for first in range(0, _SHADING_SIDE**2, 4)]
_STEPS = np.vstack([np.eye(3), -np.eye(3)])

type Chain = dict[int, FastObject]  # by step, in the coordinates of step 0


def search_spin(frames: Neighbours, chain: Chain, *, bold: bool) -> Turn | None:
    """Search from coarse to fine. None when the ball shows no pattern that turns, or no `bold` one."""
    # A quality of exactly 1 has not been measured.
    if bold and TUNING.flat < chain[0].quality < 1:
        return None
    own = sight(frames, 0, chain[0], across=TUNING.coarse) if chain[0].visibility.all() else None
    least = TUNING.bold if bold else TUNING.pattern
    if own is None or _pattern(own) < least / 2:
        return None
    seen = [own, *_sightings(frames, chain, _partners(frames, chain), TUNING.coarse)]
    if len(seen) < 2 or fmean(map(_pattern, seen)) < least:
        return None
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
    fine = _sightings(frames, chain, [0, *_partners(frames, chain)], TUNING.fine)
    if len(fine) < len(seen):
        return None
    rivals = _apart(
        [spin for cost, spin in trials if cost < trials[0][0] + TUNING.close], TUNING.rivals, TUNING.grid_step
    )
    turn, misfit = min((adjust(fine, spin) for spin in rivals), key=lambda one: one.misfit)
    if np.linalg.norm(turn.spin) < TUNING.slowest or abs(turn.shift) > TUNING.largest_shift * chain[0].radius:
        return None
    turns = lead > TUNING.plain or misfit < TUNING.beats_rest * adjust(fine, np.zeros(3), turning=False).misfit
    return turn if turns else None


def sphere_surface(frames: Neighbours, chain: Chain, spin: Array, light: complex) -> Surface | None:
    """Equation (7) on the sphere, over the frame and its neighbours, which also show the sides that turn into view."""
    side = int(min(max(chain[0].radius, 10), _MAX_SIDE))
    seen = _sightings(frames, chain, [0], side)
    seen += _sightings(frames, chain, _partners(frames, chain), round(side * TUNING.neighbour_detail))
    if not seen or seen[0].sweep.times[0] > 0 or seen[0].sweep.times[-1] < 0:
        return None
    operator = stack(
        [blur_operator(one.crop.points, one.sweep, Model.SPIN, side, spin=spin, light=light) for one in seen]
    )
    weight = np.concatenate([one.crop.weight * (TUNING.neighbour_weight if k else 1.0) for k, one in enumerate(seen)])
    color, edges = seen[0].color, texel_edges(Model.SPIN, side)
    data = np.concatenate([padded(one.crop.residual(one.alpha, color)) for one in seen])
    shade = np.concatenate([_ramps(one) @ [light.real, light.imag] for one in seen])
    data[:, :3] -= shade[:, None] * color
    change = solve(operator, data, weight, edges, noise=seen[0].noise, smoothness=1.5, shrink=0.01, rounds=2, steps=12)
    return Surface(Model.SPIN, opaque(color + change[:, :3]), side, light=light)


def _partners(frames: Neighbours, chain: Chain) -> list[int]:
    """The two nearest other steps of the same flight. In the frame of a bounce those are the ones after it."""

    def kicked(earlier: int) -> bool:
        before, after = (chain[step].points[-1] - chain[step].points[0] for step in (earlier, earlier + 1))
        slack = TUNING.kick * max(abs(before), abs(after)) + 0.5 * chain[0].radius
        return bool(abs(after - before) > slack)

    usable = [step for step in sorted(chain, key=abs) if step and step in frames and chain[step].visibility.all()]
    same = [step for step in usable if abs(step) <= 2 and not any(map(kicked, range(min(step, 0), max(step, 0))))]
    return same[:2] or [step for step in usable if step == 1]


def _sightings(frames: Neighbours, chain: Chain, steps: list[int], across: int) -> list[Sighting]:
    return [one for step in steps if (one := sight(frames, step, chain[step], across=across))]


def _ramps(seen: Sighting) -> Array:
    """(n, 2): the streaks of a disc that rises to the right, and of one that rises downwards."""
    ramps = np.array([(-1, -1, 0, 0), (1, -1, 0, 0), (-1, 1, 0, 0), (1, 1, 0, 0)], np.float32)
    return forward(blur_operator(seen.crop.points, seen.sweep, Model.TEXTURE, 2), ramps)[:, :2]


def _pattern(seen: Sighting) -> float:
    """The share of the streak's energy that neither noise nor smooth shading of one colour explains."""
    operator = blur_operator(seen.crop.points, seen.sweep, Model.TEXTURE, _SHADING_SIDE)
    shades = np.hstack([forward(operator, four) for four in _SHADES])
    hue = np.append(seen.color, 0) / (np.linalg.norm(seen.color) + 1e-6)
    shading = shades @ np.linalg.lstsq(shades * seen.weight[:, None], seen.residual @ hue * seen.weight)[0]
    return (seen.misfit(np.outer(shading, hue), rim=False) - 2 * seen.noise**2) / (seen.energy + 1e-12)


def _cost(seen: Sequence[Sighting], degree: int, instants: int, stride: int = 1) -> Callable[[Array], Array]:
    """From spins (n, 3) to their costs for each sample, of which every `stride`-th is used."""
    inside = [np.flatnonzero(one.alpha > 0.15 * one.alpha.max())[::stride] for one in seen]
    rays = trace([one.crop.points[own] for one, own in zip(seen, inside)], [one.sweep for one in seen], instants)
    weight, alpha, data = (
        np.concatenate([values(one)[..., own] for one, own in zip(seen, inside)], axis=-1)
        for values in (
            lambda one: one.weight,
            lambda one: one.alpha,
            lambda one: one.crop.residual(one.alpha, seen[0].color),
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
