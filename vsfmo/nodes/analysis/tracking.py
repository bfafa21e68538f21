"""The tracking stages: link candidates over a window, fit the streaks, and smooth them into objects."""

import vapoursynth as vs

from ...engine.objects.records import NO_TEXELS, Objects
from ...engine.objects.settings import Settings
from ...engine.scene.camera import REPEAT, Camera
from ...engine.scene.repeats import LONGEST_RUN
from ...engine.tracking.judging.verdict import Judge, balls_through
from ...engine.tracking.linking import links
from ...engine.tracking.linking.links import SEARCHED
from ...engine.tracking.recovery.streaks import FITTED, Wanted, fit_streaks, put_records
from ...engine.tracking.smoothing import rescore, smooth
from ..host import props
from ..host.geometry import Geometry
from ..host.planes import form_in, frame_window_from
from ..host.tables import Table, blank_rows, row_of, stacked
from ..host.windows import PROPS_FRAMES, Frames, Single, Window, each_frame, kept
from .masks import Mask
from .surroundings import PIXEL_REACH


def linked(candidates: vs.VideoNode, settings: Settings) -> vs.VideoNode:
    """The SEARCHED rows with their links."""
    networks = settings.weights["pair"], settings.weights["triple"]

    def link(n: int, frame: vs.VideoFrame, table: Table) -> vs.VideoFrame:
        if not table.rows["count"][table.centre]:
            return frame
        frame = frame.copy()
        links.link_row(*table, *networks, row_of(frame, SEARCHED))
        return frame

    return kept(each_frame(candidates, link, stacked(candidates, links.FRAMES, links.FRAMES, SEARCHED)), PROPS_FRAMES)


def streaks(clip: vs.VideoNode, ranked: vs.VideoNode, settings: Settings, mask: Mask) -> vs.VideoNode:
    """FITTED rows, with each distinct frame's streaks. `ranked` is the result of `linked`."""
    judge = Judge.of(settings, float(clip.fps))
    wanted = Wanted.of(settings)

    def fit(n: int, frame: vs.VideoFrame, table: Table, pictures: Frames, masks: Frames = ()) -> vs.VideoFrame:
        geometry = Geometry.of_clip(clip, frame)
        own = table.rows[table.centre]
        frame = frame.copy()
        row = row_of(frame, FITTED)
        row["camera"] = camera = own["camera"]
        if camera[REPEAT]:
            return frame
        around, tracks = balls_through(*table, geometry.corner, judge)
        if not len(tracks.segments):
            return frame
        frames = frame_window_from(pictures, around, table.centre - PIXEL_REACH)
        found = fit_streaks(frames, tracks, own["records"][: own["proposed"]], wanted)
        if len(found) and (allowed := mask.allowed(masks)) is not None:
            found = found[[mask.admits(allowed, at.real / geometry.aspect, at.imag) for at in found["centre"]]]
        put_records(row, found)
        return frame

    windows = stacked(ranked, judge.reach, judge.reach, SEARCHED), Window(clip, PIXEL_REACH, PIXEL_REACH)
    return kept(each_frame(blank_rows(ranked, FITTED), fit, *windows, *mask.windows), PROPS_FRAMES)


def rescored(streaks: vs.VideoNode, settings: Settings) -> vs.VideoNode:
    """The FITTED rows with the streaks whose tracks fit well enough, within the user's limits."""

    def judge(n: int, frame: vs.VideoFrame, table: Table) -> vs.VideoFrame:
        if not table.rows["count"][table.centre]:
            return frame
        frame = frame.copy()
        rescore.rescore_row(*table, settings.doubt, settings.max_objects, row_of(frame, FITTED))
        return frame

    return kept(each_frame(streaks, judge, stacked(streaks, smooth.FRAMES, smooth.FRAMES, FITTED)), PROPS_FRAMES)


def smoothed(clip: vs.VideoNode, streaks: vs.VideoNode, settings: Settings) -> vs.VideoNode:
    """The clip with its camera and object props."""

    def publish(n: int, frame: vs.VideoFrame, table: Table, stamp: list[int]) -> vs.VideoFrame:
        geometry = Geometry.of(frame)
        own = Camera.of_row(table.rows["camera"][table.centre])
        found = Objects(smooth.smooth(*table, float(settings.exposure or 0), form_in(frame)), NO_TEXELS)
        camera = props.read_camera(frame, geometry, own)
        frame = frame.copy()
        props.clear(frame)
        props.write_analysis(frame, geometry, camera, found)
        frame.props[props.STAMP] = stamp
        return frame

    stamps = Single(streaks, lambda n, frame: frame.props[props.STAMP])
    window = stacked(streaks, smooth.FRAMES + LONGEST_RUN + 1, smooth.FRAMES, FITTED)
    return each_frame(clip, publish, window, stamps)
