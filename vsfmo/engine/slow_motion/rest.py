"""A ball that lies, is held or is tossed, in the two frames before its track starts or after it ends.

Detect does not report it, since it is in the frames beyond too, or is seen too briefly for a track.
Against the frames of the flight it stands out.
Such a ball is a record with the step of the frame that has the track's end, and a link to that end's index there.
"""

import numpy as np

from ..appearance.sighting import sight
from ..appearance.texture import estimate_texture
from ..compiler.jit import inner, kernel
from ..fitting.crop import cut_crop
from ..fitting.fit import FREE, fit_outline, fit_streak, outline_rounds
from ..fitting.shape import SMOOTH, Shape, length_of, resized
from ..maths.arrays import Points, Singles
from ..maths.numerics import distance, joined, put_triple, size, triple
from ..objects.columns import NO_LINK
from ..objects.fast_object import EVEN_TIMES, PATH_POINTS
from ..objects.records import OBJECT, ObjectRecord, ObjectTable, centre_of, make_square, no_texels, with_texels
from ..pixels.samples import lit, shown
from ..scene.frame_window import FrameWindow, frames_on_side
from ..scene.object_window import ObjectWindow, centred, nodes_at, partner
from ..tracking.recovery.retrieval import RADIUS_GATE, best_place
from ..tracking.recovery.track_fits import MIN_PIXELS
from .trust import trusted

_ASIDE = 0.15  # of the way back along the flight: how far off its line the ball may lie
_STRENGTH, _QUALITY = 4.0, 0.55  # the least of a fit
_COLOR_GATE = 0.4  # distance in R'G'B'
_SMEARED = 1.8, 0.85  # times its radius, and quality: a ball that is struck during the exposure fits as a wider disc
_TOSSED = 1.0, 6.0  # radii that it moves in the frame before that, at least and at most
_LONGEST = 0.6  # of the flight's streak; a longer one is in flight itself
_NEARER, _GROWTH = (1.3, 3.0), 0.75  # least and most times its speed in the next frame, and the power that its size has
_SEARCH_BUDGET, _FIT_BUDGET = 4000, 1200  # pixels
_TEXTURED = 3.0  # pixels of radius from which the ball keeps the look that it has at rest


@kernel
def find_rests(frames: FrameWindow, objects: ObjectWindow) -> tuple[ObjectTable, Singles]:
    """The records and texels of those in the frame of step 0."""
    rests, texels = np.empty(0, OBJECT), no_texels()
    for step in (1, -1, 2, -2):
        direction = 1 if step > 0 else -1
        for index, node in enumerate(nodes_at(objects, step)):
            if not trusted(objects.records[node]) or partner(objects, node, -direction) != NO_LINK:
                continue
            side = FrameWindow(frames.form, frames_on_side(frames, direction), frames.footprints)
            found = centred(objects, np.full(1, node))
            one = found[0]
            alone = _lay_to_rest(side, step - direction, one, 1.0)
            nearer = _nearer(objects, node, direction)
            if not alone and nearer > _NEARER[0]:
                found[0] = centred(objects, np.full(1, node))[0]
                alone = _lay_to_rest(side, step - direction, one, nearer)
            alone = alone and (step == direction or _trace_back(side, one))
            for other in nodes_at(objects, 0):
                alone &= size(centre_of(one) - centre_of(objects.records[other])) > one["radius"]
            if alone:
                one["step"] = 0
                seen = sight(side, one, 24, 1.0)
                clear = seen.usable and one["radius"] >= max(_TEXTURED, 2 * one["softness"])
                own = estimate_texture(seen)[0] if clear else no_texels()
                make_square(one, own, 1.0)
                one["step"], one["link"], texels = step, index, with_texels(texels, one, own)
                rests = joined(rests, found)
    return rests, texels


@inner
def _nearer(objects: ObjectWindow, node: int, direction: int) -> float:
    """How many times as fast and as large a ball may have been a frame beyond its track, if it flies off the lens."""
    other = partner(objects, node, direction)
    if other == NO_LINK:
        return 1.0
    return min(size(objects.records[node]["velocity"]) / (size(objects.records[other]["velocity"]) + 1), _NEARER[1])


@inner
def _lay_to_rest(frames: FrameWindow, step: int, one: ObjectRecord, nearer: float) -> bool:
    """Turn the end of a track into the ball in the frame beyond it, which has this step, if that is found."""
    one["radius"] *= nearer**_GROWTH
    radius, exposure, points = one["radius"], one["exposure"], one["points"]
    tip, within = (points[0], points[2]) if one["step"] > 0 else (points[-1], points[-3])
    away = (tip - within) * (4 * nearer / exposure)  # in a frame
    line = np.empty(2, np.complex128)
    line[0] = tip - away * (0.25 * exposure)
    line[1] = tip + away * (1.1 - exposure / 2)
    return _find_ball(frames, step, one, line, 2.5 * radius + 2 + _ASIDE * size(away), away)


@inner
def _trace_back(frames: FrameWindow, one: ObjectRecord) -> bool:
    """Turn that into the ball in frame 0, if it is found so far away that flow would lose it."""
    place = centre_of(one)
    reach = _TOSSED[1] * one["radius"]
    found = _find_ball(frames, 0, one, np.full(1, place), reach, complex(reach, reach))
    return found and size(centre_of(one) - place) > _TOSSED[0] * one["radius"]


@inner
def _find_ball(frames: FrameWindow, step: int, one: ObjectRecord, line: Points, reach: float, away: complex) -> bool:
    """Move a ball to where it lies within `reach` of a line. It has to be much slower than `away` in a frame."""
    radius, softness, exposure, points = one["radius"], one["softness"], one["exposure"], one["points"]
    crop = cut_crop(frames, step, line, reach, _SEARCH_BUDGET, max(radius / 1.5, 1.0))
    if len(crop.points) < MIN_PIXELS:
        return False
    place = best_place(crop, lit(frames.form, one["color"]), radius, softness)
    crop = cut_crop(frames, step, np.full(1, place), 1.8 * radius + 3, _FIT_BUDGET, radius / 3)
    start = Shape(place, away * (0.05 / (1 + 0.05 * size(away))), 0j, radius, softness, SMOOTH)
    fit = fit_streak(crop, start, (0.1, FREE[1]), False)
    rounds = outline_rounds(fit, crop)
    if rounds:
        fit = fit_outline(crop, resized(fit.shape, radius, fit.shape.softness), rounds)
    shape, color = fit.shape, shown(frames.form, fit.light)
    alike = distance(color, triple(one["color"])) < _COLOR_GATE
    largest = _SMEARED[0] if fit.quality > _SMEARED[1] else 1 + RADIUS_GATE
    sized = 1 - RADIUS_GATE < shape.radius / radius < largest and size(shape.centre - place) < radius + 1
    slow = length_of(shape) < radius + _LONGEST * size(away) * exposure
    smeared = shape.radius > (1 + RADIUS_GATE) * radius
    # So short a streak does not tell its direction, and a wrong one would bend the path.
    for k in range(PATH_POINTS):
        points[k] = place if smeared else shape.centre
        one["times"][k] = EVEN_TIMES[k]
        one["visibility"][k] = 1.0
    # A smear is drawn as the ball looks in flight. Its width goes into the soft edge, so that all of it is erased.
    one["radius"] = radius if smeared else shape.radius
    one["softness"] = shape.softness + shape.radius - one["radius"]
    if not smeared:
        put_triple(one["color"], color)
    one["quality"] = fit.quality
    one["velocity"] = 0j
    put_triple(one["spin"], (0.0, 0.0, 0.0))
    return bool(alike and sized and slow and fit.strength > _STRENGTH and fit.quality > _QUALITY)
