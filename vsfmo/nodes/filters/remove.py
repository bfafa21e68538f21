"""vsfmo.Remove."""

import vapoursynth as vs

from ...engine.objects.fast_object import Model
from ...engine.objects.records import Objects
from ...engine.removal.erase import erase
from ...engine.removal.mending import mending_network
from ...engine.slow_motion.trust import only_trusted
from ..analysis.surroundings import PIXEL_REACH, Analyses, Analysis, Surroundings, shared_analyses, with_pixels
from ..host.arguments import Check
from ..host.fields import by_field
from ..host.planes import canvas_from, in_single_precision, planes_of
from ..host.windows import Decoded, Frames, each_frame, kept, leading
from ..kernels.readiness import when_ready
from .appearance import with_appearance
from .detect import detector, with_objects


def Remove(clip: vs.VideoNode) -> vs.VideoNode:
    """The clip without its fast objects. The props still say where they were, so Highlight can follow."""
    check = Check("Remove")
    check.clip(clip)
    detect = detector(check, clip)

    def build(source: vs.VideoNode) -> vs.VideoNode:
        found = with_appearance(with_objects(source, detect), Model.TEXTURE)
        return removed(found, shared_analyses(found), redrawn=False)

    erased = in_single_precision(clip, lambda single: by_field(single, build, draws=True))
    return when_ready(erased, "detect", "remove")


def removed(clip: vs.VideoNode, read: Decoded[Analysis], *, redrawn: bool) -> vs.VideoNode:
    """Erase the objects that are surely balls from a clip that has their props."""

    def clean(n: int, frame: vs.VideoFrame, analyses: Analyses, window: Frames) -> vs.VideoFrame:
        own = analyses[PIXEL_REACH]
        if not (own and own.records):
            return frame
        records, texels = own.objects
        if not len(found := only_trusted(records, redrawn)):
            return frame
        frames = Surroundings.of(analyses, PIXEL_REACH).pictures(window)
        result, canvas = canvas_from(frame, frames.form)
        erase(planes_of(frame, frames.form), canvas, Objects(found, texels), frames, mending_network())
        return result

    clip = kept(clip, 2 * PIXEL_REACH + 2)
    windows = with_pixels(clip, read)
    return leading(each_frame(clip, clean, *windows).std.CopyFrameProps(clip), windows[0])
