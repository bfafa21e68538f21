"""A track file's annotations by frame or by field, worked out a block at a time so that memory stays flat."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...engine.maths.arrays import Array
from ...engine.objects.records import NO_TEXELS, Objects, unpacked
from ...engine.tracking.manual import annotations as engine
from ...engine.tracking.manual.annotations import Annotation
from ...engine.tracking.manual.gaps import to_refit, with_fills
from ...engine.tracking.manual.landings import LATEST, MOST_ROWS, SOONEST, Landing, landings_in
from .cells import ESTIMATED, FILL, MARKS, MEASURED, is_given, records_of
from .filled import LONGEST_FILL
from .rows import NO_FIELD, NO_TRACK, Rows, by_track

_BLOCK = 256  # frames
_KEPT = 8  # blocks
# Frames around a block that decide on its annotations: those that links lead to, or all that an edit reaches.
_LINKED, _EDITED = 2, 3 * LONGEST_FILL


class _Block(NamedTuple):
    annotations: dict[int, list[Annotation]]
    refit: set[int]


def annotations_of(rows: Rows, places: Array) -> Iterator[Annotation]:
    """Of the rows at these places in the file. They are not linked."""
    cells, index = rows.take(places), rows.entries[places]
    given = {name: np.all([is_given(cells, cell) for cell in own], axis=0) for name, own in MEASURED.items()}
    found = unpacked(Objects(records_of(cells, flown=rows.flown), NO_TEXELS))
    for k, (frame, track, line, field, *marks, _) in enumerate(index.tolist()):
        known = frozenset(name for name, own in given.items() if own[k])
        name = None if track == NO_TRACK else rows.names[track]
        yield Annotation(frame, None if field == NO_FIELD else field, name, found[k], known, line, *marks)


class Pictures:
    """Linked, and with their gaps filled in. A frame has `fields` of them, and a second has `rate`."""

    def __init__(self, rows: Rows, fields: int, rate: float) -> None:
        index = rows.entries
        self.has_gaps = bool((index[FILL] | index[ESTIMATED]).any())
        self.complete = bool(index["complete"].all()) and not self.has_gaps  # whether nothing has to be measured
        self._rows, self._fields = rows, fields
        self._order = np.argsort(index["frame"], kind="stable")
        self._frames = index["frame"][self._order]
        plain = not any(index[mark].any() for mark in MARKS) and (index["track"] != NO_TRACK).all()
        self._margin = _LINKED if plain else _EDITED
        self._block = lru_cache(_KEPT)(self._worked_out)
        self._landed: set[tuple[int, int]] = set()
        self.landings = list(self._landings(rate))
        self._landed = {(landing.frame, landing.row) for landing in self.landings}

    def at(self, n: int) -> list[Annotation]:
        own = self._block(n // (_BLOCK * self._fields)).annotations.get(n, [])
        # Where it lands, the ball is too far away to be measured.
        return [one.unmeasured() if (n, row) in self._landed else one for row, one in enumerate(own)]

    def is_whole(self, n: int) -> bool:
        """Whether nothing of its objects has to be measured."""
        return self.complete or all(annotation.complete for annotation in self.at(n))

    def is_refitted(self, n: int) -> bool:
        return n in self._block(n // (_BLOCK * self._fields)).refit

    def _worked_out(self, block: int) -> _Block:
        first, last = self._frames.searchsorted([block * _BLOCK - self._margin, (block + 1) * _BLOCK + self._margin])
        annotations = list(annotations_of(self._rows, self._order[first:last]))
        side = max(self._rows.size)
        pictures = engine.by_field(annotations, side) if self._fields > 1 else engine.by_frame(annotations)
        linked = engine.link_annotations(with_fills(pictures), side)
        return _Block(linked, to_refit(linked))

    def _landings(self, rate: float) -> Iterator[Landing]:
        """Only a track whose last row comes long after the one before it is looked at."""
        rows = by_track(self._rows.entries)
        same, gaps = np.diff(rows["track"]) == 0, np.diff(rows["frame"]) * self._fields
        late = (
            same & np.append(~same[1:], True)[: len(same)] & (SOONEST * rate <= gaps + 1) & (gaps <= LATEST * rate + 1)
        )
        for lost, last in zip(rows[:-1][late], rows[1:][late]):
            name = None if last["track"] == NO_TRACK else self._rows.names[last["track"]]
            near = range(max(int(lost["frame"]) * self._fields - MOST_ROWS, 0), (int(last["frame"]) + 1) * self._fields)
            found = landings_in(((n, self.at(n)) for n in near), rate)
            yield from (one for one in found if self.at(one.frame)[one.row].track == name)
