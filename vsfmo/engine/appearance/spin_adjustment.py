"""Adjusting a spin together with the ball's place, size and lighting.

A pattern pulls the fitted centre towards its brightest panel, and that error turns with the ball, so it reads as
a different spin. Gauss-Newton on all of them, with the pattern projected out (variable projection), separates them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..model.formation import matte
from ..model.jit import Array
from .harmonics import Rays, design, products, spreads, trace
from .sighting import Sighting

# A row of unknowns for each frame. The first six are the same in all. Lengths are in radii.
_SPIN, _LIGHT, _GROWTH, _SHIFT, _STRETCH, _GAIN = slice(0, 3), slice(3, 5), 5, slice(6, 8), 8, 9
_SHARED = 6
_SLACK = np.array([0.4, 0.4, 0.4, 0.3, 0.3, 0.08, 0.2, 0.2, 0.08, 0.08])  # how far each may be off
_MOVES_RAYS = (5, 6, 7, 8)
TURN_NUMBERS = 8
_NUDGE = 0.02
_DEGREE, _INSTANTS, _ROUNDS = 8, 6, 7
_UNEXPLAINED = 0.25  # of the pattern's contrast: what the finer harmonics and the noise leave
_CORRELATION = 10.0  # samples that err together


class Turn(NamedTuple):
    spin: Array  # the rotation vector in radians a step
    shift: complex  # from where the ball was detected to the centre that it turns about
    light: complex  # how its brightness rises to the right and downwards, in shares for each radius
    growth: float  # the logarithm of its true radius over the detected one

    def packed(self) -> tuple[float, ...]:
        return *self.spin, self.shift.real, self.shift.imag, self.light.real, self.light.imag, self.growth

    @staticmethod
    def unpacked(row: Array) -> "Turn":
        return Turn(row[:3], complex(*row[3:5]), complex(*row[5:7]), float(row[7]))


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

    def linear(self, unknowns: Array, rays: Rays, alpha: Array) -> tuple[Array, Array]:
        """The streaks of the harmonics, and what they have to explain."""
        lit = 1 + unknowns[0, 3] * rays.normals[:, 0] + unknowns[0, 4] * rays.normals[:, 1]
        weights = (lit * alpha * (1 + unknowns[self.frames, _GAIN]) / _INSTANTS).astype(np.float32)
        rows = np.empty((len(spreads(_DEGREE)), len(alpha)), np.float32)
        design(rays, weights, unknowns[0, _SPIN].copy(), spreads(_DEGREE), rows)
        flat = self.seen[0].color[:, None] * weights.sum(axis=0)
        return rows, (self.change + alpha * self.background - flat).astype(np.float32)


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
    for index in range(_ROUNDS):
        rays, alpha = model.geometry(unknowns)
        rows, data = model.linear(unknowns, rays, alpha)
        weighted = rows * trust
        ridge = _UNEXPLAINED**2 / 4 * np.mean((trust * alpha) ** 2) * _CORRELATION
        inverse = np.linalg.inv(products(weighted, weighted) + ridge * np.eye(len(rows)))
        pattern = np.einsum("ij,cj->ci", inverse, products(data * trust, weighted)).astype(np.float32)
        left = data - np.einsum("ck,kn->cn", pattern, rows)
        size = np.linalg.norm(left, axis=0) * weight
        if index == _ROUNDS - 1:
            break
        slopes = {}
        for k in dict(columns):
            nudged = unknowns + _NUDGE * (np.arange(len(_SLACK)) == k)
            other, wanted = model.linear(nudged, *(model.geometry(nudged) if k in _MOVES_RAYS else (rays, alpha)))
            slopes[k] = (left - wanted + np.einsum("ck,kn->cn", pattern, other)) * (trust / np.float32(_NUDGE))
        jacobian = np.array([slopes[k] * own[frames] for k, own in columns])
        shared = products(jacobian.reshape(-1, len(alpha)), weighted).reshape(len(columns), 3, -1)
        flat = jacobian.reshape(len(columns), -1)
        matrix = products(flat, flat) - np.einsum("ack,bck->ab", np.einsum("acj,jk->ack", shared, inverse), shared)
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
