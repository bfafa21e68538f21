"""Converting a clip to the nearest format that a codec has. It is done here because ffmpeg's scaler would guess."""

import vapoursynth as vs

from ...engine.pixels.color import guess_matrix
from ...nodes.host.limits import number
from ...nodes.host.planes import matrix_of
from ..sources.tags import UNSPECIFIED, is_guessed
from ..system.errors import DeliveryError, notice
from .codecs import S444, Codec

_BT709, _LINEAR, _SRGB = 1, 8, 13
_FLOAT = 32


def converted(clip: vs.VideoNode, name: str, codec: Codec, *, keyed: bool) -> vs.VideoNode:
    layout = clip.format
    first = clip.get_frame(0)
    own = layout.bits_per_sample if layout.sample_type == vs.INTEGER else 16
    family = vs.RGB if codec.picture else layout.color_family if codec.lossless and not keyed else vs.YUV
    # ffmpeg's FFV1 has no planar 8-bit RGB and no 12-bit alpha.
    depths = [
        d for d in codec.depths if not (codec.lossless and ((family == vs.RGB and d == 8) or (keyed and d == 12)))
    ]
    bits = next((depth for depth in depths if depth >= own), depths[-1])
    if bits < own:
        notice(f"this {name} has at most {bits} bits; the {layout.name} video is dithered down")
    fields = number(first, "_FieldBased", 0) > 0
    subsampling = _subsampling(clip, codec, name, fields) if family == vs.YUV else S444
    target = vs.core.query_video_format(family, vs.FLOAT if bits == _FLOAT else vs.INTEGER, bits, *subsampling)
    if family != vs.GRAY and layout.color_family == vs.GRAY:
        neutral = clip.std.BlankClip(format=layout.replace(color_family=vs.YUV).id, keep=True)
        clip = vs.core.std.ShufflePlanes([clip, neutral], [0, 1, 2], vs.YUV).std.RemoveFrameProps("_Matrix")
    changes = _colour_changes(clip, first, codec, target)
    if target == clip.format and not changes:
        return clip
    # Each field needs whole rows of chroma.
    spare = -clip.height % (2 << layout.subsampling_h) if fields else 0
    if spare:
        rows = clip.std.SetFieldBased(0).resize.Point(height=clip.height + spare, src_height=clip.height + spare)
        clip = rows.std.CopyFrameProps(clip)
    clip = clip.resize.Bicubic(format=target.id, dither_type="error_diffusion" if bits < own else "none", **changes)
    return clip.std.Crop(bottom=spare) if spare else clip


def _colour_changes(
    clip: vs.VideoNode, first: vs.VideoFrame, codec: Codec, target: vs.VideoFormat
) -> dict[str, int | str]:
    layout = clip.format
    transfer = number(first, "_Transfer", UNSPECIFIED)
    changes: dict[str, int | str] = {}
    if target.color_family == vs.YUV and layout.color_family == vs.RGB:
        changes = {"matrix": codec.matrix or guess_matrix(clip.width, clip.height), "range_s": "limited"}
    elif codec.limited_only or (layout.sample_type == vs.FLOAT and target.color_family == vs.YUV):
        changes = {"range_s": "limited"}
    if layout.color_family == vs.YUV and (codec.picture or codec.matrix not in (None, matrix_of(first))):
        changes |= {"matrix_in": matrix_of(first)} | ({"matrix": codec.matrix} if codec.matrix else {})
        if codec.matrix and number(first, "_Matrix", UNSPECIFIED) != UNSPECIFIED and not is_guessed(first):
            notice("DNxHR is always decoded with the BT.709 matrix, so the pictures are converted to that")
    # OpenEXR holds linear light, and nothing else should.
    if target.sample_type == vs.FLOAT and transfer != _LINEAR:
        changes |= {"transfer_in": _SRGB if transfer == UNSPECIFIED else transfer, "transfer": _LINEAR}
    elif layout.sample_type == vs.FLOAT and target.sample_type != vs.FLOAT and transfer == _LINEAR:
        changes |= {"transfer": _SRGB}
    if "transfer" in changes:
        changes |= {"primaries_in": _BT709}
    return changes


def _subsampling(clip: vs.VideoNode, codec: Codec, name: str, fields: bool) -> tuple[int, int]:
    """YUV keeps its own, or the next finer one. RGB and grey get the one that plays most widely."""
    layout = clip.format
    rows = 2 if fields and not codec.lossless else 1
    fitting = [(w, h) for w, h in codec.subsamplings if clip.width % 2**w == 0 and clip.height % (2 * rows) ** h == 0]
    if not fitting:
        raise DeliveryError(
            f"{name} needs an even width (got {clip.width}x{clip.height}); crop it, or use ffv1 or prores4444"
        )
    if layout.color_family != vs.YUV:
        return fitting[-1] if codec.lossless else fitting[0]
    return next(((w, h) for w, h in fitting if w <= layout.subsampling_w and h <= layout.subsampling_h), fitting[-1])
