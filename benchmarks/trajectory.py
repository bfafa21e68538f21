"""Flights in metres, events and courts: python -m benchmarks.trajectory SHARED [PART ...]

SHARED holds footage/ and flights/. The parts are flights, simulated, lens, real, events and courts; all run by default.
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
import vapoursynth as vs

import vsfmo
from vsfmo.simulation.arena import Lens, action_camera, broadcast, filmed
from vsfmo.simulation.balls import Array
from vsfmo.simulation.match import SPORTS, Rally, play
from vsfmo.simulation.scene import Scene
from vsfmo.simulation.video import write_video

from .score import read_rows

SIZE = 1280, 720
RALLIES, FRAMES, RATE = 6, 240, 30  # simulated, of each sport
WRONG = 0.15
NEAR = 2  # frames between an event and its label
WIDE_SHOTS = {
    "badminton": ["badminton/*.mp4"],
    "tennis": ["tennis/*.mp4", "unlabelled/tennis-*.mp4"],
    "table-tennis": [f"unlabelled/table-tennis-{name}.mp4" for name in ("pan", "side")],
}
REAL = (
    *("unlabelled/tennis-1080p", "unlabelled/tennis-pan", "unlabelled/tennis-serve"),
    *("courts/tennis-clay", "courts/tennis-club", "courts/tennis-hard"),
    *("unlabelled/table-tennis-pan", "unlabelled/table-tennis-side", "courts/table-tennis-hall"),
    *("courts/pickleball", "padel/*", "badminton/*"),
)


def as_video(scene: Scene, rate: int, folder: Path) -> vs.VideoNode:
    path = Path(tempfile.mkdtemp(dir=folder), "scene.mp4")
    return vsfmo.Source(write_video(path, map(scene.render, range(scene.frames)), scene.size, rate=rate))


def balls_of(clip: vs.VideoNode) -> Iterator[tuple[int, vsfmo.FastObject]]:
    return ((n, ball) for n, frame in enumerate(clip.frames()) for ball in vsfmo.objects(frame))


def lens_from(path: Path) -> Lens:
    rows = (line.split(":") for line in path.read_text().splitlines())
    given = {key: np.array(text.strip(" []").split(","), float) for key, text in rows}
    rotation = cv2.Rodrigues(given["rvec"])[0]
    return Lens(rotation, -rotation.T @ given["tvec"], given["f"][0], SIZE)


def measured_shot(path: Path) -> Rally:
    """Speeds are from parabolas through the nearest places on the same side of the bounce."""
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    times, places, speeds = table[:, 0] - table[0, 0], table[:, 1:], []
    lowest = places[:, 2].argmin()
    for index, time in enumerate(times):
        side = np.arange(lowest) if index < lowest or lowest > len(times) - 6 else np.arange(lowest + 1, len(times))
        near = side[np.argsort(np.abs(times[side] - time))[:21]]
        speeds.append(np.linalg.norm(np.polyfit(times[near] - time, places[near], 2)[1]))
    return Rally(times, places, np.array(speeds), [])


def report_numbers(name: str, errors: list[float], wanted: int) -> None:
    wrong = np.mean(np.greater(errors, WRONG))
    print(
        f"  {name}: on {len(errors)} of {wanted}, median error {np.median(errors):.1%}, {wrong:.1%} wrong", flush=True
    )


def compared(rally: Rally, balls: list[tuple[int, vsfmo.FastObject]], rate: float) -> tuple[list[float], list[float]]:
    """The errors of the places and the speeds that are given."""
    places = [np.linalg.norm(ball.position - rally.place(np.array(n / rate))) for n, ball in balls if ball.position]
    speeds = [abs(ball.true_speed / rally.speed(np.array(n / rate)) - 1) for n, ball in balls if ball.true_speed]
    return places, speeds


def flights(shared: Path, folder: Path) -> None:
    for view in ("side", "oblique", "back"):
        lens, places, speeds, frames = lens_from(shared / "flights" / f"{view}.yaml"), [], [], 0
        for shot in map(measured_shot, sorted((shared / "flights" / "3D_gt").glob("*.csv"))):
            # The first exposure begins where the record does.
            shot = shot._replace(times=shot.times - 0.008)
            scene = filmed("table-tennis", shot, lens, int((shot.times[-1] - 0.008) * 25) + 1, 25, players=False)
            clip = vsfmo.Trajectory(
                as_video(scene, 25, folder), court="table-tennis", corners=lens.corners("table-tennis")
            )
            own = compared(shot, list(balls_of(clip)), 25)
            places, speeds, frames = places + own[0], speeds + own[1], frames + scene.frames
        print(f"{view}: a place on {len(places)} of {frames} frames, median error {100 * np.median(places):.1f} cm")
        report_numbers("speed", speeds, frames)


def matched(found: list[tuple[int, str]], labels: list[tuple[int, str]]) -> int:
    left = list(labels)
    for frame, kind in found:
        if near := [label for label in left if label[1] == kind and abs(label[0] - frame) <= NEAR]:
            left.remove(near[0])
    return len(labels) - len(left)


def report_events(counts: Array) -> None:
    right, found, labelled = counts
    print(f"  events: {right} right of {found} found and {labelled} true, F1 {2 * right / (found + labelled):.3f}")


def simulated(shared: Path, folder: Path) -> None:
    for sport in ("tennis", "badminton"):
        places, speeds, shots, hits, counts = [], [], [], 0, np.zeros(3, int)
        for seed in range(100, 100 + RALLIES):
            rally = play(SPORTS[sport], FRAMES / RATE, seed)
            scene = filmed(sport, rally, broadcast(sport, SIZE, seed), FRAMES, RATE)
            balls = list(balls_of(vsfmo.Trajectory(as_video(scene, RATE, folder))))
            own = compared(rally, balls, RATE)
            places, speeds = places + own[0], speeds + own[1]
            shown = {n: event.shot_speed for n, ball in balls if ball.flight and (event := ball.flight.event)}
            true = [one for one in rally.happenings if 3 < one.time * RATE < FRAMES - 3]
            for hit in (one for one in true if one.kind == "hit" and one.time * RATE < FRAMES - RATE):
                near = [speed for n, speed in shown.items() if speed and abs(n - hit.time * RATE) < 2 * NEAR]
                shots, hits = shots + [abs(speed.value / hit.speed - 1) for speed in near[:1]], hits + 1
            found = [(n, ball.event) for n, ball in balls if ball.event and 3 < n < FRAMES - 3]
            counts += matched(found, [(round(one.time * RATE), one.kind) for one in true]), len(found), len(true)
        print(f"{sport}: median error of the place {100 * np.median(places):.0f} cm")
        report_numbers("off the racket", shots, hits)
        report_numbers("speed", speeds, RALLIES * FRAMES)
        report_events(counts)


def lens(shared: Path, folder: Path) -> None:
    """An action camera behind the court."""
    speeds = []
    for seed in (100, 101):
        rally = play(SPORTS["tennis"], FRAMES / RATE, seed)
        scene = filmed("tennis", rally, action_camera("tennis", SIZE), FRAMES, RATE)
        speeds += compared(rally, list(balls_of(vsfmo.Trajectory(as_video(scene, RATE, folder)))), RATE)[1]
    report_numbers("speed", speeds, 2 * FRAMES)


def real(shared: Path, folder: Path) -> None:
    """There is no truth, so it counts how often a number is given."""
    for pattern in REAL:
        balls = [
            (video, n, ball)
            for video in sorted((shared / "footage").glob(f"{pattern}.mp4"))
            for n, ball in balls_of(vsfmo.Trajectory(vsfmo.Source(video)))
        ]
        seen = {(video, n) for video, n, ball in balls if not ball.predicted}
        timed = {(video, n) for video, n, ball in balls if ball.true_speed} & seen
        shots = [bool(ball.flight.event.shot_speed) for _, _, ball in balls if ball.event == "hit"]
        share = f"{len(timed) / len(seen):.0%} of {len(seen)} frames with a ball"
        print(f"{pattern}: a speed in {share}, and for {sum(shots)} of {len(shots)} shots", flush=True)


def events(shared: Path, folder: Path) -> None:
    # A court that is not there leaves the events to the picture alone.
    trials = ("tennis", None, 1), ("tennis", "volleyball", 1), ("tennis-216p", None, 1), ("tennis-216p", None, 2)
    for group, court, scale in trials:
        counts = np.zeros(3, int)
        for video in sorted((shared / "footage" / group).glob("*.mp4")):
            labels = [(int(row["frame"]), row["event"]) for row in read_rows(video.with_suffix(".csv")) if row["event"]]
            clip = vsfmo.Source(video)
            clip = clip.resize.Spline36(scale * clip.width, scale * clip.height)
            clip = vsfmo.Trajectory(clip.std.AssumeFPS(fpsnum=25) if group == "tennis-216p" else clip, court=court)
            found = [(n, ball.event) for n, ball in balls_of(clip) if ball.event]
            counts += matched(found, labels), len(found), len(labels)
        print(group, "without its court" if court else "", "enlarged" if scale > 1 else "")
        report_events(counts)


def courts(shared: Path, folder: Path) -> None:
    """Without objects, which the court does not need."""
    for sport, patterns in WIDE_SHOTS.items():
        right = []
        for video in sorted(path for pattern in patterns for path in (shared / "footage").glob(pattern)):
            clip = vsfmo.Trajectory(vsfmo.Source(video).std.SetFrameProps(FmoCount=0))
            own = [frame.props["FmoCourt"] == [SPORTS[sport].width, SPORTS[sport].length] for frame in clip.frames()]
            right += own
            if np.mean(own) < 0.95:
                print(f"  {video.name}: {np.mean(own):.0%}")
        print(f"{sport}: found in {np.mean(right):.1%} of {len(right)} frames", flush=True)


def main() -> None:
    runs = {run.__name__: run for run in (flights, simulated, lens, real, events, courts)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("parts", nargs="*", help=", ".join(runs))
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in given.parts or runs:
            print(f"== {name}")
            runs[name](given.shared, Path(folder))


if __name__ == "__main__":
    main()
