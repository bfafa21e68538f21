"""A textured sphere and its angular velocity (the paper's section 5), from up to three consecutive frames."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from ..model.formation import Operator, blur_operator
from ..model.jit import Array
from ..model.objects import FastObject, Model, Surface
from ..scene.plate import Neighbour
from .deblur import forward, solve, stack, texel_edges
from .sighting import Sighting, sight
from .spin_adjustment import adjust, moved
from .texture import opaque

FASTEST = 2.8  # radians a frame; past half a turn, consecutive frames no longer tell the direction
_SLOWEST = 0.04
_GRID_STEP = 0.55  # radians a frame
_COARSE_SIDE, _MIDDLE_SIDE, _FINE_SIDE = 7, 9, 14  # texels across the sphere
_STARTS = 4  # grid points that the search carries on from
_FIRST_STEP, _LAST_STEP = 0.25, 0.1  # radians a frame
_LARGEST_SHIFT = 0.45  # radii; an adjustment that moves the ball further has lost it
_MAX_SIDE = 24
_PROMISING = 0.9  # of the flat colour's misfit, before the adjustment
_PREDICTS = 0.6  # the neighbours have to predict a frame to this share of the flat colour's misfit ...
_BEATS_REST = 0.85  # ... and to this share of that without any turn
_NEIGHBOUR_WEIGHT = 0.35  # in the final texture, so that a frame keeps its own shading
_AXES = np.vstack([np.eye(3), -np.eye(3)])

type Chain = dict[int, FastObject]  # by step, in the coordinates of step 0


class Turn(NamedTuple):
    spin: Array  # the rotation vector in radians a step
    shift: complex  # from where the ball was detected to the centre that it turns about


def search_spin(frames: dict[int, Neighbour], chain: Chain) -> Turn | None:
    """Search from coarse to fine. None when the ball shows no pattern that turns.

    Each trial is judged by how well the texture from the neighbours predicts frame 0. Unlike the residual of
    equation (7), that does not favour fast spins, which show more surface and so have more freedom.
    """
    seen = _without_shading(_sightings(frames, chain, _COARSE_SIDE))
    if len(seen) < 2 or seen[0].misfit() < 2.5 * seen[0].noise ** 2:
        return None
    axis = np.arange(-int(FASTEST / _GRID_STEP), int(FASTEST / _GRID_STEP) + 1) * _GRID_STEP
    grid = [np.array(spin) for spin in product(axis, repeat=3) if np.linalg.norm(spin) <= FASTEST]
    ranked = sorted(((_prediction_error(seen, spin, _COARSE_SIDE), spin) for spin in grid), key=lambda trial: trial[0])
    middle, fine = _without_shading(_sightings(frames, chain, _MIDDLE_SIDE)), _sightings(frames, chain, _FINE_SIDE)
    if len(middle) < 2 or len(fine) < 2:
        return None
    trials = (
        _descend(lambda spin: _prediction_error(middle, spin, _MIDDLE_SIDE), start) for _, start in ranked[:_STARTS]
    )
    least, spin = min(trials, key=lambda trial: trial[0])
    if least > _PROMISING * middle[0].misfit():
        return None
    spin, shifts = adjust(fine, spin, _FINE_SIDE, [_planes(one) for one in fine])
    fine = _without_shading([moved(one, shift, fine[0].color) for one, shift in zip(fine, shifts)])
    least, at_rest = (_prediction_error(fine, trial, _FINE_SIDE) for trial in (spin, np.zeros(3)))
    clear = least < _PREDICTS * fine[0].misfit() and least < _BEATS_REST * at_rest and np.linalg.norm(spin) > _SLOWEST
    return Turn(spin, complex(shifts[0])) if clear and abs(shifts[0]) < _LARGEST_SHIFT * chain[0].radius else None


def sphere_surface(frames: dict[int, Neighbour], chain: Chain, spin: Array) -> Surface | None:
    """Equation (7) on the sphere, over the frame and its neighbours, which also show the sides that turn into view."""
    side = int(min(max(chain[0].radius, 10), _MAX_SIDE))
    seen = _sightings(frames, chain, side)
    if not seen:
        return None
    weight = np.concatenate([one.crop.weight * (_NEIGHBOUR_WEIGHT if index else 1.0) for index, one in enumerate(seen)])
    data, edges = np.concatenate([one.residual for one in seen]), texel_edges(Model.SPIN, side)
    change = solve(_operator(seen, spin, side), data, weight, edges, noise=seen[0].noise, smoothness=6.0, shrink=0.01)
    return Surface(Model.SPIN, opaque(seen[0].color + change[:, :3]), side)


def _sightings(frames: dict[int, Neighbour], chain: Chain, side: int) -> list[Sighting]:
    """Frame 0 first, then the two nearest others, all as residuals from frame 0's colour."""
    steps = sorted((step for step in chain if step in frames and chain[step].visibility.all()), key=abs)[:3]
    seen = [sight(frames, step, chain[step], across=round(1.5 * side)) for step in steps]
    if not seen or seen[0] is None or steps[0] != 0:
        return []
    return [moved(one, 0j, seen[0].color) for one in seen if one]


def _planes(seen: Sighting) -> Array:
    """(n, 3): the streaks of a disc that is 1 all over, that rises to the right, and that rises downwards."""
    ramps = np.array([(1, -1, -1, 0), (1, 1, -1, 0), (1, -1, 1, 0), (1, 1, 1, 0)], np.float32)
    return forward(blur_operator(seen.crop.points, seen.sweep, Model.TEXTURE, 2), ramps)[:, :3]


def _without_shading(seen: list[Sighting]) -> list[Sighting]:
    """Light falls on a ball from one side and does not turn with it, so a plane across the disc is taken out."""
    if not seen:
        return []
    bases = [_planes(one) for one in seen]
    weight = np.concatenate([one.crop.weight for one in seen])[:, None]
    plane = np.linalg.lstsq(np.concatenate(bases) * weight, np.concatenate([one.residual for one in seen]) * weight)[0]
    return [replace(one, residual=(one.residual - basis @ plane).astype(np.float32)) for one, basis in zip(seen, bases)]


def _operator(seen: Sequence[Sighting], spin: Array, side: int) -> Operator:
    return stack([blur_operator(one.crop.points, one.sweep, Model.SPIN, side, spin=spin) for one in seen])


def _prediction_error(seen: Sequence[Sighting], spin: Array, side: int) -> float:
    own, *others = seen
    data, weight = np.concatenate([one.residual for one in others]), np.concatenate([one.crop.weight for one in others])
    noise, edges = max(own.noise, 0.3 * own.misfit() ** 0.5), texel_edges(Model.SPIN, side)
    change = solve(
        _operator(others, spin, side), data, weight, edges, noise=noise, smoothness=2.0, shrink=0.1, rounds=1, steps=5
    )
    return own.misfit(forward(_operator([own], spin, side), change))


def _descend(error: Callable[[Array], float], spin: Array) -> tuple[float, Array]:
    """Pattern search: take any step along an axis that helps, and halve the step when none does."""
    least, step = error(spin), _FIRST_STEP
    for _ in range(10):
        start = spin
        for direction in _AXES:
            if (spin - start) @ direction >= 0 and (trial := error(spin + step * direction)) < least:
                least, spin = trial, spin + step * direction
        if spin is start and (step := step / 2) < _LAST_STEP:
            break
    return least, spin
