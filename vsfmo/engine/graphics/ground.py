"""The styles that lie on the ground."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner
from ..maths.arrays import Doubles, Singles
from ..maths.numerics import clamped, put_triple, size, triple
from ..objects.columns import UNKNOWN
from ..objects.flight import Vector
from ..objects.flight_records import BOUNCE, is_known
from ..objects.pose import bent, straightened
from ..objects.records import ObjectRecord, ObjectTable
from ..pixels.painting import stamp_at
from ..pixels.picture import centres_near
from ..slow_motion.continuous_path import join, point_at
from .brush import Brush, Extras, ball_size
from .canvas import Canvas, lay
from .shown_track import ShownTrack, has_happened
from .strokes import put_vertex, stroked, unit_of
from .tints import tinted

_SPREADING = 0.12  # seconds in which a mark grows to its size
_MARK = 3.2  # a mark's radius, in ball sizes
_FLAT, _FLATTEST = 0.4, 0.15  # a mark's height over its width: without a court, and at the least
_GROUNDED = 2.0  # ball sizes above the ground; a higher bounce is off a net or a wall


class _Ellipse(NamedTuple):
    centre: complex
    axis: complex  # half the longer one
    ratio: float  # of the shorter one to it; NaN for what is behind the camera


@inner
def _disc(canvas: Canvas, shape: _Ellipse, fill: float, rim: float, signal: Singles) -> None:
    """`fill` and `rim` are opacities."""
    form = canvas.planes.form
    radius = size(shape.axis)
    points = centres_near(form, np.full(1, shape.centre), radius + 3, 1)
    alpha = np.empty(len(points), np.float32)
    width = max(2.4 * unit_of(form), 1.0)
    for i, point in enumerate(points):
        turned = (point - shape.centre) * shape.axis.conjugate() * (1 / (radius * radius + 1e-12))
        along, across = turned.real + 1e-9, turned.imag / shape.ratio
        reach = size(complex(along, across))
        inside = (1 - reach) * reach * radius / (size(complex(along, across / shape.ratio)) + 1e-12)  # pixels
        alpha[i] = clamped(inside + 0.5, 0.0, 1.0) * max(fill, rim * clamped(width + 0.5 - inside, 0.0, 1.0))
    lay(canvas, stamp_at(points, form["aspect"], alpha, signal[0]))


@inner
def _projected(extras: Extras, x: float, y: float, z: float) -> complex:
    """`Pose.project`."""
    matrix = extras.matrix
    seen = np.empty(3)
    for k in range(3):
        seen[k] = matrix[k, 0] * x + matrix[k, 1] * y + matrix[k, 2] * z + matrix[k, 3]
    return complex(bent(extras.lens, complex(seen[0], seen[1]) * (1 / seen[2] if seen[2] > 1e-3 else np.nan)))


@inner
def _shown_at(extras: Extras, place: complex) -> Vector:
    """The point of the ground on the line of sight of a pixel."""
    matrix, place = extras.matrix, straightened(extras.lens, place)
    rows = np.empty(4, np.complex128)
    for k in range(4):
        rows[k] = complex(matrix[0, k], matrix[1, k]) - place * matrix[2, k]
    area = (rows[0].conjugate() * rows[1]).imag
    return (rows[1].conjugate() * rows[3]).imag / area, (rows[3].conjugate() * rows[0]).imag / area, 0.0


@inner
def _on_ground(extras: Extras, point: Vector, radius: float) -> _Ellipse:
    """A circle under `point` that is `radius` pixels wide each way."""
    x, y, _ = point
    centre = _projected(extras, x, y, 0.0)
    a, b = _projected(extras, x + 0.01, y, 0.0) - centre, _projected(extras, x, y + 0.01, 0.0) - centre
    # The axes of the ellipse that two half diameters span.
    squares = a * a + b * b
    summed = size(a) ** 2 + size(b) ** 2
    angle = np.arctan2(squares.imag, squares.real) / 2
    ratio = (summed - size(squares)) / (summed + size(squares))
    axis = radius * complex(np.cos(angle), np.sin(angle))
    return _Ellipse(centre, axis, np.nan if np.isnan(ratio) else np.sqrt(max(ratio, _FLATTEST**2)))


@inner
def bounce(canvas: Canvas, track: ShownTrack, brush: Brush, extras: Extras) -> None:
    hold, fading = extras.mark_times
    for one in track.records:
        flight = one["flight"]
        age = (track.now - one["step"] - flight["event_time"]) / brush.rate
        if flight["event"] != BOUNCE or age > hold + fading or not has_happened(track, one):
            continue
        ball = ball_size(canvas.planes.form, one["radius"], brush)
        radius = _MARK * ball * min(0.6 + 0.4 * age / _SPREADING, 1.0)
        if extras.posed and is_known(flight["event_position"]):
            x, y, z = triple(flight["event_position"])
            mark = _on_ground(extras, (x, y, z), radius)
            if np.isnan(mark.ratio) or size(_projected(extras, x, y, z) - mark.centre) > _GROUNDED * ball:
                continue
        else:
            centre = _place_of_event(track.records, one) + 1j * one["radius"]
            mark = _on_ground(extras, _shown_at(extras, centre), radius)
            if not extras.posed or np.isnan(mark.ratio):
                mark = _Ellipse(centre, complex(radius), _FLAT)
        opacity = brush.opacity * min(1 + (hold - age) / fading, 1.0)
        _disc(canvas, mark, 0.45 * opacity, opacity, tinted(brush, extras.inks, one).color)


@inner
def _place_of_event(records: ObjectTable, one: ObjectRecord) -> complex:
    """In the picture, on the path through the frames around."""
    times = np.empty(len(records))
    first = 0
    count = 0
    for other in records:
        first += other["step"] < one["step"] - 2
        if abs(other["step"] - one["step"]) <= 2:
            times[count] = other["step"]
            count += 1
    path = join(records[first : first + count], times[:count], np.full(count, 1.0), 0.0)
    return point_at(path, one["step"] + one["flight"]["event_time"])


@inner
def _places(track: ShownTrack, span: float) -> Doubles:
    """Rows of x, y, z and time, by rising time up to now, which is 0: a track's positions, and those of its events."""
    rows = np.empty((2 * len(track.records) + 1, 4))
    count = 0
    for one in track.records:
        if -span <= one["step"] - track.now <= 0:
            count = _insert(rows, count, triple(one["flight"]["position"]), one["step"] - track.now)
    if track.current and is_known(track.ball[0]["flight"]["position"]):
        count = _insert(rows, count, triple(track.ball[0]["flight"]["position"]), 0.0)
    for one in track.records:
        time = one["step"] + one["flight"]["event_time"] - track.now
        if is_known(one["flight"]["event_position"]) and -span <= time <= 0:
            count = _insert(rows, count, triple(one["flight"]["event_position"]), time)
    return rows[:count]


@inner
def _insert(rows: Doubles, count: int, place: Vector, time: float) -> int:
    """It takes the place of a row with the same time. Returns the new count."""
    at = count
    while at and rows[at - 1, 3] >= time:
        at -= 1
    new = at == count or rows[at, 3] != time
    for row in range(count if new else at, at, -1):
        for k in range(4):
            rows[row, k] = rows[row - 1, k]
    put_triple(rows[at], place)
    rows[at, 3] = time
    return count + new


@inner
def shadow(canvas: Canvas, track: ShownTrack, brush: Brush, extras: Extras) -> None:
    if not extras.posed:
        return
    form = canvas.planes.form
    rows = _places(track, brush.span)
    ball = ball_size(form, track.ball[0]["radius"], brush)
    vertices = np.empty((len(rows), 4))
    count = 0
    for index, row in enumerate(rows):
        x, y, z = triple(row)
        youth = 1 + row[3] / max(brush.span, 1e-9)
        under = _projected(extras, x, y, 0.0)
        casts = z != UNKNOWN and abs(x) <= extras.ground[0] and abs(y) <= extras.ground[1] and not np.isnan(under.real)
        if casts:
            put_vertex(vertices[count], under, 0.5 * ball * youth, 0.6 * brush.opacity * youth)
            count += 1
        if count and (not casts or index == len(rows) - 1):
            lay(canvas, stroked(form, vertices[:count], 0.6 * ball, 0.0, brush.shade))
            count = 0
        if casts and row[3] == 0:
            mark = _on_ground(extras, (x, y, z), 1.8 * ball)
            if not np.isnan(mark.ratio):
                _disc(canvas, mark, 0.6 * brush.opacity * track.presence, 0.0, brush.shade)
