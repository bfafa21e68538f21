"""The image formation model, equation (1) of the paper: I = (1 - HM) B + HF, in linear light.

HM is the matte: the share of the exposure for which the object covers a pixel. Tracking, fitting, appearance,
removal and drawing all get it from here.
"""

import numpy as np

from ..compiler.jit import brief, inner, kernel
from ..maths.arrays import Doubles, Points, Singles
from ..objects.fast_object import Sweep


@inner
def coordinates(points: Points) -> tuple[Singles, Singles]:
    xs, ys = np.empty(len(points), np.float32), np.empty(len(points), np.float32)
    for i, point in enumerate(points):
        xs[i] = point.real
        ys[i] = point.imag
    return xs, ys


@kernel
def matte(points: Points, sweep: Sweep) -> Singles:
    return matte_of_size(points, sweep, sweep.radius, sweep.softness)


@inner
def matte_of_size(points: Points, sweep: Sweep, radius: float, softness: float) -> Singles:
    xs, ys = coordinates(points)
    out = np.empty(len(points), np.float32)
    fill_matte(xs, ys, sweep.path, sweep.times, float(radius), softness, out)
    return out


@brief
def compose(background: float, alpha: float, foreground: float) -> float:
    """Equation (1), with `foreground` already multiplied by `alpha`."""
    return (1 - alpha) * background + foreground


@brief
def unmix_background(image: float, alpha: float, foreground: float) -> float:
    """Equation (1) solved for the background. Noise grows as the matte nears 1."""
    return (image - foreground) / max(1 - alpha, 0.05)


@inner
def soft_disc(radius: float, softness: float) -> tuple[float, float, float]:
    """Cover falls linearly in the squared distance from `inner` to `outer`, at `slope`, and sums to the disc's area."""
    if radius >= 2 * softness:
        return radius * (radius - 2 * softness), radius * (radius + 2 * softness), 1 / (4 * radius * softness)
    return 0.0, 4 * radius * softness, 1 / (8 * softness * softness)


@kernel
def fill_matte(
    xs: Singles, ys: Singles, path: Points, times: Doubles, radius: float, softness: float, out: Singles
) -> None:
    """Equation (3), exactly: along each straight piece the cover is a parabola, whose integral is a cubic.

    The paper's equation (4) is the middle of a long straight streak with a hard outline.
    """
    inner, outer, slope = soft_disc(radius, softness)
    small, large = np.float32(inner), np.float32(outer)
    zero = np.float32(0)
    third = np.float32(1 / 3)
    for i in range(len(out)):
        out[i] = 0
    for k in range(len(path) - 1):
        piece = path[k + 1] - path[k]
        span = np.hypot(piece.real, piece.imag)
        cos, sin = (
            (np.float32(piece.real / span), np.float32(piece.imag / span)) if span > 1e-6 else (np.float32(1), zero)
        )
        length = np.float32(max(span, 0.02))
        x0, y0 = np.float32(path[k].real), np.float32(path[k].imag)
        scale = np.float32(slope * (times[k + 1] - times[k]) / (times[-1] - times[0]) / length)
        for i in range(len(out)):
            along = (xs[i] - x0) * cos + (ys[i] - y0) * sin
            across = (ys[i] - y0) * cos - (xs[i] - x0) * sin
            wide, narrow = max(large - across * across, zero), max(small - across * across, zero)
            reach = np.sqrt(wide)
            core = np.sqrt(narrow)
            a, b = min(max(along - length, -reach), reach), min(max(along, -reach), reach)
            c, d = min(max(along - length, -core), core), min(max(along, -core), core)
            whole = (b - a) * (wide - (a * a + a * b + b * b) * third)
            out[i] += scale * (whole - (d - c) * (narrow - (c * c + c * d + d * d) * third))
