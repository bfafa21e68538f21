"""Every example in the README and in docs/ runs, and the reference names all that there is."""

import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import media
import pytest
import vapoursynth as vs
from support import clip_of

import vsfmo
from vsfmo.delivery.tracks.export import COLUMNS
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


@pytest.mark.parametrize(("language", "code"), BLOCKS)
def test_example_runs(video, tmp_path, monkeypatch, capsys, language, code):
    monkeypatch.chdir(tmp_path)
    media.ffmpeg("-stream_loop", 2, "-i", video, "-c", "copy", "in.mp4")
    Path(f"example.{language}").write_text(code)
    if language == "python":
        vs.clear_outputs()
        exec(code, {})
        outputs = [output.clip for output in vs.get_outputs().values()]
        assert [clip.get_frame(20).props["FmoCount"] for clip in outputs] == [
            1
        ] or "radius 5" in capsys.readouterr().out
    elif language == "sh":
        if os.name != "posix":
            pytest.skip("needs bash")
        Path("filters").symlink_to(media.ROOT / "filters")
        Path("ffmpeg").symlink_to(media.BUNDLED)
        subprocess.run(
            ["bash", "-ec", f'set -o pipefail; PATH="$PATH:$PWD"\n{code}'], env=media.environment(), check=True
        )
        assert all(Path(name.replace("%04d", "1001")).stat().st_size for name in re.findall(r"-o (\S+)", code))
    elif language == "toml":
        assert (
            vsfmo.Highlight(vsfmo.SuperRes(clip_of(), preset="example.toml"), preset="example.toml")
            .get_frame(9)
            .props["FmoCount"]
        )
    else:
        assert vsfmo.objects(vsfmo.Load(clip_of(), f"example.{language}").get_frame(3))[0].x == 102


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
