"""A script in real vsview, which has an environment and a core of its own for each script."""

import subprocess
import sys
from pathlib import Path

import media
import numpy as np
import pytest
from PIL import Image
from support import BALL, centroid

SCRIPT = """import vsfmo
slow = vsfmo.SuperRes(vsfmo.Source(src), factor=4)
vsfmo.Highlight(slow, style="glow", color="red")[22:].set_output()
"""


def test_untagged_source_shows_with_its_ball_marked(video, tmp_path):
    pytest.importorskip("PySide6.QtWidgets", reason="needs vsview and Qt's system libraries", exc_type=ImportError)
    source, script, shown = tmp_path / "in.mkv", tmp_path / "own.vpy", tmp_path / "shown.png"
    unknown = "setparams=colorspace=unknown:color_primaries=unknown:color_trc=unknown"
    media.ffmpeg("-i", video, "-vf", unknown, "-c:v", "ffv1", source)
    assert media.opened(source).get_frame(0).props["_Matrix"] == 2
    script.write_text(SCRIPT)
    watcher = [sys.executable, Path(__file__).with_name("watch_vsview.py"), shown]
    env = media.environment(QT_QPA_PLATFORM="offscreen", QT_WIDGETS_RHI="0")
    subprocess.run([*watcher, script, "--no-settings", "-a", f"src={source}"], env=env, check=True, timeout=240)
    red, green, _ = np.asarray(Image.open(shown).convert("RGB"), int).transpose(2, 0, 1)
    assert abs(centroid(red - green > 80) - BALL.path(22 / 4)) < 2
