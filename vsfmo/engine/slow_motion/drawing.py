"""Drawing a ball at one instant, behind whatever hides it."""

from collections.abc import Sequence

import numpy as np

from ..model.color import within_white
from ..model.formation import compose, expose
from ..model.jit import Array
from ..model.picture import Picture, pixels_near
from .cover import Palette, along, familiar, in_front, pooled, tones, without_threads
from .inbetween import Ball

_NEAR = 1.5  # frames each way in which a track's hidden and open places say what hides it
_FADE = 0.8  # of a frame: how far past its track's end a ball fades, if it meets nothing there
_PROBES = 24  # places on the way past a track's end


def draw(picture: Picture, ball: Ball, duration: float, palettes: Sequence[Palette]) -> None:
    """Expose the ball for `duration` source frames over the picture. `palettes` are of its nearest exposures."""
    radius = ball.mean("radius")
    palette = pooled([*palettes, *_path_palettes(picture, ball)])
    if (opacity := _opacity(picture, ball, palette, radius)) <= 0:
        return
    # A fit widens the outline to absorb what a flat disc cannot explain; the lens is not that soft.
    softness = min(ball.mean("softness"), 1.0 + 0.08 * radius)
    sweep = ball.path.sweep(ball.time - duration / 2, ball.time + duration / 2, radius, softness)
    extent = max(exposure.found.surface.extent if exposure.found.surface else 1.0 for _, exposure in ball.looks)
    points = pixels_near(picture, sweep.path, radius * extent + 2 * softness + 1)
    alpha, color = np.zeros(len(points)), np.zeros((len(points), 3))
    for weight, (time, _, found) in ball.looks:
        spin = None if found.spin is None else np.array(found.spin)
        own = expose(
            points, sweep._replace(times=sweep.times - time), picture.encoding.light(found.color), found.surface, spin
        )
        alpha, color = alpha + weight * own[0], color + weight * own[1]
    points, alpha, color = points[alpha > 0], alpha[alpha > 0], color[alpha > 0]
    background = picture.read(points)
    color = within_white(color, alpha[:, None] * picture.encoding.white)
    cover = opacity * without_threads(in_front(tones(background), palette), points, picture.aspect, radius)
    picture.write(points, compose(background, alpha * cover, color * cover[:, None]))


def _beyond(ball: Ball, end: float, other: float) -> Array:
    """Places from a track's last exposure to the next frame."""
    return ball.path.at(np.linspace(end, other, _PROBES))


def _path_palettes(picture: Picture, ball: Ball) -> list[Palette]:
    """From the track's own visibility, and from where it would have gone on."""
    near = np.abs(ball.path.times - ball.time) < _NEAR * ball.looks[0][1].period
    hidden, seen = (ball.path.points[near & (ball.path.visibility == value)] for value in (0, 1))
    if ball.ending:
        seen = ball.looks[0][1].found.points[ball.looks[0][1].found.visibility == 1]
        hidden = np.concatenate([hidden, _beyond(ball, *ball.ending)[_PROBES // 3 :]])
        if not picture.contains(ball.path.at(ball.ending[1]), ball.mean("radius")):
            hidden = np.array([ball.path.at(ball.ending[1])])
    palette = Palette(along(picture, hidden), along(picture, seen) if len(hidden) else np.empty((0, 3)))
    return [palette._replace(hiding=palette.hiding[:0]) if ball.missed_hit and familiar(palette) else palette]


def _opacity(picture: Picture, ball: Ball, palette: Palette, radius: float) -> float:
    if not ball.ending:
        return ball.opacity
    end, other = ball.ending
    way, gone = _beyond(ball, end, other), (ball.time - end) / (other - end)
    met = np.flatnonzero(in_front(tones(picture.read(np.round(way))), palette) < 0.5)
    if len(met):
        # It stays solid up to the glove or the post, and does not come out on the other side.
        deeper = (gone * (_PROBES - 1) - met[0]) * abs(way[1] - way[0])
        return ball.opacity * float(np.clip(min(2 - deeper / radius, 8 * (1 - gone)), 0, 1))
    return ball.opacity * (max(1 - gone / _FADE, 0.0) if picture.contains(way[-1], radius) else 1.0)
