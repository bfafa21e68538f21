"""A ball at rest, or held, in the frame before its track starts or after it ends.

Detect does not report it, since it is in the frames beyond too. Against the frames of the flight it stands out.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..appearance.sighting import sight
from ..appearance.texture import estimate_texture
from ..fitting.crop import OPPONENT, cut_crop
from ..fitting.fit import Shape, fit_outline, fit_streak, outline_rounds
from ..model.objects import EVEN_TIMES, IN_VIEW, FastObject
from ..scene.plate import Neighbour
from ..tracking.recover import RADIUS_GATE, best_place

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


def find_rest(frames: dict[int, Neighbour], end: FastObject, step: int) -> FastObject | None:
    """The ball in frame 0. `end` is its track's object at `step`, in the coordinates of frame 0."""
    frames = {other: frame for other, frame in frames.items() if other * step >= 0}
    own, flight = frames[0], [frames[other] for other in sorted(frames, key=abs)[1:]]
    tip, inner = (end.points[0], end.points[2]) if step > 0 else (end.points[-1], end.points[-3])
    away = (tip - inner) * 4 / end.exposure  # in a frame
    line = tip + away * np.linspace(-0.25 * end.exposure, 1.1 - end.exposure / 2, 2)
    reach, light = 1.5 * end.radius + 2 + _ASIDE * abs(away), own.picture.encoding.light(end.color)
    crop = cut_crop(own, flight, line, reach + end.radius, budget=_SEARCH_BUDGET, max_step=max(end.radius / 1.5, 1))
    if len(crop.points) < 12:
        return None
    start = Shape(
        best_place(crop, OPPONENT @ light, end.radius, end.softness), 0.05 * away, 0j, end.radius, end.softness
    )
    crop = cut_crop(
        own, flight, np.array([start.centre]), 1.8 * end.radius + 3, budget=_FIT_BUDGET, max_step=end.radius / 3
    )
    fit = fit_streak(crop, start._replace(half=start.half / (1 + abs(start.half))), radius_slack=0.1)
    if math.isfinite(fit.loss) and (rounds := outline_rounds(fit, crop)):
        fit = fit_outline(crop, fit.shape._replace(radius=end.radius), rounds)
    shape, color = fit.shape, own.picture.encoding.shown(fit.light)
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
