"""The part of props.py that lays out the objects and their surfaces. Names lack the prefix."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import vapoursynth as vs

from ...engine.model.affine import Affine, mapped
from ...engine.model.blur import texel_grid
from ...engine.model.jit import Array, brief
from ...engine.model.objects import PATH_POINTS, FastObject, Stage
from ...engine.model.records import FLAT, NO_LINK, NO_TEXELS, SPIN, TEXTURE, Objects, centre_of, packed

# A prop's first so many numbers, or None if it is missing.
type Numbers = Callable[[str, int], list[Any] | None]

# Those that are a field of the records as they stand.
_FIELDS = {
    "PathTime": "times",
    "Visibility": "visibility",
    "Radius": "radius",
    "Confidence": "confidence",
    "Exposure": "exposure",
    "Softness": "softness",
    "Quality": "quality",
    "Color": "color",
    "Stage": "stage",
    "Link": "link",
    "Spin": "spin",
}
_SURFACE_FIELDS = {"Side": "side", "Extent": "extent", "TexelCount": "texel_count"}
_DEFAULT, _ = packed([FastObject(np.zeros(PATH_POINTS, complex), np.nan, stage=Stage.LOADED)])


def read(numbers: Numbers, count: int, centres: Array, scaling: Affine, height: int) -> Objects:
    """Without surfaces. `centres` are rows of x and of y; `scaling` leads from the props' pixels to the engine's."""
    records = _DEFAULT.repeat(count)
    for name, field in _FIELDS.items():
        column = records[field]
        if values := numbers(name, column.size):
            if name == "Stage" and not 0 <= min(values) <= max(values) < len(Stage):
                raise vs.Error(
                    f"vsfmo: the prop FmoStage is from 0 to {len(Stage) - 1} (got {values}); correct or remove it"
                )
            column.flat = values
    path = numbers("Path", 2 * PATH_POINTS * count) or [0] * (2 * PATH_POINTS * count)
    vectors = np.array(path + (numbers("Velocity", 2 * count) or [0, 0] * count), float).view(complex)
    _place(records, centres, vectors, Affine(*map(float, scaling)), height / 150)
    return Objects(records, NO_TEXELS)


@brief
def _place(records: Array, centres: Array, vectors: Array, scaling: Affine, usual_radius: float) -> None:
    """`vectors` has all the paths, and then the velocities."""
    for index, one in enumerate(records):
        for k in range(PATH_POINTS):
            one["points"][k] = mapped(
                scaling, complex(centres[0, index], centres[1, index]) + vectors[index * PATH_POINTS + k]
            )
        one["velocity"] = mapped(scaling, vectors[len(records) * PATH_POINTS + index]) - mapped(scaling, 0j)
        one["radius"] = usual_radius if np.isnan(one["radius"]) else max(one["radius"], 0.25) * scaling.yy
        one["softness"] = max(one["softness"], 0.25) * np.sqrt(scaling.yy)
        one["exposure"], one["link"] = min(max(one["exposure"], 1e-3), 1.0), max(one["link"], NO_LINK)


def with_surfaces(numbers: Numbers, records: Array) -> Objects:
    count, models = len(records), numbers("Model", len(records))
    if not models or not any(models):
        return Objects(records, NO_TEXELS)
    records["model"] = models
    for name, field in _SURFACE_FIELDS.items():
        records[field] = numbers(name, count) or records[field]
    records["light"] = np.array(numbers("Shading", 2 * count) or [0, 0] * count, float).view(complex)
    ends = np.cumsum(records["texel_count"].clip(0))
    records["first_texel"] = ends - records["texel_count"]
    if (texels := numbers("Texels", 4 * int(ends[-1]))) is None:
        raise vs.Error("vsfmo: the prop FmoTexels is missing; set it or remove FmoModel")
    for one in records:
        model, side, own = int(one["model"]), int(one["side"]), int(one["texel_count"])
        if model == FLAT:
            one["side"], one["extent"], one["texel_count"] = 0, 1, 0
        elif (
            model not in (TEXTURE, SPIN) or side < 2 or side * side > own or (model == SPIN and _on_sphere(side) > own)
        ):
            raise vs.Error(
                f"vsfmo: FmoModel {model} and FmoSide {side} do not go with FmoTexelCount {own}; correct or remove them"
            )
    return Objects(records, np.array(texels, np.float32).reshape(-1, 4))


@lru_cache(maxsize=64)
def _on_sphere(side: int) -> int:
    return int(texel_grid(True, side).max()) + 1


def written(objects: Objects, to_stored: Affine, *, looks: bool) -> dict[str, list[Any]]:
    """The texels lie in the order of their records."""
    records, texels = objects
    count, places = len(records), _stored(records, to_stored).tolist()
    values = {name: records[field].ravel().tolist() for name, field in _FIELDS.items()}
    values["X"], values["Y"] = places[: 2 * count : 2], places[1 : 2 * count : 2]
    values["Velocity"], values["Path"] = places[2 * count : 4 * count], places[4 * count :]
    if not any(values["Spin"]):
        del values["Spin"]
    if looks:
        values["Model"] = records["model"].tolist()
    if looks and len(texels):
        values |= {name: records[field].tolist() for name, field in _SURFACE_FIELDS.items()}
        values["Texels"], values["Shading"] = texels.ravel().tolist(), records["light"].copy().view(float).tolist()
    return values


@brief
def _stored(records: Array, transform: Affine) -> Array:
    """As x and y: all the centres, then the velocities, then the paths around those centres."""
    count, places = len(records), np.empty(len(records) * (2 + PATH_POINTS), np.complex128)
    for index, one in enumerate(records):
        places[index] = mapped(transform, centre_of(one))
        places[count + index] = mapped(transform, one["velocity"]) - mapped(transform, 0j)
        for k in range(PATH_POINTS):
            places[2 * count + index * PATH_POINTS + k] = mapped(transform, one["points"][k]) - places[index]
    return places.view(np.float64)
