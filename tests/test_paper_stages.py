"""The detector, the re-detector and the tracker as the paper has them, each on its own."""

from functools import partial

import cv2
import numpy as np
import pytest
from support import clip_of, scene

from vsfmo.engine.affine import IDENTITY
from vsfmo.engine.candidates import CANDIDATE
from vsfmo.engine.crop import cut_crop
from vsfmo.engine.detector import detect_triple
from vsfmo.engine.difference import Comparison
from vsfmo.engine.fit import Shape, fit_streak
from vsfmo.engine.picture import STEADY
from vsfmo.engine.plate import Neighbour
from vsfmo.engine.recover import redetect, track
from vsfmo.engine.shape import measure_stroke
from vsfmo.engine.timeline import View
from vsfmo.nodes.planes import picture_of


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
    def sketch(mask):
        return np.stack([60 + 100 * mask, 128 + 0 * mask, 128 + 0 * mask])

    now = drawn(((50, 20), (85, 20)), ((30, 70), (100, 70)), ((65, 50), (65, 90)))
    near = sketch(drawn(((8, 20), (35, 20)))), sketch(drawn(((100, 20), (130, 20))))
    (found,) = detect_triple(Comparison(sketch(now), near, near, now))
    assert found["centre"] == pytest.approx(135.5 + 40.5j, abs=1)


def test_redetector_joins_fragments_and_passes_over_other_colours_and_sizes():
    rows = np.zeros(4, CANDIDATE)
    rows["centre"], rows["half"], rows["radius"] = [88 + 52j, 118 + 52j, 125 + 52j, 100 + 52j], 5, [4, 4, 4, 9]
    rows["step"] = [(30, 0, 0), (25, 2, 0), (-30, 0, 0), (30, 0, 0)]
    expected = Shape(100 + 50j, 20 + 0j, 0j, 4)
    assert redetect(rows, expected, rows[0], 12).centre == pytest.approx(103 + 52j)
    assert redetect(rows[2:], expected, rows[0], 12) is None


def test_tracker_finds_the_streak_from_a_wrong_start_direction_and_length():
    clip, truth = clip_of(), scene().truth(4)[0]
    own, *others = (
        Neighbour(partial(picture_of, clip.get_frame(n)), View(0, 0, IDENTITY, STEADY)) for n in (4, 1, 7, 9)
    )
    half = (truth.path[-1] - truth.path[0]) / 2
    crop = cut_crop(own, others, truth.path[::8], 25, budget=4000, max_step=1)
    known = fit_streak(crop, Shape(truth.centre, half, 0j, truth.radius))
    found = track(crop, Shape(truth.centre + 5 - 6j, 0.8 * half * np.exp(0.2j), 0j, truth.radius), known, 10)
    assert abs(found.centre - found.half - truth.path[0]) < 2
    assert abs(found.centre + found.half - truth.path[-1]) < 2
