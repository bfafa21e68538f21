"""The pose network. It is shown a square around one person, and gives their joints and their outline."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import cv2
import numpy as np

from ..maths.arrays import Array, Points, Singles
from ..objects.person import HIPS, SHOULDERS
from ..pixels.patches import Grid, rgb_on
from ..pixels.picture import Picture

SIDE = 256
# Its landmarks that make up each of JOINTS.
_LANDMARKS = (7, 8), *((k + side,) for side in (0, 1) for k in (11, 13, 19, 23, 25, 31))
_MEANS = np.array([[(k in own) / len(own) for k in range(39)] for own in _LANDMARKS])
_ROOM, _TRUNKS = 2.7, 3.9  # a square's side at least, in ways from the hips to the furthest joint and to the shoulders
_CENTRED = 0.16  # share of a square by which a person may be off its middle
_PRESENT, _CLEAR = 0.5, 0.4
_BENT = 0.2  # share of the trunk by which the shoulders may be below the hips
_STARTING = threading.Lock()


def sides_of(joints: Points) -> Array:
    """Of the squares of people whose joints are along the last axis."""
    offsets = joints - joints[..., HIPS].mean(axis=-1, keepdims=True)
    trunks = abs(offsets[..., SHOULDERS].mean(axis=-1))
    return np.asarray(np.maximum(_ROOM * abs(offsets).max(axis=-1), _TRUNKS * trunks).clip(1.0))


class Square(NamedTuple):
    centre: complex
    side: float

    @staticmethod
    def of(joints: Points) -> "Square":
        """As the network has learnt to see people: with the hips in the middle."""
        return Square(complex(joints[HIPS].mean()), float(sides_of(joints)))

    @property
    def grid(self) -> Grid:
        return Grid.around(self.centre, self.side, SIDE)


class Figure(NamedTuple):
    """What the network makes of a square."""

    square: Square
    presence: float  # the chance that somebody is in it
    joints: Points  # in the picture
    clarity: float  # the mean chance that a joint shows
    mask: Singles  # on the square's grid, from 0 to 1

    def covers(self, places: Points) -> Singles:
        cells = np.asarray(self.square.grid.to_picture.inverse()(places), np.complex64).reshape(1, -1)
        return np.asarray(cv2.remap(self.mask, cells.real.copy(), cells.imag.copy(), cv2.INTER_LINEAR)[0])


class PoseNetwork:
    def __init__(self, model: Callable[[], bytes]) -> None:
        """The `model` is read at the first look, which many jobs never come to."""
        self._model = cache(model)
        self._threads = threading.local()

    def look(self, picture: Picture, square: Square) -> Figure:
        runner = self._runner()
        runner.set_tensor(runner.get_input_details()[0]["index"], rgb_on(picture, square.grid)[None])
        runner.invoke()
        marks, presence, mask = (runner.get_tensor(own["index"]) for own in runner.get_output_details()[:3])
        x, y, _, shown, _ = (_MEANS @ marks.reshape(-1, 5)).T
        joints = square.grid.to_picture(x + 1j * y - (0.5 + 0.5j))
        return Figure(square, float(presence.item()), joints, float(_chance(shown).mean()), _chance(mask[0, ..., 0]))

    def centred(self, picture: Picture, square: Square) -> Figure:
        """Whoever is about there. The network is shown them again if they are not where it expects them."""
        figure = self.look(picture, square)
        fitting = Square.of(figure.joints)
        off = abs(fitting.centre - square.centre) + abs(fitting.side - square.side) / 2 > _CENTRED * fitting.side
        return self.look(picture, fitting) if off and figure.presence > _PRESENT else figure

    def find(self, picture: Picture, square: Square) -> Figure | None:
        """The same, if that is plainly a person."""
        figure = self.centred(picture, square)
        rise = figure.joints[HIPS].mean() - figure.joints[SHOULDERS].mean()
        plain = figure.presence > _PRESENT and figure.clarity > _CLEAR and rise.imag > -_BENT * abs(rise)
        return figure if plain else None

    def _runner(self) -> Any:
        """One cannot serve two threads."""
        if not hasattr(self._threads, "runner"):
            from ai_edge_litert.interpreter import Interpreter

            with _STARTING:
                runner = Interpreter(model_content=self._model(), num_threads=1)
                # LiteRT announces its first model, and has no switch for that.
                with _silenced():
                    runner.allocate_tensors()
            self._threads.runner = runner
        return self._threads.runner


@contextmanager
def _silenced() -> Iterator[None]:
    """The standard error of C libraries too."""
    with open(os.devnull, "wb") as nothing:
        own = os.dup(2)
        os.dup2(nothing.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(own, 2)
            os.close(own)


def _chance(odds: Singles) -> Singles:
    return np.asarray(0.5 + 0.5 * np.tanh(0.5 * odds))
