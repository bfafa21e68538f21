from fractions import Fraction

import numpy as np
import pytest

from vsfmo.engine.slow_motion.speed_curve import SpeedCurve

ONE = Fraction(1)


def times_of(curve):
    return np.array([curve.at(k).time for k in range(curve.length)])


@pytest.mark.parametrize("period", [Fraction(1, 64), Fraction(1001, 2400), Fraction(1, 3), ONE, Fraction(16)])
def test_steady_speed_gives_exact_times(period):
    curve = SpeedCurve(50, {0: period}, {}, ONE)
    assert curve.length == -(-50 // period)
    assert [curve.at(k).frame for k in range(curve.length)] == [k * period // 1 for k in range(curve.length)]


@pytest.mark.parametrize("seed", range(40))
def test_any_curve_runs_forward_keeps_its_speeds_and_comes_back_to_whole_frames(seed):
    random = np.random.default_rng(seed)
    keys = np.cumsum(random.uniform(0.3, 12, 6)) + 3
    speeds = [ONE, *(Fraction(2) ** int(power) for power in random.integers(-6, 4, 3).repeat([2, 1, 1])), ONE]
    stop, count = float(random.uniform(0, 80)), int(random.integers(1, 20))
    curve = SpeedCurve(100, dict(zip(keys.tolist(), speeds)), {stop: count}, ONE)
    times = times_of(curve)
    steps = np.diff(times)
    assert times[0] == 0 and times[-1] == 99
    assert (steps >= 0).all()
    assert np.count_nonzero(np.isclose(times, stop)) == count
    steady = (
        (times[:-1] >= keys[1]) & (times[1:] <= keys[2]) & ~np.isclose(times, stop)[1:] & ~np.isclose(times, stop)[:-1]
    )
    assert steps[steady] == pytest.approx(float(speeds[1]))
    live = [k for k, time in enumerate(times) if not keys[0] < time < keys[-1] and not np.isclose(time, stop)]
    assert all(curve.at(k).untouched for k in live)
    assert curve.source_times(np.arange(curve.length)) == pytest.approx(times, abs=1e-6)


def test_ramp_eases_without_a_jolt_and_never_overshoots():
    curve = SpeedCurve(60, {10: ONE, 20: Fraction(1, 8), 30: Fraction(1, 8), 40: ONE}, {}, ONE)
    steps = np.diff(times_of(curve))
    assert steps.min() > 1 / 8 - 1e-6 and steps.max() < 1 + 1e-6
    assert np.abs(np.diff(np.log(steps))).max() < 0.2


def test_fields_show_the_same_instants_as_their_frames():
    curve = SpeedCurve(30, {5: ONE, 12: Fraction(1, 4), 20: ONE}, {12.5: 7}, ONE)
    assert times_of(curve.by_field()) / 2 == pytest.approx(times_of(curve), abs=0.01)
