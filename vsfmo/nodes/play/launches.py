"""Looking in the picture for where each track's ball was launched."""

from collections.abc import Callable

import numpy as np
import vapoursynth as vs

from ...engine.objects.columns import NO_LINK
from ...engine.tracing.launch import REACH, find_launch
from ...engine.world.rallies import Start
from ..analysis.surroundings import Analyses, Surroundings, analysis_reader
from ..host import props
from ..host.planes import frame_window_from
from ..host.windows import Frames, Window, each_frame, kept


def with_starts(clip: vs.VideoNode, tiny: vs.VideoNode, due: Callable[[vs.VideoFrame], bool]) -> vs.VideoNode:
    """`tiny`, which has the props of `clip`, with what `starts_in` reads. Only frames that are `due` are looked at."""

    def search(n: int, frame: vs.VideoFrame, analyses: Analyses, window: Frames) -> vs.VideoFrame:
        around = Surroundings.of(analyses, REACH, REACH)
        pictures = frame_window_from(window, around.objects.views)
        first = (index for index, one in enumerate(around.by_step[0]) if one.link is None and around.place == REACH)
        found = {index: find_launch(pictures, around.chain(index), around.period) for index in first}
        return props.write_value(frame, {index: start for index, start in found.items() if start})

    searched = each_frame(tiny, search, Window(tiny, REACH, REACH, analysis_reader(clip)), Window(clip, REACH, REACH))

    def pick(n: int, f: vs.VideoFrame) -> vs.VideoNode:
        starts = props.count_of(f) and NO_LINK in np.ravel(f.props.get("FmoLink", NO_LINK)).tolist()
        return searched if starts and due(f) else tiny

    return kept(tiny.std.FrameEval(pick, prop_src=tiny, clip_src=tiny), 0)


def starts_in(frame: vs.VideoFrame) -> dict[int, Start]:
    """By object."""
    return props.read_value(frame) if props.has_work(frame) else {}
