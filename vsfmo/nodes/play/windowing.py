"""Reframe's first stage: where each frame's window is.

A rally has one width, so the frames are looked at in long chunks. Each two neighbouring chunks are framed as a whole,
and in the middle of a chunk the one framing gives way to the next.
"""

from functools import lru_cache, partial

import numpy as np
import vapoursynth as vs

from ...engine.maths.arrays import Doubles
from ...engine.play.attention import SMALL, Glance
from ...engine.play.framing import WINDOW, framed
from ..host import player_props, props
from ..host.geometry import Geometry
from ..host.planes import picture_of
from ..host.windows import Decoded, Frames, Single, Window, by_block, each_block, each_frame, kept, stub

_CHUNK = 20.0  # seconds
_GIVING_WAY = 0.35, 0.65  # of a chunk
_BLOCK = 16  # frames that are asked for at once


def chunk_length(rate: float) -> int:
    return _BLOCK * max(round(_CHUNK * rate / _BLOCK), 1)


def glances_at(found: vs.VideoNode) -> vs.VideoNode:
    """One-pixel frames, each with the size of the picture in square pixels and a `Glance` as its value."""
    grey = found.std.ShufflePlanes(int(found.format.color_family == vs.RGB), vs.GRAY).std.RemoveFrameProps("_*")
    small = kept(grey.resize.Bilinear(*SMALL, vs.GRAYS), 2)

    def glance(n: int, frame: vs.VideoFrame, own: list[vs.VideoFrame], pair: Frames) -> vs.VideoFrame:
        source, geometry = own[0], Geometry.of(own[0])
        greys = [np.nan_to_num(np.asarray(one[0])) for one in pair if one]
        balls, people = props.read_packed(source, geometry).records, player_props.read_people(source, geometry)
        seen = Glance.of(
            props.read_camera(source, geometry).cut, balls, people, picture_of(source), greys[0], greys[-1]
        )
        return props.write_value(frame, (np.array([geometry.width * geometry.aspect, geometry.height]), seen))

    return each_frame(stub(found), glance, Window(found), Window(small, 1, 0))


def windows_of(found: vs.VideoNode, aspect: float, zoom: float, rate: float) -> vs.VideoNode:
    """One-pixel frames for `window_pair`."""
    length = chunk_length(rate)
    blocks = each_block(
        glances_at(found), _BLOCK, lambda _, own: props.write_value(own[0], [*map(props.read_value, own)])
    )
    blank = stub(found)[0]

    def gathered(index: int, done: list[tuple[Doubles, Glance]], end: int) -> vs.VideoNode:
        """Block after block, since the stages before keep only so many frames."""
        if index == end:
            return blank.std.ModifyFrame(blank, lambda n, f: props.write_value(f, done))
        return blank.std.FrameEval(lambda n, f: gathered(index + 1, done + props.read_value(f), end), blocks[index])

    def joined(earlier: vs.VideoNode, later: vs.VideoNode, n: int, f: vs.VideoFrame) -> vs.VideoNode:
        def frame(n: int, f: list[vs.VideoFrame]) -> vs.VideoFrame:
            sizes, glances = zip(*(seen for own in f[: 1 + (earlier is not later)] for seen in props.read_value(own)))
            return props.write_work(f[0], framed(glances, sizes[0], aspect, zoom, rate))

        return blank.std.ModifyFrame([earlier, later], frame)

    last = (found.num_frames - 1) // length

    @lru_cache(4)
    def chunk(index: int) -> vs.VideoNode:
        first = index * length // _BLOCK
        return kept(gathered(first, [], min(first + length // _BLOCK, blocks.num_frames)), 1)

    @lru_cache(4)
    def pair(first: int) -> vs.VideoNode:
        return kept(blank.std.FrameEval(partial(joined, chunk(first), chunk(min(first + 1, last))), chunk(first)), 1)

    def of_chunk(n: int) -> vs.VideoNode:
        early, late = (min(max(first, 0), max(last - 1, 0)) for first in (n - 1, n))
        frames = np.arange(n * length - 1, min((n + 1) * length, found.num_frames))
        share = np.interp(frames / length - n, _GIVING_WAY, [0, 1])[:, None]
        share = share * share * (3 - 2 * share)

        def blend(n: int, f: list[vs.VideoFrame]) -> vs.VideoFrame:
            rows = (props.read_work(frame, float).reshape(-1, WINDOW) for frame in f)
            before, after = (own[(frames - first * length).clip(0)] for own, first in zip(rows, (early, late)))
            return props.write_work(f[0], before + share * (after - before))

        both = blank.std.ModifyFrame([pair(early), pair(late)], blend)
        return blank.std.FrameEval(lambda n, f: both, pair(early))

    chunks = kept((blank * (last + 1)).std.FrameEval(of_chunk), 2)
    decoded = Decoded(lambda index, frame: props.read_work(frame, float).reshape(-1, WINDOW), 2)
    own = Single(by_block(chunks, length, found), lambda n, frame: decoded(n // length, frame)[n % length :][:2])
    return each_frame(stub(found), lambda n, frame, rows: props.write_work(frame, rows), own)


def given_windows(clip: vs.VideoNode, windows: Doubles) -> vs.VideoNode:
    """The same for windows that are known."""
    return each_frame(stub(clip), lambda n, frame: props.write_work(frame, windows.take([n - 1, n], 0, mode="clip")))


def window_pair(frame: vs.VideoFrame) -> Doubles:
    """The windows of the frame before, and of this one."""
    return props.read_work(frame, float).reshape(2, WINDOW)
