"""Objects that a person has marked or edited: linking them, and measuring what their rows leave out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..model.color import Encoding
from ..model.objects import EVEN_TIMES, FastObject, Stage
from ..model.samples import HEIGHT
from ..scene.reel import Reel
from ..scene.timeline import as_views
from ..search.candidates import CANDIDATE, NO_CANDIDATES
from .belief import PART, Believed
from .kinematics import motion_at
from .settle import FORGETTING
from .streaks import Streak, Wanted, fit_streaks

_MEASURED = frozenset({"points", "radius", "color", "velocity", "exposure"})
_LONGEST_STEP = 0.3  # of the picture's longer side, between marks without a track name
_RADII = (2.0, 4.0, 8.0, 16.0, 32.0, 64.0)
_EXPOSURES = (0.3, 0.8)
_MIN_STRENGTH = 3.0


class Gap(NamedTuple):
    """Between two marks of a track: their pictures and their places."""

    first: int
    last: int
    start: complex
    end: complex


@dataclass(frozen=True, eq=False)
class Mark:
    frame: int
    field: int | None
    track: str | None
    found: FastObject
    known: frozenset[str]  # the attributes of `found` that the row gives
    line: int = 0  # of the row
    fill: bool = False  # the pictures since the track's mark before are to be filled
    gap: Gap | None = None  # of a mark that stands for no row, and is yet to be moved onto the ball

    @property
    def complete(self) -> bool:
        return self.known >= _MEASURED


def link_marks(pictures: dict[int, list[Mark]], side: float) -> dict[int, list[Mark]]:
    """Link by track name, and marks without one to the nearest place that the picture before leads to."""
    linked: dict[int, list[Mark]] = {}
    for n in sorted(pictures):
        earlier, before, links = linked.get(n - 1, []), linked.get(n - 2, []), dict[int, int]()
        places = [mark.found.centre for mark in earlier]
        onward = [
            p if m.found.link is None else 2 * p - before[m.found.link].found.centre for p, m in zip(places, earlier)
        ]
        pairs = []
        for j, mark in enumerate(pictures[n]):
            centre = mark.found.centre
            for i, other in enumerate(earlier):
                if mark.track and other.track:
                    pairs += [(-1.0, i, j)] * (mark.track == other.track)
                elif abs(centre - places[i]) < _LONGEST_STEP * side:
                    pairs.append((abs(centre - onward[i]), i, j))
        taken = set()
        for _, i, j in sorted(pairs):
            if j not in links and i not in taken:
                links[j] = i
                taken.add(i)
        linked[n] = [replace(mark, found=replace(mark.found, link=links.get(j))) for j, mark in enumerate(pictures[n])]
    return linked


def with_fills(pictures: dict[int, list[Mark]]) -> dict[int, list[Mark]]:
    """With a mark for each picture of each gap that is to be filled."""
    result, latest = {n: list(own) for n, own in pictures.items()}, dict[str | None, tuple[int, Mark]]()
    for n in sorted(pictures):
        for mark in (mark for mark in pictures[n] if mark.track):
            if mark.fill and mark.track in latest:
                gap = Gap(latest[mark.track][0], n, latest[mark.track][1].found.centre, mark.found.centre)
                for between in range(gap.first + 1, n):
                    place = gap.start + (gap.end - gap.start) * (between - gap.first) / (n - gap.first)
                    found = FastObject(np.full(len(EVEN_TIMES), place), 1.0, stage=Stage.LOADED)
                    result.setdefault(between, []).append(replace(mark, found=found, known=frozenset(), gap=gap))
            latest[mark.track] = n, mark
    return result


def by_frame(marks: Iterable[Mark]) -> dict[int, list[Mark]]:
    pictures: dict[int, list[Mark]] = {}
    for mark in (mark for mark in marks if not mark.field):
        pictures.setdefault(mark.frame, []).append(mark)
    return pictures


def by_field(marks: Sequence[Mark], side: float) -> dict[int, list[Mark]]:
    """Keyed by field. A mark that names no field is in the first, and moves on along its track for the second."""
    pictures: dict[int, list[Mark]] = {}
    frames = link_marks(by_frame(marks), side)
    for mark in marks:
        pictures.setdefault(2 * mark.frame + (mark.field or 0), []).append(replace(mark, found=mark.found.per(0.5)))
    for n, own in frames.items():
        for index, mark in enumerate(own):
            later = [other for other in frames.get(n + 1, []) if other.found.link == index]
            if mark.field is None and later:
                points = (mark.found.points + later[0].found.points) / 2
                pictures.setdefault(2 * n + 1, []).append(
                    replace(mark, found=replace(mark.found.per(0.5), points=points))
                )
    return pictures


def completed(
    own: FastObject, known: frozenset[str], chain: dict[int, FastObject], reel: Reel, encoding: Encoding, period: float
) -> FastObject:
    """Fit the streak at the mark, and take from the fit what the row does not give. The centre stays the user's.

    `chain` is the mark's track in this frame's coordinates, and `period` the frames from one step to the next.
    """
    places = {step: one.centre for step, one in sorted(chain.items())}
    views, height = as_views(reel.frames["view"]), int(reel.form["layout"][0, HEIGHT])
    step = _velocity({step: views[step].transform(place) for step, place in places.items() if step in views})
    halves = [(own.points[-1] - own.points[0]) / 2] if "points" in known else [step * e / 2 for e in _EXPOSURES]
    radii = [own.radius] if "radius" in known else [r for r in _RADII if r < height / 6]
    # A lone mark has no direction, so four are tried.
    turns = np.exp(0.25j * np.pi * np.arange(4)) if "points" not in known and abs(step) < 1 else None
    starts = [(complex(half), radius) for radius in radii for half in (halves if turns is None else 2 * radius * turns)]
    fits = [fit for half, radius in starts for fit in _fit_at(places, half, radius, reel)]
    near = [
        fit
        for fit in fits
        if fit.strength > _MIN_STRENGTH and abs(fit.centre - own.centre) < abs(fit.half) + fit.radius + 3
    ]
    measured: dict[str, Any] = {"velocity": _velocity(places) / period}
    if best := max(near, key=lambda fit: fit.quality**2 * fit.strength**0.5, default=None):
        path = best.shape.at(2 * EVEN_TIMES)
        color = encoding.signal(np.array([best.red, best.green, best.blue])).clip(0, 1)
        measured |= {
            "points": path - path[len(path) // 2] + own.centre,
            "radius": best.radius,
            "color": tuple(color.tolist()),
        }
        measured |= {"softness": best.softness} | ({} if {"points", "radius"} <= known else {"quality": best.quality})
    else:
        measured |= {"points": own.centre + step * own.exposure * EVEN_TIMES, "quality": 0.0}
        measured |= {"radius": height / 150}
    found = replace(own, **{key: value for key, value in measured.items() if key not in known})
    if "exposure" in known or abs(step) < 1:
        return found
    return replace(found, exposure=min(max(float(np.abs(np.diff(found.points)).sum()) / abs(step), 0.02), 1.0))


def _velocity(places: dict[int, complex]) -> complex:
    return motion_at(np.array([*places], float), np.array([*places.values()], complex), 0).velocity


def _fit_at(places: dict[int, complex], half: complex, radius: float, reel: Reel) -> list[Streak]:
    rows = np.zeros(len(places), CANDIDATE)
    rows["centre"], rows["half"], rows["radius"] = list(places.values()), half, radius
    track = Believed(np.array([*places], np.int64), rows, np.array([(0, len(rows), 0.0, 0.0)], PART))
    return [Streak(*row) for row in fit_streaks(reel, track, NO_CANDIDATES, Wanted()).tolist()]


def steadied(chain: dict[int, FastObject]) -> float:
    """A measured radius, averaged along its track."""
    weights = [FORGETTING ** abs(step) * (one.quality**4 + 1e-4) for step, one in chain.items()]
    return float(np.exp(np.average([np.log(one.radius) for one in chain.values()], weights=weights)))
