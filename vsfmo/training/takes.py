"""Short clips with known truth.

Simulated balls fly over photographs, and over parts of real clips, whose players supply limbs of every size.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from pathlib import Path

import cv2
import numpy as np
import vapoursynth as vs

from ..nodes.filters.camera_motion import CameraMotion
from ..simulation import random_balls
from ..simulation.balls import Array
from ..simulation.clutter import Prop
from ..simulation.random_balls import FRAMES, HEIGHT, WIDTH, Random, between
from ..simulation.video import write_video
from .clips import Footage
from .scenes import Staged, camera_move, converted, process, random_scene, recoloring, staged
from .truth import Kind, Truth, without_balls
from .work import Run

SCENES = 640
_TAKES = (
    64  # of a clip that is alone in its folder. Those of one folder are much alike, so n of them get √n times that.
)
_FOREGROUND = 22  # codes by which a player differs from the empty court


def _save(path: Path, frames: list[Array], truth: Truth, random: Random) -> None:
    frames, truth = converted(random, process(random, frames), truth)
    write_video(path.with_suffix(".mp4"), frames, (WIDTH, HEIGHT), crf=int(random.integers(15, 29)))
    truth.save(path)


def over_photograph(run: Run, index: int) -> None:
    path = run.part("takes") / f"scene-{index}.npz"
    if not path.exists():
        random = run.random(path.name)
        stage = random_scene(random)
        frames = [stage.scene.render(n) for n in range(FRAMES)]
        _save(path, frames, without_balls(FRAMES).with_scene(stage.truth(), stage.glints), random)


def _moving_places(random: Random, first: Array, second: Array, count: int) -> Array:
    """Drawn where two frames differ."""
    change = cv2.blur(cv2.absdiff(first[::4, ::4, 1].copy(), second[::4, ::4, 1].copy()), (7, 7))
    weight = change.ravel().astype(float) ** 2 + 1e-3
    rows, columns = np.divmod(random.choice(len(weight), count, p=weight / weight.sum()), change.shape[1])
    return 4 * (columns + 1j * rows)


def _riding(frames: list[Array], start: complex) -> Callable[[Array], Array]:
    """A path that moves with what is under it."""
    greys = [cv2.cvtColor(frame, cv2.COLOR_RGB2GRAY) for frame in frames]
    points = [np.array([[start.real, start.imag]], np.float32)]
    for before, after in pairwise(greys):
        points.append(cv2.calcOpticalFlowPyrLK(before, after, points[-1], None, winSize=(25, 25), maxLevel=2)[0])
    places = np.array(points).reshape(-1, 2).clip(-WIDTH, 2 * WIDTH) @ [1, 1j]
    return lambda time: np.interp(time, range(FRAMES), places)


def _drawn(stage: Staged, frames: list[Array], behind: bool) -> tuple[list[Array], Array]:
    """The frames with the scene on them, and its truth. `behind` puts the real players in front of it."""
    balls = stage.truth()
    drawn = [replace(stage.scene, background=frame * np.float32(1 / 255)).render(n) for n, frame in enumerate(frames)]
    if not behind:
        return drawn, balls
    court = np.sort(frames[:: FRAMES // 4 - 1], axis=0)[2]
    for n, frame in enumerate(frames):
        change = cv2.blur(cv2.cvtColor(cv2.absdiff(frame, court), cv2.COLOR_RGB2GRAY), (7, 7))
        players = (change > _FOREGROUND).view(np.uint8)
        cv2.copyTo(frame, players, drawn[n])
        for index in np.flatnonzero(balls["frame"] == n):
            ball = balls[index]
            points = ball["centre"] + ball["half"] * np.linspace(-1, 1, 8) + ball["radius"] * 0.6 * 1j ** np.arange(8)
            rows, columns = points.imag.clip(0, HEIGHT - 1), points.real.clip(0, WIDTH - 1)
            ball["visible"] *= 1 - players[rows.astype(int), columns.astype(int)].mean()
    return drawn, balls


def _framings(random: Random, frames: list[Array], truth: Truth, middle: int) -> list[Array]:
    """A homography for each frame, which looks at the real ball or at something that moves."""
    height, width = frames[0].shape[:2]
    scale = max(between(random, 0.6, 3) * 720 / max(height, 480), WIDTH / width, HEIGHT / height)
    (centre,) = _moving_places(random, frames[FRAMES // 2], frames[FRAMES // 2 + 3], 1)
    real = truth.balls[truth.balls["frame"] == middle]
    if len(real) and random.random() < 0.5:
        centre = real["centre"][0]
    x = np.clip(scale * centre.real + random.normal(0, 80), WIDTH / 2, scale * width - WIDTH / 2)
    y = np.clip(scale * centre.imag + random.normal(0, 50), HEIGHT / 2, scale * height - HEIGHT / 2)
    framing = np.array([[scale, 0, WIDTH / 2 - x], [0, scale, HEIGHT / 2 - y], [0, 0, 1]])
    move = camera_move(random)
    return [np.linalg.matrix_power(move, n - FRAMES // 2) @ framing for n in range(FRAMES)]


def _take(random: Random, path: Path, frames: list[Array], numbers: list[int], truth: Truth) -> None:
    warps, colors = _framings(random, frames, truth, numbers[FRAMES // 2]), recoloring(random)
    options = {"flags": cv2.INTER_LINEAR, "borderMode": cv2.BORDER_REPLICATE}
    frames = [cv2.warpPerspective(frame, warp, (WIDTH, HEIGHT), **options) for frame, warp in zip(frames, warps)]
    frames = [cv2.transform(frame, colors) for frame in frames]
    pan = complex(*(warps[1] @ np.linalg.inv(warps[0]))[:2, 2].round(6))

    def aim(time: float) -> Array:
        n = int(np.clip(time, 0, FRAMES - 3))
        return _moving_places(random, frames[n], frames[n + 2], 6)

    stage = staged(random, frames[0], aim, pan, random_balls.slowing(random))
    behind = not pan and random.random() < 0.2
    if not behind and random.random() < 0.2:
        ball = random_balls.random_ball(random, _riding(frames, aim(0)[0]), between(random, 3, 18), 20)
        scene = replace(stage.scene, balls=(*stage.scene.balls, replace(ball, shadow=None)))
        stage = Staged(scene, [*stage.kinds, Kind.HELD])
    if not behind and random.random() < 0.4:
        # As on a shirt or a cap.
        badges = [
            Prop(_riding(frames, place), round(between(random, 3, 16)), "badge", int(random.integers(100_000)))
            for place in aim(0)[:2]
        ]
        stage = stage._replace(scene=replace(stage.scene, players=(*stage.scene.players, *badges)))
    frames, balls = _drawn(stage, frames, behind)
    _save(path, frames, replace(truth.warped(numbers, warps), glints=False).with_scene(balls, stage.glints), random)


def over_footage(run: Run, footage: Footage) -> None:
    count = max(round(run.size * _TAKES / footage.kin**0.5), 1)
    paths = [run.part("takes") / f"{footage.name}-{index}.npz" for index in range(count)]
    if all(path.exists() for path in paths):
        return
    clip, truth = footage.open(run)
    distinct = [n for n, frame in enumerate(CameraMotion(clip).frames()) if not frame.props["FmoRepeat"]]
    if len(distinct) < FRAMES:
        return
    rgb = clip.resize.Bilinear(format=vs.RGB24)

    @lru_cache(2 * FRAMES)
    def image(n: int) -> Array:
        return np.asarray(cv2.merge(list(map(np.asarray, rgb.get_frame(n)))))

    def stretch(random: Random) -> list[int]:
        choices = distinct[:: 2 if len(distinct) > 4 * FRAMES and random.random() < 0.2 else 1]
        # Stretches that are labelled throughout teach most.
        weight = np.convolve(truth.complete[choices], np.ones(FRAMES), "valid") ** 3 + 1e-3
        return choices[random.choice(len(weight), p=weight / weight.sum()) :][:FRAMES]

    for numbers, path in sorted((stretch(run.random(path.stem)), path) for path in paths if not path.exists()):
        _take(run.random(path.name), path, list(map(image, numbers)), numbers, truth)
