"""Courts in stills, bounces and speeds: python -m benchmarks.shots FOOTAGE [stills] [bounces] [speeds]"""

import sys
from collections import Counter
from pathlib import Path

import cv2
import numpy as np

import vsfmo
from vsfmo.engine.courts.court_search import Searched, best_fit
from vsfmo.engine.pixels.color import encoding
from vsfmo.engine.pixels.picture import Picture
from vsfmo.engine.world.sports import COURTS

from .score import read_rows
from .trajectory import matched, report_events

HELD_OUT = "085", "091", "095", "165", "171", "175"  # two of the six venues of table-tennis/
AMATEUR = "club/pickleball-*.mp4", "club/table-tennis-rally.mp4", "courts/*.mp4"


def stills(footage: Path) -> None:
    """There are no labels, so it counts the courts that are found. Whether they are right has to be looked at."""
    found, pictures = Counter(), Counter()
    for row in read_rows(footage / "court-stills" / "sources.csv"):
        planes = cv2.split(cv2.imread(str(footage / "court-stills" / row["name"])))[::-1]
        picture = Picture(planes, encoding("rgb", 8, full_range=True), 1.0)
        kind = "amateur" if row["amateur"] == "1" else "televised"
        found[kind] += bool(best_fit(Searched.of(picture), [COURTS[row["name"].rpartition("-")[0]]], fisheye=True))
        pictures[kind] += 1
    for kind in pictures:
        print(f"{kind}: a court in {found[kind]} of {pictures[kind]}")


def points(footage: Path, *, held_out: bool) -> list[Path]:
    return [path for path in sorted(footage.glob("table-tennis/*.mp4")) if (path.stem in HELD_OUT) == held_out]


def bounces(footage: Path) -> None:
    for held_out in (False, True):
        counts = np.zeros(3, int)
        for video in points(footage, held_out=held_out):
            labels = [(int(row["frame"]), row["event"]) for row in read_rows(video.with_suffix(".events.csv"))]
            balls = vsfmo.analyse(video).objects
            own = balls[(balls["event"] == "bounce") & (balls["in_play"] > 0)]
            found = [(round(time), "bounce") for time in own["frame"] + own["event_time"]]
            counts += matched(found, labels), len(found), len(labels)
        print("held out" if held_out else "tuned on")
        report_events(counts)


def speeds(footage: Path) -> None:
    groups = {"amateur": [path for pattern in AMATEUR for path in sorted(footage.glob(pattern))]}
    groups |= {f"table tennis{', held out' * held}": points(footage, held_out=held) for held in (False, True)}
    for name, videos in groups.items():
        shots = [shot for video in videos for shot in vsfmo.analyse(video).shots]
        print(f"{name}: a speed for {sum(shot.speed is not None for shot in shots)} of {len(shots)} shots")


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    for part in (stills, bounces, speeds):
        if part.__name__ in (sys.argv[2:] or [part.__name__]):
            part(Path(sys.argv[1]))


if __name__ == "__main__":
    main()
