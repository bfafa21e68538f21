"""The play of a whole match: its rallies, its shots, and its players, who keep their numbers from file to file."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..engine.play.contacts import Contacts
from ..engine.play.finding import Rally, Rules, Seen, find_rallies
from ..engine.play.identities import NO_STANDS, Stands, people_in
from ..engine.play.shots import Shot, described
from ..engine.world.sports import Court
from ..media.encoding.timecode import MIDNIGHT, advance
from ..media.sources.footage import Footage

_TRACKS = 1 << 32  # that a recording has at most


class Game(NamedTuple):
    """Times are frames of the match."""

    rallies: list[Rally]
    shots: list[Shot]
    stands: Stands  # during the rallies
    players: list[int | None]  # the number of each of those
    court: Court | None


def game_of(recordings: Sequence[tuple[int, Seen]], rules: Rules, timecode: Callable[[int], str]) -> Game:
    """Each recording comes with its first frame, and is judged by itself, since its camera may stand elsewhere."""
    rallies, hits, parts = [], [], [NO_STANDS]
    for place, (start, seen) in enumerate(recordings):
        contacts = Contacts(seen.sightings, seen.court, seen.rate)
        for rally in find_rallies(seen, rules):
            rallies.append(_later(rally, start))
            for count, (time, (track, values)) in enumerate(zip(rally.hit_times, described(rally, seen, contacts)), 1):
                frame = start + min(round(time), rally.end - 1)
                shot = Shot(len(rallies), count, frame, timecode(frame), **values)
                hits.append((place * _TRACKS + track if track >= 0 else None, shot))
            first = rally.hit_times[0]
            own = seen.stands[
                slice(*seen.stands["time"].searchsorted((first, first + rally.seconds * seen.rate)))
            ].copy()
            own["time"] += start
            own["track"] += place * _TRACKS
            parts.append(own)
    stands = np.concatenate(parts)
    person_of: dict[int | None, int] = {track: who for who, tracks in enumerate(people_in(stands)) for track in tracks}
    hitters = dict.fromkeys(person_of[track] for track, _ in hits if track in person_of)
    numbers = {who: number for number, who in enumerate(hitters, 1)}
    number_of = {track: numbers.get(who) for track, who in person_of.items()}
    shots = [replace(shot, player=number_of.get(track)) for track, shot in hits]
    court = next((seen.court for _, seen in recordings if seen.court), None)
    return Game(rallies, shots, stands, list(map(number_of.get, stands["track"].tolist())), court)


def timecode_at(footage: Footage, frame: int) -> str:
    """In the frame's own file."""
    source, frames = next(part for part in footage.parts if frame in part.frames)
    counted_at, rate = source.contents.timecode_base or source.clip.fps, footage.clip.fps
    return advance(source.contents.timecode or MIDNIGHT, counted_at, rate, frame - frames.start) or MIDNIGHT


def _later(rally: Rally, frames: int) -> Rally:
    hits = tuple(time + frames for time in rally.hit_times)
    best = None if rally.best_hit is None else rally.best_hit + frames
    return replace(rally, start=rally.start + frames, end=rally.end + frames, hit_times=hits, best_hit=best)
