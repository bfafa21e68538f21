"""The last word on a track, by how well its streaks fit, which the verdict comes too early to know.

A head, a shirt or a logo can pass for a slow ball, but no disc explains it. A fast, clean streak is seldom false.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, median

from ..model.objects import Stage
from ..scene.timeline import View
from .consensus import Chain, unconfirmed_chains
from .streaks import Streak


@dataclass(frozen=True)
class Tuning:
    """Odds are logarithms, and paces are in radii a frame against the scene."""

    sure: float = 5.0  # no fit overrules these, and no streak counts for more
    clean: tuple[float, float] = (0.8, 0.9)  # qualities
    poor: float = 0.87
    slow: float = 2.0  # under which a poor fit counts against a track, and over which a clean one for it
    penalty: float = 6.0  # for each unit of quality under `poor`
    bonus: float = 1.0
    track: float = 0.3  # over the threshold, that a track needs on average
    own: float = -0.7  # and each of its streaks


TUNING = Tuning()
_BLUR = 1.6  # pixels of radius that even a point has


def is_sure(streaks: list[Streak]) -> bool:
    return all(streak.odds >= TUNING.sure for streak in streaks)


def sifted(around: dict[int, View], streaks: dict[int, list[Streak]], doubt: float) -> list[Streak]:
    """Those of step 0 that stand, with their odds set anew."""
    kept = []
    for chain in unconfirmed_chains(streaks):
        own = chain[0]
        seen = [streak for streak in chain.values() if streak.stage == Stage.DETECTOR] or [own]
        bias = 0.0 if is_sure([own]) else _bias(_pace(around, chain), median(streak.quality for streak in seen))
        mean = fmean(min(streak.odds, TUNING.sure) for streak in seen)
        if is_sure([own]) or (own.odds + bias > doubt + TUNING.own and mean + bias > doubt + TUNING.track):
            kept.append(own._replace(odds=own.odds + bias))
    return kept


def _pace(around: dict[int, View], chain: Chain) -> float:
    places = [around[step].transform.inverse()(streak.centre) for step, streak in chain.items()]
    steps = [abs(later - earlier) for earlier, later in pairwise(places)] or [2 * abs(chain[0].half)]
    return median(steps) / math.hypot(median(streak.radius for streak in chain.values()), _BLUR)


def _bias(pace: float, quality: float) -> float:
    def share(value: float) -> float:
        return min(max(value, 0.0), 1.0)

    low, high = TUNING.clean
    bonus = TUNING.bonus * share((quality - low) / (high - low)) * share(pace / TUNING.slow - 1)
    return bonus - TUNING.penalty * max(TUNING.poor - quality, 0.0) * share(TUNING.slow - pace)
