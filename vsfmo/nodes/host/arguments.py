"""Checking arguments while the graph is built. Every error names the filter, the value and the way out."""

from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, NoReturn

import vapoursynth as vs
from PIL import ImageColor

from ...engine.pixels.color import Color

MAX_SIDE, MAX_PIXELS = 8192, 8192 * 4320  # 8K, in either orientation
_LARGEST = 1e30  # part of a rate
_NTSC_RATES = {"23.976": 24, "23.98": 24, "29.97": 30, "47.952": 48, "59.94": 60, "119.88": 120, "239.76": 240}


@dataclass(frozen=True)
class Check:
    """The checks of the filter `name`."""

    name: str

    def fail(self, advice: str, **got: Any) -> NoReturn:
        values = ", ".join(f"{key}={value!r}" for key, value in got.items())
        raise vs.Error(f"{self.name}: {advice}" + (f" (got {values})" if values else ""))

    def clip(self, clip: Any, key: str = "clip") -> vs.VideoNode:
        if not isinstance(clip, vs.VideoNode):
            self.fail(f"{key} has to be a video clip; open files with core.bs.VideoSource", **{key: clip})
        if clip.gpu_resident:
            self.fail(f"{key} is in the GPU's memory, and vsfmo works on the CPU; call std.GPUDownload on it first")
        if clip.format.color_family == vs.UNDEFINED:
            self.fail(f"{key} has a variable format; make it constant with resize.Bicubic(format=...)")
        if not clip.width:
            self.fail(f"{key} has a variable size; make it constant with resize.Bicubic(width=..., height=...)")
        if clip.format.sample_type == vs.INTEGER and clip.format.bits_per_sample > 16:
            self.fail("samples have 8 to 16 bits or are float; convert the clip first", format=clip.format.name)
        if max(clip.width, clip.height) > MAX_SIDE or clip.width * clip.height > MAX_PIXELS:
            self.fail("the largest picture is 8K (8192x4320); scale the clip down", size=f"{clip.width}x{clip.height}")
        return clip

    def number(self, key: str, value: Any, low: float, high: float, *, above: bool = False) -> float:
        """`above` leaves `low` itself out."""
        if (
            isinstance(value, bool)
            or not isinstance(value, Real)
            or not low <= float(value) <= high
            or (above and value == low)
        ):
            bounds = f"above {low:g} and at most {high:g}" if above else f"from {low:g} to {high:g}"
            self.fail(f"{key} is a number {bounds}", **{key: value})
        return float(value)

    def diameter(self, value: Any) -> float:
        return self.number("diameter (in metres)", value, 0, 2, above=True)

    def whole(self, key: str, value: Any, low: int, high: int) -> int:
        if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
            self.fail(f"{key} is a whole number from {low} to {high}", **{key: value})
        return int(value)

    def switch(self, key: str, value: Any) -> bool:
        if not isinstance(value, int) or value not in (0, 1):
            self.fail(f"{key} is True or False", **{key: value})
        return bool(value)

    def choice(self, key: str, value: Any, options: Collection[str]) -> str:
        if not isinstance(value, str) or value.strip().lower() not in options:
            self.fail(f"{key} is one of {', '.join(options)}", **{key: value})
        return value.strip().lower()

    def color(self, key: str, value: Any) -> Color:
        """A name, hex, or three numbers: whole ones from 0 to 255, or floats from 0 to 1."""
        try:
            parts = value
            if isinstance(value, str):
                text = value.strip()
                numeric = "," in text and "(" not in text
                parts = [float(p) if "." in p else int(p) for p in text.split(",")] if numeric else _named_color(text)
            whole = all(isinstance(part, Integral) for part in parts) or max(parts) > 1
            red, green, blue = (float(part) / (255 if whole else 1) for part in parts)
            if all(0 <= part <= 1 for part in (red, green, blue)):
                return red, green, blue
        except (TypeError, ValueError):
            pass
        self.fail(
            f'{key} is a name such as "orange", hex such as "#ff8000", or RGB such as (255, 128, 0)', **{key: value}
        )

    def rate(self, key: str, value: Any) -> Fraction:
        """A frame rate or a ratio of two. 59.94 and its kin mean the exact NTSC rates."""
        try:
            if str(value) in _NTSC_RATES:
                return Fraction(_NTSC_RATES[str(value)] * 1000, 1001)
            # A Fraction would spell out all the digits of 1e999999999.
            if all(1 / _LARGEST < float(part) < _LARGEST for part in str(value).split("/")):
                return Fraction(str(value)).limit_denominator(100_000) or Fraction(1, 100_000)
        except (ValueError, ZeroDivisionError):
            pass
        self.fail(f'{key} is a positive number, a Fraction or a string such as "60000/1001"', **{key: value})


def _named_color(text: str) -> tuple[int, ...]:
    bare_hex = len(text) == 6 and all(digit in "0123456789abcdefABCDEF" for digit in text)
    return ImageColor.getrgb("#" + text if bare_hex else text.replace(" ", ""))
