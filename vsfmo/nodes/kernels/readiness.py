"""Having a graph's kernels compiled before its first frame.

A filter only says what it needs. Compiling waits until a frame is wanted, so that all the filters of a script share
the cores and one notice, and so that a mistake in a later line of the script shows at once.
"""

import threading

import numba
import vapoursynth as vs

from ...engine.compiler.warming import Wanted, missing, warm
from ..host.windows import uncached
from .catalogue import STEPS

_compiling = threading.Lock()
_due: set[str] = set()  # steps that a graph has asked for, and whose kernels are missing
_ready: set[str] = set()


def _kernels(steps: set[str]) -> list[Wanted]:
    return [one for step in sorted(steps) for one in STEPS[step]]


def when_ready(clip: vs.VideoNode, *steps: str) -> vs.VideoNode:
    """The clip, whose frames wait until the kernels of these steps are compiled."""
    if numba.config.DISABLE_JIT:
        raise vs.Error(
            "vsfmo: the filters need their compiled kernels; unset NUMBA_DISABLE_JIT. "
            "To step through one kernel, put its name into VSFMO_STEP"
        )
    for step in set(steps) - _ready - _due:
        (_due if missing(STEPS[step]) else _ready).add(step)
    if _ready.issuperset(steps):
        return clip

    def waited_for(n: int) -> vs.VideoNode:
        warm_due(logged=False)
        return clip

    return uncached(clip.std.FrameEval(waited_for, clip_src=clip))


def due() -> set[str]:
    return set(_due)


def warm_due(*, logged: bool = True) -> None:
    """For all graphs that have been built so far. A command calls it in its main thread, which takes Ctrl-C."""
    with _compiling:
        steps = due()
        warm(_kernels(steps), logged=logged)
        _ready.update(steps)
        _due.difference_update(steps)


def warm_steps(*steps: str) -> list[Wanted]:
    """All of them by default. Returns their kernels."""
    wanted = _kernels(set(steps or STEPS))
    warm(wanted, logged=True)
    return wanted
