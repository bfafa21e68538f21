"""The camera's props on full-size frames."""

import vapoursynth as vs

from ...engine.scene.camera import Camera
from ..host import props
from ..host.fields import choose
from ..host.geometry import Geometry
from ..host.tables import row_of
from ..host.windows import Window, each_frame
from .continuity import continuous
from .thumbnails import MEASURED, thumbnails


def with_camera(clip: vs.VideoNode, *, anew: bool = False) -> vs.VideoNode:
    """The clip, measured where a frame lacks a camera prop. `anew` is as for `continuous`."""
    clip = continuous(clip, anew=anew)
    return choose(
        clip, clip, lambda frame: not all(key in frame.props for key in props.CAMERA_PROPS), lambda: _measured(clip)
    )


def measured(clip: vs.VideoNode) -> vs.VideoNode:
    """The clip with a full set of camera props."""
    return _measured(continuous(clip, anew=True))


def _measured(clip: vs.VideoNode) -> vs.VideoNode:
    def publish(n: int, frame: vs.VideoFrame, rows: list[vs.VideoFrame]) -> vs.VideoFrame:
        geometry = Geometry.of(frame)
        own = Camera.of_row(row_of(rows[0], MEASURED)["camera"])
        frame = frame.copy()
        props.write_camera(frame, geometry, props.read_camera(frame, geometry, own))
        frame.props[props.STAMP] = rows[0].props[props.STAMP]
        return frame

    return each_frame(clip, publish, Window(thumbnails(clip, 0).cameras))
