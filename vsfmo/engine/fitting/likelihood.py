"""The likelihood of a streak's shape and colour given a crop, and its maximization by Levenberg-Marquardt.

A pixel errs by the noise, and by the matte times the ball's pattern, which a flat colour leaves out. Errors follow
Student's t. With a pattern the outline is what gets fitted: no change outside it, and any change inside.

SciPy's `least_squares` takes 35 times as long on one streak, with the same matte and a simpler loss.
"""

import numpy as np

from ..compiler.jit import inner
from ..formation.matte import fill_matte
from ..maths.arrays import Doubles, Singles
from ..maths.numerics import invert
from .shape import SMOOTH

GEOMETRY, UNKNOWNS = 10, 13  # centre, half, bend, radius, softness, knot and shade; then three of colour
FIXED = 1e-3  # a slack that holds an unknown where it is
NOISE_FLOOR = 0.004  # of the signal range: one 8-bit level

_CORRELATION = 6.0  # pixels that err together in compressed video
_OUTLINE_TAILS = 6.0  # an outline must not pass the faint rim of a ball off as outliers
_TAILS, _CHANNELS = 4.0, 2.0  # degrees of freedom, and how many of the three channels vary independently


@inner
def _shape_matte(xs: Singles, ys: Singles, shape: Doubles, pieces: int, out: Singles) -> None:
    path, times, knot = np.empty(pieces + 1, np.complex128), np.empty(pieces + 1), shape[8]
    for k in range(pieces + 1):
        s = knot if knot != SMOOTH and k == 1 else 2 * k / pieces - 1
        bow = s * s - 1 / 3 if knot == SMOOTH else abs(s - knot) - (1 + knot * knot) / 2
        path[k] = complex(shape[0] + shape[2] * s + shape[4] * bow, shape[1] + shape[3] * s + shape[5] * bow)
        times[k] = s
    fill_matte(xs, ys, path, times, shape[6], shape[7], out)
    if shape[9] != 0:
        # Light from one side makes the contrast fall evenly across the streak, which is folded into the matte.
        f32, size = np.float32, np.hypot(shape[2], shape[3]) + 1e-6
        cos, sin, x, y = f32(shape[2] / size), f32(shape[3] / size), f32(shape[0]), f32(shape[1])
        bow, shade, scale = f32(shape[5] * cos - shape[4] * sin), f32(shape[9] / shape[6]), f32(1 / size)
        for i in range(len(out)):
            s = min(abs((xs[i] - x) * cos + (ys[i] - y) * sin) * scale, f32(1))
            across = (ys[i] - y) * cos - (xs[i] - x) * sin - bow * (s * s - f32(1 / 3))
            out[i] *= max(f32(1) + shade * across, f32(0.02))


@inner
def _errors(
    image: Singles, background: Singles, weight: Singles, alpha: Singles, unknowns: Doubles, out: Singles
) -> None:
    """Weighted squared residual of each pixel."""
    y, u, v = np.float32(unknowns[-3]), np.float32(unknowns[-2]), np.float32(unknowns[-1])
    for i in range(len(out)):
        a = image[0, i] - background[0, i] - alpha[i] * (y - background[0, i])
        b = image[1, i] - background[1, i] - alpha[i] * (u - background[1, i])
        c = image[2, i] - background[2, i] - alpha[i] * (v - background[2, i])
        out[i] = weight[i] * weight[i] * (a * a + b * b + c * c)


@inner
def _dot(first: Singles, second: Singles, third: Singles) -> float:
    total = np.float32(0)
    for i in range(len(first)):
        total += first[i] * second[i] * third[i]
    return float(total)


@inner
def _deviance(errors: Singles, alpha: Singles, weight: Singles, noise: float, pattern: float) -> float:
    """Twice the negative log likelihood. Sixteen pixels share one logarithm, which is the costly part."""
    total, tails = 0.0, _OUTLINE_TAILS if pattern else _TAILS
    for start in range(0, len(errors), 16):
        misses = widths = 1.0
        for i in range(start, min(start + 16, len(errors))):
            width = 1 + pattern / noise * (weight[i] * alpha[i]) ** 2
            misses, widths = misses * (1 + _CHANNELS / tails * errors[i] / (noise * width)), widths * width
        total += (tails + _CHANNELS) * np.log(misses) + _CHANNELS * np.log(widths)
    return total


@inner
def _variances(errors: Singles, alpha: Singles, weight: Singles) -> tuple[float, float, float]:
    """The noise over the whole crop, the noise beside the streak, and the pattern's variance."""
    whole = beside = outside = inside = norm = 0.0
    for i in range(len(errors)):
        whole += np.sqrt(errors[i])
        beside, outside = beside + (alpha[i] == 0) * np.sqrt(np.sqrt(errors[i])), outside + (alpha[i] == 0)
        inside, norm = inside + errors[i] * alpha[i] ** 2, norm + (weight[i] * alpha[i] ** 2) ** 2
    whole, beside = max(whole / len(errors), NOISE_FLOOR), max((beside / max(outside, 1.0)) ** 2, 1.5 * NOISE_FLOOR)
    return whole**2, beside**2, inside / (norm + 1e-12)


@inner
def _normal_equations(
    slopes: Singles,
    work: Singles,
    image: Singles,
    background: Singles,
    weight: Singles,
    unknowns: Doubles,
    noise: float,
    pattern: float,
) -> tuple[Doubles, Doubles]:
    """Fisher's information and the score. A change of shape moves a pixel along its contrast and widens its spread."""
    alpha, errors, count = work[0], work[1], len(weight)
    rows, matrix, pull = np.zeros((10, count), np.float32), np.zeros((UNKNOWNS, UNKNOWNS)), np.zeros(UNKNOWNS)
    trust, squared, product, ones = rows[6], rows[7], rows[8], rows[9]
    base, extra, channels, tails = (
        np.float32(noise),
        np.float32(pattern),
        np.float32(_CHANNELS),
        np.float32(_OUTLINE_TAILS if pattern else _TAILS),
    )
    for i in range(count):
        spread = extra * weight[i] * weight[i] * alpha[i]
        variance = base + spread * alpha[i]
        belief = (tails + channels) / (tails + channels * errors[i] / variance)
        trust[i], ones[i] = weight[i] * weight[i] * belief * channels / variance, 1
        product[i] = (belief * errors[i] / variance - np.float32(1)) * channels * spread / variance
        squared[i] = channels * (spread / variance) * (spread / variance)
    for c in range(3):
        color, contrast, residual = np.float32(unknowns[GEOMETRY + c]), rows[c], rows[3 + c]
        for i in range(count):
            step = color - background[c, i]
            contrast[i], residual[i] = trust[i] * step, trust[i] * (image[c, i] - background[c, i] - alpha[i] * step)
            squared[i] += contrast[i] * step
            product[i] += residual[i] * step
    for j in range(GEOMETRY):
        pull[j] = _dot(slopes[j], product, ones)
        for k in range(j + 1):
            matrix[j, k] = matrix[k, j] = _dot(slopes[j], slopes[k], squared)
        for c in range(3):
            matrix[j, GEOMETRY + c] = matrix[GEOMETRY + c, j] = _dot(slopes[j], alpha, rows[c])
    for c in range(3):
        pull[GEOMETRY + c] = _dot(alpha, rows[3 + c], ones)
        matrix[GEOMETRY + c, GEOMETRY + c] = _dot(alpha, alpha, trust) + 1e-9
    return matrix, pull


@inner
def maximize(
    xs: Singles,
    ys: Singles,
    image: Singles,
    background: Singles,
    weight: Singles,
    unknowns: Doubles,
    slack: Doubles,
    sharpest: float,
    patterned: bool,
) -> tuple[float, float, float, float, float]:
    """Improve `unknowns` in place, each held to its start within `slack`.

    Returns quality, strength, the error of the ends, the deviance, and the pattern's deviation in linear light.
    """
    count, corner = len(xs), unknowns[8] != SMOOTH
    pieces = 2 if corner or np.hypot(unknowns[2], unknowns[3]) < 12 else 6 if slack[4] > 2.5 else 3
    work, slopes = np.zeros((4, count), np.float32), np.zeros((GEOMETRY, count), np.float32)
    alpha, errors, moved, other = work[0], work[1], work[2], work[3]
    start, trial = unknowns.copy(), unknowns.copy()
    _shape_matte(xs, ys, unknowns, pieces, alpha)
    for c in range(3):
        for i in range(count):
            moved[i], other[i] = image[c, i] - (1 - alpha[i]) * background[c, i], weight[i] * weight[i]
        unknowns[GEOMETRY + c] = _dot(alpha, moved, other) / (_dot(alpha, alpha, other) + 1e-9)
    _errors(image, background, weight, alpha, unknowns, errors)
    damping, spread = 1e-3, 0.0
    for _ in range(12):
        whole, beside, pattern = _variances(errors, alpha, weight)
        noise, pattern = (beside, pattern) if patterned else (2 * whole, 0.0)
        for j in range(GEOMETRY):
            if slack[j] <= FIXED:
                continue
            nudge = 0.01 if j >= 8 else 0.05 * unknowns[7]
            unknowns[j] += nudge
            _shape_matte(xs, ys, unknowns, pieces, moved)
            unknowns[j] -= nudge
            for i in range(count):
                slopes[j, i] = (moved[i] - alpha[i]) * np.float32(1 / nudge)
        matrix, pull = _normal_equations(slopes, work, image, background, weight, unknowns, noise, pattern)
        gain = _deviance(errors, alpha, weight, noise, pattern)
        for j in range(GEOMETRY):
            pull[j] -= _CORRELATION * (unknowns[j] - start[j]) / slack[j] ** 2
            matrix[j, j] += _CORRELATION / slack[j] ** 2
        for j in range(UNKNOWNS):
            matrix[j, j] *= 1 + damping
        invert(matrix)
        spread, largest = _CORRELATION * (matrix[2, 2] + matrix[3, 3]), 0.0
        for j in range(UNKNOWNS):
            trial[j] = unknowns[j]
            for k in range(UNKNOWNS):
                trial[j] += matrix[j, k] * pull[k]
            largest = max(largest, abs(trial[j] - unknowns[j]) * (j < 7))
        trial[6], trial[7] = max(trial[6], 0.9), min(max(trial[7], sharpest, 0.55), 1.5 + 0.3 * trial[6])
        trial[8] = min(max(trial[8], -0.95), 0.95) if corner else SMOOTH
        _shape_matte(xs, ys, trial, pieces, moved)
        _errors(image, background, weight, moved, trial, other)
        gain -= _deviance(other, moved, weight, noise, pattern)
        for j in range(GEOMETRY):
            gain += _CORRELATION * ((unknowns[j] - start[j]) ** 2 - (trial[j] - start[j]) ** 2) / slack[j] ** 2
        if gain > 0:
            damping /= 5
            for j in range(UNKNOWNS):
                unknowns[j] = trial[j]
            for i in range(count):
                alpha[i], errors[i] = moved[i], other[i]
        else:
            damping = max(damping * 20, 0.05)
        if largest < 0.04 * unknowns[7] or 0 < gain < 0.5 * _CORRELATION:
            break
    quality, strength = _judge(image, background, weight, alpha, errors, patterned)
    pattern = _variances(errors, alpha, weight)[2]
    deviance = _deviance(errors, alpha, weight, 9 * NOISE_FLOOR**2, pattern * patterned)
    return quality, strength, np.sqrt(spread), deviance, np.sqrt(pattern)


@inner
def _judge(
    image: Singles, background: Singles, weight: Singles, alpha: Singles, errors: Singles, patterned: bool
) -> tuple[float, float]:
    change = left = under = beside = outside = 0.0
    for i in range(len(alpha)):
        if alpha[i] > 0:
            under, left = under + 1, left + errors[i]
            for c in range(3):
                change += (weight[i] * (image[c, i] - background[c, i])) ** 2
        else:
            outside, beside = outside + 1, beside + errors[i]
    # A pattern accounts for much of what its mean colour does not.
    noise, left = max(beside / max(outside, 1.0), NOISE_FLOOR**2), left * (0.4 if patterned else 1.0)
    explained = max(change - left, 0.0)
    # A ball moves alone. Change beside the streak, beyond plain noise, counts against it.
    unexplained = max(left + beside - (under + outside) * min(noise, 9 * NOISE_FLOOR**2), 0.0)
    return explained / (explained + unexplained + 1e-12), np.sqrt(explained / (_CORRELATION * noise))
