"""Running a function on every frame and a bounded window around it, on all threads."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import vapoursynth as vs

type Frames = Sequence[vs.VideoFrame | None]

# One ModifyFrame node runs one callback at a time, so frames are dealt out to several.
_MAX_LANES = 8


@dataclass(frozen=True)
class Window:
    """The frames of `clip` from n - before to n + after."""

    clip: vs.VideoNode
    before: int = 0
    after: int = 0


def each_frame(base: vs.VideoNode, function: Callable[..., vs.VideoFrame], *windows: Window) -> vs.VideoNode:
    """A clip like `base` whose frame n is `function(n, base frame, *frames of each window)`.

    A window holds None where it reaches past an end of the clip.
    """
    length = base.num_frames
    spans = [range(-window.before, window.after + 1) for window in windows]
    clips = [base, *(shifted(window.clip, offset) for window, span in zip(windows, spans) for offset in span)]

    def select(n: int, f: vs.VideoFrame | list[vs.VideoFrame]) -> vs.VideoFrame:
        frames = iter(f if isinstance(f, list) else [f])
        own = next(frames)
        groups = [[frame if 0 <= n + k < length else None for k, frame in zip(span, frames)] for span in spans]
        return function(n, own, *groups)

    count = min(vs.core.num_threads, _MAX_LANES, length)
    lanes = [base.std.ModifyFrame(clips, select) for _ in range(count)]
    if count == 1:
        return lanes[0]
    dealt = [lane.std.SelectEvery(count, index, modify_duration=False) for index, lane in enumerate(lanes)]
    return vs.core.std.Interleave(dealt, extend=False, modify_duration=False)[:length]


def kept(clip: vs.VideoNode, frames: int) -> vs.VideoNode:
    """The clip behind a cache of its own that holds a window of `frames`, so that no frame is made twice.

    VapourSynth's own caches start too small for wide windows and grow only after many misses.
    """
    node = clip.std.SetFrameProps()
    node.std.SetVideoCache(mode=1, fixedsize=1, maxsize=frames + 2 * min(vs.core.num_threads, 2 * _MAX_LANES) + 2)
    return node


def stub(clip: vs.VideoNode) -> vs.VideoNode:
    """A clip of the same length with one pixel a frame, to carry props."""
    return clip.std.BlankClip(width=1, height=1, format=vs.GRAY8, keep=True)


def props_only(clip: vs.VideoNode, frames: int) -> vs.VideoNode:
    """The props of `clip`, kept for a window of `frames` without its pixels."""
    return kept(stub(clip).std.CopyFrameProps(clip), frames)


def shifted(clip: vs.VideoNode, offset: int) -> vs.VideoNode:
    """Frame n is the clip's n + offset. VapourSynth answers a request past the end with the last frame."""
    if offset >= 0:
        return clip[min(offset, clip.num_frames - 1) :]
    # The longest clip that VapourSynth allows has no room for padding.
    return clip[0] * -offset + clip[: min(clip.num_frames, 2**31 - 1 + offset)]
