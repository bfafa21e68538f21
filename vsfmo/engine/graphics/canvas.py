"""What graphics are painted on: a picture, or a fill and a key for a compositor."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner, kernel
from ..maths.arrays import Singles
from ..pixels.painting import Stamp, paint
from ..pixels.samples import Planes

NO_KEY = np.empty((0, 0), np.float32)


class Canvas(NamedTuple):
    planes: Planes  # with zeros for addresses if only the key is wanted
    key: Singles = NO_KEY  # (h, w) float32. With one, the planes get the straight fill that goes with it.


@kernel
def lay(canvas: Canvas, stamp: Stamp) -> None:
    stamp = _unmultiplied(stamp, canvas.key) if canvas.key.size else stamp
    if canvas.planes.addresses[0]:
        paint(canvas.planes, stamp)


@inner
def _unmultiplied(stamp: Stamp, key: Singles) -> Stamp:
    """Stack its alpha into the key."""
    shares = np.zeros_like(stamp.alpha)
    count, rows, columns = stamp.alpha.shape
    for tile in range(count):
        left, top = stamp.origins[tile, 0], stamp.origins[tile, 1]
        for y in range(max(top, 0), min(top + rows, key.shape[0])):
            for x in range(max(left, 0), min(left + columns, key.shape[1])):
                own = stamp.alpha[tile, y - top, x - left]
                key[y, x] += own * (1 - key[y, x])
                shares[tile, y - top, x - left] = own / max(key[y, x], 1e-6)
    return Stamp(stamp.origins, shares, stamp.signal)
