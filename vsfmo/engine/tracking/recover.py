"""Finding a known ball where the detector did not: the paper's re-detector (4.2) and tracker (4.3)."""

import math
from typing import NamedTuple

import numpy as np

from ..fitting.crop import OPPONENT, Crop
from ..fitting.fit import Fit, Shape
from ..fitting.likelihood import SMOOTH
from ..model.formation import coordinates, fill_matte
from ..model.jit import Array, kernel
from ..model.objects import Stage
from ..scene.sketch import SKETCH_ENCODING
from .kinematics import Motion
from .leads import leads, predictions
from .ridge import boldness, find_ridge
from .track_fitter import TrackFitter, unblurred

COLOR_GATE = 0.3  # the paper's: distance in R'G'B'
RADIUS_GATE = 0.4  # the paper's: relative difference

# The least strength and quality of a recovered streak, and the most that its colour may differ: more is asked
# beyond the end of a track than inside it.
_INSIDE, _BEYOND = (3.5, 0.3, COLOR_GATE), (7.0, 0.8, 0.6 * COLOR_GATE)
_STILL = 0.3  # half the length of a streak, in radii
_SEARCH_BUDGET = 2500  # pixels
_TURNS = np.exp(1j * np.radians(np.linspace(-15, 15, 7)))
_LENGTHS = np.linspace(0.5, 1.5, 7)
_OFFSETS_EACH_WAY = 6
_STREAKY = 1.5  # half the length in radii, from which a streak has flanks
_ON_RIDGE, _CLEAN = 0.75, 0.8  # radii, and quality: a fit that is further off or poorer has been pulled by a limb
_WHOLE = 0.6  # the share of its expected length from which a ridge is as good as whole
_POOR = 0.5  # quality
_PLAIN_STRENGTH, _PLAIN_QUALITY = 20.0, 0.7
_PLACES = 300  # tried for a ball at rest


class Recovered(NamedTuple):
    fit: Fit
    stage: Stage
    plain: bool = False  # it is there beyond doubt, and so speaks for its track


def recover(fitter: TrackFitter, candidates: Array) -> Recovered | None:
    """The streak of a track that has no candidate at step 0."""
    rows, exposure = fitter.rows, fitter.exposure
    nearest, known = _known_ball(fitter)
    if known and (fit := _on_ridge(fitter, nearest, known, leads(fitter))):
        return Recovered(fit, Stage.TRACKER, plain=True)
    inside = min(rows) < 0 < max(rows)
    motions, doubt = predictions(fitter)
    stages = (Stage.REDETECTOR, Stage.TRACKER) if known and (inside or rows.keys() & {-1, 1}) else ()
    known = known or _remembered(fitter)
    guesses = [
        Shape(m.place, m.velocity * exposure / 2, m.acceleration * exposure**2 / 8, *known.shape[3:5]) for m in motions
    ]
    for stage in stages:
        for motion, guess in zip(motions, guesses):
            window = min(max(abs(guess.half) / 2, 0.15 * abs(motion.velocity)) + guess.radius + 2, doubt)
            if stage == Stage.REDETECTOR:
                start = redetect(candidates, guess, rows[nearest], window)
            else:
                crop = fitter.crop(0, guess, window, _SEARCH_BUDGET)
                start = track(crop, guess, known, window) if crop else None
            fit = fitter.fit(0, start, sized=True) if start else None
            if fit and not inside and _at_rest(fit.shape, guess):
                return None
            if fit and _lies_within(fit.shape, guess, 1.2 * window) and _passes(fit, known, fitter, inside):
                return Recovered(fit, stage, inside and fit.strength > _PLAIN_STRENGTH and fit.quality > _PLAIN_QUALITY)
    if inside and fitter.frames[0].picture.contains(np.array(guesses[0].centre)):
        shape = fitter.bounce(known.shape.radius) or guesses[0]
        shape = shape._replace(softness=known.shape.softness)
        return Recovered(known._replace(shape=shape, strength=0.0, end_error=math.inf), Stage.PREDICTED)
    return None


def detected(fitter: TrackFitter) -> Recovered | None:
    """The streak of a track's candidate at step 0. Its ridge stands in for a fit that a limb has spoilt."""
    if (fit := fitter.detected(0)) is None:
        return None
    if fit.quality < _POOR and abs(fitter.rows[0]["half"]) > fitter.radius:
        (nearest, known), own = _known_ball(fitter), [(fitter.motion(0)._replace(place=fitter.places[0]), 0.0)]
        fit = (known and _on_ridge(fitter, nearest, known, own)) or fit
    return Recovered(fit, Stage.DETECTOR)


def _known_ball(fitter: TrackFitter) -> tuple[int, Fit | None]:
    """The step of a near and sure candidate, and its fit."""
    rows = fitter.rows
    steps = rows.keys() & fitter.frames.keys() - {0}
    nearest = max(steps, default=0, key=lambda step: (min(rows[step]["odds"], 2) - 2 * abs(step), step))
    return nearest, fitter.detected(nearest) if nearest else None


def _on_ridge(fitter: TrackFitter, nearest: int, known: Fit, motions: list[tuple[Motion, float]]) -> Fit | None:
    """The plainest streak that the track leads to. It is fitted where no limb disturbs that, and else taken as seen."""
    own, others, looks = fitter.frames[0], fitter.around(0), []
    for motion, drift in motions:
        guess = Shape(motion.place, motion.velocity * fitter.exposure / 2, 0j, *known.shape[3:5])
        if abs(guess.half) > _STREAKY * guess.radius and own.picture.contains(np.array(guess.centre), abs(guess.half)):
            looks.append((guess, drift + guess.radius + 2))
    if not looks:
        return None
    bold = boldness(fitter.frames[nearest], fitter.around(nearest), known)
    ridges = [find_ridge(own, others, guess, known.light, bold, window) for guess, window in looks]
    best = max(filter(None, ridges), key=lambda ridge: ridge.merit * min(ridge.share, _WHOLE), default=None)
    if best is None:
        return None
    seen, fit = best.shape, fitter.fit(0, best.shape, sized=True)
    # A ridge is straight, so at a bounce even a poor fit with a corner tells more.
    if fit and _passes(fit, known, fitter, True) and (fit.quality > _CLEAN or fit.shape.knot != SMOOTH):
        apart = np.abs(fit.shape.at(np.linspace(-1, 1, 65)) - seen.at(np.array([[-0.6], [0.6]]))).min(axis=1)
        if apart.max() < _ON_RIDGE * seen.radius:
            return fit
    hidden = max(1 / best.share - 1, 0.0) * abs(seen.half)
    return known._replace(shape=seen, quality=_CLEAN, end_error=(seen.radius + hidden) / 2)


def _remembered(fitter: TrackFitter) -> Fit:
    """The ball as its best candidate shows it, for the middle of a gap whose ends are out of the pixels' reach."""
    row = max(fitter.rows.values(), key=lambda row: row["odds"])
    signal = SKETCH_ENCODING.to_signal @ np.append(row["seen"], 1)
    light = fitter.frames[0].picture.encoding.light(signal.clip(0, 1))
    return Fit(Shape(0j, 0j, 0j, unblurred(fitter.radius**2)), light, 0.0, 0.0, math.inf, 0.0, 0.0)


def _at_rest(found: Shape, expected: Shape) -> bool:
    """As on a tee or in a glove. Taken for the end of a streak, it would be put where the flight would have been."""
    return abs(found.half) < _STILL * found.radius < _STILL * abs(expected.half)


def _lies_within(found: Shape, expected: Shape, slack: float) -> bool:
    """A streak that is partly hidden may be anywhere along the expected one."""
    offset, spare = found.centre - expected.centre, max(abs(expected.half) - abs(found.half), 0.0)
    return abs(offset) < slack + spare and abs(found.half) < abs(expected.half) * 1.5 + slack


def _passes(fit: Fit, known: Fit, fitter: TrackFitter, inside: bool) -> bool:
    signal, (strength, quality, color) = fitter.frames[0].picture.encoding.signal, _INSIDE if inside else _BEYOND
    apart = math.dist(signal(fit.light.clip(0, 1)), signal(known.light.clip(0, 1))) / math.sqrt(3)
    alike = apart < color and abs(fit.shape.radius / known.shape.radius - 1) < RADIUS_GATE
    return alike and fit.strength > strength and fit.quality > quality


def redetect(found: Array, expected: Shape, like: np.void, window: float) -> Shape | None:
    """Join the fragments in the predicted window that look like the candidate `like` into one streak."""
    direction = expected.half / abs(expected.half) if expected.half else 1.0
    offset = (found["centre"] - expected.centre) / direction
    inside = (np.abs(offset.real) < abs(expected.half) + window) & (np.abs(offset.imag) < expected.radius + window)
    size = found["radius"] / like["radius"]
    likeness = (
        found["step"] @ like["step"] / (np.linalg.norm(found["step"], axis=1) * np.linalg.norm(like["step"]) + 1e-6)
    )
    pieces = found[inside & (size < 1 + RADIUS_GATE) & (size > 1 - 1.5 * RADIUS_GATE) & (likeness > 0.5)]
    if len(pieces) == 0:
        return None
    # Fragments of one streak lie on one line, that of the best of them.
    anchor = pieces["centre"][0]
    offset = (pieces["centre"] - anchor) / direction
    pieces = pieces[(np.abs(offset.imag) < like["radius"]) & (np.abs(offset.real) < 2.2 * abs(expected.half) + 1)]
    ends = (np.concatenate([pieces["centre"] - pieces["half"], pieces["centre"] + pieces["half"]]) - anchor) / direction
    middle = (ends.real.min() + ends.real.max()) / 2
    return expected._replace(centre=complex(anchor + middle * direction))


def _evidence(crop: Crop, color: Array) -> tuple[Array, Array, Array, Array]:
    """The first arguments of `_best_line`, for a ball of this opponent colour."""
    contrast, trust = color.astype(np.float32)[:, None] - crop.background, crop.weight**2
    agreement = trust * (contrast * (crop.image - crop.background)).sum(axis=0)
    return *coordinates(crop.points), agreement, trust * (contrast**2).sum(axis=0)


def best_place(crop: Crop, color: Array, radius: float, softness: float) -> complex:
    """Where in the crop a ball at rest explains most."""
    evidence = _evidence(crop, color)
    places = crop.points[np.argsort(evidence[3] - 2 * evidence[2], kind="stable")[:_PLACES]]
    return complex(places[_best_line(*evidence, places, places, radius, softness)])


def track(crop: Crop, expected: Shape, known: Fit, window: float) -> Shape:
    """Synthesize the streak over the background and search its orientation, then its start, then its length."""
    evidence = _evidence(crop, OPPONENT @ known.light)

    def best(starts: Array, ends: Array, softness: float) -> tuple[complex, complex]:
        starts, ends = (np.array(values, np.complex128) for values in np.broadcast_arrays(starts, ends))
        index = _best_line(*evidence, starts, ends, expected.radius, softness)
        return complex(starts[index]), complex(ends[index])

    start, end = expected.centre - expected.half, expected.centre + expected.half
    grid = np.linspace(-1, 1, 2 * _OFFSETS_EACH_WAY + 1)
    grid = (grid + 1j * grid[:, None]).ravel()
    # The second round refines the first, whose turn was chosen before the place was known.
    for reach, offsets in ((window, grid[np.abs(grid) <= 1]), (window / 2, grid[np.abs(grid) <= 0.4])):
        softness = max(expected.softness, reach / _OFFSETS_EACH_WAY / 2)
        middle, half = (start + end) / 2, (end - start) / 2 * _TURNS
        start, end = best(middle - half, middle + half, softness)
        start, end = best(start + reach * offsets, end + reach * offsets, softness)
        start, end = best(np.array(start), start + (end - start) * _LENGTHS, softness)
    return expected._replace(centre=(start + end) / 2, half=(end - start) / 2)


@kernel
def _best_line(
    xs: Array, ys: Array, agreement: Array, energy: Array, starts: Array, ends: Array, radius: float, softness: float
) -> int:
    """The line with the least equation (6), which up to a constant is the sum of a*a*energy - 2*a*agreement."""
    alpha, path, times = np.empty(len(xs), np.float32), np.empty(2, np.complex128), np.zeros(2)
    times[1], least, best = 1.0, np.inf, 0
    for k in range(len(starts)):
        path[0], path[1] = starts[k], ends[k]
        fill_matte(xs, ys, path, times, radius, softness, alpha)
        loss = np.float32(0)
        for i in range(len(alpha)):
            loss += alpha[i] * (alpha[i] * energy[i] - agreement[i] - agreement[i])
        if loss < least:
            least, best = float(loss), k
    return best
