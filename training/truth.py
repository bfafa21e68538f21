"""What is known of the balls in a clip that is trained on."""

from dataclasses import dataclass, replace
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.score import read_labels, read_rows, resting
from vsfmo.simulation.balls import Array


class Kind(IntEnum):
    FLYING = 0
    HELD = 1  # carried by someone
    IDLE = 2  # at rest, or creeping along
    UNDECIDED = 3  # a ball, which may be marked or not
    STRAY = 4  # a flake: it flies, but is not the ball in play
    BLIND = 5  # a ball may be within `radius` of here, and its own radius up to `half`
    REFLECTION = 6  # it looks like a ball, and is never wanted
    FALSE = 7  # no ball, in a frame of which the rest may be unknown


BALL = np.dtype(
    [
        ("frame", int),
        ("identity", int),  # positive for simulated balls
        ("kind", int),
        ("centre", complex),
        ("half", complex),
        ("radius", float),
        ("visible", float),
        ("exact", bool),  # else `centre` is a click somewhere on the streak, and `radius` the most that it can be
    ]
)

_CLICKED_RADIUS = 7.5  # pixels; no labelled ball is larger
_FAST = 9 / 1280  # of the picture's width a frame; a rally runs from the first such step to the last
_BLIND_FRAMES, _BLIND_RADIUS = 3, 50.0  # around the last sighting of a ball that its labeller could not see
_SURE_CONFIDENCE, _SURE_QUALITY = 0.91, 0.6  # of a track that serves as a model's label
_EVERYWHERE = 1e5  # pixels


@dataclass(frozen=True)
class Truth:
    balls: Array  # BALL rows
    complete: Array  # for each frame: whether all else in it is known to be no ball
    glints: bool = False  # it has things that no single frame tells from a ball

    def save(self, path: Path) -> None:
        np.savez(path, balls=self.balls, complete=self.complete, glints=self.glints)

    @staticmethod
    def load(path: Path) -> "Truth":
        with np.load(path) as stored:
            return Truth(stored["balls"], stored["complete"], bool(stored["glints"]))

    def warped(self, frames: list[int], warps: list[Array]) -> "Truth":
        """For a clip made of these frames, each through a homography that is nearly a scaling."""
        parts = []
        for index, (n, warp) in enumerate(zip(frames, warps)):
            rows = self.balls[self.balls["frame"] == n]
            x, y, w = warp @ [rows["centre"].real, rows["centre"].imag, np.ones(len(rows))]
            rows["frame"] = index
            rows["centre"] = (x + 1j * y) / w
            rows["half"] = warp[0, 0] * rows["half"].real + 1j * warp[1, 1] * rows["half"].imag
            rows["radius"] *= warp[1, 1]
            parts.append(rows)
        return Truth(np.concatenate(parts), self.complete[frames])

    def with_scene(self, balls: Array, glints: bool) -> "Truth":
        return replace(self, balls=np.concatenate([self.balls, balls]), glints=glints or self.glints)


def without_balls(frames: int) -> Truth:
    return Truth(np.empty(0, BALL), np.ones(frames, bool))


def from_labels(path: Path, frames: int, width: int) -> Truth:
    """From people's labels of one ball. Before the serve and after the rally it is carried, which decides nothing."""
    labels = read_labels(path)
    seen = {n: balls[0] for n, balls in labels.items() if balls}
    fast = [n for n, ball in seen.items() if abs(ball.place - seen.get(n + 1, ball).place) > _FAST * width]
    rows = []
    for n in labels:
        if n in seen:
            flying = min(fast) <= n <= max(fast) + 1 and not resting(labels, n, seen[n])
            rows.append((n, 0, Kind.FLYING if flying else Kind.UNDECIDED, seen[n].place, 0, _CLICKED_RADIUS, 1, False))
        elif abs((nearest := min(seen, key=lambda other: abs(other - n))) - n) <= _BLIND_FRAMES:
            rows.append((n, 0, Kind.BLIND, seen[nearest].place, _CLICKED_RADIUS, _BLIND_RADIUS, 0, False))
    return Truth(np.array(rows, BALL), np.isin(np.arange(frames), list(labels)))


def from_checked(path: Path) -> Truth:
    """Model-labelled: Detect's tracks at a high sensitivity, each given its kind from crops of it.

    A frame without a ball in the file may have one that was missed.
    """
    rows, labels = [], read_rows(path)
    complete = np.zeros(int(labels[-1]["frame"]) + 1, bool)
    for row in labels:
        frame, kind, radius = int(row["frame"]), Kind[row["kind"].upper()], float(row["radius"])
        centre, half = (complex(float(row[f"{part}x"]), float(row[f"{part}y"])) for part in ("", "half_"))
        complete[frame] |= kind not in (Kind.FALSE, Kind.REFLECTION)
        if kind == Kind.BLIND:
            rows.append((frame, 0, kind, centre, 2 * radius, 2 * radius + abs(half) + 10, 0, False))
        else:
            identity = -1 if kind == Kind.FALSE else -2 - int(row["track"])
            rows.append((frame, identity, kind, centre, half, radius, 1, True))
    balls = np.array(rows, BALL)
    # Most flakes show too briefly to have a track.
    snow = Kind.STRAY in balls["kind"]
    return Truth(balls, complete | snow, glints=snow)


class Limits(NamedTuple):
    """What tells the balls of a clip from Detect's mistakes in it, as seen in crops of its tracks."""

    unfound: float  # pixels of radius up to which a ball that Detect has missed may be anywhere
    slowest: float = 1.0  # radii a frame, as the median of a track
    unknown: range = range(0)  # frames of which nothing is claimed


def from_tracks(path: Path, frames: int, limits: Limits) -> Truth:
    """Model-labelled: the balls are Detect's sure and fast tracks."""
    tracks: dict[int, list[dict[str, str]]] = {}
    for row in read_rows(path):
        tracks.setdefault(int(row["track"]), []).append(row)
    rows = [(n, 0, Kind.BLIND, 0, limits.unfound, _EVERYWHERE, 0, False) for n in range(frames)]
    for number, track in tracks.items():
        confidence, speed, size = np.median(
            [[float(row[k]) for k in ("confidence", "speed", "radius")] for row in track], 0
        )
        if confidence < _SURE_CONFIDENCE or speed < limits.slowest * size:
            continue
        for row in track:
            frame = int(row["frame"])
            centre, start, end = (complex(float(row[f"x{at}"]), float(row[f"y{at}"])) for at in ("", "0", "1"))
            if row["stage"] == "detector" and float(row["quality"]) > _SURE_QUALITY:
                rows.append((frame, -2 - number, Kind.FLYING, centre, (end - start) / 2, float(row["radius"]), 1, True))
            else:
                rows.append((frame, 0, Kind.BLIND, centre, 2 * size, _BLIND_RADIUS + abs(end - start), 0, False))
    return Truth(np.array(rows, BALL), ~np.isin(np.arange(frames), limits.unknown))
