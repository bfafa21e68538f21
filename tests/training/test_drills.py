"""The drills, and the labels that tracking learns from them."""

from dataclasses import replace

import numpy as np
import pytest

from vsfmo.engine.search.candidates import CANDIDATE
from vsfmo.simulation.random_balls import FRAMES, checked, shaken
from vsfmo.training.judge import slivers
from vsfmo.training.scenes import DRILLS, Staged, random_scene
from vsfmo.training.truth import BALL, Kind


@pytest.mark.parametrize("index", range(len(DRILLS)))
def test_drill_has_what_it_is_sure_to_have(index):
    chances = DRILLS[index]
    scene, kinds = random_scene(np.random.default_rng(index), chances)
    assert len(kinds) == len(scene.balls)
    assert all(kinds.count(kind) >= chances.added.count((make, kind)) for make, kind in chances.added)
    assert scene.posts or chances.post < 1
    assert scene.pan or chances.pan < 1


@pytest.mark.parametrize("seed", range(8))
def test_checked_ball_flies_only_while_it_moves(seed):
    random = np.random.default_rng(seed)
    ball, scene = checked(random), random_scene(random).scene
    kinds = Staged(replace(scene, balls=(ball,)), [Kind.IDLE]).truth()["kind"]
    for n in (0, FRAMES - 1):
        moves = ball.path(np.array(n + 1.0)) != ball.path(np.array(float(n)))
        assert (kinds[n] != Kind.IDLE) == moves
    assert Kind.FLYING in (kinds[0], kinds[-1])


@pytest.mark.parametrize("seed", range(8))
def test_shaken_ball_gets_nowhere(seed):
    ball = shaken(np.random.default_rng(seed))
    places = ball.path(np.arange(400.0))
    assert 0.3 < np.abs(places - places.mean()).max() / ball.radius < 3


def test_only_the_small_edge_of_a_hidden_ball_is_a_sliver():
    known, found = np.zeros(2, BALL), np.zeros(4, CANDIDATE)
    known["centre"], known["radius"], known["visible"], known["exact"] = (50 + 50j, 200 + 50j), 8, (0, 1), True
    found["centre"], found["radius"] = (58 + 50j, 52 + 50j, 120 + 50j, 208 + 50j), (3, 8, 3, 3)
    assert slivers(found, known).tolist() == [True, False, False, False]
