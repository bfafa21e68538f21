"""Decoding a sound track onto the picture's timeline."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import av
import numpy as np

from ...engine.maths.arrays import Array
from ..system.errors import notice
from .probe import Track, opened
from .timing import Piece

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


def sounds_between(path: Path, start: float, end: float) -> bool:
    """Whether any track has sound for most of the time between two timestamps."""
    seconds = set()
    with opened(path) as container:
        for packet in container.demux(*container.streams.audio):
            if packet.pts is not None and start <= (time := packet.pts * packet.time_base) <= end:
                seconds.add(int(time))
    return len(seconds) > (end - start) / 2


def decoded(
    path: Path, track: Track, pieces: tuple[Piece, ...], span: tuple[float, float], out: Path
) -> Samples | None:
    """A `span` of the timeline, with silence in the gaps, in the track's widest layout. None if it has no sound."""
    layout = None
    rate = 0
    complaints = list[str]()
    while True:
        with out.open("wb") as file:
            converter = None
            form = None
            position = 0
            for frame, time, piece in _placed(_frames(path, track, complaints), pieces):
                if layout is None:
                    layout = frame.layout
                    rate = frame.sample_rate
                if time > span[1] + _OVERLAP:
                    continue
                if frame.layout.nb_channels > layout.nb_channels:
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
                        file.seek((position + first) * width)
                        file.write(memoryview(part.planes[0])[first * width : last * width])
                    position += part.samples
            else:
                if layout is None:
                    reason = "cannot be decoded" if complaints else "is empty"
                    notice(f"warning: sound track {track.number} of {path} {reason}, and is left out")
                    return None
                if complaints:
                    notice(f"warning: sound track {track.number} of {path} is damaged; what is lost is silent")
                file.truncate(max(round((span[1] - span[0]) * rate), 1) * 4 * layout.nb_channels)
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
