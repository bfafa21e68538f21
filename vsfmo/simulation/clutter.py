"""Small things that can pass for a ball in any one frame: glints, flakes, heads, props with parallax, and logos."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import cv2
import numpy as np

from .balls import Array, Ball, Path, expose
from .players import paste


@dataclass(frozen=True)
class Glints:
    """Sparkles or camera flashes, each in one frame only."""

    count: int = 8  # a frame
    radius: float = 4.0
    length: float = 0.0  # the most that one is drawn out, in any direction
    seed: int = 0
    in_front: bool = False

    def draw(self, image: Array, times: Array, shift: complex = 0j) -> None:
        random = np.random.default_rng([self.seed, round(abs(times.mean()) * 64)])
        along = np.linspace(-0.5, 0.5, 2 + int(self.length / 2))
        for _ in range(self.count):
            place = complex(*random.random(2) * image.shape[1::-1])
            smear = self.length * random.random() * np.exp(2j * np.pi * random.random())
            glint = Ball(np.asarray, self.radius * random.uniform(0.8, 1.2), (0.97, 0.97, 0.95))
            expose(image, glint, 0 * along, place + smear * along)


@dataclass(frozen=True)
class Crowd:
    """Rows of spectators down to the row `bottom`, who sway. Their heads are as large as a ball."""

    bottom: int
    head: float = 7.0  # radius
    seed: int = 0
    in_front: bool = False

    def draw(self, image: Array, times: Array, shift: complex = 0j) -> None:
        random = np.random.default_rng(self.seed)
        width = image.shape[1]
        stands = np.full((self.bottom, width, 3), 40, np.uint8)

        def disc(place: complex, radius: float, color: Array) -> None:
            centre = round(16 * place.real), round(16 * place.imag)
            cv2.circle(stands, centre, round(16 * radius), color.tolist(), -1, cv2.LINE_AA, 4)

        for y in np.arange(0, self.bottom, 3.5 * self.head):
            for x in np.arange(-width / 2, 1.5 * width, 3.5 * self.head):
                lean = random.exponential(0.3) * np.sin(random.uniform(0.1, 0.5) * times.mean() + random.uniform(0, 7))
                place = complex(x, y) + shift + self.head * (complex(*random.normal(0, 0.5, 2)) + lean * (1 + 0.3j))
                disc(place + 2.5j * self.head, 1.9 * self.head, random.uniform(20, 200) + random.normal(0, 35, 3))
                disc(place - 0.25j * self.head, self.head, np.array([1, 0.8, 0.6]) * random.uniform(20, 130))
                disc(place + 0.1j * self.head, 0.85 * self.head, np.array([1, 0.78, 0.65]) * random.uniform(110, 240))
        image[: self.bottom] = cv2.GaussianBlur(stands, (0, 0), 0.8) * np.float32(1 / 255)


def flakes(size: tuple[int, int], frames: int, count: int, velocity: complex, radius: float, seed: int) -> list[Ball]:
    """Snow, about `count` flakes at a time. Nearer ones are larger and faster, and each flutters."""
    random = np.random.default_rng(seed)
    width, height = size
    crossing = height / velocity.imag

    def flake() -> Ball:
        nearness = np.exp(random.normal(0, 0.3))
        own = velocity * nearness * np.exp(1j * random.normal(0, 0.15))
        middle = complex(random.uniform(0, width), height / 2)
        passing = random.uniform(-crossing / 2, frames + crossing / 2)
        flutter = abs(own) * random.uniform(0, 0.6)
        tempo = random.uniform(0.1, 0.4)
        return Ball(
            lambda time: middle + own * (time - passing) + flutter * np.sin(tempo * (time - passing)),
            radius * nearness,
            (0.9, 0.9, 0.95),
            label=False,
        )

    return [flake() for _ in range(round(count * (frames / crossing + 1)))]


@dataclass(frozen=True)
class Prop:
    """A cone or a lamp on a pole, so near that a camera's move shifts it; or a badge, as on a shirt."""

    path: Path
    radius: int = 8
    kind: Literal["cone", "lamp", "badge"] = "lamp"
    seed: int = 0
    in_front: bool = False

    def draw(self, image: Array, times: Array, shift: complex = 0j) -> None:
        corners = self.path(np.linspace(times[0], times[-1], 5)) + shift - 2 * self.radius * (1 + 1j)
        paste(image, self._sprite, corners, 0.7)

    @cached_property
    def _sprite(self) -> Array:
        random = np.random.default_rng(self.seed)
        radius = self.radius
        color = (*random.permutation([random.uniform(0.7, 1), random.uniform(0.2, 1), random.uniform(0.1, 1)]), 1)
        sprite = np.zeros(((20 if self.kind == "lamp" else 4) * radius, 4 * radius, 4), np.float32)
        middle = 2 * radius
        if self.kind == "badge":
            for tone in (color, (*random.random(3), 1)):
                cv2.fillPoly(sprite, [(middle + radius * random.uniform(-1.3, 1.3, (6, 2))).astype(np.int32)], tone)
            return sprite
        if self.kind == "cone":
            width, height, top = radius * random.uniform((0.9, 0.5, 0), (1.8, 1.2, 0.7))
            outline = middle + np.array([(-top, -height), (top, -height), (width, height), (-width, height)])
            cv2.ellipse(
                sprite, (middle, round(middle + height)), (round(width), round(width / 4)), 0, 0, 360, color, -1
            )
            return cv2.fillPoly(sprite, [outline.round().astype(np.int32)], color)
        cv2.line(sprite, (middle, middle), (middle, len(sprite)), (*[random.uniform(0, 0.9)] * 3, 1), 2 + radius // 4)
        return cv2.circle(sprite, (middle, middle), radius, color, -1)


def logo(place: complex, radius: int, seed: int = 0) -> Callable[[Array, float], None]:
    """A round, partly transparent badge with a word beside it, which stays put while the camera moves."""
    random = np.random.default_rng(seed)
    color = (*(255 * random.uniform(0.6, 1, 3)), 255)
    badge = np.zeros((4 * radius, 12 * radius, 4), np.uint8)
    middle = 2 * radius, 2 * radius
    cv2.circle(badge, middle, radius, color, int(random.choice([-1, 1 + radius // 5])), cv2.LINE_AA)
    cv2.circle(badge, middle, radius // 2, color, -1, cv2.LINE_AA)
    if random.random() < 0.6:
        cv2.putText(badge, "sport.o", (4 * radius, 5 * radius // 2), 0, radius / 18, color, 1 + radius // 8)
    sprite = badge * np.float32(random.uniform(0.5, 1) / 255)
    return lambda image, time: paste(image, sprite, np.array([place - complex(*middle)]), 0.5)
