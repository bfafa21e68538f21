"""Interpolating the ball-free clip."""

import inspect
from collections.abc import Callable
from fractions import Fraction
from functools import cache, lru_cache, partial
from operator import itemgetter
from typing import NamedTuple

import vapoursynth as vs

from ...engine.interpolation.motion import Motion
from ...engine.interpolation.picture_between import draw_between
from ...engine.interpolation.repair import repair
from ...engine.interpolation.rife import Rife
from ..analysis.surroundings import Analysis
from ..host import props
from ..host.arguments import Check
from ..host.geometry import Geometry
from ..host.planes import blank_like, picture_of, planes_of, sample_type
from ..host.windows import Decoded, in_batches, kept, uncached
from ..weights import networks
from .motions import motions


class Background(NamedTuple):
    """Of one output frame: `draw` makes it from these frames of these clips, or picks one of them."""

    sources: list[tuple[vs.VideoNode, int]]
    draw: Callable[[list[vs.VideoFrame]], vs.VideoFrame] = itemgetter(0)


# From the last source frame at or before an instant, the share of the way to the next, and the instant's source time.
type Interpolator = Callable[[int, float, float], Background]
type Custom = Callable[..., vs.VideoNode]

BATCH = 6  # pairs whose motion is measured side by side
_BLOCK, _OVERLAP = 16, 8
_PHASES = 256  # steps between two frames
_SMALLEST = 4 * _BLOCK  # pixels; a smaller picture has too few blocks to search, and is blended


def interpolator(clip: vs.VideoNode, method: str, read: Decoded[Analysis]) -> Interpolator:
    """`read` gives the cameras in the clip's props."""
    if method == "hold":
        return lambda frame, phase, time: Background([(clip, frame)])
    if method == "blend" or min(clip.width, clip.height) < _SMALLEST or clip.num_frames == 1:
        return lambda frame, phase, time: Background([(clip[frame].std.Merge(clip[frame + 1], phase), 0)])
    return _flow(clip) if method == "flow" else _motion(clip, read, networks.rife() if method == "rife" else None)


def _motion(clip: vs.VideoNode, read: Decoded[Analysis], rife: Rife | None) -> Interpolator:
    measured = in_batches(kept(motions(clip, read), 4 + BATCH), BATCH)
    kind = sample_type(clip)

    def draw(n: int, phase: float, f: list[vs.VideoFrame]) -> vs.VideoFrame:
        first, second = f[0], f[1]
        parts = props.read_parts(f[2])
        if not parts:
            return first if phase <= 0.5 else second
        motion = Motion.of_bytes(parts)
        early = planes_of(first)
        frame = blank_like(first)
        camera = read(n + 1, second).camera.transform.within(Geometry.of(first).to_square.inverse())
        draw_between((early, planes_of(second, early.form)), camera, motion, phase, planes_of(frame, early.form), kind)
        if rife:
            repair(rife, (picture_of(first), picture_of(second)), camera, motion, phase, picture_of(frame, first))
        return frame

    def between(frame: int, phase: float, time: float) -> Background:
        """The next pair is asked for too, so that it is measured while this one is drawn."""
        return Background([(own, frame + k) for own in (clip, measured) for k in (0, 1)], partial(draw, frame, phase))

    return between


def _flow(clip: vs.VideoNode) -> Interpolator:
    """mvutensils takes grey and common YUV. Other formats are lent to it as 4:4:4, which loses nothing."""
    layout = clip.format
    rgb = layout.color_family == vs.RGB
    unusual = max(layout.subsampling_w, layout.subsampling_h) > 1

    @cache
    def analysed() -> tuple[vs.VideoNode, vs.VideoNode, list[vs.VideoNode]]:
        lent = clip.std.ShufflePlanes([1, 2, 0], vs.YUV) if rgb else clip
        if unusual:
            lent = _resized_chroma(clip, clip.width, clip.height)
        pyramid = kept(lent.mvu.Super(blksize=_BLOCK, overlap=_OVERLAP, pel=2), 2)
        return lent, pyramid, [kept(vectors, 2) for vectors in pyramid.mvu.AnalyseMany(radius=1)]

    @lru_cache(maxsize=64)
    def at(step: int) -> vs.VideoNode:
        """Building the filter costs a third as much as a frame of it, and most rates have only a few phases."""
        lent, pyramid, vectors = analysed()
        return uncached(lent.mvu.FlowInter(pyramid, vectors, time=100 * step / _PHASES))

    def between(frame: int, phase: float, time: float) -> Background:
        result = at(round(phase * _PHASES))[frame]
        if unusual:
            result = _resized_chroma(result, clip.width >> layout.subsampling_w, clip.height >> layout.subsampling_h)
        return Background([(result.std.ShufflePlanes([2, 0, 1], vs.RGB) if rgb else result, 0)])

    return between


def _resized_chroma(clip: vs.VideoNode, width: int, height: int) -> vs.VideoNode:
    luma, *chroma = clip.std.SplitPlanes()
    planes = [luma, *(plane.resize.Point(width, height) for plane in chroma)]
    return vs.core.std.ShufflePlanes(planes, [0, 0, 0], vs.YUV)


def custom(check: Check, clip: vs.VideoNode, function: Custom, ratio: Fraction) -> Interpolator:
    """The user's `function(clip, fps)`, or `function(clip)`, which returns the clip at `ratio` times its rate."""
    fps = clip.fps * ratio
    try:
        required = [p for p in inspect.signature(function).parameters.values() if p.default is p.empty]
    except (TypeError, ValueError):
        required = []
    result = (
        function(clip) if len(required) == 1 and required[0].kind != required[0].VAR_POSITIONAL else function(clip, fps)
    )
    if not isinstance(result, vs.VideoNode):
        check.fail("the background function has to return a video clip", returned=result)
    if (result.format, result.width, result.height) != (clip.format, clip.width, clip.height):
        wanted, got = (f"{c.width}x{c.height} {c.format.name}" for c in (clip, result))
        check.fail(f"the background function has to return {wanted}; convert its result back", returned=got)
    if not (clip.num_frames - 1) * ratio - 1 <= result.num_frames <= (clip.num_frames + 1) * ratio:
        expected = round(clip.num_frames * ratio)
        check.fail(
            f"the background function has to return about {expected} frames, at {fps} fps", frames=result.num_frames
        )
    return lambda frame, phase, time: Background([(result[min(round(time * ratio), result.num_frames - 1)], 0)])
