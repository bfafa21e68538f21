"""Where labels go: inside the safe area, and clear of every ball, of people and of each other.

A label that follows a ball has a home side. Where that has no room, it glides round the ball to the other side and
back. A label that would still cover something fades.
"""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ..maths.arrays import Array, Doubles, Singles
from ..objects.records import ObjectTable, centre_of
from .brush import Brush, ring_radius
from .canvas import Canvas, lay
from .lettering import lettered
from .options import StyleOptions, is_upright, safe_area
from .pen import Pen
from .readouts import SHOT_SECONDS, last_hit, shot_text, speed_text, spin_text
from .shown_track import FADE_SECONDS, ShownTrack
from .tints import tinted

GLIDE_SECONDS = 0.3  # from one side of the ball to the other
_HEIGHTS, _LOWEST = (40.0, 72.0), 13.0  # in 1080 lines, and in an upright picture, which is seen on a phone; pixels
_ABOVE, _BELOW = -1, 1
# In label heights:
_ABOVE_HIT = 2.5  # which clears a player's head
_CLEAR, _LINE, _FADING = 0.8, 1.15, 0.12  # from the ring to a label's middle; to the next one's; and a gap that fades
_YIELDING = 0.3  # from a person's box, within which a label fades
_WIDEST = 2.6  # half of a usual label's width, so that its place does not depend on its digits


def _gap(offset: Any, half: complex) -> Any:
    """From a box around 0 to points, or 0 inside it."""
    return np.hypot(np.maximum(abs(offset.real) - half.real, 0), np.maximum(abs(offset.imag) - half.imag, 0))


def _clearness(records: ObjectTable, centre: complex, half: complex) -> Array:
    """From 0, where a label covers a streak, to 1."""
    gaps = _gap(records["points"] - centre, half).min(axis=1)
    return np.asarray(np.clip((gaps - records["radius"] - 1) / (2 * _FADING * half.imag), 0, 1))


class Board:
    """The labels of one frame. `people` are rows of left, top, width and height."""

    def __init__(
        self,
        canvas: Canvas,
        pen: Pen,
        tracks: Sequence[ShownTrack],
        brush: Brush,
        options: StyleOptions,
        people: Doubles,
    ) -> None:
        self._canvas, self._pen, self._tracks, self._brush, self._options = canvas, pen, tracks, brush, options
        self._picture = complex(pen.picture.width * pen.picture.aspect, pen.picture.height)
        self._safe = safe_area(self._picture)
        self._height = max(_HEIGHTS[is_upright(self._picture)] * pen.unit, _LOWEST)
        bodies = [complex(width, height) / 2 for _, _, width, height in people]
        self._people = [(complex(*box[:2]) + body, body) for box, body in zip(people, bodies)]
        self._taken: list[tuple[complex, complex]] = []  # the middle and half the size of each label so far

    def label(self, styles: Collection[str], number: int, inks: Singles, *, in_metres: bool) -> None:
        """Earlier labels have the right of way. `number` is the frame's."""
        rate, units, hit = self._brush.rate, self._options.units or "km/h", last_hit(self._tracks)
        for track in self._tracks if "shot" in styles else ():
            for index in np.flatnonzero(track.records["step"] == hit).tolist():
                one = track.records[index]
                self._at_hit(track, index, shot_text(one, units), tinted(self._brush, inks, one).color)
        for style, home in (("speed", _ABOVE), ("spin", _BELOW)):
            for track in (track for track in self._tracks if track.current and style in styles):
                if style == "speed":
                    text = speed_text(track, rate, number, units if in_metres else None, self._options.fields)
                else:
                    text = spin_text(track, rate, number)
                if text:
                    centre = self._by_ball(track, self._half(text).real, home, {"speed", "spin"} <= set(styles))
                    self._show(text, centre, track.presence)

    def _half(self, text: str) -> complex:
        return complex(lettered(text, round(self._height), self._options.font).shape[1], self._height) / 2

    def _ring(self, records: ObjectTable) -> float:
        return ring_radius(self._canvas.planes.form, float(records["radius"][0]), self._brush)

    def _kept_safe(self, centre: complex, half: complex) -> complex:
        low, high = self._safe
        room, middle = (high - low) / 2 - half - (1 + 1j), (low + high) / 2
        offset, across, down = centre - middle, max(room.real, 0), max(room.imag, 0)
        return middle + complex(min(max(offset.real, -across), across), min(max(offset.imag, -down), down))

    def _show(self, text: str, centre: complex, opacity: float, signal: Singles | None = None) -> None:
        half = self._half(text)
        centre = self._kept_safe(centre, half)
        for track in self._tracks:
            opacity *= _clearness(track.ball, centre, half)[0] if track.current else 1.0
        for others, fading in ((self._people, _YIELDING), (self._taken, _FADING)):
            for middle, own in others:
                opacity *= min(_gap(middle - centre, half + own) / (fading * self._height), 1.0)
        if text and opacity > 0:
            self._taken.append((centre, half))
            opacity *= self._brush.solid
            for stamp in self._pen.label(text, centre, self._height, opacity, self._options.font, signal):
                lay(self._canvas, stamp)

    def _off_people(self, centre: complex, half: complex) -> complex:
        """Above their heads, or beside them where there is no room for that. It glides there as they come near."""
        room = half + (1 + 1j) * 2 * _YIELDING * half.imag
        for middle, body in self._people:
            near, top = max(1 - _gap(middle - centre, room + body) / (2 * half.imag), 0), (middle - body - room).imag
            if top - half.imag > self._safe[0].imag:
                centre += 1j * near * min(top - centre.imag, 0.0)
            else:
                side = 1 if middle.real < self._picture.real / 2 else -1
                centre += near * side * max(body.real + room.real - side * (centre.real - middle.real), 0.0)
        return centre

    def _at_hit(self, track: ShownTrack, index: int, text: str, signal: Singles) -> None:
        """Above the hit and behind it, where the ball is least likely to fly."""
        records, half, rate = track.records, self._half(text), self._brush.rate
        place = centre_of(records[index])
        onward = centre_of(records[min(index + 2, len(records) - 1)]) - place
        behind = (half.real + self._ring(records[index:])) * (1 if onward.real < 0 else -1)
        centre = self._kept_safe(place + complex(behind, -_ABOVE_HIT * self._height), half)
        centre = self._kept_safe(self._off_people(centre, half), half)
        seconds = (records["step"] - track.now) / rate
        # It stands still, so it can give way before a ball comes and does not blink.
        clear = (_clearness(records, centre, half) + abs(seconds) / FADE_SECONDS).min()
        self._show(text, centre, min((SHOT_SECONDS + seconds[index]) / FADE_SECONDS, clear, 1.0), signal)

    def _by_ball(self, track: ShownTrack, half_width: float, home: int, paired: bool) -> complex:
        """`paired` says that another label has its home on the other side."""
        height, ring, points = self._height, self._ring(track.ball), track.records["points"]
        glides = (track.records["step"] - track.now) / (GLIDE_SECONDS * self._brush.rate)
        streaks = (points[:, -1] - points[:, 0]) / 2 * np.clip(1.5 - abs(glides), 0, 1)
        away, side = self._displaced(track, glides, home, ring + _CLEAR * height)
        across = half_width + max(ring + abs(streaks.real).max() + 0.3 * height, paired * (_WIDEST + _FADING) * height)
        down = ring + abs(streaks.imag).max() + (_CLEAR + _LINE * away * paired) * height
        # Round a rectangle, since on an ellipse the label's corner would touch the ball.
        x, y = np.sin(np.pi * away), np.cos(np.pi * away)
        return complex(centre_of(track.ball[0]) + complex(side * x * across, home * y * down) / max(x, abs(y)))

    def _displaced(self, track: ShownTrack, glides: Doubles, home: int, clearance: float) -> tuple[float, int]:
        """How far the label has gone round, from 0 to 1, and whether by the left (-1) or the right (1)."""
        points, places = track.records["points"], track.in_view
        reach = clearance + abs((points[:, -1] - points[:, 0]).imag) / 2 + self._height / 2
        crowded = home * (places.imag - self._safe[home == _BELOW].imag) + reach > 0
        for other in (other for other in self._tracks if other is not track):
            offsets = other.in_view - places[:, None]
            near = (abs(offsets.real) < 2 * _WIDEST * self._height) & (home * offsets.imag < reach[:, None] + clearance)
            in_the_way = (home * offsets.imag > 0) | ((offsets.imag == 0) & (offsets.real > 0))
            crowded |= (near & in_the_way & (other.records["step"] == track.records["step"][:, None])).any(axis=1)
        if not crowded.any():
            return 0.0, 1
        times = glides[crowded]
        before, after = min(-times[times <= 0], default=np.inf), min(times[times >= 0], default=np.inf)
        # It does not set out for home where it would have to turn back.
        share = 1.0 if before + after < 2 else max(1 - min(before, after), 0.0)
        side = 1 if places[crowded][abs(times).argmin()].real < self._picture.real / 2 else -1
        return share * share * (3 - 2 * share), side
