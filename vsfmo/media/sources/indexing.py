"""Having bestsource index a file, which decodes every frame and so is also where damage shows."""

import logging
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import IO, Any

import vapoursynth as vs

from ...engine.compiler.cache import user_folder
from ..system.cache import INDEX, Cache, digest
from ..system.errors import DeliveryError, notice
from ..system.inputs import identity_of
from ..system.sequences import Sequence

_DAMAGE = re.compile(
    r"damaged|corrupt|error (at|while)|concealing|invalid|out of range|overread|mismatch|truncat|partial", re.IGNORECASE
)
_BEFORE_A_KEY_FRAME = re.compile(r"Invalid frame dimensions 0x0")  # a recording may start anywhere
_FFMPEG_ERRORS, _FFMPEG_QUIET = 16, -8
_OPEN_FILES = 3


class Decoders:
    """Keeps only the latest few of many files open. One that has been read holds some 300 MB at 1080p."""

    def __init__(self) -> None:
        self._opened = lru_cache(_OPEN_FILES)(_reopened)

    def in_turn(self, clip: vs.VideoNode, name: Path, track: int, index: bytes) -> vs.VideoNode:
        """The same frames, from a decoder that is opened when they are asked for."""
        return clip.std.BlankClip(keep=True).std.FrameEval(lambda n: self._opened(name, track, index))


def _reopened(name: Path, track: int, index: bytes) -> vs.VideoNode:
    with _index_file(track, index) as (_, options):
        return vs.core.bs.VideoSource(str(name), track=track, **options)


@contextmanager
def _index_file(track: int, known: bytes | None) -> Iterator[tuple[Path, dict[str, Any]]]:
    """Where bestsource reads or writes an index, and the options that tell it so."""
    with tempfile.TemporaryDirectory(prefix="vsfmo-") as folder:
        index = Path(folder, f"own.{track}{INDEX}")
        if known:
            index.write_bytes(known)
        yield index, {"cachemode": 4, "cachepath": str(Path(folder, "own"))}


def indexed(
    path: Path, track: int, cache: Cache, decoders: Decoders | None, *, repeats: bool = False
) -> dict[str, Any]:
    """The clip, its timestamps, and its `index` as an entry of a cache.

    With `repeats`, also how many frames are `shown` once fields are repeated.
    """
    entry = digest(identity_of(path), track) + INDEX
    name = path.resolve()
    if Sequence.named(path):
        # FFmpeg would take this one picture's name for a sequence's.
        user_folder().mkdir(parents=True, exist_ok=True)
        name = Path(shutil.copyfile(path, user_folder() / f"picture-{entry}{path.suffix}"))
    known = cache.read(entry)
    with _index_file(track, known) as (file, options):
        result, damaged = _decoded(path, name, track, options, repeats)
        # A damaged file is indexed each time, since only that shows the damage.
        index = file.read_bytes() if file.exists() and not damaged else None
    if index and index != known:
        cache.write(entry, index)
    if index and decoders and result["clip"].width and result["clip"].format.color_family != vs.UNDEFINED:
        result["clip"] = decoders.in_turn(result["clip"], name, track, index)
    return result | {"index": {entry: index} if index else {}}


def _decoded(path: Path, name: Path, track: int, options: dict[str, Any], repeats: bool) -> tuple[dict[str, Any], bool]:
    with _decoder_log() as log:
        result = _opened(path, str(name), track=track, **options)
        log.seek(0)
        lines = log.read().decode(errors="replace").splitlines()
        damage = [line for line in lines if _DAMAGE.search(line) and not _BEFORE_A_KEY_FRAME.search(line)]
        if repeats:
            with suppress(vs.Error):
                result["shown"] = vs.core.bs.VideoSource(str(name), track=track, rff=1, **options).num_frames
        if damage:
            # Threads conceal damage differently each time, which bestsource takes for a failed seek.
            result |= _opened(path, str(name), track=track, cachemode=0, threads=1)
    if damage:
        complaint = damage[0].split("] ")[-1].strip()
        notice(f"warning: {path} has a damaged frame ({complaint}); it is concealed and the job goes on")
    return result, bool(damage)


def indexed_sequence(sequence: Sequence, span: range) -> vs.VideoNode:
    with _decoder_log():
        clip = _opened(sequence.file(span.start), sequence.pattern, start_number=span.start, cachemode=0)["clip"]
    if clip.num_frames != len(span):
        raise DeliveryError(
            f"only {clip.num_frames} of the {len(span)} pictures from {sequence.file(span.start)} on can be decoded"
        )
    return clip


def _opened(path: Path, name: str, **options: Any) -> dict[str, Any]:
    try:
        return dict(vs.core.bs.VideoSource(name, exporttimestamps=True, **options))
    except vs.Error as error:
        raise DeliveryError(f"{path} has no video that can be decoded: {error}") from error


@contextmanager
def _decoder_log() -> Iterator[IO[bytes]]:
    """Catch what the decoder, a C library, writes to stderr, and bestsource's warning about its own timestamps."""

    def wanted(record: logging.LogRecord) -> bool:
        return "no return value(s) named" not in record.getMessage()

    with ExitStack() as stack:
        try:
            saved = os.dup(2)
        except OSError:
            # The host has no stderr. The place is kept filled from now on, or the next file to be opened would get it.
            if (blank := os.open(os.devnull, os.O_WRONLY)) != 2:
                os.dup2(blank, 2)
                os.close(blank)
            saved = os.dup(2)
        terminal = stack.enter_context(open(saved, "w", errors="replace"))
        log = stack.enter_context(tempfile.TemporaryFile())
        logger = logging.getLogger("vapoursynth")
        stack.callback(logger.removeFilter, wanted)
        stack.callback(vs.core.bs.SetFFmpegLogLevel, _FFMPEG_QUIET)
        stack.callback(setattr, sys, "stderr", sys.stderr)
        stack.callback(os.dup2, saved, 2)
        logger.addFilter(wanted)
        vs.core.bs.SetFFmpegLogLevel(_FFMPEG_ERRORS)
        sys.stderr = terminal
        os.dup2(log.fileno(), 2)
        yield log
