"""The camera's props on full-size frames."""

import vapoursynth as vs

from ...engine.scene.camera import Camera
from ..host import props
from ..host.fields import choose
from ..host.geometry import Geometry
from ..host.tables import row_of
from ..host.windows import Single, each_frame
from .thumbnails import MEASURED, thumbnails


def with_camera(clip: vs.VideoNode) -> vs.VideoNode:
    """The clip, measured where a frame lacks a camera prop."""
    return choose(
        clip, clip, lambda frame: not all(key in frame.props for key in props.CAMERA_PROPS), lambda: measured(clip)
    )


def measured(clip: vs.VideoNode) -> vs.VideoNode:
    """The clip with a full set of camera props."""

    def publish(n: int, frame: vs.VideoFrame, own: Camera) -> vs.VideoFrame:
        geometry = Geometry.of(frame)
        frame = frame.copy()
        props.write_camera(frame, geometry, props.read_camera(frame, geometry, own))
        return frame

    cameras = Single(thumbnails(clip, 0).cameras, lambda n, frame: Camera.of_row(row_of(frame, MEASURED)["camera"]))
    return each_frame(clip, publish, cameras)
