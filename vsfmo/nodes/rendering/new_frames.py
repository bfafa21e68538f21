"""What one of SuperRes's output frames shows, and its props. Times count from the start of a window of sources."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import vapoursynth as vs

from ...engine.objects.records import NO_TEXELS, Objects, ObjectTable
from ...engine.scene.camera import Camera
from ...engine.scene.repeats import LONGEST_RUN
from ...engine.slow_motion.inbetween import Stills, camera_between, described, interval
from ..analysis.surroundings import Analyses, Surroundings
from ..host import props
from ..host.geometry import Geometry
from ..host.limits import number

REACH = 8  # source frames each way from the one that an output frame falls in


class Timing(NamedTuple):
    ratio: Fraction  # output frames for each source frame
    fps: Fraction  # of the output; 0 if it varies
    shutter: float

    @property
    def period(self) -> float:
        """Of an output frame, in source frames."""
        return self.ratio.denominator / self.ratio.numerator

    def source_of(self, k: int) -> tuple[int, float]:
        """The source frame that output frame k falls in, and how far into it."""
        n, rest = divmod(k * self.ratio.denominator, self.ratio.numerator)
        return n, rest / self.ratio.numerator


class NewFrame(NamedTuple):
    number: int
    time: float  # of its balls, which stand still after the last frame of a shot
    still: int  # the last one at or before it
    phase: float  # the share of the way to the next
    drawn: bool  # whether any ball is
    ends: bool  # whether a track does, in this interval
    last_of_shot: bool
    camera: Camera
    records: ObjectTable


def new_frame(k: int, timing: Timing, analyses: Analyses, around: Surroundings, stills: Stills) -> NewFrame:
    time = REACH + timing.source_of(k)[1]
    period = timing.period
    places = around.places
    cuts = [bool(one and one.camera.cut) for one in analyses]
    still, phase = interval(stills, time)
    latest = float(stills.times[-1]) if any(cuts[places[-1] + 1 :][: LONGEST_RUN + 1]) else math.inf
    cut = k > 0 and any(cuts[max(math.floor(time - period + 1e-9) + 1, 0) : REACH + 1])
    now = min(time, latest)
    earlier = math.nan if cut or k == 0 else min(time - period, latest)
    records, drawn, ends = described(stills, now, earlier, timing.shutter, period)
    moved = camera_between(stills, time - period, time)
    camera = Camera(cut=True) if cut else Camera(moved, repeat=time - period >= latest)
    if (analysis := analyses[places[still]]) and (pose := analysis.camera.pose) is not None:
        camera = replace(camera, pose=pose.moved(camera_between(stills, stills.times[still], time)))
    last_of_shot = time + period >= REACH + 1 - 1e-9 and cuts[REACH + 1]
    return NewFrame(k, now, still, phase, drawn, ends, last_of_shot, camera, records)


def write_props(frame: vs.VideoFrame, source: vs.VideoFrame, new: NewFrame, timing: Timing) -> None:
    """`source` has those of the frame that it falls in."""
    frame.props.clear()
    frame.props.update(props.without_own(source))
    props.write_analysis(frame, Geometry.of(frame), new.camera, Objects(new.records, NO_TEXELS))
    ratio, fps, _ = timing
    duration = (
        1 / fps if fps else Fraction(number(frame, "_DurationNum", 0), number(frame, "_DurationDen", 1) or 1) / ratio
    )
    if duration:
        frame.props["_DurationNum"] = duration.numerator
        frame.props["_DurationDen"] = duration.denominator
    if isinstance(start := frame.props.get("_AbsoluteTime"), float):
        frame.props["_AbsoluteTime"] = start + float(new.number / ratio % 1 * ratio * duration)
    for key, value in (("_SceneChangePrev", new.camera.cut), ("_SceneChangeNext", new.last_of_shot)):
        if value or key in frame.props:
            frame.props[key] = int(value)
