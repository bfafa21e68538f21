"""The unseen rest of a flight: from where the ball was lost to a landing that the user marks, or by physics alone.

A flight with drag and lift is fitted to the seen part, together with a camera that looks at it. Neither is known well
from so little, but what matters is the path in the picture, and that is.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ..maths.arrays import Array, Doubles, Points
from ..maths.local_fits import End
from ..world.ballistics import GRAVITY, UNKNOWNS, flown

LONGEST = 8.0  # seconds that a ball flies on by physics alone

_DRAG = 0.0048  # of a golf ball, in 1/m. The scene is scaled to suit, so only its product with the distance counts.
# The unknowns: the logarithm of the first sample's depth, the velocity, the lift, the logarithms of drag and gravity,
# and the camera's tilt and the logarithm of its focal length. Footage may be slowed, so gravity is free to be weaker.
_USUAL = np.array([2.5, 0, 0, 0, 0.1, 0, 0, 0, 0, 0, 0.1])
_SPREADS = np.array([1.5, 60, 60, 60, 0.12, 0.03, 0.06, 0.7, 0.5, 0.2, 0.5])
# Without a landing it has to be a drive, in real time.
_DRIVE = np.array([2.0, 0, 50, 13, 0.17, 0, 0, 0, 0, 0, 0.0])
_DRIVES = np.array([0.8, 20, 14, 10, 0.04, 0.01, 0.04, 0.12, 0.03, 0.12, 0.35])
_FEWEST, _FAR = 8, 2.0  # samples, and times as far away at their end as at their start
_ROUGH = 1.5  # errors by which the fit may miss them
_AHEAD, _DOUBT = 1.5, 0.025  # seconds after which its place has to be known to this share of the picture
_SLOWED, _SHRUNK = 0.35, 0.6  # of its first pace and size in the picture, that a ball which has gone so far has at most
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


class _Fitted:
    """The samples that a flight is fitted to, in shares of the picture from its middle."""

    def __init__(self, seen: Sightings, size: complex) -> None:
        used = np.unique(np.linspace(0, len(seen.seconds) - 1, _MOST_SAMPLES).round().astype(int))
        self._seen, self._size, self._side = seen, size, max(size.real, size.imag)
        self.times, self.places = seen.seconds[used] - seen.seconds[0], self.share(seen.places[used])
        self._steps = np.gradient(seen.places)[used] / self._side
        self._sizes = np.log(seen.radii[used] / seen.radii[0])

    def share(self, places: Any) -> Any:
        return (places - self._size / 2) / self._side

    def misses(self, shown: Points, depths: Doubles) -> Doubles:
        turned = (shown - self.places) * np.exp(-1j * np.angle(self._steps))
        along, across = turned.real / (_PLACE_ERROR + _TIME_ERROR * abs(self._steps)), turned.imag / _PLACE_ERROR
        shrinking = (self._sizes + np.log(depths / depths[0])) / (_SIZE_ERROR * len(depths) ** 0.5)
        return np.concatenate([along, across, shrinking])

    def continued(self, unknowns: Doubles, seconds: Doubles, landing: complex | None) -> Sightings:
        seen = self._seen
        own = np.concatenate([seen.seconds[-3:], seconds])
        shown, depths, _ = _seen_at(unknowns, self.places[0], own - seen.seconds[0])
        path = shown * self._side + self._size / 2
        path = _mended(own, path, seen, path[-1] if landing is None else landing, _PLACE_ERROR * self._side)
        return Sightings(seconds, path[3:], seen.radii[-1] * (depths[2] / depths[3:]).clip(_SMALLEST, 1 / _SMALLEST))


def _best(misses: Callable[[Doubles], Doubles], starts: Iterable[Doubles], usual: Doubles, spreads: Doubles) -> Any:
    # SciPy's import takes a time that no other job should pay.
    from scipy.optimize import least_squares

    def all_misses(unknowns: Doubles) -> Doubles:
        return np.asarray(np.nan_to_num(np.append(misses(unknowns), (unknowns - usual) / spreads)).clip(-1e6, 1e6))

    bounds = usual - 6 * spreads, usual + 6 * spreads
    fits = (least_squares(all_misses, one.clip(*bounds), bounds=bounds, x_scale=spreads, max_nfev=60) for one in starts)
    return min(fits, key=lambda fit: fit.cost)


def arc_to(seen: Sightings, seconds: Doubles, landing: complex, size: complex) -> Sightings:
    """At `seconds`, which come after those that were seen, and of which the last is that of the landing."""
    own = _Fitted(seen, size)
    times, end = np.append(own.times, seconds[-1] - seen.seconds[0]), own.share(landing)

    def misses(unknowns: Doubles) -> Doubles:
        shown, depths, heights = _seen_at(unknowns, own.places[0], times)
        off, level = (shown[-1] - end) / _PLACE_ERROR, heights[-1] / (_LEVEL[0] + _LEVEL[1] * depths[-1])
        return np.append(own.misses(shown[:-1], depths[:-1]), [off.real, off.imag, level])

    starts = [_guess(own.places[0], end, times[-1], *guess) for guess in _GUESSES]
    return own.continued(_best(misses, starts, _USUAL, _SPREADS).x, seconds, landing)


def arc_after(seen: Sightings, size: complex, step: float) -> Sightings | None:
    """Every `step` seconds until it is down again. None unless it is a drive that has gone far, and is well known."""
    paces = abs(np.diff(seen.places)) / np.diff(seen.seconds)
    if len(seen.seconds) < _FEWEST or paces[-3:].mean() > _SLOWED * paces[:3].max():
        return None
    if seen.radii[-3:].mean() > _SHRUNK * seen.radii[:3].max():
        return None
    own = _Fitted(seen, size)
    fit = _best(lambda one: own.misses(*_seen_at(one, own.places[0], own.times)[:2]), [_DRIVE], _DRIVE, _DRIVES)
    later = own.times[-1] + np.arange(0, LONGEST, step)
    _, depths, heights = _seen_at(fit.x, own.places[0], np.append(0, later))
    ahead = own.times[-1:] + _AHEAD
    # Each of these is as likely a change of the unknowns as one standard deviation.
    changes = np.linalg.inv(np.linalg.cholesky(fit.jac.T @ fit.jac))
    places = np.array([_seen_at(fit.x + 0.1 * change, own.places[0], ahead)[0][0] for change in (0, *changes)])
    doubt, roughness = 10 * np.linalg.norm(places[1:] - places[0]), np.sqrt(fit.cost / len(own.times))
    flying = np.logical_and.accumulate(heights[2:] > 0)
    if (
        depths[1] < _FAR * depths[0]
        or roughness > _ROUGH
        or doubt * max(roughness, 1) > _DOUBT
        or flying.sum() * step < _AHEAD
    ):
        return None
    return own.continued(fit.x, seen.seconds[0] + later[1:][flying], None)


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
