"""The stage that the tracer and `color_by` need: whole shots, worked out once for each block of a history.

Few shots are long. So a block first reads what graphics usually reach, and further back only if a shot began there.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import vapoursynth as vs

from ...engine.tracing.traces import Course, Scene, Traces, Wish, margin_at, reach_back
from ..analysis.surroundings import Analysis, Surroundings
from ..host import props
from ..host.geometry import Geometry
from ..host.limits import Error
from ..host.windows import kept, stub
from . import history

_LONGEST = 45  # blocks that a flight and its hold may last
_USUAL_FLIGHT = 1.0  # seconds
_FASTEST_BLOCK = 4  # times the shortest one

type Fetch = Callable[[int], vs.VideoNode | None]  # one frame that has the block with this index, if any has


class Blocks(NamedTuple):
    length: int
    rate: float
    geometry: Geometry  # of the picture that they are read for


def block_length(rate: float) -> int:
    """For a clip that is not retimed: so long that a tracer may last 12 s, up to 240 frames a second."""
    return history.SHORTEST_BLOCK * min(math.ceil(rate / 60), _FASTEST_BLOCK)


def longest_seconds(length: int, rate: float) -> float:
    return _LONGEST * length / rate


def blocks_ahead(length: int, rate: float) -> int:
    return math.ceil(margin_at(rate) / length)


def traces_for(fetch: Fetch, index: int, blocks: Blocks, wish: Wish) -> vs.VideoNode:
    """One frame, which `traces_in` reads."""
    length, rate, geometry = blocks
    own = fetch(index)
    assert own is not None
    blank = stub(own)

    def reading(back: int) -> vs.VideoNode:
        back = min(back, history.BLOCKS_BACK, index)
        found = {k: one for k in range(index - back, index + blocks_ahead(length, rate) + 1) if (one := fetch(k))}
        return blank.std.FrameEval(partial(work, back, list(found).index(index)), prop_src=[own, *found.values()])

    def work(back: int, place: int, n: int, f: list[vs.VideoFrame]) -> vs.VideoNode:
        first, analyses = history.joined([history.block_in(frame, geometry) for frame in f[1:]], place)
        courses = dict(_courses(analyses, first, range(index * length, (index + 1) * length), wish, blocks))
        needed = next(iter(courses.values())).needed
        # Nothing is to be had from before a cut, or from before a block that is missing.
        open_ended = first == (index - back) * length and not any(
            one.camera.cut for one in analyses[: index * length - first + 1]
        )
        if needed < first and open_ended and back < min(history.BLOCKS_BACK, index):
            return reading(max(2 * back, index - int(needed // length)))
        longest = max(course.longest for course in courses.values()) / rate
        if wish.hold is not None and longest + wish.hold > (limit := longest_seconds(length, rate)):
            raise Error(
                f"Highlight: a tracer's flight and hold together may last {limit:.3g} s at this "
                f"frame rate, but a flight has lasted {longest:.1f} s near frame {index * length} and hold is "
                f"{wish.hold:g}; lower hold, or mark a hit in the track file"
            )
        traces = {start: course.traces() for start, course in courses.items()}
        return blank.std.ModifyFrame(blank, lambda n, f: props.write_value(f, traces))

    return kept(reading(math.ceil((reach_back(wish, rate) + _USUAL_FLIGHT * rate + margin_at(rate)) / length)), 1)


def _courses(
    analyses: list[Analysis], first: int, block: range, wish: Wish, blocks: Blocks
) -> Iterator[tuple[int, Course]]:
    """One from the block's first frame on, and one from each cut in it."""
    scene = Scene([one.camera.pose for one in analyses], blocks.geometry.corner + complex(blocks.geometry.aspect, 1))
    frames = range(block.start, min(block.stop, first + len(analyses)))
    for start, end in pairwise([frames.start, *(n for n in frames[1:] if analyses[n - first].camera.cut), frames.stop]):
        objects = Surroundings.of(analyses, start - first, len(analyses)).objects
        yield start, Course(objects, first, range(start, end), wish, blocks.rate, scene)


def traces_in(frame: vs.VideoFrame, time: float) -> Traces:
    by_start: dict[int, Traces] = props.read_value(frame)
    return by_start[max((start for start in by_start if start <= time), default=min(by_start))]
