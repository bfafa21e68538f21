"""The files of one match as one clip, whose frames count through them all."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import vapoursynth as vs

from ..system.cache import Cache
from ..system.errors import notice
from ..system.inputs import identity_of
from .fitting import Form, fitted
from .indexing import Decoders
from .listing import File
from .source import Source, files_of, open_source


class Part(NamedTuple):
    """One file."""

    source: Source
    frames: range  # of the match


class Recording(NamedTuple):
    """What a camera took without stopping: one file, or several chapters."""

    name: str
    frames: range  # of the match
    clip: vs.VideoNode
    identity: tuple[object, ...]  # it changes with all that the pictures depend on


@dataclass(frozen=True)
class Footage:
    parts: tuple[Part, ...]
    recordings: tuple[Recording, ...]
    clip: vs.VideoNode  # with a scene change at the start of each further recording

    @staticmethod
    def of(*recordings: Sequence[Source]) -> "Footage":
        """Each is given as its chapters. All are fitted to the first."""
        first = recordings[0][0]
        several = sum(map(len, recordings)) > 1
        parts: list[Part] = []
        joined = []
        for sources in recordings:
            start = end = parts[-1].frames.stop if parts else 0
            clips = [_like(source, first) if several else source.clip for source in sources]
            for source, clip in zip(sources, clips):
                parts.append(Part(source, range(end, end + clip.num_frames)))
                end += clip.num_frames
            files = [(list(map(identity_of, files_of(source.path))), source.contents.track) for source in sources]
            identity = files, [source.clip.fps for source in sources], Form.of(first.clip)
            joined.append(Recording(sources[0].path.name, range(start, end), vs.core.std.Splice(clips), identity))
        clip = spliced([recording.clip for recording in joined], _SceneChangePrev=1)
        return Footage(tuple(parts), tuple(joined), clip)

    @property
    def first(self) -> Source:
        return self.parts[0].source

    @property
    def name(self) -> str:
        """For a message."""
        return str(self.first.path) if len(self.parts) == 1 else f"these {len(self.parts)} files"


def spliced(clips: Sequence[vs.VideoNode], **marks: int) -> vs.VideoNode:
    """With these props on the first frame of each further clip."""
    pieces = [clips[0]]
    for clip in clips[1:]:
        pieces += [clip[0].std.SetFrameProps(**marks), *([clip[1:]] if clip.num_frames > 1 else [])]
    return vs.core.std.Splice(pieces)


def open_footage(
    recordings: Sequence[Sequence[File]], rate: Fraction | None, video_track: int | None, cache: Cache
) -> Footage:
    decoders = Decoders() if sum(map(len, recordings)) > 1 else None
    return Footage.of(
        *([open_source(file.path, rate, cache, video_track, decoders) for file in own] for own in recordings)
    )


def _like(source: Source, first: Source) -> vs.VideoNode:
    own, wanted = ([*Form.of(one.clip).told, _sound_of(one)] for one in (source, first))
    if differing := [pair for pair in zip(own, wanted) if pair[0] != pair[1]]:
        has, needs = (", ".join(words) for words in zip(*differing))
        notice(f"{source.path} ({has}) is fitted to the first clip ({needs})")
    return fitted(source.clip, first.clip)


def _sound_of(source: Source) -> str:
    tracks = (f"{track.channels}-channel sound at {track.rate / 1000:g} kHz" for track in source.contents.sound)
    return " and ".join(tracks) or "no sound"
