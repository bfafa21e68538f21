"""A picture of an object that moves without turning, and its outline if it is not round."""

import cv2
import numpy as np

from .crop import FROM_OPPONENT
from .formation import Operator, blur_operator, matte
from .jit import Array
from .objects import FastObject, Model, Surface
from .plate import Neighbour
from .sighting import Sighting, padded, sight
from .solver import forward, solve, texel_edges

_MAX_SIDE = 36  # texels across; blur and compression leave no finer detail on a larger ball
_SMOOTHNESS = 14.0  # the paper's alpha over the noise
_WORTHWHILE = 0.75  # a richer model has to bring the misfit down to this share
_EXTENTS = (1.4, 1.8, 2.4, 3.3, 4.6, 6.5)  # radii from the path that an object which is not round may reach
_OUTLINE_LEVEL = 0.35  # of the object's contrast: where its outline is drawn


def estimate_texture(frames: dict[int, Neighbour], found: FastObject, flat: Sighting) -> Surface | None:
    """None when the pixels do not support more than a flat colour."""
    if flat.misfit() < 2 * flat.noise**2:
        return None
    side = texels_across(found.radius)
    operator = blur_operator(flat.crop.points, flat.sweep, Model.TEXTURE, side)
    change = _deblur(operator, flat, flat.residual, side, shrink=0.02)
    misfit = flat.misfit(forward(operator, change))
    if misfit > 3 * flat.noise**2 and (outlined := _outline(frames, found, flat)):
        return outlined
    if misfit > _WORTHWHILE * flat.misfit():
        return None
    return Surface(Model.TEXTURE, opaque(flat.color + change[:, :3]), side)


def texels_across(radius: float) -> int:
    return int(min(max(radius + 4, 7), _MAX_SIDE))


def opaque(colors: Array, opacity: Array | float = 1.0) -> Array:
    """Texels from opponent colours."""
    light = np.maximum(colors @ FROM_OPPONENT.T, 0)
    return (np.column_stack([light, np.ones(len(light))]) * np.reshape(opacity, (-1, 1))).astype(np.float32)


def _deblur(operator: Operator, seen: Sighting, data: Array, side: int, shrink: float) -> Array:
    edges = texel_edges(Model.TEXTURE, side)
    return solve(operator, data, seen.crop.weight, edges, noise=seen.noise, smoothness=_SMOOTHNESS, shrink=shrink)


def _extent(frames: dict[int, Neighbour], found: FastObject, flat: Sighting) -> float | None:
    """How far from its path the object reaches. None if it stays within its disc, or runs into other motion."""
    wide = sight(frames, 0, found, across=40, extent=_EXTENTS[-1])
    if wide is None:
        return None
    change = np.linalg.norm(wide.crop.image - wide.crop.background, axis=0) * wide.crop.weight
    changed = change > max(4 * flat.noise, 0.25 * np.quantile(change[wide.alpha > 0], 0.8))
    inner = matte(wide.crop.points, wide.sweep._replace(radius=1.08 * found.radius + 1.5)) > 0
    size, reached = np.count_nonzero(changed & inner), None
    for extent in _EXTENTS:
        outer = matte(wide.crop.points, wide.sweep._replace(radius=extent * found.radius + 1.5)) > 0
        if np.count_nonzero(changed & outer & ~inner) <= 0.015 * size:
            return reached
        inner, reached = outer, extent * 1.1
    return None


def _outline(frames: dict[int, Neighbour], found: FastObject, flat: Sighting) -> Surface | None:
    """Deblur the change itself, cut an opaque outline from it, and deblur the colours inside that."""
    extent = _extent(frames, found, flat)
    side = texels_across(found.radius * (extent or 1) * 1.5)
    seen = None if extent is None else sight(frames, 0, found, across=side, extent=extent)
    if extent is None or seen is None:
        return None
    crop = seen.crop
    operator = blur_operator(crop.points, seen.sweep, Model.TEXTURE, side, extent=extent)
    contrast = np.linalg.norm(_deblur(operator, seen, padded(crop.image - crop.background), side, shrink=0.1), axis=1)
    contrast = cv2.GaussianBlur(contrast.reshape(side, side), (0, 0), 0.6).ravel()
    level = _OUTLINE_LEVEL * np.sqrt((contrast**4).sum() / ((contrast**2).sum() + 1e-12))
    mask = np.clip((contrast / (level + 1e-9) - 1) * 2 + 0.5, 0, 1).astype(np.float32)
    masked = operator._replace(weights=operator.weights * mask[operator.texels])
    alpha = forward(masked, np.ones((side * side, 4), np.float32))[:, 0]
    trust = crop.weight**2 * alpha
    color = (crop.image - (1 - alpha) * crop.background) @ trust / (trust @ alpha + 1e-9)
    data = padded(crop.image - crop.background - alpha * (color[:, None] - crop.background))
    change = _deblur(masked, seen, data, side, shrink=0.02)
    disc = blur_operator(crop.points, seen.sweep, Model.TEXTURE, texels_across(found.radius))
    round_misfit = seen.misfit(
        forward(disc, _deblur(disc, seen, seen.residual, texels_across(found.radius), shrink=0.02))
    )
    if seen.misfit(seen.residual - data + forward(masked, change)) > 0.8 * _WORTHWHILE * round_misfit:
        return None
    return Surface(Model.TEXTURE, opaque(color + change[:, :3], mask), side, extent)
