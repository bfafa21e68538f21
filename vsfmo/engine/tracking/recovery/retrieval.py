"""The paper's two searches near an expected streak: its re-detector (4.2) and its tracker (4.3)."""

import numpy as np

from ...compiler.jit import inner, kernel
from ...fitting.crop import OPPONENT, Crop, converted
from ...fitting.shape import NO_SHAPE, Shape, laid
from ...formation.matte import coordinates, fill_matte
from ...maths.arrays import Array, Points
from ...maths.numerics import size
from ...pixels.samples import Light
from ...search.candidates import CandidateRecord, CandidateTable
from ..linking.assembly import best_first

COLOR_GATE = 0.3  # the paper's: distance in R'G'B'
RADIUS_GATE = 0.4  # the paper's: relative difference

_TURNS = np.exp(1j * np.radians(np.linspace(-15, 15, 7)))
_LENGTHS = np.linspace(0.5, 1.5, 7)
_OFFSETS_EACH_WAY = 6
_ROUNDS = (1.0, 1.0), (0.5, 0.4)  # the share of the window that the offsets span, and of that which is tried
_PLACES = 300  # tried for a ball at rest

type _Evidence = tuple[Array, Array, Array, Array]  # of each pixel: x, y, agreement with the ball's colour, energy


@kernel
def redetect(found: CandidateTable, expected: Shape, like: CandidateRecord, window: float) -> Shape:
    """Join the fragments in the predicted window that look like the candidate `like` into one streak."""
    direction = expected.half * (1 / size(expected.half)) if expected.half else 1 + 0j
    anchor = expected.centre
    first, last = np.inf, -np.inf
    for one in found:
        offset = (one["centre"] - expected.centre) * direction.conjugate()
        inside = abs(offset.real) < size(expected.half) + window and abs(offset.imag) < expected.radius + window
        if not (inside and _resembles(one, like)):
            continue
        # Fragments of one streak lie on one line, that of the best of them.
        anchor = one["centre"] if first > last else anchor
        offset = (one["centre"] - anchor) * direction.conjugate()
        if abs(offset.imag) < like["radius"] and abs(offset.real) < 2.2 * size(expected.half) + 1:
            half = abs((one["half"] * direction.conjugate()).real)
            first, last = min(first, offset.real - half), max(last, offset.real + half)
    return NO_SHAPE if first > last else laid(expected, anchor + (first + last) / 2 * direction, expected.half)


@inner
def _resembles(one: CandidateRecord, like: CandidateRecord) -> bool:
    both = own = theirs = 0.0
    for a, b in zip(one["step"], like["step"]):
        both += a * b
        own, theirs = own + a * a, theirs + b * b
    sized = 1 - 1.5 * RADIUS_GATE < one["radius"] / like["radius"] < 1 + RADIUS_GATE
    return bool(sized and both > 0.5 * (np.sqrt(own * theirs) + 1e-6))


@inner
def _evidence(crop: Crop, light: Light) -> _Evidence:
    agreement = np.zeros(len(crop.points), np.float32)
    energy = np.zeros(len(crop.points), np.float32)
    for channel, color in enumerate(converted(OPPONENT, light)):
        for i, weight in enumerate(crop.weight):
            contrast = np.float32(color) - crop.background[channel, i]
            agreement[i] += weight * weight * contrast * (crop.image[channel, i] - crop.background[channel, i])
            energy[i] += weight * weight * contrast * contrast
    xs, ys = coordinates(crop.points)
    return xs, ys, agreement, energy


@kernel
def best_place(crop: Crop, light: Light, radius: float, softness: float) -> complex:
    """Where in the crop a ball at rest explains most."""
    evidence = _evidence(crop, light)
    gains = np.empty(len(crop.points))
    for i in range(len(gains)):
        gains[i] = 2 * evidence[2][i] - evidence[3][i]
    lines = np.empty((min(_PLACES, len(gains)), 2), np.complex128)
    for line, i in zip(lines, best_first(gains)):
        line[0] = line[1] = crop.points[i]
    return _best_line(evidence, lines, radius, softness)[0]


@kernel
def synthesize(crop: Crop, expected: Shape, light: Light, window: float) -> Shape:
    """Lay the streak over the background and search its orientation, then its start, then its length."""
    evidence = _evidence(crop, light)
    lines = np.empty(((2 * _OFFSETS_EACH_WAY + 1) ** 2, 2), np.complex128)
    start, end = expected.centre - expected.half, expected.centre + expected.half
    # The second round refines the first, whose turn was chosen before the place was known.
    for span, tried in _ROUNDS:
        pitch = span * window / _OFFSETS_EACH_WAY
        count = 0
        softness = max(expected.softness, pitch / 2)
        for line, turn in zip(lines, _TURNS):
            line[0], line[1] = (start + end - (end - start) * turn) * 0.5, (start + end + (end - start) * turn) * 0.5
        start, end = _best_line(evidence, lines[: len(_TURNS)], expected.radius, softness)
        for y in range(-_OFFSETS_EACH_WAY, _OFFSETS_EACH_WAY + 1):
            for x in range(-_OFFSETS_EACH_WAY, _OFFSETS_EACH_WAY + 1):
                lines[count, 0], lines[count, 1] = start + pitch * complex(x, y), end + pitch * complex(x, y)
                count += x * x + y * y <= (tried * _OFFSETS_EACH_WAY) ** 2
        start, end = _best_line(evidence, lines[:count], expected.radius, softness)
        for line, length in zip(lines, _LENGTHS):
            line[0], line[1] = start, start + (end - start) * length
        start, end = _best_line(evidence, lines[: len(_LENGTHS)], expected.radius, softness)
    return laid(expected, (start + end) * 0.5, (end - start) * 0.5)


@inner
def _best_line(evidence: _Evidence, lines: Points, radius: float, softness: float) -> tuple[complex, complex]:
    """The line with the least equation (6), which up to a constant is the sum of a*a*energy - 2*a*agreement."""
    xs, ys, agreement, energy = evidence
    alpha = np.empty(len(xs), np.float32)
    times = np.zeros(2)
    times[1] = 1.0
    least = np.inf
    best = 0
    for k in range(len(lines)):
        fill_matte(xs, ys, lines[k], times, radius, softness, alpha)
        loss = np.float32(0)
        for i in range(len(alpha)):
            loss += alpha[i] * (alpha[i] * energy[i] - agreement[i] - agreement[i])
        if loss < least:
            least = float(loss)
            best = k
    return lines[best, 0], lines[best, 1]
