"""A clip as raw frames that its codec takes without conversion, and all that the raw frames do not say."""

from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

import numpy as np
import vapoursynth as vs

from ...nodes.host.arguments import Check
from ...nodes.host.limits import number
from ...nodes.host.planes import encoding_of
from ..sound.mix import Mix
from ..sources.tags import UNSPECIFIED, is_guessed, without_guesses
from ..system.errors import DeliveryError, notice
from .codecs import S420, S422, S444, codec_for, codec_named, container_for, for_phones
from .conversion import converted

_SUBSAMPLING_NAMES = {S420: "420", S422: "422", S444: "444"}


@dataclass(frozen=True)
class Job:
    """What the user asks of an output. `start` and `end` are output frames, both included."""

    output: Path
    codec: str | None = None
    start: int = 0
    end: int | None = None
    overwrite: bool = False
    sound_tracks: tuple[int, ...] | None = None  # counted from 1; None for all
    first_number: int | None = None  # of an image sequence's frame 0; None for the source's
    phones: bool = False  # whether it gets a form that any phone plays, whatever the source's
    mix: Mix = field(default_factory=Mix)


@dataclass(frozen=True)
class Stream:
    codec: str
    pixel_format: str
    bits: int
    width: int
    height: int
    frames: int
    frame_bytes: int
    rate: Fraction
    # Code points of ITU-T H.273, and VapourSynth's for the rest. None where the clip has no tag.
    matrix: int | None
    transfer: int | None
    primaries: int | None
    full_range: bool | None
    chroma_location: int | None
    aspect: Fraction | None
    field_order: int
    keyed: bool  # it has an alpha channel
    mastering: str | None
    light_level: str | None


def frame_range(clip: vs.VideoNode, job: Job) -> slice:
    end = clip.num_frames - 1 if job.end is None else job.end
    if not job.start <= end < clip.num_frames:
        raise DeliveryError(
            f"frames {job.start} to {end} are not a range within the output's 0 to {clip.num_frames - 1}"
        )
    return slice(job.start, end + 1)


def prepare(
    clip: vs.VideoNode, alpha: vs.VideoNode | None, job: Job
) -> tuple[vs.VideoNode, vs.VideoNode | None, Stream]:
    """The job's range of the clip and its key, with planes in ffmpeg's order. Tags are its first frame's."""
    Check("vsfmo").clip(clip, "the output")
    if not clip.fps:
        raise DeliveryError(
            "the output has a variable frame rate; set one with std.AssumeFPS, or open with vsfmo.Source"
        )
    part = frame_range(clip, job)
    alpha = alpha or _own_alpha(clip, job)
    fields = number(clip.get_frame(job.start), "_FieldBased", 0) > 0
    name = codec_for(job.output, job.codec, alpha=alpha is not None, bits=clip.format.bits_per_sample, fields=fields)
    codec = codec_named(name)
    if job.phones:
        name, codec = for_phones(
            job.codec, high_dynamic_range=encoding_of(clip.get_frame(job.start)).high_dynamic_range
        )
    clip = converted(without_guesses(clip[part]), name, codec, keyed=alpha is not None)
    layout = clip.format
    first = clip.get_frame(0)
    bits = layout.bits_per_sample
    keyed = "a" if alpha else ""
    if layout.color_family == vs.RGB:
        pixel_format = f"gbr{keyed}p"
        clip = clip.std.ShufflePlanes([1, 2, 0], vs.YUV)
    elif layout.color_family == vs.GRAY:
        pixel_format = "gray"
    else:
        pixel_format = f"yuv{keyed}{_SUBSAMPLING_NAMES[layout.subsampling_w, layout.subsampling_h]}p"
    if alpha is not None:
        grey = vs.core.query_video_format(vs.GRAY, layout.sample_type, bits)
        alpha = alpha[part].std.SetFrameProps(_Range=1, _FieldBased=0).resize.Point(format=grey.id, range_s="full")

    def tag(key: str, unspecified: int = UNSPECIFIED) -> int | None:
        value = number(first, key, unspecified)
        return None if value == unspecified else value

    samples = clip.width * clip.height
    samples += (layout.num_planes - 1) * (samples >> (layout.subsampling_w + layout.subsampling_h)) + (
        samples if alpha else 0
    )
    across, down = tag("_SARNum", 0), tag("_SARDen", 0)
    full = tag("_Range", -1)
    stream = Stream(
        codec=name,
        pixel_format=pixel_format + ("f32le" if layout.sample_type == vs.FLOAT else f"{bits}le" if bits > 8 else ""),
        bits=bits,
        width=clip.width,
        height=clip.height,
        frames=clip.num_frames,
        frame_bytes=samples * layout.bytes_per_sample,
        rate=clip.fps,
        matrix=tag("_Matrix") if layout.color_family == vs.YUV and not is_guessed(first) else None,
        transfer=tag("_Transfer"),
        primaries=tag("_Primaries"),
        full_range=None if full is None else bool(full),
        chroma_location=tag("_ChromaLocation", -1) if layout.subsampling_w else None,
        aspect=Fraction(across, down) if across and down else None,
        field_order=number(first, "_FieldBased", 0),
        keyed=alpha is not None,
        mastering=_mastering(first),
        light_level=_light_level(first),
    )
    return clip, alpha, stream


def _own_alpha(clip: vs.VideoNode, job: Job) -> vs.VideoNode | None:
    """The clip's `_Alpha`, if it has one and the output can hold it."""
    if not isinstance(clip.get_frame(job.start).props.get("_Alpha"), vs.VideoFrame):
        return None
    if any(codec_named(name).alpha for name in ([job.codec] if job.codec else container_for(job.output).codecs)):
        return clip.std.PropToClip("_Alpha")
    notice("warning: the alpha channel is left out; ProRes 4444 (.mov), FFV1 (.mkv), PNG, TIFF and OpenEXR keep it")
    return None


def _mastering(frame: vs.VideoFrame) -> str | None:
    """As x264, x265 and ffmpeg all spell it."""
    keys = "PrimariesX", "PrimariesY", "WhitePointX", "WhitePointY", "MaxLuminance", "MinLuminance"
    if not all(f"MasteringDisplay{key}" in frame.props for key in keys):
        return None
    values = np.hstack([frame.props[f"MasteringDisplay{key}"] for key in keys])
    xr, xg, xb, yr, yg, yb, x, y, most, least = np.rint(values * ([50_000] * 8 + [10_000] * 2)).astype(int)
    return f"G({xg},{yg})B({xb},{yb})R({xr},{yr})WP({x},{y})L({most},{least})"


def _light_level(frame: vs.VideoFrame) -> str | None:
    levels = [number(frame, f"ContentLightLevel{key}", 0) for key in ("Max", "Average")]
    return ",".join(map(str, levels)) if any(levels) else None
