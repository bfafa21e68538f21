"""Moving the marks that fill a gap onto the ball in the picture."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
import vapoursynth as vs

from ...engine.model.affine import Affine
from ...engine.model.settings import Settings
from ...engine.tracking.fill import path_between
from ...engine.tracking.marks import Gap, Mark
from ..host import props
from ..host.geometry import Geometry
from ..host.windows import PROPS_FRAMES, kept
from . import search
from .masks import Mask
from .sketches import sketches

LONGEST_FILL = 60  # frames from one mark to the next


def filled(
    clip: vs.VideoNode, placed: vs.VideoNode, pictures: dict[int, list[Mark]], scaling: Callable[[Geometry], Affine]
) -> vs.VideoNode:
    """`placed` is `clip` with the marks as its objects. `scaling` leads from the marks' pixels to the engine's."""

    @cache
    def candidates() -> vs.VideoNode:
        drawn = sketches(clip, 2 * search.REACH + 1)
        return kept(search.candidates(drawn, Settings(), Mask(None, clip.width, clip.height)), PROPS_FRAMES)

    @lru_cache(maxsize=16)
    def path_of(gap: Gap) -> vs.VideoNode:
        def trace(n: int, f: list[vs.VideoFrame]) -> vs.VideoFrame:
            between, own = f[1:-1], scaling(Geometry.of_clip(clip, f[0]))
            distinct = np.array([not search.camera_in(frame).repeat for frame in between])
            found = [search.found_in(frame) for frame, new in zip(between, distinct) if new]
            places = np.append(own(gap.start), path_between(own(gap.start), own(gap.end), found))
            return props.write_work(f[0], places[np.cumsum(distinct)])

        frames = [candidates()[n] for n in range(gap.first, gap.last + 1)]
        return kept(frames[0].std.ModifyFrame(frames, trace), 1)

    def choose(n: int) -> vs.VideoNode:
        gaps = {index: mark.gap for index, mark in enumerate(pictures.get(n, [])) if mark.gap}

        def move(n: int, f: list[vs.VideoFrame]) -> vs.VideoFrame:
            geometry = Geometry.of(f[0])
            found = props.read_objects(f[0], geometry)
            for (index, gap), path in zip(gaps.items(), f[1:]):
                place = props.read_work(path, complex)[n - gap.first - 1]
                found[index] = replace(found[index], points=found[index].points - found[index].centre + place)
            return props.with_analysis(f[0], geometry, found)

        return placed.std.ModifyFrame([placed, *map(path_of, gaps.values())], move) if gaps else placed

    return placed.std.FrameEval(choose, clip_src=placed)
