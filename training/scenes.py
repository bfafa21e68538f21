"""Random short scenes to train on: balls of every size and colour, over photographs and over real players."""

from dataclasses import replace

import cv2
import numpy as np

from vsfmo.simulation.balls import Array, Ball, circle, line, panels, rally
from vsfmo.simulation.players import Player, Vehicle
from vsfmo.simulation.scene import Scene, photograph, score_bar

WIDTH, HEIGHT, FRAMES = 640, 384, 11
# The benchmarks use other photographs.
PHOTOGRAPHS = (
    "camera",
    "coins",
    "gravel",
    "moon",
    "retina",
    "immunohistochemistry",
    "page",
    "hubble_deep_field",
    "cell",
)


def between(random: np.random.Generator, low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def random_ball(random: np.random.Generator, radius: float, exposure: float) -> Ball:
    middle = complex(random.uniform(0, WIDTH), random.uniform(0, HEIGHT))
    speed = min(between(random, 0.5, 22) * radius, 170) if radius > 5 else between(random, 2.5, 90)
    speed = min(speed, 22 * radius / exposure)
    velocity, kind = speed * np.exp(2j * np.pi * random.random()), random.random()
    if kind < 0.25:
        gravity = random.uniform(0.1, 0.6) * min(radius, 8)
        path = line(middle - 5 * velocity + 12.5j * gravity, velocity - 5j * gravity, gravity)
    elif kind < 0.35:
        turn = random.uniform(15, 70)
        path = circle(middle, speed / np.radians(turn), turn * random.choice([-1, 1]))
    else:
        floor = max(middle.imag + 1, random.uniform(0.7, 1) * HEIGHT)
        path = rally(middle, velocity, random.choice([0, 1.0]), (0j, complex(WIDTH, floor)), FRAMES)
    tone = random.random()
    if tone < 0.3:
        color = np.clip(random.uniform(0.7, 1) + random.uniform(-0.06, 0.06, 3), 0, 1)
    elif tone < 0.42:
        color = random.uniform(0.03, 0.2, 3)
    elif tone < 0.68:
        color = random.uniform(0.25, 0.75) + random.uniform(-0.22, 0.22, 3)
    else:
        color = random.permutation([random.uniform(0.6, 1), random.uniform(0.1, 1), random.uniform(0.05, 0.4)])
    palette = np.clip([color, color, color * random.uniform(0.2, 0.9), random.uniform(0, 1, 3), color + 0.25], 0, 1)
    pattern = panels(int(random.integers(1000)), int(random.integers(4, 30)), random.permutation(palette))
    return Ball(
        path,
        radius,
        tuple(color),
        growth=random.uniform(-0.03, 0.03),
        pattern=pattern if radius > 6 and random.random() < 0.5 else None,
        spin=tuple(random.normal(size=3) * 0.5),
        outline=tuple(random.permutation([1, random.uniform(0.3, 1)])) if random.random() < 0.2 else (1.0, 1.0),
        shading=random.uniform(0, 1) * (random.random() < 0.7),
        shadow=(lambda time: path(time).real + 0.8j * HEIGHT + 0.15j * path(time).imag)
        if random.random() < 0.12
        else None,
    )


def flock(random: np.random.Generator, leader: Ball) -> list[Ball]:
    """Several alike on nearly one path, as when a handful is thrown."""
    offsets = leader.radius * random.normal(0, 5, (random.integers(3, 8), 2)).view(complex).ravel()
    return [
        replace(leader, path=lambda time, offset=offset, lag=lag: leader.path(time + lag) + offset, shadow=None)
        for offset, lag in zip(offsets, random.uniform(-1, 1.5, len(offsets)))
    ]


def random_scene(random: np.random.Generator) -> Scene:
    """A scene over a photograph. Its balls and noise also serve over real frames."""
    exposure = min(between(random, 0.14, 1.7), 1.0)
    radii = [between(random, 1.3, 6) for _ in range(random.integers(0, 4))]
    radii += [between(random, 5, 22) for _ in range(random.integers(1, 4))]
    radii += [between(random, 20, 65)] * (random.random() < 0.45)
    balls = [random_ball(random, radius, exposure) for radius in radii]
    if random.random() < 0.15:
        balls = flock(random, random_ball(random, between(random, 2, 10), exposure))
    players: list[Player | Vehicle] = []
    for _ in range(random.integers(0, 4)):
        start = complex(random.uniform(0, WIDTH), random.uniform(0.3, 0.9) * HEIGHT)
        height = between(random, 50, 420)
        path = line(start, height * complex(random.normal() * 0.04, random.normal() * 0.01))
        players.append(
            Player(path, height, between(random, 0.1, 0.6), int(random.integers(10000)), club=random.random() < 0.4)
        )
        if random.random() < 0.3:
            balls.append(
                replace(random_ball(random, height / 40, exposure), path=players[-1].hand, label=False, shadow=None)
            )
    if random.random() < 0.3:
        velocity = between(random, 2, 25) * np.exp(0.5j * np.pi * random.integers(4) + 0.1j * random.normal())
        size = int(random.integers(100, 500)), int(random.integers(80, 300))
        players.insert(
            0, Vehicle(line(complex(WIDTH, HEIGHT) / 2 - 5 * velocity, velocity), size, int(random.integers(10000)))
        )
    background = photograph(str(random.choice(PHOTOGRAPHS)), WIDTH, HEIGHT) * random.uniform(0.6, 1.3, 3).astype(
        np.float32
    )
    background = cv2.GaussianBlur(background, (0, 0), between(random, 0.3, 6))
    background = (
        background + random.uniform(0, 0.9) * (random.uniform(0.2, 0.8) - background) * (random.random() < 0.5)
    ).clip(0, 1)
    moving = random.random() < 0.35
    return Scene(
        background,
        FRAMES,
        tuple(balls),
        tuple(players),
        exposure,
        noise=between(random, 0.002, 0.03),
        pan=line(0j, complex(random.normal() * 7, random.normal() * 2)) if moving else None,
        zoom=random.normal() * 0.004 * moving,
        sway=random.uniform(1, 3) * (random.random() < 0.15),
        overlay=score_bar if random.random() < 0.3 else None,
        seed=int(random.integers(10000)),
    )


def recolor(random: np.random.Generator, frames: list[Array]) -> list[Array]:
    """Real frames in other colours, so that the score cannot learn the courts and shirts of one sport."""
    order, gain = random.permutation(3), random.uniform(0.6, 1.1, 3).astype(np.float32)
    inverted = random.random() < 0.25
    return [((1 - frame if inverted else frame)[..., order] * gain).clip(0, 1) for frame in frames]


def camera_move(random: np.random.Generator) -> Array:
    """One frame of a pan as a homography, which no affine map quite registers. Half the cameras are at rest."""
    if random.random() < 0.5:
        return np.eye(3)
    zoom, (x, y) = 1 + random.normal() * 0.003, random.normal(size=2) * (5, 1.5)
    return np.array([[zoom, 0, x], [0, zoom, y], [x * random.uniform(0, 2e-6), y * random.uniform(0, 2e-6), 1]])


def process(random: np.random.Generator, frames: list[Array]) -> list[Array]:
    """What a camera does to its pictures: a soft lens, or sharpening with its halos."""
    amount, sigma = random.choice([0, 0, -1, 0.8]), random.uniform(0.6, 1.5)
    return [cv2.addWeighted(frame, 1 + amount, cv2.GaussianBlur(frame, (0, 0), sigma), -amount, 0) for frame in frames]
