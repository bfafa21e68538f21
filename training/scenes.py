"""Random short scenes to train on, and what a camera does to them."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np

from vsfmo.simulation.balls import Array, Ball, line
from vsfmo.simulation.clutter import Glints, Prop, flakes, logo
from vsfmo.simulation.players import Player, Vehicle
from vsfmo.simulation.scene import Figure, Scene, photograph, score_bar

from . import flights
from .flights import FRAMES, HEIGHT, WIDTH, Aim, Random, anywhere, between
from .truth import BALL, Kind

# The benchmarks and the tests use other photographs.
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
_COARSENESS = 2.5
_FIRST_IDENTITY = 1  # 0 is the real ball of the footage underneath


class Staged(NamedTuple):
    scene: Scene
    kinds: list[Kind]  # of its balls

    @property
    def glints(self) -> bool:
        return any(isinstance(figure, Glints) for figure in self.scene.players)

    def truth(self) -> Array:
        scene = replace(self.scene, balls=tuple(replace(ball, label=True) for ball in self.scene.balls))
        rows = [
            (n, identity, kind, one.path.mean(), (one.path[-1] - one.path[0]) / 2, one.radius, one.visible, True)
            for n in range(FRAMES)
            for identity, (kind, one) in enumerate(zip(self.kinds, scene.truth(n)), _FIRST_IDENTITY)
        ]
        return np.array(rows, BALL)


def _seed(random: Random) -> int:
    return int(random.integers(100_000))


def _balls(random: Random, slow: float, aim: Aim) -> list[tuple[Ball, Kind]]:
    kind = random.random()
    flying = flights.alike(random, slow, aim) if kind < 0.15 else flights.assorted(random, slow, aim)
    strays = []
    if 0.15 < kind < 0.45:
        flying = [flights.kept_up(random, slow, aim) for _ in range(random.integers(1, 4))]
    if 0.6 < kind < 0.65:
        flying = flights.close_up(random)
    if kind > 0.65:
        flying = flying[: random.integers(2)]
    if kind > 0.92:
        velocity = between(random, 6, 110) * np.exp(1j * random.normal(np.pi / 2, 0.3))
        count, radius = round(between(random, 1, 8)), between(random, 1.5, 6)
        strays = flakes((WIDTH, HEIGHT), FRAMES, count, velocity, radius, _seed(random))
    idle = [flights.idle(random) for _ in range(random.poisson(0.4))]
    groups = {Kind.FLYING: flying, Kind.STRAY: strays, Kind.IDLE: idle}
    return [(ball, kind) for kind, balls in groups.items() for ball in balls]


def _clutter(random: Random, pan: complex) -> list[Figure]:
    figures: list[Figure] = []
    if random.random() < 0.12:
        length = between(random, 4, 40) * (random.random() < 0.4)
        figures.append(Glints(int(random.integers(1, 13)), between(random, 1.5, 8), length, _seed(random)))
    if pan and random.random() < 0.5:
        kind = "cone" if random.random() < 0.65 else "lamp"
        for _ in range(random.integers(2, 7)):
            velocity = pan * between(random, 0.1, 2.5)
            path = line(anywhere(random) - (velocity + pan) * FRAMES / 2, velocity)
            figures.append(Prop(path, round(between(random, 3, 14)), kind, _seed(random)))
    for _ in range(random.integers(1, 4) * (random.random() < 0.25)):
        velocity = between(random, 2, 28) * np.exp(1j * (np.pi * random.integers(2) + 0.25 * random.normal()))
        size = round(between(random, 70, 380)), round(between(random, 40, 170))
        path = line(anywhere(random) - velocity * FRAMES / 2, velocity)
        figures.append(Vehicle(path, size, _seed(random), mirrors=int(random.integers(3))))
    return figures


def staged(random: Random, background: Array, aim: Aim, pan: complex, slow: float) -> Staged:
    """Balls, clutter and graphics. `pan` is how far the picture under them moves in a frame."""
    balls = _balls(random, slow, aim)
    overlay = None
    if random.random() < (0.6 if pan else 0.1):
        badge = logo(anywhere(random), round(between(random, 4, 24)), _seed(random))
        overlay = badge if random.random() < 0.7 else score_bar
    left = int(random.integers(WIDTH))
    scene = Scene(
        background,
        FRAMES,
        tuple(ball for ball, _ in balls),
        tuple(_clutter(random, pan)),
        min(between(random, 0.12, 1.5), 1.0),
        noise=0.0,
        posts=((left, left + round(between(random, 6, 120))),) if random.random() < 0.1 else (),
        overlay=overlay,
        seed=_seed(random),
        coarseness=_COARSENESS,
    )
    return Staged(scene, [kind for _, kind in balls])


@lru_cache(len(PHOTOGRAPHS))
def _photograph(name: str) -> Array:
    return photograph(name, WIDTH, HEIGHT)


def _backdrop(random: Random) -> Array:
    image = _photograph(str(random.choice(PHOTOGRAPHS))) * random.uniform(0.6, 1.3, 3).astype(np.float32)
    image = cv2.GaussianBlur(image, (0, 0), between(random, 0.3, 6))
    flatness = random.uniform(0, 0.9) * (random.random() < 0.5)
    return (image + flatness * (random.uniform(0.2, 0.8) - image)).clip(0, 1)


def random_scene(random: Random) -> Staged:
    """Over a photograph, with drawn players, some of whom carry a ball."""
    slow = flights.slowing(random)
    players, carried = [], []
    distant = random.random() < 0.2
    for _ in range(random.integers(4, 10) if distant else random.integers(0, 3)):
        height = between(random, 12, 45) if distant else between(random, 50, 330)
        velocity = height * complex(random.normal() * 0.025, random.normal() * 0.004) / slow
        path = line(complex(random.uniform(0, WIDTH), random.uniform(0.3, 0.9) * HEIGHT) - 16 * velocity, velocity)
        carrying = random.random() < 0.45 and not distant
        in_front = not carrying and random.random() < 0.4
        tempo = between(random, 0.1, 0.6) / slow
        players.append(Player(path, height, tempo, _seed(random), in_front, club=random.random() < 0.4))
        if carrying:
            ball = flights.random_ball(random, players[-1].hand, height / between(random, 14, 50), 8.0)
            carried.append(replace(ball, shadow=None))

    def aim(time: float) -> Array:
        near = [one.path(time) + one.height * complex(*random.normal(0, 0.2, 2)) for one in players for _ in range(3)]
        return np.array([*near, anywhere(random), anywhere(random)])

    pan = complex(random.normal() * 5, random.normal() * 1.2) * (random.random() < 0.3)
    scene, kinds = staged(random, _backdrop(random), aim, pan, slow)
    scene = replace(
        scene,
        balls=(*scene.balls, *carried),
        players=(*scene.players, *players),
        noise=between(random, 0.002, 0.025),
        pan=line(-pan * FRAMES / 2, pan) if pan else None,
        zoom=random.normal() * 0.003 * bool(pan),
        sway=random.uniform(1, 3) * (random.random() < 0.06),
    )
    return Staged(scene, [*kinds, *[Kind.HELD] * len(carried)])


def recoloring(random: Random) -> Array:
    """A (3, 4) map of 8-bit RGB, so that the courts and shirts of one sport cannot be learnt."""
    matrix = np.eye(3, 4) * random.uniform(0.7, 1.2)
    if random.random() < 0.5:
        matrix = np.eye(3, 4)[random.permutation(3)] * random.uniform(0.6, 1.15, (3, 1))
    if random.random() < 0.1:
        matrix = np.array([0, 0, 0, 255]) - matrix
    return matrix


def camera_move(random: Random) -> Array:
    """One frame of a pan as a homography, which no affine map quite registers. Most cameras are at rest."""
    if random.random() < 0.65:
        return np.eye(3)
    zoom = 1 + random.normal() * 0.003
    x, y = random.normal(size=2) * (4, 1.2)
    return np.array([[zoom, 0, x], [0, zoom, y], [x * random.uniform(0, 4e-6), y * random.uniform(0, 4e-6), 1]])


def process(random: Random, frames: list[Array]) -> list[Array]:
    """What a camera does to its pictures: a soft lens, or sharpening with its halos."""
    amount, sigma = random.choice([0, 0, -1, 0.8]), random.uniform(0.6, 1.5)
    if amount == 0:
        return frames
    return [cv2.addWeighted(frame, 1 + amount, cv2.GaussianBlur(frame, (0, 0), sigma), -amount, 0) for frame in frames]
