"""How many frames a second the timecode that FFmpeg reads from a file counts. On 50p it is often 25."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from ..system import mxf

_TIMECODE_BASE = 0x1502
_DOWN_TO_THE_SAMPLES = (b"moov", b"trak", b"mdia", b"minf", b"stbl")
# In the box `stsd`: the first sample description's kind, and a timecode's rate as ticks a second and ticks a frame.
# It also states how many frames it counts, but FFmpeg has converted from those to that rate already.
_DESCRIPTION = struct.Struct(">12x4s16xII")


def timecode_base(path: Path, container: Any) -> int | None:
    """None unless the timecode is where editing programs look for it: in an MXF header, or in a `tmcd` track."""
    with path.open("rb") as file:
        if container.format.name == "mxf":
            header = file.read(mxf.HEADER)
            places = (items[_TIMECODE_BASE] for items in mxf.sets(header, mxf.TIMECODE) if _TIMECODE_BASE in items)
            return next((int.from_bytes(header[place]) for place in places), None) or None
        if container.format.name.startswith("mov"):
            found = _descriptions(file, path.stat().st_size)
            return next((round(ticks / step) for kind, ticks, step in found if kind == b"tmcd" and step), None) or None
    return None


def _descriptions(file: IO[bytes], end: int, depth: int = 0) -> Iterator[tuple[bytes, int, int]]:
    while (start := file.tell()) + 8 <= end and len(head := file.read(8)) == 8:
        size, kind = struct.unpack(">I4s", head)
        size = int.from_bytes(file.read(8)) if size == 1 else size or end - start
        if kind == b"stsd" and len(body := file.read(_DESCRIPTION.size)) == _DESCRIPTION.size:
            yield _DESCRIPTION.unpack(body)
        elif (kind,) == _DOWN_TO_THE_SAMPLES[depth : depth + 1]:
            yield from _descriptions(file, min(start + size, end), depth + 1)
        file.seek(min(start + max(size, 8), end))
