"""SMPTE timecode arithmetic, at any rate.

OpenTimelineIO counts the dropped frame numbers. It knows only the usual rates up to 60, so it cannot do the rest.
"""

import re
from fractions import Fraction

MIDNIGHT = "00:00:00:00"
_PATTERN = re.compile(r"(\d\d)[:;](\d\d)[:;](\d\d)([:;.])(\d{2,3})", re.ASCII)  # Premiere's have only semicolons
_ELAPSED = re.compile(r"(?:(?:(\d{1,3}):)?(\d{1,4}):(?=[0-5]\d(?!\d)))?(\d{1,6}(?:\.\d{1,9})?)", re.ASCII)
_NTSC = 30_000 / 1001


def _drops(timecode: str, base: int) -> bool:
    return any(mark in timecode for mark in ";.") and base % 30 == 0


def _count(timecode: str, counted_at: Fraction | int, base: int, drops: bool) -> int:
    """Frames since midnight, of which a second has `base`."""
    match = _PATTERN.fullmatch(timecode)
    assert match is not None
    hours, minutes, seconds, number = (int(match[group]) for group in (1, 2, 3, 5))
    number = number * base // (round(counted_at) * (number // round(counted_at) + 1))
    if not drops:
        return (3600 * hours + 60 * minutes + seconds) * base + number
    from opentimelineio import opentime  # Its import takes a time that no other file should cost.

    return int(opentime.from_timecode(f"{hours:02}:{minutes:02}:{seconds:02};00", _NTSC).value) * base // 30 + number


def label(count: int, base: int, drops: bool) -> str:
    """Of so many frames after midnight."""
    if not drops:
        seconds, number = divmod(count, base)
        return f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}:{number:02}"
    from opentimelineio import opentime

    thirtieths, rest = divmod(count % day(base, drops), base // 30)
    time, _, own = opentime.to_timecode(opentime.RationalTime(thirtieths, _NTSC), _NTSC, True).partition(";")
    return f"{time};{int(own) * base // 30 + rest:02}"


def day(base: int, drops: bool) -> int:
    """In frames."""
    return _count("24:00:00:00", base, base, drops)


def advance(timecode: str, source_rate: Fraction | int, rate: Fraction, frames: int) -> str | None:
    """The timecode of output frame `frames` at `rate`, for a source that starts at `timecode`.

    `source_rate` is the one that this counts in, unless its frame number shows that it cannot be.
    """
    base = round(rate)
    if not _PATTERN.fullmatch(timecode) or base < 1 or round(source_rate) < 1:
        return None
    drops = _drops(timecode, base)
    return label(_count(timecode, source_rate, base, drops) + frames, base, drops)


def frame_at(text: str, start: str | None, counted_at: Fraction | int, rate: Fraction) -> int | None:
    """The frame that a number, a timecode, or a time such as 12:03.5 or 1.5 names. None if it is none of those.

    `start` is the source's own timecode, which says whether frame numbers are dropped. Without one, `text` does.
    """
    text, base = text.strip(), round(rate)
    if text.isascii() and text.isdigit() and len(text) < 12:
        return int(text)
    if (match := _PATTERN.fullmatch(text.zfill(11))) and match[4] != "." and base >= 1:
        first = start if _PATTERN.fullmatch(start or "") else None
        drops = _drops(first or text, base)
        if max(int(match[2]), int(match[3])) > 59 or int(match[5]) >= base:
            return None
        since = _count(match[0], counted_at, base, drops) - (_count(first, counted_at, base, drops) if first else 0)
        return since % day(base, drops)
    if match := _ELAPSED.fullmatch(text):
        return round((3600 * int(match[1] or 0) + 60 * int(match[2] or 0) + Fraction(match[3])) * rate)
    return None
