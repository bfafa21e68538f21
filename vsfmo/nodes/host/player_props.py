"""The props of a frame's people. Like the objects', they are in stored pixels of the analysed size."""

import vapoursynth as vs

from ...engine.objects.columns import PLAYERS
from ...engine.objects.person import BLANK_PERSON, NOBODY, People, Player, moved
from . import props
from .geometry import Geometry
from .limits import number, numbers, refuse

COUNT = props.PLAYERS


def read_people(frame: vs.VideoFrame, geometry: Geometry) -> People:
    """In the frame's square pixels."""
    count = number(frame, COUNT, 0)
    if not count:
        return NOBODY
    people = BLANK_PERSON.repeat(count)
    for column in PLAYERS:
        if values := numbers(frame, props.PREFIX + column.prop, count * column.size):
            people[column.name].flat = values
        elif column.name in ("box", "joints"):
            refuse(COUNT, f"needs {props.PREFIX}{column.prop} too", count)
    return moved(people, props.scaling_of(frame, geometry))


def write_people(frame: vs.VideoFrame, geometry: Geometry, people: People) -> None:
    frame.props[COUNT] = len(people)
    stored = moved(people, props.scaling_of(frame, geometry).inverse())
    for column in PLAYERS if len(people) else ():
        frame.props[props.PREFIX + column.prop] = stored[column.name].ravel().tolist()


def players(frame: vs.VideoFrame, *, field: int = 0) -> list[Player]:
    """The people in a frame that `Players` has written, in the frame's stored pixels.

    `field=1` gives those of an interlaced frame's later field.
    """
    frame = props.asked_field(frame, field, "players", COUNT, "vsfmo.Players")
    geometry = Geometry.of(frame)
    return list(map(Player.of, moved(read_people(frame, geometry), geometry.to_square.inverse())))
