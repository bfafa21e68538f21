"""Who may have hit the ball: the players as evidence for a rally's events."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..maths.arrays import Array, Points
from ..objects.person import People, places_in
from ..objects.pose import Pose
from .rallies import Moment, Rally
from .sports import Court
from .standing import Around, apart, floor_of, on_plane, scales_of

_USUAL_REACH = 1.9  # metres from the trunk, where the sport is not known
_AHEAD, _ASIDE, _ALONG = 0.22, 0.45, 0.33  # of the reach: how far before their feet a player hits, and the spreads
_FOOT, _FOOT_UNSEEN = 0.07, 0.35  # metres in the picture by which feet are misplaced, in view and below it
_PLAINLY = 0.6  # of their reach
_ROOM = 0.5, 1.0  # of how far behind a court a player may hit: beside it, and behind it


class Reach(NamedTuple):
    """At one place of the ball. The rows are for the ends with a negative and a positive y."""

    hands: Array  # (2, 4): the x and y at which the nearest player would hit, and their spreads; inf if out of reach
    manned: Array  # whether anybody is seen at that end
    nearest: float  # share of their reach, of anybody. NaN where nobody is seen.

    def by(self, end: int) -> bool:
        return bool(np.isfinite(self.hands[end, 2]))

    def rules_out(self, end: int) -> bool:
        """A hit from that end."""
        return bool(self.manned[end] and not self.by(end))

    @property
    def is_a_strangers(self) -> bool:
        """Whether only somebody is there who is not on this court."""
        return self.nearest < _PLAINLY and not (self.by(0) or self.by(1))

    @property
    def is_clear(self) -> bool:
        """Of everybody, at both ends."""
        return self.rules_out(0) and self.rules_out(1)


class Hitters:
    def __init__(self, moments: Sequence[Moment], rally: Rally, court: Court | None) -> None:
        self._moments = [moments[at] for at, _ in rally.seen]
        self._court = court
        self._reach = court.ball.reach if court else _USUAL_REACH
        self._known: dict[tuple[int, bytes], Reach] = {}

    def distances(self, sample: int, places: Points) -> Array:
        """(places, people) in reaches, of those in that sample's frame. `places` are in the scene."""
        moment = self._moments[sample]
        return apart(moment.people, moment.to_scene.inverse()(places)) / self._reach

    def at(self, sample: int, places: Points) -> Reach:
        """For a ball that is at one of the `places`."""
        key = sample, places.tobytes()
        if key not in self._known:
            moment, distances = self._moments[sample], self.distances(sample, places).min(axis=0)
            hands, manned = np.tile([0, 0, np.inf, np.inf], (2, 1)), np.zeros(2, bool)
            if moment.pose and self._court and len(distances):
                feet, spreads = _feet(moment.people, moment.pose)
                room = np.multiply(_ROOM, self._court.ball.behind + 1) + 2 * spreads
                around = Around.of(feet, self._court).within(*room.T)
                for end, way in enumerate((-1, 1)):
                    own = np.where(around & (feet.imag * way > 0), distances, np.inf)
                    manned[end], who = own.min() < np.inf, own.argmin()
                    if own[who] < 1:
                        usual = np.hypot([_ASIDE * self._reach, _ALONG * self._reach], spreads[who])
                        hands[end] = feet[who].real, feet[who].imag - way * _AHEAD * self._reach, *usual
            self._known[key] = Reach(hands, manned, float(distances.min()) if len(distances) else np.nan)
        return self._known[key]


def _feet(people: People, pose: Pose) -> tuple[Points, Array]:
    """Their places on the court, and the errors (n, 2) of those. From a low camera a pixel is a long way."""
    feet = places_in(people["feet"])[:, 0]
    unseen = feet.imag > people["box"][:, 1] + people["box"][:, 3]
    slips = np.where(unseen, _FOOT_UNSEEN, _FOOT) * scales_of(people)
    places, slipped = on_plane(np.array([feet, feet + 1j * slips]), pose, floor_of(pose))
    return places, abs((slipped - places)[:, None].view(float))
