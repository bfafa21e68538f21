"""SMPTE timecode arithmetic."""

import re
from fractions import Fraction

_PATTERN = re.compile(r"(\d\d):(\d\d):(\d\d)([:;.])(\d{2,3})")


def _dropped(rate: Fraction, separator: str) -> int:
    """Frame numbers skipped in nine minutes of ten."""
    return round(rate) // 15 if separator != ":" and round(rate) % 30 == 0 else 0


def advance(timecode: str, source_rate: Fraction | int, rate: Fraction, frames: int) -> str | None:
    """The timecode of output frame `frames` at `rate`, for a source that starts at `timecode`.

    `source_rate` is the one that this counts in, unless its frame number shows that it cannot be.
    """
    match = _PATTERN.fullmatch(timecode)
    if match is None or round(rate) < 1 or round(source_rate) < 1:
        return None
    hours, minutes, seconds, number = (int(match[group]) for group in (1, 2, 3, 5))
    base = round(rate)
    drop = _dropped(rate, match[4])
    minutes = 60 * hours + minutes
    counted = round(source_rate) * (number // round(source_rate) + 1)
    count = (60 * minutes + seconds) * base + number * base // counted - drop * (minutes - minutes // 10) + frames
    tens, rest = divmod(count, 600 * base - 9 * drop)
    count += 9 * drop * tens + drop * (max(rest - drop, 0) // (60 * base - drop))
    seconds, number = divmod(count, base)
    return f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{';' if drop else ':'}{number:02}"
