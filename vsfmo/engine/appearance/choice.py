"""Choosing an appearance model for each object of a frame."""

import numpy as np

from ..compiler.jit import inner, kernel
from ..maths.arrays import Singles
from ..maths.numerics import distance, put_triple, triple
from ..objects.fast_object import PATH_POINTS
from ..objects.flight import Vector
from ..objects.records import (
    FLAT,
    OBJECT,
    SPIN,
    ObjectTable,
    is_in_view,
    make_flat,
    make_square,
    no_texels,
    tell_per,
    with_texels,
)
from ..scene.frame_window import FrameWindow
from ..scene.object_window import ObjectWindow, chain_of, in_chain, nodes_at
from ..scene.timeline import period
from ..tracking.smoothing.smooth import FORGETTING
from .outline import estimate_outline
from .sighting import color_of, sight
from .sphere import sphere_side, sphere_texels
from .spin_adjustment import AT_REST, TURN, TurnTable
from .texture import estimate_texture, texels_across

SHARED_STEPS = 2  # each way along a track
_MIN_TEXTURE_RADIUS = 4.0  # pixels; a smaller ball has no detail left to recover
_ROUND = 0.78  # quality
_SPIN_AGREEMENT = 0.25  # of the rate
_RECOLORED = 0.45  # distance in R'G'B'; more than a pattern changes a ball's mean colour as it turns


@kernel
def estimate(
    frames: FrameWindow, objects: ObjectWindow, turns: TurnTable, first: int, model: int, keep_color: bool
) -> tuple[ObjectTable, Singles]:
    """The records and texels of step 0, each with the richest appearance, up to `model`, that its pixels support.

    `turns` has the results of the spin search, if there was one, for the objects from origin `first` on; failing that,
    a spin that the object has already is used. With `keep_color`, an object whose colour is far from what the pixels
    show has been recoloured by the user, and stays as it is.
    """
    found, texels, interval = np.empty(len(nodes_at(objects, 0)), OBJECT), no_texels(), period(objects.views)
    for index in range(len(found)):
        chain = chain_of(objects, index)
        for one in chain:
            tell_per(one, interval)
        agreed, own = _agreeing(chain, turns, first), no_texels()
        # A cup that tumbles can pass for a patterned ball that spins, so its outline is tried first.
        if len(agreed) and in_chain(chain, 0)["quality"] < _ROUND:
            own = _surface(frames, chain, AT_REST, 0j, model, keep_color)
        if not len(own) or in_chain(chain, 0)["extent"] == 1:
            spin, light = _corrected(chain, agreed)
            own = _surface(frames, chain, spin, light, model, keep_color)
        found[index] = in_chain(chain, 0)
        tell_per(found[index], 1 / interval)
        texels = with_texels(texels, found[index], own)
    return found, texels


@inner
def _agreeing(chain: ObjectTable, turns: TurnTable, first: int) -> TurnTable:
    """For each of the chain, its turn if that agrees on the spin at step 0. None unless a neighbour confirms it."""
    own, searched = np.zeros(len(chain), TURN), 0
    for index, one in enumerate(chain):
        if abs(one["step"]) <= SHARED_STEPS and 0 <= one["origin"] - first < len(turns):
            own[index], searched = turns[one["origin"] - first], searched + 1
    best, most, count = np.zeros(len(chain), TURN), 0.0, 0
    for lead in own:
        spin, votes, support, voters = triple(lead["spin"]), np.zeros(len(chain), TURN), 0.0, 0
        for index, turn in enumerate(own):
            alike = distance(triple(turn["spin"]), spin) < _SPIN_AGREEMENT * distance(spin, AT_REST) + 0.03
            if lead["found"] and turn["found"] and alike:
                votes[index], support, voters = turn, support + FORGETTING ** abs(chain[index]["step"]), voters + 1
        if support > most + 1e-9:
            best, most, count = votes, support, voters
    return best if count >= min(2, searched) else best[:0]


@inner
def _corrected(chain: ObjectTable, turns: TurnTable) -> tuple[Vector, complex]:
    """Give the track the places and the size that its turns have found. Returns their spin and their lighting."""
    spin, light, growth, summed = np.zeros(3), 0j, 0.0, 0.0
    for index, turn in enumerate(turns):
        weight = FORGETTING ** abs(chain[index]["step"]) * turn["found"]
        light, growth, summed = light + weight * turn["light"], growth + weight * turn["growth"], summed + weight
        for k in range(3):
            spin[k] += weight * turn["spin"][k]
        for k in range(PATH_POINTS):
            chain[index]["points"][k] += turn["shift"]
    if not summed:
        return triple(in_chain(chain, 0)["spin"]), 0j
    for one in chain:
        one["radius"] *= np.exp(growth / summed)
    return (spin[0] / summed, spin[1] / summed, spin[2] / summed), light * (1 / summed)


@inner
def _surface(
    frames: FrameWindow, chain: ObjectTable, spin: Vector, light: complex, model: int, keep_color: bool
) -> Singles:
    """Describe the object of step 0, and return its texels."""
    one = in_chain(chain, 0)
    make_flat(one)
    if not is_in_view(one):
        return no_texels()
    flat = sight(frames, one, round(1.3 * texels_across(one["radius"])), 1.0)
    color = color_of(frames.form, flat.color)
    if not flat.usable or (keep_color and distance(triple(one["color"]), color) > _RECOLORED):
        return no_texels()
    texels = sphere_texels(frames, chain, spin, light) if model != FLAT and spin != AT_REST else no_texels()
    put_triple(one["color"], color)
    if len(texels):
        one["model"], one["side"], one["light"] = SPIN, sphere_side(one["radius"]), light
        put_triple(one["spin"], spin)
    elif model != FLAT and one["radius"] >= _MIN_TEXTURE_RADIUS:
        disc, least = estimate_texture(flat)
        outlined, extent = estimate_outline(frames, one, flat, least)
        texels = outlined if len(outlined) else disc
        make_square(one, texels, extent)
    return texels
