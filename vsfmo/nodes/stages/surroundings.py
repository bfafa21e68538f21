"""What the frames around a frame hold, in the engine's terms: registered pictures, objects and tracks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import vapoursynth as vs

from ...engine.model.objects import FastObject, follow_links
from ...engine.scene.camera import Camera
from ...engine.scene.reel import Neighbours
from ...engine.scene.timeline import View, as_rows, twin_of, views
from ...engine.slow_motion.erase import footprint, resting_footprint
from ..host import props
from ..host.geometry import Geometry
from ..host.planes import encoding_of, reel_from
from ..host.windows import Decoded, Frames, Window, decoding, shifted, uncached

PIXEL_REACH = 6  # frames each way that a background is read from
_SHARED_FRAMES = 32  # from the furthest that is erased back to the earliest that is drawn


class Analysis(NamedTuple):
    camera: Camera
    objects: list[FastObject]


type Analyses = Sequence[Analysis | None]
type Cameras = Sequence[Camera | None]


def camera_reader(clip: vs.VideoNode) -> Callable[[vs.VideoFrame], Camera]:
    """For frames that carry the props of `clip`."""
    return lambda frame: props.read_camera(frame, Geometry.of_clip(clip, frame))


def analysis_reader(clip: vs.VideoNode, *, surfaces: bool = False) -> Callable[[vs.VideoFrame], Analysis]:
    def read(frame: vs.VideoFrame) -> Analysis:
        geometry = Geometry.of_clip(clip, frame)
        found = props.read_objects(frame, geometry)
        return Analysis(props.read_camera(frame, geometry), props.with_surfaces(frame, found) if surfaces else found)

    return read


def shared_analyses(clip: vs.VideoNode) -> Decoded[Analysis]:
    """With their surfaces, for all the stages that erase and draw the objects of one clip."""
    return Decoded(analysis_reader(clip, surfaces=True), _SHARED_FRAMES)


def with_pixels(clip: vs.VideoNode, analyses: Decoded[Analysis] | None = None) -> tuple[Window, Window]:
    """The analyses and the frames that a background is read from."""
    reach = PIXEL_REACH, PIXEL_REACH
    return Window(clip, *reach, analyses or analysis_reader(clip)), Window(clip, *reach)


def sparing(before: int, after: int, build: Callable[..., vs.VideoNode], *windows: Window) -> vs.VideoNode:
    """`build(*windows)`, for a stage that uses so many distinct frames of one clip's windows.

    Where none of those repeats, the frames beyond them are not asked for, which shortens a seek.
    """
    wide = [decoding(one) for one in windows]
    narrow = [
        replace(one, before=before, after=after, padding=(one.before - before, one.after - after)) for one in wide
    ]
    usual, other = build(*narrow), cache(lambda: build(*wide))

    def choose(n: int, f: list[vs.VideoFrame]) -> vs.VideoNode:
        return other() if any(frame.props[props.REPEAT] for frame in f) else usual

    near = [shifted(narrow[0].clip, offset) for offset in narrow[0].offsets]
    return uncached(usual.std.FrameEval(choose, prop_src=near, clip_src=usual))


def neighbours(around: dict[int, View], window: Frames) -> Neighbours:
    """The views that a window of PIXEL_REACH has pixels for."""
    own = window[PIXEL_REACH]
    assert own is not None
    return Neighbours(reel_from(window, as_rows(around)), encoding_of(own), window)


@dataclass(frozen=True, eq=False)
class Surroundings:
    """The distinct frames of a shot around step 0. Each object's link leads to the step before, past any repeats."""

    views: dict[int, View]
    objects: dict[int, list[FastObject]]  # in each frame's own coordinates

    @staticmethod
    def of(analyses: Analyses, centre: int, steps: int = PIXEL_REACH) -> "Surroundings":
        """Around the frame at `centre`, or its twin if it is a repeat."""
        cameras = [analysis and analysis.camera for analysis in analyses]
        around, objects = views(cameras, twin_of(cameras, centre), steps=steps), {}
        for step, view in around.items():
            first = around[step - 1].place + 1 if step - 1 in around else view.place
            *repeats, found = (analysis.objects for analysis in analyses[first : view.place + 1] if analysis)
            for repeat in reversed(repeats):
                links: dict[int | None, int | None] = {index: one.link for index, one in enumerate(repeat)}
                found = [
                    one if links.get(one.link) == one.link else replace(one, link=links.get(one.link)) for one in found
                ]
            objects[step] = found
        return Surroundings(around, objects)

    def members(self, index: int, step: int = 0) -> dict[int, int]:
        """The track of one object: its index at each step."""
        return follow_links(self.objects, step, index)

    def in_centre(self, step: int, index: int) -> FastObject:
        return self.objects[step][index].moved(self.views[step].transform.inverse())

    def chain(self, index: int) -> dict[int, FastObject]:
        """The track of an object of step 0, in that frame's coordinates."""
        return {step: self.in_centre(step, own) for step, own in self.members(index).items()}

    def pictures(self, window: Frames) -> Neighbours:
        """The frames with the footprints of their objects, for reading a background from."""
        outlines = [
            (step, step, footprint(self.in_centre(step, index)))
            for step, found in self.objects.items()
            for index in range(len(found))
        ]
        for members in map(self.members, range(len(self.objects[0]))):
            first, last = min(members), max(members)
            if first - 1 in self.views:
                resting = resting_footprint(self.in_centre(first, members[first]), first=True)
                outlines.append((min(self.views), first - 1, resting))
            if last + 1 in self.views:
                resting = resting_footprint(self.in_centre(last, members[last]), first=False)
                outlines.append((last + 1, max(self.views), resting))
        return neighbours(self.views, window).avoiding(outlines)
