"""Graphics behind the players."""

import cv2
import numpy as np
import pytest
import vapoursynth as vs
from support import changed, clip_of, on_floor, planes, silhouette

import vsfmo
from vsfmo.simulation.arena import Lens, painted
from vsfmo.simulation.balls import line
from vsfmo.simulation.players import Player
from vsfmo.simulation.scene import Scene

pytestmark = pytest.mark.usefixtures("pose_network")
PLAYER = Player(line(310 + 200j, 1.0), 220, 0.08, seed=2)
ONE = on_floor(players=(PLAYER,), frames=20)


def with_ball(clip, place, **props):
    def write(n, f):
        frame = f.copy()
        frame.props.update(FmoCount=1, FmoX=place(n).real, FmoY=place(n).imag, FmoLink=0 if n else -1, FmoRadius=4.0)
        frame.props.update({f"Fmo{key}": own(n) if callable(own) else own for key, own in props.items()})
        return frame

    return clip.std.ModifyFrame(clip, write)


def body(one, n):
    return cv2.erode(silhouette(one, one.players[0], n).astype(np.uint8), None, iterations=5) > 0


def key(clip, n, **arguments):
    return planes(vsfmo.Highlight(clip, output="alpha", **arguments).get_frame(n))[0] / 255


def across(n):
    return 120 + 20 * n + 165j


@pytest.mark.parametrize("style", ["trail", "tracer"])
@pytest.mark.parametrize("hidden", [True, False])
def test_without_a_court_a_line_goes_behind_where_the_ball_was_hidden(style, hidden):
    stage = lambda n: int(vsfmo.Stage.PREDICTED if hidden and 9 <= n <= 11 else vsfmo.Stage.DETECTOR)  # noqa: E731
    clip = with_ball(clip_of(ONE), across, Stage=stage)
    over, behind = (key(clip, 15, style=style, behind_players=own) for own in (False, True))
    on = body(ONE, 15)
    assert over[on].sum() > 20
    assert behind[on].sum() == pytest.approx(0 if hidden else over[on].sum(), abs=0.05 * over[on].sum())
    assert behind[:, 370:].sum() == pytest.approx(over[:, 370:].sum(), rel=0.05)
    assert (changed(vsfmo.Highlight(clip, style=style), clip, 15)[on].sum() < 5) == hidden


def test_near_player_who_steps_onto_an_old_line_covers_it():
    walking = Player(line(420 + 200j, -4.0), 220, 0.08, seed=2)
    one = on_floor(players=(walking, Player(line(560 + 120j, -1.0), 130, 0.08, seed=3)), frames=36)
    clip = with_ball(clip_of(one), lambda n: 320 - 8 * n + 165j)
    over, behind = (key(clip, 34, style="tracer", behind_players=own)[body(one, 34)].sum() for own in (False, True))
    assert over > 20 and behind < 0.05 * over


@pytest.mark.parametrize(("depth", "shows"), [(3.0, False), (-7.0, True)])
def test_on_a_court_a_line_goes_behind_a_player_who_is_nearer(depth, shows):
    lens = Lens.looking((0, -14, 2.5), (0, -3, 0.8), 1.0, (960, 540))
    hips = np.array([0, -4, 0.85])
    player = Player(line(complex(lens(hips)), 0.7), 1.75 * float(lens.scale(hips)), 0.1, seed=2)
    one = Scene(painted("badminton", lens), 20, players=(player,), noise=0.004)
    chest = player.path(10) - 0.15j * player.height
    posed = vsfmo.Trajectory(
        clip_of(one).std.SetFrameProps(FmoCount=0), court="badminton", corners=lens.corners("badminton")
    )
    clip = with_ball(posed, lambda n: chest + 12 * (n - 10), TrueSpeed=9.0, Position=[0.0, depth, 1.2])
    drawn, over = (key(clip, 16, style="tracer", behind_players=own)[body(one, 16)].sum() for own in (True, False))
    assert over > 20 and drawn == pytest.approx(over * shows, abs=0.05 * over)


@pytest.mark.parametrize("layout", [vs.YUV420P8, vs.RGBS])
def test_mark_on_the_ground_goes_behind_everybody(layout):
    clip = with_ball(
        clip_of(ONE, layout), lambda n: across(n) - 9j * abs(n - 10), TrueSpeed=-1.0, Event=lambda n: int(n == 10)
    )
    over, behind = (
        changed(vsfmo.Highlight(clip, style="bounce", scale=3, behind_players=own), clip, 14) for own in (False, True)
    )
    on = body(ONE, 14)
    assert behind[on].sum() < 0.05 * over[on].sum() and behind.sum() > 100


def test_labels_keep_off_people():
    hit = {"TrueSpeed": 20.0, "Event": lambda n: 2 * (n == 8), "ShotSpeed": 20.0, "Velocity": [-14.0, 0.0]}
    clip = with_ball(clip_of(ONE), lambda n: 290 + 230j - 14 * abs(n - 8), **hit)
    for style in ("shot", "speed"):
        over, off = (
            np.array([key(clip, n, style=style, units="km/h", behind_players=own) for n in (8, 16)])
            for own in (False, True)
        )
        on = np.array([body(ONE, n) for n in (8, 16)])
        assert over[on].sum() > 20 and off[on].sum() == 0 and off[1].sum() > 300
