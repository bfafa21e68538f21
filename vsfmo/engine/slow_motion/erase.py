"""Taking streaks out of a frame.

Where the neighbours agree with the frame all around a streak, they are pasted in. Else a player is moving there, and
the place is mended.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..model.formation import expose, matte
from ..model.jit import Array
from ..model.objects import FastObject, Sweep
from ..model.picture import Picture, pixels_near
from ..scene.plate import read_plate
from ..scene.reel import Neighbours, nearest_others
from .followed import with_followed
from .mending import Guesses, guesses, mixed
from .pasting import AGREES, DIFFERS, Patch, paste

_RING = 4.0  # pixels
_HALO = 1.5  # pixels beyond a fitted streak that sharpening and coarse chroma reach


class Place(NamedTuple):
    """Of streaks that touch each other."""

    patch: Patch
    cover: Array  # how far each pixel is to be replaced
    background: Array | Guesses


def _extent(found: FastObject) -> float:
    return found.surface.extent if found.surface else 1.0


def footprint(found: FastObject) -> Sweep:
    """All that an object may have touched: its blur, the error of its fit, and the ringing of compression."""
    sweep, extent = found.sweep(), _extent(found)
    centre = sweep.path[len(sweep.path) // 2]
    path = centre + (sweep.path - centre) * 1.06
    return Sweep(
        path, sweep.times, found.radius * extent * (1.2 + 1.3 * min(1 - found.quality, 0.4)) + found.softness + 3.0
    )


def resting_footprint(end: FastObject, *, first: bool) -> Sweep:
    """Where a ball may lie in the frames before the `first` object of its track, or after the last."""
    whole = footprint(end)
    tip, inner = whole.path[[0, 2] if first else [-1, -3]]
    return whole._replace(path=np.array([(tip + inner) / 2, tip + 2 * (tip - inner)]), times=whole.times[[0, -1]])


def erase(source: Picture, target: Picture, objects: Sequence[FastObject], neighbours: Neighbours) -> None:
    """Write the background over each streak of `source` into `target`."""
    for patch, cover, background in places(source, objects, neighbours):
        clean, inside = mixed(background, patch.points) if isinstance(background, Guesses) else background, cover > 0
        target.write(patch.points[inside], (patch.image + cover[:, None] * (clean - patch.image))[inside])


def places(source: Picture, objects: Sequence[FastObject], neighbours: Neighbours) -> Iterator[Place]:
    for group in _overlapping(objects):
        outlines = [footprint(one) for one in group]
        parts = [pixels_near(source, sweep.path, sweep.radius + 2 + _RING + sweep.radius / 8) for sweep in outlines]
        points = parts[0] if len(parts) == 1 else np.unique(np.concatenate(parts))
        cover = np.max([_feathered(points, sweep) for sweep in outlines], axis=0)
        if cover.any():
            sizes = min(one.radius for one in group), max(sweep.radius for sweep in outlines)
            doubt = min(4 * (1 - min(one.quality for one in group)), 1.0)
            patch = Patch(points, source.read(points), cover == 0, *_balls(source, points, group), *sizes, doubt)
            yield Place(patch, cover, _background(source, patch, group, neighbours))


def _overlapping(objects: Sequence[FastObject]) -> list[list[FastObject]]:
    groups: list[list[FastObject]] = []

    def touch(a: FastObject, b: FastObject) -> bool:
        spacing = (abs(a.points[-1] - a.points[0]) + abs(b.points[-1] - b.points[0])) / 8
        return bool(
            np.abs(a.points[:, None] - b.points).min()
            < 1.2 * (footprint(a).radius + footprint(b).radius) + spacing + 4 * _RING
        )

    for one in objects:
        joined = [group for group in groups if any(touch(one, other) for other in group)]
        groups = [group for group in groups if group not in joined] + [
            [one, *(other for group in joined for other in group)]
        ]
    return groups


def _feathered(points: Array, sweep: Sweep) -> Array:
    inner, middle, outer = (
        matte(points, sweep._replace(radius=sweep.radius + grow, softness=0.1)) > 0 for grow in (-1, 0.5, 2)
    )
    return (inner.astype(np.float32) + middle + outer) / 3


def _balls(source: Picture, points: Array, group: Sequence[FastObject]) -> tuple[Array, Array]:
    """Matte and premultiplied colour of the objects. Only one that is not round needs its surface for that."""
    own = [
        expose(points, one.sweep(), source.encoding.light(one.color), one.surface if _extent(one) > 1 else None)
        for one in group
    ]
    alpha, color = (np.sum(column, axis=0, dtype=np.float32) for column in zip(*own))
    return np.minimum(alpha, 1), color


def _background(source: Picture, patch: Patch, group: Sequence[FastObject], neighbours: Neighbours) -> Array | Guesses:
    plate = read_plate(neighbours.reel, nearest_others(neighbours.reel, 0), patch.points)
    still = followed = paste(plate, patch)
    if (disturbed := still.disturbed[~patch.ring].max()) < AGREES:
        return still.light
    if disturbed > DIFFERS and len(plate.samples):
        followed = paste(with_followed(plate, source, patch.points, ~patch.ring, neighbours.reel), patch)
    halos = (Sweep(one.points, one.times, 1.1 * one.radius * _extent(one) + one.softness + _HALO, 0.1) for one in group)
    beside = sum(matte(patch.points, halo) for halo in halos) == 0
    return guesses(patch, source.aspect, np.asarray(beside), still, followed)
