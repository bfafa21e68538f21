"""The shots of a rally: who hit each, how fast, and where it landed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ..maths.arrays import Array
from .contacts import Contacts
from .finding import Rally, Seen

_TIMED = 0.7  # share of a flight's time that has to have a speed, for their mean


@dataclass(frozen=True)
class Shot:
    """Places are in metres on the court, and speeds in metres a second. What is not known well enough is None."""

    rally: int  # from 1
    shot: int  # from 1, in its rally
    frame: int
    timecode: str
    player: int | None = None  # from 1, in the order of their first shots
    side: Literal["near", "far"] | None = None
    serve: bool = False
    speed: float | None = None  # off the racket
    speed_error: float | None = None
    mean_speed: float | None = None  # until the next bounce or hit
    hit_x: float | None = None
    hit_y: float | None = None
    hit_z: float | None = None
    bounce_x: float | None = None
    bounce_y: float | None = None


def hitter_of(shot: Shot, names: Sequence[str] = ()) -> str:
    """In words."""
    if shot.player:
        return names[shot.player - 1] if shot.player <= len(names) else f"Player {shot.player}"
    return f"{shot.side.title()} side" if shot.side else "Not known"


def described(rally: Rally, match: Seen, contacts: Contacts) -> Iterator[tuple[int, Mapping[str, Any]]]:
    """For each of its hits: the hitter's track, or -1, and a Shot's values from `side` on."""
    for count, time in enumerate(rally.hit_times):
        serve = rally.served and not count
        hits = contacts.hits(time - 0.5, time + 0.5)
        if not hits:
            yield -1, {"serve": serve}
            continue
        hit, event = hits[0], contacts.events[hits[0]]
        landing = next((own for own in contacts.landings(hit) if contacts.times[own] < rally.end), None)
        bounce = np.full(2, np.nan) if landing is None else contacts.events["event_place"][landing, :2]
        end = contacts.end_of(hit) or -int(np.sign(np.nan_to_num(bounce[1])))
        numbers = np.concatenate([event["shot_speed"], [_mean_speed(match, contacts, hit)]])
        numbers = np.concatenate([np.where(numbers < 0, np.nan, numbers), event["event_place"], bounce])
        names = "speed", "speed_error", "mean_speed", "hit_x", "hit_y", "hit_z", "bounce_x", "bounce_y"
        known = {name: round(value, 2) for name, value in zip(names, numbers.tolist()) if np.isfinite(value)}
        yield int(event["hitter"]), {"side": (None, "far", "near")[end], "serve": serve, **known}


def _mean_speed(match: Seen, contacts: Contacts, hit: int) -> float:
    if hit + 1 == len(contacts.times):
        return np.nan
    start, end = contacts.times[hit : hit + 2]
    own: Array = match.sightings[slice(*match.sightings["time"].searchsorted((start, end)))]
    timed = own[own["speed"] > 0]
    covered = len(timed) > 1 and np.ptp(timed["time"]) + 1 > _TIMED * (end - start) and len(timed) > _TIMED * len(own)
    return float(timed["speed"].mean()) if covered else np.nan
