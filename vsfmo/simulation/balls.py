"""Balls, the paths they take, and what a camera makes of them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

type Array = NDArray[Any]
type Path = Callable[[Array], Array]  # times in frames to points x + iy

GAMMA = 2.2
_VOLLEYBALL = np.array([(0.95, 0.95, 0.92), (0.95, 0.8, 0.15), (0.15, 0.25, 0.7), (0.9, 0.9, 0.9), (0.8, 0.2, 0.15)])


@dataclass(frozen=True)
class Ball:
    path: Path
    radius: float = 6.0  # at time 0
    color: tuple[float, float, float] = (0.95, 0.95, 0.9)  # gamma-encoded RGB
    growth: float = 0.0  # of the logarithm of the radius, each frame
    pattern: Callable[[Array], Array] | None = None  # unit vectors (..., 3) on the ball to gamma-encoded RGB
    spin: tuple[float, float, float] = (0.0, 0.0, 0.0)  # radians a frame; x right, y down, z away
    outline: tuple[float, float] = (1.0, 1.0)  # half width and half height, in radii
    shading: float = 0.0  # how much darker the underside is
    gloss: float = 0.0  # the brightness of a highlight, which stays put while the ball turns
    shadow: Path | None = None
    label: bool = True  # False for a ball that is carried or at rest
    radii: Callable[[float], float] | None = None  # at each time, in place of `radius` and `growth`

    def radius_at(self, time: float) -> float:
        return self.radii(time) if self.radii else self.radius * float(np.exp(self.growth * time))


def line(start: complex, velocity: complex, gravity: float = 0.0) -> Path:
    return lambda time: start + velocity * time + 0.5j * gravity * time**2


def circle(centre: complex, radius: float, degrees_a_frame: float) -> Path:
    return lambda time: centre + radius * np.exp(1j * np.radians(degrees_a_frame) * time)


def rally(start: complex, velocity: complex, gravity: float, box: tuple[complex, complex], frames: int) -> Path:
    """A flight that bounces off the floor of `box` and is hit back at its sides."""
    times = np.arange(-64, 64 * (frames + 2)) / 64

    def fold(distance: Array, span: float) -> Array:
        return span - np.abs(distance % (2 * span) - span)

    corner = box[0]
    size = box[1] - box[0]
    x = corner.real + fold(start.real - corner.real + velocity.real * times, size.real)
    if gravity == 0:
        y = corner.imag + fold(start.imag - corner.imag + velocity.imag * times, size.imag)
    else:
        impact = np.sqrt(velocity.imag**2 + 2 * gravity * (box[1].imag - start.imag))
        airborne = (times + (impact + velocity.imag) / gravity) % (2 * impact / gravity)
        y = box[1].imag - impact * airborne + 0.5 * gravity * airborne**2
    return lambda time: np.interp(time, times, x + 1j * y)


def dropped(start: complex, velocity: complex, gravity: float, floor: float, restitution: float = 0.85) -> Path:
    """A flight that bounces on the row `floor`, lower each time."""
    impact = np.sqrt(velocity.imag**2 + 2 * gravity * (floor - start.imag))
    speeds = impact * restitution ** np.arange(60)
    launches = np.concatenate([[0], np.cumsum(2 * speeds[:-1] / gravity)]) - (impact + velocity.imag) / gravity

    def path(time: Array) -> Array:
        hop = np.maximum(np.searchsorted(launches, time) - 1, 0)
        airborne = time - launches[hop]
        height = np.maximum(speeds[hop] * airborne - gravity * airborne**2 / 2, 0)
        return start.real + velocity.real * time + 1j * (floor - height)

    return path


def panels(seed: int, count: int = 14, palette: Array = _VOLLEYBALL) -> Callable[[Array], Array]:
    """A pattern of coloured panels, as on a volleyball."""
    random = np.random.default_rng(seed)
    centres = random.normal(size=(count, 3))
    centres /= np.linalg.norm(centres, axis=1, keepdims=True)
    colors = palette[np.arange(count) % len(palette)]
    return lambda normals: colors[np.argmax(normals @ centres.T, axis=-1)]


def expose(image: Array, ball: Ball, times: Array, points: Array, zoom: float = 1.0, *, softness: float = 1.0) -> None:
    """Add the ball, at `points` at `times`, to a gamma-encoded float RGB image."""
    reach = max(ball.radius_at(times[0]), ball.radius_at(times[-1])) * zoom * max(ball.outline) + softness + 2
    box = _box(image, points, reach)
    if image[box].size == 0:
        return
    view = image[box]
    cover = np.zeros(view.shape[:2], np.float32)
    light = np.zeros(view.shape, np.float32)
    for time, point in zip(times, points - complex(box[1].start, box[0].start)):
        radius = ball.radius_at(time) * zoom
        part = _box(view, np.array([point]), reach)
        rows, columns = np.ogrid[part]
        x = ((columns - point.real) / (radius * ball.outline[0])).astype(np.float32)
        y = ((rows - point.imag) / (radius * ball.outline[1])).astype(np.float32)
        distance = np.hypot(x, y)
        inside = np.clip((1 - distance) * radius * min(ball.outline) / softness + 0.5, 0, 1)
        color = np.array(ball.color, np.float32)
        if ball.pattern is not None:
            normals = np.stack(np.broadcast_arrays(x, y, -np.sqrt(np.maximum(1 - distance**2, 0))), axis=-1)
            color = ball.pattern(normals @ Rotation.from_rotvec(np.multiply(ball.spin, time)).as_matrix())
        cover[part] += inside
        if ball.gloss:
            light[part] += (inside * ball.gloss * np.exp(-12 * ((x + 0.3) ** 2 + (y + 0.4) ** 2)))[..., None]
        light[part] += (inside * (1 - ball.shading * (np.clip(y, -1, 1) + 1) / 2))[..., None] * color**GAMMA
    touched = cover > 0
    mixed = np.maximum(view[touched], 0) ** GAMMA * (1 - cover[touched, None] / len(times)) + light[touched] / len(
        times
    )
    view[touched] = np.maximum(mixed, 0) ** (1 / GAMMA)


def cast_shadow(image: Array, points: Array, radius: float, depth: float = 0.5) -> None:
    """Darken a soft, flat ellipse that moves through `points`."""
    box = _box(image, points, 3 * radius + 2)
    rows, columns = np.ogrid[box]
    shade = np.zeros(image[box].shape[:2])
    points = points[:: max(len(points) // 16, 1)]
    for point in points:
        distance = np.hypot((columns - point.real) / (1.4 * radius), (rows - point.imag) / (0.7 * radius))
        shade += np.clip(1.5 - distance, 0, 1) / len(points)
    image[box] *= ((1 - depth * shade) ** (1 / GAMMA))[..., None]


def _box(image: Array, points: Array, reach: float) -> tuple[slice, slice]:
    def span(values: Array, size: int) -> slice:
        return slice(min(max(int(values.min() - reach), 0), size), min(max(int(values.max() + reach) + 1, 0), size))

    return span(points.imag, image.shape[0]), span(points.real, image.shape[1])
