"""What every cut list says: the files as an editing program sees them, and where each rally lies in them."""

import math
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from ..engine.play.finding import Rally
from ..media.encoding.timecode import MIDNIGHT, advance, frame_at
from ..media.sources.footage import Footage, Part
from ..media.sources.probe import Track, rotation_of
from ..nodes.host.fields import BOTTOM_FIRST, TOP_FIRST
from ..nodes.host.limits import number
from ..nodes.host.planes import aspect_of

# The rates of a timeline that every program has.
_STANDARD = sorted([*map(Fraction, (24, 25, 30, 50, 60)), *(Fraction(1000 * rate, 1001) for rate in (24, 30, 60))])


def standard(rate: Fraction) -> Fraction:
    """The nearest of those that have a whole number of its frames in one of theirs, or the reverse; else of all."""
    whole = [one for one in _STANDARD if max(one / rate, rate / one).denominator == 1]
    return min(whole or _STANDARD, key=lambda one: abs(math.log(one / rate)))


class Media(NamedTuple):
    """One file. Its frames are at its constant rate, so they tell a variable-rate file's real times."""

    path: Path
    rate: Fraction
    frames: int
    size: tuple[int, int]  # upright
    rotation: int  # degrees clockwise, by which the stored picture is turned to be upright
    pixel_aspect: Fraction
    first_field: str | None  # "upper" or "lower"
    timecode: str | None  # of its first frame, at `rate`
    has_timecode_track: bool  # Sony's cameras keep theirs where Final Cut does not look
    sounds: tuple[Track, ...]
    video: int  # its index among the file's streams
    place: range  # its frames in the match, which are at the first file's rate
    continues: bool  # whether it is a further chapter of a recording

    @property
    def name(self) -> str:
        return printable(self.path.name)

    @property
    def channels(self) -> int:
        return sum(sound.channels for sound in self.sounds)

    def frames_at(self, rate: Fraction) -> int:
        return round(self.frames * rate / self.rate)

    def in_match(self, seconds: Fraction | float, rate: Fraction, counted_at: Fraction) -> int:
        """The frame at a time in this file, in a match of this `rate`. No rounding moves the file's end."""
        at_end = round(seconds * counted_at) == self.frames_at(counted_at)
        return self.place.stop if at_end else self.place.start + round(seconds * rate)

    def timecode_at(self, rate: Fraction, frame: int = 0) -> str:
        """Of a frame at this rate."""
        return advance(self.timecode or MIDNIGHT, self.rate, rate, frame) or MIDNIGHT

    def first_at(self, rate: Fraction) -> int:
        """Its first frame, counted at this rate from the timecode's midnight."""
        return frame_at(self.timecode_at(rate), None, rate, rate) or 0


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "_" for letter in text)


def media_in(footage: Footage) -> list[Media]:
    starts = {recording.frames.start for recording in footage.recordings}
    return [_media(part, part.frames.start not in starts) for part in footage.parts]


def _media(part: Part, continues: bool) -> Media:
    source = part.source
    clip, contents = source.clip, source.contents
    frame = clip.get_frame(0)
    return Media(
        path=source.path.resolve(),
        rate=clip.fps,
        frames=clip.num_frames,
        size=(clip.width, clip.height),
        rotation=rotation_of(source.path, contents),
        pixel_aspect=Fraction(aspect_of(frame)).limit_denominator(1000),
        first_field={TOP_FIRST: "upper", BOTTOM_FIRST: "lower"}.get(number(frame, "_FieldBased", 0)),
        timecode=advance(contents.timecode or "", contents.timecode_base or clip.fps, clip.fps, 0),
        has_timecode_track=contents.timecode_base is not None,
        sounds=tuple(track for track in contents.sound if track.channels),
        video=contents.track,
        place=part.frames,
        continues=continues,
    )


class Listed(NamedTuple):
    """A cut that has been read from a list."""

    where: str  # the list has it
    media: Media | None  # None where its frames count through all the files
    rally: Rally  # in frames of the match


class Cut(NamedTuple):
    """A rally on a timeline, or as much of it as is in one file. Frames are at the timeline's rate."""

    number: int  # from 1
    name: str
    rally: Rally
    media: Media
    start: int  # from the file's beginning
    length: int
    at: int  # on the timeline
    hits: tuple[int, ...]  # from the file's beginning

    @property
    def end(self) -> int:
        return self.start + self.length


class Edit(NamedTuple):
    media: Sequence[Media]
    rallies: Sequence[Rally]  # in frames of the match
    program: str | None = None  # that the list is for, where two need different files

    @property
    def first(self) -> Media:
        """The timeline has its form."""
        return self.media[0]

    def cuts(self, rate: Fraction) -> list[Cut]:
        """On a timeline of this rate. Frames are converted by their times."""
        scale = rate / self.first.rate
        cuts: list[Cut] = []
        for count, rally in enumerate(self.rallies, 1):
            for media in self.media:
                frames = range(max(rally.start, media.place.start), min(rally.end, media.place.stop))
                if not frames:
                    continue
                end = min(round((frames.stop - media.place.start) * scale), media.frames_at(rate))
                start = max(min(round((frames.start - media.place.start) * scale), end - 1), 0)
                times = (
                    time for time in rally.hit_times if min(max(round(time), rally.start), rally.end - 1) in frames
                )
                hits = tuple(min(max(round((time - media.place.start) * scale), start), end - 1) for time in times)
                at = cuts[-1].at + cuts[-1].length if cuts else 0
                cuts.append(Cut(len(cuts) + 1, f"Rally {count}", rally, media, start, max(end - start, 1), at, hits))
        return cuts
