"""A graph asks for every kernel that it can come to call, so that none is compiled in the middle of a render."""

import os
import subprocess
import sys
from pathlib import Path

import media
import pytest
from nodes.loaded import GRAPHS


@pytest.mark.parametrize("name", GRAPHS)
def test_graph_calls_only_kernels_that_it_has_asked_for(name, tmp_path):
    env = media.environment(PYTHONPATH=os.pathsep.join(sys.path))
    command = [sys.executable, Path(__file__).with_name("loaded.py"), name]
    called, *unasked = subprocess.check_output(command, env=env, cwd=tmp_path, text=True).splitlines()
    # CameraMotion has only two kernels, since it judges repeats in plain Python.
    assert int(called) == 2 if name == "CameraMotion" else int(called) > 2
    assert unasked == [], "add these to vsfmo/nodes/kernels/catalogue.py"


SCRIPT = """
import vapoursynth as vs, vsfmo
clip = vs.core.std.BlankClip(width=64, height=48, format=vs.YUV420P8, length=4)
vsfmo.CameraMotion(vsfmo.CameraMotion(clip)).set_output()
"""


def test_script_gets_one_notice_and_its_kernels_before_the_first_frame(tmp_path):
    (tmp_path / "own.vpy").write_text(SCRIPT)
    env = media.environment(NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    command = [Path(media.SCRIPTS, "vspipe"), "--end", "0", "own.vpy", "--"]
    said = [
        subprocess.run(command, env=env, cwd=tmp_path, capture_output=True, text=True, check=True).stderr for _ in "12"
    ]
    assert [text.count("compiling") for text in said] == [1, 0]
    # One frame at rest calls one of the two.
    assert len(list(tmp_path.rglob("*.nbc"))) == 2


def test_render_command_shows_the_progress_of_its_scripts_kernels(tmp_path):
    (tmp_path / "own.vpy").write_text(SCRIPT)
    env = media.environment(NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    said = media.vsfmo("render", "own.vpy", "-o", "out.mp4", env=env, cwd=tmp_path).stderr
    assert said.count("compiling") == 1
    assert "kernels: 100%" in said
