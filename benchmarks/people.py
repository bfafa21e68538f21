"""Players' boxes and mattes in real footage: python -m benchmarks.people FOOTAGE"""

import sys
from collections import defaultdict
from pathlib import Path

import numpy as np

import vsfmo

from .score import Counts, read_rows

OVERLAP = 0.5


def overlap(first: np.ndarray, second: np.ndarray) -> float:
    """Of two boxes, each as left, top, right and bottom."""
    shared = np.maximum(np.minimum(first[2:], second[2:]) - np.maximum(first[:2], second[:2]), 0).prod()
    return float(shared / (sum((box[2:] - box[:2]).prod() for box in (first, second)) - shared))


def labelled_boxes(labels: Path) -> dict[int, list[np.ndarray]]:
    true = defaultdict(list)
    for row in read_rows(labels):
        true[int(row["frame"])].append(np.array([float(row[side]) for side in ("left", "top", "right", "bottom")]))
    return true


def boxes(labels: Path) -> Counts:
    """Of those who are found to be playing."""
    true = labelled_boxes(labels)
    clip = vsfmo.Players(vsfmo.Source(labels.parent.parent / f"{labels.stem}.mp4")[: max(true) + 1])
    counts = []
    for n, frame in enumerate(clip.frames()):
        found = [np.add(one.box, (0, 0, *one.box[:2])) for one in vsfmo.players(frame) if one.playing]
        count = len(found)
        for box in true[n]:
            overlaps = [overlap(box, other) for other in found]
            if max(overlaps, default=0) >= OVERLAP:
                del found[int(np.argmax(overlaps))]
        hits = count - len(found)
        counts += [Counts(hits, len(found), len(true[n]) - hits)] * bool(true[n])
    return Counts.total(counts)


def matte(masks: Path) -> float:
    """The mean over the frames."""
    own = vsfmo.PlayerMatte(vsfmo.Source(masks.parent.parent / f"{masks.stem}.mp4"))
    pairs = (
        (np.asarray(a[0]) > 127, np.asarray(b[0]) > 127) for a, b in zip(own.frames(), vsfmo.Source(masks).frames())
    )
    return float(np.mean([(found & true).sum() / max((found | true).sum(), 1) for found, true in pairs]))


def main() -> None:
    footage = Path(sys.argv[1])
    for masks in sorted((footage / "people" / "masks").glob("*.mkv")):
        print(f"{masks.stem:20} overlap of the matte {matte(masks):.3f}", flush=True)
    for labels in sorted((footage / "club" / "players").glob("*.csv")):
        print(f"{labels.stem:20} {boxes(labels)}", flush=True)


if __name__ == "__main__":
    main()
