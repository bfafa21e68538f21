"""Poses and flights. They are worked out for a block of frames at a time, from the blocks around it."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate, batched, count, pairwise
from typing import Any, NamedTuple

import vapoursynth as vs

from ...engine.courts.key_frames import at_rest, between_keys, without_strays
from ...engine.flights.trajectory import Setting, flights, with_events_of
from ...engine.maths.affine import Affine
from ...engine.maths.arrays import Array
from ...engine.objects.flight import Flight
from ...engine.objects.flight_records import FlightTable, packed_flights
from ...engine.objects.person import People
from ...engine.objects.pose import NO_COURT
from ...engine.objects.records import unpacked
from ...engine.scene.camera import Camera
from ...engine.scene.layout import is_same_view
from ...engine.scene.timeline import twin_of
from ...engine.world.rallies import Moment, Start
from ..analysis.surroundings import Analysis, Surroundings, analysis_reader
from ..host import player_props, props
from ..host.fields import choose
from ..host.geometry import Geometry, rate_of
from ..host.limits import Error
from ..host.windows import (
    Decoded,
    Single,
    Window,
    by_block,
    each_block,
    each_frame,
    in_turn,
    kept,
    props_only,
    shifted,
    stub,
    waiting,
)
from .courts import Key, Task, keys_of
from .launches import starts_in, with_starts

BLOCK = 16  # frames. The first of each is a key frame for the court.
_SECONDS, _MOST_BLOCKS = 1.25, 6  # each way: a shot and its bounce, at up to 75 frames a second
_KEY_REACH = BLOCK + BLOCK // 2  # frames, so that one key frame in which a player hides the court is bridged
_VIEWS = 4  # key frames, spread over the clip, among which the view that marks are for is looked for
_PATIENCE = 20.0  # seconds of a clip that may pass before its court comes into view


class _Block(NamedTuple):
    geometry: Geometry
    analyses: list[Analysis]
    starts: list[dict[int, Start]]
    people: list[People]
    due: bool  # whether it has objects that lack their flights


class _Result(NamedTuple):
    camera: Camera  # with its pose
    flights: FlightTable
    refitted: FlightTable  # the same, for objects that bring their own events
    elsewhere: list[int]  # the objects that are played on another court


def in_world(clip: vs.VideoNode, task: Task, lacks: Callable[[vs.VideoFrame], bool] | None = None) -> vs.VideoNode:
    """The clip, which has objects, with poses and flights. With `lacks`, only such frames get what they lack."""
    reach = min(max(math.ceil(_SECONDS * rate_of(clip) / BLOCK), 2), _MOST_BLOCKS)
    # A cache drops what was asked for longest ago, and this one is asked for frames at both ends of the lead.
    # After a stretch without a ball, the blocks behind are read too.
    clip = kept(clip, (2 * reach + 4) * BLOCK)
    if lacks is None:
        return _measured(clip, task, reach, keeps=False)
    return choose(clip, clip, lacks, lambda: _measured(clip, task, reach, keeps=True))


def _measured(clip: vs.VideoNode, task: Task, reach: int, *, keeps: bool) -> vs.VideoNode:
    rate = rate_of(clip)
    read = analysis_reader(clip)
    tiny = props_only(clip)

    def pack(first: int, frames: list[vs.VideoFrame]) -> vs.VideoFrame:
        geometry = Geometry.of_clip(clip, frames[0])
        people = [player_props.read_people(frame, geometry) for frame in frames]
        due = any(props.count_of(frame) and is_due(frame) for frame in frames)
        block = _Block(geometry, list(map(read, frames)), list(map(starts_in, frames)), people, due)
        return props.write_value(frames[0], block)

    def find_view(n: int, frame: vs.VideoFrame, *sampled: list[Any]) -> vs.VideoFrame:
        seen = [(key, block) for (key,), (block,) in batched(sampled, 2)]
        return props.write_value(frame, max(seen, key=lambda one: (bool(one[0].pose), _rests(one[1])))[0].layout)

    def analyse(
        n: int, frame: vs.VideoFrame, window: list[_Block | None], around: list[Key | None], view: Array | None = None
    ) -> vs.VideoFrame:
        blocks = [block for block in window if block]
        keys = [key for key in around if key]
        results = _results(blocks, keys, min(n, reach), task, float(clip.fps), keeps, view)
        if any(result.camera.pose for result in results) or any(key.pose for key in keys):
            task.missing.withdraw()
        elif task.court and (n >= _PATIENCE * rate / BLOCK or n == packed.num_frames - 1):
            task.missing.warn(task.why_no_court)
        return props.write_value(frame, results)

    def is_due(frame: vs.VideoFrame) -> bool:
        return not (keeps and props.TRUE_SPEED in frame.props and props.REFIT not in frame.props)

    def publish(n: int, frame: vs.VideoFrame, result: _Result) -> vs.VideoFrame:
        if props.SOURCE_TIME in frame.props:
            raise Error("Trajectory: these frames are retimed, so their speeds would be wrong; put it before Retime")
        frame = frame.copy()
        props.write_camera(frame, Geometry.of(frame), result.camera)
        if is_due(frame):
            corrected = keeps and props.REFIT in frame.props
            props.write_flights(frame, result.refitted if corrected else result.flights)
            props.take_out_of_play(frame, [] if corrected else result.elsewhere)
            frame.props.pop(props.REFIT, None)
        return frame

    packed = kept(each_block(with_starts(clip, tiny, is_due), BLOCK, pack), 2 * reach + 2)
    searched = kept(keys_of(clip[::BLOCK], task, keeps=keeps), 2 * reach + 2)
    around: list[Window | Single] = [Window(stage, reach, reach, props.read_value) for stage in (packed, searched)]
    if task.given:
        # Marks are for the first view that has their lines, or else for the first from a camera at rest.
        sampled = sorted({k * searched.num_frames // _VIEWS for k in range(_VIEWS)})
        both = (Window(stage[k], read=props.read_value) for k in sampled for stage in (searched, packed))
        view = each_frame(stub(packed)[0], find_view, *both)
        around.append(Single(kept(view, 1), lambda n, frame: props.read_value(frame)))
    results = in_turn(each_frame(stub(packed), analyse, *around), packed, reach, -1)
    results = kept(waiting(results, shifted(searched, -reach)), 2 * _MOST_BLOCKS)
    decoded = Decoded(lambda block, frame: props.read_value(frame), 2)
    own = Single(by_block(results, BLOCK, clip), lambda n, frame: decoded(n // BLOCK, frame)[n % BLOCK])
    return waiting(each_frame(clip, publish, own), own.clip)


def _rests(block: _Block) -> bool:
    views = accumulate((one.camera.transform for one in block.analyses), Affine.then)
    return at_rest(list(views), block.geometry.corner)


def _results(
    blocks: list[_Block], found_keys: list[Key], own: int, task: Task, rate: float, keeps: bool, view: Array | None
) -> list[_Result]:
    """For each frame of block `own`. Frames are numbered from the start of `blocks`. `view` is the marks' layout."""
    analyses = [analysis for block in blocks for analysis in block.analyses]
    starts = [own for block in blocks for own in block.starts]
    people = [own for block in blocks for own in block.people]
    geometry = blocks[own].geometry
    cameras = [analysis.camera for analysis in analyses]
    start = own * BLOCK
    size = geometry.corner + complex(geometry.aspect, 1)
    setting = Setting(rate, task.diameter, max(size.real, size.imag), task.court)
    frames = range(start, start + len(blocks[own].analyses))
    results = []
    for first, end in pairwise([start, *(n for n in frames[1:] if cameras[n].cut), frames.stop]):
        around = Surroundings.of(analyses, first, len(analyses))
        to_scene = {view.place: view.transform.inverse() for view in around.views.values()}
        in_shot = {n: key for n, key in zip(count(0, BLOCK), found_keys) if twin_of(cameras, n) in to_scene}
        keys = without_strays(
            {n: pose.moved(to_scene[twin_of(cameras, n)]) for n, (pose, *_) in in_shot.items() if pose}
        )
        resting = at_rest(list(to_scene.values()), size)
        marked = view is not None and any(is_same_view(view, key.layout) for key in in_shot.values())
        given = task.given(geometry).pose if task.given and resting and marked else None
        keys = keys if resting or not task.given else {}
        reach = len(analyses) if resting else _KEY_REACH
        twins = [twin_of(cameras, n) for n in range(first, end)]
        poses = {
            n: (keeps and cameras[n].pose) or between_keys(keys, n, reach, to_scene[n]) or given
            for n in (to_scene if blocks[own].due else twins)
        }
        if not blocks[own].due:
            posed = (replace(cameras[n], pose=poses[twin] or NO_COURT) for n, twin in enumerate(twins, first))
            results += [_Result(camera, packed_flights([]), packed_flights([]), []) for camera in posed]
            continue
        moments = [
            Moment(n, objects, transform, poses[n], starts[n], people[n])
            for objects, (n, transform) in zip(around.by_step.values(), to_scene.items())
        ]
        indices = list(map(list(to_scene).index, twins))
        found, elsewhere = flights(moments, range(indices[0], indices[-1] + 1), setting)
        for n, at in enumerate(indices, first):
            own_flights = [found.get((at, index), Flight()) for index in range(analyses[n].size)]
            for index, began in starts[n].items():
                own_flights[index] = replace(own_flights[index], launch=began.launch)
            if n != moments[at].number:
                own_flights = [replace(flight, event=None) for flight in own_flights]
            brought = unpacked(analyses[n].objects) if keeps else []
            refitted = [with_events_of(one.flight, own, found, at) for one, own in zip(brought, own_flights)]
            results.append(
                _Result(
                    replace(cameras[n], pose=moments[at].pose or NO_COURT),
                    packed_flights(own_flights),
                    packed_flights(refitted),
                    [index for index in range(analyses[n].size) if (at, index) in elsewhere],
                )
            )
    return results
