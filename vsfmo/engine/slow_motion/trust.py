"""Which objects SuperRes takes out of their frames and draws itself."""

import numpy as np

from ..compiler.jit import brief, inner
from ..maths.numerics import chosen, size
from ..objects.fast_object import PREDICTED
from ..objects.records import ObjectRecord, ObjectTable

_LEAST = 0.6, 0.25  # confidence and quality: below either, an object is left to the background interpolator
_CLEAN = 0.5, 0.85  # but less confidence does for a clean disc, which is drawn as it looks whatever it is
_SLOW = 1.2, 0.6  # radii a frame, and quality: flow moves so slow a ball better than so poor a fit draws it


@inner
def trusted(one: ObjectRecord) -> bool:
    if one["stage"] == PREDICTED or (size(one["velocity"]) < _SLOW[0] * one["radius"] and one["quality"] < _SLOW[1]):
        return False
    sure = False
    for confidence, quality in (_LEAST, _CLEAN):
        sure |= one["confidence"] >= confidence and one["quality"] >= quality
    return sure


@brief
def only_trusted(found: ObjectTable) -> ObjectTable:
    wanted = np.empty(len(found), np.bool_)
    for index, one in enumerate(found):
        wanted[index] = trusted(one)
    return chosen(found, wanted)
