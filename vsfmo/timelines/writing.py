"""Writing rallies for an editing program or a spreadsheet."""

import csv
import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..media.encoding.timecode import day, label
from ..media.system.errors import DeliveryError
from ..media.system.files import writing
from .edit import Edit, printable, standard
from .fcpxml import fcpxml
from .mlt import mlt
from .otio import otio
from .xmeml import xmeml

BY_PROGRAM = ".xml", ".fcpxml"  # the formats that Resolve needs otherwise than their own program
RATE_COMMENT = "FRAME RATE"  # of an EDL that does not count its sources' own frames


def _csv(edit: Edit) -> str:
    """`found` repeats start and end, so that it can be told whether a frame or its timecode was corrected.

    `file_start` is the frame at which a rally's file begins, so that the list holds when files are added or left out.
    """
    rows = []
    rallies = [piece.rally for piece in edit.pieces]
    for rally in rallies:
        media = next(media for media in edit.media if rally.start in media.place)
        row: dict[str, Any] = {name: getattr(rally, name) for name in ("start", "end", "hits", "top_speed", "score")}
        for end in ("start", "end"):
            row[f"{end}_timecode"] = media.timecode_at(edit.form.rate, row[end] - media.place.start)
        row["found"] = f"{rally.start} to {rally.end}"
        if any(one.starred for one in rallies):
            row["replay"] = int(rally.starred)
        if len(edit.media) > 1:
            # A full path never begins as a spreadsheet's formula does.
            row |= {"file": printable(str(media.path)), "file_start": media.place.start}
        rows.append(row)
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _edl(edit: Edit) -> str:
    """CMX 3600, which knows the first two channels of sound. OpenTimelineIO's adapter would leave them out."""
    rate = standard(edit.form.rate)
    base, drops = round(rate), ";" in edit.form.timecode_at(rate)
    lines = ["TITLE: Rallies", f"FCM: {'DROP FRAME' if drops else 'NON-DROP FRAME'}"]
    for cut in edit.tracks(rate).main:
        media = cut.media
        midnight = day(base, ";" in media.timecode_at(rate)) - media.first_at(rate)
        if cut.start < midnight <= cut.end:
            raise DeliveryError(
                f"{cut.name} runs across the midnight of its timecode, which an EDL cannot say; use .xml or .otio"
            )
        source = (media.timecode_at(rate, frame) for frame in (cut.start, cut.end))
        record = (label(frame, base, drops) for frame in (cut.at, cut.at + cut.length))
        channels = ("V", "B", "AA/V")[min(media.channels, 2)]
        lines += ["", f"{cut.number:03}  AX       {channels:5} C        {' '.join([*source, *record])}"]
        lines += [f"* FROM CLIP NAME: {media.name}"]
        lines += [f"* SOURCE FILE: {printable(str(media.path))}"] * (len(edit.media) > 1)
        lines += [f"* {RATE_COMMENT}: {rate}"] * (rate != media.rate)
        lines += [f"* LOC: {label(cut.at + hit - cut.start, base, drops)} GREEN   Hit" for hit in cut.hits]
    return "\n".join(lines) + "\n"


WRITERS: dict[str, Callable[[Edit], str]] = {
    ".csv": _csv,
    ".otio": otio,
    ".edl": _edl,
    ".xml": xmeml,
    ".fcpxml": fcpxml,
    ".mlt": mlt,
}


def writer_for(path: Path) -> Callable[[Edit], str]:
    if path.suffix.lower() not in WRITERS:
        raise DeliveryError(f"{path} has no known extension of a cut list; use {', '.join(WRITERS)}")
    return WRITERS[path.suffix.lower()]


def write_cuts(path: Path, edit: Edit, *, overwrite: bool) -> None:
    text = writer_for(path)(edit)
    with writing(path, overwrite=overwrite) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")
