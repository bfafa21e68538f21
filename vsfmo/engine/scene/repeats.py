"""Telling a repeated frame from one in which little moves."""

from collections.abc import Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from ..model.jit import Array, kernel

REACH = 8  # frames each way that `is_repeat` reads: one cycle of 25 in 30, and the neighbours of that repeat
LONGEST_RUN = 2  # repeats in a row, as in 24 or 25 in 60; a longer stillness is a scene at rest

_NOISE_LEVELS = 8  # summed over the three planes; compression alone seldom moves a pixel further
_PEAK_RATIO, _ENERGY_RATIO = 0.5, 0.06  # of the changes before and after, at most
_MEAN_RATIO = 0.5  # a repeat also repeats the sensor's noise
_TAPER = 0.62  # of the energy a frame further out. A ball that goes into hiding changes one place, and not two.
_BUSY_PIXELS = 400  # more than this moving on both sides is more than a ball that hid for a frame


class Change(NamedTuple):
    """How much a sketch differs from the one before it, in codes summed over its planes."""

    peak: float
    energy: float  # sum of squares beyond the noise
    mean: float


def measure_change(previous: Array, current: Array) -> Change:
    return Change(*_measure(previous.reshape(3, -1), current.reshape(3, -1)))


@kernel
def _measure(first: Array, second: Array) -> tuple[float, float, float]:
    peak, energy, total = np.int32(0), np.float32(0), np.float32(0)
    for i in range(first.shape[1]):
        luma = np.int32(abs(np.int32(np.int32(first[0, i]) - np.int32(second[0, i]))))
        blue = np.int32(abs(np.int32(np.int32(first[1, i]) - np.int32(second[1, i]))))
        red = np.int32(abs(np.int32(np.int32(first[2, i]) - np.int32(second[2, i]))))
        step = np.int32(luma + blue + red)
        excess = np.float32(max(np.int32(step - _NOISE_LEVELS), np.int32(0)))
        peak, energy, total = max(peak, step), energy + excess * excess, total + np.float32(step)
    return float(peak), float(energy), float(total) / first.shape[1]


def is_repeat(changes: Sequence[Change | None], index: int) -> bool:
    """Whether frame `index` repeats its predecessor. None stands for a cut or an end of the clip.

    A repeat is a dip in change between two moving frames. A lone ball that hides for a moment makes the same
    dip, so the dip also has to stop a busy scene, recur, or be sudden and lack noise.
    """
    own, around = changes[index], _around_dip(changes, index)
    if own is None or around is None:
        return False
    clean = own.mean <= _MEAN_RATIO * around.mean and not _tapers(changes, index)
    if clean or around.energy > _BUSY_PIXELS * (around.peak / 2) ** 2:
        return True
    others = range(LONGEST_RUN, len(changes) - LONGEST_RUN)
    return any(abs(other - index) > 1 and _around_dip(changes, other) for other in others)


def _tapers(changes: Sequence[Change | None], index: int) -> bool:
    """Whether the change fades into the dip and out of it."""
    ratios = []
    for side in (changes[index + 1 :], changes[:index][::-1]):
        energies = [change.energy for change in takewhile(bool, side[: LONGEST_RUN + 1]) if change]
        moving = [energy for energy in energies if energy > _ENERGY_RATIO * max(energies)]
        ratios += [near / far for near, far in pairwise(moving[:2])]
    return sum(ratios) < _TAPER * len(ratios)


def _around_dip(changes: Sequence[Change | None], index: int) -> Change | None:
    """The change on the quieter side of a dip, or None when there is no dip at `index`."""
    own, sides = changes[index], []
    if own is None:
        return None
    for direction in (-1, 1):
        near = [changes[index + direction * distance] for distance in range(1, LONGEST_RUN + 1)]
        if near[0] is not None:
            sides.append(max((change for change in near if change), key=lambda change: change.energy))
    if not sides:
        return None
    around = min(sides, key=lambda change: change.energy)
    dips = own.peak < _PEAK_RATIO * around.peak and own.energy < _ENERGY_RATIO * around.energy
    return around if dips else None
