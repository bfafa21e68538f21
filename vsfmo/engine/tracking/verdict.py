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
from .belief import BEYOND, IN_PLAY, OBJECT, believed_parts
from .curves import bridge
from .evidence import REACH, evidence_table, shade_of
from .gaps import SIDE, gap_table
from .kinematics import Places
from .links import STEPS, link_network
from .stretch import Stretch

_HIDDEN_SECONDS = 2 / 3  # the longest gap: half a second behind a player, and the frames of going in and coming out
_SHORTEST_GAP, _LONGEST_GAP = 20, 36  # frames, at any rate
_NEAR = 6  # candidates on each side of this frame that a ball is fitted with
_IN_STEP = 0.35  # of a ball's motion, by which its shadow's may differ
_FAINTER = 0.9  # of the contrast of a grey ball, that its shadow has at most
_SWAY = 4.5, 1.5  # radii from side to side at most, and times that way at least, of what only sways
_VOUCHED = 0.4  # of the log odds that the far side of a gap has to spare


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
    networks = link_network("gap"), link_network("verdict")
    steps, rows, parts = _judge(stretch, links, longest, corner, *networks, settings.doubt, settings.in_play)
    found = [
        Track(steps[int(start) : int(end)], rows[int(start) : int(end)], odds, standing)
        for start, end, odds, standing in parts.tolist()
    ]
    found.sort(key=lambda track: -track.standing)
    return [track for index, track in enumerate(found) if not _is_shadow(track, found[:index] + found[index+1:])]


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
        if not shady(ball) and ball.odds > track.odds + 6 and track.odds < 4: return True
        if in_step and (not shady(ball) or depth(track) < _FAINTER * depth(ball)):
            return True
    return False


@kernel
def _judge(
    stretch: Stretch,
    links: Array,
    longest: int,
    corner: complex,
    gap: Network,
    verdict: Network,
    doubt: float,
    in_play: bool,
) -> tuple[Array, Array, Array]:
    """Judges the entries near step 0 of the tracks that reach it, and returns their `believed_parts`."""
    tracks = sure_tracks(stretch, links)
    gaps, features = gap_table(stretch, tracks, longest, corner)
    complete_tracks(stretch, links, tracks, gaps, features, gap)
    nodes, bounds, count = np.empty(len(links), np.int64), np.zeros(len(links) + 1, np.int64), 0
    for node, step in enumerate(stretch.steps):
        previous, following = tracks.previous[node], tracks.following[node]
        crosses = previous != NONE and stretch.steps[previous] < 0 <= step
        starts = previous == NONE and following != NONE and 0 <= step <= BEYOND
        ends = following == NONE and previous != NONE and -BEYOND <= step < 0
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
    return believed_parts(stretch, tracks, nodes, bounds[: count + 1], said, doubt, in_play)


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
