"""The formation model for an object with a surface: which texels each pixel sees during an exposure."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import exact, inner, kernel
from ..compiler.quads import add_scaled, no_quad, put_quad, quad_at
from ..maths.arrays import Integers, Points, Singles
from ..maths.numerics import distance, interpolated, size, triple
from ..objects.fast_object import Sweep
from ..objects.flight import Vector
from ..objects.records import SPIN, ObjectRecord
from ..pixels.samples import Light
from .matte import coordinates, matte, soft_disc


class TexelMap(NamedTuple):
    """Where an object's texels lie: on a square, or on a sphere that is turned by `spin` times a sweep's times."""

    side: int
    extent: float = 1.0
    sphere: bool = False
    spin: Vector = (0.0, 0.0, 0.0)
    light: complex = 0j


class Operator(NamedTuple):
    """A sparse matrix in compressed rows: how much of each texel each pixel sees."""

    starts: Integers
    texels: Integers
    weights: Singles


@inner
def on_square(side: int, extent: float) -> TexelMap:
    return TexelMap(side, extent, False, (0.0, 0.0, 0.0), 0j)


@exact
def _on_shell(z: int, y: int, x: int, side: int) -> bool:
    """Rounding settles the voxels that just touch the sphere, and with them the layout of the prop FmoTexels."""
    spacing = 2 / (side - 1)
    nearest = 0.0
    farthest = 0.0
    for index in (z, y, x):
        place = abs(index * spacing - 1) if index < side - 1 else 1.0
        nearest += max(place - spacing, 0.0) ** 2
        farthest += (place + spacing) ** 2
    return nearest < 1 < farthest


@kernel
def texel_grid(sphere: bool, side: int) -> Integers:
    """Texel numbers on a (depth, side, side) grid, -1 where there is none.

    A sphere's texels are the shell of a cube of voxels, which has no poles and no seam.
    """
    grid = np.empty((side if sphere else 1, side, side), np.int32)
    count = 0
    for z in range(len(grid)):
        for y in range(side):
            for x in range(side):
                grid[z, y, x] = count if not sphere or _on_shell(z, y, x, side) else -1
                count += grid[z, y, x] >= 0
    return grid


@inner
def expose(points: Points, sweep: Sweep, light: Light, one: ObjectRecord, texels: Singles) -> tuple[Singles, Singles]:
    """HM (n) and HF (n, 3) of an object with these texels of its own, or of the flat colour `light` if it has none."""
    extent = one["extent"] if len(texels) else 1.0
    color = np.empty((len(points), 3), np.float32)
    # Instants only sample the exposure; the exact matte takes the steps out of their sum.
    alpha = matte(points, sweep)
    seen = np.zeros((len(points), 4), np.float32)
    cover = seen
    spin = triple(one["spin"])
    if len(texels):
        layout = TexelMap(one["side"], extent, one["model"] == SPIN, spin, one["light"])
        cover = seen = forward(blur_operator(points, sweep, layout), texels)
        if one["light"] != 0:
            unlit = blur_operator(points, sweep, TexelMap(one["side"], 1.0, False, spin, 0j))
            cover = forward(unlit, np.full((one["side"] ** 2, 4), 1, np.float32))
    for i in range(len(points)):
        alpha[i] = alpha[i] if extent == 1 else min(seen[i, 3], 1)
        for c in range(3):
            own = seen[i, c] / cover[i, 3] if cover[i, 3] > 1e-4 else light[c]
            color[i, c] = alpha[i] * own if extent == 1 else seen[i, c]
    return alpha, color


@kernel
def forward(operator: Operator, values: Singles) -> Singles:
    """H values, for four channels."""
    starts, texels, weights = operator
    out = np.empty((len(starts) - 1, 4), np.float32)
    for row in range(len(out)):
        seen = no_quad()
        for entry in range(starts[row], starts[row + 1]):
            seen = add_scaled(seen, weights[entry], quad_at(values, texels[entry]))
        put_quad(out, row, seen)
    return out


@inner
def _instants(sweep: Sweep, layout: TexelMap, rate: float) -> Singles:
    """Rows of x, y, and the cosine and sine that turn a sphere back to time 0. They are less than a texel apart."""
    duration = sweep.times[-1] - sweep.times[0]
    travel = rate * duration * sweep.radius
    for k in range(len(sweep.path) - 1):
        travel += size(sweep.path[k + 1] - sweep.path[k])
    spacing = max(1.6 * sweep.radius * layout.extent / max(layout.side, 7), 0.6)
    rows = np.empty((int(travel / spacing) + 1 if 0 <= travel < 200 * spacing else 201, 4), np.float32)
    for k in range(len(rows)):
        time = sweep.times[0] + (k + 0.5) / len(rows) * duration
        centre = interpolated(sweep.times, sweep.path, time)
        rows[k, 0] = centre.real
        rows[k, 1] = centre.imag
        rows[k, 2] = np.cos(rate * time)
        rows[k, 3] = -np.sin(rate * time)
    return rows


@inner
def _passages(xs: Singles, ys: Singles, instants: Singles, outer: float) -> tuple[Integers, Integers, int]:
    """The first instant at which the object covers each pixel, the one after the last, and how many that is in all."""
    firsts, ends = np.zeros(len(xs), np.int32), np.zeros(len(xs), np.int32)
    count = 0
    for k in range(len(instants)):
        x, y = instants[k, 0], instants[k, 1]
        own = np.int32(k)
        after = np.int32(k + 1)
        reach = np.float32(outer)
        for i in range(len(xs)):
            covered = (xs[i] - x) * (xs[i] - x) + (ys[i] - y) * (ys[i] - y) < reach
            firsts[i] = own if covered & (ends[i] == 0) else firsts[i]
            ends[i] = after if covered else ends[i]
    for i in range(len(xs)):
        count += ends[i] - firsts[i]
    return firsts, ends, count


@kernel
def blur_operator(points: Points, sweep: Sweep, layout: TexelMap) -> Operator:
    """The paper's H for a textured object."""
    radius = sweep.radius * layout.extent
    side = layout.side
    rate = distance(layout.spin, (0.0, 0.0, 0.0)) + 1e-12
    xs, ys = coordinates(points)
    instants = _instants(sweep, layout, rate)
    _, outer, slope = soft_disc(radius, sweep.softness)
    firsts, ends, hits = _passages(xs, ys, instants, outer)
    ax, ay, az = layout.spin[0] / rate, layout.spin[1] / rate, layout.spin[2] / rate
    grid = texel_grid(layout.sphere, side).ravel()
    layers = 1 + layout.sphere
    half = (side - 1) / 2
    starts = np.zeros(len(points) + 1, np.uint32)
    slots = np.zeros(len(grid), np.uint32)
    texels = np.empty(4 * layers * hits + 1, np.uint32)
    weights = np.empty(4 * layers * hits + 1, np.float32)
    count = 0
    for i in range(len(points)):
        start = count
        for k in range(firsts[i], ends[i]):
            x, y, z = np.float64(xs[i] - instants[k, 0]), np.float64(ys[i] - instants[k, 1]), -1.0
            cover = min((outer - x * x - y * y) * slope, 1.0) / len(instants)
            if not cover > 0:
                continue
            shrink = 1 / max(radius, np.sqrt(x * x + y * y))
            x, y = x * shrink, y * shrink
            cover *= max(1 + layout.light.real * x + layout.light.imag * y, 0.0)
            if layout.sphere:
                # Rodrigues' formula turns the visible point back to where it was at time 0.
                z = -np.sqrt(max(1 - x * x - y * y, 0.0))
                cos, sin = instants[k, 2], instants[k, 3]
                axial = (ax * x + ay * y + az * z) * (1 - instants[k, 2])
                x, y, z = (
                    x * cos + (ay * z - az * y) * sin + ax * axial,
                    y * cos + (az * x - ax * z) * sin + ay * axial,
                    z * cos + (ax * y - ay * x) * sin + az * axial,
                )
            x, y, z = (x + 1) * half, (y + 1) * half, (z + 1) * half
            u, v, w = min(int(x), side - 2), min(int(y), side - 2), min(int(z), side - 2)
            x, y, z = x - u, y - v, z - w
            for layer in range(layers):
                first = ((w + layer) * side + v) * side + u
                part = cover * (z if layer else 1 - z)
                for corner in range(4):
                    texel = grid[np.uint64(first + (corner >> 1) * side + (corner & 1))]
                    if texel < 0:
                        continue
                    # Whether the pixel has seen this texel before cannot be predicted, so nothing branches on it.
                    own = np.uint32(texel)
                    weights[np.uint64(count)] = 0
                    known = int(slots[own])
                    count += known <= start
                    slot = count if known <= start else known
                    slots[own] = slot
                    texels[np.uint64(slot - 1)] = own
                    weights[np.uint64(slot - 1)] += part * (x if corner & 1 else 1 - x) * (y if corner & 2 else 1 - y)
        starts[i + 1] = count
    return Operator(starts, texels[:count], weights[:count])
