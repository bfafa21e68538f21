"""An output's chapters, title and date, as the file that ffmpeg takes them from."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from .stream import Job, Stream

MUXERS = "mp4", "mov", "matroska"  # that hold them


class Chapter(NamedTuple):
    """In frames of the whole output."""

    start: int
    end: int
    title: str


def metadata_file(
    chapters: Sequence[Chapter], tags: Mapping[str, str], stream: Stream, job: Job, folder: Path
) -> Path | None:
    """For the job's range. None if there is nothing to say."""
    entries = [f"{key}={_escaped(text)}" for key, text in tags.items()]
    for chapter in chapters:
        start, end = (min(max(frame - job.start, 0), stream.frames) for frame in chapter[:2])
        if start < end:
            entries += ["[CHAPTER]", f"TIMEBASE={stream.rate.denominator}/{stream.rate.numerator}"]
            entries += [f"START={start}", f"END={end}", f"title={_escaped(chapter.title)}"]
    if not entries:
        return None
    path = folder / "metadata"
    path.write_text("\n".join([";FFMETADATA1", *entries, ""]), encoding="utf-8", errors="replace", newline="")
    return path


def _escaped(text: str) -> str:
    """Some versions of ffmpeg take even an escaped backslash at the end of a line to continue it."""
    return re.sub(r"[=;#\\\r\n]", r"\\\g<0>", text) + " " * text.endswith("\\")
