"""The styles that lie on the ground."""

from itertools import groupby

import numpy as np

from ..model.color import Color
from ..model.flight import Vector
from ..model.jit import Array
from ..model.painting import Stamp
from ..model.picture import pixels_near
from ..model.pose import Pose
from ..slow_motion.continuous_path import join
from ..world.sports import TABLE
from .look import SHADE, Look, ball_size
from .pen import Pen
from .shown_track import ShownTrack

BOUNCE_SECONDS = 1.6
_SPREADING = 0.12  # seconds in which a mark grows to its size
_MARK = 3.2  # a mark's radius, in ball sizes
_FLAT, _FLATTEST = 0.4, 0.15  # a mark's height over its width: without a court, and at the least
_GROUNDED = 2.0  # ball sizes above the ground; a higher bounce is off a net or a wall


def _disc(pen: Pen, centre: complex, axes: tuple[complex, complex], fill: float, rim: float, color: Color) -> Stamp:
    """The ellipse with these half axes, which need not be square to each other. `fill` and `rim` are opacities."""
    points = pixels_near(pen.picture, np.array([centre]), max(map(abs, axes)) * 1.5 + 3)
    duals = 1j * np.array(axes[::-1]) / (axes[0].conjugate() * axes[1]).imag
    along = ((points - centre)[:, None] * duals.conj()).real
    reach = np.hypot(*along.T) + 1e-9
    inside = (1 - reach) * reach / (np.abs(along @ duals) + 1e-12)  # pixels
    edge = np.clip(max(2.4 * pen.unit, 1.0) + 0.5 - inside, 0, 1)
    alpha = np.clip(inside + 0.5, 0, 1) * np.maximum(fill, rim * edge)
    return pen.dots(points, alpha, color)


def _on_ground(pose: Pose, point: Array, radius: float) -> tuple[complex, tuple[complex, complex]] | None:
    """The centre and axes of a circle under `point` that is `radius` pixels wide each way. None if out of view."""
    centre, *ends = pose.project(point * [1, 1, 0] + 0.01 * np.eye(3, k=-1)).tolist()
    steps = np.array(ends) - centre
    if not np.isfinite(steps).all():
        return None
    turn, (wide, deep), _ = np.linalg.svd(np.array([steps.real, steps.imag]))
    axis = radius * complex(*turn[:, 0])
    return centre, (axis, 1j * axis * max(deep / wide, _FLATTEST))


def bounce(pen: Pen, track: ShownTrack, look: Look) -> list[Stamp]:
    stamps = []
    for time, (found, event) in track.events.items():
        age = -(time + event.time) / track.rate
        if event.kind != "bounce" or time > 0 or age > BOUNCE_SECONDS:
            continue
        size = ball_size(pen, found.radius, look)
        radius = _MARK * size * min(0.6 + 0.4 * age / _SPREADING, 1.0)
        if track.pose and event.position:
            mark = _on_ground(track.pose, np.array(event.position), radius)
            if mark is None or abs(track.pose.project(np.array(event.position)) - mark[0]) > _GROUNDED * size:
                continue
        else:
            near = track.objects.records[np.abs(track.objects.records["step"] - time) <= 2]
            path = join(near, near["step"].astype(float), np.ones(len(near)), 0.0)
            centre = complex(np.interp(time + event.time, path.times, path.points)) + 1j * found.radius
            mark = _on_ground(track.pose, track.pose.on_level(centre), radius) if track.pose else None
            mark = mark or (centre, (complex(radius), 1j * _FLAT * radius))
        opacity = look.opacity * min(2 * (1 - age / BOUNCE_SECONDS), 1.0)
        stamps.append(_disc(pen, *mark, 0.45 * opacity, opacity, look.color))
    return stamps


def _casts(pose: Pose, place: Vector | None) -> bool:
    """Beside a table there is nothing for a shadow to lie on."""
    if place is None or (pose.size == TABLE.size and (2 * np.abs(place[:2]) > TABLE.size).any()):
        return False
    return bool(np.isfinite(pose.project(np.array(place) * [1, 1, 0])))


def shadow(pen: Pen, track: ShownTrack, look: Look) -> list[Stamp]:
    if not (pose := track.pose):
        return []
    span, size, stamps = look.trail * track.rate, ball_size(pen, track.radius, look), []
    places = {
        float(time): one.position.value if one and one.position else None
        for time, one in zip(track.times, track.flights)
    }
    places |= {time + event.time: event.position for time, (_, event) in track.events.items() if event.position}
    recent = sorted((time, place) for time, place in places.items() if -span <= time <= 0)

    for run in (list(run) for known, run in groupby(recent, lambda entry: _casts(pose, entry[1])) if known):
        times, points = (np.array(column) for column in zip(*run))
        youth = 1 + times / max(span, 1e-9)
        opacity = 0.6 * look.opacity * youth
        stamps.append(
            pen.stroke(pose.project(points * [1, 1, 0]), 0.5 * size * youth, opacity, SHADE, feather=0.6 * size)
        )
        if times[-1] == 0 and (mark := _on_ground(pose, points[-1], 1.8 * size)):
            stamps.append(_disc(pen, *mark, 0.6 * look.opacity * track.presence, 0.0, SHADE))
    return stamps
