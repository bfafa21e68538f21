"""One command on several real worker processes."""

import os
import re
import signal
import socket
import subprocess
import sys
import time

import media
import psutil
import pytest
from media import BEEP, ffmpeg, free_port, in_process, opened
from support import same_pixels

from vsfmo.jobs import measuring
from vsfmo.jobs.cluster import ranges
from vsfmo.jobs.cluster.ranges import split


@pytest.fixture(scope="module")
def match(video, tmp_path_factory):
    """84 frames at 29.97 fps, in which tracks cross the ends of ranges, with sound, a timecode and wide pixels."""
    path = tmp_path_factory.mktemp("match") / "in.mov"
    pictures = "setpts=N/(30000/1001)/TB,setsar=4/3,setparams=colorspace=bt709:color_primaries=bt709:color_trc=bt709"
    options = "-r", "30000/1001", "-timecode", "01:00:00;00", "-c:v", "libx264", "-crf", 12, "-frames:v", 84
    ffmpeg("-stream_loop", 5, "-i", video, "-f", "lavfi", "-i", BEEP, "-vf", pictures, *options, path)
    return path


def stamps(path):
    lines = ffmpeg("-i", path, "-c", "copy", "-f", "framecrc", "-").decode().splitlines()
    return sorted((line.split(",")[0], int(line.split(",")[2])) for line in lines if line[0] != "#")


def header(path):
    lines = [line for line in media.described(path).splitlines() if "Stream" in line or "timecode" in line]
    return [re.sub(r"\d+ kb/s", "", line) for line in lines]


def assert_same(first, second, *, pixels=True):
    assert (stamps(first), header(first)) == (stamps(second), header(second))
    pairs = zip(opened(first).frames(), opened(second).frames(), strict=True)
    assert all(same_pixels(a, b) or not pixels for a, b in pairs)


def until(condition, seconds=120):
    for _ in range(20 * seconds):
        if result := condition():
            return result
        time.sleep(0.05)
    raise TimeoutError


def answers(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def dask(folder, name, *words, **options):
    command = [sys.executable, "-m", f"distributed.cli.dask_{name}", *words, "--host", "127.0.0.1", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0"]
    return subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL, **options)


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    """With two workers, each started by itself and in another folder."""
    folder, port = tmp_path_factory.mktemp("cluster"), free_port()
    address = f"tcp://127.0.0.1:{port}"
    processes = [dask(folder, "scheduler", "--port", str(port))]
    processes += [dask(folder, "worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
    until(lambda: answers(port))
    yield address
    for process in processes:
        process.kill()
        process.wait()


@pytest.mark.parametrize("frames", [range(1), range(7, 56), range(100), range(3, 108_003)])
def test_ranges_cover_the_frames_once(frames):
    assert [n for part in split(frames) for n in part] == list(frames)
    assert max(map(len, split(frames))) <= 1800


@pytest.mark.parametrize(
    ("words", "name"),
    [
        (["highlight"], "out.mkv"),
        (["highlight", "--alpha"], "out.mov"),
        (["superres", "--fps", 50, "--start", 30], "out.mov"),
        (["remove"], "out.mp4"),
        (["remove", "--codec", "hevc"], "out.ts"),
        (["remove"], "out.mxf"),
    ],
)
def test_cluster_writes_what_one_process_does(match, scheduler, tmp_path, words, name):
    in_process(*words, match, "-o", tmp_path / f"one-{name}")
    in_process(*words, os.path.relpath(match, tmp_path), "-o", name, "--scheduler", scheduler, cwd=tmp_path)
    assert_same(tmp_path / name, tmp_path / f"one-{name}", pixels=name[-3:] not in ("mp4", ".ts"))
    assert len(list(tmp_path.iterdir())) == 2


def test_tracks_and_sequences_equal_those_of_one_process(match, scheduler, tmp_path):
    endings = set()
    for folder, more in (("one", []), ("many", ["--scheduler", scheduler])):
        (tmp_path / folder).mkdir()
        said = in_process("detect", match, "--court", "tennis", "-o", tmp_path / folder / "tracks.csv", *more).stderr
        endings.add(said.splitlines()[-1])
        in_process("highlight", match, "-o", tmp_path / folder / "%03d.png", "--start", 20, *more)
    one, many = media.digests(tmp_path / "one"), media.digests(tmp_path / "many")
    assert len(one) == 65
    assert one == many
    assert endings == {"vsfmo: court in 0% of frames"}  # nobody hits the ball, so there are no shots to speak of


def started(folder, *words):
    process = psutil.Popen(
        [*media.COMMAND, *map(str, words)], cwd=folder, stderr=subprocess.PIPE, text=True, start_new_session=True
    )
    until(lambda: list(folder.glob(".*.job/*.range")))
    return process


SLOW = "superres", "--factor", 4, "--background", "blend", "--appearance", "flat", "-o", "out.mkv"


@pytest.fixture(scope="module")
def whole(match, tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    in_process(*SLOW, match, cwd=folder)
    return folder / "out.mkv"


def test_worker_that_dies_costs_only_its_range_and_all_is_on_loopback(match, whole, tmp_path):
    process = started(tmp_path, *SLOW, match, "--workers", 2)
    workers = [child for child in process.children() if "--multiprocessing-fork" in child.cmdline()]
    listening = {one.laddr.ip for own in (process, *workers) for one in own.net_connections() if one.status == "LISTEN"}
    workers[0].kill()
    report = process.communicate(timeout=300)[1]
    assert (process.returncode, len(workers)) == (0, 2), report
    assert listening == {"127.0.0.1"} or (os.name == "nt" and not listening)  # Wine lists no sockets
    assert_same(tmp_path / "out.mkv", whole)
    assert [path.name for path in tmp_path.iterdir()] == ["out.mkv"]


@pytest.mark.parametrize("end", [pytest.param("interrupted", marks=media.posix), "killed"])
def test_same_command_resumes(match, whole, scheduler, tmp_path, end):
    process = started(tmp_path, *SLOW, match, "--workers", 1)
    children = process.children(recursive=True)
    if end == "killed":
        second = in_process(*SLOW, match, "--end", 30, "--workers", 1, cwd=tmp_path, check=False)
        assert (second.returncode, "another job is writing out.mkv" in second.stderr) == (1, True)
        process.kill()
    else:
        # As a terminal does for Ctrl-C.
        os.killpg(process.pid, signal.SIGINT)
    said = [
        line
        for line in process.communicate(timeout=120)[1].splitlines()
        if line.strip() and "frames/s" not in line and "s/ frames" not in line
    ]
    assert end == "killed" or [line.startswith("vsfmo: interrupted") for line in said] == [True], said
    assert psutil.wait_procs(children, timeout=3)[1] == [] or all(
        one.status() == "zombie" for one in children if one.is_running()
    )
    done = len(list(tmp_path.glob(".*.job/*.range")))
    assert 0 < done < 12
    assert f"resuming: {done} of 12" in in_process(*SLOW, match, "--scheduler", scheduler, cwd=tmp_path).stderr
    assert_same(tmp_path / "out.mkv", whole)
    assert [path.name for path in tmp_path.iterdir()] == ["out.mkv"]


@media.posix
def test_changed_option_starts_afresh(match, scheduler, tmp_path):
    process = started(tmp_path, *SLOW, match, "--scheduler", scheduler)
    process.send_signal(signal.SIGINT)
    assert "the same command resumes" in process.communicate(timeout=120)[1]
    assert "starts afresh" in in_process(*SLOW, match, "--end", 30, "--scheduler", scheduler, cwd=tmp_path).stderr
    assert opened(tmp_path / "out.mkv").num_frames == 31


def test_worker_with_another_version_or_without_the_file_is_a_clear_error(match, tmp_path):
    port, setup = free_port(), tmp_path / "elsewhere"
    setup.mkdir()
    address, processes = f"tcp://127.0.0.1:{port}", [dask(setup, "scheduler", "--port", str(port))]
    try:
        until(lambda: answers(port))
        # These make a worker what another machine would be.
        (setup / "blind.py").write_text("import pathlib\npathlib.Path.is_file = lambda path: path.suffix != '.mov'\n")
        (setup / "older.py").write_text("import vsfmo.match.version as own\nown.version = lambda: '0'\n")
        for preload, words in (("blind.py", "does not see"), ("older.py", "another version of vsfmo")):
            processes.append(dask(setup, "worker", address, "--no-nanny", "--preload", preload))
            run = in_process("remove", match, "-o", tmp_path / "out.mp4", "--scheduler", address, check=False)
            assert (run.returncode, words in run.stderr) == (1, True), run.stderr
            processes[-1].terminate()
            processes[-1].wait()
    finally:
        for process in processes:
            process.kill()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["elsewhere"]


def test_task_of_a_cancelled_job_leaves_nothing_in_the_next(tmp_path, monkeypatch):
    """The tasks run here, so that those of the first job can be made to finish just as the second starts."""
    late = []

    def run_all(cluster, work, task, left):
        if not late:
            late.append((task, left[0]))
            raise KeyboardInterrupt
        work(*late[0])
        return [work(task, part) for part in left if not part.path.exists()]

    monkeypatch.setattr(ranges, "run_all", run_all)
    monkeypatch.setattr(measuring, "run_all", lambda cluster, work, task, left: [work(task, own) for own in left])
    for color in ("red", "blue"):
        ffmpeg("-f", "lavfi", "-i", f"color={color}:s=64x36:r=30:d=2", tmp_path / f"{color}.mp4")
        in_process("remove", f"{color}.mp4", "-o", "out.mkv", "--workers", 1, cwd=tmp_path, check=color == "blue")
    assert [frame[1][0, 0] > 200 for frame in opened(tmp_path / "out.mkv").frames()] == [True] * 60
