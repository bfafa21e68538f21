"""Averaging colour and texture along a track with a forgetting weight, so that the ball does not flicker."""

import numpy as np

from ..compiler.jit import inner, kernel
from ..maths.arrays import Doubles, Singles
from ..maths.numerics import clamped, size, total
from ..objects.records import (
    FLAT,
    SPIN,
    TEXTURE,
    ObjectRecord,
    ObjectTable,
    centre_of,
    is_in_view,
    make_square,
    no_texels,
    texels_of,
    with_texels,
)
from ..pixels.samples import Form, light_of, signal_of
from ..scene.object_window import ObjectWindow, chain_of, in_chain, nodes_at
from ..tracking.smoothing.smooth import FORGETTING

_ALIKE = 0.2  # texels that differ by this much in light count half: the object has turned


@kernel
def share(objects: ObjectWindow, form: Form, found: ObjectTable) -> Singles:
    """Give a frame's records the looks of step 0, which is that frame or its twin, and return their texels."""
    texels = no_texels()
    for index in range(min(len(found), len(nodes_at(objects, 0)))):
        chain = chain_of(objects, index)
        own = _shared(chain, objects.texels, form)
        if size(centre_of(in_chain(chain, 0)) - centre_of(found[index])) < found[index]["radius"]:
            # A repeat has a link of its own, and not its twin's event.
            in_chain(chain, 0)["link"], in_chain(chain, 0)["flight"] = found[index]["link"], found[index]["flight"]
            found[index] = in_chain(chain, 0)
            texels = with_texels(texels, found[index], own)
    return texels


@inner
def _shared(chain: ObjectTable, texels: Singles, form: Form) -> Singles:
    """Describe the object of step 0, and return its texels. A sphere is shared as it is estimated."""
    own, weights, light, outlines = in_chain(chain, 0), np.empty(len(chain)), np.zeros(4), 0.0
    for index, one in enumerate(chain):
        weights[index] = FORGETTING ** abs(one["step"]) * (1.0 if is_in_view(one) else 0.02)
        outlines += weights[index] * (one["model"] == TEXTURE and one["extent"] > 1)
    summed, light[3] = total(weights), 1.0
    for c in range(3):
        for index, one in enumerate(chain):
            light[c] += weights[index] / summed * light_of(form, one["color"][c])
        own["color"][c] = signal_of(form, light[c])
    if own["model"] == SPIN:
        return texels_of(own, texels)
    outlined, nearest, widest = outlines > 0.45 * summed, -1, 0
    for index, one in enumerate(chain):
        if one["model"] == TEXTURE and (one["extent"] > 1) == outlined:
            widest = max(widest, one["side"])
            nearest = index if nearest < 0 or abs(one["step"]) < abs(chain[nearest]["step"]) else nearest
        elif outlined or one["model"] != FLAT:
            weights[index] = 0
    if nearest < 0:
        make_square(own, no_texels(), 1.0)
        return no_texels()
    side, extent = chain[nearest]["side"] if outlined else widest, chain[nearest]["extent"]
    like, mean, summed = _layer(chain[nearest], texels, side, extent, light), np.zeros(4 * side * side, np.float32), 0.0
    for index, one in enumerate(chain):
        if weights[index]:
            layer, unlike = _layer(one, texels, side, extent, light), 0.0
            for i in range(len(layer)):
                unlike += abs(layer[i] - like[i])
            weight = weights[index] / (1 + (unlike / total(like[3::4]) / 3 / _ALIKE) ** 4)
            summed += weight
            for i in range(len(layer)):
                mean[i] += (layer[i] - mean[i]) * (weight / summed)
    make_square(own, mean.reshape(side * side, 4), extent)
    return mean.reshape(side * side, 4)


@inner
def _layer(one: ObjectRecord, texels: Singles, side: int, extent: float, flat: Doubles) -> Singles:
    """An object's texels on another square, in one row. A disc's edge goes on beyond its own; an outline's does not."""
    layer, own, last = np.zeros(4 * side * side, np.float32), texels_of(one, texels), one["side"] - 1
    if one["model"] == FLAT:
        for i in range(len(layer)):
            layer[i] = flat[i % 4]
        return layer
    scale = last / (side - 1) * extent / one["extent"]
    shift = (last - scale * (side - 1)) / 2
    for i in range(side * side):
        x, y = scale * (i % side) + shift, scale * (i // side) + shift
        x, y = (clamped(x, 0.0, float(last)), clamped(y, 0.0, float(last))) if extent == 1 else (x, y)
        for v in range(max(int(np.floor(y)), 0), min(int(np.floor(y)) + 1, last) + 1):
            for u in range(max(int(np.floor(x)), 0), min(int(np.floor(x)) + 1, last) + 1):
                for c in range(4):
                    layer[4 * i + c] += (1 - abs(x - u)) * (1 - abs(y - v)) * own[v * (last + 1) + u, c]
    return layer
