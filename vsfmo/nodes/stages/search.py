"""The candidate stage: a registered comparison of each frame with its neighbours, and the streaks in it."""

import vapoursynth as vs

from ...engine.model.jit import Array
from ...engine.model.settings import Settings
from ...engine.scene.camera import REPEAT, Camera
from ...engine.scene.sketch import TO_SKETCH
from ...engine.scene.timeline import as_views, view_rows
from ...engine.search.candidates import find_candidates
from ...engine.search.difference import FAR_AFTER, Comparison, choose_references, compare
from ...engine.tracking.links import SEARCHED
from ...engine.tracking.stretch import linkable
from ..host.geometry import Geometry
from ..host.tables import Table, blank_rows, row_of, stacked
from ..host.windows import Frames, Single, Window, each_frame
from .masks import Mask
from .sketches import MEASURED, Sketches, sketch_of

REACH = 6  # frames each way: the far references, and one repeat among them


def sketch_windows(sketches: Sketches) -> tuple[Single, Window]:
    """What `compare_window` takes."""
    return stacked(sketches.cameras, REACH, REACH, MEASURED), Window(sketches.pictures, REACH, REACH)


def compare_window(table: Table, window: Frames, geometry: Geometry) -> Comparison | None:
    """The middle sketch against its references. None for a repeat, or in a shot of under three frames."""
    own, cameras = window[REACH], table.rows["camera"]
    references = choose_references(as_views(view_rows(cameras, table.centre, FAR_AFTER, REACH), REACH - table.centre))
    if own is None or cameras[table.centre, REPEAT] or not references:
        return None
    to_sketch = geometry.to_square.inverse().then(TO_SKETCH)
    references = [view._replace(transform=view.transform.within(to_sketch)) for view in references]
    return compare(sketch_of(own), references, [sketch_of(window[view.place] or own) for view in references])


def candidates(clip: vs.VideoNode, sketches: Sketches, settings: Settings, mask: Mask) -> vs.VideoNode:
    """SEARCHED rows without links, with the clip's props."""

    def search(n: int, frame: vs.VideoFrame, table: Table, window: Frames, masks: Frames = ()) -> vs.VideoFrame:
        geometry, frame = Geometry.of_clip(clip, frame), frame.copy()
        row = row_of(frame, SEARCHED)
        row["camera"] = table.rows["camera"][table.centre]
        if comparison := compare_window(table, window, geometry):
            found = find_candidates(comparison, settings, aspect=geometry.aspect, allowed=mask.allowed(masks))
            row["count"], row["proposed"], row["records"][: len(found)] = len(linkable(found)), len(found), found
        return frame

    return each_frame(blank_rows(sketches.cameras, SEARCHED), search, *sketch_windows(sketches), *mask.windows)


def found_in(frame: vs.VideoFrame) -> Array:
    """The candidates in a frame of that stage."""
    row = row_of(frame, SEARCHED)
    return row["records"][: row["proposed"]]


def camera_in(frame: vs.VideoFrame) -> Camera:
    return Camera.of_row(row_of(frame, SEARCHED)["camera"])
