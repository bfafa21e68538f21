"""The last word on a track, by how well its streaks fit, which the verdict comes too early to know.

A head, a shirt or a logo can pass for a slow ball, but no disc explains it. A fast, clean streak is seldom false.
"""

import cmath
import math
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, median

import numpy as np

from ..model.objects import Stage
from ..model.settings import Settings
from ..scene.timeline import View
from .consensus import Chain, unconfirmed_chains
from .streaks import Streak


@dataclass(frozen=True)
class Tuning:
    """Odds are logarithms, and paces are in radii a frame."""

    sure: float = 5.0  # no fit overrules these, and no streak counts for more
    poor: float = 0.87  # quality
    penalty: float = 3.0  # for each unit of quality under that,
    slow: float = 2.0  # at a pace under this
    # The pace in the picture under which a thing is a graphic, and its penalty.
    fixed: tuple[float, float] = (0.15, 4.0)
    # A streak earns the bonus as its quality, its strength and half its length in radii each rise through a range.
    bonus: float = 2.0
    clean: tuple[tuple[float, float], ...] = ((0.86, 0.98), (25.0, 90.0), (0.4, 1.0))
    rival: float = 1.0  # lost by a second ball, when only what is in play is wanted
    # A game has one size of ball. What is so many times larger than every sure one loses so much.
    oversize: tuple[float, float] = (2.2, 2.0)
    brief: float = 1.2  # over the threshold, that a track which begins and ends in the window needs on average
    own: float = -1.0  # and each streak of any track,
    hidden: float = -2.0  # or a prediction that has one of those near it


TUNING = Tuning()
_BLUR = 1.6  # pixels of radius that even a point has


def is_sure(streaks: list[Streak]) -> bool:
    return all(streak.odds >= TUNING.sure for streak in streaks)


def sifted(around: dict[int, View], streaks: dict[int, list[Streak]], settings: Settings) -> list[Streak]:
    """Those of step 0 that stand, with their odds set anew. A reflection or a flake fits well too."""
    kept, doubt = list[Streak](), settings.doubt
    known = max((one.radius for own in streaks.values() for one in own if is_sure([one])), default=math.inf)
    for chain in unconfirmed_chains(streaks):
        own = chain[0]
        seen = [streak for streak in chain.values() if streak.stage == Stage.DETECTOR]
        # Deep in a gap there is no fit to judge. It stands or falls with the streaks at the gap's ends.
        bridging = own.stage == Stage.PREDICTED or not (seen or cmath.isnan(own.before + own.after))
        bias = 0.0 if is_sure([own]) or (bridging and not seen) else _bias(around, chain, seen or [own])
        if settings.in_play and kept:
            bias = min(bias, 0.0) - TUNING.rival
        if not is_sure([own]) and own.radius > TUNING.oversize[0] * known:
            bias -= TUNING.oversize[1]
        mean = fmean(min(streak.odds, TUNING.sure) for streak in seen or [own])
        brief = min(streaks) < min(chain) and max(chain) < max(streaks)
        if (
            is_sure([own])
            or (bridging and own.odds > doubt + TUNING.hidden * bool(seen))
            or (own.odds + bias > doubt + TUNING.own and mean + bias > doubt + TUNING.brief * brief)
        ):
            kept.append(own._replace(odds=own.odds + bias))
    return kept


def _bias(around: dict[int, View], chain: Chain, seen: list[Streak]) -> float:
    radius = math.hypot(median(streak.radius for streak in seen), _BLUR)

    def pace(places: list[complex]) -> float:
        return (
            median([abs(later - earlier) for earlier, later in pairwise(places)] or [2 * abs(chain[0].half)]) / radius
        )

    in_picture = pace([streak.centre for streak in chain.values()])
    in_scene = pace([around[step].transform.inverse()(streak.centre) for step, streak in chain.items()])
    measures = np.median([(one.quality, one.strength, abs(one.half) / one.radius) for one in seen], axis=0)
    bonus = TUNING.bonus * math.prod(np.interp(value, bounds, (0, 1)) for value, bounds in zip(measures, TUNING.clean))
    unexplained = TUNING.penalty * max(TUNING.poor - measures[0], 0.0) * min(max(TUNING.slow - in_scene, 0.0), 1.0)
    fixed = in_picture < TUNING.fixed[0] < in_scene / 4
    return float(bonus - unexplained - TUNING.fixed[1] * fixed)
