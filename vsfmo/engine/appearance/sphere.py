"""The pattern on a sphere (the paper's section 5), from up to three consecutive frames."""

import numpy as np

from ..compiler.jit import inner, kernel
from ..formation.blur import TexelMap, blur_operator, forward, on_square, texel_grid
from ..maths.arrays import Flags, Integers, Singles
from ..maths.numerics import distance, invert, joined, size
from ..objects.flight import Vector
from ..objects.records import ObjectTable, has_spin, is_in_view, no_texels
from ..scene.frame_window import FrameWindow, holds
from ..scene.object_window import ObjectWindow, chain_of, in_chain, nodes_at
from .deblur import Solving, solve, stacked
from .sighting import Sighting, misfit, residual_of, sight
from .texture import opaque

COARSE = 10  # samples across the ball in the search for its spin
_MIN_RADIUS = 7.0  # pixels; a smaller ball has no pattern left to recover
_PATTERN = 0.002  # of a streak's energy, which has to be left by a plain ball in any light
_BOLD = 0.023  # the same for a pattern that would be missed if it did not turn
_FLAT = 0.95  # quality: a ball that one colour explains so well has no such pattern, whatever is behind it
_KICK = 0.45  # of the speed: a change of velocity from one frame to the next that changes the spin too
_NEIGHBOUR_DETAIL, _NEIGHBOUR_WEIGHT = 0.65, 0.8  # how densely they are sampled, and what each sample counts for
_MAX_SIDE = 24  # texels across the sphere
_SHADING_SIDE = 3  # texels across, each with a brightness of its own


@kernel
def patterned(frames: FrameWindow, objects: ObjectWindow, bold: bool, keep_spins: bool) -> Flags:
    """Whether each object of step 0 shows a pattern, or a `bold` one, whose spin is to be searched for."""
    found, least = np.zeros(len(nodes_at(objects, 0)), np.bool_), _BOLD if bold else _PATTERN
    for index in range(len(found)):
        chain = chain_of(objects, index)
        own, summed, count = in_chain(chain, 0), 0.0, 0
        # A quality of exactly 1 has not been measured.
        plain = own["radius"] < _MIN_RADIUS or (bold and _FLAT < own["quality"] < 1)
        if plain or (keep_spins and has_spin(own)) or not is_in_view(own):
            continue
        for step in steps_seen(frames, chain):
            seen = sight(frames, in_chain(chain, step), COARSE, 1.0)
            summed, count = summed + (_pattern(seen) if seen.usable else 0.0), count + seen.usable
            if step == 0 and summed < least / 2:
                break
        found[index] = count >= 2 and summed >= least * count
    return found


@inner
def steps_seen(frames: FrameWindow, chain: ObjectTable) -> Integers:
    """Step 0, and the two nearest others of the same flight. In the frame of a bounce those are the ones after it."""
    steps, count = np.zeros(3, np.int64), 1
    for step in (-1, 1, -2, 2):
        usable = count < len(steps) and _shows(frames, chain, step)
        for earlier in range(min(step, 0), max(step, 0)):
            usable = usable and not _kicked(chain, earlier)
        if usable:
            steps[count], count = step, count + 1
    if count == 1 and _shows(frames, chain, 1):
        steps[1], count = 1, 2
    return steps[:count]


@inner
def _shows(frames: FrameWindow, chain: ObjectTable, step: int) -> bool:
    return chain[0]["step"] <= step <= chain[-1]["step"] and holds(frames, step) and is_in_view(in_chain(chain, step))


@inner
def _kicked(chain: ObjectTable, earlier: int) -> bool:
    first, second = in_chain(chain, earlier)["points"], in_chain(chain, earlier + 1)["points"]
    before, after = first[-1] - first[0], second[-1] - second[0]
    return bool(size(after - before) > _KICK * max(size(before), size(after)) + 0.5 * in_chain(chain, 0)["radius"])


@inner
def _pattern(seen: Sighting) -> float:
    """The share of the streak's energy that neither noise nor smooth shading of one colour explains."""
    operator, count = blur_operator(seen.crop.points, seen.sweep, on_square(_SHADING_SIDE, 1.0)), _SHADING_SIDE**2
    (starts, texels, weights), strength = operator, distance(seen.color, (0.0, 0.0, 0.0)) + 1e-6
    matrix, pull, shades = np.zeros((count, count)), np.zeros(count), np.zeros((count, 4), np.float32)
    for row in range(len(seen.weight)):
        along = 0.0
        for c in range(3):
            along += seen.residual[row, c] * seen.color[c] / strength
        for entry in range(starts[row], starts[row + 1]):
            trust = seen.weight[row] ** 2 * weights[entry]
            pull[texels[entry]] += trust * along
            for other in range(starts[row], starts[row + 1]):
                matrix[texels[entry], texels[other]] += trust * np.float64(weights[other])
    for j in range(count):
        matrix[j, j] += 1e-6 * matrix[j, j] + 1e-12
    invert(matrix)
    for j in range(count):
        shade = 0.0
        for k in range(count):
            shade += matrix[j, k] * pull[k]
        for c in range(3):
            shades[j, c] = shade * seen.color[c] / strength
    return (misfit(seen.residual, forward(operator, shades), seen.weight) - 2 * seen.noise**2) / (seen.energy + 1e-12)


@inner
def sphere_side(radius: float) -> int:
    return int(min(max(radius, 10), _MAX_SIDE))


@inner
def sphere_texels(frames: FrameWindow, chain: ObjectTable, spin: Vector, light: complex) -> Singles:
    """Equation (7) on the sphere, over the frame and its neighbours, which also show the sides that turn into view."""
    layout = TexelMap(sphere_side(in_chain(chain, 0)["radius"]), 1.0, True, spin, light)
    own = sight(frames, in_chain(chain, 0), layout.side, 1.0)
    if not own.usable:
        return no_texels()
    operator, weight = blur_operator(own.crop.points, own.sweep, layout), own.crop.weight.copy()
    data = _unshaded(own, own, light)
    for step in steps_seen(frames, chain)[1:]:
        seen = sight(frames, in_chain(chain, step), round(layout.side * _NEIGHBOUR_DETAIL), 1.0)
        if seen.usable:
            operator = stacked(operator, blur_operator(seen.crop.points, seen.sweep, layout))
            data, weight = joined(data, _unshaded(seen, own, light)), joined(weight, seen.crop.weight)
    for i in range(len(own.alpha), len(weight)):
        weight[i] *= _NEIGHBOUR_WEIGHT
    grid = texel_grid(True, layout.side)
    return opaque(own.color, solve(operator, data, weight, grid, own.noise, Solving(1.5, 0.01, 2, 12)))


@inner
def _unshaded(seen: Sighting, own: Sighting, light: complex) -> Singles:
    """What a disc with the colour of `own` leaves, under this light."""
    ramp = np.empty((4, 4), np.float32)
    for corner in range(4):
        for c in range(4):
            ramp[corner, c] = light.real * (corner % 2 * 2 - 1) + light.imag * (corner // 2 * 2 - 1)
    shade = forward(blur_operator(seen.crop.points, seen.sweep, on_square(2, 1.0)), ramp)
    data = residual_of(seen.crop, seen.alpha, own.color)
    for i in range(len(data)):
        for c in range(3):
            data[i, c] -= shade[i, c] * own.color[c]
    return data
