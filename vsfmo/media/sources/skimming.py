"""Small grey pictures of a file's key frames. Each takes one frame's decoding, where any other takes dozens."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import av
import numpy as np

from ...engine.maths.arrays import Bytes
from .probe import opened
from .source import Source


class KeyFrames:
    """The first of each second that has any. `times` are in seconds from the file's first frame."""

    def __init__(self, source: Source, container: Any) -> None:
        self._container, self._video = container, container.streams[source.contents.track]
        stamps: list[int] = []
        with suppress(av.FFmpegError):
            stamps += (own.pts for own in container.demux(self._video) if own.is_keyframe and own.pts is not None)
        times = np.array(stamps) * float(self._video.time_base) + source.timing.pieces[0].offset
        _, places = np.unique(times.round(), return_index=True)
        self._stamps, self.times = [stamps[place] for place in places], times[places]

    def grey(self, place: int, shape: tuple[int, ...]) -> Bytes | None:
        """Upright, with these rows and columns. None if it cannot be decoded."""
        stamp = self._stamps[place]
        with suppress(av.FFmpegError):
            # A transport stream's seek lands only near its place.
            self._container.seek(stamp - round(1 / self._video.time_base), stream=self._video)
            packet = next((own for own in self._container.demux(self._video) if own.pts == stamp), None)
            for frame in (*self._video.decode(packet), *self._video.decode(None)):
                turns = round(frame.rotation / 90)
                rows, columns = shape[:: -1 if turns % 2 else 1]
                small = frame.reformat(columns, rows, "gray", interpolation="AREA")
                return np.ascontiguousarray(np.rot90(small.to_ndarray(), turns))
        return None


@contextmanager
def key_frames_of(source: Source) -> Iterator[KeyFrames | None]:
    """None for an image sequence, and for a file whose timestamps jump."""
    if not source.path.is_file() or len(source.timing.pieces) > 1:
        yield None
    else:
        with opened(source.path) as container:
            yield KeyFrames(source, container)
