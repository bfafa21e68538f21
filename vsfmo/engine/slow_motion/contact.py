"""The interval in which a track ends: with the balls at rest beside it, and without those that are carried off."""

import numpy as np

from ..model.jit import Array, brief
from ..model.numerics import size
from ..model.objects import PREDICTED
from ..model.records import NO_LINK, Objects
from ..scene.timeline import STEP
from ..tracking.near import Near, nodes_at, partner
from .inbetween import Stills
from .trust import trusted

_CARRIED = 4.0  # radii a frame


@brief
def leave_carried(near: Near, step: int, direction: int, resting: Array, found: Array) -> int:
    """Distrust the slow objects that stay in the picture a step further, in a hand or too doubtful to erase.

    Flow moves them best. `resting` is of that frame, and `found` is a copy of this step's records. Returns how many.
    """
    count = 0
    for index, node in enumerate(nodes_at(near, step)):
        one, other = near.records[node], partner(near, node, direction)
        carried = trusted(one) and size(one["velocity"]) < _CARRIED * one["radius"]
        for rest in resting:
            carried &= rest["step"] != -direction or rest["link"] != index
        if carried and (
            other == NO_LINK or not (trusted(near.records[other]) or near.records[other]["stage"] == PREDICTED)
        ):
            found[index]["quality"], count = 0.0, count + 1
    return count


def at_contact(stills: Stills, index: int, early: Objects, late: Objects) -> Stills | None:
    """The stills for the interval after `index`, whose frames have these balls at rest. None if the same."""
    near, step = stills.near, int(stills.near.views[index, STEP])
    before, first, second, after = np.split(near.records.copy(), near.starts[index : index + 3])
    left = leave_carried(near, step, 1, late.records, first) + leave_carried(near, step + 1, -1, early.records, second)
    starting, stopping = early.records[early.records["step"] > 0], late.records[late.records["step"] < 0]
    if not (left or len(starting) or len(stopping)):
        return None
    second["link"][starting["link"]] = len(first) + np.arange(len(starting))
    starting["link"], starting["step"], stopping["step"] = NO_LINK, step, step + 1
    starting["first_texel"] += len(near.texels)
    stopping["first_texel"] += len(near.texels) + len(early.texels)
    starts = near.starts.copy()
    starts[index + 1 :] += len(starting)
    starts[index + 2 :] += len(stopping)
    records = np.concatenate([before, first, starting, second, stopping, after])
    return Stills(
        Near(near.views, starts, records, np.concatenate([near.texels, early.texels, late.texels])), stills.times
    )
