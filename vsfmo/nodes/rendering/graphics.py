"""Highlight's stage: the graphics of each frame, over it or as a fill and a key."""

import math
from dataclasses import replace

import numpy as np
import vapoursynth as vs

from ...engine.graphics.brush import brush_of, extras_of
from ...engine.graphics.canvas import Canvas
from ...engine.graphics.ground import BOUNCE_SECONDS
from ...engine.graphics.options import StyleOptions
from ...engine.graphics.pen import Pen
from ...engine.graphics.readouts import READOUT_SECONDS, SHOT_SECONDS, TRUE_READOUT_SECONDS
from ...engine.graphics.shown_track import FADE_SECONDS
from ...engine.graphics.styles import STYLES, WITHOUT_EXTRAS, draw_styles
from ...engine.pixels.samples import Planes
from ...engine.scene.timeline import PLACE, STEP
from ..analysis.surroundings import Analyses, Surroundings, analysis_reader
from ..host.planes import canvas_from, encoding_of, form_in, picture_of
from ..host.windows import Window, each_frame, kept, props_only

TEXTURED = {"enlarge", "strobe"}
_LONGEST_TRAIL = 300  # frames, which every output frame has to read


def drawn(clip: vs.VideoNode, styles: list[str], options: StyleOptions, rate: float, layer: str) -> vs.VideoNode:
    options = replace(options, trail=min(options.trail, _LONGEST_TRAIL / rate))
    readout = 2.5 * TRUE_READOUT_SECONDS
    reaches = dict.fromkeys(("trail", "strobe", "shadow"), options.trail)
    reaches |= {"spin": 1.5 * READOUT_SECONDS, "speed": readout, "shot": SHOT_SECONDS, "bounce": BOUNCE_SECONDS}
    seconds = max(reaches.get(style, 0.0) for style in styles)
    fading = min(math.ceil(FADE_SECONDS * rate), _LONGEST_TRAIL)
    after = min(math.ceil(readout * rate), _LONGEST_TRAIL) if "speed" in styles else fading
    before = min(max(math.ceil(seconds * rate), after), _LONGEST_TRAIL) + 2
    chosen = np.array(list(map(STYLES.index, styles)))
    plain = WITHOUT_EXTRAS.issuperset(styles)

    def paint(n: int, frame: vs.VideoFrame, window: Analyses, canvas: Canvas) -> None:
        objects = Surroundings.of(window, before, steps=before).objects
        extras = None
        if not plain:
            number = (
                n - before + int(objects.views[-int(objects.views[0, STEP]), PLACE])
            )  # of its twin, if it is a repeat
            extras = extras_of(
                options, Pen(picture_of(frame)), number, own.camera.pose if (own := window[before]) else None
            )
        draw_styles(canvas, objects, brush_of(options, encoding_of(frame), rate), chosen, extras)

    def composite(n: int, frame: vs.VideoFrame, window: Analyses) -> vs.VideoFrame:
        if not any(analysis.records for analysis in window[: before + 1] if analysis):
            return frame
        result, planes = canvas_from(frame)
        paint(n, frame, window, Canvas(planes))
        return result

    def separate(n: int, blank: vs.VideoFrame, window: Analyses, source: list[vs.VideoFrame]) -> vs.VideoFrame:
        frame = blank.copy()
        key = np.zeros((clip.height, clip.width), np.float32)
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
