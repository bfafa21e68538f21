"""Adjusting a spin together with the ball's place, size and lighting.

A pattern pulls the fitted centre towards its brightest panel, and that error turns with the ball, so it reads as
a different spin. Gauss-Newton on all of them, with the pattern projected out (variable projection), separates them.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner
from ..formation.matte import matte
from ..maths.arrays import Doubles, Integers, Record, RecordTable, Singles
from ..maths.numerics import invert, put_triple, total, triple
from ..objects.fast_object import Sweep
from ..objects.flight import Vector
from ..pixels.samples import Light
from .harmonics import Rays, blank_rays, chart_basis, design, fill_rays, spreads, streaks
from .matrices import combined, products, scaled
from .sighting import Sighting

# A row of unknowns for each frame. It begins with the spin, and up to _SHARED only the first row counts.
# Lengths are in radii.
_LIGHT, _GROWTH, _SHIFT, _STRETCH, _GAIN = 3, 5, 6, 8, 9
_SHARED = 6
_SLACK = (0.4, 0.4, 0.4, 0.3, 0.3, 0.08, 0.2, 0.2, 0.08, 0.08)  # how far each may be off
_NUDGE = 0.02
_DEGREE, _INSTANTS, _ROUNDS = 8, 6, 7
_ROUNDS_AT_REST = 4
_UNEXPLAINED = 0.25  # of the pattern's contrast: what the finer harmonics and the noise leave
_CORRELATION = 5.0  # samples that err together

AT_REST = (0.0, 0.0, 0.0)
TURN = np.dtype([("spin", float, 3), ("shift", complex), ("light", complex), ("growth", float), ("found", np.int64)])
type TurnRecord = Record
type TurnTable = RecordTable


class Adjusted(NamedTuple):
    """But for the last, the fields of a TURN."""

    spin: Vector  # the rotation vector in radians a step
    shift: complex  # from where the ball was detected to the centre that it turns about
    light: complex  # how its brightness rises to the right and downwards, in shares for each radius
    growth: float  # the logarithm of its true radius over the detected one
    misfit: float  # the mean square of what is left, with each sample's share limited


class _Samples(NamedTuple):
    """Of all frames, one after the other."""

    frames: Integers  # of each sample
    change: Singles  # (3, n) the image less the background
    background: Singles
    weight: Singles
    color: Light


class _Geometry(NamedTuple):
    rays: Rays
    alpha: Singles


@inner
def adjust(seen: list[Sighting], spin: Vector, turning: bool) -> Adjusted:
    """The best ball near this spin; or, unless it is `turning`, with exactly this one."""
    samples, scales, unknowns = _samples_of(seen), spreads(_DEGREE), np.zeros((len(seen), len(_SLACK)))
    basis, columns, trust = chart_basis(scales), _columns(len(seen), 0 if turning else _LIGHT), samples.weight.copy()
    rows, offsets, squares = (
        np.empty((len(scales), len(trust)), np.float32),
        np.zeros(len(columns)),
        np.empty(len(trust)),
    )
    put_triple(unknowns[0], spin)
    for rounds_left in range((_ROUNDS if turning else _ROUNDS_AT_REST) - 1, -1, -1):
        geometry = _geometry(seen, unknowns, len(trust))
        weights, left = _lit(samples, unknowns, geometry)
        design(geometry.rays, weights, triple(unknowns[0]), scales, rows)
        weighted = scaled(rows, trust)
        inverse = _inverse(weighted, geometry.alpha, trust)
        pattern = products(products(scaled(left, trust), weighted), inverse)
        _subtract(left, combined(pattern, rows))
        for i in range(len(trust)):
            squares[i] = (left[0, i] ** 2 + left[1, i] ** 2 + left[2, i] ** 2) * samples.weight[i] ** 2
        if not rounds_left:
            break
        slopes = _jacobian(seen, samples, unknowns, geometry, combined(pattern, basis), columns, trust)
        if _step(slopes, weighted, inverse, scaled(left, trust), columns, offsets, unknowns) < 0.03:
            break
        usual = 6 * total(squares) / len(squares) + 1e-12
        for i in range(len(trust)):
            trust[i] = samples.weight[i] / np.sqrt(1 + squares[i] / usual)
    own, misfit = unknowns[0], 0.0
    for square in squares:
        misfit += min(square, 0.25**2) / len(squares)
    shift = seen[0].sweep.radius * complex(own[_SHIFT], own[_SHIFT + 1])
    return Adjusted(triple(own), shift, complex(own[_LIGHT], own[_LIGHT + 1]), own[_GROWTH], misfit)


@inner
def _samples_of(seen: list[Sighting]) -> _Samples:
    count = at = 0
    for one in seen:
        count += len(one.alpha)
    frames, weight, values = np.empty(count, np.int64), np.empty(count, np.float32), np.empty((2, 3, count), np.float32)
    for frame in range(len(seen)):
        crop = seen[frame].crop
        for i in range(len(crop.weight)):
            for c in range(3):
                values[0, c, at], values[1, c, at] = crop.image[c, i] - crop.background[c, i], crop.background[c, i]
            frames[at], weight[at], at = frame, crop.weight[i], at + 1
    return _Samples(frames, values[0], values[1], weight, seen[0].color)


@inner
def _columns(frames: int, first: int) -> Integers:
    """Of the problem: for each an unknown from `first` on, and its frame, or -1 if it is in all."""
    columns, count = np.empty((len(_SLACK) * frames, 2), np.int64), 0
    for k in range(first, len(_SLACK)):
        for frame in range(-1, 0) if k < _SHARED else range(frames):
            columns[count, 0], columns[count, 1], count = k, frame, count + 1
    return columns[:count]


@inner
def _geometry(seen: list[Sighting], unknowns: Doubles, count: int) -> _Geometry:
    rays, alpha, at = blank_rays(_INSTANTS, count), np.empty(count, np.float32), 0
    for frame in range(len(seen)):
        (path, times, radius, softness), own, points = seen[frame].sweep, unknowns[frame], seen[frame].crop.points
        moved, middle = path.copy(), 0j
        for point in path:
            middle += point * (1 / len(path))
        for k in range(len(path)):
            moved[k] += own[_STRETCH] * (path[k] - middle) + radius * complex(own[_SHIFT], own[_SHIFT + 1])
        sweep = Sweep(moved, times, radius * np.exp(unknowns[0, _GROWTH]), softness)
        fill_rays(points, sweep, rays, at)
        for cover in matte(points, sweep):
            alpha[at], at = cover, at + 1
    return _Geometry(rays, alpha)


@inner
def _lit(samples: _Samples, unknowns: Doubles, geometry: _Geometry) -> tuple[Singles, Singles]:
    """The weight of each ray, and what the pattern has to explain."""
    (rays, alpha), across, down = geometry, unknowns[0, _LIGHT], unknowns[0, _LIGHT + 1]
    frames, change, background, _, color = samples
    weights, data = np.empty(rays.times.shape, np.float32), np.empty(change.shape, np.float32)
    for i in range(len(alpha)):
        summed, share = 0.0, alpha[i] * (1 + unknowns[frames[i], _GAIN]) / _INSTANTS
        for k in range(_INSTANTS):
            weights[k, i] = (1 + across * rays.normals[k, 0, i] + down * rays.normals[k, 1, i]) * share
            summed += weights[k, i]
        for c in range(3):
            data[c, i] = change[c, i] + alpha[i] * background[c, i] - color[c] * summed
    return weights, data


@inner
def _subtract(data: Singles, explained: Singles) -> None:
    for c in range(3):
        for i in range(data.shape[1]):
            data[c, i] -= explained[c, i]


@inner
def _left(samples: _Samples, unknowns: Doubles, geometry: _Geometry, chart: Singles) -> Singles:
    """What a known pattern leaves."""
    weights, data = _lit(samples, unknowns, geometry)
    _subtract(data, streaks(geometry.rays, weights, triple(unknowns[0]), chart))
    return data


@inner
def _inverse(weighted: Singles, alpha: Singles, trust: Singles) -> Doubles:
    """Of the pattern's normal equations."""
    matrix, power = products(weighted, weighted), 0.0
    for i in range(len(alpha)):
        power += (trust[i] * alpha[i]) ** 2
    for k in range(len(matrix)):
        matrix[k, k] += _UNEXPLAINED**2 / 4 * _CORRELATION * power / len(alpha)
    invert(matrix)
    return matrix


@inner
def _jacobian(
    seen: list[Sighting],
    samples: _Samples,
    unknowns: Doubles,
    geometry: _Geometry,
    chart: Singles,
    columns: Integers,
    trust: Singles,
) -> Singles:
    """(columns, 3 n). An unknown is nudged in all frames at once, since they share no sample."""
    count, frames = len(trust), samples.frames
    slopes = np.zeros((len(columns), 3 * count), np.float32)
    charted = other = _left(samples, unknowns, geometry, chart)
    for column in range(len(columns)):
        k, frame = columns[column, 0], columns[column, 1]
        if frame <= 0:
            nudged = unknowns.copy()
            for own in nudged:
                own[k] += _NUDGE
            moves_rays = _GROWTH <= k <= _STRETCH
            other = _left(samples, nudged, _geometry(seen, nudged, count) if moves_rays else geometry, chart)
        for c in range(3):
            for i in range(count):
                if frame < 0 or frames[i] == frame:
                    slopes[column, c * count + i] = (charted[c, i] - other[c, i]) * trust[i] / _NUDGE
    return slopes


@inner
def _step(
    slopes: Singles,
    weighted: Singles,
    inverse: Doubles,
    left: Singles,
    columns: Integers,
    offsets: Doubles,
    unknowns: Doubles,
) -> float:
    """Move the unknowns, and their `offsets` from the start, by at most their slack. Returns the largest share."""
    count, flat = len(columns), left.reshape(1, left.size)
    shared = products(slopes.reshape(3 * count, left.shape[1]), weighted)
    absorbed = products(products(shared, inverse).reshape(count, -1), shared.reshape(count, -1))
    matrix, pull = products(slopes, slopes), products(flat, slopes)
    noise = _CORRELATION * products(flat, flat)[0, 0] / left.shape[1]
    for j in range(count):
        prior = noise / _SLACK[columns[j, 0]] ** 2
        matrix[j, j], pull[0, j] = matrix[j, j] + prior, pull[0, j] - prior * offsets[j]
        for k in range(count):
            matrix[j, k] -= absorbed[j, k]
    invert(matrix)
    step, most = products(pull, matrix)[0], 0.0
    for j in range(count):
        most = max(most, abs(step[j]) / _SLACK[columns[j, 0]])
    for j in range(count):
        offsets[j] += step[j] / max(most, 1.0)
        unknowns[max(columns[j, 1], 0), columns[j, 0]] += step[j] / max(most, 1.0)
    return min(most, 1.0)
