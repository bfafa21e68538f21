"""vsfmo.rallies on simulated matches, whose true paths are written as the props of a blank clip."""

from itertools import pairwise

import numpy as np
import pytest
import vapoursynth as vs
from support import core

import vsfmo
from vsfmo.engine.objects.flight_records import BOUNCE, HIT
from vsfmo.simulation.arena import Lens, broadcast
from vsfmo.simulation.match import SPORTS
from vsfmo.simulation.whole_match import whole_match

SIZE, RATE = (640, 360), 30


def with_props(props, frames):
    """`props` is by frame."""
    blank = core.std.BlankClip(width=SIZE[0], height=SIZE[1], format=vs.GRAY8, length=frames, fpsnum=RATE, keep=True)

    def write(n, f):
        frame = f.copy()
        still = {"FmoTransform": [1, 0, 0, 0, 1, 0], "FmoLighting": [1, 0], "FmoCut": 0, "FmoRepeat": 0}
        frame.props.update({"FmoCount": 0, "FmoCourt": [0, 0]} | still | props.get(n, {}))
        return frame

    return blank.std.ModifyFrame(blank, write)


def ball(place, velocity, linked, radius=2.0, **more):
    own = {"FmoX": place.real, "FmoY": place.imag, "FmoVelocity": [velocity.real, velocity.imag], "FmoRadius": radius}
    return {"FmoCount": 1, "FmoLink": 0 if linked else -1, "FmoTrueSpeed": -1} | own | more


def analysed(sport, match, lens, hidden=()):
    props = {}
    for passage in match.passages:
        events = {round((passage.start + one.time) * RATE): one.kind for one in passage.flight.happenings[1:]}
        for n in range(int(np.ceil(passage.start * RATE)), int(passage.end * RATE)):
            places = passage.flight.place(np.array([n, n + 0.1]) / RATE - passage.start)
            now, later = lens(places).tolist()
            if 0 < now.real < SIZE[0] and 0 < now.imag < SIZE[1] and n not in hidden:
                radius = max(float(lens.scale(places[0])) * SPORTS[sport].diameter / 2, 1.0)
                event = {"hit": HIT, "bounce": BOUNCE}.get(events.get(n), 0)
                props[n] = ball(now, 10 * (later - now), n - 1 in props, radius, FmoEvent=event)
    return with_props(props, round(match.seconds * RATE))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("sport", SPORTS)
def test_rallies_are_found_without_the_dead_time(sport, seed):
    match = whole_match(sport, 3, seed, next_door=False)
    side = Lens.looking((-6, 0, 1.4), (0, 0, 0.3), 1.4, SIZE)
    hidden = {round(RATE * (start + end) / 2) + k for start, end in match.rallies for k in range(8)}
    clip = analysed(sport, match, side if sport == "table-tennis" else broadcast(sport, SIZE, seed), hidden)
    found = vsfmo.rallies(clip, lead=0, tail=0)
    assert [(one.start / RATE, one.end / RATE) for one in found] == [
        pytest.approx(own, abs=0.5) for own in match.rallies
    ]


def exchange(first, shots, pace=20.0, left=100.0, height=200.0, radius=2.0):
    """To and fro across the picture, in 20 frames a shot."""
    props = {}
    for k in range(20 * shots):
        way = 1 - 2 * (k // 20 % 2)
        place = complex(left + pace * (k % 20 if way > 0 else 20 - k % 20), height)
        props[first + k] = ball(place, complex(way * pace), k > 0, radius, FmoEvent=HIT * (k > 0 and k % 20 == 0))
    return props


def test_longer_and_faster_rallies_score_higher():
    props = exchange(50, 2) | exchange(250, 6) | exchange(550, 2, pace=25)
    props[560]["FmoTrueSpeed"] = 31.0
    short, long, fast = vsfmo.rallies(with_props(props, 700))
    assert [(one.start, one.end, one.hits) for one in (short, long)] == [(20, 135, 2), (220, 415, 6)]
    assert long.score > fast.score > short.score
    assert (short.top_speed, fast.top_speed) == (None, 31.0)


@pytest.mark.parametrize(("pace", "lands", "counts"), [(20, True, True), (20, False, False), (27, False, True)])
def test_lone_stroke_is_an_ace_if_it_lands_or_outruns_the_play(pace, lands, counts):
    props = exchange(50, 4) | exchange(300, 1, pace, left=50)
    for n in (65, 85, 105, 125, *[315] * lands):
        props[n]["FmoEvent"] = BOUNCE
    assert [one.start for one in vsfmo.rallies(with_props(props, 400), lead=0)] == [50, *[300] * counts]


def test_rally_goes_on_while_the_ball_is_lobbed_out_of_the_picture():
    up = {90 + k: ball(complex(100 + 8 * k, 200 - 20 * k), 8 - 20j, True) for k in range(10)}
    down = {190 + k: ball(complex(400 + 8 * k, 10 + 20 * k), 8 + 20j, k > 0) for k in range(10)}
    (rally,) = vsfmo.rallies(with_props(exchange(50, 2) | up | down, 300), lead=0, tail=0)
    assert (rally.start, rally.end) == (50, 200)


def test_small_ball_on_a_far_court_is_no_rally():
    props = exchange(50, 3, radius=4) | exchange(250, 8, pace=7, height=40, radius=1.3)
    assert [one.start for one in vsfmo.rallies(with_props(props, 500), lead=0)] == [50]


def starts_on_a_court(props, place_at, size=(10.97, 23.77)):
    lens = broadcast("tennis", SIZE)
    camera = np.array([[lens.focal, 0, 320], [0, lens.focal, 180], [0, 0, 1]]) @ lens.rotation
    pose = {"FmoCourt": list(size), "FmoPose": np.c_[camera, -camera @ lens.place].ravel().tolist()}
    props = {n: own | pose | {"FmoPosition": [*place_at(n), 1.0]} for n, own in props.items()}
    return [one.start for one in vsfmo.rallies(with_props(props, 400), lead=0)]


def test_ball_beside_a_known_court_is_no_rally():
    assert starts_on_a_court(exchange(50, 3) | exchange(250, 3), lambda n: (2.0 if n < 200 else 14.0, 0.0)) == [50]


@pytest.mark.parametrize(("bounces", "starts"), [([], [50]), ([285], [50, 250])])
def test_exchange_that_never_touches_our_table_is_played_on_the_next(bounces, starts):
    props = exchange(50, 5) | exchange(250, 3)
    for n in (*range(65, 150, 20), *bounces):
        props[n]["FmoEvent"] = BOUNCE
    assert starts_on_a_court(props, lambda n: (0.5, 1.5 * np.cos((n - 50) * np.pi / 20)), (1.525, 2.74)) == starts


@pytest.mark.parametrize(("along", "starts"), [((-4, -1, 3), [50]), ((-4, 4, -3), [50, 250])])
def test_ball_that_is_handed_to_a_partner_and_tapped_over_the_net_is_no_rally(along, starts):
    def place_at(n):
        return 2.0, float(np.interp(n, [50, 70, 90, 110, 250, 270, 290], [-9, 9, -9, 9, *along]))

    assert starts_on_a_court(exchange(50, 3) | exchange(250, 2, pace=10), place_at) == starts


@pytest.mark.parametrize(
    ("shots", "pace", "speed", "starts"),
    [
        (2, 14, 7.0, [50]),
        (2, 14, 15.0, [50, 250]),
        (2, 14, -1, [50, 250]),
        (4, 14, 7.0, [50, 250]),
        (2, 22, 7.0, [50, 250]),
    ],
)
def test_ball_that_is_knocked_back_too_gently_for_a_serve_is_no_rally(shots, pace, speed, starts):
    late = {n: own | {"FmoTrueSpeed": speed} for n, own in exchange(250, shots, pace).items()}
    assert starts_on_a_court(exchange(50, 6) | late, lambda n: (2.0, 9 * np.cos((n - 50) * np.pi / 20))) == starts


@pytest.mark.parametrize(("first", "y", "starts"), [(190, -4, [50]), (190, -12, [50, 190]), (270, -4, [50, 270])])
def test_exchange_without_a_serve_resumes_a_rally_whose_ball_was_just_lost(first, y, starts):
    props = exchange(50, 3) | exchange(first, 3)
    props[first] |= {"FmoEvent": HIT, "FmoEventPosition": [2.0, float(y), 1.0]}
    assert starts_on_a_court(props, lambda n: (2.0, 9 * np.cos((n - 50) * np.pi / 20))) == starts


def test_with_a_preset_such_as_golf_each_shot_is_a_rally():
    clip = with_props(exchange(30, 1) | exchange(85, 1), 200)
    assert [len(vsfmo.rallies(clip, preset=preset)) for preset in (None, "golf")] == [1, 2]


def test_shots_are_apart_though_the_ball_is_never_out_of_sight_and_keep_their_rebounds():
    fetched = {70 + k: ball(complex(100 + k % 2, 200), 0j, True, FmoEvent=HIT * (k == 0)) for k in range(30)}
    again = exchange(100, 2)
    again[100] |= {"FmoLink": 0, "FmoEvent": HIT}
    found = vsfmo.rallies(with_props(exchange(30, 2) | fetched | again, 200), preset="basketball", lead=0, tail=0)
    assert [(one.start, one.hits) for one in found] == [(30, 2), (100, 2)]


@pytest.mark.parametrize("seed", range(6))
def test_lead_and_tail_never_cross_a_cut_or_overlap(seed):
    random = np.random.default_rng(seed)
    starts = np.cumsum(random.integers(100, 200, 5)) - 95
    cuts = [int(start + random.integers(42, 98)) for start in starts[::2]]
    props = {n: own for start in starts for n, own in exchange(int(start), 2).items()}
    clip = with_props(props | {n: {"FmoCut": 1} for n in cuts}, int(starts[-1]) + 100)
    found = vsfmo.rallies(clip, lead=random.uniform(0, 4), tail=random.uniform(0, 4))
    assert all(0 <= one.start <= start and start + 40 <= one.end for one, start in zip(found, starts, strict=True))
    assert all(early.end <= late.start for early, late in pairwise(found))
    assert not any(one.start < cut < one.end for one in found for cut in cuts)


def test_clip_without_play_has_no_rallies_and_a_wrong_lead_is_refused():
    assert vsfmo.rallies(with_props({}, 20)) == []
    with pytest.raises(vs.Error, match="rallies: lead"):
        vsfmo.rallies(with_props({}, 20), lead=-1)
