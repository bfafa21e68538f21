"""The shape of a streak. Kernels cannot call methods, so what both they and Python need is also a function here."""

from typing import Any, NamedTuple

import numpy as np

from ..compiler.jit import inner
from ..maths.arrays import Points, Record

SMOOTH = 2.0  # a knot outside the exposure: the path has no corner


class Shape(NamedTuple):
    """A streak. With s from -1 to 1 over the exposure, its path is centre + half * s + bend * f(s).

    f is a parabola, or a V with its corner at s = knot. Its mean is 0, so `centre` is the streak's centre of mass.
    """

    centre: complex
    half: complex
    bend: complex
    radius: float
    softness: float = 1.0
    knot: float = SMOOTH

    def at(self, s: Any) -> Any:
        bow = s * s - 1 / 3 if self.knot == SMOOTH else abs(s - self.knot) - (1 + self.knot**2) / 2
        return self.centre + self.half * s + self.bend * bow

    @property
    def length(self) -> float:
        if self.knot == SMOOTH:
            return abs(self.half + self.bend) + abs(self.half - self.bend)
        return abs(self.half - self.bend) * (1 + self.knot) + abs(self.half + self.bend) * (1 - self.knot)


NO_SHAPE = Shape(complex(np.nan, np.nan), 0j, 0j, 0.0)
place_at, length_of = inner(Shape.at), inner(Shape.length.fget)  # type: ignore[attr-defined]


@inner
def is_shape(shape: Shape) -> bool:
    return not np.isnan(shape.centre.real)


@inner
def shape_in(record: Record) -> Shape:
    return Shape(record["centre"], record["half"], record["bend"], record["radius"], record["softness"], record["knot"])


@inner
def put_shape(record: Record, shape: Shape) -> None:
    record["centre"], record["half"], record["bend"], record["radius"], record["softness"], record["knot"] = shape


@inner
def laid(shape: Shape, centre: complex, half: complex) -> Shape:
    return Shape(centre, half, shape.bend, shape.radius, shape.softness, shape.knot)


@inner
def resized(shape: Shape, radius: float, softness: float) -> Shape:
    return Shape(shape.centre, shape.half, shape.bend, radius, softness, shape.knot)


@inner
def pointing(half: complex, forward: complex) -> complex:
    """A streak does not show which end came first. This is the one of its two halves that goes `forward`."""
    return half if (half * forward.conjugate()).real >= 0 else -half


@inner
def polyline(shape: Shape) -> Points:
    """Through its ends, and its middle or its corner."""
    path = np.empty(3, np.complex128)
    path[0], path[2] = place_at(shape, -1.0), place_at(shape, 1.0)
    path[1] = place_at(shape, 0.0 if shape.knot == SMOOTH else shape.knot)
    return path


@inner
def cornered(corner: complex, coming: complex, going: complex, knot: float, radius: float) -> Shape:
    """A V. Its legs' velocities are for each unit of s."""
    half, bend = (going + coming) * 0.5, (going - coming) * 0.5
    return Shape(corner - half * knot + bend * ((1 + knot**2) / 2), half, bend, radius, 1.0, knot)
