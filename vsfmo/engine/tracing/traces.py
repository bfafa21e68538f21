"""What the frames of one block and one shot need of the flights around them: the tracer's lines, and shades."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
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
from .landing import LONGEST, Sightings, arc_after
from .lines import Line, line_of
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


class Scene(NamedTuple):
    poses: Sequence[Pose | None]  # of the window's frames
    size: complex  # of the picture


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

    def __init__(self, objects: ObjectWindow, first: int, frames: range, wish: Wish, rate: float, scene: Scene) -> None:
        self._poses, self._size = scene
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
    def _unseen(self) -> float:
        """Frames for which a line may go on after its ball. On a court somebody plays the ball back."""
        return 0.0 if self._wish.hold is None or any(self._poses) else LONGEST * self._rate

    def _rest_of(self, shot: Shot) -> Line | None:
        """Of a drive that is lost in the air. Its steps are frame numbers, and its widths go by the last one seen."""
        if not self._unseen or shot.before or shot.after or len(shot.legs) > 1:
            return None
        samples, views = shot.samples, self._objects.views
        times = self._time(samples["step"])
        # One that has been flown to a landing is down already.
        if times[-1] > self._frames.stop or (self._objects.records["stage"][samples["node"][-4:-1]] == PREDICTED).all():
            return None
        # In the pixels of its own last frame, every block gets the same arc.
        view = transform_of(views[int(samples["step"][-1] - views[0, STEP])])
        places, radii = view(samples["place"]).round(2), (samples["radius"] * view.scale).round(2)
        seconds = (samples["step"] - samples["step"][0]) * np.ptp(times) / max(np.ptp(samples["step"]), 1) / self._rate
        arc = _arc_after(*map(tuple, (seconds, places, radii)), self._size, 1 / self._rate)
        if arc is None:
            return None
        later = times[0] + arc.seconds * self._rate
        return Line(later, view.inverse()(arc.places), np.sqrt(arc.radii / radii[-1]))

    @cached_property
    def _shown(self) -> dict[int, Shot]:
        earliest = self._frames.start - reach_back(self._wish, self._rate)
        latest = self._frames.stop + margin_at(self._rate) / 2
        spans = ((k, self._time(shot.start), self._time(shot.end)) for k, shot in enumerate(self._shots))
        near = ((k, end) for k, start, end in spans if end >= earliest - self._unseen and start <= latest)
        return {k: self._shots[k] for k, end in near if end >= earliest or self._rest_of(self._shots[k])}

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
        lost = self._frames.start - reach_back(self._wish, self._rate) - self._unseen if self._unseen else math.inf
        if not self._shown or (self._wish.hold is None and color_by == "speed"):
            return lost
        starts = [self._balls[shot.ball] if color_by == "track" else shot.start for shot in self._shown.values()]
        start = float(self._time(min(starts)))
        return min((start // EPOCH * EPOCH if color_by in ("shot", "track") else start) - margin_at(self._rate), lost)

    @property
    def longest(self) -> float:
        """Frames that a shot has lasted by the end of the block."""
        spans = (self._time(np.array([shot.start, shot.end])) for shot in self._shown.values())
        return max((min(end, self._frames.stop - 1) - start for start, end in spans), default=0.0)

    def traces(self) -> Traces:
        views, size = self._objects.views, self._size
        centre = -int(views[0, STEP])
        own = self._shades()
        side = min(size.real, size.imag)
        traced = self._shown.values() if self._wish.hold is not None else ()
        lines = [self._trace(shot, own) for shot in traced if self._is_wanted(shot) and _is_worth_a_line(shot, side)]
        ahead = slice(centre, centre + len(self._frames) + 2)
        keys = keys_of(self._objects, int(self._numbers[centre]))
        return Traces(lines, self._numbers[ahead], views[ahead, :6], np.append(keys, np.iinfo(np.int64).max), own)

    def _shades(self) -> Doubles:
        """For each node, and one more for objects that are not in the window."""
        found = np.zeros(len(self._samples) + 1)
        flights, poses, size = self._objects.records["flight"], self._poses, self._size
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
        steps, times, places, widths = line.steps, self._time(line.steps), line.places, line.widths
        if rest := self._rest_of(shot):
            steps, times = np.append(steps, np.full(len(rest.steps), steps[-1])), np.append(times, rest.steps)
            places, widths = np.append(places, rest.places), np.append(widths, widths[-1] * rest.widths)
        own = np.interp(steps, samples["step"], shaded[samples["node"]])
        return Trace(times, places, widths, own, copies, grounds_along(steps, records))


@lru_cache(maxsize=64)
def _arc_after(
    seconds: tuple[float, ...], places: tuple[complex, ...], radii: tuple[float, ...], size: complex, step: float
) -> Sightings | None:
    return arc_after(Sightings(np.array(seconds), np.array(places), np.array(radii)), size, step)


def _is_worth_a_line(shot: Shot, side: float) -> bool:
    samples = shot.samples
    extent = abs((samples["place"] - samples["place"][0]) / samples["pixel"]).max()
    return bool(shot.before or (len(samples) >= _FEWEST and extent >= _SHORTEST * side))
