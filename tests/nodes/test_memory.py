"""A limit on VapourSynth's caches that is too low for the filters' windows."""

import re
import subprocess
import sys

SCRIPT = """
import sys, vapoursynth as vs, vsfmo
from vsfmo.nodes.host.memory import manage_cache_size
blank, asked = vs.core.std.BlankClip(width=640, height=360, format=vs.YUV420P8, length=200, fpsnum=30), []
source = blank.std.FrameEval(lambda n: (asked.append(n), blank.std.Invert())[1])
clip = vsfmo.SuperRes(source)
vs.core.max_cache_size = int(sys.argv[1])
if sys.argv[2:]:
    manage_cache_size()
for frame in clip[: 40 if sys.argv[1:] == ["20"] else None].frames():
    pass
print(len(asked))
"""


def rendered(*words):
    done = subprocess.run([sys.executable, "-c", SCRIPT, *words], capture_output=True, text=True, check=True)
    return int(done.stdout), re.findall(r"vsfmo: warning: .*max_cache_size = (\d+)", done.stderr)


def test_script_is_told_once_of_a_size_that_is_enough():
    (needed,) = rendered("20")[1]
    assert int(needed) < 130
    asked, warnings = rendered(needed)
    assert asked <= 203
    assert warnings == []


def test_command_raises_the_limit_itself():
    asked, warnings = rendered("20", "as a command")
    assert asked <= 215
    assert warnings == []
