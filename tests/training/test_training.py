"""`vsfmo train`, on a few small simulated clips."""

import csv
import signal
import subprocess
import time

import media
import numpy as np
import pytest
from support import centre_errors, clip_of, found_in, scene

import vsfmo
from vsfmo.engine.maths.weights import Weights
from vsfmo.simulation.balls import Ball, line
from vsfmo.training.labels import truth_of
from vsfmo.training.truth import Kind

LOB = scene(Ball(line(30 + 190j, 9 - 16j, 0.9), 5, (1.0, 0.4, 0.2)), frames=34, photo="coffee")


@media.posix
def test_tiny_run_resumes_and_gives_weights_that_a_preset_selects(tmp_path, monkeypatch):
    monkeypatch.setenv("JAX_DISABLE_MOST_OPTIMIZATIONS", "1")  # so short a run is mostly compiling
    (tmp_path / "clips").mkdir()
    video = media.written(tmp_path / "clips" / "lob.mp4", LOB)
    media.in_process("detect", video, "-o", video.with_suffix(".csv"))
    words = "train", "clips", "--size", "0.004", "-o", "own.npz"
    with subprocess.Popen([*media.COMMAND, *words], cwd=tmp_path, env=media.environment()) as first:
        while first.poll() is None and not (started := list(tmp_path.glob(".*/0-start.npz"))):
            time.sleep(0.1)
        first.send_signal(signal.SIGINT)
    assert started and not (tmp_path / "own.npz").exists()
    assert "resuming" in media.vsfmo(*words, cwd=tmp_path).stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["clips", "own.npz"]

    own, bundled = Weights.read(tmp_path / "own.npz"), Weights.bundled()
    assert all((own[name][0] != bundled[name][0]).any() for name in bundled.names)
    (tmp_path / "own.toml").write_text('[detect]\nweights = "own.npz"')
    found = found_in(vsfmo.Detect(clip_of(LOB), preset=tmp_path / "own.toml"))
    assert np.mean(centre_errors(LOB, found) < 3) > 0.9


def test_folder_without_track_files_is_refused(video, tmp_path):
    said = media.in_process("train", video.parent, "-o", tmp_path / "own.npz", check=False)
    assert said.returncode and "no video with a track file beside it" in said.stderr
    assert not list(tmp_path.iterdir())


def test_labels_tell_only_of_the_frames_that_they_name(tmp_path):
    with (tmp_path / "labels.csv").open("w", newline="") as file:
        rows = [("frame", "x", "y", "radius", "kind"), (2, 80, 120, 5, "flying"), (3,), (5, 9, 9, 4, "false")]
        csv.writer(file).writerows(rows)
    truth = truth_of(tmp_path / "labels.csv", clip_of())
    assert np.flatnonzero(truth.complete).tolist() == [2, 3]
    assert truth.balls[["frame", "kind", "centre"]].tolist() == [(2, Kind.FLYING, 80 + 120j), (5, Kind.FALSE, 9 + 9j)]


def test_unknown_kind_of_label_is_named(tmp_path):
    (tmp_path / "labels.csv").write_text("frame,x,y,radius,kind\n2,80,120,5,bird\n")
    with pytest.raises(Exception, match="kind is 'bird'; it is one of flying"):
        truth_of(tmp_path / "labels.csv", clip_of())


def test_ball_that_is_not_in_play_is_a_stray(tmp_path):
    (tmp_path / "labels.csv").write_text("frame,x,y,in_play\n2,80,120,1\n2,200,40,0\n")
    assert truth_of(tmp_path / "labels.csv", clip_of()).balls["kind"].tolist() == [Kind.FLYING, Kind.STRAY]
