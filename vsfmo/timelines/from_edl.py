"""Reading a CMX 3600 list."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from ..engine.play.finding import Rally
from ..match.tracks.sheets import lines_of
from ..media.encoding.timecode import frame_at
from ..media.system.errors import DeliveryError, notice
from .edit import Listed, Media
from .finding import foreign, is_video, media_named
from .from_csv import KIND
from .writing import RATE_COMMENT

_TIMECODE = r"\d\d[:;]\d\d[:;]\d\d[:;.,]\d{2,3}"
# A number, a reel, which may have spaces in it, the channels, a cut or a transition with its length, and the times.
_EVENT = re.compile(
    rf"\s*(\d+)\s+(\S.{{0,80}}?)\s+(\S+)\s+([CDWK]\S*)(?:\s+\d+)?\s+({_TIMECODE})\s+({_TIMECODE})\s+{_TIMECODE}", re.I
)
_NAME = re.compile(r"\*\s*(FROM CLIP NAME|TO CLIP NAME|FROM CLIP|FROM FILE|SOURCE FILE):\s*(.*\S)", re.IGNORECASE)
_RATE = re.compile(rf"\* {RATE_COMMENT}: ([1-9]\d{{1,5}}(?:/1001)?)\s*$")
_NOT_FILES = "BL", "BLK", "BLACK", "BARS"  # reels


@dataclass
class _Event:
    line: int
    number: str
    reel: str
    is_picture: bool
    dissolves: bool
    timecodes: tuple[str, ...]  # in its source
    names: list[str] = field(default_factory=list)  # that the comments give its source, the most telling first
    rate: Fraction | None = None  # that its timecodes count, if not its source's


def from_edl(path: Path, media: Sequence[Media]) -> Iterator[Listed]:
    # A dissolve begins with an event of no length.
    events = [one for one in _events(path) if one.is_picture and one.timecodes[0] != one.timecodes[1]]
    named = [_named(event, media, f"{path}, line {event.line}") for event in events]
    for event, own in zip(events, named):
        where = f"line {event.line}"
        if not own and any(named) and event.names:
            notice(f"{path}, {where}: {event.names[0]} is no clip of a video file, and is left out")
            continue
        if not own and (
            len(media) > 1 or event.reel != (events[named.index(media[0])] if any(named) else events[0]).reel
        ):
            raise foreign(f"the reel {event.reel}", f"{path}, {where}")
        own = own or media[0]
        rate = event.rate or own.rate
        start, end = (frame_at(code, own.timecode and own.timecode_at(rate), rate, rate) for code in event.timecodes)
        if start is None or end is None:
            raise DeliveryError(f"{path}, {where}: its timecodes do not count {float(rate):g} frames a second")
        first, last = (own.in_match(frame / rate, media[0].rate, rate) for frame in (start, end))
        yield Listed(where, own, Rally(first, last))


def _named(event: _Event, media: Sequence[Media], where: str) -> Media | None:
    for name in (*event.names, event.reel):
        if own := media_named(name, media, where):
            return own
        if is_video(name):
            raise foreign(name, where)
    return None


def _events(path: Path) -> list[_Event]:
    events: list[_Event] = []
    drops = False
    for line, words in enumerate(lines_of(path, KIND), 1):
        if words.startswith("M2"):
            raise DeliveryError(f"{path}, line {line}: a change of speed cannot be read; remove it, and use --replay")
        if words.upper().startswith("FCM:"):
            drops = "NON" not in words.upper()
        elif event := _EVENT.match(words):
            number, reel, channels, kind, *codes = event.groups()
            own = tuple(re.sub("[:.,]" if drops else "[.,]", ";", code) for code in codes)
            is_picture = reel.upper() not in _NOT_FILES and bool(re.search("[VB]", channels.upper()))
            events.append(_Event(line, number, reel, is_picture, kind.upper() != "C", own))
        elif events and (comment := _NAME.match(words)):
            # The comments of a dissolve follow both its events.
            dissolves = len(events) > 1 and events[-2].number == events[-1].number and events[-1].dissolves
            names = events[-2 if dissolves and comment[1].upper().startswith("FROM") else -1].names
            names.insert(len(names) if comment[1].upper().endswith("NAME") else 0, comment[2])
        elif events and (comment := _RATE.match(words)):
            events[-1].rate = Fraction(comment[1])
    return events
