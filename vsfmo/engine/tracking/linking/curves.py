"""Least-squares paths through a few places: one parabola, or two that meet in a corner."""

import numpy as np

from ...compiler.jit import inner
from ...maths.arrays import Doubles, Points
from ...maths.numerics import clamped, size
from .kinematics import around_zero

NO_CORNER = np.inf
NOISE = 0.3  # pixels, of a ball that is wholly in view
_CORNER_TRIES = 12
_CORNER_STIFFNESS = 6.0  # against bending: two free parabolas could meet anywhere
_PLACED_STIFFNESS = 1.0  # once the corner is roughly placed, so that gravity is not taken for a shift of it
_CORNER_GAIN = 0.68  # a corner has to bring the error down to this share


@inner
def fit_curve(times: Doubles, places: Points, corner: float, stiffness: float) -> tuple[Points, float]:
    """The terms of a + b t + c t^2 + d |t - corner|, and the error that is left. `stiffness` holds c to 0."""
    matrix = np.zeros((4, 4))
    terms = np.zeros(4, np.complex128)
    basis = np.empty(4)
    matrix[1, 1], matrix[2, 2], matrix[3, 3] = 1e-6, stiffness, 1e-6
    for time, place in zip(times, places):
        basis[0], basis[1], basis[2], basis[3] = 1, time, time * time, 0 if corner == NO_CORNER else abs(time - corner)
        for row in range(4):
            terms[row] += basis[row] * place
            for column in range(4):
                matrix[row, column] += basis[row] * basis[column]
    for pivot in range(4):
        for row in range(4):
            factor = matrix[row, pivot] / matrix[pivot, pivot] if row != pivot else 0.0
            terms[row] -= factor * terms[pivot]
            for column in range(4):
                matrix[row, column] -= factor * matrix[pivot, column]
    for row in range(4):
        terms[row] *= 1 / matrix[row, row]
    error = stiffness * size(terms[2]) ** 2
    for time, place in zip(times, places):
        error += size(place_on(terms, corner, time) - place) ** 2
    return terms, np.sqrt(error / len(times))


@inner
def place_on(terms: Points, corner: float, time: float) -> complex:
    bent = 0.0 if corner == NO_CORNER else abs(time - corner)
    return complex(terms[0] + (terms[1] + terms[2] * time) * time + terms[3] * bent)


@inner
def fit_gap(times: Doubles, places: Points, span: int, noise: float) -> tuple[Points, float, float, float]:
    """A path over a gap from time 0 to `span`: its terms and corner, and the errors without a corner and with one.

    There is no corner where a parabola misses the places by less than their `noise`.
    """
    terms, smooth = fit_curve(times, places, NO_CORNER, 0.5)
    bent = terms
    corner = NO_CORNER
    least = np.inf
    for attempt in range(_CORNER_TRIES + 1):
        time = span * attempt / _CORNER_TRIES
        tried, error = fit_curve(times, places, time, _CORNER_STIFFNESS)
        if error < least:
            bent = tried
            corner = time
            least = error
    if least < _CORNER_GAIN * smooth and smooth > noise:
        return bent, corner, smooth, least
    return terms, NO_CORNER, smooth, least


@inner
def bridge(times: Doubles, places: Points, span: int) -> Points:
    """The places at times 0 to `span` of that path, bent so that it meets the places known at both ends."""
    terms, corner, _, _ = fit_gap(times, places, span, NOISE)
    # Those tries are a frame or more apart, and in that time the ball goes a long way.
    rough = corner
    least = np.inf
    for attempt in range(0 if rough == NO_CORNER else _CORNER_TRIES + 1):
        time = clamped(rough + span / _CORNER_TRIES * (attempt / _CORNER_TRIES - 0.5), 0.0, float(span))
        tried, error = fit_curve(times, places, time, _PLACED_STIFFNESS)
        if error < least:
            terms = tried
            corner = time
            least = error
    path = np.empty(span + 1, np.complex128)
    for step in range(span + 1):
        path[step] = place_on(terms, corner, float(step))
    before = around_zero(times)[0]
    early, late = places[before] - path[0], places[before + 1] - path[span]
    for step in range(span + 1):
        path[step] += early + (late - early) * (step / span)
    return path
