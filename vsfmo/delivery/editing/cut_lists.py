"""Writing rallies for an editing program or a spreadsheet."""

import csv
import io
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ...engine.play.finding import Rally
from ..system.errors import DeliveryError
from ..system.files import writing
from .timeline import Cut, Media, laid_out
from .xml_lists import fcpxml, final_cut_7, mlt

type Writer = Callable[[Media, Sequence[Cut]], str]

# `found` repeats start and end, so that it can be told whether a frame or its timecode was corrected.
COLUMNS = "start", "end", "hits", "top_speed", "score", "start_timecode", "end_timecode", "found"


def _csv(media: Media, cuts: Sequence[Cut]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    for _, rally, _ in cuts:
        ends = rally.start, rally.end
        found = f"{rally.start} to {rally.end}"
        writer.writerow([*ends, rally.hits, rally.top_speed, rally.score, *map(media.timecode, ends), found])
    return text.getvalue()


def _edl(media: Media, cuts: Sequence[Cut]) -> str:
    """CMX 3600, which knows the first two channels of sound. OpenTimelineIO's adapter would leave them out."""
    channels = ("V", "B", "AA/V")[min(media.channels, 2)]
    lines = ["TITLE: Rallies", f"FCM: {'DROP FRAME' if media.drops_frames else 'NON-DROP FRAME'}"]
    for cut in cuts:
        source = map(media.timecode, (cut.rally.start, cut.rally.end))
        record = map(media.record_timecode, (cut.at, cut.at + cut.length))
        lines += ["", f"{cut.number:03}  AX       {channels:5} C        {' '.join([*source, *record])}"]
        lines += [f"* FROM CLIP NAME: {media.name}"]
        lines += [f"* LOC: {media.record_timecode(cut.at + hit - cut.rally.start)} GREEN   Hit" for hit in cut.hits]
    return "\n".join(lines) + "\n"


def _otio(media: Media, cuts: Sequence[Cut]) -> str:
    # Its import takes a time that no other command should pay.
    from opentimelineio import core, opentime, schema

    def span(first: int, length: int) -> Any:
        return opentime.TimeRange(*(opentime.RationalTime(n, float(media.rate)) for n in (media.first + first, length)))

    timeline = schema.Timeline("Rallies", global_start_time=opentime.RationalTime(0, float(media.rate)))
    for number in range(len(media.sounds) + 1):
        kind = schema.TrackKind.Audio if number else schema.TrackKind.Video
        track = schema.Track(f"A{number}" if number else "V1", kind=kind)
        for cut in cuts:
            file = schema.ExternalReference(media.path.as_uri(), span(0, media.frames))
            clip = schema.Clip(cut.name, file, span(cut.rally.start, cut.length))
            clip.metadata["vsfmo"] = {key: getattr(cut.rally, key) for key in ("hits", "top_speed", "score")}
            clip.markers.extend(schema.Marker("Hit", span(hit, 0)) for hit in (() if number else cut.hits))
            track.append(clip)
        timeline.tracks.append(track)
    return str(core.serialize_json_to_string(timeline)) + "\n"


WRITERS: dict[str, Writer] = {
    ".csv": _csv,
    ".otio": _otio,
    ".edl": _edl,
    ".xml": final_cut_7,
    ".fcpxml": fcpxml,
    ".mlt": mlt,
}


def writer_for(path: Path) -> Writer:
    if path.suffix.lower() not in WRITERS:
        raise DeliveryError(f"{path} has no known extension of a cut list; use {', '.join(WRITERS)}")
    return WRITERS[path.suffix.lower()]


def write_cuts(path: Path, media: Media, rallies: Sequence[Rally], *, overwrite: bool) -> None:
    text = writer_for(path)(media, laid_out(rallies))
    with writing(path, overwrite=overwrite) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")
