"""Final Cut Pro's XML. Its times are fractions of a second, and a clip's count from its timecode's midnight."""

from fractions import Fraction
from typing import Any
from xml.etree.ElementTree import Element

from .edit import Edit, Media, standard
from .elements import TITLE, add, document


def fcpxml(edit: Edit) -> str:
    rate = standard(edit.first.rate)
    cuts = edit.cuts(rate)
    root = Element("fcpxml", version="1.8")
    resources = add(root, "resources")
    # Each file's format has an odd number, and its asset the next one.
    numbers = {media: 2 * k + 1 for k, media in enumerate(dict.fromkeys([edit.first, *(cut.media for cut in cuts)]))}
    for media, number in numbers.items():
        _describe(resources, media, number, _first(media, edit.program))
    project = add(add(add(root, "library"), "event", name=TITLE), "project", name=TITLE)
    timing = {"duration": _seconds(sum(cut.length for cut in cuts), rate), "tcStart": "0s"}
    spine = add(add(project, "sequence", format="r1", **timing, tcFormat=_display(edit.first)), "spine")
    for cut in cuts:
        own, first, number = standard(cut.media.rate), _first(cut.media, edit.program), numbers[cut.media]
        start, *hits = (_seconds(first + frame * own // rate, own) for frame in (cut.start, *cut.hits))
        times = {"offset": _seconds(cut.at, rate), "start": start, "duration": _seconds(cut.length, rate)}
        names = {"ref": f"r{number + 1}", "name": cut.name, "format": f"r{number}"}
        clip = add(spine, "asset-clip", **names, tcFormat=_display(cut.media), **times)
        for hit in hits:
            add(clip, "marker", start=hit, duration=_seconds(1, own), value="Hit")
    return document(root, True)


def _seconds(frames: int, rate: Fraction) -> str:
    return f"{frames * rate.denominator}/{rate.numerator}s"


def _first(media: Media, program: str | None) -> int:
    """To Final Cut, a file whose timecode it cannot see starts at zero, and any other time is outside it."""
    return media.first_at(standard(media.rate)) if media.has_timecode_track or program == "resolve" else 0


def _display(media: Media) -> str:
    """Only the NTSC rates may drop frame numbers."""
    rate = standard(media.rate)
    return "DF" if ";" in media.timecode_at(rate) and rate.denominator == 1001 else "NDF"


def _describe(resources: Element, media: Media, number: int, first: int) -> None:
    rate = standard(media.rate)
    shape: dict[str, Any] = {"width": media.size[0], "height": media.size[1]}
    if media.pixel_aspect != 1:
        shape |= {"paspH": media.pixel_aspect.numerator, "paspV": media.pixel_aspect.denominator}
    shape |= {"fieldOrder": f"{media.first_field} first"} if media.first_field else {}
    add(resources, "format", id=f"r{number}", frameDuration=_seconds(1, rate), **shape)
    asset: dict[str, Any] = {"start": _seconds(first, rate), "duration": _seconds(media.frames_at(rate), rate)}
    asset |= {"hasVideo": 1, "format": f"r{number}"}
    if media.sounds:
        asset |= {"hasAudio": 1, "audioSources": len(media.sounds), "audioChannels": media.channels}
        asset |= {"audioRate": media.sounds[0].rate}
    add(resources, "asset", id=f"r{number + 1}", name=media.name, src=media.path.as_uri(), **asset)
