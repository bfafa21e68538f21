"""A wheel, built and installed apart from the checkout."""

import shutil
import subprocess
import sys

import media
from PIL import Image


def test_wheel_runs_the_demo_outside_the_checkout_with_no_system_ffmpeg(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        media.ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "demo", "*.egg-info")
    )
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", site, source], check=True)
    shutil.rmtree(source)
    # The slowest kernels to compile come from the checkout. The rest are compiled here.
    for stage in ("search", "tracking", "appearance", "world", "interpolation", "slow_motion", "graphics"):
        for cached in (media.ROOT / "vsfmo" / "engine" / stage).glob("__pycache__/*.nb[ic]"):
            copy = site / cached.relative_to(media.ROOT)
            copy.parent.mkdir(exist_ok=True)
            shutil.copy(cached, copy)
    env = media.environment(system_ffmpeg=False, PYTHONPATH=str(site))
    where = subprocess.run(
        [sys.executable, "-c", "import vsfmo; print(vsfmo.__file__)"], env=env, cwd=tmp_path, capture_output=True
    )
    assert where.stdout.decode().startswith(str(site))
    assert media.vsfmo("demo", env=env, cwd=tmp_path).stderr.count("compiling for this machine") == 1
    media.vsfmo("demo", "again", env=env, cwd=tmp_path)
    assert media.digests(tmp_path / "again") == media.digests(tmp_path / "demo"), "cached kernels give other bits"
    assert media.opened(tmp_path / "demo" / "slow-motion.mp4").num_frames == 120
    assert Image.open(tmp_path / "demo" / "still.png").size == (1280, 720)
    script = site / "vsfmo" / "filters" / "highlight.vpy"
    arguments = ["-a", "src=demo/rally.mp4", "-a", "preset=table-tennis", "--end", 9]
    assert "compiling" not in media.vsfmo("render", script, *arguments, "-o", "out.mp4", env=env, cwd=tmp_path).stderr
    assert media.opened(tmp_path / "out.mp4").num_frames == 10
