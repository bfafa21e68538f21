"""Detections against labels: python -m benchmarks.score [--moving] LABELS_DIR DETECTIONS_DIR

Files of one name in the two folders are a pair. Labels are `frame,x,y` and perhaps `radius`: an empty x says that no
ball shows, and a frame without a row is not scored. Detections are track files. docs/benchmarks.md has the rules.
"""

import argparse
import csv
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

NEAR = 10.0  # pixels from the path, or the label's radius if that is more
LONGEST_HALF = 80.0  # pixels of a path that count on each side of its centre
REST_FRAMES, REST_PIXELS = 3, 6.0


class Label(NamedTuple):
    place: complex
    radius: float


class Streak(NamedTuple):
    centre: complex
    start: complex
    end: complex

    @staticmethod
    def of(row: Mapping[str, Any]) -> "Streak":
        return Streak(*(complex(float(row[f"x{end}"]), float(row[f"y{end}"])) for end in ("", "0", "1")))

    def distance(self, point: complex) -> float:
        """Labels lie anywhere along a streak, so this is to the nearer of the path's two halves."""
        legs = np.array([self.start, self.end]) - self.centre
        lengths = np.abs(legs)
        directions = legs / np.where(lengths, lengths, 1)
        along = ((point - self.centre) * directions.conj()).real.clip(0, np.minimum(lengths, LONGEST_HALF))
        return float(np.abs(self.centre + along * directions - point).min())


type Labels = dict[int, list[Label]]


class Counts(NamedTuple):
    hits: int = 0
    false: int = 0
    missed: int = 0

    @staticmethod
    def total(parts: Iterable["Counts"]) -> "Counts":
        return Counts(*map(sum, zip(*parts)))

    @property
    def f1(self) -> float:
        return self.hits / max(self.hits + (self.false + self.missed) / 2, 0.5)

    def __str__(self) -> str:
        precision, recall = (self.hits / max(self.hits + wrong, 1) for wrong in (self.false, self.missed))
        return f"F1 {self.f1:.3f}  precision {precision:.3f}  recall {recall:.3f}  false {self.false}"


def read_rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def read_labels(path: Path) -> Labels:
    labels: Labels = {}
    for row in read_rows(path):
        balls = labels.setdefault(int(row["frame"]), [])
        if row["x"]:
            balls.append(Label(complex(float(row["x"]), float(row["y"])), float(row.get("radius") or 0)))
    return labels


def resting(labels: Labels, frame: int, ball: Label) -> bool:
    """Whether the ball is in the same place a moment before and after, as far as it is labelled then."""
    gaps = [
        min(abs(other.place - ball.place) for other in labels[n])
        for n in (frame - REST_FRAMES, frame + REST_FRAMES)
        if labels.get(n)
    ]
    return max(gaps, default=np.inf) < REST_PIXELS


def matches(balls: list[Label], streaks: list[Streak]) -> list[int | None]:
    """For each label in turn, the nearest streak that is still free, if it is near enough."""
    taken: list[int | None] = []
    for ball in balls:
        options = [(streak.distance(ball.place), index) for index, streak in enumerate(streaks) if index not in taken]
        distance, index = min(options, default=(np.inf, None))
        taken.append(index if distance <= max(NEAR, ball.radius) else None)
    return taken


def count(labels: Labels, rows: Iterable[Mapping[str, Any]], *, moving: bool = False) -> Counts:
    """With `moving`, a ball at rest is neither a hit nor a miss."""
    streaks: dict[int, list[Streak]] = {}
    for row in rows:
        if row["x"] != "":
            streaks.setdefault(int(row["frame"]), []).append(Streak.of(row))
    hits = false = missed = 0
    for frame, balls in labels.items():
        found = streaks.get(frame, [])
        hit = [index is not None for index in matches(balls, found)]
        counted = [own for own, ball in zip(hit, balls) if not (moving and resting(labels, frame, ball))]
        hits += sum(counted)
        missed += len(counted) - sum(counted)
        false += len(found) - sum(hit)
    return Counts(hits, false, missed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("labels", type=Path)
    parser.add_argument("detections", type=Path)
    parser.add_argument("--moving", action="store_true", help="leave out balls that are at rest")
    given = parser.parse_args()
    results = {
        path.stem: count(read_labels(path), read_rows(given.detections / path.name), moving=given.moving)
        for path in sorted(given.labels.glob("*.csv"))
    }
    for name, counts in [*results.items(), ("all", Counts.total(results.values()))]:
        print(f"{name:24} {counts}")


if __name__ == "__main__":
    main()
