"""vsfmo.Remove."""

from collections.abc import Callable

import vapoursynth as vs

from ..engine.erase import erase
from ..engine.objects import FastObject, Model
from . import props
from .appearance import with_looks
from .arguments import Check
from .detect import detector, with_objects
from .fields import by_field
from .geometry import Geometry
from .planes import in_single_precision, picture_of
from .surroundings import PIXEL_REACH, Surroundings
from .windows import Frames, Window, each_frame, kept


def Remove(clip: vs.VideoNode) -> vs.VideoNode:
    """The clip without its fast objects. The props still say where they were, so Highlight can follow."""
    check = Check("Remove")
    check.clip(clip)
    detect = detector(check, clip)

    def build(source: vs.VideoNode) -> vs.VideoNode:
        return removed(with_looks(with_objects(source, detect), Model.TEXTURE), lambda one: True)

    return in_single_precision(clip, lambda single: by_field(single, build, draws=True))


def removed(clip: vs.VideoNode, wanted: Callable[[FastObject], bool]) -> vs.VideoNode:
    """Erase the objects that are `wanted` from a clip that has their props."""

    def clean(n: int, frame: vs.VideoFrame, window: Frames) -> vs.VideoFrame:
        geometry = Geometry.of(frame)
        found = [one for one in props.with_surfaces(frame, props.read_objects(frame, geometry)) if wanted(one)]
        if not found:
            return frame
        pictures = Surroundings.read(window, PIXEL_REACH, geometry, steps=PIXEL_REACH, surfaces=2).pictures(
            window, PIXEL_REACH
        )
        others = [pictures[step] for step in sorted(pictures, key=abs) if step]
        result = frame.copy()
        erase(picture_of(frame), picture_of(result), found, others)
        return result

    clip = kept(clip, 2 * PIXEL_REACH + 1)
    return each_frame(clip, clean, Window(clip, PIXEL_REACH, PIXEL_REACH))
