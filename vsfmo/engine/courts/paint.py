"""Fitting a camera to the paint that lies near a court's lines. Lengths are in pixels of the searched picture."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import cv2
import numpy as np

from ..maths.arrays import Array
from ..world.sports import Court
from .pinhole import RIGID, Freedom, Pinhole

POINTS = 24  # on each line, evenly over the part of it that is in view
REACHES = 5, 3, 2  # how far beside a line its paint is looked for, in each round
_FAINTEST = 3.5  # codes of contrast
_EXACT = 1.3  # paint this near is on the line
_WIDTHS = 2, 3  # from the middle of a painted line to the ground beside it
_THICK = 3.0  # a wider line is looked at in steps that are longer in proportion
_SMALL = 70.0  # a court that is less high in the picture is looked at in shorter ones
_STEP = 0.45  # what an edge counts, against a line of the same contrast
_LEAST_FOUND = 0.25  # of the points
_NET_HEIGHTS, _NET_FOUND = np.linspace(0.82, 1.18, 19), 0.55  # shares of its own, and of its points
_NET_SLACK = 0.09
_LEAST_BARREL = 0.03  # for a lens to be taken as bent
_GAIN = 0.04  # share of the points by which one camera is plainly better than another
WIDE_REACHES = 16, 10, 6, *REACHES
_SHARES = np.linspace(0, 1, 49)


class Marking(NamedTuple):
    """Lines in metres."""

    lines: Array  # (n, 2, 3)
    edges: Array  # for each, whether a step in colour counts as well as bright paint
    width: float


class Paint(NamedTuple):
    """For each of POINTS points on each of some lines."""

    points: Array
    places: Array
    normals: Array  # as long as a step across the line
    offsets: Array  # of the paint, in those steps
    contrast: Array  # NaN out of view
    lengths: Array  # of the line, that the point stands for

    @property
    def found(self) -> Array:
        return np.asarray(self.contrast > _FAINTEST)

    @property
    def on_line(self) -> Array:
        return np.asarray(self.found & (np.abs(self.offsets) < _EXACT))

    @property
    def share(self) -> float:
        """Of the points in view, that are on their line. Those of a long line count more."""
        return float((self.on_line * self.lengths**0.5).sum() / ((self.lengths**0.5).sum() + 1e-9))


@cache
def marking_of(court: Court) -> Marking:
    outer = (abs(court.lines[..., :2]) > 0.97 * np.divide(court.size, 2)).all(axis=(1, 2))
    return Marking(court.lines, outer & (court.edged or not court.along), min(0.05, court.width / 75))


def paint_on(image: Array, camera: Pinhole, marking: Marking, reach: int = REACHES[1]) -> Paint:
    """`image` is smoothed R'G'B'. White paint stands out most in the colour that the ground lacks."""
    pose, ways = camera.pose(), marking.lines[:, 1:] - marking.lines[:, :1]
    shares, lengths = _spread(camera, pose.project(marking.lines[:, :1] + _SHARES[:, None] * ways))
    points = marking.lines[:, :1] + shares[..., None] * ways
    aside = np.cross(ways / np.linalg.norm(ways, axis=2, keepdims=True), [0, 0, marking.width])
    places, ahead, beside = np.nan_to_num(pose.project(np.array([points, points + 1e-3 * ways, points + aside])))
    normals = 1j * (ahead - places) / (np.abs(ahead - places) + 1e-12)
    normals *= np.clip(abs(((beside - places) * normals.conj()).real) / _THICK, 1, 8)
    normals *= np.clip(np.ptp(places.imag) / _SMALL, 0.6, 1) if len(ways) > 1 and marking.width else 1
    rim = max(_WIDTHS)
    # Three profiles side by side, so that the grain of clay or grass evens out.
    steps = np.arange(-reach - rim, reach + rim + 1) + np.array([[-3j], [0], [3j]])
    across = (places[..., None, None] + normals[..., None, None] * steps).astype(np.complex64)
    seen = cv2.remap(image, across.view(np.float32).reshape(places.size, -1, 2), None, cv2.INTER_LINEAR)
    profile = np.moveaxis(seen.reshape(*across.shape, 3), 4, 0).mean(axis=3, dtype=np.float32)

    def shifted(by: int) -> Array:
        return profile[..., rim + by : profile.shape[-1] - rim + by]

    ridges = np.max([shifted(0) - np.maximum(shifted(-width), shifted(width)) for width in _WIDTHS], axis=0)
    response = np.maximum(ridges, _STEP * marking.edges[:, None, None] * abs(shifted(1) - shifted(-1))).max(axis=0)
    offsets = np.arange(-reach, reach + 1)
    peak = np.argmax(np.sqrt(response) * (1 - 0.4 * (offsets / reach) ** 2), axis=2, keepdims=True)
    weight = (response * (np.abs(offsets - offsets[peak]) <= 1)) ** 2 + 1e-9
    contrast = np.where(lengths > 0, np.take_along_axis(response, peak, 2)[..., 0], np.nan)
    return Paint(points, places, normals, weight @ offsets / weight.sum(axis=2), contrast, lengths)


def _spread(camera: Pinhole, places: Array) -> tuple[Array, Array]:
    """Shares of each line that look evenly apart, and the pixels between them. `places` are those of _SHARES."""
    inside = camera.shows(places)
    ways = np.cumsum(np.where(inside[:, 1:] & inside[:, :-1], abs(np.diff(places)), 0), axis=1)
    lengths = ways[:, -1:] / POINTS
    wanted = lengths * (np.arange(POINTS) + 0.5)
    shares = [np.interp(own, [0, *way], _SHARES) for own, way in zip(wanted, ways)]
    return np.array(shares), lengths.repeat(POINTS, axis=1)


def support(image: Array, camera: Pinhole, court: Court) -> float:
    return paint_on(image, camera, marking_of(court)).share


def refined(
    image: Array, camera: Pinhole, court: Court, reaches: Sequence[int] = REACHES, free: Freedom = RIGID
) -> Pinhole | None:
    """None where there is too little paint."""
    for reach in reaches:
        paint = paint_on(image, camera, marking_of(court), reach)
        if paint.found.sum() < max(_LEAST_FOUND * np.isfinite(paint.contrast).sum(), POINTS):
            return None
        camera = _adjusted(camera, paint, reach / 4, 2, free)
    return camera


def with_net(image: Array, camera: Pinhole, court: Court) -> tuple[Pinhole, float]:
    """Fitted to the top of the net too, and the share of that which is seen near its height.

    Seen from behind, the ground alone hardly tells a long lens far away from a short one nearby. The net does.
    """
    tops = court.net_top * np.array([[[1, 1, height]] for height in _NET_HEIGHTS])
    tapes = Marking(tops, np.full(len(tops), court.edged), 0.0)
    paint = paint_on(image, camera, tapes)
    shares = paint.on_line.mean(axis=1)
    best = int((shares * (1 - 0.6 * abs(_NET_HEIGHTS - 1))).argmax())
    if shares[best] >= _NET_FOUND:
        net = Paint(*(own[[best]] for own in paint._replace(points=paint.points / [1, 1, _NET_HEIGHTS[best]])))
        ground = paint_on(image, camera, marking_of(court), 2)
        fitted = _adjusted(camera, Paint(*map(np.concatenate, zip(net, ground))), 4.0, 4, RIGID)
        seen = paint_on(image, fitted, tapes).on_line.mean(axis=1)[abs(_NET_HEIGHTS - 1) < _NET_SLACK / 3].max()
        # Where the ground does tell, a net that sags or is strung too high must not pull the court off its lines.
        if seen >= _NET_FOUND and support(image, fitted, court) > support(image, camera, court) - _GAIN:
            return fitted, float(seen)
    return camera, float(shares[abs(_NET_HEIGHTS - 1) < _NET_SLACK].max())


def _adjusted(camera: Pinhole, paint: Paint, slack: float, rounds: int, free: Freedom) -> Pinhole:
    """A point counts less where its line is thick, and where the points crowd."""
    found = paint.found
    seen = (paint.places + paint.offsets * paint.normals)[found]
    normals = np.minimum(paint.lengths / 4, 1) ** 0.5 / (paint.normals.conj() + 1e-12)
    return camera.adjusted(paint.points[found], seen, normals[found], slack, rounds, free)


def polished(image: Array, camera: Pinhole, court: Court) -> Pinhole:
    """With paint from further off, with a lens that bends, or off its axis, as far as each is plainly better."""
    share = support(image, camera, court)
    for free in (Freedom(bool(camera.barrel)), Freedom(bend=True), Freedom(shift=True), Freedom(True, True)):
        other = refined(image, camera, court, WIDE_REACHES, free) if share < 1 - 2 * _GAIN else None
        if other and not 0 < other.barrel < _LEAST_BARREL and (own := support(image, other, court)) > share + _GAIN:
            camera, share = other, own
    return camera
