"""What a fixed camera sees, and the court in it, which is looked for once."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from ..maths.arrays import Bytes
from ..objects.pose import Pose
from ..pixels.patches import Grid, grey_on
from ..pixels.picture import Picture
from ..scene.layout import is_same_view, layout_of

_SIDE = 480  # cells of a glimpse
_SHIFT, _ALIKE = 0.5, 0.25  # cells by which a camera at rest shakes, and the least peak of the correlation


class View(NamedTuple):
    glimpse: Bytes
    pose: Pose  # false where it has no court


def glimpse_of(picture: Picture) -> Bytes:
    return np.asarray(cv2.convertScaleAbs(grey_on(picture, Grid.over(picture, _SIDE)), alpha=255))


def is_unmoved(first: Bytes, second: Bytes) -> bool:
    """Whether the camera is where it was. Players may have moved."""
    if min(first.shape) < 2 or not is_same_view(layout_of(first), layout_of(second)):
        return False
    window = cv2.createHanningWindow(first.shape[::-1], cv2.CV_32F)
    shift, peak = cv2.phaseCorrelate(first.astype(np.float32), second.astype(np.float32), window)
    return bool(np.hypot(*shift) < _SHIFT and peak > _ALIKE)


def grouped(glimpses: Sequence[Bytes]) -> list[list[int]]:
    """The places of those that show one view, the most first."""
    groups: list[list[int]] = []
    for place, glimpse in enumerate(glimpses):
        own = next((group for group in groups if is_unmoved(glimpses[group[0]], glimpse)), None)
        if own is None:
            groups.append(own := [])
        own.append(place)
    return sorted(groups, key=lambda group: -len(group))
