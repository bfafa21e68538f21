"""A fast moving object in one frame."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..compiler.jit import brief
from ..maths.affine import IDENTITY, Affine
from ..maths.arrays import Array, Doubles, Points, frozen
from ..pixels.color import Color
from .flight import EventKind, Flight, Vector

PATH_POINTS = 9
EVEN_TIMES = frozen(np.linspace(-0.5, 0.5, PATH_POINTS))
IN_VIEW = frozen(np.ones(PATH_POINTS))


class Stage(IntEnum):
    """What found the object."""

    DETECTOR = 0
    REDETECTOR = 1
    TRACKER = 2
    PREDICTED = 3  # not seen: the track passes behind something
    LOADED = 4


DETECTOR, REDETECTOR, TRACKER, PREDICTED, _ = map(int, Stage)  # as kernels' records hold them


class Model(IntEnum):
    """How the object's look is described."""

    FLAT = 0
    TEXTURE = 1
    SPIN = 2


class Sweep(NamedTuple):
    """A disc that moves along a polyline while the shutter is open."""

    path: Points  # points x + iy
    times: Doubles  # of the points, rising, in frames
    radius: float
    softness: float = 1.0  # half the width of the outline's blur, which covers the pixel's own area too


@dataclass(frozen=True, eq=False)
class Surface:
    """Texels of linear RGB and opacity, on a square (TEXTURE) or on a sphere as it is turned at mid-exposure (SPIN)."""

    model: Model
    texels: Array  # (n, 4); the colour is multiplied by the opacity
    side: int  # texels across
    extent: float = 1.0  # half the side of the square, in radii; above 1 for an object that is not round
    light: complex = 0j  # on a sphere: how its brightness rises to the right and downwards, which does not turn


@dataclass(frozen=True, eq=False)
class FastObject:
    """Lengths are in luma pixels, with pixel centres at integers, and times in frames."""

    points: Array  # PATH_POINTS places x + iy, from the opening of the shutter to its closing
    radius: float
    color: Color = (1.0, 1.0, 1.0)  # R'G'B' from 0 to 1, in the clip's own transfer
    confidence: float = 1.0
    stage: Stage = Stage.DETECTOR
    link: int | None = None  # this object's index in the frame before
    exposure: float = 0.5
    velocity: complex = 0j  # against the scene, so without the camera's motion
    spin: Vector | None = None  # right-handed rotation vector in radians a frame
    times: Array = field(default_factory=lambda: EVEN_TIMES)  # of `points`, from -0.5 to 0.5 of the exposure
    visibility: Array = field(default_factory=lambda: IN_VIEW)  # at `points`: 0 behind something, 1 in view
    softness: float = 1.0  # half the width of the outline's blur
    quality: float = 1.0  # share of the streak that the formation model explains
    surface: Surface | None = None
    flight: Flight | None = None  # None where Trajectory has not run
    in_play: bool = True  # not for a ball on another court, a spare one or a reflection

    @property
    def centre(self) -> complex:
        """The place at mid-exposure."""
        return complex(np.interp(0.0, self.times, self.points))

    @property
    def x(self) -> float:
        return self.centre.real

    @property
    def y(self) -> float:
        return self.centre.imag

    @property
    def path(self) -> tuple[tuple[float, float], ...]:
        """`points` as (x, y) pairs."""
        return tuple((point.real, point.imag) for point in self.points.tolist())

    @property
    def speed(self) -> float:
        return abs(self.velocity)

    @property
    def predicted(self) -> bool:
        return self.stage == Stage.PREDICTED

    @property
    def recovered(self) -> bool:
        """Found only because its track leads there, which is mostly in front of a player."""
        return self.stage in (Stage.REDETECTOR, Stage.TRACKER)

    @property
    def position(self) -> Vector | None:
        """Metres from the court's centre."""
        return self.flight.position.value if self.flight and self.flight.position else None

    @property
    def true_speed(self) -> float | None:
        """Metres a second through space."""
        return self.flight.speed.value if self.flight and self.flight.speed else None

    @property
    def event(self) -> EventKind | None:
        return self.flight.event.kind if self.flight and self.flight.event else None

    def sweep(self, time: float = 0.0) -> Sweep:
        """The exposure, with its middle at `time`."""
        return Sweep(self.points, time + self.times * self.exposure, self.radius, self.softness)

    def per(self, frames: float) -> FastObject:
        """The object with its velocity, spin and event told for a frame that lasts this many of the present ones."""
        spin = self.spin and (self.spin[0] * frames, self.spin[1] * frames, self.spin[2] * frames)
        flight = self.flight
        if flight and flight.event:
            flight = replace(flight, event=replace(flight.event, time=flight.event.time / frames))
        if flight and flight.launch:
            flight = replace(flight, launch=replace(flight.launch, time=flight.launch.time / frames))
        return replace(self, velocity=self.velocity * frames, spin=spin, flight=flight)

    def moved(self, transform: Affine) -> FastObject:
        """The object in other coordinates."""
        if transform == IDENTITY:
            return self
        velocity = transform(self.velocity) - transform(0j)
        return replace(self, points=transform(self.points), velocity=velocity)

    def scaled(self, transform: Affine) -> FastObject:
        """The object in a picture of another size."""
        if transform.yy == 1:
            return self.moved(transform)
        return replace(
            self.moved(transform), radius=self.radius * transform.yy, softness=self.softness * transform.yy**0.5
        )


@brief
def times_with_corner(time: float) -> Doubles:
    """EVEN_TIMES with the nearest inner one moved to a corner."""
    times = EVEN_TIMES.copy()
    times[min(max(round((time + 0.5) * (PATH_POINTS - 1)), 1), PATH_POINTS - 2)] = time
    return times
