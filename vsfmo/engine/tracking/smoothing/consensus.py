"""Joining the streaks that neighbouring frames have each found for themselves. The windows hold STREAK records."""

import cmath

import numpy as np

from ...compiler.jit import inner
from ...maths.arrays import Flags, Integers
from ...maths.numerics import size
from ...objects.fast_object import DETECTOR, PREDICTED, REDETECTOR
from ..linking.assembly import NONE, Tracks, unlinked
from ..linking.candidate_window import CandidateWindow, at_step
from ..recovery.streaks import StreakRecord

_FAST, _ALIKE, _MISS = 4.0, 1.5, 0.25  # radii a frame, the ratio of two radii, and a share of a frame's way
_LOOKED = 3  # steps; one less than the window, so that this frame and the one before agree on that one's streaks
_LAST = 1e30  # the cost of a link that is made only if no other is


@inner
def joined(streaks: CandidateWindow, standing: Flags) -> Tracks:
    """Links between the `standing` streaks of consecutive steps whose tracks point at each other, best first."""
    tracks = unlinked(len(standing))
    for step in range(streaks.first, streaks.last):
        earlier, later = at_step(streaks, step), at_step(streaks, step + 1)
        costs = np.full((len(earlier), len(later)), np.inf)
        for i in earlier:
            for j in later:
                if standing[i] and standing[j]:
                    costs[i - earlier.start, j - later.start] = _cost(streaks.found[i], streaks.found[j])
        for _ in range(min(len(earlier), len(later))):
            least = np.inf
            start, end = NONE, NONE
            for i in earlier:
                for j in later:
                    cost = costs[i - earlier.start, j - later.start]
                    if cost < least and tracks.following[i] == NONE and tracks.previous[j] == NONE:
                        least = cost
                        start, end = i, j
            if start == NONE:
                break
            tracks.following[start] = end
            tracks.previous[end] = start
    return tracks


@inner
def _miss(at: complex, one: StreakRecord) -> float:
    expected = size(at - one["expected"])
    found = size(at - one["centre"])
    return expected if expected < found else found


@inner
def _cost(a: StreakRecord, b: StreakRecord) -> float:
    back, onward = _miss(b["before"], a), _miss(a["after"], b)
    if np.isnan(back) and np.isnan(onward):
        return _LAST if _meet(a, b) else np.inf
    back, onward = onward if np.isnan(back) else back, back if np.isnan(onward) else onward
    reach = 2 * max(a["radius"], b["radius"]) + max(size(a["half"]), size(b["half"])) + 4
    return (back + onward) / 2 if min(back, onward) < reach else np.inf


@inner
def _meet(ending: StreakRecord, starting: StreakRecord) -> bool:
    """Whether one fast flight ends and a like one starts at the same place and moment between two frames: a hit."""
    coming, going = ending["centre"] - ending["before"], starting["after"] - starting["centre"]
    small, large = min(ending["radius"], starting["radius"]), max(ending["radius"], starting["radius"])
    if cmath.isnan(coming + going) or min(size(coming), size(going)) <= _FAST * large or large >= _ALIKE * small:
        return False
    gap = starting["centre"] - going - ending["centre"]
    closing = coming - going
    time = min(max((gap * closing.conjugate()).real / (size(closing) ** 2 + 1e-9), 0.0), 1.0)
    return bool(size(gap - time * closing) < _MISS * min(size(coming), size(going)) + 2 * large)


@inner
def confirmed(streaks: CandidateWindow, tracks: Tracks) -> Flags:
    """Each frame links its own window, so a streak has to be borne out by its neighbours.

    A detected one has to lead to another that is seen, a recovered one to one that is detected, and a prediction to
    one that is seen each way.
    """
    standing = np.empty(len(streaks.found), np.bool_)
    for node, one in enumerate(streaks.found):
        wanted = REDETECTOR if DETECTOR < one["stage"] < PREDICTED else PREDICTED
        back = _leads_on(streaks, tracks.previous, node, streaks.first, wanted)
        onward = _leads_on(streaks, tracks.following, node, streaks.last, wanted)
        if one["stage"] == PREDICTED:
            standing[node] = back and onward
        else:
            standing[node] = (back and tracks.previous[node] != NONE) or (onward and tracks.following[node] != NONE)
    return standing


@inner
def _leads_on(streaks: CandidateWindow, onward: Integers, node: int, end: int, under: int) -> bool:
    """To a streak of a stage `under` that, or further than is looked."""
    for _ in range(_LOOKED):
        if streaks.steps[node] == end:
            break
        node = onward[node]
        if node == NONE:
            return False
        if streaks.found[node]["stage"] < under:
            break
    return True
