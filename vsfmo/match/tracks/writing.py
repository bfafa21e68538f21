"""Writing tracks as CSV or JSON, a frame at a time so that memory stays flat."""

import csv
import json
import shutil
from array import array
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, NamedTuple, TextIO

import numpy as np
import vapoursynth as vs

from ...engine.maths.arrays import RecordTable
from ...engine.objects.person import PERSON, People
from ...engine.objects.records import NO_TEXELS, Objects, packed, unpacked
from ...media.system.errors import DeliveryError
from ..tables import Block
from .cameras import entry_of
from .cells import COLUMNS, WORDS, cells_of
from .fingerprint import fingerprint_of

JSON_FORMAT, JSON_VERSION = "vsfmo-tracks", 1
_WHOLE = "frame", "track", "field", "width", "height", "in_play"
_TABLE = np.dtype(
    [(name, "U10" if name in ("color", "hidden", *WORDS) else int if name in _WHOLE else float) for name in COLUMNS]
)
_PEOPLE = np.dtype([("frame", int), ("field", int), *PERSON.descr])

type Record = dict[str, Any]
type Watch = Callable[[Iterable[Record]], Iterator[Record]]


class Picture(NamedTuple):
    """A frame or a field, before its tracks have numbers."""

    rows: list[Record]
    links: list[int]
    own: np.void  # its PICTURE
    people: People

    @property
    def camera(self) -> Record:
        return entry_of(self.own, self.people)

    @property
    def court(self) -> list[float] | None:
        """Its size, if there is a pose."""
        return self.own["court"].tolist() if self.own["pose"].any() else None


def pictures(blocks: Iterable[Block], clip: vs.VideoNode) -> Iterator[Picture]:
    for block in blocks:
        # A track file counts in frames, where the props of an interlaced one count in fields.
        found = block.objects.copy()
        if (in_fields := block.pictures["fields"].repeat(block.pictures["count"]) > 1).any():
            found[in_fields] = packed([one.per(2) for one in unpacked(Objects(found[in_fields], NO_TEXELS))]).records
        cells = iter(cells_of(found))
        for (picture, own), people in zip(block.by_picture(), block.people_by_picture()):
            head = {"frame": int(picture["frame"]), "track": None}
            tail = {"field": int(picture["field"]), "width": clip.width, "height": clip.height}
            yield Picture([head | next(cells) | tail for _ in own], own["link"].tolist(), picture, people)


def numbered(found: Iterable[Picture]) -> Iterator[Record]:
    """One record of COLUMNS for each object. Track numbers come from following the links."""
    numbers = count()
    previous = list[int]()
    for rows, links, *_ in found:
        previous = [previous[link] if 0 <= link < len(previous) else next(numbers) for link in links]
        yield from (row | {"track": track} for row, track in zip(rows, previous))


def as_table(rows: Iterable[Record]) -> RecordTable:
    empty = {name: "" if _TABLE[name].kind == "U" else np.nan for name in COLUMNS}
    return np.fromiter(
        (tuple(empty[name] if row[name] is None else row[name] for name in empty) for row in rows), _TABLE
    )


def people_table(blocks: Iterable[Block]) -> RecordTable:
    """With each one's frame and field."""
    parts = [np.empty(0, _PEOPLE)]
    for block in blocks:
        pictures = block.pictures.repeat(np.maximum(block.pictures["people"], 0))
        parts.append(np.empty(len(pictures), _PEOPLE))
        for name in _PEOPLE.names or ():
            parts[-1][name] = (pictures if name in _WHOLE else block.people)[name]
    return np.concatenate(parts)


def is_json(path: Path) -> bool:
    if path.suffix.lower() not in (".csv", ".json"):
        raise DeliveryError(f"{path} has no known track extension; use .csv or .json")
    return path.suffix.lower() == ".json"


def write_csv(file: TextIO, rows: Iterable[Record]) -> None:
    writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)


def write_json(file: TextIO, found: Iterable[Picture], clip: vs.VideoNode, watch: Watch, folder: Path) -> None:
    """One entry a line, so that the file can be edited and a fault in it pointed at."""
    head = {"format": JSON_FORMAT, "version": JSON_VERSION, "width": clip.width, "height": clip.height}
    head |= {"frames": clip.num_frames, "fps": str(clip.fps)}
    with_balls = array("q")

    def setting_aside() -> Iterator[Picture]:
        for index, picture in enumerate(found):
            cameras.write(("," if index else "") + "\n" + json.dumps(picture.camera))
            with_balls.extend(row["frame"] for row in picture.rows[:1])
            yield picture

    # The cameras come after all the objects, so they wait in a file of their own.
    with TemporaryFile("w+", dir=folder) as cameras:
        file.write(json.dumps(head).removesuffix("}") + ', "objects": [')
        for index, row in enumerate(watch(numbered(setting_aside()))):
            own = {key: value for key, value in row.items() if key not in head}
            file.write(("," if index else "") + "\n" + json.dumps(own))
        file.write('\n], "cameras": [')
        cameras.seek(0)
        shutil.copyfileobj(cameras, file)
    file.write(f'\n], "fingerprint": "{fingerprint_of(clip, with_balls)}"}}\n')


def write_tracks(path: Path, as_json: bool, found: Iterable[Picture], clip: vs.VideoNode, watch: Watch = iter) -> None:
    """`watch` sees the rows go by."""
    with path.open("w", encoding="utf-8", newline="") as file:
        if as_json:
            write_json(file, found, clip, watch, path.parent)
        else:
            write_csv(file, watch(numbered(found)))
