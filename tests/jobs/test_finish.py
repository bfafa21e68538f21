"""A reel's finish: cards, dissolves, music, loudness and its form for phones; and the same edit as a timeline."""

import re
import shutil
import subprocess

import av
import games
import media
import numpy as np
import pytest
import vapoursynth as vs
from PIL import Image
from support import clip_of, core, planes

import vsfmo

RATE, SIZE = 25, (320, 180)
CUTS = "start,end\n0,50\n100,150\n"
# Bangs twice a second over a faint hum. The second rally is silent.
PLAY = "0.4*lt(t,3)*sin(9000*t)*exp(-60*mod(t,0.5))+0.004*lt(t,3)*sin(1500*t)"


def source(path, *options, size="320x180", rate=RATE, sound=PLAY, seconds=6):
    """It is dark until 3 s, and then light."""
    picture = f"color=s={size}:r={rate}:d={seconds},geq=lum='if(lt(T,3),60,180)':cb=128:cr=128"
    heard = ("-f", "lavfi", "-i", f"aevalsrc='{sound}':s=48000:d={seconds}", "-c:a", "pcm_s16le") if sound else ()
    media.ffmpeg("-f", "lavfi", "-i", picture, *heard, "-c:v", "ffv1", *options, path)
    return path


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finish")
    source(folder / "in.mkv")
    (folder / "cuts.csv").write_text(CUTS)
    Image.new("RGBA", (60, 30), (255, 0, 0, 255)).save(folder / "logo.png")
    media.ffmpeg("-f", "lavfi", "-i", "sine=440:d=0.7:r=44100", folder / "it's; [a] tune.flac")
    return folder


def reel(folder, out, video="in.mkv", **options):
    vsfmo.reel(folder / video, out, **{"cuts": folder / "cuts.csv"} | options)
    return out


def loudness(path):
    """In LUFS, and the true peak."""
    words = [media.BUNDLED, "-nostats", "-i", path, "-af", "ebur128=peak=true", "-f", "null", "-"]
    said = subprocess.run(words, capture_output=True, text=True, check=True).stderr
    return [float(re.findall(pattern, said)[-1]) for pattern in (r"I: +(\S+)", r"Peak: +(\S+)")]


def level(sound, rate, hertz, start, seconds=0.1):
    own = sound[round(start * rate) :][: round(seconds * rate)]
    return 2 * abs(np.mean(own * np.exp(-2j * np.pi * hertz * np.arange(len(own)) / rate)))


def test_mp4_comes_at_its_loudness_with_its_peaks_held(folder, tmp_path):
    assert loudness(reel(folder, tmp_path / "kept.mkv"))[0] == pytest.approx(-26, abs=4)
    own, peak = loudness(reel(folder, tmp_path / "out.mp4"))
    assert own == pytest.approx(-16, abs=0.6) and peak < -1
    assert loudness(reel(folder, tmp_path / "air.mkv", loudness="-23"))[0] == pytest.approx(-23, abs=0.4)
    off = reel(folder, tmp_path / "off.mp4", loudness="off")
    assert loudness(off)[0] == pytest.approx(loudness(tmp_path / "kept.mkv")[0], abs=0.4)


@pytest.mark.parametrize(("sound", "raised"), [("0.003*sin(6000*t)", 20), ("0*t", 0)])
def test_faint_sound_is_raised_by_20_db_at_most(folder, tmp_path, sound, raised):
    source(tmp_path / "in.mkv", sound=sound)
    before, after = (loudness(reel(folder, tmp_path / name, tmp_path / "in.mkv"))[0] for name in ("a.mkv", "a.mp4"))
    assert after - before == pytest.approx(raised, abs=0.3)


def test_music_is_looped_ducked_and_faded(folder, tmp_path):
    (tmp_path / "cuts.csv").write_text("start,end\n0,150\n")
    out = reel(folder, tmp_path / "out.mp4", music=folder / "it's; [a] tune.flac", cuts=tmp_path / "cuts.csv")
    (sound, _), rate = media.channels(out)
    under, alone, last = (level(sound, rate, 440, start) for start in (1.55, 3.8, 5.9))
    assert under < 0.6 * alone and last < 0.1 * alone and alone > 0.05
    assert level(sound, rate, 9000 / 2 / np.pi, 1.5, 0.02) > under
    assert loudness(out)[0] == pytest.approx(-16, abs=0.6) and loudness(out)[1] < -1


def test_music_needs_no_sound_of_play_and_a_range_has_its_part(folder, tmp_path):
    source(tmp_path / "in.mkv", sound=None)
    whole, part = (
        media.channels(
            reel(folder, tmp_path / f"{start}.mkv", tmp_path / "in.mkv", music=next(folder.glob("*.flac")), start=start)
        )
        for start in (0, 50)
    )
    assert np.std(whole[0][0]) > 0.02 and np.array_equal(whole[0][0][2 * whole[1] :], part[0][0])


@pytest.mark.parametrize(
    ("options", "asked", "wanted"),
    [
        (("-pix_fmt", "yuv422p10le", "-c:a", "flac", "-ac", 6, "-ar", 96000), {}, ("High", "yuv420p", 60, 2, 48000)),
        (
            ("-pix_fmt", "yuv420p10le", "-vf", "setparams=color_trc=arib-std-b67"),
            {},
            ("Main 10", "yuv420p10le", 60, 2, 48000),
        ),
        (
            ("-pix_fmt", "yuv422p10le", "-c:a", "flac", "-ac", 6),
            {"keep_format": True},
            ("High 4:2:2", "yuv422p10le", 240, 6, 48000),
        ),
    ],
)
def test_mp4_plays_on_phones(folder, tmp_path, options, asked, wanted):
    source(tmp_path / "in.mkv", *options, size="64x48", rate=240, seconds=1)
    with av.open(reel(folder, tmp_path / "out.mp4", tmp_path / "in.mkv", **asked)) as container:
        video, sound = container.streams.video[0], container.streams.audio[0]
        assert (video.profile, video.format.name, float(video.average_rate), sound.channels, sound.rate) == wanted
        assert container.duration / 1e6 == pytest.approx(100 / 240, abs=0.03)


def test_odd_interlaced_source_plays_on_phones_too(folder, tmp_path):
    source(tmp_path / "in.mkv", "-vf", "scale=65:49,setfield=tff", "-pix_fmt", "yuv444p")
    clip = media.opened(reel(folder, tmp_path / "out.mp4", tmp_path / "in.mkv"))
    assert (clip.width, clip.height, clip.format.id, clip.get_frame(0).props["_FieldBased"]) == (64, 48, vs.YUV420P8, 0)


@pytest.mark.parametrize(
    ("rows", "options", "size"),
    [(720, {}, (1080, 1920)), (720, {"keep_format": True}, (404, 720)), (360, {}, (202, 360))],
)
def test_upright_mp4_has_the_size_that_sites_want(folder, tmp_path, rows, options, size):
    source(tmp_path / "in.mkv", size=f"{rows * 16 // 9}x{rows}", sound=None, seconds=0.12)
    (tmp_path / "cuts.csv").write_text("start,end\n0,2\n")
    clip = media.opened(
        reel(folder, tmp_path / "a.mp4", tmp_path / "in.mkv", cuts=tmp_path / "cuts.csv", aspect="9:16", **options)
    )
    assert (clip.width, clip.height) == size


def test_dissolve_mixes_picture_and_sound(folder, tmp_path):
    source(tmp_path / "in.mkv", sound="if(lt(t,3),0.2,0.6)")
    out = reel(folder, tmp_path / "out.mkv", tmp_path / "in.mkv", transition="dissolve")
    lumas = np.array([planes(frame)[0].mean() for frame in media.opened(out).frames()])
    wanted = np.interp(np.arange(88) + 0.5, [38, 50], [0, 1])
    assert lumas == pytest.approx(60 + 120 * wanted, abs=1)
    (sound,), rate = media.channels(out)
    assert sound[rate // RATE // 2 :: rate // RATE][2:-2] == pytest.approx(0.2 + 0.4 * wanted[2:-2], abs=0.005)


def test_house_style_sets_title_logo_and_colour(folder, tmp_path):
    shutil.copy(folder / "logo.png", tmp_path)
    (tmp_path / "club.toml").write_text(
        '[reel]\ntitle = "Финал %{n} \\\\ <b>"\nlogo = "logo.png"\n[highlight]\ncolor = "lime"'
    )
    clip = media.opened(reel(folder, tmp_path / "out.mkv", preset=tmp_path / "club.toml"))
    first, last = media.rgb(clip, 0).astype(int), media.rgb(clip, 99).astype(int)
    for picture in (first, last):
        rows, columns = np.nonzero(picture[..., 0] - picture[..., 1] > 150)
        assert (rows.min(), columns.max()) == pytest.approx((0.1 * SIZE[1], 0.9 * SIZE[0]), abs=2)
    assert (first[120:] > 200).all(axis=2).sum() > 60 and (first[120:, :, 1] - first[120:, :, 0] > 60).sum() > 60
    assert np.ptp(last[60:]) < 3


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"title": "Final \U00013000\U0010ff00"}, "cannot be drawn"),
        ({"title": "a\x07b"}, "is no letter"),
        ({"title": "word " * 200}, "does not fit"),
        ({"title": "決勝", "font": "DejaVuSans.ttf"}, "has no '決'"),
        ({"logo": "cuts.csv"}, "the logo cannot be read"),
        ({"music": "cuts.csv"}, "has no sound that can be read"),
        ({"music": "missing.mp3"}, "does not exist"),
        ({"loudness": "loud"}, "loudness is in LUFS"),
        ({"loudness": 3}, "from -50 to -5"),
        ({"replay_tag": "AGAIN"}, "the reel has no replays"),
        ({"program": "resolve"}, "all programs get the same"),
    ],
)
def test_wrong_finish_is_refused_and_leaves_nothing(folder, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(folder)
    if "font" in options:
        import matplotlib

        options = options | {"font": f"{matplotlib.get_data_path()}/fonts/ttf/{options['font']}"}
    with pytest.raises(vs.Error, match=cause):
        reel(folder, tmp_path / "out.mp4", **options)
    assert list(tmp_path.iterdir()) == []


def test_replay_of_a_clip_with_players_has_them():
    people = games.people_props(
        [games.Figure(lambda time: (0, 0), (1, 0, 0))], lambda at: 100 + 100j - 40j * at[..., 2], 0
    )
    slow = vsfmo.Retime(vsfmo.Detect(clip_of()).std.SetFrameProps(**people), speed=0.5, background="hold")
    assert vsfmo.players(slow.get_frame(9))[0].feet == (100, 100)


def test_labels_of_an_upright_picture_are_large_and_clear_of_the_buttons():
    def label(x, y):
        blank = core.std.BlankClip(width=540, height=960, format=vs.GRAY8, length=9)
        clip = blank.std.SetFrameProps(FmoCount=1, FmoX=x, FmoY=y, FmoLink=0, FmoVelocity=[30, 0])
        return np.nonzero(
            planes(vsfmo.Highlight(clip, style="speed", output="alpha", behind_players=False).get_frame(5))[0] > 99
        )

    for rows, columns in (label(520, 940), label(20, 20)):
        assert (
            np.ptp(rows) > 32 and rows.min() >= 0.14 * 960 and rows.max() <= 0.75 * 960 and columns.max() <= 0.85 * 540
        )
