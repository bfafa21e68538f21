"""The background of a streak that lies over a moving player, from neighbours that are moved as the player is."""

import cv2
import numpy as np

from ..interpolation.matching import match, pyramid
from ..model.jit import Array
from ..model.picture import Picture
from ..scene.plate import Plate, read_plate
from ..scene.reel import Reel, nearest_others, read_frame
from .cover import tones

_MARGIN = 28  # samples around the streak, in which the player's motion is measured
_SAMPLES = 16000  # in all; a large streak is measured more coarsely
_VIEWS = 2


def with_followed(plate: Plate, source: Picture, points: Array, streak: Array, reel: Reel) -> Plate:
    """The plate with more views. `streak` says which of the points the ball may have touched."""
    corner, size = complex(points.real.min(), points.imag.min()), complex(np.ptp(points.real), np.ptp(points.imag))
    step = max(round((size.real * size.imag / _SAMPLES) ** 0.5 + 0.3), 1)
    columns, rows = (2 * (int(side / step / 2) + 1 + _MARGIN) for side in (size.real, size.imag))
    corner -= _MARGIN * step * (1 + 1j)
    grid = (corner + step * (np.arange(columns) + 1j * np.arange(rows)[:, None])).ravel()
    places = (points - corner) / step
    x, y = np.rint(places.real).astype(int), np.rint(places.imag).astype(int)
    counted, wanted = np.full((rows, columns, 4), 255, np.uint8), np.zeros((rows // 2, columns // 2), np.uint8)
    counted[y[streak], x[streak]], wanted[y // 2, x // 2] = 0, 1
    a, b, c, d = (cv2.compare(level, (200,) * 4, cv2.CMP_GT) for level in pyramid(counted))

    def image(light: Array) -> tuple[Array, Array, Array, Array]:
        return pyramid(
            cv2.cvtColor(cv2.convertScaleAbs(tones(light).reshape(rows, columns, 3), alpha=160), cv2.COLOR_RGB2RGBA)
        )

    own, wanted = image(source.read(grid)), cv2.dilate(wanted, None, iterations=4)
    samples, clear = [plate.samples], [plate.clear]
    for other in nearest_others(reel, 0)[:_VIEWS]:
        flow = match(own, (a, b, c, d), image(read_frame(reel, other, grid)), wanted)
        moved = read_plate(reel, np.array([other]), points + 2 * step * flow[y // 2, x // 2])
        samples.append(moved.samples)
        clear.append(moved.clear)
    return Plate(plate.light, plate.spread, np.concatenate(samples), np.concatenate(clear))
