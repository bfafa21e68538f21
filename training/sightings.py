"""Store the candidates of every clip, with what each truly is: python -m training.sightings FOOTAGE WORK

Real clips are searched at sizes that the candidate networks have not seen.
"""

import pickle
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vsfmo.engine.objects.settings import Settings
from vsfmo.engine.scene.camera import Camera
from vsfmo.engine.search.candidates import linkable
from vsfmo.nodes.analysis.masks import Mask
from vsfmo.nodes.analysis.search import REACH, camera_in, candidates, found_in
from vsfmo.nodes.analysis.thumbnails import thumbnails
from vsfmo.nodes.host.geometry import Geometry
from vsfmo.simulation.balls import Array

from .clips import Take, Version, takes
from .judge import judge
from .sources import sources
from .takes import in_parallel

LABEL = np.dtype([("verdict", int), ("identity", int), ("kind", int)])
SCALES = {False: (-0.85, 1.2, -0.3), True: (1.0, -0.8, 1.25, -0.4)}  # by whether the clip is unseen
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


def store(job: tuple[Take | Version, Path]) -> None:
    subject, out = job
    clip, truth = subject.open()
    stage = candidates(thumbnails(clip, 2 * REACH + 1), Settings(), Mask(None, clip.width, clip.height))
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
    (out / f"{subject.name}.pickle").write_bytes(pickle.dumps(tuple(seen)))


def load(path: Path) -> Sightings:
    return Sightings(*pickle.loads(path.read_bytes()))


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    real, work = sources(Path(sys.argv[1])), Path(sys.argv[2])
    out = work / "sightings"
    out.mkdir(exist_ok=True)
    subjects = [*(Version(one, work, scale) for one in real for scale in SCALES[one.unseen]), *takes(work, real)]
    in_parallel(store, [(one, out) for one in subjects if not (out / f"{one.name}.pickle").exists()])


if __name__ == "__main__":
    main()
