"""The one exception of a job, and how others are put into a sentence."""

import re
import sys
from contextlib import suppress

import vapoursynth as vs


class DeliveryError(vs.Error):
    """A job cannot be done. The message names the cause and the way out."""


def notice(message: str) -> None:
    """A host may have no stderr, and a terminal may be gone."""
    with suppress(OSError, ValueError):
        if sys.stderr is not None:
            print(f"vsfmo: {message}", file=sys.stderr, flush=True)


def cause(report: str) -> str:
    """The last exception in a traceback from VapourSynth or vspipe, or the last line if it holds none."""
    lines = [line.strip() for line in report.splitlines() if line.strip()]
    raised = [line for line in lines if re.match(r"[\w.]*(Error|Exception|Exit|Interrupt)\b", line)]
    return re.sub(
        r"^(vapoursynth\.Error|[\w.]*DeliveryError|Error): ", "", (raised or lines or ["no reason was given"])[-1]
    )
