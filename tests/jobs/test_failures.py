"""Each failure gives one clear message and a non-zero exit, and leaves no file and no process."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import media
import pytest
from media import ffmpeg, in_process, vsfmo

from vsfmo.jobs import running

ENDLESS = "import vapoursynth as vs\nvs.core.std.BlankClip(format=vs.YUV420P8, length=10**7).set_output()"
needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="lists processes through /proc")


def refused(folder, message, *words, run=in_process, **options):
    before = media.digests(folder)
    result = run(*words, check=False, cwd=folder, **options)
    assert result.returncode == 1
    (line,) = [
        line
        for line in result.stderr.splitlines()
        if line.strip() and "compiling" not in line and "frames" + "/s" not in line
    ]
    assert message in line
    assert media.digests(folder) == before


@pytest.mark.parametrize(
    ("name", "make", "message"),
    [
        ("in.mp4", lambda path: None, "does not exist"),
        ("in.mp4", Path.touch, "is empty"),
        ("in.mp4", Path.mkdir, "is a folder"),
        ("in.mp4", lambda path: path.write_text("not video\n" * 99), "not a video file"),
        ("in.txt", lambda path: path.write_text("not video\n" * 999), "not a video file"),
        ("in.m4a", lambda path: ffmpeg("-f", "lavfi", "-i", "sine=d=0.2", path), "sound but no video"),
        ("in.mkv", lambda path: ffmpeg("-f", "lavfi", "-i", "color=s=8200x64:d=0.1", "-c:v", "ffv1", path), "8K"),
    ],
)
def test_unusable_input(tmp_path, env, name, make, message):
    make(tmp_path / name)
    refused(tmp_path, message, "highlight", name, "-o", "out.mp4", env=env)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["superres", "--factor", 65, "-o", "out.mp4"], "64"),
        (["superres", "--factor", 2, "--slow", 2, "-o", "out.mp4"], "not both"),
        (["highlight", "--style", "sparkle", "-o", "out.mp4"], "sparkle"),
        (["highlight", "-o", "out.gif"], "extension"),
        (["highlight", "-o", "out.mp4", "--codec", "prores"], "does not go into .mp4"),
        (["highlight", "-o", "out.mp4", "--alpha"], "ProRes 4444"),
        (["highlight", "-o", "nowhere/out.mp4"], "does not exist"),
        (["highlight", "-o", "out.mp4", "--start", 14], "0 to 13"),
        (["highlight", "-o", "out.mp4", "--tracks", "none.csv"], "none.csv"),
        (["detect", "-o", "out.xls"], ".csv or .json"),
        (["remove", "-o", "old.mp4"], "--overwrite"),
        (["remove", "-o", "in.mp4", "--overwrite"], "never overwritten"),
    ],
)
def test_unusable_request(video, tmp_path, words, message):
    shutil.copy(video, tmp_path / "in.mp4")
    (tmp_path / "old.mp4").write_text("keep me")
    refused(tmp_path, message, *words, "in.mp4")


@media.posix
def test_input_is_not_overwritten_through_a_link(video, tmp_path):
    shutil.copy(video, tmp_path / "in.mp4")
    (tmp_path / "link.mp4").symlink_to("in.mp4")
    refused(tmp_path, "never overwritten", "remove", "in.mp4", "-o", "link.mp4", "--overwrite")


@pytest.mark.skipif(os.name != "nt", reason="only Windows locks an open file")
def test_result_is_kept_when_an_editor_holds_the_output_open(video, tmp_path):
    (tmp_path / "out.mp4").write_text("old")
    with (tmp_path / "out.mp4").open() as held:
        result = vsfmo("remove", video, "-o", "out.mp4", "--overwrite", check=False, cwd=tmp_path)
        assert (result.returncode, "kept as out-2.mp4" in result.stderr, held.read()) == (1, True, "old")
    assert media.opened(tmp_path / "out-2.mp4").num_frames == 14


def test_overwrite_replaces_another_file(video, tmp_path):
    (tmp_path / "out.mp4").write_text("old")
    in_process("remove", video, "-o", tmp_path / "out.mp4", "--overwrite")
    assert media.opened(tmp_path / "out.mp4").num_frames == 14


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("x = 1\n1 / 0", "in line 2: ZeroDivisionError"),
        ("def broken(:", "SyntaxError"),
        ("x = 1", "set_output"),
        (
            "import vapoursynth as vs\nc = vs.core.std.BlankClip()\n"
            "c.std.FrameEval(lambda n: c if n != 30 else 1 / 0).set_output()",
            "at frame 30",
        ),
    ],
)
def test_failing_script_keeps_the_old_output(tmp_path, env, script, message):
    (tmp_path / "own.vpy").write_text(script)
    (tmp_path / "out.mp4").write_text("keep me")
    refused(tmp_path, message, "render", "own.vpy", "-o", "out.mp4", "--overwrite", env=env)


@pytest.mark.parametrize("words", [["highlight", "-o", "out.mkv"], ["detect", "-o", "out.csv"]])
def test_no_room_to_write(video, tmp_path, env, words):
    """A limit on file size makes the same writes fail as a full disk does, and needs no privileges."""
    resource = pytest.importorskip("resource")
    in_process(*words, video, cwd=tmp_path, env=env)
    limit = (tmp_path / words[-1]).stat().st_size * 3 // 4
    (tmp_path / words[-1]).unlink()

    def restrict():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

    refused(tmp_path, f"cannot write {words[-1]}", *words, video, run=vsfmo, env=env, preexec_fn=restrict)


def children(process):
    found = {}
    for listing in Path(f"/proc/{process.pid}/task").glob("*/children"):
        with suppress(OSError):
            found |= {int(pid): Path(f"/proc/{pid}/comm").read_text() for pid in listing.read_text().split()}
    return found


@needs_proc
@pytest.mark.parametrize(
    ("victim", "sent", "message"),
    [
        ("vsfmo", "SIGINT", "interrupted"),
        ("vsfmo", "SIGTERM", "interrupted"),
        ("vsfmo", "SIGHUP", "interrupted"),
        ("ffmpeg", "SIGKILL", "encoder"),
    ],
)
def test_interrupted_job(tmp_path, victim, sent, message):
    process = writing_for_ever(tmp_path)
    try:
        started = children(process)
        os.kill(
            next((pid for pid, name in started.items() if name.startswith(victim)), process.pid), signal.Signals[sent]
        )
        report = process.communicate(timeout=60)[1]
    finally:
        process.kill()
    assert process.returncode in (1, 130)
    assert [message in line for line in report.splitlines() if line.startswith("vsfmo: ")] == [True]
    assert [path.name for path in tmp_path.iterdir()] == ["own.vpy"]
    assert len(started) == 2
    assert not any(Path(f"/proc/{pid}").exists() for pid in started)


@pytest.mark.parametrize(("codec", "name"), [("mpeg4", "in.avi"), ("libx264", "in.mkv")])
def test_one_damaged_frame_gives_a_warning_and_the_job_goes_on(video, tmp_path, env, codec, name):
    damage = ["-bsf:v", "noise=amount='if(eq(n,7),12,0)'"]
    ffmpeg("-i", video, "-c:v", codec, "-g", 1, "-q:v", 3, *damage, tmp_path / name)
    result = in_process("highlight", tmp_path / name, "-o", tmp_path / "out.mp4", env=env)
    assert result.stderr.count("damaged frame") == 1
    assert media.opened(tmp_path / "out.mp4").num_frames == 14


def writing_for_ever(folder):
    (folder / "own.vpy").write_text(ENDLESS)
    command = [*media.COMMAND, "render", "own.vpy", "-o", "out.mkv"]
    process = subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True)
    for _ in range(1200):
        if any(path.stat().st_size for path in folder.glob(".*.part")):
            break
        time.sleep(0.05)
    return process


def test_second_job_is_refused_and_the_next_removes_what_a_killed_one_left(video, tmp_path):
    process = writing_for_ever(tmp_path)
    second = in_process("remove", video, "-o", "out.mkv", cwd=tmp_path, check=False)
    process.kill()
    process.communicate()
    assert (second.returncode, "another job is writing out.mkv" in second.stderr) == (1, True)
    assert list(tmp_path.glob(".*.part"))
    in_process("remove", video, "-o", "out.mkv", cwd=tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.mkv", "own.vpy"]


@media.posix
@pytest.mark.parametrize(
    ("change", "message"),
    [(lambda path: path.write_bytes(b"0" * 9999), "in.mp4 has changed"), (Path.unlink, "in.mp4 was moved or deleted")],
)
def test_source_that_changes_during_a_job_is_named(video, tmp_path, monkeypatch, change, message):
    shutil.copy(video, tmp_path / "in.mp4")
    # This is called when the source is open and the graph is built.
    monkeypatch.setattr(running, "warm_due", lambda: change(tmp_path / "in.mp4"))
    result = in_process("remove", "in.mp4", "-o", "out.mp4", cwd=tmp_path, check=False)
    assert (result.returncode, message in result.stderr.splitlines()[-1]) == (1, True)
    assert {path.name for path in tmp_path.iterdir()} <= {"in.mp4"}
