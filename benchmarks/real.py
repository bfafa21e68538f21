"""Detect on real footage: python -m benchmarks.real FOOTAGE [PART ...] [--held-out]

The parts are sports, presets, club, slow, short, golf, edited, other, no-ball, leaps and paper; all run by default.
What is held out is scored only with --held-out, so that it is not seen while tuning.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import vapoursynth as vs

import vsfmo
from vsfmo.engine.scene.camera import REPEAT
from vsfmo.engine.search.candidates import CANDIDATE, NO_CANDIDATES
from vsfmo.match.tables import Block
from vsfmo.match.tracks.writing import Record, numbered, pictures
from vsfmo.nodes.analysis.search import REACH, compare_window, thumbnail_windows
from vsfmo.nodes.analysis.thumbnails import MEASURED, thumbnails
from vsfmo.nodes.host import props
from vsfmo.nodes.host.geometry import Geometry
from vsfmo.nodes.host.tables import Table, row_of
from vsfmo.nodes.host.windows import each_frame

from .footage import NO_BALL, SLOW, SPORTS, first_held_out, rallies
from .paper_detector import detect_triple
from .score import Counts, Streak, count, matches, read_labels

PARTS = {False: "trained on", True: "held out"}
SHORT = {"chip.mp4": "golf", "chip-quick.mp4": "golf", "batting.mov": "baseball"}
# The frames in which the ball flies, model-labelled.
DRIVES = {"drive-sky.mp4": range(106, 126), "range-night.mp4": range(93, 135), "range-dark.mov": range(91, 114)}
TITLES = {"squash-lesson": range(200)}  # frames that show nothing but text


def detected(video: Path, preset: str | None = None) -> list[Record]:
    clip = vsfmo.Detect(vsfmo.Source(video), preset=preset)
    size = Geometry(clip.width, clip.height)
    return list(numbered(pictures((Block.of_frame(n, frame, size) for n, frame in enumerate(clip.frames())), clip)))


def scored(video: Path, rows: list[Record]) -> Counts:
    """The labels have only the balls in play."""
    return count(read_labels(video.with_suffix(".csv")), (row for row in rows if row.get("in_play", 1)), moving=True)


def outcomes(video: Path, rows: list[Record]) -> Iterator[tuple[float, bool]]:
    """Each object's confidence, and whether it is a labelled ball."""
    for frame, balls in read_labels(video.with_suffix(".csv")).items():
        own = [row for row in rows if row["frame"] == frame and row["in_play"]]
        taken = matches(balls, [Streak.of(row) for row in own])
        yield from ((row["confidence"], index in taken) for index, row in enumerate(own))


def calibration(results: list[tuple[float, bool]]) -> None:
    confidence, true = np.array(results).T
    tenths = np.minimum(10 * confidence, 9).astype(int)
    for tenth in np.unique(tenths):
        own = tenths == tenth
        print(f"  confidence from {tenth / 10:.1f}: {own.sum():5} objects, {true[own].mean():.3f} true")


def sports(footage: Path, parts: list[bool], *, presets: bool = False) -> None:
    results: dict[bool, list[tuple[float, bool]]] = {part: [] for part in parts}
    for sport in SPORTS:
        totals = []
        for part in parts:
            preset = sport.removesuffix("-216p") if presets else None
            found = {one: detected(one, preset) for one in rallies(footage, sport, held_out=part)}
            totals.append(Counts.total(scored(*pair) for pair in found.items()))
            results[part] += [outcome for pair in found.items() for outcome in outcomes(*pair)]
            tracks = sum(len({row["track"] for row in rows}) for rows in found.values())
            print(f"{sport:11} {PARTS[part]:11} {totals[-1]}  tracks {tracks}", flush=True)
        if len(parts) > 1:
            print(f"{sport:11} {'all':11} {Counts.total(totals)}")
    for part in parts:
        print(PARTS[part])
        calibration(results[part])


def club(footage: Path, parts: list[bool]) -> None:
    for labels in sorted((footage / "club").glob("*.csv")):
        video = labels.with_suffix(".mp4")
        for preset in (None, "pickleball"):
            print(f"{video.stem:19} {preset or 'defaults':11} {scored(video, detected(video, preset))}", flush=True)


def slow(footage: Path, parts: list[bool]) -> None:
    groups = {(sport, PARTS[part]): rallies(footage, sport, held_out=part) for sport in SLOW for part in parts}
    if True in parts:
        groups["snooker", "close-ups"] = sorted((footage / "snooker").glob("close*.mp4"))
    for (sport, name), videos in groups.items():
        print(f"{sport:11} {name:11} {Counts.total(scored(video, detected(video, sport)) for video in videos)}")


def short(footage: Path, parts: list[bool]) -> None:
    for name, preset in SHORT.items():
        video = footage / "short" / name
        for own in (None, preset):
            rows = detected(video, own)
            hits, _, missed = scored(video, rows)
            print(f"{name:15} {own or 'defaults':9} {hits} of {hits + missed} found, {len(rows) - hits} other objects")


def golf(footage: Path, parts: list[bool]) -> None:
    """The track that has most of the flight is taken for the ball's."""
    for name, flight in DRIVES.items():
        for preset in (None, "golf"):
            rows = detected(footage / "golf" / name, preset)
            tracks = Counter(row["track"] for row in rows if row["frame"] in flight)
            ball, hits = max(tracks.items(), key=lambda pair: pair[1], default=(None, 0))
            others = sum(row["track"] != ball for row in rows)
            print(f"{name:15} {preset or 'defaults':9} {hits} of {len(flight)} found, {others} other objects")


def edited(footage: Path, parts: list[bool]) -> None:
    for name, frames in TITLES.items():
        count = sum(row["frame"] in frames for row in detected(footage / "edited" / f"{name}.mp4"))
        print(f"{name:23} {count} objects on the title")


def other(footage: Path, parts: list[bool]) -> None:
    for video in sorted((footage / "other").glob("*.mp4")):
        print(f"{video.stem:23} {scored(video, detected(video))}")
        if video.stem != "juggling":
            print(f"{'  with its preset':23} {scored(video, detected(video, video.stem))}")


def no_ball(footage: Path, parts: list[bool]) -> None:
    for name in NO_BALL:
        frames, found = vsfmo.Source(footage / name).num_frames, [row["frame"] for row in detected(footage / name)]
        for part in parts:
            span = range(first_held_out(frames), frames) if part else range(first_held_out(frames))
            print(f"{name:24} {PARTS[part]:11} {100 * sum(n in span for n in found) / len(span):.2f} in 100 frames")


def leaps(footage: Path, parts: list[bool]) -> None:
    """Steps of a track that are longer than twice the steps beside them and three radii."""
    for name in ("football-wide", "snowfall"):
        tracks: dict[int, list[Record]] = {}
        for row in detected(footage / "unlabelled" / f"{name}.mp4"):
            tracks.setdefault(row["track"], []).append(row)
        found, links = [], 0
        for rows in (rows for rows in tracks.values() if len(rows) > 2):
            steps = np.abs(np.diff([complex(row["x"], row["y"]) for row in rows]))
            rows, steps = [row for row, step in zip(rows[1:], steps) if step], steps[steps > 0]
            beside = np.fmax(np.append(steps[1:], np.nan), np.append(np.nan, steps[:-1]))
            found += [
                row["frame"] for row, step, usual in zip(rows, steps, beside) if step > 2 * usual + 3 * row["radius"]
            ]
            links += len(steps)
        print(f"{name:23} {len(found)} in {links} links, at frames {sorted(found)}")


def paper_detector(clip: vs.VideoNode) -> Iterator[Record]:
    def detect(n: int, frame: vs.VideoFrame, cameras: Table, window: list[vs.VideoFrame]) -> vs.VideoFrame:
        triple = compare_window(cameras, window, Geometry.of_clip(clip, frame))
        return props.write_work(frame, detect_triple(triple) if triple else NO_CANDIDATES)

    drawn, rows = thumbnails(clip, 2 * REACH + 1), NO_CANDIDATES
    for n, frame in enumerate(each_frame(drawn.cameras, detect, *thumbnail_windows(drawn)).frames()):
        # A repeated frame reports its twin's, as Detect does.
        rows = rows if row_of(frame, MEASURED)["camera"][REPEAT] else props.read_work(frame, CANDIDATE)
        for row in rows:
            places = {"": row["centre"], "0": row["centre"] - row["half"], "1": row["centre"] + row["half"]}
            yield (
                {"frame": n}
                | {f"x{end}": p.real for end, p in places.items()}
                | {f"y{end}": p.imag for end, p in places.items()}
            )


def paper(footage: Path, parts: list[bool]) -> None:
    for sport in SPORTS:
        videos = [video for part in parts for video in rallies(footage, sport, held_out=part)]
        total = Counts.total(scored(video, list(paper_detector(vsfmo.Source(video)))) for video in videos)
        print(f"{sport:23} {total}", flush=True)


def main() -> None:
    runs = {
        "sports": sports,
        "presets": lambda footage, parts: sports(footage, parts, presets=True),
        "club": club,
        "slow": slow,
        "short": short,
        "golf": golf,
        "edited": edited,
        "other": other,
        "no-ball": no_ball,
        "leaps": leaps,
        "paper": paper,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("footage", type=Path)
    parser.add_argument("parts", nargs="*", help=", ".join(runs))
    parser.add_argument("--held-out", action="store_true")
    given = parser.parse_args()
    for name in given.parts or runs:
        print(f"== {name}")
        runs[name](given.footage, [False, True] if given.held_out else [False])


if __name__ == "__main__":
    main()
