"""Retime's pictures and props, and graphics on them."""

from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
import vapoursynth as vs
from support import BALL, centroid, changed, clip_of, core, found_in, marked, rgb, same_pixels, scene, without_balls

import vsfmo
from vsfmo.simulation.balls import Ball, line

LEVEL = Ball(line(30 + 190j, 24 - 14j, 1.2), 5, BALL.color)
LONG = scene(LEVEL, frames=24, size=(640, 216), exposure=0.8)
RAMP = {6: 1, 11: 0.125, 14: 0.125, 19: 1}


def source_times(clip):
    return [frame.props["FmoSourceTime"] for frame in clip.frames()]


def test_steady_speed_draws_what_superres_does():
    found = vsfmo.Detect(clip_of())
    slow, raised = vsfmo.Retime(found, speed=0.25), vsfmo.SuperRes(found, factor=4)
    assert (slow.num_frames, slow.fps) == (56, 30)
    assert all(map(same_pixels, slow.frames(), raised.frames()))
    assert source_times(slow) == [k / 4 for k in range(56)]


def test_frames_at_speed_one_are_the_sources_own_before_and_after_a_ramp():
    source = clip_of(LONG)
    clip = vsfmo.Retime(source, speed=RAMP, freezes={12.3: 0.2})
    live = [(k, time) for k, time in enumerate(source_times(clip)) if not 6 < time < 19]
    assert [time for _, time in live] == [*range(7), *range(19, 24)]
    assert all(same_pixels(clip.get_frame(k), source.get_frame(int(time))) for k, time in live)
    assert all(map(same_pixels, vsfmo.Retime(source).frames(), source.frames()))


def test_ball_is_in_its_place_and_linked_and_its_blur_follows_the_speed():
    clip = vsfmo.Retime(clip_of(LONG), speed=RAMP, freezes={12.3: 0.2})
    empty = without_balls(LONG).render(0, noisy=False)
    lengths = []
    for k, (time, (ball,)) in enumerate(zip(source_times(clip), found_in(clip)[:-2])):
        drawn = (rgb(clip, k) - empty)[..., 0].clip(25) - 25
        assert abs(ball.centre - LEVEL.path(time)) < 0.7, k
        assert abs(centroid(drawn) - LEVEL.path(time)) < 1.2, k
        assert ball.link == (0 if k else None)
        lengths.append((np.count_nonzero(drawn.max(axis=0) > 0.4 * drawn.max()), abs(ball.points[-1] - ball.points[0])))
    seen, told = np.transpose(lengths)
    assert told.max() > 18 and told.min() < 0.01
    assert np.abs(np.diff(told)).max() < 0.25 * told.max()
    assert np.abs(np.diff(seen)).max() < 0.25 * seen.max()


def test_freeze_holds_one_picture_at_its_fractional_time():
    clip = vsfmo.Retime(clip_of(LONG), freezes={9.4: 0.5})
    assert clip.num_frames == 24 + 15
    assert source_times(clip)[9:26] == [9, *[9.4] * 15, 10]
    assert all(same_pixels(clip.get_frame(k), clip.get_frame(10)) for k in range(11, 25))


def flown(frames=60, black=16):
    """Props of a ball at 20 m/s that bounces in frame 12 and is hit in frame 33."""
    blank = core.std.BlankClip(
        width=384, height=216, format=vs.YUV420P8, length=frames, fpsnum=30, color=[black, 128, 128]
    )
    blank = blank.std.SetFrameProps(_Matrix=1)
    path = [value for k in range(-4, 5) for value in (0.3 * k, 0.0)]
    clip = marked(
        blank, lambda n: 20 + 5 * n + 100j, FmoRadius=3.0, FmoVelocity=[5.0, 0.0], FmoPath=path, FmoTrueSpeed=20.0
    )
    given = {12: {"FmoEvent": 1, "FmoEventTime": 0.25}, 33: {"FmoEvent": 2, "FmoEventTime": -0.3, "FmoShotSpeed": 31.0}}
    return clip.std.FrameEval(
        lambda n: clip.std.SetFrameProps(FmoSpin=[0.0, 0.2, 0.0], FmoModel=0, FmoCourt=[0, 0], **given.get(n, {}))
    )


@pytest.mark.parametrize(
    ("speed", "freezes"),
    [(16, None), (5, None), (1, {12.25: 0.3}), ({5: 1, 11: 1 / 16, 13: 1 / 16, 30: 3, 40: 1}, {32.7: 0.2})],
)
def test_each_event_is_carried_once_with_the_true_speed(speed, freezes):
    clip = vsfmo.Retime(flown(), speed=speed, freezes=freezes)
    times, found = source_times(clip), found_in(clip)
    events = [(ball.event, k) for k, (ball,) in enumerate(found) if ball.event]
    nearest = [int(np.argmin(np.abs(np.subtract(times, time)))) for time in (12.25, 32.7)]
    assert events == list(zip(("bounce", "hit"), nearest))
    assert all(ball.link == 0 and 20 <= ball.true_speed <= 31 for (ball,) in found[1:])


def between(clip):
    """As a grade would be: it leaves the props alone, and Highlight has no shortcut."""
    return clip.std.Invert().std.Invert()


@pytest.mark.parametrize("edit", [lambda clip: clip, between], ids=["direct", "after a filter"])
def test_trail_keeps_its_length_through_a_ramp_and_a_freeze(edit):
    clip = vsfmo.Retime(flown(), speed={14: 1, 20: 1 / 64, 21: 1 / 64, 28: 1}, freezes={20.5: 12})
    drawn, times = vsfmo.Highlight(edit(clip), style="trail"), source_times(clip)
    plain = vsfmo.Highlight(flown(), style="trail")
    usual = 120 - np.flatnonzero(changed(plain, flown(), 20).any(axis=0))[0]
    assert usual > 45
    for k in range(13, clip.num_frames - 1, 23):
        columns = np.flatnonzero(changed(drawn, clip, k).any(axis=0))
        assert 20 + 5 * times[k] - columns[0] == pytest.approx(usual, abs=2.5), k
        assert columns[-1] == pytest.approx(20 + 5 * times[k], abs=6), k


def test_graphics_are_the_same_with_and_without_the_shortcut_and_at_speed_one_as_without_retime():
    style = "trail+glow+ring+speed+spin+shot+bounce+strobe"
    clip = vsfmo.Retime(flown(), speed={25: 1, 31: 0.25, 35: 0.25, 41: 1})
    direct, later = vsfmo.Highlight(clip, style=style), vsfmo.Highlight(between(clip), style=style)
    assert all(map(same_pixels, direct.frames(), later.frames()))
    plain = vsfmo.Highlight(flown(), style=style)
    for k, n in ((20, 20), (clip.num_frames - 10, 50)):
        assert np.abs(rgb(direct, k) - rgb(plain, n)).max() < 8


def test_readouts_keep_their_numbers_in_slow_motion_and_in_a_freeze():
    def label(clip, k):
        image = rgb(vsfmo.Highlight(clip, style="spin"), k)
        return image[112:140, 80:160]

    usual = label(flown(), 20)
    assert usual.max() > 200
    assert np.abs(label(vsfmo.Retime(flown(), speed=0.125), 160) - usual).max() < 8
    assert np.abs(label(vsfmo.Retime(flown(), freezes={20: 1}), 35) - usual).max() < 8


def test_bounce_mark_appears_when_the_ball_lands_and_not_with_its_source_frame():
    clip = vsfmo.Retime(flown(), speed=0.125)
    drawn = vsfmo.Highlight(clip, style="bounce")
    assert [changed(drawn, clip, k).any() for k in (96, 97, 98, 99)] == [False, False, True, True]


def test_two_replays_that_are_spliced_keep_their_own_trails():
    early, late = vsfmo.Retime(flown(), speed=0.25)[:100], vsfmo.Retime(flown(black=30), speed=0.5)[64:]
    drawn = vsfmo.Highlight(early + late, style="trail")
    assert not changed(drawn, early + late, 101)[:, :170].any()
    assert changed(drawn, early + late, 99)[:, 110:130].any()


def test_flights_are_measured_on_the_source_or_asked_for():
    clip = vsfmo.Retime(clip_of(LONG), speed=0.5)
    assert vsfmo.Highlight(clip, style="trail+shot").get_frame(20).props["FmoCount"] == 1
    for late in (vsfmo.Highlight(between(clip), style="shot"), vsfmo.Trajectory(clip)):
        with pytest.raises(vs.Error, match="before Retime"):
            late.get_frame(20)


def test_interlaced_source_counts_its_time_in_frames():
    clip = vsfmo.Retime(clip_of(LONG).std.SetFieldBased(2), speed=0.25)
    assert source_times(clip)[:9] == [k / 4 for k in range(9)]
    assert vsfmo.Highlight(clip).get_frame(30).props["_FieldBased"] == 0


def test_own_background_function_follows_a_ramp():
    rates = []

    def repeated(clip, fps):
        rates.append(fps)
        return core.std.Interleave([clip] * int(fps / clip.fps))

    clip = vsfmo.Retime(clip_of(LONG), speed=RAMP, background=repeated)
    assert [ball.link for balls in found_in(clip)[1:-1] for ball in balls] == [0] * (clip.num_frames - 2)
    assert rates == [240]


def test_rate_and_presets():
    assert vsfmo.Retime(clip_of(), speed=Fraction(1, 2), fps=60).num_frames == 56
    assert vsfmo.Retime(clip_of(), preset="slow-4x").num_frames == 56
    steps = [b - a for a, b in pairwise(source_times(vsfmo.Retime(clip_of(), preset="60fps")))]
    assert set(steps) == {0.5}


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"speed": 0}, "use freezes to stand still"),
        ({"speed": -1}, "from 0.015625 to 16"),
        ({"speed": 17}, "from 0.015625 to 16"),
        ({"speed": float("nan")}, "speed"),
        ({"speed": "fast"}, "speed"),
        ({"speed": {}}, "at least one key"),
        ({"speed": {0: 1, 14: 0.5}}, "key of speed is a source frame of this clip.* 0 to 13"),
        ({"speed": {-1: 1}}, "key of speed"),
        ({"freezes": {20: 1}}, "key of freezes"),
        ({"freezes": {5: -1}}, "a freeze"),
        ({"freezes": {5: 1e9}}, "a freeze"),
        ({"freezes": [5]}, "freezes is"),
        ({"fps": 0}, "fps"),
    ],
)
def test_bad_curve_is_refused_while_the_graph_is_built(given, said):
    with pytest.raises(vs.Error, match=f"Retime: .*{said}"):
        vsfmo.Retime(clip_of(), **given)


def test_absurd_length_is_refused():
    with pytest.raises(vs.Error, match=r"would last 128 hours.*trim the clip first"):
        vsfmo.Retime(core.std.BlankClip(length=216_000, fpsnum=30), speed=1 / 64)
