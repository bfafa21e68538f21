"""Shots, players and dead time, on simulated matches whose true balls and people are written as props."""

import numpy as np
import pytest
from games import RATE, SIZE, Figure, as_props, hitters_of

import vsfmo
from vsfmo.engine.play.finding import Rules
from vsfmo.engine.play.identities import STAND, people_in
from vsfmo.match.game import game_of
from vsfmo.match.rallies import seen_in
from vsfmo.simulation.arena import Lens, broadcast
from vsfmo.simulation.match import SPORTS
from vsfmo.simulation.whole_match import Passage, WholeMatch, whole_match

RED, BLUE, WHITE = (0.8, 0.1, 0.1), (0.1, 0.2, 0.8), (0.9, 0.9, 0.9)
BEHIND = Lens.looking((0.3, -11.5, 2.2), (0, 0, 0.3), 0.85, SIZE)


def flown(sport, match, lens, people, **options):
    clip = as_props(sport, match, lens, people, **options)
    return vsfmo.Trajectory(clip, court=sport, corners=lens.corners(sport))


def shots_in(clip):
    game = game_of([(0, seen_in(clip))], Rules(0.3, 0.3), str)
    return game.rallies, game.shots


def hits_of(match, kind="rally"):
    own = (one for one in match.passages if one.kind == kind)
    return [(one.start + hit.time, hit) for one in own for hit in one.flight.happenings[:-1] if hit.kind == "hit"]


@pytest.mark.parametrize("sport", ["tennis", "pickleball"])
def test_every_shot_has_its_player_its_speed_and_its_landing_and_dead_time_has_none(sport):
    match = whole_match(sport, 2, 1, next_door=False)
    clip = flown(sport, match, broadcast(sport, SIZE, 1), hitters_of(match, (RED, BLUE)))
    rallies, shots = shots_in(clip)
    true = hits_of(match)
    assert [shot.frame / RATE for shot in shots] == pytest.approx([time for time, _ in true], abs=0.15)
    assert [shot.serve for shot in shots] == [shot.shot == 1 for shot in shots] and len(rallies) == 2
    assert [shot.side for shot in shots] == ["near" if hit.place[1] < 0 else "far" for _, hit in true]
    assert len({(shot.side, shot.player) for shot in shots}) == 2 and {shot.player for shot in shots} == {1, 2}
    errors = [abs(shot.speed / hit.speed - 1) for shot, (_, hit) in zip(shots, true) if shot.speed]
    assert len(errors) >= 0.85 * len(shots) and max(errors) < 0.15
    landings = [one.place[:2] for own in match.passages if own.kind == "rally" for one in own.flight.happenings[1::2]]
    assert np.abs(np.array([(shot.bounce_x, shot.bounce_y) for shot in shots], float) - landings).max() < 0.4
    assert all(shot.mean_speed < shot.speed for shot in shots if shot.speed and shot.mean_speed)
    for rally in rallies:
        frames = clip[rally.start : rally.end].frames()
        assert rally.hits == sum(ball.event == "hit" for frame in frames for ball in vsfmo.objects(frame))


def test_hitters_feet_give_speeds_from_behind_that_the_ball_alone_does_not():
    def errors(with_people):
        found = []
        for seed in range(3):
            match = whole_match("pickleball", 1, seed, next_door=False)
            people = hitters_of(match, (RED, BLUE)) if with_people else ()
            hidden = {round(time * RATE) + k for time, _ in hits_of(match) for k in range(-8, 3)}
            _, shots = shots_in(flown("pickleball", match, BEHIND, people, hidden=hidden, noise=0.8))
            true = [min(hits_of(match), key=lambda one: abs(one[0] - shot.frame / RATE))[1] for shot in shots]
            found += [abs(shot.speed / hit.speed - 1) for shot, hit in zip(shots, true) if shot.speed]
        return found

    alone, anchored = errors(False), errors(True)
    assert len(anchored) > len(alone) + 2 and np.mean(np.greater(anchored, 0.15)) < 0.15


def test_warming_up_ranks_below_every_point():
    match = whole_match("tennis", 1, 2, next_door=False, warming_up=True)
    (knock, point), _ = shots_in(flown("tennis", match, broadcast("tennis", SIZE), hitters_of(match, (RED, BLUE))))
    assert knock.hits > 1.5 * point.hits and knock.score < point.score


@pytest.mark.parametrize("sport", ["tennis", "badminton"])
def test_ball_as_large_as_ours_on_the_next_court_is_not_in_play(sport):
    """A shuttle never bounces, so there it is told by who hits it."""
    (own,) = (one for one in whole_match(sport, 1, 0, next_door=False).passages if one.kind == "rally")
    lens = Lens.looking((4, -2.6 * SPORTS[sport].length, 12), (4, 0, 0), 1.0, SIZE)
    for shift, playing in ((0, True), (1.6 * SPORTS[sport].width, False)):
        moved = [one._replace(place=np.add(one.place, [shift, 0, 0])) for one in own.flight.happenings]
        flight = own.flight._replace(places=np.add(own.flight.places, [shift, 0, 0]), happenings=moved)
        match = WholeMatch([Passage(0.2, 0.2 + flight.times[-1], flight, "rally")], flight.times[-1] + 0.4)
        frames = flown(sport, match, lens, hitters_of(match, (RED, BLUE))).frames()
        assert np.mean([ball.in_play == playing for frame in frames for ball in vsfmo.objects(frame)]) > 0.95


def test_partners_who_dress_alike_have_their_side_and_no_number():
    match = whole_match("pickleball", 1, 1, next_door=False)
    people = [*hitters_of(match, (WHITE, BLUE)), Figure(lambda time: np.array([-3.0, -7.5]), WHITE)]
    _, shots = shots_in(flown("pickleball", match, broadcast("pickleball", SIZE), people))
    assert {(shot.side, shot.player) for shot in shots} == {("near", None), ("far", 1)}


@pytest.mark.parametrize("seed", range(5))
def test_players_are_known_again_in_other_light_and_at_the_other_end(seed):
    random = np.random.default_rng(seed)
    shirts = random.permutation([RED, BLUE, WHITE, (0.1, 0.1, 0.1), (0.9, 0.8, 0.1), (0.1, 0.6, 0.2)])[:4]
    stands = np.zeros((6, 4, 12), STAND)
    stands["time"] = 100 * np.arange(6)[:, None, None] + np.arange(12)
    stands["track"] = np.arange(24).reshape(6, 4, 1)
    light = random.uniform(0.85, 1.1, (6, 4, 1, 1))
    stands["clothes"] = (np.tile(shirts, 3)[:, None] * light + random.normal(0, 0.05, (6, 4, 12, 9))).clip(0, 1)
    assert sorted(map(sorted, people_in(stands.ravel()))) == [list(range(who, 24, 4)) for who in range(4)]
