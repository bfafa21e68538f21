"""Courts in the form that the page reads: the diagram of each, and where the one that was found lies."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import vapoursynth as vs

from ...engine.maths.affine import Affine
from ...engine.objects.pose import Pose
from ...engine.world.sports import COURTS, Court
from ...match.tables import Block, camera_in
from ...nodes.host.geometry import Geometry

_MOVED = 1.0  # pixels by which a court has to have moved for the page to be told
_AT_CORNER = 0.006  # of the court's length
_NAMES = {court.size: name for name, court in COURTS.items()}


def diagrams() -> dict[str, dict[str, Any]]:
    def diagram(court: Court) -> dict[str, Any]:
        lines = [*court.lines[..., :2].reshape(-1, 4).tolist(), [-court.width / 2, 0, court.width / 2, 0]]
        return {"size": court.size, "lines": lines, "points": _points(court)}

    return {name: diagram(court) for name, court in COURTS.items()}


def _points(court: Court) -> list[list[float]]:
    """The corners, and then where lines meet each other or the net."""
    slack = _AT_CORNER * court.length
    crossings = [
        (x, y)
        for y, reach in (*court.across, (0.0, court.width / 2))
        for x, start, end in court.along
        if abs(x) <= reach + slack and start - slack <= y <= end + slack
    ]
    corners = court.corners[:, :2]
    inner = [point for point in dict.fromkeys(crossings) if np.abs(corners - point).max(axis=1).min() > slack]
    return list(np.round([*corners, *inner], 3).tolist())


class Views:
    """The poses, wherever they change."""

    def __init__(self, clip: vs.VideoNode, blocks: Iterable[Block]) -> None:
        self._stored = Geometry(clip.width, clip.height)
        self._changes: list[tuple[int, Pose | None]] = [(0, None)]
        for picture in (picture for block in blocks for picture in block.pictures if not picture["field"]):
            pose = camera_in(picture).pose
            pose = pose if pose and pose.size in _NAMES else None
            last = self._changes[-1][1]
            if (pose is None) != (last is None) or (pose and last and abs(pose.outline - last.outline).max() > _MOVED):
                self._changes.append((int(picture["frame"]), pose))

    @property
    def court(self) -> str | None:
        found = Counter(_NAMES[pose.size] for _, pose in self._changes if pose)
        return found.most_common(1)[0][0] if found else None

    def entries(self, size: tuple[int, int]) -> list[dict[str, Any]]:
        """In the pixels of a picture of this size."""
        scaling = Affine.resizing(size[0] / self._stored.width, size[1] / self._stored.height)

        def entry(pose: Pose) -> dict[str, Any]:
            ground = [float(f"{value:.6g}") for value in pose.matrix[:, [0, 1, 3]].flat]
            return {"court": _NAMES[pose.size], "map": ground, "lens": pose.lens.numbers}

        return [{"frame": n} | (entry(pose.moved(scaling)) if pose else {"court": None}) for n, pose in self._changes]
