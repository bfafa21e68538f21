"""The path of a ball between two places that a person has marked: the smoothest one through likely candidates.

Where the ball is not seen, it flies on from both sides until those paths meet, which may be outside the picture.
"""

from collections.abc import Sequence

import numpy as np

from ...maths.arrays import Array, Doubles, Points
from ...maths.local_fits import End, meeting
from .annotations import Gap, Side

_MOST = 8  # candidates of each frame
_UNSEEN, _GUESSED = 2.5, 1.5  # the cost of a frame in which the ball is not seen, and of one where it is as guessed
_WORTH, _SUREST = 0.5, 3.0  # what a candidate earns for its log odds, and up to which
_SWERVE, _HARDEST = 4.0, 7.0  # the cost of a change of velocity, and its most, so that a bounce or a hit is possible
_SLACK = 0.25, 2.0  # the usual change: of the speed, and in pixels a frame
_LEAP = 1.5  # the cost of being twice as fast as the annotations suggest
_LOOSE = 0.1, 1.0  # of the picture's shorter side from an estimated end, and the cost of that
_ERROR = 1.0  # pixels, of an annotation


def _end(side: Side) -> End | None:
    return End.of(np.array(side.pictures, float), np.array(side.places), _ERROR) if len(side.places) > 1 else None


def guessed(gap: Gap, times: Doubles, corner: complex) -> tuple[Points, Array]:
    """Places at some of its pictures, and whether each is outside a picture with this bottom right corner."""
    going, coming = _end(gap.before), _end(gap.after)
    first, last = gap.before.pictures[0], gap.after.pictures[0]

    def early(own: Doubles) -> Points:
        return going.at(own) if going else np.full(len(own), gap.before.places[0])

    def late(own: Doubles) -> Points:
        return coming.at(own) if coming else np.full(len(own), gap.after.places[0])

    def is_outside(places: Points) -> Array:
        return np.asarray(
            (np.minimum(places.real, places.imag) < 0) | (places.real > corner.real) | (places.imag > corner.imag)
        )

    met = meeting(early, late, np.linspace(first, last, 201))[0] if going and coming else first if coming else last
    turn = np.array([met], float)
    shares = (times - first) / max(last - first, 1)
    places = np.where(times < turn, early(times), late(times)) + (late(turn) - early(turn)) * (shares - (times >= turn))
    # A ball that has left stays out until it has to come back in, however far off the two paths are by then.
    left = np.logical_or.accumulate(is_outside(early(times))) if going else bool(coming)
    not_back = np.logical_or.accumulate(is_outside(late(times))[::-1])[::-1] if coming else bool(going)
    return places, is_outside(places) | (left & not_back)


def path_through(gap: Gap, times: Doubles, found: Sequence[Array], corner: complex) -> Points:
    """A place for each of its distinct pictures, or NaN where the ball is outside. `found` has their CANDIDATE rows."""
    guess, outside = guessed(gap, times, corner)
    options = [np.append(rows[:_MOST]["centre"], place) for rows, place in zip(found, guess)]
    worths = [
        np.append(_WORTH * np.minimum(rows[:_MOST]["odds"], _SUREST), 0.0 if out else -_GUESSED)
        for rows, out in zip(found, outside)
    ]
    for side, at in ((gap.before, 0), (gap.after, -1)):
        if side.loose:
            worths[at] -= (
                _LOOSE[1] * abs(options[at] - side.places[0]) / (_LOOSE[0] * min(corner.real, corner.imag) + 1)
            )
    steps = np.array([0, *(step for step, own in enumerate(options, 1) for _ in own), len(options) + 1])
    places = np.concatenate([gap.before.places[:1], *options, gap.after.places[:1]])
    path = _cheapest(gap, steps, places, np.concatenate([[0], *worths, [0]]))
    result = np.interp(np.arange(1, len(options) + 1), steps[path], places[path])
    seen = np.isin(np.arange(1, len(options) + 1), steps[path][~np.isin(places[path], guess)])
    return np.asarray(np.where(outside & ~seen, np.nan, result))


def _cheapest(gap: Gap, steps: Array, places: Points, worth: Doubles) -> list[int]:
    """The entries on the best path from the first to the last."""
    spans = steps - steps[:, None]
    velocities = (places - places[:, None]) / np.maximum(spans, 1)
    ends = [end and end.velocity for end in map(_end, gap)]
    pace = 2 * max(abs(own or 0) for own in (velocities[0, -1], *ends)) + 10 * _SLACK[1]
    own = np.where(spans > 0, _UNSEEN * (spans - 1) - worth + _LEAP * (np.abs(velocities) / pace) ** 2, np.inf)
    # A loose end is not a place that the ball has to come from or go to.
    free = np.zeros(own.shape, bool)
    free[0], free[:, -1] = gap.before.loose, gap.after.loose
    own = np.where(free & (spans > 0), np.where(spans == 1, -worth, np.inf), own)

    def swerve(coming: Array | complex, going: Array | complex, span: Array) -> Array:
        slack = (_SLACK[0] * np.abs(coming) + _SLACK[1]) * np.maximum(span / 2, 1) ** 0.5
        return np.asarray(np.minimum(_SWERVE * np.log1p((np.abs(going - coming) / slack) ** 2), _HARDEST))

    # For each link from one entry to another: the least cost of a path that ends with it, and the entry before.
    costs = np.full(own.shape, np.inf)
    before = np.zeros(own.shape, int)
    costs[0] = own[0] + (0 if ends[0] is None else swerve(ends[0], velocities[0], spans[0]))
    for node in range(1, len(steps) - 1):
        turning = swerve(velocities[:node, node, None], velocities[node, node + 1 :], spans[:node, node + 1 :])
        total = costs[:node, node, None] + turning * ~(free[:node, node, None] | free[node, node + 1 :])
        costs[node, node + 1 :] = total.min(axis=0) + own[node, node + 1 :]
        before[node, node + 1 :] = total.argmin(axis=0)
    arriving = 0 if ends[1] is None else swerve(ends[1], velocities[:, -1], spans[:, -1])
    path = [len(steps) - 1, int((costs[:, -1] + arriving).argmin())]
    while path[-1]:
        path.append(before[path[-1], path[-2]])
    return path[::-1]
