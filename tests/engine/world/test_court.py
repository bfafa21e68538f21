from dataclasses import replace

import cv2
import media
import numpy as np
import pytest
import vapoursynth as vs
from support import changed, clip_from, clip_of, scene

import vsfmo
from vsfmo.engine.world.sports import COURTS
from vsfmo.simulation.arena import Lens, behind_fence, broadcast, painted
from vsfmo.simulation.balls import line
from vsfmo.simulation.match import SPORTS
from vsfmo.simulation.players import Player
from vsfmo.simulation.scene import Scene

SIZE = 960, 540
LINED = "tennis", "badminton"  # the others have fewer lines to be fitted to


def empty(sport, lens, frames=1, **options):
    return Scene(painted(sport, lens), frames, noise=0.004, **options)


def corners_in(frame, sport):
    assert frame.props["FmoCourt"] == [SPORTS[sport].width, SPORTS[sport].length]
    half = np.array([SPORTS[sport].width / 2, SPORTS[sport].length / 2, 0, 1])
    x, y, depth = (
        np.reshape(frame.props["FmoPose"], (3, 4))
        @ (half * [(-1, -1, 0, 1), (1, -1, 0, 1), (1, 1, 0, 1), (-1, 1, 0, 1)]).T
    )
    return (x + 1j * y) / depth


def posed(one, **arguments):
    return vsfmo.Trajectory(clip_of(one).std.SetFrameProps(FmoCount=0), **arguments)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("sport", SPORTS)
def test_court_is_found_with_no_help(sport, seed):
    lens = broadcast(sport, SIZE, seed)
    found = corners_in(posed(empty(sport, lens)).get_frame(0), sport)
    assert np.abs(found - np.array(lens.corners(sport)) @ [1, 1j]).max() < (2 if sport in LINED else 3.5)


def test_half_a_table_is_not_taken_for_the_whole():
    """From cameras 4 and 7 one half fits better than the whole. There, finding no table is right too."""
    errors = {}
    for seed in range(3, 9):
        lens = broadcast("table-tennis", SIZE, seed)
        frame, true = posed(empty("table-tennis", lens)).get_frame(0), np.array(lens.corners("table-tennis")) @ [1, 1j]
        if "FmoPose" in frame.props:
            errors[seed] = np.abs(corners_in(frame, "table-tennis") - true).max()
    assert set(errors) >= {3, 5, 6, 8}
    assert max(errors.values()) < 9


def test_court_is_found_with_a_corner_out_of_view_and_one_behind_a_player():
    lens = Lens.looking((2, -30, 10), (4.5, 0, 0), 1.5, SIZE)
    true = np.array(lens.corners("tennis")) @ [1, 1j]
    one = empty("tennis", lens, players=(Player(line(true[1] - 10j, 0), 150),))
    assert true[0].real < 0 or true[0].imag > SIZE[1]
    assert np.abs(corners_in(posed(one).get_frame(0), "tennis") - true).max() < 2.5


def test_pose_follows_a_pan_and_a_zoom():
    lens = broadcast("badminton", SIZE)
    one = empty("badminton", lens, 24, pan=line(0j, 1.5 - 0.3j), zoom=0.002)
    for n, frame in enumerate(posed(one).frames()):
        true = one.project(np.array(lens.corners("badminton")) @ [1, 1j], np.array(float(n)))
        assert np.abs(corners_in(frame, "badminton") - true).max() < 3


def test_close_up_and_the_wrong_court_give_no_pose():
    close = empty("tennis", Lens.looking((2, -16, 1.6), (3, -11, 0.3), 4.0, SIZE))
    wrong = posed(empty("tennis", broadcast("tennis", SIZE)), court="badminton")
    for clip in (posed(close), posed(scene(photo="brick")), wrong):
        assert (clip.get_frame(0).props["FmoCourt"], "FmoPose" in clip.get_frame(0).props) == ([0, 0], False)


def test_pose_ends_at_a_cut():
    wide, close = empty("tennis", broadcast("tennis", SIZE)), scene(photo="coffee", size=SIZE)
    clip = clip_from([wide.render(0)] * 6 + [close.render(0)] * 6).std.SetFrameProps(FmoCount=0)
    assert ["FmoPose" in frame.props for frame in vsfmo.Trajectory(clip).frames()] == [True] * 6 + [False] * 6


def test_one_key_frame_that_finds_another_court_is_outvoted():
    court, table = (empty(sport, broadcast(sport, SIZE)).render(0) for sport in ("badminton", "table-tennis"))
    clip = clip_from([court])[0] * 16 + clip_from([table]) + clip_from([court])[0] * 16
    clip = clip.std.SetFrameProps(
        FmoCount=0, FmoCut=0, FmoRepeat=0, FmoLighting=[1, 0], FmoTransform=[1, 0, 0, 0, 1, 0]
    )
    assert {tuple(frame.props["FmoCourt"]) for frame in vsfmo.Trajectory(clip).frames()} == {(6.1, 13.4)}


def test_corners_do_not_hold_once_the_camera_moves():
    lens = broadcast("tennis", SIZE)
    clip = posed(empty("tennis", lens, 8, pan=line(0j, 4.0)), court="tennis", corners=lens.corners("tennis"))
    assert "FmoPose" not in clip.get_frame(7).props


@pytest.mark.parametrize("layout", [vs.RGBS, vs.YUV422P10, vs.GRAY8])
def test_court_is_found_in_any_format_and_with_wide_pixels(layout):
    lens = broadcast("tennis", SIZE)
    clip = clip_of(empty("tennis", lens), layout).resize.Bicubic(720, 540).std.SetFrameProps(_SARNum=4, _SARDen=3)
    true = (np.array(lens.corners("tennis")) + 0.5) @ [0.75, 1j] - 0.5 - 0.5j
    assert np.abs(corners_in(vsfmo.Trajectory(clip).get_frame(0), "tennis") - true).max() < 2


def test_debug_draws_the_court_on_its_lines():
    lens = broadcast("tennis", SIZE)
    clip = clip_of(empty("tennis", lens))
    drawn = changed(vsfmo.Debug(clip), clip, 0)
    on, off = (complex(lens(np.array(point, float))) for point in ((2, -11.85, 0), (2, -9, 0)))
    assert (drawn[round(on.imag), round(on.real)], drawn[round(off.imag), round(off.real)]) == (True, False)


@pytest.mark.parametrize(("pitch", "tone"), [(14, 0.1), (23, 0.75)])
def test_court_is_found_behind_a_fence(pitch, tone):
    lens = broadcast("tennis", SIZE)
    fenced = Scene(behind_fence(painted("tennis", lens), pitch, tone), 1, noise=0.004)
    found = corners_in(posed(fenced).get_frame(0), "tennis")
    assert np.abs(found - np.array(lens.corners("tennis")) @ [1, 1j]).max() < 2.5


def marks_of(lens, points, error=0.0):
    places = lens(np.pad(points, ((0, 0), (0, 1)))) + np.random.default_rng(0).normal(0, error, (len(points), 2)) @ [
        1,
        1j,
    ]
    return [(place.real, place.imag, *point) for place, point in zip(places, points)]


LOW = Lens.looking((1, -17, 3), (0, -2, 0), 1.3, SIZE)
IN_VIEW = [(-4.115, -6.4), (4.115, -6.4), (4.115, 11.885), (-5.485, 11.885), (0, -6.4)]


@pytest.mark.parametrize("mirror", [1, -1])
def test_marks_give_the_pose_and_are_refined_against_the_lines(mirror, capsys):
    marks = [(x, y, mirror * across, along) for x, y, across, along in marks_of(LOW, IN_VIEW, 2.0)]
    found = corners_in(posed(empty("tennis", LOW), court="tennis", marks=marks).get_frame(0), "tennis")
    true = (np.array(LOW.corners("tennis")) @ [1, 1j])[[0, 1, 2, 3] if mirror > 0 else [1, 0, 3, 2]]
    assert true[0].real < 0 or true[1].real < 0
    assert np.abs(found - true)[2:].max() < 1.5 and np.abs(found - true).max() < 5
    assert "warning" not in capsys.readouterr().err


@pytest.mark.parametrize("wrong", ["singles", "hidden"])
def test_corners_that_miss_the_lines_get_a_warning_and_the_true_court(wrong, capsys):
    lens = broadcast("tennis", SIZE)
    true = np.array(lens.corners("tennis"))
    singles = np.array(marks_of(lens, [(-4.115, -11.885), (4.115, -11.885), (4.115, 11.885), (-4.115, 11.885)]))[:, :2]
    given = singles if wrong == "singles" else true + np.array([(-25, 0), (0, 0), (0, 0), (0, 0)])
    frames = list(posed(empty("tennis", lens, 20), court="tennis", corners=given.tolist()).frames())
    assert np.abs(corners_in(frames[3], "tennis") - true @ [1, 1j]).max() < 2
    assert capsys.readouterr().err.count("do not fit the court's painted lines") == 1


def test_absurd_camera_gets_a_warning(capsys):
    lens = Lens.looking((0, -600, 150), (0, 0, 0), 8.5, SIZE)
    vsfmo.Trajectory(clip_of(empty("tennis", lens)), court="tennis", corners=lens.corners("tennis"))
    assert "the camera that these corners imply stands" in capsys.readouterr().err


def test_court_that_was_asked_for_and_is_missing_is_told_once(capsys):
    list(posed(scene(photo="brick", frames=20), court="padel").frames())
    assert capsys.readouterr().err.count("the lines of a padel court were not found; give marks") == 1


@pytest.mark.parametrize(
    ("more", "sport"), [({}, "pickleball"), ({"diameter": 0.06}, "badminton"), ({"preset": "pickleball"}, "pickleball")]
)
def test_ball_is_not_guessed_from_a_size_in_silence(more, sport, capsys):
    vsfmo.Trajectory(clip_of(), court=(6.1, 13.41), **more)
    assert f"taken to fly as in {sport}" in capsys.readouterr().err


@pytest.mark.parametrize("lined", [True, False])
def test_corners_hold_only_for_their_own_view(lined):
    lens = broadcast("tennis", SIZE)
    own = empty("tennis", lens) if lined else scene(photo="grass", size=SIZE, frames=1)
    first, other = (clip_of(one) for one in (own, scene(photo="coffee", size=SIZE, frames=1)))
    clip = (first * 40 + other * 200 + first * 40).std.SetFrameProps(FmoCount=0)
    flown = vsfmo.Trajectory(clip, court="tennis", corners=lens.corners("tennis"))
    assert ["FmoPose" in flown.get_frame(n).props for n in (0, 39, 40, 140, 239, 240)] == [1, 1, 0, 0, 0, 1]


@pytest.mark.parametrize(
    ("sport", "place", "at", "focal"),
    [
        ("pickleball", (4.8, -9, 1.6), (0, -2, 1.2), 0.65),
        ("tennis", (0.5, -17, 1.7), (0, 0, 2.6), 0.6),
        ("badminton", (-3.4, -8.8, 1.8), (0, -2, 1), 0.55),
    ],
)
def test_court_is_found_from_a_phone_that_is_low_level_or_in_a_corner(sport, place, at, focal):
    lens = Lens.looking(place, at, focal, SIZE)
    pose = np.reshape(
        posed(Scene(low_view(sport, lens), 1, noise=0.004), court=sport).get_frame(0).props["FmoPose"], (3, 4)
    )
    assert np.linalg.solve(pose[:, :3], -pose[:, 3]) == pytest.approx(place, abs=0.4)


def low_view(sport, lens):
    """The simulator's surround reaches behind so near a camera, so the lines are drawn here."""
    image = np.full((SIZE[1], SIZE[0], 3), (60, 100, 130), np.uint8)
    for start, end in (*COURTS[sport].lines, *COURTS[sport].net_top):
        ends = np.rint(16 * lens(np.array([start, end]))[:, None].view(float)).astype(int).tolist()
        cv2.line(image, *ends, (235, 235, 235), 2, cv2.LINE_AA, 4)
    return image / np.float32(255)


def test_of_two_courts_a_match_takes_the_one_with_the_players(tmp_path, pose_network):
    lens, apart = Lens.looking((4.5, -22, 9), (4.5, 0, 0), 1.1, SIZE), np.array([9.0, 0, 0])
    pictures = painted("pickleball", lens), painted("pickleball", replace(lens, place=lens.place - apart))
    both = np.hstack([pictures[0][:, : SIZE[0] // 2], pictures[1][:, SIZE[0] // 2 :]])
    for shift in (0 * apart, apart):
        hips = [shift + np.array([-1.5, y, 0.9]) for y in (-6, 5)]
        players = [
            Player(line(complex(lens(own)), 3), 1.8 * lens.scale(own), 0.2, seed=2 + 2 * k)
            for k, own in enumerate(hips)
        ]
        video = media.written(tmp_path / f"{shift[0]}.mp4", Scene(both, 28, players=tuple(players), noise=0.004))
        pose = vsfmo.analyse(video).frames["pose"][-1].reshape(3, 4)
        assert np.linalg.solve(pose[:, :3], -pose[:, 3]) == pytest.approx(lens.place - shift, abs=0.6)
