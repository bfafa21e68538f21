"""The default styles, a trail and a glow, which one kernel draws. Sizes are in pixels of a 1080-line picture."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..model.color import Encoding
from ..model.jit import Array, inner, kernel
from ..model.numerics import clamped, size
from ..model.objects import PATH_POINTS
from ..model.painting import Stamp
from ..slow_motion.continuous_path import ContinuousPath, join, point_at, sweep_along
from ..tracking.near import Near
from .canvas import Canvas, lay
from .look import Look, drawn_size
from .pen import ink, stroked, unit_of
from .shown_track import first_nodes, shown_track

TRAIL, GLOW = range(2)
_LARGE_BALL = 12.0
_PROBES = 200  # instants along a trail, at which it may end


class Brush(NamedTuple):
    """A `Look` for one clip."""

    color: Array  # as a stamp's signal
    core: Array
    opacity: float
    scale: float
    span: float  # frames that a trail reaches back
    rate: float  # frames a second


@lru_cache(maxsize=16)
def brush_of(look: Look, encoding: Encoding, rate: float) -> Brush:
    red, green, blue = (0.55 + 0.45 * part for part in look.color)
    inks = ink(encoding, look.color), ink(encoding, (red, green, blue))
    return Brush(*inks, float(look.opacity), float(look.scale), look.trail * rate, rate)


@kernel
def follow(canvas: Canvas, near: Near, brush: Brush, styles: Array) -> None:
    """Draw each of `styles` on every track."""
    for style in styles:
        for node in first_nodes(near):
            found, latest, presence, starts_inside = shown_track(near, node, canvas.planes.form, brush.rate)
            if style == TRAIL:
                _trail(canvas, _path_so_far(found, latest), found[latest], starts_inside, brush)
            elif found[latest]["step"] == 0:
                _glow(canvas, found[latest], brush.opacity * presence, brush)


@inner
def _path_so_far(found: Array, latest: int) -> ContinuousPath:
    """Up to the closing of this frame's shutter."""
    times, period = np.empty(len(found)), np.inf if len(found) > 1 else 1.0
    for index, one in enumerate(found):
        times[index] = one["step"]
        period = min(period, times[index] - times[index - 1]) if index else period
    return join(found[: latest + 1], times, np.full(len(found), period), 0.0)


@inner
def _trail(canvas: Canvas, path: ContinuousPath, latest: np.void, starts_inside: bool, brush: Brush) -> None:
    start = max(path.times[0], -brush.span)
    end = min(path.times[-1], 0.0)
    unit = unit_of(canvas.planes.form)
    radius = latest["radius"]
    if latest["step"] == 0:
        # The ball itself stays clear: the trail ends where the streak begins.
        end = -brush.span
        for k in range(_PROBES - 1, -1, -1):
            time = start + (-latest["exposure"] / 2 - start) * k / (_PROBES - 1)
            if time > end and size(point_at(path, time) - latest["points"][0]) > 0.9 * radius:
                end = time
    if start >= end:
        return
    sweep = sweep_along(path, start, end, 0.0, 0.0)
    vertices = np.empty((len(sweep.path), 4))
    widest = min(drawn_size(radius, unit), 3 * unit + 0.45 * radius) * brush.scale
    for k, time in enumerate(sweep.times):
        youth, entry = max(1 + time / brush.span, 0.0), min((time - path.times[0]) / (0.05 * brush.rate), 1.0)
        vertices[k, 0] = sweep.path[k].real
        vertices[k, 1] = sweep.path[k].imag
        vertices[k, 2] = widest * (0.15 + 0.85 * youth)
        vertices[k, 3] = brush.opacity * youth**1.2 * (entry if starts_inside else 1.0)
    lay(canvas, stroked(canvas.planes.form, vertices, 1 + 0.35 * vertices[-1, 2], 0.0, brush.color))


@inner
def _along_streak(form: np.void, one: np.void, radius: float, opacity: float, feather: float, signal: Array) -> Stamp:
    vertices = np.empty((PATH_POINTS // 2 + 1, 4))
    for k in range(len(vertices)):
        place = one["points"][2 * k]
        vertices[k, 0], vertices[k, 1], vertices[k, 2], vertices[k, 3] = place.real, place.imag, radius, opacity
    return stroked(form, vertices, feather, 0.0, signal)


@inner
def _glow(canvas: Canvas, one: np.void, opacity: float, brush: Brush) -> None:
    form, f32 = canvas.planes.form, np.float32
    unit = unit_of(form)
    ball = drawn_size(one["radius"], unit) * brush.scale
    halo = 0.7 * ball + 9 * unit * brush.scale
    # A small or faint ball gets a bright core. A large, solid one is easy to see, and the glow is only around it.
    faint = 1 - 1.6 * one["radius"] / (size(one["points"][-1] - one["points"][0]) + 1)
    small = clamped(max(1.6 - one["radius"] / (_LARGE_BALL * unit), 1.5 * faint), 0.0, 1.0)
    aura = _along_streak(form, one, ball + 0.2 * halo, 1.0, 2 * halo, brush.color)
    alpha, hollow, strength = aura.alpha.ravel(), f32(0.85 * (1 - small)), f32(0.75 * opacity)
    for i in range(len(alpha)):
        over_ball = min(max((alpha[i] - f32(0.6)) * f32(1 / 0.3), f32(0)), f32(1))
        alpha[i] *= (f32(1) - hollow * over_ball) * strength
    lay(canvas, aura)
    lay(canvas, _along_streak(form, one, 0.7 * ball, 0.75 * opacity * small, 0.9 * ball, brush.core))
