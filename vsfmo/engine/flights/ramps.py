"""Where footage was ramped into slow motion, or out of it: the ball keeps its direction, and gravity changes."""

from itertools import pairwise

import numpy as np

from ..world.arcs import Fitter, Span
from ..world.ballistics import WEIGHT
from ..world.misfit import FREE, HIT
from ..world.turns import Samples
from .accounts import TUNING as ACCOUNTS
from .accounts import loosened

_AROUND = 4  # samples each way that a change of pace is measured over, and that are left out at a ramp
_STRAIGHT, _PACE = 0.45, (1.45, 16.0)  # radians by which the ball turns at most; and the factor of its speed
_FEWEST = 5  # samples that tell gravity
_OFF, _PLAINLY = 0.7, 2.5  # in the logarithm of gravity, and in its errors


def without_ramps(spans: list[Span], samples: Samples, fitter: Fitter | None) -> list[Span]:
    """The arcs are broken off at each ramp. Without a court, only at a supposed hit that could be one."""
    turns = [span.first for span in spans if span.start != FREE]
    turns += [first for span in spans for first, _ in span.kinks] if fitter else []
    paced = sorted(first for first in turns if _changes_pace(samples, first))
    # Seen from behind, a hit may change only the ball's pace too.
    paced = [k for k in paced if not (fitter and fitter.reach(Span(k, k + 2, HIT, samples.times[k])).nearest < 1)]
    bounds = [0, *(k for k in range(1, len(paced)) if paced[k] - paced[k - 1] > 2 * _AROUND), len(paced)]
    for first, end in pairwise(bounds if paced else ()):
        early = _within(spans, samples, 0, paced[first] - _AROUND)
        late = _within(spans, samples, paced[end - 1] + _AROUND, len(samples.times))
        if not fitter or _is_slowed(fitter, early[-2:]) or _is_slowed(fitter, late[:2]):
            spans = early + late
    return spans


def _changes_pace(samples: Samples, index: int) -> bool:
    ends = np.clip(index + np.array([-_AROUND - 1, 1 - _AROUND, _AROUND - 2, _AROUND]), 0, len(samples.times) - 1)
    before, _, after = np.diff(samples.places[ends]) / np.maximum(np.diff(samples.times[ends]), 1e-9)
    change = after / (before + 1e-9)
    return bool(abs(np.angle(change)) < _STRAIGHT and _PACE[0] < max(abs(change), 1 / (abs(change) + 1e-9)) < _PACE[1])


def _within(spans: list[Span], samples: Samples, first: int, end: int) -> list[Span]:
    """What is left of them between two samples."""
    parts = []
    for span in spans:
        low, high = max(span.first, first), min(span.end, end)
        if high - low >= 2:
            kinks = tuple(kink for kink in span.kinks if low + 1 < kink[0] < high - 1)
            parts.append(span._replace(first=low, end=high, kinks=kinks))
    return loosened(parts, samples.times)


def _is_slowed(fitter: Fitter, spans: list[Span]) -> bool:
    if sum(span.end - span.first for span in spans) < _FEWEST:
        return False
    fit = fitter.fit([spans[0]._replace(start=FREE), *spans[1:]], 2 * ACCOUNTS.any_gravity)
    return bool(-fit.arcs[0, WEIGHT] > max(_OFF, _PLAINLY * fit.spread(0)[WEIGHT, WEIGHT] ** 0.5))
