"""The distinct frames around step 0, registered to it, in the form in which kernels read their pixels."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import brief, inner, kernel
from ..maths.arrays import Array, Integers, Points, Record, RecordTable, Singles
from ..objects.fast_object import PATH_POINTS
from ..pixels.samples import Form, read_light
from .camera import CAMERA_NUMBERS
from .timeline import PLACE, STEP, ViewRows

ENTRY = np.dtype([("addresses", np.int64, 3), ("view", np.float64, CAMERA_NUMBERS)])
type EntryRecord = Record
type EntryTable = RecordTable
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
type FootprintRecord = Record
type FootprintTable = RecordTable
_NO_FOOTPRINTS = np.empty(0, FOOTPRINT)


class FrameWindow(NamedTuple):
    """Places are in the coordinates of step 0."""

    form: Form
    entries: EntryTable  # by rising step
    footprints: FootprintTable


def frame_window_of(form: Form, addresses: Array, around: Array, first: int) -> FrameWindow:
    """Those of the view rows that have pixels. `addresses` has a row for each place from `first` on, or zeros."""
    return FrameWindow(form, entries_of(addresses, around, first), _NO_FOOTPRINTS)


@brief
def entries_of(addresses: Integers, around: ViewRows, first: int) -> EntryTable:
    entries = np.empty(len(around), ENTRY)
    count = 0
    for view in around:
        index = int(view[PLACE]) - first
        if 0 <= index < len(addresses) and addresses[index, 0]:
            for plane in range(3):
                entries[count]["addresses"][plane] = addresses[index, plane]
            for column in range(CAMERA_NUMBERS):
                entries[count]["view"][column] = view[column]
            count += 1
    return entries[:count]


@inner
def steps_of(frames: FrameWindow) -> range:
    return range(int(frames.entries[0]["view"][STEP]), int(frames.entries[-1]["view"][STEP]) + 1)


@inner
def holds(frames: FrameWindow, step: int) -> bool:
    return steps_of(frames).start <= step < steps_of(frames).stop


@inner
def frame_at(frames: FrameWindow, step: int) -> EntryRecord:
    if not holds(frames, step):
        raise IndexError("no frame at this step")
    frame: np.void = frames.entries[step - steps_of(frames).start]
    return frame


@brief
def nearest_others(frames: FrameWindow, step: int) -> Integers:
    """All steps but this one, nearest first."""
    others = np.empty(len(frames.entries), np.int64)
    count = 0
    for turn in range(2, 2 * len(frames.entries)):
        other = step + turn // 2 * (turn % 2 * 2 - 1)
        if holds(frames, other):
            others[count] = other
            count += 1
    return others[:count]


@kernel
def read_frame(frames: FrameWindow, step: int, points: Points) -> Singles:
    """Linear RGB (n, 3)."""
    frame = frame_at(frames, step)
    return read_light(frames.form, frame["addresses"][:], frame["view"][:], points)


@brief
def frames_on_side(frames: FrameWindow, direction: int) -> EntryTable:
    """Step 0, and the frames before it (-1) or after it (1)."""
    own = -steps_of(frames).start
    return frames.entries[own:] if direction > 0 else frames.entries[: own + 1]
