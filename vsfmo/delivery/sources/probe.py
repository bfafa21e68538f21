"""What a file holds, learnt without decoding it, so that a refusal is immediate."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import vapoursynth as vs

from ...nodes.host.arguments import MAX_PIXELS, MAX_SIDE
from ...nodes.host.fields import BOTTOM_FIRST, TOP_FIRST
from ..system.errors import DeliveryError
from ..system.processes import ffmpeg_path, running

_TEXT_ART = {"ansi", "bintext", "xbin", "idf"}  # ffmpeg plays text files as these "video" codecs


@dataclass(frozen=True)
class Contents:
    track: int  # of the video
    has_sound: bool
    timecode: str | None
    field_order: int | None  # as _FieldBased, where the stream itself states an interlaced one


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def probe(path: Path) -> Contents:
    if not path.is_file():
        raise DeliveryError(
            f"{path} is a folder; give a video file" if path.is_dir() else f"{path} does not exist; check the name"
        )
    if path.stat().st_size == 0:
        raise DeliveryError(f"{path} is empty; give a video file")
    name = str(path.resolve())
    try:
        tracks: Any = vs.core.bs.TrackInfo(name)
        kinds, codecs, roles = (_listed(tracks[key]) for key in ("tracktypestr", "codecstr", "dispositionstr"))
    except (vs.Error, KeyError, TypeError) as error:
        raise DeliveryError(f"{path} is not a video file, or is damaged beyond reading") from error
    videos = [
        i
        for i, kind in enumerate(kinds)
        if kind == "video" and codecs[i] not in _TEXT_ART and roles[i] != "attached_pic"
    ]
    if not videos:
        raise DeliveryError(f"{path} has sound but no video" if "audio" in kinds else f"{path} is not a video file")
    # bestsource tells neither the size nor the stream's field order before it has indexed the whole file.
    with running([ffmpeg_path(), "-hide_banner", "-i", f"file:{name}"]) as child:
        report = child.report()
    stream = re.search(rf"^ +Stream #0:{videos[0]}\b.*: Video: (.*)$", report, re.MULTILINE)
    described = stream[1] if stream else ""
    if size := re.search(r", (\d+)x(\d+)", described):
        width, height = int(size[1]), int(size[2])
        if max(width, height) > MAX_SIDE or width * height > MAX_PIXELS:
            raise DeliveryError(f"{path} is {width}x{height}, and the limit is 8K (8192x4320); scale it down first")
    order = re.search(r"\b(top|bottom) (coded )?first", described)
    timecode = re.search(r"^ +timecode *: ([\d:;.]+)\s*$", report, re.MULTILINE | re.IGNORECASE)
    return Contents(
        videos[0],
        "audio" in kinds,
        timecode[1] if timecode else None,
        (TOP_FIRST if order[1] == "top" else BOTTOM_FIRST) if order else None,
    )
