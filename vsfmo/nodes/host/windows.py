"""Running a function on every frame and a bounded window around it, on all threads."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

import vapoursynth as vs

from .memory import count_cache
from .threads import keep_thread_state

type Frames = Sequence[vs.VideoFrame | None]

# One ModifyFrame node runs one callback at a time, so frames are dealt out to several.
_MAX_LANES = 8
# A frame of props alone weighs little, so enough are kept to span the windows of every filter in a chain.
PROPS_FRAMES = 160
_LONGEST_LAG = 900  # frames: twice the way from the decoder to the output, with every stage at 60 a second
REFRESHED = 14  # frames after which one that is held is asked for again


class Decoded[T]:
    """What `read` makes of a clip's frames, remembered by frame number for a short while, as each is in many windows.

    Stages that read the same props share one.
    """

    def __init__(self, read: Callable[[int, vs.VideoFrame], T], frames: int) -> None:
        slack = 4 * min(vs.core.num_threads, _MAX_LANES)
        self._read = read
        self._recent = list[tuple[int, Any]]([(-1, None)]) * (frames + slack)

    def __call__(self, number: int, frame: vs.VideoFrame) -> T:
        place = number % len(self._recent)
        known, value = self._recent[place]
        if known != number:
            value = self._read(number, frame)
            self._recent[place] = number, value
        return cast(T, value)


@dataclass(frozen=True)
class Window:
    """The frames of `clip` from n - before to n + after, or what `read` makes of each."""

    clip: vs.VideoNode
    before: int = 0
    after: int = 0
    read: Callable[[vs.VideoFrame], Any] | Decoded[Any] | None = None
    padding: tuple[int, int] = (0, 0)  # places before and after those, which hold None

    @property
    def offsets(self) -> range:
        return range(-self.before, self.after + 1)


class Single(NamedTuple):
    """What `read(n, frame)` makes of frame n alone."""

    clip: vs.VideoNode
    read: Callable[[int, vs.VideoFrame], Any]


class Reader:
    """Gives a window's contents, with None past the ends of the clip."""

    def __init__(self, window: Window, length: int) -> None:
        self._before = window.before
        self._numbers = range(length)
        self._read = decoding(window).read
        self._padding = [[None] * count for count in window.padding]

    def __call__(self, n: int, frames: Sequence[vs.VideoFrame]) -> list[Any]:
        read = self._read
        numbers = self._numbers
        numbered = enumerate(frames, n - self._before)
        if isinstance(read, Decoded):
            found = [read(number, frame) if number in numbers else None for number, frame in numbered]
        else:
            found = [frame if number in numbers else None for number, frame in numbered]
        return self._padding[0] + found + self._padding[1]


def decoding(window: Window) -> Window:
    """The window with a `Decoded` of its own, unless it has one or reads nothing."""
    if (read := window.read) is None or isinstance(read, Decoded):
        return window
    return replace(window, read=Decoded(lambda n, frame: read(frame), len(window.offsets)))


def each_frame(base: vs.VideoNode, function: Callable[..., vs.VideoFrame], *windows: Window | Single) -> vs.VideoNode:
    """A clip like `base` whose frame n is `function(n, base frame, *contents of each window)`."""
    length = base.num_frames
    clips = [base]
    places = {(id(base), 0): 0}

    def place(clip: vs.VideoNode, offset: int) -> int:
        if places.setdefault((id(clip), offset), len(clips)) == len(clips):
            clips.append(shifted(clip, offset))
        return places[id(clip), offset]

    def reading(window: Window | Single) -> Callable[[int, list[vs.VideoFrame]], Any]:
        if isinstance(window, Single):
            read = window.read
            index = place(window.clip, 0)
            return lambda n, frames: read(n, frames[index])
        reader = Reader(window, length)
        own = [place(window.clip, offset) for offset in window.offsets]
        return lambda n, frames: reader(n, [frames[index] for index in own])

    readers = [reading(window) for window in windows]

    def select(n: int, f: vs.VideoFrame | list[vs.VideoFrame]) -> vs.VideoFrame:
        keep_thread_state()
        frames = f if isinstance(f, list) else [f]
        return function(n, frames[0], *[read(n, frames) for read in readers])

    count = min(vs.core.num_threads, _MAX_LANES, length)
    lanes = [uncached(base.std.ModifyFrame(clips, select)) for _ in range(count)]
    if count == 1:
        return lanes[0].std.SetFrameProps()
    dealt = [uncached(lane.std.SelectEvery(count, index, modify_duration=False)) for index, lane in enumerate(lanes)]
    return vs.core.std.Interleave(dealt, extend=False, modify_duration=False)[:length]


def kept(clip: vs.VideoNode, frames: int) -> vs.VideoNode:
    """The clip behind a cache of its own that holds a window of `frames`, so that no frame is made twice.

    VapourSynth's own caches start too small for wide windows and grow only after many misses.
    """
    node = clip.std.SetFrameProps()
    frames += 2 * min(vs.core.num_threads, 2 * _MAX_LANES) + 2
    node.std.SetVideoCache(mode=1, fixedsize=1, maxsize=frames)
    count_cache(node, min(frames, node.num_frames))
    return node


def pulling(clip: vs.VideoNode, other: vs.VideoNode, offset: int) -> vs.VideoNode:
    """The clip, whose frame n also has frame n + offset of `other` made, and takes nothing from it."""
    return clip.std.CopyFrameProps(shifted(other, offset), props=["FmoNothing"])


def leading(clip: vs.VideoNode, *windows: Window) -> vs.VideoNode:
    """The clip, whose frame n also has what frame n + 1 reads made, so that its stages run side by side."""
    for window in windows:
        clip = uncached(pulling(clip, window.clip, window.after + 1))
    return clip


def in_turn(clip: vs.VideoNode, other: vs.VideoNode, before: int, after: int) -> vs.VideoNode:
    """The clip, whose frame n first has `other` made from n - before to n + after, one frame after another.

    After a seek they would else all be asked for at once, and made in an order that no cache can follow.
    """
    for offset in range(after, -before - 1, -1):
        clip = waiting(clip, shifted(other, offset))
    return clip


def waiting(clip: vs.VideoNode, other: vs.VideoNode) -> vs.VideoNode:
    """The clip, whose frame n is not begun until that of `other` is made."""
    return uncached(clip.std.FrameEval(lambda n, f: clip, prop_src=other, clip_src=clip))


def in_batches(clip: vs.VideoNode, size: int) -> vs.VideoNode:
    """The clip, which has a cache, with `size` of its frames made at once.

    Else the few output frames that are asked for at a time would all wait for the same one, and a core would idle.
    """
    if clip.num_frames <= size:
        return clip
    batches = stub(clip)[: clip.num_frames // size]
    for offset in range(size):
        batches = uncached(pulling(batches, uncached(clip[offset::size]), 0))
    return uncached(pulling(clip, uncached(vs.core.std.Interleave([kept(batches, 2)] * size)), 0))


def holding(clip: vs.VideoNode, other: vs.VideoNode, ahead: int) -> vs.VideoNode:
    """The clip, whose frame n keeps the next frames of `other` in its cache, up to `ahead`.

    A cache drops what was asked for longest ago, which would be the frames that wait between two stages.
    """
    touched = clip = kept(clip, 0)
    for offset in range(REFRESHED, ahead, REFRESHED):
        touched = uncached(pulling(touched, other, offset))
    # Only once frame n is there: after a seek those frames would else be decoded out of turn.
    return clip.std.FrameEval(lambda n, f: touched, prop_src=clip, clip_src=touched)


def stub(clip: vs.VideoNode) -> vs.VideoNode:
    """A clip of the same length with one pixel a frame, to carry props."""
    return clip.std.BlankClip(width=1, height=1, format=vs.GRAY8, keep=True)


def props_only(clip: vs.VideoNode, frames: int = 0) -> vs.VideoNode:
    """The props of `clip` without its pixels, kept for a window of `frames` or more."""
    return kept(stub(clip).std.CopyFrameProps(clip), max(frames, PROPS_FRAMES))


def with_lasting_props(clip: vs.VideoNode) -> tuple[vs.VideoNode, vs.VideoNode]:
    """The clip, and the props that its frames leave behind, for a stage that comes to them when the pixels are gone."""
    clip = kept(clip, 0)
    tiny = props_only(clip, _LONGEST_LAG)
    return uncached(pulling(clip, tiny, 0)), tiny


def each_block(
    clip: vs.VideoNode, length: int, function: Callable[[int, list[vs.VideoFrame]], vs.VideoFrame]
) -> vs.VideoNode:
    """One frame for each `length` of the clip's: `function(the first one's number, those frames)`."""

    def gather(n: int, first: vs.VideoFrame, *others: list[vs.VideoFrame]) -> vs.VideoFrame:
        return function(n * length, [first, *(frame for (frame,) in others)][: clip.num_frames - n * length])

    first, *others = (uncached(shifted(clip, offset)[::length]) for offset in range(length))
    return each_frame(first, gather, *map(Window, others))


def by_block(blocks: vs.VideoNode, length: int, clip: vs.VideoNode) -> vs.VideoNode:
    """For each frame of `clip`, the frame of `blocks` that it is in."""
    return uncached(clip.std.BlankClip(width=1, height=1, format=vs.GRAY8).std.FrameEval(lambda n: blocks[n // length]))


def shifted(clip: vs.VideoNode, offset: int) -> vs.VideoNode:
    """Frame n is the clip's n + offset. VapourSynth answers a request past the end with the last frame."""
    if offset == 0 or clip.num_frames == 1:
        return clip
    if offset > 0:
        return uncached(clip[min(offset, clip.num_frames - 1) :])
    # The longest clip that VapourSynth allows has no room for padding.
    return uncached(clip[0] * -offset + clip[: min(clip.num_frames, 2**31 - 1 + offset)])


def uncached(node: vs.VideoNode) -> vs.VideoNode:
    """For nodes that only pass frames on. Dozens of them, each with a cache that grows, would hold a long stretch."""
    node.std.SetVideoCache(mode=0)
    return node
