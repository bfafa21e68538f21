"""Making a clip like another one, so that the two can be spliced."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import vapoursynth as vs

from ...nodes.host.limits import number
from ...nodes.host.planes import aspect_of, encoding_of, matrix_of
from .source import at_constant_rate

_HDR = {int(vs.TRANSFER_ST2084): "PQ", int(vs.TRANSFER_ARIB_B67): "HLG"}
_WHITE = 203  # cd/m², that standard white has among HDR pictures
_OF_ONE_FRAME = "_Alpha", "_AbsoluteTime", "_PictType"


class Form(NamedTuple):
    """All in which two clips of one match have to agree."""

    size: tuple[int, int]
    aspect: float  # of a pixel
    rate: Fraction
    field_order: int
    layout: int
    matrix: int
    full_range: bool
    transfer: int  # all standard ones count as one
    primaries: int  # likewise

    @staticmethod
    def of(clip: vs.VideoNode) -> "Form":
        frame = clip.get_frame(0)
        transfer = number(frame, "_Transfer", 0)
        wide = number(frame, "_Primaries", 0) == vs.PRIMARIES_BT2020
        rgb = clip.format.color_family == vs.RGB
        return Form(
            (clip.width, clip.height),
            aspect_of(frame),
            clip.fps,
            number(frame, "_FieldBased", 0),
            clip.format.id,
            0 if rgb else matrix_of(frame),
            bool(number(frame, "_Range", rgb)),
            transfer if transfer in _HDR else int(vs.TRANSFER_BT709),
            int(vs.PRIMARIES_BT2020 if wide else vs.PRIMARIES_BT709),
        )

    @property
    def told(self) -> list[str]:
        """For a notice of those in which two forms differ."""
        shape = f"{self.size[0]}x{self.size[1]}" + f" with pixels of {self.aspect:.3g}:1" * (self.aspect != 1)
        fields = ("progressive", "bottom field first", "top field first")[self.field_order]
        colours = vs.core.get_video_format(self.layout).name + " at full range" * self.full_range
        return [shape, f"{float(self.rate):.5g} fps", fields, colours, _HDR.get(self.transfer, "SDR")]


def fitted(clip: vs.VideoNode, first: vs.VideoNode) -> vs.VideoNode:
    """In the form of `first`, and with its tags. All of the picture is kept, between black bars if need be."""
    own, form = Form.of(clip), Form.of(first)
    frame = first.get_frame(0)
    if own != form:
        if own.field_order:
            clip = clip.bwdif.Bwdif(field=3)
        if clip.fps != form.rate:
            clip = at_constant_rate(clip, np.arange(clip.num_frames + 1) / float(clip.fps), form.rate)
        black = encoding_of(frame).to_codes[: first.format.num_planes, 3]
        clip = _converted(clip, own, form, black.tolist())
    tags = {key: value for key, value in frame.props.items() if key not in _OF_ONE_FRAME}
    return clip.std.RemoveFrameProps().std.SetFrameProps(**tags)


def _converted(clip: vs.VideoNode, own: Form, form: Form, black: list[float]) -> vs.VideoNode:
    layout = vs.core.get_video_format(form.layout)
    shown = np.array([own.size[0] * own.aspect / form.aspect, own.size[1]])
    # Bars of whole chroma samples on both sides.
    steps = np.array([1 << layout.subsampling_w, 1 << layout.subsampling_h])
    spare = np.array(form.size) - shown * min(form.size / shown)
    across, down = (
        (np.minimum(np.rint(spare / (2 * steps)), (form.size // steps - 1) // 2) * steps).astype(int).tolist()
    )
    colours: dict[str, Any] = {"matrix": form.matrix, "range_s": "full" if form.full_range else "limited"}
    if (own.transfer, own.primaries) != (form.transfer, form.primaries):
        colours |= {"transfer": form.transfer, "primaries": form.primaries, "nominal_luminance": _WHITE}
    clip = clip.std.SetFrameProps(_Matrix=own.matrix, _Transfer=own.transfer, _Primaries=own.primaries, _FieldBased=0)
    size = form.size[0] - 2 * across, form.size[1] - 2 * down
    clip = clip.resize.Spline36(*size, layout.id, dither_type="ordered", **colours)
    return clip.std.AddBorders(across, across, down, down, color=black)
