"""Several guesses of where each cell goes in the other frame of a pair, and what speaks for each.

No one flow serves. A plain one follows a body but loses an arm that moves further than its own width, since the scene
around the arm holds it still. A flow that compares only what has changed has no scene in it, and finds the arm.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.blocks import BLOCK
from ..compiler.jit import inner, kernel
from ..maths.arrays import Bytes, Integers, Points, Singles
from ..maths.numerics import logarithm, size
from ..pixels.grids import box, filtered
from .matching import Pyramid, block_error, masks_of, match, pyramid
from .regions import distance

# At rest in the scene; the plain flow; the flow of what has changed; as its neighbours go; as it came.
GUESSES, BENDS, FEATURES = 5, 2, 38
_MATCHED = 20.0  # codes at which a match is half trusted
_CHANGED = 12  # codes from which a pixel is taken for something that moves
_CHANGED_TONE = 60  # codes by which such a pixel differs from the scene, whatever their colours
_NEAR, _WIDE = 5, 11  # cells across the windows that vectors are shared over, twice in turn


class Guesses(NamedTuple):
    """For the chosen cells of one frame. Vectors are x + iy, in cells."""

    travels: Points  # (n, GUESSES)
    bends: Points  # (n, BENDS): accelerations, from the frame on its other side
    foreground: Singles  # (n) from 0 for the scene to 1 for something that moves
    features: Singles  # (n, FEATURES)


class _Side(NamedTuple):
    plain: Pyramid
    marked: Pyramid  # with what moves in the fourth channel
    movers: Pyramid  # a mask of that
    changes: Bytes  # (2, rows, columns): how far each cell differs from the frame beyond, and from both neighbours


@kernel
def guess(frames: tuple[Bytes, Bytes, Bytes, Bytes], wanted: Bytes, cells: Integers) -> tuple[Guesses, Guesses]:
    """For both frames of a pair, given with the one before and the one after, or empty, all registered to the first.

    `cells` has the row and the column of each cell in the mask `wanted`.
    """
    before, first, second, after = frames
    change, whole = distance(first, second), pyramid(np.full(first.shape, 255, np.uint8))
    early, late = _side(first, before, change), _side(second, after, change)
    forth, back = _flows(early, late, whole, wanted), _flows(late, early, whole, wanted)
    onward = _weigh(early, late, before, whole, forth + back, wanted, cells)
    return onward, _weigh(late, early, after, whole, back + forth, wanted, cells)


@inner
def _flows(own: _Side, other: _Side, whole: Pyramid, wanted: Bytes) -> tuple[Points, Points]:
    return match(own.plain, whole, other.plain, wanted), match(own.marked, own.movers, other.marked, wanted)


@inner
def _side(frame: Bytes, outer: Bytes, change: Bytes) -> _Side:
    strange, changed, moves = distance(frame, outer) if outer.size else change, change.copy(), np.empty_like(change)
    marked, changes = frame.copy(), np.empty((2, len(change) // 2, change.shape[1] // 2), np.uint8)
    least, other, flags, pixels = changed.ravel(), strange.ravel(), moves.ravel(), marked.ravel().view(np.uint32)
    for i in range(len(least)):
        least[i] = min(least[i], other[i])
    around = filtered(changed, 1, box(3)).ravel()
    for i in range(len(around)):
        flags[i] = 255 if around[i] > np.float32(_CHANGED + 0.5) else 0
        pixels[i] |= np.uint32(flags[i] & _CHANGED_TONE) << np.uint32(24)
    for k, fine in enumerate((strange, changed)):
        cells = changes[k]
        for y in range(len(cells)):
            upper, lower, row = fine[2 * y], fine[2 * y + 1], cells[y]
            for x in range(len(row)):
                row[x] = (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1] + 2) // 4
        around, flat = filtered(cells, 1, box(3)).ravel(), cells.ravel()
        for i in range(len(flat)):
            flat[i] = around[i] + np.float32(0.5)
    return _Side(pyramid(frame), pyramid(marked), masks_of(moves, 64), changes)


@inner
def _weigh(
    own: _Side, other: _Side, outer: Bytes, whole: Pyramid, flows: tuple[Points, ...], wanted: Bytes, cells: Integers
) -> Guesses:
    """`flows` are this side's two, and the other's."""
    beyond = pyramid(outer) if outer.size else other.plain
    came = match(own.plain, whole, beyond, wanted) if outer.size else flows[0].copy()
    for i in range(0 if outer.size else came.size):
        came.flat[i] = -came.flat[i]
    votes = np.zeros((2, wanted.shape[0], wanted.shape[1], 3), np.float32)
    _vote(own, other.plain[0], beyond[0], whole[0], flows, came, cells, votes)
    shared = _shared(votes[0], _WIDE), _shared(votes[1], _NEAR), _shared(votes[1], _WIDE)
    return _describe(own, other, beyond[0], whole, flows, came, shared, cells, outer.size == 0)


@inner
def _shared(votes: Singles, side: int) -> Singles:
    rows, columns, depth = votes.shape
    return filtered(filtered(votes.reshape(rows, columns * depth), depth, box(side)), depth, box(side)).reshape(
        votes.shape
    )


@inner
def _error(own: Bytes, mask: Bytes, other: Bytes, x: int, y: int, travel: complex) -> float:
    """In codes a pixel, for a travel in two-pixel squares."""
    return block_error(own, mask, other, x, y, round(2 * travel.real), round(2 * travel.imag)) / BLOCK**2


@inner
def _arrival(image: Points, x: int, y: int, travel: complex) -> tuple[int, int]:
    return (
        min(max(round(y + travel.imag), 0), image.shape[-2] - 1),
        min(max(round(x + travel.real), 0), image.shape[-1] - 1),
    )


@inner
def _foreground(changed: float) -> float:
    return changed**2 / (changed**2 + _CHANGED**2)


@inner
def _vote(
    own: _Side,
    other: Bytes,
    outer: Bytes,
    whole: Bytes,
    flows: tuple[Points, ...],
    came: Points,
    cells: Integers,
    votes: Singles,
) -> None:
    """Each cell's travel and its acceleration, multiplied by how far each is trusted, with that trust."""
    image = own.plain[0]
    for i in range(len(cells)):
        y, x = cells[i, 0], cells[i, 1]
        moves, best, travel, miss = _foreground(own.changes[1, y, x]) + 0.01, 0.0, 0j, 0.0
        for k in range(2):
            tried = complex(flows[k][y, x])
            error = _error(image, whole, other, x, y, tried)
            lost = size(tried + flows[k + 2][_arrival(came, x, y, tried)]) / (0.5 + 0.1 * size(tried))
            trust = moves / ((1 + (error / _MATCHED) ** 2) * (1 + lost**2))
            if trust > best:
                best, travel, miss = trust, tried, error
        steady = best / (1 + ((miss + _error(image, whole, outer, x, y, complex(came[y, x]))) / _MATCHED) ** 2)
        for k, vector, weight in ((0, travel, best), (1, travel + came[y, x], steady)):
            votes[k, y, x, 0], votes[k, y, x, 1], votes[k, y, x, 2] = weight * vector.real, weight * vector.imag, weight


@inner
def _describe(
    own: _Side,
    other: _Side,
    outer: Bytes,
    whole: Pyramid,
    flows: tuple[Points, ...],
    came: Points,
    votes: tuple[Singles, Singles, Singles],
    cells: Integers,
    alone: bool,
) -> Guesses:
    count = len(cells)
    travels, bends = np.zeros((count, GUESSES), np.complex64), np.empty((count, BENDS), np.complex64)
    foreground, features = np.empty(count, np.float32), np.empty((count, FEATURES), np.float32)
    fine, coarse, next_fine, next_coarse = own.plain[0], own.plain[1], other.plain[0], other.plain[1]
    marked, movers, next_marked, all_fine, all_coarse = (
        own.marked[0],
        own.movers[0],
        other.marked[0],
        whole[0],
        whole[1],
    )
    (plain, changed, plain_back, changed_back), (shared, near, far) = flows, votes
    changes, next_changes = own.changes, other.changes
    for i in range(count):
        y, x = cells[i, 0], cells[i, 1]
        travels[i, 1], travels[i, 2], travels[i, 4] = plain[y, x], changed[y, x], -came[y, x]
        travels[i, 3] = complex(shared[y, x, 0], shared[y, x, 1]) * (1 / (shared[y, x, 2] + 1e-4))
        bends[i, 0] = complex(near[y, x, 0], near[y, x, 1]) * (1 / (near[y, x, 2] + 0.01))
        bends[i, 1] = complex(far[y, x, 0], far[y, x, 1]) * (1 / (far[y, x, 2] + 0.01))
        foreground[i] = _foreground(changes[1, y, x])
        for k in range(GUESSES):
            travel = complex(travels[i, k])
            features[i, 4 * k] = _error(fine, all_fine, next_fine, x, y, travel)
            features[i, 4 * k + 1] = _error(coarse, all_coarse, next_coarse, x // 2, y // 2, travel * 0.5)
            features[i, 4 * k + 2] = _error(marked, movers, next_marked, x, y, travel)
            features[i, 4 * k + 3] = 15 * size(travel) if k else 10.0 * alone
        first, second = complex(travels[i, 1]), complex(travels[i, 2])
        there, yonder = _arrival(came, x, y, first), _arrival(came, x, y, second)
        rows, columns = came.shape
        values = (
            float(changes[0, y, x]),
            float(changes[1, y, x]),
            float(next_changes[1, y, x]),
            float(next_changes[1][there]),
            float(next_changes[1][yonder]),
            _error(fine, all_fine, outer, x, y, complex(came[y, x])),
            _error(fine, all_fine, fine, x, y, 0.5 + 0.5j),
            15 * size(first + plain_back[there]),
            15 * size(second + changed_back[yonder]),
            15 * size(first - second),
            15 * size(first - travels[i, 3]),
            15 * size(second - travels[i, 3]),
            15 * size(first - travels[i, 4]),
            15 * size(complex(plain[max(y - 2, 0), x] - plain[min(y + 2, rows - 1), x]))
            + 15 * size(complex(plain[y, max(x - 2, 0)] - plain[y, min(x + 2, columns - 1)])),
            15 * size(complex(bends[i, 0])),
            15 * size(complex(bends[i, 1])),
            300.0 * shared[y, x, 2],
            300.0 * near[y, x, 2],
        )
        for k in range(len(values)):
            features[i, 4 * GUESSES + k] = values[k]
    flat = features.ravel()
    for i in range(len(flat)):
        flat[i] = logarithm(np.float32(0.2) + np.float32(0.08) * max(flat[i], np.float32(0)))
    return Guesses(travels, bends, foreground, features)
