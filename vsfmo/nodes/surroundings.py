"""What the frames around a frame hold, in the engine's terms: registered pictures, objects and tracks."""

from dataclasses import dataclass, replace

from ..engine.erase import footprint
from ..engine.objects import FastObject, follow_links
from ..engine.picture import Picture
from ..engine.plate import Neighbour
from ..engine.timeline import View, twin_of, views
from . import props
from .geometry import Geometry
from .planes import picture_of
from .windows import Frames

PIXEL_REACH = 6  # frames each way that a background is read from


def neighbours(around: dict[int, View], pictures: Frames, centre: int) -> dict[int, Neighbour]:
    """The views that `pictures`, a window centred on place `centre`, has pixels for."""
    found: dict[int, Neighbour] = {}
    like: Picture | None = None
    for step, view in around.items():
        index = view.place - centre + len(pictures) // 2
        if 0 <= index < len(pictures) and (frame := pictures[index]) is not None:
            like = picture_of(frame, like)
            found[step] = Neighbour(like, view)
    return found


@dataclass(frozen=True, eq=False)
class Surroundings:
    """The distinct frames of a shot around step 0. Each object's link leads to the step before, past any repeats."""

    views: dict[int, View]
    objects: dict[int, list[FastObject]]  # in each frame's own coordinates

    @staticmethod
    def read(window: Frames, centre: int, geometry: Geometry, *, steps: int, surfaces: int = -1) -> "Surroundings":
        """Around the frame at `centre`, or its twin if it is a repeat. Texels are read within `surfaces` steps."""
        cameras = props.read_cameras(window, geometry)
        around = views(cameras, twin_of(cameras, centre), steps=steps)
        objects = {}
        for step, view in around.items():
            frame = window[view.place]
            assert frame is not None
            found = props.read_objects(frame, geometry)
            objects[step] = props.with_surfaces(frame, found) if abs(step) <= surfaces else found
            for repeat in reversed(window[around[step - 1].place + 1 : view.place] if step - 1 in around else []):
                links = props.read_links(repeat) if repeat else {}
                objects[step] = [replace(one, link=links.get(one.link)) for one in objects[step]]
        return Surroundings(around, objects)

    def members(self, index: int, step: int = 0) -> dict[int, int]:
        """The track of one object: its index at each step."""
        return follow_links(self.objects, step, index)

    def in_centre(self, step: int, index: int) -> FastObject:
        return self.objects[step][index].moved(self.views[step].transform.inverse())

    def chain(self, index: int) -> dict[int, FastObject]:
        """The track of an object of step 0, in that frame's coordinates."""
        return {step: self.in_centre(step, own) for step, own in self.members(index).items()}

    def pictures(self, window: Frames, centre: int) -> dict[int, Neighbour]:
        """The frames with the footprints of their objects, for reading a background from."""
        return {
            step: replace(
                frame, sweeps=[footprint(self.in_centre(step, index)) for index in range(len(self.objects[step]))]
            )
            for step, frame in neighbours(self.views, window, centre).items()
        }
