"""vsfmo.SuperRes."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import vapoursynth as vs

from ...engine.objects.fast_object import Model
from ...engine.slow_motion.trust import only_trusted
from ..analysis.surroundings import shared_analyses
from ..host import presets, rife_weights
from ..host.arguments import Check
from ..host.fields import choose, decoded_once, field_clip, is_interlaced
from ..host.planes import in_single_precision
from ..host.windows import kept, with_lasting_props
from ..kernels.catalogue import background_steps
from ..kernels.readiness import when_ready
from ..rendering import backgrounds
from ..rendering.retime import Backgrounds, output_length, retimed
from .appearance import MODELS, estimated, with_appearance
from .detect import detector, with_objects
from .remove import removed

MAX_FACTOR = 64


def SuperRes(
    clip: vs.VideoNode,
    *,
    preset: presets.Preset = None,
    factor: int | Fraction | float | None = None,
    fps: Fraction | int | str | None = None,
    shutter: float | None = None,
    background: str | Callable[..., vs.VideoNode] | None = None,
    appearance: str | None = None,
) -> vs.VideoNode:
    """Raise the frame rate, with each fast object erased and drawn again, sharp, where it was at that instant.

    The duration is kept. For slow motion, follow with `.std.AssumeFPS(clip)`.

    Args:
        preset: A preset's name, a TOML file, or a list of those.
        factor: Output frames for each source frame, up to 64. 2 by default.
        fps: The output rate, in place of `factor`.
        shutter: The share of an output frame for which the ball is exposed, 0.5 by default.
        background: "motion" (default), "rife", "flow", "blend", "hold", or a function `(clip, fps)` that returns the
            clip at that rate.
        appearance: "flat", "texture" or "spin". By default the props' own, else the one that the pixels support.
    """
    check = Check("SuperRes")
    check.clip(clip)
    given = presets.arguments(
        check, preset, "superres", factor=factor, fps=fps, shutter=shutter, background=background, appearance=appearance
    )
    ratio = rate_ratio(check, clip, given)
    exposure = check.number("shutter", given.get("shutter", 0.5), 0, 1)
    method = given.get("background", "motion")
    method = method if callable(method) else check.choice("background", method, backgrounds.METHODS)
    if method == "rife":
        try:
            rife_weights.load()
        except rife_weights.UnavailableError as error:
            check.fail(str(error), background=method)
    model = MODELS.get(check.choice("appearance", given.get("appearance", "auto"), ("auto", *MODELS)))
    detect = detector(check, clip, preset)

    def build(source: vs.VideoNode, ratio: Fraction) -> vs.VideoNode:
        plain, tiny = with_lasting_props(with_objects(source, detect))
        found = kept(
            with_appearance(plain, Model.SPIN) if model is None else estimated(plain, model), 28 + backgrounds.BATCH
        )
        analyses = shared_analyses(found)
        clean = kept(removed(found, analyses, only_trusted), 14 + backgrounds.BATCH)
        if callable(method):
            behind = Backgrounds(clean, backgrounds.custom(check, clean, method, ratio), None)
        else:
            interpolator = partial(backgrounds.interpolator, method=method, read=analyses)
            behind = Backgrounds(clean, interpolator(clean), interpolator)
        return retimed(found, analyses, tiny, behind, ratio, float(max(exposure, 1e-3)))

    def progressive(source: vs.VideoNode) -> vs.VideoNode:
        source, tiny = decoded_once(source)
        blank = tiny.std.BlankClip(length=output_length(source, ratio), keep=True)
        sources = blank.std.FrameEval(lambda n: tiny[n * ratio.denominator // ratio.numerator])
        return choose(sources, build(source, ratio), is_interlaced, lambda: build(field_clip(source), ratio / 2))

    return when_ready(in_single_precision(clip, progressive), "detect", "retime", *background_steps(method, clip))


def rate_ratio(check: Check, clip: vs.VideoNode, given: dict[str, Any]) -> Fraction:
    """Output frames for each source frame."""
    asked = {key: given[key] for key in presets.RATE_KEYS if key in given} or {"factor": 2}
    if len(asked) > 1:
        check.fail(f"give {' or '.join(asked)}, not both", **asked)
    ((key, value),) = asked.items()
    ratio = check.rate(key, value)
    if key == "fps":
        if not clip.fps:
            check.fail("the clip has no constant frame rate; give factor, or set a rate with std.AssumeFPS", fps=value)
        ratio /= clip.fps
    elif ratio < 1:
        check.fail(f"{key} is from 1 to {MAX_FACTOR}; give fps for a lower rate", **asked)
    if ratio > MAX_FACTOR:
        check.fail(f"the output is at most {MAX_FACTOR} times the source's rate; ask for less", **asked)
    return ratio


def as_factor(given: dict[str, Any]) -> dict[str, Any]:
    """Arguments for SuperRes itself, to which a slow motion is a factor like any other."""
    return {"factor" if key == "slow" else key: value for key, value in given.items()}
