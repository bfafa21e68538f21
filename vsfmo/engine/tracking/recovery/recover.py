"""Finding a known ball where the detector did not, or where a limb has spoilt its fit."""

from typing import NamedTuple

import numpy as np

from ...compiler.jit import inner
from ...fitting.crop import converted
from ...fitting.fit import NO_FIT, Fit, is_fit, revised
from ...fitting.shape import NO_SHAPE, SMOOTH, Shape, is_shape, place_at, resized
from ...maths.numerics import clamped, size
from ...objects.fast_object import DETECTOR, PREDICTED, REDETECTOR, TRACKER
from ...pixels.samples import contains, light_of, signal_of
from ...scene.frame_window import holds
from ...scene.thumbnail import THUMBNAIL_ENCODING
from ...search.candidates import CandidateTable
from ..linking.assembly import NONE, entry_at
from ..linking.kinematics import Motion
from .overlay import is_overlay
from .predictions import Prediction, predictions, ridge_predictions
from .retrieval import COLOR_GATE, RADIUS_GATE, redetect, synthesize
from .ridge import NO_RIDGE, boldness, find_ridge
from .track import Track, motion_of, spans_zero
from .track_fits import MIN_PIXELS, bounce, crop_along, fit_along, fit_candidate, unblurred

# The least strength and quality of a recovered streak, and the most that its colour may differ: more is asked
# beyond the end of a track than inside it.
_INSIDE, _BEYOND = (3.5, 0.3, COLOR_GATE), (7.0, 0.8, 0.6 * COLOR_GATE)
_SEARCH_BUDGET = 2500  # pixels
_STREAKY = 1.5  # half the length in radii, from which a streak has flanks
_ON_RIDGE, _CLEAN = 0.75, 0.8  # radii, and quality: a fit that is further off or poorer has been pulled by a limb
_WHOLE = 0.6  # the share of its expected length from which a ridge is as good as whole
_POOR = 0.5  # quality
_PLAIN_STRENGTH, _PLAIN_QUALITY = 20.0, 0.7
_FROM_THUMBNAIL = THUMBNAIL_ENCODING.to_signal


class Recovered(NamedTuple):
    fit: Fit
    stage: int
    plain: bool  # it is there beyond doubt


@inner
def recover(track: Track, candidates: CandidateTable) -> Recovered:
    """The streak of a track that has no candidate at step 0."""
    nearest, known = _known_ball(track)
    fit = _on_ridge(track, nearest, known, ridge_predictions(track))
    inside = spans_zero(track)
    if is_fit(fit):
        return Recovered(fit, TRACKER, True)
    motions, doubt = predictions(track)
    beside = entry_at(track.steps, -1) != NONE or entry_at(track.steps, 1) != NONE
    for attempt in range(2 * len(motions) if is_fit(known) and (inside or beside) else 0):
        stage = REDETECTOR if attempt < len(motions) else TRACKER
        motion = motions[attempt % len(motions)]
        guess = _expected(track, motion, known)
        window = min(max(size(guess.half) / 2, 0.15 * size(motion.velocity)) + guess.radius + 2, doubt)
        if stage == REDETECTOR:
            start = redetect(candidates, guess, track.found[entry_at(track.steps, nearest)], window)
        else:
            crop = crop_along(track, 0, guess, window, _SEARCH_BUDGET)
            start = synthesize(crop, guess, known.light, window) if len(crop.points) >= MIN_PIXELS else NO_SHAPE
        fit = fit_along(track, 0, start, True) if is_shape(start) else NO_FIT
        if is_fit(fit) and _lies_within(fit.shape, guess, 1.2 * window) and _passes(track, fit, known, inside):
            return Recovered(fit, stage, inside and fit.strength > _PLAIN_STRENGTH and fit.quality > _PLAIN_QUALITY)
    seen = inside and contains(track.frames.form, motions[0].place, 0.0)
    return Recovered(_predicted(track, motions[0], known) if seen else NO_FIT, PREDICTED, False)


@inner
def detected(track: Track) -> Recovered:
    """The streak of a track's candidate at step 0. Its ridge stands in for a fit that a limb has spoilt."""
    fit = fit_candidate(track, 0)
    own = track.found[entry_at(track.steps, 0)]
    if not is_fit(fit) or is_overlay(track.frames, fit.shape):
        return Recovered(NO_FIT, DETECTOR, False)
    if fit.quality < _POOR and size(own["half"]) > track.radius:
        nearest, known = _known_ball(track)
        ridge = _on_ridge(track, nearest, known, [(Motion(own["centre"], motion_of(track, 0).velocity, 0j), 0.0)])
        fit = ridge if is_fit(ridge) else fit
    return Recovered(fit, DETECTOR, False)


@inner
def _known_ball(track: Track) -> tuple[int, Fit]:
    """The step of a near and sure candidate, and its fit."""
    nearest = 0
    best = -np.inf
    for step, one in zip(track.steps, track.found):
        if step and holds(track.frames, step) and min(one["odds"], 2.0) - 2 * abs(step) >= best:
            nearest = step
            best = min(one["odds"], 2.0) - 2 * abs(step)
    return nearest, fit_candidate(track, nearest) if nearest else NO_FIT


@inner
def _expected(track: Track, motion: Motion, known: Fit) -> Shape:
    half = motion.velocity * (track.exposure / 2)
    bend = motion.acceleration * (track.exposure**2 / 8)
    return Shape(motion.place, half, bend, known.shape.radius, known.shape.softness, SMOOTH)


@inner
def _predicted(track: Track, motion: Motion, known: Fit) -> Fit:
    known = known if is_fit(known) else _remembered(track)
    bent = bounce(track, known.shape.radius)
    shape = resized(bent, bent.radius, known.shape.softness) if is_shape(bent) else _expected(track, motion, known)
    return Fit(shape, known.light, known.quality, 0.0, np.inf, known.loss, known.pattern)


@inner
def _on_ridge(track: Track, nearest: int, known: Fit, motions: list[Prediction]) -> Fit:
    """The plainest streak that the track leads to. It is fitted where no limb disturbs that, and else taken as seen."""
    best = NO_RIDGE
    bold = 0.0
    for motion, drift in motions:
        guess = _expected(track, motion, known)
        in_view = contains(track.frames.form, guess.centre, size(guess.half))
        if is_fit(known) and in_view and size(guess.half) > _STREAKY * guess.radius:
            bold = bold or boldness(track.frames, nearest, known)
            ridge = find_ridge(track.frames, guess, known.light, bold, drift + guess.radius + 2)
            best = ridge if ridge.merit * min(ridge.share, _WHOLE) > best.merit * min(best.share, _WHOLE) else best
    seen = best.shape
    if not is_shape(seen) or is_overlay(track.frames, seen):
        return NO_FIT
    fit = fit_along(track, 0, seen, True)
    # A ridge is straight, so at a bounce even a poor fit with a corner tells more.
    if is_fit(fit) and _passes(track, fit, known, True) and (fit.quality > _CLEAN or fit.shape.knot != SMOOTH):
        apart = max(_distance(fit.shape, place_at(seen, -0.6)), _distance(fit.shape, place_at(seen, 0.6)))
        if apart < _ON_RIDGE * seen.radius:
            return fit
    hidden = max(1 / best.share - 1, 0.0) * size(seen.half)
    return revised(known, seen, _CLEAN, (seen.radius + hidden) / 2)


@inner
def _distance(shape: Shape, point: complex) -> float:
    least = np.inf
    for k in range(-32, 33):
        least = min(least, size(place_at(shape, k / 32) - point))
    return least


@inner
def _remembered(track: Track) -> Fit:
    """The ball as its best candidate shows it, for the middle of a gap whose ends are out of the pixels' reach."""
    best = track.found[0]
    light = np.empty(3)
    for one in track.found:
        best = one if one["odds"] > best["odds"] else best
    for k, signal in enumerate(converted(_FROM_THUMBNAIL, (best["seen"][0], best["seen"][1], best["seen"][2]))):
        light[k] = light_of(track.frames.form, min(max(signal + _FROM_THUMBNAIL[k, 3], 0.0), 1.0))
    shape = Shape(0j, 0j, 0j, unblurred(track.radius**2), 1.0, SMOOTH)
    return Fit(shape, (light[0], light[1], light[2]), 0.0, 0.0, np.inf, 0.0, 0.0)


@inner
def _lies_within(found: Shape, expected: Shape, slack: float) -> bool:
    """A streak that is partly hidden may be anywhere along the expected one."""
    offset = found.centre - expected.centre
    spare = max(size(expected.half) - size(found.half), 0.0)
    return size(offset) < slack + spare and size(found.half) < size(expected.half) * 1.5 + slack


@inner
def _passes(track: Track, fit: Fit, known: Fit, inside: bool) -> bool:
    strength, quality, color = _INSIDE if inside else _BEYOND
    apart = 0.0
    for own, theirs in zip(fit.light, known.light):
        own, theirs = clamped(own, 0.0, 1.0), clamped(theirs, 0.0, 1.0)
        apart += (signal_of(track.frames.form, own) - signal_of(track.frames.form, theirs)) ** 2 / 3
    alike = apart < color**2 and abs(fit.shape.radius / known.shape.radius - 1) < RADIUS_GATE
    return alike and fit.strength > strength and fit.quality > quality and not is_overlay(track.frames, fit.shape)
