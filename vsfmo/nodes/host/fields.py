"""Interlaced frames. Each field is worked on as a frame of a double-rate clip."""

from collections.abc import Callable
from functools import cache

import numpy as np
import vapoursynth as vs

from ...engine.tracking.judging import verdict
from ...engine.tracking.sorting.tracks import frames_ahead
from . import props
from .geometry import rate_of
from .limits import number, refuse
from .memory import check_cache_size
from .windows import Window, each_frame, kept, with_lasting_props

type Build = Callable[[vs.VideoNode], vs.VideoNode]

BOTTOM_FIRST, TOP_FIRST = 1, 2  # values of _FieldBased
_FEWEST_ROWS = 4  # that can be deinterlaced
_OF_THE_FRAME = ("_FieldBased", "_DurationNum", "_DurationDen", "_SceneChangeNext")
# Beside the verdict's reach: the other stages' reaches and leads, the frames behind, and both ends of a cache.
_SOURCE_FRAMES = 66


def decoded_once(clip: vs.VideoNode) -> tuple[vs.VideoNode, vs.VideoNode]:
    """Behind a cache that holds a frame from when its thumbnail is drawn until its objects are ready; and its props."""
    clip, tiny = with_lasting_props(clip)
    return kept(clip, _SOURCE_FRAMES + verdict.reach(float(clip.fps)) + frames_ahead(rate_of(clip))), tiny


def is_interlaced(frame: vs.VideoFrame) -> bool:
    return number(frame, "_FieldBased", 0) > 0


def choose(
    clip: vs.VideoNode, usual: vs.VideoNode, test: Callable[[vs.VideoFrame], bool], other: Callable[[], vs.VideoNode]
) -> vs.VideoNode:
    """`usual`, or `other()` for the frames of `clip` that pass `test`. The other graph is built when first needed."""
    once = cache(other)

    def pick(n: int, f: vs.VideoFrame) -> vs.VideoNode:
        # Every filter passes through here, and a script may set its limit after it has built them.
        check_cache_size()
        return once() if test(f) else usual

    return usual.std.FrameEval(pick, prop_src=clip, clip_src=usual)


def field_clip(clip: vs.VideoNode) -> vs.VideoNode:
    """Two progressive frames for each frame, each with its field's own lines and props."""

    def split(n: int, frame: vs.VideoFrame) -> vs.VideoFrame:
        field = props.field_props(frame, frame.copy(), n % 2)
        field.props.pop("_SceneChangePrev" if n % 2 else "_SceneChangeNext", None)
        return field

    if clip.height < _FEWEST_ROWS:
        refuse("_FieldBased", f"needs a picture of {_FEWEST_ROWS} rows or more", clip.height)
    fields = clip.bwdif.Bwdif(field=3)
    if clip.num_frames > 1 and clip.format.subsampling_h < 2 and clip.height % (2 << clip.format.subsampling_h) == 0:
        # The first and last fields lack a neighbour, and Bwdif would leave the other field's ball in them.
        alone = clip.resize.Bob(tff=True).std.CopyFrameProps(fields)
        fields = alone[0] + fields[1:-1] + alone[-1]
    return decoded_once(each_frame(fields, split))[0]


def by_field(clip: vs.VideoNode, build: Build, *, draws: bool = False) -> vs.VideoNode:
    """`build(clip)`, with interlaced frames built from their fields. `draws` says that it changes pixels."""
    clip, tiny = decoded_once(clip)

    def weave(n: int, first: vs.VideoFrame, second: list[vs.VideoFrame], source: list[vs.VideoFrame]) -> vs.VideoFrame:
        frame = source[0]
        woven = (first if draws else source[0]).copy()
        if draws:
            later = 1 if number(frame, "_FieldBased", 0) == TOP_FIRST else 0
            for plane in range(woven.format.num_planes):
                np.asarray(woven[plane])[later::2] = np.asarray(second[0][plane])[later::2]
            woven.props.update({key: frame.props[key] for key in _OF_THE_FRAME if key in frame.props})
        return props.frame_props((first, second[0]), woven)

    def woven() -> vs.VideoNode:
        fields = build(field_clip(clip))
        first, second = (fields.std.SelectEvery(2, field, modify_duration=False) for field in (0, 1))
        return each_frame(first, weave, Window(second), Window(clip))

    return choose(tiny, build(clip), is_interlaced, woven)
