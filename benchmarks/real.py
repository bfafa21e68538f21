"""Detect on real footage, stage by stage: python -m benchmarks.real FOOTAGE [--stages]"""

import sys
from collections.abc import Iterator
from pathlib import Path

import vapoursynth as vs

import vsfmo
from vsfmo.delivery.tracks.export import Record, records
from vsfmo.engine.model.settings import Settings
from vsfmo.engine.scene.camera import Camera
from vsfmo.engine.search.candidates import CANDIDATE, NO_CANDIDATES
from vsfmo.engine.search.paper_detector import detect_triple
from vsfmo.nodes.host import props
from vsfmo.nodes.host.geometry import Geometry
from vsfmo.nodes.host.windows import each_frame, kept
from vsfmo.nodes.stages.masks import Mask
from vsfmo.nodes.stages.search import REACH, candidates, compare_window, sketch_windows
from vsfmo.nodes.stages.sketches import sketches

from .footage import rallies
from .score import Counts, count, read_labels


def from_candidates(stage: vs.VideoNode, least_odds: float) -> Iterator[Record]:
    """Rows from a stage that leaves candidates. A repeated frame reports its twin's, as Detect does."""
    rows = []
    for n, frame in enumerate(stage.frames()):
        rows = rows if frame.props[props.REPEAT] else props.read_work(frame, CANDIDATE)
        for row in (row for row in rows if row["odds"] >= least_odds):
            places = {"": row["centre"], "0": row["centre"] - row["half"], "1": row["centre"] + row["half"]}
            yield {"frame": n} | {
                axis + end: value for end, p in places.items() for axis, value in zip("xy", (p.real, p.imag))
            }


def paper_detector(clip: vs.VideoNode) -> Iterator[Record]:
    def detect(
        n: int, frame: vs.VideoFrame, cameras: list[Camera | None], window: list[vs.VideoFrame]
    ) -> vs.VideoFrame:
        triple = compare_window(cameras, window, Geometry.of_clip(clip, frame))
        return props.write_work(frame, detect_triple(triple) if triple else NO_CANDIDATES)

    windows = sketch_windows(clip, kept(sketches(clip), 2 * REACH + 1))
    return from_candidates(each_frame(windows[0].clip, detect, *windows), 0)


def scored_candidates(clip: vs.VideoNode) -> Iterator[Record]:
    return from_candidates(
        candidates(clip, kept(sketches(clip), 2 * REACH + 1), Settings(), Mask(None, clip.width, clip.height)), 0
    )


def whole(clip: vs.VideoNode) -> list[Record]:
    return list(records(vsfmo.Detect(clip).frames()))


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    footage = Path(sys.argv[1])
    tallies: dict[str, dict[bool, list[Counts]]] = {}
    stages = {
        "linking and fitting": "detector",
        "re-detector": "redetector",
        "tracker": "tracker",
        "prediction": "predicted",
    }
    for held_out in (False, True):
        for video in rallies(footage, held_out=held_out):
            clip = vs.core.bs.VideoSource(video, cachemode=0)
            results, rows = {}, whole(clip)
            if "--stages" in sys.argv:
                results = {"the paper's detector": paper_detector(clip), "scored candidates": scored_candidates(clip)}
            for last, name in enumerate(stages, 1):
                results[f"+ {name}"] = [row for row in rows if row["stage"] in list(stages.values())[:last]]
            for name, result in results.items():
                sums = tallies.setdefault(name, {False: [], True: []})
                sums[held_out].append(count(read_labels(video.with_suffix(".csv")), result))
    for name, sums in tallies.items():
        trained, apart = Counts.total(sums[False]), Counts.total(sums[True])
        print(f"{name:22} all: {Counts.total([trained, apart])} | trained on: F1 {trained.f1:.3f} | held out: {apart}")
    for video in sorted((footage / "no-ball").glob("*.mp4")):
        clip = vs.core.bs.VideoSource(video, cachemode=0)
        print(f"{video.name:22} {100 * len(whole(clip)) / clip.num_frames:.2f} objects in 100 frames")


if __name__ == "__main__":
    main()
