"""The background behind an object, from registered neighbours in which the object is elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .formation import matte
from .jit import Array, kernel
from .objects import Sweep
from .picture import Picture
from .timeline import View

_WANTED = 3  # clear views of each pixel: enough for a median to drop a player
_MAX_READS = 7
_TIGHT = 0.68  # of a generous outline: the object itself, which is all that is kept clear of where nothing else is


@dataclass(frozen=True, eq=False)
class Neighbour:
    picture: Picture
    view: View
    sweeps: Sequence[Sweep] = ()  # generous outlines of its objects, in the coordinates that `view` starts from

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
    clear, barely = np.zeros((2, _MAX_READS, len(points)), np.bool_)
    count, lacking = 0, np.full(len(points), _WANTED)
    for neighbour in neighbours:
        free = neighbour.picture.contains(neighbour.view.transform(points), 0.5)
        barely[count] = free
        for sweep in neighbour.sweeps:
            if (covered := matte(points, sweep) > 0).any():
                free &= ~covered
                barely[count] &= matte(points, sweep._replace(radius=_TIGHT * sweep.radius)) <= 0
        # The last reads are saved for the pixels that a slow ball covers in the near views.
        needed = lacking > (0 if count < _WANTED + 1 else _WANTED - 1)
        if np.count_nonzero(barely[count] & needed) > 0.1 * np.count_nonzero(needed):
            samples[count], clear[count] = neighbour.read(points), free
            count, lacking = count + 1, lacking - free
            if count == _MAX_READS or lacking.max() <= 0:
                break
    clear = np.where(lacking < _WANTED, clear[:count], barely[:count])
    return Plate(*_median(samples[:count], clear), samples[:count], clear)


@kernel
def _median(samples: Array, clear: Array) -> tuple[Array, Array]:
    """The view nearest to all the others, averaged with those that agree with it. Unseen points get the mean."""
    views, count = clear.shape
    light, spread = np.zeros((count, 3), np.float32), np.zeros(count, np.float32)
    mean, known = np.zeros(3), 1e-9
    apart = np.zeros((views, views))
    for i in range(count):
        best, least, present = -1, np.inf, 0
        for j in range(views):
            if clear[j, i]:
                total = 0.0
                for k in range(views):
                    apart[j, k] = 0.0
                    for c in range(3):
                        apart[j, k] += abs(samples[j, i, c] - samples[k, i, c]) / 3
                    total += apart[j, k] * clear[k, i]
                present += 1
                if total < least:
                    best, least = j, total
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
    return light, spread
