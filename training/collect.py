"""Cut labelled candidate patches: python -m training.collect FOOTAGE OUT_DIR

Positives are the labelled shuttles of the training rallies and simulated balls. All else that moves is negative.
"""

import sys
import tempfile
from collections.abc import Callable, Container, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import cv2
import numpy as np
import vapoursynth as vs

from benchmarks.footage import labels, rallies
from vsfmo.engine.scene.camera import Camera
from vsfmo.engine.search.blobs import find_blobs
from vsfmo.engine.search.candidates import place_blobs
from vsfmo.engine.search.patches import cut_patches
from vsfmo.nodes.host.geometry import Geometry
from vsfmo.nodes.host.windows import each_frame, kept
from vsfmo.nodes.stages.search import REACH, compare_window, sketch_windows
from vsfmo.nodes.stages.sketches import sketches
from vsfmo.simulation.balls import Array
from vsfmo.simulation.scene import Scene
from vsfmo.simulation.video import write_video

from .scenes import FRAMES, HEIGHT, WIDTH, between, camera_move, process, random_scene, recolor

BALL, OTHER, UNSURE = 1, 0, -1
SNIPPETS_A_RALLY, SCENES_A_JOB, SCENE_JOBS = 40, 40, 24

type Judge = Callable[[int, Array], Array]  # frame number and candidates to BALL, OTHER or UNSURE
type Samples = list[tuple[Array, Array, Array]]


def open_video(path: Path) -> vs.VideoNode:
    vs.core.num_threads = 1
    return vs.core.bs.VideoSource(path, cachemode=0, threads=1)


def cut(clip: vs.VideoNode, judge: Judge, keep_others: float) -> Samples:
    samples: Samples = []

    def visit(n: int, frame: vs.VideoFrame, cameras: list[Camera | None], window: list[vs.VideoFrame]) -> vs.VideoFrame:
        comparison = compare_window(cameras, window, Geometry.of_clip(clip, frame))
        if comparison is not None:
            blobs, levels = find_blobs(comparison.magnitude)
            patches, verdict = cut_patches(comparison, levels, blobs), judge(n, place_blobs(blobs, 1.0))
            chance = np.random.default_rng(n).random(len(blobs))
            chosen = (verdict == BALL) | ((verdict == OTHER) & (chance < keep_others))
            samples.append((patches.views[chosen].astype(np.float16), patches.numbers[chosen], verdict[chosen]))
        return frame

    windows = sketch_windows(clip, kept(sketches(clip), 2 * REACH + 1))
    for _ in each_frame(windows[0].clip, visit, *windows).frames():
        pass
    return samples


def distance_to(point: complex, found: Array) -> Array:
    offset = point - found["centre"]
    return np.abs(offset - np.clip((offset / (found["half"] + 1e-6)).real, -1, 1) * found["half"])


def in_flight(known: dict[int, complex | None]) -> range:
    """The frames from the serve to the end of the rally. Before it the shuttle is carried, which decides nothing."""
    seen = {n: point for n, point in known.items() if point is not None}
    fast = [n for n, point in seen.items() if abs(point - seen.get(n + 1, point)) > 9] or [0]
    return range(min(fast), max(fast) + 1)


def judge_shuttle(known: dict[int, complex | None], flying: Container[int], scale: float = 1.0) -> Judge:
    """A label is a click somewhere on the streak. `scale` is how much the frames have been enlarged."""

    def judge(n: int, found: Array) -> Array:
        point, radius = known.get(n), found["radius"] / max(scale, 1)
        verdict = np.full(len(found), OTHER if n in known else UNSURE)
        if point is None:
            for other in (other for k in range(n - 2, n + 3) if (other := known.get(k)) is not None):
                verdict[(distance_to(other, found) < 50 * scale) & (radius < 7)] = UNSURE
            return verdict
        distance = distance_to(point, found) / scale
        verdict[(distance < 14) & (radius < 10)] = UNSURE
        close = np.flatnonzero((distance < 7) & (radius < 7.5) & (radius > 1.2 * (scale > 1.5)))
        if len(close) and n in flying:
            # Candidates come in falling salience, so of two equally near the first is the whole shuttle.
            verdict[close[np.argmin(distance[close] // 3)]] = BALL
        return verdict

    return judge


def judge_scene(scene: Scene, under: Judge | None = None) -> Judge:
    """The candidate that fits a ball best is positive, and mere pieces of a ball that is found whole are negative."""

    def judge(n: int, found: Array) -> Array:
        verdict = under(n, found) if under else np.full(len(found), OTHER)
        for truth in scene.truth(n) if len(found) else []:
            length, size = abs(truth.path[-1] - truth.path[0]), np.hypot(truth.radius, 1.8)
            on_it = np.abs(found["centre"][:, None] - truth.path).min(axis=1) < size + 2 + length / 30
            error = np.abs(found["centre"] - truth.path.mean()) / (size + length / 3)
            error += np.abs(np.log(found["radius"] / size)) + np.abs(2 * np.abs(found["half"]) - length) / (
                length + 4 * size
            )
            best = int(np.argmin(np.where(on_it, error, np.inf)))
            if on_it[best]:
                verdict[on_it & (verdict != BALL) & (error < (1.3 if error[best] < 0.6 else 3.0))] = UNSURE
                verdict[best] = BALL if error[best] < 1.2 else verdict[best]
        return verdict

    return judge


def through_h264(frames: list[Array], judge: Judge, random: np.random.Generator) -> Samples:
    frames = process(random, frames)
    with tempfile.TemporaryDirectory() as folder:
        video = write_video(Path(folder, "scene.mp4"), frames, (WIDTH, HEIGHT), crf=int(random.integers(15, 29)))
        return cut(open_video(video), judge, 0.35)


def over_real_frames(video: Path, known: dict[int, complex | None], random: np.random.Generator) -> Iterator[Samples]:
    """Simulated balls over enlarged parts of real frames, whose players supply limbs of every size."""
    clip = open_video(video)
    distinct = [n for n, frame in enumerate(sketches(clip).frames()) if not frame.props["FmoRepeat"]]
    rgb = clip.resize.Bilinear(format=vs.RGB24, matrix_in_s="709")
    for start in np.sort(random.integers(0, len(distinct) - 2 * FRAMES, SNIPPETS_A_RALLY)):
        numbers = distinct[start :: random.choice([1, 1, 2])][:FRAMES]
        frames = [np.dstack(rgb.get_frame(n)) for n in numbers]
        scale = between(random, 0.7, 4)
        motion = cv2.blur(cv2.absdiff(frames[4], frames[6])[..., 1].astype(np.float32), (41, 41)).ravel() ** 2
        y, x = divmod(random.choice(len(motion), p=motion / motion.sum(dtype=float)), clip.width)
        if (shuttle := known.get(numbers[5])) is not None and random.random() < 0.5:
            x, y = shuttle.real, shuttle.imag
        shift = complex(WIDTH / 2 - scale * x, HEIGHT / 2 - scale * y)
        move, framing = camera_move(random), np.array([[scale, 0, shift.real], [0, scale, shift.imag], [0, 0, 1]])
        warps = [np.linalg.matrix_power(move, n - FRAMES // 2) @ framing for n in range(FRAMES)]
        options = {"flags": cv2.INTER_CUBIC, "borderMode": cv2.BORDER_REPLICATE}
        frames = [
            cv2.warpPerspective(f, w, (WIDTH, HEIGHT), **options) / np.float32(255) for f, w in zip(frames, warps)
        ]
        scene = random_scene(random)
        balls = tuple(ball for ball in scene.balls if ball.label)[-4:]
        scene = replace(scene, balls=balls, players=(), pan=None, zoom=0.0, sway=0.0, noise=scene.noise / 2)
        frames = [replace(scene, background=frame).render(n) for n, frame in enumerate(recolor(random, frames))]
        points = [known.get(n) for n in numbers]
        moved = [None if point is None else warp @ (point.real, point.imag, 1) for point, warp in zip(points, warps)]
        places = [None if point is None else complex(*point[:2]) / point[2] for point in moved]
        flying = [k for k, n in enumerate(numbers) if n in in_flight(known)]
        yield through_h264(frames, judge_scene(scene, judge_shuttle(dict(enumerate(places)), flying, scale)), random)


def run(job: tuple[str, Path | int, Path]) -> None:
    kind, subject, out = job
    cv2.setNumThreads(1)
    if isinstance(subject, int):
        random = np.random.default_rng(subject)
        scenes = (random_scene(random) for _ in range(SCENES_A_JOB))
        parts = (through_h264([s.render(n) for n in range(FRAMES)], judge_scene(s), random) for s in scenes)
        samples = [sample for part in parts for sample in part]
    elif kind == "rally":
        samples = cut(open_video(subject), judge_shuttle(labels(subject), in_flight(labels(subject))), 0.7)
    else:
        parts = over_real_frames(subject, labels(subject), np.random.default_rng(int(subject.stem)))
        samples = [sample for part in parts for sample in part]
    views, numbers, verdicts = (np.concatenate(column) for column in zip(*samples))
    name = f"{kind}-{subject if isinstance(subject, int) else subject.stem}"
    np.savez(out / name, views=views, numbers=numbers, verdicts=verdicts)
    print(f"{name}: {verdicts.sum()} balls in {len(verdicts)} patches", flush=True)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    footage, out = map(Path, sys.argv[1:])
    out.mkdir(parents=True, exist_ok=True)
    jobs = [("scene", seed, out) for seed in range(SCENE_JOBS)]
    jobs += [(kind, video, out) for video in rallies(footage, held_out=False) for kind in ("rally", "mixed")]
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        list(pool.map(run, jobs))


if __name__ == "__main__":
    main()
