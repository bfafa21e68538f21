"""Things that move as much as a ball does and are not one: players with swinging limbs, and vehicles."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from .balls import GAMMA, Array, Path

_SUBPIXEL = 4  # bits, for OpenCV's drawing
_INSTANTS = 7
_STALK = 40  # pixels


@dataclass(frozen=True)
class Player:
    path: Path  # of the hips
    height: float = 150.0
    tempo: float = 0.35  # radians of the swing each frame
    seed: int = 0
    in_front: bool = False  # of the balls
    club: bool = False  # a long shaft with a small head, in place of the racket

    def hand(self, time: Array) -> Array:
        """Where the free hand is, for a ball to be carried in."""
        return self.path(time) + self.height * (-0.27j + 0.3 * np.exp(1j * (1.6 + 0.7 * np.sin(self.tempo * time))))

    def draw(self, image: Array, times: Array, shift: complex = 0j) -> None:
        """Add the player, blurred over `times`, to a gamma-encoded float RGB image."""
        times = np.linspace(times[0], times[-1], _INSTANTS)
        hips = self.path(times) + shift
        left, top = (max(int(v.min() - 1.15 * self.height), 0) for v in (hips.real, hips.imag))
        right, bottom = (max(int(v.max() + 1.15 * self.height), 0) for v in (hips.real, hips.imag))
        view = image[top:bottom, left:right]
        if view.size == 0:
            return
        total = np.zeros((*view.shape[:2], 4), np.uint16)
        for time in times:
            total += self._instant(view.shape[:2], time, shift - complex(left, top))
        touched = total[..., 3] > 0
        mean = total[touched] / np.float32(255 * _INSTANTS)
        view[touched] = (np.maximum(view[touched], 0) ** GAMMA * (1 - mean[:, 3:]) + mean[:, :3]) ** (1 / GAMMA)

    def hides(self, points: Array, time: float) -> Array:
        """Which of the scene's `points` are behind the player."""
        corner = complex(points.real.min(), points.imag.min())
        columns, rows = (np.rint(axis).astype(int) for axis in ((points - corner).real, (points - corner).imag))
        return self._instant((rows.max() + 1, columns.max() + 1), time, -corner)[rows, columns, 3] > 127

    def _instant(self, shape: tuple[int, ...], time: float, shift: complex) -> Array:
        random = np.random.default_rng(self.seed)
        shirt, shorts, shoes, racket, hair = random.uniform(0.08, 1, (5, 3)) ** GAMMA
        skin = (np.array([0.95, 0.72, 0.58]) * random.uniform(0.4, 1)) ** GAMMA
        canvas = np.zeros((*shape, 4), np.uint8)

        def limb(start: complex, end: complex, thickness: float, color: Array) -> None:
            a, b = ((round(p.real * 2**_SUBPIXEL), round(p.imag * 2**_SUBPIXEL)) for p in (start, end))
            width = max(round(thickness * self.height), 1)
            cv2.line(canvas, a, b, (*(255 * color), 255), width, cv2.LINE_AA, _SUBPIXEL)

        def towards(length: float, angle: float) -> complex:
            return complex(length * self.height * np.exp(1j * angle))

        hips = complex(self.path(np.array(time))) + shift
        swing = np.sin(self.tempo * time)
        shoulder = hips - 0.27j * self.height
        head = hips - 0.41j * self.height
        for side in (-1, 1):
            knee = hips + towards(0.24, 1.57 + 0.55 * side * swing)
            foot = knee + towards(0.24, 1.9 + 0.8 * side * np.sin(self.tempo * time - 0.8))
            limb(knee, foot, 0.055, skin)
            limb(hips, knee, 0.09, shorts)
            limb(foot, foot + 0.05 * self.height, 0.045, shoes)
        limb(hips, shoulder, 0.17, shirt)
        limb(hips - 0.15j * self.height, hips - 0.19j * self.height, 0.04, shoes)
        limb(head - 0.015j * self.height, head, 0.125, hair / 4)
        limb(head + 0.02j * self.height, head, 0.11, skin)
        limb(shoulder, complex(self.hand(np.array(time))) + shift, 0.045, skin)
        stroke = -0.4 + 1.5 * np.sin(1.3 * self.tempo * time + self.seed)
        wrist = shoulder + towards(0.3, stroke)
        limb(shoulder, wrist, 0.045, skin)
        if self.club:
            tip = wrist + towards(0.5, 1.3 * stroke)
            limb(wrist, tip, 0.007, shoes)
            limb(tip, tip + towards(0.02, 1.3 * stroke + 1), 0.035, racket)
            return canvas
        limb(wrist, wrist + towards(0.18, 1.3 * stroke), 0.012, racket)
        face = (wrist + towards(0.24, 1.3 * stroke)) * 2**_SUBPIXEL
        axes = (round(0.09 * self.height * 2**_SUBPIXEL), round(0.06 * self.height * 2**_SUBPIXEL))
        rim = -1 if self.seed % 2 else max(round(0.01 * self.height), 1)
        centre = round(face.real), round(face.imag)
        angle = np.degrees(1.3 * stroke)
        cv2.ellipse(canvas, centre, axes, angle, 0, 360, (*(255 * racket), 255), rim, cv2.LINE_AA, _SUBPIXEL)
        return canvas


@dataclass(frozen=True)
class Vehicle:
    """A large rigid thing with lamps, rivets and windows, each of which moves like a ball."""

    path: Path
    size: tuple[int, int] = (300, 140)
    seed: int = 0
    in_front: bool = False
    mirrors: int = 0  # round things on stalks, which stand clear of the body

    def draw(self, image: Array, times: Array, shift: complex = 0j) -> None:
        body = self._sprite
        corners = self.path(np.linspace(times[0], times[-1], _INSTANTS)) + shift - complex(*body.shape[1::-1]) / 2
        paste(image, body, corners, 0.5 + self.seed % 3 / 2)

    @cached_property
    def _sprite(self) -> Array:
        random = np.random.default_rng(self.seed)
        width, height = self.size
        paint = random.uniform(0.1, 0.9) + random.uniform(-0.1, 0.1, 3)
        body = np.full((height, width, 4), (*paint, 1), np.float32)
        body[..., :3] += cv2.resize(random.normal(0, 0.04, (5, 7)), self.size, interpolation=cv2.INTER_CUBIC)[..., None]
        for _ in range(random.integers(8, 40)):
            x, y = random.integers(width), random.integers(height)
            extent = int(np.exp(random.uniform(0, 3.3)))
            color = (*(random.uniform(0, 1) + random.uniform(-0.15, 0.15, 3)), 1)
            if extent < 8 and random.random() < 0.6:
                cv2.circle(body, (x, y), extent, color, -1)
            else:
                cv2.rectangle(body, (x, y), (x + random.integers(1, 3 * extent + 1), y + extent), color, -1)
        body = np.pad(body, ((_STALK, _STALK), (_STALK, _STALK), (0, 0)))
        for _ in range(self.mirrors):
            side = random.integers(2)
            radius = int(random.integers(3, 13))
            root = _STALK + side * width, _STALK + int(random.integers(height))
            tip = root[0] + (2 * side - 1) * int(random.integers(radius, _STALK - radius)), root[1] - radius
            cv2.line(body, root, tip, (*(paint / 2), 1), max(radius // 3, 2))
            color = (*(random.uniform(0, 1) + random.uniform(-0.1, 0.1, 3)), 1)
            cv2.ellipse(body, tip, (radius, round(radius * random.uniform(0.6, 1))), 0, 0, 360, color, -1)
        return body


def paste(image: Array, sprite: Array, corners: Array, blur: float) -> None:
    """Lay premultiplied RGBA over an image, with its top left corner smeared over `corners`."""
    left, top = (max(int(values.min()) - 6, 0) for values in (corners.real, corners.imag))
    right = max(int(corners.real.max()) + sprite.shape[1] + 7, 0)
    bottom = max(int(corners.imag.max()) + sprite.shape[0] + 7, 0)
    view = image[top:bottom, left:right]
    if view.size == 0:
        return
    total = np.zeros((*view.shape[:2], 4), np.float32)
    for place in corners - complex(left, top):
        total += cv2.warpAffine(sprite, np.array([[1, 0, place.real], [0, 1, place.imag]]), view.shape[1::-1])
    total = cv2.GaussianBlur(total / len(corners), (0, 0), blur)
    view[:] = (view * (1 - total[..., 3:]) + total[..., :3]).clip(0, 1)
