"""The calmest way for a window's centre along one axis. Places are in widths of that window."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..maths.arrays import Doubles

_ACCELERATION, _SPEED = 0.6, 1.0  # seconds that turn each into a distance, whose square it costs
_HARDENING = (0.003, 0.03, 0.2, 1.0)  # a hard bound that is there from the start lets go of one frame in a round
_ROUNDS = 12


class Bound(NamedTuple):
    """The square of the way by which the centre is outside costs `weight`. NaN is no bound."""

    least: Doubles
    most: Doubles
    weight: float

    def missed_by(self, centres: Doubles) -> Doubles:
        return np.asarray(np.fmax(np.fmax(self.least - centres, centres - self.most), 0))


def calmest(bounds: Sequence[Bound], home: Doubles, pulls: Doubles, rate: float) -> Doubles:
    """The centres that cost least. Each is also drawn to its `home`, with a weight that is above 0."""
    # SciPy's import takes a time that no other job should pay.
    from scipy.linalg import solveh_banded

    count = len(home)
    bands = np.zeros((3, count))
    for weight, taps in (((_SPEED * rate) ** 2, (-1, 1)), ((_ACCELERATION * rate) ** 4, (1, -2, 1))):
        for i, j in zip(*np.triu_indices(len(taps))):
            bands[j - i, i : max(count - len(taps) + 1, 0) + i] += weight * taps[i] * taps[j]
    limits = np.array([limit for bound in bounds for limit in bound[:2]])
    signs, weights = np.tile([[1], [-1]], (len(bounds), 1)), np.repeat([[bound.weight] for bound in bounds], 2, axis=0)
    centres, known = home, np.nan_to_num(limits)
    for share in _HARDENING:
        held = None
        for _ in range(_ROUNDS):
            if np.array_equal(held, held := signs * (limits - centres) > 0):  # type: ignore[arg-type]
                break
            own = held * np.minimum(weights, np.maximum(share * weights, 1))
            diagonal = bands[0] + pulls + own.sum(axis=0)
            wanted = pulls * home + (own * known).sum(axis=0)
            centres = solveh_banded([diagonal, *bands[1:count]], wanted, lower=True, check_finite=False)
    return centres
