"""The tracking stages: link candidates over a window, fit the streaks, and settle them into objects."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import vapoursynth as vs

from ...engine.model.settings import Settings
from ...engine.scene.camera import Camera
from ...engine.scene.repeats import LONGEST_RUN
from ...engine.scene.timeline import View, twin_of, views
from ...engine.search.candidates import CANDIDATE
from ...engine.tracking import settle, verdict
from ...engine.tracking.streaks import STREAK, Streak, fit_streaks
from ..host import props
from ..host.geometry import Geometry
from ..host.planes import encoding_of
from ..host.windows import PROPS_FRAMES, Frames, Window, each_frame, kept
from .masks import Mask
from .surroundings import PIXEL_REACH, camera_reader, neighbours


class _Work(NamedTuple):
    camera: Camera
    records: Any


def _window(
    clip: vs.VideoNode, stage: vs.VideoNode, before: int, after: int, read: Callable[[vs.VideoFrame], Any]
) -> Window:
    camera = camera_reader(clip)
    return Window(stage, before, after, lambda frame: _Work(camera(frame), read(frame)))


def _records(window: Sequence[_Work | None], around: dict[int, View]) -> dict[int, Any]:
    return {step: work.records for step, view in around.items() if (work := window[view.place])}


def streaks(clip: vs.VideoNode, candidates: vs.VideoNode, settings: Settings, mask: Mask) -> vs.VideoNode:
    """One-pixel frames with each distinct frame's fitted streaks."""

    def follow(
        n: int, frame: vs.VideoFrame, window: Sequence[_Work | None], pictures: Frames, masks: Frames = ()
    ) -> vs.VideoFrame:
        found: list[Streak] = []
        geometry = Geometry.of_clip(clip, frame)
        if not frame.props[props.REPEAT]:
            around = views([work and work.camera for work in window], verdict.FRAMES, steps=verdict.STEPS)
            tracks = verdict.link(around, _records(window, around), max_tracks=settings.max_objects)
            if tracks:
                found = fit_streaks(
                    tracks,
                    neighbours(around, pictures, verdict.FRAMES),
                    props.read_work(frame, CANDIDATE),
                    settings.exposure,
                )
        if found and (allowed := mask.allowed(masks)) is not None:
            found = [one for one in found if mask.admits(allowed, one.centre.real / geometry.aspect, one.centre.imag)]
        return props.write_work(frame, np.array(settle.admitted(found, settings), STREAK))

    windows = (
        _window(
            clip,
            candidates,
            verdict.FRAMES,
            verdict.FRAMES,
            lambda frame: verdict.linkable(props.read_work(frame, CANDIDATE)),
        ),
        Window(clip, PIXEL_REACH, PIXEL_REACH),
    )
    return each_frame(candidates, follow, *windows, *mask.windows)


def settled(clip: vs.VideoNode, streaks: vs.VideoNode, settings: Settings) -> vs.VideoNode:
    """The clip with its camera and object props."""
    centre = settle.FRAMES + LONGEST_RUN

    def publish(n: int, frame: vs.VideoFrame, window: Sequence[_Work | None]) -> vs.VideoFrame:
        geometry = Geometry.of(frame)
        cameras = [work and work.camera for work in window]
        twin = twin_of(cameras, centre)
        around = views(cameras, twin, steps=settle.STEPS, frames=settle.FRAMES)
        rows = _records(window, around)
        corner = complex((geometry.width - 1) * geometry.aspect, geometry.height - 1)
        found = settle.settle(around, rows, settings, encoding_of(frame), corner) if rows[0] else []
        if twin != centre:
            found = [replace(one, link=index) for index, one in enumerate(found)]
        frame = frame.copy()
        props.write_analysis(frame, geometry, cameras[centre] or Camera(), found)
        return frame

    def read(frame: vs.VideoFrame) -> list[Streak]:
        return [Streak(*row) for row in props.read_work(frame, STREAK).tolist()]

    return each_frame(clip, publish, _window(clip, kept(streaks, PROPS_FRAMES), centre, settle.FRAMES, read))
