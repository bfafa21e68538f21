"""MLT's XML, laid out as a project of Shotcut's. Without its marks, Shotcut opens the file as one flat clip."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from ..media.system.errors import DeliveryError
from .edit import Cut, Edit
from .elements import TITLE, add, document


class _Playlist(NamedTuple):
    name: str
    cuts: Sequence[Cut]
    sound: int  # of each file's, from 0
    is_seen: bool


def mlt(edit: Edit) -> str:
    """Above the background, one track has the picture and the first sound, and each further sound has its own."""
    first, tracks = edit.form, edit.tracks(edit.rate)
    cuts, length = tracks.main, tracks.length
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
    further = range(1, max(len(cut.media.sounds) for cut in cuts))
    sounds = [([cut for cut in cuts if sound < len(cut.media.sounds)], sound) for sound in further]
    sounds += [(tracks.music, 0)] * len(tracks.music)
    playlists = [_Playlist(f"V{k}", own, 0, True) for k, own in enumerate((cuts, *tracks.above), 1)]
    playlists += [_Playlist(f"A{k}", own, sound, False) for k, (own, sound) in enumerate(sounds, 1)]
    for number, playlist in enumerate(playlists):
        _playlist(root, f"track{number}", playlist, edit)
    tractor = add(root, "tractor", id="rallies", in_=0, out=length - 1)
    _describe(tractor, {"shotcut": 1})
    _markers(tractor, cuts, first.rate)
    add(tractor, "track", producer="background")
    for number, playlist in enumerate(playlists):
        add(tractor, "track", producer=f"track{number}", **({} if playlist.is_seen else {"hide": "video"}))
    for number, playlist in enumerate(playlists, 1):
        mix = {"a_track": 0, "b_track": number, "mlt_service": "mix", "always_active": 1, "sum": 1}
        _describe(add(tractor, "transition"), mix)
        if playlist.is_seen and number > 1:
            _describe(add(tractor, "transition"), {"a_track": 1, "b_track": number, "mlt_service": "affine"})
    return document(root, False)


def _describe(parent: Element, values: dict[str, Any]) -> None:
    for name, value in values.items():
        add(parent, "property", name=name).text = str(value)


def _playlist(root: Element, name: str, own: _Playlist, edit: Edit) -> None:
    """A dissolve is a timeline of its own, with the ends of both clips."""
    halves = [late.dissolve * (early.at + early.length == late.at) for early, late in pairwise(own.cuts)]
    playlist, done = Element("playlist", id=name), 0
    _describe(playlist, {"shotcut:video" if own.is_seen else "shotcut:audio": 1, "shotcut:name": own.name})
    for cut, earlier, before, after in zip(own.cuts, [None, *own.cuts], [0, *halves], [*halves, 0]):
        source = f"{name}-{cut.number}"
        _producer(add(root, "producer", id=source), cut, own, edit)
        if earlier and before:
            mix = add(root, "tractor", id=f"{source}-in", in_=0, out=2 * before - 1)
            _describe(mix, {"shotcut:transition": "lumaMix"})
            for number, frame in ((earlier.number, earlier.end), (cut.number, cut.start)):
                add(mix, "track", producer=f"{name}-{number}", in_=frame - before, out=frame + before - 1)
            for service in ({"mlt_service": "luma"}, {"mlt_service": "mix", "start": -1}):
                _describe(add(mix, "transition", out=2 * before - 1), {"a_track": 0, "b_track": 1, **service})
            add(playlist, "entry", producer=f"{source}-in", in_=0, out=2 * before - 1)
        if cut.at > done:
            add(playlist, "blank", length=cut.at - done)
        add(playlist, "entry", producer=source, in_=cut.start + before, out=cut.end - after - 1)
        done = cut.at + cut.length
    root.append(playlist)


def _producer(producer: Element, cut: Cut, own: _Playlist, edit: Edit) -> None:
    media = cut.media
    if not str(media.path).isprintable():
        raise DeliveryError(f"MLT cannot name {media.name}, whose path has a control character; rename it")
    length = max(media.frames_at(edit.rate), cut.end)
    producer.attrib |= {"in": "0", "out": str(length - 1)}
    _describe(producer, {"resource": media.path, "mlt_service": "avformat", "length": length})
    sound = media.sounds[own.sound].index if media.sounds else -1
    _describe(producer, {"audio_index": sound, "video_index": media.video if own.is_seen else -1})
    if cut.keys and own.is_seen:
        sizes = [edit.fit(media) * key.scale * media.shown_size for key in cut.keys]
        boxes = ([*(np.subtract(edit.form.size, size) / 2 + key.shift), *size] for key, size in zip(cut.keys, sizes))
        places = ";".join(f"{key.frame}={' '.join(f'{n:.2f}' for n in box)} 1" for key, box in zip(cut.keys, boxes))
        crop = {"mlt_service": "affine", "shotcut:filter": "affineSizePosition", "background": "color:#000000"}
        _describe(add(producer, "filter"), crop | {"transition.fill": 1, "transition.rect": places})


def _markers(tractor: Element, cuts: list[Cut], rate: Fraction) -> None:
    from opentimelineio import opentime  # Its import takes a time that no other command should pay.

    markers = add(tractor, "properties", name="shotcut:markers")
    for count, frame in enumerate(cut.at + hit - cut.start for cut in cuts for hit in cut.hits):
        time = opentime.to_time_string(opentime.RationalTime(frame, float(rate)))
        _describe(
            add(markers, "properties", name=count), {"text": "Hit", "start": time, "end": time, "color": "#008000"}
        )
