"""Interlaced clips and non-square pixels."""

import numpy as np
import pytest
from support import (
    BALL,
    HEIGHT,
    centre_errors,
    centroid,
    changed,
    clip_from,
    clip_of,
    core,
    found_in,
    images_of,
    planes,
    rgb,
    scene,
    without_balls,
)

import vsfmo

ORDERS = pytest.mark.parametrize("top_first", [True, False])


def interlaced(one, top_first):
    """The scene's frames become fields."""
    fields = clip_from(images_of(one), fps=50).std.SeparateFields(top_first).std.SelectEvery(4, [0, 3])
    return (
        core.std.DoubleWeave(fields, top_first)[::2].std.SetFieldBased(2 if top_first else 1).std.AssumeFPS(fpsnum=25)
    )


@ORDERS
def test_each_field_has_its_own_ball(top_first):
    frames = vsfmo.Detect(interlaced(scene(), top_first)).frames()
    found = [vsfmo.objects(frame, field=field) for frame in frames for field in (0, 1)]
    assert centre_errors(scene(), found).max() < 1.2
    assert {len(balls) for balls in found} == {1}


@ORDERS
def test_highlight_draws_into_each_field_and_keeps_the_order(top_first):
    clip = interlaced(scene(), top_first)
    drawn = vsfmo.Highlight(clip, style="ring")
    for field in (0, 1):
        lines = changed(drawn, clip, 3) & (np.arange(HEIGHT)[:, None] % 2 == (field if top_first else 1 - field))
        assert abs(centroid(lines) - BALL.path(6 + field)) < 1.5
    assert dict(clip.get_frame(3).props).items() <= dict(drawn.get_frame(3).props).items()


def test_remove_clears_both_fields():
    clean, truth = vsfmo.Remove(interlaced(scene(), True)), interlaced(without_balls(scene()), True)
    assert np.abs(planes(clean.get_frame(3))[0].astype(int) - planes(truth.get_frame(3))[0]).max() < 25


@ORDERS
def test_superres_gives_progressive_frames(top_first):
    clip = vsfmo.SuperRes(interlaced(scene(), top_first), factor=4)
    assert (clip.num_frames, clip.fps, clip.get_frame(9).props["_FieldBased"]) == (28, 100, 0)
    assert centre_errors(scene(), found_in(clip)[:26], [k / 2 for k in range(26)]).max() < 1.2


def test_ball_that_is_an_ellipse_in_stored_pixels_is_measured_and_drawn_as_one():
    clip = clip_of().resize.Bicubic(288, HEIGHT).std.SetFrameProps(_SARNum=4, _SARDen=3)
    (found,) = found_in(vsfmo.Detect(clip))[6]
    assert found.radius == pytest.approx(5, rel=0.1)
    assert found.x == pytest.approx((BALL.path(6).real + 0.5) * 0.75 - 0.5, abs=0.5)
    ball = rgb(vsfmo.SuperRes(clip, shutter=0), 13)[80:120, 110:170, 0] > 155
    assert ball.any(axis=1).sum() - ball.any(axis=0).sum() in (2, 3)
