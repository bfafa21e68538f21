"""Equation (7): an L1 data term with total variation, by reweighted least squares and conjugate gradients."""

from functools import cache

import numpy as np

from ..model.formation import Operator, apply_operator, texel_grid
from ..model.jit import Array, frozen, inner, kernel
from ..model.objects import Model

_EDGE = 0.02  # linear light; a step between texels below this is penalized as its square


@cache
def texel_edges(model: Model, side: int) -> Array:
    """(n, 2) pairs of adjacent texels: the paper's derivative operator."""
    grid = texel_grid(model, side)
    pairs = [
        np.stack([np.delete(grid, -1, axis).ravel(), np.delete(grid, 0, axis).ravel()], axis=1) for axis in range(3)
    ]
    edges = np.concatenate(pairs)
    return frozen(edges[(edges >= 0).all(axis=1)].astype(np.uint32))


def stack(operators: list[Operator]) -> Operator:
    """The rows of several operators on the same texels."""
    offsets = np.cumsum([0] + [len(operator.texels) for operator in operators])
    starts = [np.zeros(1), *(operator.starts[1:] + offset for operator, offset in zip(operators, offsets))]
    texels, weights = (np.concatenate([operator[column] for operator in operators]) for column in (1, 2))
    return Operator(np.concatenate(starts).astype(np.uint32), texels, weights)


def forward(operator: Operator, texels: Array) -> Array:
    out = np.empty((len(operator.starts) - 1, 4), np.float32)
    apply_operator(*operator, texels, out)
    return out


def solve(
    operator: Operator,
    data: Array,
    weight: Array,
    edges: Array,
    *,
    noise: float,
    smoothness: float,
    shrink: float,
    rounds: int = 3,
    steps: int = 7,
) -> Array:
    """Texels (m, 4) that minimize |weight (H t - data)| + alpha |D t|, with alpha = `smoothness` times `noise`.

    Residuals below `noise` count as their squares. `shrink` holds texels that no pixel sees at 0.
    """
    texels = np.zeros((int(edges.max()) + 1, 4), np.float32)
    for index in range(rounds):
        # The first round has no estimate to reweight by, and is plain least squares.
        residual = np.linalg.norm(forward(operator, texels) - data, axis=1) * weight if index else np.zeros_like(weight)
        # What the model cannot explain, such as a pattern that turns, is noise too.
        level = max(noise, float(np.sqrt(np.mean(residual**2))))
        alpha = smoothness * level
        slope = (
            np.linalg.norm(texels[edges[:, 0]] - texels[edges[:, 1]], axis=1)
            if index
            else np.full(len(edges), 3 * _EDGE)
        )
        trust = (weight**2 / np.maximum(residual, 2 * level)).astype(np.float32)
        stiffness = (alpha / np.maximum(slope, _EDGE)).astype(np.float32)
        _conjugate_gradients(*operator, data, trust, edges, stiffness, shrink * alpha / _EDGE, steps, texels)
    return texels


@inner
def _add_transposed(starts: Array, texels: Array, weights: Array, rows: Array, trust: Array, out: Array) -> None:
    for row in range(len(rows)):
        a, b, c = rows[row, 0] * trust[row], rows[row, 1] * trust[row], rows[row, 2] * trust[row]
        for entry in range(starts[row], starts[row + 1]):
            texel, weight = texels[entry], weights[entry]
            out[texel, 0] += weight * a
            out[texel, 1] += weight * b
            out[texel, 2] += weight * c


@kernel
def _conjugate_gradients(
    starts: Array,
    texels: Array,
    weights: Array,
    data: Array,
    trust: Array,
    edges: Array,
    stiffness: Array,
    ridge: float,
    steps: int,
    solution: Array,
) -> None:
    """Solve (H' T H + D' S D + ridge) t = H' T data from the present `solution`, preconditioned by the row sums.

    SciPy's `cg` on sparse matrices takes 4 times as long for the same steps.
    """
    count = len(solution)
    work, rows = np.zeros((3, count, 4), np.float32), np.empty((len(data), 4), np.float32)
    residual, direction, product, diagonal = work[0], work[1], work[2], np.full(count, ridge)
    for row in range(len(data)):
        for entry in range(starts[row], starts[row + 1]):
            diagonal[texels[entry]] += 0.3 * trust[row] * weights[entry]
    for k in range(len(edges)):
        diagonal[edges[k, 0]] += stiffness[k]
        diagonal[edges[k, 1]] += stiffness[k]
    _add_transposed(starts, texels, weights, data, trust, residual)
    size = 0.0
    for step in range(steps + 1):
        vector = direction if step else solution
        for i in range(count):
            for c in range(3):
                product[i, c] = ridge * vector[i, c]
        apply_operator(starts, texels, weights, vector, rows)
        _add_transposed(starts, texels, weights, rows, trust, product)
        for k in range(len(edges)):
            for c in range(3):
                pull = stiffness[k] * (vector[edges[k, 0], c] - vector[edges[k, 1], c])
                product[edges[k, 0], c] += pull
                product[edges[k, 1], c] -= pull
        curvature, previous = 1e-30, size
        for i in range(count):
            for c in range(3):
                curvature += direction[i, c] * product[i, c]
        length, size = previous / curvature if step else 1.0, 0.0
        for i in range(count):
            for c in range(3):
                solution[i, c] += length * direction[i, c]
                residual[i, c] -= length * product[i, c]
                size += residual[i, c] ** 2 / diagonal[i]
        for i in range(count):
            for c in range(3):
                direction[i, c] = residual[i, c] / diagonal[i] + size / (previous + 1e-30) * direction[i, c]
