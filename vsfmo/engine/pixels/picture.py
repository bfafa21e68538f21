"""A frame's own planes, read and written a few pixels at a time.

Points are complex numbers x + iy. The engine works in square pixels: x is the stored column times the pixel
aspect, so a ball is round whatever the shape of the stored pixels.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner
from ..maths.arrays import Array, Points
from ..maths.numerics import bounds
from .color import Encoding
from .painting import Stamp, paint
from .samples import HEIGHT, WIDTH, Form, Planes, form_of


class Lighting(NamedTuple):
    """A change of brightness over the whole picture: signal becomes gain * signal + offset."""

    gain: float = 1.0
    offset: float = 0.0


STEADY = Lighting()


@dataclass(frozen=True, eq=False)
class Picture:
    planes: tuple[Array, ...]
    encoding: Encoding
    aspect: float = 1.0  # the width of a stored pixel over its height

    @property
    def width(self) -> int:
        return int(self.planes[0].shape[1])

    @property
    def height(self) -> int:
        return int(self.planes[0].shape[0])

    @property
    def subsampling(self) -> tuple[int, int]:
        """Luma pixels across and down one chroma sample."""
        rows, columns = self.planes[-1].shape
        return self.width // columns, self.height // rows

    @cached_property
    def packed(self) -> Planes:
        layout = tuple([(*plane.shape[::-1], *plane.strides, plane.itemsize) for plane in self.planes])
        addresses = np.array(([plane.ctypes.data for plane in self.planes] * 3)[:3], np.int64)
        return Planes(form_of(layout, self.aspect, self.encoding), addresses)

    def paint(self, stamp: Stamp) -> None:
        if not all(plane.flags.writeable and plane.strides[1] == plane.itemsize for plane in self.planes):
            raise ValueError("only writable planes with contiguous rows can be painted")
        paint(self.packed, stamp)


@inner
def squared_distance(x: float, y: float, start: complex, end: complex) -> float:
    """From a point to a straight piece."""
    u, v = x - start.real, y - start.imag
    dx, dy = end.real - start.real, end.imag - start.imag
    share = min(max((u * dx + v * dy) / (dx * dx + dy * dy + 1e-9), 0.0), 1.0)
    return (u - share * dx) ** 2 + (v - share * dy) ** 2


@inner
def is_near(x: float, y: float, path: Points, reach: float) -> bool:
    for k in range(len(path)):
        if squared_distance(x, y, path[k], path[min(k + 1, len(path) - 1)]) <= reach * reach:
            return True
    return False


@inner
def centres_near(form: Form, path: Points, reach: float, step: int) -> Points:
    """Centres of the picture's pixels within `reach` of a polyline, every `step`-th in each direction."""
    width, height = form["layout"][0, WIDTH], form["layout"][0, HEIGHT]
    aspect = form["aspect"]
    x0, y0, x1, y1 = bounds(path)
    if not abs(x0 + x1 + y0 + y1 + reach) < np.inf:
        return np.empty(0, np.complex128)
    left, right = max(int((x0 - reach) / aspect), 0), min(int((x1 + reach) / aspect) + 2, width)
    top, bottom = max(int(y0 - reach), 0), min(int(y1 + reach) + 2, height)
    found = np.empty((max(right - left, 0) // step + 1) * (max(bottom - top, 0) // step + 1), np.complex128)
    count = 0
    for y in range(top, bottom, step):
        for x in range(left, right, step):
            if is_near(x * aspect, float(y), path, reach):
                found[count] = complex(x * aspect, y)
                count += 1
    return found[:count]
