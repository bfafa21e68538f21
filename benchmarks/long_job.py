"""A ten-minute 1080p file, in one process and with two workers: python -m benchmarks.long_job FOOTAGE"""

import math
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

import vsfmo

from .speed import CLIPS, ffmpeg, seconds, source

DURATION = 600  # seconds
RANGE, PARTS = 300, 3  # frames that are rendered whole and in so many parts, for the overhead of a range


def measured(*words: object) -> tuple[float, float]:
    """The seconds that a command takes, and the most GiB that its processes hold together."""
    began, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-m", "vsfmo", *map(str, words)], stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(one.memory_info().rss for one in (process, *process.children(recursive=True))))
        time.sleep(0.5)
    if process.returncode:
        sys.exit(f"vsfmo {words[0]} failed")
    return time.perf_counter() - began, peak / 2**30


def overhead(video: Path) -> None:
    """As the number of frames that could be made in the time that one more range costs."""
    opened = vsfmo.Source(video)
    seconds(vsfmo.Detect(opened[:20]))
    starts = [RANGE * (3 + 2 * part) for part in range(PARTS)]
    whole = seconds(vsfmo.Detect(opened)[RANGE * 20 : RANGE * (20 + PARTS)])
    apart = sum(seconds(vsfmo.Detect(opened)[start : start + RANGE]) for start in starts)
    each = (apart - whole) / (PARTS - 1)
    print(f"a range costs {each:.1f} s more, the time of {each / (whole - each) * RANGE * PARTS:.0f} frames")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    short = Path(sys.argv[1], "unlabelled", CLIPS[0])
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"], video, clip = folder, Path(folder, "long.mp4"), source(short)
        loops = math.ceil(DURATION * clip.fps / clip.num_frames)
        # The hue drifts, since the decoder finds its place by a frame's pixels and cannot seek in an exact loop.
        drifting = "-vf", "hue=h=t/10", "-c:v", "libx264", "-preset", "superfast", "-crf", 21, "-g", 60
        ffmpeg("-stream_loop", loops, "-i", short, "-t", DURATION, *drifting, "-an", video)
        began, frames = time.perf_counter(), vsfmo.Source(video).num_frames
        print(f"{frames} frames, indexed in {time.perf_counter() - began:.0f} s", flush=True)
        for name, more in (("one process", []), ("two workers", ["--workers", 2])):
            taken, peak = measured("detect", video, "-o", Path(folder, f"{name}.csv"), *more)
            print(f"{name}: {taken:.0f} s, {frames / taken:.0f} fps, at most {peak:.2f} GiB", flush=True)
        print("the same tracks:", len({path.read_bytes() for path in Path(folder).glob("*.csv")}) == 1)
        overhead(video)


if __name__ == "__main__":
    main()
