"""vsfmo replay, on a ball that bounces with a knock over a steady tone."""

from fractions import Fraction

import media
import numpy as np
import pytest
from support import BALL, centroid, images_of, planes, scene

from vsfmo.media.encoding.timecode import frame_at
from vsfmo.media.sound.stretch import remapped
from vsfmo.simulation.balls import Ball
from vsfmo.simulation.video import write_video

BOUNCE, RATE, TONE = 75.4, 30, 440
BOUNCING = Ball(
    lambda time: 190 + 190j + 13 * (time - BOUNCE) - 15j * np.abs(time - BOUNCE) + 0.3j * (time - BOUNCE) ** 2,
    5,
    BALL.color,
)


@pytest.fixture(scope="module")
def match(tmp_path_factory):
    """The knock comes 50 ms late, as from 17 m away."""
    folder = tmp_path_factory.mktemp("match")
    one = scene(BOUNCING, frames=150)
    write_video(folder / "mute.mp4", images_of(one), one.size, crf=12)
    knock = BOUNCE / RATE + 0.05
    sound = f"aevalsrc='0.1*sin(2*PI*{TONE}*t)+if(gte(t,{knock}),0.8*exp(-90*(t-{knock}))*sin(9000*t),0)':s=48000:d=5"
    options = "-c:v", "copy", "-c:a", "pcm_f32le", "-timecode", "10:00:00:00"
    media.ffmpeg("-i", folder / "mute.mp4", "-f", "lavfi", "-i", sound, *options, folder / "in.mov")
    return folder / "in.mov"


def heights(path):
    """Of the ball in each frame."""
    lumas = np.array([planes(frame)[0] for frame in media.opened(path).frames()], float)
    return np.array([centroid(image + 1e-9).imag if image.any() else 0 for image in (lumas - lumas[0] - 40).clip(0)])


@pytest.mark.parametrize(("at", "freeze"), [("70", 0), ("10:00:02:20", 1)])
def test_replay_centres_on_the_bounce_with_its_sound_in_step(match, tmp_path, at, freeze):
    out = tmp_path / "out.mkv"
    said = media.in_process("replay", match, "--at", at, "--freeze", freeze, "-o", out).stderr
    assert float(said.split("bounce at frame ")[1].split()[0]) == pytest.approx(BOUNCE, abs=0.1)
    clip, ((sound,), rate), height = media.opened(out), media.channels(out), heights(out)
    assert 5 < clip.num_frames / RATE - freeze < 8
    assert len(sound) == pytest.approx(clip.num_frames / RATE * rate, abs=2)
    seen = np.argmax(height > height.max() - 0.05)
    assert abs(np.argmax(np.abs(sound) > 0.3) / rate * RATE - seen) <= 1
    assert np.median(np.diff(height[seen - 12 : seen - 2])) == pytest.approx(15 / 8, rel=0.15)
    calm = np.concatenate(
        [sound[: round((seen - 2) / RATE * rate)], sound[round((seen / RATE + freeze + 0.7) * rate) :]]
    )
    assert np.abs(np.diff(calm)[np.arange(len(calm) - 1) != round((seen - 2) / RATE * rate) - 1]).max() < 0.008, (
        "a click"
    )
    slow = sound[round((seen / RATE - 1.1) * rate) :][:rate]
    assert np.abs(np.fft.rfft(slow)).argmax() == pytest.approx(TONE, abs=3)
    if freeze:
        assert np.count_nonzero(height == height[seen]) >= RATE
        assert np.abs(sound[round((seen / RATE + 0.25) * rate) : round((seen / RATE + 0.95) * rate)]).max() == 0
        assert np.abs(sound[round((seen / RATE + 0.25) * rate) :]).max() < 0.15, "the knock is heard twice"


def test_without_a_contact_the_replay_is_of_the_frame_itself_also_at_an_end(match, tmp_path):
    said = media.in_process(
        "replay", match, "--at", 0, "--slow", 4, "--style", "trail", "-o", tmp_path / "out.mp4"
    ).stderr
    assert "no hit or bounce was found" in said
    assert 2 * RATE < media.opened(tmp_path / "out.mp4").num_frames < 5 * RATE


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--at", "150"], "has frames 0 to 149"),
        (["--at", "00:00:01:00"], "its timecode starts at 10:00:00:00"),
        (["--at", "soon"], "--at is a frame, a timecode"),
        (["--at", "5", "--slow", "100"], "at most 64"),
        (["--at", "5", "--freeze", "-1"], "a freeze"),
    ],
)
def test_wrong_option_is_one_line_and_no_file(match, tmp_path, words, said):
    result = media.in_process("replay", match, *words, "-o", tmp_path / "out.mp4", check=False)
    assert (result.returncode, len(result.stderr.splitlines())) == (1, 1)
    assert said in result.stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("text", "start", "base", "rate", "frame"),
    [
        ("00:01:00;02", None, 30, Fraction(30000, 1001), 1800),
        ("01:10:00:00", "01:00:00;00", 30, Fraction(30000, 1001), 17982),
        ("10:00:01:05", "10:00:00:00", 25, Fraction(50), 60),
        ("00:00:00:03", "23:59:59:00", 25, Fraction(25), 28),
        ("2:03.5", "10:00:00:00", 30, Fraction(30), 3705),
        ("1:00:02", None, 25, Fraction(25), 90050),
        ("00:00:61:00", None, 25, Fraction(25), None),
        ("-3", None, 25, Fraction(25), None),
    ],
)
def test_timecodes_and_times_name_their_frames(text, start, base, rate, frame):
    assert frame_at(text, start, base, rate) == frame


def test_sound_at_full_speed_is_the_sources_own():
    sound = np.random.default_rng(0).normal(0, 0.1, (48000, 2)).astype(np.float32)
    sound[9000:9400] *= 8
    played = np.concatenate(
        list(remapped(sound, 48000, np.array([0, 20000, 52000, 62000]), np.array([500, 20500, 24500, 34500])))
    )
    assert len(played) == 62000
    assert np.array_equal(played[:19000], sound[500:19500])
    assert np.allclose(played[54000:], sound[26500:34500], atol=1e-6)
