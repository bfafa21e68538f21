"""Fitting the formation model of a flat-coloured ball to a crop: sub-pixel path, radius and colour."""

from typing import Any, NamedTuple

import numpy as np

from .crop import FROM_OPPONENT, Crop
from .formation import coordinates, fill_matte
from .objects import Sweep
from .jit import Array, kernel

SMOOTH = 2.0  # a knot outside the exposure: the path has no corner

_GEOMETRY, _UNKNOWNS = 9, 12  # centre, half, bend, radius, softness and knot; then three of colour
_ITERATIONS = 12
_NOISE_FLOOR = 0.004  # of the signal range: one 8-bit level
_CORRELATION = 6.0  # pixels that err together in compressed video


class Shape(NamedTuple):
    """A streak. With s from -1 to 1 over the exposure, its path is centre + half * s + bend * f(s).

    f is a parabola, or a V with its corner at s = knot. Its mean is 0, so `centre` is the streak's centre of mass.
    """

    centre: complex
    half: complex
    bend: complex
    radius: float
    softness: float = 1.0
    knot: float = SMOOTH

    def at(self, s: Any) -> Any:
        bow = s * s - 1 / 3 if self.knot == SMOOTH else abs(s - self.knot) - (1 + self.knot**2) / 2
        return self.centre + self.half * s + self.bend * bow

    def sweep(self, margin: float = 0.0) -> Sweep:
        s = np.array([-1.0, 0.0 if self.knot == SMOOTH else self.knot, 1.0])
        return Sweep(self.at(s), s, self.radius + margin, self.softness)

    @property
    def length(self) -> float:
        if self.knot == SMOOTH:
            return abs(self.half + self.bend) + abs(self.half - self.bend)
        return abs(self.half - self.bend) * (1 + self.knot) + abs(self.half + self.bend) * (1 - self.knot)


class Fit(NamedTuple):
    shape: Shape
    light: Array  # the ball's colour in linear RGB
    quality: float  # share of the change under the streak that the model explains, noise aside
    strength: float  # the streak's signal over the noise
    end_error: float  # expected error of each end along the path, in pixels
    loss: float  # comparable between fits to one crop


def fit_streak(crop: Crop, start: Shape, *, radius_slack: float = 0.6) -> Fit:
    """Minimize equation (6) over everything, with a robust norm. Weak priors hold what the pixels do not show."""
    size, corner = abs(start.half) + start.radius, start.knot != SMOOTH
    unknowns = np.zeros(_UNKNOWNS)
    unknowns[:6] = np.array(start[:3], np.complex128).view(np.float64)
    unknowns[6:_GEOMETRY] = start.radius, max(start.softness, 0.5 * crop.step), start.knot
    bend = 0.15 * size if corner else 0.03 * abs(start.half) + 0.5 * abs(start.bend) + 0.05
    slack = [size, size, 0.4 * size, 0.4 * size, bend, bend, radius_slack * start.radius, 0.1 + 0.03 * start.radius, 0.2]
    xs, ys = coordinates(crop.points)
    quality, strength, end_error, loss = _levenberg_marquardt(
        xs, ys, crop.image, crop.background, crop.weight, unknowns, np.array(slack), 0.45 * crop.step
    )
    x, y, half_x, half_y, bend_x, bend_y, radius, softness, knot = unknowns[:_GEOMETRY].tolist()
    shape = Shape(complex(x, y), complex(half_x, half_y), complex(bend_x, bend_y), radius, softness, knot)
    return Fit(shape, FROM_OPPONENT @ unknowns[_GEOMETRY:], quality, strength, end_error, loss)


@kernel
def _shape_matte(xs: Array, ys: Array, shape: Array, pieces: int, out: Array) -> None:
    path, times, knot = np.empty(pieces + 1, np.complex128), np.empty(pieces + 1), shape[8]
    for k in range(pieces + 1):
        s = knot if knot != SMOOTH and k == 1 else 2 * k / pieces - 1
        bow = s * s - 1 / 3 if knot == SMOOTH else abs(s - knot) - (1 + knot * knot) / 2
        path[k] = complex(shape[0] + shape[2] * s + shape[4] * bow, shape[1] + shape[3] * s + shape[5] * bow)
        times[k] = s
    fill_matte(xs, ys, path, times, shape[6], shape[7], out)


@kernel
def _errors(image: Array, background: Array, weight: Array, alpha: Array, unknowns: Array, out: Array) -> None:
    """Weighted squared residual of each pixel."""
    y, u, v = np.float32(unknowns[9]), np.float32(unknowns[10]), np.float32(unknowns[11])
    for i in range(len(out)):
        a = image[0, i] - background[0, i] - alpha[i] * (y - background[0, i])
        b = image[1, i] - background[1, i] - alpha[i] * (u - background[1, i])
        c = image[2, i] - background[2, i] - alpha[i] * (v - background[2, i])
        out[i] = weight[i] * weight[i] * (a * a + b * b + c * c)


@kernel
def _dot(first: Array, second: Array, third: Array) -> float:
    total = np.float32(0)
    for i in range(len(first)):
        total += first[i] * second[i] * third[i]
    return float(total)


@kernel
def _invert(matrix: Array) -> None:
    """Gauss-Jordan in place, for a positive definite matrix."""
    for pivot in range(len(matrix)):
        scale = 1 / max(matrix[pivot, pivot], 1e-12)
        matrix[pivot, pivot] = 1.0
        for column in range(len(matrix)):
            matrix[pivot, column] *= scale
        for row in range(len(matrix)):
            if row != pivot:
                factor, matrix[row, pivot] = matrix[row, pivot], 0.0
                for column in range(len(matrix)):
                    matrix[row, column] -= factor * matrix[pivot, column]


@kernel
def _robust_loss(errors: Array, scale: float) -> float:
    total, inverse = np.float32(0), np.float32(1 / scale)
    for i in range(len(errors)):
        total += np.sqrt(np.float32(1) + errors[i] * inverse) - np.float32(1)
    return 2 * scale * total


@kernel
def _normal_equations(
    slopes: Array, alpha: Array, image: Array, background: Array, trust: Array, unknowns: Array, matrix: Array, pull: Array
) -> None:
    """J'WJ and J'Wr, where a change of shape moves a pixel along its contrast and a change of colour by its matte."""
    count = len(alpha)
    work = np.zeros((8, count), np.float32)
    contrast, residual, squared, product = work[:3], work[3:6], work[6], work[7]
    for c in range(3):
        color = np.float32(unknowns[_GEOMETRY + c])
        for i in range(count):
            contrast[c, i] = color - background[c, i]
            residual[c, i] = trust[i] * (image[c, i] - background[c, i] - alpha[i] * contrast[c, i])
            squared[i] += trust[i] * contrast[c, i] * contrast[c, i]
            product[i] += contrast[c, i] * residual[c, i]
            contrast[c, i] *= trust[i]
    ones = np.ones(count, np.float32)
    for j in range(_GEOMETRY):
        pull[j] = _dot(slopes[j], product, ones)
        for k in range(j + 1):
            matrix[j, k] = matrix[k, j] = _dot(slopes[j], slopes[k], squared)
        for c in range(3):
            matrix[j, _GEOMETRY + c] = matrix[_GEOMETRY + c, j] = _dot(slopes[j], alpha, contrast[c])
    for c in range(3):
        pull[_GEOMETRY + c] = _dot(alpha, residual[c], ones)
        matrix[_GEOMETRY + c, _GEOMETRY + c] = _dot(alpha, alpha, trust) + 1e-9


@kernel
def _levenberg_marquardt(
    xs: Array, ys: Array, image: Array, background: Array, weight: Array, unknowns: Array, slack: Array, sharpest: float
) -> tuple[float, float, float, float]:
    count, corner = len(xs), unknowns[8] != SMOOTH
    pieces = 2 if corner or np.hypot(unknowns[2], unknowns[3]) < 12 else 6 if slack[4] > 2.5 else 3
    work, slopes = np.zeros((4, count), np.float32), np.zeros((_GEOMETRY, count), np.float32)
    alpha, errors, trust, moved = work[0], work[1], work[2], work[3]
    start, trial, pull = unknowns.copy(), unknowns.copy(), np.zeros(_UNKNOWNS)
    _shape_matte(xs, ys, unknowns, pieces, alpha)
    for i in range(count):
        trust[i] = weight[i] * weight[i]
    for c in range(3):
        for i in range(count):
            moved[i] = image[c, i] - (1 - alpha[i]) * background[c, i]
        unknowns[_GEOMETRY + c] = _dot(alpha, moved, trust) / (_dot(alpha, alpha, trust) + 1e-9)
    _errors(image, background, weight, alpha, unknowns, errors)
    damping, noise, spread = 1e-3, 1.0, 0.0
    for _ in range(_ITERATIONS):
        noise = 0.0
        for i in range(count):
            noise += np.sqrt(errors[i])
        noise = max(noise / max(count, 1), _NOISE_FLOOR) ** 2
        scale, prior = 4 * noise, _CORRELATION * noise
        for i in range(count):
            trust[i] = weight[i] * weight[i] / np.sqrt(np.float32(1) + errors[i] / np.float32(scale))
        for j in range(_GEOMETRY if corner else _GEOMETRY - 1):
            nudge = 0.01 if j == 8 else 0.05 * unknowns[7]
            unknowns[j] += nudge
            _shape_matte(xs, ys, unknowns, pieces, moved)
            unknowns[j] -= nudge
            for i in range(count):
                slopes[j, i] = (moved[i] - alpha[i]) * np.float32(1 / nudge)
        matrix = np.zeros((_UNKNOWNS, _UNKNOWNS))
        _normal_equations(slopes, alpha, image, background, trust, unknowns, matrix, pull)
        loss = _robust_loss(errors, scale)
        for j in range(_GEOMETRY):
            loss += prior * ((unknowns[j] - start[j]) / slack[j]) ** 2
            pull[j] -= prior * (unknowns[j] - start[j]) / slack[j] ** 2
            matrix[j, j] += prior / slack[j] ** 2
        for j in range(_UNKNOWNS):
            matrix[j, j] *= 1 + damping
        _invert(matrix)
        spread, largest = prior * (matrix[2, 2] + matrix[3, 3]), 0.0
        for j in range(_UNKNOWNS):
            trial[j] = unknowns[j]
            for k in range(_UNKNOWNS):
                trial[j] += matrix[j, k] * pull[k]
            largest = max(largest, abs(trial[j] - unknowns[j]) * (j < 7))
        trial[6], trial[7] = max(trial[6], 0.9), min(max(trial[7], sharpest, 0.55), 1.5 + 0.3 * trial[6])
        trial[8] = min(max(trial[8], -0.95), 0.95) if corner else SMOOTH
        _shape_matte(xs, ys, trial, pieces, moved)
        _errors(image, background, weight, moved, trial, trust)
        loss -= _robust_loss(trust, scale)
        for j in range(_GEOMETRY):
            loss -= prior * ((trial[j] - start[j]) / slack[j]) ** 2
        if not loss > 0:
            damping = max(damping * 20, 0.05)
        else:
            damping /= 5
            for j in range(_UNKNOWNS):
                unknowns[j] = trial[j]
            for i in range(count):
                alpha[i], errors[i] = moved[i], trust[i]
        if largest < 0.04 * unknowns[7] or 0 < loss < 0.5 * prior:
            break
    quality, strength = _judge(image, background, weight, alpha, errors)
    return quality, strength, np.sqrt(spread), _robust_loss(errors, 16 * _NOISE_FLOOR**2)


@kernel
def _judge(image: Array, background: Array, weight: Array, alpha: Array, errors: Array) -> tuple[float, float]:
    change = left = under = beside = outside = 0.0
    for i in range(len(alpha)):
        if alpha[i] > 0:
            under, left = under + 1, left + errors[i]
            for c in range(3):
                change += (weight[i] * (image[c, i] - background[c, i])) ** 2
        else:
            outside, beside = outside + 1, beside + errors[i]
    noise = max(beside / max(outside, 1.0), _NOISE_FLOOR**2)
    explained = max(change - left, 0.0)
    # A ball moves alone. Change beside the streak, beyond plain noise, counts against it.
    unexplained = max(left + beside - (under + outside) * min(noise, 9 * _NOISE_FLOOR**2), 0.0)
    return explained / (explained + unexplained + 1e-12), np.sqrt(explained / (_CORRELATION * noise))
