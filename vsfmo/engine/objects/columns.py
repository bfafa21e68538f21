"""Every value of an analysis, declared once.

From a column follow its field in the kernels' records and in a match's tables, its frame prop, its cells in track
files, and the checks of both. A CSV has its cells in this order, so a new column goes at the end of its table,
and is `last`.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from ..maths.affine import IDENTITY
from ..maths.arrays import Array
from .fast_object import EVEN_TIMES, IN_VIEW, PATH_POINTS, Stage
from .flight import EVENT_KINDS

type Range = tuple[float, float]
type Ranges = Range | list[Range]  # for all of a column's cells, or for each
type Size = tuple[int, int]

UNKNOWN = -1.0  # of a speed or an error, and of a place as its z
NOWHERE = 0.0, 0.0, UNKNOWN
NO_LINK = -1


class Unit(NamedTuple):
    """A prop's limit is wide: it keeps sums and products far from overflowing, and leaves the rest to the user."""

    name: str
    limit: Range


PIXELS, SIZE, PACE = Unit("px", (-1e6, 1e6)), Unit("px", (-1e5, 1e5)), Unit("px a frame", (-1e6, 1e6))
METRES, SPEED = Unit("m", (-1e6, 1e6)), Unit("m/s", (-1e6, 1e6))
FRAMES, TURN, RADII = (Unit(name, (-1e5, 1e5)) for name in ("frames", "radians a frame", "radii, and frames"))
SHARE, EXPOSURES, NUMBER = Unit("share", (-1e3, 1e3)), Unit("exposures", (-0.5001, 0.5001)), Unit("", (-1e18, 1e18))
_STAGE = Unit("", (0, len(Stage) - 1))


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    prop: str  # without the prefix
    unit: Unit
    default: Any  # it also gives the column its type and shape
    cells: str = ""  # their names in a track file, one for each real number
    range: Ranges | Callable[[Size], Ranges] | None = None  # of its cells; a function is given the picture's size
    words: tuple[str, ...] = ()  # that its cell has for 0, 1 and so on
    optional: bool = False  # its default stands for unknown, and is an empty cell
    sparse: bool = False  # likewise, and the prop is left out too
    part_of: str = ""  # its cells are empty where that column's are
    last: bool = False  # its cells come after those of all other tables, which so keep their places in a CSV

    @property
    def field(self) -> tuple[str, np.dtype[Any], tuple[int, ...]]:
        value = np.asarray(self.default)
        return self.name, value.dtype, value.shape

    @cached_property
    def size(self) -> int:
        return int(np.size(self.default))

    def ranges_in(self, size: Size) -> dict[str, Range]:
        """By cell."""
        own = self.range(size) if callable(self.range) else self.range or self.unit.limit
        return dict(zip(self.cells.split(), own if isinstance(own, list) else repeat(own)))

    def is_default(self, rows: Array) -> Array:
        """For each row of a table."""
        return np.asarray((rows[self.name] == self.default).reshape(len(rows), self.size).all(axis=1))


def _around(size: Size, reach: float = 2.0) -> list[Range]:
    """For an x and a y, up to so many of the picture's longer sides outside it."""
    return [(-reach * max(size), side + reach * max(size)) for side in size]


def _length(size: Size) -> Range:
    return 0.01, max(size)


_STAGES = tuple(stage.name.lower() for stage in Stage)
_FAR, _FAST, _LATE = (-1000.0, 1000.0), (0.0, 1000.0), (-100.0, 100.0)
_PATH = np.zeros(PATH_POINTS, complex)
_CORNER, _LAUNCH = "corner_x corner_y corner_time", "launch_x launch_y launch_time"

# Each is also a FastObject's attribute. Where cells are not just its numbers, match/tracks/cells.py spells them.
OBJECTS = (
    Column("points", "Path", PIXELS, _PATH, "x y x0 y0 x1 y1", lambda size: _around(size, 0.5) + 2 * _around(size)),
    Column("radius", "Radius", SIZE, 1.0, "radius", _length),
    Column("confidence", "Confidence", SHARE, 1.0, "confidence", (0, 1)),
    Column("stage", "Stage", _STAGE, int(Stage.LOADED), "stage", words=_STAGES),
    Column("velocity", "Velocity", PACE, 0j, "speed vx vy", lambda size: [NUMBER.limit, *_around(size)]),
    Column("spin", "Spin", TURN, (0.0, 0.0, 0.0), "spin_x spin_y spin_z", (-100, 100), sparse=True),
    Column("color", "Color", SHARE, (1.0, 1.0, 1.0), "color"),
    Column("exposure", "Exposure", SHARE, 0.5, "exposure", (1e-4, 1)),
    Column("softness", "Softness", SIZE, 1.0, "softness", _length),
    Column("quality", "Quality", SHARE, 1.0, "quality", (0, 1)),
    Column("times", "PathTime", EXPOSURES, EVEN_TIMES, _CORNER, lambda size: [*_around(size), (-0.5, 0.5)]),
    Column("visibility", "Visibility", SHARE, IN_VIEW, "hidden"),
    Column("link", "Link", NUMBER, NO_LINK),
    Column("in_play", "InPlay", NUMBER, 1, "in_play", (0, 1), last=True),
)
# What Trajectory adds to an object.
FLIGHTS = (
    Column("position", "Position", METRES, NOWHERE, "world_x world_y world_z", _FAR, optional=True),
    Column("speed", "TrueSpeed", SPEED, UNKNOWN, "true_speed", _FAST, optional=True),
    Column("event", "Event", NUMBER, 0, "event", words=("", *EVENT_KINDS), optional=True),
    Column("position_error", "PositionError", METRES, UNKNOWN, "world_error", (0, _FAR[1]), optional=True),
    Column("speed_error", "TrueSpeedError", SPEED, UNKNOWN, "true_speed_error", _FAST, optional=True),
    Column("event_time", "EventTime", FRAMES, 0.0, "event_time", _LATE, part_of="event"),
    Column("event_position", "EventPosition", METRES, NOWHERE, "event_x event_y event_z", _FAR, optional=True),
    Column("shot_speed", "ShotSpeed", SPEED, UNKNOWN, "shot_speed", _FAST, optional=True),
    Column("shot_speed_error", "ShotSpeedError", SPEED, UNKNOWN, "shot_speed_error", _FAST, optional=True),
    Column("launch", "Launch", RADII, (0.0, 0.0, 0.0), _LAUNCH, [RADII.limit] * 2 + [(-100, 0)], sparse=True),
)
# Of a frame or a field. An entry of a JSON file's `cameras` leaves out what has its default.
CAMERAS = (
    Column("transform", "Transform", PIXELS, tuple(map(float, IDENTITY)), "transform"),
    Column("lighting", "Lighting", SHARE, (1.0, 0.0), "lighting"),
    Column("cut", "Cut", NUMBER, 0, "cut"),
    Column("repeat", "Repeat", NUMBER, 0, "repeat"),
    Column("court", "Court", METRES, (UNKNOWN, UNKNOWN), "court", sparse=True),
    Column("pose", "Pose", NUMBER, (0.0,) * 12, "pose", sparse=True),
    Column("lens", "Lens", PIXELS, (0.0,) * 4, "lens", sparse=True),
    Column("stamp", "Stamp", NUMBER, (0, 0, 0), sparse=True),
)
JOINTS = (
    "head",
    *(f"{side}_{part}" for side in ("left", "right") for part in ("shoulder", "elbow", "hand", "hip", "knee", "foot")),
)
# Of a person in a frame or a field. An entry of a JSON file's `players` has them by their names.
PLAYERS = (
    Column("box", "PlayerBox", PIXELS, (0.0,) * 4),
    Column("feet", "PlayerFeet", PIXELS, (0.0,) * 2),
    Column("joints", "PlayerJoints", PIXELS, (0.0,) * 2 * len(JOINTS)),
    Column("position", "PlayerPosition", METRES, NOWHERE, optional=True),
    Column("playing", "PlayerPlaying", NUMBER, 1),
    Column("link", "PlayerLink", NUMBER, NO_LINK),
    Column("clothes", "PlayerClothes", SHARE, (UNKNOWN,) * 9, optional=True),  # R'G'B' of the hair, shirt and shorts
)


def defaults(columns: Iterable[Column], dtype: np.dtype[Any]) -> Array:
    """A table of one row. Its other fields are zero."""
    row = np.zeros(1, dtype)
    for column in columns:
        row[column.name] = column.default
    return row
