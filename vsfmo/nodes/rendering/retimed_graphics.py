"""Highlight's stage for Retime's frames. Their tracks come from the source's history, so seconds are source seconds."""

from dataclasses import dataclass, field
from functools import lru_cache, partial

import vapoursynth as vs

from ...engine.graphics.shown_track import Present
from ...engine.maths.affine import IDENTITY, Affine
from ...engine.tracing.traces import Wish
from ..analysis.surroundings import Surroundings
from ..host import props
from ..host.geometry import USUAL_RATE, Geometry
from ..host.limits import Error, refuse
from ..host.windows import props_only, shifted
from . import history
from .graphics import Painter, Subject, Traced
from .traced import Blocks, traces_for, traces_in


@dataclass(frozen=True)
class _Carriers:
    """For each block that an output frame can reach, a frame that has it. Frames that share all blocks share these."""

    frames: dict[int, int] = field(compare=False)
    others: tuple[tuple[int, int], ...]
    token: int

    @staticmethod
    def of(frame: vs.VideoFrame, n: int, length: int, own: history.Block, index: int) -> "_Carriers":
        offsets = history.offsets_of(frame).items()
        others = {index + blocks: n + offset for blocks, offset in offsets if 0 <= n + offset < length}
        return _Carriers(others | {index: n}, tuple(others.items()), hash(frame.props[props.HISTORY]))


def drawn_in_source_time(
    clip: vs.VideoNode, painter: Painter, blocks: vs.VideoNode | None, *, needs_flights: bool
) -> vs.VideoNode:
    """`blocks` is a shortcut to the history. Without it, the blocks are read from the frames that carry them."""
    base = painter.base(clip)
    tiny = props_only(clip)
    near = [shifted(clip, offset) for offset in (-1, 0, 1)]
    frame_of = lru_cache(4 * history.BLOCKS_BACK)(lambda own, number: own[number])

    @lru_cache(8)
    def traces_of(index: int, carriers: _Carriers | None, shape: Blocks, wish: Wish) -> vs.VideoNode:
        return traces_for(partial(fetch, carriers), index, shape, wish)

    def fetch(carriers: _Carriers | None, block: int) -> vs.VideoNode | None:
        if carriers:
            return frame_of(tiny, carriers.frames[block]) if block in carriers.frames else None
        return frame_of(blocks, block) if blocks is not None and block < blocks.num_frames else None

    def gather(n: int, f: vs.VideoFrame) -> vs.VideoNode:
        moment = history.moment_of(f)
        geometry = history.view_of(f)[0]
        own = history.block_in(f, geometry)
        if own is None or not own.first <= moment.time < own.first + len(own.analyses):
            refuse(props.HISTORY, f"is Retime's own, and goes with {props.MOMENT}", "something else")
        rate = own.rate or USUAL_RATE
        before, after = painter.reach(rate)
        index = own.first // int(moment.block)
        first, last = (int(max(moment.time + reach, 0) // moment.block) for reach in (-before, after + 1))
        direct = blocks is not None and moment.fields == 1 and index < blocks.num_frames
        carriers = None if direct else _Carriers.of(f, n, clip.num_frames, own, index)
        wanted = range(min(first, index), max(last, index) + 1)
        carrying = [clip if block == index and carriers else fetch(carriers, block) or clip for block in wanted]
        wish = painter.wish(rate)
        whole = [traces_of(index, carriers, Blocks(int(moment.block), rate, geometry), wish)] if wish else []
        return base.std.ModifyFrame([base, *near, *carrying, *whole], partial(paint, index - wanted.start, rate))

    def paint(own: int, rate: float, n: int, f: list[vs.VideoFrame]) -> vs.VideoFrame:
        source = f[2]
        geometry, view = history.view_of(source)
        traced = None
        if painter.wish(rate):
            time = history.moment_of(source).time
            traced = Traced(traces_in(f.pop(), time), (time, time), view, rate)
        subject = _subject(source, [history.block_in(frame, geometry) for frame in f[4:]], own, painter)
        if subject and needs_flights and not subject.objects.records["flight"]["flown"].any():
            raise Error("Highlight: this style needs speeds, which these frames lack; put Trajectory before Retime")
        frames = [frame if 0 <= k < clip.num_frames else None for k, frame in enumerate(f[1:4], n - 1)]
        return painter.painted(n, f[0], frames, subject, traced)

    return painter.finished(base.std.FrameEval(gather, prop_src=clip), clip)


def _subject(source: vs.VideoFrame, blocks: list[history.Block | None], own: int, painter: Painter) -> Subject | None:
    moment = history.moment_of(source)
    first, analyses = history.joined(blocks, own)
    rate = next(filter(None, blocks[own:])).rate or USUAL_RATE
    before, after = painter.reach(rate)
    start = max(int(moment.time) - first - before, 0)
    centre = int(moment.time) - first - start
    window = analyses[start : start + centre + after + 2]
    if not any(analysis.records for analysis in window):
        return None
    around = Surroundings.of(window, centre, steps=before)
    now = moment.time - first - start - around.place
    to_present = _camera_at(around, now)
    view = history.view_of(source)[1]
    # The views lead from the frame that is drawn, and no longer from step 0.
    for row in around.objects.views if to_present != IDENTITY or view != IDENTITY else ():
        row[: len(IDENTITY)] = to_present.inverse().then(Affine(*row[: len(IDENTITY)])).within(view)
    records = around.objects.records if view == IDENTITY else history.enlarged(around.objects.records, view)
    balls, texels = props.read_packed(source, Geometry.of(source), surfaces=painter.is_textured)
    pose = window[around.place].camera.pose
    return Subject(
        around.objects._replace(records=records, texels=texels),
        Present(True, now, moment.period, balls),
        first + start + around.place,
        pose and pose.moved(to_present.then(view)),
        rate,
        int(moment.fields),
    )


def _camera_at(around: Surroundings, time: float) -> Affine:
    """From the pixels of step 0 to those of an instant so long after it."""
    later = around.views.get(1)
    return later.transform.part(time / (later.place - around.place)) if later else IDENTITY
