"""The distinct frames of one shot around a frame, and how each is registered to it."""

from collections.abc import Sequence
from typing import NamedTuple

from ..model.affine import IDENTITY, Affine
from ..model.picture import STEADY, Lighting
from .camera import Camera


class View(NamedTuple):
    """A distinct frame as seen from the centre of a window."""

    place: int  # in the window
    step: int  # distinct frames after the centre; negative before it
    transform: Affine  # from the centre's pixels to this frame's
    lighting: Lighting  # from this frame's signal to the centre's


def twin_of(cameras: Sequence[Camera | None], place: int) -> int:
    """The first frame of the run of repeats that `place` is in."""
    while place > 0 and (camera := cameras[place]) and camera.repeat and not camera.cut and cameras[place - 1]:
        place -= 1
    return place


def views(cameras: Sequence[Camera | None], centre: int, *, steps: int, frames: int | None = None) -> dict[int, View]:
    """Up to `steps` distinct frames each way, within `frames` frames, keyed and ordered by step.

    `cameras` holds None beyond the ends of the clip. Repeats are skipped and cuts are not crossed.
    """
    found = {0: View(centre, 0, IDENTITY, STEADY)}
    for direction in (-1, 1):
        transform, lighting, step, place = IDENTITY, STEADY, 0, centre + direction
        while abs(step) < steps and 0 <= place < len(cameras) and abs(place - centre) <= (frames or len(cameras)):
            frame, between = cameras[place], cameras[max(place, place - direction)]
            if frame is None or between is None or between.cut:
                break
            if between.transform is not IDENTITY:
                transform = transform.then(between.transform if direction > 0 else between.transform.inverse())
            if between.lighting is not STEADY:
                (gain, offset), (change, lift) = lighting, between.lighting
                undone = (1 / change, -lift / change) if direction > 0 else (change, lift)
                lighting = Lighting(gain * undone[0], offset + gain * undone[1])
            if not frame.repeat:
                step += direction
                found[step] = View(place, step, transform, lighting)
            place += direction
    return dict(sorted(found.items()))


def frames_per_step(around: dict[int, View]) -> float:
    """The mean number of frames from one distinct frame to the next: 1.2 for 25 in 30."""
    first, last = around[min(around)], around[max(around)]
    return (last.place - first.place) / (last.step - first.step) if last.step > first.step else 1.0


def instant(around: dict[int, View], step: int, reach: int) -> float:
    """When a distinct frame was taken, as a place in the window.

    Repeats hold evenly taken frames for uneven times. A triangular mean over `reach` steps each way evens them out.
    """
    reach = min(reach, step - min(around), max(around) - step)
    weighted = sum((reach + 1 - abs(k)) * around[step + k].place for k in range(-reach, reach + 1))
    return weighted / (reach + 1) ** 2
