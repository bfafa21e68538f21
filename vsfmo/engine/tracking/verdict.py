"""Linking the candidates of a bounded window into tracks, and deciding which of those are balls in flight."""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, median

import numpy as np

from ..model.jit import Array
from ..scene.sketch import BLACK, NEUTRAL
from ..scene.timeline import View
from ..search.candidates import CANDIDATE
from .path_search import COSTS, best_paths

STEPS = 6  # distinct frames each way
FRAMES = 10  # and no more frames than this, repeats included


@dataclass(frozen=True)
class Tuning:
    """A head or a lamp is a fair ball in every frame, so a long track of fair candidates is not enough.

    A track's merit, in log odds, is its mean candidate plus shares of its three best and of its whole score.
    """

    weakest: float = -3.0  # candidates below this are left to the re-detector
    caster: float = 4.5  # a candidate this likely explains any shadow of its size in the frame
    best: float = 0.6
    length: float = 0.08
    size: float = 0.8  # less for each doubling of the radius from 2 px: most large moving things are people
    needed: float = 5.8
    lesser: float = 4.0  # more that is needed of each track after the best one
    short_shot: float = 6.5  # less in a shot of a few frames, which has no wide background
    slowest: float = 0.7  # radii a frame that a flight reaches somewhere in the window; a carried ball does not
    falling: float = 0.07  # radii a frame squared: a slower path that bends this much is the top of a lob


TUNING = Tuning()
MAX_PER_FRAME = 10  # candidates that are linked
_SPARE_PATHS = 2  # beyond those wanted, since the best path need not be the best ball


@dataclass(frozen=True, eq=False)
class Track:
    steps: Array  # rising
    found: Array  # CANDIDATE rows, with centres in the coordinates of step 0
    score: float

    @cached_property
    def radius(self) -> float:
        return float(median(self.found["radius"].tolist()))


def linkable(found: Array) -> bytes:
    """The rows of a frame's candidates that `link` takes."""
    found = found[: min(np.count_nonzero(found["odds"] > TUNING.weakest), MAX_PER_FRAME)]
    if len(found) > 1 and (shade := _shade(found)).any():
        # A shadow meets its ball at every bounce, where a track could pass from one to the other.
        sizes = found["radius"][:, None] / found["radius"][~shade & (found["odds"] > TUNING.caster)]
        found = found[~(shade & ((sizes > 0.5) & (sizes < 2)).any(axis=1))]
    return found.tobytes()


def link(around: dict[int, View], found: dict[int, bytes], *, max_tracks: int) -> list[Track]:
    """The tracks in a window that reach step 0 or end beside it, best first. `found` is keyed by step."""
    present = [step for step, rows in found.items() if rows]
    if len(present) < 2 or present[0] > 1 or present[-1] < -1:
        return []
    nodes = np.frombuffer(bytearray().join(found.values()), CANDIDATE)
    steps = np.array([step for step in present for _ in range(len(found[step]) // CANDIDATE.itemsize)])
    warps = np.array([number for view in around.values() for number in view.transform.inverse()], float).reshape(-1, 6)
    # A shot of three or four frames cannot gather the evidence that a full window can.
    costs = COSTS._replace(start=COSTS.start * min(1.0, len(found) / STEPS))
    owner, scores = best_paths(steps, nodes, warps, min(around), costs, max_tracks + _SPARE_PATHS)
    tracks = [Track(steps[owner == index], nodes[owner == index], score) for index, score in enumerate(scores.tolist())]
    needed = TUNING.needed - TUNING.short_shot * min(max(STEPS + 3 - len(found), 0) / 3, 1)
    ranked = sorted(((_merit(track), track) for track in tracks if _flies(track)), key=lambda pair: -pair[0])
    tracks = [track for rank, (merit, track) in enumerate(ranked) if merit >= needed + TUNING.lesser * (rank > 0)]
    if len(tracks) > 1:
        balls = [track for track in tracks if _shade(track.found).mean() <= 0.6]
        tracks = [track for track in tracks if track in balls or not any(_keeps_pace(track, ball) for ball in balls)]
    return [track for track in tracks if track.steps[0] <= 1 and track.steps[-1] >= -1]


def _merit(track: Track) -> float:
    odds, doublings = sorted(track.found["odds"].tolist()), math.log2(max(track.radius, 2) / 2)
    return fmean(odds) + TUNING.best * fmean(odds[-3:]) + TUNING.length * track.score - TUNING.size * doublings


def _flies(track: Track) -> bool:
    radius = track.radius
    centres, steps = track.found["centre"].tolist(), track.steps.tolist()
    speeds = sorted(abs(b - a) / (t - s) for a, b, s, t in zip(centres, centres[1:], steps, steps[1:]))
    speed = speeds[-2 if len(speeds) > 2 else -1]
    if speed > TUNING.slowest * radius + 0.8:
        return True
    if len(steps) < 7:
        return False
    pull, _, _ = np.polyfit(steps, centres, 2)
    return bool(2 * pull.imag > TUNING.falling * radius and pull.imag > 2 * abs(pull.real))


def _keeps_pace(track: Track, ball: Track) -> bool:
    shared, own, other = np.intersect1d(track.steps, ball.steps, return_indices=True)
    if len(shared) < 2:
        return False
    moved, lead = np.diff(track.found["centre"][own]), np.diff(ball.found["centre"][other])
    return bool(np.median(np.abs(moved)) < 2.5 * np.median(np.abs(lead)) + 3)


def _shade(found: Array) -> Array:
    """Which candidates darken the ground without changing its hue, as a shadow does."""
    step = found["step"]
    ground = found["seen"] - step - [BLACK, NEUTRAL, NEUTRAL]
    dimming = -step[:, 0] / np.maximum(ground[:, 0], 1)
    tint = np.abs(step[:, 1:] + dimming[:, None] * ground[:, 1:]).sum(axis=1)
    return (dimming > 0) & (dimming < 0.5) & (tint < 0.3 * -step[:, 0] + 2)
