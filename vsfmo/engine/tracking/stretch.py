"""The candidates of a run of frames, in one table and one set of coordinates."""

from typing import NamedTuple

import numpy as np

from ..model.jit import Array, brief, inner
from ..scene.timeline import View
from ..search.candidates import RING_POINTS

WEAKEST = -5.0  # log odds; a weaker candidate is left to the re-detector
_MOST_PER_FRAME = 32
_ODDS_UNIT, _ODDS_LIMIT = 4.0, 8.0


class Stretch(NamedTuple):
    """One entry for each candidate, by rising step."""

    found: Array  # CANDIDATE rows, each in its own frame's coordinates
    steps: Array
    places: Array  # their centres in the coordinates of step 0
    starts: Array  # where each step from `first` begins in the table, and where the last one ends
    first: int
    last: int


def linkable(found: Array) -> Array:
    """The rows of a frame's candidates, which come best first, that tracks are made of."""
    return found[: min(np.count_nonzero(found["odds"] > WEAKEST), _MOST_PER_FRAME)]


def gather(around: dict[int, View], found: Array, counts: list[int]) -> Stretch:
    """`found` has `counts` rows for each of the views in turn."""
    warps = np.array([number for view in around.values() for number in view.transform], float).reshape(-1, 6)
    return Stretch(found, *_placed(found, np.array(counts), warps, min(around)), min(around), max(around))


@brief
def _placed(found: Array, counts: Array, warps: Array, first: int) -> tuple[Array, Array, Array]:
    steps, places = np.empty(len(found), np.int64), np.empty(len(found), np.complex128)
    starts = np.zeros(len(counts) + 1, np.int64)
    for view in range(len(counts)):
        xx, xy, dx, yx, yy, dy = warps[view]
        starts[view + 1] = starts[view] + counts[view]
        for i in range(starts[view], starts[view + 1]):
            x, y = found[i]["centre"].real - dx, found[i]["centre"].imag - dy
            places[i] = complex(yy * x - xy * y, xx * y - yx * x) / (xx * yy - xy * yx)
            steps[i] = first + view
    return steps, places, starts


@inner
def at_step(stretch: Stretch, step: int) -> range:
    """The entries of one step; none beyond the stretch."""
    if not stretch.first <= step <= stretch.last:
        return range(0)
    return range(stretch.starts[step - stretch.first], stretch.starts[step - stretch.first + 1])


@inner
def velocity(stretch: Stretch, earlier: int, later: int) -> complex:
    """Against the scene, in pixels a step."""
    return complex(stretch.places[later] - stretch.places[earlier]) * (
        1 / (stretch.steps[later] - stretch.steps[earlier])
    )


@inner
def size(z: complex) -> float:
    """`abs`, without its slow guard against overflow."""
    return np.sqrt(z.real * z.real + z.imag * z.imag)


@inner
def level(odds: float) -> float:
    """Log odds as a network's input."""
    return min(max(odds, -_ODDS_LIMIT), _ODDS_LIMIT) / _ODDS_UNIT


@inner
def contrast(one: np.void) -> float:
    return np.sqrt(one["step"][0] ** 2 + one["step"][1] ** 2 + one["step"][2] ** 2) + 1


@inner
def smear(one: np.void, motion: complex) -> tuple[float, float]:
    """A streak lies along its motion and is no longer than one frame of it: how far it is across, and how long."""
    across = abs((one["half"] * motion.conjugate()).imag) / (size(motion) + 0.5)
    length = (2 * size(one["half"]) + 0.5 * one["radius"]) / (size(motion) + 0.5 * one["radius"])
    return np.log1p(3 * across / one["radius"]), np.log(length)


@inner
def unlikeness(a: np.void, b: np.void) -> tuple[float, float, float, float, float]:
    """How two candidates differ: in size, the direction and strength of their contrast, hue and luma."""
    cosine = a["step"][0] * b["step"][0] + a["step"][1] * b["step"][1] + a["step"][2] * b["step"][2]
    hue = abs(a["seen"][1] - b["seen"][1]) + abs(a["seen"][2] - b["seen"][2])
    return (
        np.log1p(8 * abs(np.log(a["radius"] / b["radius"]))),
        1 - cosine / (contrast(a) * contrast(b)),
        abs(np.log(contrast(a) / contrast(b))),
        np.log1p(hue / 6),
        np.log1p(abs(a["seen"][0] - b["seen"][0]) / 12),
    )


@inner
def company(a: np.void, b: np.void) -> tuple[float, float]:
    """How much the surroundings of two candidates differ, and how much there is in them that could.

    Those of a mirror, a logo or a carried ball go along with it. Those of a flying ball are left behind.
    """
    change = texture = 0.0
    for k in range(RING_POINTS):
        change += abs(float(a["ring"][k]) - float(b["ring"][k]))
        texture += abs(float(a["ring"][k]) + b["ring"][k] - a["ring"][k - 5] - b["ring"][k - 5])
    return np.log1p(change / RING_POINTS / 2), np.log1p(texture / RING_POINTS / 4)


@inner
def put(row: Array, at: int, values: tuple[float, ...]) -> int:
    """Write features into a row, and return where the next ones go."""
    for index in range(len(values)):
        row[at + index] = values[index]
    return at + len(values)
