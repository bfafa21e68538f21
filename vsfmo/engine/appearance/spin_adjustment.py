"""Adjusting a spin together with the ball's place in each frame.

A pattern pulls the fitted centre towards its brightest panel, and that error turns with the ball, so it reads as
a different spin. Gauss-Newton on both, with the texture projected out (variable projection), separates them.
"""

from collections.abc import Sequence

import numpy as np

from ..model.formation import Operator, blur_operator, matte
from ..model.jit import Array
from ..model.objects import Model
from .deblur import forward, solve, stack, texel_edges
from .sighting import Sighting, padded

_ROUNDS = 6
_SPIN_NUDGE, _SPIN_SLACK = 0.04, 0.4  # radians a frame
_PLACE_NUDGE, _PLACE_SLACK = 0.03, 0.25  # radii
_SHADE_SLACK = 0.5
_CORRELATION = 12.0  # samples that err together


def moved(seen: Sighting, shift: complex, color: Array) -> Sighting:
    """The sighting with the ball elsewhere and of this flat colour."""
    sweep, crop = seen.sweep._replace(path=seen.sweep.path + shift), seen.crop
    alpha = matte(crop.points, sweep)
    residual = padded(crop.residual(alpha, color))
    return Sighting(crop, sweep, alpha, color, residual, seen.noise)


def _operator(seen: Sighting, spin: Array, side: int) -> Operator:
    return blur_operator(seen.crop.points, seen.sweep, Model.SPIN, side, spin=spin)


def adjust(seen: Sequence[Sighting], spin: Array, side: int, shading: Sequence[Array]) -> tuple[Array, Array]:
    """The better spin, and a shift x + iy for each sighting. `shading` has each one's (n, 3) planes across the disc."""
    radius, color, edges = seen[0].sweep.radius, seen[0].color, texel_edges(Model.SPIN, side)
    bounds = np.cumsum([0, *(len(one.alpha) for one in seen)])
    weight = np.concatenate([one.crop.weight for one in seen])
    shades = [
        np.concatenate([planes[:, axis, None] * np.append(color, 0) for planes in shading]).astype(np.float32)
        for axis in (1, 2)
    ]
    slack = np.array([_SPIN_SLACK] * 3 + [_PLACE_SLACK * radius] * 2 * len(seen) + [_SHADE_SLACK] * 2)
    unknowns = np.zeros(len(slack))
    for _ in range(_ROUNDS):
        turn, shifts = spin + unknowns[:3], unknowns[3:-2].view(np.complex128)
        now = [moved(one, shift, color) for one, shift in zip(seen, shifts)]
        operator = stack([_operator(one, turn, side) for one in now])
        unshaded = np.concatenate([one.residual for one in now])
        data = (unshaded - unknowns[-2] * shades[0] - unknowns[-1] * shades[1]).astype(np.float32)

        def texture(values: Array, operator: Operator = operator) -> Array:
            return solve(operator, values, weight, edges, noise=0.02, smoothness=0.4, shrink=0.05, rounds=1, steps=8)

        texels = texture(data)
        explained = forward(operator, texels)
        left, columns = data - explained, []
        for axis in np.eye(3):
            turned = stack([_operator(one, turn + _SPIN_NUDGE * axis, side) for one in now])
            columns.append((forward(turned, texels) - explained) / _SPIN_NUDGE)
        for one, start, end in zip(now, bounds, bounds[1:]):
            for direction in (1, 1j):
                nudged, column = moved(one, direction * _PLACE_NUDGE * radius, color), np.zeros_like(data)
                change = (
                    forward(_operator(nudged, turn, side), texels)
                    - explained[start:end]
                    + one.residual
                    - nudged.residual
                )
                column[start:end] = change / (_PLACE_NUDGE * radius)
                columns.append(column)
        columns += shades
        slopes = np.array([(column * weight[:, None] ** 2).ravel() for column in columns], np.float64)
        projected = np.array(
            [(column - forward(operator, texture(column.astype(np.float32)))).ravel() for column in columns]
        )
        prior = _CORRELATION * np.mean((left * weight[:, None]) ** 2) * 4 / slack**2
        matrix = np.einsum("in,jn->ij", slopes, projected)
        step = np.linalg.solve(
            (matrix + matrix.T) / 2 + np.diag(prior), np.einsum("in,n->i", slopes, left.ravel()) - prior * unknowns
        )
        unknowns = unknowns + step / max(np.abs(2 * step / slack).max(), 1.0)
        if np.abs(step / slack).max() < 0.03:
            break
    return spin + unknowns[:3], unknowns[3:-2].view(np.complex128)
