"""The user's font and picture, the matte, and where labels go."""

from itertools import pairwise

import cv2
import numpy as np
import pytest
import vapoursynth as vs
from PIL import Image, ImageFont
from support import centroid, core, distance_map, marked, planes, rgb

import vsfmo


def blank(size=(640, 360), length=90):
    return core.std.BlankClip(width=size[0], height=size[1], format=vs.RGB24, length=length, fpsnum=30)


def keys(clip, **arguments):
    return [planes(frame)[0] / 255 for frame in vsfmo.Highlight(clip, output="alpha", **arguments).frames()]


def resting(**props):
    return marked(blank(length=4), lambda n: 300 + 200j, FmoRadius=20.0, FmoVelocity=[9.0, 0.0], **props)


@pytest.fixture
def house(tmp_path):
    """A folder with a font, a picture, and a preset that names them."""
    folder = tmp_path / "house style"
    folder.mkdir()
    (folder / "own.ttf").write_bytes(ImageFont.load_default(20).font_bytes)
    pixels = np.zeros((40, 80, 4), np.uint8)
    pixels[:, :40], pixels[:20, 40:] = (255, 0, 0, 255), (0, 0, 255, 128)
    Image.fromarray(pixels).save(folder / "logo.png")
    (folder / "look.toml").write_text('[highlight]\nstyle = "sprite+speed"\nfont = "own.ttf"\nsprite = "logo.png"\n')
    return folder


def test_sprite_rides_on_the_ball_with_its_alpha(house):
    image = rgb(vsfmo.Highlight(resting(), style="sprite", sprite=house / "logo.png"), 2)
    assert [image[y, x].tolist() for x, y in ((285, 200), (315, 192), (315, 208))] == [
        [255, 0, 0],
        [0, 0, 128],
        [0] * 3,
    ]
    rows, columns = np.nonzero(image.any(axis=2))
    assert ((rows.min() + rows.max()) / 2, (columns.min() + columns.max()) / 2) == (200, 300)
    assert np.ptp(columns) == pytest.approx(2 * np.ptp(rows), abs=3)


def test_preset_finds_its_files_beside_itself(house):
    own = {"style": "sprite+speed", "sprite": house / "logo.png"}
    preset = keys(resting(), preset=house / "look.toml")[2]
    assert np.array_equal(preset, keys(resting(), **own, font=house / "own.ttf")[2])
    assert not np.array_equal(preset, keys(resting(), **own)[2])


@pytest.mark.parametrize(("key", "name"), [("font", "own.ttf"), ("sprite", "logo.png")])
@pytest.mark.parametrize(
    "damage", [None, lambda data: b"", lambda data: data[: len(data) // 2], lambda data: data[::-1]]
)
def test_missing_or_damaged_file_is_named_while_the_graph_is_built(house, key, name, damage):
    path = house / name
    path.write_bytes(damage(path.read_bytes())) if damage else path.unlink()
    with pytest.raises(vs.Error, match=f"Highlight: .*{key}.*{name}"):
        vsfmo.Highlight(resting(), preset=house / "look.toml")


@pytest.mark.parametrize(
    "wrong",
    [{"style": "sprite"}, {"width": 0}, {"width": "wide"}, {"palette": []}, {"palette": "red,nope"}, {"hold": -1}],
)
def test_wrong_argument_is_named(wrong):
    with pytest.raises(vs.Error, match=f"Highlight: .*{next(iter(wrong))}"):
        vsfmo.Highlight(resting(), **wrong)


def test_matte_is_the_share_of_the_exposure_for_which_the_ball_is_seen():
    path = [part for k in range(-4, 5) for part in (20.0 * k, 0.0)]
    whole = keys(resting(FmoPath=path), style="matte")[0]
    assert whole.sum() == pytest.approx(np.pi * 20**2, rel=0.02)
    assert whole[200, 300] == pytest.approx(40 / 160, abs=0.01)
    hidden = keys(resting(FmoPath=path, FmoVisibility=[1.0] * 4 + [0.0] * 5), style="matte")[0]
    assert np.array_equal(hidden[:, :255], whole[:, :255])
    assert not hidden[:, 325:].any()


def plates(key):
    """The centre of each label that can be read."""
    count, labels = cv2.connectedComponents((key > 0.4).astype(np.uint8))
    return [centroid(labels == index) for index in range(1, count)]


@pytest.mark.parametrize("size", [(640, 360), (360, 640)])
@pytest.mark.parametrize("seed", range(3))
def test_labels_keep_clear_of_the_ball_and_the_edges_and_do_not_jump(size, seed):
    """The ball goes round the whole picture, and into its corners."""
    across, down, phase = np.random.default_rng(seed).uniform((0.04, 0.04, 0), (0.09, 0.09, 6))

    def place(n):
        return complex(size[0] * (1 + np.sin(across * n + phase)), size[1] * (1 + np.sin(down * n))) / 2

    clip = marked(blank(size), place, FmoRadius=5.0, FmoVelocity=[9.0, 0.0], FmoSpin=[0.0, 0.0, 1.0])
    speeds, spins, both = (keys(clip, style=style) for style in ("speed", "spin", "speed+spin"))
    for n, key in enumerate(both):
        away = distance_map(place(n), key.shape)
        rows, columns = np.nonzero(key * (away > 6))
        assert not speeds[n][away < 6].any()
        assert (rows >= 0.1 * size[1]).all() and (rows <= 0.9 * size[1]).all()
        assert (columns >= 0.1 * size[0]).all() and (columns <= 0.9 * size[0]).all()
    # Two plates over each other would be darker than one.
    assert max(np.mean((key > 0.88) & (key < 0.95)) for key in both) < 2.5 * max(
        np.mean((key > 0.88) & (key < 0.95)) for key in speeds + spins
    )
    shown = [(n, own[0]) for n, key in enumerate(speeds) if (own := plates(key))]
    assert len(shown) > 0.9 * len(speeds)
    glide = 32 if size[0] > size[1] else 48  # An upright picture's labels are 1.8 times as large, and go further round.
    for (n, first), (m, second) in pairwise(shown):
        assert abs(second - first) < abs(place(m) - place(n)) + glide * (m - n)


def test_labels_of_two_balls_make_room_for_each_other():
    pair = {"FmoCount": 2, "FmoX": [300.0, 320.0], "FmoY": [200.0, 208.0], "FmoLink": [0, 1]}
    key = keys(blank(length=4).std.SetFrameProps(**pair, FmoVelocity=[9.0, 0.0] * 2), style="speed")[2]
    upper, lower = plates(key)
    assert upper.imag < 190 and lower.imag > 218
