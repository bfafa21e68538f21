"""Slowing sound down at its own pitch, with every bang at its true time.

Overlapping grains are each placed where they continue the one before best. A grain that held a bang would play it
early and many times, so the sound is first cut at every sudden change, and no grain reaches across a cut.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d

from ...engine.maths.arrays import Array

_GRAIN, _SEARCH = 0.04, 0.008  # seconds
_TICK, _COMPARED, _APART = 0.0005, 20, 60  # seconds; ticks on each side of a change, and between two cuts
_SUDDEN, _QUIET = 1.4, 1e-7  # the logarithm of a ratio of powers, and a power that counts as silence
_BLOCK = 1 << 20  # samples that are in memory at once


def stretched(sound: Array, rate: int, factor: float, length: int) -> Iterator[Array]:
    """Blocks of `length` samples in all. `sound` is (n, channels)."""
    cuts = [0, *_sudden_changes(sound, rate), len(sound)]
    ends = [*(min(round(cut * factor), length) for cut in cuts[:-1]), length]
    for (first, last), (start, end) in zip(pairwise(cuts), pairwise(ends)):
        yield from _grains(sound[first:last], rate, end - start)


def _sudden_changes(sound: Array, rate: int) -> list[int]:
    tick = max(round(_TICK * rate), 1)
    whole = len(sound) // tick * tick
    step = _BLOCK // tick * tick
    if whole < 4 * _COMPARED * tick:
        return []
    blocks = (sound[at : min(at + step, whole)] for at in range(0, whole, step))
    power = np.concatenate(
        [np.square(block, dtype=float).reshape(-1, tick * sound.shape[1]).mean(axis=1) for block in blocks]
    )
    # Nearer ticks weigh more, which puts the peak on the change itself.
    ramp = np.arange(1, _COMPARED + 1) / _COMPARED**2
    after, before = np.convolve(power, ramp, "valid")[_COMPARED:], np.convolve(power, ramp[::-1], "valid")[:-_COMPARED]
    change = np.where(np.abs(np.log((after + _QUIET) / (before + _QUIET))) > _SUDDEN, np.abs(after - before), 0)
    peaks = np.flatnonzero((change > 0) & (change == maximum_filter1d(change, _APART)))
    return [(peak + _COMPARED) * tick for peak in peaks.tolist()]


def _grains(sound: Array, rate: int, length: int) -> Iterator[Array]:
    hop = min(round(_GRAIN * rate / 2), len(sound) // 3)
    if hop < 1:
        yield np.zeros((length, sound.shape[1]), np.float32)
        return
    rising = (np.sin(np.pi / 2 * (np.arange(hop) + 0.5) / hop) ** 2).astype(np.float32)[:, None]
    latest = len(sound) - 2 * hop
    search = round(_SEARCH * rate)
    tail = sound[:hop]
    for done in range(0, length, hop):
        at = round(latest * done / max(length - hop, 1))
        low, high = max(min(at, latest) - search, 0), min(at + search, latest)
        if done:
            near = sound[low : high + hop].mean(axis=1)
            at = low + int(np.correlate(near, tail.mean(axis=1)).argmax())
        yield (tail + rising * (sound[at : at + hop] - tail))[: length - done]
        tail = sound[at + hop : at + 2 * hop]
