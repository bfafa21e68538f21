"""Which rallies go into a reel, and which get a replay."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ...engine.play.finding import Rally
from ...media.system.errors import DeliveryError

_REPLAYED = 1 / 3  # of the rallies


def completed(listed: Sequence[Rally], found: Sequence[Rally]) -> list[Rally]:
    """A user's cuts, with the hits of the rallies that were found in them, and their scores where they have none."""

    def one(cut: Rally) -> Rally:
        inside = [own for own in found if any(cut.start <= time < cut.end for time in own.hit_times)]
        hits = tuple(time for own in inside for time in own.hit_times if cut.start <= time < cut.end)
        best = max(inside, key=lambda own: own.score).best_hit if inside else None
        best = best if best in hits else next(reversed(hits), (cut.start + cut.end) / 2 if cut.starred else None)
        score = cut.score or round(sum(own.score for own in inside), 1)
        return replace(cut, hits=cut.hits or len(hits), score=score, hit_times=hits, best_hit=best)

    return list(map(one, listed))


def with_replays(rallies: Sequence[Rally]) -> list[Rally]:
    """The best third are starred, as far as they have a hit."""
    struck = [place for place in _by_score(rallies) if rallies[place].best_hit is not None]
    best = struck[: math.ceil(_REPLAYED * len(rallies))]
    return [replace(rally, starred=place in best) for place, rally in enumerate(rallies)]


def _by_score(rallies: Sequence[Rally]) -> list[int]:
    return sorted(range(len(rallies)), key=lambda place: -rallies[place].score)


def chosen(
    rallies: Sequence[Rally], rate: float, best: int | None, seconds: float | None, replay: float
) -> list[Rally]:
    """The best that fit, in their own order, and starred where a replay follows.

    `replay` is the seconds that one takes, or 0 if there are none. A user's own stars leave the others without.
    """
    by_user = any(rally.starred for rally in rallies)
    places: list[int] = []
    frames = 0
    for place in _by_score(rallies):
        length = rallies[place].end - rallies[place].start
        starred = sum(rallies[own].starred for own in (*places, place))
        replays = starred if by_user else math.ceil(_REPLAYED * (len(places) + 1))
        total = (frames + length) / rate + replay * replays
        if len(places) != best and (seconds is None or total <= seconds):
            places.append(place)
            frames += length
    if not places:
        shortest = min((one.end - one.start) / rate + replay * (one.starred or not by_user) for one in rallies)
        raise DeliveryError(f"no rally fits into {seconds:g} s; the shortest needs --duration {math.ceil(shortest)}")
    kept = [rallies[place] for place in sorted(places)]
    return with_replays(kept) if replay and not by_user else kept
