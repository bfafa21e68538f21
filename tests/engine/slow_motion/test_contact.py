"""The ball where it starts, stops and passes behind or in front of something."""

from dataclasses import replace

import numpy as np
import pytest
from support import BALL, HEIGHT, WIDTH, clip_from, clip_of, distance_map, images_of, rgb, scene, without_balls

import vsfmo
from vsfmo.engine.removal.bridging import bridged
from vsfmo.engine.slow_motion.cover import without_threads
from vsfmo.simulation.balls import Ball, line
from vsfmo.simulation.players import Player

STRUCK = Ball(lambda time: 60 + 150j + (30 - 9j) * np.maximum(time - 5.4, 0), 6, BALL.color)
STOPPED = Ball(lambda time: 30 + 60j + (30 + 9j) * np.minimum(time, 7.4), 6, BALL.color)


def ball_contrast(clip, one, k):
    """As a share of the sharp ball's, in linear light. Before a light background there is none to measure."""
    empty = (without_balls(one).render(0, noisy=False)[..., 0] / 255) ** 2.2
    return ((rgb(clip, k)[..., 0] / 255) ** 2.2 - empty) / np.maximum(1 - empty, 0.9) * (empty < 0.1)


def assert_one_solid_ball(clip, one, frames):
    for k in frames:
        contrast, away = ball_contrast(clip, one, k), distance_map(one.balls[0].path(np.array(k / 4)))
        assert contrast[away < 5].max() > 0.8, k
        assert contrast[away > 13].max() < 0.12, k


@pytest.mark.parametrize(("ball", "frames"), [(STRUCK, range(16, 30)), (STOPPED, range(24, 38))], ids=["tee", "stop"])
def test_there_is_one_solid_ball_at_contact(ball, frames):
    one = scene(ball)
    assert_one_solid_ball(vsfmo.SuperRes(clip_of(one), factor=4), one, frames)


@pytest.mark.parametrize(("velocity", "gravity"), [(4, 0), (0, 1.2j), (-9j, 1.5j)], ids=["rolled", "dropped", "tossed"])
@pytest.mark.parametrize("hit", [8.1, 8.85])
def test_ball_that_moves_slowly_and_is_then_struck_is_one_solid_ball(velocity, gravity, hit):
    def path(time):
        early = np.minimum(time, hit)
        return 150 + 120j + velocity * (early - hit) + gravity * (early**2 - hit**2) / 2 + (34 - 6j) * (time - early)

    assert_one_solid_ball(
        vsfmo.SuperRes(clip_of(one := scene(Ball(path, 6, BALL.color))), factor=4), one, range(26, 42)
    )


def test_toss_that_is_too_brief_for_a_track_is_drawn_up_to_the_hit():
    def from_the_hit(n, f):
        frame = f.copy()
        if n < 9:
            frame.props["FmoCount"] = 0
        elif n == 9:
            frame.props["FmoLink"] = -1
        return frame

    def path(time):
        return 100 + 70j + 22j * np.minimum(time - 8, 0) + (34 + 12j) * np.maximum(time - 8.3, 0)

    one = scene(Ball(path, 6, BALL.color), exposure=0.3)
    found = vsfmo.Detect(clip_of(one))
    assert_one_solid_ball(vsfmo.SuperRes(found.std.ModifyFrame(found, from_the_hit), factor=4), one, range(29, 40))


def test_ball_stays_in_front_where_its_hit_is_not_seen():
    ball = Ball(lambda time: 230 + 110j - 30 * np.abs(time - 6) + 4j * (time - 6), 5, BALL.color)
    shirt = np.interp(np.arange(WIDTH), [195, 235], [0.2, 0.28])[:, None] * np.ones((HEIGHT, 1, 3))
    one = replace(scene(ball), background=shirt.astype(np.float32), frames=12)
    images = [without_balls(one).render(n) if n == 6 else image for n, image in enumerate(images_of(one))]
    clip = vsfmo.SuperRes(clip_from(images), factor=8)
    for k in range(40, 57):
        assert ball_contrast(clip, one, k)[distance_map(ball.path(np.array(k / 8))) < 8].max() > 0.7, k


def test_slow_ball_stays_solid_where_it_becomes_doubtful():
    def doubted(n, f):
        frame = f.copy()
        if n > 6 and f.props["FmoCount"]:
            frame.props["FmoConfidence"] = 0.3
        return frame

    ball = Ball(line(40 + 150j, 17 - 12j, 1.5), 14, BALL.color)
    one = scene(ball, exposure=0.2)
    found = vsfmo.Detect(clip_of(one))
    clip = vsfmo.SuperRes(found.std.ModifyFrame(found, doubted), factor=4)
    assert vsfmo.objects(found.get_frame(6))
    for k in range(24, 29):
        assert np.median(ball_contrast(clip, one, k)[distance_map(ball.path(np.array(k / 4))) < 9]) > 0.85, k


def graphic(image, time):
    image[60:150, 165:183] = (0.1, 0.15, 0.5)


def bars(image, time):
    image[:40] = image[HEIGHT - 40 :] = 0


@pytest.mark.parametrize(
    ("one", "cover"),
    [
        (scene(overlay=graphic), np.s_[62:148, 167:181]),
        (scene(Ball(line(60 + 170j, 20 - 42j, 6), 5, BALL.color), overlay=bars), np.s_[:38]),
        (scene(posts=((180, 192),)), np.s_[:, 182:190]),
    ],
    ids=["graphic", "letterbox", "net post"],
)
def test_ball_goes_behind_what_stays_put(one, cover):
    clip, plain = vsfmo.SuperRes(clip_of(one), factor=8), rgb(clip_of(without_balls(one)), 0)
    assert max(np.abs(rgb(clip, k) - plain)[cover][..., 0].max() for k in range(16, 88)) < 40


@pytest.mark.parametrize(("photo", "pan", "width"), [("rocket", -5 + 1j, 18), ("rocket", 7, 65), ("coffee", 7, 65)])
def test_ball_goes_under_a_graphic_during_a_pan(photo, pan, width):
    left = 165 if width < 30 else 150

    def box(image, time):
        image[60:150, left : left + width] = (0.1, 0.15, 0.5)

    one = scene(overlay=box, photo=photo, pan=line(0j, pan))
    clip, plain = vsfmo.SuperRes(clip_of(one), factor=4), rgb(clip_of(without_balls(one)), 0)
    for k in range(12, 40):
        assert np.abs(rgb(clip, k) - plain)[62:148, left + 2 : left + width - 2, 0].max() < 40, k


def test_ball_goes_behind_a_player():
    player = Player(line(190 + 140j, 0.5), 200, 0.05, seed=2, in_front=True)
    one = scene(players=(player,))
    clip, painted = vsfmo.SuperRes(clip_of(one), factor=8), []
    # Against the simulator's own player, the error of interpolating that player would count as paint.
    plain = vsfmo.SuperRes(clip_of(without_balls(one)), factor=8)
    for k in range(36, 72):
        place = BALL.path(np.array(k / 8))
        if player.hides(place + 3 * 1j ** np.arange(4), k / 8).all():
            painted.append(np.abs(rgb(clip, k) - rgb(plain, k))[distance_map(place) < 2].mean())
    assert len(painted) > 4
    assert max(painted) < 12


def test_streak_over_a_moving_player_is_erased_whole():
    one = scene(players=(Player(line(150 + 130j, 4), 220, 0.3, seed=7),))
    clean, truth, source = vsfmo.Remove(clip_of(one)), clip_of(without_balls(one)), clip_of(one)
    for n in range(4, 9):
        streak = distance_map(one.truth(n)[0].path) < 5
        before, after = (
            np.median(np.abs(rgb(clip, n) - rgb(truth, n))[streak].max(axis=1)) for clip in (source, clean)
        )
        assert after < 0.25 * before, n


@pytest.mark.parametrize(
    ("seed", "radius", "color"), [(0, 5, (1, 0.9, 0.3)), (4, 5, (1, 1, 1)), (5, 2.5, (0.9, 0.4, 0.1))]
)
def test_erasing_leaves_the_player_beside_a_streak_whole(seed, radius, color):
    ball = replace(BALL, radius=radius, color=color)
    one = scene(ball, players=(Player(line(150 + 130j, 4), 220, 0.45, seed=seed),), exposure=0.8)
    clean, truth = vsfmo.Remove(vsfmo.Detect(clip_of(one))), clip_of(without_balls(one))
    for n in range(3, 11):
        torn = np.abs(rgb(clean, n) - rgb(truth, n)).mean(axis=2) > 25
        assert torn[distance_map(one.truth(n)[0].path) > radius + 1.5].sum() < 8, n


@pytest.mark.parametrize("angle", np.radians([50, 72, 90, 126]))
def test_edge_that_crosses_a_streak_is_carried_over_it(angle):
    points = (np.arange(60) + 1j * np.arange(30)[:, None]).ravel()
    across = ((points - 30 - 15j) * np.exp(-1j * angle)).imag
    truth = np.repeat(np.interp(np.abs(across), (4, 6), (0.8, 0.2))[:, None], 3, axis=1).astype(np.float32)
    known = np.abs(points.imag - 15) > 3
    found = bridged(points, 1.0, known, truth * known[:, None], np.zeros(len(points), np.float32), 4.0)
    assert np.abs(found[:, :3] - truth)[~known].mean() < 0.03
    assert found[~known & (np.abs(across) < 2), 0].min() > 0.65


def test_thin_line_of_a_hiding_colour_leaves_no_crack_in_a_large_ball():
    points = (np.arange(40) + 1j * np.arange(40)[:, None]).ravel()
    line_and_post = (np.abs(points.imag - 9) < 2) | (points.real > 30)
    assert np.array_equal(without_threads(np.float32(1) - line_and_post, points, 1.0, 18.0) == 0, points.real > 30)


def test_bright_ball_keeps_its_hue():
    cream = replace(BALL, color=(1.25, 1.1, 0.8), radius=6)
    red, green, blue = rgb(vsfmo.SuperRes(clip_of(scene(cream)), factor=4), 22)[distance_map(cream.path(5.5)) < 3].mean(
        axis=0
    )
    assert red > green + 12 > blue + 50


def test_ball_that_is_driven_away_from_the_lens_leaves_its_tee():
    def depth(time):
        return 1 + 0.8 * np.maximum(time - 5.3, 0)

    one = scene(Ball(lambda time: 250 + 60j + (-200 + 130j) / depth(time), 7, BALL.color, radii=lambda t: 7 / depth(t)))
    slow = vsfmo.SuperRes(clip_of(replace(one, exposure=0.3)), factor=4)
    on_tee = [ball_contrast(slow, one, k)[distance_map(50 + 190j) < 5].max() for k in (20, 22, 23)]
    assert on_tee[0] > 0.8 and max(on_tee[1:]) < 0.15
