"""Detect's last stage: only balls stay, and each is in play or not. It decides for a block of frames at a time."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import vapoursynth as vs

from ...engine.maths.arrays import Flags, Integers, RecordTable
from ...engine.objects.columns import NO_LINK
from ...engine.objects.records import NO_TEXELS, OBJECT, Objects
from ...engine.objects.settings import Settings
from ...engine.scene.camera import Camera
from ...engine.tracking.sorting.attachment import ATTACHMENT
from ...engine.tracking.sorting.in_play import out_of_play, strays_in_company
from ...engine.tracking.sorting.only_balls import balls_among
from ...engine.tracking.sorting.tracks import BLOCK, SEEN, blocks_around, seen_in, tracks_in
from ..host import props
from ..host.geometry import Geometry
from ..host.windows import Decoded, Frames, Single, Window, by_block, each_block, each_frame, kept, shifted, stub


class _Verdict(NamedTuple):
    """On one frame's objects."""

    chosen: Integers  # those that stay, in their new order
    in_play: Flags  # for each of those


def sorted_out(clip: vs.VideoNode, smoothed: vs.VideoNode, settings: Settings, rate: float) -> vs.VideoNode:
    """The clip with its camera and object props. `smoothed` has each frame's camera, objects and attachments."""

    def pack(first: int, frames: list[vs.VideoFrame]) -> vs.VideoFrame:
        parts = enumerate(map(props.read_parts, frames), first)
        rows = (
            seen_in(n, np.frombuffer(found, OBJECT), np.frombuffer(own, ATTACHMENT)) for n, (_, found, own) in parts
        )
        return props.write_work(frames[0], np.frombuffer(b"".join(own.tobytes() for own in rows), np.uint8))

    def judge(n: int, frame: vs.VideoFrame, near: Frames) -> vs.VideoFrame:
        seen = np.frombuffer(b"".join(props.read_work(block, np.uint8).data for block in near if block), SEEN)
        return props.write_value(frame, _verdicts(seen, range(n * BLOCK, (n + 1) * BLOCK), settings, rate))

    def publish(n: int, frame: vs.VideoFrame, own: Frames, before: _Verdict, verdict: _Verdict) -> vs.VideoFrame:
        assert own[0]
        row, found, _ = props.read_parts(own[0])
        records = np.frombuffer(found, OBJECT)[verdict.chosen]
        records["in_play"] = verdict.in_play
        places = {old: new for new, old in enumerate(before.chosen.tolist())}
        records["link"] = [places.get(link, NO_LINK) for link in records["link"].tolist()]
        geometry = Geometry.of(frame)
        camera = props.read_camera(frame, geometry, Camera.of_row(np.frombuffer(row)))
        frame = frame.copy()
        props.clear(frame)
        props.write_analysis(frame, geometry, camera, Objects(records, NO_TEXELS))
        frame.props[props.STAMP] = own[0].props[props.STAMP]
        return frame

    behind, ahead = blocks_around(rate)
    blocks = kept(each_block(smoothed, BLOCK, pack), behind + ahead + 2)
    judged = by_block(kept(each_frame(stub(blocks), judge, Window(blocks, behind, ahead)), 3), BLOCK, clip)
    decoded = Decoded(lambda block, frame: props.read_value(frame), 3)

    def verdict_on(n: int, frame: vs.VideoFrame) -> _Verdict:
        return _Verdict(*decoded(n // BLOCK, frame)[n % BLOCK])

    earlier = Single(shifted(judged, -1), lambda n, frame: verdict_on(max(n - 1, 0), frame))
    return each_frame(clip, publish, Window(smoothed), earlier, Single(judged, verdict_on))


def _verdicts(seen: RecordTable, frames: range, settings: Settings, rate: float) -> list[_Verdict]:
    starts = np.searchsorted(seen["frame"], [*frames, frames.stop]).tolist()
    tracks = tracks_in(seen, rate) if starts[0] < starts[-1] else []
    wanted = balls_among(tracks, len(seen))
    in_play = np.ones(len(seen), bool)
    balls = [track for track in tracks if wanted[track.places].any()]
    for track in out_of_play(balls) + (strays_in_company(balls) if settings.in_play else []):
        in_play[track.places] = False
    wanted &= in_play | (not settings.in_play)
    verdicts = []
    for start, end in pairwise(starts):
        order = np.argsort(~in_play[start:end], kind="stable")
        chosen = order[wanted[start + order]][: settings.max_objects]
        verdicts.append(_Verdict(chosen, in_play[start + chosen]))
    return verdicts
