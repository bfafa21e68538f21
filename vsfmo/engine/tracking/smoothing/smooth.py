"""From each frame's own streaks to final objects: what a track knows better than one frame does."""

import math

import numpy as np

from ...compiler.jit import brief, inner
from ...fitting.shape import SMOOTH, Shape, length_of, place_at, pointing, shape_in
from ...maths.arrays import Doubles, Flags, Integers, Points, Record
from ...maths.numerics import put_triple, size
from ...objects.columns import NO_LINK
from ...objects.fast_object import DETECTOR, PREDICTED, times_with_corner
from ...objects.records import OBJECT, ObjectRecord, ObjectTable, make_flat
from ...pixels.samples import HEIGHT, WIDTH, Form, shown
from ...scene.timeline import PLACE, ViewRows, in_centre, period, twin_in, view_rows
from ..linking.assembly import NONE, Tracks, members
from ..linking.candidate_window import CandidateWindow, at_step, gather
from ..linking.kinematics import Motion, motion_at, motion_at_zero, smoothed_place
from ..recovery.streaks import FittedTable, StreakRecord
from .consensus import confirmed, joined

STEPS, FRAMES = 4, 6  # distinct frames each way, within this many frames
FORGETTING = 0.7  # weight lost with each step along a track
_USUAL_EXPOSURE = 0.5  # assumed until a streak is long enough to tell
_CUT_SHORT = 0.75  # a streak under this share of its expected length is partly hidden
_GENTLE = 0.4  # acceleration over speed, up to which the neighbours alone say where a streak is
_CLEAN_FIT = 0.8  # quality
_CENTRE_ERROR = 0.4  # of the error of an end
_LONG = 1.5  # half its length in radii, from which a clean streak can only err along itself
_EXACT = 0.5  # pixels; a centre known better than this is not smoothed along its track
# Slope and offset from a track's log odds to true ones, fitted to the labelled rallies: the networks are too sure.
_TEMPERED = 0.7, 0.25
_SMOOTHED = np.dtype(
    [
        *Shape.__annotations__.items(),
        *dict.fromkeys(("red", "green", "blue", "quality", "confidence", "first", "last"), float).items(),  # seen, in s
        ("velocity", complex),
        ("stage", int),
        ("link", int),
        ("stray", int),
    ]
)
type _SmoothedRecord = Record


@brief
def smooth(table: FittedTable, centre: int, exposure: float, form: Form) -> ObjectTable:
    """The OBJECT records of one of the FITTED rows. A repeat has its twin's. An `exposure` of 0 is measured."""
    luma = form["layout"][0]
    corner = complex((luma[WIDTH] - 1) * form["aspect"], luma[HEIGHT] - 1)
    twin = twin_in(table["camera"], centre)
    around, streaks, standing = _confirmed_around(table, twin)
    tracks = joined(streaks, standing)
    earlier = at_step(streaks, -1)
    # A link is an index among the objects that the frame before reports, and that goes by its own window.
    reported = standing[:0]
    if twin == centre and len(earlier):
        _, theirs, kept = _confirmed_around(table, int(around[-1 - streaks.first, PLACE]))
        reported = kept[at_step(theirs, 0).start :]
    rows = np.zeros(len(standing), _SMOOTHED)
    count = 0
    exposure = exposure or _exposure(streaks, tracks)
    for node in at_step(streaks, 0):
        if standing[node]:
            own = streaks.found[node]
            row = rows[count]
            chain = members(tracks, node, STEPS, STEPS)
            _lay_path(streaks, around, chain, exposure, corner, row)
            _average(streaks, chain, row)
            row["confidence"] = own["share"] / (1 + math.exp(-_TEMPERED[0] * own["odds"] - _TEMPERED[1]))
            row["stage"], row["stray"] = own["stage"], own["stray"]
            row["link"] = NO_LINK
            row["velocity"] *= 1 / period(around)
            if twin != centre:
                row["link"] = count
            elif tracks.previous[node] != NONE and reported[tracks.previous[node] - earlier.start]:
                for other in range(tracks.previous[node] - earlier.start + 1):
                    row["link"] += reported[other]
            count += 1
    found = np.zeros(count, OBJECT)
    for index in range(count):
        _describe(rows[index], exposure, form, found[index])
    return found


@inner
def _confirmed_around(table: FittedTable, centre: int) -> tuple[ViewRows, CandidateWindow, Flags]:
    around = view_rows(table["camera"], centre, STEPS, FRAMES)
    streaks = gather(table, around)
    return around, streaks, confirmed(streaks, joined(streaks, np.full(len(streaks.found), True)))


@inner
def _describe(row: _SmoothedRecord, exposure: float, form: Form, one: ObjectRecord) -> None:
    shape = shape_in(row)
    for k, time in enumerate(times_with_corner(0.0 if shape.knot == SMOOTH else shape.knot / 2)):
        one["points"][k] = place_at(shape, 2 * time)
        one["times"][k] = time
        one["visibility"][k] = row["first"] - 0.1 <= 2 * time <= row["last"] + 0.1
    put_triple(one["color"], shown(form, (row["red"], row["green"], row["blue"])))
    one["radius"] = shape.radius
    one["softness"] = shape.softness
    one["exposure"] = exposure
    one["confidence"] = row["confidence"]
    one["quality"] = row["quality"]
    one["velocity"] = row["velocity"]
    one["stage"] = row["stage"]
    one["link"] = row["link"]
    one["in_play"] = 1 - row["stray"]
    make_flat(one)


@inner
def _middles(streaks: CandidateWindow, chain: Integers) -> tuple[Doubles, Points]:
    """A track's times and places, each in its own frame."""
    times = np.empty(len(chain))
    places = np.empty(len(chain), np.complex128)
    for index, node in enumerate(chain):
        times[index] = streaks.steps[node]
        places[index] = place_at(shape_in(streaks.found[node]), 0.0)
    return times, places


@inner
def _end_error(one: StreakRecord) -> float:
    """The fit's own estimate, plus what it cannot know: a ball is not flat, and a short streak looks round."""
    length = 2 * size(one["half"])
    radius = one["radius"]
    unknown = (1 - one["quality"]) * (0.3 * length + radius) + 0.3 * radius**2 / (length + radius)
    # A recovered streak that fits poorly is in front of a player, and may have been pulled onto them.
    pulled = 2 * (length + radius) if one["stage"] != DETECTOR and one["quality"] < _CLEAN_FIT else 0.0
    return math.sqrt(one["end_error"] ** 2 + unknown**2 + pulled**2 + 0.2**2)


@inner
def _exposure(streaks: CandidateWindow, tracks: Tracks) -> float:
    """Streak length over the distance between consecutive detections: the weighted median of the window."""
    values = np.empty(len(streaks.found) + 1)
    weights = np.zeros(len(streaks.found) + 1)
    count = 1
    values[0] = _USUAL_EXPOSURE
    weights[0] = 4.0
    for through in at_step(streaks, 0):
        chain = members(tracks, through, STEPS, STEPS)
        for index, node in enumerate(chain):
            one = streaks.found[node]
            if len(chain) > 1 and one["stage"] != PREDICTED and one["knot"] == SMOOTH:
                times, places = _middles(streaks, chain[max(index - 2, 0) : index + 3])
                speed = size(motion_at(times, places, streaks.steps[node]).velocity) + 1e-6
                values[count] = length_of(shape_in(one)) / speed
                weights[count] = min(speed / (2 * _end_error(one)), 25.0) ** 2
                count += 1
    middle = np.inf
    total = 0.0
    weight = 0.0
    for value in values[:count]:
        balance = 0.0
        for k in range(count):
            balance += weights[k] if values[k] <= value else -weights[k]
        middle = min(middle, value) if balance >= 0 else middle
    for k in range(count):
        if abs(values[k] - middle) <= 0.15 * middle:
            total += values[k] * weights[k]
            weight += weights[k]
    return min(max(total / weight, 0.02), 1.0)


@inner
def _average(streaks: CandidateWindow, chain: Integers, row: _SmoothedRecord) -> None:
    """Radius, softness, colour and quality along the track, with a forgetting weight."""
    weights = np.empty(len(chain))
    recent = 0.0
    total = 0.0
    usual = 0.0
    for index, node in enumerate(chain):
        one = streaks.found[node]
        recency = FORGETTING ** abs(streaks.steps[node]) * (0.05 if one["stage"] == PREDICTED else 1.0)
        weights[index] = recency * (one["quality"] ** 4 * min(one["strength"], 30.0) + 1e-3)
        recent += recency
        total += weights[index]
        usual += weights[index] * math.log(one["radius"])
        row["quality"] += recency * one["quality"]
    row["quality"] /= recent
    usual /= total
    total = 0.0
    for index, node in enumerate(chain):
        # A stray fit is far from the others in radius.
        weights[index] /= 1 + ((math.log(streaks.found[node]["radius"]) - usual) / 0.2) ** 2
        total += weights[index]
    step = square = log_radius = product = 0.0
    for index, node in enumerate(chain):
        one = streaks.found[node]
        share = weights[index] / total
        own = streaks.steps[node]
        step += share * own
        square += share * own * own
        log_radius += share * math.log(one["radius"])
        product += share * own * math.log(one["radius"])
        row["softness"] += share * one["softness"]
        row["red"] += share * one["red"]
        row["green"] += share * one["green"]
        row["blue"] += share * one["blue"]
    # A ball that recedes shrinks steadily, so at the end of a track the mean lags.
    row["radius"] = math.exp(log_radius - step * (product - step * log_radius) / (square - step * step + 2))


@inner
def _fuse(own: StreakRecord, motion: Motion, exposure: float, row: _SmoothedRecord) -> None:
    """The fitted path and the track's, each weighted by how well it is known."""
    half = motion.velocity * (exposure / 2)
    bend = motion.acceleration * (exposure**2 / 8)
    track_error = 0.05 * size(half) + 0.12 * exposure * size(motion.acceleration) + 0.15
    trust = track_error**2 / (track_error**2 + min(_end_error(own), 1e3) ** 2)
    row["half"] = half + trust * (pointing(own["half"], half) - half)
    row["bend"] = bend + 0.7 * trust * (own["bend"] - bend)


@inner
def _complete(own: StreakRecord, motion: Motion, exposure: float, corner: complex, row: _SmoothedRecord) -> bool:
    """Lay the whole path of a streak that an edge or a player cuts short, if it is one. `motion` is the others'."""
    half = motion.velocity * (exposure / 2)
    radius = own["radius"]
    fitted = pointing(own["half"], half)
    if size(half) < radius or size(motion.acceleration) > _GENTLE * size(motion.velocity):
        return False
    if abs((fitted * half.conjugate()).imag) > size(half) * (0.25 * size(fitted) + 0.3 * radius):
        return False
    start, end = size(own["centre"] - fitted - motion.place + half), size(own["centre"] + fitted - motion.place - half)
    side = -1.0 if start <= end else 1.0
    lost = motion.place - side * half
    leaves = not (0 <= lost.real <= corner.real and 0 <= lost.imag <= corner.imag)
    anchored = min(start, end) < min(0.3 * size(half) + radius / 2, max(start, end) / 2)
    if not anchored or not (leaves or size(fitted) < _CUT_SHORT * size(half) - 1):
        return False
    row["centre"] = own["centre"] + side * (fitted - half)
    row["half"] = half
    row["bend"] = motion.acceleration * (exposure**2 / 8)
    if not leaves:
        seen = side * (1 - 2 * size(fitted) / size(half))
        row["first"], row["last"] = min(seen, side), max(seen, side)
    return True


@inner
def _lay_path(
    streaks: CandidateWindow, around: ViewRows, chain: Integers, exposure: float, corner: complex, row: _SmoothedRecord
) -> None:
    """A streak is drawn by the ball's motion in the picture, but its speed is that against the scene."""
    at = -streaks.steps[chain[0]]
    own = streaks.found[chain[at]]
    row["centre"] = own["centre"]
    row["half"] = own["half"]
    row["bend"] = own["bend"]
    row["knot"] = own["knot"]
    row["first"], row["last"] = (np.inf, -np.inf) if own["stage"] == PREDICTED else (-1.0, 1.0)
    row["velocity"] = own["half"] * (2 / exposure)
    if len(chain) == 1:
        return
    if own["knot"] != SMOOTH:
        row["velocity"] = (own["half"] + (own["bend"] if own["knot"] < 0 else -own["bend"])) * (2 / exposure)
        return
    times, places = _middles(streaks, chain)
    others = np.empty(len(chain) - 1, np.int64)
    in_scene = np.empty(len(chain), np.complex128)
    errors = np.empty(len(chain))
    for index, node in enumerate(chain):
        in_scene[index] = in_centre(around[streaks.steps[node] - streaks.first], places[index])
        errors[index] = _CENTRE_ERROR * min(_end_error(streaks.found[node]), 1e3)
        if index != at:
            others[index - (index > at)] = node
    motion = motion_at_zero(times, places)
    scene_motion = motion_at_zero(times, in_scene)
    row["velocity"] = scene_motion.velocity
    seen = own["stage"] != PREDICTED
    if seen and len(others) > 1 and _complete(own, motion_at_zero(*_middles(streaks, others)), exposure, corner, row):
        return
    if size(motion.acceleration) > 2 * size(scene_motion.acceleration) + 1:
        motion = Motion(motion.place, motion.velocity, scene_motion.acceleration)
    _fuse(own, motion, exposure, row)
    shift = smoothed_place(times, in_scene, errors, at) - places[at] if seen and errors[at] > _EXACT else 0j
    if own["quality"] >= _CLEAN_FIT and size(own["half"]) > _LONG * own["radius"]:
        shift = own["half"] * ((shift * own["half"].conjugate()).real / size(own["half"]) ** 2)
    row["centre"] += places[at] + shift - place_at(shape_in(row), 0.0)
