"""Reframe's second stage: the picture in each frame's window, over a fill, with its props brought along."""

import math
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import vapoursynth as vs

from ...engine.maths.affine import IDENTITY, Affine
from ...engine.maths.arrays import Array, Doubles
from ...engine.objects import person
from ...engine.objects.records import Objects
from ...engine.pixels.color import Color, guess_matrix
from ..host import player_props, props
from ..host.geometry import Geometry
from ..host.limits import number
from ..host.planes import aspect_of
from ..host.windows import kept
from ..play.windowing import window_pair
from . import history

_BLURRED = 48  # pixels a side, from which the blurred fill is enlarged
_HDR = {vs.TRANSFER_ST2084, vs.TRANSFER_ARIB_B67}
_GRAPHICS_WHITE = 203  # cd/m²
_TAGS = "_Matrix", "_Range", "_Transfer", "_Primaries"


class Shape(NamedTuple):
    """Of the output."""

    width: int
    height: int
    zoom: float
    fill: Color | None  # None for the blurred picture
    square: bool = True  # whether its pixels are, or keep the input's shape


def reframed(found: vs.VideoNode, windows: vs.VideoNode, shape: Shape) -> vs.VideoNode:
    found = kept(found, 1)
    pixels = found.std.RemoveFrameProps(["_FieldBased", "_Field"])
    blank = found.std.BlankClip(width=shape.width, height=shape.height, keep=True)
    plain = cache(partial(_plain, blank, shape.fill or (0, 0, 0), guess_matrix(found.width, found.height)))

    def gather(n: int, f: list[vs.VideoFrame]) -> vs.VideoNode:
        pair, (_, bars) = np.hsplit(window_pair(f[0]), [4])
        bars = bars / [aspect_of(f[1]), 1]
        lit = np.array([bars, np.subtract((found.width, found.height), bars)])
        box = pair[1] / np.tile([aspect_of(f[1]), 1], 2)
        covered = _covered(box, lit, shape)
        outer = _rounded_outward(covered, blank)
        clips = [found, _cut_out(pixels, box, shape, outer)]
        if not np.allclose(covered, [0, 0, shape.width, shape.height], atol=0.01):
            tags = tuple(number(f[1], key, -1) for key in _TAGS)
            clips.append(_blurred(pixels, box, lit, shape) if shape.fill is None else plain(tags))

        def compose(n: int, f: list[vs.VideoFrame]) -> vs.VideoFrame:
            frame = f[-1].copy()
            for plane in range(frame.format.num_planes if len(f) > 2 else 0):
                target = np.asarray(frame[plane])
                scale = np.tile(np.divide(target.shape[::-1], (shape.width, shape.height)), 2)
                _paste(np.asarray(f[1][plane]), target, covered * scale, np.rint(outer * scale).astype(int))
            _carry_props(f[0], frame, pair, shape)
            frame.props[props.WINDOW] = box.tolist()
            return frame

        return blank.std.ModifyFrame(clips, compose)

    return blank.std.FrameEval(gather, prop_src=[windows, found])


def _covered(box: Doubles, lit: Doubles, shape: Shape) -> Doubles:
    """Left, top, right and bottom of the part of the output that has picture in it. `lit` has the input's corners."""
    size = np.array([shape.width, shape.height])
    corners = (lit - box[:2]) * size / box[2:]
    return np.asarray(np.clip(corners, 0, size).ravel())


def _rounded_outward(covered: Doubles, clip: vs.VideoNode) -> Array:
    steps = np.array([1 << clip.format.subsampling_w, 1 << clip.format.subsampling_h])
    corners = [np.floor(covered[:2] / steps + 1e-3) * steps, np.ceil(covered[2:] / steps - 1e-3) * steps]
    return np.concatenate(corners).astype(int)


def _cut_out(clip: vs.VideoNode, box: Doubles, shape: Shape, part: Array) -> vs.VideoNode:
    """That `part` of the output."""
    step = box[2:] / (shape.width, shape.height)
    size = part[2:] - part[:2]
    left, top = (box[:2] + part[:2] * step).tolist()
    width, height = (size * step).tolist()
    return clip.resize.Spline36(*size.tolist(), src_left=left, src_top=top, src_width=width, src_height=height)


def _blurred(clip: vs.VideoNode, box: Doubles, lit: Doubles, shape: Shape) -> vs.VideoNode:
    """The largest part of the picture that has the window's shape."""
    size = box[2:] * min((lit[1] - lit[0]) / box[2:])
    left, top = np.clip(box[:2] + (box[2:] - size) / 2, lit[0], np.maximum(lit[1] - size, lit[0])).tolist()
    small = clip.resize.Bilinear(_BLURRED, _BLURRED, src_left=left, src_top=top, src_width=size[0], src_height=size[1])
    across, down = (math.ceil(2 * min(shape.width, shape.height) / side) for side in (shape.width, shape.height))
    soft = small.std.BoxBlur(hradius=across, hpasses=3, vradius=down, vpasses=3)
    return soft.resize.Bicubic(shape.width, shape.height, filter_param_a=1, filter_param_b=0)


def _plain(blank: vs.VideoNode, color: Color, guessed: int, tags: tuple[int, ...]) -> vs.VideoNode:
    """An sRGB colour in the clip's own terms. Of its `tags`, those that are missing are negative."""
    matrix, levels, transfer, primaries = tags
    target: dict[str, int] = {} if levels < 0 else {"range": levels}
    if blank.format.color_family != vs.RGB:
        target["matrix"] = matrix if matrix > 0 and matrix != vs.MATRIX_UNSPECIFIED else guessed
    if transfer in _HDR:
        target |= {"transfer_in": vs.TRANSFER_IEC_61966_2_1, "transfer": transfer, "nominal_luminance": _GRAPHICS_WHITE}
        target |= {"primaries_in": vs.PRIMARIES_BT709, "primaries": primaries if primaries > 2 else vs.PRIMARIES_BT2020}
    one = blank.std.BlankClip(format=vs.RGBS, length=1, color=color).resize.Point(format=blank.format.id, **target)
    return kept(one, 1)


def _paste(picture: Array, fill: Array, covered: Doubles, outer: Array) -> None:
    """The outermost samples are partly covered, so that the edge glides while the window widens."""
    behind = fill[outer[1] : outer[3], outer[0] : outer[2]]
    mixed = picture.copy()
    for axis, (own, under) in enumerate(((mixed.T, behind.T), (mixed, behind))):
        places = np.arange(outer[axis], outer[axis + 2])
        shares = np.clip(np.minimum(places + 1 - covered[axis], covered[axis + 2] - places), 0, 1)
        edge = shares < 0.99
        own[edge] = under[edge] + (own[edge].astype(float) - under[edge]) * shares[edge, None]
    behind[:] = mixed


def _into(box: Doubles, frame: vs.VideoFrame) -> Affine:
    """From the input's square pixels to the output's."""
    scale = float(frame.height / box[3])
    left, top = ((0.5 - box[:2]) * scale - 0.5).tolist()
    return Affine(scale, 0.0, left, 0.0, scale, top)


def _carry_props(source: vs.VideoFrame, frame: vs.VideoFrame, pair: Doubles, shape: Shape) -> None:
    geometry = Geometry.of(source)
    before, now = (_into(box, frame) for box in pair)
    camera = props.read_camera(source, geometry)
    moved = IDENTITY if camera.cut else before.inverse().then(camera.transform).then(now)
    moved = moved if moved.reach(frame.width, frame.height) > 1e-6 else IDENTITY
    # A repeat whose window has moved is a picture of its own.
    camera = replace(camera, repeat=camera.repeat and moved == IDENTITY)
    camera = replace(camera, transform=moved, pose=camera.pose and camera.pose.moved(now))
    records, texels = props.read_packed(source, geometry, surfaces=True)
    frame.props.clear()
    frame.props.update({key: source.props[key] for key in source.props if key != "_Alpha"})
    if geometry.aspect != 1 and shape.square:
        frame.props.update(_SARNum=1, _SARDen=1)
    found = Objects(history.enlarged(records, now), texels)
    props.write_analysis(frame, Geometry.of(frame), camera, found, appearance=props.MODEL in source.props)
    if props.PLAYERS in source.props:
        player_props.write_people(
            frame, Geometry.of(frame), person.moved(player_props.read_people(source, geometry), now)
        )
    history.write_view(frame, source, now)
