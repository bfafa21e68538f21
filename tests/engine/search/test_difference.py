"""The passes that work on many bytes at once, against the same arithmetic in NumPy."""

import cv2
import numpy as np
import pytest

from vsfmo.engine.maths.affine import IDENTITY
from vsfmo.engine.maths.arrays import frozen
from vsfmo.engine.pixels.picture import STEADY
from vsfmo.engine.scene.thumbnail import thumbnail_shape
from vsfmo.engine.search import boxes
from vsfmo.engine.search.candidates import propose
from vsfmo.engine.search.difference import EVERYWHERE, compare, register

SIZES = [(2, 2), (130, 33), (384, 216), (641, 359), (1100, 90)]


def compared(current, others):
    at_rest = [*IDENTITY, *STEADY, 0, 0]
    return compare(register(frozen(current), [at_rest] * 4, [frozen(other) for other in others]), EVERYWHERE)


@pytest.mark.parametrize("size", SIZES)
def test_difference_is_how_far_a_pixel_lies_outside_a_pair(size):
    thumbnails = np.random.default_rng(size).integers(0, 256, (5, *thumbnail_shape(*size)), np.uint8)
    found, (now, a, b, c, d) = compared(thumbnails[0], thumbnails[1:]), thumbnails.astype(int)
    cross = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
    allowance = cv2.morphologyEx(thumbnails[1, 0], cv2.MORPH_GRADIENT, cross) // 8
    allowance[:, [0, -1]] = 0
    outside = np.maximum(*(np.abs(now - now.clip(np.minimum(*pair), np.maximum(*pair))) for pair in ((a, b), (c, d))))
    change = np.maximum(np.abs(now - c), np.abs(now - d))
    for result, planes in ((found.magnitude, outside), (found.change, change)):
        assert np.array_equal(result, (planes.sum(axis=0).clip(max=255) - allowance).clip(min=0))


@pytest.mark.parametrize("size", SIZES[1:])
def test_speck_is_proposed_wherever_it_is_and_nothing_else(size):
    random, shape = np.random.default_rng(size), thumbnail_shape(*size)
    places = [(0, 0), (shape[1] - 2, shape[2] - 2), *random.integers(0, (shape[1] - 1, shape[2] - 1), (20, 2))]
    for y, x in places:
        current = np.full(shape, 100, np.uint8)
        current[0, y : y + 2, x : x + 2] = 200
        found = compared(current, np.full((4, *shape), 100, np.uint8))
        rows = propose(found.current, found.magnitude, found.change, 1.0)
        misses = np.hypot(rows[:, boxes.X] - x - 0.5, rows[:, boxes.Y] - y - 0.5)
        assert misses.min() < 0.1
        assert (misses < 2 ** rows[:, boxes.LEVEL]).all()
