"""What the user has chosen."""

from dataclasses import dataclass
from typing import Literal

from ..pixels.color import Color

type Units = Literal["km/h", "mph", "m/s"]

PER_METRE_A_SECOND = {"km/h": 3.6, "mph": 3600 / 1609.344, "m/s": 1.0}


@dataclass(frozen=True)
class StyleOptions:
    color: Color = (1.0, 0.82, 0.1)
    opacity: float = 0.9
    scale: float = 1.0
    trail: float = 0.4  # seconds
    units: Units | None = None  # None leaves it to the props: km/h once a court has been looked for
    fields: int = 1  # pictures in a frame: 2 while fields are drawn

    @property
    def solid(self) -> float:
        """The opacity of what is opaque by default."""
        return min(self.opacity / StyleOptions.opacity, 1.0)
