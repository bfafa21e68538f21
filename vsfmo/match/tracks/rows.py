"""From a track file to a table of checked numbers."""

import re
from collections.abc import Iterator, Sequence
from itertools import batched
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import numpy as np
import vapoursynth as vs

from ...engine.maths.arrays import Array, RecordTable
from ...engine.objects.columns import FLIGHTS, OBJECTS, Range
from ...engine.objects.fast_object import PATH_POINTS
from ...engine.tracking.manual.annotations import NEEDED_TO_DRAW
from ...engine.tracking.manual.landings import FEWEST_ROWS, LATEST, SOONEST
from ...media.system.errors import DeliveryError, notice
from ...nodes.host.arguments import Check
from ...nodes.host.geometry import rate_of
from ..tables import Table
from .cameras import KnownCameras
from .cells import COLUMNS, FILL, MARKS, MEASURED, ROW, TEXT_COLUMNS, TOGETHER, WORDS, is_given
from .documents import KIND, items, json_sheet
from .filled import LONGEST_FILL
from .fingerprint import check_video
from .sheets import Row, Sheet, csv_sheet, lines_of

NEEDED = "frame", "x", "y"
NO_TRACK, NO_FIELD = -1, -1
# What is kept in memory of each row.
_ENTRY = np.dtype(
    [*((name, np.int32) for name in ("frame", "track", "line")), ("field", np.int8)]
    + [(name, bool) for name in (*MARKS, "complete")]
)
_CHECK = Check("Load")
_CHUNK = 1024  # rows
_MOST_IN_A_FRAME = 500
_SMALLEST_PICTURE, _BEYOND = 0.06, 0.01  # of the clip's longer side: a proxy's, and how far out a ball still shows
_FLOWN = "world_x", "true_speed", "event"
_NUMBERS = {*COLUMNS, *MARKS} - {*TEXT_COLUMNS}
_WHOLE = {"frame", "field", "in_play", *MARKS}
_PLACES = {name: ROW.fields[name][1] // 8 for name in ROW.names if name != "speed"}  # type: ignore[index, union-attr]


class Rows(NamedTuple):
    """Those of a file that have a place, in the file's order."""

    sheet: Sheet
    size: tuple[int, int]  # of the picture that they are for
    table: Table  # of ROW
    scale: tuple[int, int]  # of its x and y
    entries: RecordTable  # of _ENTRY
    names: list[str]  # of the tracks
    flown: bool
    cameras: KnownCameras | None

    def take(self, places: slice | Array) -> RecordTable:
        rows = self.table[places]
        rows["x"] *= self.scale[0]
        rows["y"] *= self.scale[1]
        return rows


def read_sheet(path: Path) -> Sheet:
    start = next((text for line in lines_of(path, KIND, 100) if (text := line.strip())), "")
    if not start:
        raise DeliveryError(f"the track file {path} is empty; it needs a header with frame, x and y")
    return json_sheet(path) if start[0] in "{[" else csv_sheet(path, KIND, [NEEDED], _NUMBERS, COLUMNS)


def read_rows(paths: Sequence[Path], clip: vs.VideoNode) -> Rows:
    """Of an analysis and a corrected file, the rows are the latter's, and the cameras the former's."""
    sheets = [read_sheet(path) for path in paths]
    for sheet in sheets:
        check_video(sheet.path, sheet.head, clip)
    known = [_cameras(sheet) for sheet in sheets]
    analyses, others = ([sheet for sheet, own in zip(sheets, known) if bool(own) == has] for has in (True, False))
    if twins := next((own for own in (others, analyses) if len(own) > 1), None):
        raise DeliveryError(
            f"{twins[0].path} would be left unused beside {twins[1].path}; give one track file, or the JSON of an "
            "analysis and one corrected CSV"
        )
    sheet, cameras = (others or analyses)[0], next(filter(None, known), None)
    table, names = _numbers(sheet)
    size = _size(sheet, table, clip)
    # In an analysis that has looked for a court, an empty cell means unknown. So it does in any file with some flights.
    flown = bool(cameras and cameras.posed and not others)
    flown = flown or any(is_given(rows, cell).any() for rows in _chunks(table) for cell in _FLOWN)
    found = Rows(sheet, size, table, _scale(sheet, table, size), np.empty(0, _ENTRY), names, flown, cameras)
    chunks = (found.take(slice(start, start + _CHUNK)) for start in range(0, len(table), _CHUNK))
    index = np.concatenate([found.entries, *(_checked(sheet, rows, size, clip) for rows in chunks)])
    _check_crowds(sheet, index, names)
    index["track"] = _in_one_spelling(index, names)
    _check_fills(sheet, index)
    _check_end(sheet, index, clip)
    return found._replace(entries=index)


def _cameras(sheet: Sheet) -> KnownCameras | None:
    """None for a file that has only objects."""
    head = sheet.head
    if not head.get("cameras"):
        return None
    size = head.get("width", 0), head.get("height", 0)
    cameras = KnownCameras(sheet.path, (entry for _, entry in items(sheet.path, "cameras")), size)
    if head["cameras"] != "start_array" or (cameras and not all(type(side) is int and 0 < side < 1e5 for side in size)):
        raise DeliveryError(f"{sheet.path}: cameras is a list, and needs the picture's width and height beside it")
    return cameras or None


def _chunks(table: Table) -> Iterator[RecordTable]:
    return (table[start : start + _CHUNK] for start in range(0, len(table), _CHUNK))


def _fail(sheet: Sheet, row: Any, problem: str) -> NoReturn:
    sheet.fail(Row(int(row["line"]), {}), problem)


def _numbers(sheet: Sheet) -> tuple[Table, list[str]]:
    table = Table(ROW)
    names: dict[str, int] = {}
    for batch in batched((row for row in sheet.rows() if _has_place(sheet, row)), _CHUNK):
        table.append(np.array([_row(sheet, row, names) for row in batch]).view(ROW))
    return table, list(names)


def _has_place(sheet: Sheet, row: Row) -> bool:
    # As in label files, a row without a place says that the frame has no ball.
    if "x" not in row.cells and "y" not in row.cells:
        sheet.number(row, "frame", whole=True)
        return False
    if missing := [column for column in NEEDED if column not in row.cells]:
        sheet.fail(row, f"{missing[0]} is empty or not a number; fill it in or delete the row")
    return True


def _row(sheet: Sheet, row: Row, names: dict[str, int]) -> list[Any]:
    values: list[Any] = [np.nan] * (ROW.itemsize // 8)
    for cell, text in row.cells.items():
        if (place := _PLACES.get(cell)) is None or cell == "line":
            continue
        if cell in _NUMBERS:
            values[place] = sheet.number(row, cell, whole=cell in _WHOLE)
        elif cell == "track":
            values[place] = names.setdefault(re.sub(r"[.,]0+$", "", text), len(names))
        elif cell == "color":
            values[place : place + 3] = _color(sheet, row, text)
        else:
            values[place] = _hidden(sheet, row, text.lower()) if cell == "hidden" else _word(sheet, row, cell)
    values[_PLACES["line"]] = row.line
    return values


def _color(sheet: Sheet, row: Row, text: str) -> tuple[float, ...]:
    try:
        return _CHECK.color("color", text)
    except vs.Error as error:
        sheet.fail(row, str(error).removeprefix("Load: "))


def _hidden(sheet: Sheet, row: Row, text: str) -> int:
    if len(text) != PATH_POINTS or set(text) - set("ox"):
        sheet.fail(row, f"hidden is {text!r}; it is empty, or {PATH_POINTS} of o (in view) and x (hidden)")
    return sum(1 << k for k, letter in enumerate(text) if letter == "x")


def _word(sheet: Sheet, row: Row, cell: str) -> int:
    text, words = row.cells[cell], WORDS[cell]
    if text.lower() not in words:
        sheet.fail(row, f"{cell} is {text!r}; it is empty, or one of {', '.join(filter(None, words))}")
    return words.index(text.lower())


def _size(sheet: Sheet, table: Table, clip: vs.VideoNode) -> tuple[int, int]:
    """The size that the rows are for. Rows that do not say follow the others, or else the clip."""
    found = None
    for rows in _chunks(table):
        rows = rows[is_given(rows, "width") & is_given(rows, "height")]
        sizes = np.column_stack([rows["width"], rows["height"]])
        if len(rows):
            found = sizes[0] if found is None else found
            small = found.min() < 1 or found.max() < _SMALLEST_PICTURE * max(clip.width, clip.height)
            for row in rows[small | (found % 1).any() | (sizes != found).any(axis=1)]:
                problem = (
                    f"width and height are {row['width']:g} and {row['height']:g}, but here they are the picture's"
                )
                advice = "If they are a box's, delete them, and give the box's centre as x and y"
                _fail(sheet, row, f"{problem} size, the same in every row. {advice}")
    return (clip.width, clip.height) if found is None else (int(found[0]), int(found[1]))


def _scale(sheet: Sheet, table: Table, size: tuple[int, int]) -> tuple[int, int]:
    """Places that are all from 0 to 1 are shares of the picture. Those that are mostly outside it are another's."""
    largest = 0.0
    outside = list[float]()
    for rows in _chunks(table):
        places = np.column_stack([rows["x"], rows["y"]])
        largest = max(largest, float(abs(places).max()))
        beyond = (places < -_BEYOND * max(size)) | (places > np.add(size, _BEYOND * max(size)))
        outside += rows["line"][beyond.any(axis=1)].tolist()
    if 0 < largest <= 1:
        notice(f"{sheet.path} has places from 0 to 1, which are taken as shares of the picture's width and height")
        return size
    if len(table) > 2 and len(outside) > len(table) / 2:
        problem = f"most places are outside the {size[0]}x{size[1]} picture, as this one is"
        _fail(sheet, {"line": outside[0]}, f"{problem}; add columns width and height with the size that they are for")
    return 1, 1


def _checked(sheet: Sheet, rows: RecordTable, size: tuple[int, int], clip: vs.VideoNode) -> RecordTable:
    """Their entries of the index."""
    ranges: dict[str, Range] = dict.fromkeys(("field", *MARKS), (0, 1))
    for column in (*OBJECTS, *FLIGHTS):
        ranges |= {cell: own for cell, own in column.ranges_in(size).items() if cell in _NUMBERS}
    for cell, (low, high) in ranges.items():
        for row in rows[(rows[cell] < low) | (rows[cell] > high)]:
            _fail(sheet, row, f"{cell} is '{row[cell]:.12g}'; it has to be from {low:g} to {high:g}")
    for *cells, last in TOGETHER:
        for row in rows[np.any([is_given(rows, cell) != is_given(rows, last) for cell in cells], axis=0)]:
            _fail(sheet, row, f"{', '.join(cells)} and {last} go together; fill in all or none")
    for row in rows[(rows["frame"] < 0) | (rows["frame"] >= clip.num_frames + LATEST * rate_of(clip))]:
        _outside(sheet, row, clip)
    index = np.zeros(len(rows), _ENTRY)
    for name, empty in {"frame": 0, "line": 0, "track": NO_TRACK, "field": NO_FIELD, **dict.fromkeys(MARKS, 0)}.items():
        index[name] = np.nan_to_num(rows[name], nan=empty)
    index["complete"] = np.all([is_given(rows, cell) for name in NEEDED_TO_DRAW for cell in MEASURED[name]], axis=0)
    return index


def _twins(index: RecordTable, tracks: Array) -> tuple[Array, Array]:
    """The places of named rows that are in one picture with an earlier row of the same track, and of those."""
    keys = np.array([tracks, np.maximum(index["field"], 0), index["frame"]])
    order = np.lexsort(keys)
    same = np.flatnonzero((np.diff(keys[:, order]) == 0).all(axis=0) & (tracks[order][1:] != NO_TRACK))
    return order[same + 1], order[same]


def _check_crowds(sheet: Sheet, index: RecordTable, names: list[str]) -> None:
    for frame in np.flatnonzero(np.bincount(index["frame"]) > _MOST_IN_A_FRAME):
        problem = f"frame {frame} has more than the limit of {_MOST_IN_A_FRAME} rows; check the frame column"
        _fail(sheet, index[index["frame"] == frame][_MOST_IN_A_FRAME], problem)
    for row, twin in zip(*(index[places] for places in _twins(index, index["track"]))):
        problem = f"track {names[row['track']]} is in frame {row['frame']} twice (line {twin['line']})"
        _fail(sheet, row, f"{problem}; delete or renumber one")


def _in_one_spelling(index: RecordTable, names: list[str]) -> Array:
    """The rows' tracks. Names that differ only in letter case are one, unless they are in a picture together."""
    first: dict[str, int] = {}
    folded = np.array([*(first.setdefault(name.casefold(), k) for k, name in enumerate(names)), NO_TRACK])
    tracks = folded[index["track"]]
    return np.where(np.isin(tracks, tracks[_twins(index, tracks)[0]]), index["track"], tracks)


def _check_fills(sheet: Sheet, index: RecordTable) -> None:
    rows = by_track(index)
    for row in rows[1:][rows[FILL][1:] & (np.diff(rows["track"]) == 0) & (np.diff(rows["frame"]) > LONGEST_FILL)]:
        _fail(sheet, row, f"at most {LONGEST_FILL} frames are filled; add a row between, or empty {FILL}")


def _check_end(sheet: Sheet, index: RecordTable, clip: vs.VideoNode) -> None:
    """Only a landing may come after it."""
    rows, rate = by_track(index), rate_of(clip)
    for place in np.flatnonzero(rows["frame"] >= clip.num_frames):
        row, run = rows[place], rows[max(place - FEWEST_ROWS, 0) : place]
        own = run["frame"][(run["track"] == row["track"]) & (run["track"] != NO_TRACK)]
        seen = len(own) == FEWEST_ROWS and np.ptp(own) < FEWEST_ROWS and own[-1] < clip.num_frames
        if not (seen and SOONEST * rate <= row["frame"] - own[-1] <= LATEST * rate):
            _outside(sheet, row, clip)


def _outside(sheet: Sheet, row: Any, clip: vs.VideoNode) -> NoReturn:
    last = clip.num_frames - 1
    _fail(sheet, row, f"frame {row['frame']:.0f} is outside the clip's 0 to {last}; is this the right clip?")


def by_track(index: RecordTable) -> RecordTable:
    return index[np.lexsort((index["field"], index["frame"], index["track"]))]
