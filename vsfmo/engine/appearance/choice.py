"""Choosing an appearance model for an object, and sharing it along the track so that the ball does not flicker."""

import math
from dataclasses import replace

import cv2
import numpy as np

from ..model.color import Encoding
from ..model.jit import Array
from ..model.objects import FastObject, Model, Surface
from ..scene.reel import Neighbours
from ..tracking.settle import FORGETTING
from .outline import estimate_outline
from .sighting import sight
from .spin import Chain, sphere_surface
from .spin_adjustment import Turn
from .texture import estimate_texture, texels_across

MIN_TEXTURE_RADIUS, MIN_SPIN_RADIUS = 4.0, 7.0  # pixels; a smaller ball has no detail left to recover
_SPIN_AGREEMENT = 0.25  # of the rate
_RECOLORED = 0.45  # distance in R'G'B'; more than a pattern changes a ball's mean colour as it turns
_ALIKE = 0.2  # texels that differ by this much in light count half: the object has turned


def _agreeing(turns: dict[int, Turn | None]) -> dict[int, Turn]:
    """The turns that agree on the spin at step 0. One that no neighbour confirms is dropped."""
    known = {step: turn for step, turn in turns.items() if turn}

    def support(one: Turn) -> dict[int, Turn]:
        near = _SPIN_AGREEMENT * np.linalg.norm(one.spin) + 0.03
        return {step: other for step, other in known.items() if np.linalg.norm(other.spin - one.spin) < near}

    votes = max(
        map(support, known.values()), key=lambda votes: sum(FORGETTING ** abs(step) for step in votes), default={}
    )
    return votes if len(votes) >= min(2, len(turns)) else {}


def _corrected(chain: Chain, turns: dict[int, Turn]) -> tuple[Chain, Array, complex]:
    """The track with the places and the size that its turns have found, their spin and their lighting."""
    weights = [FORGETTING ** abs(step) for step in turns]
    spin, light, growth = (
        np.average([getattr(turn, name) for turn in turns.values()], axis=0, weights=weights)
        for name in ("spin", "light", "growth")
    )
    moved = {
        step: replace(
            one, points=one.points + (turns[step].shift if step in turns else 0), radius=one.radius * math.exp(growth)
        )
        for step, one in chain.items()
    }
    return moved, spin, complex(light)


def estimate(
    frames: Neighbours, chain: Chain, model: Model, turns: dict[int, Turn | None], *, keep_color: bool
) -> FastObject:
    """The object of step 0 with the richest appearance, up to `model`, that its pixels support.

    `turns` holds the results of the spin search along the track, if there was one; failing that, a spin that the
    object has already is used. With `keep_color`, an object whose colour is far from what the pixels show has been
    recoloured by the user, and stays as it is.
    """
    spin, light = None if chain[0].spin is None else np.array(chain[0].spin), 0j
    if agreeing := _agreeing(turns):
        chain, spin, light = _corrected(chain, agreeing)
    found = replace(chain[0], surface=None)
    flat = sight(frames, 0, found, across=round(1.3 * texels_across(found.radius))) if found.visibility.all() else None
    if flat is None:
        return found
    color = frames.encoding.shown(flat.light)
    if keep_color and math.dist(found.color, color) > _RECOLORED:
        return found
    found = replace(found, color=color)
    if model != Model.FLAT and spin is not None and (sphere := sphere_surface(frames, chain, spin, light)):
        return replace(found, surface=sphere, spin=(float(spin[0]), float(spin[1]), float(spin[2])))
    if model != Model.FLAT and found.radius >= MIN_TEXTURE_RADIUS:
        surface, misfit = estimate_texture(flat)
        return replace(found, surface=estimate_outline(frames, found, flat, misfit) or surface)
    return found


def share(chain: Chain, encoding: Encoding) -> FastObject:
    """Average colour and texture along the track with a forgetting weight. A sphere is shared as it is estimated."""
    own = chain[0]
    weights = {step: FORGETTING ** abs(step) * (1.0 if one.visibility.all() else 0.02) for step, one in chain.items()}
    light = np.average([encoding.light(one.color) for one in chain.values()], axis=0, weights=list(weights.values()))
    red, green, blue = encoding.signal(light).tolist()
    own = replace(own, color=(red, green, blue))
    pictures = {step: one.surface for step, one in chain.items() if one.surface and one.surface.model == Model.TEXTURE}
    if (own.surface and own.surface.model == Model.SPIN) or not pictures:
        return own
    outlined = sum(weights[step] for step, surface in pictures.items() if surface.extent > 1) > 0.45 * sum(
        weights.values()
    )
    pictures = {step: surface for step, surface in pictures.items() if (surface.extent > 1) == outlined}
    if not pictures:
        return replace(own, surface=None)
    nearest = pictures[min(pictures, key=abs)]
    if not outlined:
        like = replace(nearest, side=max(surface.side for surface in pictures.values()))
        nearest = replace(like, texels=_resampled(nearest, like))
    layers = {step: _resampled(surface, nearest) for step, surface in pictures.items()}
    if not outlined:
        flat = np.tile(np.append(light, 1), (nearest.side**2, 1))
        layers = {step: layers.get(step, flat) for step, one in chain.items() if step in layers or one.surface is None}
    unlike = {
        step: np.abs(layer - nearest.texels).sum() / nearest.texels[:, 3].sum() / 3 for step, layer in layers.items()
    }
    shares = [weights[step] / (1 + (unlike[step] / _ALIKE) ** 4) for step in layers]
    texels = np.average(list(layers.values()), axis=0, weights=shares).astype(np.float32)
    return replace(own, surface=replace(nearest, texels=texels))


def _resampled(surface: Surface, like: Surface) -> Array:
    scale = (surface.side - 1) / (like.side - 1) * like.extent / surface.extent
    shift = (surface.side - 1) / 2 - scale * (like.side - 1) / 2
    image = cv2.warpAffine(
        surface.texels.reshape(surface.side, surface.side, 4),
        np.array([[scale, 0, shift], [0, scale, shift]]),
        (like.side, like.side),
        flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
        borderMode=cv2.BORDER_REPLICATE if like.extent == 1 else cv2.BORDER_CONSTANT,
    )
    return image.reshape(-1, 4)
