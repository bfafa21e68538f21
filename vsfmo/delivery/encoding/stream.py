"""A clip as raw frames that its codec takes without conversion, and all that the raw frames do not say."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import vapoursynth as vs

from ...engine.model.color import guess_matrix
from ...nodes.host.arguments import Check
from ...nodes.host.planes import number
from ..system.errors import DeliveryError, notice
from .codecs import CODECS, S420, S422, S444, Codec, codec_for

_SUBSAMPLING_NAMES = {S420: "420", S422: "422", S444: "444"}
_UNSPECIFIED = 2


@dataclass(frozen=True)
class Job:
    """What the user asks of an output. `start` and `end` are output frames, both included."""

    output: Path
    codec: str | None = None
    start: int = 0
    end: int | None = None
    overwrite: bool = False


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
    name = codec_for(job.output, job.codec, alpha=alpha is not None, bits=clip.format.bits_per_sample)
    clip = _converted(clip[part], name, keyed=alpha is not None)
    layout, first = clip.format, clip.get_frame(0)
    bits, keyed = layout.bits_per_sample, "a" if alpha else ""
    if layout.color_family == vs.RGB:
        pixel_format, clip = f"gbr{keyed}p", clip.std.ShufflePlanes([1, 2, 0], vs.YUV)
    elif layout.color_family == vs.GRAY:
        pixel_format = "gray"
    else:
        pixel_format = f"yuv{keyed}{_SUBSAMPLING_NAMES[layout.subsampling_w, layout.subsampling_h]}p"
    if alpha is not None:
        grey = vs.core.query_video_format(vs.GRAY, vs.INTEGER, bits)
        alpha = alpha[part].std.SetFrameProps(_Range=1).resize.Point(format=grey.id, range_s="full")

    def tag(key: str, unspecified: int = _UNSPECIFIED) -> int | None:
        value = number(first, key, unspecified)
        return None if value == unspecified else value

    samples = clip.width * clip.height
    samples += (layout.num_planes - 1) * (samples >> (layout.subsampling_w + layout.subsampling_h)) + (
        samples if alpha else 0
    )
    across, down, full = tag("_SARNum", 0), tag("_SARDen", 0), tag("_Range", -1)
    stream = Stream(
        codec=name,
        pixel_format=pixel_format + (f"{bits}le" if bits > 8 else ""),
        bits=bits,
        width=clip.width,
        height=clip.height,
        frames=clip.num_frames,
        frame_bytes=samples * layout.bytes_per_sample,
        rate=clip.fps,
        matrix=tag("_Matrix") if layout.color_family == vs.YUV else None,
        transfer=tag("_Transfer"),
        primaries=tag("_Primaries"),
        full_range=None if full is None else bool(full),
        chroma_location=tag("_ChromaLocation", -1) if layout.subsampling_w else None,
        aspect=Fraction(across, down) if across and down else None,
        field_order=number(first, "_FieldBased", 0),
    )
    return clip, alpha, stream


def _converted(clip: vs.VideoNode, name: str, *, keyed: bool) -> vs.VideoNode:
    """To the nearest format that the codec has. It is done here because ffmpeg's scaler would guess the matrix."""
    codec, layout = CODECS[name], clip.format
    own = layout.bits_per_sample if layout.sample_type == vs.INTEGER else 16
    family = layout.color_family if codec.lossless and not keyed else vs.YUV
    # ffmpeg's FFV1 has no planar 8-bit RGB and no 12-bit alpha.
    depths = [d for d in codec.depths if not (family == vs.RGB and d == 8) and not (keyed and d == 12)]
    bits = next((depth for depth in depths if depth >= own), depths[-1])
    if bits < own:
        notice(f"{name} stores at most {bits} bits; the {layout.name} video is dithered down")
    subsampling = _subsampling(clip, codec, name) if family == vs.YUV else S444
    target = vs.core.query_video_format(family, vs.INTEGER, bits, *subsampling)
    changes: dict[str, int | str] = {}
    if family == vs.YUV and layout.color_family == vs.RGB:
        changes = {"matrix": guess_matrix(clip.width, clip.height), "range_s": "limited"}
    elif codec.limited_only or (layout.sample_type == vs.FLOAT and family == vs.YUV):
        changes = {"range_s": "limited"}
    if family == vs.YUV and layout.color_family == vs.GRAY:
        neutral = clip.std.BlankClip(format=layout.replace(color_family=vs.YUV).id, keep=True)
        clip = vs.core.std.ShufflePlanes([clip, neutral], [0, 1, 2], vs.YUV).std.RemoveFrameProps("_Matrix")
    if target == clip.format and not changes:
        return clip
    return clip.resize.Bicubic(format=target.id, dither_type="error_diffusion" if bits < own else "none", **changes)


def _subsampling(clip: vs.VideoNode, codec: Codec, name: str) -> tuple[int, int]:
    """YUV keeps its own, or the next finer one. RGB and grey get the one that plays most widely."""
    layout = clip.format
    fitting = [(w, h) for w, h in codec.subsamplings if clip.width % 2**w == 0 and clip.height % 2**h == 0]
    if not fitting:
        raise DeliveryError(
            f"{name} needs an even width (got {clip.width}x{clip.height}); crop it, or use ffv1 or prores4444"
        )
    if layout.color_family != vs.YUV:
        return fitting[-1] if codec.lossless else fitting[0]
    return next(((w, h) for w, h in fitting if w <= layout.subsampling_w and h <= layout.subsampling_h), fitting[-1])
