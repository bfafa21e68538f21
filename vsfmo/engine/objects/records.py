"""Objects as kernels hold them: a table of records, and the texels of all their surfaces."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..compiler.jit import inner
from ..maths.arrays import Array, Record, RecordTable, Singles
from ..maths.numerics import interpolated, joined, triple
from .fast_object import PATH_POINTS, REDETECTOR, TRACKER, FastObject, Model, Stage, Surface, Sweep
from .flight_records import FLIGHT, flight_in, flight_row

NO_LINK = -1
FLAT, TEXTURE, SPIN = map(int, Model)
# The fields of a FastObject and of its Surface. Without a spin, that is zero.
OBJECT = np.dtype(
    [
        ("points", complex, PATH_POINTS),
        ("times", float, PATH_POINTS),
        ("visibility", float, PATH_POINTS),
        ("color", float, 3),
        ("spin", float, 3),
        ("velocity", complex),
        *dict.fromkeys(("radius", "confidence", "exposure", "softness", "quality"), float).items(),
        *dict.fromkeys(("stage", "link", "model", "side"), np.int64).items(),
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
        path = one.points, one.times, one.visibility, one.color, one.spin or 0, one.velocity
        numbers = one.radius, one.confidence, one.exposure, one.softness, one.quality, one.stage
        surface = own.model, own.side, own.extent, own.light, len(texels), len(own.texels)
        link = NO_LINK if one.link is None else one.link
        rows.append((*path, *numbers, link, *surface, flight_row(one.flight), 0, 0))
        texels = np.concatenate([texels, own.texels], dtype=np.float32)
    return Objects(np.array(rows, OBJECT), texels)


def unpacked(objects: Objects) -> list[FastObject]:
    return [_unpacked(row, objects.texels) for row in objects.records.tolist()]


def _unpacked(row: tuple[Any, ...], texels: Array) -> FastObject:
    points, times, visibility, color, spin, velocity, radius, confidence, exposure, softness, quality = row[:11]
    stage, link, model, side, extent, light, first, count, flight = row[11:20]
    turn = tuple(spin.tolist())
    return FastObject(
        points=points,
        radius=radius,
        color=tuple(color.tolist()),
        confidence=confidence,
        stage=Stage(stage),
        link=None if link == NO_LINK else link,
        exposure=exposure,
        velocity=velocity,
        spin=turn if any(turn) else None,
        times=times,
        visibility=visibility,
        softness=softness,
        quality=quality,
        surface=Surface(Model(model), texels[first : first + count], side, extent, light) if model else None,
        flight=flight_in(flight),
    )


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
