"""Highlight's styles. Each turns a track into stamps; sizes are in pixels of a 1080-line picture."""

from collections.abc import Callable

import numpy as np

from ..model.blur import expose
from ..model.formation import matte
from ..model.jit import Array, kernel
from ..model.numerics import clamped, put_triple
from ..model.objects import PREDICTED, Sweep
from ..model.painting import Stamp, stamp_at
from ..model.picture import centres_near, pixels_near
from ..model.records import texels_of
from ..model.samples import lit, shown
from .following import GLOW, TRAIL
from .ground import bounce, shadow
from .look import Look, outlined, ring_radius
from .pen import Pen
from .readouts import shot, speed, spin
from .shown_track import ShownTrack

type Style = Callable[[Pen, ShownTrack, Look], list[Stamp]]

_SMALLEST_COPY = 3.0  # a copy of a smaller ball is drawn this large, or it would be lost on air
_STROBE_RATE = 30.0  # copies a second at most
_INSTANT = np.array([0.0, 1e-3])


def recolor(pen: Pen, track: ShownTrack, look: Look) -> list[Stamp]:
    if track.now is None:
        return []
    sweep = track.now.sweep()._replace(radius=track.now.radius * 1.04 + 0.5, softness=1.0)
    points = pixels_near(pen.picture, sweep.path, sweep.radius + 3)
    alpha = matte(points, sweep)
    # A streak is translucent, and a true recolouring would be as faint as the streak is.
    alpha = np.minimum(1.5 * alpha / alpha.max(initial=1e-6), 1) * look.opacity * track.presence
    return [pen.dots(points, alpha, look.color)]


@kernel
def _ball(form: np.void, one: np.void, texels: Array, sweep: Sweep, opacity: float, boost: float) -> Stamp:
    """The object in its own colours."""
    points = centres_near(form, sweep.path, sweep.radius * one["extent"] + 2 * sweep.softness + 1, 1)
    alpha, color = expose(points, sweep, lit(form, one["color"]), one, texels_of(one, texels))
    for i in range(len(points)):
        cover = max(alpha[i], 1e-4)
        put_triple(color[i], shown(form, (color[i, 0] / cover, color[i, 1] / cover, color[i, 2] / cover)))
        alpha[i] = (1 - (1 - clamped(float(alpha[i]), 0.0, 1.0)) ** boost) * opacity
    return stamp_at(points, form["aspect"], alpha, color)


def enlarge(pen: Pen, track: ShownTrack, look: Look) -> list[Stamp]:
    if track.now is None or track.now.predicted:
        return []
    own = track.now.radius
    # The ball grows in and out, which is gentler than a large ghost around a small ball.
    sweep = track.now.sweep()._replace(
        radius=own + (max(own, _SMALLEST_COPY * pen.unit) * look.scale - own) * track.presence, softness=0.8
    )
    records, texels = track.objects
    return [_ball(pen.picture.packed.form, records[track.latest], texels, sweep, look.solid, 2.5)]


def strobe(pen: Pen, track: ShownTrack, look: Look) -> list[Stamp]:
    span, stride, stamps = look.trail * track.rate, max(round(track.rate / _STROBE_RATE), 1), []
    form, (records, texels) = pen.picture.packed.form, track.objects
    for time, one in zip(track.times, records):
        if -span < time <= 0 and one["stage"] != PREDICTED and (track.number + time) % stride == 0:
            radius = max(one["radius"], _SMALLEST_COPY * pen.unit) * look.scale
            sweep = Sweep(np.full(2, np.interp(0.0, one["times"], one["points"])), _INSTANT, radius, 0.7)
            stamps.append(_ball(form, one, texels, sweep, look.opacity * (1 + time / span) ** 0.6, 1.0))
    return stamps


def ring(pen: Pen, track: ShownTrack, look: Look) -> list[Stamp]:
    if track.now is None:
        return []
    radius, half_width = ring_radius(pen, track.radius, look), max(1.9 * pen.unit * look.scale**0.5, 0.8)
    centre = np.array([track.now.centre])
    return outlined(pen, centre, radius + half_width, radius - half_width, look.opacity * track.presence, look.color)


# In the order in which they are stacked. A number stands for one that `follow` draws.
STYLES: dict[str, Style | int] = {
    "shadow": shadow,
    "bounce": bounce,
    "trail": TRAIL,
    "strobe": strobe,
    "glow": GLOW,
    "enlarge": enlarge,
    "recolor": recolor,
    "ring": ring,
    "spin": spin,
    "speed": speed,
    "shot": shot,
}
