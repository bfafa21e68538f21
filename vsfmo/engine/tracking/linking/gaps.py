"""Gaps between the end of one track and the start of another, as where a ball passes behind a player or is hit."""

import numpy as np

from ...compiler.jit import inner, kernel
from ...maths.arrays import Integers, Singles
from ...maths.numerics import size
from .assembly import NONE, Tracks, members
from .candidate_window import CandidateWindow, contrast, level, put, unlikeness, velocity
from .curves import NO_CORNER, NOISE, fit_gap, place_on

SIDE = 4  # candidates on each side that a gap is judged and bridged by
GAP_FEATURES = 54
_USUAL_SPAN = 16  # steps; a longer gap, as at a high frame rate, is sped up to this length
_HALF_HIDDEN = 0.08  # radii of noise that the places have on average, since those at the gap are partly hidden
_MOST_GAPS = 400  # in a window, which bounds the cost of confetti


@kernel
def gap_table(window: CandidateWindow, tracks: Tracks, longest: int, corner: complex) -> tuple[Integers, Singles]:
    """Rows of (last of one track, first of another), and their features. `corner` is the picture's bottom right."""
    gaps = np.empty((_MOST_GAPS, 2), np.int64)
    features = np.empty((_MOST_GAPS, GAP_FEATURES), np.float32)
    count = 0
    for i in range(len(window.steps)):
        if tracks.following[i] != NONE or tracks.previous[i] == NONE:
            continue
        before = members(tracks, i, SIDE - 1, 0)
        rivals = 0
        for j in range(i + 1, len(window.steps)):
            starts = tracks.previous[j] == NONE and tracks.following[j] != NONE
            if starts and 0 < window.steps[j] - window.steps[i] <= longest and count < _MOST_GAPS:
                after = members(tracks, j, 0, SIDE - 1)
                if _possible(window, before, after):
                    gaps[count, 0], gaps[count, 1] = i, j
                    features[count, 0] = np.log1p(rivals)
                    _describe(window, tracks, before, after, corner, features[count, 1:])
                    count += 1
                    rivals += 1
    return gaps[:count], features[:count]


@inner
def _possible(window: CandidateWindow, before: Integers, after: Integers) -> bool:
    """Loose limits, which only save work."""
    a, b = window.found[before[0]], window.found[after[-1]]
    speed = max(size(velocity(window, before[-2], before[-1])), size(velocity(window, after[0], after[1])))
    return (
        0.4 < a["radius"] / b["radius"] < 2.5
        and size(velocity(window, before[-1], after[0])) < 2.5 * speed + a["radius"]
    )


@inner
def _describe(
    window: CandidateWindow, tracks: Tracks, before: Integers, after: Integers, corner: complex, row: Singles
) -> None:
    i, j = before[-1], after[0]
    span = window.steps[j] - window.steps[i]
    radius = np.sqrt(window.found[before[0]]["radius"] * window.found[after[-1]]["radius"])
    tempo = max(span / _USUAL_SPAN, 1.0)
    span = min(span, _USUAL_SPAN)
    times = np.empty(len(before) + len(after))
    places = np.empty(len(before) + len(after), np.complex128)
    for index in range(len(times)):
        node = before[index] if index < len(before) else after[index - len(before)]
        times[index] = (window.steps[node] - window.steps[i]) / tempo
        places[index] = window.places[node]
    terms, turn, smooth, bent = fit_gap(times, places, span, NOISE + _HALF_HIDDEN * radius)
    across = tempo * velocity(window, i, j)
    coming, going = (
        tempo * velocity(window, before[max(len(before) - 3, 0)], i),
        tempo * velocity(window, j, after[min(len(after) - 1, 2)]),
    )
    pace = size(coming) + size(going) + 1
    at = put(row, 0, (np.log(span), 1.0 * (span == 1), np.log(radius / 4), np.log1p(size(across) / radius)))
    at = put(
        row,
        at,
        (
            np.log1p(smooth / radius * 4),
            np.log1p(bent / radius * 4),
            np.log(smooth / pace + 0.01),
            np.log(bent / pace + 0.01),
        ),
    )
    at = put(
        row,
        at,
        (
            1.0 * (turn != NO_CORNER),
            np.log1p(size(terms[3]) / radius),
            np.arcsinh(20 * terms[2].imag / radius),
            np.log1p(20 * abs(terms[2].real) / radius),
        ),
    )
    lag = (coming + going) * 0.5 - across
    at = put(
        row,
        at,
        (
            np.log(abs(lag.real) / pace + 0.02),
            np.log(abs(lag.imag) / pace + 0.02),
            size(going - coming) / pace,
            (going - coming).imag / pace,
        ),
    )
    # A path that leaves the picture is no occlusion.
    middle = place_on(terms, turn, span / 2) - window.places[i] + window.found[i]["centre"]
    at = put(row, at, (np.tanh(inside(middle, corner) / 30), np.log1p(size(across) * span / radius)))
    at = _describe_side(window, tracks, before, i, coming, across, corner, row, at)
    at = _describe_side(window, tracks, after, j, going, across, corner, row, at)
    at = put(row, at, unlikeness(window.found[before[0]], window.found[after[-1]]))
    at = put(row, at, unlikeness(window.found[before[-2]], window.found[after[1]]))
    row[at] = np.log1p(_others(window, i, j))


@inner
def inside(place: complex, corner: complex) -> float:
    """Pixels from the nearest edge of the picture; negative beyond it."""
    return min(min(place.real, corner.real - place.real), min(place.imag, corner.imag - place.imag))


@inner
def _describe_side(
    window: CandidateWindow,
    tracks: Tracks,
    side: Integers,
    tip: int,
    motion: complex,
    across: complex,
    corner: complex,
    row: Singles,
    at: int,
) -> int:
    one = window.found[tip]
    speed = size(motion)
    odds = held = linked = 0.0
    for index, node in enumerate(side):
        odds += level(window.found[node]["odds"]) / len(side)
        held += level(window.found[node]["held"]) / len(side)
        linked += level(tracks.odds[node]) / (len(side) - 1) if index else 0.0
    heading = across * motion.conjugate() * (1 / (size(across) * speed + 1))
    at = put(row, at, (len(side) / SIDE, odds, held, linked))
    at = put(
        row,
        at,
        (
            np.log1p(speed / one["radius"]),
            heading.real,
            np.log(size(across - motion) / (speed + 1) + 0.02),
            motion.imag / (speed + 1),
        ),
    )
    margin = max(inside(one["centre"], corner), 0.0) / (speed + one["radius"])
    return put(
        row,
        at,
        (level(one["odds"]), np.log1p(one["bustle"] / 4), np.log1p(min(margin, 8.0)), np.log(contrast(one) / 20)),
    )


@inner
def _others(window: CandidateWindow, i: int, j: int) -> float:
    """How many other likely balls there are in each frame from one end of the gap to the other."""
    first, last = window.starts[window.steps[i] - window.first], window.starts[window.steps[j] + 1 - window.first]
    count = 0
    for node in range(first, last):
        count += node != i and node != j and window.found[node]["odds"] > 1
    return count / (window.steps[j] - window.steps[i] + 1)
