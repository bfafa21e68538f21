"""A reel's sound: stereo for phones, music under the play, and its loudness. ffmpeg's filters do the work."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import av
import ffmpeg
import numpy as np

from ..sources.probe import Track, opened, sound_track
from ..sources.sound import Heard, Samples, joined
from ..system.errors import DeliveryError
from ..system.processes import ffmpeg_paths, running

_MOST_RAISED = 20.0  # dB, since what is quieter is mostly noise
_RATE = 48_000
_SILENT = -70.0  # LUFS, as the meter gives it
_CEILING, _OVERSAMPLED = -2.2, 4  # dB, which leaves room for what AAC adds; and how finely peaks are looked for
_NEAR, _PASSES = 0.25, 5  # LU from the target. The limiter takes some loudness away, which the next pass makes up.
_MADE_UP = 1.4  # times the loss, since it takes a part of that too
_KEY, _MOST_KEYED = -16.0, 40.0  # LUFS at which the play ducks the music, and dB by which it is raised for that
_DUCKING = {"threshold": 0.05, "ratio": 4, "attack": 10, "release": 450}
_QUIETEST_MUSIC = -35.0  # LUFS
_FADE = 2.0  # seconds


class Mix(NamedTuple):
    stereo: bool = False  # at 48 kHz
    loudness: float | None = None  # LUFS
    music: Path | None = None


def music_track(path: Path) -> Track:
    try:
        with opened(path) as container:
            return sound_track(container.streams.audio[0], 1)
    except (av.FFmpegError, OSError, IndexError) as error:
        cause = "has no sound that can be read" if path.is_file() else "does not exist"
        raise DeliveryError(f"the music {path} {cause}; give a file such as .mp3, .m4a or .wav") from error


def mixed(play: Samples | None, seconds: float, mix: Mix, out: Path, *, alone: bool = False) -> Samples:
    """One track as it is asked for. `alone` gives only its music."""
    play = play or _silence(seconds, out.with_suffix(".silence"))
    form = replace(play, path=out)
    if mix.stereo or (mix.music and not play.layout):
        form = replace(form, rate=_RATE, channels=2, layout="stereo")
    sound, play = _in_form(play, form), replace(form, path=out.with_suffix(".play"))
    level = _written(sound, play, seconds)
    if not mix.music and (mix.loudness is None or level <= _SILENT):
        return play
    music, music_level = _music(mix.music, form, seconds) if mix.music else (None, _SILENT)
    # Without a target, the music is as loud as the play, or as it is by itself.
    usual = max(level, _QUIETEST_MUSIC) if level > _SILENT else music_level
    wanted = usual if mix.loudness is None else mix.loudness
    gains = np.array([wanted - level, wanted - music_level])
    for _ in range(_PASSES):
        sound = _raw(play).filter("volume", f"{min(gains[0], _MOST_RAISED) * (mix.loudness is not None):.2f}dB")
        if music:
            # An option makes it an input of its own.
            key = _raw(play, ss=0).filter("volume", f"{min(_KEY - level, _MOST_KEYED):.2f}dB")
            under = _raw(music).filter("volume", f"{gains[1]:.2f}dB")
            # It would end as soon as either has, with some of the other unread.
            under = ffmpeg.filter([own.filter("apad") for own in (under, key)], "sidechaincompress", **_DUCKING)
            under = under.filter("atrim", end=seconds)
            sound = under if alone else ffmpeg.filter([sound, under], "amix", normalize=0)
        missing = wanted - _written(_limited(sound, form.rate), form, seconds)
        if mix.loudness is None or abs(missing) < _NEAR or (gains[0] >= _MOST_RAISED and not music and missing > 0):
            break
        gains += missing * (_MADE_UP if missing > 0 else 1)
    return form


def write_wav(samples: Samples, path: Path) -> None:
    _run(_raw(samples).output(f"file:{path}", f="wav", acodec="pcm_s24le"))


def _silence(seconds: float, path: Path) -> Samples:
    samples = Samples(path, _RATE, 2, "stereo", Track(0, 1, default=True))
    path.touch()
    _trim(samples, seconds)
    return samples


def _trim(samples: Samples, seconds: float) -> None:
    """What it lacks is silent."""
    os.truncate(samples.path, max(round(seconds * samples.rate), 1) * 4 * samples.channels)


def _raw(samples: Samples, **options: Any) -> Any:
    layout = samples.layout or f"{samples.channels}C"
    return ffmpeg.input(f"file:{samples.path}", f="f32le", ar=samples.rate, ch_layout=layout, **options)


def _in_form(samples: Samples, form: Samples, **options: Any) -> Any:
    """Discrete channels go to the left and to the right in turn."""
    sound = _raw(samples, **options)
    if not samples.layout and form.layout:
        count = samples.channels
        left, right = ("+".join(f"c{k % count}" for k in range(side, max(count, 2), 2)) for side in (0, 1))
        sound = sound.filter("pan", f"stereo|c0<{left}|c1<{right}")
    return sound.filter("aresample", form.rate, rematrix_maxval=1, **({"ochl": form.layout} if form.layout else {}))


def _music(path: Path, form: Samples, seconds: float) -> tuple[Samples, float]:
    """Looped or trimmed, and fading out; and its loudness."""
    own = joined([Heard(path, (music_track(path),))], 1, (0, seconds), form.path.with_suffix(".tune"))
    heard = np.flatnonzero(own.read().any(axis=1)) if own else np.empty(0)
    if not own or not len(heard):
        raise DeliveryError(f"the music {path} is silent, or cannot be decoded")
    _trim(own, (heard[-1] + 1) / own.rate)
    fade = min(_FADE, seconds / 2)
    looped = _in_form(own, form, stream_loop=-1).filter("atrim", end=seconds)
    music = replace(form, path=form.path.with_suffix(".music"))
    return music, _written(looped.filter("afade", "out", st=seconds - fade, d=fade), music, seconds)


def _limited(sound: Any, rate: int) -> Any:
    sound = sound.filter("aresample", _OVERSAMPLED * rate)
    sound = sound.filter("alimiter", limit=10 ** (_CEILING / 20), attack=3, release=60, level=0, latency=1)
    return sound.filter("aresample", rate)


def _written(sound: Any, samples: Samples, seconds: float) -> float:
    """Returns its loudness."""
    metered = sound.filter("ebur128", framelog="verbose")
    report = _run(metered.output(f"file:{samples.path}", f="f32le", ar=samples.rate))
    _trim(samples, seconds)
    return float(re.findall(r"I: +(\S+) LUFS", report)[-1])


def _run(output: Any) -> str:
    with running([ffmpeg_paths()[-1], "-hide_banner", "-nostdin", "-nostats", "-y", *output.get_args()]) as child:
        report = child.report()
        if child.process.returncode:
            raise DeliveryError(f"cannot mix the sound: {report.strip().rpartition('\n')[2]}")
    return report
