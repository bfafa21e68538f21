"""The benchmarks' scorer, on cases that can be counted by hand."""

import pytest

from benchmarks.score import Counts, Label, count


def streak(frame, x, y, half=0):
    return {"frame": frame, "x": x, "y": y, "x0": x - half, "y0": y, "x1": x + half, "y1": y}


@pytest.mark.parametrize(
    ("place", "radius", "half", "hit"),
    [
        (100 + 59j, 0, 0, True),
        (100 + 61j, 0, 0, False),
        (100 + 61j, 12, 0, True),
        (138 + 50j, 0, 30, True),
        (141 + 50j, 0, 30, False),
        (11 + 50j, 0, 200, True),
        (9 + 50j, 0, 200, False),
    ],
)
def test_label_is_hit_within_ten_pixels_of_the_path(place, radius, half, hit):
    assert count({0: [Label(place, radius)]}, [streak(0, 100, 50, half)]) == ((1, 0, 0) if hit else (0, 1, 1))


def test_second_detection_is_false_and_an_unlabelled_frame_is_not_scored():
    rows = [streak(0, 5, 5), streak(0, 6, 5), streak(1, 5, 5), streak(2, 5, 5)]
    assert count({0: [Label(5 + 5j, 0)], 1: []}, rows) == (1, 2, 0)


def test_ball_at_rest_counts_neither_way_when_only_moving_ones_do():
    labels = {n: [Label(5 + 5j + n, 0)] for n in range(7)}
    assert count(labels, [streak(3, 8, 5)]) == (1, 0, 6)
    assert count(labels, [streak(3, 8, 5)], moving=True) == (0, 0, 0)


def test_f1_is_the_harmonic_mean_of_precision_and_recall():
    assert Counts.total([Counts(2, 1, 0), Counts(1, 0, 3)]).f1 == pytest.approx(2 / (4 / 3 + 6 / 3))
