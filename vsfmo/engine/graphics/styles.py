"""Highlight's styles. Each turns a track into stamps; sizes are in pixels of a 1080-line picture."""

import numpy as np

from ..model.color import within_white
from ..model.formation import expose, matte
from ..model.objects import FastObject, Sweep
from ..model.picture import Stamp, pixels_near
from .ground import bounce, shadow
from .look import Look, ball_size, outlined, ring_radius
from .pen import Pen
from .readouts import shot, speed, spin
from .shown_track import ShownTrack

_SMALLEST_COPY = 3.0  # a copy of a smaller ball is drawn this large, or it would be lost on air
_LARGE_BALL = 12.0
_STROBE_RATE = 30.0  # copies a second at most
_INSTANT = np.array([0.0, 1e-3])


def trail(pen: Pen, track: ShownTrack, look: Look) -> list[Stamp]:
    path, span = track.path, look.trail * track.rate
    # The ball itself stays clear: the trail ends where the streak begins.
    end = min(path.times[-1], 0.0)
    if track.now:
        times = np.linspace(max(path.times[0], -span), -track.now.exposure / 2, 200)
        clear = times[np.abs(path.at(times) - track.now.points[0]) > 0.9 * track.radius]
        end = clear.max(initial=-span)
    start = max(path.times[0], -span)
    if start >= end:
        return []
    sweep = path.sweep(start, end, 0, 0)
    youth = 1 + sweep.times / span
    opacity = look.opacity * youth**1.2
    if track.starts_inside:
        opacity *= np.minimum((sweep.times - path.times[0]) / (0.05 * track.rate), 1)
    radius = min(ball_size(pen, track, look), (3 * pen.unit + 0.45 * track.radius) * look.scale) * (0.15 + 0.85 * youth)
    return [pen.stroke(sweep.path, radius, opacity, look.color, feather=1 + 0.35 * float(radius[-1]))]


def glow(pen: Pen, track: ShownTrack, look: Look) -> list[Stamp]:
    if track.now is None:
        return []
    size, opacity, path = ball_size(pen, track, look), look.opacity * track.presence, track.now.points[::2]
    halo = 0.7 * size + 9 * pen.unit * look.scale
    red, green, blue = (0.55 + 0.45 * part for part in look.color)
    # A small or faint ball gets a bright core. A large, solid one is easy to see, and the glow is only around it.
    faint = 1 - 1.6 * track.radius / (abs(path[-1] - path[0]) + 1)
    small = float(min(max(1.6 - track.radius / (_LARGE_BALL * pen.unit), 1.5 * faint, 0.0), 1.0))
    aura = pen.stroke(path, size + 0.2 * halo, 1.0, look.color, feather=2 * halo)
    over_ball = np.clip((aura.alpha - 0.6) / 0.3, 0, 1)
    aura = aura._replace(alpha=aura.alpha * (1 - 0.85 * (1 - small) * over_ball) * np.float32(0.75 * opacity))
    return [aura, pen.stroke(path, 0.7 * size, 0.75 * opacity * small, (red, green, blue), feather=0.9 * size)]


def recolor(pen: Pen, track: ShownTrack, look: Look) -> list[Stamp]:
    if track.now is None:
        return []
    sweep = track.now.sweep()._replace(radius=track.now.radius * 1.04 + 0.5, softness=1.0)
    points = pixels_near(pen.picture, sweep.path, sweep.radius + 3)
    alpha = matte(points, sweep)
    # A streak is translucent, and a true recolouring would be as faint as the streak is.
    alpha = np.minimum(1.5 * alpha / alpha.max(initial=1e-6), 1) * look.opacity * track.presence
    return [Stamp.at(points, pen.picture.aspect, alpha, pen.picture.encoding.graphics_signal(look.color))]


def _ball(pen: Pen, found: FastObject, sweep: Sweep, opacity: float, boost: float = 1.0) -> Stamp:
    """The object in its own colours."""
    encoding, extent = pen.picture.encoding, found.surface.extent if found.surface else 1.0
    points = pixels_near(pen.picture, sweep.path, sweep.radius * extent + 2 * sweep.softness + 1)
    spin = None if found.spin is None else np.array(found.spin)
    alpha, color = expose(points, sweep, encoding.light(found.color), found.surface, spin)
    signal = encoding.signal(within_white(color / np.maximum(alpha, 1e-4)[:, None], encoding.white)).clip(0, 1)
    return Stamp.at(points, pen.picture.aspect, (1 - (1 - alpha.clip(0, 1)) ** boost) * opacity, signal)


def enlarge(pen: Pen, track: ShownTrack, look: Look) -> list[Stamp]:
    if track.now is None or track.now.predicted:
        return []
    own = track.now.radius
    # The ball grows in and out, which is gentler than a large ghost around a small ball.
    sweep = track.now.sweep()._replace(
        radius=own + (max(own, _SMALLEST_COPY * pen.unit) * look.scale - own) * track.presence, softness=0.8
    )
    return [_ball(pen, track.now, sweep, look.solid, boost=2.5)]


def strobe(pen: Pen, track: ShownTrack, look: Look) -> list[Stamp]:
    span, stride, stamps = look.trail * track.rate, max(round(track.rate / _STROBE_RATE), 1), []
    for time, found in track.objects.items():
        if -span < time <= 0 and not found.predicted and (track.number + time) % stride == 0:
            sweep = Sweep(
                np.full(2, found.centre), _INSTANT, max(found.radius, _SMALLEST_COPY * pen.unit) * look.scale, 0.7
            )
            stamps.append(_ball(pen, found, sweep, look.opacity * (1 + time / span) ** 0.6))
    return stamps


def ring(pen: Pen, track: ShownTrack, look: Look) -> list[Stamp]:
    if track.now is None:
        return []
    radius, half_width = ring_radius(pen, track, look), max(1.9 * pen.unit * look.scale**0.5, 0.8)
    centre = np.array([track.now.centre])
    return outlined(pen, centre, radius + half_width, radius - half_width, look.opacity * track.presence, look.color)


# In the order in which they are stacked.
STYLES = {
    style.__name__: style for style in (shadow, bounce, trail, strobe, glow, enlarge, recolor, ring, spin, speed, shot)
}
