"""Highlight's stage: the graphics of each frame, over it or as a fill and a key."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import vapoursynth as vs

from ...engine.graphics.brush import brush_of, extras_of
from ...engine.graphics.canvas import Canvas
from ...engine.graphics.ground import BOUNCE_SECONDS
from ...engine.graphics.options import StyleOptions
from ...engine.graphics.pen import Pen
from ...engine.graphics.readouts import READOUT_SECONDS, SHOT_SECONDS, TRUE_READOUT_SECONDS
from ...engine.graphics.shown_track import AT_STEP_ZERO, FADE_SECONDS, Present
from ...engine.graphics.styles import STYLES, WITHOUT_EXTRAS, draw_styles
from ...engine.objects.pose import Pose
from ...engine.pixels.samples import Planes
from ...engine.scene.object_window import ObjectWindow
from ..analysis.surroundings import Analyses, Surroundings, analysis_reader
from ..host.planes import canvas_from, encoding_of, form_in, picture_of
from ..host.windows import Window, each_frame, kept, props_only

TEXTURED = {"enlarge", "strobe"}
USUAL_RATE = 30.0  # for a clip that has none
_LONGEST_TRAIL = 300  # frames, which every output frame has to read


class Subject(NamedTuple):
    """What the graphics of one frame show."""

    objects: ObjectWindow
    present: Present
    number: int  # of the frame at step 0
    pose: Pose | None
    rate: float
    fields: int


class Painter(NamedTuple):
    styles: list[str]
    options: StyleOptions
    layer: str

    def reach(self, rate: float) -> tuple[int, int]:
        """The frames before and after its own that a frame's graphics depend on."""
        readout = 2.5 * TRUE_READOUT_SECONDS
        reaches = dict.fromkeys(("trail", "strobe", "shadow"), self.options.trail)
        reaches |= {"spin": 1.5 * READOUT_SECONDS, "speed": readout, "shot": SHOT_SECONDS, "bounce": BOUNCE_SECONDS}
        seconds = max(reaches.get(style, 0.0) for style in self.styles)
        after = min(math.ceil((readout if "speed" in self.styles else FADE_SECONDS) * rate), _LONGEST_TRAIL)
        return min(max(math.ceil(seconds * rate), after), _LONGEST_TRAIL) + 2, after

    def base(self, clip: vs.VideoNode) -> vs.VideoNode:
        """What `painted` starts from."""
        if self.layer == "composite":
            return clip
        grey = clip.format.replace(color_family=vs.GRAY, subsampling_w=0, subsampling_h=0)
        layout = grey if self.layer == "alpha" else clip.format
        return clip.std.BlankClip(format=layout.id, keep=True).std.CopyFrameProps(clip)

    def finished(self, drawn: vs.VideoNode, clip: vs.VideoNode) -> vs.VideoNode:
        return drawn.std.CopyFrameProps(clip) if self.layer == "composite" else drawn

    def painted(self, base: vs.VideoFrame, source: vs.VideoFrame, subject: Subject | None) -> vs.VideoFrame:
        if self.layer == "composite":
            if subject is None:
                return source
            result, planes = canvas_from(source)
            self._draw(Canvas(planes), source, subject)
            return result
        frame = base.copy()
        key = np.zeros((frame.height, frame.width), np.float32)
        if self.layer == "alpha":
            frame.props["_Range"] = 1
            frame.props.pop("_Matrix", None)
        picture = picture_of(frame)
        for plane, black in zip(picture.planes, picture.encoding.to_codes[:, 3]):
            plane[:] = black
        planes = picture.packed if self.layer == "fill" else Planes(form_in(source), np.zeros(3, np.int64))
        if subject:
            self._draw(Canvas(planes, key), source, subject)
        if self.layer == "alpha":
            picture.planes[0][:] = key if np.isinf(picture.encoding.top) else key * picture.encoding.top + 0.5
        return frame

    def _draw(self, canvas: Canvas, source: vs.VideoFrame, subject: Subject) -> None:
        trail = min(self.options.trail, _LONGEST_TRAIL / subject.rate)
        options = replace(self.options, trail=trail, fields=subject.fields)
        extras = None
        if not WITHOUT_EXTRAS.issuperset(self.styles):
            extras = extras_of(options, Pen(picture_of(source)), subject.number, subject.pose)
        brush = brush_of(options, encoding_of(source), subject.rate)
        draw_styles(
            canvas, subject.objects, subject.present, brush, np.array(list(map(STYLES.index, self.styles))), extras
        )


def drawn(clip: vs.VideoNode, painter: Painter, rate: float, fields: int) -> vs.VideoNode:
    """For frames that follow each other evenly in time. `rate` counts fields, if that is what they are."""
    before, after = painter.reach(rate)

    def paint(n: int, base: vs.VideoFrame, window: Analyses, source: list[vs.VideoFrame]) -> vs.VideoFrame:
        subject = None
        if (own := window[before]) and any(analysis.records for analysis in window[: before + 1] if analysis):
            around = Surroundings.of(window, before, steps=before)
            twin = n - before + around.place
            subject = Subject(around.objects, AT_STEP_ZERO, twin, own.camera.pose, rate, fields)
        return painter.painted(base, source[0], subject)

    clip = kept(clip, after + 2)
    read = analysis_reader(clip, surfaces=bool(TEXTURED & set(painter.styles)))
    history = Window(props_only(clip, 2 * (before + after)), before, after, read)
    return painter.finished(each_frame(painter.base(clip), paint, history, Window(clip)), clip)
