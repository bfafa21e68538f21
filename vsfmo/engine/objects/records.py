"""Objects as kernels hold them: a table of records, and the texels of all their surfaces."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..compiler.jit import inner
from ..maths.arrays import Array, Record, RecordTable, Singles
from ..maths.numerics import interpolated, joined, triple
from .columns import NO_LINK, OBJECTS, defaults
from .fast_object import PATH_POINTS, REDETECTOR, TRACKER, FastObject, Model, Stage, Surface, Sweep
from .flight_records import FLIGHT, NO_FLIGHT, flight_in, flight_row

FLAT, TEXTURE, SPIN = map(int, Model)
# The fields of a FastObject and of its Surface. Without a spin, that is zero.
OBJECT = np.dtype(
    [
        *(column.field for column in OBJECTS),
        *dict.fromkeys(("model", "side"), np.int64).items(),
        ("extent", float),
        ("light", complex),
        ("first_texel", np.int64),
        ("texel_count", np.int64),
        ("flight", FLIGHT),
        ("step", np.int64),  # of its frame, in a table of several
        ("origin", np.int64),  # its row in the table that this one was made from
    ]
)
type ObjectRecord = Record
type ObjectTable = RecordTable
NO_TEXELS = np.empty((0, 4), np.float32)
BLANK_OBJECT = defaults(OBJECTS, OBJECT)
BLANK_OBJECT["extent"] = 1.0
BLANK_OBJECT["flight"] = NO_FLIGHT


class Objects(NamedTuple):
    records: ObjectTable
    texels: Singles  # (n, 4) float32

    @staticmethod
    def of_bytes(records: bytes | bytearray, texels: bytes | bytearray) -> "Objects":
        """Writable, like all such tables, so that a kernel is compiled for one type and not two."""
        return Objects(
            np.frombuffer(bytearray(records), OBJECT), np.frombuffer(bytearray(texels), np.float32).reshape(-1, 4)
        )

    def as_bytes(self) -> tuple[bytes, bytes]:
        return self.records.tobytes(), self.texels.tobytes()


def packed(found: Sequence[FastObject]) -> Objects:
    rows = []
    texels = NO_TEXELS
    for one in found:
        own = one.surface or Surface(Model.FLAT, NO_TEXELS, 0)
        values = (column.default if (value := getattr(one, column.name)) is None else value for column in OBJECTS)
        surface = own.model, own.side, own.extent, own.light, len(texels), len(own.texels)
        rows.append((*values, *surface, flight_row(one.flight), 0, 0))
        texels = np.concatenate([texels, own.texels], dtype=np.float32)
    return Objects(np.array(rows, OBJECT), texels)


def unpacked(objects: Objects) -> list[FastObject]:
    return [_unpacked(row, objects.texels) for row in objects.records.tolist()]


def _unpacked(row: tuple[Any, ...], texels: Array) -> FastObject:
    own = {column.name: value for column, value in zip(OBJECTS, row)}
    model, side, extent, light, first, count, flight, *_ = row[len(OBJECTS) :]
    turn = tuple(own["spin"].tolist())
    own |= {"color": tuple(own["color"].tolist()), "stage": Stage(own["stage"]), "spin": turn if any(turn) else None}
    own["in_play"] = bool(own["in_play"])
    own["link"] = None if own["link"] == NO_LINK else own["link"]
    surface = Surface(Model(model), texels[first : first + count], side, extent, light) if model else None
    return FastObject(**own, surface=surface, flight=flight_in(flight))


@inner
def centre_of(one: ObjectRecord) -> complex:
    return complex(interpolated(one["times"][:], one["points"][:], 0.0))


@inner
def sweep_of(one: ObjectRecord, time: float) -> Sweep:
    """The exposure, with its middle at `time`."""
    path = np.empty(PATH_POINTS, np.complex128)
    times = np.empty(PATH_POINTS)
    for k in range(PATH_POINTS):
        path[k] = one["points"][k]
        times[k] = time + one["times"][k] * one["exposure"]
    return Sweep(path, times, one["radius"], one["softness"])


@inner
def has_spin(one: ObjectRecord) -> bool:
    return triple(one["spin"]) != (0.0, 0.0, 0.0)


@inner
def is_in_view(one: ObjectRecord) -> bool:
    """All along its path."""
    seen = True
    for k in range(PATH_POINTS):
        seen &= one["visibility"][k] != 0
    return seen


@inner
def is_recovered(one: ObjectRecord) -> bool:
    return bool(one["stage"] == REDETECTOR or one["stage"] == TRACKER)


@inner
def tell_per(one: ObjectRecord, frames: float) -> None:
    """Tell its velocity and spin for a frame that lasts this many of the present ones."""
    one["velocity"] *= frames
    for k in range(3):
        one["spin"][k] *= frames


@inner
def no_texels() -> Singles:
    return np.empty((0, 4), np.float32)


@inner
def texels_of(one: ObjectRecord, texels: Singles) -> Singles:
    return texels[one["first_texel"] : one["first_texel"] + one["texel_count"]]


@inner
def with_texels(texels: Singles, one: ObjectRecord, own: Singles) -> Singles:
    """A table's texels, with those of one more of its records."""
    one["first_texel"] = len(texels)
    one["texel_count"] = len(own)
    return joined(texels, own)


@inner
def make_flat(one: ObjectRecord) -> None:
    one["model"] = FLAT
    one["side"] = 0
    one["extent"] = 1.0
    one["light"] = 0j
    one["texel_count"] = 0


@inner
def make_square(one: ObjectRecord, texels: Singles, extent: float) -> None:
    """Describe a surface of these texels, if there are any."""
    make_flat(one)
    if len(texels):
        one["model"] = TEXTURE
        one["side"] = round(np.sqrt(len(texels)))
        one["extent"] = extent
