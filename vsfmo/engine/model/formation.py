"""The image formation model, equation (1) of the paper: I = (1 - HM) B + HF, in linear light.

HM is the matte: the share of the exposure for which the object covers a pixel. Tracking, fitting, appearance,
removal and drawing all get it from here.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from .jit import Array, brief, frozen, inner, kernel
from .objects import Model, Surface, Sweep


class Operator(NamedTuple):
    """A sparse matrix in compressed rows: how much of each texel each pixel sees."""

    starts: Array
    texels: Array
    weights: Array


@brief
def coordinates(points: Array) -> tuple[Array, Array]:
    xs, ys = np.empty(len(points), np.float32), np.empty(len(points), np.float32)
    for i, point in enumerate(points):
        xs[i], ys[i] = point.real, point.imag
    return xs, ys


def matte(points: Array, sweep: Sweep) -> Array:
    out = np.empty(len(points), np.float32)
    path, times = np.array(sweep.path, np.complex128), np.array(sweep.times, np.float64)
    fill_matte(*coordinates(points), path, times, float(sweep.radius), float(sweep.softness), out)
    return out


def compose(background: Array, alpha: Array, foreground: Array) -> Array:
    """Equation (1), with `foreground` already multiplied by `alpha`."""
    return (1 - alpha[:, None]) * background + foreground


def unmix_background(image: Array, alpha: Array, foreground: Array) -> Array:
    """Equation (1) solved for the background. Noise grows as the matte nears 1."""
    return (image - foreground) / np.maximum(1 - alpha[:, None], 0.05)


@inner
def _soft_disc(radius: float, softness: float) -> tuple[float, float, float]:
    """Cover falls linearly in the squared distance from `inner` to `outer`, at `slope`, and sums to the disc's area."""
    if radius >= 2 * softness:
        return radius * (radius - 2 * softness), radius * (radius + 2 * softness), 1 / (4 * radius * softness)
    return 0.0, 4 * radius * softness, 1 / (8 * softness * softness)


@kernel
def fill_matte(xs: Array, ys: Array, path: Array, times: Array, radius: float, softness: float, out: Array) -> None:
    """Equation (3), exactly: along each straight piece the cover is a parabola, whose integral is a cubic.

    The paper's equation (4) is the middle of a long straight streak with a hard outline.
    """
    inner, outer, slope = _soft_disc(radius, softness)
    small, large, zero, third = np.float32(inner), np.float32(outer), np.float32(0), np.float32(1 / 3)
    for i in range(len(out)):
        out[i] = 0
    for k in range(len(path) - 1):
        piece = path[k + 1] - path[k]
        span = np.hypot(piece.real, piece.imag)
        cos, sin = (
            (np.float32(piece.real / span), np.float32(piece.imag / span)) if span > 1e-6 else (np.float32(1), zero)
        )
        length, x0, y0 = np.float32(max(span, 0.02)), np.float32(path[k].real), np.float32(path[k].imag)
        scale = np.float32(slope * (times[k + 1] - times[k]) / (times[-1] - times[0]) / length)
        for i in range(len(out)):
            along = (xs[i] - x0) * cos + (ys[i] - y0) * sin
            across = (ys[i] - y0) * cos - (xs[i] - x0) * sin
            wide, narrow = max(large - across * across, zero), max(small - across * across, zero)
            reach, core = np.sqrt(wide), np.sqrt(narrow)
            a, b = min(max(along - length, -reach), reach), min(max(along, -reach), reach)
            c, d = min(max(along - length, -core), core), min(max(along, -core), core)
            whole = (b - a) * (wide - (a * a + a * b + b * b) * third)
            out[i] += scale * (whole - (d - c) * (narrow - (c * c + c * d + d * d) * third))


@cache
def texel_grid(model: Model, side: int) -> Array:
    """Texel numbers on a (depth, side, side) grid, -1 where there is none.

    A sphere's texels are the shell of a cube of voxels, which has no poles and no seam.
    """
    if model != Model.SPIN:
        return frozen(np.arange(side * side, dtype=np.int32).reshape(1, side, side))
    axis, spacing = np.abs(np.linspace(-1, 1, side)), 2 / (side - 1)
    nearest, farthest = np.maximum(axis - spacing, 0) ** 2, (axis + spacing) ** 2
    shell = (nearest[:, None, None] + nearest[:, None] + nearest < 1) & (
        farthest[:, None, None] + farthest[:, None] + farthest > 1
    )
    return frozen(np.where(shell, np.cumsum(shell).reshape(shell.shape) - 1, -1).astype(np.int32))


def blur_operator(
    points: Array,
    sweep: Sweep,
    model: Model,
    side: int,
    *,
    extent: float = 1.0,
    spin: Array | None = None,
    light: complex = 0j,
) -> Operator:
    """The paper's H for a textured object. A sphere is turned by `spin` times the sweep's times, under `light`."""
    duration, turn = sweep.times[-1] - sweep.times[0], np.zeros(3) if spin is None else np.array(spin, np.float64)
    travel = np.abs(np.diff(sweep.path)).sum() + np.linalg.norm(turn) * duration * sweep.radius
    count = int(min(travel / max(1.6 * sweep.radius * extent / max(side, 7), 0.6), 200)) + 1
    instants = sweep.times[0] + (np.arange(count) + 0.5) / count * duration
    centres = np.interp(instants, sweep.times, sweep.path).astype(np.complex128)
    radius, softness, grid = float(sweep.radius * extent), float(sweep.softness), texel_grid(model, side)
    return Operator(*_gather_texels(points, centres, instants, turn, radius, softness, complex(light), grid))


def expose(
    points: Array, sweep: Sweep, light: Array, surface: Surface | None, spin: Array | None = None
) -> tuple[Array, Array]:
    """HM (n) and HF (n, 3) of an object with this surface, or of the flat colour `light` if it has none."""
    if surface is None:
        alpha = matte(points, sweep)
        return alpha, alpha[:, None] * light
    operator = blur_operator(
        points, sweep, surface.model, surface.side, extent=surface.extent, spin=spin, light=surface.light
    )
    seen = np.empty((len(points), 4), np.float32)
    apply_operator(*operator, np.array(surface.texels, np.float32), seen)
    # Instants only sample the exposure; the exact matte takes the steps out of their sum.
    exact = matte(points, sweep._replace(radius=sweep.radius * surface.extent))
    if surface.extent != 1:
        return np.minimum(seen[:, 3], 1), seen[:, :3]
    cover = seen[:, 3:]
    if surface.light:
        unlit = np.empty_like(seen)
        apply_operator(
            *blur_operator(points, sweep, Model.TEXTURE, surface.side, spin=spin),
            np.ones((surface.side**2, 4), np.float32),
            unlit,
        )
        cover = unlit[:, 3:]
    return exact, exact[:, None] * np.where(cover > 1e-4, seen[:, :3] / np.maximum(cover, 1e-4), light)


@kernel
def apply_operator(starts: Array, texels: Array, weights: Array, values: Array, out: Array) -> None:
    """out = H values, for four channels."""
    for row in range(len(out)):
        a = b = c = d = np.float32(0)
        for entry in range(starts[row], starts[row + 1]):
            texel, weight = texels[entry], weights[entry]
            a, b = a + weight * values[texel, 0], b + weight * values[texel, 1]
            c, d = c + weight * values[texel, 2], d + weight * values[texel, 3]
        out[row, 0], out[row, 1], out[row, 2], out[row, 3] = a, b, c, d


@kernel
def _gather_texels(
    points: Array,
    centres: Array,
    instants: Array,
    spin: Array,
    radius: float,
    softness: float,
    light: complex,
    grid: Array,
) -> tuple[Array, Array, Array]:
    _, outer, slope = _soft_disc(radius, softness)
    sphere, side = grid.shape[0] > 1, grid.shape[1]
    rate = np.sqrt(spin[0] ** 2 + spin[1] ** 2 + spin[2] ** 2) + 1e-12
    ax, ay, az = spin[0] / rate, spin[1] / rate, spin[2] / rate
    cosines, sines = np.empty(len(instants)), np.empty(len(instants))
    for k in range(len(instants)):
        cosines[k], sines[k] = np.cos(rate * instants[k]), -np.sin(rate * instants[k])
    hits = 0
    for point in points:
        for centre in centres:
            hits += (point.real - centre.real) ** 2 + (point.imag - centre.imag) ** 2 < outer
    corners = 8 if sphere else 4
    starts, slots = np.zeros(len(points) + 1, np.uint32), np.zeros(grid.size, np.int64)
    texels, weights = np.empty(hits * corners + 8, np.uint32), np.empty(hits * corners + 8, np.float32)
    count = 0
    for i in range(len(points)):
        for k in range(len(centres)):
            x, y, z = points[i].real - centres[k].real, points[i].imag - centres[k].imag, -1.0
            cover = min((outer - x * x - y * y) * slope, 1.0) / len(centres)
            if cover <= 0 or count + corners > len(texels):
                continue
            shrink = 1 / max(radius, np.sqrt(x * x + y * y))
            x, y = x * shrink, y * shrink
            cover *= max(1 + light.real * x + light.imag * y, 0.0)
            if sphere:
                # Rodrigues' formula turns the visible point back to where it was at time 0.
                z = -np.sqrt(max(1 - x * x - y * y, 0.0))
                cos, sin, axial = cosines[k], sines[k], (ax * x + ay * y + az * z) * (1 - cosines[k])
                x, y, z = (
                    x * cos + (ay * z - az * y) * sin + ax * axial,
                    y * cos + (az * x - ax * z) * sin + ay * axial,
                    z * cos + (ax * y - ay * x) * sin + az * axial,
                )
            x, y, z = (x + 1) * (side - 1) / 2, (y + 1) * (side - 1) / 2, (z + 1) * (side - 1) / 2
            u, v, w = min(int(x), side - 2), min(int(y), side - 2), min(int(z), side - 2)
            x, y, z = x - u, y - v, z - w
            for corner in range(corners):
                texel = grid[w + (corner >> 2), v + (corner >> 1 & 1), u + (corner & 1)]
                if texel < 0:
                    continue
                if slots[texel] <= starts[i]:
                    texels[count], weights[count] = texel, 0
                    count += 1
                    slots[texel] = count
                share = (x if corner & 1 else 1 - x) * (y if corner & 2 else 1 - y) * (z if corner & 4 else 1 - z)
                weights[slots[texel] - 1] += cover * share
        starts[i + 1] = count
    return starts, texels[:count], weights[:count]
