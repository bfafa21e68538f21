"""What the people in a picture say of a court: they stand at both its ends, and are as tall as people are."""

from collections.abc import Sequence

import numpy as np

from ..maths.arrays import Points
from ..objects.person import FEET
from ..objects.pose import Pose
from ..world.sports import Court
from ..world.standing import Around, floor_of, on_plane

type Crowd = Points  # (people, joints), in one picture

_ROOM = 0.3, 0.7  # of how far behind a court a player may hit: beside it, and behind it
_LIKELY, _POSSIBLE = (0.9, 2.2), (0.6, 3.0)  # metres from the feet to the head, of one who may crouch or jump
_BOTH_ENDS, _GIANTS, _EMPTY = 3.0, -9.0, -3.0  # in the score of a fit


def by_people(pose: Pose, court: Court, crowds: Sequence[Crowd]) -> float:
    """To add to a fit's score. 0 where nobody is seen."""
    scores = [_score(pose, court, crowd) for crowd in crowds if len(crowd)]
    return float(np.mean(scores)) if scores else 0.0


def _score(pose: Pose, court: Court, crowd: Crowd) -> float:
    feet = crowd[:, FEET].real.mean(axis=1) + 1j * crowd[:, FEET].imag.max(axis=1)
    places = on_plane(feet, pose, floor_of(pose))
    on = Around.of(places, court).within(*np.multiply(_ROOM, court.ball.behind + 1))
    if not on.any():
        return _EMPTY
    raised = pose.project(np.column_stack([places.real, places.imag, np.full(len(places), floor_of(pose) + 1.5)]))
    heights = (1.5 * abs(crowd[:, 0] - feet) / abs(raised - feet))[on]
    ends = np.sign(places.imag[on][(_LIKELY[0] < heights) & (heights < _LIKELY[1])])
    odd = ~((_POSSIBLE[0] < heights) & (heights < _POSSIBLE[1]))
    return float(_BOTH_ENDS * len(set(ends.tolist())) / 2 + _GIANTS * odd.mean())
