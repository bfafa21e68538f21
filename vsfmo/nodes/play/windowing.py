"""Reframe's first stage: where each frame's window is."""

import math
from itertools import pairwise

import numpy as np
import vapoursynth as vs

from ...engine.maths.arrays import Array, Doubles
from ...engine.objects.fast_object import PATH_POINTS
from ...engine.pixels.picture import Picture
from ...engine.play.framing import BINS, REACH, framed
from ..host import props
from ..host.geometry import Geometry
from ..host.planes import aspect_of, picture_of
from ..host.windows import Frames, Window, by_block, each_block, each_frame, kept, stub

BLOCK = 16  # frames
_FOCUS = np.dtype([("ball", float, 2), ("motion", float, (2, BINS)), ("bars", float, 2), ("cut", bool)])
_SURE = 0.5  # confidence
_THUMBNAIL = 4 * BINS  # pixels a side
_NOISE = 0.03  # of the signal's range
_LINES, _BAR = 32, 0.8  # that are looked at across a bar, and the share of them that is black, beside a logo or a title


def blocks_each_way(rate: float) -> int:
    # The frames more are for rounding, of which each step of the framing has its own.
    return math.ceil((REACH * rate + 4) / BLOCK)


def windows_of(found: vs.VideoNode, aspect: float, zoom: float, rate: float) -> vs.VideoNode:
    """One-pixel frames for `window_pair`."""
    reach = blocks_each_way(rate)

    def joined(first: int, frames: list[vs.VideoFrame]) -> vs.VideoFrame:
        return props.write_work(frames[0], np.concatenate([props.read_work(frame, _FOCUS) for frame in frames]))

    def place(n: int, frame: vs.VideoFrame, near: Frames) -> vs.VideoFrame:
        focus = np.concatenate([props.read_work(block, _FOCUS) for block in near if block])
        whole = np.array([found.width, found.height])
        scale = np.array([aspect_of(frame), 1])
        starts = [0, *(np.flatnonzero(focus["cut"][1:]) + 1), len(focus)]
        boxes = np.concatenate([_boxes(focus[a:b], whole, scale, aspect, zoom, rate) for a, b in pairwise(starts)])
        own = min(n, reach) * BLOCK
        return props.write_work(frame, boxes[np.clip(np.arange(own - 1, own + BLOCK), 0, len(boxes) - 1)])

    blocks = kept(each_block(_focus(found), BLOCK, joined), 2 * reach + 2)
    return by_block(kept(each_frame(blocks, place, Window(blocks, reach, reach)), 2), BLOCK, found)


def window_pair(frame: vs.VideoFrame, n: int) -> Doubles:
    """Left, top, width and height in square pixels, of frame n - 1 and of frame n.

    Then the stored pixels of a black bar at the left and at the top, whose like is on the other side.
    """
    return props.read_work(frame, float).reshape(-1, 6)[n % BLOCK :][:2]


def _boxes(focus: Array, whole: Array, scale: Doubles, aspect: float, zoom: float, rate: float) -> Doubles:
    """For the frames of one shot. `whole` is their size, and `scale` that of a pixel."""
    lit = focus["bars"][(2 * focus["bars"] < whole).all(axis=1)]
    bars = np.quantile(lit, 0.25, axis=0, method="lower") if len(lit) else np.zeros(2)
    picture = (whole - 2 * bars) * scale
    tightest = np.array([aspect, 1]) * min(picture / [aspect, 1]) / zoom
    bins = ((bars + (whole - 2 * bars) * (np.arange(BINS)[:, None] + 0.5) / BINS) / whole * BINS).astype(int).T
    motion = np.take_along_axis(focus["motion"], bins[None], axis=2)
    centres, sizes = framed(focus["ball"] - bars * scale, motion, picture, tightest, rate)
    return np.hstack([centres - sizes / 2 + bars * scale, sizes, np.broadcast_to(bars, sizes.shape)])


def _bars(picture: Picture) -> list[int]:
    """A dark sky is no bar, since it has none below it."""
    plane = np.maximum.reduce(picture.planes) if picture.encoding.family == "rgb" else picture.planes[0]
    darkest = picture.encoding.codes(np.full(3, _NOISE))[0]
    found = []
    for lines in (plane, plane.T):
        black = (lines[:: max(len(lines) // _LINES, 1)] <= darkest).mean(axis=0) >= _BAR
        both = black & black[::-1]
        found.append(len(both) if both.all() else int(both.argmin()))
    return found


def _focus(found: vs.VideoNode) -> vs.VideoNode:
    grey = found.std.ShufflePlanes(int(found.format.color_family == vs.RGB), vs.GRAY).std.RemoveFrameProps("_*")
    small = kept(grey.resize.Bilinear(_THUMBNAIL, _THUMBNAIL, vs.GRAYS), 2)

    def measure(n: int, frame: vs.VideoFrame, own: list[vs.VideoFrame], pair: Frames) -> vs.VideoFrame:
        source = own[0]
        geometry = Geometry.of(source)
        camera = props.read_camera(source, geometry)
        records = props.read_packed(source, geometry).records
        records = records[records["in_play"] > 0]
        focus = np.zeros(1, _FOCUS)
        focus["cut"], focus["bars"] = camera.cut, _bars(picture_of(source))
        focus["ball"] = np.nan
        if len(records) and (ball := records[records["confidence"].argmax()])["confidence"] >= _SURE:
            centre = ball["points"][PATH_POINTS // 2]
            focus["ball"] = centre.real + 0.5, centre.imag + 0.5
        if pair[0] and pair[1] and not camera.cut:
            change = np.nan_to_num(np.abs(np.asarray(pair[1][0]) - np.asarray(pair[0][0]))) > _NOISE
            focus["motion"] = [change.mean(axis=axis).reshape(BINS, -1).mean(axis=1) for axis in (0, 1)]
        result = props.write_work(frame, focus)
        result.props.update({key: source.props[key] for key in ("_SARNum", "_SARDen") if key in source.props})
        return result

    return kept(each_frame(stub(found), measure, Window(found), Window(small, 1, 0)), BLOCK)
