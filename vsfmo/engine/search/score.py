"""The two learned looks at a frame's boxes: a glance at all of them, and a close look at the best.

Each gives a box its log odds of being a ball, and frames it better. docs/training.md says how they are made.
"""

import numpy as np

from ..model.jit import Array, inner, kernel
from ..model.network import Network, bundled, run, run_rows
from .boxes import reframe
from .patches import GLANCE_SIDE, SIDE, Sketches, cut_views, describe, measure_colors


def glance_networks() -> tuple[Network, Network]:
    view, head = (bundled(__package__, "glance.npz", name) for name in ("close", "head"))
    return view, head


def look_networks() -> tuple[Network, Network, Network]:
    close, wide, head = (bundled(__package__, "look.npz", name) for name in ("close", "wide", "head"))
    return close, wide, head


@kernel
def glance(sketches: Sketches, magnitude: Array, boxes: Array, networks: tuple[Network, Network]) -> Array:
    """What the first network says of each box. The boxes are moved accordingly."""
    colors = measure_colors(sketches, magnitude, boxes)
    seen = run(networks[0], cut_views(sketches, magnitude, boxes, colors, GLANCE_SIDE, np.bool_(False)))
    return _decide(networks[1], np.concatenate((seen, describe(boxes, colors)), axis=1), boxes)


@kernel
def look(sketches: Sketches, magnitude: Array, boxes: Array, networks: tuple[Network, Network, Network]) -> Array:
    """The same for the second network, which also sees what is around."""
    colors = measure_colors(sketches, magnitude, boxes)
    close = run(networks[0], cut_views(sketches, magnitude, boxes, colors, SIDE, np.bool_(False)))
    wide = run(networks[1], cut_views(sketches, magnitude, boxes, colors, SIDE, np.bool_(True)))
    return _decide(networks[2], np.concatenate((close, wide, describe(boxes, colors)), axis=1), boxes)


@inner
def _decide(head: Network, features: Array, boxes: Array) -> Array:
    said = run_rows(head, features)
    for n in range(len(boxes)):
        reframe(boxes[n], said[n])
    return said
