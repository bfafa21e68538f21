"""The first pass: on files, and in the commands that search for rallies."""

from dataclasses import replace

import media
import numpy as np
import pytest
from media import ffmpeg, in_process

import vsfmo
from benchmarks.score import read_rows
from vsfmo.engine.courts.views import glimpse_of
from vsfmo.engine.play import breaks
from vsfmo.match import match
from vsfmo.media.sources.skimming import key_frames_of
from vsfmo.media.sources.source import open_source
from vsfmo.nodes.host.planes import picture_of
from vsfmo.simulation.arena import Lens
from vsfmo.simulation.video import write_video
from vsfmo.simulation.whole_match import match_scene, whole_match

RATE, EMPTY = 30, 10  # frames a second, and seconds
LENS = Lens.looking((-9, -9, 5.5), (0, 0, 0.3), 0.72, (640, 360))


@pytest.mark.parametrize(
    ("name", "words", "turn", "count"),
    [
        ("in.mp4", "-g 30 -bf 3", 90, 3),
        ("in.mov", "-c:v libx265 -x265-params keyint=30:log-level=none -pix_fmt yuv420p10le", -90, 3),
        ("in.ts", "-g 45", 0, 2),
        ("in.mkv", "-c:v ffv1 -g 1", 0, 4),
    ],
)
def test_key_frames_are_the_frames_of_the_source_at_their_times(tmp_path, name, words, turn, count):
    ffmpeg("-f", "lavfi", "-i", "testsrc2=160x90:30:d=3,scroll=0.01", *words.split(), tmp_path / f"flat-{name}")
    ffmpeg("-display_rotation", turn, "-i", tmp_path / f"flat-{name}", "-c", "copy", tmp_path / name)
    source = open_source(tmp_path / name)
    glimpses = np.array([glimpse_of(picture_of(frame)) for frame in source.clip.frames()], float)
    with key_frames_of(source) as keys:
        assert len(keys.times) == count
        for place in reversed(range(count)):
            errors = abs(glimpses - keys.grey(place, glimpses[0].shape)).mean(axis=(1, 2))
            assert errors.argmin() == round(keys.times[place] * RATE) and errors.min() < 3


def filmed(path, **changes):
    """A rally, the empty court, and the same rally, with a key frame each second."""
    whole = whole_match("pickleball", 1, 3, next_door=False)
    (own,) = (one for one in whole.passages if one.kind == "rally")
    lasts = own.end - own.start
    whole = whole._replace(passages=[own._replace(start=0.6, end=0.6 + lasts)], seconds=lasts + 1.2)
    scene = replace(match_scene("pickleball", whole, LENS), **changes)
    rally, empty = list(map(scene.render, range(scene.frames))), replace(scene, players=(), balls=()).render(0)
    write_video(path.with_stem("long"), [*rally, *[empty] * (EMPTY * RATE), *rally], scene.size, crf=14)
    ffmpeg("-i", path.with_stem("long"), "-g", RATE, "-crf", 14, "-preset", "ultrafast", path)
    return path


@pytest.fixture
def short_breaks(monkeypatch, pose_network):
    """So that the videos can be short."""
    for module in (breaks, match):
        monkeypatch.setattr(module, "SHORTEST", EMPTY - 2)


def test_break_is_not_searched_for_rallies_and_changes_no_track(tmp_path, short_breaks, measured, monkeypatch):
    video = filmed(tmp_path / "in.mp4")
    frames = media.opened(video).num_frames
    assert "nobody moves on the court" in in_process("rallies", video, "-o", tmp_path / "cuts.csv").stderr
    skipped = sorted(set(range(frames)) - set(measured))
    assert (EMPTY - 8) * RATE <= len(skipped) <= (EMPTY - 6) * RATE and abs(np.mean(skipped) - frames / 2) < RATE
    in_process("reel", video, "--best", 1, "--aspect", "1:1", "--size", "90x90", "-o", tmp_path / "reel.mp4")
    assert len(measured) == frames - len(skipped)
    in_process("detect", video, "-o", tmp_path / "filled.csv")
    assert sorted(measured) == list(range(frames))
    monkeypatch.setenv("VSFMO_CACHE_SIZE", "0")
    whole = vsfmo.analyse(video)
    whole.save(tmp_path / "whole.csv")
    assert read_rows(tmp_path / "filled.csv") == read_rows(tmp_path / "whole.csv")
    listed = [(int(row["start"]), int(row["end"]), int(row["hits"])) for row in read_rows(tmp_path / "cuts.csv")]
    assert len(listed) == 2 and listed == [(one.start, one.end, one.hits) for one in whole.rallies]


def test_match_in_which_no_player_is_seen_is_searched_throughout(tmp_path, short_breaks, measured):
    video = filmed(tmp_path / "in.mp4", players=())
    assert "not searched" not in in_process("rallies", video, "-o", tmp_path / "cuts.csv").stderr
    assert measured != sorted(measured) == list(range(media.opened(video).num_frames))
    assert len(read_rows(tmp_path / "cuts.csv")) == 2
