"""A shot as one smooth line, with a corner at each bounce."""

from typing import NamedTuple

import numpy as np

from ..maths.arrays import Doubles, Points
from ..objects.flight_records import NO_EVENT
from .shots import Leg, Shot
from .smoothing import averaged, smoothed

_PIECE, _MOST_PIECES = 6.0, 12  # pixels from one vertex to the next, and vertices from one sample to the next
_LEEWAY = 0.7  # steps from its event, within which a corner is looked for
_UNSEEN = 0.5, 4.0  # steps that a line reaches back before the first sample: without a launch or a hit, and at most
_FOLLOWED, _MET = 1.5, 0.25  # steps that a path goes on unless it meets the next, within this share of the way to that
_THINNING, _THINNEST, _THICKEST = 0.7, 0.35, 1.5  # the width follows this power of the ball's size, within bounds


class Knot(NamedTuple):
    step: float
    place: complex


class Line(NamedTuple):
    steps: Doubles  # rising
    places: Points
    widths: Doubles  # against that at its start


def line_of(shot: Shot, reach: int) -> Line:
    """`reach` is that of the smoothing."""
    legs = shot.legs
    knots: list[Knot | None] = [_corner(shot.before, legs[0]) if shot.before else _beginning(legs[0])]
    knots += [*map(_corner, legs, legs[1:]), shot.after and _corner(legs[-1], shot.after)]
    parts = [_curved(leg, start, end, reach) for leg, start, end in zip(legs, knots, knots[1:])]
    steps, places = (np.concatenate(own) for own in zip(*parts))
    samples = shot.samples
    sizes = averaged(samples["step"], np.log(samples["radius"]), reach / 2)
    widths = np.exp(_THINNING * (sizes - sizes[0])).clip(_THINNEST, _THICKEST)
    return Line(steps, places, np.interp(steps, samples["step"], widths))


def _beginning(leg: Leg) -> Knot:
    first = leg.samples[0]
    if first["launch_step"] < first["step"]:
        return Knot(first["launch_step"], first["launch"])
    step = first["step"] - _UNSEEN[0] if leg.event == NO_EVENT else max(leg.step, first["step"] - _UNSEEN[1])
    return Knot(step, leg.end(-1).at(np.array([step]))[0])


def _corner(early: Leg, late: Leg) -> Knot:
    """Where their paths cross, near the time of the event."""
    going, coming = early.end(1), late.end(-1)
    shares = np.minimum([len(early.samples), len(late.samples)], 5) - 0.99
    shifts = np.linspace(-_LEEWAY, _LEEWAY, 29) * (shares.min() > 1)
    first = going.at(np.maximum(late.step + shifts, going.time))
    second = coming.at(np.minimum(late.step + shifts, coming.time))
    delays = (0.2 * max(abs(going.velocity), abs(coming.velocity)) * shifts) ** 2
    costs = abs(first[:, None] - second) ** 2 + delays[:, None] + delays
    i, j = np.unravel_index(costs.argmin(), costs.shape)
    nearer, further = sorted((going, coming), key=lambda end: abs(end.time - late.step))
    if abs(further.time - late.step) > _FOLLOWED and abs(first[i] - second[j]) > _MET * abs(going.place - coming.place):
        # More happened out of sight than one corner, so neither path can be followed far.
        step = np.clip([late.step], nearer.time - _FOLLOWED, nearer.time + _FOLLOWED)
        return Knot(late.step, nearer.at(step)[0])
    return Knot(late.step, np.average([first[i], second[j]], weights=shares))


def _curved(leg: Leg, start: Knot | None, end: Knot | None, reach: int) -> tuple[Doubles, Points]:
    """Hermite's cubics through the smoothed places. At a knot they set out straight."""
    places, velocities = smoothed(leg.samples, reach)
    before, after = ([knot] if knot else [] for knot in (start, end))
    steps = np.array([*(knot.step for knot in before), *leg.samples["step"], *(knot.step for knot in after)])
    places = np.concatenate([[knot.place for knot in before], places, [knot.place for knot in after]])
    velocities = np.pad(velocities, (len(before), len(after)))
    spans, chords = np.diff(steps), np.diff(places)

    def tangents(own: Points) -> Points:
        lengths = abs(own) * spans
        # Where a slow ball's noise is as large as its step, the chord is all that can be followed.
        usable = (own * chords.conj()).real > 0
        bounded = np.exp(1j * np.angle(own)) * lengths.clip(0.3 * abs(chords), 2 * abs(chords))
        return np.asarray(np.where(usable, bounded, chords))

    counts = np.ceil(np.nan_to_num(abs(chords)) / _PIECE).clip(1, _MOST_PIECES * np.ceil(spans).clip(1)).astype(int)
    piece = np.repeat(np.arange(len(spans)), counts)
    share = (np.arange(len(piece)) - (np.cumsum(counts) - counts)[piece]) / counts[piece]
    leaving, arriving = (tangents(own)[piece] - chords[piece] for own in (velocities[:-1], velocities[1:]))
    curve = places[piece] + share * (chords[piece] + (1 - share) * ((1 - share) * leaving - share * arriving))
    return np.append(steps[piece] + share * spans[piece], steps[-1]), np.append(curve, places[-1])
