"""Ranges of an output that are encoded apart, and joined without encoding again."""

import tempfile
from functools import lru_cache
from itertools import accumulate, pairwise
from pathlib import Path

import ffmpeg

from ..system.files import writing
from ..system.processes import running
from .codecs import CONTAINERS, container_for
from .command import Plan, container_options, other_inputs, picture_options
from .encode import QUIETLY, check_ended, chosen_program, complete_header, verify
from .stream import Job, Stream


def part_plan(stream: Stream, output: Path) -> Plan:
    """In a container whose clock can count any rate exactly, and that keeps the tags."""
    if container_for(output).muxer == "image2":
        return Plan(stream, container_for(output))
    return Plan(stream, CONTAINERS[".mp4" if stream.codec in CONTAINERS[".mp4"].codecs else ".mov"])


@lru_cache(maxsize=4)
def best_program(stream: Stream, output: Path, folder: Path) -> str:
    with tempfile.TemporaryDirectory(dir=folder) as own:
        return chosen_program(part_plan(stream, output), Path(own), output)


def join(program: str, plan: Plan, parts: dict[range, Path], folder: Path, job: Job) -> None:
    """`parts` are in a folder beside `folder`, and have plain names."""
    starts = [round(frames * 10**6 / plan.stream.rate) for frames in accumulate(map(len, parts), initial=0)]
    # Lengths are whole microseconds. Taken from the starts, their rounding does not add up.
    entries = zip(parts.values(), pairwise(starts))
    listing = folder / "parts"
    listing.write_text(
        "".join(f"file ../{part.parent.name}/{part.name}\nduration {b - a}us\n" for part, (a, b) in entries)
    )
    video = ffmpeg.input(f"file:{listing}", f="concat", safe=0, auto_convert=0)["v"]
    options = {"c:v": "copy", "r": str(plan.stream.rate)} | picture_options(plan.stream) | container_options(plan)
    options |= {"tag:v": "FFV1"} if plan.stream.codec == "ffv1" else {}
    with writing(job.output, overwrite=job.overwrite) as temporary:
        words = ffmpeg.output(video, *other_inputs(plan), f"file:{temporary}", **options).get_args()
        with running([program, *QUIETLY, *words]) as child:
            check_ended(child.report(), child.process.returncode, job.output)
        complete_header(temporary, plan)
        verify(temporary, plan, job.output)
