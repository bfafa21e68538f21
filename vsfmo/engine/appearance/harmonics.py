"""A turning sphere's streaks as a linear model: its pattern is a sum of spherical harmonics.

A few dozen unknowns can be solved for exactly, so a trial spin costs microseconds, and its evidence is known: how well
it explains the pixels, less the freedom that it needs for that. The residual alone would favour fast spins.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ..model.jit import Array, frozen, inner, kernel
from ..model.objects import Sweep

_TYPICAL_DEGREE = 3.0  # above it a pattern's harmonics get weaker
_MEAN_SPREAD = 3.0  # of the mean colour, where the pattern as a whole has 1


class Rays(NamedTuple):
    """For each sample, a few instants at which the ball covers it, and the point of the ball that is seen then."""

    times: Array  # (instants, n)
    normals: Array  # (instants, 3, n), in the picture's axes


@cache
def spreads(degree: int) -> Array:
    """The standard deviation that each harmonic is expected to have, in the order of `design`."""
    degrees = np.array([k for m in range(degree + 1) for k in range(m, degree + 1) for _ in range(1 + (m > 0))])
    variance = (1 + (degrees / _TYPICAL_DEGREE) ** 2) ** -1.7 / (1.5 * _TYPICAL_DEGREE**2)
    return frozen(np.where(degrees, np.sqrt(variance), _MEAN_SPREAD).astype(np.float32))


def trace(points: Sequence[Array], sweeps: Sequence[Sweep], instants: int) -> Rays:
    """For the samples of several frames, one after the other."""
    parts = []
    for own, sweep in zip(points, sweeps):
        count = 8 + 4 * min(int(np.abs(np.diff(sweep.path)).sum() / sweep.radius * 2), 30)
        times = np.linspace(sweep.times[0], sweep.times[-1], count + 1)
        parts.append(_trace(own, times, np.interp(times, sweep.times, sweep.path), float(sweep.radius), instants))
    return Rays(*(np.concatenate(column, axis=-1) for column in zip(*parts)))


@kernel
def _trace(points: Array, times: Array, centres: Array, radius: float, instants: int) -> tuple[Array, Array]:
    when, normals = np.empty((instants, len(points)), np.float32), np.empty((instants, 3, len(points)), np.float32)
    covered = np.zeros(len(times))
    for i in range(len(points)):
        for k in range(1, len(times)):
            apart = points[i] - (centres[k] + centres[k - 1]) * 0.5
            outside = (apart.real**2 + apart.imag**2) / radius**2
            covered[k] = covered[k - 1] + min(max(3 - 2.5 * outside, 0.0), 1.0) + 1e-3 / (1 + outside**4)
        k = 1
        for instant in range(instants):
            wanted = covered[-1] * (instant + 0.5) / instants
            while covered[k] < wanted:
                k += 1
            share = (wanted - covered[k - 1]) / (covered[k] - covered[k - 1])
            seen = (points[i] - centres[k - 1] - (centres[k] - centres[k - 1]) * share) * (1 / radius)
            square = seen.real**2 + seen.imag**2
            seen *= 1 / np.sqrt(max(square, 1.0))
            when[instant, i] = times[k - 1] + (times[k] - times[k - 1]) * share
            normals[instant, 0, i], normals[instant, 1, i] = seen.real, seen.imag
            normals[instant, 2, i] = -np.sqrt(max(1 - square, 0.0))
    return when, normals


@inner
def _turned_back(times: Array, normals: Array, spin: Array, out: Array) -> None:
    """Where the points were at time 0, by Rodrigues' formula. The series are good for half angles up to 4 radians."""
    f32, rate = np.float32, np.sqrt(spin[0] ** 2 + spin[1] ** 2 + spin[2] ** 2) + 1e-9
    ax, ay, az, quarter = f32(spin[0] / rate), f32(spin[1] / rate), f32(spin[2] / rate), f32(-rate / 4)
    xs, ys, zs, out_x, out_y, out_z = normals[0], normals[1], normals[2], out[0], out[1], out[2]
    for i in range(len(times)):
        angle = quarter * times[i]
        square = angle * angle
        sin = angle * (f32(1) - square * (f32(1 / 6) - square * (f32(1 / 120) - square * f32(1 / 5300))))
        cos = f32(1) - square * (f32(1 / 2) - square * (f32(1 / 24) - square * f32(1 / 765)))
        sin, cos = f32(2) * sin * cos, cos * cos - sin * sin
        sin, cos = f32(2) * sin * cos, cos * cos - sin * sin
        x, y, z = xs[i], ys[i], zs[i]
        axial = (ax * x + ay * y + az * z) * (f32(1) - cos)
        out_x[i] = x * cos + (ay * z - az * y) * sin + ax * axial
        out_y[i] = y * cos + (az * x - ax * z) * sin + ay * axial
        out_z[i] = z * cos + (ax * y - ay * x) * sin + az * axial


@kernel
def design(rays: Rays, weights: Array, spin: Array, scales: Array, out: Array) -> None:
    """Fill the first rows of `out` with the streaks of each harmonic. `weights` is (instants, n)."""
    f32, count = np.float32, out.shape[1]
    degree = round(np.sqrt(len(scales))) - 1
    turned, work = np.empty((3, count), np.float32), np.empty((4, count), np.float32)
    x, y, z, real, imag, now, before = turned[0], turned[1], turned[2], work[0], work[1], work[2], work[3]
    out[: len(scales)] = 0
    for instant in range(len(weights)):
        _turned_back(rays.times[instant], rays.normals[instant], spin, turned)
        for i in range(count):
            real[i], imag[i] = weights[instant, i], 0
        row = 0
        for m in range(degree + 1):
            if m:
                norm = f32(np.sqrt((2 * m + 1) / (2 * m) * (2 if m == 1 else 1)))
                for i in range(count):
                    real[i], imag[i] = (
                        norm * (real[i] * x[i] - imag[i] * y[i]),
                        norm * (real[i] * y[i] + imag[i] * x[i]),
                    )
            for k in range(m, degree + 1):
                if k == m:
                    for i in range(count):
                        now[i], before[i] = 1, 0
                else:
                    a = f32(np.sqrt((4 * k * k - 1) / (k * k - m * m)))
                    b = f32(np.sqrt(((k - 1) ** 2 - m * m) / abs(4 * (k - 1) ** 2 - 1)))
                    for i in range(count):
                        now[i], before[i] = a * (z[i] * now[i] - b * before[i]), now[i]
                for part in range(1 + (m > 0)):
                    target, wave, scale = out[row], work[part], scales[row]
                    for i in range(count):
                        target[i] += scale * now[i] * wave[i]
                    row += 1


@inner
def _dot(first: Array, second: Array) -> float:
    total = np.float32(0)
    for i in range(len(first)):
        total += first[i] * second[i]
    return float(total)


@kernel
def products(first: Array, second: Array) -> Array:
    """`first @ second.T`, without the threads that BLAS wakes."""
    out = np.empty((len(first), len(second)))
    for row in range(len(first)):
        for column in range(len(second)):
            out[row, column] = _dot(first[row], second[column])
    return out


@kernel
def costs(rays: Rays, weights: Array, spins: Array, scales: Array, rows: Array, ridge: float) -> Array:
    """The negative log evidence of each spin.

    `rows` has room for the harmonics, then anything else that may explain the data, and last their three channels.
    """
    size, out = len(rows) - 3, np.empty(len(spins))
    lower = np.empty((len(rows), size))
    for trial in range(len(spins)):
        design(rays, weights, spins[trial], scales, rows)
        freedom = left = 0.0
        # Cholesky's factor of the normal equations. Carried on over the data's rows, it gives what they explain.
        for row in range(len(rows)):
            rest = _dot(rows[row], rows[row])
            for column in range(min(row, size)):
                value = _dot(rows[row], rows[column])
                for k in range(column):
                    value -= lower[row, k] * lower[column, k]
                lower[row, column] = value / lower[column, column]
                rest -= lower[row, column] ** 2
            if row < size:
                lower[row, row] = np.sqrt(max(rest, 0.0) + ridge)
                freedom += np.log(lower[row, row])
            else:
                left += rest
        out[trial] = rows.shape[1] / 2 * np.log(max(left, 1e-12)) + freedom
    return out
