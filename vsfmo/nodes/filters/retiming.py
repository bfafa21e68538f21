"""What Retime and SuperRes share: all but their speed curves."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import vapoursynth as vs

from ...engine.objects.fast_object import Model
from ...engine.objects.words import METHODS
from ...engine.slow_motion.speed_curve import SpeedCurve
from ..analysis.surroundings import shared_analyses
from ..host import presets
from ..host.arguments import Check
from ..host.fields import choose, decoded_once, field_clip, is_interlaced
from ..host.planes import in_single_precision
from ..host.windows import kept, with_lasting_props
from ..kernels.catalogue import background_steps
from ..kernels.readiness import when_ready
from ..play.courts import Task
from ..play.shortcuts import BARE_PROPS, HISTORIES
from ..rendering import backgrounds, history
from ..rendering.new_frames import Timing
from ..rendering.retime import Backgrounds, Sources, blank_output, retimed
from ..weights import networks
from ..weights.wheels import UnavailableError
from .appearance import MODELS, estimated, with_appearance
from .detect import detector, with_objects
from .remove import removed
from .trajectory import bare_flights

_READ_AHEAD = 80  # source frames: as far as Highlight's readouts look into the history at 60 a second, and a block more


def along_curve(
    check: Check, clip: vs.VideoNode, preset: presets.Preset, given: dict[str, Any], curve: SpeedCurve, fps: Fraction
) -> vs.VideoNode:
    """`given` has `shutter`, `background` and `appearance`, unchecked."""
    timing = Timing(curve, fps, max(check.number("shutter", given.get("shutter", 0.5), 0, 1), 1e-3))
    method = _method(check, given.get("background", "motion"))
    model = MODELS.get(check.choice("appearance", given.get("appearance", "auto"), ("auto", *MODELS)))
    detect = detector(check, clip, preset)
    histories: list[Callable[[Task | None], vs.VideoNode]] = []

    def build(source: vs.VideoNode, timing: Timing, bare: vs.VideoNode | None) -> vs.VideoNode:
        plain, tiny = with_lasting_props(with_objects(source, detect))
        blocks = None
        if not timing.keeps_duration:
            plain = kept(plain, _READ_AHEAD)
            histories.append(_history(plain, tiny if bare is None else bare, timing.curve))
            blocks = histories[-1](None)
        found = with_appearance(plain, Model.SPIN) if model is None else estimated(plain, model)
        found = kept(found, 28 + backgrounds.BATCH + 2 * math.floor(timing.curve.longest))
        analyses = shared_analyses(found)
        clean = kept(removed(found, analyses, redrawn=True), 14 + backgrounds.BATCH)
        if callable(method):
            behind = Backgrounds(clean, backgrounds.custom(check, clean, method, _ratio(timing.curve)), None)
        else:
            interpolator = partial(backgrounds.interpolator, method=method, read=analyses)
            behind = Backgrounds(clean, interpolator(clean), interpolator)
        return retimed(Sources(plain, tiny, found, analyses), behind, timing, blocks)

    def progressive(source: vs.VideoNode, bare: vs.VideoNode | None) -> vs.VideoNode:
        source, tiny = decoded_once(source)
        sources = blank_output(tiny, timing).std.FrameEval(lambda n: tiny[curve.at(n).frame])
        by_field = timing._replace(curve=curve.by_field(), fields=2)
        return choose(
            sources, build(source, timing, bare), is_interlaced, lambda: build(field_clip(source), by_field, None)
        )

    result = in_single_precision(clip, partial(progressive, bare=BARE_PROPS.get(clip)))
    result = when_ready(result, "detect", "retime", *background_steps(method, clip))
    if histories:
        HISTORIES[result] = histories[0]
    return result


def _method(check: Check, method: Any) -> Any:
    method = method if callable(method) else check.choice("background", method, METHODS)
    if method == "rife":
        try:
            networks.rife()
        except UnavailableError as error:
            check.fail(str(error), background=method)
    return method


def _ratio(curve: SpeedCurve) -> Fraction:
    """The frames that a user's background has for each source frame. In a ramp the nearest one is taken."""
    return 1 / curve.shortest if curve.is_steady else Fraction(math.ceil(1 / curve.shortest))


def _history(clip: vs.VideoNode, bare: vs.VideoNode, curve: SpeedCurve) -> Callable[[Task | None], vs.VideoNode]:
    length = history.block_length(curve)
    own = history.blocks_of(clip, bare, length)
    return lambda task: own if task is None else history.blocks_of(clip, bare_flights(clip, bare, task), length)
