"""Putting annotated objects into a clip's props."""

from collections.abc import Sequence
from dataclasses import replace

import vapoursynth as vs

from ...engine.maths.affine import Affine
from ...engine.tracking.manual import annotations as engine
from ...engine.tracking.manual.annotations import Annotation
from ..host import props
from ..host.fields import by_field
from ..host.geometry import ANAMORPHIC, Geometry
from ..host.planes import encoding_of, frame_window_from, in_single_precision
from ..host.windows import Frames, Window, each_frame, kept, props_only
from .camera import with_camera
from .filled import filled
from .surroundings import PIXEL_REACH, Analyses, Surroundings, analysis_reader, with_pixels

_STEADY_REACH = 3


def annotated(clip: vs.VideoNode, annotations: Sequence[Annotation], size: tuple[int, int], name: str) -> vs.VideoNode:
    """`size` is that of the picture that the annotations were made on, and `name` begins an error about its shape."""
    # The pixel aspect is a frame's prop, so for those sizes the shape is only checked with the frame.
    stretch = size[0] * clip.height / (size[1] * clip.width)
    plausible = size[0] > size[1] and (clip.width, clip.height) in ANAMORPHIC
    Geometry(clip.width, clip.height, stretch if plausible else 1.0).from_size(*size, name)

    def build(source: vs.VideoNode) -> vs.VideoNode:
        pictures = (
            engine.by_field(annotations, max(size))
            if source.num_frames > clip.num_frames
            else engine.by_frame(annotations)
        )
        return _published(
            with_camera(source), engine.link_annotations(engine.with_fills(pictures), max(size)), size, name
        )

    return in_single_precision(clip, lambda single: by_field(single, build))


def _published(
    clip: vs.VideoNode, pictures: dict[int, list[Annotation]], size: tuple[int, int], name: str
) -> vs.VideoNode:
    def scaling(geometry: Geometry) -> Affine:
        return geometry.from_size(*size, name).then(geometry.to_square)

    def place(n: int, frame: vs.VideoFrame) -> vs.VideoFrame:
        geometry = Geometry.of(frame)
        found = [annotation.found.scaled(scaling(geometry)) for annotation in pictures.get(n, [])]
        return props.with_analysis(frame, geometry, found)

    def complete(n: int, frame: vs.VideoFrame, analyses: Analyses, window: Frames) -> vs.VideoFrame:
        own = pictures.get(n, [])
        if all(annotation.complete for annotation in own):
            return frame
        geometry = Geometry.of(frame)
        around = Surroundings.of(analyses, PIXEL_REACH)
        frames = frame_window_from(window, around.objects.views)
        found = props.read_objects(frame, geometry)
        for index, annotation in enumerate(own):
            if not annotation.complete:
                chain = (around.chain(index) if index < len(around.by_step[0]) else {}) | {0: found[index]}
                found[index] = engine.completed(
                    found[index], annotation.known, chain, frames, encoding_of(frame), around.period
                )
        return props.with_analysis(frame, geometry, found)

    def steady(n: int, frame: vs.VideoFrame, analyses: Analyses) -> vs.VideoFrame:
        own = pictures.get(n, [])
        if all("radius" in annotation.known for annotation in own):
            return frame
        geometry = Geometry.of(frame)
        around = Surroundings.of(analyses, _STEADY_REACH)
        found = props.read_objects(frame, geometry)
        for index, annotation in enumerate(own[: len(around.by_step[0])]):
            if "radius" not in annotation.known:
                found[index] = replace(found[index], radius=engine.steadied(around.chain(index)))
        return props.with_analysis(frame, geometry, found)

    placed = each_frame(clip, place)
    if any(annotation.gap for own in pictures.values() for annotation in own):
        placed = filled(clip, placed, pictures, scaling)
    placed = kept(placed, 2 * PIXEL_REACH + 1)
    if all(annotation.complete for own in pictures.values() for annotation in own):
        return placed
    whole = kept(each_frame(placed, complete, *with_pixels(placed)), _STEADY_REACH + 1)
    return each_frame(whole, steady, Window(props_only(whole), _STEADY_REACH, _STEADY_REACH, analysis_reader(clip)))
