"""vsfmo.Players and vsfmo.PlayerMatte, on the simulator's drawn players."""

import json
import subprocess
import sys
from dataclasses import replace
from itertools import pairwise

import media
import numpy as np
import pytest
import vapoursynth as vs
from support import clip_from, clip_of, images_of, on_floor, planes, same_pixels, silhouette

import vsfmo
from vsfmo.nodes.weights import networks
from vsfmo.simulation.arena import Lens, painted
from vsfmo.simulation.balls import line
from vsfmo.simulation.players import Player
from vsfmo.simulation.scene import Scene

pytestmark = pytest.mark.usefixtures("pose_network")
NEAR, FAR = Player(line(130 + 210j, 2.0), 190, 0.1, seed=2), Player(line(520 + 120j, -1.5), 120, 0.12, seed=4)
PAIR = on_floor(players=(NEAR, FAR), frames=40)


def overlap(first, second):
    return (first & second).sum() / (first | second).sum()


def box_of(mask):
    rows, columns = np.nonzero(mask)
    return columns.min(), rows.min(), np.ptp(columns), np.ptp(rows)


def is_found(one, player, time, found):
    def filled(box):
        left, top, width, height = np.maximum(box, 0).astype(int)
        mask = np.zeros(one.size[::-1], bool)
        mask[top : top + height, left : left + width] = True
        return mask

    return any(overlap(filled(own.box), filled(box_of(silhouette(one, player, time)))) > 0.5 for own in found)


@pytest.fixture(scope="module")
def found():
    return vsfmo.Players(clip_of(PAIR))


def test_both_players_are_in_every_frame_with_their_feet_and_joints(found):
    for n, frame in enumerate(found.frames()):
        people = sorted(vsfmo.players(frame), key=lambda one: one.box[0])
        assert len(people) == 2 and all(one.playing and one.position is None for one in people)
        for own, player in zip(people, PAIR.players):
            hips = complex(player.path(n))
            assert is_found(PAIR, player, n, [own])
            assert abs(complex(*own.feet) - hips - 0.46j * player.height) < 0.25 * player.height
            assert abs(complex(*own.joints["head"]) - hips + 0.4j * player.height) < 0.15 * player.height
    assert same_pixels(found.get_frame(7), clip_of(PAIR).get_frame(7))


def test_links_follow_each_player(found):
    frames = list(map(vsfmo.players, found.frames()))
    assert [one.link for one in frames[0]] == [None, None]
    for before, after in pairwise(frames):
        assert all(abs(one.feet[0] - before[one.link].feet[0]) < 25 for one in after)


def test_frames_do_not_depend_on_the_order_of_requests(found):
    fresh = vsfmo.Players(clip_of(PAIR))
    assert all(vsfmo.players(fresh.get_frame(n)) == vsfmo.players(found.get_frame(n)) for n in (39, 3, 32, 17))


def test_player_who_stops_is_not_lost_and_one_from_before_a_cut_is():
    other = on_floor(frames=1).render(0)[::-1, ::-1, ::-1] // 2
    images = [*images_of(PAIR)[:20], *[images_of(PAIR)[19]] * 110, *[other] * 10]
    clip = vsfmo.Players(clip_from(images))
    assert [len(vsfmo.players(clip.get_frame(n))) for n in (60, 129, 130, 139)] == [2, 2, 0, 0]


@pytest.mark.parametrize(
    "one",
    [
        on_floor(players=(Player(line(300 + 200j, 7), 170, 0.2, seed=2),), pan=line(0j, -7), frames=20),
        on_floor(players=(Player(line(300 + 200j, 3), 390, 0.08, seed=2),), frames=20),
    ],
    ids=["followed by the camera", "filling the frame"],
)
def test_player_is_found(one):
    frames = vsfmo.Players(clip_of(one)).frames()
    assert sum(is_found(one, one.players[0], n, vsfmo.players(frame)) for n, frame in enumerate(frames)) >= 18


def test_on_a_court_people_have_a_position_and_a_bystander_is_not_playing():
    lens = Lens.looking((0, -17, 4.5), (0, -2, 0), 1.0, (960, 540))

    def standing(x, y, seed):
        hips = np.array([x, y, 0.85])
        return Player(line(complex(lens(hips)), 0.5), 1.75 * float(lens.scale(hips)), 0.15, seed)

    one = Scene(painted("badminton", lens), 17, players=(standing(-1, -5, 2), standing(5.2, -3, 4)), noise=0.004)
    clip = vsfmo.Trajectory(clip_of(one), court="badminton", corners=lens.corners("badminton"))
    player, bystander = sorted(vsfmo.players(vsfmo.Players(clip).get_frame(8)), key=lambda own: own.box[0])
    assert (player.playing, bystander.playing) == (True, False)
    assert player.position == pytest.approx((-1, -5), abs=0.8)


def test_scenery_has_nobody_in_it():
    clip = clip_of(replace(PAIR, players=(), frames=10))
    assert vsfmo.players(vsfmo.Players(clip).get_frame(5)) == []
    assert not planes(vsfmo.PlayerMatte(clip).get_frame(5))[0].any()


@pytest.mark.parametrize("layout", [vs.YUV420P8, vs.RGBH, vs.YUV422P10])
def test_matte_is_white_on_the_players(layout):
    matte = vsfmo.PlayerMatte(clip_of(PAIR, layout))
    assert (matte.format.id, matte.width, matte.get_frame(0).props["_Range"]) == (vs.GRAY8, 640, 1)
    for n in (0, 13, 26):
        true = silhouette(PAIR, NEAR, n) | silhouette(PAIR, FAR, n)
        assert overlap(planes(matte.get_frame(n))[0] > 127, true) > 0.65


def test_matte_of_a_still_player_does_not_flicker():
    noise = np.random.default_rng(0).normal(0, 2, (8, 360, 640, 1))
    images = [*images_of(PAIR)[:12], *np.clip(images_of(PAIR)[11] + noise, 0, 255)]
    mattes = np.array([planes(frame)[0] / 255 for frame in vsfmo.PlayerMatte(clip_from(images))[14:19].frames()])
    assert np.abs(np.diff(mattes, axis=0)).sum() < 0.03 * mattes[1:].sum()


def test_players_go_into_the_match_and_its_json_and_come_back(tmp_path):
    video = media.written(tmp_path / "in.mp4", PAIR)
    match = vsfmo.analyse(video)
    assert np.bincount(match.players["frame"]).tolist() == [2] * 40
    match.save(tmp_path / "own.json")
    entries = json.loads((tmp_path / "own.json").read_text())["cameras"]
    assert [own["box"] for own in entries[9]["players"]] == np.rint(match.players["box"][18:20]).tolist()
    half = vsfmo.Load(vsfmo.Source(video).resize.Bicubic(320, 180), tmp_path / "own.json")
    for small, whole in zip(*(vsfmo.players(clip.get_frame(9)) for clip in (half, match.clip)), strict=True):
        assert np.multiply(small.box, 2) == pytest.approx(whole.box, abs=2)


def test_export_writes_the_matte(tmp_path):
    video = media.written(tmp_path / "in.mp4", replace(PAIR, frames=12))
    media.in_process("export", video, "-o", tmp_path / "matte.mov")
    written = media.opened(tmp_path / "matte.mov").resize.Point(format=vs.GRAY8, range_s="full")
    shown, own = (planes(clip.get_frame(6))[0] for clip in (written, vsfmo.PlayerMatte(vsfmo.Source(video))))
    assert (own == 255).sum() > 3000 and np.abs(shown - own.astype(int)).mean() < 0.5


def test_without_the_network_it_is_said_once_and_analyses_are_not_mixed(tmp_path, cache):
    video = media.written(tmp_path / "in.mp4", replace(PAIR, frames=12))
    code = (
        "import sys, vsfmo; m = vsfmo.analyse(sys.argv[1]); vsfmo.Highlight(m.clip).get_frame(3); print(len(m.players))"
    )
    env = media.environment(VSFMO_WEIGHTS=str(tmp_path / "none"), PIP_NO_INDEX="1", PIP_FIND_LINKS=str(tmp_path))
    done = subprocess.run([sys.executable, "-c", code, video], env=env, capture_output=True, text=True)
    assert (done.stdout, done.stderr.count("cannot be had")) == ("0\n", 1)
    assert f"put {networks.POSE.name} into {tmp_path / 'none'}" in done.stderr
    assert len(vsfmo.analyse(video).players) == 24
