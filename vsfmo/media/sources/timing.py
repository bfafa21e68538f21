"""One timeline for a file's picture and sound: its rate, its pauses, and where its timestamps jump."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...engine.maths.arrays import Array
from .probe import Contents

_STANDARD_RATES = [Fraction(rate) for rate in (10, 12, 15, 20, 24, 25, 30, 48, 50, 60, 90, 100, 120, 144, 200, 240)]
_STANDARD_RATES += [Fraction(1000 * rate, 1001) for rate in (24, 30, 48, 60, 120, 240)]
# Seconds without a frame up to which the picture has surely just paused: in a stream that can be joined, and in a file.
_SURE_PAUSE = {True: 10.0, False: 60.0}
_LONGEST_PAUSE = 3600.0
_HELD_END = 1.0  # seconds; a last frame that lasts longer than this is a pause too
_ON_TIME = 0.45  # frames
_ON_TIME_PULLED = 1.5  # with repeated fields, whose stamps are uneven and often only guessed
_NOT_FILM = 0.001  # of the length of a film, for the edits that break its pattern


class Piece(NamedTuple):
    """A run of timestamps without a jump. Seconds on the timeline count from the first frame."""

    start: float
    end: float
    offset: float  # from its timestamps to the timeline


class Timing(NamedTuple):
    rate: Fraction
    times: Array | None  # of the stored frames, and of their end; None when they are evenly at `rate`
    pieces: tuple[Piece, ...]


WHOLE = (Piece(-np.inf, np.inf, 0.0),)


class Pulldown(NamedTuple):
    """Of a stream whose flags have fields repeated, as that of a DVD does to show film."""

    rate: Fraction  # the film's; the stream's own where film and video alternate
    period: float  # seconds that a stored frame lasts on average
    film: bool  # throughout

    @staticmethod
    def of(stored: int, shown: int, coded: Fraction | None) -> "Pulldown | None":
        if not coded or shown <= stored + 1:
            return None
        mean = coded * stored / shown
        film = min(_STANDARD_RATES, key=lambda rate: (rate.denominator != coded.denominator, abs(rate - mean)))
        even = film < coded and abs(stored * coded / film - shown) <= 1 + _NOT_FILM * shown
        return Pulldown(film if even else coded, float(1 / mean), even)


def timing(
    stamps: Array,
    tick: float,
    contents: Contents,
    sounds_in: Callable[[float, float], bool],
    pulldown: Pulldown | None = None,
) -> Timing:
    """`stamps` are multiples of `tick` seconds. `sounds_in` says whether the sound runs on between two of them."""
    gaps = np.diff(stamps)
    first = float(stamps[0]) if abs(stamps[0]) < 1e9 else 0.0
    running = (gaps > 0) & (gaps < _SURE_PAUSE[contents.joinable])
    if not running.any() or np.count_nonzero(gaps > 0) <= len(gaps) / 2:
        rate = pulldown.rate if pulldown else contents.coded_rate or next(iter(contents.rates), Fraction(25))
        spread = np.arange(len(stamps) + 1) * pulldown.period if pulldown and not pulldown.film else None
        return Timing(rate, spread, (WHOLE[0]._replace(offset=-first),))
    usual = float(np.quantile(gaps[running], 0.5, method="lower"))
    usual = float(gaps[np.abs(gaps - usual) <= 0.1 * usual + 1.01 * tick * (tick < usual / 2)].mean())
    usual = pulldown.period if pulldown else usual
    for k in np.flatnonzero(~running & (gaps > 0) & (gaps < 1e6)):
        silent = not contents.joinable and gaps[k] < _LONGEST_PAUSE
        running[k] = sounds_in(stamps[k], stamps[k + 1]) if contents.sound else silent
    left = contents.seconds - (stamps[-1] - first)
    times = np.cumsum(
        [0, *np.where(running, gaps, usual), left if _HELD_END + usual < left < _LONGEST_PAUSE else usual]
    )
    # A stamp that is only out of order, or missing, starts no piece.
    starts = [
        0,
        *(k + 1 for k in np.flatnonzero(~running & (np.abs(gaps) > 3 * usual)).tolist() if abs(stamps[k + 1]) < 1e9),
    ]
    bounds = [-np.inf, *times[starts[1:]], np.inf]
    offsets = [-first, *(times[starts[1:]] - stamps[starts[1:]])]
    pieces = tuple(map(Piece, bounds, bounds[1:], offsets))
    rate = pulldown.rate if pulldown else _rate(times[:-1], gaps[running], usual, tick, contents.rates)
    if pulldown and not pulldown.film:
        # Half of these frames start midway between two of the output's, where a rounded stamp would lose one.
        times = np.rint(times * float(2 * rate)) / float(2 * rate)
    even = np.abs(times * float(rate) - np.arange(len(times))).max() < (_ON_TIME_PULLED if pulldown else _ON_TIME)
    return Timing(rate, None if even else times, pieces)


def _rate(times: Array, gaps: Array, usual: float, tick: float, stated: tuple[Fraction, ...]) -> Fraction:
    """One on whose beats the frames fall, though some beats have none; else one that they keep to on average."""

    def off_beat(rate: Fraction) -> float:
        beats = np.rint(gaps * float(rate))
        if beats.min() < 1 or np.mean(beats == 1) < 0.4:
            return np.inf
        return float(np.ptp(np.cumsum([0, *(gaps - beats / float(rate))])))

    def drift(rate: Fraction) -> float:
        return float(np.abs(times * float(rate) - np.arange(len(times))).max())

    plain = [rate for rate in stated if rate.denominator <= 1001]
    named = [rate for rate in plain if rate in _STANDARD_RATES]
    slack = min(1.01 * tick, usual / 3) + 2e-4
    for rate in (*named, min(_STANDARD_RATES, key=off_beat), *plain):
        if off_beat(rate) < slack:
            return rate
    for rate in (*named, min(_STANDARD_RATES, key=drift), *stated):
        if drift(rate) < _ON_TIME:
            return rate
    standard = min(_STANDARD_RATES, key=lambda rate: abs(rate * usual - 1))
    # Loose timing cannot tell 29.97 from 30, and devices with loose timing mean 30.
    standard = standard if abs(standard * usual - 1) < 3e-4 else Fraction(round(standard))
    return standard if abs(standard * usual - 1) < 0.03 else Fraction(1 / usual).limit_denominator(100)
