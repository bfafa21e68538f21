"""One match from several files: a folder of clips, and an action camera's chapters."""

import shutil
import subprocess
from xml.etree import ElementTree

import av
import media
import numpy as np
import opentimelineio as otio
import pytest
from media import ffmpeg, in_process
from support import BALL, images_of, planes, rgb, same_pixels, scene

import vsfmo
from benchmarks.score import read_rows
from vsfmo.media.sources.listing import recordings_in
from vsfmo.simulation.balls import Ball
from vsfmo.simulation.video import write_video


def exchange(times):
    """Four shots, in frames 10 to 66."""
    share = (times - 10) / 14
    places = 40 + 300 * np.abs((share + 1) % 2 - 1) + 1j * (150 - 200 * (share % 1) * (1 - share % 1))
    return places if 0 <= np.mean(share) <= 4 else places * 0 - 1e3


@pytest.fixture(scope="module")
def rally(tmp_path_factory):
    one = scene(Ball(exchange, 4, BALL.color), frames=80)
    return write_video(tmp_path_factory.mktemp("rally") / "rally.mp4", images_of(one), one.size, crf=10)


def copy(rally, path, filters="null", tone=None, time=None, *more):
    sound = ("-f", "lavfi", "-i", f"{tone}:d=2.7", "-c:a", "pcm_s16le") if tone else ()
    dated = ("-metadata", f"creation_time=2024-06-01T{time}Z") if time else ()
    ffmpeg("-i", rally, *sound, "-vf", filters, "-crf", 10, *dated, *more, path)
    return path


@pytest.fixture(scope="module")
def evening(rally, tmp_path_factory):
    """By time: a silent clip, a larger one at twice the rate, and an upright one. Their names say otherwise."""
    folder = tmp_path_factory.mktemp("evening")
    copy(rally, folder / "c.mp4", time="18:00:00")
    copy(rally, folder / "=b.mov", "scale=512:288,fps=60", "aevalsrc=0.3*sin(2*PI*500*t)|0:s=48000", "18:10:00")
    copy(rally, folder / "a.MOV", "pad=384:432", "aevalsrc=0.3*sin(2*PI*900*t):s=16000", "18:20:00")
    for name in ("notes.txt", "._a.mp4", "c.lrv"):
        (folder / name).write_text("no clip")
    return folder


def pitch(sound, rate, start):
    return np.abs(np.fft.rfft(sound[round(start * rate) :][:rate])).argmax()


@pytest.mark.parametrize("name", ["reel.mp4", "reel.mov", "reel.mkv"])
def test_reel_beside_its_clips_is_no_clip_next_time(rally, tmp_path, name):
    shutil.copy(rally, tmp_path)
    in_process("reel", tmp_path, "-o", tmp_path / name)
    said = in_process("reel", tmp_path, "-o", tmp_path / name, "--overwrite").stderr
    assert f"not taken for a clip: {name}" in said and media.opened(tmp_path / name).num_frames == 80
    assert vsfmo.analyse(tmp_path / name).clip.num_frames == 80


def test_folder_becomes_one_reel_from_the_command_and_from_python(evening, tmp_path):
    said = in_process("reel", evening, "-o", tmp_path / "command.mkv").stderr
    assert "=b.mov (512x288, 60 fps, 2-channel sound at 48 kHz) is fitted to the first clip (384x216, 30 fps" in said
    match = vsfmo.analyse(evening)
    assert [(one.start, one.end, one.hits) for one in match.rallies] == [(0, 80, 4), (80, 160, 4), (160, 240, 4)]
    vsfmo.reel(match, tmp_path / "python.mkv")
    clip, same = (media.opened(tmp_path / name) for name in ("command.mkv", "python.mkv"))
    assert (clip.width, clip.height, clip.num_frames, clip.fps) == (384, 216, 240, 30)
    assert all(same_pixels(*pair) for pair in zip(clip.frames(), same.frames(), strict=True))
    upright = planes(clip.get_frame(200))[0]
    assert (upright[:, :96].max(), upright[:, 288:].max()) == (16, 16) and upright[:108, 96:288].mean() > 40
    (left, _), rate = media.channels(tmp_path / "python.mkv")
    assert (rate, len(left), np.abs(left[: 80 * 1600]).max()) == (48000, 240 * 1600, 0)
    assert [pitch(left, rate, start) for start in (3, 6)] == [500, 900]
    assert [n for n, frame in enumerate(match.clip.frames()) if frame.props["FmoCut"]] == [80, 160]


def test_tracks_of_several_files_load_again_and_only_in_their_order(evening, tmp_path):
    match = vsfmo.analyse(evening)
    match.save(tmp_path / "all.json")
    again = vsfmo.analyse(evening, tracks=tmp_path / "all.json").rallies
    assert [(one.start, one.end, one.hits) for one in again] == [(one.start, one.end, 4) for one in match.rallies]
    files = [evening / name for name in ("c.mp4", "a.MOV", "=b.mov")]
    done = in_process("rallies", *files, "--tracks", tmp_path / "all.json", "-o", tmp_path / "a.csv", check=False)
    assert "another video" in done.stderr


@pytest.mark.parametrize("suffix", ["csv", "otio", "edl"])
def test_list_names_each_file_and_finds_it_among_inputs_in_another_order(evening, tmp_path, suffix):
    tight = "--lead", 0.1, "--tail", 0.1
    for name in ("found.csv", f"cuts.{suffix}"):
        in_process("rallies", evening, *tight, "-o", tmp_path / name)
    found = [(int(row["start"]) % 80, int(row["end"]) % 80) for row in read_rows(tmp_path / "found.csv")]
    files = [evening / name for name in ("c.mp4", "a.MOV", "=b.mov")]
    in_process("rallies", *files, "--cuts", tmp_path / f"cuts.{suffix}", "-o", tmp_path / "again.csv")
    rows = read_rows(tmp_path / "again.csv")
    assert [row["file"] for row in rows] == [str(files[k]) for k in (0, 2, 1)]
    assert [(int(row["start"]) - first, int(row["end"]) - first) for row, first in zip(rows, (0, 160, 80))] == found
    done = in_process("reel", *files[:2], "--cuts", tmp_path / f"cuts.{suffix}", "-o", tmp_path / "a.mp4", check=False)
    assert "=b.mov, which is not among the inputs" in done.stderr


def test_timelines_place_each_file_s_clip_by_its_time(evening, tmp_path):
    (tmp_path / "cuts.csv").write_text("file,start,end\na.MOV,30,45\n=b.mov,15,45\nc.mp4,0,10\n".replace("=", "'="))
    for suffix in ("otio", "xml", "fcpxml", "mlt"):
        in_process("rallies", evening, "--cuts", tmp_path / "cuts.csv", "-o", tmp_path / f"cuts.{suffix}")
    for suffix in ("otio", "xml"):
        clips = otio.adapters.read_from_file(str(tmp_path / f"cuts.{suffix}")).video_tracks()[0].find_clips()
        assert [clip.media_reference.target_url[-5:] for clip in clips] == ["a.MOV", "b.mov", "c.mp4"]
        assert [clip.source_range.start_time.to_seconds() for clip in clips] == [1, 0.5, 0]
    root = ElementTree.parse(tmp_path / "cuts.fcpxml").getroot()
    names = {asset.get("id"): asset.get("name") for asset in root.iter("asset")}
    starts = [(names[clip.get("ref")], clip.get("start"), clip.get("offset")) for clip in root.iter("asset-clip")]
    assert starts == [("a.MOV", "30/30s", "0/30s"), ("=b.mov", "30/60s", "15/30s"), ("c.mp4", "0/30s", "45/30s")]
    assert [one.text for one in ElementTree.parse(tmp_path / "cuts.xml").iterfind(".//parameter[1]/value")] == [
        "50",
        "75",
    ]
    if shutil.which("melt"):
        consumer = f"avformat:{tmp_path / 'out.mkv'}", "vcodec=ffv1", "acodec=pcm_s16le", "real_time=0"
        words = ["melt", "-quiet", tmp_path / "cuts.mlt", "-consumer", *consumer]
        subprocess.run(words, check=True, capture_output=True, stdin=subprocess.DEVNULL)
        (left, _), rate = media.channels(tmp_path / "out.mkv")
        assert (media.opened(tmp_path / "out.mkv").num_frames, pitch(left, rate, 0.5)) == (55, 500)


def test_rally_runs_across_a_chapter_s_end_but_not_into_another_recording(rally, tmp_path):
    def halves(*names):
        for name, part in zip(names, ("end_frame=38", "start_frame=38")):
            copy(rally, tmp_path / name, f"trim={part},setpts=PTS-STARTPTS", "aevalsrc=0.3:s=48000")
        return [tmp_path / name for name in names]

    apart, chapters = halves("IMG_1.mov", "IMG_2.mov"), halves("GX010007.mov", "GX020007.mov")
    assert [(one.start, one.end) for one in vsfmo.analyse(apart).rallies] == [(0, 38), (38, 80)]
    match = vsfmo.analyse(chapters)
    assert [(one.start, one.end, one.hits) for one in match.rallies] == [(0, 80, 4)]
    vsfmo.cut_list(match, tmp_path / "cuts.otio")
    clips = otio.adapters.read_from_file(str(tmp_path / "cuts.otio")).video_tracks()[0].find_clips()
    assert [(clip.media_reference.target_url, clip.duration().value) for clip in clips] == [
        (str(chapters[0]), 38),
        (str(chapters[1]), 42),
    ]
    vsfmo.reel(match, tmp_path / "out.mkv", cuts=tmp_path / "cuts.otio")
    with av.open(tmp_path / "out.mkv") as container:
        assert len(container.chapters()) == 1
    assert media.channels(tmp_path / "out.mkv")[0][0, 3000:-3000] == pytest.approx(0.3, abs=0.001)


@pytest.mark.parametrize(
    ("files", "order"),
    [
        ("GX010002 GX010001 GX020001 GX040001", "GX010001+GX020001 GX040001 GX010002"),
        ("GP010005 GOPR0005 GOPR0006", "GOPR0005+GP010005 GOPR0006"),
        ("clip10 clip2 z@10:00:00 a@11:00:00", "z a clip2 clip10"),
        ("DJI_0001@10:00:00 DJI_0002@10:00:03 DJI_0003@10:00:30", "DJI_0001+DJI_0002 DJI_0003"),
    ],
)
def test_folder_is_ordered_by_time_then_name_with_chapters_together(rally, tmp_path, files, order):
    for name, _, time in (word.partition("@") for word in files.split()):
        dated = ("-metadata", f"creation_time=2024-06-01T{time}Z") if time else ()
        ffmpeg("-i", rally, "-c", "copy", *dated, tmp_path / f"{name}.MP4")
    found = recordings_in([tmp_path], None, None)
    assert " ".join("+".join(file.path.stem for file in recording) for recording in found) == order


def test_file_that_cannot_be_read_is_named_before_any_work(rally, tmp_path, cache):
    shutil.copy(rally, tmp_path / "a.mp4")
    (tmp_path / "b.mp4").write_bytes(rally.read_bytes()[:20] + bytes(999))
    done = in_process("reel", tmp_path, "-o", tmp_path.with_suffix(".mp4"), check=False)
    assert (done.returncode, "b.mp4 is not a video file" in done.stderr, list(cache.glob("*"))) == (1, True, [])


@pytest.mark.parametrize(
    "filters",
    [
        "scale=out_color_matrix=bt709:out_range=pc,setparams=colorspace=bt709:range=pc",
        "format=yuv422p10le,setparams=field_mode=tff",
        "zscale=min=170m:tin=709:pin=709:m=2020_ncl:t=arib-std-b67:p=2020:npl=203,format=yuv420p10le",
    ],
)
def test_clip_in_other_colours_looks_like_the_first(rally, tmp_path, filters):
    first, other = (
        copy(rally, tmp_path / name, own, None, None, "-t", 0.2)
        for name, own in (("a.mp4", "null"), ("b.mp4", filters))
    )
    clip = vsfmo.analyse([first, other]).clip
    assert np.abs(rgb(clip, 2) - rgb(clip, 8)).mean() < 3
