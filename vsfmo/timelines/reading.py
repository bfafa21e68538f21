"""Reading a cut list that the user has corrected: a CSV from a spreadsheet, or an OTIO or EDL from a timeline."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from ..engine.play.finding import Rally
from ..match.tracks.sheets import lines_of
from ..media.system.errors import DeliveryError, notice
from .edit import Media
from .from_csv import KIND, from_csv
from .from_edl import from_edl
from .from_otio import from_otio


def check_cuts(path: Path) -> None:
    """Before the source is indexed, so that a wrong name is refused at once."""
    if path.suffix.lower() not in (".csv", ".tsv", ".txt", ".otio", ".edl"):
        raise DeliveryError(f"{path} is no cut list that can be read; use .csv, .otio or .edl")
    next(lines_of(path, KIND), None)


def read_cuts(path: Path, media: Sequence[Media]) -> list[Rally]:
    """In the file's own order, and in frames of the match."""
    check_cuts(path)
    read = {".otio": from_otio, ".edl": from_edl}.get(path.suffix.lower(), from_csv)
    entries: list[tuple[str, Rally]] = []
    for where, own, rally in read(path, media):
        room = _room(own, media)
        if not room.start <= rally.start < rally.end <= room.stop:
            name, start = own.name if own else "the match", (own or media[0]).timecode_at(media[0].rate)
            problem = f"frames {rally.start - room.start} to {rally.end - room.start} are no stretch of {name}"
            raise DeliveryError(
                f"{path}, {where}: {problem}, which has {len(room)} frames from timecode {start}; correct it"
            )
        # A timeline has two clips for a rally that runs across a chapter's end.
        if entries and own and own.continues and entries[-1][1].end == rally.start == own.place.start:
            entries[-1] = entries[-1][0], replace(entries[-1][1], end=rally.end)
        else:
            entries.append((where, rally))
    if not entries:
        raise DeliveryError(f"{path} has no cuts in it")
    for (one, early), (other, late) in pairwise(sorted(entries, key=lambda entry: entry[1].start)):
        if (shared := min(early.end, late.end) - late.start) > 0:
            notice(f"warning: {path}: {one} and {other} overlap, so {shared} frames are shown twice")
    return [rally for _, rally in entries]


def _room(own: Media | None, media: Sequence[Media]) -> range:
    """The frames that a cut of this file may have: its own, and those of the chapters that follow it."""
    if own is None:
        return range(media[-1].place.stop)
    later = (one.place.start for one in media[media.index(own) + 1 :] if not one.continues)
    return range(own.place.start, next(later, media[-1].place.stop))
