"""The names and encoding of every frame prop. docs/props.md describes the public ones.

Props are in stored pixels of the analysed size. What is read here is in the engine's square pixels of the frame.
"""

import math
import pickle
from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

import numpy as np
import vapoursynth as vs

from ...engine.maths.affine import IDENTITY, Affine
from ...engine.maths.arrays import Array
from ...engine.objects import columns
from ...engine.objects.fast_object import FastObject
from ...engine.objects.flight_records import FlightTable
from ...engine.objects.pose import NO_COURT, Lens, Pose
from ...engine.objects.records import Objects, packed, unpacked
from ...engine.pixels.picture import STEADY, Lighting
from ...engine.scene import layout
from ...engine.scene.camera import Camera
from . import object_props
from .geometry import Geometry
from .limits import Error, number, numbers, refuse
from .planes import plane_to_read

VERSION = 1
PREFIX = "Fmo"
SECOND_FIELD = "FmoSecond"  # the prefix of the same props for an interlaced frame's later field
COUNT, COLOR, SPIN, MODEL, TRANSFORM, LIGHTING, CUT, REPEAT = (
    PREFIX + name for name in ("Count", "Color", "Spin", "Model", "Transform", "Lighting", "Cut", "Repeat")
)
CAMERA_PROPS = (TRANSFORM, LIGHTING, CUT, REPEAT)
COURT, POSE, TRUE_SPEED, LAUNCH = "FmoCourt", "FmoPose", "FmoTrueSpeed", "FmoLaunch"
LENS, REFIT = "FmoLens", "FmoRefit"
_WIDTH, _HEIGHT, _IN_PLAY = "FmoWidth", "FmoHeight", "FmoInPlay"
STAMP, LAYOUT = "FmoStamp", "FmoLayout"
RETIMING = SOURCE_TIME, MOMENT, HISTORY, HISTORY_AT = "FmoSourceTime", "FmoMoment", "FmoHistory", "FmoHistoryAt"
WINDOW, HISTORY_VIEW = "FmoWindow", "FmoHistoryView"
_LASTING = {STAMP, REFIT, *RETIMING, WINDOW, HISTORY_VIEW}  # they hold for as long as the frame's place in time does
PLAYERS = "FmoPlayers"
_OF_PEOPLE = {PLAYERS, *(PREFIX + column.prop for column in columns.PLAYERS)}
_AT_REST, _STEADY = list(IDENTITY), list(STEADY)
_UNMOVED, _NO_OBJECTS = Camera(), packed([])
_STRONGEST_ZOOM = 8.0  # from one frame to the next, in or out
_WORK = "FmoWork"  # a stage's own records as bytes, only ever on frames that stay inside a filter


def scaling_of(frame: vs.VideoFrame, geometry: Geometry) -> Affine:
    """From the pixels that the frame's props are in to its own square ones."""
    width, height = number(frame, _WIDTH, geometry.width), number(frame, _HEIGHT, geometry.height)
    return geometry.from_size(width, height, "vsfmo: the analysis in the Fmo props").then(geometry.to_square)


def layout_in(frame: vs.VideoFrame) -> Array:
    return layout.layout_of(plane_to_read(frame, int(frame.format.color_family == vs.RGB)))


def check_picture(frame: vs.VideoFrame) -> None:
    """That its analysis is for this picture, or for a proxy of it."""
    scaling_of(frame, Geometry.of(frame))
    stored = frame.props.get(LAYOUT)
    known = isinstance(stored, list) and len(stored) == math.prod(layout.SHAPE) // 8 and type(stored[0]) is int
    if known and layout.is_moved(np.array(stored, "<i8").view(np.uint8).reshape(layout.SHAPE), layout_in(frame)):
        raise Error(
            "vsfmo: the picture was flipped, cropped or given a border after its analysis, so every place would be "
            "wrong; put Detect after that filter"
        )


def read_camera(frame: vs.VideoFrame, geometry: Geometry, default: Camera = _UNMOVED) -> Camera:
    """The camera props, with `default` for those that are missing."""
    get = frame.props.get
    motion = default.transform
    lighting = default.lighting
    if (stored := get(TRANSFORM)) is not None:
        motion = IDENTITY if stored == _AT_REST else Affine(*numbers(frame, TRANSFORM, 6) or ())
        if motion is not IDENTITY and not is_camera_motion(motion):
            refuse(TRANSFORM, f"cannot be inverted, or zooms by over {_STRONGEST_ZOOM:g}; rest is {_AT_REST}", stored)
        motion = motion if motion is IDENTITY else motion.within(scaling_of(frame, geometry))
    if (stored := get(LIGHTING)) is not None:
        lighting = STEADY if stored == _STEADY else Lighting(*numbers(frame, LIGHTING, 2) or ())
    return Camera(
        motion,
        lighting if lighting.gain > 0 else STEADY,
        bool(get(CUT, default.cut)),
        bool(get(REPEAT, default.repeat)),
        default.pose if get(COURT) is None else _read_pose(frame, geometry),
    )


def is_camera_motion(motion: Affine) -> bool:
    largest = max(abs(motion.xx), abs(motion.xy), abs(motion.yx), abs(motion.yy))
    return 0 < largest <= _STRONGEST_ZOOM * min(motion.scale**2, 1.0)


def is_camera_pose(pose: Pose) -> bool:
    return bool(abs(np.linalg.det(pose.matrix[:, :3])) >= 1e-6)


def _read_pose(frame: vs.VideoFrame, geometry: Geometry) -> Pose:
    width, length = numbers(frame, COURT, 2) or (0, 0)
    matrix = numbers(frame, POSE, 12)
    if matrix is None or min(width, length) <= 0:
        return NO_COURT
    pose = Pose(np.array(matrix, float).reshape(3, 4), (float(width), float(length)), Lens.of(numbers(frame, LENS, 4)))
    if not is_camera_pose(pose):
        refuse(POSE, "is no camera's matrix", matrix)
    return pose.moved(scaling_of(frame, geometry))


def write_camera(frame: vs.VideoFrame, geometry: Geometry, camera: Camera) -> None:
    """Write in the analysed size that the frame has already, since its objects may come from a proxy."""
    props = frame.props
    stored = camera.transform.within(scaling_of(frame, geometry).inverse())
    if _WIDTH not in props:
        props["FmoVersion"] = VERSION
        props[_WIDTH], props[_HEIGHT] = geometry.width, geometry.height
    props[TRANSFORM] = [float(value) for value in stored]
    props[LIGHTING] = [float(value) for value in camera.lighting]
    props[CUT], props[REPEAT] = int(camera.cut), int(camera.repeat)
    if camera.pose is not None:
        props[COURT] = list(camera.pose.size)
        props.pop(POSE, None)
        props.pop(LENS, None)
    if camera.pose:
        pose = camera.pose.moved(scaling_of(frame, geometry).inverse())
        props[POSE] = pose.matrix.ravel().tolist()
        if pose.lens.bend:
            props[LENS] = pose.lens.numbers


def _own_numbers(frame: vs.VideoFrame, name: str, count: int) -> list[Any] | None:
    return numbers(frame, PREFIX + name, count)


def read_packed(frame: vs.VideoFrame, geometry: Geometry, *, surfaces: bool = False) -> Objects:
    """Only FmoCount, FmoX and FmoY are needed. Surfaces have too many texels to read where they are not wanted."""
    count = count_of(frame)
    own = partial(_own_numbers, frame)
    if count == 0:
        return _NO_OBJECTS
    centres = own("X", count), own("Y", count)
    if None in centres:
        missing = PREFIX + "XY"[centres.index(None)]
        raise Error(f"vsfmo: {COUNT} is {count} but the prop {missing} is missing; set it or remove {COUNT}")
    found = object_props.read(own, count, np.array(centres, float), scaling_of(frame, geometry), geometry.height)
    if TRUE_SPEED in frame.props:
        object_props.read_flights(own, found.records)
    return object_props.with_surfaces(own, found.records) if surfaces else found


def read_objects(frame: vs.VideoFrame, geometry: Geometry, *, surfaces: bool = False) -> list[FastObject]:
    return unpacked(read_packed(frame, geometry, surfaces=surfaces))


def count_of(frame: vs.VideoFrame) -> int:
    return max(number(frame, COUNT, 0), 0)


def has_ball_in_play(frame: vs.VideoFrame) -> bool:
    return bool(count_of(frame)) and any(numbers(frame, _IN_PLAY, count_of(frame)) or [1])


def with_analysis(frame: vs.VideoFrame, geometry: Geometry, found: Sequence[FastObject]) -> vs.VideoFrame:
    """A copy of the frame with its camera and these objects."""
    result = frame.copy()
    write_analysis(result, geometry, read_camera(frame, geometry), packed(found))
    return result


def without_own(frame: vs.VideoFrame) -> dict[str, Any]:
    """All the frame's props but vsfmo's."""
    return {key: frame.props[key] for key in frame.props if not key.startswith(PREFIX)}


def write_analysis(
    frame: vs.VideoFrame, geometry: Geometry, camera: Camera, found: Objects, *, appearance: bool = False
) -> None:
    """Replace the frame's camera and objects. `appearance` says that the objects' has been estimated."""
    props = frame.props
    in_size = (props.get(_WIDTH), props.get(_HEIGHT)) == (geometry.width, geometry.height)
    clear(frame, _LASTING | _OF_PEOPLE if in_size else _LASTING)
    write_camera(frame, geometry, camera)
    if (frame.width, frame.height) == (geometry.width, geometry.height):
        props[LAYOUT] = layout_in(frame).view("<i8").ravel().tolist()
    props[COUNT] = len(found.records)
    if len(found.records):
        for name, values in object_props.written(found, geometry.to_square.inverse(), appearance=appearance).items():
            props[PREFIX + name] = values
        write_flights(frame, found.records["flight"])


def write_flights(frame: vs.VideoFrame, flights: FlightTable) -> None:
    """A record for each of the frame's objects."""
    if any(flights["flown"].tolist()):
        frame.props.pop(LAUNCH, None)
        for name, values in object_props.written_flights(flights).items():
            frame.props[PREFIX + name] = values


def take_out_of_play(frame: vs.VideoFrame, indices: Collection[int]) -> None:
    if indices:
        flags = numbers(frame, _IN_PLAY, count_of(frame)) or [1] * count_of(frame)
        frame.props[_IN_PLAY] = [int(flag and index not in indices) for index, flag in enumerate(flags)]


def clear(frame: vs.VideoFrame, kept: Collection[str] = ()) -> None:
    for key in [key for key in frame.props if key.startswith(PREFIX) and key not in kept]:
        del frame.props[key]


def write_work(frame: vs.VideoFrame, records: Array) -> vs.VideoFrame:
    """A copy of the frame that carries `records` to the next stage."""
    frame = frame.copy()
    frame.props[_WORK] = records.tobytes()
    return frame


def has_work(frame: vs.VideoFrame) -> bool:
    return _WORK in frame.props


def read_work(frame: vs.VideoFrame, dtype: np.dtype[Any] | type) -> Array:
    stored = frame.props[_WORK]
    assert isinstance(stored, bytes)
    return np.frombuffer(stored, dtype)


def write_parts(frame: vs.VideoFrame, parts: Sequence[Array]) -> vs.VideoFrame:
    """As `write_work`, for two or more tables, or none."""
    frame = frame.copy()
    frame.props[_WORK] = [part.tobytes() for part in parts]
    return frame


def read_parts(frame: vs.VideoFrame) -> list[bytes]:
    return list(frame.props.get(_WORK, ()))


def write_value(frame: vs.VideoFrame, value: Any) -> vs.VideoFrame:
    """As `write_work`, for what is no table."""
    return write_work(frame, np.frombuffer(pickle.dumps(value), np.uint8))


def read_value(frame: vs.VideoFrame) -> Any:
    """Only ever of a frame that `write_value` has made in this process."""
    return pickle.loads(read_work(frame, np.uint8).data)


def asked_field(frame: vs.VideoFrame, field: int, caller: str, prop: str, writers: str) -> vs.VideoFrame:
    """A user's frame, which has to have the `prop`, with the props of that field."""
    if prop not in frame.props:
        raise vs.Error(f"{caller}: the frame has no {prop} prop; take it from {writers}")
    if field not in (0, 1):
        raise vs.Error(f"{caller}: field is 0 or 1 (got field={field!r})")
    return field_props(frame, frame.copy(), 1) if field else frame


def objects(frame: vs.VideoFrame, *, field: int = 0) -> list[FastObject]:
    """The fast objects in a frame that `Detect`, `Load` or a later filter has written, in the frame's stored pixels.

    `field=1` gives those of an interlaced frame's later field.
    """
    frame = asked_field(frame, field, "objects", COUNT, "vsfmo.Detect or vsfmo.Load")
    geometry = Geometry.of(frame)
    return [one.moved(geometry.to_square.inverse()) for one in read_objects(frame, geometry, surfaces=True)]


def field_props(source: vs.VideoFrame, target: vs.VideoFrame, field: int) -> vs.VideoFrame:
    """Give the writable `target` the props of one field of `source` as its ordinary ones."""
    clear(target)
    for key in source.props:
        if key.startswith(PREFIX) and key.startswith(SECOND_FIELD) == bool(field):
            target.props[key.replace(SECOND_FIELD, PREFIX, 1)] = source.props[key]
    return target


def by_picture(frame: vs.VideoFrame) -> list[vs.VideoFrame]:
    """The frame itself, and one with its later field's props if it has those."""
    return [frame, field_props(frame, frame.copy(), 1)] if f"{SECOND_FIELD}Count" in frame.props else [frame]


def frame_props(fields: Sequence[vs.VideoFrame], target: vs.VideoFrame) -> vs.VideoFrame:
    """Give the writable `target` the props of both its fields."""
    field_props(fields[0], target, 0)
    for key in fields[1].props:
        if key.startswith(PREFIX):
            target.props[key.replace(PREFIX, SECOND_FIELD, 1)] = fields[1].props[key]
    return target
