"""vsfmo.SuperRes."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import vapoursynth as vs

from ...engine.slow_motion.speed_curve import SpeedCurve
from ..host import presets
from ..host.arguments import Check
from .retiming import along_curve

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

    The duration is kept. For slow motion, use Retime, or follow with `.std.AssumeFPS(clip)`.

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
    return along_curve(
        check, clip, preset, given, SpeedCurve(clip.num_frames, {0: 1 / ratio}, {}, None), clip.fps * ratio
    )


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
        if ratio < min(1, clip.fps / MAX_FACTOR):
            check.fail(f"fps is 1 or more, or at least 1/{MAX_FACTOR} of the source's rate", fps=value)
        ratio /= clip.fps
    elif ratio < 1:
        check.fail(f"{key} is from 1 to {MAX_FACTOR}; give fps for a lower rate", **asked)
    if ratio > MAX_FACTOR:
        check.fail(f"the output is at most {MAX_FACTOR} times the source's rate; ask for less", **asked)
    return ratio


def as_factor(given: dict[str, Any]) -> dict[str, Any]:
    """Arguments for SuperRes itself, to which a slow motion is a factor like any other."""
    return {"factor" if key == "slow" else key: value for key, value in given.items()}
