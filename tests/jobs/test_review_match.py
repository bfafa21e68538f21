"""Checking and cutting a match on the review page: nothing is lost, and nothing invented."""

import shlex

import av
import media
import numpy as np
import pytest
from browsing import click, drag, go, on_screen, press, saved, show, shows
from media import in_process
from playwright.sync_api import expect
from support import clip_of, found_in, images_of, scene

import vsfmo
from benchmarks.score import read_rows
from vsfmo.script import in_metres
from vsfmo.simulation.arena import Lens, filmed
from vsfmo.simulation.balls import Ball, dropped
from vsfmo.simulation.match import SPORTS, play
from vsfmo.simulation.video import write_video

LENS = Lens.looking((3.2, -2.6, 1.3), (0, 0, 0.1), 0.95, (640, 360))
CORNERS = ",".join(map(str, np.ravel(LENS.corners("table-tennis"))))
RALLY = play(SPORTS["table-tennis"], 4, 1)


@pytest.fixture(scope="module")
def match(tmp_path_factory):
    """Table tennis with sound, its analysis, and the page for that."""
    folder = tmp_path_factory.mktemp("match")
    one = filmed("table-tennis", RALLY, LENS, 70, 30, players=False)
    write_video(folder / "mute.mp4", images_of(one), one.size, crf=12)
    media.ffmpeg("-i", folder / "mute.mp4", "-f", "lavfi", "-i", "sine=d=2.3", "-c:v", "copy", folder / "in.mov")
    in_process("detect", "in.mov", "--court", "table-tennis", "--corners", CORNERS, "-o", "all.json", cwd=folder)
    in_process("detect", "in.mov", "--tracks", "all.json", "-o", "all.csv", cwd=folder)
    in_process("review", "in.mov", "--tracks", "all.json", "-o", "page", cwd=folder)
    return folder


@pytest.fixture
def rows(match, page):
    """By frame, with the page open."""
    show(page, match / "page")
    return {int(row["frame"]): row for row in read_rows(match / "all.csv")}


def place_of(row):
    return complex(float(row["x"]), float(row["y"]))


def frame_of(rows, event):
    return next(n for n, row in rows.items() if row["event"] == event and n > 10)


def select(page, rows, frame):
    go(page, frame)
    click(page, place_of(rows[frame]))


def loaded(page, match, path):
    saved(page, path)
    return found_in(in_metres(vsfmo.Load(vsfmo.Source(match / "in.mov"), [match / "all.json", path])))


def on_timeline(page, frame, down):
    box = page.locator("#timeline").bounding_box()
    return box["x"] + page.evaluate("frame => timeline.xOf(frame)", frame), box["y"] + down


def test_two_tabs_keep_both_edits(page, match, rows, tmp_path):
    other = page.context.new_page()
    show(other, match / "page")
    for own, frame in ((page, 5), (other, 40)):
        select(own, rows, frame)
        press(own, "x")
    page.reload()
    assert set(rows) - {int(row["frame"]) for row in saved(page, tmp_path / "t.csv")} == {5, 40}


@pytest.mark.parametrize("event", ["hit", "bounce"])
def test_dragged_ball_keeps_its_event_and_gets_a_flight_again(page, match, rows, tmp_path, event):
    n = frame_of(rows, event)
    go(page, n)
    drag(page, on_screen(page, place_of(rows[n])), on_screen(page, place_of(rows[n]) + 3))
    (ball,) = loaded(page, match, tmp_path / "t.csv")[n]
    assert abs(ball.centre - place_of(rows[n]) - 3) < 0.5
    assert ball.flight.event.kind == event
    assert ball.flight.speed.value == pytest.approx(float(rows[n]["true_speed"]), rel=0.15)


@pytest.mark.parametrize("event", ["hit", "bounce"])
def test_fill_turns_where_the_ball_did_and_the_page_draws_it_so(page, match, rows, tmp_path, event):
    n = frame_of(rows, event)
    select(page, rows, n - 2)
    press(page, "i")
    go(page, n + 2)
    press(page, "x")
    go(page, n + 3)
    press(page, "s", "g")
    select(page, rows, n - 3)
    found = loaded(page, match, tmp_path / "t.csv")
    for k in range(n - 2, n + 3):
        (ball,), (drawn,) = found[k], page.evaluate("frame => picture.ballsIn(frame)", k)
        assert abs(ball.centre - place_of(rows[k])) < 3
        assert ball.radius == pytest.approx(float(rows[k]["radius"]), rel=0.35)
        assert abs(complex(drawn["x"], drawn["y"]) - place_of(rows[k])) < 12


def test_cutting_and_splitting_inside_a_fill_act_on_that_frame(page, match, rows, tmp_path):
    select(page, rows, 0)
    press(page, "Delete", "a")
    for n in (1, 2, 13, 14):
        select(page, rows, n)
    go(page, 5)
    press(page, "x")
    go(page, 9)
    press(page, "s")
    found = loaded(page, match, tmp_path / "t.csv")
    assert [n for n in range(16) if found[n]] == [n for n in range(1, 15) if n != 5]
    assert [n for n in range(16) if found[n] and found[n][0].link is None] == [1, 6, 9]
    assert max(abs(found[n][0].centre - place_of(rows[n])) for n in range(1, 15) if n != 5) < 3


def test_no_ball_is_filled_in_while_it_is_outside_the_picture(page, tmp_path):
    ball = Ball(lambda time: dropped(30 + 150j, 11 - 33j, 2.2, 1e4)(time), 5)
    one, places = scene(ball, frames=30), ball.path(np.arange(30.0))
    inside = np.flatnonzero(places.imag > 5)
    lines = (f"{n},{int(n > 15)},{places[n].real},{places[n].imag}\n" for n in inside)
    (tmp_path / "t.csv").write_text("frame,track,x,y\n" + "".join(lines))
    write_video(tmp_path / "in.mp4", images_of(one), one.size)
    in_process("review", "in.mp4", "--tracks", "t.csv", "-o", "page", cwd=tmp_path)
    show(page, tmp_path / "page")
    click(page, places[0])
    press(page, "g")
    go(page, 29)
    click(page, places[29])
    assert {row["track"] for row in saved(page, tmp_path / "out.csv")} == {"0"}
    found, outside = found_in(vsfmo.Load(clip_of(one), tmp_path / "out.csv")), np.flatnonzero(places.imag < -5)
    assert len(outside) > 10
    assert not any(found[n] or page.evaluate("frame => picture.ballsIn(frame)", int(n)) for n in outside)


def test_marks_are_picked_dragged_undone_copied_and_understood(page, match, rows, tmp_path):
    assert page.evaluate("foundCourt(3).court") == "table-tennis"
    press(page, "c")
    box = page.locator("#diagram").bounding_box()
    for point in ((-0.7625, -1.37), (0.7625, -1.37), (0.7625, 1.37), (0, 1.37)):
        at = page.evaluate("point => diagram.toScreen(tools.court, ...point)", point)
        page.mouse.click(box["x"] + at["x"], box["y"] + at["y"])
        place = LENS(np.array([(*point, 0.0)]))[0]
        click(page, place)
    text = page.input_value("#marks-text")
    drag(page, on_screen(page, place), on_screen(page, place + 20))
    assert page.input_value("#marks-text") != text
    press(page, "Control+z")
    page.click("#copy-marks")
    expect(page.locator("#status")).to_contain_text("Copied")
    assert page.input_value("#marks-text") == text
    assert page.evaluate("marksText.scrollHeight <= marksText.clientHeight")
    in_process("detect", "in.mov", "--tracks", "all.csv", *shlex.split(text), "-o", tmp_path / "t.csv", cwd=match)
    again = read_rows(tmp_path / "t.csv")[20]
    assert float(again["true_speed"]) == pytest.approx(float(rows[20]["true_speed"]), rel=0.05)


def test_n_visits_every_doubt_pans_to_it_and_blames_the_false_track(page, match, tmp_path):
    real = [f"{n},real,{100 + 5 * n},180,1" for n in range(6, 30)]
    false = [f"{n},{name},{x},20,0.9" for name, x in (("early", 20), ("other", 620)) for n in range(3, 12)]
    lines = ["frame,track,x,y,confidence", *real, *false, "66,brief,30,340,1"]
    (tmp_path / "t.csv").write_text("\n".join(lines))
    in_process("review", match / "in.mov", "--tracks", "t.csv", "-o", "page", cwd=tmp_path)
    show(page, tmp_path / "page")
    press(page, *"++++")
    visited, box = [], page.locator("#picture").bounding_box()
    for _ in range(3):
        press(page, "n")
        visited.append(page.evaluate("tools.track"))
        x, y = on_screen(page, {"early": 20 + 20j, "other": 620 + 20j, "brief": 30 + 340j}[visited[-1]])
        assert 0 < x - box["x"] < box["width"] and 0 < y - box["y"] < box["height"]
    assert sorted(visited) == ["brief", "early", "other"]


def test_page_plays_and_says_what_is_unsaved_and_why_nothing_happens(page, match, rows, tmp_path):
    press(page, "Delete")
    expect(page.locator("#status")).to_contain_text("Select a track first")
    page.click("#frame")
    press(page, "ArrowRight")
    shows(page, 1)
    click(page, place_of(rows[1]))
    press(page, "x")
    expect(page.locator("#unsaved")).to_have_text("Unsaved: tracks")
    saved(page, tmp_path / "t.csv")
    expect(page.locator("#unsaved")).to_be_empty()
    page.click("#play")
    shows(page, 69)
    with av.open(match / "page" / "proxy.mp4") as proxy:
        assert len(proxy.streams.audio) == 1


def test_rallies_are_trimmed_starred_added_dropped_and_cut(page, match, rows, tmp_path):
    expect(page.locator("#rallies button").first).to_contain_text("km/h, score")
    drag(page, on_timeline(page, 69.95, 32), on_timeline(page, 30, 32))
    page.get_by_label("Star for a replay").click()
    for first, last in ((40, 49), (55, 60)):
        go(page, first)
        press(page, "i")
        go(page, last)
        press(page, "r")
    page.get_by_label("Drop from the reel").nth(2).click()
    page.locator("#rallies button").nth(3).click()
    shows(page, 40)
    cuts = saved(page, tmp_path / "cuts.csv", "#save-cuts")
    assert [(row["start"], row["end"], row["replay"]) for row in cuts] == [("0", "30", "1"), ("40", "50", "")]
    words = "--tracks", match / "all.json", "--slow", 2, "--background", "blend", "--appearance", "flat"
    in_process("reel", match / "in.mov", "--cuts", "cuts.csv", *words, "-o", "reel.mp4", cwd=tmp_path)
    with av.open(tmp_path / "reel.mp4") as reel:
        assert reel.streams.video[0].frames > 30 + 10 + 20


def test_events_are_added_changed_and_removed(page, match, rows, tmp_path):
    hit, bounce = frame_of(rows, "hit"), frame_of(rows, "bounce")
    for n, key in ((hit, "b"), (bounce, "b"), (hit + 4, "h")):
        go(page, n)
        press(page, key)
    found = loaded(page, match, tmp_path / "t.csv")
    events = [found[n][0].flight.event for n in (hit, bounce, hit + 4)]
    assert [event and event.kind for event in events] == ["bounce", None, "hit"]


def test_click_marks_a_landing_that_the_tracer_flies_to(page, match, rows, tmp_path):
    select(page, rows, 7)
    press(page, "i", "End", "x", "d")
    go(page, 60)
    click(page, 500 + 300j)
    found = loaded(page, match, tmp_path / "t.csv")
    assert found[30][0].predicted
    assert abs(found[60][0].centre - (500 + 300j)) < 1


def test_rally_s_end_stops_at_its_neighbour(page, match, rows, tmp_path):
    drag(page, on_timeline(page, 69.95, 32), on_timeline(page, 30, 32))
    for first, last in ((40, 49), (45, 60)):
        go(page, first)
        press(page, "i")
        go(page, last)
        press(page, "r")
    expect(page.locator("#status")).to_contain_text("would overlap")
    drag(page, on_timeline(page, 30, 32), on_timeline(page, 60, 32))
    cuts = saved(page, tmp_path / "cuts.csv", "#save-cuts")
    assert [(row["start"], row["end"]) for row in cuts] == [("0", "40"), ("40", "50")]
    expect(page.locator("#legend")).to_contain_text("drag an end")


def test_court_tool_acts_on_marks_alone(page, match, rows, tmp_path):
    select(page, rows, 5)
    press(page, "c")
    places = LENS(np.array([(-0.7625, -1.37, 0), (0.7625, -1.37, 0), (0.7625, 1.37, 0), (-0.7625, 1.37, 0)]))
    for place in (*places, places[1]):
        click(page, place)
    assert page.evaluate("tools.marks.length") == 4
    press(page, "Delete")
    assert page.evaluate("tools.marks.map((one) => one.x)") == pytest.approx(places.real[[0, 2, 3]], abs=1)
    page.focus("#sport")
    press(page, "b")
    assert page.input_value("#sport") == "badminton"
    assert [row["event"] for row in saved(page, tmp_path / "t.csv")] == [row["event"] for row in rows.values()]


def test_status_line_forgets_what_is_no_longer_true(page, match, rows):
    go(page, 4)
    press(page, "h")
    expect(page.locator("#status")).to_have_text("This is a hit.")
    press(page, "Control+z")
    expect(page.locator("#status")).to_be_empty()


def test_zoomed_picture_follows_the_ball_and_a_zoomed_timeline_pans(page, match, rows):
    press(page, *"+++++")
    box = page.locator("#picture").bounding_box()
    for n in (3, 20, 40):
        go(page, n)
        x, y = on_screen(page, place_of(rows[n]))
        assert 0 < x - box["x"] < box["width"] and 0 < y - box["y"] < box["height"]
    page.evaluate("timeline.zoomBy(3, 0)")
    drag(page, on_timeline(page, 20, 110), on_timeline(page, 5, 110))
    assert page.evaluate("[timeline.start, player.wanted]") == pytest.approx([15, 40], abs=0.5)


@pytest.fixture(scope="module")
def pieces(tmp_path_factory):
    """A page with a cut at frame 130, and short tracks that each have a height of their own."""
    folder = tmp_path_factory.mktemp("pieces")
    cut = "color=s=160x90:r=30:d=5,format=gray,geq=lum='if(lt(N,130),30,200)'"
    media.ffmpeg("-f", "lavfi", "-i", cut, "-pix_fmt", "yuv420p", folder / "in.mp4")
    frames = {10: [0, 1, 2, 20, 21], 25: [9, 10], 40: [21, 22], 55: [30], 70: [100, 101, 102]}
    lines = (f"{n},t{y},80,{y}\n" for y, own in frames.items() for n in own)
    (folder / "t.csv").write_text("frame,track,x,y\n" + "".join(lines))
    in_process("review", "in.mp4", "--tracks", "t.csv", "-o", "page", cwd=folder)
    return folder / "page"


@pytest.mark.parametrize(
    ("ball", "key", "target", "reason"),
    [
        ((100, 70), "d", (140, 20), "a cut at frame 130"),
        ((30, 55), "d", (60, 20), "3 balls in a row"),
        ((30, 55), "a", (95, 20), "at most 60 are filled"),
        ((30, 55), "g", (100, 70), "at most 60 are filled"),
        ((0, 10), "g", (22, 40), "Both tracks run in frame 21"),
    ],
)
def test_edit_that_loading_would_not_honour_is_refused_with_its_reason(page, pieces, ball, key, target, reason):
    show(page, pieces)
    for (frame, y), then in ((ball, [key]), (target, [])):
        go(page, frame)
        click(page, complex(80, y))
        press(page, *then)
    expect(page.locator("#status")).to_contain_text(reason)
    expect(page.locator("#unsaved")).to_be_empty()


def test_track_is_joined_into_another_s_gap(page, pieces, tmp_path):
    show(page, pieces)
    click(page, 80 + 10j)
    press(page, "g")
    go(page, 9)
    click(page, 80 + 25j)
    joined = [(int(row["frame"]), row["fill"]) for row in saved(page, tmp_path / "t.csv") if row["track"] == "t10"]
    assert joined == [(0, ""), (1, ""), (2, ""), (9, "1"), (10, ""), (20, "1"), (21, "")]
