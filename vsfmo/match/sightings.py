"""From a recording's tables to the one small table in which its rallies are found."""

from collections.abc import Iterable

import numpy as np

from ..engine.maths.affine import Affine
from ..engine.maths.arrays import Record
from ..engine.objects.columns import UNKNOWN
from ..engine.objects.fast_object import PATH_POINTS, PREDICTED
from ..engine.objects.records import ObjectRecord
from ..engine.play.finding import Seen
from ..engine.play.strokes import SIGHTING
from ..nodes.host.geometry import Geometry
from .tables import Block

_SURE = 0.5  # confidence
_EDGE = 0.06, 3.0  # of the picture's height, and frames of travel: so near its top, a ball comes or goes


def sightings_in(blocks: Iterable[Block], frames: range, rate: float, geometry: Geometry) -> Seen:
    """The `blocks` are of these `frames`. Times count from the first of them."""
    table = bytearray()
    cuts = []
    tracks = 0
    previous: list[tuple[int, complex, complex]] = []  # each ball's track, and its place in the picture and the scene
    for picture, found in (pair for block in blocks for pair in block.by_picture()):
        time = picture["frame"] - frames.start + picture["field"] / 2
        cuts += [int(np.ceil(time))] * bool(picture["cut"] and time > 0)
        current = []
        for one in found:
            centre = geometry.to_square(complex(one["points"][PATH_POINTS // 2]))
            if 0 <= one["link"] < len(previous) and not picture["cut"]:
                track, was, place = previous[one["link"]]
                place += centre - Affine(*picture["transform"].tolist()).within(geometry.to_square)(was)
            else:
                track, place = tracks, centre
                tracks += 1
            current.append((track, centre, place))
            if one["stage"] != PREDICTED and one["confidence"] >= _SURE and one["in_play"] and not picture["repeat"]:
                table += np.array((time, track, place, *_described(one, centre, picture, geometry)), SIGHTING).tobytes()
        previous = current
    return Seen(np.frombuffer(table, SIGHTING), cuts, len(frames), rate, min(geometry.width, geometry.height))


def _described(one: ObjectRecord, centre: complex, picture: Record, geometry: Geometry) -> tuple[float, ...]:
    """A SIGHTING from `high` on."""
    flight, fields, width = one["flight"], picture["fields"], picture["court"][0]
    velocity = geometry.to_square(complex(one["velocity"]))
    high = centre.imag < _EDGE[0] * geometry.height + _EDGE[1] * abs(velocity.imag)
    places = [place for place in (flight["position"], flight["event_position"]) if place[2] != UNKNOWN]
    aside = abs(places[0][0]) / (width / 2) if places and width > 0 else UNKNOWN
    speed = max(flight["speed"], flight["shot_speed"] if flight["event"] else UNKNOWN)
    return high, one["radius"], abs(velocity) * fields, flight["event"], flight["event_time"] / fields, speed, aside
