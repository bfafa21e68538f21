"""What goes with the pictures: sound, timecode, chapters, title and date."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import vapoursynth as vs

from ...engine.maths.arrays import Array
from ..sound.mix import Mix, mixed
from ..sound.passages import Passage, played, span_of
from ..sources.footage import Footage
from ..sources.probe import Contents
from ..sources.sound import Heard, Samples, joined
from ..system.errors import DeliveryError, notice
from .chapters import Chapter
from .codecs import container_for
from .stream import Job, Stream
from .timecode import advance

# The layouts that AAC has and every player knows, by FFmpeg's names for them and for their twins.
_AAC_LAYOUTS = {name: name for name in ("mono", "stereo", "3.0", "4.0", "5.0", "5.1", "7.1")}
_AAC_LAYOUTS |= {"5.0(side)": "5.0", "5.1(side)": "5.1"}
_FASTEST_TIMECODE = 255  # frames a second
_BLOCK = 1 << 20  # samples


@dataclass(frozen=True)
class Companions:
    """Told for the whole output. A job's range is cut from it."""

    sound: tuple[Heard, ...] = ()
    tracks: tuple[int, ...] = ()  # of that sound, counted from 1
    slowed: float = 1.0  # how many times longer the sound is made, at its own pitch
    timecode: str | None = None
    first_number: int = 0  # of the source's pictures, if it is a sequence
    passages: tuple[Passage, ...] = ()  # if the output is cut together from parts of the source
    chapters: tuple[Chapter, ...] = ()
    tags: dict[str, str] = field(default_factory=dict)

    @staticmethod
    def of(footage: Footage, clip: vs.VideoNode, job: Job, *, sound: bool = True, slowed: float = 1.0) -> "Companions":
        source = footage.first
        contents = source.contents
        timecode = None
        if any(part.source.contents.subtitles for part in footage.parts):
            notice("subtitles are not copied")
        if contents.timecode and round(clip.fps) > _FASTEST_TIMECODE:
            notice(f"a timecode counts at most {_FASTEST_TIMECODE} frames a second, so it is left out")
        elif contents.timecode:
            timecode = advance(contents.timecode, contents.timecode_base or source.clip.fps, clip.fps, job.start)
        tracks = chosen_tracks(footage.name, [part.source.contents for part in footage.parts], job) if sound else ()
        offset, rate = source.timing.pieces[0].offset, slowed * clip.fps
        chapters = tuple(
            Chapter(round((start + offset) * rate), round((end + offset) * rate), title)
            for start, end, title in contents.chapters
        )
        return Companions(heard_in(footage), tracks, slowed, timecode, source.first_number, (), chapters, contents.tags)


def heard_in(footage: Footage) -> tuple[Heard, ...]:
    return tuple(
        Heard(source.path, source.contents.sound, source.timing.pieces, float(frames.start / footage.clip.fps))
        for source, frames in footage.parts
    )


def chosen_tracks(name: str, files: Sequence[Contents], job: Job) -> tuple[int, ...]:
    """A file that has fewer than another is silent on the rest."""
    count = max(len(contents.sound) for contents in files)
    if job.sound_tracks is None:
        return tuple(range(1, count + 1))
    if missing := [number for number in job.sound_tracks if not 1 <= number <= count]:
        raise DeliveryError(f"{name} has no sound track {missing[0]}; it has {count}, counted from 1")
    return job.sound_tracks


def sound_files(companions: Companions, stream: Stream, job: Job, folder: Path) -> list[Samples]:
    """One for each track of the output, exactly as long as the pictures."""
    codec = container_for(job.output).sound
    if not (companions.tracks or job.mix.music):
        return []
    if codec is None:
        notice("an image sequence has no sound, so that is left out")
        return []
    span = float(job.start / stream.rate), float((job.start + stream.frames) / stream.rate)
    places = {track: folder / f"sound-{count}" for count, track in enumerate(companions.tracks)}
    if companions.passages:
        whole = [own for track in companions.tracks if (own := edited_sound(companions, track, places[track]))]
        found = [_between(samples, *span) for samples in _finished(whole, companions.passages, job.mix, folder)]
    else:
        found = [own for track in companions.tracks if (own := _plain_sound(companions, track, span, places[track]))]
    return [file for samples in found for file in (_for_aac(samples) if codec["c:a"] == "aac" else [samples])]


def _decoded(companions: Companions, track: int, span: tuple[float, float], path: Path) -> Samples | None:
    samples = joined(companions.sound, track, span, path)
    return samples and replace(samples, layout=samples.layout or {1: "mono", 2: "stereo"}.get(samples.channels))


def _plain_sound(companions: Companions, track: int, span: tuple[float, float], path: Path) -> Samples | None:
    start, end = span
    samples = _decoded(companions, track, (start / companions.slowed, end / companions.slowed), path)
    if not samples or companions.slowed == 1:
        return samples
    # SciPy's import takes a time that no other job should pay.
    from ..sound.stretch import stretched

    length = round((end - start) * samples.rate)
    return _saved(samples, "slow", stretched(samples.read(), samples.rate, companions.slowed, length))


def edited_sound(companions: Companions, track: int, path: Path) -> Samples | None:
    """Of all the passages."""
    samples = _decoded(companions, track, span_of(companions.passages), path)
    return samples and _saved(samples, "cut", played(companions.passages, samples.read(), samples.rate))


def _finished(tracks: Sequence[Samples], passages: Sequence[Passage], mix: Mix, folder: Path) -> Iterator[Samples]:
    """The music goes into the track that is played by default."""
    if mix == Mix():
        yield from tracks
        return
    seconds = sum(float(one.outputs[-1]) - one.overlap for one in passages)
    usual = max(tracks, key=lambda samples: samples.track.default, default=None)
    for count, samples in enumerate([*tracks] or [None] * bool(mix.music)):
        yield mixed(samples, seconds, mix if samples is usual else mix._replace(music=None), folder / f"mix-{count}")


def _between(samples: Samples, start: float, end: float) -> Samples:
    own = samples.read()[round(start * samples.rate) : round(end * samples.rate)]
    return _saved(samples, "part", (own[at : at + _BLOCK] for at in range(0, len(own), _BLOCK))) if start else samples


def _saved(samples: Samples, suffix: str, blocks: Iterable[Array]) -> Samples:
    path = samples.path.with_name(f"{samples.path.name}-{suffix}")
    with path.open("wb") as file:
        file.writelines(block.astype("<f4").tobytes() for block in blocks)
    return replace(samples, path=path)


def _for_aac(samples: Samples) -> Iterator[Samples]:
    """AAC would take discrete channels for surround sound, and keep only the bass of one."""
    if samples.layout in _AAC_LAYOUTS:
        yield replace(samples, layout=_AAC_LAYOUTS[samples.layout])
        return
    track = samples.track
    sound = samples.read()
    notice(f"AAC cannot hold the {samples.channels} channels of sound track {track.number}, so each becomes a track")
    for channel in range(samples.channels):
        own = _saved(samples, str(channel), (sound[at : at + _BLOCK, channel] for at in range(0, len(sound), _BLOCK)))
        title = track.title and f"{track.title} {channel + 1}"
        yield replace(
            own, channels=1, layout="mono", track=replace(track, title=title, default=track.default and not channel)
        )
