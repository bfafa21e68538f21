"""The paper's re-detector and tracker, each on its own."""

import numpy as np
import pytest
from support import clip_of, scene

from vsfmo.engine.fitting.crop import cut_crop
from vsfmo.engine.fitting.fit import FREE, fit_streak
from vsfmo.engine.fitting.shape import Shape
from vsfmo.engine.scene.camera import Camera
from vsfmo.engine.scene.timeline import as_rows, views
from vsfmo.engine.search.candidates import CANDIDATE
from vsfmo.engine.tracking.recovery.retrieval import redetect, synthesize
from vsfmo.nodes.host.planes import frame_window_from


def test_redetector_joins_fragments_and_passes_over_other_colours_and_sizes():
    rows = np.zeros(4, CANDIDATE)
    rows["centre"], rows["half"], rows["radius"] = [88 + 52j, 118 + 52j, 125 + 52j, 100 + 52j], 5, [4, 4, 4, 9]
    rows["step"] = [(30, 0, 0), (25, 2, 0), (-30, 0, 0), (30, 0, 0)]
    expected = Shape(100 + 50j, 20 + 0j, 0j, 4.0)
    assert redetect(rows, expected, rows[0], 12.0).centre == pytest.approx(103 + 52j)
    assert np.isnan(redetect(rows[2:], expected, rows[0], 12.0).centre)


def test_tracker_finds_the_streak_from_a_wrong_start_direction_and_length():
    clip, truth = clip_of(), scene().truth(4)[0]
    held = [clip.get_frame(n) for n in (1, 4, 7, 9)]
    frames, radius = frame_window_from(held, as_rows(views([Camera()] * 4, 1, steps=2))), float(truth.radius)
    half = (truth.path[-1] - truth.path[0]) / 2
    crop = cut_crop(frames, 0, truth.path[::8].copy(), 25.0, 4000, 1.0)
    known = fit_streak(crop, Shape(truth.centre, half, 0j, radius), FREE, False)
    found = synthesize(crop, Shape(truth.centre + 5 - 6j, 0.8 * half * np.exp(0.2j), 0j, radius), known.light, 10.0)
    assert abs(found.centre - found.half - truth.path[0]) < 2
    assert abs(found.centre + found.half - truth.path[-1]) < 2
