"""The distinct frames of one shot around a frame, and how each is registered to it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..compiler.jit import brief, inner
from ..maths.affine import IDENTITY, Affine
from ..maths.arrays import Array, Doubles
from ..pixels.picture import STEADY, Lighting
from .camera import CAMERA_NUMBERS, CUT, GAIN, OFFSET, REPEAT, Camera, CameraRows

PLACE, STEP = CUT, REPEAT  # a view as a row begins like a camera's, and ends with these
type ViewRow = Doubles
type ViewRows = Doubles  # by rising step
_UNMOVED = (*IDENTITY, *STEADY)
_ROW_MULTIPLE = 64  # bytes; rows this long fill a VapourSynth plane without padding


class View(NamedTuple):
    """A distinct frame as seen from the centre of a window."""

    place: int  # in the window
    step: int  # distinct frames after the centre; negative before it
    transform: Affine  # from the centre's pixels to this frame's
    lighting: Lighting  # from this frame's signal to the centre's


def frame_row(*fields: tuple[Any, ...]) -> np.dtype[Any]:
    """What a stage knows of one frame: its camera and these fields. A window of such rows is a table."""
    used = [("camera", np.float64, CAMERA_NUMBERS), *fields]
    return np.dtype([*used, ("padding", np.uint8, _ROW_MULTIPLE - np.dtype(used).itemsize % _ROW_MULTIPLE)])


@brief
def twin_in(cameras: CameraRows, place: int) -> int:
    """The first frame of the run of repeats that `place` is in."""
    while place > 0 and cameras[place, REPEAT] and not cameras[place, CUT]:
        place -= 1
    return place


def twin_of(cameras: Sequence[Camera | None], place: int) -> int:
    """`twin_in` cameras, which hold None beyond the ends of the clip."""
    if not ((own := cameras[place]) and own.repeat):
        return place
    table = camera_table(cameras[: place + 1])
    return place + 1 - len(table) + twin_in(table, len(table) - 1)


def camera_table(cameras: Sequence[Camera | None]) -> Array:
    return np.frombuffer(b"".join([camera.row for camera in cameras if camera])).reshape(-1, CAMERA_NUMBERS)


@brief
def view_rows(cameras: CameraRows, centre: int, steps: int, frames: int) -> ViewRows:
    """Up to `steps` distinct frames each way, within `frames` frames, in order. Cuts are not crossed."""
    rows, first, last = np.empty((2 * steps + 1, CAMERA_NUMBERS)), steps, steps
    for direction in (-1, 1):
        a, b, c, d, e, f, gain, offset = _UNMOVED
        step, place = 0, centre
        while True:
            if place == centre or not cameras[place, REPEAT]:
                step += direction * (place != centre)
                for column, value in enumerate((a, b, c, d, e, f, gain, offset, float(place), float(step))):
                    rows[steps + step, column] = value
                first, last = min(first, steps + step), max(last, steps + step)
            place += direction
            if abs(step) == steps or abs(place - centre) > frames or not 0 <= place < len(cameras):
                break
            between = cameras[max(place, place - direction)]
            if between[CUT]:
                break
            xx, xy, dx, yx, yy, dy = between[0], between[1], between[2], between[3], between[4], between[5]
            change, lift = between[GAIN], between[OFFSET]
            if direction > 0:
                change, lift = 1 / change, -lift / change
            else:
                det = xx * yy - xy * yx
                dx, dy = (xy * dy - yy * dx) / det, (yx * dx - xx * dy) / det
                xx, xy, yx, yy = yy / det, -xy / det, -yx / det, xx / det
            a, d = xx * a + xy * d, yx * a + yy * d
            b, e = xx * b + xy * e, yx * b + yy * e
            c, f = xx * c + xy * f + dx, yx * c + yy * f + dy
            gain, offset = gain * change, offset + gain * lift
    return rows[first : last + 1]


@inner
def in_centre(view: ViewRow, point: complex) -> complex:
    """From the pixels of a view's frame to those of step 0."""
    xx, xy, yx, yy, x, y = view[0], view[1], view[3], view[4], point.real - view[2], point.imag - view[5]
    return complex(yy * x - xy * y, xx * y - yx * x) * (1 / (xx * yy - xy * yx))


@inner
def transform_of(view: ViewRow) -> Affine:
    return Affine(view[0], view[1], view[2], view[3], view[4], view[5])


def as_rows(around: dict[int, View]) -> Array:
    return np.array([(*view.transform, *view.lighting, view.place, view.step) for view in around.values()], float)


def as_views(rows: Array, shift: int = 0) -> dict[int, View]:
    """By step. `shift` is added to their places."""
    found = {}
    for row in rows.tolist():
        step, unmoved = int(row[STEP]), tuple(row[:PLACE]) == _UNMOVED
        own = (IDENTITY, STEADY) if unmoved else (Affine(*row[:GAIN]), Lighting(*row[GAIN:PLACE]))
        found[step] = View(int(row[PLACE]) + shift, step, *own)
    return found


def views(cameras: Sequence[Camera | None], centre: int, *, steps: int, frames: int | None = None) -> dict[int, View]:
    """`view_rows` of cameras, which hold None beyond the ends of the clip."""
    frames = frames or len(cameras)
    first = max(centre - frames, 0)
    table = camera_table(cameras[first : centre + frames + 1])
    before = sum(camera is not None for camera in cameras[first:centre])
    return as_views(view_rows(table, before, steps, frames), centre - before)


@brief
def period(rows: Doubles) -> float:
    """The mean number of frames from one distinct frame to the next: 1.2 for 25 in 30."""
    return float(rows[-1, PLACE] - rows[0, PLACE]) / (len(rows) - 1) if len(rows) > 1 else 1.0


@brief
def instant(cameras: CameraRows, centre: int, steps: int) -> float:
    """By how many frames a distinct frame was taken after the place that it has.

    Repeats hold evenly taken frames for uneven times. A triangular mean over `steps` each way evens them out.
    """
    around, weighted = view_rows(cameras, centre, steps, len(cameras)), 0.0
    reach = min(-around[0, STEP], around[-1, STEP])
    for view in around:
        weighted += max(reach + 1 - abs(view[STEP]), 0.0) * (view[PLACE] - centre)
    return float(weighted / (reach + 1) ** 2)
