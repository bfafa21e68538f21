"""The last word on a track, by how well its streaks fit, which the verdict comes too early to know.

A head, a shirt or a logo can pass for a slow ball, but no disc explains it. A fast, clean streak is seldom false.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from ...compiler.jit import inner, kernel
from ...maths.arrays import Integers
from ...maths.numerics import median, size
from ...objects.fast_object import DETECTOR, PREDICTED
from ...scene.timeline import view_rows
from ..linking.assembly import members
from ..linking.candidate_window import CandidateWindow, at_step, gather, is_triple, velocity
from ..recovery.streaks import FittedRow, FittedTable
from .consensus import joined
from .smooth import FRAMES, STEPS


class Tuning(NamedTuple):
    """Odds are logarithms, and paces are in radii a frame."""

    sure: float = 5.0  # no fit overrules these, and no streak counts for more
    poor: float = 0.87  # quality
    penalty: float = 3.0  # for each unit of quality under that,
    slow: float = 2.0  # at a pace under this
    # The pace in the picture under which a thing is a graphic, and its penalty. A translucent one passes overlay.py.
    fixed: tuple[float, float] = (0.15, 4.0)
    # A streak earns the bonus as its quality, its strength and half its length in radii each rise through a range.
    bonus: tuple[float, float] = (2.0, 5.5)  # the second in a shot of three frames
    clean: tuple[tuple[float, float], ...] = ((0.86, 0.98), (25.0, 90.0), (0.4, 1.0))
    rival: float = 1.0  # lost by a second ball, when only what is in play is wanted
    # A game has one size of ball. What is so many times larger than every sure one loses so much.
    oversize: tuple[float, float] = (2.2, 2.0)
    brief: float = 1.2  # over the threshold, that a track which begins and ends in the window needs on average
    own: float = -1.0  # and each streak of any track,
    hidden: float = -2.0  # or a prediction that has one of those near it


TUNING = Tuning()
_BLUR = 1.6  # pixels of radius that even a point has


@kernel
def rescore_row(table: FittedTable, centre: int, doubt: float, in_play: bool, most: int, out: FittedRow) -> None:
    """Give `out` the streaks of a FITTED row that stand, with their odds set anew. A reflection fits well too."""
    streaks = gather(table, view_rows(table["camera"], centre, STEPS, FRAMES))
    known = 0.0
    for one in streaks.found:
        known = max(known, one["radius"]) if one["odds"] >= TUNING.sure else known
    tracks = joined(streaks, np.full(len(streaks.found), True))
    kept = out["records"]
    count = 0
    for node in at_step(streaks, 0):
        own = streaks.found[node]
        chain = members(tracks, node, STEPS, STEPS)
        judged = chain.copy()
        seen = 0
        sure = own["odds"] >= TUNING.sure
        for member in chain:
            judged[seen] = member
            seen += streaks.found[member]["stage"] == DETECTOR
        judged[0] = judged[0] if seen else node
        judged = judged[: max(seen, 1)]
        # Deep in a gap there is no fit to judge. It stands or falls with the streaks at the gap's ends.
        bridging = own["stage"] == PREDICTED or not (seen or cmath.isnan(own["before"] + own["after"]))
        bias = 0.0 if sure or (bridging and not seen) else _bias(streaks, chain, judged)
        if in_play and count:
            bias = min(bias, 0.0) - TUNING.rival
        if not sure and own["radius"] > TUNING.oversize[0] * known > 0:
            bias -= TUNING.oversize[1]
        mean = 0.0
        for member in judged:
            mean += min(streaks.found[member]["odds"], TUNING.sure) / len(judged)
        brief = streaks.first < streaks.steps[chain[0]] and streaks.steps[chain[-1]] < streaks.last
        if (
            sure
            or (bridging and own["odds"] > doubt + TUNING.hidden * (seen > 0))
            or (own["odds"] + bias > doubt + TUNING.own and mean + bias > doubt + TUNING.brief * brief)
        ):
            kept[count] = own
            kept[count]["odds"] += bias
            count += 1
    out["count"] = min(count, most)


@inner
def _speeds(streaks: CandidateWindow, chain: Integers) -> tuple[float, float]:
    """The medians in the picture and against the scene."""
    moves = np.full((2, max(len(chain) - 1, 1)), 2 * size(streaks.found[chain[0]]["half"]))
    for index in range(len(chain) - 1):
        earlier, later = chain[index], chain[index + 1]
        shown = streaks.found[later]["centre"] - streaks.found[earlier]["centre"]
        moves[0, index] = size(shown) / (streaks.steps[later] - streaks.steps[earlier])
        moves[1, index] = size(velocity(streaks, earlier, later))
    return median(moves[0]), median(moves[1])


@inner
def _bias(streaks: CandidateWindow, chain: Integers, seen: Integers) -> float:
    measures = np.empty((4, len(seen)))
    for index, node in enumerate(seen):
        one = streaks.found[node]
        measures[0, index], measures[1, index] = one["quality"], one["strength"]
        measures[2, index], measures[3, index] = size(one["half"]) / one["radius"], one["radius"]
    radius = math.hypot(median(measures[3]), _BLUR)
    bonus = TUNING.bonus[int(is_triple(streaks))]
    # What is recovered beside a graphic is another part of it, so only what is detected tells that it stays put.
    in_picture = _speeds(streaks, seen if len(seen) > 1 else chain)[0] / radius
    pace = _speeds(streaks, chain)[1] / radius
    for index, (low, high) in enumerate(TUNING.clean):
        bonus *= min(max((median(measures[index]) - low) / (high - low), 0.0), 1.0)
    poor = max(TUNING.poor - median(measures[0]), 0.0) * min(max(TUNING.slow - pace, 0.0), 1.0)
    return bonus - TUNING.penalty * poor - TUNING.fixed[1] * (in_picture < TUNING.fixed[0] < pace / 4)
