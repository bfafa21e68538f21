"""The names and encoding of every frame prop. docs/props.md describes the public ones.

Props are in stored pixels of the analysed size. What is read here is in the engine's square pixels of the frame.
"""

import pickle
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import vapoursynth as vs

from ...engine.model.affine import IDENTITY, Affine
from ...engine.model.flight import Flight
from ...engine.model.jit import Array
from ...engine.model.objects import EVEN_TIMES, IN_VIEW, PATH_POINTS, FastObject, Model, Stage, Surface
from ...engine.model.picture import STEADY, Lighting
from ...engine.model.pose import NO_COURT, Pose
from ...engine.scene.camera import Camera
from . import flight_props
from .geometry import Geometry
from .planes import number

VERSION = 1
PREFIX = "Fmo"
SECOND_FIELD = "FmoSecond"  # the prefix of the same props for an interlaced frame's later field
COUNT, COLOR, SPIN, MODEL, TRANSFORM, LIGHTING, CUT, REPEAT = (
    PREFIX + name for name in ("Count", "Color", "Spin", "Model", "Transform", "Lighting", "Cut", "Repeat")
)
CAMERA_PROPS = (TRANSFORM, LIGHTING, CUT, REPEAT)
COURT, _POSE, TRUE_SPEED = "FmoCourt", "FmoPose", "FmoTrueSpeed"
_WIDTH, _HEIGHT = "FmoWidth", "FmoHeight"
_AT_REST, _STEADY = list(IDENTITY), list(STEADY)
_UNMOVED = Camera()
_WORK = "FmoWork"  # a stage's own records as bytes, only ever on frames that stay inside a filter


def _scaling(frame: vs.VideoFrame, geometry: Geometry) -> Affine:
    width, height = number(frame, _WIDTH, geometry.width), number(frame, _HEIGHT, geometry.height)
    return geometry.from_size(width, height, "vsfmo: the analysis in the Fmo props").then(geometry.to_square)


def _numbers(frame: vs.VideoFrame, key: str, count: int) -> list[Any] | None:
    value = frame.props.get(key)
    if value is None:
        return None
    values = value if isinstance(value, list) else [value]
    try:
        if len(values) >= count and np.isfinite(sum(values[:count])):
            return values[:count]
    except TypeError:
        pass
    raise vs.Error(f"vsfmo: the prop {key} needs {count} finite numbers (got {str(value)[:80]}); correct or remove it")


def read_camera(frame: vs.VideoFrame, geometry: Geometry, default: Camera = _UNMOVED) -> Camera:
    """The camera props, with `default` for those that are missing."""
    get, motion, lighting = frame.props.get, default.transform, default.lighting
    if (stored := get(TRANSFORM)) is not None:
        motion = IDENTITY if stored == _AT_REST else Affine(*_numbers(frame, TRANSFORM, 6) or ())
        if abs(motion.xx * motion.yy - motion.xy * motion.yx) < 1e-3:
            raise vs.Error(f"vsfmo: the prop {TRANSFORM} cannot be inverted (got {stored}); rest is {_AT_REST}")
        motion = motion if motion is IDENTITY else motion.within(_scaling(frame, geometry))
    if (stored := get(LIGHTING)) is not None:
        lighting = STEADY if stored == _STEADY else Lighting(*_numbers(frame, LIGHTING, 2) or ())
    return Camera(
        motion,
        lighting if lighting.gain > 0 else STEADY,
        bool(get(CUT, default.cut)),
        bool(get(REPEAT, default.repeat)),
        default.pose if get(COURT) is None else _read_pose(frame, geometry),
    )


def _read_pose(frame: vs.VideoFrame, geometry: Geometry) -> Pose:
    (width, length), matrix = _numbers(frame, COURT, 2) or (0, 0), _numbers(frame, _POSE, 12)
    if matrix is None or min(width, length) <= 0:
        return NO_COURT
    pose = Pose(np.array(matrix, float).reshape(3, 4), (float(width), float(length)))
    if abs(np.linalg.det(pose.matrix[:, :3])) < 1e-6:
        raise vs.Error(f"vsfmo: the prop {_POSE} is no camera's matrix (got {matrix}); correct or remove it")
    return pose.moved(_scaling(frame, geometry))


def write_camera(frame: vs.VideoFrame, geometry: Geometry, camera: Camera) -> None:
    """Write in the analysed size that the frame has already, since its objects may come from a proxy."""
    props, stored = frame.props, camera.transform.within(_scaling(frame, geometry).inverse())
    if _WIDTH not in props:
        props["FmoVersion"], props[_WIDTH], props[_HEIGHT] = VERSION, geometry.width, geometry.height
    props[TRANSFORM] = [float(value) for value in stored]
    props[LIGHTING] = [float(value) for value in camera.lighting]
    props[CUT], props[REPEAT] = int(camera.cut), int(camera.repeat)
    if camera.pose is not None:
        props[COURT] = list(camera.pose.size)
        props.pop(_POSE, None)
    if camera.pose:
        props[_POSE] = camera.pose.moved(_scaling(frame, geometry).inverse()).matrix.ravel().tolist()


def read_objects(frame: vs.VideoFrame, geometry: Geometry) -> list[FastObject]:
    """Only FmoCount, FmoX and FmoY are needed; the other props have defaults."""
    count = count_of(frame)
    if count == 0:
        return []

    def table(name: str, default: Any = None, columns: int = 1) -> Any:
        values = _numbers(frame, PREFIX + name, count * columns)
        if values is None and default is None:
            raise vs.Error(
                f"vsfmo: {COUNT} is {count} but the prop {PREFIX + name} is missing; set it or remove {COUNT}"
            )
        if values is None:
            return [default] * count
        return values if columns == 1 else np.array(values, float).reshape(count, columns)

    scaling = _scaling(frame, geometry)
    x, y, radius = table("X"), table("Y"), table("Radius", geometry.height / 150 / scaling.yy)
    path = table("Path", np.zeros(2 * PATH_POINTS), 2 * PATH_POINTS)
    times, visibility = table("PathTime", EVEN_TIMES, PATH_POINTS), table("Visibility", IN_VIEW, PATH_POINTS)
    color, velocity, spin = (
        table("Color", np.ones(3), 3),
        table("Velocity", np.zeros(2), 2),
        table("Spin", np.zeros(3), 3),
    )
    confidence, stage, link = table("Confidence", 1.0), table("Stage", Stage.LOADED), table("Link", -1)
    exposure, softness, quality = table("Exposure", 0.5), table("Softness", 1.0), table("Quality", 1.0)
    flights = flight_props.read(table) if TRUE_SPEED in frame.props else [None] * count
    return [
        FastObject(
            points=complex(x[i], y[i]) + path[i].view(np.complex128),
            radius=max(radius[i], 0.25),
            color=tuple(color[i].tolist()),
            confidence=confidence[i],
            stage=Stage(int(stage[i])),
            link=int(link[i]) if link[i] >= 0 else None,
            exposure=min(max(exposure[i], 1e-3), 1.0),
            velocity=complex(*velocity[i]),
            spin=tuple(spin[i].tolist()) if spin[i].any() else None,
            times=times[i],
            visibility=visibility[i],
            softness=max(softness[i], 0.25),
            quality=quality[i],
            flight=flights[i],
        ).scaled(scaling)
        for i in range(count)
    ]


def count_of(frame: vs.VideoFrame) -> int:
    return max(number(frame, COUNT, 0), 0)


def with_looks(frame: vs.VideoFrame, geometry: Geometry, looks: Sequence[FastObject]) -> vs.VideoFrame:
    """A copy of the frame with `looks`, its own or its twin's, in place of its objects. Links and flights stay."""
    own = read_objects(frame, geometry)
    found = [
        replace(look, link=one.link, flight=one.flight) if abs(look.centre - one.centre) < one.radius else one
        for one, look in zip(own, looks)
    ]
    return with_analysis(frame, geometry, found + own[len(found) :], looks=True)


def with_analysis(
    frame: vs.VideoFrame, geometry: Geometry, found: Sequence[FastObject], *, looks: bool = False
) -> vs.VideoFrame:
    """A copy of the frame with its camera and these objects."""
    result = frame.copy()
    write_analysis(result, geometry, read_camera(frame, geometry), found, looks=looks)
    return result


def without_own(frame: vs.VideoFrame) -> dict[str, Any]:
    """All the frame's props but vsfmo's."""
    return {key: frame.props[key] for key in frame.props if not key.startswith(PREFIX)}


def with_surfaces(frame: vs.VideoFrame, found: list[FastObject]) -> list[FastObject]:
    """The frame's objects with their texels, which are too many to read where they are not needed."""
    models = _numbers(frame, MODEL, len(found))
    if not models or not any(models):
        return found
    sides, extents, counts = (
        _numbers(frame, PREFIX + key, len(found)) or [] for key in ("Side", "Extent", "TexelCount")
    )
    texels = np.array(_numbers(frame, "FmoTexels", 4 * sum(counts)), np.float32).reshape(-1, 4)
    lights = (
        np.array(_numbers(frame, "FmoShading", 2 * len(found)) or [0, 0] * len(found), float).view(complex).tolist()
    )
    surfaces = zip(models, np.split(texels, np.cumsum(counts)), sides, extents, lights)
    return [
        replace(one, surface=Surface(Model(own[0]), *own[1:])) if own[0] else one for one, own in zip(found, surfaces)
    ]


def write_analysis(
    frame: vs.VideoFrame, geometry: Geometry, camera: Camera, found: Sequence[FastObject], *, looks: bool = False
) -> None:
    """Replace all the frame's Fmo props. `looks` says that the objects' appearance has been estimated."""
    props = frame.props
    _clear(frame)
    write_camera(frame, geometry, camera)
    props[COUNT] = len(found)
    if not found:
        return
    found = [one.moved(geometry.to_square.inverse()) for one in found]
    centres = [one.centre for one in found]
    props["FmoX"], props["FmoY"] = [centre.real for centre in centres], [centre.imag for centre in centres]
    props["FmoPath"] = _flat([(one.points - centre).view(np.float64) for one, centre in zip(found, centres)])
    props["FmoPathTime"] = _flat([one.times for one in found])
    props["FmoVisibility"] = _flat([one.visibility for one in found])
    for name in ("radius", "confidence", "exposure", "softness", "quality"):
        props[PREFIX + name.title()] = [float(getattr(one, name)) for one in found]
    props[COLOR] = [float(value) for one in found for value in one.color]
    props["FmoVelocity"] = [float(value) for one in found for value in (one.velocity.real, one.velocity.imag)]
    props["FmoStage"] = [int(one.stage) for one in found]
    props["FmoLink"] = [-1 if one.link is None else int(one.link) for one in found]
    if any(one.spin for one in found):
        props[SPIN] = [float(value) for one in found for value in one.spin or (0, 0, 0)]
    write_flights(frame, [one.flight for one in found])
    if looks:
        surfaces = [one.surface or Surface(Model.FLAT, np.empty((0, 4)), 0) for one in found]
        props[MODEL] = [int(surface.model) for surface in surfaces]
        if any(one.surface for one in found):
            props["FmoSide"] = [surface.side for surface in surfaces]
            props["FmoExtent"] = [float(surface.extent) for surface in surfaces]
            props["FmoTexelCount"] = [len(surface.texels) for surface in surfaces]
            props["FmoTexels"] = _flat([surface.texels for surface in surfaces])
            props["FmoShading"] = [value for one in surfaces for value in (one.light.real, one.light.imag)]


def write_flights(frame: vs.VideoFrame, flights: Sequence[Flight | None]) -> None:
    """One for each of the frame's objects."""
    if any(flights):
        for name, values in flight_props.written([flight or Flight() for flight in flights]).items():
            frame.props[PREFIX + name] = values


def _clear(frame: vs.VideoFrame) -> None:
    for key in [key for key in frame.props if key.startswith(PREFIX)]:
        del frame.props[key]


def _flat(arrays: list[Array]) -> list[float]:
    return list(np.concatenate(arrays, axis=None, dtype=np.float64).tolist())


def write_work(frame: vs.VideoFrame, records: Array) -> vs.VideoFrame:
    """A copy of the frame that carries `records` to the next stage."""
    frame = frame.copy()
    frame.props[_WORK] = records.tobytes()
    return frame


def with_work(clip: vs.VideoNode, stage: vs.VideoNode) -> vs.VideoNode:
    """The clip with the records that `stage` carries."""
    return clip.std.CopyFrameProps(stage, props=[_WORK])


def read_work(frame: vs.VideoFrame, dtype: np.dtype[Any] | type) -> Array:
    stored = frame.props[_WORK]
    assert isinstance(stored, bytes)
    return np.frombuffer(stored, dtype)


def write_value(frame: vs.VideoFrame, value: Any) -> vs.VideoFrame:
    """As `write_work`, for what is no table."""
    return write_work(frame, np.frombuffer(pickle.dumps(value), np.uint8))


def read_value(frame: vs.VideoFrame) -> Any:
    """Only ever of a frame that `write_value` has made in this process."""
    return pickle.loads(read_work(frame, np.uint8).data)


def objects(frame: vs.VideoFrame, *, field: int = 0) -> list[FastObject]:
    """The fast objects in a frame that `Detect`, `Load` or `SuperRes` has written, in the frame's stored pixels.

    `field=1` gives those of an interlaced frame's later field.
    """
    if COUNT not in frame.props:
        raise vs.Error(f"objects: the frame has no {COUNT} prop; take it from vsfmo.Detect or vsfmo.Load")
    if field not in (0, 1):
        raise vs.Error(f"objects: field is 0 or 1 (got field={field!r})")
    if field:
        frame = field_props(frame, frame.copy(), 1)
    geometry = Geometry.of(frame)
    return [one.moved(geometry.to_square.inverse()) for one in with_surfaces(frame, read_objects(frame, geometry))]


def field_props(source: vs.VideoFrame, target: vs.VideoFrame, field: int) -> vs.VideoFrame:
    """Give the writable `target` the props of one field of `source` as its ordinary ones."""
    _clear(target)
    for key in source.props:
        if key.startswith(PREFIX) and key.startswith(SECOND_FIELD) == bool(field):
            target.props[key.replace(SECOND_FIELD, PREFIX, 1)] = source.props[key]
    return target


def frame_props(fields: Sequence[vs.VideoFrame], target: vs.VideoFrame) -> vs.VideoFrame:
    """Give the writable `target` the props of both its fields."""
    field_props(fields[0], target, 0)
    for key in fields[1].props:
        if key.startswith(PREFIX):
            target.props[key.replace(PREFIX, SECOND_FIELD, 1)] = fields[1].props[key]
    return target
