"""Bands of light from flickering lamps."""

import cv2
import numpy as np
import pytest

from vsfmo.engine.search.bands import lit_like


def thumbnail(seed):
    noise = np.random.default_rng(seed).uniform(40, 200, (3, 18, 32)).astype(np.float32)
    return np.array([cv2.resize(plane, (320, 180)) for plane in noise])


def banded(planes, phase):
    zero = np.array([16, 128, 128])[:, None, None]
    gains = 1 + 0.15 * np.sin(np.arange(planes.shape[1]) / 14 + phase)
    return np.rint((planes - zero) * gains[:, None] + zero).astype(np.uint8)


@pytest.mark.parametrize("upright", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_reference_gets_the_frames_bands_and_not_its_ball(seed, upright):
    clean, reference = (banded(thumbnail(seed), phase) for phase in (seed, seed + 2))
    current = clean.copy()
    current[0, 80:90, 100:140] = 235
    clean, reference, current = (one.swapaxes(1, 2).copy() if upright else one for one in (clean, reference, current))
    assert np.abs(reference.astype(int) - clean).max() > 30
    assert np.abs(lit_like(current, reference).astype(int) - clean).max() <= 4


def test_a_reference_is_left_alone_where_something_large_has_moved():
    reference = thumbnail(0).astype(np.uint8)
    current = reference.copy()
    current[0, 20:90, :150], current[0, 90:160, 150:] = 235, 16
    assert lit_like(current, reference) is reference
