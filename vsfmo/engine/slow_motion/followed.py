"""The background of a streak that lies over a moving player, from neighbours that are moved as the player is."""

import numpy as np

from ..interpolation.matching import Pyramid, masks_of, match, pyramid
from ..model.grids import dilated
from ..model.jit import Array, inner
from ..model.numerics import bounds, joined
from ..model.samples import Planes, read_planes
from ..scene.plate import Plate, read_plate
from ..scene.reel import Reel, nearest_others, read_frame
from .cover import tone
from .pasting import Patch

_MARGIN = 28  # samples around the streak, in which the player's motion is measured
_SAMPLES = 16000  # in all; a large streak is measured more coarsely
_VIEWS = 2


@inner
def with_followed(plate: Plate, source: Planes, patch: Patch, reel: Reel) -> Plate:
    """The plate with more views."""
    points, (left, top, right, bottom) = patch.points, bounds(patch.points)
    step = max(round(np.sqrt((right - left) * (bottom - top) / _SAMPLES) + 0.3), 1)
    columns = 2 * (int((right - left) / step / 2) + 1 + _MARGIN)
    rows = 2 * (int((bottom - top) / step / 2) + 1 + _MARGIN)
    corner, grid = complex(left, top) - _MARGIN * step * (1 + 1j), np.empty(rows * columns, np.complex128)
    for y in range(rows):
        for x in range(columns):
            grid[y * columns + x] = corner + complex(step * x, step * y)
    counted, wanted = np.full((rows, columns), 255, np.uint8), np.zeros((rows // 2, columns // 2), np.uint8)
    cells, places = np.empty((len(points), 2), np.int64), np.empty_like(points)
    for i, point in enumerate(points):
        x, y = round((point.real - corner.real) / step), round((point.imag - corner.imag) / step)
        cells[i, 0], cells[i, 1], wanted[y // 2, x // 2] = y // 2, x // 2, 1
        counted[y, x] = counted[y, x] if patch.ring[i] else 0
    own, masks, wanted = _image(read_planes(source, grid), columns), masks_of(counted, 200), dilated(wanted, 4)
    samples, clear = plate.samples, plate.clear
    for other in nearest_others(reel, 0)[:_VIEWS]:
        flow = match(own, masks, _image(read_frame(reel, other, grid), columns), wanted)
        for i, point in enumerate(points):
            places[i] = point + 2 * step * flow[cells[i, 0], cells[i, 1]]
        moved = read_plate(reel, np.full(1, other), places)
        samples, clear = joined(samples, moved.samples), joined(clear, moved.clear)
    return Plate(plate.light, plate.spread, samples, clear)


@inner
def _image(light: Array, columns: int) -> Pyramid:
    image = np.zeros((len(light), 4), np.uint8)
    for i in range(len(light)):
        for c in range(3):
            image[i, c] = min(160 * tone(light[i, c]) + 0.5, 255.0)
    return pyramid(image.reshape(len(light) // columns, columns, 4))
