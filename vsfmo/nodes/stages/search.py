"""The candidate stage: a registered comparison of each frame with its neighbours, and the streaks in it."""

import vapoursynth as vs

from ...engine.model.settings import Settings
from ...engine.scene.sketch import TO_SKETCH
from ...engine.scene.timeline import views
from ...engine.search.candidates import NO_CANDIDATES, find_candidates
from ...engine.search.difference import FAR_AFTER, Comparison, choose_references, compare
from ..host import props
from ..host.geometry import Geometry
from ..host.windows import Frames, Window, each_frame, stub
from .masks import Mask
from .sketches import sketch_of
from .surroundings import Cameras, camera_reader

REACH = 6  # frames each way: the far references, and one repeat among them


def sketch_windows(clip: vs.VideoNode, sketches: vs.VideoNode) -> tuple[Window, Window]:
    """What `compare_window` takes."""
    return Window(sketches, REACH, REACH, camera_reader(clip)), Window(sketches, REACH, REACH)


def compare_window(cameras: Cameras, window: Frames, geometry: Geometry) -> Comparison | None:
    """The middle sketch against its references. None for a repeat, or in a shot of under three frames."""
    own = window[REACH]
    references = choose_references(views(cameras, REACH, steps=FAR_AFTER))
    if own is None or own.props[props.REPEAT] or not references:
        return None
    to_sketch = geometry.to_square.inverse().then(TO_SKETCH)
    references = [view._replace(transform=view.transform.within(to_sketch)) for view in references]
    return compare(sketch_of(own), references, [sketch_of(window[view.place] or own) for view in references])


def candidates(clip: vs.VideoNode, sketches: vs.VideoNode, settings: Settings, mask: Mask) -> vs.VideoNode:
    """One-pixel frames with the sketches' props and each frame's candidates."""

    def search(n: int, frame: vs.VideoFrame, cameras: Cameras, window: Frames, masks: Frames = ()) -> vs.VideoFrame:
        geometry = Geometry.of_clip(clip, frame)
        comparison = compare_window(cameras, window, geometry)
        if comparison is None:
            return props.write_work(frame, NO_CANDIDATES)
        return props.write_work(
            frame, find_candidates(comparison, settings, aspect=geometry.aspect, allowed=mask.allowed(masks))
        )

    windows = sketch_windows(clip, sketches)
    return each_frame(stub(clip).std.CopyFrameProps(windows[0].clip), search, *windows, *mask.windows)
