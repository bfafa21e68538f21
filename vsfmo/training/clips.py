"""The clips that are trained on: real ones at several sizes, and the short takes that are made of them."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

import numpy as np
import vapoursynth as vs

from ..media.sources.source import open_source
from ..media.system.errors import DeliveryError
from .labels import truth_of
from .truth import Truth
from .work import Run

_VIDEOS = ".mp4", ".m4v", ".mov", ".mkv", ".avi", ".mxf", ".ts", ".mts", ".webm"
_SMALLEST = 216  # rows
_UNSEEN = 4  # one in so many


class Footage(NamedTuple):
    video: Path
    labels: Path
    name: str
    kin: int  # the clips in its folder
    unseen: bool  # by the candidate networks at first, so that tracking learns how far to trust them on new footage

    def open(self, run: Run) -> tuple[vs.VideoNode, Truth]:
        """Both end with the last frame of which anything is known."""
        clip, path = open_source(self.video).clip, run.part("truth") / f"{self.name}.npz"
        if not path.exists():
            truth_of(self.labels, clip).save(path)
        truth = Truth.load(path)
        end = max(np.flatnonzero(truth.complete).max(initial=0), truth.balls["frame"].max(initial=0)) + 1
        return clip[:end], Truth(truth.balls, truth.complete[:end], truth.glints)


def footage_in(folders: Sequence[Path]) -> list[Footage]:
    """Each video that has a .csv or .json file of its name beside it, at any depth."""
    found = []
    for folder in folders:
        if not folder.is_dir():
            raise DeliveryError(f"{folder} is not a folder; give one with clips and their track files")
        videos = sorted(path for path in folder.rglob("[!.]*") if path.suffix.lower() in _VIDEOS)
        labels = ([own for end in (".csv", ".json") if (own := video.with_suffix(end)).is_file()] for video in videos)
        pairs = [(video, own[0]) for video, own in zip(videos, labels) if own]
        if not pairs:
            raise DeliveryError(f"{folder} has no video with a track file beside it, as rally.mp4 with rally.csv")
        found += pairs
    parents = [video.parent for video, _ in found]
    return [
        Footage(
            video,
            labels,
            f"clip{index}",
            parents.count(video.parent),
            unseen=parents[:index].count(video.parent) % _UNSEEN == _UNSEEN - 1,
        )
        for index, (video, labels) in enumerate(found)
    ]


class Take(NamedTuple):
    path: Path  # of its truth
    unseen: bool

    @property
    def name(self) -> str:
        return f"take-{self.path.stem}"

    def open(self, run: Run) -> tuple[vs.VideoNode, Truth]:
        return vs.core.bs.VideoSource(self.path.with_suffix(".mp4"), cachemode=0, threads=1), Truth.load(self.path)


class Version(NamedTuple):
    """A real clip, scaled; a negative scale mirrors it too."""

    footage: Footage
    scale: float

    @property
    def name(self) -> str:
        return f"real-{self.footage.name}-{self.scale}"

    @property
    def unseen(self) -> bool:
        return self.footage.unseen

    def open(self, run: Run) -> tuple[vs.VideoNode, Truth]:
        source, truth = self.footage.open(run)
        # A small clip is not made so small that nothing is left of its ball.
        scale = max(abs(self.scale), min(_SMALLEST / min(source.width, source.height), abs(self.scale) ** 0.1))
        width, height = (2 * round(side * scale / 2) for side in (source.width, source.height))
        clip = source.resize.Spline36(width, height)
        across, down = width / source.width, height / source.height
        warp = np.array([[across, 0, (across - 1) / 2], [0, down, (down - 1) / 2], [0, 0, 1]])
        if self.scale < 0:
            clip = clip.std.FlipHorizontal()
            warp = np.array([[-1, 0, width - 1], [0, 1, 0], [0, 0, 1]]) @ warp
        return clip, truth.warped(range(clip.num_frames), [warp] * clip.num_frames)


def takes(run: Run, real: list[Footage]) -> list[Take]:
    """A quarter are unseen, and all that are made of an unseen clip."""
    unseen = tuple(f"{one.name}-" for one in real if one.unseen)
    paths = sorted(run.part("takes").glob("*.npz"))
    return [Take(path, crc32(path.name.encode()) % _UNSEEN == 0 or path.name.startswith(unseen)) for path in paths]
