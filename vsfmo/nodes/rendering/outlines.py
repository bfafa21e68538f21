"""The mattes of a clip's people, each made only when it is asked for."""

from functools import lru_cache

import numpy as np
import vapoursynth as vs

from ...engine.objects.person import People, places_in
from ...engine.people.matte import Matte, matte_of
from ...engine.people.network import Figure, PoseNetwork, Square
from ...engine.pixels.picture import Picture
from ..host import player_props, props
from ..host.geometry import Geometry
from ..host.planes import picture_of
from ..host.windows import Frames, Window, each_frame

_KEPT = 128  # of the network's answers, each of which serves three frames


class Outliner:
    """For one clip."""

    def __init__(self, network: PoseNetwork) -> None:
        self._network = network
        self._answers = lru_cache(_KEPT)(lambda n, square: list[Figure]())

    def matte(self, n: int, near: Frames, index: int) -> Matte | None:
        """Of one of frame n's people. `near` has the frames before and after it too."""
        before, own, after = near
        assert own
        people = people_in(own)
        others = []
        if before and 0 <= (link := people["link"][index]) < len(earlier := people_in(before)):
            others += [self._seen(n - 1, before, earlier, link)] * (not own.props.get(props.CUT))
        if after and len(linked := np.flatnonzero((later := people_in(after))["link"] == index)):
            others += [self._seen(n + 1, after, later, linked[0])] * (not after.props.get(props.CUT))
        return matte_of(self._seen(n, own, people, index), others)

    def _seen(self, n: int, frame: vs.VideoFrame, people: People, index: int) -> tuple[Picture, Figure]:
        picture, square = picture_of(frame), Square.of(places_in(people["joints"][index]))
        if not (answer := self._answers(n, square)):
            answer.append(self._network.centred(picture, square))
        return picture, answer[0]


def people_in(frame: vs.VideoFrame) -> People:
    return player_props.read_people(frame, Geometry.of(frame))


def mattes(clip: vs.VideoNode, network: PoseNetwork | None) -> vs.VideoNode:
    """Of all the people of a clip that has them, in 8-bit grey."""
    outliner = network and Outliner(network)

    def draw(n: int, blank: vs.VideoFrame, near: Frames) -> vs.VideoFrame:
        assert near[1]
        frame = blank.copy()
        plane = np.asarray(frame[0])
        for index in range(len(people_in(near[1])) if outliner else 0):
            if matte := outliner and outliner.matte(n, near, index):
                part = plane[matte.rows, matte.columns]
                part[:] = np.maximum(part, np.rint(255 * matte.alpha))
        return frame

    black = clip.std.BlankClip(format=vs.GRAY8, color=0, keep=True).std.CopyFrameProps(clip)
    black = black.std.RemoveFrameProps(["_Matrix", "_Transfer", "_Primaries", "_ChromaLocation", "_Alpha"])
    return each_frame(black.std.SetFrameProps(_Range=1), draw, Window(clip, 1, 1))
