"""Flights in metres, against a simulator whose air and bounce are not the fit's."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import media
import numpy as np
import pytest
import vapoursynth as vs
from PIL import Image
from support import BALL, centroid, clip_from, clip_of, core, found_in, images_of, marked, planes, scene

import vsfmo
from benchmarks.score import read_rows
from vsfmo.engine.flights.events import distinct
from vsfmo.engine.objects.flight import Event
from vsfmo.simulation.arena import Lens, action_camera, broadcast, filmed, painted
from vsfmo.simulation.balls import Ball, dropped, line
from vsfmo.simulation.match import SPORTS, play
from vsfmo.simulation.video import write_video

SIZE, RATE = (960, 540), 30
OBLIQUE = Lens.looking((3.2, -2.6, 1.3), (0, 0, 0.1), 0.95, (640, 360))


@cache
def rally_of(sport, seed=1):
    return play(SPORTS[sport], 4, seed)


@cache
def table_scene():
    return filmed("table-tennis", rally_of("table-tennis"), OBLIQUE, 40, RATE, players=False)


def on_table(clip=None):
    corners = OBLIQUE.corners("table-tennis")
    return vsfmo.Trajectory(clip or clip_of(table_scene()), court="table-tennis", corners=corners)


def as_props(rally, lens, times, seed=0, noise=0.3, picture=None):
    """The ball as Detect would report it, on blank frames. A time that is there twice makes a repeat."""
    places = lens(rally.place(times)) + np.random.default_rng(seed).normal(0, noise, (len(times), 2)) @ [1, 1j]
    blank = core.std.BlankClip(width=lens.size[0], height=lens.size[1], format=vs.GRAY8, length=len(times), fpsnum=RATE)
    blank = blank if picture is None else clip_from([(255 * picture).astype(np.uint8)]) * len(times)

    def write(n, f):
        frame, own = f.copy(), list(times).index(times[n])
        frame.props.update(FmoCount=1, FmoX=places[own].real, FmoY=places[own].imag, FmoRadius=3.0, FmoLink=-(n == 0))
        frame.props.update(FmoRepeat=int(own != n), FmoCut=0, FmoLighting=[1, 0], FmoTransform=[1, 0, 0, 0, 1, 0])
        return frame

    return blank.std.ModifyFrame(blank, write)


def measured(sport, seed, times):
    lens = broadcast(sport, SIZE, seed)
    clip = as_props(rally_of(sport, seed), lens, times, seed)
    return found_in(vsfmo.Trajectory(clip, court=sport, corners=lens.corners(sport)))


def speed_errors(rally, found, times):
    pairs = [(ball.true_speed, time) for balls, time in zip(found, times) for ball in balls if ball.true_speed]
    return np.array([abs(speed / rally.speed(time) - 1) for speed, time in pairs])


def events(found, rate=RATE):
    return [(b.event, (n + b.flight.event.time) / rate) for n, balls in enumerate(found) for b in balls if b.event]


def assert_events(found, rally, seconds, slack, rate=RATE):
    true = [one for one in rally.happenings if 0.12 < one.time < seconds - 0.15]
    seen = [one for one in events(found, rate) if true[0].time - 0.03 < one[1] < true[-1].time + 0.03]
    assert [kind for kind, _ in seen] == [one.kind for one in true]
    assert [time for _, time in seen] == pytest.approx([one.time for one in true], abs=slack / RATE)


def test_place_speed_and_events_from_video():
    rally, found, times = rally_of("table-tennis"), found_in(on_table()), np.arange(40) / RATE
    places = [
        np.linalg.norm(b.position - rally.place(t)) for balls, t in zip(found, times) for b in balls if b.position
    ]
    assert len(places) > 32
    assert np.median(places) < 0.04
    assert np.median(speed_errors(rally, found, times)) < 0.04
    assert_events(found, rally, 40 / RATE, 0.3)


@pytest.mark.parametrize("sport", ["tennis", "badminton"])
def test_numbers_from_behind_are_right_or_absent(sport):
    times = np.arange(110) / RATE
    errors = np.concatenate(
        [speed_errors(rally_of(sport, seed), measured(sport, seed, times), times) for seed in range(6)]
    )
    assert len(errors) > 0.7 * 6 * len(times)
    assert np.median(errors) < 0.05
    assert np.mean(errors > 0.15) < 0.05


def test_repeated_frames_are_at_their_true_instants():
    times = np.arange(110) * 5 // 6 / 25
    found = measured("tennis", 1, times)
    errors = speed_errors(rally_of("tennis"), found, times)
    assert len(errors) > 80
    assert np.median(errors) < 0.04
    assert len(events(found)) == sum(0.1 < one.time < times[-1] - 0.1 for one in rally_of("tennis").happenings)


def test_appearance_gives_a_repeat_no_second_event():
    clip = marked(clip_of(), lambda n: BALL.path(n - (n == 6)), FmoTrueSpeed=9.0)
    given = {5: {"FmoEvent": 1}, 6: {"FmoRepeat": 1}}
    found = found_in(vsfmo.Appearance(clip.std.FrameEval(lambda n: clip.std.SetFrameProps(**given.get(n, {})))))
    assert [(ball.event, ball.true_speed) for (ball,) in found[4:8]] == [(None, 9), ("bounce", 9), (None, 9), (None, 9)]


@pytest.mark.parametrize(("sport", "slow"), [("tennis", 2), ("tennis", 4), ("badminton", 3), ("table-tennis", 8)])
def test_slowed_footage_has_no_number(sport, slow):
    found = measured(sport, 1, np.arange(min(50 * slow, 200)) / RATE / slow)
    assert [ball.true_speed for (ball,) in found if ball.true_speed] == []


@pytest.mark.parametrize("seed", range(3))
def test_sped_up_footage_has_no_number_even_in_a_short_clip(seed):
    found = measured("tennis", seed, np.arange(48) * 1.3 / RATE)
    assert [ball.true_speed for (ball,) in found if ball.true_speed] == []


def test_size_of_the_ball_tells_its_depth_from_behind():
    rally, times = rally_of("table-tennis"), np.arange(60) / RATE
    lens = Lens.looking((0.1, -14, 2.5), (0, 0, 0.1), 4.5, SIZE)
    plain = as_props(rally, lens, times)
    radii = 0.02 * 4.5 * SIZE[0] / np.linalg.norm(rally.place(times) - (0.1, -14, 2.5), axis=1)
    sized = plain.std.FrameEval(lambda n: plain.std.SetFrameProps(FmoRadius=radii[n]))
    without, given = (
        found_in(vsfmo.Trajectory(clip, court="table-tennis", corners=lens.corners("table-tennis")))
        for clip in (plain, sized)
    )
    errors = [
        np.median([ball.flight.position.error for (ball,) in found if ball.position]) for found in (without, given)
    ]
    assert errors[1] < 0.9 * errors[0]
    assert np.median(speed_errors(rally, given, times)) < 0.05


def test_events_need_no_court():
    side = Lens.looking((4.5, 0, 0.8), (0, 0, 0.1), 1.1, SIZE)
    found = found_in(vsfmo.Trajectory(as_props(rally_of("table-tennis"), side, np.arange(90) / RATE)))
    assert_events(found, rally_of("table-tennis"), 3, 0.4)
    assert {(ball.position, ball.true_speed) for (ball,) in found} == {(None, None)}


def test_order_of_the_corners_sets_the_axes():
    corners, clip = OBLIQUE.corners("table-tennis"), vsfmo.Detect(clip_of(table_scene()))

    def place(order):
        flown = vsfmo.Trajectory(clip, court=(1.525, 2.74), corners=[corners[k] for k in order])
        return np.array(vsfmo.objects(flown.get_frame(12))[0].position)

    assert place((2, 3, 0, 1)) == pytest.approx(place((0, 1, 2, 3)) * [-1, -1, 1], abs=0.01)
    assert place((1, 0, 3, 2)) == pytest.approx(place((0, 1, 2, 3)) * [-1, 1, 1], abs=0.01)


THROWN = Ball(line(30 + 150j, 24 - 14j, 9.81 * 300 / RATE**2), 6)  # of 4 cm, so at 300 pixels a metre


def test_diameter_gives_the_speed_of_a_ball_that_flies_across():
    (ball,) = found_in(vsfmo.Trajectory(clip_of(scene(THROWN, frames=10)), diameter=0.04))[4]
    assert ball.true_speed == pytest.approx(abs(THROWN.path(4.5) - THROWN.path(3.5)) * RATE / 300, rel=0.08)
    assert ball.position is None


@pytest.mark.parametrize(
    "ball",
    [
        replace(THROWN, growth=-0.04),
        replace(THROWN, radius=2),
        Ball(line(30 + 150j, 12 - 7j, 0.8), 6),
        Ball(line(150 + 120j, 8 - 13j, 9.81 * 300 / RATE**2), 6),
    ],
    ids=["receding", "tiny", "slowed", "along a long lens"],
)
def test_diameter_gives_no_speed_where_it_cannot_be_known(ball):
    found = found_in(vsfmo.Trajectory(clip_of(scene(ball, frames=10)), diameter=0.04))
    assert {one.true_speed for balls in found for one in balls} == {None}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"court": "chess"}, "court is one of tennis"),
        ({"court": (3, -1)}, "a court's side"),
        ({"corners": [(0, 0), (9, 0), (9, 9), (0, 9)]}, "give court too"),
        ({"court": "tennis", "corners": [(0, 0), (9, 0), (9, 9)]}, "four"),
        ({"court": "tennis", "corners": [(9, 9), (99, 9), (199, 9), (50, 99)]}, "on one line"),
        ({"court": "tennis", "corners": [(50, 200), (330, 200), (120, 60), (260, 60)]}, "give them in turn"),
        ({"court": "tennis", "corners": [(10, 200), (370, 120), (360, 100), (200, 10)]}, "no camera sees"),
        ({"court": "tennis", "marks": [(9, 9, 0, 0), (99, 9, 1, 0), (9, 99, 0, 1)]}, "four or more"),
        ({"court": "tennis", "marks": [(9 * k, k * k, k, 0) for k in range(5)]}, "on one line"),
        ({"court": "tennis", "marks": [(9, 9, 500, 0)] * 4}, "metres from the court's centre"),
        ({"court": "tennis", "corners": [(float("nan"), 0), (9, 0), (9, 9), (0, 9)]}, "in or near"),
    ],
)
def test_bad_court_is_refused_at_once(arguments, words):
    with pytest.raises(vs.Error, match=f"Trajectory: .*{words}"):
        vsfmo.Trajectory(clip_of(), **arguments)


def test_values_go_through_superres():
    rally, found = rally_of("table-tennis"), found_in(vsfmo.SuperRes(on_table(), factor=4, background="hold"))
    errors = speed_errors(rally, found, np.arange(160) / 4 / RATE)
    assert len(errors) > 120
    assert np.quantile(errors, 0.8) < 0.08
    assert_events(found, rally, 40 / RATE, 0.3, 4 * RATE)


def test_each_field_has_its_own_values():
    fields = clip_from(images_of(table_scene())).std.SeparateFields(True).std.SelectEvery(4, [0, 3])
    woven = core.std.DoubleWeave(fields, True)[::2].std.SetFieldBased(2).std.AssumeFPS(fpsnum=RATE // 2)
    found = [vsfmo.objects(frame, field=field) for frame in on_table(woven).frames() for field in (0, 1)]
    errors = speed_errors(rally_of("table-tennis"), found, np.arange(40) / RATE)
    assert len(errors) > 25
    assert np.median(errors) < 0.06


@pytest.mark.parametrize("suffix", [".csv", ".json"])
def test_values_go_through_a_track_file(tmp_path, suffix):
    video = write_video(tmp_path / "in.mp4", images_of(table_scene()), OBLIQUE.size, crf=14)
    corners = ",".join(map(str, np.ravel(OBLIQUE.corners("table-tennis"))))
    tracks, plot = tmp_path / f"tracks{suffix}", tmp_path / "plot.png"
    media.in_process("detect", video, "-o", tracks, "--court", "table-tennis", "--corners", corners, "--plot", plot)
    media.in_process("detect", video, "--tracks", tracks, "-o", tmp_path / "again.csv")
    direct = [ball for balls in found_in(on_table(vsfmo.Source(video))) for ball in balls]
    rows = read_rows(tmp_path / "again.csv")
    assert [row["event"] or None for row in rows] == [ball.event for ball in direct]
    assert [float(row["true_speed"] or 0) for row in rows] == pytest.approx(
        [b.true_speed or 0 for b in direct], abs=0.01
    )
    assert [float(row["world_y"] or 0) for row in rows] == pytest.approx(
        [(b.position or (0, 0))[1] for b in direct], abs=0.01
    )
    plan = np.asarray(Image.open(plot))[:, OBLIQUE.size[0] :].astype(int)
    assert (np.ptp(plan, axis=2) > 100).sum() > 20


def key(clip, n, style, **more):
    return planes(vsfmo.Highlight(clip, style=style, output="alpha", **more).get_frame(n))[0] / 255


def happening(kind):
    one = next(one for one in rally_of("table-tennis").happenings if one.kind == kind and one.time > 0.12)
    return one, round(one.time * RATE)


def test_bounce_mark_lies_where_the_ball_came_down_and_fades():
    (bounce, n), clip = happening("bounce"), on_table()
    spot = complex(OBLIQUE(bounce.place * [1, 1, 0]))
    window = np.s_[round(spot.imag) - 10 : round(spot.imag) + 11, round(spot.real) - 18 : round(spot.real) + 19]
    mark = key(clip, n + 5, "bounce")
    assert not key(clip, n - 2, "bounce")[window].any()
    assert abs(centroid(mark) - spot) < 2
    assert (mark > 0.2).any(axis=1).sum() < 0.6 * (mark > 0.2).any(axis=0).sum()
    assert 0 < key(clip, 39, "bounce")[window].max() < 0.85 * mark.max()


def test_bounce_mark_stays_with_the_scene_without_a_court():
    ball = Ball(dropped(40 + 60j, 13 + 0j, 3.0, 180), 5)
    one = scene(ball, photo="coffee", pan=line(0j, -2.0), frames=22)
    first, second = (centroid(key(clip_of(one), n, "bounce")) for n in (13, 19))
    assert second - first == pytest.approx(-12, abs=1)
    assert abs(first - one.project(ball.path(np.array(80**0.5)) + 5j, np.array(13.0))) < 3


def test_shadow_is_on_the_table_under_the_ball():
    n = happening("bounce")[1] - 3
    under = OBLIQUE(rally_of("table-tennis").place(np.array(n / RATE)) * [1, 1, 0])
    assert abs(centroid(key(on_table(), n, "shadow", trail=0)) - under) < 4


def test_shot_speed_is_held_until_the_next_hit():
    (_, n), clip = happening("hit"), on_table()
    following = next(
        round(one.time * RATE)
        for one in rally_of("table-tennis").happenings
        if one.kind == "hit" and one.time * RATE > n + 1
    )
    held = key(clip, n + 1, "shot")
    assert held.any()
    assert not key(clip, n - 2, "shot").any()
    assert np.array_equal(held, key(clip, following - 2, "shot"))
    assert not (held * key(clip, following + 1, "shot")).any()


def test_speed_in_real_units_is_the_true_one_or_nothing():
    away = clip_of(scene(replace(THROWN, growth=-0.04), frames=10))
    assert key(away, 4, "speed").any()
    assert not key(away, 4, "speed", diameter=0.04).any()
    assert key(clip_of(scene(THROWN, frames=10)), 4, "speed", diameter=0.04).any()


@pytest.mark.parametrize("given", [False, True])
def test_fisheye_is_fitted_from_the_lines_and_ground_graphics_go_through_it(given):
    lens, rally, times = action_camera("tennis", SIZE), rally_of("tennis"), np.arange(90) / RATE
    clip = as_props(rally, lens, times, picture=painted("tennis", lens))
    flown = vsfmo.Trajectory(clip, court="tennis", corners=lens.corners("tennis") if given else None)
    errors = speed_errors(rally, found_in(flown), times)
    assert len(errors) > 60 and np.median(errors) < 0.03 and errors.max() < 0.12
    n = int(np.abs(lens(rally.place(times)) - complex(*SIZE) / 2)[5:-5].argmax()) + 5
    under = lens(rally.place(times[n]) * [1, 1, 0])
    assert abs(centroid(key(flown, n, "shadow", trail=0)) - under) < 4


@pytest.mark.parametrize("seed", range(3))
def test_source_that_is_ramped_into_slow_motion_gets_no_invented_hit_or_wrong_place(seed):
    """A ramp that falls on a hit or a bounce can go unnoticed, so these lie inside a flight."""
    rally = rally_of("table-tennis", seed)
    hit, bounce = next(pair for pair in pairwise(rally.happenings) if pair[0].kind == "hit" and pair[0].time > 0.4)
    begins = round(RATE * (hit.time + bounce.time) / 2) - 2
    times = np.cumsum(np.interp(np.arange(begins + 50), [begins, begins + 3], [1, 0.25])) / RATE
    found = found_in(on_table(as_props(rally, OBLIQUE, times)))
    true = [one.time for one in rally.happenings if one.kind == "hit"]
    hits = [times[n] for n, (ball,) in enumerate(found) if ball.event == "hit"]
    assert hits and [time for time in hits if np.abs(np.subtract(true, time)).min() > 0.06] == []
    misses = [np.linalg.norm(b.position - rally.place(time)) for (b,), time in zip(found, times) if b.position]
    assert max(misses, default=0) < 0.1
    assert speed_errors(rally, found, times).max(initial=0) < 0.15


def test_hit_is_reported_once_though_a_racket_is_tracked_for_two_frames():
    def place(n):
        return 40 + 100j + 14 * (20 - abs(n - 20)) + 0.1j * (n - 20) ** 2 + {21: 12 - 16j, 22: 8 - 14j}.get(n, 0)

    found = found_in(vsfmo.Trajectory(marked(clip_of(scene(frames=1)) * 40, place, FmoRepeat=0, FmoCut=0)))
    assert [ball.event for (ball,) in found if ball.event] == ["hit"]


def test_rough_track_that_turns_twice_has_one_hit():
    turns = [Event("hit", 59.1), Event("hit", 61), Event("bounce", 62), Event("bounce", 80), Event("hit", 90)]
    assert distinct(turns, 25) == [turns[0], *turns[2:]]


def test_ball_that_is_lost_as_it_lands_mostly_has_its_bounce_and_one_lost_in_the_air_never():
    """From behind, the depth of a last arc is not always sure enough to tell where it meets the table."""

    def bounces(seed, unseen):
        happenings = rally_of("table-tennis", seed).happenings
        bounce = next(one.time for one in happenings if one.kind == "bounce" and one.time > 1.8)
        times = bounce - (np.arange(50)[::-1] + unseen) / RATE
        found = events(measured("table-tennis", seed, times))
        return [RATE * (times[0] + time - bounce) for kind, time in found if kind == "bounce" and time > 47 / RATE]

    errors = [error for seed in range(5) for error in bounces(seed, 0.6)]
    assert len(errors) >= 3
    assert np.abs(errors).max() < 1
    assert not any(bounces(seed, 4) for seed in range(5))


def test_shot_from_rest_has_a_hit_and_a_speed(tmp_path):
    ball = Ball(lambda time: THROWN.path(np.maximum(time - 7.4, 0)), 6)
    rows = "".join(f"{n},0,{ball.path(n).real},{ball.path(n).imag}\n" for n in range(8, 17))
    (tmp_path / "own.csv").write_text("frame,track,x,y\n" + rows)
    flown = vsfmo.Trajectory(vsfmo.Load(clip_of(scene(ball, frames=17)), tmp_path / "own.csv"), diameter=0.04)
    event = found_in(flown)[8][0].flight.event
    assert (event.kind, event.time) == ("hit", pytest.approx(-0.6, abs=0.1))
    assert event.shot_speed.value == pytest.approx(abs(24 - 14j) * RATE / 300, rel=0.08)


def test_ball_that_flies_away_and_bounces_up_faster_than_it_fell_has_no_hit():
    def place(n):
        return 190 + n + 1j * (200 - (20 if n < 10 else 27) * abs(n - 10) + 0.9 * (n - 10) ** 2)

    found = found_in(vsfmo.Trajectory(marked(clip_of(scene(frames=1)) * 20, place, FmoRepeat=0, FmoCut=0)))
    assert [ball.event for (ball,) in found if ball.event] == ["bounce"]


def test_speed_style_with_nothing_to_show_says_why_once(capsys):
    list(vsfmo.Highlight(clip_of(), style="speed", units="km/h").frames())
    assert capsys.readouterr().err.count("no speed to show so far, because no court was found; give") == 1
