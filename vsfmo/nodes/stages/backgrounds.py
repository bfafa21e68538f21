"""Interpolating the ball-free clip."""

import inspect
from collections.abc import Callable
from fractions import Fraction
from functools import cache, lru_cache, partial

import vapoursynth as vs

from ...engine.interpolation.picture_between import draw_between
from ...engine.interpolation.repair import repair
from ...engine.interpolation.rife import Rife
from ..host import props, rife_weights
from ..host.arguments import Check
from ..host.geometry import Geometry
from ..host.planes import empty_canvas, picture_of
from ..host.windows import kept, pulling, uncached
from .motions import motions
from .surroundings import camera_reader

# The last source frame at or before an instant, the share of the way to the next, and the output frame's number,
# to a clip of that one frame.
type Interpolator = Callable[[int, float, int], vs.VideoNode]
type Custom = Callable[..., vs.VideoNode]

METHODS = ("motion", "rife", "flow", "blend", "hold")
_BLOCK, _OVERLAP = 16, 8
_PHASES = 256  # steps between two frames
_SMALLEST = 4 * _BLOCK  # pixels; a smaller picture has too few blocks to search, and is blended


def interpolator(clip: vs.VideoNode, method: str) -> Interpolator:
    """The clip has camera props."""
    if method == "hold":
        return lambda frame, phase, n: clip[frame]
    if method == "blend" or min(clip.width, clip.height) < _SMALLEST or clip.num_frames == 1:
        return lambda frame, phase, n: clip[frame].std.Merge(clip[frame + 1], phase)
    return _flow(clip) if method == "flow" else _motion(clip, rife_weights.load() if method == "rife" else None)


def _motion(clip: vs.VideoNode, rife: Rife | None) -> Interpolator:
    measured, camera_of = kept(motions(clip), 4), camera_reader(clip)

    def draw(phase: float, n: int, f: list[vs.VideoFrame]) -> vs.VideoFrame:
        first, second, motion = f[0], f[1], props.read_value(f[2])
        if motion.held:
            return first if phase <= 0.5 else second
        frame, out = empty_canvas(first)
        pair = picture_of(first), picture_of(second)
        camera = camera_of(second).transform.within(Geometry.of(first).to_square.inverse())
        draw_between(pair, camera, motion, phase, out)
        if rife:
            repair(rife, pair, camera, motion, phase, out)
        return frame

    def between(frame: int, phase: float, n: int) -> vs.VideoNode:
        first = clip[frame]
        drawn = first.std.ModifyFrame([first, clip[frame + 1], measured[frame]], partial(draw, phase))
        return pulling(drawn, measured, frame + 1)

    return between


def _flow(clip: vs.VideoNode) -> Interpolator:
    """mvutensils takes grey and common YUV. Other formats are lent to it as 4:4:4, which loses nothing."""
    layout = clip.format
    rgb, unusual = layout.color_family == vs.RGB, max(layout.subsampling_w, layout.subsampling_h) > 1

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

    def between(frame: int, phase: float, n: int) -> vs.VideoNode:
        result = at(round(phase * _PHASES))[frame]
        if unusual:
            return _resized_chroma(result, clip.width >> layout.subsampling_w, clip.height >> layout.subsampling_h)
        return result.std.ShufflePlanes([2, 0, 1], vs.RGB) if rgb else result

    return between


def _resized_chroma(clip: vs.VideoNode, width: int, height: int) -> vs.VideoNode:
    luma, *chroma = clip.std.SplitPlanes()
    planes = [luma, *(plane.resize.Point(width, height) for plane in chroma)]
    return vs.core.std.ShufflePlanes(planes, [0, 0, 0], vs.YUV)


def custom(check: Check, clip: vs.VideoNode, function: Custom, ratio: Fraction) -> Interpolator:
    """The user's `function(clip, fps)`, or `function(clip)`, which returns the clip at the output rate."""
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
    return lambda frame, phase, n: result[min(n, result.num_frames - 1)]
