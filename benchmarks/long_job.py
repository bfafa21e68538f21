"""A two-minute 1080p file, in one process and with two workers: python -m benchmarks.long_job FOOTAGE"""

import math
import os
import sys
import tempfile
from pathlib import Path

import vsfmo

from .processes import cost_of
from .speed import CLIPS, ffmpeg, seconds, source

DURATION = 120  # seconds
RANGE, PARTS = 300, 3  # frames that are rendered whole and in so many parts, for the overhead of a range


def overhead(video: Path) -> None:
    """As the number of frames that could be made in the time that one more range costs."""
    opened = vsfmo.Source(video)
    seconds(vsfmo.Detect(opened[:20]))
    starts = [RANGE * (2 + 2 * part) for part in range(PARTS)]
    whole = seconds(vsfmo.Detect(opened)[RANGE * 9 : RANGE * (9 + PARTS)])
    apart = sum(seconds(vsfmo.Detect(opened)[start : start + RANGE]) for start in starts)
    each = (apart - whole) / (PARTS - 1)
    print(f"a range costs {each:.1f} s more, the time of {each / (whole - each) * RANGE * PARTS:.0f} frames")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    short = Path(sys.argv[1], "unlabelled", CLIPS[0])
    with tempfile.TemporaryDirectory() as folder:
        os.environ["VSFMO_CACHE_SIZE"], video, clip = "0", Path(folder, "long.mp4"), source(short)
        loops = math.ceil(DURATION * clip.fps / clip.num_frames)
        # The hue drifts, since the decoder finds its place by a frame's pixels and cannot seek in an exact loop.
        drifting = "-vf", "hue=h=t/10", "-c:v", "libx264", "-preset", "superfast", "-crf", 21, "-g", 60
        ffmpeg("-stream_loop", loops, "-i", short, "-t", DURATION, *drifting, "-an", video)
        for name, more in (("one process", []), ("two workers", ["--workers", 2])):
            cost = cost_of(sys.executable, "-m", "vsfmo", "detect", video, "-o", Path(folder, f"{name}.csv"), *more)
            print(f"{name}: {cost}", flush=True)
        print("the same tracks:", len({path.read_bytes() for path in Path(folder).glob("*.csv")}) == 1)
        overhead(video)


if __name__ == "__main__":
    main()
