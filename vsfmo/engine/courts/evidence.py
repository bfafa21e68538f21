"""How much a picture speaks for a court that has been fitted to it."""

from functools import cache
from typing import NamedTuple

import cv2
import numpy as np

from ..maths.arrays import Array
from ..world.sports import TABLE, Court
from .court_guesses import LOW, SHORT
from .paint import Marking, Paint, marking_of, paint_on
from .pinhole import Pinhole

_CHANCE = 0.5, 0.2  # share of a line that has to be seen for it to count at all; and of one that is hard to see
_BEYOND = 0.04, 0.2  # of the court's width: the stretch past a line's end that should be bare
_AS_PLAIN = 0.4  # of the lines' contrast, for paint there
_ROUGH, _MIXED = 12, 30  # codes between neighbouring pixels, and from the ground's usual colour
_WEIGHTS = 2.0, 5.0, 2.5  # of the net, of rough ground and of mixed ground, where a line of 35 pixels has 1
_MANY_LINES = 16.0  # Many things have the few lines of a small or a sparse court, but no net across their middle.


class _Needed(NamedTuple):
    score: float
    share: float
    net: float
    in_view: float
    lines: int


_OF_A_COURT, _OF_A_TABLE = _Needed(11.5, 0.72, 0.5, 0.5, 5), _Needed(9.3, 0.84, 0.7, 0.9, 4)
_RUNNING_ON = 0.16  # of the weight of its lines
_STILL_THERE = 0.62  # share, for a court that was there a moment ago


class Evidence(NamedTuple):
    lines: float  # that are there, less those that should be and are not
    running_on: float  # likewise, for lines that go on where they should end
    share: float  # that is seen, of the lines that are not hard to see
    seen: tuple[int, int]  # lines along and across
    net: float  # share of its top that is seen
    rough: float  # shares of the ground between the lines
    mixed: float
    in_view: float  # of the court

    @property
    def score(self) -> float:
        return self.lines - self.running_on + float(np.dot(_WEIGHTS, (self.net, -self.rough, -self.mixed)))

    @property
    def holds(self) -> bool:
        return self.share > _STILL_THERE and min(self.seen) >= 2

    def margin(self, court: Court) -> float:
        """By which its score exceeds what is needed. -inf where it lacks something else."""
        needed = _OF_A_TABLE if court == TABLE else _OF_A_COURT
        netted = self.net >= needed.net or (self.lines > _MANY_LINES and court != TABLE)
        lined = self.share > needed.share and min(self.seen) >= 2 and sum(self.seen) >= needed.lines
        # Any ladder of lines looks like a court without a centre line.
        lined = lined and (len(court.along) > 2 or self.seen[1] >= len(court.across) - 1)
        sound = netted and lined and self.in_view > needed.in_view and self.running_on < _RUNNING_ON * self.lines
        return self.score - needed.score if sound else -np.inf


def weight_of_lines(image: Array, camera: Pinhole, court: Court) -> float:
    paint = paint_on(image, camera, marking_of(court))
    return _weight(paint, _is_faint(paint, camera, court))


def evidence_for(image: Array, camera: Pinhole, court: Court, net: float) -> Evidence:
    paint = paint_on(image, camera, marking_of(court))
    faint = _is_faint(paint, camera, court)
    along, across = np.split(
        (paint.on_line.mean(axis=1) > 0.5) & (paint.lengths.sum(axis=1) > SHORT), [len(court.along)]
    )
    beyond = paint_on(image, camera, _continued(court))
    contrast = np.median(paint.contrast[paint.on_line]) if paint.on_line.any() else 0.0
    going_on = (beyond.on_line & (beyond.contrast > _AS_PLAIN * contrast)).mean(axis=1)
    return Evidence(
        _weight(paint, faint),
        float(_sizes(beyond) @ np.maximum(2 * going_on - 1, 0)),
        paint._replace(lengths=paint.lengths * ~faint).share,
        (int(along.sum()), int(across.sum())),
        net,
        *_ground(image, camera, court),
    )


def _is_faint(paint: Paint, camera: Pinhole, court: Court) -> Array:
    """What a low camera sees only through the net, and the hair line down a table."""
    x, y, z = camera.place
    far = (paint.points[..., 1] * y < 0) & (z < LOW * court.length) & (abs(y) > abs(x))
    return np.asarray(far | ((paint.points[..., 0] == 0) & (court == TABLE)))


def _sizes(paint: Paint) -> Array:
    return np.asarray(np.log1p(paint.lengths.sum(axis=1) / SHORT))


def _weight(paint: Paint, faint: Array) -> float:
    chance = np.where(faint, _CHANCE[1], _CHANCE[0])
    return float(_sizes(paint) @ ((paint.on_line - chance) / (1 - chance)).mean(axis=1))


@cache
def _continued(court: Court) -> Marking:
    lines = np.concatenate([court.lines, court.lines[:, ::-1]])
    ways = (lines[:, 1:] - lines[:, :1]) / np.linalg.norm(lines[:, 1:] - lines[:, :1], axis=2, keepdims=True)
    stretches = lines[:, 1:] + court.width * np.array(_BEYOND)[:, None] * ways
    return Marking(stretches, np.zeros(len(lines), bool), marking_of(court).width)


@cache
def _between_lines(court: Court) -> Array:
    """(n, 3): points all over the court."""
    shares = np.linspace(-0.47, 0.47, 24), np.linspace(-0.47, 0.47, 44)
    grid = np.stack(np.meshgrid(*shares, [0]), -1).reshape(-1, 1, 3) * [*court.size, 0]
    apart = np.linalg.norm(grid - np.clip(grid, court.lines.min(axis=1), court.lines.max(axis=1)), axis=2)
    return np.asarray(grid[apart.min(axis=1) > 0.03 * court.width, 0])


def _ground(image: Array, camera: Pinhole, court: Court) -> tuple[float, float, float]:
    """Evidence's last three. From behind, only the near half is looked at."""
    points = _between_lines(court)
    places = camera.pose().project(points)
    shown = camera.shows(places)
    near = shown & ((points[:, 1] * camera.place[1] > 0) | (abs(camera.place[1]) < court.length / 4))
    if near.sum() < 20:
        return 1.0, 1.0, 0.0
    around = (places[near, None] + np.array([1, 1j, -1, -1j])).astype(np.complex64)
    tones = cv2.remap(image, around.view(np.float32).reshape(*around.shape, 2), None, cv2.INTER_LINEAR)
    mixed = abs(tones[:, 0] - np.median(tones[:, 0], axis=0)).max(axis=1) > _MIXED
    return float((np.ptp(tones, axis=1).max(axis=1) > _ROUGH).mean()), float(mixed.mean()), float(shown.mean())
