"""The distinct frames around step 0, registered to it, in the form in which kernels read their pixels."""

from typing import NamedTuple

import numpy as np

from ..model.jit import Array, brief, inner, kernel
from ..model.objects import PATH_POINTS
from ..model.samples import read_light
from .camera import CAMERA_NUMBERS
from .timeline import PLACE, STEP

_FRAME = np.dtype([("addresses", np.int64, 3), ("view", np.float64, CAMERA_NUMBERS)])
# A generous outline of an object in the frames of steps `first` to `last`: all within `reach` of `count` points' path.
FOOTPRINT = np.dtype(
    [
        ("first", np.int64),
        ("last", np.int64),
        ("reach", np.float64),
        ("count", np.int64),
        ("path", complex, PATH_POINTS),
    ]
)
_NO_FOOTPRINTS = np.empty(0, FOOTPRINT)


class Reel(NamedTuple):
    """Places are in the coordinates of step 0."""

    form: np.void
    frames: Array  # by rising step
    footprints: Array


def reel_of(form: np.void, addresses: Array, around: Array, first: int) -> Reel:
    """Those of the view rows that have pixels. `addresses` has a row for each place from `first` on, or zeros."""
    return Reel(form, _frames(addresses, around, first), _NO_FOOTPRINTS)


@brief
def _frames(addresses: Array, around: Array, first: int) -> Array:
    frames, count = np.empty(len(around), _FRAME), 0
    for view in around:
        index = int(view[PLACE]) - first
        if 0 <= index < len(addresses) and addresses[index, 0]:
            for plane in range(3):
                frames[count]["addresses"][plane] = addresses[index, plane]
            for column in range(CAMERA_NUMBERS):
                frames[count]["view"][column] = view[column]
            count += 1
    return frames[:count]


@inner
def steps_of(reel: Reel) -> range:
    return range(int(reel.frames[0]["view"][STEP]), int(reel.frames[-1]["view"][STEP]) + 1)


@inner
def holds(reel: Reel, step: int) -> bool:
    return steps_of(reel).start <= step < steps_of(reel).stop


@inner
def frame_at(reel: Reel, step: int) -> np.void:
    if not holds(reel, step):
        raise IndexError("no frame at this step")
    frame: np.void = reel.frames[step - steps_of(reel).start]
    return frame


@brief
def nearest_others(reel: Reel, step: int) -> Array:
    """All steps but this one, nearest first."""
    others, count = np.empty(len(reel.frames), np.int64), 0
    for turn in range(2, 2 * len(reel.frames)):
        other = step + turn // 2 * (turn % 2 * 2 - 1)
        if holds(reel, other):
            others[count] = other
            count += 1
    return others[:count]


@kernel
def read_frame(reel: Reel, step: int, points: Array) -> Array:
    """Linear RGB (n, 3)."""
    frame = frame_at(reel, step)
    return read_light(reel.form, frame["addresses"][:], frame["view"][:], points)


@brief
def frames_on_side(reel: Reel, direction: int) -> Array:
    """Step 0, and the frames before it (-1) or after it (1)."""
    own = -steps_of(reel).start
    return reel.frames[own:] if direction > 0 else reel.frames[: own + 1]
