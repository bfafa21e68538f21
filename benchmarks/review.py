"""The review page on two hours with 200,000 rows, in Chromium: python -m benchmarks.review WORK"""

import shutil
import sys
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

from .processes import cost_of
from .speed import ffmpeg

FRAMES, TRACK, PAUSE = 216_000, 100, 8


def written(work: Path) -> Path:
    """The pictures are tiny, since it is the rows that the page has to cope with."""
    video, tracks, folder = work / "match.mp4", work / "match.csv", work / "review"
    if not video.exists():
        ffmpeg("-f", "lavfi", "-i", "testsrc2=s=128x72:r=30", "-frames:v", FRAMES, "-preset", "ultrafast", video)
    with tracks.open("w") as file:
        file.write("frame,track,x,y,x0,y0,x1,y1,radius,confidence,color,vx,vy,exposure,true_speed,event\n")
        for frame in range(FRAMES):
            track, step = divmod(frame, TRACK + PAUSE)
            x, event = 14 + 4 * abs(step % 50 - 25), "" if step % 25 else "hit"
            if step < TRACK:
                file.write(f"{frame},{track},{x},30,{x - 1},30,{x + 1},30,1,0.9,#ffffff,4,0,0.5,20,{event}\n")
    if not folder.exists():
        cost = cost_of(sys.executable, "-m", "vsfmo", "review", video, "--tracks", tracks, "-o", folder)
        print(f"writing the folder: {cost}", flush=True)
    return folder / "index.html"


def until_drawn(page: Page, script: str, frame: int) -> float:
    start = time.perf_counter()
    page.evaluate(script)
    page.wait_for_function(f"picture.canvas.dataset.frame == {frame} && !due")
    return time.perf_counter() - start


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    work = Path(sys.argv[1]).resolve()
    work.mkdir(exist_ok=True)
    index = written(work)
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        start = time.perf_counter()
        page.goto(index.as_uri())
        until_drawn(page, "0", 0)
        print(f"opening {page.evaluate('REVIEW.rows.length')} rows: {time.perf_counter() - start:.2f} s")
        seeks, edits = [], []
        for track in np.random.default_rng(0).integers(FRAMES // (TRACK + PAUSE), size=20).tolist():
            frame = track * (TRACK + PAUSE) + 10
            seeks.append(until_drawn(page, f"player.go({frame})", frame))
            edits.append(until_drawn(page, f"tools.put('{track}', {frame}, {{ x: 50, y: 40 }})", frame))
        for name, seconds in (("a seek", seeks), ("an edit", edits)):
            print(f"{name}: {1000 * np.median(seconds):.0f} ms in the median, and {1000 * max(seconds):.0f} at most")


if __name__ == "__main__":
    main()
