"""The court, the camera and the ball in metres, as an animated glTF scene.

A glTF camera has one lens, with its axis through the middle of the picture, and zooms only through an extension that
few programs read. So each frame's camera is the one with that lens which sees the court most nearly as the real one.
"""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
import vapoursynth as vs
from scipy.linalg import rq
from scipy.spatial.transform import Rotation

from ...engine.maths.affine import Affine
from ...engine.maths.arrays import Array
from ...engine.objects.pose import Lens, Pose
from ...engine.world.sports import Court, court_of
from ...media.system.errors import DeliveryError
from ...media.system.files import writing
from ...nodes.host.planes import aspect_of
from ..tracks.writing import Picture
from .gltf import Document

_Y_UP = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])  # from the court's axes to glTF's
_LOOKING = np.diag([1, -1, -1])  # a glTF camera looks along -z, with y up
_LINE = 0.004  # a painted line's width, as a share of the court's length
_SURFACE, _WHITE, _BALL = (0.05, 0.15, 0.3), (1.0, 1.0, 1.0), (0.9, 0.8, 0.1)


class _Moment(NamedTuple):
    seconds: float
    pose: Pose  # in square pixels
    balls: list[tuple[Array, complex]]  # each in metres and in the picture


def write_scene(
    path: Path, found: Iterable[Picture], clip: vs.VideoNode, diameter: float | None, *, overwrite: bool
) -> None:
    aspect = aspect_of(clip.get_frame(0))
    moments = [_moment(picture, float(clip.fps), aspect) for picture in found if picture.court]
    if not moments:
        raise DeliveryError(
            "a scene in metres needs a court, and none was found; give --court and --marks, or export to .txt"
        )
    size = Counter(moment.pose.size for moment in moments).most_common(1)[0][0]
    moments = [moment for moment in moments if moment.pose.size == size]
    court = court_of(size, diameter)
    width, height = clip.width * aspect, clip.height
    lenses = np.array([rq(moment.pose.matrix[:, :3])[0] for moment in moments])
    focal = float(np.median(abs(lenses[:, 1, 1] / lenses[:, 2, 2])))
    inner = np.array([[focal, 0, (width - aspect) / 2], [0, focal, (height - 1) / 2], [0, 0, 1]])
    turns, places, balls = zip(*(_seen_through(moment, inner) for moment in moments))
    times = np.array([moment.seconds for moment in moments])
    document = Document()
    document.add_mesh("Court", [(_surface(court), _SURFACE), (_lines(court), _WHITE)])
    camera = document.add_camera("Camera", 2 * np.arctan(height / 2 / focal), width / height)
    rotations = Rotation.from_matrix(_Y_UP @ np.transpose(turns, (0, 2, 1)) @ _LOOKING).as_quat()
    rotations[1:] *= np.cumprod(np.where((rotations[1:] * rotations[:-1]).sum(axis=1) < 0, -1, 1))[:, None]
    document.animate(camera, times, translation=places @ _Y_UP.T, rotation=rotations)
    for slot in range(max(map(len, balls))):
        ball = document.add_mesh(f"Ball {slot + 1}", [(_sphere(court.ball.diameter / 2), _BALL)])
        known = np.array([len(own) > slot for own in balls])
        document.animate(ball, times[known], translation=[own[slot] for own in balls if len(own) > slot] @ _Y_UP.T)
        # It is shrunk to nothing wherever its place is not known.
        frames = np.arange(round(times[-1] * clip.fps) + 2) / float(clip.fps)
        shown = np.isin(np.rint(frames * float(clip.fps)), np.rint(times[known] * float(clip.fps)))
        document.animate(ball, frames, stepped=True, scale=np.outer(shown, [1, 1, 1]))
    with writing(path, overwrite=overwrite) as temporary:
        temporary.write_bytes(document.as_bytes(binary=path.suffix.lower() == ".glb"))


def _moment(picture: Picture, rate: float, aspect: float) -> _Moment:
    camera = picture.camera
    matrix = np.reshape(camera["pose"], (3, 4))
    # Corners that were given clockwise make the court's axes left-handed, which no camera in glTF can show.
    mirror = np.array([np.sign(np.linalg.det(matrix[:, :3])), 1, 1, 1])
    rows = [row for row in picture.rows if row["world_x"] is not None and row["in_play"]]
    places = [mirror[:3] * [row[f"world_{axis}"] for axis in "xyz"] for row in rows]
    balls = list(zip(places, (complex(row["x"] * aspect, row["y"]) for row in rows)))
    pose = Pose(matrix * mirror, (camera["court"][0], camera["court"][1]), Lens.of(camera.get("lens"))).moved(
        Affine(xx=aspect)
    )
    return _Moment((camera["frame"] + camera.get("field", 0) / 2) / rate, pose, balls)


def _seen_through(moment: _Moment, inner: Array) -> tuple[Array, Array, list[Array]]:
    """The camera's rotation and place, and each ball at the nearest point of its line of sight."""
    pose = moment.pose
    points = np.concatenate([pose.corners, pose.corners / 2 + [0, 0, pose.size[0] / 10]])
    shown = pose.project(points)
    own = np.linalg.solve(inner, pose.matrix)
    left, scales, right = np.linalg.svd(own[:, :3])
    turn, shift = cv2.Rodrigues(left @ right)[0], own[:, 3:] / scales[:2].mean()
    if (usable := np.isfinite(shown)).sum() >= 4:
        pixels = np.column_stack([shown.real, shown.imag])[usable]
        turn, shift = cv2.solvePnPRefineLM(points[usable], pixels, inner, None, turn, shift)
    rotation = cv2.Rodrigues(turn)[0]
    place = -rotation.T @ shift.ravel()
    rays = [rotation.T @ np.linalg.solve(inner, [pixel.real, pixel.imag, 1]) for _, pixel in moment.balls]
    return (
        rotation,
        place,
        [place + ray * ((ball - place) @ ray / (ray @ ray)) for ray, (ball, _) in zip(rays, moment.balls)],
    )


def _triangles(quads: Array) -> Array:
    """(n, 4, 3) on the court's axes to (2n, 3, 3) on glTF's."""
    return np.asarray(quads[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 3) @ _Y_UP.T)


def _surface(court: Court) -> Array:
    return _triangles(court.corners[None])


def _lines(court: Court) -> Array:
    start, end = np.moveaxis(np.add(court.lines, [0, 0, 1e-4 * court.length]), 1, 0)
    across = np.cross(end - start, [0, 0, 1])
    across *= _LINE / 2 * court.length / np.linalg.norm(across, axis=1, keepdims=True)
    return _triangles(np.stack([start + across, end + across, end - across, start - across], axis=1))


def _sphere(radius: float) -> Array:
    up, around = np.meshgrid(np.linspace(-np.pi / 2, np.pi / 2, 13), np.linspace(0, 2 * np.pi, 25))
    grid = radius * np.dstack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])
    return _triangles(np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2).reshape(-1, 4, 3))
