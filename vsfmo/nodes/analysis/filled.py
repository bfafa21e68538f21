"""Moving the annotations that fill a gap onto the ball in the picture."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
import vapoursynth as vs

from ...engine.maths.affine import Affine
from ...engine.objects.settings import Settings
from ...engine.tracking.manual.annotations import Annotation, Gap
from ...engine.tracking.manual.fill import path_between
from ..host import props
from ..host.geometry import Geometry
from ..host.windows import PROPS_FRAMES, kept
from . import search
from .masks import Mask
from .thumbnails import thumbnails

LONGEST_FILL = 60  # frames from one annotation to the next


def filled(
    clip: vs.VideoNode,
    placed: vs.VideoNode,
    pictures: Mapping[int, list[Annotation]],
    scaling: Callable[[Geometry], Affine],
) -> vs.VideoNode:
    """`placed` is `clip` with the annotations as its objects. `scaling` leads from their pixels to the engine's."""

    @cache
    def candidates() -> vs.VideoNode:
        drawn = thumbnails(clip, 2 * search.REACH + 1)
        return kept(search.candidates(drawn, Settings(), Mask(None, clip.width, clip.height)), PROPS_FRAMES)

    @lru_cache(maxsize=16)
    def path_of(gap: Gap) -> vs.VideoNode:
        def trace(n: int, f: list[vs.VideoFrame]) -> vs.VideoFrame:
            between = f[1:-1]
            own = scaling(Geometry.of_clip(clip, f[0]))
            distinct = np.array([not search.camera_in(frame).repeat for frame in between])
            found = [search.found_in(frame) for frame, new in zip(between, distinct) if new]
            places = np.append(own(gap.start), path_between(own(gap.start), own(gap.end), found))
            return props.write_work(f[0], places[np.cumsum(distinct)])

        frames = [candidates()[n] for n in range(gap.first, gap.last + 1)]
        return kept(frames[0].std.ModifyFrame(frames, trace), 1)

    def choose(n: int) -> vs.VideoNode:
        gaps = {index: annotation.gap for index, annotation in enumerate(pictures.get(n, [])) if annotation.gap}

        def move(n: int, f: list[vs.VideoFrame]) -> vs.VideoFrame:
            geometry = Geometry.of(f[0])
            found = props.read_objects(f[0], geometry)
            for (index, gap), path in zip(gaps.items(), f[1:]):
                place = props.read_work(path, complex)[n - gap.first - 1]
                found[index] = replace(found[index], points=found[index].points - found[index].centre + place)
            return props.with_analysis(f[0], geometry, found)

        return placed.std.ModifyFrame([placed, *map(path_of, gaps.values())], move) if gaps else placed

    return placed.std.FrameEval(choose, clip_src=placed)
