"""Playing sound faster or slower at its own pitch, with every bang at its true time.

Overlapping grains are each placed where they continue the one before best. A grain that held a bang would play it
early and many times, so the sound is first cut at every sudden change, and no grain reaches across a cut.
"""

from collections.abc import Iterable, Iterator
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
    return remapped(sound, rate, np.array([0, length]), np.array([0, length / factor]))


def remapped(sound: Array, rate: int, outputs: Array, sources: Array) -> Iterator[Array]:
    """Blocks in which each of the rising `outputs` plays that of `sources`, in samples. The first output is 0.

    Where both advance alike, the sound is the source's own, sample for sample.
    """
    grain = _GRAIN * rate

    def source_at(output: float) -> float:
        return float(np.interp(output, outputs, sources))

    def is_live(start: float, end: float) -> bool:
        start, end = max(start, 0), min(end, outputs[-1])
        return abs(source_at(end) - source_at(start) - (end - start)) < 1

    changes = [
        (cut, round(np.interp(cut, sources, outputs)))
        for cut in sudden_changes(sound, rate)
        if sources[0] < cut < sources[-1]
    ]
    cuts = [
        (0, 0),
        *(one for one in changes if not is_live(one[1] - 2 * grain, one[1] + grain)),
        (len(sound), int(outputs[-1])),
    ]
    for (first, start), (last, end) in pairwise(cuts):
        hop = min(round(grain / 2), (last - first) // 3)
        if hop < 1:
            yield np.zeros((end - start, sound.shape[1]), np.float32)
            continue
        wanted = ((source_at(at) - first, is_live(at, at + hop)) for at in range(start, end, hop))
        yield from _grains(sound[first:last], hop, round(_SEARCH * rate), wanted, end - start)


def sudden_changes(sound: Array, rate: int) -> list[int]:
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


def _grains(sound: Array, hop: int, search: int, wanted: Iterable[tuple[float, bool]], length: int) -> Iterator[Array]:
    """`wanted` has, for each hop, where its grain should be from and whether exactly."""
    rising = (np.sin(np.pi / 2 * (np.arange(hop) + 0.5) / hop) ** 2).astype(np.float32)[:, None]
    latest = len(sound) - 2 * hop
    knee = max(latest - 2 * hop, 0)
    tail = None
    for done, (place, exact) in zip(range(0, length, hop), wanted):
        # No grain may reach past the end, so the last ones crowd together.
        at = round(np.interp(place, [0, knee, len(sound)], [0, knee, latest]))
        if tail is None:
            tail = sound[at : at + hop]
        elif not exact:
            low, high = max(at - search, 0), min(at + search, latest)
            at = low + int(np.correlate(sound[low : high + hop].mean(axis=1), tail.mean(axis=1)).argmax())
        yield (tail + rising * (sound[at : at + hop] - tail))[: length - done]
        tail = sound[at + hop : at + 2 * hop]
