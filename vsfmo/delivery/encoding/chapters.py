"""An output's chapters, as the file that ffmpeg takes them from."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from .stream import Job, Stream

MUXERS = "mp4", "mov", "matroska"  # that hold chapters


class Chapter(NamedTuple):
    """In frames of the whole output. Its title is vsfmo's own, and never a user's text."""

    start: int
    end: int
    title: str


def chapter_file(chapters: Sequence[Chapter], stream: Stream, job: Job, folder: Path) -> Path | None:
    """For the job's range. None if that has no chapters."""
    entries = []
    for chapter in chapters:
        start, end = (min(max(frame - job.start, 0), stream.frames) for frame in chapter[:2])
        if start < end:
            entries += ["[CHAPTER]", f"TIMEBASE={stream.rate.denominator}/{stream.rate.numerator}"]
            entries += [f"START={start}", f"END={end}", f"title={chapter.title}"]
    if not entries:
        return None
    path = folder / "chapters"
    path.write_text("\n".join([";FFMETADATA1", *entries, ""]), encoding="utf-8", newline="")
    return path
