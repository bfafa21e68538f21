"""The tracking stages: link candidates over a window, fit the streaks, and smooth them into objects."""

import numpy as np
import vapoursynth as vs

from ...engine.objects.settings import Settings
from ...engine.scene.camera import REPEAT
from ...engine.scene.repeats import LONGEST_RUN
from ...engine.scene.timeline import as_views, view_rows
from ...engine.tracking.judging.verdict import Judge, balls_through
from ...engine.tracking.linking import links
from ...engine.tracking.linking.links import SEARCHED
from ...engine.tracking.recovery.streaks import FITTED, Wanted, fit_streaks, put_records
from ...engine.tracking.smoothing import rescore, smooth
from ...engine.tracking.sorting.attachment import OTHER_FRAMES, attachments, in_doubt, undoubted
from ..host import props
from ..host.geometry import Geometry
from ..host.planes import form_in, frame_window_from, picture_of
from ..host.tables import Table, blank_rows, row_of, stacked
from ..host.windows import PROPS_FRAMES, Frames, Window, each_frame, kept, shifted, stub, uncached
from ..weights import networks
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
        rescore.rescore_row(*table, settings.doubt, settings.followed, row_of(frame, FITTED))
        return frame

    return kept(each_frame(streaks, judge, stacked(streaks, smooth.FRAMES, smooth.FRAMES, FITTED)), PROPS_FRAMES)


def smoothed(clip: vs.VideoNode, streaks: vs.VideoNode, settings: Settings, rate: float) -> vs.VideoNode:
    """One-pixel frames with a stamp and three parts: the camera's row, the objects, and their attachments."""
    network = networks.pose_network()

    def finish(n: int, frame: vs.VideoFrame, table: Table, own: list[vs.VideoFrame], *near: Frames) -> vs.VideoFrame:
        cameras = np.frombuffer(table.rows["camera"].tobytes()).reshape(len(table.rows), -1)
        found = smooth.smooth(*table, float(settings.exposure or 0), form_in(own[0]))
        attached = undoubted(found, n, rate)
        if in_doubt(attached).any():
            around = as_views(view_rows(cameras, table.centre, PIXEL_REACH, PIXEL_REACH)).values()
            views = {view.place - table.centre: view.transform for view in around}
            others = [(picture_of(other), views[k]) for k, (other,) in zip(OTHER_FRAMES, near) if other and k in views]
            attached = attachments(found, attached, picture_of(own[0]), others, network)
        return props.write_parts(frame, (cameras[table.centre], found, attached))

    window = stacked(streaks, smooth.FRAMES + LONGEST_RUN + 1, smooth.FRAMES, FITTED)
    pictures = (Window(shifted(clip, offset)) for offset in (0, *OTHER_FRAMES))
    stamped = uncached(stub(streaks).std.CopyFrameProps(streaks, props=[props.STAMP]))
    return kept(each_frame(stamped, finish, window, *pictures), PROPS_FRAMES)
