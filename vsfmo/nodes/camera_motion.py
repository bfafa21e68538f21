"""vsfmo.CameraMotion."""

import vapoursynth as vs

from . import props
from .arguments import Check
from .fields import by_field, choose
from .geometry import Geometry
from .planes import in_single_precision
from .sketches import sketches
from .windows import Window, each_frame


def CameraMotion(clip: vs.VideoNode) -> vs.VideoNode:
    """Write the camera's transform, the change of light, and cut and repeat flags into each frame's props.

    No pixel changes, and any of these props that the clip has already is kept.
    """
    Check("CameraMotion").clip(clip)
    return in_single_precision(clip, lambda single: by_field(single, _measured))


def with_camera(clip: vs.VideoNode) -> vs.VideoNode:
    """The clip, measured where a frame lacks a camera prop."""
    return choose(
        clip, clip, lambda frame: not all(key in frame.props for key in props.CAMERA_PROPS), lambda: _measured(clip)
    )


def _measured(clip: vs.VideoNode) -> vs.VideoNode:
    def publish(n: int, frame: vs.VideoFrame, sketch: list[vs.VideoFrame]) -> vs.VideoFrame:
        geometry, frame = Geometry.of(frame), frame.copy()
        props.write_camera(frame, geometry, props.read_camera(sketch[0], geometry))
        return frame

    return each_frame(clip, publish, Window(sketches(clip)))
