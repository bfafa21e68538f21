"""A recording's hits and bounces in order, and what the rules of a game make of them."""

import numpy as np

from ..maths.arrays import Array, Doubles
from ..objects.flight_records import BOUNCE, HIT
from ..world.sports import PADEL, SHUTTLE, TABLE, Court
from .strokes import Sightings

_GROUND = 0.3  # metres. A higher bounce is off the net or a wall.
_LONGEST = 3.0  # seconds from one event to the next
_BASELINE = 0.3  # of the court's length from the net: nobody serves from further in, however unsure the place is
_SERVE_BOUNCES = 0.35  # seconds within which a table tennis serve does so


class Contacts:
    """Times are in frames."""

    def __init__(self, sightings: Sightings, court: Court | None, rate: float) -> None:
        events = sightings[sightings["event"] > 0]
        times = events["time"] + events["event_time"]
        self.events, self.times = events[np.argsort(times, kind="stable")], np.sort(times, kind="stable")
        self.court, self._rate = court, rate

    def hits(self, start: float, end: float) -> list[int]:
        """Their places in `events`."""
        own = np.arange(*np.searchsorted(self.times, (start, end)))
        return own[self.events["event"][own] == HIT].tolist()

    def bounces_after(self, hit: int) -> list[int]:
        """On the ground, until the next hit."""
        found = []
        for place in range(hit + 1, len(self.events)):
            if (
                self.events["event"][place] != BOUNCE
                or self.times[place] - self.times[place - 1] > _LONGEST * self._rate
            ):
                break
            found += [place] * bool(self._grounded(self.events["event_place"][place, 2]))
        return found

    def end_of(self, hit: int) -> int:
        """The sign of the y from which it is played, or 0."""
        own = self.events[hit]
        return int(np.sign(np.nan_to_num(own["event_place"][1])) or own["hitter_end"])

    def landings(self, hit: int) -> list[int]:
        """Without a table tennis serve's own bounce."""
        bounces = self.bounces_after(hit)
        return bounces[self.court == TABLE and self.is_serve(hit) :]

    def is_serve(self, hit: int) -> bool:
        """Whether the first hit of a rally can be one."""
        y = self.events["event_place"][hit, 1]
        if self.court == TABLE:
            first = next(iter(self.bounces_after(hit)), None)
            if first is None or self.times[first] - self.times[hit] > _SERVE_BOUNCES * self._rate:
                return False
            side = self.events["event_place"][first, 1]
            return bool(side * self.end_of(hit) > 0 or (not self.end_of(hit) and len(self.bounces_after(hit)) > 1))
        if not self.court or self.court.ball == SHUTTLE or np.isnan(y):
            return True
        return bool(abs(y) > _BASELINE * self.court.length)

    def deaths(self) -> Doubles:
        """Whenever the ball bounces again in one half, with no hit between. A table tennis serve changes halves."""
        y, z = self.events["event_place"].T[1:]
        lands = (self.events["event"] == BOUNCE) & self._grounded(z)
        # Where places do not tell, a hit may have been hidden unless the ball was in view all the time.
        in_view = (np.diff(self.events["track"]) == 0) & (self.court != TABLE)
        one_half = np.where(np.isnan(y[1:] * y[:-1]), in_view, y[1:] * y[:-1] > 0)
        again = lands[1:] & lands[:-1] & one_half & (np.diff(self.times) < _LONGEST * self._rate)
        return np.asarray(self.times[1:][again], float)

    def _grounded(self, heights: Array) -> Array:
        return np.asarray((heights < _GROUND) | (np.isnan(heights) & (self.court != PADEL)))
