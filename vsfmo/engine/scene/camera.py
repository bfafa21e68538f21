"""How a frame follows from the one before it: camera motion, change of light, cuts and repeats."""

import struct
from dataclasses import dataclass, replace
from functools import cached_property

from ..maths.affine import IDENTITY, Affine
from ..maths.arrays import Array, Doubles
from ..objects.pose import Pose
from ..pixels.picture import STEADY, Lighting

# A camera as a row: its transform, and then these.
GAIN, OFFSET, CUT, REPEAT, CAMERA_NUMBERS = range(6, 11)
type CameraRows = Doubles  # one for each frame of a window
_ROW = struct.Struct(f"{CAMERA_NUMBERS}d")


@dataclass(frozen=True)
class Camera:
    """How a frame follows from the one before it."""

    transform: Affine = IDENTITY  # from the previous frame's pixels to this one's
    lighting: Lighting = STEADY
    cut: bool = False  # this frame starts a shot
    repeat: bool = False  # this frame shows the same instant as the previous one
    pose: Pose | None = None  # None where no court has been looked for

    @cached_property
    def row(self) -> bytes:
        """CAMERA_NUMBERS floats, without the pose."""
        return _ROW.pack(*self.transform, *self.lighting, self.cut, self.repeat)

    def within(self, change: Affine) -> "Camera":
        """The same, in the pixels that `change` leads to."""
        return replace(self, transform=self.transform.within(change), pose=self.pose and self.pose.moved(change))

    @staticmethod
    def of_row(row: Array) -> "Camera":
        *transform, gain, offset, cut, repeat = row.tolist()
        return Camera(Affine(*transform), Lighting(gain, offset), bool(cut), bool(repeat))
