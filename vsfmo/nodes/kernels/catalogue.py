"""Each step's kernels, with the seconds that they roughly take to compile and the types of their arguments.

A kernel that is missing here still works, but pauses the render that first calls it. tests/nodes/test_readiness.py
finds such kernels, and prints their types.
"""

from typing import Any

import numpy as np
import vapoursynth as vs

from ...engine.appearance import choice, sharing, sphere, spin
from ...engine.appearance.spin_adjustment import TURN
from ...engine.compiler.warming import Wanted
from ...engine.courts import court_guesses, straight_lines
from ...engine.formation import blur
from ...engine.graphics import canvas, shown_track, strokes, styles
from ...engine.interpolation import motion, picture_between, regions
from ...engine.maths import network, numerics
from ...engine.objects import fast_object
from ...engine.pixels import painting
from ...engine.removal import erase, footprints
from ...engine.scene import agreement, frame_window, object_window, timeline
from ...engine.search import candidates, difference
from ...engine.slow_motion import contact, cover, description, drawing, inbetween, rest, trust
from ...engine.tracing import drawing as tracer
from ...engine.tracking.judging import verdict
from ...engine.tracking.linking import kinematics, links
from ...engine.tracking.recovery import streaks
from ...engine.tracking.smoothing import rescore, smooth
from ...engine.world import ballistics, misfit, turns
from ..analysis.thumbnails import MEASURED
from ..host import object_props
from ..host.planes import sample_type
from . import signatures as t


def _one(seconds: float, kernel: Any, *signature: Any) -> Wanted:
    return Wanted(kernel, signature, seconds)


_SEARCHED, _FITTED = t.frozen(links.SEARCHED), t.frozen(streaks.FITTED)
_SEARCHED_ROW, _FITTED_ROW = t.record(links.SEARCHED), t.record(streaks.FITTED)
_PAIR, _PALETTES = t.group(t.PLANES, t.PLANES), t.group(*[t.frozen(cover.PALETTE)] * 2)
_SAMPLE_TYPES = tuple(map(np.dtype, (np.uint8, np.uint16, np.float32)))

_CAMERA = [
    _one(3, agreement.examine, t.THUMBNAIL, t.THUMBNAIL, t.WHOLE, t.WHOLE),
    _one(1, agreement.match_of, t.FROZEN_GREY, t.FROZEN_GREY),
]
# Reading and writing objects, and gathering those of a window.
_OBJECTS = [
    *_CAMERA,
    _one(1, object_props.place, t.RECORDS, t.MATRIX, t.POINTS, t.AFFINE, t.REAL),
    _one(1, object_props.stored_places, t.RECORDS, t.AFFINE),
    _one(1, object_props.mark_flown, t.RECORDS),
    _one(1, blur.texel_grid, t.FLAG, t.WHOLE),
    _one(2, object_window.gathered, t.CAMERAS, t.RECORDS, t.WHOLE, t.WHOLE, t.WHOLE),
    _one(1, object_window.chain_of, t.OBJECT_WINDOW, t.WHOLE),
    _one(1, frame_window.entries_of, t.array(np.int64, 2), t.MATRIX, t.WHOLE),
    _one(1, timeline.view_rows, t.CAMERAS, t.WHOLE, t.WHOLE, t.WHOLE),
    _one(0.2, timeline.twin_in, t.CAMERAS, t.WHOLE),
    _one(0.2, timeline.period, t.MATRIX),
]
_SEARCH = [
    _one(2, difference.choose_references, t.frozen(MEASURED), t.WHOLE, t.WHOLE, t.REAL, t.POINT),
    _one(21, candidates.find_candidates, t.REGISTERED, t.GREY, t.SEARCH, t.REAL, _SEARCHED_ROW),
]
_FIT = _one(48, streaks.fit_streaks, t.FRAME_WINDOW, t.SEGMENTS, t.frozen(candidates.CANDIDATE), t.WANTED)
_DETECT = [
    *_OBJECTS,
    *_SEARCH,
    _FIT,
    _one(7, links.link_row, _SEARCHED, t.WHOLE, t.NETWORK, t.NETWORK, _SEARCHED_ROW),
    _one(20, verdict.balls_through, _SEARCHED, t.WHOLE, t.POINT, t.JUDGE),
    _one(0.3, streaks.put_records, _FITTED_ROW, t.array(streaks.STREAK)),
    _one(5, rescore.rescore_row, _FITTED, t.WHOLE, t.REAL, t.WHOLE, _FITTED_ROW),
    _one(10, smooth.smooth, _FITTED, t.WHOLE, t.REAL, t.PICTURE_FORM),
]
_FLOWN = _one(1, ballistics.flown, t.REALS, t.REAL, t.REALS, t.REAL)
_LOAD = [
    _FLOWN,
    *_OBJECTS,
    *_SEARCH,
    _FIT,
    _one(2, kinematics.motion_at, t.REALS, t.POINTS, t.WHOLE),
    _one(0.3, fast_object.times_with_corner, t.REAL),
]
_WORLD = [
    _one(2, straight_lines.trace_lines, t.GREY, t.array(np.int16, 2), t.array(np.int16, 2)),
    _one(2, court_guesses.boxes_of, t.LINES),
    _one(8, court_guesses.best_guesses, t.LINES, t.array(complex, 2), t.COURT_MODEL, t.WHOLE),
    _one(0.5, court_guesses.camera_of, t.MATRIX, t.group(t.WHOLE, t.WHOLE)),
    _one(3, turns.cheapest_legs, t.PATH_SAMPLES, t.REAL, t.REAL, t.REAL),
    _FLOWN,
    _one(2, frame_window.read_frame, t.FRAME_WINDOW, t.WHOLE, t.POINTS),
    _one(6, misfit.normal_equations, t.MATRIX, t.EVIDENCE),
]
_TEXTURE = [
    _one(3, footprints.footprints, t.OBJECT_WINDOW),
    _one(30, choice.estimate, t.FRAME_WINDOW, t.OBJECT_WINDOW, t.frozen(TURN), t.WHOLE, t.WHOLE, t.FLAG),
    _one(4, sharing.share, t.OBJECT_WINDOW, t.PICTURE_FORM, t.RECORDS),
]
_SPIN = [
    *_TEXTURE,
    _one(6, sphere.patterned, t.FRAME_WINDOW, t.OBJECT_WINDOW, t.FLAG, t.FLAG),
    _one(20, spin.search_spins, t.FRAME_WINDOW, t.OBJECT_WINDOW, t.array(bool)),
]
_COPY = _one(1, painting.copy_planes, t.PLANES, t.PLANES)
_REMOVE = [
    *_TEXTURE,
    _COPY,
    _one(0.5, trust.only_trusted, t.RECORDS, t.FLAG),
    _one(55, erase.erase, t.PLANES, t.PLANES, t.OBJECTS, t.FRAME_WINDOW, t.NETWORK),
]
_RETIME = [
    *_SPIN,
    *_REMOVE,
    _one(1, timeline.instant, t.CAMERAS, t.WHOLE, t.WHOLE),
    _one(0.3, frame_window.frames_on_side, t.FRAME_WINDOW, t.WHOLE),
    _one(4, cover.palettes_of, t.PLANES, _PAIR, t.RECORDS, t.FLAG),
    _one(0.2, inbetween.interval, t.STILLS, t.REAL),
    _one(1, inbetween.camera_between, t.STILLS, t.REAL, t.REAL),
    _one(4, description.described, t.STILLS, t.REAL, t.REAL, t.SHUTTER),
    _one(1, contact.leave_carried, t.OBJECT_WINDOW, t.WHOLE, t.WHOLE, t.RECORDS, t.RECORDS),
    _one(17, drawing.draw, t.PLANES, t.STILLS, t.REAL, t.SHUTTER, _PALETTES),
    _one(11, rest.find_rests, t.FRAME_WINDOW, t.OBJECT_WINDOW),
]
_MOTION = [
    _one(0.1, regions.cell_side, t.WHOLE, t.WHOLE),
    _one(0.3, regions.interleave, t.FROZEN_GREY, t.FROZEN_GREY, t.FROZEN_GREY, t.array(np.uint32, 3)),
    _one(0.5, regions.distance, t.COLORS, t.COLORS),
    _one(1, numerics.quantile, t.array(np.uint8, 2, "A"), t.REAL),
    _one(
        18,
        motion.measure_regions,
        *(t.group(*[t.COLORS] * 4), t.GREY, t.group(t.GREY, t.GREY), t.AFFINE, t.NETWORK, t.array(np.int64, 2)),
    ),
]
_PEN = [
    _one(0.1, strokes.unit_of, t.PICTURE_FORM),
    _one(2, strokes.stroked, t.PICTURE_FORM, t.MATRIX, t.REAL, t.REAL, t.SIGNAL),
    _one(3, painting.paint, t.PLANES, t.STAMP),
]
_STYLES = styles.draw_styles, t.CANVAS, t.OBJECT_WINDOW, t.PRESENT, t.BRUSH, t.WHOLES

STEPS: dict[str, list[Wanted]] = {
    "camera": _CAMERA,
    "props": _OBJECTS,
    "detect": _DETECT,
    "load": _LOAD,
    "world": _WORLD,
    "texture": _TEXTURE,
    "spin": _SPIN,
    "remove": _REMOVE,
    "retime": _RETIME,
    "pen": _PEN,
    "paint": _PEN[-1:],
    "glow": [_COPY, _one(10, *_STYLES, t.NONE)],
    "styles": [_COPY, _PEN[0], _one(30, *_STYLES, t.EXTRAS)],
    "labels": [
        *_PEN[:2],
        _one(1, canvas.lay, t.CANVAS, t.STAMP),
        _one(3, shown_track.shown_tracks, t.OBJECT_WINDOW, t.PRESENT, t.PICTURE_FORM, t.REAL),
    ],
    "tracer": [
        _COPY,
        _PEN[0],
        _one(5, tracer.lay_line, t.CANVAS, t.MATRIX, t.TEXELS),
        _one(4, tracer.lay_discs, t.CANVAS, t.MATRIX, t.REAL),
    ],
}
for _kind in _SAMPLE_TYPES:
    STEPS[f"motion-{_kind}"] = [
        *_MOTION,
        _one(10, picture_between.draw_between, _PAIR, t.AFFINE, t.MOTION, t.REAL, t.PLANES, t.sample(_kind)),
    ]
    STEPS[f"rife-{_kind}"] = [
        *STEPS[f"motion-{_kind}"],
        _one(2, network.convolve, t.NETWORK, t.SIGNAL),
        _one(0.3, picture_between.plane_map, t.PICTURE_FORM, t.WHOLE),
        _one(2, picture_between.keep_graphics, _PAIR, t.frozen(np.int64), t.REAL, t.PLANES, t.sample(_kind)),
    ]


def background_steps(method: Any, clip: vs.VideoNode) -> list[str]:
    """Those that draw on a picture's planes are compiled for each type of sample."""
    return [f"{method}-{sample_type(clip)}"] if method in ("motion", "rife") else []
