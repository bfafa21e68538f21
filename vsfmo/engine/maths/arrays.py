"""The kinds of array that the engine passes around. Each kind of record has its own names, beside its dtype."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

type Array = NDArray[Any]  # of more than one kind
type Points = NDArray[np.complexfloating]  # places or vectors, as x + iy
type Doubles = NDArray[np.float64]
type Singles = NDArray[np.float32]  # pixels, and what networks read and write
type Integers = NDArray[np.integer]
type Bytes = NDArray[np.uint8]
type Flags = NDArray[np.bool_]
type Record = np.void  # a row of a structured array. Setting one of its fields changes the table.
type RecordTable = NDArray[np.void]


def frozen(array: Array) -> Array:
    """Mark an array read-only, as frames are, so that a kernel is compiled for one type and not two."""
    array.flags.writeable = False
    return array
