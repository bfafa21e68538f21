"""The real clips that are trained on, with their truth."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

import vsfmo
from benchmarks.footage import NO_BALL, SPORTS, first_held_out, rallies
from vsfmo.delivery.tracks.export import records, write_csv

from .truth import Limits, Truth, from_checked, from_labels, from_tracks, without_balls

# Unlabelled clips that Detect labels itself. Those in _CHECKED have their labels stored. No others are trained on.
MODEL_LABELLED = {
    "bounce-shadow.mp4": Limits(70, 0.2),
    "circle_back.avi": Limits(20),
    "circle_blue.avi": Limits(16),
    "floorball_color.avi": Limits(25),
    "pitch-98mph.mp4": Limits(4),
    "ping-pong-webcam.mp4": Limits(14, 2),
    "table-tennis-1080p.mp4": Limits(20, 0.5),
    "table-tennis-side.mp4": Limits(4),
    "tennis-1080p.mp4": Limits(5),
    "tennis-pan.mp4": Limits(5),
    "football-wide.mp4": Limits(2.7, 0.8),
    "golf.mp4": Limits(2, np.inf, range(138, 162)),
    "table-tennis-close.mp4": Limits(5, 3),
}
_UNSEEN = {"football-wide.mp4", "golf.mp4", "table-tennis-close.mp4"}
_CHECKED = Path(__file__).parent / "labels"


class Source(NamedTuple):
    video: Path
    group: str  # a sport, "model", "checked" or "no-ball"
    unseen: bool  # by the candidate networks at first, so that tracking learns how far to trust them on new footage

    @property
    def name(self) -> str:
        return f"{self.group}-{self.video.stem}"

    def truth(self, work: Path) -> Truth:
        """It ends where the part that may be trained on does."""
        clip = vsfmo.Source(self.video)
        if self.group == "no-ball":
            return without_balls(first_held_out(clip.num_frames))
        if self.group in SPORTS:
            return from_labels(self.video.with_suffix(".csv"), clip.num_frames, clip.width)
        if self.group == "checked":
            return from_checked(_CHECKED / f"{self.video.stem}.csv")
        path = work / f"{self.name}.csv"
        if not path.exists():
            rows = list(records(vsfmo.Detect(clip).frames()))
            with path.open("w", newline="") as file:
                write_csv(file, rows)
        return from_tracks(path, clip.num_frames, MODEL_LABELLED[self.video.name])


def sources(footage: Path) -> list[Source]:
    found = [
        Source(video, sport, unseen=index % 4 == 3)
        for sport in SPORTS
        for index, video in enumerate(rallies(footage, sport, held_out=False))
    ]
    found += [Source(footage / "unlabelled" / name, "model", unseen=name in _UNSEEN) for name in MODEL_LABELLED]
    checked = sorted(_CHECKED.glob("*.csv"))
    found += [Source(footage / "unlabelled" / f"{path.stem}.mp4", "checked", unseen=True) for path in checked]
    return found + [Source(footage / name, "no-ball", unseen=False) for name in NO_BALL]
