"""Graphics as a fill and a key, for a compositor."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..model.jit import Array
from ..model.picture import Stamp


def unmultiplied(stamps: Iterable[Stamp], key: Array) -> Iterator[Stamp]:
    """Stack the stamps' alpha into `key` (h, w), and yield the stamps that paint the straight fill to go with it."""
    for stamp in stamps:
        shares = np.zeros_like(stamp.alpha)
        for (left, top), alpha, share in zip(stamp.origins, stamp.alpha, shares):
            under = key[max(top, 0) : max(top + alpha.shape[0], 0), max(left, 0) : max(left + alpha.shape[1], 0)]
            part = np.s_[max(-top, 0) :, max(-left, 0) :], np.s_[: under.shape[0], : under.shape[1]]
            own = alpha[part[0]][part[1]]
            under += own * (1 - under)
            share[part[0]][part[1]] = own / np.maximum(under, 1e-6)
        yield stamp._replace(alpha=shares)
