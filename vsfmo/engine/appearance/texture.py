"""A picture of a round object that moves without turning."""

import numpy as np

from ..fitting.crop import FROM_OPPONENT
from ..model.formation import Operator, blur_operator
from ..model.jit import Array
from ..model.objects import Model, Surface
from .deblur import forward, solve, texel_edges
from .sighting import Sighting

_SHADING_SIDE, _MAX_SIDE = 2, 30  # texels across; blur and compression leave no finer detail on a larger ball
_SMOOTHNESS = 14.0  # the paper's alpha over the noise
_SHADED = 0.8  # shading has to bring the flat colour's misfit down to this share
# A pattern has to bring the shading's misfit down to this share, and explain this much of the streak's energy
# and this much signal. Less than that is the error of the path and the radius, which deblurring turns into rings.
_PATTERNED, _PATTERN_ENERGY, _PATTERN_LEVEL = 0.65, 0.02, 0.007


def estimate_texture(seen: Sighting) -> tuple[Surface | None, float]:
    """The simplest of a flat colour (None), smooth shading and a pattern that the pixels call for, and its misfit."""
    best, explained = None, np.zeros_like(seen.residual)
    pattern = _PATTERN_ENERGY * seen.energy + _PATTERN_LEVEL**2
    for side, gain, margin in ((_SHADING_SIDE, _SHADED, 0.0), (texels_across(seen.sweep.radius), _PATTERNED, pattern)):
        least = seen.misfit(explained, rim=False)
        if least < 2 * seen.noise**2 + 1.5 * margin:
            break
        operator = blur_operator(seen.crop.points, seen.sweep, Model.TEXTURE, side)
        change = deblur(operator, seen, seen.residual, side, shrink=0.02)
        if seen.misfit(more := forward(operator, change), rim=False) < min(gain * least, least - margin):
            best, explained = Surface(Model.TEXTURE, opaque(seen.color + change[:, :3]), side), more
    return best, seen.misfit(explained)


def texels_across(radius: float) -> int:
    return int(min(max(0.7 * radius + 4, 7), _MAX_SIDE))


def opaque(colors: Array, opacity: Array | float = 1.0) -> Array:
    """Texels from opponent colours."""
    light = np.maximum(colors @ FROM_OPPONENT.T, 0)
    return (np.column_stack([light, np.ones(len(light))]) * np.reshape(opacity, (-1, 1))).astype(np.float32)


def deblur(operator: Operator, seen: Sighting, data: Array, side: int, shrink: float) -> Array:
    edges = texel_edges(Model.TEXTURE, side)
    return solve(operator, data, seen.weight, edges, noise=seen.noise, smoothness=_SMOOTHNESS, shrink=shrink)
