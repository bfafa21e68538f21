"""Detect where free flight ends: at players, in crowds, in slow motion, and among things that only look like balls."""

from dataclasses import replace
from itertools import pairwise

import cv2
import numpy as np
import pytest
from support import BALL, HEIGHT, WIDTH, centre_errors, clip_from, clip_of, found_in, images_of, scene, without_balls

import vsfmo
from vsfmo.engine.fitting.shape import SMOOTH
from vsfmo.engine.maths.arrays import frozen
from vsfmo.engine.objects.columns import NO_LINK
from vsfmo.engine.pixels.color import encoding
from vsfmo.engine.pixels.picture import Picture
from vsfmo.engine.scene.camera import Camera
from vsfmo.engine.tracking.recovery.streaks import FITTED, STREAK, Streak, join_legs
from vsfmo.engine.tracking.smoothing.smooth import smooth
from vsfmo.simulation.balls import Ball, dropped, line, panels
from vsfmo.simulation.clutter import Crowd, Glints, Prop, flakes, logo
from vsfmo.simulation.players import Player, Vehicle

WIDE = 640, 360
UNKNOWN = complex(np.nan, np.nan)


def leg(centre, half, before, after):
    return Streak(centre, half, 0j, 5.0, 1.0, SMOOTH, 1, 1, 1, 0.9, 30.0, 0.2, 5.0, 1.0, 0, before, after)


def detected(one, **arguments):
    return found_in(vsfmo.Detect(clip_of(one), **arguments))


def tracks(found):
    return sum(ball.link is None for balls in found for ball in balls)


def f1(one, found):
    errors = centre_errors(one, found)
    return 2 * np.sum(errors < one.balls[0].radius) / (len(errors) + sum(map(len, found)))


def leaps(one, found):
    """Links whose two ends are nearest to different balls."""

    def which(n, ball):
        return np.argmin([abs(other.path(n) - ball.centre) for other in one.balls])

    return sum(
        which(n, before[ball.link]) != which(n + 1, ball)
        for n, (before, after) in enumerate(pairwise(found))
        for ball in after
        if ball.link is not None
    )


@pytest.mark.parametrize("slow", [1, 2, 4, 8])
def test_flight_is_found_at_any_rate(slow):
    one = scene(Ball(line(40 + 190j, (27 - 27j) / slow, 4.4 / slow**2), 11), frames=11 * slow)
    found = detected(one)
    assert f1(one, found) >= 0.95
    assert tracks(found) == 1


@pytest.mark.parametrize("slow", [1, 4])
def test_carried_ball_is_not_a_flight_at_any_rate(slow):
    carrier = Player(line(90 + 120j, 4 / slow), 170, 0.25 / slow, seed=4)
    assert not any(detected(scene(Ball(carrier.hand, 6), players=(carrier,), frames=40)))


def test_large_ball_is_held_in_front_of_its_player():
    ball = Ball(dropped(290 + 130j, 1 + 0j, 1.8, 270, 1.0), 17, pattern=panels(2), spin=(0.2, 0.1, 0.1), shading=0.4)
    player = Player(line(300 + 200j, 1), 330, 0.3, seed=6)
    one = scene(ball, players=(player,), frames=36, size=WIDE, exposure=0.3, photo="brick")
    assert f1(one, detected(one)) >= 0.95


def test_small_ball_is_held_as_it_crosses_a_player():
    one = scene(Ball(line(110 + 110j, 6 - 4j, 0.3), 3), players=(Player(line(200 + 130j, -1), 200, 0.4, 7),), frames=30)
    found = detected(one)
    assert f1(one, found) >= 0.95
    assert tracks(found) == 1


@pytest.mark.parametrize(("rate", "hidden"), [(30, 15), (60, 30)])
def test_track_survives_half_a_second_behind_a_player(rate, hidden):
    slow = rate / 30
    ball = Ball(line(235 + 170j, (5.5 - 3j) / slow, 0.2 / slow**2), 4)
    player = Player(line(322 + 220j, 0), 490, 0.02, seed=3, in_front=True)
    one = scene(ball, players=(player,), frames=round(34 * slow), size=WIDE)
    found = found_in(vsfmo.Detect(clip_from(images_of(one), fps=rate)))
    assert sum(one.truth(n)[0].visible < 0.5 for n in range(one.frames)) >= hidden
    assert tracks(found) == 1
    # The worst place is a guess in the middle of half a second unseen, where a hit has to be allowed for. One
    # diameter keeps a trail on the ball's line.
    assert max(abs(balls[0].centre - ball.path(n)) for n, balls in enumerate(found)) < 2 * ball.radius
    assert found[round(16 * slow)][0].predicted


def test_track_goes_on_through_a_hit_that_is_hidden():
    ball = Ball(lambda time: 330 - 17 * np.abs(time - 11.4) + 90j + 0.25j * (time - 11.4) ** 2, 4)
    found = detected(scene(ball, posts=((285, WIDTH),), frames=24))
    assert tracks(found) == 1
    assert found[11][0].predicted
    assert found[11][0].x > 285


@pytest.mark.parametrize("seed", [0, 3, 4, 6])
def test_thin_streak_is_found_among_the_limbs_that_hit_it(seed):
    hit = 5.3 + seed % 3 / 4
    ball = Ball(lambda time: 250 + 115j + np.where(time < hit, 40 + 7j, -52 - 9j) * (time - hit), 2.5, (1, 1, 1))
    found = detected(scene(ball, players=(Player(line(215 + 125j, 2), 170, 0.6, seed=seed),), frames=11))
    assert tracks(found) == 1
    for n in (4, 5, 6):
        assert not found[n][0].predicted
        assert abs(found[n][0].centre - ball.path(n)) < 5


@pytest.mark.parametrize(("leaves", "joined"), [(-40 + 5j, True), (-40 + 90j, False), (-3 + 0j, False)])
def test_flights_that_meet_between_two_frames_are_one_track(leaves, joined):
    def flight(place, velocity, steps):
        def at(step):
            return place + velocity * step if step in steps else UNKNOWN

        return [leg(at(step), velocity / 4, at(step - 1), at(step + 1)) for step in steps]

    start = 200 + 100j if joined else 200 + 160j
    table = np.zeros(6, FITTED)
    table["camera"], table["count"] = np.frombuffer(Camera().row), 1
    table["records"][:, 0] = flight(215 + 100j, 30, (-3, -2, -1)) + flight(start + leaves / 2, leaves, (0, 1, 2))
    picture = Picture((np.empty(WIDE[::-1], np.uint8),), encoding("gray", 8))
    (found,) = smooth(frozen(table), 3, 0.0, picture.packed.form)
    assert found["link"] == (0 if joined else NO_LINK)


@pytest.mark.parametrize("seed", range(3))
def test_ten_balls_on_a_table_are_all_found(seed):
    random = np.random.default_rng(seed)
    starts = np.linspace(70, 570, 10) + 1j * random.uniform(20, 200, 10)
    paths = [dropped(start, complex(*random.normal(0, 2, 2)), 2.5, 320, 0.9) for start in starts]
    one = scene(*(Ball(path, 6) for path in paths), frames=24, size=WIDE)
    assert f1(one, detected(one)) >= 0.95


def test_track_does_not_leap_from_a_ball_that_is_gone_to_one_that_comes():
    going, coming = Ball(line(30 + 50j, 20 + 1j, 0.3), 3), Ball(line(520 + 190j, -22 - 2j, 0.3), 3)
    one = scene(going, coming, posts=((205, 330),))
    found = detected(one)
    assert tracks(found) == 2
    assert leaps(one, found) == 0


SNOW = flakes((WIDTH, HEIGHT), 40, 3, 4 + 34j, 2.5, seed=1)


def test_no_track_leaps_between_flakes():
    one = scene(*SNOW, frames=40)
    assert leaps(one, detected(one)) == 0


def test_preset_passes_over_snow_and_keeps_the_ball():
    assert not any(detected(scene(*SNOW, frames=40), preset="tennis"))
    one = scene(BALL, *SNOW)
    assert f1(one, detected(one, preset="tennis")) >= 0.95


def test_preset_passes_over_a_reflection():
    ball = Ball(line(40 + 160j, 12 - 15j, 1.9), 4)
    image = Ball(lambda time: WIDTH - ball.path(time).conjugate(), 4, (0.5, 0.5, 0.5), label=False)
    one = scene(ball, image)
    assert f1(one, detected(one, preset="squash", max_objects=4)) >= 0.95


def test_preset_loses_nothing_of_a_lone_ball():
    one = scene(Ball(line(110 + 110j, 6 - 4j, 0.3), 3), players=(Player(line(200 + 130j, -1), 200, 0.4, 7),), frames=30)
    plain, preset = (centre_errors(one, detected(one, preset=name)) < 3 for name in (None, "tennis"))
    assert plain.sum() > 25
    assert (preset >= plain).all()


@pytest.mark.parametrize(
    ("path", "color", "wall"),
    [(line(40 + 150j, 14 - 8j, 0.8), (0.3, 0.3, 0.3), 0.2), (line(150 + 10j, 5j, 0.3), (1, 0.3, 0.2), 0.5)],
    ids=["grey and thrown", "red and dropped"],
)
def test_shadow_on_a_wall_is_not_marked(path, color, wall):
    one = scene(Ball(path, 5, color, shadow=lambda time: path(time) + 22 + 30j), frames=20)
    one = replace(one, background=np.full_like(one.background, wall))
    assert f1(one, detected(one)) >= 0.95


def test_faint_long_streak_is_found_beside_a_crowd_of_specks():
    def specks(image, time):
        places = np.random.default_rng(int(time)).uniform((0, 290), (WIDE[0] - 3, WIDE[1] - 3), (150, 2))
        for x, y in places.astype(int):
            image[y : y + 3, x : x + 3] = 1

    ball = Ball(line(70 + 120j, 125, 4), 22, (0.7, 0.6, 0.3))
    one = scene(ball, frames=5, size=WIDE, exposure=0.95, overlay=specks, photo="brick")
    assert (centre_errors(one, detected(one)) < 5).all()


@pytest.mark.parametrize("end", [222, 240])
def test_ball_that_hides_for_a_moment_makes_no_repeat(end):
    one = scene(Ball(line(20 + 100j, 30 + 2j), 5), posts=((150, end),), noise=0)
    assert not any(frame.props["FmoRepeat"] for frame in vsfmo.CameraMotion(clip_of(one)).frames())


def turning(*legs):
    streaks = np.array([*legs], STREAK)
    return Streak(*streaks[0].tolist()) if join_legs(streaks, 0, 1, 0) else None


def test_bounce_that_two_tracks_share_is_one_streak():
    down, up = leg(90 + 90j, 10 + 10j, 50 + 50j, UNKNOWN), leg(105 + 95j, 5 - 5j, UNKNOWN, 140 + 60j)
    whole = turning(down, up)
    assert [whole.shape.at(s) for s in (-1, whole.knot, 1)] == pytest.approx([80 + 80j, 100 + 100j, 110 + 90j])
    assert (whole.before, whole.after) == (50 + 50j, 140 + 60j)
    assert turning(up, down) is None
    assert turning(down, up._replace(centre=140 + 95j)) is None


def test_ball_is_found_among_glints():
    one = scene(players=(Glints(4),))
    assert f1(one, detected(one)) >= 0.95


def props(kind):
    return tuple(Prop(line(120 + 70 * k + (60 + 25 * k) * 1j, -2 - k), 4 + k, kind, k) for k in range(5))


def stars(image, time):
    for place in ((37, 192), (51, 188), (65, 191)):
        cv2.circle(image, place, 2, (1, 1, 1), -1, cv2.LINE_AA)


NOTHING = {
    "glints": {"players": (Glints(),), "frames": 40, "size": WIDE},
    "wing mirrors": {"players": (Vehicle(line(60 + 110j, 13), (170, 90), seed=3, mirrors=2),), "frames": 20},
    "cones": {"players": props("cone"), "pan": line(0j, -4), "photo": "coffee", "frames": 20},
    "lamps": {"players": props("lamp"), "pan": line(0j, -4), "photo": "coffee", "frames": 20},
    "logo": {"overlay": logo(330 + 40j, 10), "pan": line(0j, -9), "photo": "coffee", "frames": 20},
    "stars of a logo": {
        "overlay": stars,
        "pan": lambda t: 12 * np.sin(t / 2) - 11 * t + 0j,
        "photo": "coffee",
        "frames": 24,
    },
    "three frames of glints": {"players": (Glints(),), "frames": 3, "size": WIDE},
    "crowd": {"players": (Crowd(200, 7),), "frames": 30},
    "club": {"players": (Player(line(170 + 140j, 0), 130, 0.2, seed=8, club=True),), "frames": 30},
}


@pytest.mark.parametrize("name", NOTHING)
def test_what_only_looks_like_a_ball_gives_no_object(name):
    assert not any(detected(without_balls(scene(**NOTHING[name]))))


def test_round_thing_that_sways_on_the_spot_gives_no_object():
    head = Ball(lambda time: 190 + 100j + (14 + 3j) * np.sin(0.45 * time), 8, (0.9, 0.7, 0.6))
    assert not any(detected(scene(head, frames=30)))


def test_ball_in_view_is_surer_than_one_that_is_hidden():
    found = [balls[0] for balls in detected(scene(posts=((135, 190),)))]
    assert min(found[2].confidence, found[10].confidence) > 0.9 > max(found[5].confidence, found[6].confidence)
