"""Affine maps of the picture plane."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner
from .arrays import Array


class Affine(NamedTuple):
    """(x, y) goes to (xx*x + xy*y + dx, yx*x + yy*y + dy)."""

    xx: float = 1.0
    xy: float = 0.0
    dx: float = 0.0
    yx: float = 0.0
    yy: float = 1.0
    dy: float = 0.0

    @staticmethod
    def resizing(scale_x: float, scale_y: float) -> Affine:
        """Map pixel centres into a picture that is this many times as wide and as high."""
        return Affine(scale_x, 0.0, (scale_x - 1) / 2, 0.0, scale_y, (scale_y - 1) / 2)

    @property
    def matrix(self) -> Array:
        return np.array(self, np.float64).reshape(2, 3)

    @property
    def scale(self) -> float:
        """By which it enlarges, as the mean over all directions."""
        return float(abs(self.xx * self.yy - self.xy * self.yx) ** 0.5)

    def then(self, other: Affine) -> Affine:
        """This map followed by `other`."""
        if other == IDENTITY:
            return self
        a, b, c, d, e, f = self
        return Affine(
            other.xx * a + other.xy * d,
            other.xx * b + other.xy * e,
            other.xx * c + other.xy * f + other.dx,
            other.yx * a + other.yy * d,
            other.yx * b + other.yy * e,
            other.yx * c + other.yy * f + other.dy,
        )

    def inverse(self) -> Affine:
        if self == IDENTITY:
            return self
        a, b, c, d, e, f = self
        det = a * e - b * d
        return Affine(e / det, -b / det, (b * f - e * c) / det, -d / det, a / det, (d * c - a * f) / det)

    def within(self, change: Affine) -> Affine:
        """The same motion, told in the coordinates that `change` leads to."""
        return self if self == IDENTITY else change.inverse().then(self).then(change)

    def reach(self, width: float, height: float) -> float:
        """The furthest that a corner of a picture moves."""
        if self == IDENTITY:
            return 0.0
        return max(abs(self(corner) - corner) for corner in (0j, width + 0j, height * 1j, complex(width, height)))

    def part(self, share: float) -> Affine:
        """A share of the way from the identity to this map."""
        a, b, c, d, e, f = self
        return Affine(1 + share * (a - 1), share * b, share * c, share * d, 1 + share * (e - 1), share * f)

    def __call__[P: (complex, Array)](self, point: P) -> P:
        """Map a point x + iy, or an array of them."""
        if self == IDENTITY:
            return point
        return (
            point.real * complex(self.xx, self.yx) + point.imag * complex(self.xy, self.yy) + complex(self.dx, self.dy)
        )


IDENTITY = Affine()
# Kernels cannot call methods.
resizing, part_of = inner(Affine.resizing), inner(Affine.part)
then, inverse = inner(Affine.then), inner(Affine.inverse)


@inner
def mapped(transform: Affine | Array, point: complex) -> complex:
    """Also by a row that begins with a transform."""
    x, y = point.real, point.imag
    return complex(
        transform[0] * x + transform[1] * y + transform[2], transform[3] * x + transform[4] * y + transform[5]
    )


@inner
def within(motion: Affine, change: Affine) -> Affine:
    return motion if motion == IDENTITY else then(then(inverse(change), motion), change)
