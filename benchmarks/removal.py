"""Erasing a ball that crosses a moving player: python -m benchmarks.removal"""

from dataclasses import replace

import numpy as np
import vapoursynth as vs

import vsfmo
from vsfmo.simulation.balls import Array, Ball, line
from vsfmo.simulation.players import Player
from vsfmo.simulation.scene import Scene, photograph

from .restoration import rgb_frames
from .scenes import ORANGE, YELLOW, take

SIZE, FRAMES = (384, 216), 14


def crossing(seed: int) -> Scene:
    ball = Ball(
        line(30 + 150j, 24 - 14j + 6 * (seed % 2), 1.8),
        (5, 2.5, 8, 3.5)[seed % 4],
        (YELLOW, (1, 1, 1), ORANGE)[seed % 3],
    )
    running, swinging = Player(line(300 + 140j, -13), 120, 0.3, seed), Player(line(150 + 130j, 4), 220, 0.45, seed)
    photo, large = photograph(("rocket", "coffee", "brick")[seed // 8], *SIZE), seed // 4 % 2
    return Scene(photo, FRAMES, (ball,), players=(swinging if large else running,), exposure=0.8 if large else 0.5)


def errors(scene: Scene, clip: vs.VideoNode) -> Array:
    """For each frame, the root mean square in codes on the streak and beside it."""
    grid, found = np.arange(SIZE[0]) + 1j * np.arange(SIZE[1])[:, None], []
    for n, image in enumerate(rgb_frames(clip)):
        for ball in scene.truth(n) if 3 <= n < FRAMES - 3 else ():
            away = np.abs(grid[..., None] - ball.path).min(axis=2) - ball.radius - 1
            squared = (image - replace(scene, balls=()).render(n, noisy=False).astype(float)) ** 2
            found.append([np.sqrt(squared[part].mean()) for part in (away < 0, (away >= 0) & (away < ball.radius + 7))])
    return np.array(found)


def main() -> None:
    tables: dict[str, list[Array]] = {"with the ball": [], "Remove": [], "without a ball": []}
    for seed in range(24):
        scene = crossing(seed)
        clip, empty = take(scene).open(f"removal-{seed}"), take(replace(scene, balls=())).open(f"removal-{seed}-empty")
        for table, result in zip(tables.values(), (clip, vsfmo.Remove(clip), empty)):
            table.append(errors(scene, result))
    for name, table in tables.items():
        inside, beside = np.concatenate(table).mean(axis=0)
        print(f"{name:15} on the streak {inside:.1f}, beside it {beside:.1f}")


if __name__ == "__main__":
    main()
