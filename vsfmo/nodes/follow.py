"""The tracking stages: link candidates over a window, fit the streaks, and settle them into objects."""

from dataclasses import replace

import numpy as np
import vapoursynth as vs

from ..engine import link, settle
from ..engine.camera import Camera
from ..engine.candidates import CANDIDATE
from ..engine.jit import Array
from ..engine.refine import STREAK, Streak, refine
from ..engine.repeats import LONGEST_RUN
from ..engine.settings import Settings
from ..engine.timeline import View, twin_of, views
from . import props
from .geometry import Geometry
from .masks import Mask
from .planes import encoding_of
from .surroundings import PIXEL_REACH, neighbours
from .windows import Frames, Window, each_frame, kept


def _work(window: Frames, around: dict[int, View], dtype: np.dtype[np.void]) -> dict[int, Array]:
    return {
        step: props.read_work(frame, dtype)
        for step, view in around.items()
        if (frame := window[view.place]) is not None
    }


def streaks(clip: vs.VideoNode, candidates: vs.VideoNode, settings: Settings, mask: Mask) -> vs.VideoNode:
    """One-pixel frames with each distinct frame's fitted streaks."""

    def follow(n: int, frame: vs.VideoFrame, window: Frames, pictures: Frames, masks: Frames = ()) -> vs.VideoFrame:
        found: list[Streak] = []
        geometry = Geometry.of_clip(clip, frame)
        if not frame.props[props.REPEAT]:
            around = views(props.read_cameras(window, geometry), link.FRAMES, steps=link.STEPS)
            rows = _work(window, around, CANDIDATE)
            tracks = link.link(around, rows, max_tracks=settings.max_objects)
            if tracks:
                found = refine(tracks, neighbours(around, pictures, link.FRAMES), rows[0], settings.exposure)
        if found and (allowed := mask.allowed(masks)) is not None:
            found = [one for one in found if mask.admits(allowed, one.centre.real / geometry.aspect, one.centre.imag)]
        return props.write_work(frame, np.array(settle.admitted(found, settings), STREAK))

    windows = Window(candidates, link.FRAMES, link.FRAMES), Window(clip, PIXEL_REACH, PIXEL_REACH)
    return each_frame(candidates, follow, *windows, *mask.windows)


def settled(clip: vs.VideoNode, streaks: vs.VideoNode, settings: Settings) -> vs.VideoNode:
    """The clip with its camera and object props."""
    centre = settle.FRAMES + LONGEST_RUN

    def publish(n: int, frame: vs.VideoFrame, window: Frames) -> vs.VideoFrame:
        geometry = Geometry.of(frame)
        cameras = props.read_cameras(window, geometry)
        twin = twin_of(cameras, centre)
        around = views(cameras, twin, steps=settle.STEPS, frames=settle.FRAMES)
        rows = {step: [Streak(*row) for row in found.tolist()] for step, found in _work(window, around, STREAK).items()}
        corner = complex((geometry.width - 1) * geometry.aspect, geometry.height - 1)
        found = settle.settle(around, rows, settings, encoding_of(frame), corner) if rows[0] else []
        if twin != centre:
            found = [replace(one, link=index) for index, one in enumerate(found)]
        frame = frame.copy()
        props.write_analysis(frame, geometry, cameras[centre] or Camera(), found)
        return frame

    return each_frame(clip, publish, Window(kept(streaks, 4 * centre), centre, settle.FRAMES))
