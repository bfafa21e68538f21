"""Stages that pass on numbers alone. Each frame is one packed row, which a window stacks into a table.

VapourSynth does the stacking, so a callback gets one frame and not dozens, and nothing is decoded.
"""

from typing import Any, NamedTuple

import numpy as np
import vapoursynth as vs

from ...engine.maths.arrays import Array
from .windows import Single, shifted, uncached


class Table(NamedTuple):
    rows: Array  # of the window's frames, as far as the clip has them
    centre: int


def blank_rows(clip: vs.VideoNode, dtype: np.dtype[Any]) -> vs.VideoNode:
    """As many rows of zeros as the clip has frames, with its props."""
    return uncached(
        clip.std.BlankClip(width=dtype.itemsize, height=1, format=vs.GRAY8, keep=True).std.CopyFrameProps(clip)
    )


def row_of(frame: vs.VideoFrame, dtype: np.dtype[Any]) -> Any:
    """Writable if the frame is."""
    return np.frombuffer(frame[0], dtype)[0]


def stacked(clip: vs.VideoNode, before: int, after: int, dtype: np.dtype[Any]) -> Single:
    """The rows from n - before to n + after, as a `Table`."""
    length = clip.num_frames

    def read(n: int, frame: vs.VideoFrame) -> Table:
        first = max(before - n, 0)
        return Table(np.frombuffer(frame[0], dtype)[first : before + length - n], before - first)

    parts = [shifted(clip, offset) for offset in range(-before, after + 1)]
    return Single(uncached(vs.core.std.StackVertical(parts)), read)
