"""Where objects may have left a trace, which a background is not to be read from."""

import numpy as np

from ..compiler.jit import brief, inner
from ..objects.fast_object import PATH_POINTS, Sweep
from ..objects.records import ObjectRecord, sweep_of
from ..scene.frame_window import FOOTPRINT, FootprintRecord, FootprintTable
from ..scene.object_window import ObjectWindow, centred, chain_of, nodes_at
from ..scene.timeline import STEP


@inner
def footprint(one: ObjectRecord) -> Sweep:
    """All that an object may have touched: its blur, the error of its fit, and the ringing of compression."""
    path, times, radius, softness = sweep_of(one, 0.0)
    centre = path[PATH_POINTS // 2]
    for k in range(PATH_POINTS):
        path[k] = centre + (path[k] - centre) * 1.06
    return Sweep(path, times, radius * one["extent"] * (1.2 + 1.3 * min(1 - one["quality"], 0.4)) + softness + 3.0, 1.0)


@brief
def footprints(objects: ObjectWindow) -> FootprintTable:
    """Of every object, and of where the balls of step 0 may lie in the frames before and after their tracks."""
    rows = np.empty(len(objects.records) + 2 * len(nodes_at(objects, 0)), FOOTPRINT)
    count = 0
    for node in range(len(objects.records)):
        found = centred(objects, np.full(1, node))
        _put(found[0], found[0]["step"], found[0]["step"], rows[count])
        count += 1
    for index in range(len(nodes_at(objects, 0))):
        chain = chain_of(objects, index)
        for end, direction in ((0, -1), (-1, 1)):
            nearest = chain[end]["step"] + direction
            furthest = int(objects.views[end, STEP])
            if (furthest - nearest) * direction >= 0:
                row = rows[count]
                _put(chain[end], min(nearest, furthest), max(nearest, furthest), row)
                tip, within = row["path"][end], row["path"][end - 2 * direction]
                row["path"][0], row["path"][1] = (tip + within) * 0.5, tip + 2 * (tip - within)
                row["count"] = 2
                count += 1
    return rows[:count]


@inner
def _put(one: ObjectRecord, first: int, last: int, row: FootprintRecord) -> None:
    outline = footprint(one)
    row["first"], row["last"] = first, last
    row["reach"] = outline.radius + outline.softness
    row["count"] = PATH_POINTS
    for k in range(PATH_POINTS):
        row["path"][k] = outline.path[k]
