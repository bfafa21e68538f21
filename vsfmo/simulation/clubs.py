"""A golf swing. The club's head is as small and as fast as a ball, but it has a shaft and turns back."""

from dataclasses import dataclass

import cv2
import numpy as np

from .balls import Array, Ball, expose, panels

_ARC = 4.0  # radians from the ball to the top of the swing
_ARMS = 0.38  # of the reach; they turn less far than the shaft does
_SUBPIXEL = 4  # bits, for OpenCV's drawing


@dataclass(frozen=True)
class Swing:
    tee: complex
    reach: float = 220.0  # from the shoulders to the head
    impact: float = 16.0  # the time
    tempo: float = 0.12  # radians a frame, of the swing as a pendulum
    width: float = 1.0  # 1 or -1 from the front, and less from behind
    lean: float = 0.0  # radians by which the shoulders are not above the tee
    seed: int = 0
    in_front: bool = False

    def joints(self, times: Array) -> Array:
        """The shoulders, the hands and the head, as (3, times)."""
        turn = _ARC * np.sin(self.tempo * (times - self.impact))
        hands = _ARMS * np.exp(0.65j * turn)
        own = 1j * (np.array([0 * hands, hands, hands + (1 - _ARMS) * np.exp(1j * turn)]) - 1)
        return self.tee + self.reach * np.exp(1j * self.lean) * (self.width * own.real + 1j * own.imag)

    def draw(self, image: Array, times: Array, shift: complex = 0j) -> None:
        random = np.random.default_rng(self.seed)
        way = np.abs(np.diff(self.joints(np.linspace(times[0], times[-1], 5))[2])).sum()
        times = np.linspace(times[0], times[-1], int(np.clip(way / 1.5, 2, 48)))
        shoulders, hands, head = self.joints(times) + shift
        skin = np.array([0.95, 0.72, 0.58]) * random.uniform(0.3, 1)
        _sweep(image, shoulders[::3], hands[::3], 0.05 * self.reach, skin)
        radius = random.uniform(0.025, 0.055) * self.reach
        along = (head - hands) / (np.abs(head - hands) + 1e-6)
        heel = head + radius * along * complex(-0.3, random.uniform(-0.8, 0.8))
        tone = random.choice([0.05, 0.1, 0.2, 0.3, 0.55, 0.85], 1)
        _sweep(image, hands, heel, random.uniform(0.004, 0.01) * self.reach, random.choice([0.05, 0.2, 0.4, 0.9], 1))
        _sweep(image, heel - 0.5 * radius * along, (heel + head) / 2, 0.6 * radius, tone)
        face = panels(self.seed, 5, np.outer([*tone.repeat(3), *random.uniform(0.05, 0.7, 2)], np.ones(3)))
        outline = tuple(random.permutation([1, random.uniform(0.55, 0.95)]))
        spin, gloss = tuple(random.normal(0, self.tempo, 3)), random.uniform(0, 0.6) ** 2
        expose(image, Ball(np.asarray, radius, pattern=face, spin=spin, outline=outline, gloss=gloss), times, head)


def _sweep(image: Array, starts: Array, ends: Array, thickness: float, color: Array) -> None:
    """A rod, blurred over the places of its two ends."""
    points = np.stack([starts, ends], axis=1)
    left, top = (max(int(values.min() - thickness - 2), 0) for values in (points.real, points.imag))
    right, bottom = (max(int(values.max() + thickness + 3), 0) for values in (points.real, points.imag))
    view = image[top:bottom, left:right]
    if view.size == 0:
        return
    cover = np.zeros(view.shape[:2], np.float32)
    for rod in (points - complex(left, top)) * 2**_SUBPIXEL:
        a, b = ((round(end.real), round(end.imag)) for end in rod)
        drawn = cv2.line(np.zeros(cover.shape, np.uint8), a, b, 255, max(round(thickness), 1), cv2.LINE_AA, _SUBPIXEL)
        cv2.accumulate(drawn, cover)
    touched = cover > 0
    view[touched] += (color - view[touched]) * cover[touched, None] / (255 * len(points))
