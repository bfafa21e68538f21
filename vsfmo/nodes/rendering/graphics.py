"""Highlight's stage: the graphics of each frame, over it or as a fill and a key."""

import math
from contextlib import nullcontext
from dataclasses import replace
from functools import lru_cache, partial
from itertools import groupby
from typing import NamedTuple

import numpy as np
import vapoursynth as vs

from ...engine.graphics.brush import brush_of, extras_of
from ...engine.graphics.canvas import Canvas
from ...engine.graphics.labels import GLIDE_SECONDS, Board
from ...engine.graphics.options import StyleOptions
from ...engine.graphics.pen import Pen
from ...engine.graphics.readouts import SHOT_SECONDS, TRUE_READOUT_SECONDS
from ...engine.graphics.shown_track import AT_STEP_ZERO, FADE_SECONDS, Present, shown_tracks
from ...engine.graphics.strokes import unit_of
from ...engine.graphics.styles import ALONG_THE_WAY, ON_THE_GROUND, WITHOUT_EXTRAS, draw_styles
from ...engine.graphics.tints import inks_of
from ...engine.maths.affine import IDENTITY, Affine
from ...engine.maths.arrays import Array
from ...engine.objects.person import NOBODY
from ...engine.objects.pose import Pose
from ...engine.objects.words import STACK
from ...engine.pixels.samples import Planes
from ...engine.scene.object_window import ObjectWindow
from ...engine.tracing.drawing import Look, draw_tracer
from ...engine.tracing.marks import on_tracer, on_trails
from ...engine.tracing.traces import Traces, Wish
from ..analysis.surroundings import Analyses, Surroundings, analysis_reader
from ..host import props
from ..host.geometry import Geometry
from ..host.planes import aspect_of, canvas_from, encoding_of, form_in, picture_of
from ..host.windows import Frames, Single, Window, each_frame, kept, props_only, uncached
from . import history
from .outlines import Outliner, people_in
from .silence import Silence
from .traced import Blocks, block_length, blocks_ahead, traces_for, traces_in
from .veils import Veils

TEXTURED = {"enlarge", "strobe"}
_LABELS = {"speed", "spin", "shot"}
_LONGEST_TRAIL, _LONGEST_MARK = 300, 750  # frames, which every output frame has to read
_NO_INKS = np.empty((0, 2, 3), np.float32)


class Subject(NamedTuple):
    """What the graphics of one frame show."""

    objects: ObjectWindow
    present: Present
    number: int  # of the frame at step 0
    pose: Pose | None
    rate: float
    fields: int


class Traced(NamedTuple):
    """What the tracer and `color_by` show in one frame."""

    traces: Traces
    times: tuple[float, float]  # as `draw_tracer` takes them
    view: Affine  # from the pixels of the history
    rate: float


class Painter(NamedTuple):
    styles: list[str]
    options: StyleOptions
    layer: str
    silence: Silence | None = None
    all_balls: bool = False  # and not only those in play
    diameter: float | None = None
    outliner: Outliner | None = None  # with one, graphics go behind the people in the props

    @property
    def recent(self) -> list[str]:
        """The styles that show the last few frames. With a tracer, the strobe follows that."""
        return [style for style in self.styles if "tracer" not in self.styles or style not in ("tracer", "strobe")]

    @property
    def is_textured(self) -> bool:
        return not TEXTURED.isdisjoint(self.recent)

    @property
    def needs_extras(self) -> bool:
        return not WITHOUT_EXTRAS.issuperset(self.recent) or bool(self.recent and self.options.color_by)

    @property
    def has_labels(self) -> bool:
        return not _LABELS.isdisjoint(self.styles)

    @property
    def minds_people(self) -> bool:
        return not {"tracer", *ON_THE_GROUND, *ALONG_THE_WAY, *_LABELS}.isdisjoint(self.styles)

    def reach(self, rate: float) -> tuple[int, int]:
        """The frames before and after its own that a frame's `recent` styles depend on."""
        ahead = {"speed": 2.5 * TRUE_READOUT_SECONDS, "spin": 2 * GLIDE_SECONDS}
        behind = dict.fromkeys(("trail", "strobe", "shadow"), self.options.trail) | {"shot": SHOT_SECONDS} | ahead

        def frames(seconds: dict[str, float]) -> int:
            longest = max([FADE_SECONDS, *(seconds.get(style, 0.0) for style in self.recent)])
            return min(math.ceil(longest * rate), _LONGEST_TRAIL)

        marked = min(math.ceil(sum(self.options.mark_times) * rate), _LONGEST_MARK) * ("bounce" in self.styles)
        return max(frames(behind), marked) + 2, frames(ahead)

    def wish(self, rate: float) -> Wish | None:
        """None if no whole shots are needed."""
        hold = self.options.tracer_hold if "tracer" in self.styles else None
        return (
            None
            if hold is None and not self.options.color_by
            else Wish(hold, self.options.color_by, self.reach(rate)[0], self.all_balls)
        )

    def base(self, clip: vs.VideoNode) -> vs.VideoNode:
        """What `painted` starts from."""
        if self.layer == "composite":
            return clip
        grey = clip.format.replace(color_family=vs.GRAY, subsampling_w=0, subsampling_h=0)
        layout = grey if self.layer == "alpha" else clip.format
        return clip.std.BlankClip(format=layout.id, keep=True).std.CopyFrameProps(clip)

    def finished(self, drawn: vs.VideoNode, clip: vs.VideoNode) -> vs.VideoNode:
        return drawn.std.CopyFrameProps(clip) if self.layer == "composite" else drawn

    def painted(
        self, n: int, base: vs.VideoFrame, near: Frames, subject: Subject | None, traced: Traced | None
    ) -> vs.VideoFrame:
        """`near` is the source's frame n, between those before and after it."""
        source = near[1]
        assert source
        if self.layer == "composite":
            if subject is None and not (traced and traced.traces.lines):
                return source
            result, planes = canvas_from(source)
            self._draw(Canvas(planes), list(map(np.asarray, result)), n, near, subject, traced)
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
        self._draw(Canvas(planes, key), [key], n, near, subject, traced)
        if self.layer == "alpha":
            picture.planes[0][:] = key if np.isinf(picture.encoding.top) else key * picture.encoding.top + 0.5
        return frame

    def _draw(
        self, canvas: Canvas, veiled: list[Array], n: int, near: Frames, subject: Subject | None, traced: Traced | None
    ) -> None:
        """`veiled` are the planes in which people make holes."""
        source, outliner = near[1], self.outliner
        assert source
        encoding = encoding_of(source)
        people = people_in(source) if outliner else NOBODY
        veils = Veils(
            veiled, aspect_of(source), people, lambda k: outliner.matte(n, near, k) if outliner else None, self.diameter
        )
        pose = props.read_camera(source, Geometry.of(source)).pose if len(people) else None
        if traced and traced.traces.lines:
            look = Look(self.options, encoding, unit_of(canvas.planes.form), "strobe" in self.styles)
            with veils.layer(partial(on_tracer, traced.traces, traced.times[0], traced.view, traced.rate), pose):
                draw_tracer(canvas, *traced, look)
        if not (subject and self.recent):
            return
        if self.all_balls:
            subject.objects.records["in_play"] = subject.present.balls["in_play"] = 1
        if self.silence:
            self.silence.watch(subject.objects.records, subject.pose)
        trail = min(self.options.trail, _LONGEST_TRAIL / subject.rate)
        options = replace(self.options, trail=trail, fields=subject.fields)
        inks = _NO_INKS
        if traced and options.color_by:
            inks = inks_of(options, encoding, traced.traces.shades_of(subject.objects, subject.number))
        extras = extras_of(options, encoding, subject.number, subject.pose, inks) if self.needs_extras else None
        brush = brush_of(options, encoding, subject.rate)
        for (grounded, along), styles in groupby(self.recent, lambda own: (own in ON_THE_GROUND, own in ALONG_THE_WAY)):
            marks = partial(on_trails, subject.objects, subject.rate) if along else None
            with veils.layer(marks, subject.pose) if grounded or along else nullcontext():
                draw_styles(
                    canvas, subject.objects, subject.present, brush, np.array([*map(STACK.index, styles)]), extras
                )
        if self.has_labels:
            tracks = shown_tracks(subject.objects, subject.present, canvas.planes.form, subject.rate)
            board = Board(canvas, Pen(picture_of(source)), tracks, brush, options, people["box"])
            board.label(
                self.styles, subject.number, inks, in_metres=options.units is not None or subject.pose is not None
            )


def drawn(
    clip: vs.VideoNode, painter: Painter, rate: float, fields: int, bare: vs.VideoNode | None = None
) -> vs.VideoNode:
    """For frames that follow each other evenly in time. `rate` counts fields, if that is what they are.

    `bare` is a shortcut to the clip's props.
    """
    before, after = painter.reach(rate)
    wish = painter.wish(rate)
    length = block_length(rate)

    def paint(
        n: int, base: vs.VideoFrame, window: Analyses, near: Frames, traced: Traced | None = None
    ) -> vs.VideoFrame:
        subject = None
        if (own := window[before]) and any(analysis.records for analysis in window[: before + 1] if analysis):
            around = Surroundings.of(window, before, steps=before)
            twin = n - before + around.place
            subject = Subject(around.objects, AT_STEP_ZERO, twin, own.camera.pose, rate, fields)
        return painter.painted(n, base, near, subject, traced)

    # Without a shortcut, a frame is first asked for when a block looks ahead to it.
    clip = kept(clip, max(after, (blocks_ahead(length, rate) + 2) * length if wish and bare is None else 0) + 3)
    tiny = props_only(clip, 2 * (before + after))
    recent = Window(tiny, before, after, analysis_reader(clip, surfaces=painter.is_textured))
    whole = [_traced(clip, tiny, tiny if bare is None else bare, wish, rate)] if wish else []
    return painter.finished(each_frame(painter.base(clip), paint, recent, Window(clip, 1, 1), *whole), clip)


def _traced(clip: vs.VideoNode, tiny: vs.VideoNode, bare: vs.VideoNode, wish: Wish, rate: float) -> Single:
    length = block_length(rate)
    blocks = history.blocks_of(clip, bare, length)
    fetch = lru_cache(2 * history.BLOCKS_BACK)(lambda index: blocks[index] if index < blocks.num_frames else None)
    of_block = lru_cache(8)(lambda index, geometry: traces_for(fetch, index, Blocks(length, rate, geometry), wish))

    def read(n: int, frame: vs.VideoFrame) -> Traced:
        traces = traces_in(frame, n)
        return Traced(traces, (traces.twin(n), n), IDENTITY, rate)

    def pick(n: int, f: vs.VideoFrame) -> vs.VideoNode:
        return of_block(n // length, Geometry.of_clip(clip, f))

    return Single(uncached(tiny.std.FrameEval(pick, prop_src=tiny)), read)
