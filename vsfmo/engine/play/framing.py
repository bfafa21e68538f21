"""A window that follows the play as a camera operator would: one width for a rally, and calm pans within it.

Each rally gets the narrowest window that can keep its hitters whole and its ball in view without a jerk.
A window is a row of left, top, width and height, and then the black bars of its source, all in square pixels.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..maths.arrays import Array, Doubles, Flags
from .attention import BINS, Glance, around, busiest, hitter_of, hitters_in
from .panning import Bound, calmest

WINDOW = 6  # numbers

# Seconds.
_PAUSE, _CHANGE = 4.0, 0.7  # without a ball, between two rallies; and the spread of the change from one to the next
_LOST = 1.0  # without a ball, before the window turns to where things move; and over which that motion is summed
_POSED = 0.3  # around a contact, in which a close-up holds its player
_CLOSING, _HELD, _OPENING = (-1.9, -0.6), 0.2, 1.1  # of a replay's own time, around its contact

_FIRST_STEP, _STEP = 1.2, 1.07  # of the widths that are tried. A thinner fill than the first looks like a fault.
_WHOLE, _IN_VIEW, _JERK = 0.985, 0.99, 1.0  # shares of the frames, for hitters and the ball; widths a second squared
_RACKET, _HEADROOM = 0.1, 0.12  # of a player's height: room beside them, and around them in a close-up
_EDGE, _AT_EASE = 0.08, 0.2  # of the tightest window, from the ball to an edge: at least, and if it can be had
_NUDGE = 0.12  # of the width, by which it is shifted for a score graphic
_STILL = 0.001  # a second with less mean change than this says nothing of where to look
_SHARP, _CLOSEST = 800.0, 2.5  # a close-up's longer side in the source's pixels, and its zoom at most
# What it costs to miss each.
_PICTURE, _HITTER, _BALL, _GRAPHIC, _NEXT, _ROOM, _PLAYERS, _MOTION, _HOME = 5e3, 600, 300, 60, 2, 0.5, 0.3, 1.0, 0.01


class _Play(NamedTuple):
    """For each frame, from the corner of what is lit."""

    ball: Doubles  # boxes, like the next three
    striking: Doubles
    ready: Doubles
    players: Doubles
    lost: Flags
    busiest: Doubles  # places
    graphics: Flags

    def part(self, frames: slice) -> "_Play":
        return self._replace(**{name: own[frames] for name, own in self._asdict().items()})


def framed(glances: Sequence[Glance], size: Doubles, aspect: float, zoom: float, rate: float) -> Doubles:
    """A window for each of consecutive frames of this `size`."""
    starts = [n for n, glance in enumerate(glances) if glance.cut or not n]
    shots = (glances[start:end] for start, end in pairwise([*starts, len(glances)]))
    return np.concatenate([_shot(shot, size, aspect, zoom, rate) for shot in shots])


def _shot(glances: Sequence[Glance], size: Doubles, aspect: float, zoom: float, rate: float) -> Doubles:
    # SciPy's import takes a time that no other job should pay.
    from scipy import ndimage

    lit = [glance.bars for glance in glances if np.isfinite(glance.bars).all()] or [np.zeros(2)]
    bars = np.quantile(lit, 0.25, axis=0, method="lower")
    picture = size - 2 * bars
    tightest = np.array([aspect, 1]) * min(picture / [aspect, 1]) / zoom

    def within(count: int, axis: int) -> Array:
        """Of so many steps across the whole frame, those across what is lit."""
        return ((bars[axis] + picture[axis] * (np.arange(count) + 0.5) / count) / size[axis] * count).astype(int)

    balls, motion, graphics = (
        np.array([getattr(one, name) for one in glances]) for name in ("ball", "motion", "graphics")
    )
    seen, second = np.isfinite(balls[:, 0]), 2 * round(_LOST * rate) + 1
    motion = np.take_along_axis(motion, np.array([[within(BINS, 0), within(BINS, 1)]]), axis=2)
    motion = ndimage.uniform_filter1d(motion, second, axis=0, mode="nearest")
    moving = np.where(motion.mean(axis=2) > _STILL, busiest(motion, tightest / picture), 0.5) * picture
    times = np.flatnonzero(seen)
    gaps = ndimage.binary_closing(seen, np.ones(round(_LOST * rate) + 1)) & ~seen
    for axis in (0, 1) if gaps.any() else ():
        balls[gaps, axis] = np.interp(np.flatnonzero(gaps), times, balls[seen, axis])
    everyone = np.array([around(glance.people[glance.playing]) for glance in glances])
    boxes = np.stack([balls, balls], axis=1), *hitters_in(glances, rate, picture[1]), everyone
    lost = ~ndimage.maximum_filter1d(seen, second, mode="nearest")
    ball, striking, ready, players = (np.clip(own - bars, 0, picture) for own in boxes)
    play = _Play(ball, striking, ready, players, lost, moving, graphics[:, within(graphics.shape[1], 0)])

    breaks = ((times[1:] + times[:-1]) // 2)[np.diff(times) > _PAUSE * rate]
    rallies = (play.part(slice(*ends)) for ends in pairwise([0, *breaks, len(glances)]))
    windows = np.concatenate([_rally(rally, picture, tightest, rate) for rally in rallies])
    jumps = np.zeros_like(windows)
    jumps[breaks] = windows[breaks] - windows[breaks - 1]
    jumps = jumps.cumsum(axis=0)
    windows += ndimage.gaussian_filter1d(jumps, _CHANGE * rate, axis=0, radius=round(_PAUSE * rate / 2)) - jumps
    centres, sizes = np.hsplit(windows, 2)
    return np.hstack([_inside(centres, sizes, picture) - sizes / 2 + bars, sizes, np.broadcast_to(bars, sizes.shape)])


def _inside(centres: Doubles, sizes: Doubles, picture: Doubles) -> Doubles:
    """A window that is larger than the picture has it in the middle."""
    room = np.maximum(picture - sizes, 0) / 2
    return np.asarray(np.clip(centres, picture / 2 - room, picture / 2 + room))


def _sizes(tightest: Doubles, picture: Doubles) -> Iterator[Doubles]:
    """Up to the one that shows all."""
    widest = max(picture / tightest)
    scale = 1.0
    while scale * _STEP < widest or scale == 1:
        yield scale * tightest
        scale = max(scale * _STEP, _FIRST_STEP)
    yield widest * tightest


def _rally(play: _Play, picture: Doubles, tightest: Doubles, rate: float) -> Doubles:
    """Rows of a centre and a size."""
    heights = play.ball[np.isfinite(play.ball[:, 0, 1]), :, 1]
    flown = np.quantile(heights, [1 - _IN_VIEW, _IN_VIEW]) if len(heights) else np.full(2, np.nan)
    top, bottom = around([*play.striking, flown[:, None].repeat(2, axis=1)])[:, 1]
    level = np.median(play.busiest[:, 1]) if np.isnan(top) else (top + bottom) / 2
    for size in _sizes(tightest, picture):
        pan = _Pan(play, picture[0], size[0], tightest[0], rate)
        if (centres := pan.centres()) is not None and not bottom - top > size[1]:
            break
    centres = pan.centres(anyway=True) if centres is None else centres
    assert centres is not None
    calmer = pan.centres(*pan.off_graphics(centres))
    centres = centres if calmer is None else calmer
    return np.column_stack([centres * size[0], *(np.full(len(centres), own) for own in (level, *size))])


class _Pan:
    """Of a window of one width, which is the unit of its centres."""

    def __init__(self, play: _Play, picture: float, width: float, tightest: float, rate: float) -> None:
        self._play, self._picture, self._width, self._rate = play, picture, width, rate
        room = max(picture - width, 0) / 2 / width
        self._ends = np.add.outer([-room, room], np.full(len(play.lost), picture / 2 / width))
        self._bounds = [
            Bound(self._ends[0], self._ends[1], _PICTURE),
            self._showing(play.striking, _HITTER, _RACKET * np.ptp(play.striking[..., 1], axis=1)),
            self._showing(play.ball, _BALL, _EDGE * tightest),
            self._showing(play.ready, _NEXT, _RACKET * np.ptp(play.ready[..., 1], axis=1)),
            self._showing(play.ball, _ROOM, _AT_EASE * tightest),
            self._showing(play.players, _PLAYERS),
        ]
        self._needs = (
            (self._showing(play.striking), _WHOLE),
            (self._showing(play.ball, 0, _EDGE / 3 * tightest), _IN_VIEW),
        )

    def _showing(self, boxes: Doubles, weight: float = 0.0, margin: Doubles | float = 0.0) -> Bound:
        left, right = np.clip([boxes[:, 0, 0] - margin, boxes[:, 1, 0] + margin], 0, self._picture) / self._width
        return Bound(right - 0.5, left + 0.5, weight)

    def centres(self, *more: Bound, anyway: bool = False) -> Doubles | None:
        """None unless they show what they have to, without a jerk."""
        play = self._play
        places = play.ball[np.isfinite(play.ball[:, 0, 0]), 0, 0]
        home = np.where(play.lost, play.busiest[:, 0], (places.min() + places.max()) / 2 if len(places) else 0)
        pulls = np.where(play.lost & np.isnan(play.ready[:, 0, 0]), _MOTION, _HOME)
        centres = calmest([*self._bounds, *more], home / self._width, pulls, self._rate).clip(*self._ends)
        missed = (
            (bound.missed_by(centres) > 1e-3).sum() > (1 - share) * np.isfinite(bound.least).sum()
            for bound, share in self._needs
        )
        jerks = (abs(np.diff(centres, 2)) * self._rate**2 > _JERK).sum() > 0.005 * len(centres)
        return None if (jerks or any(missed)) and not anyway else centres

    def off_graphics(self, centres: Doubles) -> Iterator[Bound]:
        """Where an edge runs through a score graphic, and a small shift has that wholly in or wholly out."""
        columns = self._play.graphics.mean(axis=0) > 0.5
        ends = np.flatnonzero(np.diff(columns, prepend=False, append=False)) / len(columns) * self._picture
        for left, right in ends.reshape(-1, 2) / self._width:
            for edge in (-0.5, 0.5):
                low, high = left - edge, right - edge
                down = np.where(low >= self._ends[0] - 1e-6, centres - low, np.inf)
                up = np.where(high <= self._ends[1] + 1e-6, high - centres, np.inf)
                near = abs(np.minimum(down, up)) < _NUDGE
                least, most = np.where(near & (up < down), high, np.nan), np.where(near & (down <= up), low, np.nan)
                yield Bound(least, most, _GRAPHIC)


def closer(
    windows: Doubles, since: Doubles, glances: Sequence[Glance], contact: int, size: Doubles, rate: float
) -> Doubles:
    """A replay's windows, eased in on the hitter of frame `contact`. `since` is its own time from that, for each."""
    hits = [n for n in range(len(glances)) if glances[n].hit is not None and abs(n - contact) <= 1]
    if not (hits and (boxes := hitter_of(glances, hits[0], _POSED * rate, _POSED * rate))):
        return windows
    own = windows[abs(since).argmin()]
    low, high = around([*boxes.values(), np.tile(glances[hits[0]].ball, (2, 1))])
    shape, picture = own[2:4], size - 2 * own[4:]
    needed = max((high - low + 2 * _HEADROOM * (high - low)[1]) / shape)
    largest = min(picture / shape)
    least = max(min(_SHARP / max(shape), largest), largest / _CLOSEST)
    close = min(max(needed, least), 1) * shape
    # Where a little less room for the player spares the fill, it goes.
    close = min(max(close / shape), largest) * shape if max((high - low) / shape) < largest else close
    corner = _inside((low + high) / 2 - own[4:], close, picture) + own[4:] - close / 2
    share = np.interp(since, [*_CLOSING, _HELD, _HELD + _OPENING], [0, 1, 1, 0])[:, None]
    return np.asarray(windows + share * share * (3 - 2 * share) * (np.concatenate([corner, close, own[4:]]) - windows))
