"""Between records and the cells of a track file, for whole tables at once. The declared columns say which is which.

A cell is a number here, and NaN if it is empty. A word is its place in its column's list.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...engine.maths.arrays import Array, RecordTable
from ...engine.objects.columns import FLIGHTS, OBJECTS, UNKNOWN, Column
from ...engine.objects.fast_object import EVEN_TIMES, PATH_POINTS, PREDICTED, times_with_corner
from ...engine.objects.flight_records import HIT
from ...engine.objects.records import BLANK_OBJECT, ObjectTable
from ...nodes.host.object_props import mark_flown


def _cells(columns: tuple[Column, ...], *, last: bool = False) -> list[str]:
    return [cell for column in columns if column.last == last for cell in column.cells.split()]


COLUMNS = (
    "frame",
    "track",
    *_cells(OBJECTS),
    "field",
    "width",
    "height",
    *_cells(FLIGHTS),
    *_cells(OBJECTS + FLIGHTS, last=True),
)
MARKS = FILL, ESTIMATED, REFIT = "fill", "estimated", "refit"  # only read, and written by the review page
WORDS = {column.cells: column.words for column in (*OBJECTS, *FLIGHTS) if column.words}
TEXT_COLUMNS = ("track", "color", "hidden", *WORDS)
# Cells that are given all together or not at all. In a sparse column an empty one is a zero.
TOGETHER = [
    *(("x", "y"), ("x0", "y0"), ("x1", "y1"), ("vx", "vy"), ("corner_x", "corner_y")),
    *(tuple(column.cells.split()) for column in FLIGHTS if column.size > 1 and not column.sparse),
]
# A row that has been read. `hidden` has a bit for each point of the path, and `track` is a place in a list of names.
ROW = np.dtype([(name, float, 3 if name == "color" else ()) for name in (*COLUMNS, *MARKS, "line")])
# The cells without which that much of an object has to be measured from the picture.
MEASURED = {
    "points": ("x0", "x1"),
    "velocity": ("vx",),
    **{name: (name,) for name in ("radius", "color", "exposure", "softness", "quality", "confidence")},
}

_LAST_CORNER = 0.499  # a corner at an end of the exposure is put just inside it, so that each leg takes some time
_BITS = 1 << np.arange(PATH_POINTS)


def is_given(rows: RecordTable, cell: str) -> Array:
    return ~np.isnan(rows[cell]).any(axis=tuple(range(1, rows[cell].ndim)))


def records_of(rows: RecordTable, *, flown: bool) -> ObjectTable:
    """Without links. In a file that is `flown`, an empty cell of a flight means that it is not known."""
    records = BLANK_OBJECT.repeat(len(rows))
    for table, columns in ((records, OBJECTS), *([(records["flight"], FLIGHTS)] if flown else [])):
        for column in (column for column in columns if column.cells and column.name not in _SPELLED):
            values = np.column_stack([rows[cell] for cell in column.cells.split()])
            # In a frame's props, exactly this number would say that a place is unknown.
            values[(values == UNKNOWN) & column.optional] = np.nextafter(UNKNOWN, 0)
            table[column.name].flat = np.where(np.isnan(values), column.default, values)
    _read_paths(rows, records)
    records["velocity"] = np.nan_to_num(rows["vx"] + 1j * rows["vy"])
    records["color"][is_given(rows, "color")] = rows["color"][is_given(rows, "color")]
    hidden = np.where(is_given(rows, "hidden"), rows["hidden"], _BITS.sum() * (records["stage"] == PREDICTED))
    records["visibility"] = hidden.astype(int)[:, None] & _BITS == 0
    if flown:
        records["flight"]["shot_speed"][records["flight"]["event"] != HIT] = UNKNOWN
        mark_flown(records)
    return records


def _read_paths(rows: RecordTable, records: ObjectTable) -> None:
    """Two legs through a corner, or else the parabola through the three points."""
    centre, start, end = (rows[f"x{k}"] + 1j * rows[f"y{k}"] for k in ("", "0", "1"))
    corner = rows["corner_x"] + 1j * rows["corner_y"]
    bend = (start + end) / 2 - centre
    # Ends that far off are left over from before the centre was moved.
    bend = np.where(abs(bend) < 0.25 * abs(end - start) + 0.5, bend, 0)
    way = np.nan_to_num(end - start)
    records["points"] = centre[:, None] + way[:, None] * EVEN_TIMES + 4 * bend[:, None] * EVEN_TIMES**2
    for k in np.flatnonzero(np.isfinite(start + end + corner + rows["corner_time"])):
        when = float(np.clip(rows["corner_time"][k], -_LAST_CORNER, _LAST_CORNER))
        times = times_with_corner(when)
        points = np.interp(times, [-0.5, when, 0.5], np.array([start[k], corner[k], end[k]]))
        records["points"][k], records["times"][k] = points + centre[k] - np.interp(0, times, points), times


def cells_of(records: ObjectTable) -> list[dict[str, Any]]:
    """For each record, as they are written: rounded numbers, text, and None for what is empty."""
    cells: dict[str, list[Any]] = {}
    for table, columns in ((records, OBJECTS), (records["flight"], FLIGHTS)):
        for column in (column for column in columns if column.cells):
            spelled = _SPELLED[column.name](table) if column.name in _SPELLED else _plain(table, column, columns)
            cells |= zip(column.cells.split(), spelled, strict=True)
    return [dict(zip(cells, row)) for row in zip(*cells.values())]


def _plain(table: RecordTable, column: Column, columns: tuple[Column, ...]) -> Iterator[list[Any]]:
    whole = next((other for other in columns if other.name == column.part_of), column)
    empty = whole.is_default(table) & (whole.optional or whole.sparse)
    if column.words:
        yield [None if blank else column.words[value] for value, blank in zip(table[column.name].tolist(), empty)]
    elif isinstance(column.default, int):
        yield table[column.name].tolist()
    else:
        yield from _rounded(*np.where(empty, np.nan, table[column.name].reshape(len(table), column.size).T))


def _rounded(*columns: Array) -> list[list[Any]]:
    """Never three decimals: a spreadsheet that writes decimal commas reads 1.234 as a whole number."""
    return [[None if v != v else round(v, 2 if abs(v) >= 1 else 4) for v in own.tolist()] for own in columns]


def _path(records: ObjectTable) -> list[list[Any]]:
    points = records["points"]
    centres = np.array([np.interp(0.0, times, own) for times, own in zip(records["times"], points)], complex)
    return _rounded(*(part for place in (centres, points[:, 0], points[:, -1]) for part in (place.real, place.imag)))


def _corner(records: ObjectTable) -> list[list[Any]]:
    uneven = records["times"] != EVEN_TIMES
    index = np.arange(len(records)), uneven.argmax(axis=1)
    place = records["points"][index]
    return _rounded(*np.where(uneven.any(axis=1), [place.real, place.imag, records["times"][index]], np.nan))


def _velocity(records: ObjectTable) -> list[list[Any]]:
    return _rounded(abs(records["velocity"]), records["velocity"].real, records["velocity"].imag)


def _color(records: ObjectTable) -> list[list[Any]]:
    return [["#" + color.tobytes().hex() for color in np.rint(255 * records["color"].clip(0, 1)).astype(np.uint8)]]


def _hidden(records: ObjectTable) -> list[list[Any]]:
    shares = records["visibility"].tolist()
    return [[None if all(own) else "".join("o" if seen > 0.5 else "x" for seen in own) for own in shares]]


# The columns whose cells are not just their numbers.
_SPELLED: dict[str, Callable[[ObjectTable], list[list[Any]]]] = {
    "points": _path,
    "times": _corner,
    "velocity": _velocity,
    "color": _color,
    "visibility": _hidden,
}
