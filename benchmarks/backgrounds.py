"""The backgrounds where things move: python -m benchmarks.backgrounds FOOTAGE [--rife]

Frames are dropped and restored. No clip here is among those that the motion network is trained on.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import cv2
import numpy as np
import vapoursynth as vs

import vsfmo
from vsfmo.engine.interpolation import rife
from vsfmo.jobs.demo import plain_interpolation
from vsfmo.nodes.weights import networks
from vsfmo.simulation.balls import Array, line
from vsfmo.simulation.scene import score_bar

from .footage import rallies
from .scenes import match, players, take

PAIRS = 16  # of frames, in each clip
MOVED = 25  # codes
# Each clip with its first frame, and every how many frames are taken for the truth.
CLIPS = {
    "unlabelled/table-tennis-side.mp4": (34, 1),
    "unlabelled/table-tennis-close.mp4": (20, 1),
    "unlabelled/pitch.mp4": (30, 1),
    "unlabelled/golf.mp4": (120, 1),
    "unlabelled/squash-glass.mp4": (20, 1),
    "other/football.mp4": (20, 1),
    "high-speed/skater.mp4": (0, 5),
}


def truths(footage: Path) -> Iterator[tuple[str, vs.VideoNode]]:
    held_out = {
        rallies(footage, sport, held_out=True)[0]: (20, 1) for sport in ("badminton", "tennis", "padel", "volleyball")
    }
    for path, (start, stride) in ({footage / name: part for name, part in CLIPS.items()} | held_out).items():
        clip = vsfmo.Source(path)[start::stride][: 4 * PAIRS].resize.Bicubic(format=vs.YUV420P8)
        repeats = [n for n, frame in enumerate(vsfmo.CameraMotion(clip).frames()) if frame.props["FmoRepeat"]]
        yield f"{path.parent.name}/{path.stem}", (clip.std.DeleteFrames(repeats) if repeats else clip)[: 2 * PAIRS + 1]
    still = replace(match("grass"), players=players(), frames=2 * PAIRS + 1)
    yield "simulated", take(still).open("backgrounds-still")
    panned = replace(still, pan=line(40 + 0j, -3 + 0.5j), overlay=score_bar)
    yield "simulated pan", take(panned).open("backgrounds-pan")


def whole_frames(clip: vs.VideoNode) -> vs.VideoNode:
    """RIFE as it is usually run, at twice the rate."""
    network, rgb = networks.rife(), clip.resize.Bicubic(format=vs.RGBS, matrix_in_s="709")
    padding = (0, -clip.height % rife.MULTIPLE), (0, -clip.width % rife.MULTIPLE), (0, 0)

    def between(n: int, f: list[vs.VideoFrame]) -> vs.VideoFrame:
        pair = [np.pad(np.dstack(frame), padding, "edge") for frame in f]
        *flows, share = rife.estimate(network, *pair, 0.5)
        grid = np.dstack(np.indices(share.shape, np.float32)[::-1])
        first, second = (
            cv2.remap(image, grid + flow, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
            for image, flow in zip(pair, flows)
        )
        frame, mixed = f[0].copy(), second + share[..., None] * (first - second)
        for plane in range(3):
            np.asarray(frame[plane])[:] = mixed[: clip.height, : clip.width, plane]
        return frame

    made = rgb.std.ModifyFrame([rgb, rgb[1:] + rgb[-1]], between).resize.Bicubic(format=clip.format.id, matrix_s="709")
    return vs.core.std.Interleave([clip, made])


def held(clip: vs.VideoNode) -> vs.VideoNode:
    """Decoded already, and at a rate of its own."""
    frames, blank = list(clip.frames()), clip.std.BlankClip(keep=True)
    return blank.std.ModifyFrame(blank, lambda n, f: frames[n]).std.AssumeFPS(fpsnum=30)


def where_things_move(before: Array, now: Array, after: Array) -> Array:
    moved = (np.maximum(cv2.absdiff(now, before), cv2.absdiff(now, after)) > MOVED).view(np.uint8)
    opened = cv2.morphologyEx(moved, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
    return cv2.dilate(opened, np.ones((9, 9), np.uint8)) > 0


def detail(luma: Array, where: Array) -> float:
    """PSNR alone rewards a blur, which shows as a player who pulses between sharp and soft frames."""
    image = luma.astype(np.float32)
    return float(np.abs(image - cv2.GaussianBlur(image, (0, 0), 1.5))[where].mean())


def scored(method: Callable[[vs.VideoNode], vs.VideoNode], truth: vs.VideoNode) -> tuple[float, float, float]:
    """Luma PSNR, detail as a share of the true frames', and the CPU seconds of a new frame."""
    lumas, sparse = [np.array(frame[0]) for frame in truth.frames()], held(truth[::2])
    start = time.process_time()
    made = [np.array(frame[0]) for frame in method(sparse)[1 : len(lumas) - 1 : 2].frames()]
    seconds, scores = (time.process_time() - start) / len(made), []
    for k, image in enumerate(made):
        if (moving := where_things_move(*lumas[2 * k : 2 * k + 3])).any():
            true = lumas[2 * k + 1]
            scores.append((cv2.PSNR(image[moving], true[moving]), detail(image, moving) / detail(true, moving)))
    psnr, kept = np.mean(scores, axis=0).tolist()
    return psnr, kept, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("footage", type=Path)
    parser.add_argument("--rife", action="store_true")
    given = parser.parse_args()
    methods = {"FlowFPS": partial(plain_interpolation, factor=2), "motion": vsfmo.SuperRes}
    if given.rife:
        methods |= {"rife": partial(vsfmo.SuperRes, background="rife"), "whole frames": whole_frames}
    results = []
    for name, truth in truths(given.footage):
        for method in methods.values() if not results else ():
            scored(method, truth[:9])
        results.append([scored(method, truth) for method in methods.values()])
        cells = (
            f"{method} {score:.2f} dB, detail {kept:.2f}, {1000 * seconds:4.0f} ms"
            for method, (score, kept, seconds) in zip(methods, results[-1])
        )
        print(f"{name:30}", "  ".join(cells), flush=True)
    scores, details, seconds = np.transpose(results, (2, 1, 0))
    lead = scores[1] - scores[0]
    print(f"motion against FlowFPS: {lead.mean():+.2f} dB on average, {lead.min():+.2f} dB at least")
    print("detail:", ", ".join(f"{name} {own.min():.2f} to {own.max():.2f}" for name, own in zip(methods, details)))
    if given.rife:
        lead, share = scores[2] - scores[3], seconds[2].sum() / seconds[3].sum()
        print(f"rife against whole frames: {lead.mean():+.2f} dB, least {lead.min():+.2f}, in {share:.0%} of the time")


if __name__ == "__main__":
    main()
