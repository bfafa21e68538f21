"""Which instant of the source each output frame shows.

A period is the source frames that pass in one output frame: the speed, times the source's rate over the output's.
"""

import math
from bisect import bisect_right
from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..maths.arrays import Doubles

FROZEN = 1e-5  # the period in a freeze. Unlike 0, it leaves a ball's velocity and spin their directions.
_KNOTS_A_FRAME, _FEWEST_KNOTS, _MOST_KNOTS = 16, 64, 4096  # of a ramp
_SHORTEST_TRIMMED = 4.0  # output frames; a shorter ramp is only ever lengthened
_DIGITS = 9  # of a time, so that one which should be a whole or a half is that exactly


class Instant(NamedTuple):
    time: float  # in source frames
    period: float
    natural: float  # from 0 to 1: how near it is to a stretch that is shown just as it was shot

    @property
    def frame(self) -> int:
        return int(self.time)

    @property
    def untouched(self) -> bool:
        """Whether the source's own frame shows it."""
        return self.natural == 1 and self.period == 1 and self.time == self.frame


class SpeedCurve:
    def __init__(
        self, frames: int, periods: Mapping[float, Fraction], freezes: Mapping[float, int], live: Fraction | None
    ) -> None:
        """`periods` and `freezes` are by source time, and a freeze counts output frames.

        `live` is the period at speed 1. Without it no frame is `untouched`.
        """
        self.frames = frames
        self.periods = dict(sorted(periods.items()))
        self.freezes = dict(sorted(freezes.items()))
        self.live = live
        self._outputs, self._times, self._paces, self._natural = self._knots()
        self._frozen = np.cumsum([0, *self.freezes.values()]).tolist()
        self._starts = [self._unfrozen_output(time) + before for time, before in zip(self.freezes, self._frozen)]
        self._stops = list(self.freezes)
        moving = frames / self.shortest if self.is_steady else Fraction(round(self._outputs[-1], 6))
        self.length = max(math.ceil(moving), 1) + self._frozen[-1]

    @property
    def shortest(self) -> Fraction:
        return min(self.periods.values())

    @property
    def longest(self) -> Fraction:
        return max(self.periods.values())

    @property
    def is_steady(self) -> bool:
        """Apart from its freezes."""
        return self.shortest == self.longest

    def by_field(self) -> "SpeedCurve":
        """The same output, from a source with a frame for each field."""
        periods = {2 * time: 2 * period for time, period in self.periods.items()}
        freezes = {2 * time: count for time, count in self.freezes.items()}
        curve = SpeedCurve(2 * self.frames, periods, freezes, self.live and 2 * self.live)
        curve.length = self.length
        return curve

    def at(self, output: float) -> Instant:
        passed = bisect_right(self._starts, output + 1e-6)
        if passed and output < self._starts[passed - 1] + self.freezes[self._stops[passed - 1]] + 1e-6:
            return Instant(self._stops[passed - 1], FROZEN, 0.0)
        output -= self._frozen[passed]
        time, pace, natural = (
            float(np.interp(output, self._outputs, own)) for own in (self._times, self._paces, self._natural)
        )
        return Instant(min(round(time, _DIGITS), self.frames - 1e-6), 1 / pace, natural)

    def source_times(self, outputs: Doubles) -> Doubles:
        """`at` for many outputs."""
        held = sum(np.clip(outputs - start, 0, count) for start, count in zip(self._starts, self.freezes.values()))
        return np.asarray(np.interp(outputs - held, self._outputs, self._times))

    def output_at(self, time: float) -> float:
        """When a source time is first shown, in output frames."""
        return self._unfrozen_output(time) + sum(count for stop, count in self.freezes.items() if stop < time)

    def _unfrozen_output(self, time: float) -> float:
        return float(np.interp(time, self._times, self._outputs))

    def _knots(self) -> Doubles:
        """Rows of output times, source times, paces and `natural`. A pace is output frames for each source frame."""
        keys = list(self.periods.items())
        keys = [(0.0, keys[0][1]), *keys, (float(self.frames), keys[-1][1])]
        pieces = [np.array([[0.0], [0.0], [float(1 / keys[0][1])], [float(keys[0][1] == self.live == 1)]])]
        for start, end in pairwise(keys):
            if start[0] < end[0]:
                pieces.append(self._ramp(float(pieces[-1][0, -1]), start, end)[:, 1:])
        return np.hstack(pieces)

    def _ramp(self, output: float, start: tuple[float, Fraction], end: tuple[float, Fraction]) -> Doubles:
        """The speed is eased in its logarithm, which is how the eye takes it."""
        (first, early), (last, late) = start, end
        count = 2 if early == late else min(max(round(_KNOTS_A_FRAME * (last - first)), _FEWEST_KNOTS), _MOST_KNOTS)
        share = np.linspace(0, 1, count)
        times = first + share * (last - first)
        eased = share * share * (3 - 2 * share)
        paces = float(1 / early) ** (1 - eased) * float(1 / late) ** eased
        if early != late == self.live:
            # The ramp gives or takes part of a frame, so that the source's own frames come due again after it.
            duration = _integral(paces, times)[-1]
            lacking = (last / float(late) - output - duration) % 1
            lacking -= lacking > 0.5 and duration > _SHORTEST_TRIMMED
            bulge = paces * eased * (1 - eased)
            paces += bulge * (lacking / _integral(bulge, times)[-1])
        natural = (early == self.live == 1) * (1 - eased) + (late == self.live == 1) * eased
        return np.array([output + _integral(paces, times), times, paces, natural])


def _integral(values: Doubles, times: Doubles) -> Doubles:
    return np.concatenate([[0], np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(times))])
