from dataclasses import replace

import cv2
import numpy as np
import pytest
from support import HEIGHT, WIDTH, clip_from, clip_of, images_of, scene

import vsfmo
from vsfmo.simulation.balls import line
from vsfmo.simulation.clutter import Prop, logo
from vsfmo.simulation.players import Player
from vsfmo.simulation.scene import score_bar

CORNERS = np.array([0, WIDTH, 1j * HEIGHT, WIDTH + 1j * HEIGHT])


def prop(clip, name):
    return [frame.props[name] for frame in vsfmo.CameraMotion(clip).frames()]


def moved(transform, points):
    xx, xy, dx, yx, yy, dy = transform
    return xx * points.real + xy * points.imag + dx + 1j * (yx * points.real + yy * points.imag + dy)


@pytest.mark.parametrize(("speed", "zoom"), [(3.3 - 1.2j, 0.0), (0j, 0.01), (-9 + 2j, -0.005)])
def test_pan_and_zoom_are_measured_under_static_graphics(speed, zoom):
    one = scene(photo="astronaut", frames=4, pan=line(0j, speed), zoom=zoom, overlay=score_bar)
    before, after = (one.project(CORNERS, np.array(time)) for time in (1.0, 2.0))
    assert np.abs(moved(prop(clip_of(one), "FmoTransform")[2], before) - after).max() < 0.6


def test_fast_pan_over_grass_is_told_from_the_player_that_it_follows():
    random, size = np.random.default_rng(1), (640, 360)
    places = random.uniform((0, 20), (1100, 340), (20, 2))
    cones = tuple(Prop(line(complex(x, y), -y / 40), 9, "cone", k) for k, (x, y) in enumerate(places))
    blades = cv2.GaussianBlur(np.random.default_rng(1).normal(0, 1, size[::-1]).astype(np.float32), (0, 0), 3)
    players = *cones, Player(line(250 + 170j, 44), 230, 0.5, seed=1)
    one = scene(frames=9, size=size, pan=line(0j, -44), players=players, overlay=logo(50 + 310j, 14), exposure=0.2)
    one = replace(one, balls=(), background=np.float32([0.4, 0.5, 0.2]) + 0.1 * blades[..., None])
    shifts = [moved(own, np.array(320 + 180j)) - 320 - 180j for own in prop(clip_of(one), "FmoTransform")[1:]]
    assert np.mean(np.abs(np.array(shifts) + 48.5) < 3) > 0.8


def test_jump_too_large_to_track_is_matched():
    image = scene(photo="astronaut", size=(900, 400)).render(0)
    clip = clip_from([image[:, :640], image[:, 230:870]])
    assert moved(prop(clip, "FmoTransform")[1], np.array(400 + 200j)) == pytest.approx(170 + 200j, abs=1.5)


def test_scene_without_texture_gives_the_identity():
    plain = replace(scene(), background=np.full((HEIGHT, WIDTH, 3), 0.4, np.float32))
    assert prop(clip_of(plain), "FmoTransform") == [[1, 0, 0, 0, 1, 0]] * plain.frames


def test_cut_is_found_with_and_without_scene_change_props():
    clip = clip_of()[:4] + clip_of(scene(photo="coffee"))[4:9]
    assert np.flatnonzero(prop(clip, "FmoCut")).tolist() == [4]
    told = clip[:7] + clip[7].std.SetFrameProps(_SceneChangePrev=1) + clip[8:]
    assert np.flatnonzero(prop(told, "FmoCut")).tolist() == [4, 7]


@pytest.mark.parametrize("pattern", [lambda n: n * 5 // 6, lambda n: n // 2])
def test_repeats_are_found_although_they_differ_slightly(pattern):
    random, order = np.random.default_rng(0), [pattern(n) for n in range(16)]
    images = [np.clip(images_of(scene())[n] + random.integers(-1, 2, (HEIGHT, WIDTH, 1)), 0, 255) for n in order]
    assert prop(clip_from(images), "FmoRepeat") == [int(n > 0 and order[n] == order[n - 1]) for n in range(16)]


def test_flicker_is_a_change_of_light_and_no_cut():
    clip = clip_of(scene(frames=3, light=lambda time: 1.3**time))
    gain, offset = prop(clip, "FmoLighting")[1]
    assert 0.3 * gain + offset == pytest.approx(0.3 * 1.3 ** (1 / 2.2), abs=0.005)
    assert not any(prop(clip, "FmoCut"))


def test_supplied_props_are_kept_and_the_missing_ones_added():
    frame = vsfmo.CameraMotion(clip_of().std.SetFrameProps(FmoTransform=[1.0, 0.0, 0.5, 0.0, 1.0, 0.0])).get_frame(3)
    assert (frame.props["FmoTransform"], frame.props["FmoRepeat"]) == ([1, 0, 0.5, 0, 1, 0], 0)


WALKING = scene(players=(Player(line(60 + 120j, 2.0), 110, 0.1), Player(line(330 + 90j, -1.5), 70, 0.1, 3)), frames=70)


def test_jump_cut_of_a_fixed_camera_is_a_cut():
    order = [*range(8), *range(55, 63)]
    assert np.flatnonzero(prop(clip_from(map(WALKING.render, order)), "FmoCut")).tolist() == [8]


def test_title_that_appears_and_a_dropped_frame_are_no_cuts():
    images = [WALKING.render(n) for n in (*range(8), *range(9, 22))]
    for image in images[14:]:
        image[185:205, 120:280] = 240
    assert not any(prop(clip_from(images), "FmoCut"))


def test_zoom_transition_is_a_cut():
    def zoomed(image, amount):
        maps = (
            cv2.getRotationMatrix2D((WIDTH / 2, HEIGHT / 2), 0, 1 + own) for own in np.linspace(amount, 3 * amount, 24)
        )
        return np.mean([cv2.warpAffine(image, own, (WIDTH, HEIGHT)) for own in maps], axis=0).astype(np.uint8)

    images = [zoomed(WALKING.render(n + 40 * (n > 11)), max(1 - abs(n - 11.5) / 5, 0) ** 2 * 2) for n in range(24)]
    cuts = np.flatnonzero(prop(clip_from(images), "FmoCut"))
    assert cuts[0] in (11, 12) and cuts[-1] <= 16


@pytest.mark.parametrize("times", [3, 4, 4.8, 5, 6])
def test_slowed_footage_has_its_repeats_and_its_ball(times):
    order = [int(n / times) for n in range(int(12 * times))]
    found = vsfmo.Detect(clip_from([images_of(scene())[n] for n in order]))
    frames = list(found.frames())
    assert [frame.props["FmoRepeat"] for frame in frames] == [
        n > 0 and order[n] == order[n - 1] for n in range(len(order))
    ]
    for n, frame in enumerate(frames):
        (ball,) = vsfmo.objects(frame)
        assert abs(ball.centre - scene().truth(order[n])[0].centre) < 2.5
        assert ball.velocity.real == pytest.approx(24 / times, rel=0.2)
        assert ball.link == (0 if n else None)
    for later in (vsfmo.Highlight, vsfmo.Remove, vsfmo.SuperRes):
        assert later(found).get_frame(20).props["FmoCount"] == 1
