"""What the frames around a frame hold, in the engine's terms: registered pictures, objects and tracks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import vapoursynth as vs

from ...engine.maths.affine import IDENTITY, Affine
from ...engine.objects.fast_object import FastObject
from ...engine.objects.records import OBJECT, Objects, packed, unpacked
from ...engine.removal.footprints import footprints
from ...engine.scene.camera import Camera
from ...engine.scene.frame_window import FrameWindow
from ...engine.scene.object_window import HEAD_NUMBERS, ObjectWindow, chain_of, gathered, head_of
from ...engine.scene.timeline import PLACE, STEP, View, as_views, period
from ..host import props
from ..host.geometry import Geometry
from ..host.planes import frame_window_from
from ..host.windows import Decoded, Frames, Window, decoding, shifted, uncached

PIXEL_REACH = 6  # frames each way that a background is read from
_SHARED_FRAMES = 40  # from the furthest that is erased back to the earliest that is drawn


class Analysis(NamedTuple):
    """A frame's props, decoded into bytes that a window joins into the tables of kernels."""

    camera: Camera
    head: bytes
    records: bytes
    texels: bytes

    @staticmethod
    def of(camera: Camera, records: bytes, texels: bytes) -> "Analysis":
        return Analysis(camera, head_of(camera, records, texels), records, texels)

    @property
    def size(self) -> int:
        """How many objects it has."""
        return len(self.records) // OBJECT.itemsize

    @property
    def objects(self) -> Objects:
        return Objects.of_bytes(self.records, self.texels)

    def scaled(self, transform: Affine) -> "Analysis":
        """For a picture of another size."""
        if transform == IDENTITY:
            return self
        found = packed([one.scaled(transform) for one in unpacked(self.objects)])
        return Analysis.of(self.camera.within(transform), *found.as_bytes())


type Analyses = Sequence[Analysis | None]
type Cameras = Sequence[Camera | None]


def camera_reader(clip: vs.VideoNode) -> Callable[[vs.VideoFrame], Camera]:
    """For frames that carry the props of `clip`."""
    return lambda frame: props.read_camera(frame, Geometry.of_clip(clip, frame))


def analysis_reader(clip: vs.VideoNode, *, surfaces: bool = False) -> Callable[[vs.VideoFrame], Analysis]:
    def read(frame: vs.VideoFrame) -> Analysis:
        geometry = Geometry.of_clip(clip, frame)
        found = props.read_packed(frame, geometry, surfaces=surfaces)
        return Analysis.of(props.read_camera(frame, geometry), *found.as_bytes())

    return read


def shared_analyses(clip: vs.VideoNode, *, surfaces: bool = True) -> Decoded[Analysis]:
    """For all the stages that read the props of one clip."""
    read = analysis_reader(clip, surfaces=surfaces)
    return Decoded(lambda n, frame: read(frame), _SHARED_FRAMES)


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
    usual = build(*narrow)
    other = cache(lambda: build(*wide))

    def choose(n: int, f: list[vs.VideoFrame]) -> vs.VideoNode:
        return other() if any(frame.props[props.REPEAT] for frame in f) else usual

    near = [shifted(narrow[0].clip, offset) for offset in narrow[0].offsets]
    return uncached(usual.std.FrameEval(choose, prop_src=near, clip_src=usual))


@dataclass(frozen=True, eq=False)
class Surroundings:
    """The distinct frames of a shot around step 0: for kernels, and for stages that work on `FastObject`s."""

    objects: ObjectWindow
    analyses: Sequence[Analysis]  # of the window's frames, as far as there are any

    @staticmethod
    def of(analyses: Analyses, centre: int, steps: int = PIXEL_REACH) -> "Surroundings":
        """Around the frame at `centre`, or its twin if it is a repeat."""
        known = [analysis for analysis in analyses if analysis]
        _, heads, *tables = zip(*known)
        records, texels = Objects.of_bytes(*map(b"".join, tables))
        table = np.frombuffer(b"".join(heads)).reshape(-1, HEAD_NUMBERS)
        return Surroundings(
            ObjectWindow(*gathered(table, records, analyses[:centre].count(None), centre, steps), texels), known
        )

    def pictures(self, window: Frames) -> FrameWindow:
        """The frames of a window of PIXEL_REACH, which has to outlast them, for reading a background from."""
        return frame_window_from(window, self.objects.views)._replace(footprints=footprints(self.objects))

    @cached_property
    def views(self) -> dict[int, View]:
        return as_views(self.objects.views)

    @cached_property
    def places(self) -> list[int]:
        """Of the views, in the window."""
        return list(map(int, self.objects.views[:, PLACE].tolist()))

    @property
    def place(self) -> int:
        """Of step 0."""
        rows = self.objects.views
        return int(rows[-int(rows[0, STEP]), PLACE])

    @property
    def period(self) -> float:
        return period(self.objects.views)

    @cached_property
    def by_step(self) -> dict[int, list[FastObject]]:
        """By step, in each frame's own coordinates."""
        found = unpacked(Objects(self.objects.records, self.objects.texels))
        return {
            step: found[first:end] for step, (first, end) in zip(self.views, pairwise(self.objects.starts.tolist()))
        }

    def chain(self, index: int) -> dict[int, FastObject]:
        """The track of an object of step 0, in that frame's coordinates."""
        records = chain_of(self.objects, index)
        return dict(zip(records["step"].tolist(), unpacked(Objects(records, self.objects.texels))))
