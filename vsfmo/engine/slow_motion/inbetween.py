"""The objects at an instant between two frames: where they are, and drawing them there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..model.affine import Affine
from ..model.formation import compose, expose
from ..model.jit import Array
from ..model.objects import EVEN_TIMES, FastObject, follow_links
from ..model.picture import Picture, pixels_near
from .continuous_path import ContinuousPath, Exposure, join

MIN_CONFIDENCE, MIN_QUALITY = 0.6, 0.6  # below either, an object is left to the background interpolator
_FADE = 0.8  # of a frame: how far past its track's end a ball fades, while the interpolator fades its streak in
_DISTINCT = 0.08  # signal: an occluder has to differ from the open background by this much to be masked


class Still(NamedTuple):
    """A distinct source frame. Links lead to the previous one."""

    time: float
    objects: list[FastObject]
    pose: Affine  # from one fixed view of the scene to this frame


def trusted(found: FastObject) -> bool:
    """Whether SuperRes takes the object out of its frame and draws it itself."""
    return found.confidence >= MIN_CONFIDENCE and found.quality >= MIN_QUALITY and not found.predicted


@dataclass(frozen=True, eq=False)
class Ball:
    """A track at one instant."""

    members: dict[int, int]  # index of a still to the index of the track's object in it
    path: ContinuousPath
    time: float
    looks: list[tuple[float, Exposure]]  # the exposures on either side, with weights that sum to 1
    opacity: float
    present: bool  # whether the track itself, and not only its fade, reaches this instant

    def mean(self, name: str) -> float:
        return sum(weight * getattr(exposure.found, name) for weight, exposure in self.looks)

    def described(self, shutter: float, period: float) -> FastObject:
        """The object in an output frame that lasts `period` source frames."""
        nearest = max(self.looks, key=lambda look: look[0])[1]
        times = self.time + EVEN_TIMES * shutter * period
        return replace(
            nearest.found.per(period),
            points=self.path.at(times),
            times=EVEN_TIMES,
            visibility=np.interp(times, self.path.times, self.path.visibility),
            radius=self.mean("radius"),
            exposure=shutter,
            surface=None,
        )


def interval(stills: Sequence[Still], time: float) -> tuple[int, float]:
    """The last still at or before `time`, and the share of the way to the next."""
    index = max(sum(still.time <= time + 1e-9 for still in stills) - 1, 0)
    if index + 1 == len(stills):
        return index, 0.0
    return index, max((time - stills[index].time) / (stills[index + 1].time - stills[index].time), 0.0)


def pose_at(stills: Sequence[Still], time: float) -> Affine:
    index, phase = interval(stills, time)
    pose = stills[index].pose
    return pose.then(pose.inverse().then(stills[index + 1].pose).part(phase)) if phase else pose


def balls_at(stills: Sequence[Still], time: float, size: complex) -> list[Ball]:
    """Every track that touches the interval of `time`. `size` is the picture's."""
    index, phase = interval(stills, time)
    seeds = [(index, own) for own in range(len(stills[index].objects))]
    if phase:
        seeds += [
            (index + 1, own) for own, one in enumerate(stills[index + 1].objects) if one.link not in range(len(seeds))
        ]
    near = {at: still.objects for at, still in enumerate(stills) if index - 1 <= at <= index + 2}
    balls = []
    for seed in seeds:
        members = follow_links(near, *seed)
        exposures = {
            at: Exposure(stills[at].time, _period(stills, at), stills[at].objects[own]) for at, own in members.items()
        }
        path = join(list(exposures.values()), overhang=4.0)
        pair = [
            (weight, exposures[at])
            for at, weight in ((index, 1 - phase), (index + 1, phase))
            if at in exposures and weight
        ]
        drawn = [exposure for _, exposure in pair if trusted(exposure.found)]
        opacity = float(bool(drawn))
        if len(drawn) == 1 and phase and not any(exposure.found.predicted for _, exposure in pair):
            other = stills[index + (drawn[0].time == stills[index].time)].time
            place, margin = complex(path.at(other)), drawn[0].found.radius
            if -margin < place.real < size.real + margin and -margin < place.imag < size.imag + margin:
                opacity = max(1 - abs(time - drawn[0].time) / (_FADE * abs(other - drawn[0].time)), 0.0)
        total = sum(weight for weight, _ in pair)
        looks = [(weight / total, exposure) for weight, exposure in pair]
        balls.append(Ball(members, path, time, looks, opacity, present=total > 0.5))
    return balls


def _period(stills: Sequence[Still], at: int) -> float:
    gaps = [stills[k + 1].time - stills[k].time for k in (at - 1, at) if 0 <= k < len(stills) - 1]
    return min(gaps, default=1.0)


def draw(picture: Picture, ball: Ball, duration: float) -> None:
    """Expose the ball for `duration` source frames over the picture."""
    seen = float(np.interp(ball.time, ball.path.times, ball.path.visibility))
    opacity, radius = ball.opacity * min(2 * seen, 1.0), ball.mean("radius")
    if opacity <= 0:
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
    color = np.minimum(color, alpha[:, None] * picture.encoding.light((1.0, 1.0, 1.0)))
    cover = opacity * _in_front(picture, background, ball)
    picture.write(points, compose(background, alpha * cover, color * cover[:, None]))


def _in_front(picture: Picture, background: Array, ball: Ball) -> Array:
    """0 for pixels that look like the place where the track is hidden, 1 for those like where it is in view."""
    near = np.abs(ball.path.times - ball.time) < 1.5 * ball.looks[0][1].period
    hidden, open_ = (near & (ball.path.visibility == value) for value in (0, 1))
    if not hidden.any() or not open_.any():
        return np.ones(len(background))

    def tones(light: Array) -> Array:
        return np.sqrt(np.maximum(light, 0))

    def nearest(colors: Array, palette: Array) -> Array:
        return np.linalg.norm(colors[:, None] - palette, axis=2).min(axis=1)

    free, occluder = (tones(picture.read(np.round(ball.path.points[where]))) for where in (open_, hidden))
    occluder = occluder[nearest(occluder, free) > _DISTINCT]
    if len(occluder) == 0:
        return np.ones(len(background))
    to_occluder, to_free = nearest(tones(background), occluder), nearest(tones(background), free)
    return np.clip(4 * to_occluder / (to_occluder + to_free + 1e-6) - 1.5, 0, 1)
