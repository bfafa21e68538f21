"""The first stages of every analysis: half-size sketches of the frames, with the camera's props on them."""

from dataclasses import replace

import cv2
import numpy as np
import vapoursynth as vs

from ...engine.model.affine import Affine
from ...engine.model.jit import Array, frozen
from ...engine.model.picture import Lighting
from ...engine.scene import repeats
from ...engine.scene.camera import Camera, Thumbnail, follow_camera, thumbnail
from ...engine.scene.repeats import Change
from ...engine.scene.sketch import TO_SKETCH, draw_sketch, sketch_shape
from ..host import props
from ..host.geometry import Geometry
from ..host.memory import give_back
from ..host.planes import blank_like, number, picture_of
from ..host.windows import Frames, Window, each_frame, kept


def sketch_of(frame: vs.VideoFrame) -> Array:
    """The three planes, which lie one below the other in a grey frame."""
    return frozen(np.asarray(frame[0]).reshape(3, -1, frame.width))


def sketches(clip: vs.VideoNode, *, stabilize: bool = True) -> vs.VideoNode:
    """Sketches with the clip's own props and a full set of camera props. Those that the clip has are kept."""
    # Frames already run on all cores. OpenCV's own threads would only contend with them.
    cv2.setNumThreads(1)
    planes, rows, columns = sketch_shape(clip.width, clip.height)
    blank = clip.std.BlankClip(width=columns, height=planes * rows, format=vs.GRAY8, keep=True)
    active = np.s_[0, : max((clip.height + 1) // 2, 2), : max((clip.width + 1) // 2, 2)]

    def draw(n: int, canvas: vs.VideoFrame, source: list[vs.VideoFrame]) -> vs.VideoFrame:
        give_back(n)
        frame = blank_like(canvas)
        draw_sketch(picture_of(source[0]), np.asarray(frame[0]).reshape(planes, rows, columns))
        return frame

    def measure(n: int, frame: vs.VideoFrame, pair: Frames, thumbnails: list[Thumbnail]) -> vs.VideoFrame:
        """Leaves what was measured as a row of numbers, apart from what the user has set."""
        previous, geometry = pair[0], Geometry.of_clip(clip, frame)
        camera, change = Camera(), Change(np.nan, np.nan, np.nan)
        if previous is not None and not all(key in frame.props for key in props.CAMERA_PROPS):
            to_sketch = geometry.to_square.inverse().then(TO_SKETCH)
            given = (
                props.read_camera(frame, geometry).transform.within(to_sketch)
                if props.TRANSFORM in frame.props
                else None
            )
            camera = follow_camera(*thumbnails, stabilize=stabilize, given=given)
            camera = replace(camera, transform=camera.transform.within(to_sketch.inverse()))
            if number(frame, "_SceneChangePrev", 0) or number(previous, "_SceneChangeNext", 0):
                camera = Camera(cut=True)
            if not frame.props.get(props.CUT, camera.cut):
                change = repeats.measure_change(sketch_of(previous), sketch_of(frame))
        return props.write_work(frame, np.array([*change, *camera.transform, *camera.lighting, camera.cut], float))

    def change_of(frame: vs.VideoFrame) -> Change | None:
        row = props.read_work(frame, float).tolist()
        return Change(*row[:3]) if row[0] >= 0 else None

    def flag(n: int, frame: vs.VideoFrame, changes: list[Change | None]) -> vs.VideoFrame:
        own, geometry = props.read_work(frame, float).tolist(), Geometry.of_clip(clip, frame)
        if repeats.is_repeat(changes, repeats.REACH):
            camera = Camera(repeat=True)
        else:
            camera = Camera(Affine(*own[3:9]), Lighting(*own[9:11]), cut=bool(own[11]))
        camera = props.read_camera(frame, geometry, camera)
        frame = frame.copy()
        props.write_camera(frame, geometry, camera)
        return frame

    drawn = kept(each_frame(blank, draw, Window(clip)).std.CopyFrameProps(clip), 2)
    measured = kept(
        each_frame(
            drawn, measure, Window(drawn, 1), Window(drawn, 1, 0, lambda frame: thumbnail(sketch_of(frame)[active]))
        ),
        2 * repeats.REACH + 1,
    )
    return each_frame(measured, flag, Window(measured, repeats.REACH, repeats.REACH, change_of))
