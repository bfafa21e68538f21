"""The camera's props on full-size frames."""

import vapoursynth as vs

from ..host import props
from ..host.fields import choose
from ..host.geometry import Geometry
from ..host.windows import Window, each_frame
from .sketches import sketches


def with_camera(clip: vs.VideoNode) -> vs.VideoNode:
    """The clip, measured where a frame lacks a camera prop."""
    return choose(
        clip, clip, lambda frame: not all(key in frame.props for key in props.CAMERA_PROPS), lambda: measured(clip)
    )


def measured(clip: vs.VideoNode) -> vs.VideoNode:
    """The clip with a full set of camera props."""

    def publish(n: int, frame: vs.VideoFrame, sketch: list[vs.VideoFrame]) -> vs.VideoFrame:
        geometry, frame = Geometry.of(frame), frame.copy()
        props.write_camera(frame, geometry, props.read_camera(sketch[0], geometry))
        return frame

    return each_frame(clip, publish, Window(sketches(clip)))
