"""The examples for a tracking network. They are made with the networks before it in MAKERS."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from ..engine.maths.network import run_rows
from ..engine.maths.weights import Weights
from ..engine.scene.timeline import View, views
from ..engine.tracking.judging.evidence import evidence_table
from ..engine.tracking.judging.verdict import longest_gap
from ..engine.tracking.linking import links
from ..engine.tracking.linking.assembly import NONE, Tracks, complete_tracks, members, sure_tracks
from ..engine.tracking.linking.candidate_window import CandidateWindow, placed
from ..engine.tracking.linking.gaps import SIDE, gap_table
from ..engine.tracking.recovery.track import gap_path
from ..simulation.balls import Array
from ..simulation.random_balls import Random
from .judge import BALL, OTHER, distance_to
from .sightings import Sightings, load
from .truth import Kind
from .variations import doubted, straightened, with_gaps, with_neighbour, with_reflection
from .work import Run, weights_in

type Examples = Iterator[tuple[Array, Array]]  # features, and labels that are NaN where nothing is known

_LONGEST_PART = 64  # steps that are judged at once
_ON_PATH = 10.0  # pixels, or two radii, within which a bridged gap is right
_UNSEEN_WEIGHT, _REAL_WEIGHT = 2.0, 1.5


def _stretch(seen: Sightings, around: dict[int, View]) -> tuple[CandidateWindow, Array]:
    frames = [view.place for view in around.values()]
    found = [seen.found[n] for n in frames]
    rows = np.array([(*view.transform, *view.lighting, view.place, view.step) for view in around.values()], float)
    window = placed(rows, np.concatenate(found), np.array([len(own) for own in found]))
    return window, np.concatenate([seen.labels[n] for n in frames])


def _near(seen: Sightings) -> Iterator[tuple[int, CandidateWindow, Array]]:
    for n, found in enumerate(seen.found):
        if len(found):
            yield n, *_stretch(seen, views(seen.cameras, n, steps=links.STEPS, frames=links.FRAMES))


def _one_ball(labels: Array) -> Array:
    """For rows of candidates' labels: whether they are all the same ball."""
    identities = np.ma.masked_where(labels["verdict"] != BALL, labels["identity"])
    mixed = (identities.max(axis=1) != identities.min(axis=1)).filled(False) if len(labels) else False
    wrong = mixed | (labels["verdict"] == OTHER).any(axis=1)
    return np.where(wrong, 0.0, np.where((labels["verdict"] == BALL).all(axis=1), 1.0, np.nan))[:, None]


def pairs(seen: Sightings, random: Random, weights: Weights) -> Examples:
    for _, window, labels in _near(seen):
        if random.random() < 0.3:
            table, features = links.pair_table(window)
            yield features, _one_ball(labels[table])


def triples(seen: Sightings, random: Random, weights: Weights) -> Examples:
    for _, window, labels in _near(seen):
        table, features = links.pair_table(window)
        table, features = links.triple_table(window, table, features, run_rows(weights["pair"], features))
        # Most triples skip frames without need, and are drawn less often whatever their label.
        drawn = random.random(len(table)) < 2.0 ** (2 - np.ptp(window.steps[table], axis=1))
        yield features[drawn], _one_ball(labels[table[drawn]])


def _parts(
    seen: Sightings, random: Random, weights: Weights
) -> Iterator[tuple[dict[int, View], CandidateWindow, Array, Array, Tracks]]:
    """The clip in parts, some as short as the shortest shot, with their labels, links and sure tracks."""
    start = 0
    while start < len(seen.found):
        end = start + (int(random.integers(3, 20)) if random.random() < 0.35 else _LONGEST_PART)
        part = seen._replace(
            cameras=seen.cameras[start:end], found=seen.found[start:end], labels=seen.labels[start:end]
        )
        ranked = {n: links.best_links(window, weights["pair"], weights["triple"]) for n, window, _ in _near(part)}
        if ranked:
            around = views(part.cameras, sorted(ranked)[len(ranked) // 2], steps=_LONGEST_PART)
            window, labels = _stretch(part, around)
            table = np.concatenate([ranked[view.place] for view in around.values() if view.place in ranked])
            around = {step: view._replace(place=start + view.place) for step, view in around.items()}
            yield around, window, labels, table, sure_tracks(window, table)
        start = end


def _on_path(
    seen: Sightings, around: dict[int, View], window: CandidateWindow, track: Array, after: int, ball: int
) -> float:
    """The share of a bridged gap in which the ball is where the bridge is, as far as that is known."""
    radius = window.found["radius"][track].mean()
    path = gap_path(window.steps[track], window.places[track], after)
    own, right = seen.balls[(seen.balls["identity"] == ball) & (seen.balls["kind"] != Kind.BLIND)], []
    for step, place in enumerate(path[1:-1].tolist(), window.steps[track[after - 1]] + 1):
        for true in own[own["frame"] == around[step].place]:
            right.append(distance_to(around[step].transform(place), true) < max(_ON_PATH, 2 * radius))
    return float(np.mean(right)) if right else 1.0 if len(path) == 2 else np.nan


def gaps(seen: Sightings, random: Random, weights: Weights) -> Examples:
    for around, window, labels, _, tracks in _parts(seen, random, weights):
        table, features = gap_table(window, tracks, longest_gap(0), seen.corner)
        same = _one_ball(labels[table])[:, 0]
        traced = np.full(len(table), np.nan)
        for row, (i, j) in enumerate(table):
            if np.isnan(same[row]):
                same[row] = _one_ball(labels[[[tracks.previous[i], tracks.following[j]]]])[0, 0]
            if same[row] == 1:
                before = members(tracks, i, SIDE - 1, 0)
                track = np.concatenate([before, members(tracks, j, 0, SIDE - 1)])
                traced[row] = _on_path(
                    seen,
                    around,
                    window,
                    track,
                    len(before),
                    labels["identity"][track][labels["verdict"][track] == BALL][0],
                )
        yield features, np.column_stack([same, traced])


def verdicts(seen: Sightings, random: Random, weights: Weights) -> Examples:
    for _, window, labels, table, tracks in _parts(seen, random, weights):
        ends, features = gap_table(window, tracks, longest_gap(0), seen.corner)
        complete_tracks(window, table, tracks, ends, features, weights["gap"])
        nodes = np.flatnonzero((tracks.previous != NONE) | (tracks.following != NONE))
        verdict, kind = labels["verdict"][nodes], labels["kind"][nodes]
        ball = verdict == BALL
        wanted = np.column_stack([ball & np.isin(kind, (Kind.FLYING, Kind.STRAY)), ball & (kind == Kind.FLYING)])
        known = (verdict == OTHER) | (ball & (kind != Kind.UNDECIDED))
        previous = tracks.previous[nodes]
        same = np.where(ball & (previous != NONE), _one_ball(labels[np.column_stack([previous, nodes])])[:, 0], np.nan)
        answers = np.column_stack([np.where(known[:, None], wanted, np.nan), same])
        yield evidence_table(window, tracks, nodes, seen.corner), answers


# For each network: its examples, and how many versions of each clip give them.
MAKERS: dict[str, tuple[Callable[[Sightings, Random, Weights], Examples], int]] = {
    "pair": (pairs, 1),
    "triple": (triples, 1),
    "gap": (gaps, 3),
    "verdict": (verdicts, 2),
}


def tabulate(run: Run, network: str, weights: Path, path: Path) -> list[tuple[Array, ...]]:
    """Features, labels and weights, or nothing."""
    (make, versions), seen = MAKERS[network], load(path)
    random, parts = run.random(f"{network} {path.name}"), []
    weight = (_UNSEEN_WEIGHT if seen.unseen else 1.0) * (_REAL_WEIGHT if seen.real else 1.0)
    for version in range(versions):
        varied = seen
        for change, chance in _changes(network, version):
            varied = change(varied, random) if random.random() < chance else varied
        for features, labels in make(varied, random, weights_in(weights)):
            known = ~np.isnan(labels).all(axis=1)
            parts.append((features[known], labels[known].astype(np.float32), np.full(known.sum(), weight, np.float32)))
    return [tuple(map(np.concatenate, zip(*parts)))] if parts else []


def _changes(network: str, version: int) -> list[tuple[Callable[[Sightings, Random], Sightings], float]]:
    """Each with its chance."""
    if not version:
        return [(doubted, 0.35)] if network == "triple" else []
    if network == "gap":
        return [(with_reflection, 0.35), (with_gaps, 1.0)]
    return [(straightened, 0.3), (doubted, 0.3), (with_neighbour, 0.25), (with_reflection, 0.35), (with_gaps, 0.4)]
