from dataclasses import replace
from fractions import Fraction

import pytest
import vapoursynth as vs
from support import BALL, clip_of, core, same_pixels, scene

import vsfmo
from vsfmo.nodes.host.presets import bundled
from vsfmo.nodes.host.text import opened_text

BLANK = core.std.BlankClip(format=vs.YUV420P8, fpsnum=25, length=10)
FILTERS = ["CameraMotion", "Detect", "Appearance", "Highlight", "Remove", "SuperRes", "Debug"]
BAD = {
    "Detect": {
        "sensitivity": [-0.1, 2, "high", float("nan")],
        "radius": [0, (9, 3), "big", (1, 2, 3)],
        "color": ["blurple", (1, 2), (0, 0, 300), 7],
        "exposure": [0, 1.5],
        "max_objects": [0, 1.5, True],
        "mask": [(1, 2, 3), (900, 0, 10, 10), "left"],
        "stabilize": ["yes"],
        "preset": ["curling", 3],
    },
    "Appearance": {"model": ["shiny", 1]},
    "Highlight": {
        "style": ["sparkle", 3],
        "opacity": [2],
        "scale": [0],
        "trail": [-1],
        "diameter": [67],
        "units": ["knots"],
        "output": ["key"],
    },
    "SuperRes": {
        "factor": [0, 0.5, 65, "two"],
        "fps": [0, "60/0", 2000],
        "shutter": [1.5],
        "background": ["magic"],
        "appearance": ["x"],
    },
}


@pytest.mark.parametrize(
    ("name", "key", "value"), [(n, k, v) for n, keys in BAD.items() for k, values in keys.items() for v in values]
)
def test_bad_argument_names_the_filter_and_the_value(name, key, value):
    with pytest.raises(vs.Error) as raised:
        getattr(vsfmo, name)(BLANK, **{key: value})
    message = str(raised.value)
    assert message.startswith(f"{name}: ")
    assert key in message
    assert repr(value) in message


def test_factor_and_fps_together():
    with pytest.raises(vs.Error, match=r"SuperRes: give factor or fps, not both \(got factor=2, fps=60\)"):
        vsfmo.SuperRes(BLANK, factor=2, fps=60)


@pytest.mark.parametrize("name", FILTERS)
@pytest.mark.parametrize(
    ("clip", "problem"),
    [
        (core.std.BlankClip(varformat=True), "variable format.*resize"),
        (core.std.BlankClip(varsize=True), "variable size.*resize"),
        (core.std.BlankClip(width=9000), "8K"),
        ("in.mp4", "video clip"),
    ],
)
def test_unfit_clip_is_refused_while_the_graph_is_built(name, clip, problem):
    with pytest.raises(vs.Error, match=f"{name}: .*{problem}"):
        getattr(vsfmo, name)(clip)


@pytest.mark.parametrize("name", bundled())
def test_every_bundled_preset_follows_the_ball(name):
    white = clip_of(scene(replace(BALL, radius=3, color=(1, 1, 1))))
    assert vsfmo.Highlight(vsfmo.SuperRes(clip_of(), preset=name), preset=name).num_frames > 14
    assert vsfmo.Detect(white, preset=name).get_frame(5).props["FmoCount"] == 1


def test_presets_give_their_rates():
    rates = {name: vsfmo.SuperRes(BLANK, preset=name).fps for name in ("50fps", "59.94fps", "120fps", "slow-10x")}
    assert rates == {"50fps": 50, "59.94fps": Fraction(60000, 1001), "120fps": 120, "slow-10x": 250}


def test_argument_beats_preset_and_later_preset_beats_earlier():
    assert vsfmo.SuperRes(BLANK, preset="60fps", factor=3).fps == 75
    assert vsfmo.SuperRes(BLANK, preset=["slow-8x", "60fps"]).fps == 60


@pytest.mark.parametrize(
    "text", ['[highlight]\nstyle = "ring"\ncolor = "red"', 'style = ["ring"]\ncolor = [255, 0, 0]']
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_users_own_file_is_a_preset(tmp_path, text, encoding):
    (tmp_path / "mine.toml").write_text(text, encoding)
    own = vsfmo.Highlight(clip_of(), preset=tmp_path / "mine.toml")
    assert same_pixels(own.get_frame(5), vsfmo.Highlight(clip_of(), style="ring", color="#f00").get_frame(5))


@pytest.mark.parametrize(
    ("text", "named"), [("[superres]\nfactr = 2", "factr"), ("speed = 2", "speed"), ("factor = ", "TOML")]
)
def test_wrong_preset_is_named(tmp_path, text, named):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(vs.Error, match=f"SuperRes: .*{named}"):
        vsfmo.SuperRes(BLANK, preset=tmp_path / "mine.toml")


def test_objects_needs_the_props():
    with pytest.raises(vs.Error, match="FmoCount"):
        vsfmo.objects(BLANK.get_frame(0))
    with pytest.raises(vs.Error, match="FmoX needs 2"):
        vsfmo.objects(BLANK.std.SetFrameProps(FmoCount=2, FmoX=1.0, FmoY=1.0).get_frame(0))


@pytest.mark.parametrize("name", ["Neë Görâ-Buçmätü", "架咐抵悸", "Busa 👨‍🎨 ✅"])
def test_short_text_in_utf_8_is_never_taken_for_another_encoding(tmp_path, name):
    (tmp_path / "own.csv").write_text(text := f"frame,track,x,y\n3,{name},102.5,116.25\n", "utf-8")
    with opened_text(tmp_path / "own.csv") as file:
        assert file.read() == text
