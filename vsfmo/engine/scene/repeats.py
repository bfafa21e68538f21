"""Telling a repeated frame from one in which little moves."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner
from ..maths.arrays import Bytes, Doubles

REACH = 12  # frames each way that are read
LONGEST_RUN = 2  # repeats in a row that `is_repeat` finds, as in 24 or 25 in 60
_CYCLE = 6  # frames from one repeat to the next, as in 25 in 30
_SHOWN = range(3, 8)  # times that slowed footage shows each frame
_HELD_RATIO = 0.02  # of the energy of the change nearby, that one of its repeats has at most

_NOISE_LEVELS = 8  # summed over the three planes; compression alone seldom moves a pixel further
_PEAK_RATIO, _ENERGY_RATIO = 0.5, 0.06  # of the changes before and after, at most
_MEAN_RATIO = 0.5  # a repeat also repeats the sensor's noise
_TAPER = 0.62  # of the energy a frame further out. A ball that goes into hiding changes one place, and not two.
_SUDDEN = 0.3  # of a cut's mean change, that the frames on one side have at most
_BUSY_PIXELS = 400  # more than this moving on both sides is more than a ball that hid for a frame


# How much a thumbnail differs from the one before it, in codes summed over its planes: at most, as the sum of squares
# beyond the noise, and on average.
_PEAK, ENERGY, _MEAN = range(3)
NO_CHANGE = -1.0, -1.0, -1.0  # at a cut, and at the start of the clip
_NONE = -1


@inner
def measure_change(previous: Bytes, current: Bytes) -> tuple[float, float, float]:
    first, second = previous.reshape(3, previous.size // 3), current.reshape(3, current.size // 3)
    peak, energy, total = np.int32(0), np.float32(0), np.float32(0)
    for i in range(first.shape[1]):
        luma = np.int32(abs(np.int32(np.int32(first[0, i]) - np.int32(second[0, i]))))
        blue = np.int32(abs(np.int32(np.int32(first[1, i]) - np.int32(second[1, i]))))
        red = np.int32(abs(np.int32(np.int32(first[2, i]) - np.int32(second[2, i]))))
        step = np.int32(luma + blue + red)
        excess = np.float32(max(np.int32(step - _NOISE_LEVELS), np.int32(0)))
        peak, energy, total = max(peak, step), energy + excess * excess, total + np.float32(step)
    return float(peak), float(energy), float(total) / first.shape[1]


def is_repeat(changes: Doubles, index: int) -> bool:
    """Whether frame `index` repeats its predecessor. `changes` has a row for each frame within REACH that there is.

    A repeat is a dip in change between two moving frames. A lone ball that hides for a moment makes the same
    dip, so the dip also has to stop a busy scene, recur, or be sudden and lack noise.
    """
    around = _around_dip(changes, index)
    if around == _NONE:
        return False
    clean = changes[index, _MEAN] <= _MEAN_RATIO * changes[around, _MEAN] and not _tapers(changes, index)
    if clean or changes[around, ENERGY] > _BUSY_PIXELS * (changes[around, _PEAK] / 2) ** 2:
        return True
    others = (other for other in range(index - _CYCLE, index + _CYCLE + 1) if abs(other - index) > 1)
    return any(_around_dip(changes, other) != _NONE for other in others)


class Slowed(NamedTuple):
    stride: int = 0  # the fewest times that a frame is shown there; 0 in other footage
    held: int = 0  # frames since this one was first shown


def slowed_at(changes: Doubles, index: int) -> Slowed:
    """Footage is slowed where all its motion comes in single frames, at an even beat."""
    peaks, energies, _ = changes.T.tolist()
    moves: list[int] = []
    for n, (peak, energy) in enumerate(zip(peaks, energies)):
        near = slice(max(n - _SHOWN[-1] // 2, 0), n + _SHOWN[-1] // 2 + 1)
        if energy > _HELD_RATIO * max(energies[near]) or (energy > 0 and peak > _PEAK_RATIO * max(peaks[near])):
            if moves and n - moves[-1] < _SHOWN[0]:
                return Slowed()
            moves.append(n)
    starts = sorted({0, *moves, *(n for n, energy in enumerate(energies) if energy < 0)})
    # A cut may fall on any beat.
    runs = [end - start for start, end in pairwise(starts) if start in moves and end in moves]
    longest = max(end - start for start, end in pairwise([*starts, len(energies)]))
    if not runs or min(runs) not in _SHOWN or longest > min(runs) + 1:
        return Slowed()
    return Slowed(min(runs), index - max(start for start in starts if start <= index))


def is_sudden(changes: Doubles, index: int) -> bool:
    """Whether the frames on one side change far less. A whip pan has to gather speed, and a cut does not."""
    sides = changes[max(index - LONGEST_RUN - 1, 0) : index], changes[index + 1 : index + LONGEST_RUN + 2]
    return any(len(side) and 0 <= side[:, _MEAN].max() < _SUDDEN * changes[index, _MEAN] for side in sides)


def _energy(changes: Doubles, index: int) -> float:
    """Negative where there is no change to tell of."""
    return float(changes[index, ENERGY]) if 0 <= index < len(changes) else -1.0


def _tapers(changes: Doubles, index: int) -> bool:
    """Whether the change fades into the dip and out of it."""
    ratios, count = 0.0, 0
    for direction in (-1, 1):
        known, most, near = 0, 0.0, 0.0
        while known <= LONGEST_RUN and _energy(changes, index + direction * (known + 1)) >= 0:
            known += 1
            most = max(most, _energy(changes, index + direction * known))
        for distance in range(1, known + 1):
            energy = _energy(changes, index + direction * distance)
            if energy > _ENERGY_RATIO * most:
                if near:
                    ratios, count = ratios + near / energy, count + 1
                    break
                near = energy
    return ratios < _TAPER * count


def _around_dip(changes: Doubles, index: int) -> int:
    """The frame that tells the change on the quieter side of a dip, or _NONE when there is no dip at `index`."""
    around = _NONE
    for direction in (-1, 1):
        side = index + direction
        if _energy(changes, side) >= 0:
            for distance in range(2, LONGEST_RUN + 1):
                if _energy(changes, index + direction * distance) > _energy(changes, side):
                    side = index + direction * distance
            if around == _NONE or _energy(changes, side) < _energy(changes, around):
                around = side
    if around == _NONE or not 0 <= _energy(changes, index) < _ENERGY_RATIO * _energy(changes, around):
        return _NONE
    return around if changes[index, _PEAK] < _PEAK_RATIO * changes[around, _PEAK] else _NONE
