"""The clips that are trained on: the takes, and the real clips at several sizes."""

from pathlib import Path
from typing import NamedTuple
from zlib import crc32

import numpy as np
import vapoursynth as vs

import vsfmo

from .sources import Source
from .truth import Truth


class Take(NamedTuple):
    path: Path  # of its truth
    unseen: bool  # as for a Source

    @property
    def name(self) -> str:
        return f"take-{self.path.stem}"

    def open(self) -> tuple[vs.VideoNode, Truth]:
        return vs.core.bs.VideoSource(self.path.with_suffix(".mp4"), cachemode=0, threads=1), Truth.load(self.path)


class Version(NamedTuple):
    """A real clip, scaled; a negative scale mirrors it too."""

    source: Source
    work: Path
    scale: float

    @property
    def name(self) -> str:
        return f"real-{self.source.name}-{self.scale}"

    @property
    def unseen(self) -> bool:
        return self.source.unseen

    def open(self) -> tuple[vs.VideoNode, Truth]:
        truth = self.source.truth(self.work)
        source = vsfmo.Source(self.source.video)[: len(truth.complete)]
        width, height = (2 * round(side * abs(self.scale) / 2) for side in (source.width, source.height))
        clip = source.resize.Spline36(width, height)
        across, down = width / source.width, height / source.height
        warp = np.array([[across, 0, (across - 1) / 2], [0, down, (down - 1) / 2], [0, 0, 1]])
        if self.scale < 0:
            clip = clip.std.FlipHorizontal()
            warp = np.array([[-1, 0, width - 1], [0, 1, 0], [0, 0, 1]]) @ warp
        return clip, truth.warped(list(range(clip.num_frames)), [warp] * clip.num_frames)


def takes(work: Path, sources: list[Source]) -> list[Take]:
    """A quarter are unseen, and all that are made of an unseen clip."""
    unseen = tuple(f"{source.name}-" for source in sources if source.unseen)
    paths = sorted((work / "takes").glob("*.npz"))
    return [Take(path, crc32(path.name.encode()) % 4 == 0 or path.name.startswith(unseen)) for path in paths]
