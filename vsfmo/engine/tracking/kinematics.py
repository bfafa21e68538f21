"""Motion at one instant from a few places on a track, without smoothing over a bounce or a hit."""

import cmath
import math
from typing import NamedTuple

type Places = dict[int, complex]  # by step, rising

_CORNER_TURN = 0.3  # change of velocity, over the speed, from which a corner is likelier than a curve
_SMOOTHING_SPANS = ((-4, 4), (-3, 3), (-2, 2), (-4, 1), (-1, 4), (-4, 0), (0, 4))


class Motion(NamedTuple):
    """At step 0."""

    place: complex
    velocity: complex
    acceleration: complex = 0j

    def at(self, time: float) -> complex:
        return self.place + self.velocity * time + self.acceleration * time * time / 2


class Corner(NamedTuple):
    time: float
    place: complex
    before: complex  # velocities
    after: complex


def through(places: Places, steps: list[int]) -> Motion:
    """The constant, line or parabola through the places at one, two or three `steps`."""
    a, b = steps[0], steps[min(1, len(steps) - 1)]
    slope = (places[b] - places[a]) / (b - a) if b != a else 0j
    curve = 0j
    if len(steps) == 3:
        c = steps[2]
        curve = ((places[c] - places[b]) / (c - b) - slope) / (c - a)
    return Motion(places[a] - slope * a + curve * a * b, slope - curve * (a + b), 2 * curve)


def motion_at(places: Places, step: int) -> Motion:
    return motion_at_zero({other - step: place for other, place in places.items()} if step else places)


def motion_at_zero(places: Places) -> Motion:
    """From the three neighbouring places that bend least, preferring those on both sides of step 0."""
    steps = list(places)
    if len(steps) < 3:
        return through(places, steps)
    if 0 not in places and steps[0] < 0 < steps[-1]:
        return _across_gap(places)
    own = min(range(len(steps)), key=lambda index: abs(steps[index]))
    options = []
    for first in range(max(own - 2, 0), min(own, len(steps) - 3) + 1):
        motion = through(places, steps[first : first + 3])
        handicap = 0.0 if first == own - 1 else abs(motion.acceleration) * 0.7 + 0.6 + 0.02 * abs(motion.velocity)
        options.append((abs(motion.acceleration) + handicap, first, motion))
    _, first, motion = min(options, key=lambda option: option[0])
    if steps[first : first + 3] != [-1, 0, 1]:
        return motion
    # On a tight, even curve the chords are shorter than the arc.
    early, late = places[0] - places[-1], places[1] - places[0]
    turn = abs(cmath.phase(late * early.conjugate()))
    if 0.1 < turn < 1.6 and abs(abs(early) - abs(late)) < 0.25 * abs(early):
        return motion._replace(velocity=motion.velocity * turn / math.sin(turn))
    return motion


def smoothed_place(places: Places, errors: dict[int, float]) -> complex:
    """Step 0 on the parabola through its neighbours, over the widest span that keeps each within its error."""
    for first, last in _SMOOTHING_SPANS:
        steps = [step for step in places if first <= step <= last]
        if len(steps) >= 5:
            # The normal equations, by Cramer's rule: NumPy takes longer to set up than this takes to solve.
            m0 = m1 = m2 = m3 = m4 = 0.0
            r0 = r1 = r2 = 0j
            for step in steps:
                w = errors[step] ** -2
                m0, m1, m2, m3, m4 = m0 + w, m1 + w * step, m2 + w * step**2, m3 + w * step**3, m4 + w * step**4
                r0, r1, r2 = r0 + w * places[step], r1 + w * step * places[step], r2 + w * step**2 * places[step]
            a, b, c = m2 * m4 - m3 * m3, m2 * m3 - m1 * m4, m1 * m3 - m2 * m2
            d, e, f, det = m0 * m4 - m2 * m2, m1 * m2 - m0 * m3, m0 * m2 - m1 * m1, m0 * a + m1 * b + m2 * c
            if det > 0:
                motion = Motion(
                    (a * r0 + b * r1 + c * r2) / det,
                    (b * r0 + d * r1 + e * r2) / det,
                    2 * (c * r0 + e * r1 + f * r2) / det,
                )
                if all(abs(motion.at(step) - places[step]) < 2 * errors[step] for step in steps):
                    return motion.place
    return places[0]


def sides(places: Places) -> tuple[Motion | None, Motion | None]:
    """The motion carried forward from before step 0, and backward from after it."""
    found = []
    for near in ([step for step in places if step < 0][::-1], [step for step in places if step > 0]):
        motion = through(places, near[:3]) if len(near) > 1 else None
        if motion and len(near) > 2:
            # One parabola could be a bounce in disguise; trust a strong bend only if the next one agrees.
            other = through(places, near[1:4]).acceleration
            line = through(places, near[:2])
            if abs(motion.acceleration - other) > 0.15 * abs(line.velocity) + 1 and abs(other) < 0.5 * abs(
                motion.acceleration
            ):
                motion = line
        found.append(motion)
    return found[0], found[1]


def find_corner(places: Places) -> Corner | None:
    """Where the flights before and after step 0 meet, if they are two flights."""
    before, after = sides(places)
    if before is None or after is None:
        return None
    if all(abs(side.acceleration) > _CORNER_TURN * abs(side.velocity) + 2 for side in (before, after)):
        return None  # a tight curve on both sides is one flight
    first, last = max(step for step in places if step < 0), min(step for step in places if step > 0)
    time = 0.0
    for _ in range(3):
        closing = before.velocity - after.velocity + (before.acceleration - after.acceleration) * time
        time -= ((before.at(time) - after.at(time)) * closing.conjugate()).real / (abs(closing) ** 2 + 1e-9)
        time = min(max(time, first), last)
    incoming, outgoing = before.velocity + before.acceleration * time, after.velocity + after.acceleration * time
    kick = abs(outgoing - incoming)
    if (
        kick < _CORNER_TURN * max(abs(incoming), abs(outgoing)) + 2
        or abs(before.at(time) - after.at(time)) > 0.35 * kick
    ):
        return None
    return Corner(time, (before.at(time) + after.at(time)) / 2, incoming, outgoing)


def _across_gap(places: Places) -> Motion:
    corner = find_corner(places)
    if corner is not None:
        return sides(places)[corner.time < 0] or Motion(corner.place, corner.after)
    steps = list(places)
    after = next(index for index, step in enumerate(steps) if step > 0)
    parabolas = [
        through(places, steps[first : first + 3]) for first in (after - 2, after - 1) if 0 <= first <= len(steps) - 3
    ]
    return Motion(*(sum(values) / len(values) for values in zip(*parabolas)))
