"""Pictures of bytes that the vectors of compiler/lanes.py may run over."""

import numpy as np

from ..compiler.jit import inner
from ..compiler.lanes import LANES, load_halved, store
from ..compiler.memory import read_only
from ..maths.arrays import Bytes


@inner
def blank(rows: int, columns: int) -> Bytes:
    """A picture of zeros with room behind it, so that a load or a store may begin at any of its pixels."""
    return np.zeros(rows * columns + 2 * LANES, np.uint8)[: rows * columns].reshape(rows, columns)


@inner
def halved(image: Bytes) -> Bytes:
    """Of one that comes from `blank`, or has rows that are a multiple of twice LANES long, as a thumbnail has."""
    rows, columns = image.shape[0] // 2, image.shape[1] // 2
    out = blank(max(rows, 1), max(columns, 1))
    pitch = image.shape[1]
    for y in range(rows):
        for x in range(0, columns, LANES):
            store(out, y * columns + x, load_halved(image, 2 * (y * pitch + x), 2 * (y * pitch + x) + pitch))
    return read_only(out)
