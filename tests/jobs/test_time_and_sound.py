"""Picture and sound on one timeline, from the files that phones, broadcasters and screen recorders make."""

from fractions import Fraction

import av
import media
import numpy as np
import pytest
from media import BEEP, FLASH, channels, clapper, ffmpeg, opened
from media import in_process as vsfmo

from vsfmo import Source
from vsfmo.media.sound.stretch import stretched

QUICK = "--background", "hold"


def onsets(levels, rate):
    loud = np.flatnonzero(levels > 0.5 * levels.max())
    return loud[np.diff(loud, prepend=-rate) > 0.5 * rate] / rate


def beeps_and_flashes(path):
    sound, rate = channels(path)
    light = np.array([np.asarray(frame[0]).mean() for frame in opened(path).frames()])
    return onsets(np.abs(sound).max(axis=0), rate), onsets(light - light.min(), float(opened(path).fps))


@pytest.mark.parametrize("jump", [0, 300], ids=["restart", "jump"])
def test_joined_transport_streams_keep_all_their_sound(tmp_path, env, jump):
    parts = [clapper(tmp_path / f"{n}.ts", "-c:v", "libx264", "-output_ts_offset", n * jump) for n in (0, 1)]
    (tmp_path / "in.ts").write_bytes(b"".join(part.read_bytes() for part in parts))
    assert "damaged" not in vsfmo("remove", tmp_path / "in.ts", "-o", tmp_path / "out.mov", env=env).stderr
    assert np.array(beeps_and_flashes(tmp_path / "out.mov")) == pytest.approx(np.array([[2, 5]] * 2), abs=0.015)


def test_sound_that_goes_from_stereo_to_surround_stays_in_place(tmp_path, env):
    for name, source, count in (("a", "anullsrc=d=2:r=48000", 2), ("b", BEEP.replace("2,2.1", "1.05,1.15"), 6)):
        ffmpeg("-f", "lavfi", "-i", source, "-ac", count, tmp_path / f"{name}.ac3")
    (tmp_path / "both.ac3").write_bytes((tmp_path / "a.ac3").read_bytes() + (tmp_path / "b.ac3").read_bytes())
    ffmpeg(
        "-f",
        "lavfi",
        "-i",
        FLASH.replace("d=3", "d=5"),
        "-i",
        tmp_path / "both.ac3",
        "-c:a",
        "copy",
        tmp_path / "in.ts",
    )
    vsfmo("remove", tmp_path / "in.ts", "-o", tmp_path / "out.mov", env=env)
    assert beeps_and_flashes(tmp_path / "out.mov")[0] == pytest.approx([3.07], abs=0.02)
    assert len(channels(tmp_path / "out.mov")[0]) == 6


@pytest.mark.parametrize("sound", [True, False])
def test_pause_of_a_screen_recording_is_kept(tmp_path, env, sound):
    picture = "color=gray:s=64x64:r=10:d=63,eq=brightness='if(eq(n,625),0.4,0)':eval=frame,select='lt(t,1)+gte(t,62)'"
    beep = ["-f", "lavfi", "-i", "aevalsrc='if(between(t,62.5,62.6),sin(t*4000),0)':s=32000:d=63"] * sound
    ffmpeg("-f", "lavfi", "-i", picture, *beep, "-fps_mode", "vfr", tmp_path / "in.mp4")
    vsfmo("remove", tmp_path / "in.mp4", "-o", tmp_path / "out.mov", env=env)
    assert (opened(tmp_path / "out.mov").num_frames, media.flash_time(tmp_path / "out.mov")) == (630, 62.5)
    assert not sound or media.beep_time(tmp_path / "out.mov") == pytest.approx(62.5, abs=0.01)


@pytest.mark.parametrize("name", ["out.mp4", "out.mov"])
@pytest.mark.each_ffmpeg
def test_doubled_ntsc_rate_is_exact(tmp_path, env, name):
    ffmpeg("-f", "lavfi", "-i", "color=s=64x64:r=60000/1001", "-frames:v", 300, tmp_path / "in.mp4")
    vsfmo("superres", tmp_path / "in.mp4", *QUICK, "-o", tmp_path / name, env=env)
    assert (opened(tmp_path / name).fps, opened(tmp_path / name).num_frames) == (Fraction(120000, 1001), 600)


@pytest.mark.parametrize("suffix", [".mkv", ".mp4", ".ts"])
@pytest.mark.parametrize(("rate", "frames"), [("120", 240), ("30", 20), ("60000/1001", 300), ("240", 100), ("24", 9)])
def test_rate_is_that_of_the_beats_though_a_frame_is_dropped(tmp_path, suffix, rate, frames):
    picture = f"color=s=64x64:r={rate},trim=end_frame={frames},select='not(eq(n,5))'"
    ffmpeg("-f", "lavfi", "-i", picture, "-fps_mode", "passthrough", "-c:v", "libx264", tmp_path / f"in{suffix}")
    clip = Source(tmp_path / f"in{suffix}")
    assert (clip.fps, clip.num_frames) == (Fraction(rate), frames)


@pytest.mark.parametrize("slow", [4, 10])
def test_stretched_sound_is_within_a_frame(tmp_path, env, slow):
    source, part = clapper(tmp_path / "in.mov", "-c:a", "pcm_s16le"), ["--start", 40 * slow, "--end", 60 * slow]
    vsfmo("superres", source, "--slow", slow, "--sound", "stretch", *QUICK, *part, "-o", tmp_path / "out.mov", env=env)
    assert media.beep_time(tmp_path / "out.mov") == pytest.approx(0.4 * slow, abs=0.02)


@pytest.mark.parametrize("seed", range(5))
def test_stretching_keeps_pitch_loudness_and_the_time_of_a_bang(seed):
    random, time = np.random.default_rng(seed), np.arange(48000) / 48000
    factor, pitch, start = random.uniform(1.5, 12), random.uniform(150, 900), random.uniform(0.2, 0.6)
    sound = np.sin(2 * np.pi * pitch * time) * ((time > start) & (time < start + 0.2)) + random.normal(0, 0.02, 48000)
    slow = np.concatenate(list(stretched(sound[:, None], 48000, factor, round(48000 * factor))))[:, 0]
    loud = np.flatnonzero(np.abs(slow) > 0.5)
    assert len(slow) == round(48000 * factor)
    assert loud[[0, -1]] / 48000 == pytest.approx(factor * np.array([start, start + 0.2]), abs=0.017)
    assert np.abs(np.fft.rfft(slow)).argmax() / factor == pytest.approx(pitch, rel=0.02)
    assert slow[loud[0] : loud[-1]].std() == pytest.approx(0.5**0.5, rel=0.1)


def test_timecode_is_left_out_above_255_fps_with_a_notice(tmp_path, env):
    source = clapper(tmp_path / "in.mov", "-timecode", "10:00:00:00")
    run = vsfmo("superres", source, "--fps", 300, *QUICK, "--end", 30, "-o", tmp_path / "out.mov", env=env)
    assert "timecode" in run.stderr
    assert opened(tmp_path / "out.mov").fps == 300


def test_drop_frame_timecode_at_30_keeps_its_mark(tmp_path, env):
    ffmpeg("-f", "lavfi", "-i", "color=s=64x64:r=30:d=0.3", "-timecode", "16:37:10;02", tmp_path / "in.mov")
    vsfmo("remove", tmp_path / "in.mov", "-o", tmp_path / "out.mov", env=env)
    assert "16:37:10;02" in media.described(tmp_path / "out.mov")


def test_timecode_of_base_25_on_50p_keeps_its_time(tmp_path, env):
    ffmpeg("-f", "lavfi", "-i", "color=s=64x64:r=25:d=1", "-timecode", "10:00:00:20", tmp_path / "25.mov")
    both = "-f", "lavfi", "-i", "color=s=64x64:r=50:d=1", "-i", tmp_path / "25.mov", "-map", "0:v", "-map", "1:d"
    ffmpeg(*both, "-c:d", "copy", tmp_path / "in.mov")
    vsfmo("remove", tmp_path / "in.mov", "--start", 12, "-o", tmp_path / "out.mov", env=env)
    assert "10:00:01:02" in media.described(tmp_path / "out.mov")


def two_tracks(path, *options):
    sine = "-f", "lavfi", "-i", "sine=d=3"
    ffmpeg(
        "-f", "lavfi", "-i", FLASH, "-f", "lavfi", "-i", BEEP, *sine, "-map", 0, "-map", 1, "-map", 2, *options, path
    )
    return path


@pytest.mark.parametrize("fault", ["apac", "empty"])
def test_track_without_usable_sound_is_skipped_with_a_notice(tmp_path, env, fault):
    if fault == "apac":
        source = two_tracks(tmp_path / "in.mov", "-c:a:1", "alac")
        source.write_bytes(source.read_bytes().replace(b"alac", b"apac"))
    else:
        source = two_tracks(tmp_path / "in.mkv", "-c:a", "pcm_s16le", "-bsf:a:1", "noise=drop=1")
    assert "sound track 2" in vsfmo("remove", source, "-o", tmp_path / "out.mp4", env=env).stderr
    assert media.described(tmp_path / "out.mp4").count("Audio:") == 1
    assert media.beep_time(tmp_path / "out.mp4") == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize("name", ["out.mp4", "out.mov", "out.mkv"])
@pytest.mark.each_ffmpeg
def test_tracks_are_picked_and_keep_their_languages_and_titles(tmp_path, env, name):
    title = "Kommentar: 'live' $(x), 100%"
    tags = "-metadata:s:a:0", "language=eng", "-metadata:s:a:1", "language=deu", "-metadata:s:a:1", f"title={title}"
    source = two_tracks(tmp_path / "in.mkv", *tags)
    assert "warning" not in vsfmo("remove", source, "--sound-tracks", "2,1", "-o", tmp_path / name, env=env).stderr
    with av.open(str(tmp_path / name)) as container:
        assert [stream.language for stream in container.streams.audio] == ["ger" if name == "out.mov" else "deu", "eng"]
        assert title in container.streams.audio[0].metadata.values()


def test_sound_can_be_left_out_and_a_missing_track_is_refused(tmp_path):
    source = two_tracks(tmp_path / "in.mkv")
    vsfmo("remove", source, "--sound-tracks", "none", "-o", tmp_path / "out.mp4")
    assert "Audio" not in media.described(tmp_path / "out.mp4")
    assert (
        "has no sound track 3"
        in vsfmo("remove", source, "--sound-tracks", 3, "-o", tmp_path / "x.mp4", check=False).stderr
    )


@pytest.mark.parametrize(("count", "name"), [(8, "out.mp4"), (10, "out.mp4"), (10, "out.mov"), (8, "out.mxf")])
@pytest.mark.each_ffmpeg
def test_discrete_channels_all_keep_their_level(tmp_path, env, count, name):
    tones = np.sin(np.arange(48000)[:, None] / 48000 * 2 * np.pi * (1000 + 200 * np.arange(count))) / 2
    tones.astype("<f4").tofile(tmp_path / "tones")
    raw = "-guess_layout_max", 0, "-f", "f32le", "-ar", 48000, "-ch_layout", f"{count}C", "-i", tmp_path / "tones"
    ffmpeg("-f", "lavfi", "-i", FLASH.replace("d=3", "d=1"), *raw, "-c:a", "pcm_s16le", tmp_path / "in.mkv")
    vsfmo("remove", tmp_path / "in.mkv", "-o", tmp_path / name, env=env)
    tracks = media.described(tmp_path / name).count("Audio:")
    sound = np.concatenate([channels(tmp_path / name, track)[0][:, :48000] for track in range(tracks)])
    assert np.abs(np.fft.rfft(sound)).argmax(axis=1).tolist() == [1000 + 200 * k for k in range(count)]
    assert sound.std(axis=1) == pytest.approx(0.5**1.5, rel=0.05)


@pytest.mark.parametrize("seed", range(8))
def test_any_file_keeps_its_shape_and_its_flash_on_its_beep(tmp_path, env, seed):
    random = np.random.default_rng([seed, len(env["PATH"]) > len(media.SCRIPTS)])

    def any_of(*choices):
        return choices[random.integers(len(choices))]

    suffix, rate = any_of(".mp4", ".mov", ".mkv", ".ts"), Fraction(any_of("24000/1001", 25, "30000/1001", 50, 60))
    aspect, turn = Fraction(any_of(1, "4/3", "16/15")), any_of(0, 90, 180, 270) * (suffix in (".mp4", ".mov"))
    flash, late = round(rate * random.uniform(0.6, 1.2)), any_of(0, 0, 4)
    picture = f"color=gray:s=288x256:r={rate}:d=1.5,eq=brightness='if(eq(n,{flash}),0.4,0)':eval=frame,setsar={aspect},"
    picture += any_of("null", "setparams=colorspace=bt709", "setparams=colorspace=smpte170m:range=pc")
    picture += f",select='gte(n,{late})*not(eq(n,{any_of(9, -1)}))'"
    beep = f"aevalsrc='between(t-{float(flash / rate)},0,0.1)*sin(t*4000)':d=1.5:s={any_of(44100, 48000)}"
    options = (
        "-ac",
        any_of(1, 2, 6),
        "-c:a",
        any_of("aac", "ac3"),
        "-c:v",
        "libx264",
        "-output_ts_offset",
        any_of(0, 77.7),
    )
    ffmpeg(
        "-f",
        "lavfi",
        "-i",
        picture,
        "-f",
        "lavfi",
        "-i",
        beep,
        "-fps_mode",
        "passthrough",
        "-copyts",
        *options,
        tmp_path / f"a{suffix}",
    )
    ffmpeg("-display_rotation", turn, "-i", tmp_path / f"a{suffix}", "-c", "copy", "-copyts", tmp_path / f"in{suffix}")
    out = tmp_path / any_of("out.mp4", "out.mov", "out.mkv", "out.mxf", "out.ts")
    vsfmo("remove", tmp_path / f"in{suffix}", "-o", out, env=env)
    result = Source(out)
    props = result.get_frame(0).props
    shape = Fraction(result.width * props.get("_SARNum", 1), result.height * props.get("_SARDen", 1))
    assert (result.fps, shape) == (rate, (aspect * Fraction(288, 256)) ** (-1 if turn % 180 else 1))
    assert (media.flash_time(out), media.beep_time(out)) == pytest.approx(
        (float((flash - late) / rate),) * 2, abs=0.012
    )
