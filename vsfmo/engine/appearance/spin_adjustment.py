"""Adjusting a spin together with the ball's place, size and lighting.

A pattern pulls the fitted centre towards its brightest panel, and that error turns with the ball, so it reads as
a different spin. Gauss-Newton on all of them, with the pattern projected out (variable projection), separates them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..model.formation import matte
from ..model.jit import Array, kernel
from ..model.samples import Light
from .harmonics import Rays, chart_basis, combined, design, products, spreads, streaks, trace
from .sighting import Sighting

# A row of unknowns for each frame. The first six are the same in all. Lengths are in radii.
_SPIN, _LIGHT, _GROWTH, _SHIFT, _STRETCH, _GAIN = slice(0, 3), slice(3, 5), 5, slice(6, 8), 8, 9
_SHARED = 6
_SLACK = np.array([0.4, 0.4, 0.4, 0.3, 0.3, 0.08, 0.2, 0.2, 0.08, 0.08])  # how far each may be off
_MOVES_RAYS = (5, 6, 7, 8)
_NUDGE = 0.02
_DEGREE, _INSTANTS, _ROUNDS = 8, 6, 7
_ROUNDS_AT_REST = 4
_UNEXPLAINED = 0.25  # of the pattern's contrast: what the finer harmonics and the noise leave
_CORRELATION = 5.0  # samples that err together


class Turn(NamedTuple):
    spin: Array  # the rotation vector in radians a step
    shift: complex  # from where the ball was detected to the centre that it turns about
    light: complex  # how its brightness rises to the right and downwards, in shares for each radius
    growth: float  # the logarithm of its true radius over the detected one


TURN = np.dtype([("spin", float, 3), ("shift", complex), ("light", complex), ("growth", float), ("found", np.int64)])


class Adjusted(NamedTuple):
    turn: Turn
    misfit: float  # the mean square of what is left, with each sample's share limited


@dataclass(frozen=True, eq=False)
class _Model:
    """The samples of all frames, one after the other."""

    seen: Sequence[Sighting]
    frames: Array  # of each sample
    change: Array  # (3, n) the image less the background
    background: Array

    def geometry(self, unknowns: Array) -> tuple[Rays, Array]:
        """The rays and the matte."""
        sweeps = []
        for one, own in zip(self.seen, unknowns):
            path, radius = one.sweep.path, one.sweep.radius
            moved = path + own[_STRETCH] * (path - path.mean()) + radius * complex(*own[_SHIFT])
            sweeps.append(one.sweep._replace(path=moved, radius=radius * np.exp(own[_GROWTH])))
        points = [one.crop.points for one in self.seen]
        return trace(points, sweeps, _INSTANTS), np.concatenate(list(map(matte, points, sweeps)))

    def lit(self, unknowns: Array, rays: Rays, alpha: Array) -> tuple[Array, Array]:
        """The weight of each ray, and what the pattern has to explain."""
        gains = (1 + unknowns[:, _GAIN]) / _INSTANTS
        return _lit(rays, alpha, gains, self.frames, unknowns[0], self.seen[0].color, self.change, self.background)

    def left(self, unknowns: Array, rays: Rays, alpha: Array, chart: Array) -> Array:
        """What a known pattern leaves."""
        weights, data = self.lit(unknowns, rays, alpha)
        return data - streaks(rays, weights, unknowns[0, _SPIN].copy(), chart)


@kernel
def _lit(
    rays: Rays, alpha: Array, gains: Array, frames: Array, shared: Array, color: Light, change: Array, background: Array
) -> tuple[Array, Array]:
    weights, data = np.empty(rays.times.shape, np.float32), np.empty(change.shape, np.float32)
    for i in range(len(alpha)):
        total = 0.0
        for k in range(len(weights)):
            light = 1 + shared[3] * rays.normals[k, 0, i] + shared[4] * rays.normals[k, 1, i]
            weights[k, i] = light * alpha[i] * gains[frames[i]]
            total += weights[k, i]
        for c in range(3):
            data[c, i] = change[c, i] + alpha[i] * background[c, i] - color[c] * total
    return weights, data


def adjust(seen: Sequence[Sighting], spin: Array, *, turning: bool = True) -> Adjusted:
    """The best ball near this spin; or, unless it is `turning`, with exactly this one."""
    frames = np.repeat(np.arange(len(seen)), [len(one.alpha) for one in seen])
    image, background, weight = (
        np.concatenate([getattr(one.crop, name) for one in seen], axis=-1) for name in ("image", "background", "weight")
    )
    model = _Model(seen, frames, image - background, background)
    start = np.zeros((len(seen), len(_SLACK)))
    start[:, _SPIN] = spin
    # Each column of the problem is one unknown, in all frames or in one.
    columns = [(k, np.ones(len(seen), bool)) for k in range(0 if turning else 3, _SHARED)]
    columns += [(k, own) for k in range(_SHARED, len(_SLACK)) for own in np.eye(len(seen), dtype=bool)]
    slack, offsets = np.array([_SLACK[k] for k, _ in columns]), np.zeros(len(columns))
    unknowns, trust = start.copy(), weight
    for rounds_left in reversed(range(_ROUNDS if turning else _ROUNDS_AT_REST)):
        rays, alpha = model.geometry(unknowns)
        weights, data = model.lit(unknowns, rays, alpha)
        rows = np.empty((len(spreads(_DEGREE)), len(alpha)), np.float32)
        design(rays, weights, unknowns[0, _SPIN].copy(), spreads(_DEGREE), rows)
        weighted = rows * trust
        ridge = _UNEXPLAINED**2 / 4 * np.mean((trust * alpha) ** 2) * _CORRELATION
        inverse = np.linalg.inv(products(weighted, weighted) + ridge * np.eye(len(rows)))
        pattern = np.einsum("ij,cj->ci", inverse, products(data * trust, weighted)).astype(np.float32)
        left = data - combined(pattern, rows)
        size = np.linalg.norm(left, axis=0) * weight
        if not rounds_left:
            break
        slopes, chart = {}, combined(pattern, chart_basis(_DEGREE))
        charted = model.left(unknowns, rays, alpha, chart)
        for k in dict(columns):
            nudged = unknowns + _NUDGE * (np.arange(len(_SLACK)) == k)
            other = model.left(nudged, *(model.geometry(nudged) if k in _MOVES_RAYS else (rays, alpha)), chart)
            slopes[k] = (charted - other) * (trust / np.float32(_NUDGE))
        jacobian = np.array([slopes[k] * own[frames] for k, own in columns])
        shared = products(jacobian.reshape(-1, len(alpha)), weighted).reshape(len(columns), 3, -1)
        flat = jacobian.reshape(len(columns), -1)
        matrix = products(flat, flat) - (shared @ inverse).reshape(len(flat), -1) @ shared.reshape(len(flat), -1).T
        prior = _CORRELATION * np.mean((left * trust) ** 2) * 3 / slack**2
        step = np.linalg.solve(
            matrix + np.diag(prior), products(flat, (left * trust).reshape(1, -1))[:, 0] - prior * offsets
        )
        step /= max(np.abs(step / slack).max(), 1.0)
        offsets += step
        for (k, own), change in zip(columns, step):
            unknowns[own, k] += change
        trust = (weight / np.sqrt(1 + size**2 / (6 * np.mean(size**2) + 1e-12))).astype(np.float32)
        if np.abs(step / slack).max() < 0.03:
            break
    own = unknowns[0]
    turn = Turn(own[_SPIN], seen[0].sweep.radius * complex(*own[_SHIFT]), complex(*own[_LIGHT]), float(own[_GROWTH]))
    return Adjusted(turn, float(np.mean(np.minimum(size, 0.25) ** 2)))
