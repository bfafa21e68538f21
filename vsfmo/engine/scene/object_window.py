"""The finished objects of the distinct frames around one frame, and the tracks that their links make."""

import struct
from typing import NamedTuple

import numpy as np

from ..compiler.jit import brief, inner
from ..maths.arrays import Doubles, Integers, Singles
from ..objects.columns import NO_LINK
from ..objects.fast_object import PATH_POINTS
from ..objects.records import OBJECT, ObjectRecord, ObjectTable
from .camera import CAMERA_NUMBERS, Camera
from .timeline import PLACE, STEP, ViewRows, in_centre, twin_in, view_rows

# A frame's head is its camera's row, and then how many objects and texels it has.
_OBJECTS, _TEXELS, HEAD_NUMBERS = range(CAMERA_NUMBERS, CAMERA_NUMBERS + 3)


class ObjectWindow(NamedTuple):
    """A node is a row of `records`. A link is an index among the objects of the step before, past any repeats."""

    views: ViewRows  # rows
    starts: Integers  # each view's first node, and the end of the last one's
    records: ObjectTable  # each in its own frame's coordinates
    texels: Singles


def head_of(camera: Camera, records: bytes, texels: bytes) -> bytes:
    return camera.row + struct.pack("2d", len(records) / OBJECT.itemsize, len(texels) / 16)


@brief
def gathered(
    heads: Doubles, records: ObjectTable, first: int, centre: int, steps: int
) -> tuple[Doubles, Integers, ObjectTable]:
    """All of `ObjectWindow` but the texels, from the frames of a window in turn. They begin at place `first`.

    Step 0 is the frame at `centre`, or its twin if it is a repeat.
    """
    offsets = np.zeros((len(heads) + 1, 2), np.int64)
    for place, head in enumerate(heads):
        offsets[place + 1, 0] = offsets[place, 0] + head[_OBJECTS]
        offsets[place + 1, 1] = offsets[place, 1] + head[_TEXELS]
    views = view_rows(heads, twin_in(heads, centre - first), steps, len(heads))
    starts = np.zeros(len(views) + 1, np.int64)
    found = np.empty(len(records), OBJECT)
    count = 0
    before = 0
    for index, view in enumerate(views):
        place = int(view[PLACE])
        for origin in range(offsets[place, 0], offsets[place + 1, 0]):
            found[count] = records[origin]
            one = found[count]
            link = records[origin]["link"] if index else NO_LINK
            for earlier in range(place - 1, before - 1, -1):
                link = link if link < heads[earlier, _OBJECTS] else NO_LINK
                link = records[offsets[earlier, 0] + link]["link"] if link != NO_LINK and earlier > before else link
            one["link"] = link
            one["step"] = view[STEP]
            one["origin"] = origin
            one["first_texel"] += offsets[place, 1]
            count += 1
        starts[index + 1] = count
        before = place
        view[PLACE] = place + first
    return views, starts, found[:count]


@inner
def view_index(objects: ObjectWindow, step: int) -> int:
    return step - int(objects.views[0, STEP])


@inner
def nodes_at(objects: ObjectWindow, step: int) -> range:
    """None beyond the views."""
    index = view_index(objects, step)
    return range(objects.starts[index], objects.starts[index + 1]) if 0 <= index < len(objects.views) else range(0)


@inner
def partner(objects: ObjectWindow, node: int, direction: int) -> int:
    """The same ball a step before (-1) or after (1), or NO_LINK."""
    step = objects.records[node]["step"]
    link = objects.records[node]["link"]
    if direction < 0:
        return NO_LINK if link == NO_LINK else int(nodes_at(objects, step - 1).start + link)
    for other in nodes_at(objects, step + 1):
        if objects.records[other]["link"] == node - nodes_at(objects, step).start:
            return other
    return NO_LINK


@inner
def members(objects: ObjectWindow, node: int) -> Integers:
    """The nodes of the track through one, by rising step."""
    nodes = np.empty(len(objects.views), np.int64)
    step = objects.records[node]["step"]
    first = last = view_index(objects, step)
    nodes[first] = node
    while partner(objects, nodes[first], -1) != NO_LINK:
        nodes[first - 1] = partner(objects, nodes[first], -1)
        first -= 1
    while partner(objects, nodes[last], 1) != NO_LINK:
        nodes[last + 1] = partner(objects, nodes[last], 1)
        last += 1
    return nodes[first : last + 1]


@inner
def centred(objects: ObjectWindow, nodes: Integers) -> ObjectTable:
    """Their records in the coordinates of step 0."""
    found = np.empty(len(nodes), OBJECT)
    for index, node in enumerate(nodes):
        found[index] = objects.records[node]
        one = found[index]
        view = objects.views[view_index(objects, one["step"])]
        for k in range(PATH_POINTS):
            one["points"][k] = in_centre(view, one["points"][k])
        one["velocity"] = in_centre(view, one["velocity"]) - in_centre(view, 0j)
    return found


@brief
def chain_of(objects: ObjectWindow, index: int) -> ObjectTable:
    """The track of an object of step 0, `centred`."""
    return centred(objects, members(objects, nodes_at(objects, 0).start + index))


@inner
def in_chain(chain: ObjectTable, step: int) -> ObjectRecord:
    one: np.void = chain[step - chain[0]["step"]]
    return one
