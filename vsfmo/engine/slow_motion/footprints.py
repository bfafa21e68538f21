"""Where objects may have left a trace, which a background is not to be read from."""

import numpy as np

from ..model.jit import Array, brief, inner
from ..model.objects import PATH_POINTS, Sweep
from ..model.records import sweep_of
from ..scene.reel import FOOTPRINT
from ..scene.timeline import STEP
from ..tracking.near import Near, centred, chain_of, nodes_at


@inner
def footprint(one: np.void) -> Sweep:
    """All that an object may have touched: its blur, the error of its fit, and the ringing of compression."""
    path, times, radius, softness = sweep_of(one, 0.0)
    centre = path[PATH_POINTS // 2]
    for k in range(PATH_POINTS):
        path[k] = centre + (path[k] - centre) * 1.06
    return Sweep(path, times, radius * one["extent"] * (1.2 + 1.3 * min(1 - one["quality"], 0.4)) + softness + 3.0, 1.0)


@brief
def footprints(near: Near) -> Array:
    """Of every object, and of where the balls of step 0 may lie in the frames before and after their tracks."""
    rows, count = np.empty(len(near.records) + 2 * len(nodes_at(near, 0)), FOOTPRINT), 0
    for node in range(len(near.records)):
        found = centred(near, np.full(1, node))
        _put(found[0], found[0]["step"], found[0]["step"], rows[count])
        count += 1
    for index in range(len(nodes_at(near, 0))):
        chain = chain_of(near, index)
        for end, direction in ((0, -1), (-1, 1)):
            nearest, furthest = chain[end]["step"] + direction, int(near.views[end, STEP])
            if (furthest - nearest) * direction >= 0:
                row = rows[count]
                _put(chain[end], min(nearest, furthest), max(nearest, furthest), row)
                tip, within = row["path"][end], row["path"][end - 2 * direction]
                row["path"][0], row["path"][1], row["count"] = (tip + within) * 0.5, tip + 2 * (tip - within), 2
                count += 1
    return rows[:count]


@inner
def _put(one: np.void, first: int, last: int, row: np.void) -> None:
    outline = footprint(one)
    row["first"], row["last"], row["reach"], row["count"] = first, last, outline.radius + outline.softness, PATH_POINTS
    for k in range(PATH_POINTS):
        row["path"][k] = outline.path[k]
