"""Equation (7): an L1 data term with total variation, by reweighted least squares and conjugate gradients."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner, kernel
from ..compiler.quads import add_scaled, no_quad, put_quad, quad_at
from ..formation.blur import Operator, forward
from ..maths.arrays import Integers, Singles
from ..maths.numerics import gap_between, joined

_EDGE = 0.02  # linear light; a step between texels below this is penalized as its square


class Solving(NamedTuple):
    smoothness: float  # the paper's alpha over the noise
    shrink: float  # holds texels that no pixel sees at 0
    rounds: int
    steps: int  # of conjugate gradients in each


@kernel
def texel_edges(grid: Integers) -> tuple[Integers, int]:
    """(n, 2) pairs of adjacent texels, which are the paper's derivative operator; and how many texels there are."""
    (depth, side, _), edges, count, texels = grid.shape, np.empty((3 * grid.size, 2), np.uint32), 0, 0
    for z in range(depth):
        for y in range(side):
            for x in range(side):
                texels += grid[z, y, x] >= 0
                for w, v, u in ((z + 1, y, x), (z, y + 1, x), (z, y, x + 1)):
                    if w < depth and max(v, u) < side and min(grid[z, y, x], grid[w, v, u]) >= 0:
                        edges[count, 0], edges[count, 1] = grid[z, y, x], grid[w, v, u]
                        count += 1
    return edges[:count], texels


@inner
def stacked(first: Operator, second: Operator) -> Operator:
    """The rows of two operators on the same texels."""
    starts = joined(first.starts, second.starts[1:])
    for row in range(len(first.starts), len(starts)):
        starts[row] += len(first.texels)
    return Operator(starts, joined(first.texels, second.texels), joined(first.weights, second.weights))


@inner
def solve(operator: Operator, data: Singles, weight: Singles, grid: Integers, noise: float, how: Solving) -> Singles:
    """Texels (m, 4) that minimize |weight (H t - data)| + alpha |D t|. A residual below `noise` counts squared."""
    (edges, count), residual, trust = texel_edges(grid), np.zeros_like(weight), np.empty_like(weight)
    texels, stiffness = np.zeros((count, 4), np.float32), np.empty(len(edges), np.float32)
    for index in range(how.rounds):
        # The first round has no estimate to reweight by, and is plain least squares.
        explained, square = forward(operator, texels) if index else data, 0.0
        for i in range(len(data)):
            residual[i] = gap_between(explained, i, data, i) * weight[i]
            square += residual[i] ** 2
        # What the model cannot explain, such as a pattern that turns, is noise too.
        level = max(noise, np.sqrt(square / len(data)))
        alpha = how.smoothness * level
        for i in range(len(data)):
            trust[i] = weight[i] ** 2 / max(residual[i], 2 * level)
        for k in range(len(edges)):
            stiffness[k] = alpha / max(
                gap_between(texels, edges[k, 0], texels, edges[k, 1]) if index else 3 * _EDGE, _EDGE
            )
        conjugate_gradients(operator, data, trust, edges, stiffness, how.shrink * alpha / _EDGE, how.steps, texels)
    return texels


@inner
def _add_pulls(operator: Operator, vector: Singles, data: Singles, share: float, trust: Singles, out: Singles) -> None:
    """out += H' T (H vector - share * data)."""
    starts, texels, weights = operator
    for row in range(len(data)):
        seen = add_scaled(no_quad(), -share, quad_at(data, row))
        for entry in range(starts[row], starts[row + 1]):
            seen = add_scaled(seen, weights[entry], quad_at(vector, texels[entry]))
        seen = add_scaled(no_quad(), trust[row], seen)
        for entry in range(starts[row], starts[row + 1]):
            put_quad(out, texels[entry], add_scaled(quad_at(out, texels[entry]), weights[entry], seen))


@kernel
def conjugate_gradients(
    operator: Operator,
    data: Singles,
    trust: Singles,
    edges: Integers,
    stiffness: Singles,
    ridge: float,
    steps: int,
    solution: Singles,
) -> None:
    """Solve (H' T H + D' S D + ridge) t = H' T data from the present `solution`, preconditioned by the row sums.

    SciPy's `cg` on sparse matrices takes 8 times as long for the same steps.
    """
    (starts, texels, weights), count = operator, len(solution)
    work, diagonal = np.zeros((3, count, 4), np.float32), np.full(count, ridge)
    residual, direction, product = work[0], work[1], work[2]
    for row in range(len(data)):
        for entry in range(starts[row], starts[row + 1]):
            diagonal[texels[entry]] += 0.3 * trust[row] * weights[entry]
    for k in range(len(edges)):
        diagonal[edges[k, 0]] += stiffness[k]
        diagonal[edges[k, 1]] += stiffness[k]
    size = 0.0
    for step in range(steps + 1):
        vector = direction if step else solution
        for i in range(count):
            put_quad(product, i, add_scaled(no_quad(), ridge, quad_at(vector, i)))
        _add_pulls(operator, vector, data, 0.0 if step else 1.0, trust, product)
        for k in range(len(edges)):
            first, second = edges[k, 0], edges[k, 1]
            slope = add_scaled(quad_at(vector, first), -1.0, quad_at(vector, second))
            put_quad(product, first, add_scaled(quad_at(product, first), stiffness[k], slope))
            put_quad(product, second, add_scaled(quad_at(product, second), -stiffness[k], slope))
        curvature, previous = 1e-30, size
        for i in range(count):
            for c in range(3):
                curvature += direction[i, c] * product[i, c]
        length, size = previous / curvature if step else 1.0, 0.0
        for i in range(count):
            put_quad(solution, i, add_scaled(quad_at(solution, i), length, quad_at(direction, i)))
            put_quad(residual, i, add_scaled(quad_at(residual, i), -length, quad_at(product, i)))
            size += (residual[i, 0] ** 2 + residual[i, 1] ** 2 + residual[i, 2] ** 2) / diagonal[i]
        for i in range(count):
            kept = add_scaled(no_quad(), size / (previous + 1e-30), quad_at(direction, i))
            put_quad(direction, i, add_scaled(kept, 1 / diagonal[i], quad_at(residual, i)))
