"""Breaks: the times in which a fixed camera shows nobody moving on its court, so that there can be no rally."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache

import cv2
import numpy as np

from ..courts.views import View, is_unmoved
from ..maths.arrays import Bytes, Doubles, Flags
from ..world.sports import court_of
from ..world.standing import Around, floor_of, on_plane

SHORTEST = 40.0  # seconds. Less would save nothing, since the analysis reads 10 s into a break, and 20 s of its end.
_MARGIN = 3.0  # seconds at each end that are no part of the break
_LONGEST_STEP = 12.0  # seconds between two pictures. Nobody comes, plays a point and is gone again in less.
_ASIDE, _BEHIND, _KNEES = 1.0, 2.0, 0.4  # metres around the court, and above the floor, in which a player would show
_CHANGED, _FEWEST = 14, 16  # codes; and cells, of which hundreds change in a second of play


def breaks_in(
    times: Doubles, glimpse_at: Callable[[int], Bytes | None], views: Sequence[View], width: float
) -> Iterator[tuple[float, float]]:
    """From and to, in seconds. There is a picture at each of the `times`. The `views` have courts.

    Their poses are for a picture of this `width`. Each stretch that could be a break is read from its far end, so a
    court that is in use costs few pictures.
    """
    courts = [(view.glimpse, ground_of(view, width)) for view in views]

    @lru_cache(4)
    def seen(place: int) -> tuple[Bytes, Flags] | None:
        own = glimpse_at(place)
        return next(((own, ground) for known, ground in courts if own is not None and is_unmoved(known, own)), None)

    @cache
    def is_still(step: int) -> bool:
        if times[step + 1] - times[step] > _LONGEST_STEP or not ((later := seen(step + 1)) and (own := seen(step))):
            return False
        return own[1] is later[1] and int(changed(own[0], later[0])[own[1]].sum()) < _FEWEST

    first, last = 0, len(times) - 1
    while first < last and (end := int(times.searchsorted(times[first] + SHORTEST))) <= last:
        busy = next((step for step in reversed(range(first, end)) if not is_still(step)), None)
        if busy is None:
            busy = next((step for step in range(end, last) if not is_still(step)), last)
            yield times[first] + _MARGIN, times[busy] - _MARGIN
        first = busy + 1


def ground_of(view: View, width: float) -> Flags:
    """The cells of its glimpse in which the legs of anybody on its court would be."""
    rows, columns = np.indices(view.glimpse.shape)
    places = (columns + 1j * rows + (0.5 + 0.5j)) * width / view.glimpse.shape[1]
    floor, court = floor_of(view.pose), court_of(view.pose.size)
    low, high = (Around.of(on_plane(places, view.pose, floor + z), court).within(_ASIDE, _BEHIND) for z in (0, _KNEES))
    return np.asarray(low | high)


def changed(first: Bytes, second: Bytes) -> Flags:
    """By more than a shake of one cell would explain."""
    beyond = (
        cv2.max(cv2.subtract(one, cv2.dilate(other, None)), cv2.subtract(cv2.erode(other, None), one))
        for one, other in ((first, second), (second, first))
    )
    return np.asarray(cv2.max(*beyond) > _CHANGED)
