"""What a user can tell the detector."""

from dataclasses import dataclass, field

from ..maths.weights import Weights
from ..pixels.color import Color

MOST_OBJECTS = 32  # a frame, that may be asked for


@dataclass(frozen=True)
class Settings:
    sensitivity: float = 0.5
    radius: tuple[float, float] | None = None  # smallest and largest, in pixels
    color: Color | None = None  # sRGB
    exposure: float | None = None
    max_objects: int = 16
    in_play: bool = False  # only the balls in play are wanted
    weights: Weights = field(default_factory=Weights.bundled)

    @property
    def followed(self) -> int:
        """The most objects in a frame until it is known which are in play."""
        return max(self.max_objects, Settings.max_objects)

    @property
    def gain(self) -> float:
        """How much fainter than usual a peak may be."""
        return float(3.0 ** (self.sensitivity - 0.5))

    @property
    def doubt(self) -> float:
        """The log odds up to which a track is not believed."""
        return 6.0 * (0.5 - self.sensitivity)
