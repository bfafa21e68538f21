"""Where a track ends or is hidden: balls at rest beside it, and the colours that cover it."""

import vapoursynth as vs

from ...engine.model.records import Objects
from ...engine.scene.reel import frames_on_side
from ...engine.slow_motion.contact import leave_carried
from ...engine.slow_motion.cover import palettes_of
from ...engine.slow_motion.erase import erase
from ...engine.slow_motion.mending import mending_network
from ...engine.slow_motion.rest import find_rests
from ...engine.slow_motion.trust import only_trusted
from ..host import props
from ..host.planes import canvas_from, planes_of
from ..host.windows import Decoded, Frames, Window, each_frame, kept, stub
from .surroundings import PIXEL_REACH, Analyses, Analysis, Surroundings, with_pixels

_STEP = 3  # frames that the next distinct one is away at most


def rests(found: vs.VideoNode, read: Decoded[Analysis]) -> vs.VideoNode:
    """One-pixel frames, for `resting_in`."""

    def search(n: int, frame: vs.VideoFrame, analyses: Analyses, window: Frames) -> vs.VideoFrame:
        around = Surroundings.of(analyses, PIXEL_REACH)
        return props.write_parts(frame, find_rests(around.pictures(window), around.near))

    return kept(each_frame(stub(found), search, *with_pixels(found, read)), 4 * _STEP)


def resting_in(frame: vs.VideoFrame | None) -> Objects:
    return Objects.of_bytes(*props.read_parts(frame) if frame else (b"", b""))


def at_contacts(found: vs.VideoNode, read: Decoded[Analysis], resting: vs.VideoNode) -> vs.VideoNode:
    """Backgrounds for the intervals in which a track ends: without balls at rest, with those that are carried off."""

    def clean(n: int, frame: vs.VideoFrame, analyses: Analyses, window: Frames, lists: Frames) -> vs.VideoFrame:
        around, network = Surroundings.of(analyses, PIXEL_REACH), mending_network()
        near, reel = around.near, around.pictures(window)
        beside = {step: view.place - PIXEL_REACH + 2 * _STEP for step, view in around.views.items()}
        own, (result, canvas) = near.records[near.records["step"] == 0], canvas_from(frame)
        for step in beside.keys() & {-1, 1}:
            leave_carried(near, 0, step, resting_in(lists[beside[step]]).records, own)
        erase(canvas, canvas, Objects(only_trusted(own), near.texels), reel, network)
        records, texels = resting_in(lists[beside[0]])
        for index, step in enumerate(records["step"].tolist()):
            side = reel._replace(frames=frames_on_side(reel, step))
            erase(canvas, canvas, Objects(records[index : index + 1], texels), side, network)
        return result

    cleaned = each_frame(found, clean, *with_pixels(found, read), Window(resting, 2 * _STEP, 2 * _STEP))
    return kept(cleaned.std.CopyFrameProps(found), 4 * _STEP)


def palettes(found: vs.VideoNode, read: Decoded[Analysis], clean: vs.VideoNode) -> vs.VideoNode:
    """One-pixel frames, each with a PALETTE for every object."""

    def compare(
        n: int, frame: vs.VideoFrame, source: list[vs.VideoFrame], erased: list[vs.VideoFrame]
    ) -> vs.VideoFrame:
        planes, records = planes_of(source[0]), read(n, source[0]).objects.records
        return props.write_work(frame, palettes_of(planes, planes_of(erased[0], planes.form), records))

    return kept(each_frame(stub(found), compare, Window(found), Window(clean)), 4 * _STEP)
