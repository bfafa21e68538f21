"""Wall time beside the peers, and memory: python -m benchmarks.speed FOOTAGE [PART ...]

The parts are filters, seek, start, length, size, clutter and reload. All run by default.
"""

import gc
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import vapoursynth as vs

import vsfmo
from vsfmo.jobs.demo import plain_interpolation
from vsfmo.media.system.processes import ffmpeg_paths
from vsfmo.simulation.balls import Ball, line

from .scenes import match, take

CLIPS = ("table-tennis-1080p.mp4", "tennis-1080p.mp4")
RUNS = 3
FRAMES = 168  # of each clip, for the filters

type Graph = Callable[[vs.VideoNode], vs.VideoNode]

_GRAPHS: dict[str, Graph] = {
    "decoding": lambda clip: clip,
    "Detect": vsfmo.Detect,
    "Highlight": vsfmo.Highlight,
    "Trajectory": vsfmo.Trajectory,
    "FlowFPS": lambda clip: plain_interpolation(clip, 2),
    "SuperRes": vsfmo.SuperRes,
}
_TURNS, _FEWER = 5, {"Trajectory": 3, "FlowFPS": 2}


def source(path: Path) -> vs.VideoNode:
    return vs.core.bs.VideoSource(path, cachemode=0)


def seconds(clip: vs.VideoNode) -> float:
    gc.collect()  # or the graph before would still hold its frames
    start = time.perf_counter()
    for _ in clip.frames():
        pass
    return time.perf_counter() - start


def timed(open_clip: Callable[[], vs.VideoNode], *graphs: Graph, runs: int = RUNS) -> list[float]:
    """The best time of each graph on a freshly opened source. The graphs take turns, so that drift hits all alike."""
    rounds = [[seconds(graph(open_clip())) for graph in graphs] for _ in range(runs)]
    return [min(times) for times in zip(*rounds)]


def ffmpeg(*words: object) -> None:
    subprocess.run([ffmpeg_paths()[0], "-v", "error", "-y", *map(str, words)], check=True)


def _pin(cores: list[int]) -> None:
    """The decoder's own threads stay on these cores too."""
    os.sched_setaffinity(0, cores)
    vs.core.num_threads = len(cores)


def _seconds_a_frame(path: Path, name: str) -> float:
    return seconds(_GRAPHS[name](source(path)[:FRAMES])) / FRAMES


def filters(path: Path) -> None:
    """In a process on one core and in one on two. They take turns, so that drift hits both alike."""
    cores, results = sorted(os.sched_getaffinity(0)), [dict.fromkeys(_GRAPHS, math.inf) for _ in range(2)]
    one, two = (ProcessPoolExecutor(1, get_context("spawn"), _pin, (cores[:count],)) for count in (1, 2))
    with one, two:
        for name in (name for turn in range(_TURNS) for name in _GRAPHS if turn < _FEWER.get(name, _TURNS)):
            for pool, own in zip((one, two), results):
                own[name] = min(own[name], pool.submit(_seconds_a_frame, path, name).result())
    for count, own in enumerate(results, 1):
        print(f"  {count} pinned:", ", ".join(f"{name} {1 / time:.1f}" for name, time in own.items()), "source fps")
        pairs = ("Detect", "decoding"), ("Highlight", "decoding"), ("Trajectory", "Detect"), ("SuperRes", "FlowFPS")
        print("   ", ", ".join(f"{name} {own[name] / own[peer]:.2f}x {peer}" for name, peer in pairs), flush=True)
    print("  two cores against one:", ", ".join(f"{name} {results[0][name] / own[name]:.2f}x" for name in own))


def seek(path: Path) -> None:
    """From frames that are decoded already, which leaves the decoder's own seek out."""
    clip = source(path)
    frames = list(clip.frames())
    decoded = clip.std.BlankClip(keep=True)
    decoded = decoded.std.ModifyFrame(decoded, lambda n, f: frames[n])
    for graph in (vsfmo.Highlight, vsfmo.SuperRes):
        seconds(graph(decoded[:20]))
        places = np.linspace(0, graph(decoded).num_frames - 1, 8).astype(int).tolist()
        times = [seconds(graph(decoded)[n]) for n in places]
        print(f"  a seek in {graph.__name__}: median {statistics.median(times):.2f} s, longest {max(times):.2f} s")


def start(path: Path) -> None:
    code = "import sys, vapoursynth as vs, vsfmo; "
    code += "vsfmo.Highlight(vs.core.bs.VideoSource(sys.argv[1], cachemode=0)[6:60]).get_frame(0)"
    with tempfile.TemporaryDirectory() as cache:
        for name in ("the very first run", "a later run"):
            began = time.perf_counter()
            subprocess.run(
                [sys.executable, "-c", code, path],
                env=os.environ | {"NUMBA_CACHE_DIR": cache},
                check=True,
                capture_output=True,
            )
            print(f"  import, index and first frame on {name}: {time.perf_counter() - began:.1f} s")


def length(path: Path) -> None:
    results = []
    with tempfile.TemporaryDirectory() as folder:
        ffmpeg("-stream_loop", 9, "-i", path, "-c", "copy", "-an", Path(folder, "long.mp4"))
        for index, video in enumerate((path, Path(folder, "long.mp4"))):
            began, command = (
                time.perf_counter(),
                [sys.executable, "-m", "vsfmo", "detect", video, "-o", Path(folder, f"{index}.csv")],
            )
            child = subprocess.Popen(command, stderr=subprocess.DEVNULL, env=os.environ | {"XDG_CACHE_HOME": folder})
            results.append((os.wait4(child.pid, 0)[2].ru_maxrss / 2**20, time.perf_counter() - began))
    memory, duration = np.divide(results[1], results[0])
    print(f"  ten times the frames: {memory:.2f}x the memory ({results[1][0]:.2f} GiB), {duration:.1f}x the time")


def size(path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        videos = [Path(folder, f"{height}.mp4") for height in (1080, 2160)]
        for video in videos:
            ffmpeg("-i", path, "-frames:v", 90, "-vf", f"scale=-2:{video.stem}", "-preset", "veryfast", "-an", video)
        small, large = (timed(lambda video=video: source(video), vsfmo.Highlight, runs=3)[0] for video in videos)
    print(f"  4K against 1080p: {large / small:.1f}x")


def clutter() -> None:
    """From uncompressed frames: noise would slow the decoder more than Detect."""
    random, plain = np.random.default_rng(0), match("coffee", (1920, 1080), 8, 70)
    places, speeds = (random.uniform(-1, 1, (300, 2)).view(complex).ravel() for _ in range(2))
    confetti = [
        Ball(line(960 + 540j + 1100 * p, 15 * v + 12j), random.uniform(2, 6), tuple(random.random(3)))
        for p, v in zip(places, speeds)
    ]
    scenes = {
        "plain": plain,
        "confetti": replace(plain, balls=tuple(confetti)),
        "heavy noise": replace(plain, noise=0.1),
    }
    times = {}
    for name, scene in scenes.items():
        clip = take(scene).open(f"clutter-{name}")
        frames, blank = list(clip.frames()), clip.std.BlankClip(keep=True)
        (times[name],) = timed(
            lambda frames=frames, blank=blank: blank.std.ModifyFrame(blank, lambda n, f: frames[n]), vsfmo.Detect
        )
        print(f"  {name}: {1000 * times[name] / len(frames):.1f} ms a frame, {times[name] / times['plain']:.2f}x")


def reload(path: Path) -> None:
    sizes = []
    for _ in range(30):
        seconds(vsfmo.Highlight(vsfmo.SuperRes(source(path)[:40], background="blend"))[20:23])
        gc.collect()
        sizes.append(int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 2**20)
    print(f"  resident after 10, 20 and 30 reloads: {sizes[9]:.0f}, {sizes[19]:.0f}, {sizes[29]:.0f} MiB")


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    # A child's peak memory starts from its parent's, so `length` comes first.
    parts = {part.__name__: part for part in (length, start, filters, seek, size, reload)}
    chosen = sys.argv[2:] or [*parts, "clutter"]
    for name in (name for name in parts if name in chosen):
        for clip in CLIPS:
            print(f"{name}, {clip}", flush=True)
            parts[name](Path(sys.argv[1], "unlabelled", clip))
    if "clutter" in chosen:
        print("clutter, simulated")
        clutter()


if __name__ == "__main__":
    main()
