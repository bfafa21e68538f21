"""Reading what is known of a clip's balls, from a track file or from labels. docs/training.md has the columns."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import vapoursynth as vs

from ..engine.objects.fast_object import FastObject
from ..match.tracks.load import Load
from ..match.tracks.rows import NEEDED, read_sheet
from ..match.tracks.sheets import Row, Sheet
from ..nodes.host.props import objects
from ..simulation.balls import Array
from .truth import BALL, Kind, Truth, without_balls

_FIRST_TRACK = -2  # identities of real balls count down from this
_FITTED = 0.6  # the quality from which a streak is taken to be exact
_SLACK = 1.5, 2.2, 7.0  # times that a ball may be larger than its label says, smaller, and smaller than the most
_BLUR = 1.6  # pixels of radius that even a point has
_NEAR_HIDDEN = 50.0  # pixels
_AT_REST = 3, 0.25  # frames each way, and radii that a clicked ball moves in them at most
_MEASURED = 40  # frames in which a clicked ball's size is measured
_KINDS = {kind.name.lower(): kind for kind in Kind}


def truth_of(path: Path, clip: vs.VideoNode) -> Truth:
    """A track file is taken to have every ball. Labels tell only of the frames that they name."""
    sheet = read_sheet(path)
    rows = list(sheet.rows())
    columns = {name for row in rows for name in row.cells}
    if not rows:
        return without_balls(clip.num_frames)
    if "track" in columns and "kind" not in columns:
        return _of_tracks(Load(clip, path))
    frames = [int(sheet.bounded(row, "frame", 0, clip.num_frames - 1, whole=True) or 0) for row in rows]
    placed = [row for row in rows if set(NEEDED) <= set(row.cells)]
    unsized = [row for row in placed if not {"radius", "largest"} & set(row.cells)]
    largest = _largest_radius(Load(clip, path), sheet, unsized) if unsized else 0.0
    balls = np.array([_labelled(sheet, row, largest) for row in placed], BALL)
    if "kind" not in columns:
        _follow(balls)
    wanted = np.isin(balls["kind"], (Kind.FALSE, Kind.REFLECTION), invert=True)
    told = [frame for frame, row in zip(frames, rows) if "x" not in row.cells] + balls["frame"][wanted].tolist()
    # Most flakes show too briefly to have a track.
    return Truth(balls, np.isin(np.arange(clip.num_frames), told), glints=Kind.STRAY in balls["kind"])


def _of_tracks(loaded: vs.VideoNode) -> Truth:
    rows: list[tuple[object, ...]] = []
    identities: list[int] = []
    for n, frame in enumerate(loaded.frames()):
        own = objects(frame)
        fresh = iter(range(_FIRST_TRACK - len(rows), _FIRST_TRACK - len(rows) - len(own), -1))
        identities = [next(fresh) if one.link is None else identities[one.link] for one in own]
        rows += [_found(n, identity, one) for identity, one in zip(identities, own)]
    return Truth(np.array(rows, BALL), np.ones(loaded.num_frames, bool))


def _found(frame: int, identity: int, one: FastObject) -> tuple[object, ...]:
    half = (one.points[-1] - one.points[0]) / 2
    if one.predicted:
        return frame, 0, Kind.BLIND, one.centre, 2 * one.radius, _NEAR_HIDDEN + 2 * abs(half), 0, False, 0
    if one.quality > _FITTED:
        return frame, identity, Kind.FLYING, one.centre, half, one.radius, 1, True, 0
    return frame, identity, Kind.FLYING, one.centre, 0, _most(one.radius), 1, False, one.radius / _SLACK[1]


def _most(radius: float) -> float:
    return float(_SLACK[0] * np.hypot(radius, _BLUR))


def _labelled(sheet: Sheet, row: Row, largest: float) -> tuple[object, ...]:
    def number(name: str) -> float:
        return sheet.number(row, name) or 0.0

    kind = _KINDS.get(row.cells.get("kind", "stray" if row.cells.get("in_play") == "0" else "flying").lower())
    if kind is None:
        sheet.fail(row, f"kind is {row.cells['kind']!r}; it is one of {', '.join(_KINDS)}")
    frame, centre, radius = int(number("frame")), complex(number("x"), number("y")), number("radius")
    most = _most(radius) if radius else number("largest") or largest
    identity = _FIRST_TRACK - int(sheet.bounded(row, "track", 0, 1e9, whole=True) or 0)
    if kind == Kind.BLIND:
        return frame, 0, kind, centre, most, number("within") or _NEAR_HIDDEN, 0, False, 0
    if radius and "half_x" in row.cells:
        return frame, identity, kind, centre, complex(number("half_x"), number("half_y")), radius, 1, True, 0
    return frame, identity, kind, centre, 0, most, 1, False, radius / _SLACK[1] or most / _SLACK[2]


def _largest_radius(loaded: vs.VideoNode, sheet: Sheet, rows: list[Row]) -> float:
    frames = sorted({int(sheet.number(row, "frame", whole=True) or 0) for row in rows})
    sampled = frames[:: max(len(frames) // _MEASURED, 1)]
    return _most(float(np.median([one.radius for n in sampled for one in objects(loaded.get_frame(n))])))


def _follow(balls: Array) -> None:
    """Give clicks the identity of the nearest one in the frame before. One that stays put decides nothing."""
    by_frame = defaultdict(list)
    for index in np.argsort(balls["frame"], kind="stable").tolist():
        by_frame[int(balls["frame"][index])].append(index)
    for frame, own in by_frame.items():
        before = by_frame.get(frame - 1, [])
        balls["identity"][own] = _FIRST_TRACK - np.arange(len(own))
        if len(before) == len(own):
            nearest = np.abs(balls["centre"][own, None] - balls["centre"][before]).argmin(axis=1)
            if len(set(nearest)) == len(own):
                balls["identity"][own] = balls["identity"][before][nearest]
        around = [by_frame[n] for n in (frame - _AT_REST[0], frame + _AT_REST[0]) if n in by_frame]
        for index in own:
            moves = [np.abs(balls["centre"][others] - balls["centre"][index]).min() for others in around]
            if max(moves, default=np.inf) < _AT_REST[1] * balls["radius"][index]:
                balls["kind"][index] = Kind.UNDECIDED
