"""The finished objects of the distinct frames around one frame, and the tracks that their links make."""

import struct
from typing import NamedTuple

import numpy as np

from ..model.jit import Array, brief, inner
from ..model.objects import PATH_POINTS
from ..model.records import NO_LINK, OBJECT
from ..scene.camera import CAMERA_NUMBERS, Camera
from ..scene.timeline import PLACE, STEP, in_centre, twin_in, view_rows

# A frame's head is its camera's row, and then how many objects and texels it has.
_OBJECTS, _TEXELS, HEAD_NUMBERS = range(CAMERA_NUMBERS, CAMERA_NUMBERS + 3)


class Near(NamedTuple):
    """A node is a row of `records`. A link is an index among the objects of the step before, past any repeats."""

    views: Array  # rows
    starts: Array  # each view's first node, and the end of the last one's
    records: Array  # each in its own frame's coordinates
    texels: Array


def head_of(camera: Camera, records: bytes, texels: bytes) -> bytes:
    return camera.row + struct.pack("2d", len(records) / OBJECT.itemsize, len(texels) / 16)


@brief
def gathered(heads: Array, records: Array, first: int, centre: int, steps: int) -> tuple[Array, Array, Array]:
    """All of `Near` but the texels, from the frames of a window one after the other. They begin at place `first`.

    Step 0 is the frame at `centre`, or its twin if it is a repeat.
    """
    offsets = np.zeros((len(heads) + 1, 2), np.int64)
    for place, head in enumerate(heads):
        offsets[place + 1, 0] = offsets[place, 0] + head[_OBJECTS]
        offsets[place + 1, 1] = offsets[place, 1] + head[_TEXELS]
    views = view_rows(heads, twin_in(heads, centre - first), steps, len(heads))
    starts, found, count, before = np.zeros(len(views) + 1, np.int64), np.empty(len(records), OBJECT), 0, 0
    for index, view in enumerate(views):
        place = int(view[PLACE])
        for origin in range(offsets[place, 0], offsets[place + 1, 0]):
            found[count] = records[origin]
            one, link = found[count], records[origin]["link"] if index else NO_LINK
            for earlier in range(place - 1, before - 1, -1):
                link = link if link < heads[earlier, _OBJECTS] else NO_LINK
                link = records[offsets[earlier, 0] + link]["link"] if link != NO_LINK and earlier > before else link
            one["link"], one["step"], one["origin"] = link, view[STEP], origin
            one["first_texel"] += offsets[place, 1]
            count += 1
        starts[index + 1], before, view[PLACE] = count, place, place + first
    return views, starts, found[:count]


@inner
def view_index(near: Near, step: int) -> int:
    return step - int(near.views[0, STEP])


@inner
def nodes_at(near: Near, step: int) -> range:
    """None beyond the views."""
    index = view_index(near, step)
    return range(near.starts[index], near.starts[index + 1]) if 0 <= index < len(near.views) else range(0)


@inner
def partner(near: Near, node: int, direction: int) -> int:
    """The same ball a step before (-1) or after (1), or NO_LINK."""
    step, link = near.records[node]["step"], near.records[node]["link"]
    if direction < 0:
        return NO_LINK if link == NO_LINK else int(nodes_at(near, step - 1).start + link)
    for other in nodes_at(near, step + 1):
        if near.records[other]["link"] == node - nodes_at(near, step).start:
            return other
    return NO_LINK


@inner
def members(near: Near, node: int) -> Array:
    """The nodes of the track through one, by rising step."""
    nodes, step = np.empty(len(near.views), np.int64), near.records[node]["step"]
    first = last = view_index(near, step)
    nodes[first] = node
    while partner(near, nodes[first], -1) != NO_LINK:
        nodes[first - 1], first = partner(near, nodes[first], -1), first - 1
    while partner(near, nodes[last], 1) != NO_LINK:
        nodes[last + 1], last = partner(near, nodes[last], 1), last + 1
    return nodes[first : last + 1]


@inner
def centred(near: Near, nodes: Array) -> Array:
    """Their records in the coordinates of step 0."""
    found = np.empty(len(nodes), OBJECT)
    for index, node in enumerate(nodes):
        found[index] = near.records[node]
        one = found[index]
        view = near.views[view_index(near, one["step"])]
        for k in range(PATH_POINTS):
            one["points"][k] = in_centre(view, one["points"][k])
        one["velocity"] = in_centre(view, one["velocity"]) - in_centre(view, 0j)
    return found


@brief
def chain_of(near: Near, index: int) -> Array:
    """The track of an object of step 0, `centred`."""
    return centred(near, members(near, nodes_at(near, 0).start + index))


@inner
def in_chain(chain: Array, step: int) -> np.void:
    one: np.void = chain[step - chain[0]["step"]]
    return one
