"""The tracking stages: link candidates over a window, fit the streaks, and settle them into objects."""

from dataclasses import replace

import numpy as np
import vapoursynth as vs

from ...engine.model.settings import Settings
from ...engine.scene.camera import CUT, REPEAT, Camera
from ...engine.scene.repeats import LONGEST_RUN
from ...engine.scene.timeline import PLACE, as_views, period, view_rows
from ...engine.tracking import links, settle, sift, verdict
from ...engine.tracking.links import SEARCHED
from ...engine.tracking.streaks import FITTED, SPARE_TRACKS, STREAK, fit_streaks
from ..host import props
from ..host.geometry import Geometry
from ..host.planes import encoding_of
from ..host.tables import Table, blank_rows, row_of, stacked
from ..host.windows import PROPS_FRAMES, Frames, Window, each_frame, kept
from .masks import Mask
from .surroundings import PIXEL_REACH, neighbours


def linked(candidates: vs.VideoNode) -> vs.VideoNode:
    """The SEARCHED rows with their links."""

    def link(n: int, frame: vs.VideoFrame, table: Table) -> vs.VideoFrame:
        if not table.rows["count"][table.centre]:
            return frame
        around, frame = view_rows(table.rows["camera"], table.centre, links.STEPS, links.FRAMES), frame.copy()
        ranked = links.rank_links(links.linked_stretch(table.rows, around)[0])
        row_of(frame, SEARCHED)["links"][: len(ranked)] = ranked.reshape(len(ranked), -1)
        return frame

    return kept(each_frame(candidates, link, stacked(candidates, links.FRAMES, links.FRAMES, SEARCHED)), PROPS_FRAMES)


def streaks(clip: vs.VideoNode, ranked: vs.VideoNode, settings: Settings, mask: Mask) -> vs.VideoNode:
    """FITTED rows, with each distinct frame's streaks. `ranked` is the result of `linked`."""
    reach, longest = verdict.reach(float(clip.fps)), verdict.longest_gap(float(clip.fps))

    def follow(n: int, frame: vs.VideoFrame, table: Table, pictures: Frames, masks: Frames = ()) -> vs.VideoFrame:
        geometry, own, frame = Geometry.of_clip(clip, frame), table.rows[table.centre], frame.copy()
        row = row_of(frame, FITTED)
        row["camera"] = camera = own["camera"]
        if camera[REPEAT]:
            return frame
        around = view_rows(table.rows["camera"], table.centre, reach, reach)
        steps = round(longest / period(around))
        tracks = verdict.balls_through(*links.linked_stretch(table.rows, around), settings, geometry.corner, steps)
        if not tracks:
            return frame
        near = as_views(around[np.abs(around[:, PLACE] - table.centre) <= PIXEL_REACH])
        frames, proposed = neighbours(near, pictures, table.centre), own["records"][: own["proposed"]]
        found = fit_streaks(tracks[: settings.max_objects + SPARE_TRACKS], frames, proposed, settings.exposure)
        if found and (allowed := mask.allowed(masks)) is not None:
            found = [one for one in found if mask.admits(allowed, one.centre.real / geometry.aspect, one.centre.imag)]
        found = settle.admitted(found, settings)
        row["count"], row["records"][: len(found)] = len(found), np.array(found, STREAK)
        return frame

    windows = stacked(ranked, reach, reach, SEARCHED), Window(clip, PIXEL_REACH, PIXEL_REACH)
    return kept(each_frame(blank_rows(ranked, FITTED), follow, *windows, *mask.windows), PROPS_FRAMES)


def sifted(streaks: vs.VideoNode, settings: Settings) -> vs.VideoNode:
    """The FITTED rows with the streaks whose tracks fit well enough, within the user's limits."""

    def judge(n: int, frame: vs.VideoFrame, table: Table) -> vs.VideoFrame:
        if not table.rows["count"][table.centre]:
            return frame
        around, frame = view_rows(table.rows["camera"], table.centre, settle.STEPS, settle.FRAMES), frame.copy()
        standing = sift.sifted(table.rows, around, settings.doubt, settings.in_play)[: settings.max_objects]
        row = row_of(frame, FITTED)
        row["count"], row["records"][: len(standing)] = len(standing), standing
        return frame

    return kept(each_frame(streaks, judge, stacked(streaks, settle.FRAMES, settle.FRAMES, FITTED)), PROPS_FRAMES)


def settled(clip: vs.VideoNode, streaks: vs.VideoNode, settings: Settings) -> vs.VideoNode:
    """The clip with its camera and object props."""

    def publish(n: int, frame: vs.VideoFrame, table: Table) -> vs.VideoFrame:
        geometry, cameras, twin, found = Geometry.of(frame), table.rows["camera"], table.centre, []
        while twin > 0 and cameras[twin, REPEAT] and not cameras[twin, CUT]:
            twin -= 1
        if table.rows["count"][twin]:
            around = view_rows(cameras, twin, settle.STEPS, settle.FRAMES)
            found = settle.settle(table.rows, around, settings, encoding_of(frame), geometry.corner)
        if twin != table.centre:
            found = [replace(one, link=index) for index, one in enumerate(found)]
        camera, frame = props.read_camera(frame, geometry, Camera.of_row(cameras[table.centre])), frame.copy()
        props.write_analysis(frame, geometry, camera, found)
        return frame

    return each_frame(clip, publish, stacked(streaks, settle.FRAMES + LONGEST_RUN, settle.FRAMES, FITTED))
