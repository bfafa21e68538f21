"""vsfmo.Detect."""

import os
from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import vapoursynth as vs

from ...engine.maths.weights import Weights
from ...engine.objects.settings import MOST_OBJECTS, Settings
from ...engine.scene import repeats
from ...engine.tracking.judging import verdict
from ...engine.tracking.linking import links
from ...engine.tracking.smoothing import smooth
from ...engine.tracking.sorting.tracks import frames_ahead
from ..analysis import search, sorting
from ..analysis.camera import with_camera
from ..analysis.continuity import continuous
from ..analysis.masks import Mask, Rectangle
from ..analysis.slowed import thinned, with_slowed
from ..analysis.thumbnails import thumbnails
from ..analysis.tracking import linked, rescored, smoothed, streaks
from ..host import presets, props
from ..host.arguments import Check
from ..host.fields import Build, by_field, choose, decoded_once
from ..host.geometry import rate_of
from ..host.planes import in_single_precision
from ..host.windows import PROPS_FRAMES, holding, kept, pulling
from ..kernels.readiness import when_ready

_RADIUS_SPREAD = 1.5  # a single radius admits balls from this many times smaller to this many times larger
_LARGEST_RADIUS = 2000
# Frames by which each stage runs ahead of what the next one needs. Without a lead the stages of a frame form one
# chain, the chains of consecutive frames wait on each other, and a core idles.
_LEAD = 2


def Detect(
    clip: vs.VideoNode,
    *,
    preset: presets.Preset = None,
    sensitivity: float | None = None,
    radius: float | str | Sequence[float | str] | None = None,
    color: str | Sequence[float] | None = None,
    exposure: float | None = None,
    max_objects: int | None = None,
    mask: vs.VideoNode | Sequence[int] | None = None,
    stabilize: bool | None = None,
    in_play: bool | None = None,
    weights: str | os.PathLike[str] | None = None,
) -> vs.VideoNode:
    """Find fast moving objects and write them into each frame's props. No pixel changes.

    Args:
        preset: A preset's name, a TOML file, or a list of those.
        sensitivity: From 0 to 1, 0.5 by default. Higher finds fainter balls, and more that are none.
        radius: The ball's radius or (smallest, largest), in pixels or as "0.5%" of the picture's shorter side.
        color: The ball's colour. Streaks that it cannot have made are passed over.
        exposure: The share of a frame for which the shutter is open. Measured by default.
        max_objects: The most objects in a frame, 16 by default. Those in play are kept first, and then the surest.
        mask: Where to look: (left, top, width, height), or a clip that is white there.
        stabilize: False takes the camera to be at rest.
        in_play: True reports only the balls in play, and no snow. By default each ball says whether it is in play.
        weights: A file from `vsfmo train`, in place of the bundled networks.
    """
    check = Check("Detect")
    check.clip(clip)
    build = detector(
        check,
        clip,
        preset,
        sensitivity=sensitivity,
        radius=radius,
        color=color,
        exposure=exposure,
        max_objects=max_objects,
        mask=mask,
        stabilize=stabilize,
        in_play=in_play,
        weights=weights,
    )
    return when_ready(in_single_precision(clip, lambda single: by_field(single, build)), "detect")


def detector(check: Check, clip: vs.VideoNode, preset: presets.Preset = None, **explicit: Any) -> Build:
    """Check Detect's arguments, and return what runs it on `clip` or on its fields."""
    run = stages(check, clip, preset, **explicit)
    return lambda source: run(source)[1]


def stages(
    check: Check, clip: vs.VideoNode, preset: presets.Preset, **explicit: Any
) -> Callable[[vs.VideoNode], tuple[vs.VideoNode, vs.VideoNode]]:
    """As `detector`, but what it returns gives the candidate stage as well as the result."""
    given = presets.arguments(check, preset, "detect", **explicit)
    settings = Settings(
        sensitivity=check.number("sensitivity", given.get("sensitivity", Settings.sensitivity), 0, 1),
        radius=_radius_range(check, given["radius"], min(clip.width, clip.height)) if "radius" in given else None,
        color=check.color("color", given["color"]) if "color" in given else None,
        exposure=check.number("exposure", given["exposure"], 0, 1, above=True) if "exposure" in given else None,
        max_objects=check.whole("max_objects", given.get("max_objects", Settings.max_objects), 1, MOST_OBJECTS),
        in_play=check.switch("in_play", given.get("in_play", Settings.in_play)),
        weights=_weights(check, given["weights"]) if "weights" in given else Weights.bundled(),
    )
    mask = _mask(check, given.get("mask"), clip)
    stabilize = check.switch("stabilize", given.get("stabilize", True))

    def analysed(source: vs.VideoNode, white: vs.VideoNode | Rectangle | None) -> tuple[vs.VideoNode, ...]:
        """The cameras, the candidates and the result."""
        area = Mask(white, clip.width, clip.height)
        drawn = thumbnails(source, 2 * (search.REACH + _LEAD) + 1, stabilize=stabilize)
        found = search.candidates(drawn, settings, area)
        ahead = 0
        for stage, reach in ((drawn.cameras, search.REACH), (source, repeats.REACH)):
            ahead += reach + _LEAD
            found = pulling(found, stage, ahead)
        found = kept(found, PROPS_FRAMES)
        fitted = streaks(source, linked(found, settings), settings, area)
        rate = rate_of(source)
        lag = 2 * smooth.FRAMES + verdict.reach(float(source.fps)) + links.FRAMES + _LEAD
        objects = kept(pulling(smoothed(source, rescored(fitted, settings), settings, rate), found, lag), PROPS_FRAMES)
        later = frames_ahead(rate) + _LEAD
        result = holding(sorting.sorted_out(source, objects, settings, rate), source, later + lag + ahead)
        return drawn.cameras, found, pulling(result, objects, later)

    def run(source: vs.VideoNode) -> tuple[vs.VideoNode, vs.VideoNode]:
        source = continuous(source, anew=True)
        fields = isinstance(mask, vs.VideoNode) and source.num_frames > clip.num_frames
        white = vs.core.std.Interleave([mask, mask]) if fields else mask

        def every(stride: int) -> vs.VideoNode:
            few = decoded_once(thinned(source, stride).std.RemoveFrameProps([f"{props.PREFIX}*"]))[0]
            return analysed(few, thinned(white, stride) if isinstance(white, vs.VideoNode) else white)[-1]

        cameras, found, result = analysed(source, white)
        return found, with_slowed(result, cameras, every)

    return run


def with_objects(clip: vs.VideoNode, detect: Build) -> vs.VideoNode:
    """The clip with object and camera props: its own on frames that have them, else those that `detect` finds."""
    return choose(clip, with_camera(clip), lambda frame: props.COUNT not in frame.props, lambda: detect(clip))


def _weights(check: Check, path: Any) -> Weights:
    if not isinstance(path, str | os.PathLike):
        check.fail("weights is the name of a file from `vsfmo train`", weights=path)
    try:
        return Weights.read(path)
    except ValueError as error:
        check.fail(f"the weights cannot be used, since {error}; give a file from `vsfmo train`", weights=str(path))


def _radius_range(check: Check, radius: Any, side: int) -> tuple[float, float]:
    def pixels(value: Any) -> float:
        if isinstance(value, str):
            try:
                value = float(value[:-1]) * side / 100 if value.endswith("%") else float(value)
            except ValueError:
                check.fail('radius is in pixels, or a share of the shorter side such as "0.5%"', radius=radius)
        return check.number("radius", value, 0, _LARGEST_RADIUS, above=True)

    if not isinstance(radius, list | tuple):
        return pixels(radius) / _RADIUS_SPREAD, pixels(radius) * _RADIUS_SPREAD
    if len(radius) != 2 or pixels(radius[0]) > pixels(radius[1]):
        check.fail("radius is one size or (smallest, largest)", radius=radius)
    return pixels(radius[0]), pixels(radius[1])


def _mask(check: Check, mask: Any, clip: vs.VideoNode) -> vs.VideoNode | Rectangle | None:
    if mask is None:
        return None
    if isinstance(mask, vs.VideoNode):
        check.clip(mask, "mask")
        if abs(mask.width * clip.height / (mask.height * clip.width) - 1) > 0.02:
            check.fail(
                f"mask needs the shape of the {clip.width}x{clip.height} clip; resize it",
                mask=f"{mask.width}x{mask.height}",
            )
        return mask
    if (
        isinstance(mask, list | tuple)
        and len(mask) == 4
        and all(isinstance(v, Real) and abs(float(v)) < 1e6 for v in mask)
    ):
        left, top, width, height = map(round, mask)
        if min(left + width, clip.width) > max(left, 0) and min(top + height, clip.height) > max(top, 0):
            return left, top, width, height
    check.fail(
        f"mask is a clip, or (left, top, width, height) within the {clip.width}x{clip.height} picture", mask=mask
    )
