"""Reading a CSV file a row at a time, as vsfmo, a spreadsheet or a person has saved it."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import Any, NoReturn

from ...media.system.errors import DeliveryError
from ...nodes.host.text import opened_text

_DELIMITERS = ",;\t|"
_INVISIBLE = {0xFEFF: None, 0x200B: None, 0x1A: None, 0x2212: "-", 0x2019: "'"}
_SIMPLE = re.compile(r"-?\d{1,9}(?:\.(?!\d{3}$)\d+)?", re.ASCII)  # as vsfmo writes numbers
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # a fraction, or a thousand and more
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<group>[., '])\d{3}(?:(?P=group)\d{3})*(?:(?!(?P=group))[.,]\d+)?")
# The names that the TrackNet family gives the same columns.
_ALIASES = {"frame_num": "frame", "frame_no": "frame", "file_name": "frame", "filename": "frame"}
_ALIASES |= {
    "x_coordinate": "x",
    "y_coordinate": "y",
    "visible": "visibility",
    "ball": "visibility",
    "vis": "visibility",
}
_PICTURE_NAME = re.compile(r"(?:.*\D)?(\d{1,9})\.(?:jpe?g|png)", re.IGNORECASE)
_LARGEST = 1 << 29  # bytes
_BLANKS = {"", "-", "na", "n/a", "nan", "null", "none"}


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]  # those that are not blank


@dataclass(frozen=True)
class Sheet:
    path: Path
    rows: Callable[[], Iterator[Row]]  # each call reads the file again, so that a whole match is never in memory
    decimal: str | None  # the decimal mark, if the file shows which it uses
    groups: bool = False  # whether it shows that it marks thousands
    head: Mapping[str, Any] = field(default_factory=dict)  # of a JSON file: its values beside the rows

    def fail(self, row: Row, problem: str) -> NoReturn:
        raise DeliveryError(f"{self.path}, line {row.line}: {problem}")

    def number(self, row: Row, column: str, *, whole: bool = False) -> float | None:
        if column not in row.cells:
            return None
        text = cell = row.cells[column]
        if _SIMPLE.fullmatch(text) and not (whole and "." in text):
            return float(text)
        scale = 0.01 if text.endswith("%") else 1.0
        text = text.removesuffix("%").strip()
        grouped = _GROUPED.fullmatch(text)
        if _EITHER.fullmatch(text):
            if text[-4] == self.decimal:
                grouped = None
            elif not (whole and not text.endswith("000")) and not (self.decimal and self.groups):
                ways = f"{text[:-4]}{text[-3:]} or {text}0"
                self.fail(row, f"{column} is {cell!r}, which may be a fraction or a thousand; write {ways}")
        text = (text.replace(grouped["group"], "") if grouped else text).replace(",", ".")
        if not _PLAIN.fullmatch(text) or abs(value := float(text) * scale) > 1e12 or (whole and value % 1):
            self.fail(row, f"{column} is {cell!r}; it has to be a {'whole ' if whole else ''}number")
        return value

    def bounded(self, row: Row, column: str, low: float, high: float, whole: bool = False) -> float | None:
        value = self.number(row, column, whole=whole)
        if value is not None and not low <= value <= high:
            self.fail(row, f"{column} is {row.cells[column]!r}; it has to be from {low:g} to {high:g}")
        return value


def lines_of(path: Path, kind: str, longest: int = -1) -> Iterator[str]:
    """In Unicode's plainest spelling. A line of over `longest` letters comes in parts."""
    try:
        if path.stat().st_size > _LARGEST:
            raise DeliveryError(f"the {kind} {path} is larger than the limit of {_LARGEST >> 20} MiB; split it")
        with opened_text(path) as file:
            for line in iter(partial(file.readline, longest), ""):
                plain = line.isascii() and "\x1a" not in line
                yield line if plain else unicodedata.normalize("NFKC", line).translate(_INVISIBLE)
    except OSError as error:
        raise DeliveryError(f"cannot read the {kind} {path}: {error.strerror}") from error


def csv_sheet(
    path: Path, kind: str, headers: Sequence[Sequence[str]], numeric: set[str], known: Iterable[str]
) -> Sheet:
    """Its header has the columns of one of `headers`, and each of the `known` ones once at most."""
    start, delimiter = _header_place(path, kind, headers)
    rows = partial(_body, path, kind, start, delimiter, numeric, known)
    marks = set[str]()
    groups = False
    for cell in (cell for row in rows() for column, cell in row.cells.items() if column in numeric):
        if _SIMPLE.fullmatch(cell):
            marks.update("." * ("." in cell))
        elif ":" not in cell and not _EITHER.fullmatch(cell):
            mark = re.search(r"([.,])\d+$", cell)
            marks.update(mark[1] if mark and cell.count(mark[1]) == 1 else "")
            groups |= bool(_GROUPED.fullmatch(cell))
    decimal = marks.pop() if len(marks) == 1 else "." if delimiter == "," and "," not in marks else None
    return Sheet(path, rows, decimal, groups)


@lru_cache(256)
def column_name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", _trimmed(cell).lower())


def _header(cells: list[str]) -> list[str]:
    """A column under its own name beats one under another."""
    names = [column_name(cell) for cell in cells]
    for alias, name in _ALIASES.items():
        if alias in names and name not in names:
            names[names.index(alias)] = name
    return names


def _row(line: int, header: list[str], cells: list[str]) -> Row:
    own = {name: cell for name, cell in zip(header, cells) if cell.lower() not in _BLANKS}
    if picture := _PICTURE_NAME.fullmatch(own.get("frame", "")[-300:]):
        own["frame"] = picture[1]
    if own.get("visibility", "").lower() in ("0", "0.0", "0,0", "false"):
        own = {name: cell for name, cell in own.items() if name == "frame"}
    return Row(line, {name: cell for name, cell in own.items() if name})


def _trimmed(cell: str) -> str:
    """Spreadsheets mark text with a leading apostrophe or as ="..."."""
    return cell.strip().removeprefix("=").strip("\"' ")


def _header_place(path: Path, kind: str, headers: Sequence[Sequence[str]]) -> tuple[int, str]:
    """The lines before it, and its delimiter."""
    for start, line in enumerate(islice(lines_of(path, kind), 100)):
        for delimiter in _DELIMITERS:
            if any(set(needed) <= set(_header(line.split(delimiter))) for needed in headers):
                return start, delimiter
    columns = f"{', '.join(headers[0][:-1])} and {headers[0][-1]}"
    raise DeliveryError(
        f"{path}, line 1: no header with the columns {columns} follows; add one, and save the file as CSV"
    )


def _body(path: Path, kind: str, start: int, delimiter: str, numeric: set[str], known: Iterable[str]) -> Iterator[Row]:
    lines = islice(lines_of(path, kind), start, None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=False)
    try:
        titles = next(reader)
        header = _header(titles)
        if twice := [name for name in known if header.count(name) > 1]:
            raise DeliveryError(f"{path}, line {start + 1}: the column {twice[0]} appears twice; delete one")
        named = max((index for index, name in enumerate(header) if name), default=0) + 1
        for cells in reader:
            cells = [cell and _trimmed(cell) for cell in cells]
            line = start + reader.line_num
            if not any(cells) or _is_comment(cells, header, numeric):
                continue
            if cells[0].lower() == _trimmed(titles[0]).lower() and _header(cells) == header:
                continue
            if any(cells[named:]):
                problem = f"there are more values than the header's {named} columns; quote numbers with decimal commas"
                raise DeliveryError(f"{path}, line {line}: {problem}")
            yield _row(line, header, cells)
    except csv.Error as error:
        raise DeliveryError(f"{path}, line {start + reader.line_num}: {error}; save the file as CSV") from error


def _is_comment(cells: list[str], header: list[str], numeric: set[str]) -> bool:
    """A name such as "#1 ace", or a colour, may begin with the same sign. Such a row goes on with its numbers."""
    if not cells[0].startswith("#"):
        return False
    return header[0] in numeric or not any(cell[:1].isdigit() for name, cell in zip(header, cells) if name in numeric)
