"""The real clips that the bundled weights are trained on, laid out as `vsfmo train` reads them."""

import csv
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import vsfmo
from benchmarks.footage import NO_BALL, SLOW, SPORTS, first_held_out, rallies
from benchmarks.score import Labels, read_labels, resting

type Rows = Iterator[dict[str, Any]]

_MODEL_LABELLED = Path(__file__).with_name("labels")
_COLUMNS = "frame", "track", "kind", "x", "y", "radius", "largest", "within"
_LARGEST = {"tennis-216p": 4.5}  # pixels of radius that a clicked ball has at most; else 7.5
_FAST = 9 / 1280  # of the picture's width a frame; a rally runs from the first such step to the last
_BLIND_FRAMES, _BLIND_RADII = 3, 7.0  # around the last sighting of a ball that its labeller could not see
_EVERYWHERE = 1e5  # pixels
_CARRIED = 30  # frames of a throw, until the bowling ball has left the hand


def _rally(labels: Labels, width: int, largest: float) -> Rows:
    """Before the serve and after the rally the ball is carried, which decides nothing."""
    seen = {n: balls[0] for n, balls in labels.items() if balls}
    fast = [n for n, ball in seen.items() if abs(ball.place - seen.get(n + 1, ball).place) > _FAST * width]
    for n in labels:
        nearest = min(seen, key=lambda other: abs(other - n))
        row = {"frame": n, "x": seen[nearest].place.real, "y": seen[nearest].place.imag, "largest": largest}
        if n in seen:
            flying = min(fast) <= n <= max(fast) + 1 and not resting(labels, n, seen[n])
            yield row | {"kind": "flying" if flying else "undecided"}
        elif abs(nearest - n) <= _BLIND_FRAMES:
            yield row | {"kind": "blind", "within": _BLIND_RADII * largest}
        else:
            yield {"frame": n}


def _rolling(labels: Labels, sport: str) -> Rows:
    """In snooker only two balls are labelled, so any other thing of their size may be one too."""
    tracks: list[complex] = []
    for n, balls in labels.items():
        for ball in balls:
            tracks += [ball.place] * (len(tracks) < len(balls) and all(abs(ball.place - at) > 5 for at in tracks))
            track = min(range(len(tracks)), key=lambda index: abs(tracks[index] - ball.place))
            tracks[track] = ball.place
            undecided = resting(labels, n, ball) or (sport == "bowling" and n < _CARRIED)
            row = {"frame": n, "track": track, "x": ball.place.real, "y": ball.place.imag, "radius": ball.radius}
            yield row | {"kind": "undecided" if undecided else "flying"}
        if balls and sport == "snooker":
            yield {"frame": n, "kind": "blind", "x": 0, "y": 0, "largest": 1.5 * balls[0].radius, "within": _EVERYWHERE}


def _linked(video: Path, folder: Path) -> Path:
    """It returns the name for the labels."""
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / video.name).exists():
        (folder / video.name).symlink_to(video.resolve())
    return (folder / video.name).with_suffix(".csv")


def _write(path: Path, rows: Iterable[dict[str, Any]]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, _COLUMNS)
        writer.writeheader()
        writer.writerows(rows)


def lay_out(footage: Path, clips: Path) -> None:
    """What is held out is not among them."""
    for sport in (*SPORTS, *SLOW):
        for video in rallies(footage, sport, held_out=False):
            labels, width = read_labels(video.with_suffix(".csv")), vsfmo.Source(video).width
            rows = _rolling(labels, sport) if sport in SLOW else _rally(labels, width, _LARGEST.get(sport, 7.5))
            _write(_linked(video, clips / sport), rows)
    for name in NO_BALL:
        frames = range(first_held_out(vsfmo.Source(footage / name).num_frames))
        _write(_linked(footage / name, clips / "no-ball"), ({"frame": n} for n in frames))
    for path in sorted(_MODEL_LABELLED.glob("*/*.csv")):
        (video,) = (footage / "unlabelled").glob(f"{path.stem}.*")
        shutil.copyfile(path, _linked(video, clips / path.parent.name))
