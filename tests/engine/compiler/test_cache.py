"""Compiling, keeping and sharing kernels, tried on a small package of them in processes of its own."""

import ctypes
import os
import subprocess
import sys
import time
from pathlib import Path

import media
import pytest

HELPER = "from vsfmo.engine.compiler.jit import inner\n@inner\ndef more(x):\n    return x + {}\n"
MAIN = """
import numba
from vsfmo.engine.compiler.jit import kernel
from vsfmo.engine.compiler.warming import Wanted, warm
from .helper import more
@kernel
def run(x):
    return more(x)
@kernel
def twice(x):
    return 2 * more(x)
def warm_all():
    warm([Wanted(one, (numba.int64,), 9) for one in (run, twice)], logged=True)
"""
WARMED = "warm_all(); print(run(1) + twice(1), len(run.stats.cache_misses) + len(twice.stats.cache_misses))"
_PR_CAPBSET_DROP, _CAP_DAC_OVERRIDE = 24, 1


@pytest.fixture
def own(tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "helper.py").write_text(HELPER.format(1))
    (tmp_path / "own" / "main.py").write_text(MAIN)
    return tmp_path


def bound_by_permissions():
    """Also as root."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_CAPBSET_DROP, _CAP_DAC_OVERRIDE)


def started(folder, code, **more):
    usual = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA_")}
    return subprocess.Popen(
        [sys.executable, "-B", "-c", f"from own.main import *\n{code}"],
        cwd=folder,
        env=usual | {"XDG_CACHE_HOME": str(folder / "user")} | more,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=bound_by_permissions if os.name == "posix" else None,
    )


def ended(process):
    """What it has printed, and how many notices it has given."""
    printed, said = process.communicate()
    assert process.returncode == 0, said
    return printed.strip(), said.count("compiling for this machine")


def result(folder, code="print(run(1))", **more):
    return ended(started(folder, code, **more))


def kept(folder):
    return sorted(folder.rglob("*.nbc"))


def test_kernel_is_compiled_again_when_only_its_helper_has_changed(own):
    assert [result(own), result(own)] == [("2", 1), ("2", 0)]
    (own / "own" / "helper.py").write_text(HELPER.format(2))
    assert result(own) == ("3", 1)
    assert len(kept(own)) == 1


def test_damaged_file_is_built_again(own):
    result(own)
    (path,) = kept(own)
    whole = path.read_bytes()
    for damaged in (b"", whole[: len(whole) // 2], whole[:-50] + bytes(50)):
        path.write_bytes(damaged)
        assert result(own) == ("2", 1)
    assert result(own) == ("2", 0)


def test_file_that_cannot_be_replaced_is_passed_over(own):
    result(own)
    (path,) = kept(own)
    path.unlink()
    path.mkdir()
    assert [result(own), result(own)] == [("2", 1), ("2", 0)]
    assert list(own.rglob("*.part")) == []


@media.posix
def test_warmed_cache_is_used_when_it_is_read_only(own):
    result(own)
    (own / "own" / "__pycache__").chmod(0o555)
    assert result(own) == ("2", 0)
    assert [result(own, "print(twice(1))") for _ in range(2)] == [("4", 1), ("4", 0)]
    assert len(kept(own / "user")) == 1


def test_workers_hand_their_kernels_over_where_no_folder_can_be_written(own):
    (own / "user").touch()
    assert result(own, WARMED, NUMBA_CACHE_DIR=str(own / "user")) == ("6 0", 1)
    assert kept(own) == []


def test_two_processes_warm_one_cache_at_once(own):
    cache = str(own / "cache")
    both = [started(own, WARMED, NUMBA_CACHE_DIR=cache) for _ in range(2)]
    assert [ended(process)[0] for process in both] == ["6 0", "6 0"]
    assert len(kept(own)) == 2
    assert result(own, WARMED, NUMBA_CACHE_DIR=cache) == ("6 0", 0)


def test_kernels_are_compiled_in_the_process_itself_if_no_worker_starts(own):
    assert result(own, f"import sys; sys.executable = '/nowhere/python'; {WARMED}") == ("6 2", 1)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_workers_end_when_their_parent_is_killed(own):
    def is_running(worker):
        try:
            return bool(Path(f"/proc/{worker}/cmdline").read_bytes())
        except OSError:
            return False

    (own / "own" / "helper.py").write_text(HELPER.format(1) + "import sys, time\nif sys.argv[1:]: time.sleep(500)\n")
    parent, workers = started(own, WARMED, NUMBA_CACHE_DIR=str(own / "cache")), []
    while not workers and parent.poll() is None:
        workers = Path(f"/proc/{parent.pid}/task/{parent.pid}/children").read_text().split()
        time.sleep(0.1)
    parent.kill()
    parent.communicate()
    deadline = time.monotonic() + 100
    while any(map(is_running, workers)) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert workers
    assert not any(map(is_running, workers))


def test_code_for_another_processor_or_with_bounds_checks_is_kept_apart(own):
    settings = {}, {"NUMBA_CPU_NAME": "generic"}, {"NUMBA_BOUNDSCHECK": "1"}
    assert [result(own, **one) for one in settings] == [("2", 1)] * 3
    assert len(kept(own)) == 3


def test_other_users_of_numba_notice_nothing(own):
    code = """
from numba.experimental import jitclass
@jitclass([("value", numba.int64)])
class Box:
    def __init__(self, value):
        self.value = value
print(numba.njit(lambda box: box.value + 1)(Box(6)))
"""
    assert result(own, code) == ("7", 0)


def test_kernel_that_is_stepped_through_runs_as_python_with_its_helpers(own):
    code = "import sys; seen = []; sys.settrace(lambda frame, *_: seen.append(frame.f_code.co_name))\n"
    code += "print(run(1), 'run' in seen, 'more' in seen)"
    assert result(own, code, VSFMO_STEP="run") == ("2 True True", 0)
    assert result(own, code, NUMBA_DISABLE_JIT="1") == ("2 True True", 0)


def test_filter_without_the_compiler_names_the_way_out(own):
    code = "import vapoursynth as vs, vsfmo; vsfmo.Detect(vs.core.std.BlankClip())"
    last = started(own, code, NUMBA_DISABLE_JIT="1").communicate()[1].splitlines()[-1]
    assert "unset NUMBA_DISABLE_JIT" in last
    assert "VSFMO_STEP" in last
