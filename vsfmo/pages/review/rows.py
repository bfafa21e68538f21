"""Tracks in the form that the page reads: the few numbers that it draws, and each row's other cells as CSV text."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from typing import Any, NamedTuple

import numpy as np
import vapoursynth as vs

from ...engine.tracking.manual.annotations import by_frame, link_annotations
from ...match.tracks import rows as track_file
from ...match.tracks.cells import COLUMNS, ESTIMATED, FILL, REFIT, TEXT_COLUMNS
from ...match.tracks.pictures import annotations_of
from ...match.tracks.writing import Record

_EDITED = ("frame", "track", FILL, ESTIMATED, REFIT)
# Stored edits belong to the rows as release e21798e spelled them, so columns that are newer come last.
_NEWER = "launch_x", "launch_y", "launch_time", "in_play"
_DRAWN = ("x", "y", "x0", "y0", "x1", "y1", "radius", "confidence", "field")


class Rows(NamedTuple):
    size: tuple[int, int]  # of the picture that the places are in
    columns: list[str]  # of the text
    rows: list[list[Any]]  # frame, track, fill, those of _DRAWN, whether it is hidden, its colour, and the text
    marked: list[tuple[int, dict[str, Any]]]  # by a row's index: its event, and the page's own marks

    @staticmethod
    def of(size: tuple[int, int], extra: Iterable[str], found: Iterable[Mapping[str, Any]]) -> "Rows":
        rows = Rows(size, [*(one for one in (*COLUMNS, *extra) if one not in (*_EDITED, *_NEWER)), *_NEWER], [], [])
        for index, cells in enumerate(found):
            rows.rows.append(_row(cells, rows.columns))
            marks: dict[str, Any] = {name: True for name in (ESTIMATED, REFIT) if cells.get(name)}
            marks |= {"event": cells["event"].lower()} if cells.get("event") else {}
            rows.marked.extend([(index, marks)] * bool(marks))
        return rows

    def as_released(self) -> list[list[Any]]:
        return [[*row[:-1], row[-1].rsplit(",", len(_NEWER))[0]] for row in self.rows]


def _row(cells: Mapping[str, Any], columns: list[str]) -> list[Any]:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells.get(column) for column in columns)
    head = [int(cells["frame"]), str(cells["track"]), int(bool(cells.get(FILL)))]
    hidden = int(str(cells.get("stage")).lower() == "predicted")
    return [*head, *(cells.get(name) for name in _DRAWN), hidden, cells.get("color"), text.getvalue()[:-1]]


def from_records(records: Iterable[Record], clip: vs.VideoNode) -> Rows:
    return Rows.of((clip.width, clip.height), (), records)


def from_file(file: track_file.Rows) -> Rows:
    """Numbers are spelled anew, and all else stays as it is. A row without a track gets the one that it would join."""
    sheet = file.sheet
    extra = dict.fromkeys(name for row in sheet.rows() if "x" in row.cells for name in row.cells if name not in COLUMNS)
    tracks = file.entries["track"].tolist()
    taken = {file.names[track] for track in tracks if track != track_file.NO_TRACK}
    fresh = (name for name in map(str, count()) if name not in taken)
    joined = _joined(file, fresh) if track_file.NO_TRACK in tracks else {}

    def spelled() -> Iterator[dict[str, Any]]:
        for row, track in zip((row for row in sheet.rows() if "x" in row.cells), tracks):
            cells: dict[str, Any] = dict(row.cells)
            for name in (name for name in row.cells if name in (*COLUMNS, *_EDITED) and name not in TEXT_COLUMNS):
                value = sheet.number(row, name, whole=name in ("frame", "width", "height")) or 0.0
                if name in ("x", "y") and file.scale != (1, 1):
                    value = round(value * file.scale[name == "y"], 4)
                cells[name] = int(value) if value.is_integer() else value
            own = joined.get(row.line) if track == track_file.NO_TRACK else file.names[track]
            yield cells | {"track": own or next(fresh)}

    return Rows.of(file.size, extra, spelled())


def _joined(file: track_file.Rows, fresh: Iterator[str]) -> dict[int, str]:
    """Each row's track, by its line."""
    joined = dict[int, str]()
    earlier = list[str]()
    for own in link_annotations(by_frame(annotations_of(file, np.arange(len(file.entries)))), max(file.size)).values():
        earlier = [
            annotation.track or (next(fresh) if annotation.found.link is None else earlier[annotation.found.link])
            for annotation in own
        ]
        joined |= {annotation.line: name for annotation, name in zip(own, earlier)}
    return joined
