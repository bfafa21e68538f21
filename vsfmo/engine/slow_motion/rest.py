"""A ball at rest, or held, in the frame before its track starts or after it ends.

Detect does not report it, since it is in the frames beyond too. Against the frames of the flight it stands out.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..appearance.sighting import sight
from ..appearance.texture import estimate_texture
from ..fitting.crop import cut_crop
from ..fitting.fit import FREE, fit_outline, fit_streak, outline_rounds
from ..fitting.shape import Shape
from ..model.objects import EVEN_TIMES, IN_VIEW, FastObject
from ..scene.reel import Neighbours
from ..tracking.retrieval import RADIUS_GATE, best_place
from ..tracking.track_fits import MIN_PIXELS

_ASIDE = 0.15  # of the way back along the flight: how far off its line the ball may lie
_STRENGTH, _QUALITY = 4.0, 0.55  # the least of a fit
_COLOR_GATE = 0.4  # distance in R'G'B'
_LONGEST = 0.6  # of the flight's streak; a longer one is in flight itself
_SEARCH_BUDGET, _FIT_BUDGET = 4000, 1200  # pixels
_TEXTURED = 3.0  # pixels of radius from which the ball keeps the look that it has at rest


class Rest(NamedTuple):
    found: FastObject  # in this frame
    step: int  # of the frame that has the end of the track: 1 if it starts there, -1 if it stops
    end: int  # the index of the track's object in that frame


def find_rest(frames: Neighbours, end: FastObject, step: int) -> FastObject | None:
    """The ball in frame 0. `end` is its track's object at `step`, in the coordinates of frame 0."""
    frames, radius, softness = frames.side(step), float(end.radius), float(end.softness)
    tip, inner = (end.points[0], end.points[2]) if step > 0 else (end.points[-1], end.points[-3])
    away = (tip - inner) * 4 / end.exposure  # in a frame
    line = tip + away * np.linspace(-0.25 * end.exposure, 1.1 - end.exposure / 2, 2)
    reach, light = 2.5 * radius + 2 + _ASIDE * abs(away), tuple(frames.encoding.light(end.color).tolist())
    crop = cut_crop(frames.reel, 0, line, reach, _SEARCH_BUDGET, max(radius / 1.5, 1.0))
    if len(crop.points) < MIN_PIXELS:
        return None
    half = complex(0.05 * away)
    start = Shape(best_place(crop, light, radius, softness), half / (1 + abs(half)), 0j, radius, softness)
    crop = cut_crop(frames.reel, 0, np.array([start.centre]), 1.8 * radius + 3, _FIT_BUDGET, radius / 3)
    fit = fit_streak(crop, start, (0.1, FREE[1]), False)
    if rounds := outline_rounds(fit, crop):
        fit = fit_outline(crop, fit.shape._replace(radius=radius), rounds)
    shape, color = fit.shape, frames.encoding.shown(np.array(fit.light))
    alike = math.dist(color, end.color) < _COLOR_GATE
    sized = abs(shape.radius / end.radius - 1) < RADIUS_GATE and abs(shape.centre - start.centre) < end.radius + 1
    slow = shape.length < end.radius + _LONGEST * abs(away) * end.exposure
    if not (alike and sized and slow and fit.strength > _STRENGTH and fit.quality > _QUALITY):
        return None
    # So short a streak does not tell its direction, and a wrong one would bend the path.
    found = replace(
        end,
        points=np.full(len(EVEN_TIMES), shape.centre),
        times=EVEN_TIMES,
        visibility=IN_VIEW,
        radius=shape.radius,
        softness=shape.softness,
        color=color,
        velocity=0j,
        spin=None,
        surface=None,
        quality=fit.quality,
    )
    seen = sight(frames, 0, found, across=24) if found.radius >= _TEXTURED else None
    return replace(found, surface=estimate_texture(seen)[0]) if seen else found
