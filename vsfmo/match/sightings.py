"""From a recording's tables to the two small ones in which its rallies and shots are found."""

from collections import Counter
from collections.abc import Iterable
from itertools import count

import numpy as np

from ..engine.maths.affine import Affine
from ..engine.maths.arrays import Record
from ..engine.objects.columns import UNKNOWN
from ..engine.objects.fast_object import PATH_POINTS, PREDICTED
from ..engine.objects.flight_records import HIT
from ..engine.objects.person import People, moved
from ..engine.objects.records import ObjectRecord
from ..engine.play.finding import Seen
from ..engine.play.identities import STAND, STANDS_A_SECOND
from ..engine.play.players import hitter_among, shown_share
from ..engine.play.strokes import SIGHTING
from ..engine.world.sports import court_of
from ..nodes.host.geometry import Geometry
from .tables import Block

_LARGE = 0.35  # of the picture's height. A hitter who is larger is no better to see.
_SURE = 0.5  # confidence
_EDGE = 0.06, 3.0  # of the picture's height, and frames of travel: so near its top, a ball comes or goes


def sightings_in(blocks: Iterable[Block], frames: range, rate: float, geometry: Geometry) -> Seen:
    """The `blocks` are of these `frames`, and may leave some out. Times count from the first of the frames."""
    table, stands = bytearray(), bytearray()
    cuts = []
    courts = Counter[tuple[float, float]]()
    fresh, every = count(), max(round(rate / STANDS_A_SECOND), 1)
    previous: list[tuple[int, complex, complex]] = []  # each ball's track, and its place in the picture and the scene
    tracks: list[int] = []  # of the people
    before = 0.0
    for (picture, found), people in (
        own for block in blocks for own in zip(block.by_picture(), block.people_by_picture())
    ):
        time = picture["frame"] - frames.start + picture["field"] / 2
        cuts += [int(np.ceil(time))] * bool(picture["cut"] and time > 0)
        if picture["cut"] or time > before + 1:
            previous, tracks = [], []
        before = time
        tracks = [tracks[link] if 0 <= link < len(tracks) else next(fresh) for link in people["link"].tolist()]
        if time % every == 0:
            courts.update([tuple(picture["court"].tolist())] * bool(picture["pose"].any()))
            stands += _stands(time, people, tracks)
        current = []
        for one in found:
            centre = geometry.to_square(complex(one["points"][PATH_POINTS // 2]))
            if 0 <= one["link"] < len(previous):
                track, was, place = previous[one["link"]]
                place += centre - Affine(*picture["transform"].tolist()).within(geometry.to_square)(was)
            else:
                track, place = next(fresh), centre
            current.append((track, centre, place))
            seen = one["stage"] != PREDICTED and one["confidence"] >= _SURE
            if (seen or one["flight"]["event"]) and one["in_play"] and not picture["repeat"]:
                rest = *_described(one, centre, picture, geometry), *_hitter(one, centre, people, tracks, geometry)
                table += np.array((time, track, place, *rest), SIGHTING).tobytes()
        previous = current
    court = court_of(courts.most_common(1)[0][0]) if courts else None
    side = min(geometry.width, geometry.height)
    return Seen(np.frombuffer(table, SIGHTING), cuts, len(frames), rate, side, court, np.frombuffer(stands, STAND))


def _stands(time: float, people: People, tracks: list[int]) -> bytes:
    rows = np.empty(len(people), STAND)
    rows["time"], rows["track"], rows["clothes"] = time, tracks, people["clothes"]
    rows["place"] = np.where(people["position"][:, 2] == UNKNOWN, np.nan, people["position"] @ [1, 1j, 0])
    return rows[people["playing"] > 0].tobytes()


def _described(one: ObjectRecord, centre: complex, picture: Record, geometry: Geometry) -> tuple[object, ...]:
    """A SIGHTING from `high` to `event_place`."""
    flight, fields = one["flight"], picture["fields"]
    velocity = geometry.to_square(complex(one["velocity"]))
    high = centre.imag < _EDGE[0] * geometry.height + _EDGE[1] * abs(velocity.imag)
    place = flight["event_position"] if flight["event_position"][2] != UNKNOWN else np.nan
    ground = complex(*flight["position"][:2]) if flight["position"][2] != UNKNOWN else complex(np.nan, np.nan)
    shot = flight["shot_speed"], flight["shot_speed_error"]
    event = flight["event"], flight["event_time"] / fields
    return high, one["radius"], abs(velocity) * fields, *event, flight["speed"], ground, shot, place


def _hitter(
    one: ObjectRecord, centre: complex, people: People, tracks: list[int], geometry: Geometry
) -> tuple[int, int, float]:
    """The rest of it."""
    if one["flight"]["event"] == HIT and len(people):
        people, place = moved(people, geometry.to_square), one["flight"]["event_position"]
        if (who := hitter_among(people, centre, None if place[2] == UNKNOWN else complex(*place[:2]))) is not None:
            shown = min(people["box"][who, 3] / geometry.height / _LARGE, 1) * shown_share(people, who) ** 3
            return tracks[who], np.sign(people["position"][who, 1]), shown
    return -1, 0, 0.0
