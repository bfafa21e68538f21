from fractions import Fraction

import cv2
import numpy as np
import pytest
import vapoursynth as vs
from support import (
    BALL,
    HEIGHT,
    WIDTH,
    centre_errors,
    centroid,
    clip_from,
    clip_of,
    core,
    distance_map,
    found_in,
    images_of,
    marked,
    rgb,
    same_pixels,
    scene,
    without_balls,
)

import vsfmo
from vsfmo.jobs.demo import plain_interpolation
from vsfmo.simulation.balls import Ball, line, rally

BOUNCE = Ball(rally(20 + 20j, 25 + 29j, 1.0, (0j, WIDTH + 195j), 14), 5, BALL.color)


def ball_light(clip, n):
    """How much brighter than the empty scene each pixel is, in linear light."""
    light = (rgb(clip, n)[..., 0] / 255) ** 2.2 - (rgb(clip_of(without_balls(scene())), 0)[..., 0] / 255) ** 2.2
    return np.where(light > 0.06, light, 0)


def corridor_psnr(clip, one, factor, frames):
    errors = []
    for k in frames:
        corridor = distance_map(one.truth(k / factor, 1.4)[0].path) < one.balls[0].radius + 2
        errors.append((rgb(clip, k) - one.render(k / factor, exposure=0.5 / factor, noisy=False))[corridor] ** 2)
    return 10 * np.log10(255**2 / np.concatenate(errors).mean())


@pytest.mark.parametrize(
    "one", [scene(), scene(BOUNCE), scene(photo="coffee", pan=line(0j, -2.0))], ids=["arc", "bounce", "pan"]
)
def test_ball_is_far_closer_to_the_truth_than_with_flowfps(one):
    clip, frames = clip_of(one), range(14, 30)
    ours = corridor_psnr(vsfmo.SuperRes(clip, factor=4), one, 4, frames)
    assert ours > max(corridor_psnr(plain_interpolation(clip, 4), one, 4, frames) + 8, 28)


@pytest.mark.parametrize("ball", [BALL, BOUNCE], ids=["arc", "bounce"])
def test_one_equally_sharp_ball_in_the_right_place_in_every_frame(ball):
    clip = vsfmo.SuperRes(clip_of(scene(ball)), factor=8)
    for k in range(32, 56):
        light, truth = ball_light(clip, k), complex(ball.path(np.array(k / 8)))
        assert abs(centroid(light) - truth) < 1
        assert light[distance_map(truth) > 9].sum() == 0
        assert light.max() > 0.8


def test_shutter_sets_the_blur():
    def length(shutter):
        return np.ptp(np.flatnonzero(ball_light(vsfmo.SuperRes(clip_of(), factor=2, shutter=shutter), 15).any(axis=0)))

    assert length(1) - length(0) == pytest.approx(24 / 2, abs=2.5)


def test_props_are_written_anew_for_the_output_frames():
    found = found_in(vsfmo.SuperRes(clip_of(), fps=100))[:43]
    assert centre_errors(scene(), found, [k * 0.3 for k in range(43)]).max() < 1
    assert [balls[0].link for balls in found] == [None] + [0] * 42
    assert found[20][0].velocity.real == pytest.approx(24 * 0.3, abs=0.2)


@pytest.mark.parametrize("pattern", [lambda n: n * 5 // 6, lambda n: n // 2], ids=["25 in 30", "doubled"])
def test_repeated_frames_do_not_make_the_ball_stutter(pattern):
    images = images_of(scene(Ball(line(10 + 100j, 18), 4), frames=20))
    clip = vsfmo.SuperRes(clip_from([images[pattern(n)] for n in range(23)]), factor=3)
    steps = np.diff([centroid(ball_light(clip, k)).real for k in range(21, 45)])
    assert np.abs(steps - steps.mean()).max() < 0.7


@pytest.mark.parametrize("fps", [50, "60000/1001", 59.94, Fraction(1000, 7), 12])
def test_timing_is_exact_over_two_hours(fps):
    rate, source = Fraction(60000, 1001) if fps == 59.94 else Fraction(fps), Fraction(24000, 1001)
    blank = core.std.BlankClip(width=16, height=16, fpsnum=24000, fpsden=1001, length=172_627)
    clip = vsfmo.SuperRes(blank.std.FrameEval(lambda n: blank.std.SetFrameProps(Source=n)), fps=fps)
    assert clip.fps == rate
    assert 0 <= clip.num_frames / rate - blank.num_frames / source < 1 / rate
    for k in (0, 77_777, clip.num_frames - 1):
        props = clip.get_frame(k).props
        assert (props["Source"], Fraction(props["_DurationNum"], props["_DurationDen"])) == (
            int(k * source / rate),
            1 / rate,
        )


def test_largest_factor_and_the_last_frame():
    clip = vsfmo.SuperRes(clip_of()[:8], factor=64, background="hold")
    assert clip.num_frames == 512
    assert abs(centroid(ball_light(clip, 511)) - BALL.path(511 / 64)) < 2


def test_frames_are_held_across_a_cut():
    clip = vsfmo.SuperRes(clip_of()[:7] + clip_of(scene(photo="coffee"))[7:], factor=4)
    assert all(same_pixels(clip.get_frame(k), clip.get_frame(24)) for k in (25, 26, 27))
    assert [k for k in range(20, 36) if clip.get_frame(k).props["FmoCut"]] == [28]
    assert [k for k in range(20, 36) if clip.get_frame(k).props.get("_SceneChangeNext")] == [27]


def test_doubtful_detection_is_left_to_the_background():
    doubtful = vsfmo.Detect(clip_of()).std.SetFrameProps(FmoConfidence=0.2)
    clip = vsfmo.SuperRes(doubtful, factor=2, background="hold")
    assert same_pixels(clip.get_frame(11), clip_of().get_frame(5))


def test_ball_fades_in_where_its_track_starts():
    found = vsfmo.Detect(clip_of())
    empty = clip_from([scene(Ball(line(-99 + 0j, 0))).render(0)]).std.SetFrameProps(FmoCount=0)
    # Without its stamps the splice is trusted as a user's own props, and is no cut.
    clip = vsfmo.SuperRes(empty * 5 + found[5:].std.RemoveFrameProps("FmoStamp"), factor=8, background="hold")
    light = np.array([ball_light(clip, k).sum() for k in range(32, 42)])
    assert light[0] == 0
    assert np.abs(np.diff(light)).max() < 0.3 * light[-1]


def test_ball_behind_a_post_is_not_painted_over_it():
    one = scene(posts=((135, 190),))
    clip, post = vsfmo.SuperRes(clip_of(one), factor=8), rgb(clip_of(one), 0)[:, 138:187]
    assert max(np.abs(rgb(clip, k)[:, 138:187] - post).max() for k in range(30, 58)) < 20


def test_users_function_gets_the_ball_free_clip_and_the_rate():
    calls = []

    def own(clip, fps):
        calls.append((clip, fps))
        return core.std.Interleave([clip] * 3)

    clip = vsfmo.SuperRes(clip_of(), factor=3, background=own)
    assert calls[0][1] == 90
    assert ball_light(calls[0][0], 5).sum() == 0
    assert abs(centroid(ball_light(clip, 16)) - BALL.path(16 / 3)) < 1


@pytest.mark.parametrize(
    "own", [lambda clip, fps: None, lambda clip, fps: clip, lambda clip: (clip * 2).resize.Point(64, 64)]
)
def test_users_function_that_returns_the_wrong_clip_is_refused(own):
    with pytest.raises(vs.Error, match="SuperRes: the background function has to return"):
        vsfmo.SuperRes(clip_of(), background=own)


def test_remove_leaves_what_superres_would_not_trust():
    clip = clip_of()
    doubted, sure = (vsfmo.Remove(marked(clip, BALL.path, FmoRadius=5.0, FmoConfidence=own)) for own in (0.3, 0.9))
    assert same_pixels(doubted.get_frame(6), clip.get_frame(6))
    assert not same_pixels(sure.get_frame(6), clip.get_frame(6))


def cup(time, pace):
    corners = np.array([-14 - 19j, 14 - 19j, 9 + 19j, -9 + 19j]) * np.exp(0.12j * time) + 40 + 100j + pace * time
    shape = np.zeros((HEIGHT, WIDTH), np.uint8)
    return cv2.fillConvexPoly(shape, np.rint(16 * corners[:, None].view(float)).astype(int), 255, cv2.LINE_AA, 4) / 255


@pytest.mark.parametrize(("pace", "light"), [(20, 1), (42, 1), (30, 0.35), (42, 0.35)])
def test_tumbling_cup_keeps_its_outline(pace, light):
    """Against a dark ground, the disc that is fitted takes only a part of it."""

    def image(time):
        cover = np.mean([cup(time + offset, pace) for offset in np.linspace(-0.08, 0.08, 9)], axis=0)[..., None]
        return light * without_balls(scene()).render(time) * (1 - cover) + cover * (250, 245, 235)

    slow = vsfmo.SuperRes(clip_from(map(image, range(8))), factor=2)
    for k in (5, 7, 9):
        shown, true = rgb(slow, k)[..., 2] > 190, cup(k / 2, pace) > 0.5
        near = cv2.dilate(true.astype(np.uint8), None, iterations=12) > 0
        # The limit is what a perfect ball would reach: a disc of the cup's area, exactly in its place.
        disc = distance_map(np.array([centroid(true)] * 2)) < np.sqrt(true.sum() / np.pi)
        assert (shown & true).sum() / ((shown & near) | true).sum() > (disc & true).sum() / (disc | true).sum()
