"""Final Cut 7's XML, as Premiere writes it itself. Resolve reads it too."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from ..media.encoding.timecode import label
from .edit import Cut, Edit, Media, standard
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
    rate = _stated(edit.first.rate)
    cuts = edit.cuts(rate)
    root = Element("xmeml", version="4")
    sequence = add(root, "sequence", id="rallies", explodedTracks="true")
    fill(sequence, name=TITLE, duration=sum(cut.length for cut in cuts), rate=_rate(rate))
    fill(sequence, timecode=_timecode(edit.first, rate, 0))
    tracks = add(sequence, "media")
    video = fill(add(tracks, "video"), format={"samplecharacteristics": _picture(edit.first, edit.first.size)})
    audio = fill(add(tracks, "audio"), numOutputChannels=2)
    lanes = list(dict.fromkeys(lane for cut in cuts for lane in _lanes(cut.media)))
    described: dict[Media, str] = {}
    track = add(video, "track")
    for cut in cuts:
        item = _item(track, cut, 0, rate)
        _file(item, cut.media, described, edit.program)
        if edit.program != "resolve":
            _motion(item, cut.media, edit.first)
        for hit in cut.hits:
            fill(item, marker={"name": "Hit", "comment": "", "in_": hit, "out": -1})
        _link(item, cut, cuts, lanes)
    for lane in lanes:
        kind = ("Mono", "Stereo")[lane.channels - 1]
        exploded = {"currentExplodedTrackIndex": lane.place, "totalExplodedTrackCount": lane.channels}
        track = add(audio, "track", **exploded, premiereTrackType=kind)
        for cut in (cut for cut in cuts if lane in _lanes(cut.media)):
            channel = _lanes(cut.media).index(lane) + 1
            item = _item(track, cut, channel, rate, premiereChannelType=kind.lower())
            _file(item, cut.media, described, edit.program)
            fill(item, sourcetrack={"mediatype": "audio", "trackindex": channel})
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


def _item(track: Element, cut: Cut, channel: int, rate: Fraction, **attributes: str) -> Element:
    item = add(track, "clipitem", id=f"clip-{cut.number}-{channel}", **attributes)
    fill(item, name=cut.name, duration=cut.media.frames_at(rate), rate=_rate(rate))
    return fill(item, start=cut.at, end=cut.at + cut.length, in_=cut.start, out=cut.end)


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
    width, height = media.size
    on_its_side = media.rotation % 180 and program != "resolve"
    fill(contents, video={"samplecharacteristics": _picture(media, (height, width) if on_its_side else media.size)})
    for sound in media.sounds:
        samples = {"depth": 16, "samplerate": sound.rate}
        fill(contents, audio={"samplecharacteristics": samples, "channelcount": sound.channels})


def _motion(item: Element, media: Media, first: Media) -> None:
    """Premiere neither turns a clip upright nor fits it to the sequence, as Resolve does by itself."""
    widths = (one.size[0] * one.pixel_aspect for one in (first, media))
    scale = round(100 * min(float(next(widths) / next(widths)), first.size[1] / media.size[1]), 3)
    turn = media.rotation - 360 * (media.rotation > 180)
    if (scale, turn) == (100, 0):
        return
    effect = fill(add(add(item, "filter"), "effect"), name="Basic Motion", effectid="basic")
    fill(effect, effectcategory="motion", effecttype="motion", mediatype="video")
    for name, value, low, high in (("Scale", scale, 0, 1000), ("Rotation", turn, -8640, 8640)):
        limits = {"valuemin": low, "valuemax": high}
        fill(effect, parameter={"parameterid": name.lower(), "name": name, **limits, "value": f"{value:g}"})


def _link(item: Element, cut: Cut, cuts: Sequence[Cut], lanes: list[_Lane]) -> None:
    """To the cut's picture, and to each of its channels."""
    own = {"linkclipref": f"clip-{cut.number}-0", "mediatype": "video", "trackindex": 1, "clipindex": cut.number}
    fill(item, link=own)
    for channel, lane in enumerate(_lanes(cut.media), 1):
        own = {"linkclipref": f"clip-{cut.number}-{channel}", "mediatype": "audio", "trackindex": lanes.index(lane) + 1}
        own["clipindex"] = sum(lane in _lanes(other.media) for other in cuts[: cut.number])
        fill(item, link=own | ({"groupindex": lane.number + 1} if lane.channels == 2 else {}))
