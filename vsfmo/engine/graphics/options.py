"""What the user has chosen."""

from dataclasses import dataclass
from typing import Literal

from ..maths.arrays import Array
from ..pixels.color import Color

type Units = Literal["km/h", "mph", "m/s"]
type ColorBy = Literal["speed", "shot", "side", "track"]

PER_METRE_A_SECOND = {"km/h": 3.6, "mph": 3600 / 1609.344, "m/s": 1.0}
_YELLOW, _BLUE, _RED = (1.0, 0.82, 0.1), (0.15, 0.75, 1.0), (1.0, 0.2, 0.15)
_DISTINCT = _YELLOW, _BLUE, (1.0, 0.3, 0.7), (0.35, 0.95, 0.35), (1.0, 0.5, 0.1)
PALETTES = {"speed": (_BLUE, _YELLOW, _RED), "shot": _DISTINCT, "side": _DISTINCT, "track": _DISTINCT}
# What labels leave free at the left, the top, the right and the bottom: on television, and in an upright picture,
# where a phone's apps have their buttons and captions.
_UNSAFE = (0.1, 0.1, 0.1, 0.1), (0.1, 0.14, 0.15, 0.25)
_UPRIGHT = 0.7  # of its height, that such a picture is wide at most
FADING = 0.4  # seconds after `hold`
LARGEST_SHARE = 0.2  # a `width` up to this is a share of the picture
_TRACER_HOLD, _MARK_HOLD = 2.0, 0.8  # seconds. By default a mark takes as long again to fade.


def is_upright(picture: complex) -> bool:
    return picture.real < _UPRIGHT * picture.imag


def safe_area(picture: complex) -> tuple[complex, complex]:
    """The corners of what text keeps within, in a picture of this size."""
    left, top, right, bottom = _UNSAFE[is_upright(picture)]
    low = complex(left * picture.real, top * picture.imag)
    return low, picture - complex(right * picture.real, bottom * picture.imag)


@dataclass(frozen=True, eq=False)
class Sprite:
    pixels: Array  # (h, w, 4): sRGB and alpha, from 0 to 1


@dataclass(frozen=True)
class StyleOptions:
    color: Color = _YELLOW
    opacity: float = 0.9
    scale: float = 1.0
    trail: float = 0.4  # seconds
    units: Units | None = None  # None leaves it to the props: km/h once a court has been looked for
    fields: int = 1  # pictures in a frame: 2 while fields are drawn
    hold: float | None = None  # seconds
    width: float | None = None  # of the tracer: pixels, or a share of the picture's shorter side
    palette: tuple[Color, ...] = ()
    color_by: ColorBy | None = None
    font: bytes | None = None  # a TTF or OTF file
    sprite: Sprite | None = None

    @property
    def solid(self) -> float:
        """The opacity of what is opaque by default."""
        return min(self.opacity / StyleOptions.opacity, 1.0)

    @property
    def tracer_hold(self) -> float:
        return _TRACER_HOLD if self.hold is None else self.hold

    @property
    def mark_times(self) -> tuple[float, float]:
        """Seconds for which a bounce's mark stays, and in which it then fades."""
        return (_MARK_HOLD, _MARK_HOLD) if self.hold is None else (self.hold, FADING)

    def width_in(self, side: float) -> float | None:
        """In pixels, for a picture with this shorter side."""
        return self.width and (self.width * side if self.width <= LARGEST_SHARE else self.width)
