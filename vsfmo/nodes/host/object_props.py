"""The part of props.py that lays out the objects, their flights and their surfaces. Names lack the prefix."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

import numpy as np

from ...engine.compiler.jit import brief
from ...engine.formation.blur import texel_grid
from ...engine.maths.affine import Affine, mapped
from ...engine.maths.arrays import Array, Doubles, Points, RecordTable
from ...engine.maths.numerics import clamped
from ...engine.objects.columns import FLIGHTS, NO_LINK, OBJECTS, Column
from ...engine.objects.fast_object import PATH_POINTS
from ...engine.objects.flight_records import BOUNCE, HIT, NO_EVENT, FlightTable, tidy
from ...engine.objects.records import BLANK_OBJECT, FLAT, NO_TEXELS, SPIN, Objects, ObjectTable, centre_of
from .limits import Error, refuse

# A prop's first so many numbers, or None if it is missing.
type Numbers = Callable[[str, int], list[Any] | None]

# The others are places, which go through the frame's scaling.
_AS_THEY_STAND = [column for column in OBJECTS if column.name not in ("points", "velocity")]
_SURFACE_FIELDS = {"Side": "side", "Extent": "extent", "TexelCount": "texel_count"}
_SHORTEST_TIME = 1e-4  # of the exposure, from one point of a path to the next
_LARGEST_SPHERE = 128  # texels across
_SMALLEST_EXTENT = 0.1  # radii


def _fill(numbers: Numbers, table: RecordTable, columns: Iterable[Column]) -> None:
    for column in columns:
        if values := numbers(column.prop, table[column.name].size):
            table[column.name].flat = values


def _listed(table: RecordTable, columns: Iterable[Column]) -> dict[str, list[Any]]:
    own = ((column, table[column.name].ravel().tolist()) for column in columns)
    return {column.prop: values for column, values in own if not column.sparse or any(values)}


def read(numbers: Numbers, count: int, centres: Array, scaling: Affine, height: int) -> Objects:
    """Without surfaces. `centres` are rows of x and of y; `scaling` leads from the props' pixels to the engine's."""
    records = BLANK_OBJECT.repeat(count)
    records["radius"] = np.nan
    _fill(numbers, records, _AS_THEY_STAND)
    path = numbers("Path", 2 * PATH_POINTS * count) or [0] * (2 * PATH_POINTS * count)
    vectors = np.array(path + (numbers("Velocity", 2 * count) or [0, 0] * count), float).view(complex)
    if not place(records, centres, vectors, Affine(*map(float, scaling)), height / 150):
        refuse("FmoPathTime", "needs times that rise along each path", numbers("PathTime", PATH_POINTS * count))
    return Objects(records, NO_TEXELS)


@brief
def place(records: ObjectTable, centres: Doubles, vectors: Points, scaling: Affine, usual_radius: float) -> bool:
    """`vectors` has all the paths, and then the velocities. Returns whether the times of every path rise."""
    rising = True
    for index, one in enumerate(records):
        for k in range(PATH_POINTS):
            one["points"][k] = mapped(
                scaling, complex(centres[0, index], centres[1, index]) + vectors[index * PATH_POINTS + k]
            )
        one["velocity"] = mapped(scaling, vectors[len(records) * PATH_POINTS + index]) - mapped(scaling, 0j)
        one["radius"] = usual_radius if np.isnan(one["radius"]) else max(one["radius"], 0.25) * scaling.yy
        one["softness"] = max(one["softness"], 0.25) * np.sqrt(scaling.yy)
        one["exposure"] = clamped(one["exposure"], 1e-3, 1.0)
        one["link"] = max(one["link"], NO_LINK)
        one["confidence"] = clamped(one["confidence"], 0.0, 1.0)
        one["quality"] = clamped(one["quality"], 0.0, 1.0)
        for k in range(PATH_POINTS):
            one["visibility"][k] = clamped(one["visibility"][k], 0.0, 1.0)
            rising &= k == 0 or one["times"][k] - one["times"][k - 1] >= _SHORTEST_TIME
    return rising


def read_flights(numbers: Numbers, records: ObjectTable) -> None:
    """Into records whose flights are unknown."""
    _fill(numbers, records["flight"], FLIGHTS)
    mark_flown(records)


@brief
def mark_flown(records: ObjectTable) -> None:
    for one in records:
        flight = one["flight"]
        flight["flown"] = True
        flight["event"] = flight["event"] if flight["event"] in (BOUNCE, HIT) else NO_EVENT
        tidy(flight)


def written_flights(flights: FlightTable) -> dict[str, list[Any]]:
    return _listed(flights, FLIGHTS)


def with_surfaces(numbers: Numbers, records: ObjectTable) -> Objects:
    count = len(records)
    models = numbers("Model", len(records))
    if not models or not any(models):
        return Objects(records, NO_TEXELS)
    records["model"] = models
    for name, field in _SURFACE_FIELDS.items():
        records[field] = numbers(name, count) or records[field]
    records["light"] = np.array(numbers("Shading", 2 * count) or [0, 0] * count, float).view(complex)
    ends = np.cumsum(records["texel_count"])
    records["first_texel"] = ends - records["texel_count"]
    if (texels := numbers("Texels", 4 * int(ends[-1]))) is None:
        raise Error("vsfmo: the prop FmoTexels is missing; set it or remove FmoModel")
    for one in records:
        model = int(one["model"])
        side = int(one["side"])
        own = int(one["texel_count"])
        if model == FLAT:
            one["side"] = 0
            one["extent"] = 1
            one["texel_count"] = 0
        elif side < 2 or side * side > own or (model == SPIN and (side > _LARGEST_SPHERE or _on_sphere(side) > own)):
            raise Error(
                f"vsfmo: FmoModel {model} and FmoSide {side} do not go with FmoTexelCount {own}; correct or remove them"
            )
        else:
            one["texel_count"] = _on_sphere(side) if model == SPIN else side * side
            one["extent"] = max(one["extent"], _SMALLEST_EXTENT)
    return Objects(records, np.array(texels, np.float32).reshape(-1, 4))


@lru_cache(maxsize=64)
def _on_sphere(side: int) -> int:
    return int(texel_grid(True, side).max()) + 1


def written(objects: Objects, to_stored: Affine, *, appearance: bool) -> dict[str, list[Any]]:
    """The texels lie in the order of their records."""
    records, texels = objects
    count = len(records)
    places = stored_places(records, to_stored).tolist()
    values = _listed(records, _AS_THEY_STAND)
    values["X"] = places[: 2 * count : 2]
    values["Y"] = places[1 : 2 * count : 2]
    values["Velocity"] = places[2 * count : 4 * count]
    values["Path"] = places[4 * count :]
    if appearance:
        values["Model"] = records["model"].tolist()
    if appearance and len(texels):
        values |= {name: records[field].tolist() for name, field in _SURFACE_FIELDS.items()}
        values["Texels"] = texels.ravel().tolist()
        values["Shading"] = records["light"].copy().view(float).tolist()
    return values


@brief
def stored_places(records: ObjectTable, transform: Affine) -> Doubles:
    """As x and y: all the centres, then the velocities, then the paths around those centres."""
    count = len(records)
    places = np.empty(len(records) * (2 + PATH_POINTS), np.complex128)
    for index, one in enumerate(records):
        places[index] = mapped(transform, centre_of(one))
        places[count + index] = mapped(transform, one["velocity"]) - mapped(transform, 0j)
        for k in range(PATH_POINTS):
            places[2 * count + index * PATH_POINTS + k] = mapped(transform, one["points"][k]) - places[index]
    return places.view(np.float64)
