"""Deciding which tracks are balls in flight at this frame."""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import median

import numpy as np

from ..model.jit import Array, inner, kernel
from ..model.network import Network, run_rows
from ..model.settings import Settings
from .assembly import NONE, Tracks, complete_tracks, members, sure_tracks
from .curves import bridge
from .evidence import REACH, evidence_table, shade_of
from .gaps import SIDE, gap_table
from .kinematics import Places
from .links import STEPS, link_network
from .stretch import Stretch

# What the network gives log odds of: a ball in flight, that it is no stray, and that it is the one before it too.
OBJECT, IN_PLAY, SAME = range(3)
_HIDDEN_SECONDS = 2 / 3  # the longest gap: half a second behind a player, and the frames of going in and coming out
_SHORTEST_GAP, _LONGEST_GAP = 20, 36  # frames, at any rate
_BEYOND = 2  # steps past its ends that a track's ball is looked for
_NEAR = 6  # candidates on each side of this frame that a ball is fitted with
# Log odds under the threshold at which a track is still fitted, by whether it is of streaks. sift.py has the last word.
_BENEFIT = {False: 1.0, True: 2.0}
_STREAKY = 0.7  # half their length, in radii
_IN_STEP = 0.35  # of a ball's motion, by which its shadow's may differ
_FAINTER = 0.9  # of the contrast of a grey ball, that its shadow has at most
_IN_PLAY = 0.6  # the chance that a ball is no stray, over the part of its track that is fitted
_LEAP = -0.7  # log odds of being the same ball, under which a track is cut
_DASH = 2.0, 3.0  # and one that goes so many times its speed on both sides, and so many radii more, in a step
_SWAY = 4.5, 1.5  # radii from side to side at most, and times that way at least, of what only sways
_VOUCHED = 0.4  # of the log odds that the far side of a gap has to spare
_DOUBTED = 2  # candidates in a row that may be passed over without ending a track


@dataclass(frozen=True, eq=False)
class Track:
    steps: Array  # rising
    found: Array  # CANDIDATE rows, with centres in the coordinates of step 0
    odds: float  # log odds that it is a ball at step 0
    standing: float = 0.0  # against other tracks, from many frames, so that the best one stays the same

    def without(self, step: int) -> "Track":
        others = self.steps != step
        return Track(self.steps[others], self.found[others], self.odds, self.standing)

    @cached_property
    def radius(self) -> float:
        return float(median(self.found["radius"].tolist()))

    @cached_property
    def places(self) -> Places:
        """Where it is seen, and where it passes if step 0 is in a gap too long for a link."""
        places = dict(zip(self.steps.tolist(), self.found["centre"].tolist()))
        after = int(np.searchsorted(self.steps, 0))
        if 0 in places or not 0 < after < len(places) or self.steps[after] - self.steps[after - 1] <= STEPS:
            return places
        start, end = self.steps[after - 1 : after + 1].tolist()
        path = gap_path(self.steps, self.found["centre"], after, self.radius)
        return dict(sorted((places | dict(zip(range(start, end + 1), path.tolist()))).items()))


def gap_path(steps: Array, places: Array, after: int, radius: float) -> Array:
    """A track's place at each step from its entry `after - 1` to the next."""
    near = slice(max(after - SIDE, 0), after + SIDE)
    times = (steps[near] - steps[after - 1]).astype(float)
    return bridge(times, places[near].copy(), int(steps[after] - steps[after - 1]), radius)


def longest_gap(rate: float) -> int:
    """In frames."""
    return min(max(math.ceil(_HIDDEN_SECONDS * rate), _SHORTEST_GAP), _LONGEST_GAP)


def reach(rate: float) -> int:
    """Frames each way that a verdict reads: from within a gap, its far side has to show."""
    return longest_gap(rate) + SIDE - 1


def balls_through(stretch: Stretch, links: Array, settings: Settings, corner: complex, longest: int) -> list[Track]:
    """The tracks that are balls at step 0 or end beside it, best first. `corner` is the picture's bottom right."""
    tracks, nodes, bounds, said = _judge(stretch, links, longest, corner, link_network("gap"), link_network("verdict"))
    found = []
    for start, end in zip(bounds.tolist(), bounds[1:].tolist()):
        rows = stretch.found[nodes[start:end]]
        plain = rows["odds"].mean() > 0 and np.abs(rows["half"]).sum() > _STREAKY * rows["radius"].sum()
        doubt = settings.doubt - _BENEFIT[bool(plain)]
        if said[start:end, OBJECT].max() > doubt:
            found += _balls(stretch, tracks, nodes[start:end], said[start:end], doubt, in_play=settings.in_play)
    found.sort(key=lambda track: -track.standing)
    return [track for index, track in enumerate(found) if not _is_shadow(track, found[:index])]


def _is_shadow(track: Track, better: list[Track]) -> bool:
    """It dims the ground and leaves its hue, and keeps pace with a ball that does not, or is darker."""

    def shady(one: Track) -> bool:
        return sum(map(shade_of, one.found)) > len(one.found) / 2

    def depth(one: Track) -> float:
        return -float(one.found["step"][:, 0].mean())

    if not better or not shady(track):
        return False
    for ball in better:
        _, own, theirs = np.intersect1d(track.steps, ball.steps, return_indices=True)
        under, above = np.diff(track.found["centre"][own]), np.diff(ball.found["centre"][theirs])
        on_floor, on_wall = (
            np.abs(a - b).sum() < _IN_STEP * np.abs(b).sum() for a, b in ((under.real, above.real), (under, above))
        )
        in_step = len(own) > 2 and (on_floor or on_wall)
        if in_step and (not shady(ball) or depth(track) < _FAINTER * depth(ball)):
            return True
    return False


@kernel
def _judge(
    stretch: Stretch, links: Array, longest: int, corner: complex, gap: Network, verdict: Network
) -> tuple[Tracks, Array, Array, Array]:
    """The tracks; the entries near step 0 of those that reach it, and where each track's begin; and their log odds."""
    tracks = sure_tracks(stretch, links)
    gaps, features = gap_table(stretch, tracks, longest, corner)
    complete_tracks(stretch, links, tracks, gaps, features, gap)
    nodes, bounds, count = np.empty(len(links), np.int64), np.zeros(len(links) + 1, np.int64), 0
    for node, step in enumerate(stretch.steps):
        previous, following = tracks.previous[node], tracks.following[node]
        crosses = previous != NONE and stretch.steps[previous] < 0 <= step
        starts = previous == NONE and following != NONE and 0 <= step <= _BEYOND
        ends = following == NONE and previous != NONE and -_BEYOND <= step < 0
        if (crosses or starts or ends) and not _sways(stretch, members(tracks, node, REACH, REACH)):
            near = members(tracks, node, _NEAR, _NEAR)
            for index in range(len(near)):
                nodes[bounds[count] + index] = near[index]
            bounds[count + 1] = bounds[count] + len(near)
            count += 1
    nodes = nodes[: bounds[count]]
    said = run_rows(verdict, evidence_table(stretch, tracks, nodes, corner))
    for index in range(count):
        _vouch(stretch, tracks, nodes[bounds[index] : bounds[index + 1]], said[bounds[index] : bounds[index + 1]])
    return tracks, nodes, bounds[: count + 1], said


@inner
def _vouch(stretch: Stretch, tracks: Tracks, nodes: Array, said: Array) -> None:
    """The network does not see across a long gap. A ball on one side speaks for the other, as far as they are one."""
    odds = said[:, OBJECT].copy()
    for after in range(1, len(nodes)):
        if stretch.steps[nodes[after]] - stretch.steps[nodes[after - 1]] > STEPS:
            for index in range(len(nodes)):
                beyond = odds[after] if index < after else odds[after - 1]
                gain = _VOUCHED * max(min(beyond, tracks.odds[nodes[after]]) - max(odds[index], 0), 0)
                said[index, OBJECT] += gain
                said[index, IN_PLAY] += gain


@inner
def _sways(stretch: Stretch, track: Array) -> bool:
    """To and fro sideways and getting nowhere, as a head in the stands or a leaf does. Nothing turns a flight so."""
    left, right, top, bottom, travel, radius = np.inf, -np.inf, np.inf, -np.inf, 0.0, 0.0
    for index, node in enumerate(track):
        x, y = stretch.places[node].real, stretch.places[node].imag
        left, right, top, bottom = min(left, x), max(right, x), min(top, y), max(bottom, y)
        travel += abs(x - stretch.places[track[max(index - 1, 0)]].real)
        radius += stretch.found[node]["radius"] / len(track)
    return bottom - top < right - left < min(_SWAY[0] * radius, travel / _SWAY[1])


def _balls(stretch: Stretch, tracks: Tracks, nodes: Array, said: Array, doubt: float, *, in_play: bool) -> list[Track]:
    """The believed parts of a track that have step 0 in them or beside them."""
    odds, same = said[:, OBJECT], said[:, SAME]
    believed, leaps = np.flatnonzero(odds > doubt).tolist(), _leaps(stretch, nodes)
    parts, balls = [[believed[0]]], []
    for index in believed[1:]:
        apart = index - parts[-1][-1]
        if apart > _DOUBTED + 1 or (apart == 1 and same[index] < _LEAP) or leaps & {*range(index, index - apart, -1)}:
            parts.append([])
        parts[-1].append(index)
    for part in parts:
        own = nodes[part]
        steps = stretch.steps[own]
        if len(part) < 2 or steps[0] > _BEYOND or steps[-1] < -_BEYOND or (in_play and _is_stray(said[part])):
            continue
        found = stretch.found[own]
        found["centre"] = stretch.places[own]
        after = int(np.searchsorted(steps, 0))
        beside = part[after if 0 in steps else max(after - 1, 0) : after + 1]
        traceable = tracks.traceable[nodes[beside[0] + 1 : beside[-1] + 1]].min(initial=np.inf)
        standing = said[part, IN_PLAY if in_play else OBJECT].sum()
        balls.append(Track(steps, found, float(min(odds[beside].min(), traceable)), float(standing)))
    return balls


def _leaps(stretch: Stretch, nodes: Array) -> set[int]:
    """The entries that are reached much faster than the ball moves before and after: that would take two hits."""
    speeds = np.abs(np.diff(stretch.places[nodes])) / np.diff(stretch.steps[nodes])
    most = _DASH[0] * np.maximum(speeds[:-2], speeds[2:]) + _DASH[1] * stretch.found["radius"][nodes[1:-2]]
    return set((np.flatnonzero(speeds[1:-1] > most) + 2).tolist())


def _is_stray(said: Array) -> bool:
    """A flake or a reflection is one all along, so the whole track decides, and a ball loses nothing by this."""
    chances = (0.5 + 0.5 * np.tanh(said / 2)).sum(axis=0)
    return bool(chances[IN_PLAY] < _IN_PLAY * chances[OBJECT])
