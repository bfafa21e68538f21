"""Putting marked objects into a clip's props."""

from collections.abc import Sequence
from dataclasses import replace

import vapoursynth as vs

from ...engine.model.affine import Affine
from ...engine.tracking import marks as engine
from ...engine.tracking.marks import Mark
from ..host import props
from ..host.fields import by_field
from ..host.geometry import ANAMORPHIC, Geometry
from ..host.planes import encoding_of, in_single_precision, reel_from
from ..host.windows import Frames, Window, each_frame, kept, props_only
from .camera import with_camera
from .filled import filled
from .surroundings import PIXEL_REACH, Analyses, Surroundings, analysis_reader, with_pixels

_STEADY_REACH = 3


def marked(clip: vs.VideoNode, marks: Sequence[Mark], size: tuple[int, int], name: str) -> vs.VideoNode:
    """`size` is that of the picture that the marks were made on, and `name` begins an error about its shape."""
    # The pixel aspect is a frame's prop, so for those sizes the shape is only checked with the frame.
    stretch = size[0] * clip.height / (size[1] * clip.width)
    plausible = size[0] > size[1] and (clip.width, clip.height) in ANAMORPHIC
    Geometry(clip.width, clip.height, stretch if plausible else 1.0).from_size(*size, name)

    def build(source: vs.VideoNode) -> vs.VideoNode:
        pictures = engine.by_field(marks, max(size)) if source.num_frames > clip.num_frames else engine.by_frame(marks)
        return _published(with_camera(source), engine.link_marks(engine.with_fills(pictures), max(size)), size, name)

    return in_single_precision(clip, lambda single: by_field(single, build))


def _published(clip: vs.VideoNode, pictures: dict[int, list[Mark]], size: tuple[int, int], name: str) -> vs.VideoNode:
    def scaling(geometry: Geometry) -> Affine:
        return geometry.from_size(*size, name).then(geometry.to_square)

    def place(n: int, frame: vs.VideoFrame) -> vs.VideoFrame:
        geometry = Geometry.of(frame)
        found = [mark.found.scaled(scaling(geometry)) for mark in pictures.get(n, [])]
        return props.with_analysis(frame, geometry, found)

    def complete(n: int, frame: vs.VideoFrame, analyses: Analyses, window: Frames) -> vs.VideoFrame:
        own = pictures.get(n, [])
        if all(mark.complete for mark in own):
            return frame
        geometry = Geometry.of(frame)
        near = Surroundings.of(analyses, PIXEL_REACH)
        reel, found = reel_from(window, near.near.views), props.read_objects(frame, geometry)
        for index, mark in enumerate(own):
            if not mark.complete:
                chain = (near.chain(index) if index < len(near.objects[0]) else {}) | {0: found[index]}
                found[index] = engine.completed(found[index], mark.known, chain, reel, encoding_of(frame), near.period)
        return props.with_analysis(frame, geometry, found)

    def steady(n: int, frame: vs.VideoFrame, analyses: Analyses) -> vs.VideoFrame:
        own = pictures.get(n, [])
        if all("radius" in mark.known for mark in own):
            return frame
        geometry = Geometry.of(frame)
        near, found = (
            Surroundings.of(analyses, _STEADY_REACH),
            props.read_objects(frame, geometry),
        )
        for index, mark in enumerate(own[: len(near.objects[0])]):
            if "radius" not in mark.known:
                found[index] = replace(found[index], radius=engine.steadied(near.chain(index)))
        return props.with_analysis(frame, geometry, found)

    placed = each_frame(clip, place)
    if any(mark.gap for own in pictures.values() for mark in own):
        placed = filled(clip, placed, pictures, scaling)
    placed = kept(placed, 2 * PIXEL_REACH + 1)
    if all(mark.complete for own in pictures.values() for mark in own):
        return placed
    whole = kept(each_frame(placed, complete, *with_pixels(placed)), _STEADY_REACH + 1)
    return each_frame(whole, steady, Window(props_only(whole), _STEADY_REACH, _STEADY_REACH, analysis_reader(clip)))
