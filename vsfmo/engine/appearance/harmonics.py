"""A turning sphere's streaks as a linear model: its pattern is a sum of spherical harmonics.

A few dozen unknowns can be solved for exactly, so a trial spin costs microseconds, and its evidence is known: how well
it explains the pixels, less the freedom that it needs for that. The residual alone would favour fast spins.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner
from ..formation.matte import coordinates
from ..maths.arrays import Points, Singles
from ..maths.numerics import interpolated, size
from ..objects.fast_object import Sweep
from ..objects.flight import Vector

_TYPICAL_DEGREE = 3.0  # above it a pattern's harmonics get weaker
_MEAN_SPREAD = 3.0  # of the mean colour, where the pattern as a whole has 1
_CHART = 64  # places on a side of the chart of a pattern


class Rays(NamedTuple):
    """For each sample, a few instants at which the ball covers it, and the point of the ball that is seen then."""

    times: Singles  # (instants, n)
    normals: Singles  # (instants, 3, n), in the picture's axes


@inner
def spreads(degree: int) -> Singles:
    """The standard deviation that each harmonic is expected to have, in the order of `design`."""
    out, row = np.empty((degree + 1) * (degree + 1), np.float32), 0
    for m in range(degree + 1):
        for k in range(m, degree + 1):
            variance = (1 + (k / _TYPICAL_DEGREE) ** 2) ** -1.7 / (1.5 * _TYPICAL_DEGREE**2)
            for _ in range(1 + (m > 0)):
                out[row], row = np.sqrt(variance) if k else _MEAN_SPREAD, row + 1
    return out


@inner
def blank_rays(instants: int, count: int) -> Rays:
    return Rays(np.zeros((instants, count), np.float32), np.empty((instants, 3, count), np.float32))


@inner
def fill_rays(points: Points, sweep: Sweep, rays: Rays, first: int) -> None:
    """From sample `first` on. The instants lie evenly, with the mean and the variance of the time under cover."""
    f32, count, instants = np.float32, len(points), len(rays.times)
    (xs, ys), (path, times, radius, _) = coordinates(points), sweep
    pieces = 8 + 4 * min(int(2 * size(path[-1] - path[0]) / radius), 30)
    centres = np.empty(pieces + 1, np.complex128)
    for k in range(pieces + 1):
        centres[k] = interpolated(times, path, times[0] + (times[-1] - times[0]) * k / pieces)
    sums, scale = np.zeros((3, count), np.float32), f32(1 / radius)
    total, mean, spread = sums[0], sums[1], sums[2]
    for k in range(pieces):
        middle, place = (centres[k] + centres[k + 1]) * 0.5, f32(k + 0.5 - pieces / 2)
        x, y = f32(middle.real), f32(middle.imag)
        for i in range(count):
            outside = ((xs[i] - x) * (xs[i] - x) + (ys[i] - y) * (ys[i] - y)) * scale * scale
            far = outside * outside * outside * outside
            cover = min(max(f32(3) - f32(2.5) * outside, f32(0)), f32(1)) + f32(1e-3) / (f32(1) + far * far)
            total[i] += cover
            mean[i] += cover * place
            spread[i] += cover * place * place
    for i in range(count):
        mean[i] /= total[i]
        spread[i] = np.sqrt(max(f32(12) * (spread[i] / total[i] - mean[i] * mean[i]), f32(0)) + f32(1))
    for instant in range(instants):
        share, when = f32((instant + 0.5) / instants - 0.5), rays.times[instant, first:]
        across, down, depth = (
            rays.normals[instant, 0, first:],
            rays.normals[instant, 1, first:],
            rays.normals[instant, 2, first:],
        )
        for i in range(count):
            place = min(max(mean[i] + share * spread[i] + f32(pieces / 2), f32(0)), f32(pieces - 1e-3))
            before, after, part = centres[int(place)], centres[int(place) + 1], place - f32(int(place))
            when[i] = times[0] + (times[-1] - times[0]) / pieces * place
            across[i] = xs[i] - before.real - (after.real - before.real) * part
            down[i] = ys[i] - before.imag - (after.imag - before.imag) * part
        for i in range(count):
            square = (across[i] * across[i] + down[i] * down[i]) * scale * scale
            shrink = scale / np.sqrt(max(square, f32(1)))
            across[i], down[i], depth[i] = across[i] * shrink, down[i] * shrink, -np.sqrt(max(f32(1) - square, f32(0)))


@inner
def _turned_back(times: Singles, normals: Singles, spin: Vector, out: Singles) -> None:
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


@inner
def design(rays: Rays, weights: Singles, spin: Vector, scales: Singles, out: Singles) -> None:
    """Fill the first rows of `out` with the streaks of each harmonic. `weights` is (instants, n)."""
    f32, count = np.float32, out.shape[1]
    degree = round(np.sqrt(len(scales))) - 1
    turned, work = np.empty((3, count), np.float32), np.empty((4, count), np.float32)
    x, y, z, real, imag, now, before = turned[0], turned[1], turned[2], work[0], work[1], work[2], work[3]
    flat = out.ravel()
    for i in range(len(scales) * count):
        flat[i] = 0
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
def chart_basis(scales: Singles) -> Singles:
    """Each harmonic at the places of a chart: the sphere as an octahedron that is folded out into a square."""
    rays, out = blank_rays(1, _CHART * _CHART), np.empty((len(scales), _CHART * _CHART), np.float32)
    for i in range(_CHART * _CHART):
        u, v = 2 * (i % _CHART) / (_CHART - 1) - 1, 2 * (i // _CHART) / (_CHART - 1) - 1
        z = 1 - abs(u) - abs(v)
        x, y = (np.copysign(1 - abs(v), u), np.copysign(1 - abs(u), v)) if z < 0 else (u, v)
        for axis, value in enumerate((x, y, z)):
            rays.normals[0, axis, i] = value / np.sqrt(x * x + y * y + z * z)
    design(rays, np.full(rays.times.shape, 1, np.float32), (0.0, 0.0, 0.0), scales, out)
    return out


@inner
def streaks(rays: Rays, weights: Singles, spin: Vector, chart: Singles) -> Singles:
    """(3, n): what `design` gives for one known pattern, read from its chart (3, places) in a fraction of the time."""
    f32, count = np.float32, weights.shape[1]
    out, turned = np.zeros((3, count), np.float32), np.empty((3, count), np.float32)
    xs, ys, zs, half = turned[0], turned[1], turned[2], f32((_CHART - 1.001) / 2)
    for instant in range(len(weights)):
        _turned_back(rays.times[instant], rays.normals[instant], spin, turned)
        for i in range(count):
            scale = f32(1) / (abs(xs[i]) + abs(ys[i]) + abs(zs[i]))
            u, v, fold = xs[i] * scale, ys[i] * scale, max(-zs[i] * scale, f32(0))
            xs[i] = (u + (fold if u > 0 else -fold) + f32(1)) * half
            ys[i] = (v + (fold if v > 0 else -fold) + f32(1)) * half
        for i in range(count):
            if weights[instant, i] == 0:
                continue
            column, row = min(max(int(xs[i]), 0), _CHART - 2), min(max(int(ys[i]), 0), _CHART - 2)
            u, v, at = xs[i] - f32(column), ys[i] - f32(row), row * _CHART + column
            for c in range(3):
                upper = chart[c, at] + u * (chart[c, at + 1] - chart[c, at])
                lower = chart[c, at + _CHART] + u * (chart[c, at + _CHART + 1] - chart[c, at + _CHART])
                out[c, i] += weights[instant, i] * (upper + v * (lower - upper))
    return out
