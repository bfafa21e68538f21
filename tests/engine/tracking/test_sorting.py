"""Only balls are reported, and each says whether it is in play."""

import csv

import cv2
import media
import numpy as np
import pytest
from support import changed, clip_from, clip_of, distance_map, found_in, on_floor

import vsfmo
from vsfmo.simulation.balls import Ball, line
from vsfmo.simulation.players import Player

OURS = Ball(line(40 + 300j, 22 - 30j, 2.2), 7, (1.0, 0.9, 0.3))
NEXT_DOOR = Ball(line(600 + 70j, -14 - 9j, 0.9), 3, (1.0, 0.9, 0.3))
TWO_COURTS = on_floor(OURS, NEXT_DOOR, frames=24)


def roles(clip):
    """Of the larger ball and of the smaller, wherever both are found."""
    pairs = (sorted(own, key=lambda one: -one.radius) for own in found_in(clip) if len(own) == 2)
    return [tuple(one.in_play for one in pair) for pair in pairs]


@pytest.mark.parametrize("other", [NEXT_DOOR, Ball(line(400 + 335j, -4.5), 6)], ids=["next court", "spare"])
def test_other_ball_is_found_and_is_not_in_play(other):
    seen = roles(vsfmo.Detect(clip_of(on_floor(OURS, other, frames=24))))
    assert len(seen) > 15 and set(seen) == {(True, False)}


@pytest.mark.parametrize(
    "balls",
    [
        (OURS, Ball(line(600 + 300j, -20 - 28j, 2.2), 6.5)),
        (Ball(line(40 + 300j, 22 - 9j), 8), Ball(line(500 + 60j, -6 + 1j), 5)),
    ],
    ids=["juggled", "rolling"],
)
def test_without_a_game_all_are_in_play(balls):
    seen = roles(vsfmo.Detect(clip_of(on_floor(*balls, frames=24))))
    assert len(seen) > 15 and set(seen) == {(True, True)}


@pytest.mark.parametrize("arguments", [{"in_play": True}, {"max_objects": 1}, {"preset": "pickleball"}])
def test_one_ball_that_is_asked_for_is_the_one_in_play(arguments):
    found = found_in(vsfmo.Detect(clip_of(TWO_COURTS), **arguments))
    assert all(len(own) == 1 and abs(own[0].centre - OURS.path(n)) < 3 for n, own in enumerate(found))
    assert [own[0].link for own in found] == [None] + [0] * 23


@pytest.mark.parametrize("style", ["glow+trail", "tracer"])
def test_graphics_are_on_the_ball_in_play_unless_all_are_asked_for(style):
    clip = clip_of(TWO_COURTS)
    ours, theirs = (distance_map(ball.path(np.linspace(10, 12, 9)), (360, 640)) < 5 for ball in TWO_COURTS.balls)
    for balls, both in ((None, False), ("all", True)):
        drawn = changed(vsfmo.Highlight(clip, style=style, balls=balls), clip, 12)
        assert (drawn[ours].any(), drawn[theirs].any()) == (True, both)
    assert [one.in_play for one in vsfmo.objects(vsfmo.SuperRes(clip).get_frame(25))] == [True, False]


def test_track_file_keeps_it_and_a_missing_value_means_in_play(tmp_path):
    video = media.written(tmp_path / "in.mp4", TWO_COURTS)
    media.in_process("detect", video, "-o", tmp_path / "own.csv")
    rows = list(csv.DictReader((tmp_path / "own.csv").read_text().splitlines()))
    assert {(float(row["radius"]) > 5, row["in_play"]) for row in rows} == {(True, "1"), (False, "0")}
    assert set(roles(vsfmo.Load(vsfmo.Source(video), tmp_path / "own.csv"))) == {(True, False)}
    (tmp_path / "plain.csv").write_text("frame,x,y\n3,100,100\n")
    assert vsfmo.objects(vsfmo.Load(vsfmo.Source(video), tmp_path / "plain.csv").get_frame(3))[0].in_play


@pytest.mark.parametrize("shaft", [True, False])
def test_head_of_a_club_is_no_ball(shaft):
    def swing(time):
        return 320 + 150j + 130 * np.exp(0.09j * time)

    def draw(image, time):
        ends = (np.rint(16 * np.array([own.real, own.imag])).astype(int) for own in (320 + 150j, swing(time)))
        image[cv2.line(np.zeros((360, 640), np.uint8), *ends, 1, 2, cv2.LINE_8, 4) > 0] = 0.05

    one = on_floor(Ball(swing, 6, (0.05, 0.05, 0.05)), frames=24, exposure=0.2, overlay=draw if shaft else None)
    assert sum(map(len, found_in(vsfmo.Detect(clip_of(one))))) == pytest.approx(0 if shaft else 24, abs=2)


def test_head_is_no_ball(pose_network):
    player = Player(line(120 + 220j, 14), 230, 0.15, seed=2)
    cap = Ball(lambda time: player.path(time) - 0.42j * player.height, 14.95, (1.0, 1.0, 1.0))
    one = on_floor(cap, players=(player,), frames=24)
    assert sum(map(len, found_in(vsfmo.Detect(clip_of(one), sensitivity=1)))) == 0


@pytest.mark.parametrize("pace", [5, 11])
def test_credits_that_roll_upward_are_no_balls(pace):
    random, sheet = np.random.default_rng(pace), np.zeros((900, 640, 3), np.uint8)
    for row in range(40, 900, 70):
        words = "  ".join("".join(random.choice(list("oeai.:sc"), 3)) for _ in range(4))
        cv2.putText(sheet, words, (int(random.integers(40, 200)), row), (255, 255, 255), cv2.FontFace("sans"), 20, 600)
    one = on_floor(frames=30)
    clip = clip_from([np.maximum(one.render(n), sheet[pace * n :][:360]) for n in range(30)])
    assert sum(map(len, found_in(vsfmo.Detect(clip)))) <= 2
