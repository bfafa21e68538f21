"""Crops along a track, and fits to them."""

import numpy as np

from ...compiler.jit import inner
from ...fitting.crop import Crop, cut_crop
from ...fitting.fit import FREE, NO_FIT, Fit, fit_outline, fit_streak, is_fit, outline_rounds, revised
from ...fitting.likelihood import FIXED
from ...fitting.shape import NO_SHAPE, SMOOTH, Shape, cornered, is_shape, laid, pointing, polyline, resized
from ...maths.affine import mapped
from ...maths.numerics import size
from ...scene.frame_window import frame_at, holds
from ..linking.assembly import NONE, entry_at
from ..linking.kinematics import find_corner
from .track import Track, motion_of

MIN_PIXELS = 12  # in a crop; with fewer, the streak is out of the picture
_BUDGET = 900
_MAX_CROPS = 3
# A corner has to bring the loss down to the first share. For a known ball, which the track leads there, a tie serves.
_CORNER_GAINS = 0.93, 1.05
_THUMBNAIL_VARIANCE = 2.5  # square pixels that the thumbnail's blur adds to a candidate's squared radius
_LARGE, _CLEAN = 8.0, 0.85  # pixels of radius, and quality
_RESIZED, _MOVED = 0.22, 0.3  # in the logarithm of the radius, and in radii
_OBLONG, _ACROSS = 0.5, 0.4  # half its length in radii, and the cosine against its motion
_SIZED, _LAID = (0.04, FREE[1]), (FREE[0], FIXED)  # the freedom of a known radius, and of a known direction


@inner
def unblurred(squared_radius: float) -> float:
    """The radius of a ball that the thumbnail shows with this squared radius."""
    return float(np.sqrt(max(squared_radius - _THUMBNAIL_VARIANCE, 1.5)))


@inner
def crop_along(track: Track, step: int, shape: Shape, margin: float, budget: int) -> Crop:
    path = polyline(laid(shape, shape.centre, 1.15 * shape.half))
    reach = 1.3 * shape.radius + 3 + margin
    return cut_crop(track.frames, step, path, reach, budget, max(shape.radius / 1.5, 1.0))


@inner
def fit_along(track: Track, step: int, start: Shape, sized: bool) -> Fit:
    """Fit; again on a new crop if the streak outgrows the first, and with a corner if the track has one here.

    A `sized` ball keeps its radius, and so cannot swell over the net or the racket that it has set moving.
    """
    bent = bounce(track, start.radius) if step == 0 else NO_SHAPE
    freedom = _SIZED if sized else FREE
    for _ in range(_MAX_CROPS):
        margin = min(size(bent.bend) + size(bent.half - start.half), 12 * start.radius) if is_shape(bent) else 0.0
        crop = crop_along(track, step, start, margin, _BUDGET)
        fit = fit_streak(crop, start, freedom, False) if len(crop.points) >= MIN_PIXELS else NO_FIT
        if not is_fit(fit):
            return NO_FIT
        grown = size(fit.shape.centre - start.centre) + size(fit.shape.half) - 1.15 * size(start.half)
        if max(grown, 0.0) + fit.shape.radius < 1.3 * start.radius + 2 + margin:
            break
        start = fit.shape
    if is_shape(bent):
        other = fit_streak(crop, bent, freedom, False)
        fit = other if other.loss < _CORNER_GAINS[int(sized)] * fit.loss else fit
    rounds = 0 if sized else outline_rounds(fit, crop)
    if rounds:
        # A flat fit can shrink to one panel, which the track's radius does not.
        radius = max(fit.shape.radius, min(track.radius, 1.5 * fit.shape.radius))
        wide = resized(fit.shape, radius, fit.shape.softness)
        crop = crop_along(track, step, wide, 0.23 * rounds * radius, _BUDGET * rounds)
        return fit_outline(crop, wide, rounds) if len(crop.points) >= MIN_PIXELS else fit
    return fit


@inner
def fit_candidate(track: Track, step: int) -> Fit:
    """The fit that starts from the track's own candidate, with its path in the direction of travel."""
    row = track.found[entry_at(track.steps, step)]
    forward = motion_of(track, step).velocity * (track.exposure / 2)
    half, bend = row["half"], row["bend"]
    if size(half) < 1.2 * row["radius"]:
        half = forward if size(forward) < 2 * row["radius"] else half
        bend = 0j
    half = pointing(half, forward)
    radius = unblurred(row["radius"] * track.radius)
    start = Shape(row["centre"], half, bend if size(bend) > 0.08 * size(half) else 0j, radius, 1.0, SMOOTH)
    fit = fit_along(track, step, start, False)
    if not is_fit(fit):
        return fit
    shape = fit.shape
    if size(shape.centre - start.centre) > size(half) + 2 * radius + 2 or not 0.3 < shape.radius / radius < 2.5:
        return revised(fit, start, 0.0, size(half) + radius)
    # A flat disc fits a large, patterned ball in front of a player badly, and wanders off it.
    astray = abs(np.log(shape.radius / radius)) > _RESIZED or size(shape.centre - start.centre) > _MOVED * radius
    if astray and fit.quality < _CLEAN and radius > _LARGE and size(half) < radius:
        return revised(fit, start, fit.quality, radius)
    if shape.knot != SMOOTH:
        return fit
    along = _laid_along(track, step, shape)
    if is_fit(along):
        return along
    half = pointing(shape.half, forward)
    return revised(fit, laid(shape, shape.centre, half), fit.quality, fit.end_error)


@inner
def _shown_at(track: Track, step: int) -> complex:
    """A candidate's centre in its own frame."""
    return mapped(frame_at(track.frames, step)["view"], track.found[entry_at(track.steps, step)]["centre"])


@inner
def _laid_along(track: Track, step: int, shape: Shape) -> Fit:
    """Another fit for a streak that lies across its own fast motion: it is a long object that flies broadside."""
    if size(shape.half) < _OBLONG * shape.radius or shape.radius < _LARGE:
        return NO_FIT
    travel = 0j
    count = 0
    for side in (-1, 1):
        if entry_at(track.steps, step + side) != NONE and holds(track.frames, step + side):
            move = (_shown_at(track, step + side) - _shown_at(track, step)) * side
            along = abs((move * shape.half.conjugate()).real)
            if size(move) < 2 * shape.radius or along > _ACROSS * size(move * shape.half):
                return NO_FIT
            travel += move
            count += 1
    if count == 0:
        return NO_FIT
    half = travel * min(0.25 / count, 0.8 * shape.radius / (size(travel) + 1e-6))
    start = Shape(shape.centre, half, 0j, np.sqrt(shape.radius * (shape.radius + size(shape.half))), 1.0, SMOOTH)
    crop = crop_along(track, step, start, 0.3 * start.radius, _BUDGET)
    return fit_streak(crop, start, _LAID, False) if len(crop.points) >= MIN_PIXELS else NO_FIT


@inner
def bounce(track: Track, radius: float) -> Shape:
    """The streak that a bounce or a hit inside this exposure would leave."""
    corner = find_corner(track.times, track.places)
    half = track.exposure / 2
    if not abs(corner.time) <= half + 0.15:
        return NO_SHAPE
    knot = min(max(corner.time / half, -0.85), 0.85)
    return cornered(corner.place, corner.before * half, corner.after * half, knot, radius)
