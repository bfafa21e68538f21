"""A track as the graphics of one frame see it: fixed to the scene, with its age and its fade."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..model.flight import Event
from ..model.objects import EVEN_TIMES, FastObject
from ..model.pose import Pose
from ..slow_motion.continuous_path import ContinuousPath, Exposure, join

FADE_SECONDS = 0.1


@dataclass(frozen=True, eq=False)
class ShownTrack:
    """Times are in frames from the one that is drawn, and places in its coordinates."""

    objects: dict[int, FastObject]  # by time, rising
    number: int  # of the frame that is drawn, so that strobes and readouts can keep to fixed frames
    rate: float  # frames a second
    starts_inside: bool  # the track begins in view, and not at an edge of the picture, the shot or the window
    ends_inside: bool
    pose: Pose | None = None  # of the frame that is drawn
    last_hit: int | None = None  # the time of the latest one so far, on any track

    @property
    def now(self) -> FastObject | None:
        return self.objects.get(0)

    @cached_property
    def events(self) -> dict[int, tuple[FastObject, Event]]:
        return {time: (one, one.flight.event) for time, one in self.objects.items() if one.flight and one.flight.event}

    def until(self, time: int) -> "ShownTrack":
        return replace(self, objects={at: one for at, one in self.objects.items() if at <= time})

    @cached_property
    def radius(self) -> float:
        return self.objects[max(time for time in self.objects if time <= 0)].radius

    @cached_property
    def presence(self) -> float:
        """From 0 to 1: rises as the track starts, falls as it ends, and dips while the ball is hidden."""
        frames = max(FADE_SECONDS * self.rate, 1.0)
        rise = (1.5 - min(self.objects)) / frames if self.starts_inside else 1.0
        fall = (1.5 + max(self.objects)) / frames if self.ends_inside else 1.0
        near = [(1 - abs(time) / frames, one.predicted) for time, one in self.objects.items() if abs(time) < frames]
        hidden = sum(weight * predicted for weight, predicted in near) / max(sum(weight for weight, _ in near), 1e-9)
        return max(min(rise, fall, 1.0), 0.0) * (1 - 0.7 * hidden)

    @cached_property
    def path(self) -> ContinuousPath:
        """The path so far, up to the closing of this frame's shutter."""
        period = min((b - a for a, b in pairwise(self.objects)), default=1)
        return join([Exposure(time, period, one) for time, one in self.objects.items() if time <= 0])


def against_scene(found: FastObject, period: float) -> FastObject:
    """Take the camera's own motion out of a streak, which would put a kink into the trail at every frame."""
    if not np.array_equal(found.times, EVEN_TIMES):
        return found
    drift = found.points[-1] - found.points[0] - found.velocity * period * found.exposure
    return replace(found, points=found.points - drift * found.times) if found.velocity else found
