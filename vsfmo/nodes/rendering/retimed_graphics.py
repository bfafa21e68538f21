"""Highlight's stage for Retime's frames. Their tracks come from the source's history, so seconds are source seconds."""

from functools import lru_cache, partial

import vapoursynth as vs

from ...engine.graphics.shown_track import Present
from ...engine.maths.affine import IDENTITY, Affine
from ..analysis.surroundings import Surroundings
from ..host import props
from ..host.geometry import Geometry
from ..host.limits import Error, refuse
from ..host.windows import props_only
from . import history
from .graphics import TEXTURED, USUAL_RATE, Painter, Subject


def drawn_in_source_time(
    clip: vs.VideoNode, painter: Painter, blocks: vs.VideoNode | None, *, needs_flights: bool
) -> vs.VideoNode:
    """`blocks` is a shortcut to the history. Without it, the blocks are read from the frames that carry them."""
    base = painter.base(clip)
    tiny = props_only(clip)
    frame_of = lru_cache(128)(lambda own, number: own[number])

    def gather(n: int, f: vs.VideoFrame) -> vs.VideoNode:
        moment = history.moment_of(f)
        own = history.block_in(f, history.view_of(f)[0])
        if own is None or not own.first <= moment.time < own.first + len(own.analyses):
            refuse(props.HISTORY, f"is Retime's own, and goes with {props.MOMENT}", "something else")
        before, after = painter.reach(own.rate or USUAL_RATE)
        index = own.first // int(moment.block)
        first, last = (int(max(moment.time + reach, 0) // moment.block) for reach in (-before, after + 1))
        wanted = range(min(first, index), max(last, index) + 1)
        if blocks is not None and moment.fields == 1 and index < blocks.num_frames:
            carrying = [frame_of(blocks, block) for block in wanted if block < blocks.num_frames]
        else:
            offsets = [history.offset_of(f, block - index) if block != index else 0 for block in wanted]
            carrying = [
                frame_of(tiny, n + offset) if offset and 0 <= n + offset < clip.num_frames else clip
                for offset in offsets
            ]
        return base.std.ModifyFrame([base, clip, *carrying], partial(paint, index - wanted.start))

    def paint(own: int, n: int, f: list[vs.VideoFrame]) -> vs.VideoFrame:
        source = f[1]
        geometry = history.view_of(source)[0]
        found = [history.block_in(frame, geometry) for frame in f[2:]]
        subject = _subject(source, found, own, painter)
        if subject and needs_flights and not subject.objects.records["flight"]["flown"].any():
            raise Error("Highlight: this style needs speeds, which these frames lack; put Trajectory before Retime")
        return painter.painted(f[0], source, subject)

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
    balls, texels = props.read_packed(source, Geometry.of(source), surfaces=bool(TEXTURED & set(painter.styles)))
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
