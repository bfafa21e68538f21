"""vsfmo.Reframe, and the window that it follows the play with."""

from itertools import pairwise

import cv2
import numpy as np
import pytest
import vapoursynth as vs
from support import (
    BALL,
    HEIGHT,
    WIDTH,
    centroid,
    clip_from,
    clip_of,
    core,
    planes,
    rgb,
    same_pixels,
    scene,
    without_balls,
)

import vsfmo
from vsfmo.engine.play.attention import SMALL, Glance
from vsfmo.engine.play.framing import closer, framed
from vsfmo.nodes.host.props import read_value
from vsfmo.nodes.play.windowing import glances_at, window_pair, windows_of
from vsfmo.simulation.balls import Ball, line
from vsfmo.simulation.players import Player

PICTURE, TIGHTEST, RATE = np.array([1280.0, 720.0]), np.array([405.0, 720.0]), 30
TIMES = np.arange(400) / RATE
CROSSING = scene(Ball(line(20 + 150j, 9 - 5j, 0.22), 4, BALL.color), frames=38)


def glances_of(xs, hits=None, **more):
    """At each of the `hits` a player of 120 px stands beside the ball, on that side."""
    own = [Glance(ball=np.array([x, np.nan if np.isnan(x) else 300]), **more) for x in xs]
    people = np.array(
        [[[xs[n] + 60 * (side - 1), 250], [xs[n] + 60 * (side + 1), 550]] for n, side in (hits or {}).items()]
    )
    if hits:
        own = [
            one._replace(people=people, links=list(range(len(hits))), playing=np.ones(len(hits), bool)) for one in own
        ]
    for who, n in enumerate(hits or ()):
        own[n] = own[n]._replace(hit=own[n].ball, hitter=who)
    return own


def window(xs, hits=None, **more):
    left, _, widths, _ = framed(glances_of(xs, hits, **more), PICTURE, 9 / 16, 1.0, RATE)[:, :4].T
    return left + widths / 2, widths


def wandering(seed):
    """A ball that is hit to a new place about once a second, and is lost now and then."""
    random = np.random.default_rng(seed)
    xs = np.interp(TIMES, np.cumsum(random.uniform(0.7, 1.5, 20)) - 1, random.uniform(350, 930, 20))
    return np.where(random.random(len(xs)) < 0.1, np.nan, xs)


@pytest.mark.parametrize("seed", range(8))
def test_window_holds_the_ball_and_moves_smoothly(seed):
    xs = wandering(seed)
    centres, widths = window(xs)
    assert np.mean(np.abs(xs - centres) > widths / 2) < 0.02
    assert np.median(widths) < 1.4 * TIGHTEST[0] and np.ptp(widths) == 0
    assert np.percentile(np.abs(np.diff(centres, 2)) * RATE**2 / widths[1:-1], 99) < 2
    assert (centres - widths / 2).min() > -1e-6 and (centres + widths / 2).max() < PICTURE[0] + 1e-6


def test_window_holds_still_while_it_can():
    centres, widths = window(900 + 110 * np.sin(2.5 * TIMES))
    assert np.ptp(centres[30:-30]) < 1
    assert np.allclose(widths, TIGHTEST[0])


def test_window_widens_for_an_exchange_that_is_too_quick_to_follow():
    centres, widths = window(640 + 450 * np.sin(7 * TIMES))
    assert widths.min() > 900
    assert np.ptp(centres[30:-30]) < 10


@pytest.mark.parametrize("seed", range(4))
def test_hitter_is_whole_around_each_hit(seed):
    random = np.random.default_rng(seed)
    frames = np.cumsum(random.integers(25, 45, 8)).tolist()
    xs = np.interp(range(len(TIMES)), frames, random.uniform(250, 1030, 8))
    hits = dict(zip(frames, random.choice([-1, 1], 8)))
    centres, widths = window(xs, hits)
    for n, side in hits.items():
        assert abs(xs[n] + 60 * side - centres[n - 9 : n + 10]).max() + 60 < widths[0] / 2 + 1
    assert np.ptp(widths) == 0 and np.percentile(np.abs(np.diff(centres, 2)) * RATE**2 / widths[0], 99) < 1


def test_each_rally_has_its_own_width_which_changes_in_the_pause():
    centres, widths = window(np.r_[640 + 450 * np.sin(7 * TIMES[:100]), [np.nan] * 150, [900.0] * 100])
    assert np.ptp(widths[:100]) < 1e-6 and widths[0] > 900 and widths[250:] == pytest.approx(TIGHTEST[0])
    assert max(np.abs(np.diff(own, 2)).max() for own in (centres, widths / 2)) * RATE**2 / TIGHTEST[0] < 2


def test_small_shift_keeps_a_score_graphic_whole():
    columns = np.arange(SMALL[0]) * PICTURE[0] / SMALL[0]
    (plain, _), (shifted, widths) = (
        window(np.full(90, 640.0), graphics=(columns > x) & (columns < 600)) for x in (600, 410)
    )
    assert (plain - widths / 2).min() > 430 and (shifted - widths / 2).max() < 413


def test_score_graphic_is_told_from_the_court():
    picture = np.full((720, 1280, 3), (60, 110, 70), np.uint8)
    cv2.rectangle(picture, (300, 200), (1000, 650), (255, 255, 255), 4)
    cv2.rectangle(picture, (700, 30), (1100, 120), (10, 10, 60), -1)
    for row, text in enumerate(("ANN AND BOB 11", "CARL AND DORA 9")):
        cv2.putText(picture, text, (715, 65 + 40 * row), 0, 1.3, (255, 255, 255), 3)
    _, glance = read_value(glances_at(vsfmo.Detect(clip_from([picture] * 3))).get_frame(1))
    assert np.flatnonzero(glance.graphics)[[0, -1]] * 1280 / SMALL[0] == pytest.approx([700, 1100], abs=40)


@pytest.mark.parametrize(("scale", "zoom"), [(0.5, 1), (1, 1.6), (3, 2)])
def test_replay_eases_in_on_the_hitter_as_far_as_the_resolution_bears(scale, zoom):
    glances = [
        one._replace(ball=scale * one.ball, people=scale * one.people) for one in glances_of([900.0] * 40, {20: 1})
    ]
    since, plain = np.linspace(-3, 3, 181), np.tile([0, 0, *scale * PICTURE, 0, 0], (181, 1))
    windows = closer(plain, since, glances, 20, scale * PICTURE, RATE) / scale
    assert windows[[0, -1], 2] == pytest.approx(1280) and 1280 / windows[90, 2] == pytest.approx(zoom, abs=0.3)
    assert (windows[:, :2] <= (900, 250)).all() and (windows[:, :2] + windows[:, 2:4] >= (1020, 550)).all()
    assert np.abs(np.diff(windows[:, 2])).max() < 35


def test_long_clip_has_no_jump_between_its_chunks():
    """At 4 frames a second, the 250 frames are four chunks. The play gets wider and wider."""

    def write(n, f):
        frame = f.copy()
        frame.props.update(FmoCount=1, FmoX=192 + (20 + 0.6 * n) * np.sin(n), FmoY=100.0)
        return frame

    blank = core.std.BlankClip(width=WIDTH, height=HEIGHT, format=vs.GRAY8, color=90, length=250, fpsnum=4)
    windows = [window_pair(frame) for frame in windows_of(blank.std.ModifyFrame(blank, write), 9 / 16, 1, 4).frames()]
    assert all(np.allclose(early[1], late[0]) for early, late in pairwise(windows))
    widths = np.array(windows)[:, 1, 2]
    assert widths[-1] > widths[0] + 50 and np.abs(np.diff(widths)).max() < 8


@pytest.fixture(scope="module")
def found():
    return vsfmo.Detect(clip_of(CROSSING))


def test_picture_objects_and_camera_come_along(found):
    clip = vsfmo.Reframe(found, size=(180, 320))
    empty = clip_of(without_balls(CROSSING))
    for n in range(4, 34, 5):
        frame, before = clip.get_frame(n), clip.get_frame(n - 1)
        left, top, width, height = frame.props["FmoWindow"]
        (ball,), (own,) = vsfmo.objects(frame), vsfmo.objects(found.get_frame(n))
        assert width / height == pytest.approx(9 / 16)
        assert ball.centre == pytest.approx((own.centre + 0.5 + 0.5j - complex(left, top)) * 180 / width - 0.5 - 0.5j)
        assert ball.radius == pytest.approx(own.radius * 180 / width)
        behind = empty.resize.Spline36(180, 320, src_left=left, src_top=top, src_width=width, src_height=height)
        change = (rgb(clip, n) - rgb(behind, n))[..., 0].clip(0)
        near = np.abs(np.add.outer(1j * np.arange(320), np.arange(180)) - ball.centre) < 20
        assert abs(centroid(change * near * (change > 30)) - ball.centre) < 1.5
        # A point of the scene that was at the left edge.
        a, _, c, *_ = frame.props["FmoTransform"]
        assert -0.5 * a + c + 0.5 == pytest.approx((before.props["FmoWindow"][0] - left) * 180 / width, abs=0.3)


def test_court_comes_along(found):
    corners = [(60, 200), (330, 200), (260, 90), (130, 90)]
    frame = vsfmo.Reframe(vsfmo.Trajectory(found, court="tennis", corners=corners)).get_frame(10)
    source = vsfmo.Trajectory(found, court="tennis", corners=corners).get_frame(10)
    (x, _, depth), (own, _, own_depth) = (np.reshape(one.props["FmoPose"], (3, 4))[:, 3] for one in (frame, source))
    left, _, width, _ = frame.props["FmoWindow"]
    assert x / depth + 0.5 == pytest.approx((own / own_depth + 0.5 - left) * frame.width / width)


@pytest.mark.parametrize("retimed", [False, True])
def test_highlight_after_it_draws_on_the_ball(found, retimed):
    clip = vsfmo.Reframe(vsfmo.Retime(found, speed=0.5) if retimed else found, size=(216, 384))
    drawn = vsfmo.Highlight(clip, style="trail", output="alpha", trail=0.2)
    n = 40 if retimed else 20
    key, frame = planes(drawn.get_frame(n))[0], clip.get_frame(n)
    left, top, width, _ = frame.props["FmoWindow"]
    for time in (18, 19):
        place = (CROSSING.balls[0].path(np.array(time)) + 0.5 + 0.5j - complex(left, top)) * 216 / width
        assert key[int(place.imag), int(place.real)] > 60
    assert np.mean(key > 0) < 0.02


@pytest.mark.parametrize("layout", [vs.YUV420P8, vs.YUV422P10, vs.RGBS, vs.RGBH, vs.GRAY16])
def test_fill_shows_where_the_window_is_wider_than_the_picture(layout):
    quick = clip_of(scene(Ball(line(20 + 100j, 30), 4, BALL.color), frames=12), layout)
    plain, blurred = (vsfmo.Reframe(quick, fill=fill) for fill in ("#c04020", "blur"))
    assert (plain.format.id, plain.width, plain.height) == (layout, 122, HEIGHT)
    if layout != vs.GRAY16:
        assert rgb(plain, 6)[:20].mean(axis=(0, 1)) == pytest.approx((192, 64, 32), abs=3)
    assert np.array_equal(rgb(plain, 6)[95:120], rgb(blurred, 6)[95:120])
    assert np.abs(np.diff(rgb(blurred, 6)[:40], axis=1)).max() < 8


def test_window_jumps_at_a_cut_and_settles_on_where_things_move():
    def player_at(x):
        return clip_of(without_balls(scene(players=(Player(line(x + 120j, 0), 120, 0.5),), frames=10)))

    clip = vsfmo.Reframe(vsfmo.Detect(player_at(70)) + vsfmo.Detect(player_at(310)))
    centres = np.array([frame.props["FmoWindow"][0] + frame.props["FmoWindow"][2] / 2 for frame in clip.frames()])
    assert centres == pytest.approx([70] * 10 + [310] * 10, abs=40)
    assert np.ptp(centres[:10]) < 1


def test_frames_do_not_depend_on_the_order_of_requests(found):
    in_order = list(vsfmo.Reframe(found, zoom=1.5).frames())
    clip = vsfmo.Reframe(found, zoom=1.5)
    assert all(same_pixels(clip.get_frame(n), in_order[n]) for n in (37, 0, 16, 15))


def test_zoom_lets_the_window_be_smaller():
    still = clip_of(without_balls(scene(frames=4)))
    heights = [vsfmo.Reframe(still, zoom=zoom).get_frame(1).props["FmoWindow"][3] for zoom in (1, 2)]
    assert heights == pytest.approx([HEIGHT, HEIGHT / 2])


def test_anamorphic_and_interlaced_clips_come_out_in_shape():
    wide = clip_of().resize.Bicubic(WIDTH * 3 // 4, HEIGHT).std.SetFrameProps(_SARNum=4, _SARDen=3)
    frame = vsfmo.Reframe(wide, aspect=1).get_frame(5)
    _, _, width, height = frame.props["FmoWindow"]
    assert (frame.width, frame.props["_SARNum"], width / height) == (HEIGHT, 1, pytest.approx(0.75))
    frame = vsfmo.Reframe(clip_of().std.SetFieldBased(2), aspect="4:5").get_frame(5)
    assert (frame.width, frame.props["_FieldBased"], "FmoSecondWindow" in frame.props) == (172, 2, True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"aspect": "tall"}, "aspect is a shape"),
        ({"aspect": "9:0"}, "aspect is a shape"),
        ({"aspect": "nan"}, "aspect is a shape"),
        ({"size": (101, 200)}, "multiples of 2"),
        ({"size": 200}, "width, height"),
        ({"size": (200, 200), "aspect": "9:16"}, "another shape"),
        ({"zoom": 0.5}, "zoom is a number"),
        ({"fill": "fog"}, "fill is a name"),
    ],
)
def test_wrong_arguments_are_refused(arguments, cause):
    with pytest.raises(vs.Error, match=f"Reframe: .*{cause}"):
        vsfmo.Reframe(core.std.BlankClip(format=vs.YUV420P8), **arguments)


@pytest.mark.parametrize("bars", [{"top": 36, "bottom": 36}, {"left": 64, "right": 64}])
def test_black_bars_are_no_picture(bars):
    clip = clip_of(CROSSING)
    barred, plain = (vsfmo.Reframe(own, size=(120, 216)) for own in (clip.std.AddBorders(**bars), clip))
    for n in (0, 19, 37):
        assert np.abs(rgb(barred, n) - rgb(plain, n)).mean() < 4
        assert abs(vsfmo.objects(barred.get_frame(n))[0].centre - vsfmo.objects(plain.get_frame(n))[0].centre) < 3
