"""One ball through a window: its tracks end to end, when each frame was taken, and how exact its places are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..fitting.fit import UNRESOLVED
from ..maths.affine import Affine
from ..maths.arrays import Array
from ..objects.fast_object import FastObject, Stage
from ..objects.flight import Launch
from ..objects.person import NOBODY, People
from ..objects.pose import Pose
from .standing import apart
from .turns import Samples

type Member = tuple[int, int]  # a moment's index, and that of an object in it


@dataclass(frozen=True)
class Tuning:
    longest_break: float = 0.45  # seconds between two tracks of one ball
    longest_hidden: float = 0.8  # the same, where it only matters what happened to it
    overlap: int = 1  # frames that both may have
    least_error: tuple[float, float] = (0.12, 0.02)  # pixels, and radii
    unexplained: float = 0.45  # radii more, times the share of a streak that no disc explains, as of a tumbling shuttle
    most_error: tuple[float, float] = (0.7, 0.2)
    # The error of a change of size: at least, for what no disc explains, and for each pixel of radius too few.
    size_error: tuple[float, float, float] = (0.006, 0.7, 0.06)
    jitter: tuple[float, float] = (0.01, 0.2)  # the least and most error of a frame's time, in frames
    doubtful: float = 2.0  # times the error, for an object that was recovered or fits poorly
    over_player: float = 1.5  # and for one in front of a player
    body: float = 0.45  # metres from their trunk
    clean: float = 0.5  # quality
    cadence: float = 10.0  # frames over which the times of repeated ones are evened out


TUNING = Tuning()
_LOW_QUANTILE, _ITS_SIZE = 0.35, 0.454  # of the size of a normal error. Turns spoil the higher ones.


class Start(NamedTuple):
    """Of a track, as the picture shows it."""

    launch: Launch
    at_rest: bool  # the ball lay there. Else something moved there, which may have hit, thrown or only hidden it.


class Moment(NamedTuple):
    """A distinct frame. Links lead to the one before."""

    number: int
    objects: list[FastObject]
    to_scene: Affine  # from its pixels to those of one fixed view
    pose: Pose | None
    starts: Mapping[int, Start] = {}  # by object
    people: People = NOBODY


class Rally(NamedTuple):
    members: list[Member]  # hidden ones too
    times: Array  # of the members, in frames
    seen: list[Member]  # those of the samples
    samples: Samples


def rallies(moments: Sequence[Moment], rate: float, wanted: range) -> list[Rally]:
    """Those with an object in the `wanted` moments."""
    numbers = np.array([moment.number for moment in moments], float)
    clocks = [numbers] if numbers[-1] - numbers[0] < len(numbers) else [_evened(numbers), numbers]
    found = []
    for members in _joined(moments, _tracks(moments), rate):
        seen = list({at: (at, own) for at, own in members if not moments[at].objects[own].predicted}.values())
        if len(seen) > 2 and any(at in wanted for at, _ in members):
            # A repeat either fills up a lower rate or stands for a lost frame. The smoother path tells which.
            tries = [(clock, _samples(moments, seen, clock)) for clock in clocks]
            clock, samples = min(tries, key=lambda one: one[1].along.sum())
            found.append(Rally(members, clock[[at for at, _ in members]], seen, samples))
    return found


def _evened(numbers: Array) -> Array:
    """A straight line through the frame numbers around each frame."""
    apart = np.arange(len(numbers)) - np.arange(len(numbers))[:, None]
    weights = np.exp(-0.5 * (apart / TUNING.cadence) ** 2)
    first, second = (weights * apart).sum(axis=1), (weights * apart**2).sum(axis=1)
    weights = weights * (second[:, None] - first[:, None] * apart)
    return np.asarray((weights * numbers).sum(axis=1) / weights.sum(axis=1))


def _tracks(moments: Sequence[Moment]) -> list[list[Member]]:
    tracks: list[list[Member]] = []
    running: dict[int | None, list[Member]] = {}
    for at, moment in enumerate(moments):
        earlier = running
        running = {}
        for own, one in enumerate(moment.objects):
            running[own] = earlier.pop(one.link, [])
            if not running[own]:
                tracks.append(running[own])
            running[own].append((at, own))
    return tracks


def _joined(moments: Sequence[Moment], tracks: list[list[Member]], rate: float) -> list[list[Member]]:
    """A track that begins soon after another has ended, and within its reach, is the same ball."""

    def distance(early: Member, late: Member) -> float:
        (start, one), (end, other) = ((moments[at], moments[at].objects[own]) for at, own in (early, late))
        frames = end.number - start.number
        if not -TUNING.overlap < frames <= TUNING.longest_hidden * rate or not 0.5 < one.radius / other.radius < 2:
            return np.inf
        if one.in_play != other.in_play:
            return np.inf
        reach = 1.5 * max(one.speed, other.speed) * (frames + 1) + 4 * one.radius
        return abs(start.to_scene(one.centre) - end.to_scene(other.centre)) / reach

    joined: list[list[Member]] = []
    for track in tracks:
        nearest = min(joined, key=lambda other: distance(other[-1], track[0]), default=None)
        if nearest is not None and distance(nearest[-1], track[0]) < 1:
            nearest += track
        else:
            joined.append(track)
    return joined


def _samples(moments: Sequence[Moment], seen: list[Member], clock: Array) -> Samples:
    objects = [moments[at].objects[own] for at, own in seen]
    times = clock[[at for at, _ in seen]]
    places = np.array([moments[at].to_scene(one.centre) for (at, _), one in zip(seen, objects)])
    radii = np.array([one.radius * moments[at].to_scene.scale for (at, _), one in zip(seen, objects)])
    velocities = np.gradient(places, times) + 1e-9
    unexplained = 1 - float(np.median([one.quality for one in objects]))
    speeds = np.abs(velocities)
    radius = float(np.median(radii))
    misses = roughness(times, places) * (speeds / velocities)[2:-2]
    least, most = (pixels + share * radius for pixels, share in (TUNING.least_error, TUNING.most_error))
    least = min(least + TUNING.unexplained * radius * unexplained, most)
    error = least
    jitter = TUNING.jitter[0]
    if len(misses):
        error = float(np.clip(np.quantile(np.abs(misses.imag), _LOW_QUANTILE) / _ITS_SIZE, least, most))
        lag = np.quantile(np.abs(misses.real) / np.maximum(speeds[2:-2], 10 * error), _LOW_QUANTILE) / _ITS_SIZE
        jitter = float(np.clip(lag, *TUNING.jitter))
    sure = [one.quality > TUNING.clean and one.stage in (Stage.DETECTOR, Stage.LOADED) for one in objects]
    over = [
        apart(moments[at].people, one.centre).min(initial=np.inf) < TUNING.body for (at, _), one in zip(seen, objects)
    ]
    doubt = np.where(sure, 1.0, TUNING.doubtful) * np.where(over, TUNING.over_player, 1.0)
    along, across = np.hypot(error, jitter * speeds) * doubt, error * doubt
    size_error = float(np.dot(TUNING.size_error, (1, unexplained, max(UNRESOLVED - radius, 0))))
    measured = 2 * len({one.radius for one in objects}) > len(objects)  # and not one figure, as from a user's marks
    return Samples(times, places, velocities / speeds, along, across, radii, size_error if measured else np.inf)


def roughness(times: Array, places: Array) -> Array:
    """For each run of five samples: their fourth divided difference, scaled to the error of one sample."""
    if len(times) < 5:
        return np.empty(0, complex)
    runs = np.arange(len(times) - 4)[:, None] + np.arange(5)
    weights = 1 / (times[runs][:, :, None] - times[runs][:, None, :] + np.eye(5)).prod(axis=2)
    return np.asarray((weights * places[runs]).sum(axis=1) / np.linalg.norm(weights, axis=1))
