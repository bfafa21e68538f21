"""One track's view of the frames around step 0: crops along it, and fits to them."""

import math
from functools import partial
from itertools import pairwise

import numpy as np

from ..fitting.crop import Crop, cut_crop
from ..fitting.fit import Fit, Shape, cornered, fit_outline, fit_streak, outline_rounds
from ..fitting.likelihood import FIXED, SMOOTH
from ..model.objects import Sweep
from ..scene.plate import Neighbour
from .kinematics import Motion, Places, find_corner, motion_at
from .verdict import Track

_BUDGET = 900  # pixels in a crop
_MIN_PIXELS = 12
_MAX_CROPS = 3
_CORNER_GAINS = 0.93, 1.0  # a corner has to bring the loss down to this share; any gain serves for a known ball
_SKETCH_VARIANCE = 2.5  # square pixels that the sketch's blur adds to a candidate's squared radius
_LARGE, _CLEAN = 8.0, 0.85  # pixels of radius, and quality
_RESIZED, _MOVED = 0.22, 0.3  # in the logarithm of the radius, and in radii
_OBLONG, _ACROSS = 0.5, 0.4  # half its length in radii, and the cosine against its motion
_SIZE_SLACKS = 0.6, 0.04  # of a radius that is to be found, and of one that is known
_ENDS = np.array([-1.0, 1.0])


def unblurred(squared_radius: float) -> float:
    """The radius of a ball that the sketch shows with this squared radius."""
    return math.sqrt(max(squared_radius - _SKETCH_VARIANCE, 1.5))


class TrackFitter:
    def __init__(self, track: Track, frames: dict[int, Neighbour], exposure: float | None) -> None:
        self.track, self.radius = track, track.radius
        self.rows = dict(zip(track.steps.tolist(), track.found))
        self.places = track.places
        self.exposure = exposure or self._rough_exposure()
        # Not a bound method: that would close a cycle, and the frames in it would wait for the garbage collector.
        footprint = partial(_footprint, self.rows, self.places, self.radius, self.exposure)
        self.frames = {step: one.avoiding(partial(footprint, step)) for step, one in frames.items()}

    def motion(self, step: int) -> Motion:
        return motion_at(self.places, step)

    def around(self, step: int) -> list[Neighbour]:
        """The other frames, nearest first."""
        return [self.frames[other] for other in sorted(self.frames, key=lambda other: abs(other - step))[1:]]

    def crop(self, step: int, shape: Shape, margin: float, budget: int = _BUDGET) -> Crop | None:
        """None when the shape is out of the picture."""
        path, reach = shape._replace(half=1.15 * shape.half).sweep().path, 1.3 * shape.radius + 3 + margin
        own, others = self.frames[step], self.around(step)
        crop = cut_crop(own, others, path, reach, budget=budget, max_step=max(shape.radius / 1.5, 1))
        return crop if len(crop.points) >= _MIN_PIXELS else None

    def fit(self, step: int, start: Shape, *, sized: bool = False) -> Fit | None:
        """Fit; again on a new crop if the streak outgrows the first, and with a corner if the track has one here.

        A `sized` ball keeps its radius, and so cannot swell over the net or the racket that it has set moving.
        """
        bent, radius_slack = self.bounce(start.radius) if step == 0 else None, _SIZE_SLACKS[sized]
        for _ in range(_MAX_CROPS):
            margin = 0.0 if bent is None else min(abs(bent.bend) + abs(bent.half - start.half), 12 * start.radius)
            if (pixels := self.crop(step, start, margin)) is None:
                return None
            crop, fit = pixels, fit_streak(pixels, start, radius_slack=radius_slack)
            if not math.isfinite(fit.loss + abs(fit.shape.centre) + fit.strength):
                return None
            grown = abs(fit.shape.centre - start.centre) + abs(fit.shape.half) - 1.15 * abs(start.half)
            if max(grown, 0) + fit.shape.radius < 1.3 * start.radius + 2 + margin:
                break
            start = fit.shape
        if bent is not None:
            other = fit_streak(crop, bent, radius_slack=radius_slack)
            fit = other if other.loss < _CORNER_GAINS[sized] * fit.loss else fit
        if not sized and (rounds := outline_rounds(fit, crop)):
            # A flat fit can shrink to one panel, which the track's radius does not.
            wide = fit.shape._replace(radius=max(fit.shape.radius, min(self.radius, 1.5 * fit.shape.radius)))
            pixels = self.crop(step, wide, 0.23 * rounds * wide.radius, _BUDGET * rounds)
            return fit if pixels is None else fit_outline(pixels, wide, rounds)
        return fit

    def detected(self, step: int) -> Fit | None:
        """The fit that starts from the track's own candidate, with its path in the direction of travel."""
        row, forward = self.rows[step], self.motion(step).velocity * self.exposure / 2
        half, bend = complex(row["half"]), complex(row["bend"])
        if abs(half) < 1.2 * row["radius"]:
            half, bend = forward if abs(forward) < 2 * row["radius"] else half, 0j
        half = half if (half * forward.conjugate()).real >= 0 else -half
        radius = unblurred(row["radius"] * self.radius)
        start = Shape(complex(row["centre"]), half, bend if abs(bend) > 0.08 * abs(half) else 0j, radius)
        fit = self.fit(step, start)
        if fit is None:
            return None
        shape = fit.shape
        if abs(shape.centre - start.centre) > abs(half) + 2 * radius + 2 or not 0.3 < shape.radius / radius < 2.5:
            return fit._replace(shape=start, quality=0.0, end_error=abs(half) + radius)
        # A flat disc fits a large, patterned ball in front of a player badly, and wanders off it.
        astray = abs(math.log(shape.radius / radius)) > _RESIZED or abs(shape.centre - start.centre) > _MOVED * radius
        if astray and fit.quality < _CLEAN and radius > _LARGE and abs(half) < radius:
            return fit._replace(shape=start, end_error=radius)
        if shape.knot == SMOOTH and (along := self._laid_along(step, shape)):
            return along
        if shape.knot == SMOOTH and (shape.half * forward.conjugate()).real < 0:
            return fit._replace(shape=shape._replace(half=-shape.half))
        return fit

    def _laid_along(self, step: int, shape: Shape) -> Fit | None:
        """Another fit for a streak that lies across its own fast motion: it is a long object that flies broadside."""
        if abs(shape.half) < _OBLONG * shape.radius or shape.radius < _LARGE:
            return None
        beside = [other for other in (step - 1, step + 1) if other in self.rows and other in self.frames]
        here = self.frames[step].view.transform(self.places[step])
        moves = [(self.frames[other].view.transform(self.places[other]) - here) * (other - step) for other in beside]
        if not moves or any(abs(move) < 2 * shape.radius or _cosine(move, shape.half) > _ACROSS for move in moves):
            return None
        travel = sum(moves) / len(moves)
        half = travel * min(0.25, 0.8 * shape.radius / (abs(travel) + 1e-6))
        start = Shape(shape.centre, half, 0j, math.sqrt(shape.radius * (shape.radius + abs(shape.half))))
        crop = self.crop(step, start, 0.3 * start.radius)
        return None if crop is None else fit_streak(crop, start, path_slack=FIXED)

    def _rough_exposure(self) -> float:
        places = [(step, self.places[step]) for step in self.rows]
        halves = [abs(half) for half in self.track.found["half"].tolist()]
        travel = [abs(b - a) / (t - s) for (s, a), (t, b) in pairwise(places)]
        lengths = math.sumprod(map(sum, pairwise(halves)), travel)
        return min(max(lengths / (math.sumprod(travel, travel) + 1), 0.05), 1.0)

    def bounce(self, radius: float) -> Shape | None:
        """The streak that a bounce or a hit inside this exposure would leave."""
        corner = find_corner(self.places)
        if corner is None or abs(corner.time) > 0.5 * self.exposure + 0.15:
            return None
        knot = min(max(2 * corner.time / self.exposure, -0.85), 0.85)
        return cornered(corner.place, corner.before * self.exposure / 2, corner.after * self.exposure / 2, knot, radius)


def _cosine(first: complex, second: complex) -> float:
    """Of the acute angle between two lines."""
    return abs((first * second.conjugate()).real) / abs(first * second)


def _footprint(rows: dict[int, np.void], places: Places, radius: float, exposure: float, step: int) -> list[Sweep]:
    """Where the ball may be in a frame, so that no background is taken from there."""
    if step in rows:
        centre, half, bend, own = rows[step].tolist()[:4]
        radius = max(own, radius) + abs(bend)
    elif min(abs(other - step) for other in places) <= 2:
        motion = motion_at(places, step)
        centre, half = motion.place, motion.velocity * exposure / 2
    else:
        return []
    return [Sweep(centre + 1.2 * half * _ENDS, _ENDS, 1.25 * radius + 1)]
