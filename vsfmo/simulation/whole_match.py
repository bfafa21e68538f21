"""A whole match from a fixed camera: rallies, and the dead time between them. Metres and seconds.

Before a serve the ball is bounced, or a shuttle is just held. After a rally it is tossed back, by a player who walks.
People play next door.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .arena import Lens, filmed
from .balls import Array, Ball
from .match import SPORTS, Happening, Rally, Sport, play
from .scene import Scene

_GRAVITY = 9.807
_STEP = 0.004
_NOWHERE = -1e4 - 1e4j  # where a ball is while it is held, or lies out of sight
_NEXT_DOOR = 1.5  # court widths to the side


class Passage(NamedTuple):
    """A time in which one ball moves."""

    start: float
    end: float
    flight: Rally  # whose time 0 is `start`
    kind: str  # "rally", "bouncing", "toss", "next door" or "warming up"


class WholeMatch(NamedTuple):
    passages: list[Passage]
    seconds: float

    @property
    def rallies(self) -> list[tuple[float, float]]:
        return [(one.start, one.end) for one in self.passages if one.kind == "rally"]


def whole_match(sport: str, rallies: int, seed: int, *, next_door: bool = True, warming_up: bool = False) -> WholeMatch:
    random = np.random.default_rng(seed)
    rules = SPORTS[sport]
    passages: list[Passage] = []
    time = 0.0

    def add(pause: float, flight: Rally, kind: str) -> None:
        nonlocal time
        start = time + pause
        time = start + flight.times[-1]
        passages.append(Passage(start, time, flight, kind))

    if warming_up:
        add(1.0, _knocked_up(rules), "warming up")
        time += 3.0
    for _ in range(rallies):
        rally = _served(rules, random)
        if rules.restitution:
            add(random.uniform(1, 2), _bounced(rules, rally.places[0], int(random.integers(2, 5))), "bouncing")
        add(random.uniform(0.7, 1.5), rally, "rally")
        add(random.uniform(1.5, 3.5), _tossed(rules, rally.places[-1], random), "toss")
        if next_door and random.random() < 0.5:
            other = _served(rules, random)
            shift = np.array([_NEXT_DOOR * rules.width, 0, 0])
            add(random.uniform(0.3, 1), other._replace(places=other.places + shift, happenings=[]), "next door")
        time += 1.5
    return WholeMatch(passages, time)


def _served(rules: Sport, random: np.random.Generator) -> Rally:
    """From its first hit to where nobody has returned it."""
    shots = int(random.integers(2, 7))
    rally = play(rules, 2.5 * (shots + 1) * rules.seconds[1], int(random.integers(2**31)))
    hits = [one.time for one in rally.happenings if one.kind == "hit"][: shots + 1]
    own = rally.times <= hits[-1]
    happenings = [one._replace(time=one.time - hits[0]) for one in rally.happenings if one.time <= hits[-1]]
    return Rally(rally.times[own] - hits[0], rally.places[own], rally.speeds[own], happenings)


def _knocked_up(rules: Sport, shots: int = 12) -> Rally:
    """To and fro between the same two places, for longer than any point lasts."""
    one = play(rules, 3 * rules.seconds[1], 0)
    first, second = [own for own in one.happenings if own.kind == "hit"][1:3]
    lasts, own = second.time - first.time, (first.time <= one.times) & (one.times < second.time)
    # It is bent a little, so that it ends where the same shot from the other side begins.
    shares = np.linspace(0, 1, own.sum())[:, None] ** 4
    places = one.places[own] + shares * (first.place * [-1, -1, 1] - second.place)
    turns = [np.array([way, way, 1]) for way in np.resize([1, -1], shots)]
    events = [event for event in one.happenings if first.time <= event.time < second.time]
    happenings = [
        event._replace(time=event.time - first.time + k * lasts, place=event.place * turn)
        for k, turn in enumerate(turns)
        for event in events
    ]
    whole = np.concatenate([places * turn for turn in turns])
    return _flight(np.linspace(0, shots * lasts, len(whole)), whole)._replace(happenings=happenings)


def _flight(times: Array, places: Array) -> Rally:
    return Rally(times, places, np.linalg.norm(np.gradient(places, times, axis=0), axis=1), [])


def _bounced(rules: Sport, place: Array, count: int) -> Rally:
    height = np.mean(rules.reach)
    fall = np.sqrt(2 * height / _GRAVITY)
    times = np.arange(0, 2 * count * fall, _STEP)
    heights = height - _GRAVITY / 2 * ((times + fall) % (2 * fall) - fall) ** 2
    return _flight(times, place * [1, 1, 0] + np.outer(heights + rules.diameter / 2, [0, 0, 1]))


def _tossed(rules: Sport, place: Array, random: np.random.Generator) -> Rally:
    """Gently over the net, to where it is caught."""
    start = np.array([place[0], 0.5 * place[1], np.mean(rules.reach)])
    end = start * [random.uniform(-1, 1), -random.uniform(0.6, 1.2), 1]
    seconds = random.uniform(1.1, 1.4) * rules.seconds[1]
    times = np.arange(0, seconds, _STEP)
    lift = np.outer(_GRAVITY / 2 * times * (seconds - times), [0, 0, 1]) * (1.0 if rules.restitution else 0.4)
    return _flight(times, start + np.outer(times / seconds, end - start) + lift)


def match_scene(sport: str, match: WholeMatch, lens: Lens, rate: float = 30) -> Scene:
    happenings = [one._replace(time=one.time + own.start) for own in match.passages for one in own.flight.happenings]
    # A player goes to where the ball is picked up, and the other to where it is caught.
    for toss in (own for own in match.passages if own.kind == "toss"):
        happenings += [
            Happening("hit", time, toss.flight.places[k], 0.0) for time, k in ((toss.start, 0), (toss.end, -1))
        ]
    happenings.sort(key=lambda one: one.time)
    first = match.passages[0].flight
    scene = filmed(sport, first._replace(happenings=happenings), lens, round(match.seconds * rate), rate)
    starts = [one.start for one in match.passages]

    def passage_at(frame: float) -> Passage:
        return match.passages[max(int(np.searchsorted(starts, frame / rate, "right")) - 1, 0)]

    def path(frames: Array) -> Array:
        """The times of one exposure all go by its middle, so that no streak leads out of the picture."""
        middle = float(np.mean(frames))
        own = passage_at(middle)
        places = lens(own.flight.place(frames / rate - own.start))
        return places if own.start <= middle / rate <= own.end else places * 0 + _NOWHERE

    def radius(frame: float) -> float:
        own = passage_at(frame)
        scale = lens.scale(own.flight.place(np.array(frame / rate - own.start)))
        return max(float(scale) * SPORTS[sport].diameter / 2, 1.6)

    return replace(scene, balls=(Ball(path, radius(0), scene.balls[0].color, radii=radius),))
