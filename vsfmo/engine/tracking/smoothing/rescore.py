"""The last word on a streak, from what its track and the others look like once they are fitted."""

import cmath
from typing import NamedTuple

import numpy as np

from ...compiler.jit import inner, kernel
from ...maths.arrays import Integers
from ...maths.numerics import median, size
from ...objects.fast_object import DETECTOR, PREDICTED
from ...scene.timeline import view_rows
from ..linking.assembly import members
from ..linking.candidate_window import CandidateWindow, at_step, gather
from ..recovery.streaks import FittedRow, FittedTable
from .consensus import joined
from .smooth import FRAMES, STEPS


class Tuning(NamedTuple):
    """Odds are logarithms."""

    sure: float = 5.0  # a streak with these stands unless it lies still, and none counts for more
    # A game has one size of ball. What is so many times larger than every sure one loses so much.
    oversize: tuple[float, float] = (2.2, 2.0)
    brief: float = 1.2  # over the threshold, that a track which begins and ends in the window needs on average
    # Such a track has little else to speak for it, and a clean streak is seldom false. It earns the bonus as its
    # quality, its strength and half its length in radii each rise through a range.
    bonus: float = 2.0
    clean: tuple[tuple[float, float], ...] = ((0.86, 0.98), (25.0, 90.0), (0.4, 1.0))
    own: float = -1.0  # over the threshold, that each streak of any track needs
    lying: tuple[float, float] = (0.3, 1.0)  # half the length, in radii, of a ball at rest and of the flight beside it


TUNING = Tuning()


@kernel
def rescore_row(table: FittedTable, centre: int, doubt: float, most: int, out: FittedRow) -> None:
    """Give `out` the streaks of a FITTED row that stand, with their odds set anew."""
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
        if _lies(streaks, chain, node):
            continue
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
        brief = streaks.first < streaks.steps[chain[0]] and streaks.steps[chain[-1]] < streaks.last
        bias = _bonus(streaks, judged) if brief and seen and not sure else 0.0
        if not sure and own["radius"] > TUNING.oversize[0] * known > 0:
            bias -= TUNING.oversize[1]
        mean = 0.0
        for member in judged:
            mean += min(streaks.found[member]["odds"], TUNING.sure) / len(judged)
        if (
            sure
            or (bridging and own["odds"] > doubt)
            or (own["odds"] + bias > doubt + TUNING.own and mean + bias > doubt + TUNING.brief * brief)
        ):
            kept[count] = own
            kept[count]["odds"] += bias
            count += 1
    out["count"] = min(count, most)


@inner
def _lies(streaks: CandidateWindow, chain: Integers, node: int) -> bool:
    """Whether it is the ball on its tee, which stands out against the frames of the flight and so joins its track."""
    if len(chain) < 2 or chain[0] < node < chain[-1]:
        return False
    own, beside = streaks.found[node], streaks.found[chain[1] if node == chain[0] else chain[-2]]
    still = size(own["half"]) < TUNING.lying[0] * own["radius"]
    return bool(still and size(beside["half"]) > TUNING.lying[1] * beside["radius"])


@inner
def _bonus(streaks: CandidateWindow, seen: Integers) -> float:
    measures = np.empty((3, len(seen)))
    for index, node in enumerate(seen):
        one = streaks.found[node]
        measures[0, index] = one["quality"]
        measures[1, index] = one["strength"]
        measures[2, index] = size(one["half"]) / one["radius"]
    bonus = TUNING.bonus
    for index, (low, high) in enumerate(TUNING.clean):
        bonus *= min(max((median(measures[index]) - low) / (high - low), 0.0), 1.0)
    return bonus
