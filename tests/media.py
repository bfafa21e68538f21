"""Making files with ffmpeg, running the command, and reading what it wrote."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import vapoursynth as vs

ROOT = Path(__file__).parent.parent
BUNDLED = imageio_ffmpeg.get_ffmpeg_exe()
SYSTEM = shutil.which("ffmpeg")
SCRIPTS = sysconfig.get_path("scripts")
COMMAND = [sys.executable, "-m", "vsfmo"]


def environment(system_ffmpeg=True, **more):
    return os.environ | {"PATH": os.pathsep.join([SCRIPTS, *([os.environ["PATH"]] if system_ffmpeg else [])])} | more


def vsfmo(*words, env=None, check=True, **options):
    result = subprocess.run(
        [*COMMAND, *map(str, words)], capture_output=True, text=True, env=env or environment(), **options
    )
    assert not check or result.returncode == 0, result.stderr
    return result


def vspipe(folder, script, *words, **arguments):
    pairs = [word for key, value in arguments.items() for word in ("-a", f"{key}={value}")]
    command = [shutil.which("vspipe", path=SCRIPTS), *pairs, script, *words]
    result = subprocess.run(command, cwd=folder, env=environment(PWD=str(folder)), capture_output=True)
    assert result.returncode == 0, result.stderr.decode()
    return result.stdout


def ffmpeg(*words):
    return subprocess.run([BUNDLED, "-v", "error", "-y", *map(str, words)], capture_output=True, check=True).stdout


def described(path):
    return subprocess.run([BUNDLED, "-hide_banner", "-i", f"file:{path}"], capture_output=True, text=True).stderr


def opened(path):
    return vs.core.bs.VideoSource(str(path), cachemode=0)


def sound(path, rate=8000):
    """Mono samples, starting with the file's first picture."""
    audio = vs.core.bs.AudioSource(str(path), cachemode=0)
    samples = np.concatenate([np.asarray(frame[0]) for frame in audio.frames()]).astype(float)
    return np.abs(samples[:: audio.sample_rate // rate]) / np.abs(samples).max()


def beep_time(path):
    return np.argmax(sound(path) > 0.3) / 8000


def flash_time(path):
    clip = opened(path)
    return float(np.argmax([np.asarray(frame[0]).mean() for frame in clip.frames()]) / clip.fps)
