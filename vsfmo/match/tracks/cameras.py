"""The `cameras` of a JSON track file: each frame's motion, light, cut, repeat, pose and players."""

import zlib
from collections.abc import Iterable
from functools import lru_cache
from itertools import batched
from pathlib import Path
from typing import Any

import numpy as np

from ...engine.maths.arrays import Record
from ...engine.objects.columns import CAMERAS, PIXELS, PLAYERS, Column
from ...engine.objects.person import BLANK_PERSON, PERSON, People
from ...engine.scene.camera import Camera
from ...media.system.errors import DeliveryError
from ...nodes.host import props
from ..tables import BLANK_PICTURE, PICTURE, UNSEARCHED, Table, camera_in

_DIGITS = 9  # significant ones. A transform is multiplied by hundreds of others.
_WRITTEN = [column for column in CAMERAS if column.cells]
_BLOCK = 256  # rows that are read or written at a time


def entry_of(picture: Record, people: People) -> dict[str, Any]:
    """What is as in a still picture is left out."""
    entry: dict[str, Any] = {"frame": int(picture["frame"])}
    if picture["fields"] > 1:
        entry["field"] = int(picture["field"])
    for column in _WRITTEN:
        value = picture[column.name].tolist()
        if (value if column.size == 1 else tuple(value)) != column.default:
            entry[column.cells] = value if column.size == 1 else [float(f"{one:.{_DIGITS}g}") for one in value]
    if picture["people"] != UNSEARCHED:
        entry["players"] = list(map(_person_entry, people))
    return entry


def _person_entry(person: Record) -> dict[str, Any]:
    """In whole pixels, which is all that they are known to."""
    own = (
        (column, person[column.name])
        for column in PLAYERS
        if not column.optional or tuple(person[column.name]) != column.default
    )
    return {
        column.name: (np.rint(value).astype(int) if column.unit == PIXELS else value.round(2)).tolist()
        for column, value in own
    }


class KnownCameras:
    """Those of a file, by the number of a frame or of a field."""

    def __init__(self, path: Path, entries: Iterable[Any], size: tuple[int, int]) -> None:
        self.size = size  # of the picture that they are for
        self.posed = False  # whether a court was looked for
        self.identity = 0  # of the file
        self._table, self._people = Table(PICTURE), Table(PERSON)
        keys = []
        for batch in batched(enumerate(entries, 1), _BLOCK):
            rows = BLANK_PICTURE.repeat(len(batch))
            for row, (number, entry) in zip(rows, batch):
                try:
                    self.posed |= _read(entry, row).pose is not None
                    if "players" in entry:
                        # The count of a picture's objects is not used here, and says where its people are.
                        row["count"], row["people"] = (
                            self._people.append(_people(entry["players"])).start,
                            len(entry["players"]),
                        )
                except (KeyError, TypeError, ValueError, OverflowError) as error:
                    problem = error if type(error) is ValueError else "it needs a frame, and lists of numbers"
                    raise DeliveryError(f"{path}, entry {number} of cameras: {problem}; correct or delete it") from None
            self._table.append(rows)
            self.identity = zlib.crc32(rows.tobytes(), self.identity)
            keys.append(_key(rows["fields"], rows["frame"] * rows["fields"] + rows["field"]))
        every = np.concatenate([np.empty(0, int), *keys])
        self._order = np.argsort(every, kind="stable")
        self._keys = every[self._order]
        self._block = lru_cache(8)(lambda index: self._table[self._order[index * _BLOCK :][:_BLOCK]])

    def __len__(self) -> int:
        return len(self._table)

    def has(self, fields: int, n: int) -> bool:
        """Picture n, of which a frame has `fields`."""
        return self._place(fields, n) is not None

    def get(self, fields: int, n: int) -> Camera | None:
        row = self._row(fields, n)
        return None if row is None else camera_in(row)

    def people(self, fields: int, n: int) -> People | None:
        row = self._row(fields, n)
        return (
            None
            if row is None or row["people"] == UNSEARCHED
            else self._people[row["count"] : row["count"] + row["people"]]
        )

    def _row(self, fields: int, n: int) -> Record | None:
        place = self._place(fields, n)
        return None if place is None else self._block(place // _BLOCK)[place % _BLOCK]

    def _place(self, fields: int, n: int) -> int | None:
        place = int(self._keys.searchsorted(_key(fields, n), "right")) - 1
        return place if place >= 0 and self._keys[place] == _key(fields, n) else None


def _key(fields: Any, n: Any) -> Any:
    return 2 * n + fields - 1


def _read(entry: dict[str, Any], row: Record) -> Camera:
    frame, field = entry["frame"], entry.get("field")
    if type(frame) is not int or field not in (None, 0, 1):
        raise ValueError("frame is a whole number, and field is 0 or 1")
    row["frame"], row["field"], row["fields"] = frame, field or 0, 1 if field is None else 2
    for column in _WRITTEN:
        if value := entry.get(column.cells):
            row[column.name] = _checked(column, value) if column.size > 1 else 1
    camera = camera_in(row)
    if not props.is_camera_motion(camera.transform):
        raise ValueError("transform cannot be inverted, or zooms too far")
    if entry.get("pose") and min(row["court"]) > 0 and not (camera.pose and props.is_camera_pose(camera.pose)):
        raise ValueError("pose is no camera's matrix")
    return camera


def _people(entries: list[dict[str, Any]]) -> People:
    people = BLANK_PERSON.repeat(len(entries))
    for person, entry in zip(people, entries):
        for column in (column for column in PLAYERS if column.name in entry or not column.optional):
            person[column.name] = _checked(column, entry[column.name]) if column.size > 1 else entry[column.name]
    return people


def _checked(column: Column, values: Any) -> Any:
    low, high = column.unit.limit
    if len(values) != column.size or not all(low <= value <= high for value in values):
        raise ValueError(f"{column.cells or column.name} is {column.size} numbers from {low:g} to {high:g}")
    return values
