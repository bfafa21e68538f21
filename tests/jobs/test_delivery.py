"""What the commands write, with the system's ffmpeg and with the bundled one."""

import shutil
from fractions import Fraction

import media
import numpy as np
import pytest
import vapoursynth as vs
from media import clapper, ffmpeg, opened
from media import in_process as vsfmo
from support import BALL, centroid, planes, same_pixels

from vsfmo import Source
from vsfmo.media.encoding.timecode import advance

TAGS = ("_Matrix", "_Transfer", "_Primaries", "_Range", "_ChromaLocation", "_SARNum", "_SARDen", "_FieldBased")
HIGHLIGHT = media.ROOT / "filters" / "highlight.vpy"


def tags(clip):
    return {key: clip.get_frame(0).props.get(key) for key in TAGS}


@pytest.mark.parametrize(("name", "codec"), [("out.mp4", "h264"), ("out.mp4", "hevc"), ("out.mkv", "ffv1")])
@pytest.mark.each_ffmpeg
def test_depth_and_tags_are_kept(video, tmp_path, env, name, codec):
    tagging = "format=yuv420p10le,setsar=4/3,"
    tagging += "setparams=range=pc:colorspace=bt2020nc:color_primaries=bt2020:color_trc=smpte2084"
    ffmpeg("-i", video, "-vf", tagging, "-chroma_sample_location", "topleft", tmp_path / "in.mp4")
    vsfmo("highlight", tmp_path / "in.mp4", "-o", tmp_path / name, "--codec", codec, env=env)
    result = opened(tmp_path / name)
    assert (result.format.id, result.num_frames) == (vs.YUV420P10, 14)
    assert tags(result) == dict(zip(TAGS, (9, 16, 9, 1, 2, 4, 3, 0)))


@pytest.mark.parametrize(
    ("name", "options", "described"),
    [
        ("out.mp4", [], "h264"),
        ("out.mov", [], "prores (HQ)"),
        ("out.mxf", [], "prores (HQ)"),
        ("out.mxf", ["--codec", "dnxhr"], "dnxhd (DNXHR HQ)"),
        ("out.mkv", [], "ffv1"),
        ("out.mov", ["--codec", "dnxhr"], "dnxhd (DNXHR HQ)"),
        ("out.mov", ["--codec", "hevc"], "hevc"),
    ],
)
@pytest.mark.each_ffmpeg
def test_codecs_keep_field_order_timecode_colour_and_sound(tmp_path, env, name, options, described):
    tagging = "setparams=field_mode=bff:colorspace=bt709:color_primaries=bt709:color_trc=bt709"
    source = clapper(tmp_path / "in.mov", "-vf", tagging, "-flags", "+ildct", "-timecode", "10:00:00:20")
    run = vsfmo("remove", source, "-o", tmp_path / name, "--start", 40, "--end", 59, *options, env=env)
    report, result = media.described(tmp_path / name), Source(tmp_path / name)
    assert f"Video: {described}" in report
    assert "10:00:02:10" in report
    assert (result.num_frames, result.fps) == (20, 25)
    assert [tags(result)[key] for key in ("_Matrix", "_Primaries")] == [1, 1]
    assert "no interlaced mode" in run.stderr if "DNXHR" in described else tags(result)["_FieldBased"] == 1
    assert "bottom" in report or "DNXHR" in described
    assert (media.flash_time(tmp_path / name), media.beep_time(tmp_path / name)) == pytest.approx((0.4, 0.4), abs=0.01)


def test_full_range_becomes_legal_where_the_codec_has_no_other(video, tmp_path):
    ffmpeg("-f", "lavfi", "-i", "color=white:s=256x144:d=0.2", "-pix_fmt", "yuvj420p", tmp_path / "in.mp4")
    vsfmo("remove", tmp_path / "in.mp4", "-o", tmp_path / "out.mov")
    assert planes(opened(tmp_path / "out.mov").get_frame(0))[0].mean() == pytest.approx(940, abs=1)


@pytest.mark.parametrize("layout", ["gbrp10le", "gray", "yuv444p16le"])
def test_ffv1_is_lossless_in_other_formats(tmp_path, env, layout):
    ffmpeg("-f", "lavfi", "-i", "rgbtestsrc=s=127x71:d=0.2", "-pix_fmt", layout, "-c:v", "ffv1", tmp_path / "in.mkv")
    vsfmo("highlight", tmp_path / "in.mkv", "-o", tmp_path / "out.mkv", env=env)
    assert same_pixels(opened(tmp_path / "out.mkv").get_frame(2), opened(tmp_path / "in.mkv").get_frame(2))


@pytest.mark.each_ffmpeg
def test_graphics_go_out_as_prores_4444_with_alpha(video, tmp_path, env):
    vsfmo("highlight", video, "--alpha", "--style", "ring", "-o", tmp_path / "out.mov", env=env)
    assert "prores (4444)" in media.described(tmp_path / "out.mov")
    alpha = planes(opened(tmp_path / "out.mov").get_frame(6).props["_Alpha"])[0]
    assert alpha[0, 0] == 0
    assert abs(centroid(alpha) - BALL.path(6)) < 1


def test_rotation_is_applied_exactly_once(video, tmp_path, env):
    ffmpeg("-display_rotation", 90, "-i", video, "-c", "copy", tmp_path / "in.mp4")
    vsfmo("highlight", tmp_path / "in.mp4", "--opacity", 0, "-o", tmp_path / "out.mkv", env=env)
    assert "rotation of" not in media.described(tmp_path / "out.mkv")
    assert np.array_equal(
        planes(opened(tmp_path / "out.mkv").get_frame(3))[0], np.rot90(planes(opened(video).get_frame(3))[0])
    )


@pytest.mark.parametrize("command", ["highlight", "superres", "render", "plain script"])
def test_sound_stays_in_sync_from_a_variable_rate_source(tmp_path, env, command):
    source = clapper(tmp_path / "in.mp4", "-vf", "select='gt(n,40)+not(mod(n,3))'", "-fps_mode", "vfr")
    (tmp_path / "own.vpy").write_text("import vapoursynth as vs\nvs.core.bs.VideoSource(src, cachemode=0).set_output()")
    script = {"render": HIGHLIGHT, "plain script": tmp_path / "own.vpy"}.get(command)
    vsfmo(
        *(["render", script, "--arg", f"src={source}"] if script else [command, source]),
        "-o",
        tmp_path / "out.mov",
        env=env,
    )
    assert (media.flash_time(tmp_path / "out.mov"), media.beep_time(tmp_path / "out.mov")) == pytest.approx(
        (2, 2), abs=0.025
    )


def test_sound_stays_in_sync_when_the_picture_starts_late(tmp_path, env):
    source = clapper(tmp_path / "in.ts", "-vf", "select='gte(n,10)'", "-fps_mode", "passthrough", "-c:v", "libx264")
    vsfmo("remove", source, "-o", tmp_path / "out.mov", env=env)
    assert (media.flash_time(tmp_path / "out.mov"), media.beep_time(tmp_path / "out.mov")) == pytest.approx(
        (1.6, 1.6), abs=0.01
    )


def test_slow_motion_says_what_it_does_with_the_sound(tmp_path, env):
    source, quick = clapper(tmp_path / "in.mp4"), ["--slow", 3, "--background", "hold"]
    assert "leaves the sound out" in vsfmo("superres", source, *quick, "-o", tmp_path / "silent.mp4", env=env).stderr
    assert "Audio" not in media.described(tmp_path / "silent.mp4")
    assert (
        "stretched"
        in vsfmo("superres", source, *quick, "--sound", "stretch", "-o", tmp_path / "out.mp4", env=env).stderr
    )
    assert (opened(tmp_path / "out.mp4").num_frames, opened(tmp_path / "out.mp4").fps) == (225, 25)
    assert media.beep_time(tmp_path / "out.mp4") == pytest.approx(6, abs=0.02)


@pytest.mark.parametrize("command", ["superres", "render"])
def test_ranges_rendered_apart_equal_the_whole(video, tmp_path, command):
    words = (
        ["superres", video, "--fps", 50, "--style", "trail"]
        if command == "superres"
        else ["render", HIGHLIGHT, "-a", f"src={video}"]
    )
    for name, part in (("whole", []), ("first", ["--end", 8]), ("second", ["--start", 9])):
        vsfmo(*words, *part, "-o", tmp_path / f"{name}.mkv")
    joined = opened(tmp_path / "first.mkv") + opened(tmp_path / "second.mkv")
    assert all(same_pixels(a, b) for a, b in zip(opened(tmp_path / "whole.mkv").frames(), joined.frames(), strict=True))


@pytest.mark.parametrize(
    "stem", ["a b 'c'; $(e) & %PATH%", "é 球 %03d", "-o dash", pytest.param('pipe:1 "d"', marks=media.posix)]
)
def test_any_file_name_is_taken_and_nothing_is_left_beside_it(video, tmp_path, env, stem):
    shutil.copy(video, tmp_path / f"{stem}.mp4")
    vsfmo("highlight", f"{stem}.mp4", "-o", f"{stem}.mov", cwd=tmp_path, env=env)
    vsfmo("render", HIGHLIGHT, "--arg", f"src={stem}.mp4", "-o", f"{stem}.mkv", cwd=tmp_path, env=env)
    assert sorted(path.name for path in tmp_path.iterdir()) == [f"{stem}.{suffix}" for suffix in ("mkv", "mov", "mp4")]
    assert opened(tmp_path / f"{stem}.mov").num_frames == 14


def test_render_takes_any_script_with_its_prints_rgb_and_own_sound(tmp_path, env):
    source = clapper(tmp_path / "in.wav", "-vn")
    (tmp_path / "own.vpy").write_text(
        "import vapoursynth as vs\nprint('hello', colour)\n"
        "vs.core.std.BlankClip(format=vs.RGBS, color=[1, 0, 0], length=72).set_output()\n"
        f"vs.core.bs.AudioSource({source.name!r}, cachemode=0).set_output(1)\n"
    )
    assert (
        "hello a=b"
        in vsfmo("render", tmp_path / "own.vpy", "-a", "colour=a=b", "-o", tmp_path / "out.mov", env=env).stderr
    )
    red = opened(tmp_path / "out.mov").resize.Bicubic(format=vs.RGB24).get_frame(5)
    assert [plane.mean() for plane in planes(red)] == pytest.approx([255, 0, 0], abs=2)
    assert media.beep_time(tmp_path / "out.mov") == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize(
    ("start", "source", "rate", "frames", "expected"),
    [
        ("00:00:59;29", "30000/1001", "30000/1001", 1, "00:01:00;02"),
        ("00:09:59;29", "30000/1001", "30000/1001", 1, "00:10:00;00"),
        ("01:00:00;00", "30000/1001", "30000/1001", 107_892, "02:00:00;00"),
        ("10:00:00:12", "25", "50", 1, "10:00:00:25"),
        ("23:59:59:24", "25", "25", 2, "00:00:00:01"),
    ],
)
def test_timecode_arithmetic(start, source, rate, frames, expected):
    assert advance(start, Fraction(source), Fraction(rate), frames) == expected
