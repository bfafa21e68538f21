"""What was written for a release still works.

Each folder in released/ has what that release stored. They are never edited. interface.json has the names that the
latest release's manual shows, which include those of the releases before it.
"""

import inspect
import json
import pkgutil
import re
from pathlib import Path

import media
import numpy as np
import pytest
from support import BALL, changed, clip_of, found_in, scene

import vsfmo
from benchmarks.score import read_rows
from vsfmo.cli.commands import vsfmo as command
from vsfmo.engine.maths.weights import Weights
from vsfmo.media.sources.footage import Footage
from vsfmo.media.sources.source import open_source
from vsfmo.simulation.balls import Ball, line, panels
from vsfmo.timelines.edit import media_in
from vsfmo.timelines.reading import read_cuts

FOLDERS = {release: Path(__file__).with_name("released") / release for release in ("56f0236", "e21798e", "8391c35")}
LATEST = FOLDERS["8391c35"]
INTERFACE = json.loads((LATEST / "interface.json").read_text())
each_release = pytest.mark.parametrize("release", FOLDERS)


def each(part):
    return pytest.mark.parametrize("name", INTERFACE[part])


def spelled(parameter):
    """As in interface.json: a colon after a keyword-only name, then the default."""
    kind = {parameter.KEYWORD_ONLY: ":", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
    return parameter.name + kind + ("" if parameter.default is parameter.empty else f"={parameter.default!r}")


@each("functions")
def test_function_keeps_its_arguments_and_needs_no_new_one(name):
    then = INTERFACE["functions"][name]
    now = [spelled(parameter) for parameter in inspect.signature(pkgutil.resolve_name(name)).parameters.values()]
    positional = [word for word in then if ":" not in word and "**" not in word]
    assert now[: len(positional)] == positional
    assert set(then) <= set(now)
    assert all("=" in word for word in set(now) - set(then))


def test_objects_keep_their_attributes_and_stages_their_numbers():
    (ball,) = vsfmo.objects(vsfmo.Detect(clip_of()).get_frame(5))
    assert isinstance(ball, vsfmo.FastObject)
    assert [name for name in INTERFACE["object"] if not hasattr(ball, name)] == []
    assert [name for name in INTERFACE["rally"] if not hasattr(vsfmo.Rally(0, 1), name)] == []
    assert {name: vsfmo.Stage[name] for name in INTERFACE["stages"]} == INTERFACE["stages"]


def test_props_keep_their_names_types_and_sizes():
    spinning = Ball(line(50 + 110j, 26 - 3j), 16, pattern=panels(0), spin=(0.2, 0.4, 0.3))
    found = vsfmo.Appearance(clip_of(scene(spinning)), model="spin")
    props = vsfmo.Trajectory(found, preset=FOLDERS["e21798e"] / "preset.toml").get_frame(5).props
    for key, (kind, size) in INTERFACE["props"].items():
        values = np.ravel(props[key]).tolist()
        assert (key, type(values[0]).__name__, len(values)) == (key, kind, size or 4 * props["FmoTexelCount"])


def test_props_of_version_1_are_read():
    props = {"FmoVersion": 1, "FmoWidth": 192, "FmoHeight": 108, "FmoCount": 1, "FmoX": 50.0, "FmoY": 30.0}
    clip = clip_of().std.SetFrameProps(**props, FmoRadius=3.0, FmoVelocity=[4.0, 0.0], FmoStage=2, FmoLink=0)
    (ball,) = vsfmo.objects(vsfmo.Highlight(clip).get_frame(5))
    assert (ball.centre, ball.radius, ball.speed, ball.stage, ball.link) == (100.5 + 60.5j, 6, 8, 2, 0)


@each("flags")
def test_command_keeps_its_flags_and_their_choices(name):
    now = {flag: one for one in command.commands[name].params for flag in (*one.opts, *one.secondary_opts)}
    for flag, choices in INTERFACE["flags"][name].items():
        assert set(choices or ()) <= set(getattr(now[flag].type, "choices", ()))
    assert {one.opts[0] for one in now.values() if one.required and one.opts[0].startswith("-")} <= set(
        INTERFACE["flags"][name]
    )


def test_styles_are_still_offered():
    sprite = media.ROOT / "docs" / "images" / "ring.jpg"
    assert changed(vsfmo.Highlight(clip_of(), style=INTERFACE["styles"], sprite=sprite), clip_of(), 6).any()


@each("presets")
def test_bundled_preset_is_still_offered(name):
    sets_rate = any(key in ("superres.fps", "superres.slow") for key in INTERFACE["presets"][name])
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
    media.in_process("detect", video, "--tracks", FOLDERS[release] / name, "-o", tmp_path / "again.csv")
    then = read_rows(FOLDERS[release] / "tracks.csv")
    now = read_rows(tmp_path / "again.csv")
    assert all(any(row[column] for row in then) for column in then[0])
    for old, new in zip(then, now, strict=True):
        for column, text in old.items():
            assert new[column] == text or float(new[column]) == pytest.approx(float(text), abs=0.02), column


def test_stored_weights_are_read():
    """The file has the layout of that release's, and zeros for its numbers."""
    stored = np.load(LATEST / "weights.npz")
    assert all(np.array_equal(own, stored[key]) for key, own in Weights.read(LATEST / "weights.npz").arrays.items())


@pytest.mark.parametrize("name", ["cuts.csv", "cuts.otio", "cuts.edl", "cuts-120.edl"])
def test_stored_cut_list_names_the_same_frames(tmp_path, name):
    rate, timecode = ("120", "10:00:59:100") if "120" in name else ("30000/1001", "01:00:59;10")
    video = tmp_path / "match.mov"
    media.ffmpeg("-f", "lavfi", "-i", f"color=s=64x48:r={rate}", "-frames:v", 100, "-timecode", timecode, video)
    cuts = read_cuts(LATEST / name, media_in(Footage.of([open_source(video)])))
    assert [(cut.start, cut.end) for cut in cuts] == [(10, 40), (61, 85)]


# By their code, since most are the same in several releases.
SCRIPTS = {
    re.sub(r"#.*\n|delivery\.", "", path.read_text()): (release, path.name)
    for release, folder in FOLDERS.items()
    for path in sorted(folder.glob("filters/*.vpy"))
}


@pytest.mark.parametrize(
    ("release", "name"),
    SCRIPTS.values(),
)
def test_copied_script_runs(video, tmp_path, release, name):
    # CHANGELOG.md has this upgrade step, which the scripts of the first release need.
    script = tmp_path / name
    script.write_text(
        (FOLDERS[release] / "filters" / name).read_text().replace("vsfmo.delivery.script", "vsfmo.script")
    )
    tracks = {"tracks": FOLDERS[release] / "tracks.csv"} if script.stem == "load" else {}
    media.vspipe(tmp_path, script, "--json", "props.json", "--", src=video, **tracks)
    frames = json.loads((tmp_path / "props.json").read_text())
    assert len(frames) == (28 if script.stem == "superres" else 14)
    assert frames[2]["FmoCut"] == 0 if script.stem == "camera_motion" else frames[2]["FmoCount"] > 0
