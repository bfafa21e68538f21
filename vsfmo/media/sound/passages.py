"""The sound of an output that is cut together from parts of its source, each at its own speed."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...engine.maths.arrays import Array

MARGIN = 0.3  # seconds of the source that a passage may play beyond its own
_FADE = 0.04  # seconds, at both ends
_RING = 0.15  # seconds for which the sound runs on into a freeze, and in which it comes back
_EARLY, _LATE = 0.04, 0.12  # seconds by which a contact may be heard before it is seen, and after: 40 m of air
_ALIGNED = 0.45  # seconds each way over which that lag is taken up
_BANG = 0.01  # seconds
_BLOCK = 1 << 18  # samples


class Passage(NamedTuple):
    """Times are in seconds."""

    outputs: Array  # rising from 0 to its length
    sources: Array  # what each of those shows
    freezes: tuple[tuple[float, float], ...] = ()  # from one output to another
    contact: float | None = None  # the source time of a hit or bounce, whose sound is to meet its picture
    fades: tuple[bool, bool] = True, True  # in and out. It does not where its neighbour plays on from the same place.
    overlap: float = 0.0  # in which it fades over from the one before

    @staticmethod
    def live(start: float, seconds: float, fades: tuple[bool, bool] = (True, True)) -> "Passage":
        return Passage(np.array([0, seconds]), np.array([start, start + seconds]), fades=fades)

    @property
    def is_live(self) -> bool:
        """Whether it just plays at the source's own speed."""
        return self.contact is None and bool(np.ptp(self.sources - self.outputs) < 1e-6)


def span_of(passages: Sequence[Passage]) -> tuple[float, float]:
    """Of the source's sound that they need."""
    return min(one.sources[0] for one in passages) - MARGIN, max(one.sources[-1] for one in passages) + MARGIN


def played(passages: Sequence[Passage], sound: Array, rate: int) -> Iterator[Array]:
    """`sound` is (n, channels), of `span_of` them."""
    origin = span_of(passages)[0]
    lengths, overlaps = np.array([(one.outputs[-1], one.overlap) for one in passages]).T
    ends = np.cumsum(lengths - overlaps)
    starts, ends = (np.rint(own * rate).astype(int).tolist() for own in (ends - lengths, ends))
    held = sound[:0]  # the end of the passage before, which this one is added to
    for passage, start, end, next_start, fading in zip(
        passages, starts, ends, [*starts[1:], ends[-1]], [*overlaps[1:], 0]
    ):
        first, last = (round((time - origin) * rate) for time in span_of([passage]))
        own, rest = next_start - start, [sound[:0]]
        for block in _played(passage, sound[first:last], origin + first / rate, rate, end - start, fading):
            block[: len(held)] += held[: len(block)]
            yield block[:own]
            rest.append(block[own:])
            held, own = held[len(block) :], max(own - len(block), 0)
        held = np.concatenate(rest)


def _played(passage: Passage, sound: Array, origin: float, rate: int, length: int, fading: float) -> Iterator[Array]:
    """`fading` is the overlap of the next."""
    # SciPy's import takes a time that no other job should pay.
    from .stretch import remapped, sudden_changes

    outputs, sources, freezes, contact, (fades_in, fades_out), overlap = passage
    if contact is not None:
        heard = _loudest_bang(sound, rate, sudden_changes(sound, rate), contact - origin)
        sources = sources + (origin + heard - contact) * np.clip(1 - abs(sources - contact) / _ALIGNED, 0, 1)
    rise, fall = (own or min(_FADE, outputs[-1] / 2) for own in (overlap, fading))
    gains = [(0.0, 1.0 - fades_in), (rise, 1.0), (outputs[-1] - fall, 1.0), (outputs[-1], 1.0 - fades_out)]
    envelopes = [np.transpose(gains)]
    for start, end in freezes:
        # The contact rings out, and is not played again when the picture moves on.
        ring = min(_RING, end - start)
        since = sources - np.interp(start, outputs, sources)
        sources = sources + np.clip(outputs - start, 0, ring) * np.clip(1 - since / (2 * ring), 0, 1)
        envelopes.append(np.array([[start + ring / 3, start + ring, end, end + _RING], [1, 0, 0, 1]]))
    knots = outputs * (length / outputs[-1]), (np.maximum.accumulate(sources) - origin) * rate
    knots[0][-1] = length
    done = 0
    for block in _as_it_is(sound, round(knots[1][0]), length) if passage.is_live else remapped(sound, rate, *knots):
        times = np.arange(done, done + len(block)) / rate
        yield block * np.prod([np.interp(times, *envelope) for envelope in envelopes], axis=0)[:, None]
        done += len(block)


def _as_it_is(sound: Array, first: int, length: int) -> Iterator[Array]:
    own = sound[first : first + length]
    return (own[at : at + _BLOCK] for at in range(0, length, _BLOCK))


def _loudest_bang(sound: Array, rate: int, changes: list[int], seen: float) -> float:
    """In seconds of the sound. It is the time when it was `seen` if there is none near that."""

    def rise(at: int) -> float:
        before, after = (
            np.square(sound[max(at + k, 0) :][: round(_BANG * rate)]).sum() for k in (-round(_BANG * rate), 0)
        )
        return float(after - before)

    near = [at for at in changes if -_EARLY <= at / rate - seen <= _LATE and rise(at) > 0]
    return max(near, key=rise) / rate if near else seen
