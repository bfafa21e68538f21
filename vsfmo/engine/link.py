"""Linking candidates into tracks, by dynamic programming over pairs within a bounded window."""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from .jit import Array, kernel
from .sketch import BLACK, NEUTRAL
from .timeline import View

STEPS = 6  # distinct frames each way
FRAMES = 10  # and no more frames than this, repeats included


class Tuning(NamedTuple):
    """Gains and costs are in log odds."""

    weakest: float = -3.5  # candidates below this are left to the re-detector
    strongest: float = 3.5  # no single candidate makes a track
    bonus: float = 2.8  # for a candidate that continues a track: motion is evidence too
    start: float = 11.0  # of a track
    rival: float = 3.0  # more for each track after the best one
    gap: float = 1.3  # of each skipped frame
    corner: float = 3.5  # of a hit or a bounce: the most that any acceleration costs
    jerk: float = 0.6  # weight of the heavy-tailed cost on acceleration
    reach: float = 0.8  # weight of the cost on a step that is long for its streak
    slowest: float = 0.7  # radii a frame that a flight reaches somewhere in the window; a carried ball does not
    # A head or a lamp is a fair ball in every frame, so a long track of fair candidates is not enough. A track is
    # judged by its mean candidate, plus these shares of its three best and of its score.
    best: float = 0.6
    length: float = 0.08
    needed: float = 5.2
    size: float = 0.8  # more that is needed for each doubling of the radius from 2 px: most large things are people
    lesser: float = 4.5  # more that is needed of each track after the best one
    falling: float = 0.07  # radii a frame squared: a slower path that bends this much is the top of a lob


TUNING = Tuning()
MAX_PER_FRAME = 10
_ALIGNED = 0.4  # log odds
_SHORT_SHOT = 6.0  # log odds; a shot of a few frames has no wide background, and its candidates score lower
_MAX_GAP = 5  # steps between linked candidates


@dataclass(frozen=True, eq=False)
class Track:
    steps: Array  # rising
    found: Array  # CANDIDATE rows, with centres in the coordinates of step 0
    score: float

    @cached_property
    def radius(self) -> float:
        return float(median(self.found["radius"].tolist()))


def link(around: dict[int, View], found: dict[int, Array], *, max_tracks: int, tuning: Tuning = TUNING) -> list[Track]:
    """The tracks in a window that reach step 0 or end beside it, best first. `found` is keyed by step."""
    counts = [min(int(np.count_nonzero(rows["odds"] > tuning.weakest)), MAX_PER_FRAME) for rows in found.values()]
    if np.count_nonzero(counts) < 2:
        return []
    nodes = np.frombuffer(
        bytearray().join(rows[:count].data for rows, count in zip(found.values(), counts)), found[0].dtype
    )
    steps, stored = np.repeat(list(found), counts), nodes["centre"].copy()
    warps = np.repeat([around[step].transform.inverse() for step in found], counts, axis=0)
    # A shot of three or four frames cannot gather the evidence that a full window can.
    start = tuning.start * min(1.0, len(found) / 6)
    owner, scores = _best_paths(steps, stored, warps, nodes, tuning._replace(start=start), max_tracks + 2)
    tracks = [Track(steps[owner == index], nodes[owner == index], score) for index, score in enumerate(scores.tolist())]
    needed = tuning.needed - _SHORT_SHOT * (len(found) <= STEPS)
    ranked = sorted(((_merit(track, tuning), track) for track in tracks if _flies(track, tuning)), key=lambda pair: -pair[0])
    tracks = [track for rank, (merit, track) in enumerate(ranked) if merit >= needed + tuning.lesser * (rank > 0)]
    if len(tracks) > 1:
        tracks = [
            track for track in tracks if not any(_is_shadow_of(track, other) for other in tracks if other is not track)
        ]
    return [track for track in tracks if track.steps[0] <= 1 and track.steps[-1] >= -1]


def _merit(track: Track, tuning: Tuning) -> float:
    odds, doublings = sorted(track.found["odds"].tolist()), math.log2(max(track.radius, 2) / 2)
    return fmean(odds) + tuning.best * fmean(odds[-3:]) + tuning.length * track.score - tuning.size * doublings


def _flies(track: Track, tuning: Tuning) -> bool:
    radius = track.radius
    centres, steps = track.found["centre"].tolist(), track.steps.tolist()
    speeds = sorted(abs(b - a) / (t - s) for a, b, s, t in zip(centres, centres[1:], steps, steps[1:]))
    speed = speeds[-2 if len(speeds) > 2 else -1]
    if speed > tuning.slowest * radius + 0.8:
        return True
    if len(steps) < 7:
        return False
    pull, _, _ = np.polyfit(steps, centres, 2)
    return bool(2 * pull.imag > tuning.falling * radius and pull.imag > 2 * abs(pull.real))


def _is_shadow_of(track: Track, ball: Track) -> bool:
    """A shadow darkens the ground without changing its hue, and keeps pace with a ball that does not look so."""
    shared, own, other = np.intersect1d(track.steps, ball.steps, return_indices=True)
    if len(shared) < 2 or not _looks_like_shade(track) or _looks_like_shade(ball):
        return False
    moved, lead = np.diff(track.found["centre"][own]), np.diff(ball.found["centre"][other])
    return bool(np.median(np.abs(moved)) < 2.5 * np.median(np.abs(lead)) + 3)


def _looks_like_shade(track: Track) -> bool:
    step = track.found["step"]
    ground = track.found["seen"] - step - [BLACK, NEUTRAL, NEUTRAL]
    dimming = -step[:, 0] / np.maximum(ground[:, 0], 1)
    tint = np.abs(step[:, 1:] + dimming[:, None] * ground[:, 1:]).sum(axis=1)
    return bool(np.mean((dimming > 0) & (dimming < 0.5) & (tint < 0.3 * -step[:, 0] + 2)) > 0.6)


@kernel
def _size(z: complex) -> float:
    return np.sqrt(z.real * z.real + z.imag * z.imag)


@kernel
def _streak_cost(half: complex, radius: float, velocity: complex) -> float:
    """A streak lies along the motion, and is no longer than one frame of it."""
    length, speed = 2 * _size(half), _size(velocity)
    sine = 2 * (half.real * velocity.imag - half.imag * velocity.real) / (length * speed + 1e-6)
    clarity = min(max(length / radius - 1.5, 0.0) / 4, 1.0)
    overlong = max(length - 1.3 * speed - 2.5 * radius, 0.0) / (speed + 2 * radius)
    # An aligned streak is evidence for the link: a false one points anywhere.
    return clarity * (0.7 * np.log(1 + 10 * sine * sine) - _ALIGNED) + min(2 * overlong, 2.0)


@kernel
def _overlap(a: np.void, b: np.void) -> bool:
    """Whether two candidates are one streak, at two scales or as a whole and a part."""
    half = a["half"] if _size(a["half"]) > _size(b["half"]) else b["half"]
    offset = a["centre"] - b["centre"]
    share = min(max((offset.real * half.real + offset.imag * half.imag) / (_size(half) ** 2 + 1e-6), -1.0), 1.0)
    return _size(offset - share * half) < max(a["radius"], b["radius"])


@kernel
def _best_paths(
    steps: Array, stored: Array, warps: Array, nodes: Array, tuning: Tuning, most: int
) -> tuple[Array, Array]:
    """Take the best path out again and again. Returns the path of each node (one past the last, or -1, for none) and the paths' scores.

    Also moves the nodes' centres to the coordinates of step 0.
    """
    count = len(steps)
    gain, place = np.empty(count), np.empty(count, np.complex128)
    for i in range(count):
        x, y, warp = stored[i].real, stored[i].imag, warps[i]
        place[i] = nodes[i].centre = complex(warp[0] * x + warp[1] * y + warp[2], warp[3] * x + warp[4] * y + warp[5])
        gain[i] = min(nodes[i].odds, tuning.strongest) + tuning.bonus
    tails, costs, firsts = np.empty(count * count, np.int64), np.empty(count * count), np.zeros(count + 1, np.int64)
    velocities, edges = np.empty(count * count, np.complex128), 0
    for j in range(count):
        for i in range(j):
            a, b, span = nodes[i], nodes[j], steps[j] - steps[i]
            if span < 1 or span > _MAX_GAP or (span > 2 and min(gain[i], gain[j]) < 0):
                continue
            velocity, radius = (place[j] - place[i]) * (1 / span), (a.radius + b.radius) / 2
            # The camera's own motion smears a ball too, unless it is shake.
            apparent = (stored[j] - stored[i]) * (1 / span)
            cost = min(
                _streak_cost(a.half, a.radius, velocity) + _streak_cost(b.half, b.radius, velocity),
                _streak_cost(a.half, a.radius, apparent) + _streak_cost(b.half, b.radius, apparent),
            )
            usual = 3 * (_size(a.half) + _size(b.half)) + 8 * radius + 10
            cost += tuning.reach * np.log(1 + (_size(velocity) / usual) ** 4) + tuning.gap * (span - 1)
            cost += 3 * np.log(a.radius / b.radius) ** 2
            tint = abs(a.seen[1] - b.seen[1]) + abs(a.seen[2] - b.seen[2])
            alike = norm_a = norm_b = 0.0
            for c in range(3):
                alike, norm_a, norm_b = alike + a.step[c] * b.step[c], norm_a + a.step[c] ** 2, norm_b + b.step[c] ** 2
            cost += 1.2 * (1 - alike / np.sqrt(norm_a * norm_b + 1)) + min(tint / 60, 1.0)
            if cost < 9:
                tails[edges], costs[edges], velocities[edges] = i, cost, velocity
                edges += 1
        firsts[j + 1] = edges
    owner, scores = np.full(count, -1), np.zeros(most)
    best, back = np.empty(edges), np.empty(edges, np.int64)
    for path in range(most):
        top, last, end = 0.0, -1, -1
        for j in range(count):
            for edge in range(firsts[j], firsts[j + 1]):
                i = tails[edge]
                best[edge], back[edge] = -np.inf, -1
                if owner[i] >= 0 or owner[j] >= 0:
                    continue
                # Any two points make a line, so a pair alone pays as if it turned a corner.
                value, speed = gain[i] - tuning.start - tuning.rival * (path > 0) - 1.0, _size(velocities[edge])
                for earlier in range(firsts[i], firsts[i + 1]):
                    if best[earlier] <= value:
                        continue
                    other, span = _size(velocities[earlier]), (steps[j] - steps[tails[earlier]]) / 2
                    change = _size(velocities[edge] - velocities[earlier])
                    slack = (1.5 + 0.35 * nodes[i].radius + 0.09 * (speed + other)) * span
                    turn = min(tuning.jerk * np.log(1 + (change / slack) ** 2), tuning.corner)
                    if _size(nodes[i].half) > nodes[i].radius:
                        # A tight curve at an even speed, which the streak itself confirms.
                        curve = _streak_cost(nodes[i].half, nodes[i].radius, velocities[edge] + velocities[earlier])
                        turn = min(
                            turn,
                            change / (speed + other + 1) * 3
                            + 2 * (curve + _ALIGNED)
                            + 8 * abs(speed - other) / (speed + other + 1),
                        )
                    if best[earlier] - turn > value:
                        value, back[edge] = best[earlier] - turn, earlier
                best[edge] = value + gain[j] - costs[edge]
                if best[edge] > top and (back[edge] >= 0 or steps[j] - steps[i] == 1):
                    top, last, end = best[edge], edge, j
        if last < 0:
            return owner, scores[:path]
        scores[path], owner[end] = top, path
        while last >= 0:
            owner[tails[last]] = path
            last = back[last]
        for i in range(count):
            for j in range(count):
                if owner[i] == path and owner[j] == -1 and steps[i] == steps[j] and _overlap(nodes[i], nodes[j]):
                    owner[j] = most
    return owner, scores
