"""The people of every frame. A frame is searched each second, and those in it are followed through a few key frames."""

import math
from dataclasses import replace

import vapoursynth as vs

from ...engine.objects.person import People
from ...engine.people.carrying import Way, carried
from ...engine.people.finding import Person, moving_in, search, small, with_resting
from ...engine.people.network import PoseNetwork
from ...engine.scene.camera import Camera
from ..host import player_props, props
from ..host.fields import choose
from ..host.geometry import Geometry
from ..host.planes import picture_of
from ..host.windows import (
    REFRESHED,
    Decoded,
    Frames,
    Single,
    Window,
    by_block,
    each_block,
    each_frame,
    holding,
    in_turn,
    kept,
    leading,
    props_only,
    shifted,
    stub,
    uncached,
    waiting,
)
from ..weights.networks import pose_network
from .surroundings import camera_reader

_KEYS = 4  # in a second, which is the span from one searched frame to the next
_COMPARED = -2, -1, 1, 2  # key frames against which motion shows
_REMEMBERED = 5  # spans for which somebody who stands still is looked for
_AHEAD, _MOST_AHEAD = 4.5, 270  # seconds that Detect and the search read ahead together, and frames at most
_PLAY = 3, 1  # spans after a ball and before one, in which there may be play
_LONGEST_STRIDE = 16  # frames from key to key


def kept_for_people(source: vs.VideoNode, rate: float) -> vs.VideoNode:
    """The first search asks for its key frames in any order, so Detect may come back to a frame that it has let go."""
    return kept(source, min(round(_AHEAD * rate), _MOST_AHEAD))


def with_people(clip: vs.VideoNode, rate: float, *, near_play: bool = False) -> vs.VideoNode:
    """The clip, which has camera props, with people on the frames that lack them. All of those count as playing.

    With `near_play` all frames lack them, and go on doing so where no ball has flown for a while or is about to.
    """
    network = pose_network()
    if network is None:
        return choose(clip, clip, lacks_people, lambda: clip.std.SetFrameProps(**{player_props.COUNT: 0}))
    stride = min(max(round(rate / _KEYS), 1), _LONGEST_STRIDE)
    # A frame is first asked for when the search after the next looks ahead to it.
    lead = ((2 + _PLAY[1] * near_play) * _KEYS + _COMPARED[-1]) * stride
    held = kept(clip, lead + 2 * REFRESHED)

    def found() -> vs.VideoNode:
        return holding(_found(held, stride, network, near_play), held, lead)

    return found() if near_play else choose(held, held, lacks_people, found)


def published(n: int, frame: vs.VideoFrame, people: People | None) -> vs.VideoFrame:
    if people is None:
        return frame
    frame = frame.copy()
    player_props.write_people(frame, Geometry.of(frame), people)
    return frame


def lacks_people(frame: vs.VideoFrame) -> bool:
    return player_props.COUNT not in frame.props


def _found(clip: vs.VideoNode, stride: int, network: PoseNetwork, near_play: bool) -> vs.VideoNode:
    span, last = _KEYS * stride, clip.num_frames - 1
    searches = max(math.ceil(last / span), 1) + 1
    blank = stub(clip)[0] * searches
    read, reach = camera_reader(clip), _COMPARED[-1] * stride

    def at(index: int, keys: int = 0) -> int:
        """The frame so many keys after a searched one."""
        return min(max(index * span + keys * stride, 0), last)

    def key_frames(keys: int) -> Window:
        return Window(uncached((clip[0] * searches).std.FrameEval(lambda n: clip[at(n, keys)])))

    def pack(first: int, frames: list[vs.VideoFrame]) -> vs.VideoFrame:
        return props.write_value(frames[0], [replace(read(frame), pose=None) for frame in frames])

    def way_of(index: int, blocks: list[list[Camera] | None], before: int) -> Way:
        return Way((max(index - before, 0) - 1) * span + reach, [camera for block in blocks for camera in block or ()])

    def has_ball(first: int, frames: list[vs.VideoFrame]) -> vs.VideoFrame:
        return props.write_value(frames[0], any(map(props.has_ball_in_play, frames)))

    def searched_at(
        n: int, frame: vs.VideoFrame, cameras: list[list[Camera] | None], balls: list[bool | None], *near: Frames
    ) -> vs.VideoFrame:
        if near_play and not any(balls):
            return props.write_value(frame, None)
        frames = {at(n, keys): own for keys, (own,) in zip((*_COMPARED, 0), near) if own}
        picture, way = picture_of(frames.pop(at(n))), way_of(n, cameras, 0)
        others = [(small(picture_of(own)), view) for k, own in frames.items() if (view := way.between(at(n), k))]
        return props.write_value(frame, search(picture, moving_in(picture, small(picture), others), network))

    def rested_at(
        n: int, frame: vs.VideoFrame, cameras: list[list[Camera] | None], found: list[list[Person] | None], own: Frames
    ) -> vs.VideoFrame:
        assert own[0]
        if found[-1] is None:
            return props.write_value(frame, None)
        way = way_of(n, cameras, _REMEMBERED)
        views = ((people, way.between(at(n - back), at(n))) for back, people in enumerate(found[-2::-1], 1) if people)
        earlier = ([person.moved(view) for person in people] for people, view in views if view)
        return props.write_value(frame, with_resting(found[-1], earlier, picture_of(own[0]), network))

    def carry(
        n: int, frame: vs.VideoFrame, cameras: list[list[Camera] | None], ends: list[list[Person] | None], *near: Frames
    ) -> vs.VideoFrame:
        if ends[0] is None or ends[1] is None:
            return props.write_value(frame, [None] * (span + 1))
        keys = {at(n, k): picture_of(own) for k, (own,) in enumerate(near) if own}
        return props.write_value(frame, carried(ends[0], ends[1], keys, way_of(n, cameras, 0), network))

    def people_in(n: int, frame: vs.VideoFrame) -> People | None:
        """A searched frame belongs to the span that it ends, whose links lead to it."""
        index = max(n - 1, 0) // span
        return decoded(index, frame)[n - index * span]

    tiny = props_only(clip) if near_play else stub(clip).std.CopyFrameProps(clip)
    # A block ends with the last frame that its search compares.
    padded = shifted(tiny[: 2**31 - 1 - 2 * span] + tiny[-1] * (2 * span), reach + 1 - span)
    cameras = kept(each_block(padded, span, pack), _REMEMBERED + 3 + _PLAY[1])

    def cameras_around(before: int, after: int = 0) -> Window:
        return Window(cameras, before, after, props.read_value)

    compared = map(key_frames, (*_COMPARED, 0))
    behind, ahead = _PLAY if near_play else (0, 0)
    balls = Window(kept(each_block(padded, span, has_ball), sum(_PLAY) + 2), behind, ahead, props.read_value)
    searched = each_frame(blank, searched_at, cameras_around(0), balls, *compared)
    searched = kept(in_turn(searched, balls.clip, behind, -1), _REMEMBERED + 3)
    remembered = Window(searched, _REMEMBERED, 0, props.read_value)
    rested = kept(each_frame(blank, rested_at, cameras_around(_REMEMBERED), remembered, key_frames(0)), 3)
    ends = Window(rested, 0, 1, props.read_value)
    spans = each_frame(blank, carry, cameras_around(0, 1), ends, *map(key_frames, range(_KEYS + 1)))
    spans = in_turn(leading(spans, Window(searched, 0, 1)), cameras, 0, 2 + ahead)
    spans = kept(in_turn(spans, searched, _REMEMBERED, -1), 3)
    decoded: Decoded[list[People | None]] = Decoded(lambda index, frame: props.read_value(frame), 2)
    own = Single(shifted(by_block(spans, span, clip), -1), people_in)
    return waiting(each_frame(clip, published, own), own.clip)
