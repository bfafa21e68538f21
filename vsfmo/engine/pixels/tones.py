"""Tones: the square root of light, in which differences are compared."""

import numpy as np

from ..compiler.jit import inner
from ..maths.arrays import Singles


@inner
def tone(light: float) -> float:
    """Roughly even in what the eye and the noise make of a difference."""
    return np.sqrt(max(np.float32(light), np.float32(0)))


@inner
def tones(light: Singles) -> Singles:
    out = light.copy()
    flat = out.ravel()
    for i in range(len(flat)):
        flat[i] = tone(flat[i])
    return out
