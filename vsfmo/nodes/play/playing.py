"""Who of the people is playing, and where they stand. It is decided for a block of frames at a time."""

import math
from itertools import pairwise

import vapoursynth as vs

from ...engine.objects.fast_object import PATH_POINTS
from ...engine.objects.flight_records import HIT
from ...engine.objects.person import People, unlinked
from ...engine.play.players import Scene, playing_in
from ...engine.world.standing import positioned
from ..analysis.people import lacks_people, published
from ..host import player_props, props
from ..host.geometry import Geometry
from ..host.planes import aspect_of
from ..host.windows import (
    Decoded,
    Frames,
    Single,
    Window,
    by_block,
    each_block,
    each_frame,
    in_turn,
    kept,
    props_only,
    waiting,
)

_BLOCK = 16  # frames
_BEHIND, _AHEAD = 4.0, 0.5  # seconds
_MOST_BLOCKS = 16

type _Moment = tuple[bool, Scene]  # with whether it begins a shot


def with_playing(clip: vs.VideoNode, rate: float) -> vs.VideoNode:
    """The clip has people, poses and flights."""
    behind, ahead = (min(math.ceil(seconds * rate / _BLOCK), _MOST_BLOCKS) for seconds in (_BEHIND, _AHEAD))
    clip = kept(clip, 2 * (ahead + 1) * _BLOCK)

    def moment_of(frame: vs.VideoFrame) -> _Moment:
        geometry = Geometry.of_clip(clip, frame)
        camera, balls = props.read_camera(frame, geometry), props.read_packed(frame, geometry).records
        hits = balls["points"][(balls["flight"]["event"] == HIT) & (balls["in_play"] > 0), PATH_POINTS // 2].tolist()
        return camera.cut, Scene(positioned(player_props.read_people(frame, geometry), camera.pose), camera.pose, hits)

    def pack(first: int, frames: list[vs.VideoFrame]) -> vs.VideoFrame:
        return props.write_value(frames[0], list(map(moment_of, frames)))

    def judge(n: int, frame: vs.VideoFrame, blocks: list[list[_Moment] | None]) -> vs.VideoFrame:
        cuts, scenes = zip(*(moment for block in blocks for moment in block or ()))
        own = range(len(scenes))[min(n, behind) * _BLOCK :][:_BLOCK]
        found = []
        for start, end in pairwise([0, *(k for k in range(1, len(cuts)) if cuts[k]), len(cuts)]):
            if wanted := range(max(own.start, start) - start, min(own.stop, end) - start):
                for k, flags in zip(wanted, playing_in(scenes[start:end], wanted, clip.width * aspect_of(frame))):
                    found.append(scenes[start + k].people.copy())
                    found[-1]["playing"] = flags
        return props.write_value(frame, found)

    blocks = kept(each_block(props_only(clip), _BLOCK, pack), behind + ahead + 2)
    judged = each_frame(blocks, judge, Window(blocks, behind, ahead, props.read_value))
    judged = kept(in_turn(judged, blocks, behind, -1), 2)
    decoded = Decoded(lambda block, frame: props.read_value(frame), 2)
    own = Single(by_block(judged, _BLOCK, clip), lambda n, frame: decoded(n // _BLOCK, frame)[n % _BLOCK])

    def publish(n: int, frame: vs.VideoFrame, people: People, before: Frames) -> vs.VideoFrame:
        if before[0] and lacks_people(before[0]):
            people = unlinked(people)
        return published(n, frame, None if lacks_people(frame) else people)

    return waiting(each_frame(clip, publish, own, Window(props_only(clip), 1, 0)), own.clip)
