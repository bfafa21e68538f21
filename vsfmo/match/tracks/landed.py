"""Flying a ball that was lost on to the landing that a track file marks."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import accumulate

import numpy as np
import vapoursynth as vs

from ...engine.maths.affine import IDENTITY, Affine
from ...engine.objects.fast_object import EVEN_TIMES, IN_VIEW, FastObject, Stage
from ...engine.objects.flight import Flight
from ...engine.scene.camera import Camera
from ...engine.tracing.landing import Sightings, arc_to
from ...engine.tracking.manual.landings import Landing
from ...nodes.host import props
from ...nodes.host.geometry import Geometry
from ...nodes.host.windows import kept


def landed(
    clip: vs.VideoNode,
    landings: Sequence[Landing],
    size: Geometry,
    rate: float,
    tiny: Callable[[Landing], vs.VideoNode],
    rows_in: Callable[[int], list[FastObject]],
) -> vs.VideoNode:
    """All is worked out in stored pixels of this `size`.

    `tiny` has the props of `clip` for a landing's frames, and `rows_in` gives the file's objects for a frame.
    """
    if not landings:
        return clip
    landings = sorted(landings, key=lambda landing: landing.lost)
    lost = [landing.lost for landing in landings]
    latest = list(accumulate((landing.frame for landing in landings), max))

    def in_flight(n: int) -> list[Landing]:
        near = landings[bisect_right(latest, n - 1) : bisect_right(lost, n - 1)]
        return [landing for landing in near if n <= landing.frame]

    @lru_cache(maxsize=16)
    def arc_of(landing: Landing) -> vs.VideoNode:
        own = tiny(landing)
        frames, marked = [own[n] for n in landing.frames_in(clip.num_frames)], rows_in(landing.frame)[landing.row]

        def work(n: int, f: list[vs.VideoFrame]) -> vs.VideoFrame:
            return props.write_value(f[0], _arc(f, landing, marked, size, rate))

        return kept(frames[0].std.ModifyFrame(frames, work), 1)

    def place(own: list[Landing], n: int, f: list[vs.VideoFrame]) -> vs.VideoFrame:
        found = props.read_objects(f[0], size)
        arcs = {landing: arc for landing, frame in zip(own, f[1:]) if (arc := props.read_value(frame))}
        added = [landing for landing in arcs if landing.lost < n - 1]  # in the frame before, after its own objects
        for landing, arc in arcs.items():
            link = len(rows_in(n - 1)) + added.index(landing) if landing in added else landing.indices[-1]
            one = replace(arc[n - landing.lost - 1], link=link)
            if n == landing.frame:
                found[landing.row] = one
            else:
                found.append(one)
        return props.with_analysis(f[0], size, found)

    def choose(n: int) -> vs.VideoNode:
        own = in_flight(n)
        return clip.std.ModifyFrame([clip, *map(arc_of, own)], partial(place, own)) if own else clip

    return clip.std.FrameEval(choose, clip_src=clip)


def _arc(
    frames: list[vs.VideoFrame], landing: Landing, marked: FastObject, size: Geometry, rate: float
) -> list[FastObject]:
    """An object for each frame after the last that was seen. There are none across a cut."""
    cameras = [props.read_camera(frame, size) for frame in frames]
    # After the clip's end the camera stands still.
    cameras += [Camera()] * (landing.frame - landing.lost + len(landing.indices) - len(frames))
    if any(camera.cut for camera in cameras[1:]):
        return []
    views = list(accumulate((camera.transform for camera in cameras[1:]), Affine.then, initial=IDENTITY))
    # A repeat shows the instant of the frame before it.
    steps = np.cumsum([not camera.repeat for camera in cameras[1:]], dtype=float)
    steps = np.append(0, steps) if steps[len(landing.indices) - 2] >= 2 else np.arange(len(cameras), dtype=float)
    seconds = steps * (len(cameras) - 1) / steps[-1] / rate
    found = [props.read_objects(frame, size)[index] for frame, index in zip(frames, landing.indices)]
    rows = [(view.inverse()(one.centre), one.radius / view.scale) for one, view in zip(found, views)]
    times, distinct = np.unique(seconds[: len(found)], return_index=True)
    places, radii = (np.array(column)[distinct] for column in zip(*rows))
    later = np.unique(np.append(seconds[seconds > times[-1]], max(seconds[-1], times[-1] + 1 / rate)))
    arc = arc_to(Sightings(times, places, radii), later, views[-1].inverse()(marked.centre), complex(*size[:2]))
    clock, path = np.append(times[-1], later), np.append(places[-1], arc.places)
    velocities = np.gradient(path, clock) / rate
    last = found[-1]
    hidden = replace(last, stage=Stage.PREDICTED, times=EVEN_TIMES, visibility=0 * IN_VIEW, quality=0.0, spin=None)
    objects = []
    for view, time in zip(views[len(found) :], seconds[len(found) :]):
        place, velocity = (complex(np.interp(time, clock, own)) for own in (path, velocities))
        one = replace(hidden, points=place + velocity * last.exposure * EVEN_TIMES, velocity=velocity).moved(view)
        radius = float(np.interp(time, later, arc.radii)) * view.scale
        objects.append(replace(one, radius=radius, flight=last.flight and Flight()))
    return [*objects[:-1], replace(objects[-1], stage=marked.stage, flight=last.flight and (marked.flight or Flight()))]
