"""Cut labelled views for a candidate network: python -m training.patches coarse|fine FOOTAGE WORK [--all]

The views for `fine` are of the boxes that the bundled `coarse` picks, so that one is trained first.
--all adds the clips that are unseen at first.
"""

import sys
from pathlib import Path

import numpy as np
import vapoursynth as vs

from vsfmo.engine.search import boxes as b
from vsfmo.engine.search.candidates import place_boxes, propose, shortlist
from vsfmo.engine.search.difference import Comparison
from vsfmo.engine.search.patches import COARSE_SIDE, SIDE, cut_views, describe, measure_colors
from vsfmo.engine.search.score import coarse_networks, coarse_score
from vsfmo.nodes.analysis.search import REACH, compare_window, thumbnail_windows
from vsfmo.nodes.analysis.thumbnails import thumbnails
from vsfmo.nodes.host.geometry import Geometry
from vsfmo.nodes.host.tables import Table
from vsfmo.nodes.host.windows import each_frame
from vsfmo.simulation.balls import Array

from .clips import Take, Version, takes
from .judge import BALL, OTHER, judge
from .sources import sources
from .takes import in_parallel

VIEW_UNIT = 63  # views are stored as bytes
# Of each network: the sizes at which real clips are searched, every how many frames of a take are used, and the
# share of boxes without a ball that is kept.
SCALES = {"coarse": (1.0,), "fine": (1.0, 0.7, 0.35)}
STRIDES = {"coarse": 3, "fine": 1}
KEPT = {"coarse": 0.3, "fine": 0.55}
_LOOSENESS = {"coarse": 1.0, "fine": 0.65}  # how badly a box may frame its ball


def _boxes(network: str, comparison: Comparison) -> Array:
    boxes = propose(comparison.current, comparison.magnitude, comparison.change, 1.0)
    if network == "coarse":
        return boxes
    return shortlist(
        boxes, coarse_score(comparison.thumbnails, comparison.magnitude, boxes, coarse_networks()), (0.0, np.inf)
    )


def _targets(boxes: Array, balls: Array) -> Array:
    """What `boxes.reframe` has to be told to move each box onto its ball. NaN where that is not known."""
    along, across = np.array([b.view_size(box) for box in boxes]).reshape(-1, 2).T
    back = np.exp(-1j * boxes[:, b.ANGLE])
    shift = (balls["centre"] - place_boxes(boxes, 1.0)["centre"]) / 2 * back
    half = balls["half"] / 2 * back
    doubled = half**2 / (np.abs(half) + 1e-9)
    growth = np.log(balls["radius"] / 2 / boxes[:, b.RADIUS])
    columns = shift.real / along, shift.imag / across, growth, doubled.real / along, doubled.imag / (2 * across)
    return np.where(balls["exact"][:, None], np.column_stack(columns), np.nan)


def cut(job: tuple[str, Take | Version, Path]) -> None:
    network, subject, out = job
    clip, truth = subject.open()
    stride = STRIDES[network] if isinstance(subject, Take) else 1
    samples = []

    def visit(n: int, frame: vs.VideoFrame, cameras: Table, window: list[vs.VideoFrame]) -> vs.VideoFrame:
        known = truth.balls[truth.balls["frame"] == n]
        if n % stride or not (len(known) or truth.complete[n]):
            return frame
        comparison = compare_window(cameras, window, Geometry.of_clip(clip, frame))
        if comparison is None:
            return frame
        boxes = _boxes(network, comparison)
        complete = truth.complete[n] and not truth.glints
        verdicts, balls = judge(place_boxes(boxes, 1.0), known, complete, _LOOSENESS[network])
        lucky = np.random.default_rng(n).random(len(boxes)) < KEPT[network]
        if network == "fine":
            lucky[:4] = True  # the most deceptive
        chosen = (verdicts == BALL) | ((verdicts == OTHER) & lucky)
        boxes, balls, is_ball = boxes[chosen], balls[chosen], verdicts[chosen] == BALL
        pictures = comparison.thumbnails, comparison.magnitude, boxes
        colors = measure_colors(*pictures)
        shapes = [(COARSE_SIDE, False)] if network == "coarse" else [(SIDE, False), (SIDE, True)]
        views = np.stack([cut_views(*pictures, colors, *shape) for shape in shapes], axis=1)
        labels = np.column_stack([is_ball, balls["kind"], is_ball & (balls["identity"] <= 0), _targets(boxes, balls)])
        samples.append((np.rint(views * VIEW_UNIT).astype(np.int8), describe(boxes, colors), labels.astype(np.float32)))
        return frame

    windows = thumbnail_windows(thumbnails(clip, 2 * REACH + 1))
    for _ in each_frame(windows[1].clip, visit, *windows).frames():
        pass
    if samples:
        views, numbers, labels = (np.concatenate(column) for column in zip(*samples))
        np.savez(out / f"{subject.name}.npz", views=views, numbers=numbers, labels=labels)


def main() -> None:
    if len(sys.argv) < 4 or sys.argv[1] not in SCALES or sys.argv[4:] not in ([], ["--all"]):
        sys.exit(__doc__)
    network, real, work = sys.argv[1], sources(Path(sys.argv[2])), Path(sys.argv[3])
    out = work / network
    out.mkdir(exist_ok=True)
    subjects = [*(Version(source, work, scale) for source in real for scale in SCALES[network]), *takes(work, real)]
    wanted = (one for one in subjects if "--all" in sys.argv or not one.unseen)
    in_parallel(cut, [(network, one, out) for one in wanted if not (out / f"{one.name}.npz").exists()])


if __name__ == "__main__":
    main()
