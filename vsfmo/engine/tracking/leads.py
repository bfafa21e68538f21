"""Where a track says that its ball is, in a frame that has no candidate for it."""

import math

from .kinematics import Motion, find_corner, sides
from .track_fitter import TrackFitter

_STEPS = 4  # over which one side of a gap says where to look
_BRIEF = 3  # steps over which both sides together say when a hit was
_DRIFT = 0.12  # of the way from there, by which the ball may be elsewhere
_SPURT = 1.5  # times its speed on either side of a gap, that a ball has at most within it


def predictions(fitter: TrackFitter) -> tuple[list[Motion], float]:
    """The places to look, best first, and how far off the first may be: little if both sides lead to it."""
    motions, (before, after) = [fitter.motion(0)], sides(fitter.places)
    for side in (side for side in (before, after) if side and _within_reach(fitter, side.place)):
        if all(abs(side.place - other.place) > 0.2 * abs(side.velocity) + fitter.radius for other in motions):
            motions.append(side)
    if before is None or after is None:
        return motions, math.inf
    return motions, 1.5 * abs(before.place - after.place) + 0.6 * fitter.radius + 2


def leads(fitter: TrackFitter) -> list[tuple[Motion, float]]:
    """Motions, with the pixels that each may be off by: from each side alone, as at a hit, and from both together."""
    seen, middle, found = {step: fitter.places[step] for step in fitter.rows}, fitter.motion(0), []
    ends = _ends(fitter)
    corner = find_corner(seen) if ends[-1] - ends[0] <= _BRIEF else None
    for step in (step for step in ends if abs(step) <= _STEPS):
        if corner and corner.time * step > 0 and abs(corner.time) > fitter.exposure / 2:
            continue  # that side lies beyond a hit
        side = sides(seen)[step > 0]
        if side is None:
            ways = (Motion(seen[step] - way * step, way) for way in (_streaked(fitter, step), -_streaked(fitter, step)))
            side = min(ways, key=lambda way: abs(way.place - middle.place))
        if _within_reach(fitter, side.place):
            found.append((side, _DRIFT * abs(step * side.velocity)))
    if len(ends) > 1:
        found.append((middle, _DRIFT * min(*map(abs, ends), _STEPS) * abs(middle.velocity)))
    distinct: list[tuple[Motion, float]] = []
    for motion, drift in sorted(found, key=lambda lead: lead[1]):
        apart = (abs(motion.place - one.place) + abs(motion.velocity - one.velocity) / 2 for one, _ in distinct)
        if min(apart, default=math.inf) > (drift + fitter.radius) / 2:
            distinct.append((motion, drift))
    return distinct


def _ends(fitter: TrackFitter) -> list[int]:
    """The nearest step with a candidate, on each side that has one."""
    return [step for step in fitter.rows if step < 0][-1:] + [step for step in fitter.rows if step > 0][:1]


def _streaked(fitter: TrackFitter, step: int) -> complex:
    """The velocity that a candidate's own streak shows, or its opposite."""
    return 2 * complex(fitter.rows[step]["half"]) / fitter.exposure


def _within_reach(fitter: TrackFitter, place: complex) -> bool:
    """One side's flight, carried on past a hit, ends where the ball cannot have come back from."""
    ends, places = _ends(fitter), fitter.places
    speeds = [abs(_streaked(fitter, step)) for step in ends]
    speeds += [abs(places[near] - places[step]) for step in ends for near in (step - 1, step + 1) if near in places]
    return len(ends) < 2 or all(
        abs(place - places[step]) < _SPURT * max(speeds) * abs(step) + 2 * fitter.radius for step in ends
    )
