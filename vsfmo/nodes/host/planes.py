"""From VapourSynth frames to the engine's pictures."""

import ctypes
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import vapoursynth as vs

from ...engine.maths.arrays import Array, Record
from ...engine.pixels import color
from ...engine.pixels.painting import copy_planes
from ...engine.pixels.picture import Picture
from ...engine.pixels.samples import Planes, form_of
from ...engine.scene.frame_window import FrameWindow, frame_window_of
from .limits import number, refuse

_WIDEST_PIXEL = 16.0  # times its height, and the other way round
_FAMILIES: dict[int, color.Family] = {vs.GRAY: "gray", vs.RGB: "rgb", vs.YUV: "yuv"}


def matrix_of(frame: vs.VideoFrame) -> int:
    matrix = number(frame, "_Matrix", 2)
    return matrix if matrix in color.MATRICES else color.guess_matrix(frame.width, frame.height)


def encoding_of(frame: vs.VideoFrame) -> color.Encoding:
    tags = [number(frame, key, -1) for key in ("_Matrix", "_Range", "_Transfer", "_Primaries")]
    return _encoding(frame.format.id, color.guess_matrix(frame.width, frame.height), *tags)


@lru_cache(maxsize=64)
def _encoding(layout_id: int, guess: int, matrix: int, full: int, transfer: int, primaries: int) -> color.Encoding:
    """A tag that is missing is -1."""
    layout = vs.core.get_video_format(layout_id)
    matrix = matrix if matrix in color.MATRICES else guess
    return color.encoding(
        _FAMILIES[layout.color_family],
        layout.bits_per_sample if layout.sample_type == vs.INTEGER else None,
        full_range=layout.color_family == vs.RGB if full < 0 else bool(full),
        matrix=matrix,
        transfer=transfer,
        wide_gamut=primaries == color.PRIMARIES_2020 or (primaries in (-1, 2) and matrix == color.MATRIX_2020),
    )


def aspect_of(frame: vs.VideoFrame) -> float:
    width, height = number(frame, "_SARNum", 0), number(frame, "_SARDen", 0)
    aspect = width / height if width > 0 and height > 0 else 1.0
    if not 1 / _WIDEST_PIXEL <= aspect <= _WIDEST_PIXEL:
        refuse("_SARNum", f"is within a factor of {_WIDEST_PIXEL:g} of _SARDen", f"{width}:{height}")
    return aspect


def picture_of(frame: vs.VideoFrame, tagged: vs.VideoFrame | None = None) -> Picture:
    """A view of the planes, writable if the frame is. `tagged` has the props, if the frame has none."""
    planes = tuple([np.asarray(frame[index]) for index in range(len(frame))])
    return Picture(planes, encoding_of(tagged or frame), aspect_of(tagged or frame))


def plane_to_read(frame: vs.VideoFrame, index: int) -> Array:
    """A plane of the frame's full size. `frame[index]` of a copy would copy its pixels, in case they are written to."""
    kind, stride = frame.format, frame.get_stride(index)
    memory = (ctypes.c_char * (stride * frame.height)).from_address(frame.get_read_ptr(index).value or 0)
    samples = f"{'f' if kind.sample_type == vs.FLOAT else 'u'}{kind.bytes_per_sample}"
    return np.frombuffer(memory, samples).reshape(frame.height, -1)[:, : frame.width]


def form_in(frame: vs.VideoFrame) -> Record:
    """VapourSynth gives all frames of one format and size the same strides."""
    kind = frame.format
    width, height = frame.width, frame.height
    size = kind.bytes_per_sample
    sizes = [(width, height)]
    sizes += [(width >> kind.subsampling_w, height >> kind.subsampling_h)] * (kind.num_planes - 1)
    layout = tuple([(*own, frame.get_stride(index), size, size) for index, own in enumerate(sizes)])
    form: np.void = form_of(layout, aspect_of(frame), encoding_of(frame))
    return form


def addresses_of(frames: Sequence[vs.VideoFrame | None], planes: int) -> Array:
    """Three for each frame, or zeros. They hold for as long as the frames do."""
    indices = (0, 1, 2) if planes > 1 else (0, 0, 0)
    found = [0 if frame is None else frame.get_read_ptr(index).value for frame in frames for index in indices]
    return np.array(found, np.int64).reshape(-1, 3)


def frame_window_from(window: Sequence[vs.VideoFrame | None], around: Array, first: int = 0) -> FrameWindow:
    """The view rows that have a frame in the window, which begins at place `first` and has to outlast the result."""
    own = window[len(window) // 2]
    assert own is not None
    return frame_window_of(form_in(own), addresses_of(window, len(own)), around, first)


def blank_like(frame: vs.VideoFrame) -> vs.VideoFrame:
    """A writable frame of the same format and size, without props, whose pixels are yet to be set."""
    return vs.core.create_video_frame(frame.format, frame.width, frame.height)


def planes_of(frame: vs.VideoFrame, form: np.void | None = None) -> Planes:
    """They hold for as long as the frame does. Only those of `blank_like` may be painted: a copy shares its planes."""
    return Planes(form_in(frame) if form is None else form, addresses_of([frame], len(frame))[0])


def canvas_from(frame: vs.VideoFrame, form: np.void | None = None) -> tuple[vs.VideoFrame, Planes]:
    """A copy to draw on, without props. Writing to `frame.copy()` would copy the planes while holding the GIL."""
    source = planes_of(frame, form)
    copy = blank_like(frame)
    canvas = planes_of(copy, source.form)
    copy_planes(source, canvas)
    return copy, canvas


def sample_type(clip: vs.VideoNode) -> np.dtype[Any]:
    """As kernels get them, so with half floats widened."""
    return np.dtype(np.float32 if clip.format.sample_type == vs.FLOAT else f"u{clip.format.bytes_per_sample}")


def in_single_precision(clip: vs.VideoNode, build: Callable[[vs.VideoNode], vs.VideoNode]) -> vs.VideoNode:
    """Run `build` on half-float clips too, which no kernel takes. Untouched samples come back exactly."""
    if clip.format.sample_type == vs.INTEGER or clip.format.bits_per_sample == 32:
        return build(clip)
    result = build(clip.resize.Point(format=clip.format.replace(bits_per_sample=32).id))
    narrowed = result.resize.Point(format=result.format.replace(bits_per_sample=16).id)
    return narrowed.std.CopyFrameProps(result)
