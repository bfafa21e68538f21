"""What a retimed frame shows, and its props. Times count from the start of a window of source frames."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import vapoursynth as vs

from ...engine.objects.records import NO_TEXELS, Objects
from ...engine.scene.camera import Camera
from ...engine.scene.repeats import LONGEST_RUN
from ...engine.slow_motion.description import described
from ...engine.slow_motion.inbetween import Shutter, Stills, camera_between, interval
from ...engine.slow_motion.speed_curve import Instant, SpeedCurve
from ..analysis.continuity import FIRST, stamp_of, token
from ..analysis.surroundings import Analyses, Surroundings
from ..host import player_props, props
from ..host.geometry import Geometry
from ..host.limits import number

_SAME_TIME = 1e-3  # source frames


class Timing(NamedTuple):
    curve: SpeedCurve
    fps: Fraction  # of the output; 0 if it varies
    shutter: float
    fields: int = 1  # frames of the curve's source for each of the user's

    @property
    def keeps_duration(self) -> bool:
        """As SuperRes does. Its frames then need not say what source time they show."""
        return self.curve.live is None

    def around(self, k: int) -> tuple[Instant, Instant, Instant]:
        """Of output frame k and of those beside it, which go on evenly beyond the ends."""
        own = self.curve.at(k)
        earlier = self.curve.at(k - 1) if k else own._replace(time=own.time - own.period)
        later = self.curve.at(k + 1) if k + 1 < self.curve.length else own._replace(time=own.time + own.period)
        return earlier, own, later


class NewFrame(NamedTuple):
    number: int
    instant: Instant
    time: float  # of its balls, which stand still after the last frame of a shot
    stored_time: float  # the same in the whole source, with repeated frames not evened out
    shutter: Shutter
    still: int  # the last one at or before it
    phase: float  # the share of the way to the next
    drawn: bool  # whether any ball is
    ends: bool  # whether a track does, in this interval
    last_of_shot: bool
    camera: Camera
    objects: Objects


def new_frame(k: int, timing: Timing, analyses: Analyses, around: Surroundings, stills: Stills) -> NewFrame:
    """The frame that it falls in is the middle one of `analyses`."""
    instants = timing.around(k)
    own = instants[1]
    middle = len(analyses) // 2
    before, time, after = (middle + (one.time - own.frame) for one in instants)
    places = around.places
    cuts = [bool(one and one.camera.cut) for one in analyses]
    latest = float(stills.times[-1]) if any(cuts[places[-1] + 1 :][: LONGEST_RUN + 1]) else math.inf
    cut = k > 0 and any(cuts[max(math.floor(before + 1e-9) + 1, 0) : middle + 1])
    # A repeated frame that is passed through shows its twin's instant.
    now = float(around.views[0].place) if own.untouched else min(time, latest)
    still, phase = interval(stills, now if own.untouched else time)
    shutter = Shutter(own.period, timing.shutter, own.natural, _boundary(before, time), _boundary(after, time))
    records, drawn, ends = described(stills, now, math.nan if cut or k == 0 else min(before, latest), shutter)
    camera = (
        Camera(cut=True) if cut else Camera(camera_between(stills, before, time), repeat=before >= min(time, latest))
    )
    if (analysis := analyses[places[still]]) and (pose := analysis.camera.pose) is not None:
        camera = replace(camera, pose=pose.moved(camera_between(stills, stills.times[still], time)))
    last_of_shot = after >= middle + 1 - 1e-9 and cuts[middle + 1]
    stored_time = own.frame - middle + float(np.interp(now, stills.times, places))
    objects = Objects(records, stills.objects.texels)
    return NewFrame(k, own, now, stored_time, shutter, still, phase, drawn, ends, last_of_shot, camera, objects)


def _boundary(other: float, time: float) -> float:
    """Between the events of two frames. Those at the instant of a freeze belong to its first frame."""
    return (other - time) / 2 or _SAME_TIME


def write_props(frame: vs.VideoFrame, source: vs.VideoFrame, new: NewFrame, timing: Timing) -> None:
    """`source` has those of the frame that it falls in."""
    frame.props.clear()
    frame.props.update(props.without_own(source))
    # After a ramp or a freeze, the frames themselves no longer tell what a ball looks like.
    objects = Objects(new.objects.records, NO_TEXELS) if timing.keeps_duration else _with_own_texels(new.objects)
    props.write_analysis(frame, Geometry.of(frame), new.camera, objects, appearance=not timing.keeps_duration)
    if props.PLAYERS in source.props:
        people = player_props.read_people(source, Geometry.of(frame)).copy()
        before, own, _ = timing.around(new.number)
        people["link"] = np.arange(len(people)) if before.frame == own.frame else people["link"]
        player_props.write_people(frame, Geometry.of(frame), people)
    for key, value in (("_SceneChangePrev", new.camera.cut), ("_SceneChangeNext", new.last_of_shot)):
        if value or key in frame.props:
            frame.props[key] = int(value)


def _with_own_texels(objects: Objects) -> Objects:
    records, texels = objects
    parts = [texels[first : first + count] for first, count in records[["first_texel", "texel_count"]].tolist()]
    return Objects(records, np.concatenate([NO_TEXELS, *parts]))


def write_times(frame: vs.VideoFrame, k: int, timing: Timing, sources: tuple[vs.VideoFrame, vs.VideoFrame]) -> None:
    """`sources` are the frames that output frame k - 1 and k fall in."""
    instant = timing.curve.at(k)
    stored = Fraction(number(frame, "_DurationNum", 0), number(frame, "_DurationDen", 1) or 1)
    duration = 1 / timing.fps if timing.fps else stored * timing.curve.longest
    if 0 < duration.numerator < 2**63 and duration.denominator < 2**63:
        frame.props["_DurationNum"] = duration.numerator
        frame.props["_DurationDen"] = duration.denominator
    if isinstance(start := frame.props.get("_AbsoluteTime"), float):
        within = (instant.time - instant.frame) / instant.period * float(duration)
        frame.props["_AbsoluteTime"] = start + within if timing.keeps_duration else float(k * duration)
    after, own = (_token(output, timing, source) for output, source in enumerate(sources, k - 1))
    frame.props[props.STAMP] = [k, own, after]
    if not timing.keeps_duration:
        frame.props[props.SOURCE_TIME] = instant.time / timing.fields


def _token(k: int, timing: Timing, source: vs.VideoFrame) -> int:
    stamp = stamp_of(source)
    return token(k, stamp.token if stamp else 0, round(1e6 * timing.curve.at(k).time)) if k >= 0 else FIRST
