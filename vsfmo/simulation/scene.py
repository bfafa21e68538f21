"""A scene, the frames that a camera takes of it, and the truth about them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Protocol

import cv2
import numpy as np
import skimage.data

from .balls import GAMMA, Array, Ball, Path, cast_shadow, expose
from .players import Player


class Figure(Protocol):
    """Anything in a scene that moves and is no ball."""

    @property
    def in_front(self) -> bool: ...

    def draw(self, image: Array, times: Array, shift: complex = 0j) -> None: ...


@lru_cache(maxsize=4)
def photograph(name: str, width: int, height: int, contrast: float = 0.6) -> Array:
    """One of scikit-image's own photographs as float RGB, dimmed so that a ball can be brighter than all of it."""
    image = getattr(skimage.data, name)().astype(np.float32) / 255
    if image.ndim == 2:
        image = image[..., None] * np.array([0.75, 1.0, 0.7], np.float32)
    scale = max(width / image.shape[1], height / image.shape[0])
    image = cv2.resize(image, None, fx=scale * 1.002, fy=scale * 1.002, interpolation=cv2.INTER_CUBIC)
    return np.ascontiguousarray(0.12 + contrast * np.clip(image[:height, :width], 0, 1))


@dataclass(frozen=True)
class Truth:
    """One ball in one frame."""

    path: Array  # 17 points from the opening of the shutter to its closing
    radius: float
    visible: float  # share of the path that is in the picture and not behind a post or a player

    @property
    def centre(self) -> complex:
        return complex(self.path[len(self.path) // 2])


@dataclass(frozen=True, eq=False)
class Scene:
    background: Array  # gamma-encoded float RGB, the size of the picture; mirrored where the camera looks past it
    frames: int
    balls: tuple[Ball, ...] = ()
    players: tuple[Figure, ...] = ()
    exposure: float = 0.5
    noise: float = 0.006  # standard deviation, of full scale
    pan: Path | None = None  # how far the scene has moved in the picture
    zoom: float = 0.0  # growth of the logarithm of the scale, each frame
    light: Callable[[float], float] | None = None  # gain on linear light
    sway: float = 0.0  # pixels by which the top third of the background waves, as foliage does
    posts: tuple[tuple[int, int], ...] = ()  # column ranges of things in front of the balls
    overlay: Callable[[Array, float], None] | None = None  # draws graphics onto the picture
    seed: int = field(default=0, kw_only=True)
    coarseness: float = field(default=1.0, kw_only=True)  # above 1, fewer instants make up a streak

    @property
    def size(self) -> tuple[int, int]:
        return self.background.shape[1], self.background.shape[0]

    def project(self, points: Array, times: Array) -> Array:
        """From the scene to the picture."""
        middle = complex(*self.size) / 2
        return (points - middle) * np.exp(self.zoom * times) + middle + (self.pan(times) if self.pan else 0)

    def truth(self, time: float, exposure: float | None = None) -> list[Truth]:
        times = time + np.linspace(-0.5, 0.5, 17) * (self.exposure if exposure is None else exposure)
        width, height = self.size
        found = []
        for ball in (ball for ball in self.balls if ball.label):
            path = self.project(ball.path(times), times)
            seen = (path.real >= 0) & (path.real < width) & (path.imag >= 0) & (path.imag < height)
            for left, right in self.posts:
                seen &= (path.real < left) | (path.real >= right)
            for player in self.players:
                if player.in_front and isinstance(player, Player):
                    seen &= ~player.hides(ball.path(times), time)
            found.append(Truth(path, ball.radius_at(time) * float(np.exp(self.zoom * time)), float(seen.mean())))
        return found

    def render(self, time: float, *, exposure: float | None = None, noisy: bool = True) -> Array:
        """8-bit RGB, exposed around `time` for `exposure` frames."""
        exposure = self.exposure if exposure is None else exposure
        span = time + np.array([-0.5, 0.5]) * exposure
        image = self._backdrop(time, span)
        shift = complex(self.pan(np.array(time))) if self.pan else 0j
        for player in (player for player in self.players if not player.in_front):
            player.draw(image, span, shift)
        for ball in self.balls:
            rough = np.linspace(span[0], span[1], 5)
            length = np.abs(np.diff(self.project(ball.path(rough), rough))).sum()
            length += np.linalg.norm(ball.spin) * exposure * ball.radius
            count = int(np.clip(length / max(0.5, ball.radius / 20) / self.coarseness, 4, 160))
            times = time + ((np.arange(count) + 0.5) / count - 0.5) * exposure
            if ball.shadow is not None:
                cast_shadow(image, self.project(ball.shadow(times), times), ball.radius)
            expose(image, ball, times, self.project(ball.path(times), times), float(np.exp(self.zoom * time)))
        for player in (player for player in self.players if player.in_front):
            player.draw(image, span, shift)
        for left, right in self.posts:
            image[:, left:right] = (0.2, 0.25, 0.45)
        if self.light is not None:
            image *= self.light(time) ** (1 / GAMMA)
        if noisy and self.noise:
            grain = np.random.default_rng([self.seed, round(abs(time) * 64)]).standard_normal(
                image.shape[:2], np.float32
            )
            image = cv2.scaleAdd(cv2.merge([grain] * 3), self.noise, image)
        if self.overlay is not None:
            self.overlay(image, time)
        return cv2.addWeighted(image, 255, image, 0, 0, dtype=cv2.CV_8U)

    def _backdrop(self, time: float, span: Array) -> Array:
        image = self.background
        if self.sway:
            rows, columns = np.indices(image.shape[:2], np.float32)
            wave = self.sway * np.sin(columns / 23 + rows / 17 + 0.9 * time) * np.sin(columns / 61 - 0.4 * time)
            wave = (wave * np.clip(3 - 8 * rows / len(image), 0, 1)).astype(np.float32)
            image = cv2.remap(image, columns + wave, rows + wave / 2, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)
        if self.pan is None and not self.zoom:
            return image.copy()
        origins = self.project(np.zeros(2), span)
        count = int(np.clip(abs(origins[1] - origins[0]) / 1.5, 1, 12))
        total = np.zeros_like(image)
        for instant in span[0] + (np.arange(count) + 0.5) / count * (span[1] - span[0]):
            origin = complex(self.project(np.array(0j), np.array(instant)))
            scale = np.exp(self.zoom * instant)
            matrix = np.array([[scale, 0, origin.real], [0, scale, origin.imag]])
            total += cv2.warpAffine(image, matrix, self.size, flags=cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)
        return total / count


def score_bar(image: Array, time: float) -> None:
    """Broadcast graphics that stay put while the camera moves, with a clock that ticks."""
    height, width = image.shape[:2]
    bar = np.full((height // 9, width // 3, 3), (20, 30, 90), np.uint8)
    text = f"HOME 21 : 19 AWAY  0:{int(time / 12):02}"
    cv2.putText(bar, text, (width // 100, height // 14), (255, 255, 255), cv2.FontFace("sans"), width // 45, 600)
    image[height // 20 :, width // 20 :][: len(bar), : bar.shape[1]] = bar / 255
