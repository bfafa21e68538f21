"""The few values in an MXF header (SMPTE 377) that FFmpeg does not tell, or writes wrongly."""

import re
import struct
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

HEADER = 1 << 20  # bytes that hold the header's sets
_SET = bytes.fromhex("060e2b34025301010d0101010101")
TIMECODE, _PICTURE = _SET + b"\x14\x00", _SET + b"\x28\x00"
_ASPECT, _LAYOUT, _LINE_MAP, _SITING, _DOMINANCE = 0x320E, 0x320C, 0x320D, 0x3303, 0x3212
_HEIGHTS = 0x3202, 0x3204, 0x3208  # stored, sampled and displayed
_FIRST_LINES = {1080: (21, 584), 608: (7, 320), 576: (23, 336), 512: (7, 270), 480: (20, 283)}  # of the two fields
# The primer's entries for two tags.
_SITING_ENTRY = bytes.fromhex("3303060e2b34010101010401050106000000")
_DOMINANCE_ENTRY = bytes.fromhex("3212060e2b34010101020401030106000000")


def sets(header: bytes | bytearray, key: bytes) -> Iterator[dict[int, slice]]:
    """For each set with this key, where the value of each of its tags is."""
    for match in re.finditer(re.escape(key) + b"(.)", bytes(header), re.DOTALL):
        at = match.end()
        length = match[1][0]
        items = {}
        if length > 0x7F:
            at, length = at + length - 0x80, int.from_bytes(header[at : at + length - 0x80])
        end = min(at + length, len(header))
        while at + 4 <= end:
            tag, size = struct.unpack_from(">HH", header, at)
            items[tag] = slice(at + 4, at + 4 + size)
            at = at + 4 + size
        yield items


def describe_picture(path: Path, shape: Fraction, height: int, bottom_first: bool | None) -> None:
    """FFmpeg gives DNxHR square pixels and calls ProRes progressive. `bottom_first` is None without fields."""
    with path.open("r+b") as file:
        header = bytearray(file.read(HEADER))
        for items in sets(header, _PICTURE):
            header[items[_ASPECT]] = struct.pack(">ii", shape.numerator, shape.denominator)
            if bottom_first is None or header[items[_LAYOUT]] != b"\0":
                continue
            header[items[_LAYOUT]] = b"\1"
            for place in (items[tag] for tag in _HEIGHTS):
                header[place] = (int.from_bytes(header[place]) // 2).to_bytes(4)
            header[items[_LINE_MAP]] = struct.pack(">4I", 2, 4, *_FIRST_LINES.get(height, (0, 0)))
            if siting := items.get(_SITING):
                # A header cannot grow. The chroma siting gives way, since that of 4:2:2 is the default.
                header[siting.start - 4 : siting.stop] = struct.pack(">HHB", _DOMINANCE, 1, 1 + bottom_first)
                header = header.replace(_SITING_ENTRY, _DOMINANCE_ENTRY, 1)
        file.seek(0)
        file.write(header)
