"""The first stages of every analysis: half-size thumbnails, and the camera's motion from one to the next."""

from typing import NamedTuple

import cv2
import numpy as np
import vapoursynth as vs

from ...engine.maths.arrays import Array, frozen
from ...engine.scene import edits, repeats
from ...engine.scene.agreement import examine
from ...engine.scene.camera import Camera
from ...engine.scene.registration import follow_camera
from ...engine.scene.thumbnail import TO_THUMBNAIL, draw_thumbnail, thumbnail_shape
from ...engine.scene.timeline import frame_row
from ..host import props
from ..host.geometry import Geometry
from ..host.limits import number
from ..host.memory import give_back
from ..host.planes import blank_like, picture_of
from ..host.tables import Table, blank_rows, row_of, stacked
from ..host.windows import PROPS_FRAMES, Frames, Window, each_frame, kept
from .continuity import FIRST, token

MEASURED = frame_row(("change", np.float64, 3), ("detail", np.float64), ("lost", np.int64), ("slowed", np.int64, 2))
_SAMPLED = 11  # pixels of a thumbnail, from one that its token is made of to the next


class Thumbnails(NamedTuple):
    """Both have the clip's own props."""

    pictures: vs.VideoNode
    cameras: vs.VideoNode  # MEASURED rows. What the clip's props say of the camera is kept, and their stamp is new.


def thumbnail_of(frame: vs.VideoFrame) -> Array:
    """The three planes, which lie one below the other in a grey frame."""
    return frozen(np.asarray(frame[0]).reshape(3, -1, frame.width))


def _token(n: int, thumbnail: vs.VideoFrame | None) -> int:
    return FIRST if thumbnail is None else token(n, np.asarray(thumbnail[0])[::_SAMPLED, ::_SAMPLED].tobytes())


def _is_edit(table: Table, near: Frames) -> bool:
    """A cut that two frames alone do not tell. `near` has the thumbnails around it."""
    rows, index = table
    if rows["lost"][index] and repeats.is_sudden(rows["change"], index):
        return True
    if edits.may_jump(rows["change"][:, repeats.ENERGY], index):
        return edits.is_jump([thumbnail_of(frame)[0] for frame in near if frame])
    return edits.is_transition(rows["detail"], index)


def thumbnails(clip: vs.VideoNode, held: int, *, stabilize: bool = True) -> Thumbnails:
    """The pictures are kept for a window of `held` frames behind those that a frame's camera needs."""
    # Frames already run on all cores. OpenCV's own threads would only contend with them.
    cv2.setNumThreads(1)
    planes, rows, columns = thumbnail_shape(clip.width, clip.height)
    blank = clip.std.BlankClip(width=columns, height=planes * rows, format=vs.GRAY8, keep=True)
    active = max((clip.height + 1) // 2, 2), max((clip.width + 1) // 2, 2)

    def draw(n: int, canvas: vs.VideoFrame, source: list[vs.VideoFrame]) -> vs.VideoFrame:
        give_back(n)
        frame = blank_like(canvas)
        draw_thumbnail(picture_of(source[0]), np.asarray(frame[0]).reshape(planes, rows, columns))
        return frame

    def measure(n: int, frame: vs.VideoFrame, pair: Frames) -> vs.VideoFrame:
        """What the pictures show, apart from what the user has set."""
        previous, own = pair
        geometry = Geometry.of_clip(clip, frame)
        camera, lost = Camera(), False
        change, detail = repeats.NO_CHANGE, -1.0
        if previous is not None and own is not None and not all(key in frame.props for key in props.CAMERA_PROPS):
            seen = examine(thumbnail_of(previous), thumbnail_of(own), *active)
            given = props.read_camera(frame, geometry).transform if props.TRANSFORM in frame.props else None
            camera, lost = follow_camera(
                seen, geometry.to_square.inverse().then(TO_THUMBNAIL), stabilize=stabilize, given=given
            )
            if number(frame, "_SceneChangePrev", 0) or number(previous, "_SceneChangeNext", 0):
                camera = Camera(cut=True)
            detail = seen.unmoved.detail
            if not frame.props.get(props.CUT, camera.cut):
                change = seen.change
        frame = frame.copy()
        frame.props[props.STAMP] = [n, _token(n, own), _token(n - 1, previous)]
        row = row_of(frame, MEASURED)
        row["camera"] = np.frombuffer(camera.row)
        row["change"], row["detail"], row["lost"] = change, detail, lost
        return frame

    def flag(n: int, frame: vs.VideoFrame, table: Table, near: Frames) -> vs.VideoFrame:
        changes, index = table.rows["change"], table.centre
        slowed = repeats.slowed_at(changes, index)
        repeated = slowed.held > 0 if slowed.stride else repeats.is_repeat(changes, index)
        cut = not slowed.stride and _is_edit(table, near)
        if not (repeated or cut or slowed.stride) and not any(key in frame.props for key in props.CAMERA_PROPS):
            return frame
        frame = frame.copy()
        row_of(frame, MEASURED)["slowed"] = slowed
        row = row_of(frame, MEASURED)["camera"]
        camera = Camera(repeat=True) if repeated else Camera(cut=True) if cut else Camera.of_row(row)
        row[:] = np.frombuffer(props.read_camera(frame, Geometry.of_clip(clip, frame), camera).row)
        return frame

    drawn = kept(
        each_frame(blank, draw, Window(clip)).std.CopyFrameProps(clip), repeats.REACH + max(held, edits.JUMP_REACH) + 2
    )
    measured = kept(each_frame(blank_rows(drawn, MEASURED), measure, Window(drawn, 1)), PROPS_FRAMES)
    around = Window(drawn, edits.JUMP_REACH, edits.JUMP_REACH - 1)
    flagged = each_frame(measured, flag, stacked(measured, repeats.REACH, repeats.REACH, MEASURED), around)
    # Detect's last step reads these rows again, long after its first.
    return Thumbnails(drawn, kept(flagged, 3 * PROPS_FRAMES))
