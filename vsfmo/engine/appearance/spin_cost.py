"""What a trial spin costs: the negative log evidence of the pixels, with the pattern solved for."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner
from ..maths.arrays import Doubles, Flags, Singles
from ..maths.numerics import chosen, largest, total, triple
from ..objects.flight import Vector
from .harmonics import Rays, blank_rays, design, fill_rays, spreads
from .matrices import lower_products
from .sighting import Sighting, residual_of

_UNEXPLAINED = 0.4  # of the pattern's contrast: what the search's few harmonics leave


class Trial(NamedTuple):
    """The samples that spins are tried on."""

    rays: Rays
    weights: Singles  # of the rays
    scales: Singles  # of the harmonics
    rows: Singles  # room for the harmonics, then three for the lighting, and last the data's three channels
    ridge: float


@inner
def trial_of(seen: list[Sighting], degree: int, instants: int, stride: int) -> Trial:
    """With every `stride`-th of the samples that the ball covers."""
    count, scales, at, power = 0, spreads(degree), 0, 0.0
    for one in seen:
        count += int(total(_used(one.alpha, stride)))
    rays, weights = blank_rays(instants, count), np.empty((instants, count), np.float32)
    rows = np.zeros((len(scales) + 6, count), np.float32)
    for one in seen:
        used, data = _used(one.alpha, stride), residual_of(one.crop, one.alpha, seen[0].color)
        fill_rays(chosen(one.crop.points, used), one.sweep, rays, at)
        for i in range(len(used)):
            if used[i]:
                cover = one.alpha[i] * one.weight[i]
                for k in range(instants):
                    weights[k, at] = cover / instants
                    for c in range(3):
                        # Light falls on a ball from one side and does not turn with it.
                        rows[c - 6, at] += 0.5 * rays.normals[k, c, at] * weights[k, at]
                for c in range(3):
                    rows[c - 3, at] = data[i, c] * one.weight[i]
                at, power = at + 1, power + cover * cover
    return Trial(rays, weights, scales, rows, _UNEXPLAINED**2 * power / count)


@inner
def _used(alpha: Singles, stride: int) -> Flags:
    used, least, count = np.zeros(len(alpha), np.bool_), 0.15 * largest(alpha), 0
    for i in range(len(alpha)):
        if alpha[i] > least:
            used[i], count = count % stride == 0, count + 1
    return used


@inner
def cost_of(trial: Trial, spin: Vector) -> float:
    """For each sample."""
    rows, unknowns, freedom, left = trial.rows, len(trial.rows) - 3, 0.0, 0.0
    design(trial.rays, trial.weights, spin, trial.scales, rows)
    lower = lower_products(rows)
    # Cholesky's factor of the normal equations. Carried on over the data's rows, it gives what they explain.
    for row in range(len(rows)):
        rest = lower[row, row]
        for column in range(min(row, unknowns)):
            value = lower[row, column]
            for k in range(column):
                value -= lower[row, k] * lower[column, k]
            lower[row, column] = value / lower[column, column]
            rest -= lower[row, column] ** 2
        if row < unknowns:
            lower[row, row] = np.sqrt(max(rest, 0.0) + trial.ridge)
            freedom += np.log(lower[row, row])
        else:
            left += rest
    return float(np.log(max(left, 1e-12)) / 2 + freedom / rows.shape[1])


@inner
def costs_of(trial: Trial, spins: Doubles) -> Doubles:
    costs = np.empty(len(spins))
    for index in range(len(spins)):
        costs[index] = cost_of(trial, triple(spins[index]))
    return costs
