"""What the frames of one block and one shot need of the flights around them: the tracer's lines, and shades."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..graphics.options import FADING, ColorBy
from ..maths.affine import Affine
from ..maths.arrays import Array, Doubles, Integers, Points
from ..objects.columns import UNKNOWN
from ..objects.fast_object import PREDICTED
from ..objects.pose import Pose
from ..objects.records import ObjectTable
from ..scene.object_window import ObjectWindow
from ..scene.timeline import PLACE, STEP, transform_of
from . import shades
from .lines import line_of
from .shots import Shot, longest_break, samples_of, shots_in
from .smoothing import reach_at

EPOCH = 512  # frames. Shots and tracks are counted from a multiple of this, or from a cut.
_SHORTEST, _FEWEST = 0.04, 3  # of the picture's shorter side, and samples: less is more often a fault than a flight
_MOST_IN_A_FRAME = 1 << 20
_REPEATED = 1.25  # frames for each step, with room for repeated ones


class Wish(NamedTuple):
    hold: float | None  # seconds; None if no tracer is drawn
    color_by: ColorBy | None
    behind: int  # frames that other graphics reach back
    all_balls: bool  # and not only those in play


class Trace(NamedTuple):
    """Times are frame numbers."""

    times: Doubles
    places: Points
    widths: Doubles
    shades: Doubles
    copies: Doubles  # for the strobe: rows of a time, x, y, a radius and R'G'B'
    grounds: Points  # x + iy on the court, or NaN


class Traces(NamedTuple):
    """Places are in the pixels of the first of `frames`."""

    lines: list[Trace]
    frames: Doubles  # the distinct ones from there on
    views: Doubles  # for each, the transform to its pixels
    keys: Integers  # of objects, by `keys_of`
    shades: Doubles  # for each of those

    def twin(self, number: int) -> float:
        """The distinct frame that a frame is, or repeats."""
        return float(self.frames[max(int(np.searchsorted(self.frames, number, "right")) - 1, 0)])

    def view_at(self, time: float) -> Affine:
        return Affine(*(float(np.interp(time, self.frames, column)) for column in self.views.T))

    def shades_of(self, objects: ObjectWindow, number: int) -> Doubles:
        """For a window whose step 0 is the frame with this number."""
        return self.shades[np.searchsorted(self.keys, keys_of(objects, number)).clip(0, len(self.keys) - 1)]


def keys_of(objects: ObjectWindow, number: int) -> Integers:
    """They rise, and are the same for an object in every window."""
    views = objects.views
    index = objects.records["step"] - int(views[0, STEP])
    frames = number + (views[index, PLACE] - views[-int(views[0, STEP]), PLACE]).astype(np.int64)
    return np.asarray(frames * _MOST_IN_A_FRAME + np.arange(len(index)) - objects.starts[index])


def grounds_along(steps: Array, records: ObjectTable) -> Points:
    """From the places that one ball's records have, also at their events."""
    flights = records["flight"]
    times = np.concatenate([records["step"], records["step"] + flights["event_time"]])
    places = np.concatenate([flights["position"], flights["event_position"]])
    known = np.flatnonzero(places[:, 2] != UNKNOWN)
    known = known[np.argsort(times[known])]
    return (
        np.interp(steps, times[known], places[known] @ [1, 1j, 0]) if len(known) else np.full(len(steps), np.nan + 0j)
    )


def margin_at(rate: float) -> int:
    """Frames before and after a place of a line that it depends on."""
    return math.ceil(_REPEATED * (longest_break(rate) + reach_at(rate) + 3))


def reach_back(wish: Wish, rate: float) -> float:
    """Frames before now within which a shot has to end to be of use."""
    return max(wish.behind, 0 if wish.hold is None else (wish.hold + FADING) * rate)


class Course:
    """The shots around `frames`, whose first is step 0 or a repeat of it. The window begins with frame `first`."""

    def __init__(self, objects: ObjectWindow, first: int, frames: range, wish: Wish, rate: float) -> None:
        self._objects = objects
        self._frames = frames
        self._wish = wish
        self._rate = rate
        self._numbers = first + objects.views[:, PLACE]
        self._samples = samples_of(objects)
        self._shots = shots_in(objects, self._samples, rate)

    def _time(self, steps: Array | float) -> Array:
        return np.asarray(np.interp(steps, self._objects.views[:, STEP], self._numbers))

    @cached_property
    def _shown(self) -> dict[int, Shot]:
        earliest = self._frames.start - reach_back(self._wish, self._rate)
        latest = self._frames.stop + margin_at(self._rate) / 2
        spans = ((k, self._time(shot.start), self._time(shot.end)) for k, shot in enumerate(self._shots))
        return {k: self._shots[k] for k, start, end in spans if end >= earliest and start <= latest}

    @cached_property
    def _balls(self) -> dict[int, float]:
        """When each begins."""
        starts: dict[int, float] = {}
        for shot in self._shots:
            starts.setdefault(shot.ball, shot.start)
        return starts

    @property
    def needed(self) -> float:
        """The earliest frame that the result depends on."""
        color_by = self._wish.color_by
        if not self._shown or (self._wish.hold is None and color_by == "speed"):
            return math.inf
        starts = [self._balls[shot.ball] if color_by == "track" else shot.start for shot in self._shown.values()]
        start = float(self._time(min(starts)))
        return (start // EPOCH * EPOCH if color_by in ("shot", "track") else start) - margin_at(self._rate)

    @property
    def longest(self) -> float:
        """Frames that a shot has lasted by the end of the block."""
        spans = (self._time(np.array([shot.start, shot.end])) for shot in self._shown.values())
        return max((min(end, self._frames.stop - 1) - start for start, end in spans), default=0.0)

    def traces(self, poses: Sequence[Pose | None], size: complex) -> Traces:
        """`poses` are those of the window's frames, and `size` is the picture's."""
        views = self._objects.views
        centre = -int(views[0, STEP])
        own = self._shades(poses, size)
        side = min(size.real, size.imag)
        traced = self._shown.values() if self._wish.hold is not None else ()
        lines = [self._trace(shot, own) for shot in traced if self._is_wanted(shot) and _is_worth_a_line(shot, side)]
        ahead = slice(centre, centre + len(self._frames) + 2)
        keys = keys_of(self._objects, int(self._numbers[centre]))
        return Traces(lines, self._numbers[ahead], views[ahead, :6], np.append(keys, np.iinfo(np.int64).max), own)

    def _shades(self, poses: Sequence[Pose | None], size: complex) -> Doubles:
        """For each node, and one more for objects that are not in the window."""
        found = np.zeros(len(self._samples) + 1)
        flights = self._objects.records["flight"]
        reach = reach_at(self._rate)
        color_by = self._wish.color_by
        starts = [shot.start for shot in self._shots] if color_by == "shot" else list(self._balls.values())
        numbers = shades.counted(starts, lambda step: float(self._time(step)) // EPOCH) if color_by else []
        for k, shot in self._shown.items() if color_by else ():
            samples = shot.samples
            if color_by == "speed":
                side = min(size.real, size.imag)
                own = np.concatenate([shades.by_speed(leg, flights, side, self._rate, reach) for leg in shot.legs])
            elif color_by == "side":
                view = self._objects.views[int(samples["step"][0] - self._objects.views[0, STEP])]
                to_centre = transform_of(view).inverse()
                pose = poses[int(view[PLACE])]
                own = np.array(
                    shades.by_side(shot, flights, pose and pose.moved(to_centre), to_centre(size / 2), reach)
                )
            else:
                own = np.array(numbers[k if color_by == "shot" else list(self._balls).index(shot.ball)])
            # The samples at its events, which no leg has, count as the nearest that one has.
            nodes = np.concatenate([leg.nodes for leg in shot.legs])
            found[nodes] = np.interp(self._samples["step"][nodes], samples["step"], np.broadcast_to(own, len(samples)))
        return found

    def _is_wanted(self, shot: Shot) -> bool:
        return self._wish.all_balls or bool(self._objects.records["in_play"][shot.samples["node"]].mean() >= 0.5)

    def _trace(self, shot: Shot, shaded: Doubles) -> Trace:
        line = line_of(shot, reach_at(self._rate))
        samples = shot.samples
        records = self._objects.records[samples["node"]]
        places = np.interp(samples["step"], line.steps, line.places)
        copies = np.column_stack([self._time(samples["step"]), places.real, places.imag, samples["radius"]])
        copies = np.column_stack([copies, records["color"]])[records["stage"] != PREDICTED]
        own = np.interp(line.steps, samples["step"], shaded[samples["node"]])
        return Trace(self._time(line.steps), line.places, line.widths, own, copies, grounds_along(line.steps, records))


def _is_worth_a_line(shot: Shot, side: float) -> bool:
    samples = shot.samples
    extent = abs((samples["place"] - samples["place"][0]) / samples["pixel"]).max()
    return bool(shot.before or (len(samples) >= _FEWEST and extent >= _SHORTEST * side))
