"""What the user has chosen, and the sizes and strokes that the styles share. Sizes are for a 1080-line picture."""

import math
from dataclasses import dataclass
from typing import Literal

from ..model.color import Color
from ..model.jit import Array, brief
from ..model.painting import Stamp
from .pen import Pen

type Units = Literal["km/h", "mph", "m/s"]

PER_METRE_A_SECOND = {"km/h": 3.6, "mph": 3600 / 1609.344, "m/s": 1.0}
SHADE = (0.0, 0.0, 0.0)
_SMALLEST_BALL = 4.5  # graphics treat a smaller ball as this large, or they would be lost on air


@dataclass(frozen=True)
class Look:
    color: Color = (1.0, 0.82, 0.1)
    opacity: float = 0.9
    scale: float = 1.0
    trail: float = 0.4  # seconds
    units: Units | None = None  # None leaves it to the props: km/h once a court has been looked for
    fields: int = 1  # pictures in a frame: 2 while fields are drawn

    @property
    def solid(self) -> float:
        """The opacity of what is opaque by default."""
        return min(self.opacity / Look.opacity, 1.0)


@brief
def drawn_size(radius: float, unit: float) -> float:
    return math.hypot(radius, _SMALLEST_BALL * unit)


def ball_size(pen: Pen, radius: float, look: Look) -> float:
    return drawn_size(radius, pen.unit) * look.scale


def ring_radius(pen: Pen, radius: float, look: Look) -> float:
    return 1.35 * ball_size(pen, radius, look) + 12 * pen.unit * look.scale


def outlined(pen: Pen, path: Array, radius: float, core: float, opacity: float, color: Color) -> list[Stamp]:
    """A stroke over a soft dark edge, so that it reads on any background."""
    edge = 1.5 * pen.unit
    return [
        pen.stroke(path, radius + edge, 0.35 * opacity, SHADE, feather=2 * edge, core=core and core - edge),
        pen.stroke(path, radius, opacity, color, core=core),
    ]
