"""SMPTE timecode arithmetic."""

import re
from fractions import Fraction

_PATTERN = re.compile(r"(\d\d):(\d\d):(\d\d)([:;.])(\d{2,3})")
_ELAPSED = re.compile(r"(?:(\d{1,3}):)?(\d{1,4}):([0-5]\d(?:\.\d{1,9})?)", re.ASCII)


def _dropped(rate: Fraction, separator: str) -> int:
    """Frame numbers skipped in nine minutes of ten."""
    return round(rate) // 15 if separator != ":" and round(rate) % 30 == 0 else 0


def _count(timecode: str, counted_at: Fraction | int, rate: Fraction, drop: int) -> int:
    """Frames at `rate` since midnight."""
    match = _PATTERN.fullmatch(timecode)
    assert match is not None
    hours, minutes, seconds, number = (int(match[group]) for group in (1, 2, 3, 5))
    minutes += 60 * hours
    counted = round(counted_at) * (number // round(counted_at) + 1)
    return (60 * minutes + seconds) * round(rate) + number * round(rate) // counted - drop * (minutes - minutes // 10)


def advance(timecode: str, source_rate: Fraction | int, rate: Fraction, frames: int) -> str | None:
    """The timecode of output frame `frames` at `rate`, for a source that starts at `timecode`.

    `source_rate` is the one that this counts in, unless its frame number shows that it cannot be.
    """
    match = _PATTERN.fullmatch(timecode)
    if match is None or round(rate) < 1 or round(source_rate) < 1:
        return None
    base = round(rate)
    drop = _dropped(rate, match[4])
    count = _count(timecode, source_rate, rate, drop) + frames
    tens, rest = divmod(count, 600 * base - 9 * drop)
    count += 9 * drop * tens + drop * (max(rest - drop, 0) // (60 * base - drop))
    seconds, number = divmod(count, base)
    return f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{';' if drop else ':'}{number:02}"


def frame_at(text: str, start: str | None, counted_at: Fraction | int, rate: Fraction) -> int | None:
    """The frame that a number, a timecode or a time such as 12:03.5 names. None if it is none of those.

    `start` is the source's own timecode, which also says whether frame numbers are dropped.
    """
    text = text.strip()
    if text.isascii() and text.isdigit() and len(text) < 12:
        return int(text)
    if (match := _PATTERN.fullmatch(text.zfill(11))) and match[4] != "." and round(rate) >= 1:
        first = _PATTERN.fullmatch(start or "")
        drop = _dropped(rate, (first or match)[4])
        if max(int(match[2]), int(match[3])) > 59 or int(match[5]) >= round(rate):
            return None
        day = _count("24:00:00:00", counted_at, rate, drop)
        return (
            _count(match[0], counted_at, rate, drop) - (_count(first[0], counted_at, rate, drop) if first else 0)
        ) % day
    if match := _ELAPSED.fullmatch(text):
        return round((3600 * int(match[1] or 0) + 60 * int(match[2]) + Fraction(match[3])) * rate)
    return None
