"""vsfmo.Trajectory."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import vapoursynth as vs

from ...engine.courts.marks import Marked, marked, oddity
from ...engine.maths.arrays import Array
from ...engine.world.sports import COURTS, Court, court_of, findable, name_of
from ..host import presets, props
from ..host.arguments import Check
from ..host.fields import by_field, choose
from ..host.geometry import ANAMORPHIC, Geometry
from ..host.notices import Once, warn
from ..host.planes import in_single_precision
from ..host.windows import props_only
from ..kernels.readiness import when_ready
from ..play.courts import Task
from ..play.shortcuts import BARE_PROPS
from ..play.world import in_world
from .detect import detector, with_objects

_LARGEST_COURT = 200.0  # metres
_MOST_MARKS = 100
_FURTHEST_CORNER = 5.0  # picture sizes outside the picture


def Trajectory(
    clip: vs.VideoNode,
    *,
    preset: presets.Preset = None,
    court: str | Sequence[float] | None = None,
    corners: Sequence[Sequence[float]] | None = None,
    marks: Sequence[Sequence[float]] | None = None,
    diameter: float | None = None,
) -> vs.VideoNode:
    """Write the court's pose, and each ball's bounces, hits, place and speed in metres, into the props.

    No pixel changes. The values are for graphics, not for line calls.

    Args:
        preset: A preset's name, a TOML file, or a list of those.
        court: "tennis", "table-tennis", "badminton", "padel", "pickleball", "volleyball", or (width, length) in
            metres. By default any of those that is in the picture.
        corners: The court's four (x, y) in pixels, in turn, for a camera at rest. The first two share an end line.
        marks: In place of corners, four or more (x, y, across, along): pixels, and metres from the court's centre.
        diameter: The ball's, in metres. Without a court it gives the speed of a ball that flies across the picture.
    """
    check = Check("Trajectory")
    check.clip(clip)
    task = world_task(check, clip, preset, court=court, corners=corners, marks=marks, diameter=diameter)
    detect = detector(check, clip, preset)

    def build(source: vs.VideoNode) -> vs.VideoNode:
        return in_world(with_objects(source, detect), task)

    return when_ready(in_single_precision(clip, lambda single: by_field(single, build)), "detect", "world")


def _lacks(frame: vs.VideoFrame, *, posed: bool) -> bool:
    unflown = props.count_of(frame) > 0 and (props.TRUE_SPEED not in frame.props or props.REFIT in frame.props)
    return props.SOURCE_TIME not in frame.props and (unflown or (posed and props.COURT not in frame.props))


def with_flights(clip: vs.VideoNode, task: Task, *, posed: bool) -> vs.VideoNode:
    """The clip, measured where a frame's objects lack flights, or where it lacks a court's props if `posed`."""
    return in_world(clip, task, partial(_lacks, posed=posed))


def posed_flights(clip: vs.VideoNode, task: Task) -> vs.VideoNode:
    """`with_flights`, with poses, for a clip of any format and field order."""
    return in_single_precision(clip, lambda single: by_field(single, partial(with_flights, task=task, posed=True)))


def bare_flights(clip: vs.VideoNode, bare: vs.VideoNode, task: Task) -> vs.VideoNode:
    """`posed_flights` for the one-pixel frames `bare`, which have the props of `clip`."""
    return choose(bare, bare, partial(_lacks, posed=True), lambda: props_only(posed_flights(clip, task)))


def names_a_court(given: Mapping[str, Any]) -> bool:
    return any(given.get(key) is not None for key in ("court", "corners", "marks"))


def flown(found: vs.VideoNode, task: Task, *, anew: bool) -> vs.VideoNode:
    """A clip that has objects, with poses and flights. Unless those are measured `anew`, the ones that it has stay."""
    if anew:
        return when_ready(in_single_precision(found, partial(by_field, build=partial(in_world, task=task))), "world")
    result = when_ready(posed_flights(found, task), "world")
    if found in BARE_PROPS:
        BARE_PROPS[result] = bare_flights(found, BARE_PROPS[found], task)
    return result


def world_arguments(check: Check, preset: presets.Preset, **explicit: Any) -> dict[str, Any]:
    """Trajectory's arguments. The diameter that a preset gives Highlight serves here too."""
    graphics = presets.arguments(check, preset, "highlight")
    known = {"diameter": graphics["diameter"]} if "diameter" in graphics else {}
    return known | presets.arguments(check, preset, "trajectory", **explicit)


def world_task(check: Check, clip: vs.VideoNode, preset: presets.Preset, **explicit: Any) -> Task:
    """Check Trajectory's arguments."""
    given = world_arguments(check, preset, **explicit)
    diameter = check.diameter(given["diameter"]) if "diameter" in given else None
    court = _court(check, given["court"], diameter) if "court" in given else None
    diameter = diameter or (court.ball.diameter if court else None)
    pointing = [key for key in ("corners", "marks") if key in given]
    if not pointing:
        courts = [court] * bool(court.along) if court else findable(diameter)
        return Task(courts, None, diameter, court, Once(), Once())
    # An argument beats a preset's points of the other kind.
    key, *others = [key for key in pointing if explicit.get(key) is not None] or pointing
    if others:
        check.fail("give corners or marks, not both")
    if court is None:
        check.fail(f"{key} needs the court's size; give court too", **{key: given[key]})
    return Task([], _from_points(check, clip, court, key, given[key]), diameter, court, Once(), Once())


def _court(check: Check, court: Any, diameter: float | None) -> Court:
    if isinstance(court, str) and (name := court.strip().lower().replace("_", "-").replace(" ", "-")) in COURTS:
        return COURTS[name]
    if not isinstance(court, list | tuple) or len(court) != 2:
        check.fail(f"court is one of {', '.join(COURTS)}, or (width, length) in metres", court=court)
    width, length = (check.number("a court's side (in metres)", side, 0.1, _LARGEST_COURT) for side in court)
    found = court_of((width, length), diameter)
    warn(
        f"Trajectory: a court of {width:g} by {length:g} m does not tell its ball, so that is taken to fly as in "
        f"{name_of(found)}; give the sport's name as court, or the ball's diameter"
    )
    return found


def _points(check: Check, court: Court, key: str, given: Any) -> tuple[Array, Array]:
    """On the court, and in the picture."""
    try:
        rows = np.array(given, float).reshape((4, 2) if key == "corners" else (-1, 4))
    except (TypeError, ValueError):
        rows = np.empty((0, 4))
    if not 4 <= len(rows) <= _MOST_MARKS:
        form = (
            "four (x, y) in pixels" if key == "corners" else "four or more (x, y, across, along), in pixels and metres"
        )
        check.fail(f"{key} is {form}", **{key: given})
    if key == "corners":
        return court.corners, rows @ [1, 1j]
    if not (np.abs(rows[:, 2:]) <= court.length).all():
        check.fail("a mark's across and along are metres from the court's centre", marks=given)
    return np.pad(rows[:, 2:], ((0, 0), (0, 1))), rows[:, :2] @ [1, 1j]


def _from_points(check: Check, clip: vs.VideoNode, court: Court, key: str, given: Any) -> Callable[[Geometry], Marked]:
    points, places = _points(check, court, key, given)
    if not (np.abs(places) < _FURTHEST_CORNER * max(clip.width, clip.height)).all():
        check.fail(f"{key} are in or near the {clip.width}x{clip.height} picture", **{key: given})
    advice = "give them in turn, and the first two share an end line" if key == "corners" else "check their metres"

    @cache
    def marks(geometry: Geometry) -> Marked:
        size = complex(geometry.width * geometry.aspect, geometry.height)
        try:
            found = marked(court, points, geometry.to_square(places), size)
        except ValueError as error:
            check.fail(f"the {key} cannot be a court's: {error}; {advice}", **{key: given})
        if (odd := oddity(found)) and (geometry.aspect != 1 or geometry[:2] not in ANAMORPHIC):
            warn(f"Trajectory: the camera that these {key} imply {odd}, so speeds may be far off; {advice}")
        return found

    try:
        marks(Geometry(clip.width, clip.height))
    except vs.Error:
        # Only a frame can tell its pixels' aspect.
        if (clip.width, clip.height) not in ANAMORPHIC:
            raise
    return marks
