"""No prop, track value or picture size ends the host's process, or gives an error that does not name its cause."""

import subprocess
import sys
from pathlib import Path

import media
import pytest
import vapoursynth as vs
from support import clip_of, core

import vsfmo

SEEDS = 270  # eighteen for each filter


@pytest.mark.timeout(1200)
def test_every_filter_gives_frames_or_a_clear_error_and_stays_within_its_arrays():
    """Every kernel is compiled again for this, with its indices checked."""
    command = [sys.executable, Path(__file__).with_name("hostile.py"), "0", str(SEEDS)]
    checked = media.environment(NUMBA_BOUNDSCHECK="1", NUMBA_OPT="1")
    media.vsfmo("warm", env=checked)
    done = subprocess.run(command, env=checked, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-500:] + done.stderr[-2000:]
    assert [line for line in done.stdout.splitlines() if "FAILED" in line] == []
    assert done.stdout.count("-> frames") > SEEDS / 2
    assert done.stdout.count("-> refused") > SEEDS / 20


@pytest.mark.parametrize(("key", "value"), [("FmoPathTime", [-0.5] * 9), ("FmoWidth", 0), ("FmoX", 1e300)])
def test_absurd_prop_is_named(key, value):
    spoilt = vsfmo.Detect(clip_of()).std.SetFrameProps(**{key: value})
    with pytest.raises(vs.Error, match=f"the prop {key} .*correct or remove it"):
        vsfmo.Highlight(spoilt, style="trail").get_frame(6)


@pytest.mark.parametrize(
    "name", [name for name in vsfmo.__all__ if "clip" in getattr(getattr(vsfmo, name), "__annotations__", ())]
)
def test_clip_on_the_gpu_is_refused_while_the_graph_is_built(name):
    try:
        uploaded = core.std.BlankClip().std.GPUUpload()
    except vs.Error as error:
        pytest.skip(f"no Vulkan device: {error}")
    with pytest.raises(vs.Error, match=f"{name}: clip is in the GPU's memory.*GPUDownload"):
        getattr(vsfmo, name)(uploaded, *["tracks.csv"] * (name == "Load"))
