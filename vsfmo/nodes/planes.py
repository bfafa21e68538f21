"""From VapourSynth frames to the engine's pictures."""

from collections.abc import Callable

import numpy as np
import vapoursynth as vs

from ..engine import color
from ..engine.picture import Picture

_FAMILIES: dict[int, color.Family] = {vs.GRAY: "gray", vs.RGB: "rgb", vs.YUV: "yuv"}


def number(frame: vs.VideoFrame, key: str, default: int) -> int:
    value = frame.props.get(key)
    return int(value) if isinstance(value, int | float) else default


def matrix_of(frame: vs.VideoFrame) -> int:
    matrix = number(frame, "_Matrix", 2)
    known = matrix in color.LUMA_WEIGHTS or matrix == color.MATRIX_YCGCO
    return matrix if known else color.guess_matrix(frame.width, frame.height)


def encoding_of(frame: vs.VideoFrame) -> color.Encoding:
    layout, matrix = frame.format, matrix_of(frame)
    primaries = number(frame, "_Primaries", 2)
    return color.encoding(
        _FAMILIES[layout.color_family],
        layout.bits_per_sample if layout.sample_type == vs.INTEGER else None,
        full_range=bool(number(frame, "_Range", layout.color_family == vs.RGB)),
        matrix=matrix,
        transfer=number(frame, "_Transfer", 2),
        wide_gamut=primaries == color.PRIMARIES_2020 or (primaries == 2 and matrix == color.MATRIX_2020),
    )


def aspect_of(frame: vs.VideoFrame) -> float:
    width, height = number(frame, "_SARNum", 0), number(frame, "_SARDen", 0)
    return width / height if width > 0 and height > 0 else 1.0


def picture_of(frame: vs.VideoFrame, like: Picture | None = None) -> Picture:
    """A view of the planes, writable if the frame is. `like` is a neighbour whose tags are taken over."""
    planes = tuple(np.asarray(frame[index]) for index in range(frame.format.num_planes))
    return (
        Picture(planes, like.encoding, like.aspect) if like else Picture(planes, encoding_of(frame), aspect_of(frame))
    )


def blank_like(frame: vs.VideoFrame, props_from: vs.VideoFrame) -> vs.VideoFrame:
    """A writable frame of the same format and size, whose pixels are yet to be set."""
    blank = vs.core.create_video_frame(frame.format, frame.width, frame.height)
    blank.props.update(props_from.props)
    return blank


def writable(frame: vs.VideoFrame) -> vs.VideoFrame:
    """A copy to draw on. Writing to `frame.copy()` would copy the planes while holding the GIL."""
    copy = blank_like(frame, frame)
    for plane in range(frame.format.num_planes):
        np.copyto(np.asarray(copy[plane]), np.asarray(frame[plane]))
    return copy


def in_single_precision(clip: vs.VideoNode, build: Callable[[vs.VideoNode], vs.VideoNode]) -> vs.VideoNode:
    """Run `build` on half-float clips too, which no kernel takes. Untouched samples come back exactly."""
    if clip.format.sample_type == vs.INTEGER or clip.format.bits_per_sample == 32:
        return build(clip)
    result = build(clip.resize.Point(format=clip.format.replace(bits_per_sample=32).id))
    narrowed = result.resize.Point(format=result.format.replace(bits_per_sample=16).id)
    return narrowed.std.CopyFrameProps(result)
