"""The styles that mark the ball itself, or copy it."""

import numpy as np

from ..compiler.jit import inner
from ..formation.blur import expose
from ..formation.matte import matte
from ..maths.arrays import Doubles, Singles
from ..maths.numerics import clamped, distance, largest, put_triple, size, triple
from ..objects.fast_object import PATH_POINTS, PREDICTED, Sweep
from ..objects.records import ObjectRecord, centre_of, has_spin, sweep_of, texels_of
from ..pixels.painting import Stamp, stamp_at
from ..pixels.picture import centres_near
from ..pixels.samples import Form, lit, shown
from .brush import Brush, ball_size, outlined, ring_radius
from .canvas import Canvas, lay
from .shown_track import ShownTrack
from .strokes import unit_of

SMALLEST_COPY = 3.0  # a copy of a smaller ball is drawn this large, or it would be lost on air
STROBE_RATE = 30.0  # copies a second at most
_INSTANT = np.array([0.0, 1e-3])


@inner
def recolor(canvas: Canvas, track: ShownTrack, brush: Brush) -> None:
    form = canvas.planes.form
    path, times, radius, _ = sweep_of(track.ball[0], 0.0)
    sweep = Sweep(path, times, radius * 1.04 + 0.5, 1.0)
    points = centres_near(form, path, sweep.radius + 3, 1)
    alpha = matte(points, sweep)
    # A streak is translucent, and a true recolouring would be as faint as the streak is.
    gain = 1.5 / max(largest(alpha), 1e-6)
    for i in range(len(alpha)):
        alpha[i] = min(gain * alpha[i], 1.0) * brush.opacity * track.presence
    lay(canvas, stamp_at(points, form["aspect"], alpha, brush.color[0]))


@inner
def _ball(form: Form, one: ObjectRecord, texels: Singles, sweep: Sweep, opacity: float, boost: float) -> Stamp:
    """The object in its own colours."""
    points = centres_near(form, sweep.path, sweep.radius * one["extent"] + 2 * sweep.softness + 1, 1)
    alpha, color = expose(points, sweep, lit(form, one["color"]), one, texels_of(one, texels))
    for i in range(len(points)):
        cover = max(alpha[i], 1e-4)
        put_triple(color[i], shown(form, (color[i, 0] / cover, color[i, 1] / cover, color[i, 2] / cover)))
        alpha[i] = (1 - (1 - clamped(float(alpha[i]), 0.0, 1.0)) ** boost) * opacity
    return stamp_at(points, form["aspect"], alpha, color)


@inner
def _copy_radius(form: Form, one: ObjectRecord, brush: Brush) -> float:
    return float(max(one["radius"], SMALLEST_COPY * unit_of(form)) * brush.scale)


@inner
def enlarge(canvas: Canvas, track: ShownTrack, brush: Brush, texels: Singles) -> None:
    form = canvas.planes.form
    one = track.ball[0]
    if one["stage"] != PREDICTED:
        path, times, own, _ = sweep_of(one, track.now - one["step"])
        # The ball grows in and out, which is gentler than a large ghost around a small ball.
        sweep = Sweep(path, times, own + (_copy_radius(form, one, brush) - own) * track.presence, 0.8)
        lay(canvas, _ball(form, one, texels, sweep, brush.solid, 2.5))


@inner
def strobe(canvas: Canvas, track: ShownTrack, brush: Brush, texels: Singles, number: int) -> None:
    form = canvas.planes.form
    stride = max(round(brush.rate / STROBE_RATE), 1)
    for one in track.records:
        time = one["step"] - track.now
        if -brush.span < time <= 0 and one["stage"] != PREDICTED and (number + one["step"]) % stride == 0:
            # Only the frame that is drawn has surfaces after Retime.
            surface = track.ball[0] if track.retimed and track.current else one
            sweep = Sweep(np.full(2, centre_of(one)), _INSTANT.copy(), _copy_radius(form, one, brush), 0.7)
            lay(canvas, _ball(form, surface, texels, sweep, brush.opacity * (1 + time / brush.span) ** 0.6, 1.0))


@inner
def ring(canvas: Canvas, track: ShownTrack, brush: Brush) -> None:
    form = canvas.planes.form
    one = track.ball[0]
    radius = ring_radius(form, one["radius"], brush)
    half_width = max(1.9 * unit_of(form) * brush.scale**0.5, 0.8)
    ends = centre_of(one), centre_of(one)
    outlined(canvas, ends, radius + half_width, radius - half_width, brush.opacity * track.presence, brush)


@inner
def coverage(canvas: Canvas, track: ShownTrack, brush: Brush) -> None:
    """The style "matte": each piece of the streak counts as far as it is in view."""
    form = canvas.planes.form
    one = track.ball[0]
    path, times, radius, softness = sweep_of(one, 0.0)
    points = centres_near(form, path, radius + 2 * softness + 1, 1)
    alpha = np.zeros(len(points), np.float32)
    for k in range(PATH_POINTS - 1):
        seen = (one["visibility"][k] + one["visibility"][k + 1]) / 2 * brush.solid
        share = seen * (times[k + 1] - times[k]) / (times[-1] - times[0])
        piece = matte(points, Sweep(path[k : k + 2], times[k : k + 2], radius, softness))
        for i in range(len(points)):
            alpha[i] = clamped(alpha[i] + share * piece[i], 0.0, 1.0)
    lay(canvas, stamp_at(points, form["aspect"], alpha, brush.color[0]))


@inner
def sprite(canvas: Canvas, track: ShownTrack, brush: Brush, table: Doubles) -> None:
    """Its longer side is as wide as the ring. Each pixel is the mean of the texels that it covers."""
    form = canvas.planes.form
    one = track.ball[0]
    centre = centre_of(one)
    extent = complex(table.shape[1] - 1, table.shape[0] - 1)
    texels = max(extent.real, extent.imag) / (2 * ring_radius(form, one["radius"], brush))  # in a pixel
    half = complex(max(texels * form["aspect"], 1.0), max(texels, 1.0)) * 0.5
    points = centres_near(form, np.full(1, centre), size(extent + 2 * half) / (2 * texels) + 1, 1)
    alpha = np.empty(len(points), np.float32)
    signal = np.empty((len(points), 3), np.float32)
    for i, point in enumerate(points):
        place = (point - centre) * texels + extent * 0.5
        cover = _in_box(table, place, half, 3)
        alpha[i] = (
            clamped(cover / (4 * half.real * half.imag), 0.0, 1.0) * brush.solid * track.presence * (cover > 1e-6)
        )
        for c in range(3):
            signal[i, c] = _in_box(table, place, half, c) / max(cover, 1e-6)
    lay(canvas, stamp_at(points, form["aspect"], alpha, signal))


@inner
def _in_box(table: Doubles, centre: complex, half: complex, channel: int) -> float:
    """The sum over a box, from a `summed_table`."""
    total = 0.0
    for across in (-1, 1):
        for down in (-1, 1):
            x = clamped(centre.real + across * half.real, 0.0, table.shape[1] - 1.0)
            y = clamped(centre.imag + down * half.imag, 0.0, table.shape[0] - 1.0)
            column, row = min(int(x), table.shape[1] - 2), min(int(y), table.shape[0] - 2)
            for v in (row, row + 1):
                for u in (column, column + 1):
                    total += across * down * (1 - abs(x - u)) * (1 - abs(y - v)) * table[v, u, channel]
    return total


@inner
def spin_axis(canvas: Canvas, track: ShownTrack, brush: Brush) -> None:
    form = canvas.planes.form
    one = track.ball[0]
    if not has_spin(one):
        return
    turn = distance(triple(one["spin"]), (0.0, 0.0, 0.0))
    pole = complex(one["spin"][0], one["spin"][1]) * (1.5 * ball_size(form, one["radius"], brush) / turn)
    centre = centre_of(one)
    opacity = brush.opacity * track.presence
    width = max(1.8 * unit_of(form), 0.8)
    outlined(canvas, (centre - pole, centre + pole), width, 0.0, opacity, brush)
    outlined(canvas, (centre + pole, centre + pole), 2.8 * width, 0.0, opacity, brush)
