"""What was written for a release still works.

The files in released/ come from 56f0236, and those in released/e21798e/ from that release. They are never edited.
"""

import inspect
import json
import pkgutil
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import media
import numpy as np
import pytest
from support import BALL, changed, clip_of, found_in, scene

import vsfmo
from benchmarks.score import read_rows
from vsfmo.cli import vsfmo as command
from vsfmo.moved import MODULES
from vsfmo.simulation.balls import Ball, line, panels

FOLDERS = {"56f0236": Path(__file__).with_name("released"), "e21798e": Path(__file__).with_name("released") / "e21798e"}
INTERFACES = {release: json.loads((folder / "interface.json").read_text()) for release, folder in FOLDERS.items()}
each_release = pytest.mark.parametrize("release", FOLDERS)


def each(part):
    pairs = [(release, name) for release, interface in INTERFACES.items() for name in interface.get(part, ())]
    return pytest.mark.parametrize(("release", "name"), pairs)


def spelled(parameter):
    """As in interface.json: a colon after a keyword-only name, then the default."""
    kind = {parameter.KEYWORD_ONLY: ":", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
    return parameter.name + kind + ("" if parameter.default is parameter.empty else f"={parameter.default!r}")


@each("functions")
def test_function_keeps_its_arguments_and_needs_no_new_one(release, name):
    then = INTERFACES[release]["functions"][name]
    now = [spelled(parameter) for parameter in inspect.signature(pkgutil.resolve_name(name)).parameters.values()]
    positional = [word for word in then if ":" not in word and "**" not in word]
    assert now[: len(positional)] == positional
    assert set(then) <= set(now)
    assert all("=" in word for word in set(now) - set(then))


@each_release
def test_objects_keep_their_attributes_and_stages_their_numbers(release):
    (ball,) = vsfmo.objects(vsfmo.Detect(clip_of()).get_frame(5))
    assert isinstance(ball, vsfmo.FastObject)
    assert [name for name in INTERFACES[release]["object"] if not hasattr(ball, name)] == []
    assert {name: vsfmo.Stage[name] for name in INTERFACES[release]["stages"]} == INTERFACES[release]["stages"]


@each_release
def test_props_keep_their_names_types_and_sizes(release):
    spinning = Ball(line(50 + 110j, 26 - 3j), 16, pattern=panels(0), spin=(0.2, 0.4, 0.3))
    found = vsfmo.Appearance(clip_of(scene(spinning)), model="spin")
    props = vsfmo.Trajectory(found, preset=FOLDERS["e21798e"] / "preset.toml").get_frame(5).props
    for key, (kind, size) in INTERFACES[release]["props"].items():
        values = np.ravel(props[key]).tolist()
        assert (key, type(values[0]).__name__, len(values)) == (key, kind, size or 4 * props["FmoTexelCount"])


@each("modules")
def test_modules_are_still_found_where_they_were(release, name):
    modules = [import_module(f"{name}.{module}") for module in INTERFACES[release]["modules"][name]]
    assert [module.__name__.rpartition(".")[0] for module in modules] == [name] * len(modules)


def test_moved_modules_give_the_very_same_classes():
    from vsfmo.engine.model.objects import FastObject
    from vsfmo.engine.scene.sketch import draw_sketch

    from vsfmo.engine.scene.thumbnail import draw_thumbnail

    assert (FastObject, draw_sketch) == (vsfmo.FastObject, draw_thumbnail)
    assert [name for name in MODULES.values() if find_spec(name) is None] == []


def test_props_of_version_1_are_read():
    props = {"FmoVersion": 1, "FmoWidth": 192, "FmoHeight": 108, "FmoCount": 1, "FmoX": 50.0, "FmoY": 30.0}
    clip = clip_of().std.SetFrameProps(**props, FmoRadius=3.0, FmoVelocity=[4.0, 0.0], FmoStage=2, FmoLink=0)
    (ball,) = vsfmo.objects(vsfmo.Highlight(clip).get_frame(5))
    assert (ball.centre, ball.radius, ball.speed, ball.stage, ball.link) == (100.5 + 60.5j, 6, 8, 2, 0)


@each("flags")
def test_command_keeps_its_flags_and_their_choices(release, name):
    now = {flag: one for one in command.commands[name].params for flag in (*one.opts, *one.secondary_opts)}
    for flag, choices in INTERFACES[release]["flags"][name].items():
        assert set(choices or ()) <= set(getattr(now[flag].type, "choices", ()))
    assert {one.opts[0] for one in now.values() if one.required} <= set(INTERFACES[release]["flags"][name])


@each_release
def test_styles_are_still_offered(release):
    assert changed(vsfmo.Highlight(clip_of(), style=INTERFACES[release]["styles"]), clip_of(), 6).any()


@each("presets")
def test_bundled_preset_is_still_offered(release, name):
    sets_rate = any(key in ("superres.fps", "superres.slow") for key in INTERFACES[release]["presets"][name])
    rate = (30 * int(name[5:-1]) if name.startswith("slow") else float(name[:-3])) if sets_rate else 60
    # Without its background, whose weights may be out of reach.
    assert float(vsfmo.SuperRes(clip_of(), preset=name, background="hold").fps) == pytest.approx(rate, abs=0.001)


@each_release
def test_stored_preset_applies_to_every_filter(release):
    preset = FOLDERS[release] / "preset.toml"
    found = found_in(vsfmo.Detect(clip_of(), preset=preset))
    assert [len(balls) for balls in found] == [1] * 12 + [0] * 2
    assert found[5][0].exposure == 0.5
    slow = vsfmo.Highlight(vsfmo.SuperRes(clip_of(), preset=preset), preset=preset)
    (ball,) = vsfmo.objects(slow.get_frame(16))
    assert (slow.num_frames, ball.exposure) == (42, 0.25)
    assert abs(ball.centre - BALL.path(16 / 3)) < 1


@pytest.mark.parametrize("name", ["tracks.csv", "tracks.json"])
@each_release
def test_stored_track_file_opens_whole(video, tmp_path, release, name):
    media.vsfmo("detect", video, "--tracks", FOLDERS[release] / name, "-o", tmp_path / "again.csv")
    then = read_rows(FOLDERS[release] / "tracks.csv")
    now = read_rows(tmp_path / "again.csv")
    assert all(any(row[column] for row in then) for column in then[0])
    for old, new in zip(then, now, strict=True):
        for column, text in old.items():
            assert new[column] == text or float(new[column]) == pytest.approx(float(text), abs=0.02), column


@pytest.mark.parametrize(
    ("release", "name"),
    [(release, path.name) for release in FOLDERS for path in sorted(FOLDERS[release].glob("filters/*.vpy"))],
)
def test_copied_script_runs(video, tmp_path, release, name):
    script = FOLDERS[release] / "filters" / name
    tracks = {"tracks": FOLDERS[release] / "tracks.csv"} if script.stem == "load" else {}
    media.vspipe(tmp_path, script, "--json", "props.json", "--", src=video, **tracks)
    frames = json.loads((tmp_path / "props.json").read_text())
    assert len(frames) == (28 if script.stem == "superres" else 14)
    assert frames[2]["FmoCut"] == 0 if script.stem == "camera_motion" else frames[2]["FmoCount"] > 0
