import numpy as np
import pytest

from vsfmo.engine.formation.blur import TexelMap, blur_operator, forward, texel_grid
from vsfmo.engine.formation.matte import compose, matte, unmix_background
from vsfmo.engine.objects.fast_object import Sweep
from vsfmo.simulation.balls import GAMMA, Ball, expose

POINTS = (np.arange(120) + 1j * np.arange(120)[:, None]).ravel()


def random_sweep(seed):
    random = np.random.default_rng(seed)
    path = 60 + 60j + random.uniform(-30, 30, 3) + 1j * random.uniform(-30, 30, 3)
    return Sweep(path, np.array([0, random.uniform(0.2, 0.8), 1]), random.uniform(1.5, 14), 0.55)


@pytest.mark.parametrize("seed", range(8))
def test_matte_is_the_sum_of_sub_frame_instants(seed):
    sweep, image = random_sweep(seed), np.zeros((120, 120, 3), np.float32)
    times = (np.arange(500) + 0.5) / 500
    expose(image, Ball(None, sweep.radius, (1, 1, 1)), times, np.interp(times, sweep.times, sweep.path))
    truth = image[..., 0].ravel() ** GAMMA
    assert np.abs(matte(POINTS, sweep) - truth).max() < 0.06 * truth.max()


@pytest.mark.parametrize("seed", range(8))
def test_matte_sums_to_the_area_of_the_disc(seed):
    sweep = random_sweep(seed)
    assert matte(POINTS, sweep).sum() == pytest.approx(np.pi * sweep.radius**2, rel=0.02)


def test_middle_of_a_long_streak_is_the_papers_equation_4():
    offsets = np.linspace(-7, 7, 9)
    alpha = matte(60 + 1j * offsets, Sweep(np.array([10 + 0j, 110 + 0j]), np.array([0.0, 1.0]), 8.0, 0.05))
    assert alpha == pytest.approx(2 / 100 * np.sqrt(64 - offsets**2), rel=0.01)


def test_ball_at_rest_is_opaque():
    alpha = matte(np.array([60 + 60j, 64 + 60j, 70 + 60j]), Sweep(np.full(2, 60 + 60j), np.array([0.0, 1.0]), 6.0))
    assert alpha == pytest.approx([1, 1, 0], abs=0.01)


@pytest.mark.parametrize("sphere", [False, True])
def test_blurring_a_plain_texture_gives_the_matte(sphere):
    sweep = random_sweep(1)._replace(radius=12.0, softness=1.0)
    operator = blur_operator(POINTS, sweep, TexelMap(16, sphere=sphere, spin=(0.3, 1.0, -0.5)))
    assert np.abs(forward(operator, np.ones((16**3, 4), np.float32))[:, 0] - matte(POINTS, sweep)).max() < 0.03


def test_unmixing_undoes_composing():
    for background, alpha, color in np.random.default_rng(0).uniform(0, 0.9, (50, 3)):
        image = compose(background, alpha, alpha * color)
        assert unmix_background(image, alpha, alpha * color) == pytest.approx(background)


def test_sphere_has_the_texels_that_released_props_have():
    counts = {7: 293, 10: 736, 15: 1720, 19: 2992, 23: 4474, 24: 4912}
    assert {side: texel_grid(True, side).max() + 1 for side in counts} == counts
