"""The background behind an object, from registered neighbours in which the object is elsewhere."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..model.jit import Array, kernel
from ..model.objects import Sweep
from ..model.picture import Picture, squared_distance
from .timeline import View

_WANTED = 3  # clear views of each pixel: enough for a median to drop a player
_MAX_READS = 7
_COVERED, _BARELY, _CLEAR = 0, 1, 2
_TIGHT = 0.68  # of a generous outline: the object itself, which is all that is kept clear of where nothing else is


@dataclass(frozen=True, eq=False)
class Neighbour:
    """A frame of the window. Most are never read, so the picture and the footprints are made when first needed."""

    load: Callable[[], Picture]
    view: View
    footprints: Callable[[], Sequence[Sweep]] = list  # generous outlines of its objects, where `view` starts from

    @cached_property
    def picture(self) -> Picture:
        return self.load()

    @cached_property
    def pieces(self) -> Array:
        """Rows of start, end and radius."""
        pieces = [
            (a, b, sweep.radius + sweep.softness)
            for sweep in self.footprints()
            for a, b in pairwise(sweep.path.tolist())
        ]
        return np.array(pieces, np.complex128).reshape(-1, 3)

    def avoiding(self, footprints: Callable[[], Sequence[Sweep]]) -> "Neighbour":
        """The same frame, with other objects in it."""
        return Neighbour(lambda: self.picture, self.view, footprints)

    def read(self, points: Array) -> Array:
        return self.picture.read(points, self.view.transform, self.view.lighting)


@dataclass(frozen=True, eq=False)
class Plate:
    light: Array  # (n, 3) linear RGB
    spread: Array  # (n) how far the views disagree, in linear light; infinite where there is none
    samples: Array  # (views, n, 3)
    clear: Array  # (views, n) whether a view shows the background there


def read_plate(points: Array, neighbours: Sequence[Neighbour]) -> Plate:
    """Take views in the order given until each point has enough clear ones, and their median."""
    samples = np.zeros((_MAX_READS, len(points), 3), np.float32)
    states, count = np.zeros((_MAX_READS, len(points)), np.uint8), 0
    for neighbour in neighbours:
        picture = neighbour.picture
        numbers = (*map(float, neighbour.view.transform), (picture.width - 0.5) * picture.aspect, picture.height - 0.5)
        useful, complete = _clearance(points, numbers, neighbour.pieces, states, count)
        if useful:
            samples[count] = neighbour.read(points)
            count += 1
            if count == _MAX_READS or complete:
                break
    light, spread, clear = _median(samples[:count], states[:count])
    return Plate(light, spread, samples[:count], clear)


@kernel
def _clearance(points: Array, numbers: tuple[float, ...], pieces: Array, states: Array, view: int) -> tuple[bool, bool]:
    """Fill in the view's row of `states`. Returns whether it is worth reading, and whether all points then have enough.

    `numbers` are the view's transform and the right and bottom edges of its picture.
    """
    needed = helped = lacking = 0
    for i in range(len(points)):
        x, y = points[i].real, points[i].imag
        u, v = numbers[0] * x + numbers[1] * y + numbers[2], numbers[3] * x + numbers[4] * y + numbers[5]
        state = _CLEAR if -0.5 <= u <= numbers[6] and -0.5 <= v <= numbers[7] else _COVERED
        for k in range(len(pieces)):
            apart, reach = squared_distance(x, y, pieces[k, 0], pieces[k, 1]), pieces[k, 2].real ** 2
            state = min(state, _COVERED if apart < _TIGHT**2 * reach else _BARELY if apart < reach else _CLEAR)
        states[view, i], have = state, 0
        for earlier in range(view):
            have += states[earlier, i] == _CLEAR
        # The last reads are saved for the pixels that a slow ball covers in the near views.
        wanted = have < (_WANTED if view <= _WANTED else 1)
        needed, helped = needed + wanted, helped + (wanted and state != _COVERED)
        lacking += have + (state == _CLEAR) < _WANTED
    return helped > 0.1 * needed, lacking == 0


@kernel
def _median(samples: Array, states: Array) -> tuple[Array, Array, Array]:
    """The view nearest to all the others, averaged with those that agree with it. Unseen points get the mean."""
    views, count = states.shape
    clear = np.zeros((views, count), np.bool_)
    light, spread = np.zeros((count, 3), np.float32), np.zeros(count, np.float32)
    mean, known = np.zeros(3), 1e-9
    apart, totals = np.zeros((views, views)), np.zeros(views)
    for i in range(count):
        best, least, present, bar = -1, np.inf, 0, _BARELY
        for j in range(views):
            bar = max(bar, states[j, i])
        for j in range(views):
            clear[j, i], apart[j, j], totals[j] = states[j, i] >= bar, 0.0, 0.0
            for k in range(j):
                if clear[j, i] and clear[k, i]:
                    gap = np.float32(0)
                    for c in range(3):
                        gap += abs(samples[j, i, c] - samples[k, i, c])
                    apart[j, k] = apart[k, j] = gap / 3
                    totals[j], totals[k] = totals[j] + gap, totals[k] + gap
        for j in range(views):
            present += clear[j, i]
            if clear[j, i] and totals[j] < least:
                best, least = j, totals[j]
        if best < 0:
            spread[i] = np.inf
            continue
        agreement, total, nearest = 0.03 * np.sqrt(abs(samples[best, i, 1]) + 0.01), 0.0, np.inf
        for k in range(views):
            if clear[k, i]:
                weight = 1 / (1 + (apart[best, k] / agreement) ** 4)
                total += weight
                nearest = nearest if k == best else min(nearest, apart[best, k])
                for c in range(3):
                    light[i, c] += weight * samples[k, i, c]
        spread[i], known = nearest if present > 1 else 0.0, known + 1
        for c in range(3):
            light[i, c] /= total
            mean[c] += light[i, c]
    for i in range(count):
        if spread[i] == np.inf:
            for c in range(3):
                light[i, c] = mean[c] / known
    return light, spread, clear
