"""Wheels, built and installed apart from the checkout."""

import shutil
import subprocess
import sys
import sysconfig

import media
import pytest
from PIL import Image

from vsfmo.engine.compiler.targets import baseline_target


def installed(wanted, site):
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", site, wanted], check=True)
    env = media.environment(system_ffmpeg=False, PYTHONPATH=str(site), XDG_CACHE_HOME=str(site / "user"))
    where = subprocess.check_output(
        [sys.executable, "-c", "import vsfmo; print(vsfmo.__file__)"], env=env, cwd=site.parent
    )
    assert where.decode().startswith(str(site))
    return env


def test_wheel_runs_the_demo_outside_the_checkout_with_no_system_ffmpeg(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        media.ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "demo", "*.egg-info")
    )
    env = installed(source, site)
    shutil.rmtree(source)
    own = (path.relative_to(media.ROOT) for path in (media.ROOT / "vsfmo").rglob("*.py"))
    assert [path for path in own if not (site / path).exists()] == []
    # The slowest kernels to compile come from the checkout. The rest are compiled here.
    for cached in (media.ROOT / "vsfmo" / "engine").rglob("*.nbc"):
        if cached.parent.parent.name != "pixels":
            copy = site / cached.relative_to(media.ROOT)
            copy.parent.mkdir(exist_ok=True)
            shutil.copy(cached, copy)
    assert media.vsfmo("demo", env=env, cwd=tmp_path).stderr.count("compiling for this machine") == 1
    media.vsfmo("demo", "again", env=env | {"VSFMO_CACHE_SIZE": "0"}, cwd=tmp_path)
    assert media.digests(tmp_path / "again") == media.digests(tmp_path / "demo"), "cached kernels give other bits"
    assert media.opened(tmp_path / "demo" / "slow-motion.mp4").num_frames == 120
    assert Image.open(tmp_path / "demo" / "still.png").size == (1280, 720)
    # From 720 rows or more, a vertical reel is 1080x1920.
    assert media.opened(tmp_path / "demo" / "reel.mp4").width == 1080
    script = site / "vsfmo" / "filters" / "highlight.vpy"
    arguments = ["-a", "src=demo/rally.mp4", "-a", "preset=table-tennis", "--end", 9]
    assert "compiling" not in media.vsfmo("render", script, *arguments, "-o", "out.mp4", env=env, cwd=tmp_path).stderr
    assert media.opened(tmp_path / "out.mp4").num_frames == 10


@pytest.mark.skipif(baseline_target() is None, reason="this processor is older than the wheel's baseline")
def test_platform_wheel_compiles_only_for_another_processor(video, tmp_path):
    subprocess.run([sys.executable, media.ROOT / "scripts" / "wheel.py", tmp_path, "camera"], check=True)
    (wheel,) = tmp_path.glob("*.whl")
    assert wheel.stem.endswith(sysconfig.get_platform().replace("-", "_").replace(".", "_"))
    env = installed(wheel, tmp_path / "site")
    code = "import sys, vsfmo; print(vsfmo.CameraMotion(vsfmo.Source(sys.argv[1])).get_frame(5).props['FmoCut'])"
    for more, notices in (({}, 0), ({"NUMBA_CPU_NAME": "generic", "NUMBA_OPT": "1"}, 1)):
        done = subprocess.run([sys.executable, "-c", code, video], env=env | more, cwd=tmp_path, capture_output=True)
        assert (done.stdout.strip(), done.stderr.count(b"compiling")) == (b"0", notices), done.stderr
