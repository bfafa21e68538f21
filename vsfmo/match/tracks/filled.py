"""Moving the annotations that fill a gap onto the ball in the picture."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
import vapoursynth as vs

from ...engine.maths.affine import Affine
from ...engine.objects.fast_object import FastObject, Stage
from ...engine.objects.settings import Settings
from ...engine.tracking.manual.annotations import Annotation, Gap
from ...engine.tracking.manual.fill import path_through
from ...nodes.analysis import search
from ...nodes.analysis.masks import Mask
from ...nodes.analysis.thumbnails import thumbnails
from ...nodes.host import props
from ...nodes.host.geometry import Geometry
from ...nodes.host.windows import PROPS_FRAMES, Frames, Window, each_frame, kept

LONGEST_FILL = 60  # frames from one annotation to the next


def filled(
    clip: vs.VideoNode,
    placed: vs.VideoNode,
    pictures: Callable[[int], list[Annotation]],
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
            geometry = Geometry.of_clip(clip, f[0])
            own = Gap(*(side._replace(places=tuple(scaling(geometry)(np.array(side.places)))) for side in gap))
            distinct = np.array([not search.camera_in(frame).repeat for frame in f[1:]])
            distinct[0] |= gap.before.loose or not distinct.any()
            found = [search.found_in(frame) for frame, new in zip(f[1:], distinct) if new]
            places = path_through(own, np.array(gap.pictures, float)[distinct], found, geometry.corner)
            return props.write_work(f[0], np.append(own.before.places[0], places)[np.cumsum(distinct)])

        frames = [candidates()[n] for n in gap.pictures]
        return kept(frames[0].std.ModifyFrame([frames[0], *frames], trace), 1)

    def choose(n: int) -> vs.VideoNode:
        gaps = {index: annotation.gap for index, annotation in enumerate(pictures(n)) if annotation.gap}

        def move(n: int, f: list[vs.VideoFrame]) -> vs.VideoFrame:
            geometry = Geometry.of(f[0])
            found = props.read_objects(f[0], geometry)
            for (index, gap), path in zip(gaps.items(), f[1:]):
                place = props.read_work(path, complex)[n - gap.pictures.start]
                one = found[index]
                # An object that is not there keeps its index until all the others are measured.
                gone = replace(one, stage=Stage.PREDICTED)
                found[index] = gone if np.isnan(place) else replace(one, points=one.points - one.centre + place)
            return props.with_analysis(f[0], geometry, found)

        return placed.std.ModifyFrame([placed, *map(path_of, gaps.values())], move) if gaps else placed

    return placed.std.FrameEval(choose, clip_src=placed)


def without_absent(clip: vs.VideoNode, pictures: Callable[[int], list[Annotation]]) -> vs.VideoNode:
    """Without the objects that `filled` has found to be outside the picture."""

    def present(n: int, found: list[FastObject]) -> list[int]:
        own = pictures(n)
        return [index for index, one in enumerate(found) if not (index < len(own) and own[index].gap and one.predicted)]

    def drop(n: int, frame: vs.VideoFrame, window: Frames) -> vs.VideoFrame:
        geometry = Geometry.of(frame)
        found = props.read_objects(frame, geometry)
        earlier = present(n - 1, props.read_objects(window[0], geometry)) if window[0] else []
        links: dict[int | None, int] = {old: new for new, old in enumerate(earlier)}
        left = (found[index] for index in present(n, found))
        return props.with_analysis(frame, geometry, [replace(one, link=links.get(one.link)) for one in left])

    def is_touched(n: int) -> bool:
        return any(annotation.gap for own in (n - 1, n) for annotation in pictures(own))

    clip = kept(clip, 2)
    dropped = each_frame(clip, drop, Window(clip, 1))
    return clip.std.FrameEval(lambda n: dropped if is_touched(n) else clip)
