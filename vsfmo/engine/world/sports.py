"""The courts and balls of the sports, in metres, by their rule books."""

import math
from typing import NamedTuple

import numpy as np

from ..maths.arrays import Array
from ..objects.pose import corners_of


class Missile(NamedTuple):
    """What the air and the ground do to a ball."""

    diameter: float
    drag: float  # deceleration over the square of the speed, in 1/m: air density * Cd * area / (2 * mass)
    lift: float  # the usual sideways acceleration from spin, over the speed, in 1/s
    rebound: tuple[float, float]  # of the vertical speed in a bounce, and its spread; 0 for a shuttle, which has none
    grip: tuple[float, float]  # the level speed after a bounce: for each m/s before, and for each 1/s of topspin's lift
    slip: float  # m/s by which it usually differs from that
    hit_height: tuple[float, float]  # the usual one, and its spread
    fastest: float  # m/s, a little above the record
    behind: float  # how far behind the court a player may hit it
    reach: float  # how far from their trunk, with room for a pose that lags
    swerve: float = 0.0  # as `lift`, to the side, and beyond what comes with topspin: a shuttle's feathers spin it
    settling: float = 0.0  # seconds after a hit in which it tumbles


class Court(NamedTuple):
    width: float
    length: float
    ball: Missile
    # Painted lines, by their middles: x and how far y reaches from and to, and y and how far x reaches each way.
    along: tuple[tuple[float, float, float], ...] = ()
    across: tuple[tuple[float, float], ...] = ()
    net: tuple[float, float] = (0.0, 0.0)  # how far its top reaches each way, and its usual height
    edged: bool = False  # its outline shows as an edge, and not as paint

    @property
    def size(self) -> tuple[float, float]:
        return self.width, self.length

    @property
    def corners(self) -> Array:
        return corners_of(self.size)

    @property
    def is_returned(self) -> bool:
        """Whether every hit sends the ball over the net. In padel it may go by a wall, and in volleyball be passed."""
        return self.net[1] > 0 and self.ball != VOLLEYBALL and self != PADEL

    @property
    def net_top(self) -> Array:
        """(1, 2, 3), like `lines`."""
        return np.array([[(-self.net[0], 0, self.net[1]), (self.net[0], 0, self.net[1])]])

    @property
    def lines(self) -> Array:
        """(n, 2, 3): the ends of each line, or of the outline if the lines are not known."""
        if not self.along:
            return np.stack([self.corners, np.roll(self.corners, -1, axis=0)], axis=1)
        along = [((x, start, 0), (x, end, 0)) for x, start, end in self.along]
        return np.array(along + [((-reach, y, 0), (reach, y, 0)) for y, reach in self.across])


def _mirrored(*values: float) -> list[float]:
    return sorted(sign * value for value in values for sign in (-1, 1))


TENNIS_BALL = Missile(0.067, 0.021, 0.16, (0.78, 0.07), (0.7, 6.0), 1.8, (1.1, 0.8), 75.0, 7.0, 1.9)
TABLE_TENNIS_BALL = Missile(0.04, 0.125, 0.7, (0.91, 0.03), (0.86, 0.9), 0.45, (0.3, 0.3), 35.0, 4.5, 1.25)
SHUTTLE = Missile(0.06, 0.215, 0.02, (0.0, 0.0), (0.0, 0.0), 0.0, (1.8, 0.9), 140.0, 0.8, 1.9, 0.09, 0.1)
PICKLEBALL = Missile(0.074, 0.045, 0.12, (0.62, 0.07), (0.68, 3.0), 1.2, (0.8, 0.6), 35.0, 3.0, 1.6)
VOLLEYBALL = Missile(0.21, 0.032, 0.1, (0.72, 0.08), (0.75, 0.0), 1.5, (2.0, 1.0), 40.0, 6.0, 1.4)

COURTS = {
    "tennis": Court(
        10.97,
        23.77,
        TENNIS_BALL,
        (*((x, -11.885, 11.885) for x in _mirrored(5.46, 4.09)), (0.0, -6.4, 6.4)),
        (*((y, 5.485) for y in _mirrored(11.845)), *((y, 4.115) for y in _mirrored(6.375))),
        (4.115, 0.94),
    ),
    "table-tennis": Court(
        1.525,
        2.74,
        TABLE_TENNIS_BALL,
        (*((x, -1.37, 1.37) for x in _mirrored(0.7575)), (0.0, -1.37, 1.37)),
        tuple((y, 0.7625) for y in _mirrored(1.365)),
        (0.7625, 0.1525),
        edged=True,
    ),
    "badminton": Court(
        6.1,
        13.4,
        SHUTTLE,
        (*((x, -6.7, 6.7) for x in _mirrored(3.03, 2.57)), (0.0, -6.7, -1.98), (0.0, 1.98, 6.7)),
        tuple((y, 3.05) for y in _mirrored(6.68, 5.92, 2.0)),
        (3.05, 1.52),
    ),
    "padel": Court(
        10.0,
        20.0,
        TENNIS_BALL._replace(rebound=(0.72, 0.07)),
        (*((x, -10.0, 10.0) for x in _mirrored(5.0)), (0.0, -6.95, 6.95)),
        tuple((y, 5.0) for y in _mirrored(10.0, 6.95)),
        (5.0, 0.86),
        edged=True,
    ),
    "pickleball": Court(
        6.096,
        13.411,
        PICKLEBALL,
        (*((x, -6.706, 6.706) for x in _mirrored(3.023)), (0.0, -6.706, -2.134), (0.0, 2.134, 6.706)),
        tuple((y, 3.048) for y in _mirrored(6.68, 2.108)),
        (3.048, 0.86),
    ),
    "volleyball": Court(
        9.0,
        18.0,
        VOLLEYBALL,
        tuple((x, -9.0, 9.0) for x in _mirrored(4.475)),
        (*((y, 4.5) for y in _mirrored(8.975, 2.975)), (0.0, 4.5)),
        (4.5, 2.3),
        edged=True,
    ),
}
TABLE, PADEL = COURTS["table-tennis"], COURTS["padel"]
_SAME_BALL = 1.3  # times the diameter


def court_of(size: tuple[float, float], diameter: float | None = None) -> Court:
    """The sport's court of this size. Any other gets the ball that is nearest to `diameter`, or in the court's size."""
    if known := [court for court in COURTS.values() if np.allclose(court.size, size, rtol=0.004)]:
        # Badminton's and pickleball's differ by a centimetre, so a size that is not exact may be either.
        exact = [court for court in known if court.size == tuple(size)]
        if diameter and not exact:
            return min(known, key=lambda court: abs(court.ball.diameter - diameter))
        return min(known, key=lambda court: math.dist(court.size, size))
    balls = TABLE_TENNIS_BALL, TENNIS_BALL, VOLLEYBALL
    wanted = diameter or (TABLE_TENNIS_BALL if max(size) < 2 * TABLE.length else TENNIS_BALL).diameter
    ball = min(balls, key=lambda one: abs(math.log(one.diameter / wanted)))
    return Court(*size, ball._replace(diameter=wanted))


def name_of(court: Court) -> str:
    """Of the sport whose ball it has."""
    own = (name for name, other in COURTS.items() if other.size == court.size)
    return next(own, None) or next(name for name, other in COURTS.items() if other.ball[1:] == court.ball[1:])


def findable(diameter: float | None) -> list[Court]:
    """The courts that a ball of this size is played on."""
    return [
        court
        for court in COURTS.values()
        if 1 / _SAME_BALL < (diameter or court.ball.diameter) / court.ball.diameter < _SAME_BALL
    ]
