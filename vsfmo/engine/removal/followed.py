"""The background of a streak that lies over a moving player, from neighbours that are moved as the player is."""

import numpy as np

from ..compiler.jit import inner
from ..interpolation.matching import Pyramid, masks_of, match, pyramid
from ..maths.arrays import Singles
from ..maths.numerics import bounds, joined
from ..pixels.grids import dilated
from ..pixels.samples import Planes, read_planes
from ..pixels.tones import tone
from ..scene.frame_window import FrameWindow, nearest_others, read_frame
from ..scene.plate import Plate, read_plate
from .pasting import Patch

_MARGIN = 28  # samples around the streak, in which the player's motion is measured
_SAMPLES = 16000  # in all; a large streak is measured more coarsely
_VIEWS = 2


@inner
def with_followed(plate: Plate, source: Planes, patch: Patch, frames: FrameWindow) -> Plate:
    """The plate with more views."""
    points = patch.points
    left, top, right, bottom = bounds(patch.points)
    step = max(round(np.sqrt((right - left) * (bottom - top) / _SAMPLES) + 0.3), 1)
    columns = 2 * (int((right - left) / step / 2) + 1 + _MARGIN)
    rows = 2 * (int((bottom - top) / step / 2) + 1 + _MARGIN)
    corner = complex(left, top) - _MARGIN * step * (1 + 1j)
    grid = np.empty(rows * columns, np.complex128)
    for y in range(rows):
        for x in range(columns):
            grid[y * columns + x] = corner + complex(step * x, step * y)
    counted = np.full((rows, columns), 255, np.uint8)
    wanted = np.zeros((rows // 2, columns // 2), np.uint8)
    cells = np.empty((len(points), 2), np.int64)
    places = np.empty_like(points)
    for i, point in enumerate(points):
        x, y = round((point.real - corner.real) / step), round((point.imag - corner.imag) / step)
        cells[i, 0], cells[i, 1] = y // 2, x // 2
        wanted[y // 2, x // 2] = 1
        counted[y, x] = counted[y, x] if patch.ring[i] else 0
    own = _image(read_planes(source, grid), columns)
    masks = masks_of(counted, 200)
    wanted = dilated(wanted, 4)
    samples = plate.samples
    clear = plate.clear
    for other in nearest_others(frames, 0)[:_VIEWS]:
        flow = match(own, masks, _image(read_frame(frames, other, grid), columns), wanted)
        for i, point in enumerate(points):
            places[i] = point + 2 * step * flow[cells[i, 0], cells[i, 1]]
        moved = read_plate(frames, np.full(1, other), places)
        samples = joined(samples, moved.samples)
        clear = joined(clear, moved.clear)
    return Plate(plate.light, plate.spread, samples, clear)


@inner
def _image(light: Singles, columns: int) -> Pyramid:
    image = np.zeros((len(light), 4), np.uint8)
    for i in range(len(light)):
        for c in range(3):
            image[i, c] = min(160 * tone(light[i, c]) + 0.5, 255.0)
    return pyramid(image.reshape(len(light) // columns, columns, 4))
