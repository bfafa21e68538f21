"""A clip's size and pixel aspect, and the maps between a proxy's pixels, its own and square ones."""

from typing import NamedTuple

import vapoursynth as vs

from ...engine.maths.affine import IDENTITY, Affine
from .limits import Error
from .planes import aspect_of

# Sizes that are commonly stored with pixels that are not square.
ANAMORPHIC = {(1440, 1080), (1280, 1080), (960, 720), *((w, h) for w in (704, 720) for h in (480, 486, 576))}
USUAL_RATE = 30.0  # for a clip that has none
_SHAPE_TOLERANCE = 0.01  # proxies round their sizes
_TRIMMED = 0.05  # nobody makes a proxy this close to the full size, but a border is cropped by so much


class Geometry(NamedTuple):
    width: int
    height: int
    aspect: float = 1.0

    @staticmethod
    def of(frame: vs.VideoFrame) -> "Geometry":
        return Geometry(frame.width, frame.height, aspect_of(frame))

    @staticmethod
    def of_clip(clip: vs.VideoNode, frame: vs.VideoFrame) -> "Geometry":
        """Of `clip`, given a smaller frame that carries its props."""
        return Geometry(clip.width, clip.height, aspect_of(frame))

    @property
    def corner(self) -> complex:
        """The bottom right pixel, in square pixels."""
        return complex((self.width - 1) * self.aspect, self.height - 1)

    @property
    def to_square(self) -> Affine:
        return IDENTITY if self.aspect == 1 else Affine(xx=self.aspect)

    def from_size(self, width: int, height: int, source: str) -> Affine:
        """The map from a proxy's stored pixels to these. A proxy has the stored or the displayed shape."""
        if (width, height) == (self.width, self.height):
            return IDENTITY
        stretch = (width * self.height) / max(height * self.width, 1)
        slack = _SHAPE_TOLERANCE + 1 / max(min(width, height), 1)
        trimmed = max(abs(self.width / width - 1), abs(self.height / height - 1)) < _TRIMMED
        if trimmed or min(abs(stretch - 1), abs(stretch / self.aspect - 1)) > slack:
            raise Error(
                f"{source} is for a {width}x{height} picture, and this {self.width}x{self.height} clip is a crop of "
                "that or has another shape; crop or pad before Detect, or analyse a proxy that is only scaled"
            )
        return Affine.resizing(self.width / width, self.height / height)


def rate_of(clip: vs.VideoNode) -> float:
    return float(clip.fps or USUAL_RATE)
