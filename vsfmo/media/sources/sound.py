"""Decoding a sound track onto the picture's timeline."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import av
import numpy as np

from ...engine.maths.arrays import Array
from ..system.errors import notice
from .probe import Track, opened
from .timing import WHOLE, Piece

_IN_STEP = 0.02  # seconds by which sound may drift from its timestamps before silence is added or samples are dropped
_JUMP = 0.15  # seconds; after a larger step the timestamps may be another piece's
_OVERLAP = 2.0  # seconds by which the sound of two pieces may overlap


@dataclass(frozen=True)
class Samples:
    """A file of bare 32-bit floats."""

    path: Path
    rate: int
    channels: int
    layout: str | None  # FFmpeg's name; None for discrete channels
    track: Track

    def read(self) -> Array:
        return np.memmap(self.path, "<f4", "r").reshape(-1, self.channels)


class Heard(NamedTuple):
    """A file whose sound an output has."""

    path: Path
    tracks: tuple[Track, ...]
    pieces: tuple[Piece, ...] = WHOLE
    start: float = 0.0  # seconds into the match


def sounds_between(path: Path, start: float, end: float) -> bool:
    """Whether any track has sound for most of the time between two timestamps."""
    seconds = set()
    with opened(path) as container:
        for packet in container.demux(*container.streams.audio):
            if packet.pts is not None and start <= (time := packet.pts * packet.time_base) <= end:
                seconds.add(int(time))
    return len(seconds) > (end - start) / 2


def joined(files: Sequence[Heard], number: int, span: tuple[float, float], out: Path) -> Samples | None:
    """A `span` of one track through all the files, in the form of the first that has it. None if none has."""
    samples = None
    for index, file in enumerate(files):
        # The first and the last are followed by silence, which a replay at either end reaches into.
        start = min(max(span[0], file.start), span[1]) if index else span[0]
        end = max(min(span[1], files[index + 1].start), start) if index + 1 < len(files) else span[1]
        if number <= len(file.tracks) and (start < end or not samples):
            place = _Place(out, start - span[0], samples)
            own = _decoded(file, file.tracks[number - 1], (start - file.start, end - file.start), place)
            samples = samples or own
    if samples:
        os.truncate(out, max(round((span[1] - span[0]) * samples.rate), 1) * 4 * samples.channels)
    return samples


class _Place(NamedTuple):
    """Where decoded sound goes."""

    path: Path
    start: float  # seconds
    earlier: Samples | None  # what is there already


def _decoded(heard: Heard, track: Track, span: tuple[float, float], place: _Place) -> Samples | None:
    """A `span` of a file's timeline, with silence in the gaps. The first sound in a place gets its widest layout."""
    path, pieces = heard.path, heard.pieces
    out, _, earlier = place
    layout = av.AudioLayout(earlier.layout or f"{earlier.channels}C") if earlier else None
    rate = earlier.rate if earlier else 0
    complaints = list[str]()
    while True:
        with out.open("r+b" if earlier else "wb") as file:
            converter = None
            form = None
            position = 0
            for frame, time, piece in _placed(_frames(path, track, complaints), pieces):
                if layout is None:
                    layout = frame.layout
                    rate = frame.sample_rate
                if time > span[1] + _OVERLAP:
                    continue
                if frame.layout.nb_channels > layout.nb_channels and not earlier:
                    layout = frame.layout
                    break
                if time + _OVERLAP < span[0]:
                    continue
                if abs((wanted := round((time - span[0]) * rate)) - position) > _IN_STEP * rate or form is None:
                    position = wanted
                if form != (form := (frame.format.name, frame.layout.name, frame.sample_rate)):
                    converter = av.AudioResampler("flt", layout, rate)
                frame.pts = None
                width = 4 * layout.nb_channels
                low, high = (round((min(max(edge, span[0]), span[1]) - span[0]) * rate) for edge in piece[:2])
                for part in converter.resample(frame) if converter else ():
                    first, last = max(low - position, 0), min(high - position, part.samples)
                    if first < last:
                        file.seek((round(place.start * rate) + position + first) * width)
                        file.write(memoryview(part.planes[0])[first * width : last * width])
                    position += part.samples
            else:
                if layout is None:
                    reason = "cannot be decoded" if complaints else "is empty"
                    notice(f"warning: sound track {track.number} of {path} {reason}, and is left out")
                    return None
                if complaints:
                    notice(f"warning: sound track {track.number} of {path} is damaged; what is lost is silent")
                named = None if layout.channels[0].name == "NONE" else layout.name
                return Samples(out, rate, layout.nb_channels, track.layout or named, track)


def _frames(path: Path, track: Track, complaints: list[str]) -> Iterator[Any]:
    """A stream that is cut out of a longer one starts and ends with parts of packets, which are no damage."""
    with opened(path) as container:
        stream = container.streams[track.index]
        begun = False
        failed = None
        if stream.codec_context is None:
            complaints.append("no decoder")
            return
        for packet in container.demux(stream):
            try:
                frames = packet.decode()
            except av.FFmpegError as error:
                failed = str(error)
                continue
            if frames:
                complaints += [failed] if failed and begun else []
                begun = True
                failed = None
            yield from frames
        complaints += [failed] if failed and not begun else []


def _placed(frames: Iterator[Any], pieces: tuple[Piece, ...]) -> Iterator[tuple[Any, float, Piece]]:
    """Each frame with its time on the timeline. After a jump it is in the first piece that does not take it back."""
    index = 0
    now = None
    for frame in frames:
        time = (now or 0.0) if frame.time is None else frame.time + pieces[index].offset
        if frame.time is not None and abs(time - (0.0 if now is None else now)) > _JUMP:
            moved = {k: frame.time + piece.offset for k, piece in enumerate(pieces) if k >= index}
            inside = [k for k in moved if pieces[k].start - _OVERLAP < moved[k] < pieces[k].end + _OVERLAP]
            index = next((k for k in inside if now is None or k > index or moved[k] > now), index)
            time = moved[index]
        yield frame, time, pieces[index]
        now = time + frame.samples / frame.sample_rate
