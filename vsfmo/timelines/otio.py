"""OpenTimelineIO's own format. It has no way to say a crop."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from .edit import Cut, Edit, Media
from .elements import TITLE


def otio(edit: Edit) -> str:
    # Its import takes a time that no other command should pay.
    from opentimelineio import core, schema

    tracks, video, audio = edit.tracks(edit.rate), schema.TrackKind.Video, schema.TrackKind.Audio
    timeline = schema.Timeline(TITLE, global_start_time=_time(0, edit.rate))
    sounds = range(1, max(len(cut.media.sounds) for cut in tracks.main) + 1)
    pictures = [(cuts, 0) for cuts in (tracks.main, *tracks.above)]
    heard = [(tracks.main, sound) for sound in sounds] + [(tracks.music, 1)] * len(tracks.music)
    for letter, kind, own in (("V", video, pictures), ("A", audio, heard)):
        for number, (cuts, sound) in enumerate(own, 1):
            timeline.tracks.append(schema.Track(f"{letter}{number}", _items(cuts, sound, edit.rate), kind=kind))
    return str(core.serialize_json_to_string(timeline)) + "\n"


def _time(frames: int, rate: Fraction) -> Any:
    from opentimelineio import opentime

    return opentime.RationalTime(frames, float(rate))


def _span(media: Media, first: int, length: int, rate: Fraction) -> Any:
    """From frames at this rate to the file's own."""
    from opentimelineio import opentime

    start, end = (round(frame * media.rate / rate) for frame in (first, first + length))
    return opentime.TimeRange(_time(media.first_at(media.rate) + start, media.rate), _time(end - start, media.rate))


def _items(cuts: Sequence[Cut], sound: int, rate: Fraction) -> list[Any]:
    """Of the pictures, or of a `sound` track from 1. A file is named by its path: Resolve 20 cannot read file://."""
    from opentimelineio import schema

    items, done = [], 0
    for cut in (cut for cut in cuts if sound <= len(cut.media.sounds)):
        media, half = cut.media, _time(cut.dissolve, rate)
        if cut.at > done:
            items.append(schema.Gap(duration=_time(cut.at - done, rate)))
        elif cut.dissolve:
            items.append(schema.Transition("Dissolve", schema.TransitionTypes.SMPTE_Dissolve, half, half))
        address = str(media.path) if str(media.path).isprintable() else media.path.as_uri()
        whole = None if media.is_still else _span(media, 0, media.frames, media.rate)
        clip = schema.Clip(
            cut.name, schema.ExternalReference(address, whole), _span(media, cut.start, cut.length, rate)
        )
        if cut.rally:
            clip.metadata["vsfmo"] = {key: getattr(cut.rally, key) for key in ("hits", "top_speed", "score")}
        clip.markers.extend(schema.Marker("Hit", _span(media, hit, 0, rate)) for hit in (() if sound else cut.hits))
        items.append(clip)
        done = cut.at + cut.length
    rest = cuts[-1].at + cuts[-1].length - done
    return items + [schema.Gap(duration=_time(rest, rate))] * bool(rest)
