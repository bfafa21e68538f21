"""The candidate stage: a registered comparison of each frame with its neighbours, and the streaks in it."""

import vapoursynth as vs

from ...engine.maths.arrays import Array
from ...engine.objects.settings import Settings
from ...engine.scene.camera import REPEAT, Camera
from ...engine.scene.timeline import PLACE
from ...engine.search.candidates import Search, find_candidates
from ...engine.search.difference import EVERYWHERE, Comparison, Registered, choose_references, compare, register
from ...engine.tracking.linking.links import SEARCHED
from ..host.geometry import Geometry
from ..host.planes import aspect_of
from ..host.tables import Table, blank_rows, row_of, stacked
from ..host.windows import Frames, Single, Window, each_frame
from .masks import Mask
from .thumbnails import MEASURED, Thumbnails, thumbnail_of

REACH = 6  # frames each way: the far references, and one repeat among them


def thumbnail_windows(thumbnails: Thumbnails) -> tuple[Single, Window]:
    """What `compare_window` takes."""
    return stacked(thumbnails.cameras, REACH, REACH, MEASURED), Window(thumbnails.pictures, REACH, REACH)


def _registered(table: Table, window: Frames, aspect: float) -> Registered | None:
    own = window[REACH]
    if own is None or table.rows["camera"][table.centre, REPEAT]:
        return None
    references = choose_references(*table, REACH, aspect, complex(own.width, own.height // 3)).tolist()
    others = [thumbnail_of(window[int(one[PLACE]) + REACH - table.centre] or own) for one in references]
    return register(thumbnail_of(own), references, others) if others else None


def compare_window(table: Table, window: Frames, geometry: Geometry) -> Comparison | None:
    """The middle thumbnail against its references. None for a repeat, or in a shot of under three frames."""
    registered = _registered(table, window, geometry.aspect)
    return None if registered is None else compare(registered, EVERYWHERE)


def candidates(thumbnails: Thumbnails, settings: Settings, mask: Mask) -> vs.VideoNode:
    """SEARCHED rows without links, with the clip's props."""
    wanted = Search.of(settings)

    def search(n: int, frame: vs.VideoFrame, table: Table, window: Frames, masks: Frames = ()) -> vs.VideoFrame:
        aspect = aspect_of(frame)
        frame = frame.copy()
        row = row_of(frame, SEARCHED)
        row["camera"] = table.rows["camera"][table.centre]
        if registered := _registered(table, window, aspect):
            allowed = mask.allowed(masks)
            find_candidates(registered, EVERYWHERE if allowed is None else allowed, wanted, aspect, row)
        return frame

    return each_frame(blank_rows(thumbnails.cameras, SEARCHED), search, *thumbnail_windows(thumbnails), *mask.windows)


def found_in(frame: vs.VideoFrame) -> Array:
    """The candidates in a frame of that stage."""
    row = row_of(frame, SEARCHED)
    return row["records"][: row["proposed"]]


def camera_in(frame: vs.VideoFrame) -> Camera:
    return Camera.of_row(row_of(frame, SEARCHED)["camera"])
