"""The rules that come after the verdict's network, on tracks that it is sure of."""

import numpy as np
import pytest

from vsfmo.engine.scene.camera import Camera
from vsfmo.engine.scene.timeline import as_rows, views
from vsfmo.engine.search.candidates import CANDIDATE
from vsfmo.engine.tracking.judging.segments import SEGMENT, Segments, accepted_segments
from vsfmo.engine.tracking.judging.shadows import without_shadows
from vsfmo.engine.tracking.linking.assembly import Tracks
from vsfmo.engine.tracking.linking.candidate_window import placed

SHADE, RED = ((130, 128, 128), (-15, 0, 0)), ((99, 122, 156), (-47, -1, 31))


def candidates(centres, look=RED, bustle=1.0):
    found = np.zeros(len(centres), CANDIDATE)
    found["centre"], found["radius"], found["odds"], found["bustle"] = centres, 5, 3, bustle
    found["seen"], found["step"] = look
    return found


@pytest.mark.parametrize(
    ("last", "bustle", "frames_beyond", "kept"),
    [(120j, 1, 4, 5), (200 - 100j, 1, 4, 4), (200 - 100j, 20, 4, 5), (200 - 100j, 1, 0, 5)],
    ids=["flies on", "leaps", "is hit by a player", "turns as the shot ends"],
)
def test_end_of_a_track_is_cut_off_if_nobody_can_have_hit_it_there(last, bustle, frames_beyond, kept):
    around = as_rows(views([Camera()] * (9 + frames_beyond), 8, steps=8))
    counts = np.array([0] * 4 + [1] * 5 + [0] * frames_beyond)
    window, nodes = placed(around, candidates([0j, 30j, 60j, 90j, last], bustle=bustle), counts), np.arange(5)
    tracks = Tracks(nodes - 1, np.array([1, 2, 3, 4, -1]), np.full(5, 5.0), np.full(5, np.inf))
    accepted = accepted_segments(window, tracks, nodes, np.array([0, 5]), np.full((5, 3), 5, np.float32), 0.0)
    assert accepted.segments[["start", "end"]].tolist() == [(0, kept)]


@pytest.mark.parametrize(
    ("motion", "look", "odds", "kept"),
    [(10 + 0j, SHADE, 9, False), (-25 + 0j, SHADE, 2, False), (-25 + 0j, SHADE, 9, True), (-25 + 0j, RED, 2, True)],
    ids=["shadow in step", "shadow of a near lamp", "grey ball", "doubtful ball"],
)
def test_shade_beside_a_sure_ball_is_its_shadow_unless_it_is_sure_and_goes_its_own_way(motion, look, odds, kept):
    steps = np.arange(-2, 3)
    found = np.concatenate([candidates(300j + motion * steps, look), candidates((10 + 20j) * steps)])
    segments = np.array([(0, 5, odds, 40, 0), (5, 10, 12, 60, 0)], SEGMENT)
    assert without_shadows(Segments(np.tile(steps, 2), found, segments)).segments["start"].tolist() == [5] + [0] * kept
