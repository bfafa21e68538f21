"""numba's types for the arguments that the stages give their kernels."""

from typing import Any

import numpy as np
from numba import from_dtype, types

from ...engine.courts import court_guesses, straight_lines
from ...engine.graphics.brush import Brush, Extras
from ...engine.graphics.canvas import Canvas
from ...engine.graphics.shown_track import Present
from ...engine.interpolation.motion import PATCH, Motion
from ...engine.maths.affine import Affine
from ...engine.objects.pose import Lens
from ...engine.objects.records import OBJECT, Objects
from ...engine.pixels.painting import Stamp
from ...engine.pixels.samples import FORM, Planes
from ...engine.scene.frame_window import ENTRY, FOOTPRINT, FrameWindow
from ...engine.scene.object_window import ObjectWindow
from ...engine.search.candidates import CANDIDATE, Search
from ...engine.search.difference import Registered
from ...engine.slow_motion.inbetween import Shutter, Stills
from ...engine.tracking.judging.segments import SEGMENT, Segments
from ...engine.tracking.judging.verdict import Judge
from ...engine.tracking.recovery.streaks import Wanted
from ...engine.world import misfit, turns
from ...engine.world.sports import Missile


def record(dtype: np.dtype[Any]) -> Any:
    return from_dtype(dtype)


def array(dtype: Any, dimensions: int = 1, layout: str = "C") -> Any:
    """The layout "A" is that of a slice with gaps in it."""
    return types.Array(from_dtype(np.dtype(dtype)), dimensions, layout)


def frozen(dtype: Any, dimensions: int = 1, layout: str = "C") -> Any:
    """A read-only array, such as one that lies in a frame or in a prop."""
    return array(dtype, dimensions, layout).copy(readonly=True)


def group(*members: Any) -> Any:
    return types.BaseTuple.from_types(members)


def named(kind: type, *members: Any) -> Any:
    return types.BaseTuple.from_types(members, kind)


def sample(dtype: Any) -> Any:
    """Of a dtype that is itself the argument."""
    return types.DType(from_dtype(np.dtype(dtype)))


FLAG, WHOLE, REAL, POINT, NONE = types.boolean, types.int64, types.float64, types.complex128, types.none
TWO_REALS = group(REAL, REAL)
WHOLES, REALS, POINTS = array(np.int64), array(float), array(complex)
MATRIX, CAMERAS = array(float, 2), frozen(float, 2)
GREY, FROZEN_GREY, COLORS = array(np.uint8, 2), frozen(np.uint8, 2), array(np.uint8, 3)
THUMBNAIL, SIGNAL = frozen(np.uint8, 3), array(np.float32, 3)

AFFINE = named(Affine, *[REAL] * 6)
NETWORK = group(frozen(np.float32), frozen(np.int64, 2))
PICTURE_FORM = record(FORM)
PLANES = named(Planes, PICTURE_FORM, WHOLES)
STAMP = named(Stamp, array(np.int64, 2), SIGNAL, SIGNAL)

RECORDS, TEXELS = array(OBJECT), array(np.float32, 2)
OBJECTS = named(Objects, RECORDS, TEXELS)
FRAME_WINDOW = named(FrameWindow, PICTURE_FORM, array(ENTRY), array(FOOTPRINT))
OBJECT_WINDOW = named(ObjectWindow, MATRIX, WHOLES, RECORDS, TEXELS)
STILLS = named(Stills, OBJECT_WINDOW, REALS)
SHUTTER = named(Shutter, *[REAL] * 5)
PRESENT = named(Present, FLAG, REAL, REAL, RECORDS)

REGISTERED = named(Registered, group(*[THUMBNAIL] * 5), group(*[THUMBNAIL] * 4), group(FROZEN_GREY, FROZEN_GREY), FLAG)
SEARCH = named(Search, REAL, TWO_REALS, REALS, group(*[NETWORK] * 2), group(*[NETWORK] * 3))
JUDGE = named(Judge, NETWORK, NETWORK, WHOLE, WHOLE, REAL)
SEGMENTS = named(Segments, WHOLES, array(CANDIDATE), array(SEGMENT))
WANTED = named(Wanted, WHOLE, REAL, REAL, REAL)

LINES = named(straight_lines.Lines, POINTS, POINTS, GREY)
COURT_MODEL = named(court_guesses.Model, array(complex, 2), REALS, REALS, REAL, TWO_REALS, REAL)
PATH_SAMPLES = named(turns.Samples, REALS, POINTS, POINTS, REALS, REALS, REALS, REAL)
_MISSILE = named(Missile, REAL, REAL, REAL, TWO_REALS, TWO_REALS, REAL, TWO_REALS, *[REAL] * 5)
EVIDENCE = named(
    misfit.Evidence,
    REALS,
    array(float, 3),
    array(np.int64, 2),
    WHOLES,
    MATRIX,
    MATRIX,
    array(float, 3),
    REALS,
    _MISSILE,
    TWO_REALS,
    REAL,
    REAL,
    REAL,
    FLAG,
)

MOTION = named(Motion, frozen(np.int64, 2), frozen(np.uint8), frozen(np.float32), frozen(PATCH), frozen(np.int64))

CANVAS = named(Canvas, PLANES, array(np.float32, 2))
BRUSH = named(Brush, *[SIGNAL] * 3, *[REAL] * 5)
EXTRAS = named(Extras, WHOLE, FLAG, MATRIX, named(Lens, POINT, POINT), TWO_REALS, TWO_REALS, SIGNAL, array(float, 3))
