"""The scripts in filters/, through real vspipe."""

import json
import shutil
import subprocess

import media
import numpy as np
import pytest
from support import BALL, centroid, planes

FILTERS = media.ROOT / "filters"


def piped(folder, script, **arguments):
    stream = media.vspipe(folder, script, "-c", "y4m", "-", **arguments)
    subprocess.run(
        [media.BUNDLED, "-v", "error", "-i", "-", "-c:v", "ffv1", "out.mkv"], input=stream, cwd=folder, check=True
    )
    return media.opened(folder / "out.mkv")


@pytest.mark.parametrize(
    ("name", "arguments", "frames"),
    [
        ("highlight", {"style": "ring", "color": "123456", "opacity": 1}, 14),
        ("remove", {}, 14),
        ("debug", {}, 14),
        ("player_matte", {}, 14),
        ("superres", {"slow": 3}, 42),
    ],
)
def test_script_goes_into_ffmpeg_with_a_relative_file_name(video, tmp_path, name, arguments, frames):
    shutil.copy(video, tmp_path / "in 1.mp4")
    result = piped(tmp_path, FILTERS / f"{name}.vpy", src="in 1.mp4", **arguments)
    assert (result.num_frames, result.fps) == (frames, 30)
    assert not np.array_equal(planes(result.get_frame(6))[0], planes(media.opened(video).get_frame(6))[0])


@pytest.mark.parametrize(
    ("name", "prop"),
    [
        ("detect", "FmoX"),
        ("camera_motion", "FmoCut"),
        ("appearance", "FmoModel"),
        ("players", "FmoPlayers"),
        ("load", "FmoX"),
    ],
)
def test_props_are_plain_numbers_in_vspipes_json(video, tmp_path, name, prop):
    (tmp_path / "t.csv").write_text("frame,x,y\n6,174,98\n")
    media.vspipe(
        tmp_path,
        FILTERS / f"{name}.vpy",
        "--json",
        "props.json",
        "--",
        src=video,
        **({"tracks": "t.csv"} if name == "load" else {}),
    )
    props = {
        key: value
        for key, value in json.loads((tmp_path / "props.json").read_text())[6].items()
        if key.startswith("Fmo")
    }
    assert props[prop] == pytest.approx(174 if prop == "FmoX" else 0, abs=1)
    assert all(np.asarray(value).dtype.kind in "if" for value in props.values())


@pytest.mark.parametrize(("argument", "named"), [("ball_color", "color"), ("color", "color"), ("court", "court")])
def test_debug_script_hands_its_arguments_to_the_filter(video, tmp_path, argument, named):
    words = "-a", f"src={video}", "-a", f"{argument}=nonsense", FILTERS / "debug.vpy", "--info"
    done = subprocess.run(
        [shutil.which("vspipe", path=media.SCRIPTS), *words],
        env=media.environment(),
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode and f"{named}='nonsense'" in done.stderr


def test_whole_chain_shows_one_marked_ball_in_the_right_place(video, tmp_path):
    (tmp_path / "chain.vpy").write_text(
        "from vsfmo import Detect, Highlight, Source, SuperRes\n"
        "Highlight(SuperRes(Detect(Source(src)), factor=4), style='glow', color='red').set_output()\n"
    )
    result = piped(tmp_path, "chain.vpy", src=video)
    for k in range(20, 28):
        assert abs(2 * centroid(planes(result.get_frame(k))[2] > 165) + 0.5j - BALL.path(k / 4)) < 1.5
