"""Fitting a run of arcs to a rally, and reading places and speeds off it with their errors."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..maths.arrays import Array, Points
from ..objects.flight import Estimate, Vector
from ..objects.pose import Lens, Pose, straightened
from .ballistics import GRAVITY, LIFT, START, UNKNOWNS, VELOCITY, flown
from .hitters import Hitters, Reach
from .misfit import BOUNCE, HIT, STRUCK, Evidence, normal_equations
from .sports import SHUTTLE, TABLE, Court
from .standing import Around, floor_of, on_plane
from .turns import Samples

_ROUNDS, _SMOOTHED = 25, 0.1  # of Levenberg and Marquardt, and the gain in cost at which it stops
_TRIAL = 6, 40.0  # rounds, after which a guess is given up that costs so much more than the best
_SHARED_ERROR = 1.8  # neighbouring samples err alike, so that many of them say less than they seem to
_BRAKED, _AIMS = 0.7, 4  # drag times distance from which a guess is aimed, and in how many steps
_FEWEST_SIZES = 5
_MANY, _SMOOTHEST = 12, 0.42  # samples of an arc, and the least roughness that they are believed
_STRAINED = 15.0  # the cost of lift, drag and contacts, beyond which an arc makes itself and its neighbours less sure
_OFF_TABLE = 0.2  # metres
_RIVAL = 5.0  # in cost
_POSE_ERROR = 0.012  # share of a speed, and of the court's length
UNFINISHED = np.array([-np.inf, 0, 0, np.inf, np.inf])  # as `Evidence.finish`


class Span(NamedTuple):
    """The samples of one arc, and what starts it."""

    first: int
    end: int
    start: int  # FREE, BOUNCE, HIT or STRUCK
    time: float  # of that, in frames
    kinks: tuple[tuple[int, float], ...] = ()  # where it bends a little in the picture: the next sample, and the time


def start_of(samples: Samples, span: Span) -> Points:
    """Where it starts in the picture: by its own first step, and by the last of an arc that leads to it."""
    firsts = np.array([span.first, *[span.first - 2] * (span.start in (BOUNCE, HIT) and span.first > 1)])
    times, places = samples.times, samples.places
    paces = (places[firsts + 1] - places[firsts]) / (times[firsts + 1] - times[firsts])
    return np.asarray(places[firsts] + paces * (span.time - times[firsts]))


class Fit(NamedTuple):
    evidence: Evidence
    arcs: Array
    matrix: Array
    costs: Array
    rivals: tuple["Fit", ...] = ()  # from other guesses, and nearly as good

    @property
    def cost(self) -> float:
        return float(self.costs.sum())

    def roughness(self, k: int) -> float:
        """The cost for a coordinate of one of the arc's samples, which is under 1 if it fits."""
        first, end = self.evidence.bounds[k]
        return float(self.costs[k, 0] / max(2 * (end - first) - 4, 2))

    def states(self, k: int, times: Array) -> tuple[Array, Array]:
        """As `flown`, for arc k. NaN stands for its start, whose time is uncertain too."""
        arc = self.arcs[k]
        epoch = self.evidence.times[self.evidence.bounds[k, 0]]
        states, slopes = flown(arc, epoch, np.where(np.isnan(times), arc[START], times), self.evidence.ball.drag)
        slopes[~np.isnan(times), :, START] = 0
        return states, slopes

    def turn(self, k: int) -> tuple[Array, Array]:
        """The velocities before and after the event that starts arc k."""
        before, after = (self.states(arc, self.arcs[k, START, None])[0][0, 3:] for arc in (k - 1, k))
        return before, after

    def spread(self, k: int) -> Array:
        """The covariance of arc k's unknowns. Many samples that fit better than their errors say have smaller ones."""
        own = slice(k * UNKNOWNS, (k + 1) * UNKNOWNS)
        first, end = self.evidence.bounds[k]
        scale = max(self.roughness(k), _SMOOTHEST if end - first >= _MANY else 1.0)
        scale *= max(self.costs[max(k - 1, 0) : k + 2, 1].max() / _STRAINED, 1.0) ** 2
        return np.asarray(np.linalg.solve(self.matrix, np.eye(len(self.matrix))[:, own])[own] * scale)

    def read(self, k: int, times: Array) -> list[tuple[Estimate[Vector], Estimate[float]]]:
        """The place and the speed at each time."""
        states, slopes = self.states(k, times)
        spread = self.spread(k)
        speeds = np.linalg.norm(states[:, 3:], axis=1) + 1e-9
        gains = np.einsum("na,nau->nu", states[:, 3:] / speeds[:, None], slopes[:, 3:])
        speed_errors = np.sqrt(np.abs((gains @ spread * gains).sum(axis=1)) + (_POSE_ERROR * speeds) ** 2)
        variances = np.abs((slopes[:, :3] @ spread * slopes[:, :3]).sum(axis=(1, 2)))
        errors = np.sqrt(variances + (_POSE_ERROR * self.evidence.size[1] / 4) ** 2)
        for other in (rival.states(k, times)[0] for rival in self.rivals):
            errors = np.maximum(errors, np.linalg.norm(other[:, :3] - states[:, :3], axis=1) / 2)
            speed_errors = np.maximum(speed_errors, np.abs(np.linalg.norm(other[:, 3:], axis=1) - speeds) / 2)
        places = [Estimate((x, y, z), error) for (x, y, z), error in zip(states[:, :3].tolist(), errors.tolist())]
        return list(zip(places, map(Estimate, speeds.tolist(), speed_errors.tolist())))


class Fitter:
    """`poses` lead to the pixels of `samples`, one for each."""

    def __init__(self, samples: Samples, poses: Sequence[Pose], court: Court, rate: float, hitters: Hitters) -> None:
        self._seen, self._poses, self._hitters = samples, poses, hitters
        self.samples = samples = _through_pinhole(samples, poses[0].lens)
        self.court = court
        self.rate = rate
        matrices = np.array([pose.matrix for pose in poses])
        offsets = matrices[:, 0] + 1j * matrices[:, 1] - samples.places[:, None] * matrices[:, 2]
        turned = offsets * samples.headings.conj()[:, None]
        along, across = turned.real / samples.along[:, None], turned.imag / samples.across[:, None]
        self.rays = np.stack([along / _SHARED_ERROR, across / _SHARED_ERROR, matrices[:, 2]], axis=1)
        pixels = np.column_stack([samples.places.real, samples.places.imag, np.ones(len(poses))])
        self._sights = np.linalg.solve(matrices[:, :, :3], np.stack([-matrices[:, :, 3], pixels], axis=2))

    def fit(
        self, spans: Sequence[Span], gravity_spread: float, start: Fit | None = None, finish: Array = UNFINISHED
    ) -> Fit:
        """From `start`. Else the ball is guessed to go either way along the court, which looks alike from behind."""
        times = self.samples.times
        slack = [0.3 + 0.25 * (times[span.first] - times[max(span.first - 1, 0)]) for span in spans]
        if spans[0].start == STRUCK:
            slack[0] = 0.7 + 0.4 * (times[spans[0].first] - spans[0].time)
        evidence = Evidence(
            times / self.rate,
            self.rays,
            np.array([span[:2] for span in spans]),
            np.array([span.start for span in spans]),
            np.column_stack([[span.time for span in spans], slack]) / self.rate,
            np.array([self._receding(span) for span in spans]),
            np.array([self.reach(span).hands for span in spans]),
            finish,
            self.court.ball,
            self.court.size,
            gravity_spread,
            self.court.net[1],
            floor_of(self._poses[0]),
            self.court.is_returned,
        )
        guesses = (
            [fit.arcs for fit in (start, *start.rivals)] if start else [self._guess(spans, way) for way in (1, -1)]
        )
        tried = [_descended(evidence, arcs, _TRIAL[0]) for arcs in guesses]
        hopeful = (fit for fit in tried if fit.cost < min(one.cost for one in tried) + _TRIAL[1])
        best, *others = sorted((_descended(evidence, fit.arcs, _ROUNDS) for fit in hopeful), key=lambda fit: fit.cost)
        return best._replace(rivals=tuple(fit for fit in others if fit.cost < best.cost + _RIVAL))

    def reach(self, span: Span) -> Reach:
        return self._hitters.at(span.first, start_of(self._seen, span))

    def can_bounce(self, span: Span) -> bool:
        """At its start. A table is too small for a ball to bounce wherever it turns."""
        if self.court != TABLE:
            return bool(self.court.ball.rebound[0])
        return bool(Around.of(self.ground(span), TABLE).within(_OFF_TABLE, _OFF_TABLE).any())

    def ground(self, span: Span) -> Points:
        """Where on the court its start may be, if that is a bounce."""
        return on_plane(start_of(self._seen, span), self._poses[span.first])

    @property
    def times(self) -> Array:
        return self.samples.times

    def _receding(self, span: Span) -> tuple[float, float]:
        """By the trend of the ball's radius, with its error. A shuttle's outline changes as it turns."""
        times, radii = (values[span.first : span.end] for values in (self.samples.times, self.samples.radii))
        if len(times) < _FEWEST_SIZES or self.court.ball == SHUTTLE:
            return 0.0, np.inf
        since = times - times.mean()
        return float(since @ np.log(radii) / (since @ since) * (times[0] - times[-1])), self.samples.size_error

    def _guess(self, spans: Sequence[Span], way: int) -> Array:
        """Each arc runs between the likeliest points on the rays of its first and last samples."""
        arcs = []
        for span, following in zip(spans, [*spans[1:], None]):
            way = -way if span.start == HIT else way
            first = self._on_ray(span.first, span, -way)
            last = self._on_ray(span.end - 1, following, way)
            lasts = (self.samples.times[span.end - 1] - self.samples.times[span.first]) / self.rate
            slowing = min(self.court.ball.drag * math.dist(first, last), 3.0) + 1e-3
            velocity = (last - first) / lasts * math.expm1(slowing) / slowing + [0, 0, GRAVITY * lasts / 2]
            arc = np.array([*first, *velocity, 0, 0, 0, 0, 0, span.time / self.rate])
            arcs.append(_aimed(arc, last, lasts, self.court.ball.drag) if slowing > _BRAKED else arc)
        return np.array(arcs)

    def _on_ray(self, index: int, span: Span | None, half: int) -> Array:
        """Near the start of that arc: on the ground, at a player, or else at a racket's height in one half."""
        court = self.court
        camera, direction = self._sights[index].T
        grounded = span and span.start == BOUNCE
        height, spread = (court.ball.diameter, court.ball.diameter) if grounded else court.ball.hit_height
        x, y, *spreads = 0, 0.38 * half * court.length, court.width / 3, court.length / 5
        if span and span.start >= HIT and self.reach(span).by(int(half > 0)):
            x, y, *spreads = self.reach(span).hands[int(half > 0)]
        weighted = direction / np.array([*spreads, spread]) ** 2
        depth = weighted @ ([x, y, height] - camera) / (weighted @ direction)
        return np.asarray(camera + direction * max(depth, 0.5))


def _through_pinhole(samples: Samples, lens: Lens) -> Samples:
    if not lens.bend:
        return samples
    places = straightened(lens, samples.places)
    along, across = (straightened(lens, samples.places + way * samples.headings) - places for way in (1, 1j))
    errors = {"along": samples.along * abs(along), "across": samples.across * abs(across)}
    # Off the axis a pinhole's depth is less than the distance, which is what a fisheye shows as the ball's size.
    radii = samples.radii * np.minimum(abs(along), abs(across))
    return samples._replace(places=places, headings=along / abs(along), radii=radii, **errors)


def _aimed(arc: Array, target: Array, seconds: float, drag: float) -> Array:
    """The arc with the velocity that brings it to `target`. A shuttle's clear is nothing like a parabola."""
    for _ in range(_AIMS):
        (state,), (slopes,) = flown(arc, 0.0, np.array([seconds]), drag)
        change = np.linalg.lstsq(slopes[:3, VELOCITY:LIFT], target - state[:3])[0]
        arc[VELOCITY:LIFT] += change / max(np.linalg.norm(change) / np.linalg.norm(arc[VELOCITY:LIFT]), 1.0)
    return arc


def _descended(evidence: Evidence, arcs: Array, rounds: int) -> Fit:
    matrix, gradient, costs = normal_equations(arcs, evidence)
    damping = 1e-4
    for _ in range(rounds):
        step = np.linalg.solve(matrix + np.diag(damping * matrix.diagonal() + 1e-6), -gradient)
        tried = arcs + step.reshape(arcs.shape)
        result = normal_equations(tried, evidence)
        gain = costs.sum() - result[2].sum()
        if gain > 0:
            arcs = tried
            matrix, gradient, costs = result
            if gain < _SMOOTHED and damping < 1e-3:
                break
        damping *= 0.1 if gain > 0 else 12
        if damping > 1e3:
            break
    return Fit(evidence, arcs, matrix + 1e-6 * np.eye(len(matrix)), costs)
