"""Noticing that a clip was edited after its analysis.

A frame's links and its transform lead to the frame that it then had before it. So each frame is stamped with its
number, a token of its own, and that frame's token.
"""

import zlib
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import vapoursynth as vs

from ...engine.maths.affine import IDENTITY
from ...engine.objects.columns import NO_LINK
from ...engine.pixels.picture import STEADY
from ..host import props
from ..host.fields import choose
from ..host.limits import Error, numbers
from ..host.windows import Frames, Window, each_frame, shifted, uncached

FIRST = -1  # for the token of the frame before the first
_LONGEST_CYCLE = 6  # frames. Three like edits this far apart or nearer are a pattern, and not cuts.


class Stamp(NamedTuple):
    number: int
    token: int
    after: int


def token(number: int, *contents: bytes | int) -> int:
    """Two sources have different ones, by what their frames show."""
    value = zlib.crc32(b"%d" % number)
    for content in contents:
        value = zlib.crc32(content if isinstance(content, bytes) else b" %d" % content, value)
    return value


def stamp_of(frame: vs.VideoFrame | None) -> Stamp | None:
    """A user's own props have none, nor have those of earlier releases."""
    values = None if frame is None else numbers(frame, props.STAMP, len(Stamp._fields))
    return Stamp(*map(int, values)) if values else None


def _follows(own: Stamp | None, previous: Stamp | None, first: bool) -> bool:
    return own is None or own.after == (FIRST if first else previous and previous.token)


def continuous(clip: vs.VideoNode, *, anew: bool = False) -> vs.VideoNode:
    """The clip with a cut wherever a frame no longer follows the one that it was analysed after.

    A crop, a flip or a new order is an error, unless the clip is to be analysed `anew`: then the analysis goes.
    """

    def mend(n: int, frame: vs.VideoFrame, window: Frames) -> vs.VideoFrame:
        frame = frame.copy()
        if not _is_pattern(list(map(stamp_of, window))):
            _cut(frame, stamp_of(window[len(window) // 2 - 1]))
        elif anew:
            props.clear(frame)
        else:
            raise Error(
                "vsfmo: the frames were reordered or thinned out after their analysis, as by Reverse, SelectEvery or "
                "Interleave; put Detect after that filter"
            )
        return frame

    mended = cache(lambda: each_frame(clip, mend, Window(clip, 2 * _LONGEST_CYCLE + 1, 2 * _LONGEST_CYCLE + 1)))

    forgotten = cache(lambda: clip.std.RemoveFrameProps([f"{props.PREFIX}*"]))

    def start(n: int, f: vs.VideoFrame) -> vs.VideoFrame:
        frame = f.copy()
        _cut(frame, None)
        return frame

    def check(n: int, f: list[vs.VideoFrame]) -> vs.VideoNode:
        try:
            props.check_picture(f[0])
        except Error:
            if not anew:
                raise
            return forgotten()
        if _follows(stamp_of(f[0]), stamp_of(f[1]), n == 0):
            return clip
        return mended() if n else clip.std.ModifyFrame(clip, start)

    def checked() -> vs.VideoNode:
        return uncached(clip.std.FrameEval(check, prop_src=[clip, shifted(clip, -1)], clip_src=clip))

    # What is analysed anew is mostly fresh from the decoder, and then its frame before is not asked for.
    return uncached(choose(clip, clip, lambda frame: props.STAMP in frame.props, checked)) if anew else checked()


def _is_pattern(stamps: Sequence[Stamp | None]) -> bool:
    """Whether the edit before the middle frame is one of three, evenly spaced, that jump alike to different frames."""

    def jump(place: int) -> int | None:
        own, previous = stamps[place], stamps[place - 1]
        return own.number - previous.number if own and previous and own.after != previous.token else None

    middle = len(stamps) // 2
    for cycle in range(1, _LONGEST_CYCLE + 1):
        for first in range(middle - 2 * cycle, middle + 1, cycle):
            three = range(first, first + 3 * cycle, cycle)
            alike = jump(middle) is not None and all(jump(place) == jump(middle) for place in three)
            if alike and len({stamps[place] for place in three}) == len(three):
                return True
    return False


def _cut(frame: vs.VideoFrame, previous: Stamp | None) -> None:
    own = stamp_of(frame)
    assert own is not None
    frame.props[props.STAMP] = list(own._replace(after=previous.token if previous else FIRST))
    frame.props[props.TRANSFORM], frame.props[props.LIGHTING] = list(IDENTITY), list(STEADY)
    frame.props[props.CUT], frame.props[props.REPEAT] = 1, 0
    if (links := frame.props.get("FmoLink")) is not None:
        frame.props["FmoLink"] = [NO_LINK] * len(links) if isinstance(links, list) else NO_LINK
