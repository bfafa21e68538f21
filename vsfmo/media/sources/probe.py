"""What a file holds, learnt from its header, so that a refusal is immediate."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

import av

from ...nodes.host.arguments import MAX_PIXELS, MAX_SIDE
from ...nodes.host.fields import BOTTOM_FIRST, TOP_FIRST
from ..system.errors import DeliveryError
from .timecode_base import timecode_base

_TEXT_ART = {"ansi", "bintext", "xbin", "idf"}  # FFmpeg plays text files as these "video" codecs
# By FFmpeg's numbers, which tell the field that is coded first.
FIELD_ORDERS = {2: TOP_FIRST, 3: BOTTOM_FIRST, 4: TOP_FIRST, 5: BOTTOM_FIRST}
_REPEATING = {"mpeg2video", "h264", "vc1"}
_KEPT_TAGS = {name: name for name in ("title", "date", "creation_time")}
_KEPT_TAGS |= {"date_recorded": "date", "com.apple.quicktime.creationdate": "date"}
EDITED = {"comment": "Cut by vsfmo"}  # the tags of a reel or a replay
_NO_LANGUAGE, _NO_TITLE = {None, "und"}, {None, "SoundHandler", "Core Media Audio", "Apple Sound Media Handler"}


@dataclass(frozen=True)
class Track:
    """A sound track."""

    index: int  # among all the file's streams
    number: int  # among its sound tracks, from 1
    language: str | None = None
    title: str | None = None
    default: bool = False
    layout: str | None = None  # where the file itself cannot tell it
    channels: int = 0  # and samples a second, as its header has them
    rate: int = 0


@dataclass(frozen=True)
class Contents:
    track: int  # of the video
    size: tuple[int, int]
    rates: tuple[Fraction, ...]  # that the file states, the likeliest first
    seconds: float  # of the video, where the header is exact about that; else 0
    joinable: bool  # a stream whose timestamps may jump anywhere
    sound: tuple[Track, ...]
    timecode: str | None
    timecode_base: int | None  # frames that it counts in a second
    field_order: int | None  # as _FieldBased, where the stream itself states an interlaced one
    subtitles: bool
    videos: tuple[int, ...] = ()  # all its video tracks, as `track`
    coded_rate: Fraction | None = None  # that the video's own headers state, if its frames can repeat fields
    chapters: tuple[tuple[float, float, str], ...] = ()  # from one timestamp in seconds to another, with a title
    tags: dict[str, str] = field(default_factory=dict)  # its title and date, by FFmpeg's names
    edited: bool = False  # whether vsfmo has cut it together


@contextmanager
def opened(path: Path, kind: str | None = None) -> Iterator[Any]:
    """A percent sign in the name stays what it is. `kind` names the format of a file too short to tell."""
    options = {"pattern_type": "none"}
    with av.open(f"file:{path.resolve()}", format=kind, options=options) as container:
        yield container


def probe(path: Path, video_track: int | None = None) -> Contents:
    """Video tracks count from 1. By default it is the one with the largest picture."""
    if not path.is_file():
        raise DeliveryError(
            f"{path} is a folder; give a video file" if path.is_dir() else f"{path} does not exist; check the name"
        )
    if path.stat().st_size == 0:
        raise DeliveryError(f"{path} is empty; give a video file")
    try:
        with opened(path) as container:
            contents = _contents(path, container, video_track)
    except av.FFmpegError as error:
        raise DeliveryError(f"{path} is not a video file, or is damaged beyond reading") from error
    width, height = contents.size
    if max(width, height) > MAX_SIDE or width * height > MAX_PIXELS:
        raise DeliveryError(f"{path} is {width}x{height}, and the limit is 8K (8192x4320); scale it down first")
    return contents


def _contents(path: Path, container: Any, video_track: int | None) -> Contents:
    videos = [
        stream
        for stream in container.streams.video
        if stream.codec_context
        and stream.name not in _TEXT_ART
        and not stream.disposition & av.stream.Disposition.attached_pic
    ]
    if not videos:
        raise DeliveryError(
            f"{path} has sound but no video" if container.streams.audio else f"{path} is not a video file"
        )
    if video_track is not None and not 1 <= video_track <= len(videos):
        raise DeliveryError(f"{path} has no video track {video_track}; it has {len(videos)}, counted from 1")
    video = videos[video_track - 1] if video_track else max(videos, key=_rank)
    coded = video.codec_context.framerate if video.codec_context.name in _REPEATING else None
    quicktime = container.format.name.startswith("mov")
    rates = video.base_rate, video.guessed_rate, video.average_rate
    timecode = timecode_in(container)
    return Contents(
        track=video.index,
        size=(video.codec_context.width, video.codec_context.height),
        rates=tuple(Fraction(rate.numerator, rate.denominator) for rate in rates if rate and rate.denominator),
        seconds=float(video.duration * video.time_base) if quicktime and video.duration else 0.0,
        joinable=bool(container.format.flags & av.format.Flags.ts_discont.value),
        sound=tuple(map(sound_track, container.streams.audio, range(1, len(container.streams) + 1))),
        timecode=timecode,
        timecode_base=timecode_base(path, container) if timecode else None,
        field_order=FIELD_ORDERS.get(video.codec_context.field_order),
        subtitles=bool(container.streams.subtitles),
        videos=tuple(stream.index for stream in videos),
        coded_rate=Fraction(coded.numerator, coded.denominator) if coded else None,
        chapters=tuple(map(_chapter, container.chapters())),
        tags={_KEPT_TAGS[key]: text for key, text in _tags(container).items() if key in _KEPT_TAGS},
        edited=EDITED.items() <= _tags(container).items(),
    )


def _rank(video: Any) -> tuple[int, bool]:
    return video.codec_context.width * video.codec_context.height, bool(
        video.disposition & av.stream.Disposition.default
    )


def _chapter(entry: dict[str, Any]) -> tuple[float, float, str]:
    start, end = (float(entry[key] * entry["time_base"]) for key in ("start", "end"))
    return start, end, next((text for key, text in entry["metadata"].items() if key.lower() == "title"), "")


def rotation_of(path: Path, contents: Contents) -> int:
    """Degrees by which the stored picture is turned clockwise to be shown. Only a decoded frame tells."""
    with suppress(av.FFmpegError, OSError), opened(path) as container:
        for frame in container.decode(container.streams[contents.track]):
            return int(-frame.rotation % 360)
    return 0


def _tags(owner: Any) -> dict[str, str]:
    return {key.lower(): value for key, value in owner.metadata.items()}


def timecode_in(container: Any) -> str | None:
    return next((tags["timecode"] for tags in map(_tags, (container, *container.streams)) if "timecode" in tags), None)


def sound_track(stream: Any, number: int) -> Track:
    tags = _tags(stream)
    codec = stream.codec_context
    titles = (tags.get(key) for key in ("title", "name", "handler_name"))
    return Track(
        stream.index,
        number,
        None if tags.get("language") in _NO_LANGUAGE else tags["language"],
        next((title for title in titles if title not in _NO_TITLE), None),
        bool(stream.disposition & av.stream.Disposition.default),
        channels=codec.layout.nb_channels if codec else 0,
        rate=codec.sample_rate if codec else 0,
    )
