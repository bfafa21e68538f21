"""What the report says of each player. Every figure knows how many shots it rests on."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...engine.maths.arrays import Points
from ...engine.play.identities import STANDS_A_SECOND, Stands
from ...engine.play.shots import Shot, hitter_of
from ...match.game import Game

_STEADIED = 0.4  # seconds over which a player's place is smoothed, since its jitter would count as running
_SPRINT = 9.0  # metres a second. A faster step is a fault of the place.


class Speeds(NamedTuple):
    usual: float  # the median
    top: float
    timed: int  # shots that have one
    shots: int

    @staticmethod
    def of(shots: Sequence[Shot]) -> "Speeds":
        known = [shot.speed for shot in shots if shot.speed] or [np.nan]
        return Speeds(float(np.median(known)), max(known), sum(bool(shot.speed) for shot in shots), len(shots))


class Person(NamedTuple):
    """A player, or those of one side who cannot be told apart. Places are turned so that they play towards +y."""

    name: str
    is_one: bool
    shots: dict[int, Shot]  # by their places in the game's
    stood: Points
    metres: float  # run
    seconds: float  # in which that was measured

    def speeds(self, *, serve: bool) -> Speeds:
        return Speeds.of([shot for shot in self.shots.values() if shot.serve == serve])

    @property
    def landed(self) -> dict[int, complex]:
        known = ((k, shot) for k, shot in self.shots.items() if shot.bounce_y is not None and shot.side)
        return {
            k: complex(one.bounce_x or 0, one.bounce_y or 0) * (1 if one.side == "near" else -1) for k, one in known
        }


def persons_in(game: Game, names: Sequence[str], rate: float) -> list[Person]:
    """The players by their numbers, then the sides."""
    groups: dict[tuple[int | None, str | None], dict[int, Shot]] = {}
    for place, shot in enumerate(game.shots):
        groups.setdefault((shot.player, None if shot.player else shot.side), {})[place] = shot
    persons = []
    for player, side in sorted(groups, key=lambda key: (not key[0], key[0] or 0, key[1] != "near", not key[1])):
        theirs = np.array([number == player for number in game.players], bool) & np.isfinite(game.stands["place"])
        at_side = game.stands["place"].imag * {"near": -1, "far": 1}.get(side or "", 0) > 0
        stands, shots = game.stands[theirs & (at_side | bool(player))], groups[player, side]
        stood = stands["place"] * -np.sign(stands["place"].imag)
        name = hitter_of(next(iter(shots.values())), names)
        persons.append(Person(name, bool(player), shots, stood, *_run(stands, rate)))
    return persons


def _run(stands: Stands, rate: float) -> tuple[float, float]:
    """Metres, and seconds."""
    metres = seconds = 0.0
    for way in _unbroken(stands, rate):
        steps = abs(np.diff(gaussian_filter1d(way["place"], _STEADIED * STANDS_A_SECOND, mode="nearest")))
        lasts = np.diff(way["time"]) / rate
        metres, seconds = metres + float(np.minimum(steps, _SPRINT * lasts).sum()), seconds + float(lasts.sum())
    return metres, seconds


def _unbroken(stands: Stands, rate: float) -> Iterable[Stands]:
    ordered = stands[np.lexsort((stands["time"], stands["track"]))]
    breaks = (np.diff(ordered["track"]) != 0) | (np.diff(ordered["time"]) > 2 * rate / STANDS_A_SECOND)
    return (way for way in np.split(ordered, np.flatnonzero(breaks) + 1) if len(way) > 1)
