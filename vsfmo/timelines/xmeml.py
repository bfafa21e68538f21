"""Final Cut 7's XML, as Premiere writes it itself. Resolve reads it too."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from ..media.encoding.timecode import label
from .edit import Cut, Edit, Key, Media, standard
from .elements import TITLE, add, document, fill

# The format's names for pixels that are not square, by the stored size or else by the height.
_PIXELS: dict[Any, str] = {(1440, 1080): "HD-(1440x1080)", (960, 720): "HD-(960x720)", (1280, 1080): "HD-(1280x1080)"}
_PIXELS |= {480: "NTSC-601", 486: "NTSC-601", 576: "PAL-601"}
_WIDE = 1.5  # a picture of standard definition that is shown wider than this is anamorphic


class _Lane(NamedTuple):
    """A track of the file format, which has one channel. Premiere joins those of a stereo pair into one."""

    channels: int  # of its pair: 1 or 2
    place: int  # in that pair
    number: int  # of the pair among those with as many channels


def xmeml(edit: Edit) -> str:
    """A clip's frames count from its file's first."""
    form, rate = edit.form, _stated(edit.rate)
    tracks = edit.tracks(rate)
    cuts = tracks.main
    root = Element("xmeml", version="4")
    sequence = add(root, "sequence", id="rallies", explodedTracks="true")
    fill(sequence, name=TITLE, duration=tracks.length, rate=_rate(rate), timecode=_timecode(form, rate, 0))
    contents = add(sequence, "media")
    video = fill(add(contents, "video"), format={"samplecharacteristics": _picture(form, form.size)})
    audio = fill(add(contents, "audio"), numOutputChannels=2)
    lanes = list(dict.fromkeys(lane for cut in cuts for lane in _lanes(cut.media)))
    described: dict[Media, str] = {}
    for own in (cuts, *tracks.above):
        for cut, item in _items(add(video, "track"), own, None, rate):
            _file(item, cut.media, described, edit.program)
            _motion(item, cut, edit)
            for hit in cut.hits:
                fill(item, marker={"name": "Hit", "comment": "", "in_": hit, "out": -1})
            if own is cuts:
                _link(item, cut, cuts, lanes)
            else:
                fill(item, alphatype="straight", stillframe=str(cut.media.is_still).upper())
    music = [(tracks.music, lane) for cut in tracks.music for lane in _lanes(cut.media)]
    for own, lane in [*((cuts, lane) for lane in lanes), *music]:
        kind = ("Mono", "Stereo")[lane.channels - 1]
        exploded = {"currentExplodedTrackIndex": lane.place, "totalExplodedTrackCount": lane.channels}
        track = add(audio, "track", **exploded, premiereTrackType=kind)
        for cut, item in _items(track, [cut for cut in own if lane in _lanes(cut.media)], lane, rate):
            _file(item, cut.media, described, edit.program)
            item.set("premiereChannelType", kind.lower())
            fill(item, sourcetrack={"mediatype": "audio", "trackindex": _channel(cut, lane)})
            if own is cuts:
                _link(item, cut, cuts, lanes)
        if lane.channels == 2:
            fill(track, outputchannelindex=lane.place + 1)
    return document(root, True)


def _stated(rate: Fraction) -> Fraction:
    """The format has whole rates, and those slowed by a thousandth. High ones stay, so that no frame is lost."""
    return rate if rate.denominator in (1, 1001) and rate > 30 else standard(rate)


def _rate(rate: Fraction) -> dict[str, Any]:
    return {"timebase": round(rate), "ntsc": str(rate.denominator == 1001).upper()}


def _timecode(media: Media, rate: Fraction, frame: int) -> dict[str, Any]:
    drops = ";" in media.timecode_at(rate) and rate.denominator == 1001
    text = label(frame, round(rate), drops)
    return {"rate": _rate(rate), "string": text, "frame": frame, "displayformat": "DF" if drops else "NDF"}


def _picture(media: Media, size: tuple[int, int]) -> dict[str, Any]:
    pixels = "square" if media.pixel_aspect == 1 else _PIXELS.get(size, _PIXELS.get(size[1], "square"))
    wide = media.pixel_aspect != 1 and not pixels.startswith("HD") and size[0] * media.pixel_aspect > _WIDE * size[1]
    shape = {"width": size[0], "height": size[1], "anamorphic": str(wide).upper(), "pixelaspectratio": pixels}
    return {"rate": _rate(_stated(media.rate)), **shape, "fielddominance": media.first_field or "none"}


def _lanes(media: Media) -> list[_Lane]:
    """One for each of its channels. All but stereo sound comes as mono tracks."""
    lanes: list[_Lane] = []
    for sound in media.sounds:
        width = 2 if sound.channels == 2 else 1
        for channel in range(sound.channels):
            lanes.append(_Lane(width, channel % width, sum(lane.channels == width for lane in lanes) // width))
    return lanes


def _channel(cut: Cut, lane: _Lane | None) -> int:
    """From 1, or 0 for the picture."""
    return _lanes(cut.media).index(lane) + 1 if lane else 0


def _items(track: Element, cuts: Sequence[Cut], lane: _Lane | None, rate: Fraction) -> Iterator[tuple[Cut, Element]]:
    """At a dissolve, a clip includes all of that, and has -1 for its place."""
    halves = [late.dissolve * (early.at + early.length == late.at) for early, late in pairwise(cuts)]
    for cut, before, after in zip(cuts, [0, *halves], [*halves, 0]):
        if before:
            own = fill(add(track, "transitionitem"), start=cut.at - before, end=cut.at + before, alignment="center")
            names = ("Cross Fade (0dB)", "KGAudioTransCrossFade0dB") if lane else ("Cross Dissolve",) * 2
            effect = {"effecttype": "transition", "mediatype": "audio" if lane else "video"}
            fill(own, rate=_rate(rate), effect={"name": names[0], "effectid": names[1], **effect})
        item = add(track, "clipitem", id=f"clip-{cut.number}-{_channel(cut, lane)}")
        fill(item, name=cut.name, duration=max(cut.media.frames_at(rate), cut.end), rate=_rate(rate))
        fill(item, start=-1 if before else cut.at, end=-1 if after else cut.at + cut.length)
        fill(item, in_=cut.start - before, out=cut.end + after)
        yield cut, item


def _file(item: Element, media: Media, described: dict[Media, str], program: str | None) -> None:
    """Only a file's first mention describes it."""
    known = media in described
    file = add(item, "file", id=described.setdefault(media, f"file-{len(described) + 1}"))
    if known:
        return
    rate = _stated(media.rate)
    address = media.path.as_uri().replace("file:///", "file://localhost/", 1)
    fill(file, name=media.name, pathurl=address, rate=_rate(rate), duration=media.frames_at(rate))
    contents = add(fill(file, timecode=_timecode(media, rate, media.first_at(rate))), "media")
    if media.video >= 0:
        size = media.size if program == "resolve" else _stored_size(media)
        fill(contents, video={"samplecharacteristics": _picture(media, size)})
    for sound in media.sounds:
        samples = {"depth": 16, "samplerate": sound.rate}
        fill(contents, audio={"samplecharacteristics": samples, "channelcount": sound.channels})


def _stored_size(media: Media) -> tuple[int, int]:
    return (media.size[1], media.size[0]) if media.rotation % 180 else media.size


def _motion(item: Element, cut: Cut, edit: Edit) -> None:
    """Premiere neither turns a clip upright nor fits it to the sequence, as Resolve does by itself.

    It measures a shift by the clip as that is stored, and Resolve by the sequence.
    """
    media, by_itself = cut.media, edit.program == "resolve"
    fit, unit = (1.0, edit.form.size) if by_itself else (edit.fit(media), _stored_size(media))
    turn = 0 if by_itself else media.rotation - 360 * (media.rotation > 180)
    if not cut.keys and (round(fit, 5), turn) == (1, 0):
        return
    effect = fill(add(add(item, "filter"), "effect"), name="Basic Motion", effectid="basic")
    fill(effect, effectcategory="motion", effecttype="motion", mediatype="video")
    keys = cut.keys or [Key(0, 1.0, (0.0, 0.0))]
    scales = [f"{round(100 * fit * key.scale, 3):g}" for key in keys]
    centres = [dict(zip(("horiz", "vert"), np.divide(key.shift, unit).round(6))) for key in keys]
    for name, values, limits in (
        ("Scale", scales, (0, 1000)),
        ("Rotation", [turn], (-8640, 8640)),
        ("Center", centres, ()),
    ):
        own = fill(add(effect, "parameter"), parameterid=name.lower(), name=name)
        fill(own, **dict(zip(("valuemin", "valuemax"), limits)), value=values[0])
        for key, value in zip(keys, values) if len(values) > 1 else ():
            fill(own, keyframe={"when": key.frame, "value": value})


def _link(item: Element, cut: Cut, cuts: Sequence[Cut], lanes: list[_Lane]) -> None:
    """To the cut's picture, and to each of its channels."""
    own = {"linkclipref": f"clip-{cut.number}-0", "mediatype": "video", "trackindex": 1, "clipindex": cut.number}
    fill(item, link=own)
    for channel, lane in enumerate(_lanes(cut.media), 1):
        own = {"linkclipref": f"clip-{cut.number}-{channel}", "mediatype": "audio", "trackindex": lanes.index(lane) + 1}
        own["clipindex"] = sum(lane in _lanes(other.media) for other in cuts[: cut.number])
        fill(item, link=own | ({"groupindex": lane.number + 1} if lane.channels == 2 else {}))
