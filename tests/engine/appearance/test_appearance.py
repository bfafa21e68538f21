from dataclasses import replace

import numpy as np
import pytest
from support import BALL, clip_of, distance_map, found_in, rgb, same_pixels, scene, without_balls

import vsfmo
from vsfmo.engine.objects.fast_object import Model
from vsfmo.simulation.balls import Ball, line, panels
from vsfmo.simulation.players import Player

PATTERNED = Ball(line(50 + 110j, 48 - 2j), 22, pattern=panels(2))


def error_on_ball(one, time, **arguments):
    image = rgb(vsfmo.SuperRes(clip_of(one), factor=4, **arguments), round(4 * time))
    near = distance_map(one.truth(time)[0].centre) < one.balls[0].radius * max(one.balls[0].outline) + 3
    return np.sqrt(np.mean((image - one.render(time, exposure=0.125, noisy=False))[near] ** 2))


def test_flat_colour_is_unmixed_from_the_background():
    clip = vsfmo.Appearance(clip_of(scene(exposure=1.0)), model="flat")
    (found,) = found_in(clip)[6]
    assert found.color == pytest.approx(BALL.color, abs=0.08)
    assert found.surface is None
    assert same_pixels(clip.get_frame(6), clip_of(scene(exposure=1.0)).get_frame(6))


def test_plain_ball_has_no_spin():
    plain = scene(replace(PATTERNED, pattern=None, shading=0.4, spin=(0, 1.0, 0)), frames=5)
    assert [balls[0].spin for balls in found_in(vsfmo.Appearance(clip_of(plain), model="spin"))] == [None] * 5


def test_texture_beats_a_flat_colour():
    one = scene(PATTERNED, frames=7)
    assert error_on_ball(one, 3.5) < 0.6 * error_on_ball(one, 3.5, appearance="flat")


def test_texture_is_steady_along_the_track():
    first, second = (balls[0].surface for balls in found_in(vsfmo.Appearance(clip_of(scene(PATTERNED, frames=7))))[3:5])
    assert first.model == Model.TEXTURE
    assert abs(first.texels[:, :3].mean() - second.texels[:, :3].mean()) < 0.02


def test_outline_of_what_is_not_round_is_recovered():
    one = scene(Ball(line(50 + 110j, 45), 24, outline=(0.3, 1.0)), frames=7)
    assert error_on_ball(one, 3.5) < 0.6 * error_on_ball(one, 3.5, appearance="flat")


@pytest.mark.parametrize("spin", [(0.0, 0.0, 1.0), (0.6, -0.7, 0.3)])
def test_spin_axis_and_rate(spin):
    one = scene(replace(PATTERNED, spin=spin), frames=7)
    found = np.array(vsfmo.objects(vsfmo.Appearance(clip_of(one), model="spin").get_frame(3))[0].spin)
    assert np.linalg.norm(found) == pytest.approx(np.linalg.norm(spin), rel=0.1)
    assert found @ spin / np.linalg.norm(found) / np.linalg.norm(spin) > np.cos(np.radians(10))


def test_spinning_ball_is_drawn_turning_between_frames():
    one = scene(replace(PATTERNED, spin=(0.6, -0.7, 0.3)), frames=7)
    assert error_on_ball(one, 3.5, appearance="spin") < 0.65 * error_on_ball(one, 3.5, appearance="texture")


REMOVALS = {
    "plain": scene(photo="coffee"),
    "overlapping itself": scene(Ball(line(60 + 110j, 16), 14), exposure=1.0),
    "crossing": scene(BALL, Ball(line(318 + 100j, -24), 6)),
    "pan": scene(pan=line(0j, -2.5 + 0.5j)),
    "beside a player": scene(players=(Player(line(300 + 140j, -13), 120, 0.3, seed=3),)),
}


@pytest.mark.parametrize("name", REMOVALS)
def test_remove_leaves_the_scene_without_its_balls(name):
    one = REMOVALS[name]
    clean, truth = vsfmo.Remove(clip_of(one)), clip_of(without_balls(one))
    for n in range(4, 10):
        near = distance_map(np.concatenate([ball.path for ball in one.truth(n)])) < one.balls[0].radius + 6
        left, before = (np.sqrt(np.mean((rgb(clip, n) - rgb(truth, n))[near] ** 2)) for clip in (clean, clip_of(one)))
        # No frame shows the part of a moving player that the ball covers.
        assert left < (0.65 * before if one.players else 4)
        beside = (
            distance_map(np.concatenate([ball.path for ball in one.truth(n)])) > max(b.radius for b in one.balls) + 3
        )
        assert np.abs(rgb(clean, n) - rgb(clip_of(one), n))[beside].mean(axis=1).max() < 30


def test_recovered_ball_does_not_take_the_colour_of_the_hand_behind_it():
    def doubted(n, f):
        frame = f.copy()
        frame.props["FmoStage"] = int(vsfmo.Stage.TRACKER if n == 6 else vsfmo.Stage.DETECTOR)
        return frame

    white = Ball(line(30 + 100j, 26), 7, (0.9, 0.9, 0.9))
    hand = Ball(line(186 - 140j, 40j), 24, (0.85, 0.6, 0.3))
    found = vsfmo.Detect(clip_of(scene(white, exposure=1.0)))
    clip = clip_of(scene(hand, white, exposure=1.0)).std.CopyFrameProps(found.std.ModifyFrame(found, doubted))
    (ball,) = vsfmo.objects(vsfmo.Appearance(clip).get_frame(6))
    assert ball.color == pytest.approx(white.color, abs=0.03)
