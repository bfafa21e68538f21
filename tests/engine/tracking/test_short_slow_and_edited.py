"""The briefest flights, the ball that rolls, and what an editor or a broadcaster has done to the picture."""

from dataclasses import replace

import numpy as np
import pytest
from support import HEIGHT, WIDTH, centre_errors, clip_from, clip_of, found_in, images_of, scene, without_balls

import vsfmo
from vsfmo.simulation.balls import Ball, line
from vsfmo.simulation.edited import ENTRANCES, Banner, Fence, Title, blended, mains_bands, telecine, woven

LOB = Ball(line(20 + 170j, 15 - 13j, 1.1), 4, (1.0, 0.9, 0.3))


def detected(one, **arguments):
    return found_in(vsfmo.Detect(clip_of(one), **arguments))


def f1(one, found, times=None, within=4):
    errors = centre_errors(one, found, times)
    return 2 * np.sum(errors < within) / (len(errors) + sum(map(len, found)))


@pytest.mark.parametrize("exposure", [0.04, 0.4])
def test_struck_ball_is_found_in_the_four_frames_before_it_leaves(exposure):
    ball = Ball(lambda time: 60 + 180j + (80 - 30j) * np.maximum(time - 8.5, 0), 6, shading=0.3)
    found = detected(scene(ball, frames=20, exposure=exposure))
    assert [n for n, balls in enumerate(found) if balls] == [9, 10, 11, 12]
    assert max(abs(found[n][0].centre - ball.path(n)) for n in range(9, 13)) < 3


@pytest.mark.parametrize("radius", [5, 24])
def test_rolling_ball_is_followed_until_it_stops(radius):
    def path(time):
        return 50 + 70j + (8 + 2j) * (np.minimum(time, 40) - np.minimum(time, 40) ** 2 / 80)

    found = detected(scene(Ball(path, radius, shading=0.4, gloss=0.3), frames=64))
    assert all(len(balls) == 1 and abs(balls[0].centre - path(n)) < radius for n, balls in enumerate(found[:28]))
    assert not any(found[44:])


@pytest.mark.parametrize(("grey", "wanted"), [(0.7, True), (0.15, False)], ids=["ball in shade", "head of a club"])
def test_white_ball_before_a_white_sky_may_be_grey_but_not_black(grey, wanted):
    one = scene(replace(LOB, radius=8, color=(grey,) * 3))
    one = replace(one, background=np.full_like(one.background, 0.97))
    assert any(detected(one, color="white")) == wanted


CONDITIONS = {
    "ticker": {"overlay": Banner(190, 22, -5, 1)},
    "boards": {"players": (Banner(90, 26, 4, 2),)},
    "fence": {"overlay": Fence(), "photo": "coffee"},
    "mains lighting": {"overlay": mains_bands(0.3, 110, 0.33)},
}


@pytest.mark.parametrize("name", CONDITIONS)
def test_ball_is_found_through(name):
    one = scene(LOB, frames=23, **CONDITIONS[name])
    assert f1(one, detected(one)) >= 0.9


def test_telecined_film_has_one_ball_in_a_frame():
    images, pairs = images_of(scene(LOB, frames=23)), telecine(23)
    found = found_in(vsfmo.Detect(clip_from(woven(images[a], images[b]) for a, b in pairs)))
    assert f1(scene(LOB), found, [(a + b) / 2 for a, b in pairs], within=14) >= 0.9


def test_cross_faded_rate_has_one_ball_in_a_frame():
    images, times = images_of(scene(LOB, frames=23)), np.arange(26) * 5 / 6
    found = found_in(vsfmo.Detect(clip_from(blended(images, time) for time in times)))
    assert f1(scene(LOB), found, times.tolist(), within=14) >= 0.9


def test_preset_keeps_to_the_ball_of_its_own_court():
    main = Ball(line(90 + 170j, 9 - 13j, 1.1), 4, LOB.color)
    other = Ball(line(WIDTH - 50 + 110j, 1.6 - 8j, 0.7), 4, LOB.color, label=False)
    one = scene(main, other, frames=23)
    assert f1(one, detected(one, preset="tennis")) >= 0.9


@pytest.mark.parametrize("entrance", ENTRANCES)
def test_animated_title_gives_no_object(entrance):
    title = Title(line(30 + 70j, 0), 34, entrance, start=2, duration=14, seed=7)
    assert not any(detected(without_balls(scene(frames=22, overlay=title))))


def test_rolling_credits_give_no_object():
    credits = Title(line(30 + (HEIGHT - 40) * 1j, -5j), 26, start=-100, seed=3)
    assert not any(detected(without_balls(scene(frames=30, overlay=credits))))


def test_cut_between_two_views_of_one_lawn_is_found():
    def view(seed):
        patches = np.random.default_rng(seed).normal(0, 0.035, (HEIGHT // 12, WIDTH // 12, 1))
        lawn = np.float32([0.3, 0.5, 0.2]) + np.kron(patches, np.ones((12, 12, 1))).astype(np.float32)
        return images_of(replace(scene(frames=10), background=lawn))

    cuts = [frame.props["FmoCut"] for frame in vsfmo.CameraMotion(clip_from(view(1) + view(2))).frames()]
    assert np.flatnonzero(cuts).tolist() == [10]
