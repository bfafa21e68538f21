"""Making files with ffmpeg, running the command, and reading what it wrote."""

import hashlib
import io
import os
import shutil
import socket
import subprocess
import sys
import sysconfig
from contextlib import redirect_stderr
from pathlib import Path

import av
import imageio_ffmpeg
import numpy as np
import pytest
import support
import vapoursynth as vs

from vsfmo import cli
from vsfmo.simulation.video import write_video

ROOT = Path(__file__).parent.parent
BUNDLED = imageio_ffmpeg.get_ffmpeg_exe()
SYSTEM = shutil.which("ffmpeg")
SCRIPTS = sysconfig.get_path("scripts")
COMMAND = [sys.executable, "-m", "vsfmo"]
FLASH = "color=gray:s=256x144:r=25:d=3,eq=brightness='if(eq(n,50),0.4,0)':eval=frame"
BEEP = "aevalsrc='if(between(t,2,2.1),sin(t*4000),0)':s=48000:d=3"
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, limits, links or file names")


def environment(system_ffmpeg=True, **more):
    return os.environ | {"PATH": os.pathsep.join([SCRIPTS, *([os.environ["PATH"]] if system_ffmpeg else [])])} | more


def vsfmo(*words, env=None, check=True, **options):
    result = subprocess.run(
        [*COMMAND, *map(str, words)], capture_output=True, text=True, env=env or environment(), **options
    )
    assert not check or result.returncode == 0, result.stderr
    return result


def in_process(*words, env=None, check=True, cwd=None):
    """As `vsfmo`, without the seconds that a new Python takes."""
    with pytest.MonkeyPatch.context() as patch, redirect_stderr(io.StringIO()) as said:
        patch.setenv("PATH", (env or environment())["PATH"])
        patch.chdir(cwd or ".")
        status = cli.run(list(map(str, words)))
    assert not check or status == 0, said.getvalue()
    return subprocess.CompletedProcess(words, status, "", said.getvalue())


def vspipe(folder, script, *words, **arguments):
    pairs = [word for key, value in arguments.items() for word in ("-a", f"{key}={value}")]
    command = [shutil.which("vspipe", path=SCRIPTS), *pairs, script, *words]
    result = subprocess.run(command, cwd=folder, env=environment(PWD=str(folder)), capture_output=True)
    assert result.returncode == 0, result.stderr.decode()
    return result.stdout


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def digests(folder):
    """Of each file. pytest would take hours to explain a difference between the bytes themselves."""
    return {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in folder.iterdir() if path.is_file()}


def ffmpeg(*words):
    return subprocess.run([BUNDLED, "-v", "error", "-y", *map(str, words)], capture_output=True, check=True).stdout


def clapper(path, *options):
    """A flash and a beep, both at two seconds."""
    ffmpeg("-f", "lavfi", "-i", FLASH, "-f", "lavfi", "-i", BEEP, *options, path)
    return path


def described(path):
    return subprocess.run([BUNDLED, "-hide_banner", "-i", f"file:{path}"], capture_output=True, text=True).stderr


def opened(path):
    return vs.core.bs.VideoSource(str(path), cachemode=0)


def channels(path, track=0):
    """(channels, samples) from the file's first picture on, and their rate."""
    with av.open(str(path)) as container:
        start = next(container.decode(video=0)).time
    with av.open(str(path)) as container:
        frames = list(container.decode(audio=track))
    mixer, count, rate = av.AudioResampler("flt", frames[0].layout), frames[0].layout.nb_channels, frames[0].rate
    early = max(round((start - frames[0].time) * rate), 0)
    parts = [np.frombuffer(one.planes[0], "f4")[: one.samples * count] for f in frames for one in mixer.resample(f)]
    return np.concatenate(parts).reshape(-1, count)[early:].T, rate


def beep_time(path):
    sound, rate = channels(path)
    levels = np.abs(sound).max(axis=0)
    return np.argmax(levels > 0.3 * levels.max()) / rate


def flash_time(path):
    clip = opened(path)
    return float(np.argmax([np.asarray(frame[0]).mean() for frame in clip.frames()]) / clip.fps)


def written(path, scene):
    return write_video(path, map(scene.render, range(scene.frames)), scene.size, crf=14)


def melted(path):
    consumer = f"avformat:{path.with_suffix('.mkv')}", "vcodec=ffv1", "acodec=pcm_s16le", "real_time=0"
    words = ["melt", "-quiet", path, "-consumer", *consumer]
    subprocess.run(words, check=True, capture_output=True, stdin=subprocess.DEVNULL)
    return path.with_suffix(".mkv")


def rgb(clip, n):
    """Of an untagged file too."""
    return support.rgb(clip.std.SetFrameProps(_Matrix=1), n)
