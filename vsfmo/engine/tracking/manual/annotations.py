"""Objects that a person has marked or edited: linking them, and measuring what their rows leave out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...objects.fast_object import EVEN_TIMES, FastObject
from ...pixels.color import Encoding
from ...pixels.samples import HEIGHT
from ...scene.frame_window import FrameWindow
from ...scene.timeline import as_views
from ...search.candidates import CANDIDATE, NO_CANDIDATES
from ..judging.segments import SEGMENT, Segments
from ..linking.kinematics import motion_at
from ..recovery.streaks import Streak, Wanted, fit_streaks
from ..smoothing.smooth import FORGETTING

NEEDED_TO_DRAW = frozenset({"points", "radius", "color", "velocity", "exposure"})
_LONGEST_STEP = 0.3  # of the picture's longer side, between annotations without a track name
_RADII = (2.0, 4.0, 8.0, 16.0, 32.0, 64.0)
_EXPOSURES = (0.3, 0.8)
_MIN_STRENGTH = 3.0


class Side(NamedTuple):
    """The annotations on one side of a gap, from the nearest on."""

    pictures: tuple[int, ...]
    places: tuple[complex, ...]
    loose: bool  # the nearest is only an estimate, and lies in the gap


class Gap(NamedTuple):
    """Pictures of a track whose ball is yet to be looked for."""

    before: Side
    after: Side

    @property
    def pictures(self) -> range:
        return range(self.before.pictures[0] + 1 - self.before.loose, self.after.pictures[0] + self.after.loose)


@dataclass(frozen=True, eq=False)
class Annotation:
    frame: int
    field: int | None
    track: str | None
    found: FastObject
    known: frozenset[str]  # the attributes of `found` that the row gives
    line: int = 0  # of the row
    fill: bool = False  # the pictures since the track's annotation before are to be filled
    estimated: bool = False  # its place is a guess
    refit: bool = False  # its flight is to be fitted again
    gap: Gap | None = None  # of an annotation that is yet to be moved onto the ball

    @property
    def complete(self) -> bool:
        return self.known >= NEEDED_TO_DRAW

    def unmeasured(self) -> "Annotation":
        """The same, with nothing left to be taken from the picture."""
        return replace(self, known=self.known | NEEDED_TO_DRAW)


def link_annotations(pictures: dict[int, list[Annotation]], side: float) -> dict[int, list[Annotation]]:
    """Link by track name, and annotations without one to the nearest place that the picture before leads to."""
    linked: dict[int, list[Annotation]] = {}
    for n in sorted(pictures):
        earlier = linked.get(n - 1, [])
        before = linked.get(n - 2, [])
        links = dict[int, int]()
        places = [annotation.found.centre for annotation in earlier]
        onward = [
            p if m.found.link is None else 2 * p - before[m.found.link].found.centre for p, m in zip(places, earlier)
        ]
        pairs = []
        for j, annotation in enumerate(pictures[n]):
            centre = annotation.found.centre
            for i, other in enumerate(earlier):
                if annotation.track and other.track:
                    pairs += [(-1.0, i, j)] * (annotation.track == other.track)
                elif abs(centre - places[i]) < _LONGEST_STEP * side:
                    pairs.append((abs(centre - onward[i]), i, j))
        taken = set()
        for _, i, j in sorted(pairs):
            if j not in links and i not in taken:
                links[j] = i
                taken.add(i)
        linked[n] = [
            replace(annotation, found=replace(annotation.found, link=links.get(j)))
            for j, annotation in enumerate(pictures[n])
        ]
    return linked


def by_frame(annotations: Iterable[Annotation]) -> dict[int, list[Annotation]]:
    pictures: dict[int, list[Annotation]] = {}
    for annotation in (annotation for annotation in annotations if not annotation.field):
        pictures.setdefault(annotation.frame, []).append(annotation)
    return pictures


def by_field(annotations: Sequence[Annotation], side: float) -> dict[int, list[Annotation]]:
    """Keyed by field. One that names no field is in the first, and moves on along its track for the second."""
    pictures: dict[int, list[Annotation]] = {}
    frames = link_annotations(by_frame(annotations), side)
    for annotation in annotations:
        pictures.setdefault(2 * annotation.frame + (annotation.field or 0), []).append(
            replace(annotation, found=annotation.found.per(0.5))
        )
    for n, own in frames.items():
        for index, annotation in enumerate(own):
            later = [other for other in frames.get(n + 1, []) if other.found.link == index]
            if annotation.field is None and later:
                points = (annotation.found.points + later[0].found.points) / 2
                pictures.setdefault(2 * n + 1, []).append(
                    replace(annotation, found=replace(annotation.found.per(0.5), points=points))
                )
    return pictures


def completed(
    own: FastObject,
    known: frozenset[str],
    chain: dict[int, FastObject],
    frames: FrameWindow,
    encoding: Encoding,
    period: float,
) -> FastObject:
    """Fit the streak at the annotation, and take from the fit what the row does not give. The centre stays the user's.

    `chain` is the annotation's track in this frame's coordinates, and `period` the frames from one step to the next.
    """
    places = {step: one.centre for step, one in sorted(chain.items())}
    views = as_views(frames.entries["view"])
    height = int(frames.form["layout"][0, HEIGHT])
    step = _velocity({step: views[step].transform(place) for step, place in places.items() if step in views})
    halves = [(own.points[-1] - own.points[0]) / 2] if "points" in known else [step * e / 2 for e in _EXPOSURES]
    radii = [own.radius] if "radius" in known else [r for r in _RADII if r < height / 6]
    # A lone annotation has no direction, so four are tried.
    turns = np.exp(0.25j * np.pi * np.arange(4)) if "points" not in known and abs(step) < 1 else None
    starts = [(complex(half), radius) for radius in radii for half in (halves if turns is None else 2 * radius * turns)]
    fits = [fit for half, radius in starts for fit in _fit_at(places, half, radius, frames)]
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


def _fit_at(places: dict[int, complex], half: complex, radius: float, frames: FrameWindow) -> list[Streak]:
    rows = np.zeros(len(places), CANDIDATE)
    rows["centre"] = list(places.values())
    rows["half"] = half
    rows["radius"] = radius
    track = Segments(np.array([*places], np.int64), rows, np.array([(0, len(rows), 0.0, 0.0, 0)], SEGMENT))
    return [Streak(*row) for row in fit_streaks(frames, track, NO_CANDIDATES, Wanted()).tolist()]


def steadied(chain: dict[int, FastObject]) -> float:
    """A measured radius, averaged along its track."""
    weights = [FORGETTING ** abs(step) * (one.quality**4 + 1e-4) for step, one in chain.items()]
    return float(np.exp(np.average([np.log(one.radius) for one in chain.values()], weights=weights)))
