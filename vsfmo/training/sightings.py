"""The candidates of every clip, with what each truly is.

Real clips are searched at sizes that the candidate networks have not seen.
"""

import pickle
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..engine.objects.settings import Settings
from ..engine.scene.camera import Camera
from ..engine.search.candidates import linkable
from ..nodes.analysis.masks import Mask
from ..nodes.analysis.search import REACH, camera_in, candidates, found_in
from ..nodes.analysis.thumbnails import thumbnails
from ..nodes.host.geometry import Geometry
from ..simulation.balls import Array
from .clips import Take, Version
from .judge import judge
from .work import Run, weights_in, whole

LABEL = np.dtype([("verdict", int), ("identity", int), ("kind", int)])
SCALES = {False: (-0.9, 0.55, -0.3), True: (1.0, -0.8, 1.25, -0.4)}  # by whether the clip is unseen
_LOOSENESS = 0.75


class Sightings(NamedTuple):
    """Lists have an entry for each frame."""

    cameras: list[Camera]
    found: list[Array]  # CANDIDATE rows
    labels: list[Array]  # LABEL rows for them
    balls: Array  # truth.BALL rows
    corner: complex
    real: bool
    unseen: bool


def store(run: Run, weights: Path, subject: Take | Version) -> Path:
    path = run.part("sightings") / f"{subject.name}.pickle"
    if path.exists():
        return path
    clip, truth = subject.open(run)
    stage = candidates(
        thumbnails(clip, 2 * REACH + 1), Settings(weights=weights_in(weights)), Mask(None, clip.width, clip.height)
    )
    real = isinstance(subject, Version)
    corner = Geometry(clip.width, clip.height).corner
    seen = Sightings([], [], [], truth.balls, corner, real, subject.unseen)
    for n, frame in enumerate(stage.frames()):
        found = linkable(found_in(frame)).copy()
        verdicts, balls = judge(found, truth.balls[truth.balls["frame"] == n], truth.complete[n], _LOOSENESS)
        labels = np.empty(len(found), LABEL)
        labels["verdict"], labels["identity"], labels["kind"] = verdicts, balls["identity"], balls["kind"]
        seen.cameras.append(camera_in(frame))
        seen.found.append(found)
        seen.labels.append(labels)
    with whole(path) as temporary:
        temporary.write_bytes(pickle.dumps(tuple(seen)))
    return path


def load(path: Path) -> Sightings:
    return Sightings(*pickle.loads(path.read_bytes()))
