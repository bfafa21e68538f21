"""What a command costs, with all its processes."""

import subprocess
import time
from contextlib import suppress
from typing import Any, NamedTuple

import psutil


class Cost(NamedTuple):
    seconds: float  # NaN if it has failed
    memory: float  # GiB at most

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.memory:.2f} GiB"


def cost_of(*words: object, **options: Any) -> Cost:
    began, peak = time.perf_counter(), 0
    process = psutil.Popen(list(map(str, words)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options)
    while True:
        with suppress(psutil.Error):
            peak = max(peak, sum(one.memory_info().rss for one in (process, *process.children(recursive=True))))
        with suppress(psutil.TimeoutExpired):
            failed = process.wait(0.5)
            return Cost(float("nan") if failed else time.perf_counter() - began, peak / 2**30)
