"""Strokes and labels for callers that are not compiled."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..maths.arrays import Array, Singles
from ..pixels.color import Color
from ..pixels.painting import Stamp
from ..pixels.picture import Picture
from .lettering import PLATE, PLATE_OPACITY, lettered, placed
from .strokes import ink, stroked, unit_of


@dataclass(frozen=True, eq=False)
class Pen:
    picture: Picture  # only its size, aspect and encoding are used

    @cached_property
    def unit(self) -> float:
        return unit_of(self.picture.packed.form)

    def stroke(
        self, path: Array, radius: Array | float, opacity: Array | float, color: Color, *, core: float = 0.0
    ) -> Stamp:
        """`stroked`. The radius and the opacity may change from point to point."""
        vertices = np.empty((len(path), 4))
        vertices[:, 0], vertices[:, 1], vertices[:, 2], vertices[:, 3] = path.real, path.imag, radius, opacity
        return stroked(self.picture.packed.form, vertices, 1.0, float(core), ink(self.picture.encoding, color))

    def label(
        self,
        text: str,
        centre: complex,
        height: float,
        opacity: float,
        face: bytes | None = None,
        signal: Singles | None = None,
    ) -> tuple[Stamp, Stamp]:
        """The plate and the text, kept inside the picture. The text is white unless it has a `signal`."""
        picture = self.picture
        cover = lettered(text, max(round(height), 9), face)
        height, width = cover.shape
        left = min(max(centre.real - width / 2, height / 2), picture.width * picture.aspect - width - height / 2)
        corner = complex(left, min(max(centre.imag - height / 2, height / 2), picture.height - 1.5 * height))
        ends = corner + np.array([height / 2, width - height / 2]) + 0.5j * height
        signal = ink(picture.encoding, (1.0, 1.0, 1.0)) if signal is None else signal
        plate = self.stroke(ends, (height - 1) / 2, PLATE_OPACITY * opacity, PLATE)
        return plate, placed(cover, corner, picture.aspect, opacity, signal)
