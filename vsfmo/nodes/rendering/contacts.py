"""Where a track ends or is hidden: balls at rest beside it, and the colours that cover it."""

import numpy as np
import vapoursynth as vs

from ...engine.objects.records import Objects
from ...engine.removal.erase import erase
from ...engine.removal.mending import mending_network
from ...engine.scene.frame_window import frames_on_side
from ...engine.slow_motion.contact import leave_carried
from ...engine.slow_motion.cover import PALETTE, palettes_of
from ...engine.slow_motion.rest import find_rests
from ...engine.slow_motion.trust import only_trusted
from ..analysis.surroundings import PIXEL_REACH, Analyses, Analysis, Surroundings, with_pixels
from ..host import props
from ..host.planes import canvas_from, planes_of
from ..host.windows import Decoded, Frames, Window, each_frame, kept, stub

_STEP = 3  # frames that the next distinct one is away at most
_PAN = 1.0  # pixels a frame


def rests(found: vs.VideoNode, read: Decoded[Analysis]) -> vs.VideoNode:
    """One-pixel frames, for `resting_in`."""

    def search(n: int, frame: vs.VideoFrame, analyses: Analyses, window: Frames) -> vs.VideoFrame:
        around = Surroundings.of(analyses, PIXEL_REACH)
        return props.write_parts(frame, find_rests(around.pictures(window), around.objects))

    return kept(each_frame(stub(found), search, *with_pixels(found, read)), 4 * _STEP)


def resting_in(frame: vs.VideoFrame | None) -> Objects:
    return Objects.of_bytes(*props.read_parts(frame) if frame else (b"", b""))


def at_contacts(found: vs.VideoNode, read: Decoded[Analysis], resting: vs.VideoNode) -> vs.VideoNode:
    """Backgrounds for the intervals in which a track ends: without balls at rest, with those that are carried off."""

    def clean(n: int, frame: vs.VideoFrame, analyses: Analyses, window: Frames, lists: Frames) -> vs.VideoFrame:
        around = Surroundings.of(analyses, PIXEL_REACH)
        network = mending_network()
        objects = around.objects
        frames = around.pictures(window)
        beside = {step: view.place - PIXEL_REACH + 2 * _STEP for step, view in around.views.items()}
        own = objects.records[objects.records["step"] == 0]
        result, canvas = canvas_from(frame)
        for step in beside.keys() & {-1, 1}:
            leave_carried(objects, 0, step, resting_in(lists[beside[step]]).records, own)
        erase(canvas, canvas, Objects(only_trusted(own, True), objects.texels), frames, network)
        records, texels = resting_in(lists[beside[0]])
        for index, step in enumerate(records["step"].tolist()):
            side = frames._replace(entries=frames_on_side(frames, step))
            erase(canvas, canvas, Objects(records[index : index + 1], texels), side, network)
        return result

    cleaned = each_frame(found, clean, *with_pixels(found, read), Window(resting, 2 * _STEP, 2 * _STEP))
    return kept(cleaned.std.CopyFrameProps(found), 4 * _STEP)


def palettes(found: vs.VideoNode, read: Decoded[Analysis], clean: vs.VideoNode) -> vs.VideoNode:
    """One-pixel frames with two of PALETTE for every object: in the scene, and on the screen if the camera moves."""

    def compare(n: int, frame: vs.VideoFrame, sources: Frames, erased: list[vs.VideoFrame]) -> vs.VideoFrame:
        before, source, _, after = sources
        assert source is not None
        planes = planes_of(source)
        analysis = read(n, source)
        records = analysis.objects.records
        rows = np.zeros((len(records), 2), PALETTE)
        behind = planes_of(erased[0], planes.form)
        rows[:, 0] = palettes_of(planes, (behind, behind), records, False)
        if before and after and len(records) and analysis.camera.transform.reach(source.width, source.height) > _PAN:
            beside = planes_of(before, planes.form), planes_of(after, planes.form)
            rows[:, 1] = palettes_of(planes, beside, records, True)
        return props.write_work(frame, rows.ravel())

    # The next frame is passed over, since it may be a repeat.
    return kept(each_frame(stub(found), compare, Window(found, 1, 2), Window(clean)), 4 * _STEP)
