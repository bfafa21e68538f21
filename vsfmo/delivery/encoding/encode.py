"""Feeding raw frames to ffmpeg, with their tags, sound and timecode."""

import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ffmpeg
import numpy as np
import vapoursynth as vs
from tqdm import tqdm

from ...nodes.host.fields import TOP_FIRST
from ..sources.source import Source
from ..system.errors import DeliveryError, notice
from ..system.files import writing
from ..system.processes import ffmpeg_path, running
from .codecs import CODECS, container_for
from .stream import Job, Stream, prepare
from .timecode import advance

type Frame = Iterable[bytes | memoryview]  # its planes

_CHROMA_LOCATIONS = ("left", "center", "topleft", "top", "bottomleft", "bottom")
_FIELD_FLAGS = ("prog", "bff", "tff")
_WRITE_FAILED = re.compile(r"No space left|File too large|Disk quota|Error (writing trailer|closing file)")


@dataclass(frozen=True)
class Companions:
    """What goes with the pictures, told for the whole output. A job's range is cut from it."""

    sound: Path | None = None  # a file, all of whose sound tracks are taken
    sound_start: float = 0.0  # the timestamp in it that goes with the first picture
    slowed: float = 1.0  # how many times longer the sound is made, at its own pitch
    timecode: str | None = None

    @staticmethod
    def of(source: Source, clip: vs.VideoNode, job: Job, *, sound: bool = True, slowed: float = 1.0) -> "Companions":
        start = source.contents.timecode
        timecode = start and advance(start, source.clip.fps, clip.fps, job.start)
        return Companions(source.path if sound and source.contents.has_sound else None, source.start, slowed, timecode)


def progress[T](items: Iterable[T], total: int, name: str) -> Iterator[T]:
    """A bar on a terminal, and an occasional line in a log."""
    with tqdm(
        items, desc=name, total=total, unit=" frames", mininterval=0.5 if sys.stderr.isatty() else 10, delay=0.3
    ) as bar:
        yield from bar


def write_clip(
    clip: vs.VideoNode, job: Job, companions: Companions | None = None, alpha: vs.VideoNode | None = None
) -> None:
    clip, alpha, stream = prepare(clip, alpha, job)
    joined = clip if alpha is None else clip.std.ClipToProp(alpha)

    def planes(frame: vs.VideoFrame) -> Frame:
        key = frame.props["_Alpha"] if alpha is not None else None
        for part in (frame, key) if isinstance(key, vs.VideoFrame) else (frame,):
            yield from (np.ascontiguousarray(part[plane]).data for plane in range(part.format.num_planes))

    encode(map(planes, joined.frames()), stream, job, companions or Companions())


def encode(frames: Iterable[Frame], stream: Stream, job: Job, companions: Companions) -> None:
    """`frames` raises if it cannot deliver them all: ffmpeg would take a short stream for a whole one."""
    if stream.field_order and stream.codec == "dnxhr":
        notice("warning: DNxHR has no interlaced mode, so players may take the woven fields for frames; ProRes has one")
    with writing(job.output, overwrite=job.overwrite) as temporary:
        command = [ffmpeg_path(), "-hide_banner", "-nostdin", "-loglevel", "error", "-y", "-copyts"]
        with running(command + _arguments(stream, job, companions, temporary), stdin=subprocess.PIPE) as child:
            pipe, written = child.process.stdin, 0
            assert pipe is not None
            with suppress(OSError):
                for frame in progress(frames, stream.frames, job.output.name):
                    pipe.writelines(frame)
                    written += 1
                pipe.flush()
            with suppress(OSError):
                pipe.close()
            report = child.report()
            if child.process.returncode or written < stream.frames or _WRITE_FAILED.search(report):
                raise DeliveryError(f"cannot write {job.output}: {_failure(report, child.process.returncode)}")


def _failure(report: str, status: int) -> str:
    if "No space left" in report or "Disk quota" in report:
        return "the disk is full; free some space or write elsewhere"
    lines = [re.sub(r"^(\[.*?\] *)+", "", line) for line in report.splitlines() if line.strip()]
    ending = f"was killed by signal {-status}" if status < 0 else f"stopped with status {status}"
    return f"the encoder (ffmpeg) {ending}" + (f": {lines[0]}" if lines else "")


def _arguments(stream: Stream, job: Job, companions: Companions, path: Path) -> list[str]:
    codec, container = CODECS[stream.codec], container_for(job.output)
    size, levels = f"{stream.width}x{stream.height}", {None: None, False: "tv", True: "pc"}[stream.full_range]
    video = ffmpeg.input("pipe:0", f="rawvideo", pix_fmt=stream.pixel_format, s=size, framerate=str(stream.rate))
    # Newer ffmpeg takes tags from the frames and older from the options, so both are given.
    tags = {"colorspace": stream.matrix, "color_trc": stream.transfer, "color_primaries": stream.primaries}
    tags = {key: value for key, value in tags.items() if value is not None}
    video = video.filter("setparams", field_mode=_FIELD_FLAGS[stream.field_order], range=levels or "auto", **tags)
    if stream.aspect:
        video = video.filter("setsar", sar=str(stream.aspect), max=65535)
    options: dict[str, Any] = {"f": container.muxer, "map_metadata": -1, "map_chapters": -1, **codec.options, **tags}
    if levels:
        options["color_range"] = levels
    if stream.chroma_location is not None:
        options["chroma_sample_location"] = _CHROMA_LOCATIONS[stream.chroma_location]
    if stream.field_order:
        options["field_order"] = "tt" if stream.field_order == TOP_FIRST else "bb"
        options |= {"flags": "+ildct+ilme"} if codec.codes_fields else {}
    if stream.field_order and stream.codec == "h264":
        # Without this x264 orders the fields' picture counts as if the top one came first.
        options["x264-params"] = f"{_FIELD_FLAGS[stream.field_order]}=1"
    if stream.codec == "dnxhr":
        options["profile:v"] = "dnxhr_hq" if stream.bits == 8 else "dnxhr_hqx"
    if container.muxer in ("mp4", "mov"):
        options["movflags"] = "+faststart" + "+write_colr" * bool(tags)
        options |= {"tag:v": "hvc1"} if stream.codec == "hevc" else {}
    if companions.timecode:
        options["timecode"] = companions.timecode
    sound = [ffmpeg.input(f"file:{companions.sound.resolve()}")["a"]] if companions.sound else []
    if sound:
        options |= container.sound | {"filter:a": _sound_filter(stream, job, companions)}
    return list(ffmpeg.output(video, *sound, f"file:{path}", **options).get_args())


def _sound_filter(stream: Stream, job: Job, companions: Companions) -> str:
    """Line the sound up with the first picture, fill its gaps with silence, and cut it to the pictures' length."""
    skipped, length = float(job.start / stream.rate), float(stream.frames / stream.rate)
    start = companions.sound_start + skipped / companions.slowed
    steps = [
        f"atrim=start={start:.6f}",
        f"asetpts=PTS-({start:.6f})/TB",
        "aresample=async=1:min_hard_comp=0.02:first_pts=0",
    ]
    tempo = 1 / companions.slowed
    while tempo < 1:
        # atempo halves the speed at most.
        steps, tempo = [*steps, f"atempo={max(tempo, 0.5):.8f}"], tempo / max(tempo, 0.5)
    return ",".join([*steps, f"apad=whole_dur={length:.6f}", f"atrim=duration={length:.6f}"])
