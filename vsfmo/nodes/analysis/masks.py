"""Detect's mask: where objects may be."""

from dataclasses import dataclass

import cv2
import numpy as np
import vapoursynth as vs

from ...engine.maths.arrays import Array
from ...engine.scene.thumbnail import thumbnail_shape
from ..host.windows import Frames, Window

type Rectangle = tuple[int, int, int, int]  # left, top, width, height


@dataclass(frozen=True)
class Mask:
    area: vs.VideoNode | Rectangle | None
    width: int  # of the clip that is searched
    height: int

    @property
    def windows(self) -> list[Window]:
        """What a stage has to ask for, and then hand to `allowed`."""
        return [Window(self.area)] if isinstance(self.area, vs.VideoNode) else []

    def allowed(self, frames: Frames) -> Array | None:
        """Non-zero on the thumbnail's pixels that may be searched. None when all may."""
        if self.area is None:
            return None
        allowed = np.zeros(thumbnail_shape(self.width, self.height)[1:], np.uint8)
        if isinstance(self.area, tuple):
            left, top, width, height = self.area
            allowed[max(top, 0) // 2 : (top + height + 1) // 2, max(left, 0) // 2 : (left + width + 1) // 2] = 1
        elif frame := frames[0]:
            grey = 0.5 if frame.format.sample_type == vs.FLOAT else 2 ** (frame.format.bits_per_sample - 1)
            columns, rows = (self.width + 1) // 2, (self.height + 1) // 2
            bright = (np.asarray(frame[0]) >= grey).view(np.uint8)
            allowed[:rows, :columns] = cv2.resize(bright, (columns, rows), interpolation=cv2.INTER_NEAREST)
        return allowed

    def admits(self, allowed: Array, x: float, y: float) -> bool:
        """Whether a place in stored pixels is inside."""
        return bool(allowed[int(min(max(y, 0), self.height - 1) / 2), int(min(max(x, 0), self.width - 1) / 2)])
