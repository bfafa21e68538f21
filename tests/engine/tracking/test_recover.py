"""The paper's re-detector and tracker, each on its own."""

from functools import partial

import numpy as np
import pytest
from support import clip_of, scene

from vsfmo.engine.fitting.crop import cut_crop
from vsfmo.engine.fitting.fit import Shape, fit_streak
from vsfmo.engine.model.affine import IDENTITY
from vsfmo.engine.model.picture import STEADY
from vsfmo.engine.scene.plate import Neighbour
from vsfmo.engine.scene.timeline import View
from vsfmo.engine.search.candidates import CANDIDATE
from vsfmo.engine.tracking.recover import redetect, track
from vsfmo.nodes.host.planes import picture_of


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
