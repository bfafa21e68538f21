"""Shape, colour, fields and alpha through delivery, and image sequences."""

import os
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import media
import numpy as np
import pytest
from media import ffmpeg, opened
from media import in_process as vsfmo
from PIL import Image
from support import BALL, images_of, planes, rgb, scene

from vsfmo import Source
from vsfmo.media.encoding.codecs import container_for
from vsfmo.media.encoding.command import Plan
from vsfmo.media.encoding.read_back import losses
from vsfmo.media.encoding.stream import Job, prepare
from vsfmo.media.system.errors import DeliveryError
from vsfmo.media.system.files import writing


def made(path, filters, *options, size="256x144", rate=25):
    ffmpeg("-f", "lavfi", "-i", f"color=0x1ebe3f:s={size}:r={rate}:d=0.2,format=rgb24,{filters}", *options, path)
    return path


@pytest.mark.parametrize("name", ["out.mov", "out.mxf"])
@pytest.mark.parametrize("matrix", ["smpte170m", "bt2020nc"])
def test_dnxhr_keeps_the_colour_of_other_matrices(tmp_path, env, matrix, name):
    filters = f"scale=out_color_matrix={matrix.removesuffix('nc')},format=yuv420p,setparams=colorspace={matrix}"
    vsfmo("remove", made(tmp_path / "in.mp4", filters), "--codec", "dnxhr", "-o", tmp_path / name, env=env)
    assert rgb(opened(tmp_path / name), 1)[70, 100] == pytest.approx([30, 190, 63], abs=3)


@pytest.mark.parametrize("name", ["out.mp4", "out.mov"])
def test_colour_tags_of_zero_count_as_none(tmp_path, env, name):
    zeros = "h264_metadata=colour_primaries=0:transfer_characteristics=0:matrix_coefficients=0"
    vsfmo(
        "highlight",
        made(tmp_path / "in.ts", "format=yuv420p", "-c:v", "libx264", "-bsf:v", zeros),
        "-o",
        tmp_path / name,
        env=env,
    )
    assert rgb(Source(tmp_path / name), 1)[70, 100] == pytest.approx([30, 190, 63], abs=3)


@pytest.mark.parametrize("codec", ["dnxhr", "prores"])
@pytest.mark.each_ffmpeg
def test_anamorphic_picture_keeps_its_shape_in_mxf(tmp_path, env, codec):
    source = made(tmp_path / "in.mp4", "setsar=64/45,format=yuv420p", size="720x576")
    vsfmo("remove", source, "--codec", codec, "-o", tmp_path / "out.mxf", env=env)
    assert "DAR 16:9" in media.described(tmp_path / "out.mxf")


@pytest.mark.parametrize(
    ("name", "codec"), [("out.mp4", "h264"), ("out.mov", "prores"), ("out.mxf", "prores"), ("out.mkv", "ffv1")]
)
@pytest.mark.parametrize(("size", "order"), [("720x486", "bff"), ("720x576", "tff")])
def test_standard_definition_stays_interlaced(tmp_path, env, name, codec, size, order):
    filters, options = f"format=yuv420p,setparams=field_mode={order}", ["-c:v", "mpeg2video", "-flags", "+ildct+ilme"]
    source = made(tmp_path / "in.ts", filters, *options, size=size)
    assert "warning" not in vsfmo("highlight", source, "--codec", codec, "-o", tmp_path / name, env=env).stderr
    result = Source(tmp_path / name)
    assert (f"{result.width}x{result.height}", result.get_frame(0).props["_FieldBased"]) == (size, 1 + (order == "tff"))
    assert ("top" if order == "tff" else "bottom") in media.described(tmp_path / name)


def test_alpha_of_a_source_is_kept_with_the_graphics_added_or_its_loss_is_told(video, tmp_path, env):
    ffmpeg(
        "-i",
        video,
        "-vf",
        "format=rgba,colorchannelmixer=aa=0.25",
        "-c:v",
        "prores_ks",
        "-profile:v",
        4,
        tmp_path / "in.mov",
    )
    vsfmo("highlight", tmp_path / "in.mov", "-o", tmp_path / "out.mov", env=env)
    key = opened(tmp_path / "out.mov").get_frame(6).props["_Alpha"]
    alpha, ball = planes(key)[0] / (2**key.format.bits_per_sample - 1), BALL.path(6)
    assert (alpha[0, 0], alpha[round(ball.imag), round(ball.real)] > 0.7) == (pytest.approx(0.25, abs=0.01), True)
    assert (
        "alpha channel is left out" in vsfmo("remove", tmp_path / "in.mov", "-o", tmp_path / "out.mp4", env=env).stderr
    )


def test_alpha_prop_of_a_script_is_kept(tmp_path, env):
    script = "import vapoursynth as vs\nc = vs.core.std.BlankClip(length=3)\n"
    (tmp_path / "own.vpy").write_text(
        script + "c.std.ClipToProp(c.std.BlankClip(format=vs.GRAY8, color=51)).set_output()"
    )
    vsfmo("render", tmp_path / "own.vpy", "-o", tmp_path / "out.mkv", env=env)
    assert planes(opened(tmp_path / "out.mkv").get_frame(1).props["_Alpha"])[0].mean() == 51


def test_cropping_an_odd_size_is_told(tmp_path):
    source = made(tmp_path / "in.mkv", "scale=255:143,format=yuv420p", "-c:v", "ffv1")
    assert (
        "255x143, and its colour needs even sides; it is cropped to 254x142"
        in vsfmo("remove", source, "-o", tmp_path / "out.mp4").stderr
    )


def test_mpeg2_that_starts_between_key_frames_is_not_damaged(tmp_path, capfd):
    ffmpeg(
        "-f", "lavfi", "-i", "testsrc2=s=256x144:d=8", "-c:v", "mpeg2video", "-g", 15, "-bf", 2, tmp_path / "whole.ts"
    )
    content = (tmp_path / "whole.ts").read_bytes()
    (tmp_path / "in.ts").write_bytes(content[len(content) // 188 // 9 * 188 :])
    cache = Path(os.environ["XDG_CACHE_HOME"], "vsfmo")
    before = set(cache.glob("*"))
    assert Source(tmp_path / "in.ts").num_frames > 150
    assert "damaged" not in capfd.readouterr().err
    assert set(cache.glob("*")) > before


@pytest.mark.parametrize(
    ("name", "codec"), [("out.mp4", "hevc"), ("out.mp4", "h264"), ("out.mov", "prores"), ("out.mkv", "ffv1")]
)
@pytest.mark.each_ffmpeg
def test_hdr_mastering_metadata_is_kept(tmp_path, env, name, codec):
    display = "master-display=G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50):max-cll=1000,400"
    filters = "format=yuv420p10le,setparams=colorspace=bt2020nc:color_primaries=bt2020:color_trc=smpte2084"
    source = made(tmp_path / "in.mp4", filters, "-c:v", "libx265", "-x265-params", display)
    vsfmo("superres", source, "--codec", codec, "-o", tmp_path / name, env=env)
    before, after = (opened(path).get_frame(0).props for path in (source, tmp_path / name))
    keys = [key for key in before if key.startswith(("Mastering", "ContentLight"))]
    assert len(keys) == 8
    assert np.hstack([after[key] for key in keys]) == pytest.approx(np.hstack([before[key] for key in keys]))


@pytest.fixture
def sequence(tmp_path):
    folder = tmp_path / "100% done"
    folder.mkdir()
    for n, image in enumerate(images_of(scene()), 1001):
        Image.fromarray(image).save(folder / f"shot.{n}.png")
    return folder / "shot.%04d.png"


@pytest.mark.parametrize("suffix", ["png", "tif", "dpx", "exr"])
@pytest.mark.each_ffmpeg
def test_sequence_goes_in_and_out_with_its_numbers(sequence, env, suffix):
    out = sequence.with_name(f"out_%05d.{suffix}")
    vsfmo("highlight", sequence, "--rate", 24, "--opacity", 0, "--start", 2, "-o", out, env=env)
    assert sorted(path.name for path in out.parent.glob(f"*_*.{suffix}")) == [
        f"out_{n:05}.{suffix}" for n in range(1003, 1015)
    ]
    vsfmo(
        "highlight",
        out,
        "--rate",
        "24000/1001",
        "--opacity",
        0,
        "--first-number",
        7,
        "-o",
        out.with_name("%d.png"),
        env=env,
    )
    back = Source(out.with_name("%d.png"), rate=25)
    assert (back.num_frames, out.with_name("7.png").exists()) == (12, True)
    assert np.abs(rgb(back, 3) - images_of(scene())[5]).max() <= 1


def test_sequence_becomes_video_at_its_stated_rate(sequence, tmp_path):
    script = media.ROOT / "filters" / "highlight.vpy"
    vsfmo(
        "render",
        script,
        "-a",
        f"src={sequence.name}",
        "-a",
        "rate=23.976",
        "-o",
        tmp_path / "out.mp4",
        cwd=sequence.parent,
    )
    assert (opened(tmp_path / "out.mp4").fps, opened(tmp_path / "out.mp4").num_frames) == (Fraction(24000, 1001), 14)


def test_faults_of_a_sequence_are_named(sequence):
    def said(*words):
        return vsfmo("remove", sequence, *words, check=False).stderr

    assert "--rate" in said("-o", sequence.with_name("out.mp4"))
    assert "never overwritten" in said("--rate", 25, "-o", sequence, "--overwrite")
    assert "out.%04d.png" in said("--rate", 25, "-o", sequence.with_name("out.png"))
    sequence.with_name("shot.1005.png").unlink()
    assert "shot.1005.png is missing" in said("--rate", 25, "-o", sequence.with_name("out.mp4"))
    assert len(list(sequence.parent.iterdir())) == 13


def test_file_that_has_a_sequences_name_wins(sequence):
    Image.new("RGB", (32, 16)).save(sequence)
    assert (Source(sequence).num_frames, Source(sequence).width) == (1, 32)


def tags_of(path):
    return [opened(path).get_frame(0).props[key] for key in ("_Matrix", "_Transfer", "_Primaries")]


def test_untagged_source_previews_and_is_delivered_untagged(tmp_path, env):
    source = made(tmp_path / "in.mp4", "format=yuv420p,setparams=colorspace=unknown")
    assert rgb(Source(source), 0)[70, 100] == pytest.approx([30, 190, 63], abs=3)
    vsfmo("superres", source, "-o", tmp_path / "out.mp4", env=env)
    assert tags_of(tmp_path / "out.mp4") == [2, 2, 2]


def test_script_may_tag_an_untagged_source(tmp_path):
    source = made(tmp_path / "in.mp4", "scale=1280:720,format=yuv420p,setparams=colorspace=unknown")
    tagged = "vsfmo.Source(src).std.SetFrameProps(_Matrix=1, _Transfer=1, _Primaries=1)"
    (tmp_path / "own.vpy").write_text(f"import vsfmo\n{tagged}.set_output()")
    vsfmo("render", tmp_path / "own.vpy", "-a", f"src={source}", "-o", tmp_path / "out.mp4")
    assert tags_of(tmp_path / "out.mp4") == [1, 1, 1]


def test_source_needs_no_stderr(tmp_path):
    source = media.clapper(tmp_path / "in.mp4", "-vf", "select='gt(n,40)+not(mod(n,3))'", "-fps_mode", "vfr")
    code = "import os, sys, vsfmo; os.close(2); sys.stderr = None; print(vsfmo.Source(sys.argv[1]).num_frames)"
    assert subprocess.run([sys.executable, "-c", code, source], capture_output=True, text=True).stdout == "75\n"


@media.posix
def test_ffmpeg_on_path_without_the_encoder_gives_way(video, tmp_path):
    (tmp_path / "ffmpeg").write_text("#!/bin/sh\necho \"Unknown encoder 'libx264'\" >&2\nexit 8\n")
    (tmp_path / "ffmpeg").chmod(0o755)
    vsfmo("remove", video, "-o", tmp_path / "out.mp4", env=os.environ | {"PATH": str(tmp_path)})
    assert opened(tmp_path / "out.mp4").num_frames == 14


def test_what_cannot_be_written_is_refused_before_rendering(tmp_path, env):
    script = "import vapoursynth as vs\nc = vs.core.std.BlankClip(fpsnum=17)\n"
    (tmp_path / "own.vpy").write_text(script + "c.std.FrameEval(lambda n: c if n < 100 else 1 / 0).set_output()")
    run = vsfmo("render", tmp_path / "own.vpy", "-o", tmp_path / "out.mxf", env=env, check=False)
    assert "cannot write" in run.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["own.vpy"]


def test_reading_back_finds_what_differs(video):
    plan = Plan(prepare(Source(video), None, Job(video))[2], container_for(video))

    def found(**changes):
        return [loss.grave for loss in losses(video, plan._replace(stream=replace(plan.stream, **changes)))]

    assert found() == []
    assert found(frames=15) == found(width=100) == found(keyed=True) == found(rate=Fraction(30000, 1001)) == [True]
    assert found(matrix=9) == found(aspect=Fraction(4, 3)) == found(field_order=2) == [False]


def test_finished_work_is_kept_when_its_name_cannot_be_had(tmp_path):
    with (
        pytest.raises(DeliveryError, match=r"kept as .*out-2\.mp4"),
        writing(tmp_path / "out.mp4", overwrite=False) as part,
    ):
        part.write_text("new")
        (tmp_path / "out.mp4").write_text("old")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out.mp4": "old", "out-2.mp4": "new"}
