"""Putting annotated objects into a clip's props."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import vapoursynth as vs

from ...engine.maths.affine import Affine
from ...engine.objects.fast_object import FastObject
from ...engine.objects.person import moved
from ...engine.objects.records import packed
from ...engine.tracking.manual import annotations as engine
from ...engine.tracking.manual.landings import Landing
from ...nodes.analysis.camera import with_camera
from ...nodes.analysis.continuity import FIRST, token
from ...nodes.analysis.surroundings import PIXEL_REACH, Analyses, Surroundings, analysis_reader, with_pixels
from ...nodes.host import player_props, props
from ...nodes.host.fields import by_field
from ...nodes.host.geometry import ANAMORPHIC, Geometry, rate_of
from ...nodes.host.planes import encoding_of, frame_window_from, in_single_precision
from ...nodes.host.windows import PROPS_FRAMES, Frames, Window, each_frame, kept, props_only, stub
from .cameras import KnownCameras
from .filled import filled, without_absent
from .landed import landed
from .pictures import Pictures
from .rows import Rows

_STEADY_REACH = 3


class _Known(NamedTuple):
    """By picture, of which a frame has `fields`."""

    objects: Pictures
    fields: int
    size: tuple[int, int]
    file: KnownCameras | None
    name: str

    def scaling(self, geometry: Geometry) -> Affine:
        return geometry.from_size(*self.size, self.name).then(geometry.to_square)

    def has_camera(self, n: int) -> bool:
        return bool(self.file and self.file.has(self.fields, n))

    def is_told(self, pictures: range) -> bool:
        """Whether their props can be written without their pixels."""
        return all(self.has_camera(n) and self.objects.is_whole(n) and self.objects.is_whole(n - 1) for n in pictures)

    def placed(self, n: int, frame: vs.VideoFrame, geometry: Geometry, shape: Geometry) -> vs.VideoFrame:
        """`shape` has the pixel aspect that tells whether the file fits the clip."""
        result = frame.copy()
        props.clear(result, [props.STAMP])
        if self.file and (camera := self.file.get(self.fields, n)):
            camera = camera.within(shape.from_size(*self.file.size, self.name).then(geometry.to_square))
        else:
            camera = props.read_camera(frame, geometry)
        if self.file:
            result.props[props.STAMP] = [
                n,
                token(n, self.file.identity),
                token(n - 1, self.file.identity) if n else FIRST,
            ]
        scaling = shape.from_size(*self.size, self.name).then(geometry.to_square)
        found = packed([annotation.found.scaled(scaling) for annotation in self.objects.at(n)])
        props.write_analysis(result, geometry, camera, found)
        if self.file and (people := self.file.people(self.fields, n)) is not None:
            scaling = shape.from_size(*self.file.size, self.name).then(geometry.to_square)
            player_props.write_people(result, geometry, moved(people, scaling))
        if self.objects.is_refitted(n):
            result.props[props.REFIT] = 1
        return result


def annotated(clip: vs.VideoNode, rows: Rows) -> tuple[vs.VideoNode, vs.VideoNode | None]:
    """The clip with these objects; and its props without its pixels, if the file has the cameras for that."""
    size, file, name = rows.size, rows.cameras, f"Load: {rows.sheet.path}"
    # The pixel aspect is a frame's prop, so for those sizes the shape is only checked with the frame.
    stretch = size[0] * clip.height / (size[1] * clip.width)
    plausible = size[0] > size[1] and (clip.width, clip.height) in ANAMORPHIC
    shape = Geometry(clip.width, clip.height, stretch if plausible else 1.0)
    for own in (size, file.size if file else size):
        shape.from_size(*own, name)

    @cache
    def known(fields: int) -> _Known:
        return _Known(Pictures(rows, fields, rate_of(clip) * fields), fields, size, file, name)

    stored = Geometry(clip.width, clip.height)

    @cache
    def told(fields: int) -> vs.VideoNode:
        return each_frame(stub(clip) * fields, lambda n, frame: known(fields).placed(n, frame, stored, shape))

    def flown_on(pictures: vs.VideoNode) -> vs.VideoNode:
        fields = pictures.num_frames // clip.num_frames
        own = known(fields)
        measured = cache(lambda: props_only(pictures))

        def tiny(landing: Landing) -> vs.VideoNode:
            return told(fields) if own.is_told(landing.frames_in(pictures.num_frames)) else measured()

        def rows_in(n: int) -> list[FastObject]:
            return [annotation.found.scaled(shape.from_size(*size, name)) for annotation in own.objects.at(n)]

        return landed(pictures, own.objects.landings, stored, rate_of(clip) * fields, tiny, rows_in)

    def build(source: vs.VideoNode) -> vs.VideoNode:
        own = known(source.num_frames // clip.num_frames)
        published = flown_on(_published(source, own))
        return without_absent(published, own.objects.at) if own.objects.has_gaps else published

    loaded = in_single_precision(clip, lambda single: by_field(single, build))
    return loaded, _bare(loaded, known, lambda fields: flown_on(told(fields)), file) if file else None


def _bare(
    loaded: vs.VideoNode, known: Callable[[int], _Known], told: Callable[[int], vs.VideoNode], file: KnownCameras
) -> vs.VideoNode:
    """`known` and `told`, which has the props of each picture, take the number of pictures in a frame."""
    blank = stub(loaded)
    measured = props_only(loaded)

    @cache
    def written(fields: int) -> vs.VideoNode:
        own = told(fields)
        if fields == 1:
            return own
        first, second = Window(own[::2]), Window(own[1::2])
        return each_frame(blank, lambda n, frame, a, b: props.frame_props([*a, *b], frame.copy()), first, second)

    @cache
    def untold(fields: int) -> set[int]:
        own = known(fields)
        spans = (landing.frames_in(fields * blank.num_frames) for landing in own.objects.landings)
        return {n // fields for frames in spans if not own.is_told(frames) for n in frames}

    def pick(n: int) -> vs.VideoNode:
        fields = 2 if file.has(2, 2 * n) else 1
        is_told = known(fields).is_told(range(fields * n, fields * (n + 1))) and n not in untold(fields)
        return written(fields) if is_told else measured

    return kept(blank.std.FrameEval(pick), PROPS_FRAMES)


def _as_far_as_placed(chain: dict[int, FastObject]) -> dict[int, FastObject]:
    """A filled object that is outside the picture has no place that its neighbours could go by."""
    return {step: one for step, one in chain.items() if step == 0 or not (one.predicted and one.visibility.all())}


def _published(source: vs.VideoNode, known: _Known) -> vs.VideoNode:
    pictures = known.objects
    clip = with_camera(source, anew=True)
    if known.file:
        measured = clip
        clip = source.std.FrameEval(lambda n: source if known.has_camera(n) else measured)

    def place(n: int, frame: vs.VideoFrame) -> vs.VideoFrame:
        return known.placed(n, frame, Geometry.of(frame), Geometry.of(frame))

    def complete(n: int, frame: vs.VideoFrame, analyses: Analyses, window: Frames) -> vs.VideoFrame:
        own = pictures.at(n)
        if pictures.is_whole(n):
            return frame
        geometry = Geometry.of(frame)
        around = Surroundings.of(analyses, PIXEL_REACH)
        frames = frame_window_from(window, around.objects.views)
        found = props.read_objects(frame, geometry)
        for index, annotation in enumerate(own):
            if not annotation.complete:
                chain = (around.chain(index) if index < len(around.by_step[0]) else {}) | {0: found[index]}
                chain = _as_far_as_placed(chain)
                found[index] = engine.completed(
                    found[index], annotation.known, chain, frames, encoding_of(frame), around.period
                )
        return props.with_analysis(frame, geometry, found)

    def steady(n: int, frame: vs.VideoFrame, analyses: Analyses) -> vs.VideoFrame:
        own = pictures.at(n)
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
    if known.objects.has_gaps:
        placed = filled(clip, placed, pictures.at, known.scaling)
    placed = kept(placed, 2 * PIXEL_REACH + 1)
    if pictures.complete:
        return placed
    whole = kept(each_frame(placed, complete, *with_pixels(placed)), _STEADY_REACH + 1)
    steadied = each_frame(whole, steady, Window(props_only(whole), _STEADY_REACH, _STEADY_REACH, analysis_reader(clip)))
    return placed.std.FrameEval(lambda n: placed if pictures.is_whole(n) else steadied)
