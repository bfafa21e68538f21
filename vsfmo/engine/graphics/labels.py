"""Where labels go: inside the safe area, and clear of every ball, of people and of each other.

A label that follows a ball has a home side. Where that has no room, it glides round the ball to the other side and
back. A label that would still cover something fades.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner
from ..maths.arrays import Doubles, Integers, Singles
from ..maths.numerics import clamped, size
from ..objects.fast_object import PATH_POINTS
from ..objects.records import ObjectRecord, centre_of
from ..pixels.samples import HEIGHT, WIDTH, Form
from .brush import Brush, Extras, ring_radius
from .canvas import Canvas, lay
from .lettering import labelled, plate_width
from .options import UNSAFE, UPRIGHT
from .readouts import SHOT_SECONDS, last_hit, shot_text, speed_text, spin_text
from .shown_track import FADE_SECONDS, ShownTrack
from .tints import tinted

GLIDE_SECONDS = 0.3  # from one side of the ball to the other
_ABOVE, _BELOW = -1, 1
# In label heights:
_ABOVE_HIT = 2.5  # which clears a player's head
_CLEAR, _LINE, _FADING = 0.8, 1.15, 0.12  # from the ring to a label's middle; to the next one's; and a gap that fades
_YIELDING = 0.3  # from a person's box, within which a label fades
_WIDEST = 2.6  # half of a usual label's width, so that its place does not depend on its digits


class _Board(NamedTuple):
    canvas: Canvas
    brush: Brush
    extras: Extras
    taken: Doubles  # rows of x, y and half the width of each label so far, and then of NaN


@inner
def label_tracks(
    canvas: Canvas, tracks: list[ShownTrack], brush: Brush, extras: Extras, shots: bool, speeds: bool, spins: bool
) -> None:
    """Earlier labels have the right of way."""
    board = _Board(canvas, brush, extras, np.full((3 * len(tracks), 3), np.nan))
    hit = last_hit(tracks)
    for track in tracks:
        for index, one in enumerate(track.records):
            if shots and one["step"] == hit:
                _at_hit(board, tracks, track, index)
    for home in (_ABOVE, _BELOW):
        for track in tracks:
            if track.current and (speeds if home == _ABOVE else spins):
                codes = speed_text(track, brush, extras) if home == _ABOVE else spin_text(track, brush, extras)
                centre = _by_ball(board, tracks, track, plate_width(extras.font, codes) / 2, home, speeds and spins)
                _show(board, tracks, codes, centre, track.presence, extras.font.ink)


@inner
def _picture(form: Form) -> complex:
    return complex(form["layout"][0, WIDTH] * form["aspect"], form["layout"][0, HEIGHT])


@inner
def _safe(picture: complex) -> tuple[complex, complex]:
    """The corners of what labels keep within."""
    left, top, right, bottom = UNSAFE[int(picture.real < UPRIGHT * picture.imag)]
    low = complex(left * picture.real, top * picture.imag)
    return low, picture - complex(right * picture.real, bottom * picture.imag)


@inner
def _kept_safe(form: Form, centre: complex, half: complex) -> complex:
    low, high = _safe(_picture(form))
    room, middle = (high - low) * 0.5 - half - (1 + 1j), (low + high) * 0.5
    offset = centre - middle
    across, down = max(room.real, 0.0), max(room.imag, 0.0)
    return middle + complex(clamped(offset.real, -across, across), clamped(offset.imag, -down, down))


@inner
def _gap(offset: complex, half: complex) -> float:
    """From a box around 0 to a point, or 0 inside it."""
    return size(complex(max(abs(offset.real) - half.real, 0.0), max(abs(offset.imag) - half.imag, 0.0)))


@inner
def _clearness(one: ObjectRecord, centre: complex, half: complex) -> float:
    """From 0, where a label covers this streak, to 1."""
    gap = np.inf
    for k in range(PATH_POINTS):
        gap = min(gap, _gap(one["points"][k] - centre, half))
    return clamped((gap - one["radius"] - 1) / (2 * _FADING * half.imag), 0.0, 1.0)


@inner
def _show(
    board: _Board, tracks: list[ShownTrack], codes: Integers, centre: complex, opacity: float, signal: Singles
) -> None:
    form, font, height = board.canvas.planes.form, board.extras.font, board.extras.height
    half = complex(plate_width(font, codes), height) * 0.5
    centre = _kept_safe(form, centre, half)
    for track in tracks:
        opacity *= _clearness(track.ball[0], centre, half) if track.current else 1.0
    for box in board.extras.people:
        body = complex(box[2], box[3]) * 0.5
        opacity *= min(_gap(complex(box[0], box[1]) + body - centre, half + body) / (_YIELDING * height), 1.0)
    count = 0
    while count < len(board.taken) - 1 and not np.isnan(board.taken[count, 0]):
        x, y, other = board.taken[count, 0], board.taken[count, 1], board.taken[count, 2]
        opacity *= min(_gap(complex(x, y) - centre, half + complex(other, half.imag)) / (_FADING * height), 1.0)
        count += 1
    if len(codes) and opacity > 0:
        board.taken[count, 0], board.taken[count, 1], board.taken[count, 2] = centre.real, centre.imag, half.real
        for stamp in labelled(form, font, codes, centre, board.brush.solid * opacity, signal):
            lay(board.canvas, stamp)


@inner
def _off_people(board: _Board, centre: complex, half: complex) -> complex:
    """Above their heads, or beside them where the picture has no room for that. It glides there as they come near."""
    picture, room = _picture(board.canvas.planes.form), half + (1 + 1j) * 2 * _YIELDING * half.imag
    for box in board.extras.people:
        body = complex(box[2], box[3]) * 0.5
        middle = complex(box[0], box[1]) + body
        near = clamped(1 - _gap(middle - centre, room + body) / (2 * half.imag), 0.0, 1.0)
        if box[1] - room.imag - half.imag > _safe(picture)[0].imag:
            centre += 1j * near * min(box[1] - room.imag - centre.imag, 0.0)
        else:
            side = 1 if middle.real < picture.real / 2 else -1
            centre += near * side * max(body.real + room.real - side * (centre.real - middle.real), 0.0)
    return centre


@inner
def _at_hit(board: _Board, tracks: list[ShownTrack], track: ShownTrack, index: int) -> None:
    """Above the hit and behind it, where the ball is least likely to fly."""
    brush, extras, form = board.brush, board.extras, board.canvas.planes.form
    one = track.records[index]
    codes = shot_text(one, extras)
    half = complex(plate_width(extras.font, codes), extras.height) * 0.5
    onward = centre_of(track.records[min(index + 2, len(track.records) - 1)]) - centre_of(one)
    behind = (half.real + ring_radius(form, one["radius"], brush)) * (1 if onward.real < 0 else -1)
    centre = _kept_safe(form, centre_of(one) + complex(behind, -_ABOVE_HIT * extras.height), half)
    centre = _kept_safe(form, _off_people(board, centre, half), half)
    opacity = min((SHOT_SECONDS + (one["step"] - track.now) / brush.rate) / FADE_SECONDS, 1.0)
    # It stands still, so it can give way before a ball comes and does not blink.
    for other in track.records:
        opacity = min(
            opacity, _clearness(other, centre, half) + abs(other["step"] - track.now) / (FADE_SECONDS * brush.rate)
        )
    _show(board, tracks, codes, centre, opacity, tinted(brush, extras.inks, one).color)


@inner
def _by_ball(
    board: _Board, tracks: list[ShownTrack], track: ShownTrack, half_width: float, home: int, paired: bool
) -> complex:
    """`paired` says that another label has its home on the other side."""
    brush, height = board.brush, board.extras.height
    ring = ring_radius(board.canvas.planes.form, track.ball[0]["radius"], brush)
    streak = 0j
    for one in track.records:
        own = (one["points"][-1] - one["points"][0]) * 0.5
        own *= clamped(1.5 - abs(one["step"] - track.now) / (GLIDE_SECONDS * brush.rate), 0.0, 1.0)
        streak = complex(max(streak.real, abs(own.real)), max(streak.imag, abs(own.imag)))
    away, side = _displaced(board, tracks, track, home, ring + _CLEAR * height)
    across = half_width + max(ring + streak.real + 0.3 * height, paired * (_WIDEST + _FADING) * height)
    down = ring + streak.imag + (_CLEAR + _LINE * away * paired) * height
    # Round a rectangle, since on an ellipse the label's corner would touch the ball.
    x, y = np.sin(np.pi * away), np.cos(np.pi * away)
    return centre_of(track.ball[0]) + complex(side * x * across, home * y * down) * (1 / max(x, abs(y)))


@inner
def _displaced(
    board: _Board, tracks: list[ShownTrack], track: ShownTrack, home: int, clearance: float
) -> tuple[float, int]:
    """How far the label has gone round, from 0 to 1, and whether by the left (-1) or the right (1)."""
    picture, height = _picture(board.canvas.planes.form), board.extras.height
    safe = _safe(picture)[int(home == _BELOW)]
    glide = GLIDE_SECONDS * board.brush.rate
    before = after = np.inf
    side = 1
    for index, one in enumerate(track.records):
        place = track.in_view[index]
        reach = clearance + abs(one["points"][-1].imag - one["points"][0].imag) / 2 + height / 2
        crowded = home * (place.imag - safe.imag) + reach > 0
        for other in tracks:
            for k, neighbour in enumerate(other.records):
                if neighbour["step"] == one["step"]:
                    offset = other.in_view[k] - place
                    near = abs(offset.real) < 2 * _WIDEST * height and home * offset.imag < reach + clearance
                    crowded |= near and (home * offset.imag > 0 or (offset.imag == 0 and offset.real > 0))
        time = one["step"] - track.now
        if crowded and abs(time) < min(before, after):
            side = 1 if place.real < picture.real / 2 else -1
        before = min(before, -time) if crowded and time <= 0 else before
        after = min(after, time) if crowded and time >= 0 else after
    # It does not set out for home where it would have to turn back.
    share = 1.0 if before + after < 2 * glide else max(1 - min(before, after) / glide, 0.0)
    return share * share * (3 - 2 * share), side
