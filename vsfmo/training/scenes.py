"""Random short scenes to train on, and what a camera does to them."""

from dataclasses import replace
from functools import lru_cache
from typing import Literal, NamedTuple

import cv2
import numpy as np

from ..simulation import random_balls
from ..simulation.balls import Array, Ball, line
from ..simulation.clutter import Glints, Prop, flakes, logo
from ..simulation.edited import ENTRANCES, Banner, Fence, Overlay, Title, blended, mains_bands, telecine, woven
from ..simulation.players import Player, Vehicle
from ..simulation.random_balls import FRAMES, HEIGHT, WIDTH, Aim, Random, anywhere, between
from ..simulation.scene import Figure, Scene, photograph, score_bar
from .truth import BALL, Kind, Truth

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
_FIRST_IDENTITY = 1  # those of the real balls underneath are negative
# Radii a frame, and pixels, under which a ball on the ground lies still, and from which it rolls.
_LYING, _ROLLING = (0.025, 0.25), (0.08, 0.9)


class Staged(NamedTuple):
    scene: Scene
    kinds: list[Kind]  # of its balls. An IDLE one is FLYING while it moves.

    @property
    def glints(self) -> bool:
        return any(isinstance(figure, Glints) for figure in self.scene.players)

    def truth(self) -> Array:
        scene = replace(self.scene, balls=tuple(replace(ball, label=True) for ball in self.scene.balls))
        rows = [
            (n, identity, _kind_at(n, kind, ball), *_streak(one.path), one.radius, one.visible, True, 0)
            for n in range(FRAMES)
            for identity, (kind, ball, one) in enumerate(zip(self.kinds, scene.balls, scene.truth(n)), _FIRST_IDENTITY)
        ]
        return np.array(rows, BALL)


def _streak(path: Array) -> tuple[complex, complex]:
    return path.mean(), (path[-1] - path[0]) / 2


def _kind_at(frame: int, kind: Kind, ball: Ball) -> Kind:
    if kind != Kind.IDLE:
        return kind
    steps = np.abs(np.diff(ball.path(frame + np.array([-0.3, 0, 0.3])))) / 0.3
    lying, rolling = (max(radii * ball.radius_at(frame), pixels) for radii, pixels in (_LYING, _ROLLING))
    return Kind.IDLE if steps.max() < lying else Kind.FLYING if steps.min() > rolling else Kind.UNDECIDED


def _seed(random: Random) -> int:
    return int(random.integers(100_000))


def _balls(random: Random, slow: float, aim: Aim, ground: Array) -> list[tuple[Ball, Kind]]:
    kind = random.random()
    flying = random_balls.alike(random, slow, aim) if kind < 0.15 else random_balls.assorted(random, slow, aim)
    strays = []
    if 0.15 < kind < 0.45:
        flying = [random_balls.kept_up(random, slow, aim) for _ in range(random.integers(1, 4))]
    if 0.6 < kind < 0.65:
        flying = random_balls.close_up(random)
    if kind > 0.65:
        flying = flying[: random.integers(2)]
    if kind > 0.92:
        velocity = between(random, 6, 110) * np.exp(1j * random.normal(np.pi / 2, 0.3))
        count, radius = round(between(random, 1, 8)), between(random, 1.5, 6)
        strays = flakes((WIDTH, HEIGHT), FRAMES, count, velocity, radius, _seed(random))
    idle = [random_balls.idle(random, between(random, 3, 20)) for _ in range(random.poisson(0.35))]
    unwanted = random_balls.specks(random) if 0.89 < kind < 0.92 else []
    if 0.65 < kind < 0.77:
        idle += random_balls.brief(random)
    if 0.77 < kind < 0.89:
        idle += random_balls.on_ground(random)
        unwanted = [random_balls.mirrored(random, ball, ground) for ball in idle] * (random.random() < 0.3)
    groups = {Kind.REFLECTION: unwanted, Kind.FLYING: flying, Kind.STRAY: strays, Kind.IDLE: idle}
    return [(ball, kind) for kind, balls in groups.items() for ball in balls]


def _clutter(random: Random, pan: complex) -> list[Figure]:
    figures: list[Figure] = []
    if random.random() < 0.12:
        length = between(random, 4, 40) * (random.random() < 0.4)
        figures.append(Glints(int(random.integers(1, 13)), between(random, 1.5, 8), length, _seed(random)))
    if pan and random.random() < 0.5:
        kind: Literal["cone", "lamp"] = "cone" if random.random() < 0.65 else "lamp"
        for _ in range(random.integers(2, 7)):
            velocity = pan * between(random, 0.1, 2.5)
            path = line(anywhere(random) - (velocity + pan) * FRAMES / 2, velocity)
            figures.append(Prop(path, round(between(random, 3, 14)), kind, _seed(random)))
    for _ in range(random.integers(1, 4) * (random.random() < 0.25)):
        velocity = between(random, 2, 28) * np.exp(1j * (np.pi * random.integers(2) + 0.25 * random.normal()))
        size = round(between(random, 70, 380)), round(between(random, 40, 170))
        path = line(anywhere(random) - velocity * FRAMES / 2, velocity)
        figures.append(Vehicle(path, size, _seed(random), mirrors=int(random.integers(3))))
    if random.random() < (0.2 if pan else 0.05):
        figures.append(_banner(random, between(random, 1, 12) * (random.random() < 0.6)))
    return figures


def _banner(random: Random, speed: float, opacity: float = 1.0) -> Banner:
    top, height = int(random.integers(HEIGHT - 20)), round(between(random, 14, 90))
    return Banner(top, height, speed * random.choice([-1, 1]), _seed(random), opacity)


def _title(random: Random) -> Title:
    """It comes in and stays, or it rolls through the picture."""
    rolls = random.random() < 0.55
    velocity = between(random, 1.2, 14) * random.choice([-1j, -1j, -1, 1, 1j]) * rolls
    path = line(anywhere(random) * 0.7 - 60 - velocity * FRAMES / 2, velocity)
    start, entrance = -100 if rolls else random.uniform(-4, 16), ENTRANCES[random.integers(len(ENTRANCES))]
    return Title(path, round(between(random, 14, 100)), entrance, start, between(random, 8, 30), _seed(random))


def _overlay(random: Random, pan: complex) -> Overlay:
    layers: list[Overlay] = []
    if random.random() < 0.03:
        layers.append(mains_bands(random.uniform(0.1, 0.35), between(random, 80, 400), random.uniform(0.05, 0.5)))
    if random.random() < 0.04:
        layers.append(Fence(between(random, 12, 60), between(random, 0.3, 5), random.random(), between(random, 0.6, 2)))
    if random.random() < (0.6 if pan else 0.1):
        badge = logo(anywhere(random), round(between(random, 4, 24)), _seed(random))
        layers.append(badge if random.random() < 0.7 else score_bar)
    if random.random() < 0.05:
        layers.append(_banner(random, between(random, 2, 14), float(random.choice([0, 0.6, 1]))))
    layers += [_title(random) for _ in range(random.integers(1, 4) * (random.random() < 0.13))]

    def draw(image: Array, time: float) -> None:
        for layer in layers:
            layer(image, time)

    return draw


def staged(random: Random, background: Array, aim: Aim, pan: complex, slow: float) -> Staged:
    """Balls, clutter and graphics. `pan` is how far the picture under them moves in a frame."""
    balls = _balls(
        random, slow, aim, background[::16, ::16].mean(axis=(0, 1)) / (255 if background.dtype == np.uint8 else 1)
    )
    left = int(random.integers(WIDTH))
    scene = Scene(
        background,
        FRAMES,
        tuple(ball for ball, _ in balls),
        tuple(_clutter(random, pan)),
        # In sunshine the shutter is open so briefly that even a fast ball is sharp.
        between(random, 0.015, 0.12) if random.random() < 0.17 else min(between(random, 0.12, 1.5), 1.0),
        noise=0.0,
        posts=((left, left + round(between(random, 6, 120))),) if random.random() < 0.1 else (),
        overlay=_overlay(random, pan),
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
    slow = random_balls.slowing(random)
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
            ball = random_balls.random_ball(random, players[-1].hand, height / between(random, 14, 50), 8.0)
            carried.append(replace(ball, shadow=None))

    def aim(time: float) -> Array:
        near = [
            one.path(np.array(time)) + one.height * complex(*random.normal(0, 0.2, 2))
            for one in players
            for _ in range(3)
        ]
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


def converted(random: Random, frames: list[Array], truth: Truth) -> tuple[list[Array], Truth]:
    """Some get another rate, so that a frame shows two instants. The stronger or earlier ball is wanted."""
    kind = random.random()
    if kind > 0.09:
        return frames, truth
    if kind < 0.03:
        pairs = telecine(FRAMES)
        frames = [woven(frames[a], frames[b]) for a, b in pairs]
    else:
        times = (np.arange(FRAMES) + random.random()) * random.choice([5 / 6, 5 / 6, 0.8, 0.96])
        pairs = [
            (round(time), round(time) if abs(time % 1 - 0.5) > 0.42 else 2 * int(time) + 1 - round(time))
            for time in times
        ]
        frames = [blended(frames, time) for time in times]
    wanted, ghosts = (truth.warped(own, [np.eye(3)] * FRAMES) for own in zip(*pairs))
    apart = np.array([a != b for a, b in pairs])
    extra = ghosts.balls[apart[ghosts.balls["frame"]] & (ghosts.balls["kind"] == Kind.FLYING)]
    # A ball that moves less than its size merges with its ghost.
    twins = (extra["frame"][:, None] == wanted.balls["frame"]) & (
        extra["identity"][:, None] == wanted.balls["identity"]
    )
    extra = extra[
        ~(twins & (abs(extra["centre"][:, None] - wanted.balls["centre"]) < 2 * wanted.balls["radius"])).any(1)
    ]
    extra["kind"], extra["identity"] = Kind.REFLECTION, extra["identity"] + 500 * np.sign(extra["identity"])
    return frames, Truth(np.concatenate([wanted.balls, extra]), wanted.complete & ghosts.complete, truth.glints)
