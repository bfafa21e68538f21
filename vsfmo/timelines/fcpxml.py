"""Final Cut Pro's XML. Its times are fractions of a second, and a clip's count from its timecode's midnight."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from .edit import Cut, Edit, Media, standard
from .elements import TITLE, add, document

_DISSOLVE = "FxPlug:4731E73A-8DAC-4113-9A30-AE85B1761265"


def fcpxml(edit: Edit) -> str:
    """What lies above or below a clip is a part of that clip, and counts in its time."""
    rate = standard(edit.rate)
    tracks = edit.tracks(rate)
    root = Element("fcpxml", version="1.8")
    resources = add(root, "resources")
    # Each file's format has an odd number, and its asset the next one.
    numbers = {
        media: 2 * k + 1 for k, media in enumerate(dict.fromkeys([edit.form, *(cut.media for cut in tracks.cuts)]))
    }
    for media, number in numbers.items():
        _describe(resources, media, number, edit.program, is_used=not (edit.size and number == 1))
    effect = f"r{2 * len(numbers) + 1}"
    if any(cut.dissolve for cut in tracks.main):
        add(resources, "effect", id=effect, name="Cross Dissolve", uid=_DISSOLVE)
    project = add(add(add(root, "library"), "event", name=TITLE), "project", name=TITLE)
    timing = {"duration": _seconds(tracks.length, rate), "tcStart": "0s"}
    spine = add(add(project, "sequence", format="r1", **timing, tcFormat=_display(edit.form)), "spine")
    lanes = [*enumerate(tracks.above, 1), (-1, tracks.music)]

    def own_time(cut: Cut, frame: int) -> str:
        own = standard(cut.media.rate)
        return _seconds(_first(cut.media, edit.program) + frame * own // rate, own)

    def clip_for(parent: Element, cut: Cut, offset: str, **more: int) -> Element:
        media, number = cut.media, numbers[cut.media]
        values = {"ref": f"r{number + 1}", "name": cut.name, "offset": offset, "start": own_time(cut, cut.start)}
        values |= {"duration": _seconds(cut.length, rate)}
        values |= {} if media.is_still or media.video < 0 else {"format": f"r{number}", "tcFormat": _display(media)}
        return add(parent, "video" if media.is_still else "asset-clip", **values, **more)

    for cut in tracks.main:
        if cut.dissolve:
            times = {"offset": _seconds(cut.at - cut.dissolve, rate), "duration": _seconds(2 * cut.dissolve, rate)}
            add(
                add(spine, "transition", name="Cross Dissolve", **times),
                "filter-video",
                ref=effect,
                name="Cross Dissolve",
            )
        clip = clip_for(spine, cut, _seconds(cut.at, rate))
        if cut.keys:
            _transform(clip, cut, [own_time(cut, key.frame) for key in cut.keys], edit)
        for lane, other in ((lane, other) for lane, own in lanes for other in own):
            if 0 <= other.at - cut.at < cut.length:
                clip_for(clip, other, own_time(cut, cut.start + other.at - cut.at), lane=lane)
        for hit in cut.hits:
            add(clip, "marker", start=own_time(cut, hit), duration=_seconds(1, standard(cut.media.rate)), value="Hit")
    return document(root, True)


def _transform(clip: Element, cut: Cut, times: Sequence[str], edit: Edit) -> None:
    """A shift is in hundredths of the timeline's height, and upwards. Resolve shrinks it as it does the clip."""
    unit = np.array([1, -1]) * edit.form.size[1] / 100
    if edit.program == "resolve":
        unit *= edit.fit(cut.media) * cut.media.shown_size / edit.form.shown_size
    transform = add(clip, "adjust-transform")
    shifts, scales = zip(*((np.divide(key.shift, unit), (key.scale, key.scale)) for key in cut.keys))
    for name, values, more in (("position", shifts, {}), ("scale", scales, {"curve": "linear"})):
        frames = add(add(transform, "param", name=name), "keyframeAnimation")
        for time, (across, down) in zip(times, values):
            add(frames, "keyframe", time=time, value=f"{across:.4f} {down:.4f}", **more)


def _seconds(frames: int, rate: Fraction) -> str:
    return f"{frames * rate.denominator}/{rate.numerator}s"


def _first(media: Media, program: str | None) -> int:
    """To Final Cut, a file whose timecode it cannot see starts at zero, and any other time is outside it."""
    return media.first_at(standard(media.rate)) if media.has_timecode_track or program == "resolve" else 0


def _display(media: Media) -> str:
    """Only the NTSC rates may drop frame numbers."""
    rate = standard(media.rate)
    return "DF" if ";" in media.timecode_at(rate) and rate.denominator == 1001 else "NDF"


def _describe(resources: Element, media: Media, number: int, program: str | None, *, is_used: bool) -> None:
    """Of a file that is not used, only the format is."""
    rate = standard(media.rate)
    shape: dict[str, Any] = {"width": media.size[0], "height": media.size[1]}
    shape |= {"name": "FFVideoFormatRateUndefined"} if media.is_still else {"frameDuration": _seconds(1, rate)}
    if media.pixel_aspect != 1:
        shape |= {"paspH": media.pixel_aspect.numerator, "paspV": media.pixel_aspect.denominator}
    shape |= {"fieldOrder": f"{media.first_field} first"} if media.first_field else {}
    frames = 0 if media.is_still else media.frames_at(rate)
    asset: dict[str, Any] = {"start": _seconds(_first(media, program), rate), "duration": _seconds(frames, rate)}
    if media.video >= 0:
        add(resources, "format", id=f"r{number}", **shape)
        asset |= {"hasVideo": 1, "format": f"r{number}"}
    if media.sounds:
        asset |= {"hasAudio": 1, "audioSources": len(media.sounds), "audioChannels": media.channels}
        asset |= {"audioRate": media.sounds[0].rate}
    if is_used:
        add(resources, "asset", id=f"r{number + 1}", name=media.name, src=media.path.as_uri(), **asset)
