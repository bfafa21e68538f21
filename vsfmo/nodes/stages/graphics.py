"""Highlight's stage: the graphics of each frame, over it or as a fill and a key."""

import math
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
import vapoursynth as vs

from ...engine.graphics.canvas import Canvas, lay
from ...engine.graphics.following import brush_of, follow
from ...engine.graphics.ground import BOUNCE_SECONDS
from ...engine.graphics.look import Look
from ...engine.graphics.pen import Pen
from ...engine.graphics.readouts import READOUT_SECONDS, SHOT_SECONDS, TRUE_READOUT_SECONDS
from ...engine.graphics.shown_track import FADE_SECONDS, ShownTrack, first_nodes, shown_track
from ...engine.graphics.styles import STYLES
from ...engine.model.pose import Pose
from ...engine.model.records import Objects
from ...engine.model.samples import Planes
from ...engine.scene.timeline import STEP
from ..host.planes import canvas_from, encoding_of, form_in, picture_of
from ..host.windows import Window, each_frame, kept, props_only
from .surroundings import Analyses, Surroundings, analysis_reader

TEXTURED = {"enlarge", "strobe"}
_LONGEST_TRAIL = 300  # frames, which every output frame has to read


def drawn(clip: vs.VideoNode, styles: list[str], look: Look, rate: float, layer: str) -> vs.VideoNode:
    look = replace(look, trail=min(look.trail, _LONGEST_TRAIL / rate))
    readout = 2.5 * TRUE_READOUT_SECONDS
    reaches = dict.fromkeys(("trail", "strobe", "shadow"), look.trail)
    reaches |= {"spin": 1.5 * READOUT_SECONDS, "speed": readout, "shot": SHOT_SECONDS, "bounce": BOUNCE_SECONDS}
    seconds = max(reaches.get(style, 0.0) for style in styles)
    fading = min(math.ceil(FADE_SECONDS * rate), _LONGEST_TRAIL)
    after = min(math.ceil(readout * rate), _LONGEST_TRAIL) if "speed" in styles else fading
    before = min(max(math.ceil(seconds * rate), after), _LONGEST_TRAIL) + 2
    runs: list[list[Any]] = [list(run) for _, run in groupby(map(STYLES.__getitem__, styles), callable)]

    def paint(n: int, frame: vs.VideoFrame, window: Analyses, canvas: Canvas) -> None:
        around, tracks = Surroundings.of(window, before, steps=before), None
        for run in runs:
            if not callable(run[0]):
                follow(canvas, around.near, brush_of(look, encoding_of(frame), rate), np.array(run))
                continue
            pen, pose = Pen(picture_of(frame)), own.camera.pose if (own := window[before]) else None
            tracks = tracks or _tracks(around, n - before, rate, canvas.planes.form, pose)
            for stamp in (stamp for style in run for track in tracks for stamp in style(pen, track, look)):
                lay(canvas, stamp)

    def composite(n: int, frame: vs.VideoFrame, window: Analyses) -> vs.VideoFrame:
        if not any(analysis.records for analysis in window[: before + 1] if analysis):
            return frame
        result, planes = canvas_from(frame)
        paint(n, frame, window, Canvas(planes))
        return result

    def separate(n: int, blank: vs.VideoFrame, window: Analyses, source: list[vs.VideoFrame]) -> vs.VideoFrame:
        frame, key = blank.copy(), np.zeros((clip.height, clip.width), np.float32)
        if layer == "alpha":
            frame.props["_Range"] = 1
            frame.props.pop("_Matrix", None)
        picture = picture_of(frame)
        for plane, black in zip(picture.planes, picture.encoding.to_codes[:, 3]):
            plane[:] = black
        planes = picture.packed if layer == "fill" else Planes(form_in(source[0]), np.zeros(3, np.int64))
        paint(n, source[0], window, Canvas(planes, key))
        if layer == "alpha":
            picture.planes[0][:] = key if np.isinf(picture.encoding.top) else key * picture.encoding.top + 0.5
        return frame

    clip = kept(clip, after + 2)
    read = analysis_reader(clip, surfaces=bool(TEXTURED & set(styles)))
    history = Window(props_only(clip, 2 * (before + after)), before, after, read)
    if layer == "composite":
        return each_frame(clip, composite, history).std.CopyFrameProps(clip)
    grey = clip.format.replace(color_family=vs.GRAY, subsampling_w=0, subsampling_h=0)
    canvas = clip.std.BlankClip(format=grey.id if layer == "alpha" else clip.format.id, keep=True).std.CopyFrameProps(
        clip
    )
    return each_frame(canvas, separate, history, Window(clip))


def _tracks(around: Surroundings, first: int, rate: float, form: np.void, pose: Pose | None) -> list[ShownTrack]:
    """The window begins at the frame with the number `first`."""
    near, shown = around.near, []
    for node in first_nodes(near).tolist():
        records, latest, presence, _ = shown_track(near, node, form, rate)
        shown.append((Objects(records, near.texels), around.flights_of(records), latest, presence))
    number = first + around.places[-int(near.views[0, STEP])]
    tracks = [ShownTrack(*own, number, rate, pose) for own in shown]
    hits = [time for track in tracks for time, (_, event) in track.events.items() if time <= 0 and event.kind == "hit"]
    return [replace(track, last_hit=max(hits)) for track in tracks] if hits else tracks
