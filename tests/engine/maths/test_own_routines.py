"""What kernels use in place of NumPy and OpenCV, against those."""

import cv2
import numpy as np
import pytest

from vsfmo.engine.compiler.jit import brief
from vsfmo.engine.maths.numerics import interpolated, logarithm, quantile
from vsfmo.engine.objects.records import OBJECT
from vsfmo.engine.pixels.grids import dilated, filtered, part_sizes

SEEDS = range(6)


@brief
def interpolated_and_logarithms(times, values, at):
    out = np.empty((2, len(at)))
    for i, time in enumerate(at):
        out[0, i], out[1, i] = interpolated(times, values, time), logarithm(np.exp(time))
    return out


@brief
def radius_after_its_table_is_last_used():
    one = np.zeros(1, OBJECT)[0]
    one["radius"] = 1.0
    other = np.zeros(1, OBJECT)
    other[0]["radius"] = 2.0
    return one["radius"], other


def test_record_outlives_the_last_use_of_its_table():
    assert radius_after_its_table_is_last_used()[0] == 1


@pytest.mark.parametrize("seed", SEEDS)
def test_interpolation_and_logarithm(seed):
    random = np.random.default_rng(seed)
    times, values = np.sort(random.normal(0, 9, seed + 1)), random.random(seed + 1)
    at = np.append(random.normal(0, 12, 200), times)
    between, logarithms = interpolated_and_logarithms(times, values, at)
    assert between == pytest.approx(np.interp(at, times, values))
    assert logarithms == pytest.approx(at, abs=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_quantile_with_ties(seed):
    random = np.random.default_rng(seed)
    for count in (1, 2, 3, 10, 501):
        values = random.integers(0, 3**seed + 1, count).astype(float)
        for share in (0.0, 0.5, random.random(), 1.0):
            assert quantile(values, share) == pytest.approx(np.quantile(values, share))


@pytest.mark.parametrize("seed", SEEDS)
def test_filters_on_grids(seed):
    random = np.random.default_rng(seed)
    image, taps = random.random((*random.integers(6, 30, 2), 3), np.float32), random.random(2 * seed + 1, np.float32)
    found = filtered(image.reshape(len(image), -1), 3, taps).reshape(image.shape)
    assert found == pytest.approx(cv2.sepFilter2D(image, -1, taps, taps), rel=1e-4)
    grey = image[..., 0].copy()
    assert np.array_equal(dilated(grey, seed), cv2.dilate(grey, np.ones((2 * seed + 1,) * 2, np.uint8)))
    _, labels, stats, _ = cv2.connectedComponentsWithStats((grey > 0.625).view(np.uint8))
    assert np.array_equal(part_sizes(grey, 0.625), stats[labels, cv2.CC_STAT_AREA] * (labels > 0))
