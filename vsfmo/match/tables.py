"""An analysis as rows: from frame props and back, and on disk, so that memory stays flat over a whole match."""

import mmap
import tempfile
import weakref
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import vapoursynth as vs

from ..engine.maths.affine import Affine
from ..engine.maths.arrays import Array, Record, RecordTable
from ..engine.objects.columns import CAMERAS, UNKNOWN, defaults
from ..engine.objects.flight_records import NO_FLIGHT
from ..engine.objects.person import NOBODY, PERSON, People
from ..engine.objects.pose import NO_COURT, Lens, Pose
from ..engine.objects.records import NO_TEXELS, OBJECT, Objects, ObjectTable
from ..engine.pixels.picture import Lighting
from ..engine.scene.camera import Camera
from ..nodes.host import player_props, props
from ..nodes.host.geometry import Geometry
from ..nodes.host.limits import numbers

# A frame, or one of its two `fields`, with the `count` of its objects, and that of its `people` or UNSEARCHED.
PICTURE = np.dtype(
    [
        *((name, np.int64) for name in ("frame", "field", "fields", "count", "people")),
        *(column.field for column in CAMERAS),
    ]
)
UNSEARCHED = -1
BLANK_PICTURE = defaults(CAMERAS, PICTURE)
BLANK_PICTURE["people"] = UNSEARCHED
TABLES = PICTURE, OBJECT, PERSON  # of a block
_OF_THE_COURT = "court", "pose", "lens"


class Table:
    """Rows in a temporary file. What is taken from it is a copy."""

    def __init__(self, dtype: np.dtype[Any]) -> None:
        self._dtype = dtype
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._length = 0
        weakref.finalize(self, self._file.close)

    def __len__(self) -> int:
        return self._length

    def append(self, rows: RecordTable) -> slice:
        """Returns where they are."""
        data = memoryview(rows.tobytes())
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            raise OSError(
                error.errno, f"{error.strerror} in {tempfile.gettempdir()}, where an analysis waits"
            ) from None
        self._length += len(rows)
        return slice(self._length - len(rows), self._length)

    def __getitem__(self, index: slice | Array) -> RecordTable:
        if not self._length:
            return np.empty(0, self._dtype)
        # A mapping that stayed open would keep every page that was read in the process's memory.
        with mmap.mmap(self._file.fileno(), self._length * self._dtype.itemsize, access=mmap.ACCESS_READ) as view:
            return np.frombuffer(view, self._dtype)[index].copy()


class Block(NamedTuple):
    """Consecutive frames, in stored pixels."""

    pictures: RecordTable
    objects: ObjectTable  # in the order of their pictures
    people: People  # likewise

    @staticmethod
    def of_frame(n: int, frame: vs.VideoFrame, size: Geometry) -> "Block":
        """Its props are those of a picture of this `size`. It needs no pixels."""
        fields = props.by_picture(frame)
        rows = BLANK_PICTURE.repeat(len(fields))
        found = [props.read_packed(picture, size).records for picture in fields]
        people = [player_props.read_people(picture, size) for picture in fields]
        for field, (row, picture) in enumerate(zip(rows, fields)):
            row["frame"], row["field"], row["fields"], row["count"] = n, field, len(fields), len(found[field])
            row["people"] = len(people[field]) if player_props.COUNT in picture.props else UNSEARCHED
            for column in CAMERAS:
                if values := numbers(picture, props.PREFIX + column.prop, column.size):
                    row[column.name] = values if column.size > 1 else values[0]
        return Block(rows, found[0] if len(found) == 1 else _joined(found, OBJECT), _joined(people, PERSON))

    @staticmethod
    def joined(blocks: Sequence["Block"]) -> "Block":
        return Block(*map(_joined, zip(*blocks), TABLES))

    @property
    def frames(self) -> range:
        return range(self.pictures["frame"][0], self.pictures["frame"][-1] + 1)

    def within(self, frames: range) -> "Block":
        first, last = np.searchsorted(self.pictures["frame"], (frames.start, frames.stop))
        objects, people = (slice(own[:first].sum(), own[:last].sum()) for own in (self.pictures["count"], self._heads))
        return Block(self.pictures[first:last], self.objects[objects], self.people[people])

    @property
    def _heads(self) -> Array:
        return np.asarray(np.maximum(self.pictures["people"], 0))

    def people_by_picture(self) -> list[People]:
        return np.split(self.people, np.cumsum(self._heads)[:-1])

    def by_picture(self) -> Iterator[tuple[Record, ObjectTable]]:
        counts = self.pictures["count"].tolist()
        for row, count, end in zip(self.pictures, counts, np.cumsum(counts).tolist()):
            yield row, self.objects[end - count : end]

    def searched(self) -> Iterator["Block"]:
        """Its runs of frames in which people were looked for."""
        lacking = np.unique(self.pictures["frame"][self.pictures["people"] == UNSEARCHED]).tolist()
        for before, after in pairwise([self.frames.start - 1, *lacking, self.frames.stop]):
            if after > before + 1:
                yield self.within(range(before + 1, after))

    def without_flights(self) -> "Block":
        """As it was before Trajectory."""
        pictures, objects = self.pictures.copy(), self.objects.copy()
        for name in ("people", *_OF_THE_COURT):
            pictures[name] = BLANK_PICTURE[name]
        objects["flight"] = NO_FLIGHT
        return Block(pictures, objects, NOBODY)

    def as_props(self, frame: vs.VideoFrame, size: Geometry) -> vs.VideoFrame:
        """A copy of the frame with the props of this block of one frame."""
        fields = []
        for (row, found), people in zip(self.by_picture(), self.people_by_picture()):
            picture = frame.copy()
            props.write_analysis(picture, size, Camera(), Objects(found.copy(), NO_TEXELS))
            for column in CAMERAS:
                values = row[column.name].tolist()
                if not column.sparse or tuple(values) != column.default:
                    picture.props[props.PREFIX + column.prop] = values
            if row["people"] != UNSEARCHED:
                player_props.write_people(picture, size, people)
            fields.append(picture)
        return fields[0] if len(fields) == 1 else props.frame_props(fields, frame.copy())


def _joined(tables: Iterable[RecordTable], dtype: np.dtype[Any]) -> RecordTable:
    """NumPy would compare the types of all their fields."""
    return np.frombuffer(bytearray().join(table.tobytes() for table in tables), dtype)


def camera_in(row: Record) -> Camera:
    """Of a PICTURE."""
    width, length = row["court"].tolist()
    pose = None if width == UNKNOWN else NO_COURT
    if min(width, length) > 0 and row["pose"].any():
        pose = Pose(row["pose"].reshape(3, 4).copy(), (width, length), Lens.of(row["lens"].tolist()))
    motion, lighting = Affine(*row["transform"].tolist()), Lighting(*row["lighting"].tolist())
    return Camera(motion, lighting, bool(row["cut"]), bool(row["repeat"]), pose)
