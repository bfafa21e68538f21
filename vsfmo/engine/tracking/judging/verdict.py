"""Deciding which tracks are balls in flight at this frame."""

import math
from typing import NamedTuple

import numpy as np

from ...compiler.jit import inner, kernel
from ...maths.arrays import Doubles, Integers, Singles
from ...maths.network import Network, run_rows
from ...objects.settings import Settings
from ...scene.timeline import period, view_rows
from ..linking.assembly import NONE, Tracks, complete_tracks, members, sure_tracks
from ..linking.candidate_window import CandidateWindow
from ..linking.gaps import SIDE, gap_table
from ..linking.links import STEPS, SearchedTable, linked_window
from .evidence import REACH, evidence_table
from .segments import BEYOND, IN_PLAY, OBJECT, Segments, accepted_segments
from .shadows import without_shadows

_HIDDEN_SECONDS = 2 / 3  # the longest gap: half a second behind a player, and the frames of going in and coming out
_SHORTEST_GAP, _LONGEST_GAP = 20, 36  # frames, at any rate
_NEAR = 6  # candidates on each side of this frame that a ball is fitted with
_SWAY = 4.5, 1.5  # radii from side to side at most, and times that way at least, of what only sways
_VOUCHED = 0.4  # of the log odds that the far side of a gap has to spare


def longest_gap(rate: float) -> int:
    """In frames."""
    return min(max(math.ceil(_HIDDEN_SECONDS * rate), _SHORTEST_GAP), _LONGEST_GAP)


def reach(rate: float) -> int:
    """Frames each way that a verdict reads: from within a gap, its far side has to show."""
    return longest_gap(rate) + SIDE - 1


class Judge(NamedTuple):
    """What is the same for every frame of a clip."""

    gap: Network
    verdict: Network
    reach: int
    longest: int  # frames of a gap
    doubt: float

    @staticmethod
    def of(settings: Settings, rate: float) -> "Judge":
        networks = settings.weights["gap"], settings.weights["verdict"]
        return Judge(*networks, reach(rate), longest_gap(rate), settings.doubt)


@kernel
def balls_through(table: SearchedTable, centre: int, corner: complex, judge: Judge) -> tuple[Doubles, Segments]:
    """From SEARCHED rows: the view rows around `centre`, and the tracks that are balls there or end beside it.

    The best come first. `corner` is the picture's bottom right.
    """
    around = view_rows(table["camera"], centre, judge.reach, judge.reach)
    window, links = linked_window(table, around)
    tracks = sure_tracks(window, links)
    gaps, features = gap_table(window, tracks, round(judge.longest / period(around)), corner)
    complete_tracks(window, links, tracks, gaps, features, judge.gap)
    nodes = np.empty(len(links), np.int64)
    bounds = np.zeros(len(links) + 1, np.int64)
    count = 0
    for node, step in enumerate(window.steps):
        previous, following = tracks.previous[node], tracks.following[node]
        crosses = previous != NONE and window.steps[previous] < 0 <= step
        starts = previous == NONE and following != NONE and 0 <= step <= BEYOND
        ends = following == NONE and previous != NONE and -BEYOND <= step < 0
        if (crosses or starts or ends) and not _sways(window, members(tracks, node, REACH, REACH)):
            near = members(tracks, node, _NEAR, _NEAR)
            for index in range(len(near)):
                nodes[bounds[count] + index] = near[index]
            bounds[count + 1] = bounds[count] + len(near)
            count += 1
    nodes = nodes[: bounds[count]]
    said = run_rows(judge.verdict, evidence_table(window, tracks, nodes, corner))
    for index in range(count):
        _vouch(window, tracks, nodes[bounds[index] : bounds[index + 1]], said[bounds[index] : bounds[index + 1]])
    accepted = accepted_segments(window, tracks, nodes, bounds[: count + 1], said, judge.doubt)
    return around, without_shadows(accepted)


@inner
def _vouch(window: CandidateWindow, tracks: Tracks, nodes: Integers, said: Singles) -> None:
    """The network does not see across a long gap. A ball on one side speaks for the other, as far as they are one."""
    odds = said[:, OBJECT].copy()
    for after in range(1, len(nodes)):
        if window.steps[nodes[after]] - window.steps[nodes[after - 1]] > STEPS:
            for index in range(len(nodes)):
                beyond = odds[after] if index < after else odds[after - 1]
                gain = _VOUCHED * max(min(beyond, tracks.odds[nodes[after]]) - max(odds[index], 0), 0)
                said[index, OBJECT] += gain
                said[index, IN_PLAY] += gain


@inner
def _sways(window: CandidateWindow, track: Integers) -> bool:
    """To and fro sideways and getting nowhere, as a head in the stands or a leaf does. Nothing turns a flight so."""
    left, right, top, bottom = np.inf, -np.inf, np.inf, -np.inf
    travel = 0.0
    radius = 0.0
    for index, node in enumerate(track):
        x, y = window.places[node].real, window.places[node].imag
        left, right, top, bottom = min(left, x), max(right, x), min(top, y), max(bottom, y)
        travel += abs(x - window.places[track[max(index - 1, 0)]].real)
        radius += window.found[node]["radius"] / len(track)
    return bottom - top < right - left < min(_SWAY[0] * radius, travel / _SWAY[1])
