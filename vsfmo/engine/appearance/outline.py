"""The outline and texture of an object that is not round: a shuttle, a frisbee, a pen."""

import cv2
import numpy as np

from ..model.formation import blur_operator, matte
from ..model.jit import Array
from ..model.objects import FastObject, Model, Surface
from ..scene.reel import Neighbours
from .deblur import forward
from .sighting import Sighting, padded, sight
from .texture import deblur, opaque, texels_across

_ASTRAY = 0.04  # of the streak's energy: what a disc has to leave unexplained for another outline to be tried
_CLEAR, _VISIBLE = 4.0, 0.005  # and more than this times the noise's variance, and this much signal
_WORTHWHILE = 0.6  # that outline has to bring the disc's misfit down to this share
_EXTENTS = (1.4, 1.8, 2.4, 3.3, 4.6, 6.5)  # radii from the path that the object may reach
_LEVEL = 0.35  # of the object's contrast: where its outline is drawn
_ROUND = 0.7  # intersection over union with a disc, from which an outline is a ball's, frayed by noise


def estimate_outline(frames: Neighbours, found: FastObject, flat: Sighting, misfit: float) -> Surface | None:
    """Deblur the change itself, cut an opaque outline from it, and deblur the colours inside that.

    `misfit` is the best that a disc has reached. None when the object is as good as round.
    """
    extent = (
        _extent(frames, found, flat) if misfit > _CLEAR * flat.noise**2 + _ASTRAY * flat.energy + _VISIBLE**2 else None
    )
    if extent is None:
        return None
    side = texels_across(found.radius * extent * 1.5)
    if (seen := sight(frames, 0, found, across=side, extent=extent)) is None:
        return None
    crop, operator = seen.crop, blur_operator(seen.crop.points, seen.sweep, Model.TEXTURE, side, extent=extent)
    contrast = np.linalg.norm(deblur(operator, seen, padded(crop.image - crop.background), side, shrink=0.1), axis=1)
    if (mask := _cut_out(contrast.reshape(side, side))) is None:
        return None
    masked = operator._replace(weights=operator.weights * mask[operator.texels])
    color, data = crop.unmixed(forward(masked, np.ones((side * side, 4), np.float32))[:, 0])
    change = deblur(masked, seen, padded(data), side, shrink=0.02)
    # The two crops differ in size, so each misfit is told as a share of its own streak's energy.
    if (
        seen.misfit(seen.residual - padded(data) + forward(masked, change)) / seen.energy
        > _WORTHWHILE * misfit / flat.energy
    ):
        return None
    return Surface(Model.TEXTURE, opaque(color + change[:, :3], mask), side, extent)


def _cut_out(contrast: Array) -> Array | None:
    """The opacity of each texel, without specks. None for a round or an empty shape."""
    contrast = cv2.GaussianBlur(contrast, (0, 0), 0.7)
    level = _LEVEL * np.sqrt((contrast**4).sum() / ((contrast**2).sum() + 1e-12))
    count, labels, boxes, _ = cv2.connectedComponentsWithStats((contrast > level).view(np.uint8))
    if count < 2:
        return None
    areas = boxes[:, cv2.CC_STAT_AREA]
    body = (labels > 0) & (areas[labels] > 0.25 * areas[1:].max())
    rows, columns = np.indices(body.shape)
    disc = (rows - rows[body].mean()) ** 2 + (columns - columns[body].mean()) ** 2 < body.sum() / np.pi
    if (body & disc).sum() > _ROUND * (body | disc).sum():
        return None
    return (
        (np.clip((contrast / level - 1) * 1.5 + 0.5, 0, 1) * cv2.dilate(body.view(np.uint8), None))
        .astype(np.float32)
        .ravel()
    )


def _extent(frames: Neighbours, found: FastObject, flat: Sighting) -> float | None:
    """How far from its path the object reaches. None if it runs into other motion."""
    wide = sight(frames, 0, found, across=40, extent=_EXTENTS[-1])
    if wide is None:
        return None
    change = np.linalg.norm(wide.crop.image - wide.crop.background, axis=0) * wide.crop.weight
    changed = change > max(4 * flat.noise, 0.25 * np.quantile(change[wide.alpha > 0], 0.8))
    inner = matte(wide.crop.points, wide.sweep._replace(radius=1.08 * found.radius + 1.5)) > 0
    size, reached = np.count_nonzero(changed & inner), _EXTENTS[0]
    for extent in _EXTENTS:
        outer = matte(wide.crop.points, wide.sweep._replace(radius=extent * found.radius + 1.5)) > 0
        if np.count_nonzero(changed & outer & ~inner) <= 0.015 * size:
            return reached
        inner, reached = outer, extent * 1.1
    return None
