"""What a window has to show of each frame: the player at the ball, the ball, the others, and score graphics.

Places are in square pixels from the picture's top left corner. A box is (2, 2): its low corner, and its high one.
"""

from collections.abc import Sequence
from typing import NamedTuple, cast

import cv2
import numpy as np

from ..maths.arrays import Array, Doubles, Flags
from ..objects.fast_object import PATH_POINTS
from ..objects.flight_records import HIT
from ..objects.person import People
from ..objects.records import ObjectTable
from ..pixels.picture import Picture
from .players import hitter_among

BINS = 32  # of a frame's motion, along each axis
SMALL = 10 * BINS, 6 * BINS  # the width and the height of the grey picture that is looked at
NO_BOX = np.full((2, 2), np.nan)

_SURE = 0.4  # confidence
_NOISE = 0.03  # of the signal's range
_LINES, _BAR = 32, 0.8  # that are looked at across a bar, and the share of them that is black, beside a logo or a title
_STROKE, _READY = 0.45, 1.5  # seconds around a hit in which its player is whole, and before it in which they are wanted
_REACH = 0.6  # of their height, from a person's box to a ball that they hit
_UNSEEN = 0.1  # of the picture's height: room on each side of a hit whose player is not seen
_BAND, _LETTERS = 0.27, 0.3  # of the height, at the top and the bottom, where graphics are; and their text's contrast
_GRAPHIC = (0.07, 0.45), (0.025, 0.22), 0.55  # its width and height as shares, and how much of it the text fills


class Glance(NamedTuple):
    """At one frame."""

    cut: bool = False
    ball: Doubles = NO_BOX[0]
    hit: Doubles | None = None  # where a ball is hit
    hitter: int | None = None  # among the people, if they are seen
    people: Doubles = np.empty((0, 2, 2))
    links: Sequence[int] = ()
    playing: Flags = np.empty(0, bool)
    motion: Doubles = np.zeros((2, BINS))
    graphics: Flags = np.zeros(SMALL[0], bool)  # the columns that have a score graphic
    bars: Doubles = np.zeros(2)  # black, at the left and at the top, whose like is on the other side

    @staticmethod
    def of(cut: bool, balls: ObjectTable, people: People, picture: Picture, before: Array, small: Array) -> "Glance":
        """`small` is the picture in grey from 0 to 1, and `before` the same of the frame before."""
        balls = balls[(balls["in_play"] > 0) & ((balls["confidence"] >= _SURE) | (balls["flight"]["event"] == HIT))]
        places = balls["points"][:, PATH_POINTS // 2]
        ball = places[balls["confidence"].argmax()] if len(balls) else complex(np.nan, np.nan)
        playing = people["playing"] > 0
        hit = next(iter(np.flatnonzero(balls["flight"]["event"] == HIT)), None)
        hitter = None if hit is None else _hitter(people[playing], places[hit], balls["flight"]["event_position"][hit])
        moved = (abs(small - before) > _NOISE) & (not cut)
        return Glance(
            cut,
            np.array([ball.real, ball.imag]) + 0.5,
            None if hit is None else np.array([places[hit].real, places[hit].imag]),
            None if hitter is None else int(np.flatnonzero(playing)[hitter]),
            np.cumsum(people["box"].reshape(-1, 2, 2), axis=1),
            people["link"].tolist(),
            playing,
            np.array([moved.mean(axis=axis).reshape(BINS, -1).mean(axis=1) for axis in (0, 1)]),
            _graphics(small),
            _bars(picture) * [picture.aspect, 1],
        )


def _hitter(players: People, hit: complex, place: Doubles) -> int | None:
    return hitter_among(players, hit, complex(*place[:2]) if place[2] >= 0 else None)


def _bars(picture: Picture) -> Doubles:
    """A dark sky is no bar, since it has none below it. A black picture has NaN."""
    plane = np.maximum.reduce(picture.planes) if picture.encoding.family == "rgb" else picture.planes[0]
    darkest = picture.encoding.codes(np.full(3, _NOISE))[0]
    found = []
    for lines in (plane, plane.T):
        black = (lines[:: max(len(lines) // _LINES, 1)] <= darkest).mean(axis=0) >= _BAR
        both = black & black[::-1]
        found.append(np.nan if both.all() else both.argmin())
    return np.array(found, float)


def _graphics(small: Array) -> Flags:
    """Blocks of text near the top or the bottom."""
    height, width = small.shape
    text = (abs(cv2.Sobel(small, -1, 1, 0, ksize=1)) > _LETTERS).astype(np.uint8)
    text[round(_BAND * height) : -round(_BAND * height)] = 0
    blocks = cv2.morphologyEx(text, cv2.MORPH_CLOSE, np.ones((9, 49), np.uint8), borderValue=(0,))
    blocks = cv2.morphologyEx(blocks, cv2.MORPH_OPEN, np.ones((3, 5), np.uint8))
    widths, heights, filled = _GRAPHIC
    columns = np.zeros(width, bool)
    for left, _, across, down, area in cv2.connectedComponentsWithStats(blocks)[2][1:]:
        fits = widths[0] < across / width < widths[1] and heights[0] < down / height < heights[1]
        columns[max(left - 3, 0) : left + across + 3] |= fits and area > filled * across * down
    return columns


def around(boxes: Sequence[Doubles] | Doubles) -> Doubles:
    """One box around them all."""
    own = np.reshape(boxes, (-1, 2, 2))
    return np.array([np.fmin.reduce(own[:, 0], initial=np.nan), np.fmax.reduce(own[:, 1], initial=np.nan)])


def _nearest(glances: Sequence[Glance], at: int, frames: range) -> tuple[int, int] | None:
    """A frame, and who in it is the hitter of frame `at`. They may be seen only a little sooner or later."""
    hit, hitter = glances[at].hit, glances[at].hitter
    if hit is None or hitter is not None:
        return None if hitter is None else (at, hitter)
    for n in sorted(frames, key=lambda n: abs(n - at)):
        boxes = glances[n].people
        gaps = np.maximum(boxes[:, 0] - hit, hit - boxes[:, 1]).max(axis=1) / (np.ptp(boxes[..., 1], axis=1) + 1e-9)
        if len(gaps) and gaps.min() < _REACH:
            return n, int(gaps.argmin())
    return None


def hitter_of(glances: Sequence[Glance], at: int, before: float, after: float) -> dict[int, Doubles]:
    """Their box in so many frames around a hit. One who is lost stays where they were, and reaches for the ball."""
    frames = range(max(at - round(before), 0), min(at + round(after) + 1, len(glances)))
    boxes: dict[int, Doubles] = {}
    hit = cast(Doubles, glances[at].hit)
    found = _nearest(glances, at, range(max(at - round(after), frames.start), frames.stop))
    for way in (-1, 1) if found else ():
        assert found
        n, who = found[0], cast(int | None, found[1])
        while n in frames:
            boxes[n] = around([boxes[n - way], np.tile(hit, (2, 1))]) if who is None else glances[n].people[who]
            who = None if who is None or n + way not in frames else _same(glances[n], glances[n + way], who, way)
            n += way
    return boxes


def _same(glance: Glance, other: Glance, who: int, way: int) -> int | None:
    """That person in the frame before (-1) or after (1)."""
    if way < 0:
        return glance.links[who] if 0 <= glance.links[who] < len(other.links) else None
    return other.links.index(who) if who in other.links else None


def hitters_in(glances: Sequence[Glance], rate: float, height: float) -> tuple[Doubles, Doubles]:
    """For each frame: the box of those who are in their stroke, and of those who are about to hit."""
    striking, ready = (np.full((len(glances), 2, 2), np.nan) for _ in range(2))
    for at, glance in enumerate(glances):
        if glance.hit is not None:
            boxes = hitter_of(glances, at, _READY * rate, _STROKE * rate)
            unseen = np.add.outer([-_UNSEEN * height, _UNSEEN * height], glance.hit)
            for n in range(max(at - round(_READY * rate), 0), min(at + round(_STROKE * rate) + 1, len(glances))):
                own = ready if at - n > _STROKE * rate else striking
                own[n] = around([own[n], boxes.get(n, unseen)])
    return striking, ready


def busiest(motion: Doubles, shares: Doubles) -> Doubles:
    """(n, 2), as shares of the picture: where a window of these `shares` of it holds the most of (n, 2, BINS)."""
    places = (np.arange(BINS) + 0.5) / BINS
    held = np.einsum("nab,abc->nac", motion, np.exp(-8 * ((places[:, None] - places) / shares[:, None, None]) ** 2))
    weights = (held / (held.max(axis=2, keepdims=True) + 1e-12)) ** 8 + 1e-12
    return np.asarray((weights * places).sum(axis=2) / weights.sum(axis=2))
