"""How much of an analysis has a court and a speed, for the line that a command ends with."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ..engine.objects.flight_records import HIT
from ..engine.play.shots import Shot
from ..engine.world.sports import COURTS
from .tables import Block

_SPORTS = {court.size: f"{name} " for name, court in COURTS.items()}


def tally(blocks: Iterable[Block], listed: Sequence[Shot] | None, *, wants_court: bool) -> str:
    """Empty where it would speak of nothing that applies: no court was named or found, and no shot has a speed.

    The shots are those of the rallies, if the command has `listed` them, and otherwise all hits.
    """
    pictures = shots = timed = 0
    courts = Counter[str]()
    for block in blocks:
        flights = block.objects["flight"][block.objects["in_play"] > 0]
        speeds = flights["shot_speed"][flights["event"] == HIT]
        pictures += len(block.pictures)
        sizes = block.pictures["court"][block.pictures["pose"].any(axis=1)].tolist()
        courts.update(_SPORTS.get((width, length), "") for width, length in sizes)
        shots += len(speeds)
        timed += int((speeds >= 0).sum())
    if listed is not None:
        shots, timed = len(listed), sum(shot.speed is not None for shot in listed)
    found = courts.most_common() or [("", 0)] * wants_court
    court = [f"{sport}court in {count / max(pictures, 1):.0%} of frames" for sport, count in found]
    return ", ".join(court + [f"speed for {timed} of {shots} shots"] * bool(shots and (court or timed)))
