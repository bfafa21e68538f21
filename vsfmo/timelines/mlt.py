"""MLT's XML, laid out as a project of Shotcut's. Without its marks, Shotcut opens the file as one flat clip."""

from fractions import Fraction
from typing import Any
from xml.etree.ElementTree import Element

from ..media.system.errors import DeliveryError
from .edit import Cut, Edit, Media
from .elements import TITLE, add, document


def mlt(edit: Edit) -> str:
    """Above the background, one track has the picture and the first sound, and each further sound has its own."""
    first = edit.first
    cuts = edit.cuts(first.rate)
    length = sum(cut.length for cut in cuts)
    root = Element("mlt", LC_NUMERIC="C", title=TITLE)
    shown = Fraction(*first.size) * first.pixel_aspect
    ratios = {"frame_rate": first.rate, "sample_aspect": first.pixel_aspect, "display_aspect": shown}
    parts = {
        f"{key}_{part}": n for key, one in ratios.items() for part, n in zip(("num", "den"), one.as_integer_ratio())
    }
    add(root, "profile", width=first.size[0], height=first.size[1], progressive=int(not first.first_field), **parts)
    black = {"length": length, "mlt_service": "color", "resource": "black", "set.test_audio": 0}
    _describe(add(root, "producer", id="black", in_=0, out=length - 1), black)
    add(add(root, "playlist", id="background"), "entry", producer="black", in_=0, out=length - 1)
    tracks = range(max(1, *(len(cut.media.sounds) for cut in cuts)))
    for track in tracks:
        _playlist(root, cuts, track, first.rate)
    tractor = add(root, "tractor", id="rallies", in_=0, out=length - 1)
    _describe(tractor, {"shotcut": 1})
    _markers(tractor, cuts, first.rate)
    add(tractor, "track", producer="background")
    for track in tracks:
        add(tractor, "track", producer=f"track{track}", **({"hide": "video"} if track else {}))
    for track in tracks:
        mix = {"a_track": 0, "b_track": track + 1, "mlt_service": "mix", "always_active": 1, "sum": 1}
        _describe(add(tractor, "transition"), mix)
    return document(root, False)


def _describe(parent: Element, values: dict[str, Any]) -> None:
    for name, value in values.items():
        add(parent, "property", name=name).text = str(value)


def _playlist(root: Element, cuts: list[Cut], track: int, rate: Fraction) -> None:
    heard = dict.fromkeys(cut.media for cut in cuts if not track or track < len(cut.media.sounds))
    names = {media: f"source{k}-{track}" for k, media in enumerate(heard)}
    for media, name in names.items():
        _producer(add(root, "producer", id=name, in_=0, out=media.frames_at(rate) - 1), media, track, rate)
    playlist = add(root, "playlist", id=f"track{track}")
    _describe(
        playlist, {"shotcut:audio" if track else "shotcut:video": 1, "shotcut:name": f"A{track}" if track else "V1"}
    )
    for cut in cuts:
        if cut.media in names:
            add(playlist, "entry", producer=names[cut.media], in_=cut.start, out=cut.end - 1)
        else:
            add(playlist, "blank", length=cut.length)


def _producer(producer: Element, media: Media, track: int, rate: Fraction) -> None:
    if not str(media.path).isprintable():
        raise DeliveryError(f"MLT cannot name {media.name}, whose path has a control character; rename it")
    _describe(producer, {"resource": media.path, "mlt_service": "avformat", "length": media.frames_at(rate)})
    sound = media.sounds[track].index if media.sounds else -1
    _describe(producer, {"audio_index": sound, "video_index": -1 if track else media.video})


def _markers(tractor: Element, cuts: list[Cut], rate: Fraction) -> None:
    from opentimelineio import opentime  # Its import takes a time that no other command should pay.

    markers = add(tractor, "properties", name="shotcut:markers")
    for count, frame in enumerate(cut.at + hit - cut.start for cut in cuts for hit in cut.hits):
        time = opentime.to_time_string(opentime.RationalTime(frame, float(rate)))
        _describe(
            add(markers, "properties", name=count), {"text": "Hit", "start": time, "end": time, "color": "#008000"}
        )
