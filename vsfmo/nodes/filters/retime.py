"""vsfmo.Retime."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import vapoursynth as vs

from ...engine.slow_motion.speed_curve import SpeedCurve
from ..host import presets
from ..host.arguments import Check
from .retiming import along_curve
from .superres import MAX_FACTOR, rate_ratio

SLOWEST, FASTEST = Fraction(1, MAX_FACTOR), 16
_LONGEST_HOURS = 24
_USUAL_RATE = 30  # for a clip that has none


def Retime(
    clip: vs.VideoNode,
    *,
    preset: presets.Preset = None,
    speed: float | Fraction | Mapping[float, float | Fraction] = 1.0,
    freezes: Mapping[float, float] | None = None,
    fps: Fraction | int | str | None = None,
    shutter: float | None = None,
    background: str | Callable[..., vs.VideoNode] | None = None,
    appearance: str | None = None,
) -> vs.VideoNode:
    """Play the clip along a speed curve, with each fast object drawn where it was at each instant.

    At speed 1 the source's own frames pass through untouched.

    Args:
        preset: A preset's name, a TOML file, or a list of those. Its `slow` divides the speed.
        speed: From 1/64 to 16: a number, or `{source frame: speed}`, eased between the keys and constant outside them.
        freezes: `{source time in frames: seconds}`. The time may be fractional.
        fps: The output rate, by default the source's.
        shutter: The share of an output frame for which the ball is exposed, 0.5 by default.
        background: As for SuperRes.
        appearance: As for SuperRes.
    """
    check = Check("Retime")
    check.clip(clip)
    own = presets.arguments(check, preset, "superres", shutter=shutter, background=background, appearance=appearance)
    if "slow" in own and speed == 1:
        speed = 1 / rate_ratio(check, clip, own)
    rate: dict[str, Any] = {key: own[key] for key in ("factor", "fps") if key in own} if fps is None else {"fps": fps}
    ratio = rate_ratio(check, clip, rate or {"factor": 1})
    return along_curve(check, clip, preset, own, speed_curve(check, clip, speed, freezes, ratio), clip.fps * ratio)


def speed_curve(check: Check, clip: vs.VideoNode, speed: Any, freezes: Any, ratio: Fraction) -> SpeedCurve:
    """`ratio` is the output's rate over the source's."""
    keys = speed if isinstance(speed, Mapping) else {0: speed}
    if not keys:
        check.fail("speed is a number, or {source frame: speed} with at least one key", speed=speed)
    periods = {_time(check, clip, "speed", time): _speed(check, value) / ratio for time, value in keys.items()}
    if not isinstance(freezes, Mapping | None):
        check.fail("freezes is {source time in frames: seconds}", freezes=freezes)
    if not clip.fps and (freezes or len(set(periods.values())) > 1):
        check.fail(
            "a ramp or a freeze needs a constant frame rate; open the file with vsfmo.Source, or use std.AssumeFPS"
        )
    rate = float((clip.fps or _USUAL_RATE) * ratio)
    counts = {
        _time(check, clip, "freezes", time): round(rate * check.number("a freeze (in seconds)", seconds, 0, 3600))
        for time, seconds in (freezes or {}).items()
    }
    curve = SpeedCurve(clip.num_frames, periods, {time: count for time, count in counts.items() if count}, 1 / ratio)
    if (hours := curve.length / rate / 3600) > _LONGEST_HOURS:
        problem = f"the output would last {hours:.0f} hours, and the limit is {_LONGEST_HOURS}"
        check.fail(f"{problem}; trim the clip first, or raise the speed")
    return curve


def _time(check: Check, clip: vs.VideoNode, name: str, time: Any) -> float:
    return check.number(f"a key of {name} is a source frame of this clip, so it", time, 0, clip.num_frames - 1)


def _speed(check: Check, value: Any) -> Fraction:
    """0.1 means a tenth, and 1 / 3 a third."""
    number = check.number("a speed (use freezes to stand still)", value, float(SLOWEST), FASTEST)
    return Fraction(number).limit_denominator(100_000)
