"""Graphics behind people: what a layer has drawn on somebody who is nearer is taken back."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

import cv2
import numpy as np

from ...engine.graphics.depth import Marks, telling, veil
from ...engine.maths.arrays import Array, Singles
from ...engine.objects.person import People
from ...engine.objects.pose import Pose
from ...engine.people.matte import Matte
from ...engine.world.standing import positioned

# Of a box's height: around it, graphics call for the matte; and so far that may reach, since an arm can leave the box.
_CLOSE, _AROUND = 0.03, 0.3


class _Part(NamedTuple):
    """Of the picture, around one person."""

    rows: slice
    columns: slice


class Veils:
    """For one frame. `planes` are all that is drawn on, the first at the picture's size."""

    def __init__(
        self,
        planes: list[Array],
        aspect: float,
        people: People,
        matte: Callable[[int], Matte | None],
        diameter: float | None,
    ) -> None:
        self._planes, self._aspect, self._people, self._diameter = planes, aspect, people, diameter
        self._matte = cache(matte)
        self._parts = [self._part(box, _AROUND) for box in people["box"]]

    @contextmanager
    def layer(self, marks: Callable[[], Marks] | None = None, pose: Pose | None = None) -> Iterator[None]:
        """What is drawn meanwhile lies along the `marks`. Without any it lies on the ground, behind everybody."""
        before = [[view.copy() for view in self._views(part)] for part in self._parts]
        yield
        touched = [k for k in range(len(self._parts)) if self._is_touched(k, before[k][0])]
        along = marks() if marks and touched else None
        for index in touched:
            order = telling(along, positioned(self._people, pose), index, pose, self._diameter) if along else None
            # The matte takes the most time, and is not needed where all is in front.
            if not (order and len(order[1]) and not order[1].any()) and (matte := self._matte(index)):
                alpha = veil(matte, self._aspect, *order) if order else matte.alpha
                self._restore(self._parts[index], before[index], matte, alpha)

    def _is_touched(self, index: int, before: Array) -> bool:
        part, close = self._parts[index], self._part(self._people["box"][index], _CLOSE)
        inner = tuple(slice(own.start - whole.start, own.stop - whole.start) for own, whole in zip(close, part))
        return not np.array_equal(self._planes[0][close], before[inner])

    def _part(self, box: Array, share: float) -> _Part:
        """It begins and ends with whole samples of every plane."""
        left, top, width, height = box.tolist()
        room = share * height
        spans = (top - room, top + height + room), ((left - room) / self._aspect, (left + width + room) / self._aspect)
        ends = ((4 * math.floor(low / 4), 4 * math.ceil(high / 4)) for low, high in spans)
        return _Part(*(slice(*np.clip(own, 0, length).tolist()) for own, length in zip(ends, self._planes[0].shape)))

    def _views(self, part: _Part) -> list[Array]:
        def view(plane: Array) -> Array:
            down, across = (whole // own for whole, own in zip(self._planes[0].shape, plane.shape))
            return plane[
                part.rows.start // down : part.rows.stop // down,
                part.columns.start // across : part.columns.stop // across,
            ]

        return list(map(view, self._planes))

    def _restore(self, part: _Part, before: list[Array], matte: Matte, alpha: Singles) -> None:
        shift = np.array(
            [[1.0, 0, matte.columns.start - part.columns.start], [0, 1, matte.rows.start - part.rows.start]]
        )
        cover = cv2.warpAffine(alpha, shift, before[0].shape[::-1], flags=cv2.INTER_NEAREST)
        for view, old in zip(self._views(part), before):
            share = (
                cover if old.shape == cover.shape else cv2.resize(cover, old.shape[::-1], interpolation=cv2.INTER_AREA)
            )
            drawn = (view != old) & (share > 0)
            mixed = old[drawn] * share[drawn] + view[drawn] * (1 - share[drawn])
            view[drawn] = mixed if view.dtype.kind == "f" else np.rint(mixed)
