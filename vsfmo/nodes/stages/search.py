"""The candidate stage: a registered comparison of each frame with its neighbours, and the streaks in it."""

import vapoursynth as vs

from ...engine.model.jit import Array
from ...engine.model.settings import Settings
from ...engine.scene.camera import REPEAT, Camera
from ...engine.scene.timeline import PLACE
from ...engine.search.candidates import Search, find_candidates
from ...engine.search.difference import EVERYWHERE, Comparison, Registered, choose_references, compare, register
from ...engine.tracking.links import SEARCHED
from ..host.geometry import Geometry
from ..host.planes import aspect_of
from ..host.tables import Table, blank_rows, row_of, stacked
from ..host.windows import Frames, Single, Window, each_frame
from .masks import Mask
from .sketches import MEASURED, Sketches, sketch_of

REACH = 6  # frames each way: the far references, and one repeat among them


def sketch_windows(sketches: Sketches) -> tuple[Single, Window]:
    """What `compare_window` takes."""
    return stacked(sketches.cameras, REACH, REACH, MEASURED), Window(sketches.pictures, REACH, REACH)


def _registered(table: Table, window: Frames, aspect: float) -> Registered | None:
    own = window[REACH]
    if own is None or table.rows["camera"][table.centre, REPEAT]:
        return None
    references = choose_references(*table, REACH, aspect, complex(own.width, own.height // 3)).tolist()
    others = [sketch_of(window[int(one[PLACE]) + REACH - table.centre] or own) for one in references]
    return register(sketch_of(own), references, others) if others else None


def compare_window(table: Table, window: Frames, geometry: Geometry) -> Comparison | None:
    """The middle sketch against its references. None for a repeat, or in a shot of under three frames."""
    registered = _registered(table, window, geometry.aspect)
    return None if registered is None else compare(registered, EVERYWHERE)


def candidates(sketches: Sketches, settings: Settings, mask: Mask) -> vs.VideoNode:
    """SEARCHED rows without links, with the clip's props."""
    wanted = Search.of(settings)

    def search(n: int, frame: vs.VideoFrame, table: Table, window: Frames, masks: Frames = ()) -> vs.VideoFrame:
        aspect, frame = aspect_of(frame), frame.copy()
        row = row_of(frame, SEARCHED)
        row["camera"] = table.rows["camera"][table.centre]
        if registered := _registered(table, window, aspect):
            allowed = mask.allowed(masks)
            find_candidates(registered, EVERYWHERE if allowed is None else allowed, wanted, aspect, row)
        return frame

    return each_frame(blank_rows(sketches.cameras, SEARCHED), search, *sketch_windows(sketches), *mask.windows)


def found_in(frame: vs.VideoFrame) -> Array:
    """The candidates in a frame of that stage."""
    row = row_of(frame, SEARCHED)
    return row["records"][: row["proposed"]]


def camera_in(frame: vs.VideoFrame) -> Camera:
    return Camera.of_row(row_of(frame, SEARCHED)["camera"])
