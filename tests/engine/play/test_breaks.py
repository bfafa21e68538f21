"""Breaks, in glimpses of a painted court on which dark boxes stand for legs."""

import cv2
import numpy as np
import pytest

from vsfmo.engine.courts.views import View
from vsfmo.engine.objects.pose import Pose
from vsfmo.engine.play.breaks import SHORTEST, breaks_in
from vsfmo.engine.world.sports import COURTS
from vsfmo.simulation.arena import Lens, painted

SIZE = 480, 270
LENS = Lens.looking((-7, -12, 4), (0, 0, 0), 0.6, SIZE)
EMPTY = (255 * painted("pickleball", LENS)[..., 1]).astype(np.uint8)
CAMERA = np.array([[LENS.focal, 0, SIZE[0] / 2], [0, LENS.focal, SIZE[1] / 2], [0, 0, 1]]) @ LENS.rotation
VIEW = View(EMPTY, Pose(np.c_[CAMERA, -CAMERA @ LENS.place], COURTS["pickleball"].size))


def with_somebody(x, y):
    feet, head = (complex(LENS(np.array(place))) for place in ((x - 0.2, y, 0), (x + 0.2, y, 1.7)))
    return cv2.rectangle(EMPTY.copy(), *((round(own.real), round(own.imag)) for own in (feet, head)), 5, -1)


def breaks(glimpse_at, times):
    return list(breaks_in(np.array(times, float), lambda place: glimpse_at(times[place]), [VIEW], SIZE[0]))


@pytest.mark.parametrize("seed", range(4))
def test_every_long_absence_is_a_break_and_keeps_clear_of_all_play(seed):
    random = np.random.default_rng(seed)
    edges = np.cumsum(np.ravel([random.uniform(5, 90, 6), random.uniform(3, 20, 6)], "F"))
    times = np.arange(0, edges[-1], random.choice([1.0, 2.0]))

    def glimpse_at(time):
        return with_somebody(*random.uniform((-3, -7), (3, 7))) if edges.searchsorted(time) % 2 else EMPTY

    found = breaks(glimpse_at, times)
    assert not any(start < late + 2 and early - 2 < end for start, end in found for early, late in edges.reshape(-1, 2))
    for early, late in zip([0, *edges[1::2]], edges[::2]):
        assert late - early < SHORTEST + 4 or pytest.approx((early + 4, late - 4), abs=1.01) in found


@pytest.mark.parametrize(("x", "y", "count"), [(9, 0, 1), (0, 7.5, 0), (3.5, 0, 0)])
def test_people_on_the_next_court_do_not_count_but_those_at_our_lines_do(x, y, count):
    assert len(breaks(lambda time: with_somebody(x, y + time % 2 / 2), range(60))) == count


@pytest.mark.parametrize(
    ("glimpse_at", "times"),
    [
        (lambda time: np.roll(EMPTY, 30, 1), range(60)),
        (lambda time: None if time % 30 == 29 else EMPTY, range(90)),
        (lambda time: EMPTY, range(0, 200, 20)),
        (lambda time: EMPTY, []),
    ],
    ids=["another view", "damaged", "few key frames", "none"],
)
def test_what_cannot_be_seen_is_no_break(glimpse_at, times):
    assert breaks(glimpse_at, times) == []


@pytest.mark.parametrize(("step", "most"), [(1, 2 * 600 / SHORTEST), (0, 601)])
def test_court_in_use_costs_few_pictures_and_a_break_each_of_them_once(step, most):
    read = []
    breaks(lambda time: read.append(time) or with_somebody(step * time % 3, 0), range(600))
    assert len(read) <= most
