"""The unseen rest of a flight, from where the ball was lost to where the user says that it lands.

A flight with drag and lift is fitted to the seen part and to the landing, together with a camera that looks at it.
Neither is known well from so little, but what matters is the path in the picture, and that is.
"""

from typing import NamedTuple

import numpy as np

from ..maths.arrays import Array, Doubles, Points
from ..maths.local_fits import End
from ..world.ballistics import GRAVITY, UNKNOWNS, flown

_DRAG = 0.0048  # of a golf ball, in 1/m. The scene is scaled to suit, so only its product with the distance counts.
# The unknowns: the logarithm of the first sample's depth, the velocity, the lift, the logarithms of drag and gravity,
# and the camera's tilt and the logarithm of its focal length. Footage may be slowed, so gravity is free to be weaker.
_USUAL = np.array([2.5, 0, 0, 0, 0.1, 0, 0, 0, 0, 0, 0.1])
_SPREADS = np.array([1.5, 60, 60, 60, 0.12, 0.03, 0.06, 0.7, 0.5, 0.2, 0.5])
_LEVEL = 1.0, 0.02  # how far the landing may be below or above the start: in metres, and as a share of its distance
_GUESSES = (4.0, 40.0), (4.0, 8.0), (15.0, 10.0), (30.0, 1.0)  # the first depth, and the last against that
_PLACE_ERROR, _TIME_ERROR, _SIZE_ERROR = 0.0007, 0.03, 0.5  # of the picture; of a step; and in a radius's logarithm
_MOST_SAMPLES = 24
_MENDED = 0.25  # seconds in which the fit's miss of the seen part's speed is made up
_SMALLEST = 0.25  # of the last radius that was seen


class Sightings(NamedTuple):
    """In one frame's pixels."""

    seconds: Doubles  # rising
    places: Points
    radii: Doubles


def arc_to(seen: Sightings, seconds: Doubles, landing: complex, size: complex) -> Sightings:
    """At `seconds`, which come after those that were seen, and of which the last is that of the landing."""
    # SciPy's import takes a time that no other job should pay.
    from scipy.optimize import least_squares

    side = max(size.real, size.imag)
    used = np.unique(np.linspace(0, len(seen.seconds) - 1, _MOST_SAMPLES).round().astype(int))
    times = np.append(seen.seconds[used], seconds[-1]) - seen.seconds[0]
    places = (np.append(seen.places[used], landing) - size / 2) / side
    steps = np.append(np.gradient(seen.places)[used], 0) / side
    sizes = np.log(seen.radii[used] / seen.radii[0])

    def misses(unknowns: Doubles) -> Doubles:
        shown, depths, heights = _seen_at(unknowns, places[0], times)
        turned = (shown - places) * np.exp(-1j * np.angle(steps))
        along, across = turned.real / (_PLACE_ERROR + _TIME_ERROR * abs(steps)), turned.imag / _PLACE_ERROR
        shrinking = (sizes + np.log(depths[:-1] / depths[0])) / (_SIZE_ERROR * len(used) ** 0.5)
        level = heights[-1] / (_LEVEL[0] + _LEVEL[1] * depths[-1])
        found = np.concatenate([along, across, shrinking, [level], (unknowns - _USUAL) / _SPREADS])
        return np.asarray(np.nan_to_num(found).clip(-1e6, 1e6))

    starts = [_guess(places[0], places[-1], times[-1], *guess) for guess in _GUESSES]
    bounds = _USUAL - 6 * _SPREADS, _USUAL + 6 * _SPREADS
    fits = (least_squares(misses, one.clip(*bounds), bounds=bounds, x_scale=_SPREADS, max_nfev=60) for one in starts)
    best = min(fits, key=lambda fit: fit.cost).x
    own = np.concatenate([seen.seconds[-3:], seconds])
    shown, depths, _ = _seen_at(best, places[0], own - seen.seconds[0])
    path = _mended(own, shown * side + size / 2, seen, landing, _PLACE_ERROR * side)
    return Sightings(seconds, path[3:], seen.radii[-1] * (depths[2] / depths[3:]).clip(_SMALLEST, 1 / _SMALLEST))


def _ray(place: complex, tilt: float, focal: float) -> Array:
    """To a depth of 1. The camera is at 0 and looks along y, and z is up."""
    across, up = place.real / focal, -place.imag / focal
    return np.array([across, np.cos(tilt) - up * np.sin(tilt), np.sin(tilt) + up * np.cos(tilt)])


def _seen_at(unknowns: Doubles, first: complex, times: Doubles) -> tuple[Points, Doubles, Doubles]:
    """Places in the picture, depths, and heights above the start."""
    tilt, focal = unknowns[-2], np.exp(unknowns[-1])
    arc = np.zeros(UNKNOWNS)
    arc[:3], arc[3:-1] = _ray(first, tilt, focal) * np.exp(unknowns[0]), unknowns[1:-2]
    x, y, z = flown(arc, 0.0, times, _DRAG)[0][:, :3].T
    depths = np.maximum(y * np.cos(tilt) + z * np.sin(tilt), 0.1)
    return focal * (x - 1j * (z * np.cos(tilt) - y * np.sin(tilt))) / depths, depths, z - arc[2]


def _guess(first: complex, last: complex, seconds: float, depth: float, further: float) -> Doubles:
    """A parabola that lands there."""
    way = depth * (further * _ray(last, 0.0, 1.1) - _ray(first, 0.0, 1.1))
    guess = _USUAL.copy()
    guess[0], guess[1:4] = np.log(depth), 1.3 * way / seconds + [0, 0, 0.35 * GRAVITY * seconds]
    return guess


def _mended(seconds: Doubles, path: Points, seen: Sightings, landing: complex, error: float) -> Points:
    """So that it goes on without a kink from its first three places, which were seen, and ends at the landing."""
    step = seconds[2] - seconds[1]
    going = End.of(seen.seconds[::-1] / step, seen.places[::-1], error)
    since = seconds - seconds[2]
    share = since / since[-1]
    eased = share * share * (3 - 2 * share)
    swerve = (going.velocity - (3 * path[2] - 4 * path[1] + path[0]) / 2) / step * since * np.exp(-since / _MENDED)
    joining = going.at(np.array([going.time]))[0] - path[2] + swerve
    return np.asarray(path + (1 - eased) * joining + eased * (landing - path[-1]))
