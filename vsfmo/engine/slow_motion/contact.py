"""The interval in which a track ends: with the balls at rest beside it, and without those that are carried off."""

import numpy as np

from ..compiler.jit import brief
from ..maths.numerics import size
from ..objects.columns import NO_LINK
from ..objects.fast_object import PREDICTED
from ..objects.records import Objects, ObjectTable
from ..scene.object_window import ObjectWindow, nodes_at, partner
from ..scene.timeline import STEP
from .inbetween import Stills
from .trust import trusted

_CARRIED = 4.0  # radii a frame


@brief
def leave_carried(objects: ObjectWindow, step: int, direction: int, resting: ObjectTable, found: ObjectTable) -> int:
    """Distrust the slow objects that stay in the picture a step further, in a hand or too doubtful to erase.

    Flow moves them best. `resting` is of that frame, and `found` is a copy of this step's records. Returns how many.
    """
    count = 0
    for index, node in enumerate(nodes_at(objects, step)):
        one = objects.records[node]
        other = partner(objects, node, direction)
        carried = trusted(one) and size(one["velocity"]) < _CARRIED * one["radius"]
        for rest in resting:
            carried &= rest["step"] != -direction or rest["link"] != index
        if carried and (
            other == NO_LINK or not (trusted(objects.records[other]) or objects.records[other]["stage"] == PREDICTED)
        ):
            found[index]["quality"] = 0.0
            count += 1
    return count


def is_beside_end(stills: Stills, index: int) -> bool:
    """Whether a track ends in the interval before the one after `index`, or starts in the next."""
    starts = stills.objects.starts.tolist()
    linked = (stills.objects.records["link"] != NO_LINK).tolist()
    ended = index > 0 and starts[index] - starts[index - 1] > sum(linked[starts[index] : starts[index + 1]])
    return ended or (index + 3 < len(starts) and not all(linked[starts[index + 2] : starts[index + 3]]))


def at_contact(stills: Stills, index: int, early: Objects, late: Objects) -> Stills | None:
    """The stills for the interval after `index`, whose frames have these balls at rest. None if the same."""
    objects = stills.objects
    step = int(stills.objects.views[index, STEP])
    before, first, second, after = np.split(objects.records.copy(), objects.starts[index : index + 3])
    left = leave_carried(objects, step, 1, late.records, first)
    left += leave_carried(objects, step + 1, -1, early.records, second)
    starting = early.records[early.records["step"] == 1]
    stopping = late.records[late.records["step"] == -1]
    second["link"][starting["link"]] = len(first) + np.arange(len(starting))
    departures, arrivals = _tossed(early.records, late.records)
    arrivals["link"] = len(first) + len(starting) + np.arange(len(departures))
    starting = np.concatenate([starting, departures])
    stopping = np.concatenate([stopping, arrivals])
    if not (left or len(starting) or len(stopping)):
        return None
    starting["link"] = NO_LINK
    starting["step"] = step
    stopping["step"] = step + 1
    starting["first_texel"] += len(objects.texels)
    stopping["first_texel"] += len(objects.texels) + len(early.texels)
    starts = objects.starts.copy()
    starts[index + 1 :] += len(starting)
    starts[index + 2 :] += len(stopping)
    records = np.concatenate([before, first, starting, second, stopping, after])
    return Stills(
        ObjectWindow(objects.views, starts, records, np.concatenate([objects.texels, early.texels, late.texels])),
        stills.times,
    )


def _tossed(early: ObjectTable, late: ObjectTable) -> tuple[ObjectTable, ObjectTable]:
    """The balls that both frames have beyond the same end of a track, each moving evenly from one to the other."""
    same = (early["step"][:, None] == late["step"] + 1) & (early["link"][:, None] == late["link"])
    rows, columns = np.nonzero(same)
    departures = early[rows]
    arrivals = late[columns]
    velocities = arrivals["points"][:, 0] - departures["points"][:, 0]
    for table in (departures, arrivals):
        table["velocity"] = velocities
        table["points"] += (velocities * table["exposure"])[:, None] * table["times"]
    return departures, arrivals
