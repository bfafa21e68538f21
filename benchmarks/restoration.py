"""SuperRes beside other interpolators, as PSNR in the ball's corridor: python -m benchmarks.restoration [FOOTAGE]"""

import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import vapoursynth as vs

import vsfmo
from vsfmo.jobs.demo import plain_interpolation
from vsfmo.media.system.processes import ffmpeg_paths
from vsfmo.simulation.balls import Array, Ball, line, panels
from vsfmo.simulation.scene import Scene

from .scenes import ORANGE, YELLOW, match, take, with_balls

FACTOR, FRAMES = 4, 16
CORRIDOR = 1.4  # source frames, centred on the instant
# Each high-speed clip with the frames that show the ball in flight, and how many are averaged into one.
HIGH_SPEED = (
    ("ball_drop", 140, 320, 9),
    ("oblique3", 0, 27, 3),
    ("oblique5", 0, 27, 3),
    ("oblique3", 0, 25, 5),
    ("oblique5", 0, 25, 5),
)

SCENES: dict[str, Callable[[], Scene]] = {
    "arc": lambda: with_balls(match("coffee"), Ball(line(60 + 420j, 52 - 40j, 5), 9)),
    "bounce": lambda: match("chelsea", radius=8, speed=70, color=ORANGE),
    "pan": lambda: replace(match("astronaut", radius=8, speed=50, color=YELLOW), pan=line(40 + 0j, -7 + 1j)),
    "several": lambda: with_balls(
        match("rocket"),
        *(
            match(radius=r, speed=s, color=c).balls[0]
            for r, s, c in ((7, 48, ORANGE), (10, -57, YELLOW), (5, 33, (1, 1, 1)))
        ),
    ),
    "spin": lambda: with_balls(
        match("coffee"), Ball(line(50 + 380j, 55 - 30j, 4), 24, pattern=panels(1), spin=(0.4, -0.5, 0.7))
    ),
}


def rgb_frames(clip: vs.VideoNode) -> Iterator[Array]:
    return (np.dstack(frame) for frame in clip.resize.Bicubic(format=vs.RGB24, matrix_in_s="709").frames())


def minterpolate(clip: vs.VideoNode, factor: int) -> Iterator[Array]:
    raw = b"".join(bytes(chunk) for frame in clip.frames() for chunk in frame.readchunks())
    size, layout = f"{clip.width}x{clip.height}", ["-f", "rawvideo", "-pix_fmt", "yuv420p"]
    command = [
        ffmpeg_paths()[0],
        "-v",
        "error",
        *layout,
        "-s",
        size,
        "-r",
        "30",
        "-i",
        "-",
        "-vf",
        f"minterpolate=fps={30 * factor}",
        *layout,
        "-",
    ]
    result = np.frombuffer(subprocess.run(command, input=raw, capture_output=True, check=True).stdout, np.uint8)
    frames, luma = result.reshape(-1, clip.width * clip.height * 3 // 2), clip.width * clip.height

    def fill(n: int, f: vs.VideoFrame) -> vs.VideoFrame:
        frame = f.copy()
        for plane, samples in enumerate(np.split(frames[min(n, len(frames) - 1)], [luma, luma * 5 // 4])):
            np.asarray(frame[plane])[:] = samples.reshape(frame[plane].shape)
        return frame

    blank = clip[0] * (clip.num_frames * factor)
    return rgb_frames(blank.std.ModifyFrame(blank, fill))


def blending(clip: vs.VideoNode, factor: int) -> vs.VideoNode:
    return vs.core.std.Interleave([clip.std.Merge(clip[1:] + clip[-1], k / factor) for k in range(factor)])


def compare(
    name: str, clip: vs.VideoNode, factor: int, truths: list[Array], corridors: list[Array], **superres: object
) -> float:
    """Prints each method's PSNR and returns vsfmo's lead over FlowFPS."""
    methods = {
        "vsfmo": lambda: rgb_frames(vsfmo.SuperRes(clip, factor=factor, **superres)),
        "FlowFPS": lambda: rgb_frames(plain_interpolation(clip, factor)),
        "minterpolate": lambda: minterpolate(clip, factor),
        "blending": lambda: rgb_frames(blending(clip, factor)),
    }
    scores = {}
    for method, frames in methods.items():
        if method != "minterpolate" or "--quick" not in sys.argv:
            pairs = [
                (image[inside], truth[inside])
                for image, truth, inside in zip(frames(), truths, corridors)
                if inside.any()
            ]
            scores[method] = np.mean([cv2.PSNR(image, truth) for image, truth in pairs])
    print(f"{name:20}" + "  ".join(f"{method} {score:.1f} dB" for method, score in scores.items()), flush=True)
    return float(scores["vsfmo"] - scores["FlowFPS"])


def simulated(name: str, **superres: object) -> float:
    scene = replace(SCENES[name](), frames=FRAMES)
    # minterpolate stops two frames short, and no method can know what follows the last frame.
    times = np.arange((FRAMES - 2) * FACTOR) / FACTOR
    truths, corridors = [scene.render(time, exposure=0.5 / FACTOR, noisy=False) for time in times], []
    for time in times:
        mask = np.zeros(scene.size[::-1], np.uint8)
        for ball in scene.truth(time, CORRIDOR):
            cv2.polylines(
                mask,
                [ball.path.view(float).reshape(-1, 2).round().astype(np.int32)],
                False,
                1,
                round(2 * ball.radius + 4),
            )
        corridors.append(mask > 0)
    label = " ".join([name, *map(str, superres.values())])
    return compare(label, take(scene).open(f"restoration-{name}"), FACTOR, truths, corridors, **superres)


def averaged(clip: vs.VideoNode, count: int) -> vs.VideoNode:
    """Each `count` frames as one long exposure, summed in linear light."""
    linear = clip.resize.Bicubic(format=vs.RGBS, matrix_in_s="709").std.Expr("x 0 max 2.2 pow")
    mean = linear.std.AverageFrames([1] * count)[count // 2 :: count].std.Expr("x 0.454545 pow")
    return mean.resize.Bicubic(format=vs.YUV420P8, matrix_s="709", range_s="limited").std.AssumeFPS(fpsnum=30)


def ball_masks(frames: list[Array]) -> list[Array]:
    """The ball in sharp frames: the largest compact thing that differs from their median."""
    background, side = (
        np.median(frames[:: max(len(frames) // 27, 1)], axis=0).astype(np.uint8),
        min(frames[0].shape[:2]) // 30 | 1,
    )
    masks = []
    for frame in frames:
        changed = (cv2.absdiff(frame, background).max(axis=2) > 35).view(np.uint8)
        solid = cv2.morphologyEx(changed, cv2.MORPH_OPEN, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (side, side)))
        count, labels, boxes, _ = cv2.connectedComponentsWithStats(solid)
        largest = (labels == 1 + np.argmax(boxes[1:, cv2.CC_STAT_AREA])).view(np.uint8) if count > 1 else solid
        masks.append(cv2.dilate(largest, None, iterations=3) > 0)
    return masks


def high_speed(footage: Path, name: str, start: int, end: int, count: int) -> float:
    clip = vsfmo.Source(footage / "high-speed" / f"{name}.mp4")[start:end]
    truths, reach = list(rgb_frames(clip)), round(CORRIDOR / 2 * count)
    masks, shown = ball_masks(truths), range(count // 2, len(truths) - count // 2 - count)
    corridors = [np.any(masks[max(n - reach, 0) : n + reach + 1], axis=0) for n in shown]
    return compare(f"{name} /{count}", averaged(clip, count), count, [truths[n] for n in shown], corridors, shutter=1)


def main() -> None:
    leads = [simulated(name) for name in SCENES]
    print(f"simulated: {np.mean(leads):.1f} dB over FlowFPS on average, {min(leads):.1f} dB at least")
    simulated("spin", appearance="spin")
    if footage := [word for word in sys.argv[1:] if word != "--quick"]:
        leads = [high_speed(Path(footage[0]), *case) for case in HIGH_SPEED]
        print(f"high-speed: {np.mean(leads):.1f} dB over FlowFPS on average, {min(leads):.1f} dB at least")


if __name__ == "__main__":
    main()
