"""Files that hold more than one stream of frames: previews, repeated fields, chapters and tags."""

import re
from fractions import Fraction

import av
import media
import pytest
import vapoursynth as vs
from media import clapper, ffmpeg, in_process

from vsfmo.script import Source

TITLE = "Final; set=2 #1 \\ é\n[CHAPTER]"


def test_largest_video_track_is_taken_unless_another_is_chosen(video, tmp_path):
    path = tmp_path / "in.mkv"
    ffmpeg("-f", "lavfi", "-i", "color=s=64x36:d=0.2", "-i", video, "-map", 0, "-map", 1, path)
    width = media.opened(video).width
    assert f"number 2 ({width}x" in in_process("remove", path, "-o", tmp_path / "main.mp4").stderr
    assert "video tracks" not in in_process("remove", path, "-o", tmp_path / "small.mp4", "--video-track", 1).stderr
    assert [media.opened(tmp_path / name).width for name in ("main.mp4", "small.mp4")] == [width, 64]
    assert [Source(path).width, Source(path, video_track=1).width] == [width, 64]
    with pytest.raises(vs.Error, match="no video track 3; it has 2"):
        Source(path, video_track=3)


def with_repeated_fields(folder, name, film):
    """120 frames of MPEG-2 at 29.97, of which the first are film as a DVD flags it."""
    raw = folder / "raw.m2v"
    ffmpeg("-f", "lavfi", "-i", "testsrc=s=160x112:r=30000/1001", "-frames:v", 120, "-bf", 0, raw)
    data, count, top = bytearray(raw.read_bytes()), 0, True
    for extension in re.finditer(b"\0\0\1\xb5", data):
        at = extension.end()
        if data[at] >> 4 == 1:
            data[at + 1] &= ~8  # progressive_sequence
        elif data[at] >> 4 == 8:
            repeats = count < film and count % 2 == 0
            data[at + 3] = data[at + 3] & 0x7D | top << 7 | repeats << 1
            count, top = count + 1, top ^ repeats
    raw.write_bytes(data)
    ffmpeg("-fflags", "+genpts", "-i", raw, "-c", "copy", folder / name)
    return folder / name


@pytest.mark.parametrize("name", ["in.m2v", "in.vob", "in.ts", "in.mkv"])
@pytest.mark.parametrize(("film", "frames", "rate"), [(120, 120, 24000), (72, 138, 30000), (0, 120, 30000)])
def test_repeated_fields_lose_no_frame_and_no_time(tmp_path, name, film, frames, rate):
    clip = Source(with_repeated_fields(tmp_path, name, film))
    assert (clip.num_frames, clip.fps) == (frames, Fraction(rate, 1001))
    assert len({bytes(frame[0]) for frame in clip.frames()}) == 120


@pytest.fixture(scope="module")
def tagged(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tagged")
    entries = ((0, 1, "Warm-up"), (1, 2, "Set\\=1\\; \\#2"), (2, 3, "End"))
    text = "".join(f"[CHAPTER]\nTIMEBASE=1/1\nSTART={a}\nEND={b}\ntitle={title}\n" for a, b, title in entries)
    (folder / "chapters").write_text(f";FFMETADATA1\n{text}")
    tags = "-metadata", f"title={TITLE}", "-metadata", "creation_time=2024-06-01T10:20:30Z"
    return clapper(folder / "in.mkv", "-f", "ffmetadata", "-i", folder / "chapters", "-map_chapters", 2, *tags)


@pytest.mark.parametrize(
    ("words", "name", "times"),
    [
        (["remove"], "out.mp4", [0, 1, 2, 3]),
        (["remove", "--start", 30, "--end", 59], "out.mkv", [0, 0.8, 1.2]),
        (["superres", "--slow", 2, "--background", "blend", "--start", 75], "out.mov", [0, 1, 3]),
    ],
)
@pytest.mark.each_ffmpeg
def test_chapters_title_and_date_are_kept(tagged, tmp_path, env, words, name, times):
    in_process(*words, tagged, "-o", tmp_path / name, env=env)
    with av.open(tmp_path / name) as container:
        tags, chapters = container.metadata, container.chapters()
    assert (tags["title"], tags["creation_time"][:19]) == (TITLE, "2024-06-01T10:20:30")
    assert [one["metadata"]["title"] for one in chapters][-2:] == ["Set=1; #2", "End"]
    found = [*(one["start"] * one["time_base"] for one in chapters), chapters[-1]["end"] * chapters[-1]["time_base"]]
    assert list(map(float, found)) == pytest.approx(times, abs=0.045)


def test_title_that_is_not_utf_8_does_not_stop_a_job(tmp_path):
    path = clapper(tmp_path / "in.mkv", "-t", 0.3, "-metadata", "title=Caf?\\", "-write_crc32", 0)
    path.write_bytes(path.read_bytes().replace(b"Caf?", b"Caf\xe9"))
    in_process("remove", path, "-o", tmp_path / "out.mp4")
    assert re.search(r"title +: Caf.\\ ?\n", media.described(tmp_path / "out.mp4"))
