"""The simulated golf swing, whose labels say that the ball leaves when the club arrives."""

import numpy as np
import pytest

from vsfmo.simulation.clubs import Swing
from vsfmo.simulation.random_balls import driven


@pytest.mark.parametrize("seed", range(4))
def test_the_head_is_drawn_on_the_tee_as_the_ball_leaves_it(seed):
    random = np.random.default_rng(seed)
    swing = Swing(200 + 300j, impact=9, width=random.uniform(-1, 1), lean=random.normal(0, 0.4), seed=seed)
    before, after = driven(random, swing.tee, 4, swing.impact, 1).path(np.array([9.0, 10.0]))
    assert before == swing.tee
    assert abs(after - swing.tee) > 12
    for time, arrived in ((4.0, False), (9.0, True)):
        image = np.full((384, 400, 3), (0, 1, 0), np.float32)
        swing.draw(image, np.array([time, time]))
        assert (image[300, 200, 0] > 0.02) == arrived
