"""What `color_by` tells apart. A shade is a share of the palette for speed, and else the number of a colour."""

from collections.abc import Callable, Sequence

import numpy as np

from ..maths.arrays import Doubles
from ..objects.columns import UNKNOWN
from ..objects.flight_records import FlightTable
from ..objects.pose import Pose
from .shots import Leg, Shot
from .smoothing import averaged

# The palette's ends: in metres a second, and in the picture's shorter sides a second. Between them it is logarithmic.
TRUE_SPEEDS, SEEN_SPEEDS = (3.0, 50.0), (0.2, 4.0)
_SIDEWAYS = 0.5  # of its way up or down: a ball that goes so far across is seen from the side


def by_speed(leg: Leg, flights: FlightTable, side: float, rate: float, reach: int) -> Doubles:
    """For each sample. `side` is the picture's shorter one."""
    samples = leg.samples
    steps = samples["step"]
    known = flights["speed"][samples["node"]]
    true = averaged(steps, np.where(known >= 0, _share(known, TRUE_SPEEDS), np.nan), reach)
    pace = abs(np.gradient(samples["place"], steps)) if len(samples) > 1 else np.zeros(1)
    seen = averaged(steps, _share(pace / samples["pixel"] * rate / side, SEEN_SPEEDS), reach / 3)
    return np.asarray(np.where(np.isnan(true), seen, true))


def _share(speeds: Doubles, ends: tuple[float, float]) -> Doubles:
    return np.asarray(np.log(speeds.clip(*ends) / ends[0]) / np.log(ends[1] / ends[0]))


def by_side(shot: Shot, flights: FlightTable, pose: Pose | None, middle: complex, reach: int) -> int:
    """0 for a shot from the left or the near end, and 1 for one from the right or the far end.

    `pose` is in the pixels of the samples, and `middle` is that of the picture at the shot's start.
    """
    samples = shot.samples
    samples = samples[samples["step"] <= samples["step"][0] + reach]
    start = samples["place"][0]
    away = samples["place"][-1] - start
    near, net, far = pose.project(np.outer([-1, 0, 1], [0, pose.size[1] / 2, 0])) if pose else [np.nan] * 3
    if np.isfinite(far - near):
        places = flights["position"][samples["node"]]
        along = places[places[:, 2] != UNKNOWN, 1]
        towards_far = along[0] < 0 if len(along) else ((net - start) * (far - near).conjugate()).real > 0
        away = far - near if towards_far else near - far
    elif abs(away.real) <= _SIDEWAYS * abs(away.imag):
        away = 1j * (middle - start).imag
    return int(away.real < 0 if abs(away.real) > _SIDEWAYS * abs(away.imag) else away.imag > 0)


def counted(starts: Sequence[float], epoch_of: Callable[[float], float]) -> list[int]:
    """Each of these rising times gets its number among those of its epoch."""
    epochs = np.array(list(map(epoch_of, starts)))
    return list(np.arange(len(starts)) - np.searchsorted(epochs, epochs))
