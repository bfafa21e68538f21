"""A picture of a round object that moves without turning."""

import numpy as np

from ..compiler.jit import inner
from ..fitting.crop import FROM_OPPONENT, converted
from ..formation.blur import Operator, blur_operator, forward, on_square, texel_grid
from ..maths.arrays import Singles
from ..objects.records import no_texels
from ..pixels.samples import Light
from .deblur import Solving, solve
from .sighting import Sighting, misfit

_SHADING_SIDE, _MAX_SIDE = 2, 30  # texels across; blur and compression leave no finer detail on a larger ball
_SMOOTHNESS = 14.0
_SHADED = 0.8  # shading has to bring the flat colour's misfit down to this share
# A pattern has to bring the shading's misfit down to this share, and explain this much of the streak's energy
# and this much signal. Less than that is the error of the path and the radius, which deblurring turns into rings.
_PATTERNED, _PATTERN_ENERGY, _PATTERN_LEVEL = 0.65, 0.02, 0.007


@inner
def estimate_texture(seen: Sighting) -> tuple[Singles, float]:
    """The simplest of a flat colour (no texels), smooth shading and a pattern that the pixels call for; its misfit."""
    best, explained = no_texels(), np.zeros_like(seen.residual)
    pattern = _PATTERN_ENERGY * seen.energy + _PATTERN_LEVEL**2
    for side, gain, margin in ((_SHADING_SIDE, _SHADED, 0.0), (texels_across(seen.sweep.radius), _PATTERNED, pattern)):
        least = misfit(seen.residual, explained, seen.weight)
        if least < 2 * seen.noise**2 + 1.5 * margin:
            break
        operator = blur_operator(seen.crop.points, seen.sweep, on_square(side, 1.0))
        change = deblur(operator, seen, seen.residual, side, 0.02)
        more = forward(operator, change)
        if misfit(seen.residual, more, seen.weight) < min(gain * least, least - margin):
            best, explained = opaque(seen.color, change), more
    return best, misfit(seen.residual, explained, seen.crop.weight)


@inner
def texels_across(radius: float) -> int:
    return int(min(max(0.7 * radius + 4, 7), _MAX_SIDE))


@inner
def opaque(color: Light, change: Singles) -> Singles:
    """Texels from an opponent colour, and how each differs from that."""
    texels = np.full(change.shape, 1, np.float32)
    for i in range(len(change)):
        light = converted(FROM_OPPONENT, (color[0] + change[i, 0], color[1] + change[i, 1], color[2] + change[i, 2]))
        for c in range(3):
            texels[i, c] = max(light[c], 0.0)
    return texels


@inner
def deblur(operator: Operator, seen: Sighting, data: Singles, side: int, shrink: float) -> Singles:
    return solve(operator, data, seen.weight, texel_grid(False, side), seen.noise, Solving(_SMOOTHNESS, shrink, 3, 7))
