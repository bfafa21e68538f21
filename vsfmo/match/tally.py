"""How much of an analysis has a court and a speed, for the line that a command ends with."""

from collections.abc import Iterable

from ..engine.objects.flight_records import HIT
from .tables import Block


def tally(blocks: Iterable[Block], *, wants_court: bool) -> str:
    """Empty where it would speak of nothing that applies: no court was named or found, and no shot has a speed."""
    pictures = posed = shots = timed = 0
    for block in blocks:
        flights = block.objects["flight"][block.objects["in_play"] > 0]
        speeds = flights["shot_speed"][flights["event"] == HIT]
        pictures += len(block.pictures)
        posed += int(block.pictures["pose"].any(axis=1).sum())
        shots += len(speeds)
        timed += int((speeds >= 0).sum())
    court = [f"court in {posed / max(pictures, 1):.0%} of frames"] * bool(posed or wants_court)
    return ", ".join(court + [f"speed for {timed} of {shots} shots"] * bool(shots and (court or timed)))
