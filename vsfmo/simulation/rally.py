"""The demo's scene: a rally across a table."""

import cv2
import numpy as np

from .balls import Array, Ball, line, panels, rally
from .players import Player
from .scene import Scene, photograph

WIDTH, HEIGHT = 1280, 720
_TABLE_TOP = 520


def _hall() -> Array:
    image = cv2.GaussianBlur(photograph("rocket", WIDTH, HEIGHT, 0.45), (0, 0), 5)
    image[600:] = 0.55 * photograph("gravel", WIDTH, HEIGHT, 0.25)[600:, :, 1:2] * np.array([2.4, 1.1, 0.9], np.float32)
    canvas = (image * 255).astype(np.uint8)
    for x in (290, 970):
        cv2.rectangle(canvas, (x, 550), (x + 20, 690), (35, 35, 40), -1)
    table = np.array([(250, 480), (1030, 480), (1090, 560), (190, 560)], np.int32)
    cv2.fillPoly(canvas, [table], (28, 105, 80), cv2.LINE_AA)
    cv2.polylines(canvas, [table], True, (215, 220, 220), 3, cv2.LINE_AA)
    cv2.line(canvas, (640, 445), (640, 560), (190, 195, 200), 4, cv2.LINE_AA)
    return canvas / np.float32(255)


def demo_scene(frames: int = 60, *, patterned: bool = False) -> Scene:
    """An orange ball, or a larger one with panels that spins."""
    path = rally(170 + 300j, 58 - 4j, 4.4, (170 + 0j, complex(1110, _TABLE_TOP - 8)), frames)
    ball = (
        Ball(path, 24, pattern=panels(3), spin=(0.3, 0.5, 0.6))
        if patterned
        else Ball(path, 10, (1.0, 0.66, 0.22), shading=0.35)
    )
    players = Player(line(70 + 500j, 0.2), 400, 0.2, seed=5), Player(line(1230 + 500j, -0.2), 400, 0.19, seed=9)
    return Scene(_hall(), frames, (ball,), players, exposure=0.7)
