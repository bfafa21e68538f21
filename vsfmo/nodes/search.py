"""The candidate stage: a registered comparison of each frame with its neighbours, and the streaks in it."""

import cv2
import numpy as np
import vapoursynth as vs

from ..engine.candidates import NO_CANDIDATES, find_candidates
from ..engine.difference import FAR_AFTER, Comparison, choose_references, compare
from ..engine.jit import Array
from ..engine.settings import Settings
from ..engine.sketch import TO_SKETCH, sketch_shape
from ..engine.timeline import views
from . import props
from .props import Geometry
from .sketches import geometry_of, sketch_of
from .windows import Frames, Window, each_frame, kept, stub

REACH = 6  # frames each way: the far references, and one repeat among them

type Rectangle = tuple[int, int, int, int]  # left, top, width, height


def compare_window(window: Frames, geometry: Geometry) -> Comparison | None:
    """The middle sketch against its references. None for a repeat, or in a shot of under three frames."""
    cameras, own = props.read_cameras(window, geometry), window[REACH]
    references = choose_references(views(cameras, REACH, steps=FAR_AFTER))
    if own is None or own.props[props.REPEAT] or not references:
        return None
    to_sketch = geometry.to_square.inverse().then(TO_SKETCH)
    references = [view._replace(transform=view.transform.within(to_sketch)) for view in references]
    return compare(sketch_of(own), references, [sketch_of(window[view.place] or own) for view in references])


def candidates(
    clip: vs.VideoNode, sketches: vs.VideoNode, settings: Settings, mask: vs.VideoNode | Rectangle | None
) -> vs.VideoNode:
    """One-pixel frames with the sketches' props and each frame's candidates."""
    shape = sketch_shape(clip.width, clip.height)[1:]
    half = (clip.width + 1) // 2, (clip.height + 1) // 2
    rectangle = None
    if isinstance(mask, tuple):
        rectangle = np.zeros(shape, np.uint8)
        left, top, width, height = mask
        rectangle[max(top, 0) // 2 : (top + height) // 2, max(left, 0) // 2 : (left + width) // 2] = 1

    def allowed_by(frame: vs.VideoFrame) -> Array:
        layout, allowed = frame.format, np.zeros(shape, np.uint8)
        grey = 0.5 if layout.sample_type == vs.FLOAT else 2 ** (layout.bits_per_sample - 1)
        bright = (np.asarray(frame[0]) >= grey).view(np.uint8)
        allowed[: half[1], : half[0]] = cv2.resize(bright, half, interpolation=cv2.INTER_NEAREST)
        return allowed

    def search(n: int, frame: vs.VideoFrame, window: Frames, masks: list[vs.VideoFrame] | None = None) -> vs.VideoFrame:
        geometry = geometry_of(clip, frame)
        comparison = compare_window(window, geometry)
        if comparison is None:
            return props.write_work(frame, NO_CANDIDATES)
        allowed = allowed_by(masks[0]) if masks else rectangle
        return props.write_work(frame, find_candidates(comparison, settings, aspect=geometry.aspect, allowed=allowed))

    sketches = kept(sketches, 2 * REACH + 1)
    masks = [Window(mask)] if isinstance(mask, vs.VideoNode) else []
    return each_frame(stub(clip).std.CopyFrameProps(sketches), search, Window(sketches, REACH, REACH), *masks)
