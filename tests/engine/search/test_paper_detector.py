"""The paper's stroke test and detector."""

import cv2
import numpy as np
import pytest

from benchmarks.paper_detector import detect_triple
from vsfmo.engine.search.difference import Comparison
from vsfmo.engine.search.stroke_test import measure_stroke


def drawn(*lines, thickness=9):
    mask = np.zeros((100, 140), np.uint8)
    for start, end in lines:
        cv2.line(mask, start, end, 1, thickness)
    return mask


@pytest.mark.parametrize("end", [(110, 30), (90, 80), (30, 85)])
def test_swept_disc_passes_the_shape_test(end):
    radius, length, single, area_ratio = measure_stroke(drawn(((25, 30), end)))
    assert single
    assert radius == pytest.approx(5.3, abs=0.8)
    assert length == pytest.approx(np.hypot(end[0] - 25, end[1] - 30), rel=0.15)
    assert abs(area_ratio - 1) < 0.2


def test_branched_shape_is_not_one_stroke():
    assert not measure_stroke(drawn(((20, 50), (120, 50)), ((70, 50), (70, 90))))[2]


def test_detector_keeps_the_streak_and_drops_the_cross_and_the_neighbours_streaks():
    def thumbnail(mask):
        return np.stack([60 + 100 * mask, 128 + 0 * mask, 128 + 0 * mask])

    now = drawn(((50, 20), (85, 20)), ((30, 70), (100, 70)), ((65, 50), (65, 90)))
    near = thumbnail(drawn(((8, 20), (35, 20)))), thumbnail(drawn(((100, 20), (130, 20))))
    (found,) = detect_triple(Comparison(thumbnail(now), near, near, now, now))
    assert found["centre"] == pytest.approx(135.5 + 40.5j, abs=1)
