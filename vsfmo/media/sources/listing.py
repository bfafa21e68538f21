"""Which files a user's inputs stand for, in which order, and which of them are chapters of one recording."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from ..system.errors import DeliveryError, notice
from .probe import Contents
from .source import contents_of

# In a folder, other files are passed over. Among them are the previews that cameras write beside their clips.
VIDEOS = ".mp4 .m4v .mov .mkv .webm .avi .mxf .ts .mts .m2ts .mpg .mpeg .vob .wmv .flv .3gp .dv .y4m"
# Names that have a recording's number and a chapter's: GX020117, GOPR0117 and then GP010117, and DJI_0117_002.
_CHAPTERS = (
    re.compile(r"(?P<camera>G[HXP])(?P<chapter>\d\d)(?P<number>\d{4})"),
    re.compile(r"(?P<camera>GOPR)(?P<chapter>)(?P<number>\d{4})"),
    re.compile(r"(?P<camera>DJI)_(?P<number>\d{4})_(?P<chapter>\d{3})"),
)
_COUNTED = re.compile(r"DJI_(?:\d{14}_)?(\d{4})(?:_[A-Z])?")  # these count files, so only their times tell chapters
_SEAMLESS = 1.5  # seconds; a recording time is in whole ones


class File(NamedTuple):
    path: Path
    contents: Contents

    @property
    def recorded(self) -> float | None:
        """In seconds. An iPhone's `date` is that of the recording, and its `creation_time` that of the export."""
        for text in map(self.contents.tags.get, ("date", "creation_time")):
            with suppress(ValueError, OverflowError):
                if text and ":" in text:
                    time = datetime.fromisoformat(text)
                    return time.replace(tzinfo=time.tzinfo or UTC).timestamp()
        return None


def recordings_in(paths: Sequence[Path], rate: Fraction | None, video_track: int | None) -> list[list[File]]:
    """Each is the list of its chapters. Only headers are read, so a file that cannot be opened is named at once."""
    if not paths:
        raise DeliveryError("give a video file, several of them, or a folder")
    files: dict[Path, File] = {}
    for given in paths:
        own = _recorded([File(path, contents_of(path, rate, video_track)) for path in _named(given)])
        for file in sorted(own, key=lambda file: (file.recorded is None, file.recorded, _by_name(file.path))):
            if files.setdefault(file.path.resolve(), file) is not file:
                raise DeliveryError(f"{file.path} is among the inputs twice; give it once")
    recordings: list[list[File]] = []
    for file in _chapters_together(list(files.values())):
        if recordings and _continues(recordings[-1][-1], file):
            recordings[-1].append(file)
        else:
            recordings.append([file])
    return recordings


def _named(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    visible = (one for one in sorted(path.iterdir()) if not one.name.startswith(".") and not one.is_dir())
    if videos := [one for one in visible if one.suffix.lower() in VIDEOS.split()]:
        return videos
    raise DeliveryError(f"{path} is a folder without video files; give a video file, or the folder that they are in")


def _recorded(files: list[File]) -> list[File]:
    """A reel or a replay that lies beside the clips would show their rallies a second time."""
    if all(file.contents.edited for file in files):
        return files
    if edits := [file.path.name for file in files if file.contents.edited]:
        notice(f"what vsfmo has cut is not taken for a clip: {', '.join(edits)}")
    return [file for file in files if not file.contents.edited]


def _by_name(path: Path) -> list[str]:
    """Clip 2 comes before clip 10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", path.name.casefold())]


def _chapter(file: File) -> tuple[tuple[object, ...], int]:
    """What tells its recording from others, and its place in that, as far as its name says."""
    for pattern in _CHAPTERS:
        if name := pattern.fullmatch(file.path.stem.upper()):
            camera = name["camera"].replace("GOPR", "GP")
            return (file.path.resolve().parent, camera, name["number"]), int(name["chapter"] or 0)
    return (file.path,), 0


def _chapters_together(files: list[File]) -> list[File]:
    """By name, every recording's first chapter comes before any second one."""
    places = {recording: place for place, (recording, _) in reversed(list(enumerate(map(_chapter, files))))}
    return sorted(files, key=lambda file: (places[_chapter(file)[0]], _chapter(file)[1]))


def _continues(before: File, file: File) -> bool:
    (recording, chapter), following = _chapter(before), _chapter(file)
    if following == (recording, chapter + 1):
        return True
    first, second = (_COUNTED.fullmatch(one.path.stem.upper()) for one in (before, file))
    if not (first and second and int(second[1]) == int(first[1]) + 1 and before.recorded and file.recorded):
        return False
    return abs(file.recorded - before.recorded - before.contents.seconds) < _SEAMLESS
