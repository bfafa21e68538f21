"""vsfmo.Reframe."""

import re
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

import vapoursynth as vs

from ..analysis.people import kept_for_people
from ..host import presets
from ..host.arguments import MAX_PIXELS, MAX_SIDE, Check
from ..host.fields import by_field
from ..host.geometry import rate_of
from ..host.planes import in_single_precision
from ..host.windows import props_only, pulling
from ..kernels.readiness import when_ready
from ..play.shortcuts import HISTORIES
from ..play.windowing import chunk_length, windows_of
from ..rendering.reframing import Shape, reframed
from .detect import detector, with_objects
from .players import with_players
from .trajectory import world_task

_SMALLEST = 16  # pixels a side
_MOST_ZOOM = 8.0
_NARROWEST = 8.0  # times as long as wide


def Reframe(
    clip: vs.VideoNode,
    *,
    preset: presets.Preset = None,
    aspect: str | float | Fraction | None = None,
    size: Sequence[int] | None = None,
    zoom: float | None = None,
    fill: str | Sequence[float] | None = None,
) -> vs.VideoNode:
    """Crop to another shape, with a window that keeps the hitter whole and the ball in view. The props come along.

    Args:
        preset: A preset's name, a TOML file, or a list of those.
        aspect: The output's width over its height, such as "9:16" (the default) or 1.
        size: (width, height) of the output. By default it keeps the input's height.
        zoom: Above 1, the window may be that much smaller than the largest that fits the picture.
        fill: What shows where the window is larger than the picture: "blur" (the default) or a colour.
    """
    check = Check("Reframe")
    check.clip(clip)
    shape = shape_of(clip, presets.arguments(check, preset, "reframe", aspect=aspect, size=size, zoom=zoom, fill=fill))
    detect, task = detector(check, clip, preset), world_task(check, clip, preset)

    def build(source: vs.VideoNode) -> vs.VideoNode:
        rate = rate_of(clip) * source.num_frames / clip.num_frames
        found = with_players(with_objects(kept_for_people(source, rate), detect), task)
        # The pictures are drawn a chunk or two after they were looked at. Only their props are kept so long.
        tiny = props_only(found.std.RemoveFrameProps("_Alpha"), 3 * chunk_length(rate))
        windows = windows_of(pulling(found, tiny, 0), shape.width / shape.height, shape.zoom, rate)
        return reframed(source.std.CopyFrameProps(tiny), windows, shape)

    result = in_single_precision(clip, lambda single: by_field(single, build, draws=True))
    result = when_ready(result, "detect", "world")
    if clip in HISTORIES:
        HISTORIES[result] = HISTORIES[clip]
    return result


def shape_of(clip: vs.VideoNode, given: dict[str, Any]) -> Shape:
    """From Reframe's arguments."""
    check, behind = Check("Reframe"), given.get("fill", "blur")
    color = None if isinstance(behind, str) and behind.strip().lower() == "blur" else check.color("fill", behind)
    return Shape(*_size(check, clip, given), check.number("zoom", given.get("zoom", 1), 1, _MOST_ZOOM), color)


def _size(check: Check, clip: vs.VideoNode, given: dict[str, Any]) -> tuple[int, int]:
    across = 1 << clip.format.subsampling_w
    down = 1 << clip.format.subsampling_h
    aspect = _aspect(check, given.get("aspect", "9:16"))
    size = given.get("size")
    if size is None:
        # Encoders want an even width, whatever the clip's own format.
        step = max(across, 2)
        width, height = max(round(clip.height * aspect / step), 1) * step, clip.height
    else:
        if not isinstance(size, list | tuple) or len(size) != 2:
            check.fail("size is (width, height)", size=size)
        width, height = (check.whole("a side of size", side, _SMALLEST, MAX_SIDE) for side in size)
        if width % across or height % down:
            check.fail(f"for {clip.format.name} the sides of size are multiples of {across} and {down}", size=size)
        if "aspect" in given and abs(width / height / aspect - 1) > 0.02:
            check.fail("size has another shape than aspect; give one of them", size=size, aspect=given["aspect"])
        _aspect(check, width / height)
    if width > MAX_SIDE or width * height > MAX_PIXELS:
        check.fail("the largest picture is 8K (8192x4320); give a smaller size", size=(width, height))
    return width, height


def _aspect(check: Check, aspect: Any) -> float:
    with suppress(ValueError, ZeroDivisionError, OverflowError):
        width, height = [*map(float, re.split("[:/x]", str(aspect), maxsplit=1)), 1.0][:2]
        if 1 / _NARROWEST <= width / height <= _NARROWEST:
            return width / height
    check.fail(f'aspect is a shape such as "9:16", from 1:{_NARROWEST:g} to {_NARROWEST:g}:1', aspect=aspect)
