"""Opening a file as a clip of constant format and rate."""

import hashlib
import logging
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import IO, Any

import numpy as np
import vapoursynth as vs

from ...engine.model.jit import Array
from ...nodes.host.cache import cache_folder
from ...nodes.host.fields import BOTTOM_FIRST, TOP_FIRST
from ...nodes.host.planes import number
from ..system.errors import DeliveryError, notice
from .probe import Contents, probe

_STANDARD_RATES = [Fraction(rate) for rate in (10, 12, 15, 20, 24, 25, 30, 48, 50, 60, 100, 120, 240)]
_STANDARD_RATES += [Fraction(1000 * rate, 1001) for rate in (24, 30, 60, 120, 240)]
_DAMAGE = re.compile(
    r"damaged|corrupt|error (at|while)|concealing|invalid|overread|mismatch|truncat|partial", re.IGNORECASE
)
_FFMPEG_ERRORS, _FFMPEG_QUIET = 16, -8
_ORDER_FRAMES = 30  # each way from the middle, for telling the field order
_LONGEST_GAP = 60.0  # seconds; a longer jump in the timestamps, or one backwards, is a splice and not a pause


@dataclass(frozen=True)
class Source:
    path: Path
    contents: Contents
    clip: vs.VideoNode  # upright, and at a constant rate
    start: float  # the first frame's timestamp in seconds, which the sound is lined up with
    times: Array | None  # of the stored frames from the first, and of their end; None when their rate is constant


def open_source(path: str | os.PathLike[str]) -> Source:
    path = Path(path)
    contents = probe(path)
    opened = _indexed(path, contents.track)
    clip: vs.VideoNode = opened["clip"]
    if clip.format.color_family == vs.UNDEFINED or not clip.width:
        first = clip.get_frame(0)
        notice(f"{path} changes its size or format; all frames are converted to {first.width}x{first.height}")
        clip = clip.resize.Bicubic(first.width, first.height, first.format.id)
    if contents.field_order:
        clip = clip.std.SetFieldBased(_true_field_order(clip, contents.field_order))
    stamps = np.atleast_1d(np.array(opened["timestamps"], np.float64)) * opened["timebasenum"] / opened["timebaseden"]
    start, gaps = float(stamps[0]) if abs(stamps[0]) < 1e9 else 0.0, np.diff(stamps)
    usable = (gaps > 0) & (gaps < _LONGEST_GAP)
    if np.count_nonzero(usable) <= len(gaps) / 2:
        return Source(path, contents, _at_rate(clip, clip.fps or Fraction(25)), start, None)
    usual = float(np.median(gaps[usable]))
    if (regular := gaps[np.abs(gaps - usual) <= 0.1 * usual]).size:
        usual = float(regular.mean())
    times = np.cumsum([0, *np.where(usable, gaps, usual), usual])
    standard = min(_STANDARD_RATES, key=lambda rate: abs(rate * usual - 1))
    for rate in ([clip.fps] if 0 < clip.fps.denominator <= 1001 and clip.fps else []) + [
        standard,
        clip.fps or standard,
    ]:
        if np.abs(times * float(rate) - np.arange(len(times))).max() < 0.45:
            return Source(path, contents, _at_rate(clip, rate), start, None)
    # Loose timing cannot tell 29.97 from 30, and devices with loose timing mean 30.
    standard = standard if abs(standard * usual - 1) < 3e-4 else Fraction(round(standard))
    rate = standard if abs(standard * usual - 1) < 0.03 else Fraction(1 / usual).limit_denominator(100)
    notice(f"{path} has a variable frame rate; frames are repeated or dropped to make it {float(rate):g} fps")
    return Source(path, contents, at_constant_rate(clip, times, rate), start, times)


def _true_field_order(clip: vs.VideoNode, stated: int) -> int:
    """A stream and its frames can disagree, and either can be wrong. Then the motion in the picture decides."""
    flagged = number(clip.get_frame(0), "_FieldBased", 0)
    if flagged in (0, stated):
        return stated

    def combing(bottom: Array, top: Array) -> float:
        return float(np.mean((2 * bottom[1:-1:2] - top[:-2:2] - top[2::2]) ** 2))

    middle = clip.num_frames // 2
    sample = (
        np.array(frame[0], np.float32)
        for frame in clip[max(middle - _ORDER_FRAMES, 0) : middle + _ORDER_FRAMES].frames()
    )
    # A frame's later field is followed at once by the next frame's earlier one, and weaves with it best.
    lead = sum(combing(later, earlier) - combing(earlier, later) for earlier, later in pairwise(sample))
    return flagged if lead == 0 else TOP_FIRST if lead > 0 else BOTTOM_FIRST


def _at_rate(clip: vs.VideoNode, rate: Fraction) -> vs.VideoNode:
    return clip.std.AssumeFPS(fpsnum=rate.numerator, fpsden=rate.denominator)


def at_constant_rate(clip: vs.VideoNode, times: Array, rate: Fraction) -> vs.VideoNode:
    """Show the frame whose time is nearest. `times` has one entry for each frame, and the end."""
    boundaries = (times[:-2] + times[1:-1]) / 2 * float(rate)
    blank = clip.std.BlankClip(length=max(round(times[-1] * rate), 1), keep=True)
    return _at_rate(blank.std.FrameEval(lambda n: clip[int(np.searchsorted(boundaries, n - 1e-3))]), rate)


def _index_file(path: Path) -> Path | None:
    """In the user's cache folder, under a name that changes with the file."""
    status = path.stat()
    folder, identity = cache_folder(), (path.resolve(), status.st_size, status.st_mtime_ns)
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder / hashlib.sha256(repr(identity).encode()).hexdigest()[:32] if os.access(folder, os.W_OK) else None


def _indexed(path: Path, track: int) -> dict[str, Any]:
    """Indexing decodes every frame, so it is also where damage shows."""
    index = _index_file(path)
    options: dict[str, Any] = {"cachemode": 3, "cachepath": str(index)} if index else {"cachemode": 0}

    def opened(**more: Any) -> Any:
        try:
            return vs.core.bs.VideoSource(str(path.resolve()), track=track, exporttimestamps=True, **more)
        except vs.Error as error:
            raise DeliveryError(f"{path} has no video that can be decoded: {error}") from error

    with _decoder_log() as log:
        result = opened(**options)
        log.seek(0)
        damage = [line for line in log.read().decode(errors="replace").splitlines() if _DAMAGE.search(line)]
        if damage:
            for stored in index.parent.glob(f"{index.name}*") if index else []:
                stored.unlink(missing_ok=True)
            # Threads conceal damage differently each time, which bestsource takes for a failed seek.
            result = opened(cachemode=0, threads=1)
    if damage:
        complaint = damage[0].split("] ")[-1].strip()
        notice(f"warning: {path} has a damaged frame ({complaint}); it is concealed and the job goes on")
    return dict(result)


@contextmanager
def _decoder_log() -> Iterator[IO[bytes]]:
    """Catch what the decoder, a C library, writes to stderr, and bestsource's warning about its own timestamps."""

    def wanted(record: logging.LogRecord) -> bool:
        return "no return value(s) named" not in record.getMessage()

    logger, stream, saved = logging.getLogger("vapoursynth"), sys.stderr, os.dup(2)
    with tempfile.TemporaryFile() as log, open(saved, "w", errors="replace") as terminal:
        logger.addFilter(wanted)
        vs.core.bs.SetFFmpegLogLevel(_FFMPEG_ERRORS)
        sys.stderr = terminal
        os.dup2(log.fileno(), 2)
        try:
            yield log
        finally:
            os.dup2(saved, 2)
            sys.stderr = stream
            vs.core.bs.SetFFmpegLogLevel(_FFMPEG_QUIET)
            logger.removeFilter(wanted)
