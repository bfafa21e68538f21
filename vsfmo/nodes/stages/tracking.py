"""The tracking stages: link candidates over a window, fit the streaks, and settle them into objects."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import vapoursynth as vs

from ...engine.model.jit import Array
from ...engine.model.settings import Settings
from ...engine.scene.camera import Camera
from ...engine.scene.repeats import LONGEST_RUN
from ...engine.scene.timeline import View, frames_per_step, twin_of, views
from ...engine.search.candidates import CANDIDATE, NO_CANDIDATES
from ...engine.tracking import links, settle, sift, verdict
from ...engine.tracking.streaks import STREAK, Streak, fit_streaks
from ...engine.tracking.stretch import gather, linkable
from ..host import props
from ..host.geometry import Geometry
from ..host.planes import encoding_of
from ..host.windows import PROPS_FRAMES, Frames, Window, each_frame, kept
from .masks import Mask
from .surroundings import PIXEL_REACH, camera_reader, neighbours

_SPARE_TRACKS = 2  # fitted beyond those wanted, since a fit can fail or be of the wrong size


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


def _stretch(window: Sequence[_Work | None], around: dict[int, View], dtype: np.dtype[Any]) -> tuple[Array, list[int]]:
    """The rows of a window of bytes as one array, and how many each step has."""
    parts = _records(window, around).values()
    return np.frombuffer(bytearray().join(parts), dtype), [len(part) // dtype.itemsize for part in parts]


def linked(clip: vs.VideoNode, candidates: vs.VideoNode) -> vs.VideoNode:
    """One-pixel frames with the candidates that are worth linking, and their likely links."""

    def link(n: int, frame: vs.VideoFrame, window: Sequence[_Work | None]) -> vs.VideoFrame:
        own = window[links.FRAMES]
        if own is None or not own.records:
            return props.write_work(frame, NO_CANDIDATES)
        around = views([work and work.camera for work in window], links.FRAMES, steps=links.STEPS)
        return props.write_work(frame, links.rank_links(gather(around, *_stretch(window, around, CANDIDATE))))

    def read(frame: vs.VideoFrame) -> bytes:
        return linkable(props.read_work(frame, CANDIDATE)).tobytes()

    return each_frame(candidates, link, _window(clip, candidates, links.FRAMES, links.FRAMES, read))


def streaks(
    clip: vs.VideoNode, candidates: vs.VideoNode, ranked: vs.VideoNode, settings: Settings, mask: Mask
) -> vs.VideoNode:
    """One-pixel frames with each distinct frame's fitted streaks. `ranked` is the result of `linked`."""
    reach, longest = verdict.reach(float(clip.fps)), verdict.longest_gap(float(clip.fps))

    def follow(
        n: int, frame: vs.VideoFrame, window: Sequence[_Work | None], pictures: Frames, masks: Frames = ()
    ) -> vs.VideoFrame:
        found: list[Streak] = []
        geometry = Geometry.of_clip(clip, frame)
        if not frame.props[props.REPEAT]:
            around = views([work and work.camera for work in window], reach, steps=reach)
            rows, counts = _stretch(window, around, links.LINKED)
            stretch = gather(around, rows["found"].copy(), counts)
            steps = round(longest / frames_per_step(around))
            tracks = verdict.balls_through(stretch, rows["links"].copy(), settings, geometry.corner, steps)
            if tracks:
                frames, own = neighbours(around, pictures, reach), props.read_work(frame, CANDIDATE)
                found = fit_streaks(tracks[: settings.max_objects + _SPARE_TRACKS], frames, own, settings.exposure)
        if found and (allowed := mask.allowed(masks)) is not None:
            found = [one for one in found if mask.admits(allowed, one.centre.real / geometry.aspect, one.centre.imag)]
        return props.write_work(frame, np.array(settle.admitted(found, settings), STREAK))

    windows = (
        _window(clip, ranked, reach, reach, lambda frame: props.read_work(frame, links.LINKED).tobytes()),
        Window(clip, PIXEL_REACH, PIXEL_REACH),
    )
    return each_frame(candidates, follow, *windows, *mask.windows)


def _streaks_in(frame: vs.VideoFrame) -> list[Streak]:
    return [Streak(*row) for row in props.read_work(frame, STREAK).tolist()]


def sifted(clip: vs.VideoNode, streaks: vs.VideoNode, settings: Settings) -> vs.VideoNode:
    """The streaks whose tracks fit well enough, within the user's limits."""

    def judge(n: int, frame: vs.VideoFrame, window: Sequence[_Work | None]) -> vs.VideoFrame:
        own = work.records if (work := window[settle.FRAMES]) else []
        if len(own) <= settings.max_objects and sift.is_sure(own):
            return frame
        around = views([work and work.camera for work in window], settle.FRAMES, steps=settle.STEPS)
        standing = sift.sifted(around, _records(window, around), settings)
        return props.write_work(frame, np.array(standing[: settings.max_objects], STREAK))

    streaks = kept(streaks, PROPS_FRAMES)
    return each_frame(streaks, judge, _window(clip, streaks, settle.FRAMES, settle.FRAMES, _streaks_in))


def settled(clip: vs.VideoNode, streaks: vs.VideoNode, settings: Settings) -> vs.VideoNode:
    """The clip with its camera and object props."""
    centre = settle.FRAMES + LONGEST_RUN

    def publish(n: int, frame: vs.VideoFrame, window: Sequence[_Work | None]) -> vs.VideoFrame:
        geometry = Geometry.of(frame)
        cameras = [work and work.camera for work in window]
        twin = twin_of(cameras, centre)
        around = views(cameras, twin, steps=settle.STEPS, frames=settle.FRAMES)
        rows = _records(window, around)
        found = settle.settle(around, rows, settings, encoding_of(frame), geometry.corner) if rows[0] else []
        if twin != centre:
            found = [replace(one, link=index) for index, one in enumerate(found)]
        frame = frame.copy()
        props.write_analysis(frame, geometry, cameras[centre] or Camera(), found)
        return frame

    return each_frame(clip, publish, _window(clip, kept(streaks, PROPS_FRAMES), centre, settle.FRAMES, _streaks_in))
