"""The path of a ball between two places that a person has marked: the smoothest one through likely candidates."""

from collections.abc import Sequence

import numpy as np

from ...maths.arrays import Array

_MOST = 8  # candidates of each frame
_UNSEEN = 2.5  # the cost of a frame in which the ball is not seen
_WORTH, _SUREST = 0.5, 3.0  # what a candidate earns for its log odds, and up to which
_SWERVE, _HARDEST = 4.0, 7.0  # the cost of a change of velocity, and its most, so that a bounce or a hit is possible
_SLACK = 0.25, 2.0  # the usual change: of the speed, and in pixels a frame
_LEAP = 1.5  # the cost of being twice as fast as the annotations suggest


def path_between(start: complex, end: complex, found: Sequence[Array]) -> Array:
    """A place for each frame of `found`, the CANDIDATE rows of the distinct frames between the two annotations."""
    best = [rows[:_MOST] for rows in found]
    steps = np.array([0, *(step for step, rows in enumerate(best, 1) for _ in rows), len(best) + 1])
    places = np.concatenate([[start], *(rows["centre"] for rows in best), [end]])
    worth = np.concatenate([[0], *(_WORTH * np.minimum(rows["odds"], _SUREST) for rows in best), [0]])
    spans = steps - steps[:, None]
    velocities = (places - places[:, None]) / np.maximum(spans, 1)
    pace = 2 * abs(velocities[0, -1]) + 10 * _SLACK[1]
    own = np.where(spans > 0, _UNSEEN * (spans - 1) - worth + _LEAP * (np.abs(velocities) / pace) ** 2, np.inf)
    # For each link from one entry to another: the least cost of a path that ends with it, and the entry before.
    costs = np.full(own.shape, np.inf)
    before = np.zeros(own.shape, int)
    costs[0] = own[0]
    for node in range(1, len(steps) - 1):
        coming, going = velocities[:node, node, None], velocities[node, node + 1 :]
        slack = (_SLACK[0] * np.abs(coming) + _SLACK[1]) * np.maximum(spans[:node, node + 1 :] / 2, 1) ** 0.5
        total = costs[:node, node, None] + np.minimum(
            _SWERVE * np.log1p((np.abs(going - coming) / slack) ** 2), _HARDEST
        )
        costs[node, node + 1 :] = total.min(axis=0) + own[node, node + 1 :]
        before[node, node + 1 :] = total.argmin(axis=0)
    path = [len(steps) - 1, int(costs[:, -1].argmin())]
    while path[-1]:
        path.append(before[path[-1], path[-2]])
    return np.asarray(np.interp(np.arange(1, len(best) + 1), steps[path[::-1]], places[path[::-1]]))
