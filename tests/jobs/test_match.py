"""vsfmo.analyse and its Match: made once, kept, tied to its video, and used by the commands as functions."""

import gc
import json
import os
import shutil
import subprocess
import weakref

import media
import numpy as np
import pytest
import vapoursynth as vs
from media import ffmpeg, in_process
from PIL import Image
from support import BALL, clip_of, found_in, images_of, same_pixels, scene

import vsfmo
from benchmarks.score import read_rows
from vsfmo.engine.objects.columns import FLIGHTS, OBJECTS
from vsfmo.jobs import measuring, running
from vsfmo.simulation.balls import Ball, line
from vsfmo.simulation.video import write_video


def own_props(frame):
    """The layout of a field is taken from the whole frame in a match, and from the deinterlaced one in a filter."""
    return {key: frame.props[key] for key in frame.props if key.startswith("Fmo") and not key.endswith("Layout")}


@pytest.mark.parametrize("filters", ["null", "setsar=4/3", "setparams=field_mode=tff"])
def test_match_has_the_very_props_of_the_filters(video, tmp_path, filters):
    ffmpeg("-i", video, "-vf", filters, "-c:v", "ffv1", tmp_path / "in.mkv")
    options = {"court": "table-tennis", "corners": [(40, 200), (344, 200), (280, 120), (104, 120)]}
    direct = vsfmo.Players(vsfmo.Trajectory(vsfmo.Source(tmp_path / "in.mkv"), **options))
    for _ in ("measured", "from the cache"):
        clip = vsfmo.analyse(tmp_path / "in.mkv", **options).clip
        for ours, theirs in zip(clip.frames(), direct.frames(), strict=True):
            assert same_pixels(ours, theirs)
            assert own_props(ours) == {key: pytest.approx(own, abs=1e-9) for key, own in own_props(theirs).items()}


@pytest.mark.parametrize("loaded", [False, True])
def test_clip_and_its_decoder_go_with_their_match(video, tmp_path, loaded):
    vsfmo.analyse(video).save(tmp_path / "t.json")
    match = vsfmo.analyse(video, **{"tracks": tmp_path / "t.json"} if loaded else {})
    assert match.clip.get_frame(6).props["FmoCount"] == 1
    held = [weakref.ref(one) for one in (match, match.clip, match.found("objects"))]
    del match
    gc.collect()
    assert [one() for one in held] == [None] * 3


def test_tables_have_the_columns_of_the_track_file(video, tmp_path):
    match = vsfmo.analyse(video)
    match.save(tmp_path / "own.csv")
    rows = read_rows(tmp_path / "own.csv")
    assert list(match.objects.dtype.names) == list(rows[0])
    assert match.objects["x"].tolist() == [float(row["x"]) for row in rows]
    assert np.abs(match.objects["x"] + 1j * match.objects["y"] - BALL.path(match.objects["frame"])).max() < 1
    assert np.isnan(match.objects["world_x"]).all()
    assert match.frames[["frame", "count", "cut"]].tolist() == [(n, 1, 0) for n in range(14)]
    with pytest.raises(vs.Error, match="never overwritten"):
        vsfmo.analyse(video, tracks=tmp_path / "own.csv").save(tmp_path / "own.csv", overwrite=True)


@pytest.mark.parametrize("column", [one for one in (*OBJECTS, *FLIGHTS) if one.range and not callable(one.range)])
def test_declared_cell_reaches_its_prop_and_is_checked(tmp_path, column):
    ranges = column.ranges_in((384, 216))

    def load(values):
        cells = {"frame": 3, "x": 9, "y": 9, "event": "hit", "true_speed": 1, "shot_speed": 1}
        cells |= dict.fromkeys(("world_x", "world_y", "world_z"), 1) | dict(zip(ranges, values))
        (tmp_path / "t.csv").write_text(f"{','.join(cells)}\n{','.join(map(str, cells.values()))}\n")
        return vsfmo.Load(clip_of(), tmp_path / "t.csv")

    inside = [0 if isinstance(column.default, int) else 0.25 if high > 0 else -0.25 for _, high in ranges.values()]
    assert np.ravel(load(inside).get_frame(3).props[f"Fmo{column.prop}"]).tolist() == inside
    with pytest.raises(vs.Error, match=f"line 2: {next(iter(ranges))} is .* it has to be from"):
        load([high + 1 for _, high in ranges.values()])


def test_later_commands_analyse_nothing_and_give_the_same(video, tmp_path, measured):
    in_process("highlight", video, "--style", "tracer", "-o", tmp_path / "first.mkv")
    assert measured == list(range(14))
    in_process("highlight", video, "--style", "tracer", "-o", tmp_path / "second.mkv")
    for command, name, *more in [
        ("remove", "a.mp4"),
        ("detect", "a.csv", "--preset", "slow-4x", "--appearance", "flat"),
        ("superres", "b.mp4", "--background", "hold"),
        ("export", "a.txt"),
        ("replay", "c.mp4", "--at", 5, "--slow", 1, "--background", "hold"),
    ]:
        in_process(command, video, "-o", tmp_path / name, *more)
    # Only `detect` has asked for more: the ball's appearance.
    assert measured == 2 * list(range(14))
    pairs = zip(*(media.opened(tmp_path / name).frames() for name in ("first.mkv", "second.mkv")), strict=True)
    assert all(same_pixels(*pair) for pair in pairs)


def test_other_settings_or_another_file_are_analysed_anew(video, tmp_path, measured):
    path, preset = shutil.copy(video, tmp_path / "in.mp4"), tmp_path / "own.toml"
    preset.write_text("mask = [0, 0, 200, 216]")
    assert vsfmo.analyse(path, preset=preset).objects["x"].max() < 200
    assert vsfmo.analyse(path, mask=(0, 0, 200.0, 216)) and len(measured) == 14
    preset.write_text("mask = [0, 0, 300, 216]")
    assert vsfmo.analyse(path, preset=preset).objects["x"].max() > 250
    ffmpeg("-i", video, "-vf", "vflip", "-crf", 14, path)
    assert vsfmo.analyse(path, preset=preset).objects["y"][0] == pytest.approx(215 - 150, abs=1)
    assert len(measured) == 3 * 14


def test_interrupted_analysis_resumes_where_it_was(video, tmp_path, measured, monkeypatch):
    def interrupted(items, *arguments):
        for _ in zip(range(9), items):
            yield
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(measuring, "progress", interrupted)
        assert in_process("detect", video, "-o", tmp_path / "a.csv", check=False).returncode == 130
    assert "resuming: 9 of 14" in in_process("detect", video, "-o", tmp_path / "a.csv").stderr
    assert measured == list(range(14))
    monkeypatch.setenv("VSFMO_CACHE_SIZE", "0")
    in_process("detect", video, "-o", tmp_path / "b.csv")
    assert (len(measured), read_rows(tmp_path / "a.csv")) == (28, read_rows(tmp_path / "b.csv"))


def test_analysis_outlives_an_interrupted_encoding(video, tmp_path, measured, monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(running, "write_clip", interrupted)
        assert in_process("remove", video, "-o", tmp_path / "out.mp4", check=False).returncode == 130
    in_process("remove", video, "-o", tmp_path / "out.mp4")
    assert len(measured) == 14


def test_warning_of_an_analysis_is_given_whenever_that_is_used(video, tmp_path, measured):
    said = [
        in_process("detect", video, "--court", "tennis", "-o", tmp_path / name).stderr for name in ("a.csv", "b.csv")
    ]
    assert (len(measured), [text.count("there is no court so far") for text in said]) == (14, [1, 1])


@pytest.mark.parametrize("damage", [lambda data: data[:-9], lambda data: data[:99] + b"?" + data[100:], lambda _: b""])
def test_damaged_entries_are_made_again(video, cache, measured, damage):
    first = vsfmo.analyse(video).objects
    entries = [*cache.glob("*.analysis"), *cache.glob("*.bsindex")]
    for path in entries:
        path.write_bytes(damage(path.read_bytes()))
    assert [vsfmo.analyse(video).objects.tobytes() for _ in "12"] == [first.tobytes()] * 2
    # The index, the survey and the three stages.
    assert (len(entries), len(measured)) == (5, 28)


def test_cache_drops_what_was_used_least_recently(video, tmp_path, cache, measured, monkeypatch):
    a, b, c = (shutil.copy(video, tmp_path / f"{name}.mp4") for name in "abc")
    in_process("export", a, "-o", tmp_path / "a.txt")
    limit = 2.4 * sum(path.stat().st_size for path in cache.iterdir())
    monkeypatch.setenv("VSFMO_CACHE_SIZE", str(limit / 1e6))
    (cache / "weights.whl").write_text("not an entry")
    counts = []
    for path in (b, a, c, a, b):
        for entry in cache.iterdir():
            os.utime(entry, (0, entry.stat().st_mtime - 10))
        in_process("export", path, "-o", tmp_path / "a.txt", "--overwrite")
        counts.append(len(measured) // 14)
    assert counts == [2, 2, 3, 3, 4]
    assert (cache / "weights.whl").exists() and sum(path.stat().st_size for path in cache.iterdir()) <= limit + 12


def test_without_room_nothing_is_kept_and_a_wrong_limit_is_named(video, cache, monkeypatch):
    monkeypatch.setenv("VSFMO_CACHE_SIZE", "0")
    assert (len(vsfmo.analyse(video).objects), list(cache.glob("*"))) == (14, [])
    monkeypatch.setenv("VSFMO_CACHE_SIZE", "2 GB")
    with pytest.raises(vs.Error, match="VSFMO_CACHE_SIZE is a number of megabytes"):
        vsfmo.analyse(video)


def test_two_commands_share_the_cache(video, tmp_path, measured):
    commands = [[*media.COMMAND, "detect", video, "-o", tmp_path / name] for name in ("a.csv", "b.csv")]
    assert [own.wait() for own in [subprocess.Popen(one, env=media.environment()) for one in commands]] == [0, 0]
    in_process("detect", video, "-o", tmp_path / "c.csv")
    assert (measured, len(set(media.digests(tmp_path).values()))) == ([], 1)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("reel --size 101x201 -o out.mp4", "multiples of 2"),
        ("reel --style tracer --hold 30 -o out.mp4", "lower hold"),
        ("reel --size 64x64 -o out.mxf", "cannot write"),
        ("reel --mask 900,0,9,9 -o out.mp4", "mask is a clip, or"),
        ("highlight -o out.png", "only one picture"),
        ("replay --at 3 --size 64x64 -o out.mxf", "cannot write"),
        ("highlight --tracks t.csv --mask 0,0,9,9 -o out.mp4", "--mask has no effect, since --tracks"),
        ("rallies --tracks t.csv --sensitivity 0.7 -o out.csv", "--sensitivity has no effect"),
        ("remove --tracks t.csv --tracks u.csv -o out.mp4", "t.csv would be left unused"),
        ("reel --cuts cuts.csv --color red -o out.mp4", "--color has no effect, since nothing is drawn"),
        ("reel --cuts cuts.csv --tracks none.json -o out.mp4", "cannot read the track file none.json"),
        ("reel --cuts cuts.csv --no-stabilize -o out.mp4", "--stabilize has no effect"),
        ("reel --cuts cuts.csv --lead 2 -o out.mp4", "--lead has no effect"),
        ("reel --slow 4 -o out.mp4", "give --replay too"),
        ("reel --background hold -o out.mp4", "give --replay too"),
        ("highlight --hold 1 -o out.mp4", "it is for tracer and bounce"),
        ("highlight --at 3 --start 2 -o out.png", "--at writes one picture"),
        ("superres --sound stretch -o out.mp4", "it is for --slow"),
        ("superres --slow 1e999999999 -o out.mp4", "slow is a positive number"),
        ("superres --fps 0.001 -o out.mp4", "fps is 1 or more"),
        ("remove --first-number 5 -o out.mp4", "no image sequence"),
        ("export --aegisub -o out.glb", "--aegisub has no effect"),
        ("rallies --program resolve -o out.edl", "--program has no effect"),
        ("detect --tracks t.csv --plot t.csv --overwrite -o out.csv", "extension"),
        ("highlight --preset own.toml --at 3 --overwrite -o ball.png", "never overwritten"),
        ("highlight --style sprite --sprite huge.png -o out.mp4", "the largest sprite"),
    ],
)
def test_option_that_is_wrong_or_cannot_act_is_refused_before_any_analysis(video, tmp_path, measured, words, cause):
    files = {"t.csv": "frame,x,y\n3,9,9", "u.csv": "frame,x,y\n4,9,9", "cuts.csv": "start,end\n2,9"}
    for name, text in (files | {"own.toml": 'style = "sprite"\nsprite = "ball.png"'}).items():
        (tmp_path / name).write_text(text)
    Image.new("RGB", (8, 8)).save(tmp_path / "ball.png")
    Image.new("1", (12_000, 12_000) if "huge" in words else (1, 1)).save(tmp_path / "huge.png")
    before = media.digests(tmp_path)
    done = in_process(*words.split(), video, cwd=tmp_path, check=False)
    assert (done.returncode, cause in done.stderr, measured) == (1, True, []), done.stderr
    assert media.digests(tmp_path) == before


def test_functions_refuse_what_they_do_not_have_and_what_comes_too_late(video, tmp_path):
    match = vsfmo.analyse(video, color="yellow")
    with pytest.raises(TypeError, match=r"reel.* has no option 'bestt'"):
        vsfmo.reel(match, tmp_path / "out.mp4", bestt=3)
    with pytest.raises(vs.Error, match="--radius has no effect, since the match is analysed already"):
        vsfmo.highlight(match, tmp_path / "out.mp4", radius=3)
    with pytest.raises(vs.Error, match="best is a whole number"):
        vsfmo.reel(match, tmp_path / "out.mp4", best=0)


def test_mask_that_is_a_clip_is_not_mistaken_for_another(video):
    black, white = (vs.core.std.BlankClip(width=384, height=216, format=vs.GRAY8, color=own) for own in (0, 255))
    assert [len(vsfmo.analyse(video, mask=mask).objects) for mask in (black, white)] == [0, 14]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """An analysis, and another match that the same fixed camera has taken."""
    folder = tmp_path_factory.mktemp("saved")
    for name, start in (("own", 20 + 150j), ("other", 20 + 60j)):
        one = scene(Ball(line(start, 8 - 1j), 5), frames=44)
        write_video(folder / f"{name}.mp4", images_of(one), one.size, crf=14)
    vsfmo.analyse(folder / "own.mp4").save(folder / "own.json")
    return folder


@pytest.mark.parametrize("filters", ["scale=192:108", "eq=gamma=1.4", "format=yuv422p10le"])
def test_proxy_of_the_same_video_loads(saved, tmp_path, filters):
    ffmpeg("-i", saved / "own.mp4", "-vf", filters, "-crf", 28, tmp_path / "proxy.mp4")
    assert len(found_in(vsfmo.Load(vsfmo.Source(tmp_path / "proxy.mp4"), saved / "own.json"))[20]) == 1


@pytest.mark.parametrize(
    ("name", "edit", "cause"),
    [
        ("other", lambda clip: clip, "other things move in the frames"),
        ("own", lambda clip: clip[6:] + clip[:6], "other things move"),
        ("own", lambda clip: clip.std.FlipVertical(), "shows other pictures"),
        ("own", lambda clip: clip[30:], "had 44 frames where this has 14"),
        ("own", lambda clip: clip.std.AssumeFPS(fpsnum=25), "ran at 30 fps where this runs at 25"),
    ],
)
def test_analysis_of_another_video_is_refused_with_what_differs(saved, tmp_path, name, edit, cause):
    clip = edit(vsfmo.Source(saved / f"{name}.mp4"))
    older = {key: own for key, own in json.loads((saved / "own.json").read_text()).items() if key != "fingerprint"}
    (tmp_path / "older.json").write_text(json.dumps(older))
    for path in (saved / "own.json", *[tmp_path / "older.json"] * ("where" in cause)):
        with pytest.raises(vs.Error, match=f"{path.name} is the analysis of another video: .*{cause}"):
            vsfmo.Load(clip, path)


def test_closing_line_says_nothing_of_a_court_where_none_was_named_or_found(video, tmp_path):
    assert "court" not in in_process("detect", video, "-o", tmp_path / "a.csv").stderr
