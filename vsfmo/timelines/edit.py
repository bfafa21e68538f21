"""An edit, as the renderer and every writer read it: the files, and the pieces that are played of them."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, count
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..engine.maths.arrays import Doubles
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
    video: int  # its index among the file's streams, or -1
    place: range  # its frames in the match, which are at the first file's rate
    continues: bool  # whether it is a further chapter of a recording
    is_still: bool = False

    @property
    def name(self) -> str:
        return printable(self.path.name)

    @property
    def shown_size(self) -> Doubles:
        """In square pixels."""
        return np.multiply(self.size, (float(self.pixel_aspect), 1))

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


class Contact(NamedTuple):
    """What a replay shows."""

    time: float  # in source frames, as Retime counts them
    kind: str | None  # None if there is no hit or bounce, and this is just the frame that was asked for
    part: range  # the frames that a replay of it needs, in which its time lies
    cuts: tuple[int, ...] = ()  # among those


class Piece(NamedTuple):
    """A rally, or a replay of one. Frames are at the edit's rate."""

    number: int  # of the rally, from 1
    rally: Rally
    frames: range  # of the match; a replay's count from 0
    contact: Contact | None = None  # of a replay
    dissolve: int = 0  # frames that it shares with the piece before, an even number
    windows: tuple[tuple[float, ...], ...] = ()  # for each frame, as `framing` has them
    file: Media | None = None  # for a timeline: the replay, or the graphics over a rally


class Card(NamedTuple):
    """A still that lies over some frames of the edit."""

    name: str
    png: bytes
    frames: range
    file: Media | None = None


class Key(NamedTuple):
    """Where a cut's picture lies on the timeline's, against a place at which it just fits."""

    frame: int  # from the file's beginning
    scale: float
    shift: tuple[float, float]  # to the right and down, in the timeline's pixels


class Cut(NamedTuple):
    """A clip on a timeline: a piece, or as much of it as is in one file. Frames are at the timeline's rate."""

    number: int  # from 1, over all tracks
    name: str
    rally: Rally | None
    media: Media
    start: int  # from the file's beginning
    length: int
    at: int  # on the timeline
    hits: tuple[int, ...] = ()  # from the file's beginning
    dissolve: int = 0  # frames on each side of its start, in which it takes over from the cut before
    keys: tuple[Key, ...] = ()
    over: "Cut | None" = None  # its graphics

    @property
    def end(self) -> int:
        return self.start + self.length


class Tracks(NamedTuple):
    main: list[Cut]
    above: list[list[Cut]]  # pictures without sound, from the lowest
    music: list[Cut]

    @property
    def length(self) -> int:
        return self.main[-1].at + self.main[-1].length

    @property
    def cuts(self) -> list[Cut]:
        return [cut for track in (self.main, *self.above, self.music) for cut in track]


class Edit(NamedTuple):
    media: Sequence[Media]
    pieces: Sequence[Piece]
    rate: Fraction  # for a timeline, that of the first file
    size: tuple[int, int] | None = None  # if it is reframed
    cards: Sequence[Card] = ()
    music: Media | None = None
    program: str | None = None  # that a timeline is for, where two need different files

    @staticmethod
    def of(media: Sequence[Media], rallies: Sequence[Rally], program: str | None = None) -> "Edit":
        """Just the rallies."""
        pieces = [Piece(number, rally, range(rally.start, rally.end)) for number, rally in enumerate(rallies, 1)]
        return Edit(media, pieces, media[0].rate, program=program)

    @property
    def form(self) -> Media:
        """The timeline's: that of the first file, in the edit's shape."""
        first = self.media[0]
        return first._replace(size=self.size, pixel_aspect=Fraction(1), first_field=None) if self.size else first

    @property
    def shown(self) -> list[range]:
        """The frames of the edit in which each piece is seen more than its neighbours."""
        ends = list(accumulate(len(piece.frames) - piece.dissolve for piece in self.pieces))
        changes = [end - piece.dissolve // 2 for end, piece in zip(ends, self.pieces[1:])]
        return list(map(range, [0, *changes], [*changes, ends[-1]]))

    def fit(self, media: Media) -> float:
        """The scale at which a file just fits into the timeline."""
        return float(min(self.form.shown_size / media.shown_size))

    def tracks(self, rate: Fraction) -> Tracks:
        """On a timeline of this rate. Frames are converted by their times."""
        main: list[Cut] = []
        for piece, shown in zip(self.pieces, self.shown):
            for cut in self._cuts(piece, piece.frames[piece.dissolve // 2 :][: len(shown)], rate):
                main.append(cut._replace(at=main[-1].at + main[-1].length if main else 0))
        layers = {"": [cut.over._replace(at=cut.at) for cut in main if cut.over]}
        length = main[-1].at + main[-1].length
        for card in self.cards:
            start, end = (
                min(round(frame * rate / self.rate), length) for frame in (card.frames.start, card.frames.stop)
            )
            if card.file and start < end:
                layers.setdefault(card.name, []).append(Cut(0, card.name, None, card.file, 0, end - start, start))
        music = [Cut(0, "Music", None, self.music, 0, length, 0)] if self.music else []
        numbers = count(1)
        main, *above, music = (
            [cut._replace(number=next(numbers)) for cut in track]
            for track in (main, *filter(None, layers.values()), music)
        )
        return Tracks(main, above, music)

    def _cuts(self, piece: Piece, shown: range, rate: Fraction) -> Iterator[Cut]:
        scale, rally = rate / self.rate, piece.rally
        for media in [piece.file] if piece.contact and piece.file else self.media:
            frames, first = (
                range(max(shown.start, media.place.start), min(shown.stop, media.place.stop)),
                media.place.start,
            )
            if not frames:
                continue
            end = min(round((frames.stop - first) * scale), media.frames_at(rate))
            start = max(min(round((frames.start - first) * scale), end - 1), 0)
            dissolve = int(piece.dissolve // 2 * scale) * (frames.start == shown.start)
            cut = Cut(0, f"Replay {piece.number}", None, media, start, max(end - start, 1), 0, dissolve=dissolve)
            if not piece.contact:
                times = (
                    time for time in rally.hit_times if min(max(round(time), rally.start), rally.end - 1) in frames
                )
                hits = tuple(min(max(round((time - first) * scale), start), end - 1) for time in times)
                name, lead = f"Graphics {piece.number}", int((frames.start - piece.frames.start) * scale)
                over = piece.file and Cut(0, name, None, piece.file, lead, cut.length, 0)
                keys = self._keys(piece, media, scale)
                cut = cut._replace(name=f"Rally {piece.number}", rally=rally, hits=hits, keys=keys, over=over)
            yield cut

    def _keys(self, piece: Piece, media: Media, scale: Fraction) -> tuple[Key, ...]:
        """As few as leave every window within a pixel."""
        if not piece.windows:
            return ()
        corners, sizes = np.hsplit(np.array(piece.windows)[:, :4], 2)
        picture, zooms = self.media[0].shown_size, self.form.size[1] / sizes[:, 1:]
        shifts = (picture / 2 - corners - sizes / 2) * zooms
        scales = zooms[:, 0] * min(picture / media.shown_size) / self.fit(media)
        places = (k for k in _corners(np.hstack([shifts, zooms * picture])) if piece.frames[k] in media.place)
        frames = {round((piece.frames[k] - media.place.start) * scale): k for k in places}
        own = frames or {0: int(np.clip(media.place.start - piece.frames.start, 0, len(scales) - 1))}
        return tuple(
            Key(frame, float(scales[k]), (float(shifts[k, 0]), float(shifts[k, 1]))) for frame, k in own.items()
        )


def _corners(rows: Doubles) -> list[int]:
    """The places between which straight lines stay within 1 of them all."""
    found = sorted({0, len(rows) - 1})
    while True:
        lines = np.column_stack([np.interp(range(len(rows)), found, column[found]) for column in rows.T])
        misses = abs(lines - rows).max(axis=1)
        if misses.max() < 1:
            return found
        found = sorted([*found, int(misses.argmax())])
