"""Every example in the README and in docs/ runs, and the reference names all that there is."""

import inspect
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import media
import numpy as np
import pytest
import vapoursynth as vs
from PIL import Image
from support import clip_of, planes

import vsfmo
from vsfmo.match.tracks.cells import COLUMNS
from vsfmo.nodes.host.presets import bundled

PAGES = [media.ROOT / "README.md", *sorted((media.ROOT / "docs").glob("*.md"))]
BLOCKS = [
    pytest.param(language, code, id=f"{page.stem}-{language}-{index}")
    for page in PAGES
    for index, (language, code) in enumerate(re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S))
    if language not in ("console", "py")  # set-up, training and benchmarks; and the parts of the kernel below
]


def text_of(*names):
    return "".join((media.ROOT / "docs" / f"{name}.md").read_text("utf-8") for name in names)


def assert_shows_the_ball(names):
    """Each file is read as what it is. The clip has three flights of 14 frames, and each makes a rally."""
    for path in map(Path, (name.replace("%04d", "1001") for name in names)):
        if path.is_dir():
            assert (path / "index.html").is_file() and media.opened(path / "proxy.mp4").num_frames == 42
        elif path.stem == "players":  # the matte of a clip without people
            assert [planes(frame)[0].max() for frame in media.opened(path).frames()] == [64] * 42
        elif path.suffix in (".mp4", ".mov", ".mxf"):
            clip = media.opened(path)
            assert clip.num_frames >= 14 and np.ptp(planes(clip.get_frame(6))[0]) > 20, path
        elif path.suffix == ".png":
            assert np.ptp(Image.open(path)) > 100, path
        else:
            telling = {
                ".html": "<video",
                ".txt": "Position",
                ".xml": "<clipitem",
                ".otio": "Rally 1",
                ".json": '"FmoX"|"x": \\d',
            }
            assert re.search(telling.get(path.suffix, r"\n\d+,\d+,"), path.read_text()), path


@pytest.mark.parametrize(("language", "code"), BLOCKS)
def test_example_runs(video, tmp_path, monkeypatch, capsys, language, code):
    monkeypatch.chdir(tmp_path)
    media.ffmpeg("-stream_loop", 2, "-i", video, "-c", "copy", "in.mp4")
    Path("clips").mkdir()
    for name in ("a.mp4", "b.mp4"):
        shutil.copy("in.mp4", Path("clips", name))
    Path(f"example.{language}").write_text(code)
    if language == "python":
        vs.clear_outputs()
        exec(code, {})
        outputs = [output.clip for output in vs.get_outputs().values()]
        said, written = (
            capsys.readouterr().out,
            re.findall(r'"(\w+\.(?:mp4|json|otio|html|xml))"', code.replace("in.mp4", "")),
        )
        assert [clip.get_frame(20).props["FmoCount"] for clip in outputs] == [1] * len(outputs)
        assert outputs or written or "radius 5" in said
        assert_shows_the_ball(written)
    elif language == "sh":
        if os.name != "posix":
            pytest.skip("needs bash")
        Path("filters").symlink_to(media.ROOT / "filters")
        Path("ffmpeg").symlink_to(media.BUNDLED)
        for line in code.splitlines():
            if line.startswith("vsfmo "):
                media.in_process(*shlex.split(line, comments=True)[1:])
            else:
                script = f'set -o pipefail; PATH="$PATH:$PWD"\n{line}'
                subprocess.run(["bash", "-ec", script], env=media.environment(), check=True)
        assert_shows_the_ball(re.findall(r"(?:-o|ffmpeg -i -|--json) (\S+)", code))
    elif language == "toml":
        assert (
            vsfmo.Highlight(vsfmo.SuperRes(clip_of(), preset="example.toml"), preset="example.toml")
            .get_frame(9)
            .props["FmoCount"]
        )
    else:
        assert vsfmo.objects(vsfmo.Load(vsfmo.Source("in.mp4"), f"example.{language}").get_frame(3))[0].x == 102


def test_kernel_of_the_contributing_page_passes_its_own_test(tmp_path):
    parts = re.findall(r"^```py\n(.*?)^```", text_of("contributing"), re.M | re.S)
    (tmp_path / "test_paths.py").write_text("\n".join(parts))
    for stepped in ("", "path_lengths"):
        env = media.environment(VSFMO_STEP=stepped)
        done = subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=tmp_path, env=env, capture_output=True)
        assert b"1 passed" in done.stdout, done.stdout.decode()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_argument_prop_column_and_preset_is_documented():
    props = vsfmo.Reframe(vsfmo.Retime(vsfmo.Trajectory(vsfmo.Appearance(clip_of())), speed=0.5)).get_frame(10).props
    filters = (vsfmo.Detect, vsfmo.Appearance, vsfmo.Trajectory, vsfmo.Highlight, vsfmo.SuperRes)
    filters += (vsfmo.Retime, vsfmo.Reframe, vsfmo.rallies)
    wanted = {
        text_of("filters", "styles", "trajectory", "reels"): [
            name for one in filters for name in list(inspect.signature(one).parameters)[1:]
        ],
        text_of("props"): [key for key in props if key.startswith("Fmo")],
        text_of("tracks"): COLUMNS,
        text_of("presets"): bundled(),
    }
    assert [name for text, names in wanted.items() for name in names if f"`{name}`" not in text] == []
