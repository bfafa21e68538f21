"""The folder of real footage: its labels, and which rallies are kept out of training and tuning."""

import csv
from pathlib import Path


def rallies(footage: Path, *, held_out: bool) -> list[Path]:
    """Every third rally in name order is held out."""
    videos = sorted((footage / "badminton").glob("*.mp4"))
    return [video for index, video in enumerate(videos) if (index % 3 == 2) == held_out]


def labels(video: Path) -> dict[int, complex | None]:
    """Where the shuttle is in each labelled frame; None where it is not visible."""
    with video.with_suffix(".csv").open(newline="", encoding="utf-8-sig") as file:
        rows = csv.DictReader(file)
        return {int(row["frame"]): complex(float(row["x"]), float(row["y"])) if row["x"] else None for row in rows}
