"""Which objects SuperRes takes out of their frames and draws itself."""

import numpy as np

from ..compiler.jit import brief, inner
from ..maths.numerics import chosen, size
from ..objects.fast_object import PREDICTED
from ..objects.records import ObjectRecord, ObjectTable

_LEAST = 0.6, 0.25  # confidence and quality: below either, an object is left to the background interpolator
_CLEAN = 0.5, 0.85  # but less confidence does for a clean disc, which is drawn as it looks whatever it is
_SLOW = 1.2, 0.6  # radii a frame, and quality: flow moves so slow a ball better than so poor a fit draws it


# Radii a frame, pixels of radius, and quality: flow follows a large thing that overlaps itself, and keeps its outline.
_OVERLAPS, _LARGE, _ROUND = 2.0, 12.0, 0.8
_SHAPELESS = 3.2, 10.0, 0.5  # the same, for a disc that is only a part of a thing, and so too small a measure of it


@inner
def _is_sure(one: ObjectRecord) -> bool:
    if one["stage"] == PREDICTED or (size(one["velocity"]) < _SLOW[0] * one["radius"] and one["quality"] < _SLOW[1]):
        return False
    sure = False
    for confidence, quality in (_LEAST, _CLEAN):
        sure |= one["confidence"] >= confidence and one["quality"] >= quality
    return sure


@inner
def trusted(one: ObjectRecord) -> bool:
    followed = one["radius"] > _LARGE and size(one["velocity"]) < _OVERLAPS * one["radius"]
    shapeless = one["radius"] > _SHAPELESS[1] and size(one["velocity"]) < _SHAPELESS[0] * one["radius"]
    left = (followed and one["quality"] < _ROUND) or (shapeless and one["quality"] < _SHAPELESS[2])
    return _is_sure(one) and not left


@brief
def only_trusted(found: ObjectTable, redrawn: bool) -> ObjectTable:
    """Unless they are `redrawn`, they need not be round, and a sure track's guesses count too."""
    wanted = np.empty(len(found), np.bool_)
    for index, one in enumerate(found):
        guessed = one["stage"] == PREDICTED and one["confidence"] >= _LEAST[0] / 2
        wanted[index] = trusted(one) if redrawn else guessed or _is_sure(one)
    return chosen(found, wanted)
