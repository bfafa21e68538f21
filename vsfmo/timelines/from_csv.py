"""Reading a cut list as spreadsheets save it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from ..engine.play.finding import Rally
from ..match.tracks.sheets import Row, Sheet, csv_sheet
from ..media.encoding.timecode import frame_at
from ..media.system.errors import DeliveryError
from .edit import Listed, Media
from .finding import foreign, media_named

KIND = "cut list"
_ENDS, _TIMECODES = ("start", "end"), ("start_timecode", "end_timecode")
_NUMBERS = {*_ENDS, *_TIMECODES, "hits", "top_speed", "score", "file_start"}
# A spreadsheet saves a ticked box in its own language.
_YES = {"yes", "y", "x", "*", "★", "true", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"}
_NO = {"no", "n", "false", "falsch", "faux", "falso", "onwaar"}


class _Clock(NamedTuple):
    """How the ends in one row count."""

    rate: Fraction
    timecode: str | None  # of its file's first frame
    origin: int  # the match's frame at which times and timecodes start
    shift: int  # from its frames to the match's
    in_seconds: bool  # whether whole numbers are


def from_csv(path: Path, media: Sequence[Media]) -> Iterator[Listed]:
    sheet = csv_sheet(path, KIND, (_ENDS, _TIMECODES), _NUMBERS, _NUMBERS)
    rows = list(sheet.rows())
    # In a list that is not vsfmo's own, 1.5 says that the 4 beside it is seconds too.
    plain = [(row, end) for row in rows if "found" not in row.cells for end in _ENDS if _is_number(row, end)]
    in_seconds = any(_number(sheet, row, end) % 1 for row, end in plain)
    rate = media[0].rate
    for row in rows:
        where = f"line {row.line}"
        own = media[0] if len(media) == 1 else None
        if (name := row.cells.get("file")) and not (own := media_named(name, media, f"{path}, {where}")):
            raise foreign(name, f"{path}, {where}")
        origin, timed = own.place.start if own else 0, own or media[0]
        shift = origin - int(sheet.number(row, "file_start", whole=True) or 0)
        clock = _Clock(rate, timed.timecode and timed.timecode_at(rate), origin, shift, in_seconds)
        found = re.fullmatch(r"(\d{1,9}) to (\d{1,9})", row.cells.get("found", ""))
        start, end = (_end(sheet, row, end, found and int(found[k]) + shift, clock) for k, end in enumerate(_ENDS, 1))
        hits, score = int(sheet.number(row, "hits", whole=True) or 0), sheet.number(row, "score") or 0
        rally = Rally(start, end, hits, sheet.number(row, "top_speed"), score, starred=_is_starred(sheet, row))
        yield Listed(where, own, rally)


def _is_starred(sheet: Sheet, row: Row) -> bool:
    word = row.cells.get("replay", "no").lower()
    if word in _YES | _NO:
        return word in _YES
    with suppress(DeliveryError):
        return bool(sheet.number(row, "replay"))
    sheet.fail(row, f"replay is {row.cells['replay']!r}; write 1 for a replay, and 0 or nothing for none")


def _end(sheet: Sheet, row: Row, name: str, found: int | None, clock: _Clock) -> int:
    """Where a frame and its timecode disagree, the one that was corrected counts."""
    frames = {_frame(sheet, row, column, clock) for column in (name, f"{name}_timecode") if column in row.cells}
    frames = frames - {found} or frames
    if not frames:
        sheet.fail(row, f"{name} is empty; give a frame or a timecode, or delete the row")
    if len(frames) > 1:
        sheet.fail(row, f"{name} and {name}_timecode name different frames; empty the one that is wrong")
    return frames.pop()


def _is_number(row: Row, column: str) -> bool:
    return column in row.cells and not re.search("[:;]", row.cells[column])


def _number(sheet: Sheet, row: Row, column: str) -> float:
    """If it can be a whole one, 1,234 is."""
    with suppress(DeliveryError):
        return sheet.number(row, column, whole=True) or 0
    return sheet.number(row, column) or 0


def _frame(sheet: Sheet, row: Row, column: str, clock: _Clock) -> int:
    text = row.cells[column]
    if _is_number(row, column):
        value = _number(sheet, row, column)
        return clock.origin + round(value * clock.rate) if clock.in_seconds or value % 1 else clock.shift + int(value)
    frame = frame_at(text.replace(",", "."), clock.timecode, clock.rate, clock.rate)
    if frame is None:
        sheet.fail(
            row, f"{column} is {text!r}; it is a frame, a timecode such as 01:02:03:04, or a time such as 2:03.5"
        )
    return clock.origin + frame
