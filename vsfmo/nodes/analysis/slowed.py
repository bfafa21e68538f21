"""Footage that shows each frame three times or more, and so has too few distinct ones in a stage's window.

It is analysed with most of its repeats left out.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
import vapoursynth as vs

from ...engine.objects.columns import NO_LINK
from ...engine.objects.fast_object import PATH_POINTS
from ...engine.objects.records import NO_TEXELS, Objects, ObjectTable
from ...engine.scene.repeats import Slowed
from ..host import props
from ..host.geometry import Geometry
from ..host.tables import Table, row_of, stacked
from ..host.windows import Frames, Window, each_frame, shifted, uncached
from .thumbnails import MEASURED


def thinned(clip: vs.VideoNode, stride: int) -> vs.VideoNode:
    """With the last frame, which may be the only one of its run."""
    return clip.std.SelectEvery(stride, 0, modify_duration=False) + clip[-1]


def with_slowed(usual: vs.VideoNode, cameras: vs.VideoNode, analyse: Callable[[int], vs.VideoNode]) -> vs.VideoNode:
    """`usual`, but where it is slowed with the objects of `analyse(stride)`, which is of the `thinned` clip."""
    analysed = cache(analyse)

    def pick(n: int, f: vs.VideoFrame) -> vs.VideoNode:
        stride, held = _slowed_in(f)
        return analysed(stride)[-((held - n) // stride)] if stride else usual

    def publish(n: int, frame: vs.VideoFrame, found: Frames, table: Table) -> vs.VideoFrame:
        geometry = Geometry.of(frame)
        camera = props.read_camera(frame, geometry)
        earlier, records = (props.read_packed(own or frame, geometry).records.copy() for own in found)
        before, own = (Slowed(*table.rows["slowed"][k]) for k in (0, -1))
        records["velocity"] /= own.stride or 1
        if camera.cut or not n:
            records["link"] = NO_LINK
        elif before.stride != own.stride:
            _relink(records, earlier, 0 if own.held else own.stride or 1)
        elif own.held:
            records["link"] = np.arange(len(records))
        frame = frame.copy()
        props.write_analysis(frame, geometry, camera, Objects(records, NO_TEXELS))
        return frame

    @cache
    def other() -> vs.VideoNode:
        found = uncached(usual.std.FrameEval(pick, prop_src=cameras))
        return each_frame(usual, publish, Window(found, 1), stacked(cameras, 1, 0, MEASURED))

    def choose(n: int, f: list[vs.VideoFrame]) -> vs.VideoNode:
        return other() if any(_slowed_in(row).stride for row in f[1:]) else usual

    # The usual frame is asked for with the rows, since after a seek they would else be decoded out of turn.
    return usual.std.FrameEval(choose, prop_src=[usual, cameras, shifted(cameras, -1)], clip_src=usual)


def _relink(records: ObjectTable, earlier: ObjectTable, frames: int) -> None:
    """To the objects of another analysis, which were taken so many frames before."""
    places = earlier["points"][:, PATH_POINTS // 2].copy()
    for one in records:
        way = one["velocity"] * frames
        misses = abs(one["points"][PATH_POINTS // 2] - way - places)
        one["link"] = NO_LINK
        if len(misses) and misses.min() < 2 * one["radius"] + abs(way) / 2:
            one["link"] = misses.argmin()
            places[one["link"]] = np.inf


def _slowed_in(row: vs.VideoFrame) -> Slowed:
    return Slowed(*row_of(row, MEASURED)["slowed"].tolist())
