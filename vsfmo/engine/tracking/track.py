"""One believed track with the frames around step 0: where its ball is, and where no background can be had."""

from typing import NamedTuple

import numpy as np

from ..model.jit import Array, inlined, inner, kernel
from ..model.numerics import median, size
from ..scene.reel import FOOTPRINT, Reel, steps_of
from .assembly import NONE
from .curves import bridge
from .gaps import SIDE
from .kinematics import Motion, motion_at
from .links import STEPS

_CARRIED = 2  # steps from a known place up to which the ball is taken to be where its motion leads


class Track(NamedTuple):
    reel: Reel  # with this ball's footprints
    steps: Array  # of its candidates, rising
    found: Array  # those, with centres in the coordinates of step 0
    times: Array  # their steps again, and every step of a gap too long for a link if step 0 is in it
    places: Array  # at those
    radius: float  # as the sketch shows it
    exposure: float


@inlined
def track_of(reel: Reel, steps: Array, found: Array, exposure: float) -> Track:
    """An `exposure` of 0 is estimated."""
    radius, times, places = _passing(steps, found)
    footprints, exposure = np.zeros(len(reel.frames), FOOTPRINT), exposure or _rough_exposure(steps, found)
    track = Track(Reel(reel.form, reel.frames, footprints), steps, found, times, places, radius, exposure)
    for index, step in enumerate(steps_of(reel)):
        _mark(track, step, footprints[index])
    return track


@inner
def entry_at(steps: Array, step: int) -> int:
    """Its index, or NONE."""
    for index in range(len(steps)):
        if steps[index] == step:
            return index
    return NONE


@inner
def motion_of(track: Track, step: int) -> Motion:
    return motion_at(track.times, track.places, step)


@inner
def spans_zero(track: Track) -> bool:
    return bool(track.steps[0] < 0 < track.steps[-1])


@kernel
def gap_path(steps: Array, places: Array, after: int, radius: float) -> Array:
    """A track's place at each step from its entry `after - 1` to the next."""
    first, end = max(after - SIDE, 0), min(after + SIDE, len(steps))
    times = np.empty(end - first)
    for index in range(first, end):
        times[index - first] = steps[index] - steps[after - 1]
    return bridge(times, places[first:end], steps[after] - steps[after - 1], radius)


@inner
def _passing(steps: Array, found: Array) -> tuple[float, Array, Array]:
    """A track's radius, times and places."""
    radii, centres = np.empty(len(found)), np.empty(len(found), np.complex128)
    for index, one in enumerate(found):
        radii[index], centres[index] = one["radius"], one["centre"]
    radius, room = median(radii), steps[-1] - steps[0] + 1
    times, places, count = np.empty(room), np.empty(room, np.complex128), 0
    for index, step in enumerate(steps):
        if index and steps[index - 1] < 0 < step and step - steps[index - 1] > STEPS:
            count -= 1
            for passed, place in enumerate(gap_path(steps, centres, index, radius)[:-1]):
                times[count], places[count] = steps[index - 1] + passed, place
                count += 1
        times[count], places[count] = step, centres[index]
        count += 1
    return radius, times[:count], places[:count]


@inner
def _rough_exposure(steps: Array, found: Array) -> float:
    lengths, squares = 0.0, 1.0
    for index in range(1, len(steps)):
        earlier, later = found[index - 1], found[index]
        travel = size(later["centre"] - earlier["centre"]) / (steps[index] - steps[index - 1])
        lengths, squares = lengths + (size(earlier["half"]) + size(later["half"])) * travel, squares + travel**2
    return min(max(lengths / squares, 0.05), 1.0)


@inner
def _mark(track: Track, step: int, footprint: np.void) -> None:
    """Where the ball may be in a frame. The footprint stays empty if that is not known."""
    own, nearest = entry_at(track.steps, step), np.inf
    for time in track.times:
        nearest = min(nearest, abs(time - step))
    if own != NONE:
        one = track.found[own]
        centre, half, radius = one["centre"], one["half"], max(one["radius"], track.radius) + size(one["bend"])
    elif nearest <= _CARRIED:
        motion = motion_of(track, step)
        centre, half, radius = motion.place, motion.velocity * (track.exposure / 2), track.radius
    else:
        return
    footprint["first"], footprint["last"], footprint["reach"], footprint["count"] = step, step, 1.25 * radius + 2, 2
    footprint["path"][0], footprint["path"][1] = centre - 1.2 * half, centre + 1.2 * half
