"""Reading the analysis of a whole match in blocks of frames, so that memory stays flat.

Parsed, a row takes 8 kB. So a JSON track file that is laid out as vsfmo writes it, an entry a line, is kept as
compressed text, and each block is parsed as a small file of its own when it is needed.
"""

import re
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import BinaryIO

import vapoursynth as vs

from ...engine.scene.camera import Camera
from ...engine.tracking.manual.annotations import by_frame, link_annotations
from ...nodes.analysis.annotated import ByFrame, KnownCameras
from ..system.errors import DeliveryError
from .rows import annotations_in
from .table import json_table

_BLOCK = 128  # frames
_KEPT = 8  # blocks that stay parsed
_LONGEST_HEAD = 1000  # bytes
_OPENING, _BETWEEN, _CLOSING = b'"objects": [', b'], "cameras": [', b"]}"
_ENTRY = re.compile(rb'\{"frame": (\d{1,9})[,}]')


class _OtherFileError(Exception):
    """It is laid out otherwise, or has rows that need more than their own block."""


class _ByBlock[T](Mapping[int, T]):
    def __init__(self, block: Callable[[int], Mapping[int, T]], indices: list[int]) -> None:
        self._block = block
        self._indices = indices

    def __getitem__(self, frame: int) -> T:
        return self._block(frame // _BLOCK)[frame]

    def __iter__(self) -> Iterator[int]:
        return (frame for index in self._indices for frame in self._block(index) if frame // _BLOCK == index)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __bool__(self) -> bool:
        return bool(self._indices)


def read_in_blocks(path: Path, clip: vs.VideoNode) -> tuple[ByFrame, KnownCameras] | None:
    """None for any other file, and for one with a fault, which reading it whole will name with its line."""
    with suppress(OSError, UnicodeDecodeError, DeliveryError, _OtherFileError), path.open("rb") as file:
        head = file.readline(_LONGEST_HEAD).rstrip()
        if head.endswith(_OPENING):
            return _parsed(path, clip, head, _packed(file, _BETWEEN), _packed(file, _CLOSING, last=True))
    return None


def _packed(file: BinaryIO, end: bytes, *, last: bool = False) -> dict[int, bytes]:
    """The entries up to the line `end`. Each block begins with those of the frame before it, which links lead to."""

    def entries() -> Iterator[tuple[int, bytes]]:
        for line in map(bytes.rstrip, file):
            if line == end and not (last and file.read(_LONGEST_HEAD).strip()):
                return
            if not (entry := _ENTRY.match(line)):
                break
            yield int(entry[1]), line.removesuffix(b",")
        raise _OtherFileError

    blocks: dict[int, bytes] = {}
    carried: list[bytes] = []
    for index, group in groupby(entries(), lambda entry: entry[0] // _BLOCK):
        if blocks and index <= next(reversed(blocks)):
            raise _OtherFileError
        own = list(group)
        blocks[index] = zlib.compress(b",".join([*carried, *(line for _, line in own)]), 1)
        carried = [line for frame, line in own if (frame + 1) % _BLOCK == 0]
    return blocks


def _parsed(
    path: Path, clip: vs.VideoNode, head: bytes, objects: dict[int, bytes], cameras: dict[int, bytes]
) -> tuple[ByFrame, KnownCameras]:
    blank = clip.std.BlankClip()
    identity = zlib.crc32(b"".join([*objects.values(), *cameras.values()]))

    @lru_cache(_KEPT)
    def block(index: int) -> tuple[ByFrame, KnownCameras | None]:
        rows, views = (zlib.decompress(part[index]) if index in part else b"" for part in (objects, cameras))
        text = (head + rows + _BETWEEN + views + _CLOSING).decode()
        table, size, annotations = annotations_in([json_table(path, text)], blank)
        if not all(one.complete and one.track and not (one.fill or one.field) for one in annotations):
            raise _OtherFileError
        return link_annotations(by_frame(annotations), max(size)), table.cameras

    def views(index: int) -> Mapping[int, Camera]:
        own = block(index)[1]
        return own.frames if own else {}

    # Every block is read once now, so that a fault shows while the graph is built.
    whole = None
    for index in sorted({*objects, *cameras}):
        own = block(index)[1]
        if own is None or own.fields:
            raise _OtherFileError
        whole = own if whole is None or own.posed else whole
    if whole is None:
        raise _OtherFileError
    found = _ByBlock(lambda index: block(index)[0], list(objects))
    return found, whole._replace(frames=_ByBlock(views, list(cameras)), identity=identity)
