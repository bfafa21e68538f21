"""Painting by addresses, against the same arithmetic in NumPy."""

import numpy as np
import pytest

from vsfmo.engine.pixels.color import encoding
from vsfmo.engine.pixels.painting import Stamp
from vsfmo.engine.pixels.picture import Picture

SIDE, MARGIN = 24, 32


@pytest.mark.parametrize(("kind", "bits"), [(np.uint8, 8), (np.uint16, 10), (np.float32, None)])
@pytest.mark.parametrize(("across", "down"), [(1, 1), (2, 1), (2, 2), (4, 4)])
def test_stamp_anywhere_is_blended_and_nothing_beyond_the_planes_is_touched(kind, bits, across, down):
    random, colors = np.random.default_rng(across + down), encoding("yuv", bits)
    for trial in range(12):
        memory = ((2**bits - 1 if bits else 1) * random.random((3, *[SIDE + 2 * MARGIN] * 2))).astype(kind)
        expected, steps = memory.astype(float), [(1, 1), (down, across), (down, across)]
        boxes = [np.s_[MARGIN : MARGIN + SIDE // rows, MARGIN : MARGIN + SIDE // columns] for rows, columns in steps]
        (rows, columns), (left, top) = random.integers(1, 16, 2), random.integers(-16, SIDE + 4, 2)
        alpha = random.random((1, rows, columns), np.float32) * (random.random((rows, columns)) > 0.3)
        signal = random.random((rows, columns, 3) if trial % 2 else (1, 1, 3), np.float32)
        Picture(tuple(plane[box] for plane, box in zip(memory, boxes)), colors).paint(
            Stamp(np.array([[left, top]]), alpha, signal)
        )
        layers = np.zeros((*memory.shape[1:], 4))
        tile = layers[MARGIN + top : MARGIN + top + rows, MARGIN + left : MARGIN + left + columns]
        tile[..., :3], tile[..., 3] = alpha[0, ..., None] * colors.codes(signal), alpha[0]
        for index, (box, (high, wide)) in enumerate(zip(boxes, steps)):
            cells = layers[boxes[0]].reshape(SIDE // high, high, SIDE // wide, wide, 4).mean(axis=(1, 3))
            expected[index][box] += cells[..., index] - cells[..., 3] * expected[index][box]
        assert np.abs(memory - expected).max() <= (0.501 if bits else 1e-6)


def test_planes_that_are_read_only_are_refused():
    plane = np.frombuffer(bytes(4), np.uint8).reshape(2, 2)
    stamp = Stamp(np.zeros((1, 2), int), np.ones((1, 2, 2), np.float32), np.ones((1, 1, 3), np.float32))
    with pytest.raises(ValueError, match="writable"):
        Picture((plane,), encoding("gray", 8)).paint(stamp)
