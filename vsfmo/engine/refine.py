"""From the tracks through a frame to fitted streaks: detected, re-detected, tracked or only predicted."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from . import recover
from .crop import Crop, cut_crop
from .fit import Fit, Shape, fit_outline, fit_streak, is_patterned
from .jit import Array
from .kinematics import Motion, Places, find_corner, motion_at_zero, sides
from .likelihood import SMOOTH
from .link import Track
from .objects import Stage, Sweep
from .plate import Neighbour

_BUDGET, _SEARCH_BUDGET, _OUTLINE_BUDGET = 1100, 2500, 2500  # pixels in a crop
_MIN_PIXELS = 12
_CORNER_GAIN = 0.93  # a corner has to bring the loss down to this share
# What a recovered streak has to show, as (strength, quality): less inside a track than beyond its end.
_INSIDE, _BEYOND = (3.5, 0.3), (7.0, 0.6)
_NOWHERE = complex(math.nan, math.nan)
_ENDS = np.array([-1.0, 1.0])


class Streak(NamedTuple):
    """One frame's own measurement of an object, before its track has had a say."""

    centre: complex
    half: complex
    bend: complex
    radius: float
    softness: float
    knot: float
    red: float
    green: float
    blue: float
    quality: float
    strength: float
    end_error: float
    odds: float  # log odds that the track is a ball and passes through here
    stage: int
    before: complex  # where the track is in the previous distinct frame, in that frame's pixels; NaN if unknown
    after: complex  # and in the next

    @property
    def shape(self) -> Shape:
        return Shape(*self[:6])


STREAK = np.dtype(list(Streak.__annotations__.items()))


def refine(
    tracks: Sequence[Track], frames: dict[int, Neighbour], candidates: Array, exposure: float | None
) -> list[Streak]:
    """`frames` is keyed by step, and `candidates` are all those of step 0."""
    streaks: list[Streak] = []
    for track in sorted(tracks, key=lambda track: 0 not in track.steps):
        streak = _Follower(track, frames, exposure).streak(candidates)
        if streak is not None and not any(_same_object(streak, other) for other in streaks):
            streaks.append(streak)
    return streaks


def _same_object(a: Streak, b: Streak) -> bool:
    """Two tracks can follow one ball, at two scales or along two halves. Crossing balls go different ways."""
    large, small = (a, b) if a.radius + abs(a.half) / 4 > b.radius + abs(b.half) / 4 else (b, a)
    offset = small.centre - large.centre
    along = min(max((offset / large.half).real, -1.0), 1.0) if large.half else 0.0
    if abs(offset - along * large.half) > 1.2 * large.radius + 1:
        return False
    apart = [abs(p - q) for p, q in ((a.before, b.before), (a.after, b.after)) if not math.isnan(abs(p - q))]
    return min(apart, default=0.0) < 2.5 * large.radius + abs(large.half) or small.radius < 0.5 * large.radius


def _lies_within(found: Shape, expected: Shape, slack: float) -> bool:
    """A streak that is partly hidden may be anywhere along the expected one."""
    offset, spare = found.centre - expected.centre, max(abs(expected.half) - abs(found.half), 0.0)
    return abs(offset) < slack + spare and abs(found.half) < abs(expected.half) * 1.5 + slack


class _Follower:
    """One track's view of the window."""

    def __init__(self, track: Track, frames: dict[int, Neighbour], exposure: float | None) -> None:
        self.track = track
        self.rows = dict(zip(track.steps.tolist(), track.found))
        self.places: Places = dict(zip(self.rows, track.found["centre"].tolist()))
        self.radius = track.radius
        self.exposure = exposure or self._rough_exposure()
        self.frames = {step: replace(frame, sweeps=self._outline(step)) for step, frame in frames.items()}

    def _rough_exposure(self) -> float:
        travel = np.abs(np.diff(self.track.found["centre"]) / np.diff(self.track.steps))
        lengths = np.abs(self.track.found["half"])
        return min(max(float((lengths[1:] + lengths[:-1]) @ travel / (travel @ travel + 1)), 0.05), 1.0)

    def _outline(self, step: int) -> list[Sweep]:
        if step in self.rows:
            row = self.rows[step]
            centre, half, radius = row["centre"], row["half"], max(row["radius"], self.radius) + abs(row["bend"])
        else:
            nearest = min(self.places, key=lambda other: abs(other - step))
            if abs(nearest - step) > 2:
                return []
            motion = self._motion(step)
            centre, half, radius = motion.place, motion.velocity * self.exposure / 2, self.radius
        return [Sweep(centre + 1.2 * half * _ENDS, _ENDS, 1.25 * radius + 1)]

    def _motion(self, step: int) -> Motion:
        return motion_at_zero({other - step: place for other, place in self.places.items()} if step else self.places)

    def _crop(self, step: int, shape: Shape, margin: float, budget: int = _BUDGET) -> Crop:
        others = sorted((other for other in self.frames if other != step), key=lambda other: abs(other - step))
        path = shape._replace(half=1.15 * shape.half).sweep().path
        reach = 1.3 * shape.radius + 3 + margin
        neighbours = [self.frames[other] for other in others]
        return cut_crop(self.frames[step], neighbours, path, reach, budget=budget, max_step=max(shape.radius / 1.5, 1))

    def _fit(self, step: int, start: Shape, radius_slack: float = 0.6) -> Fit | None:
        """Fit, again on a new crop if the streak outgrows the first, and with a corner if the track has one here."""
        corner = find_corner(self.places) if step == 0 else None
        bent = None
        if corner is not None and abs(corner.time) < 0.5 * self.exposure + 0.15:
            knot = min(max(2 * corner.time / self.exposure, -0.85), 0.85)
            half, bend = (
                (corner.after + corner.before) * self.exposure / 4,
                (corner.after - corner.before) * self.exposure / 4,
            )
            bent = Shape(corner.place - half * knot + bend * (1 + knot**2) / 2, half, bend, start.radius, 1.0, knot)
        for _ in range(2):
            margin = 0.0 if bent is None else min(abs(bent.bend) + abs(bent.half - start.half), 12 * start.radius)
            crop = self._crop(step, start, margin)
            if len(crop.points) < _MIN_PIXELS:
                return None
            fit = fit_streak(crop, start, radius_slack=radius_slack)
            grown = abs(fit.shape.centre - start.centre) + abs(fit.shape.half) - 1.15 * abs(start.half)
            if max(grown, 0) + fit.shape.radius < 1.3 * start.radius + 2 + margin:
                break
            start = fit.shape
        if bent is not None:
            other = fit_streak(crop, bent, radius_slack=radius_slack)
            fit = other if other.loss < _CORNER_GAIN * fit.loss else fit
        if is_patterned(fit, crop):
            # A flat fit can shrink to one panel, which the track's radius does not.
            wide = fit.shape._replace(radius=max(fit.shape.radius, min(self.radius, 1.5 * fit.shape.radius)))
            crop = self._crop(step, wide, 0.6 * wide.radius, _OUTLINE_BUDGET)
            fit = fit_outline(crop, wide) if len(crop.points) >= _MIN_PIXELS else fit
        return fit if math.isfinite(fit.loss + abs(fit.shape.centre) + fit.strength) else None

    def _detected(self, step: int) -> Fit | None:
        row, motion = self.rows[step], self._motion(step)
        half, bend = complex(row["half"]), complex(row["bend"])
        forward = motion.velocity * self.exposure / 2
        if abs(half) < 1.2 * row["radius"]:
            half, bend = forward if abs(forward) < 2 * row["radius"] else half, 0j
        half = half if (half * forward.conjugate()).real >= 0 else -half
        radius = math.sqrt(max(row["radius"] * self.radius - 2.5, 1.5))
        start = Shape(complex(row["centre"]), half, bend if abs(bend) > 0.08 * abs(half) else 0j, radius)
        fit = self._fit(step, start)
        if fit is None:
            return None
        shape = fit.shape
        astray = abs(shape.centre - start.centre) > abs(half) + 2 * radius + 2 or not 0.3 < shape.radius / radius < 2.5
        if astray:
            return fit._replace(shape=start, quality=0.0, end_error=abs(half) + radius)
        if shape.knot == SMOOTH and (shape.half * forward.conjugate()).real < 0:
            return fit._replace(shape=shape._replace(half=-shape.half))
        return fit

    def _recovered(self, candidates: Array, inside: bool) -> tuple[Fit, Stage] | None:
        nearest = max(
            (step for step in self.rows if step in self.frames),
            default=None,
            key=lambda step: min(self.rows[step]["odds"], 2) - 2 * abs(step),
        )
        known = None if nearest is None else self._detected(nearest)
        if nearest is None or known is None:
            return None
        motions = [self._motion(0)]
        for motion in sides(self.places):
            if motion and all(
                abs(motion.place - other.place) > 0.2 * abs(motion.velocity) + self.radius for other in motions
            ):
                motions.append(motion)
        guesses = [
            known.shape._replace(
                centre=m.place,
                half=m.velocity * self.exposure / 2,
                bend=m.acceleration * self.exposure**2 / 8,
                knot=SMOOTH,
            )
            for m in motions
        ]
        # When the flights on both sides lead to one place, the ball is there and nowhere else.
        before, after = sides(self.places)
        doubt = (
            math.inf
            if before is None or after is None
            else 1.5 * abs(before.place - after.place) + 0.6 * self.radius + 2
        )
        for stage in (Stage.REDETECTOR, Stage.TRACKER):
            for motion, guess in zip(motions, guesses):
                window = min(max(abs(guess.half) / 2, 0.15 * abs(motion.velocity)) + guess.radius + 2, doubt)
                start: Shape | None = None
                if stage == Stage.REDETECTOR:
                    start = recover.redetect(candidates, guess, self.rows[nearest], window)
                elif len((crop := self._crop(0, guess, window, _SEARCH_BUDGET)).points) >= _MIN_PIXELS:
                    start = recover.track(crop, guess, known, window)
                fit = None if start is None else self._fit(0, start, radius_slack=0.04)
                if fit and self._passes(fit, known, inside) and _lies_within(fit.shape, guess, 1.2 * window):
                    return fit, stage
        if inside and self.frames[0].picture.contains(np.array(guesses[0].centre)):
            return known._replace(shape=guesses[0], strength=0.0, end_error=math.inf), Stage.PREDICTED
        return None

    def _passes(self, fit: Fit, known: Fit, inside: bool) -> bool:
        signal = self.frames[0].picture.encoding.signal
        strength, quality = _INSIDE if inside else _BEYOND
        color = float(np.linalg.norm(signal(fit.light.clip(0, 1)) - signal(known.light.clip(0, 1)))) / math.sqrt(3)
        size = abs(fit.shape.radius / known.shape.radius - 1)
        clear = fit.strength > strength and fit.quality > quality
        return clear and color < recover.COLOR_GATE * (1 if inside else 0.6) and size < recover.RADIUS_GATE

    def _place_in(self, step: int) -> complex:
        first, last = min(self.places), max(self.places)
        if step not in self.frames or not first <= step <= last:
            return _NOWHERE
        place = self.places[step] if step in self.places else self._motion(step).place
        return self.frames[step].view.transform(place)

    def streak(self, candidates: Array) -> Streak | None:
        if 0 in self.rows:
            fit, stage, own = self._detected(0), Stage.DETECTOR, min(float(self.rows[0]["odds"]), 2.0)
        else:
            found = self._recovered(candidates, min(self.rows) < 0 < max(self.rows))
            fit, stage = found or (None, Stage.PREDICTED)
            own = -6.0 if stage == Stage.PREDICTED else -2.0
        if fit is None:
            return None
        odds = min(self.track.score, 24.0) / 6 + own / 2
        red, green, blue = fit.light.tolist()
        measures = (fit.quality, fit.strength, fit.end_error, odds, stage)
        return Streak(*fit.shape, red, green, blue, *measures, self._place_in(-1), self._place_in(1))
