"""The part of `vsfmo render` that runs inside vspipe. It talks to the rest through files in a private folder."""

import os
import pickle
import struct
import sys
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import vapoursynth as vs

from ...nodes.host.memory import manage_cache_size
from ...nodes.kernels.readiness import due
from ..sources.footage import Footage
from ..sources.probe import Track
from ..sources.sound import Heard
from ..sources.source import at_constant_rate, open_source
from ..system.errors import DeliveryError, notice
from .companions import Companions
from .stream import Job, prepare

REQUEST, STEPS, REPLY = "request", "steps", "reply"
_SOUND = "sound.au"


@dataclass(frozen=True)
class Request:
    script: Path
    arguments: dict[str, str]
    job: Job
    source: Path | None  # where the sound and the timecode come from
    video_track: int | None = None


def run_script(folder: str) -> None:
    request: Request = pickle.loads(Path(folder, REQUEST).read_bytes())
    # Frames go to stdout, so a print() in the script must not.
    sys.stdout = sys.stderr
    os.chdir(request.script.parent)
    sys.path.append(str(request.script.parent))
    scope = {"__name__": "__vapoursynth__", "__file__": str(request.script), **request.arguments}
    limit = vs.core.max_cache_size
    exec(compile(request.script.read_bytes(), request.script, "exec"), scope)
    if vs.core.max_cache_size == limit:
        manage_cache_size()
    Path(folder, "steps.part").write_text(" ".join(due()))
    Path(folder, "steps.part").replace(Path(folder, STEPS))
    outputs = dict(vs.get_outputs())
    video = outputs.get(0)
    if not isinstance(video, vs.VideoOutputTuple):
        raise DeliveryError("it has no video output; end it with clip.set_output()")
    clip = video.clip
    alpha = video.alpha
    companions = Companions()
    if request.source and clip.fps:
        clip, alpha, companions = _with_source(clip, alpha, request)
    if sound := next((node for node in outputs.values() if isinstance(node, vs.AudioNode)), None):
        heard = Heard(_saved(sound, Path(folder, _SOUND)), (Track(0, 1, layout=_layout(sound)),))
        companions = replace(companions, sound=(heard,), tracks=(1,) if request.job.sound_tracks != () else ())
    clip, alpha, stream = prepare(clip, alpha, request.job)
    Path(folder, REPLY).write_bytes(pickle.dumps((stream, companions)))
    vs.clear_outputs()
    clip.set_output(alpha=alpha)


def _with_source(
    clip: vs.VideoNode, alpha: vs.VideoNode | None, request: Request
) -> tuple[vs.VideoNode, vs.VideoNode | None, Companions]:
    """The source's timecode, and its sound if the script has kept its duration."""
    assert request.source is not None
    source = open_source(request.source, video_track=request.video_track)
    if (stored := source.timing.times) is not None and clip.fps % source.clip.fps:
        # The script has opened a variable-rate file as it is, so its frames still have the file's times.
        factor, rest = divmod(clip.num_frames, len(stored) - 1)
        if not rest and abs(clip.num_frames / clip.fps / stored[-1] - 1) < 0.05:
            times = np.interp(np.arange(clip.num_frames + 1) / factor, np.arange(len(stored)), stored)
            clip, alpha = (node and at_constant_rate(node, times, source.clip.fps * factor) for node in (clip, alpha))
    same_length = (
        abs(clip.num_frames / clip.fps - source.clip.num_frames / source.clip.fps) <= Fraction(2) / source.clip.fps
    )
    if source.contents.sound and request.job.sound_tracks != () and not same_length:
        notice(
            "the script changes the duration, so the source's sound is left out; give it an audio output to keep sound"
        )
    companions = Companions.of(Footage.of([source]), clip, request.job, sound=same_length)
    if companions.chapters and not same_length:
        notice("the script changes the duration, so the source's chapters are left out")
    return clip, alpha, companions if same_length else replace(companions, chapters=())


def _layout(sound: vs.AudioNode) -> str:
    """VapourSynth's bits for the speakers are FFmpeg's."""
    return str(av.AudioLayout(hex(sound.channel_layout)).name)


def _saved(sound: vs.AudioNode, path: Path) -> Path:
    """As Sun audio with float samples, whose header needs no length and so has no size limit."""
    scale = 1.0 if sound.sample_type == vs.FLOAT else 2.0 ** (1 - 8 * sound.bytes_per_sample)
    with path.open("wb") as file:
        file.write(struct.pack(">4s5I8x", b".snd", 32, 0xFFFFFFFF, 6, sound.sample_rate, sound.num_channels))
        for frame in sound.frames():
            channels = [np.asarray(frame[channel]) for channel in range(sound.num_channels)]
            file.write((np.stack(channels, axis=1) * scale).astype(">f4").tobytes())
    return path
