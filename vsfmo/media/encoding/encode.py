"""Feeding raw frames to ffmpeg: a trial first, then the whole, and each is read back."""

import io
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import vapoursynth as vs
from tqdm import tqdm

from ...nodes.host.fields import BOTTOM_FIRST
from ..sound.mix import Mix
from ..system import mxf
from ..system.errors import DeliveryError, notice
from ..system.files import check_output, deliver, workspace, writing
from ..system.processes import ffmpeg_paths, running
from ..system.sequences import Sequence
from . import chapters
from .codecs import container_for
from .command import Plan, arguments
from .companions import Companions, sound_files
from .read_back import Loss, losses
from .stream import Job, Stream, prepare

type Frame = Iterable[bytes | memoryview]  # its planes

QUIETLY = "-hide_banner", "-nostdin", "-loglevel", "error", "-y"
_WRITE_FAILED = re.compile(r"No space left|File too large|Disk quota|Error (writing trailer|closing file)")
_TRIAL_FRAMES = 2


def progress[T](items: Iterable[T], total: int, name: str, done: int = 0, unit: str = "frames") -> Iterator[T]:
    """A bar on a terminal, and an occasional line in a log."""
    pace = 0.5 if sys.stderr and sys.stderr.isatty() else 10
    options = {"total": total, "initial": done, "unit": f" {unit}", "mininterval": pace, "delay": 0.3}
    with tqdm(items, desc=name, disable=sys.stderr is None, **options) as bar:
        yield from bar


def raw_frames(clip: vs.VideoNode, alpha: vs.VideoNode | None) -> Iterator[Frame]:
    """Of what `prepare` returns."""

    def planes(frame: vs.VideoFrame) -> Frame:
        key = frame.props["_Alpha"] if alpha is not None else None
        for part in (frame, key) if isinstance(key, vs.VideoFrame) else (frame,):
            yield from (np.ascontiguousarray(part[plane]).data for plane in range(part.format.num_planes))

    return map(planes, (clip if alpha is None else clip.std.ClipToProp(alpha)).frames())


def write_clip(
    clip: vs.VideoNode, job: Job, companions: Companions | None = None, alpha: vs.VideoNode | None = None
) -> None:
    clip, alpha, stream = prepare(clip, alpha, job)
    encode(raw_frames(clip, alpha), stream, job, companions or Companions())


def encode(frames: Iterable[Frame], stream: Stream, job: Job, companions: Companions) -> None:
    """`frames` raises if it cannot deliver them all: ffmpeg would take a short stream for a whole one."""
    with planned(stream, job, companions) as (plan, program, folder):
        frames = progress(frames, stream.frames, job.output.name)
        if plan.container.muxer == "image2":
            names = picture_names(stream, job, companions)
            feed(program, plan, frames, folder, job.output)
            deliver_pictures([picture_in(folder, plan).file(n) for n in range(stream.frames)], names, plan, job)
            return
        with writing(job.output, overwrite=job.overwrite) as temporary:
            feed(program, plan, frames, temporary, job.output)
            verify(temporary, plan, job.output)


@contextmanager
def planned(stream: Stream, job: Job, companions: Companions) -> Iterator[tuple[Plan, str, Path]]:
    """The plan, the ffmpeg that carries it out best, and a folder to work in. What cannot be written is refused."""
    if stream.field_order and stream.codec == "dnxhr":
        notice("warning: DNxHR has no interlaced mode, so players may take the woven fields for frames; ProRes has one")
    with workspace(job.output) as folder:
        container = container_for(job.output)
        timecode = None if container.muxer == "image2" else companions.timecode
        plan = Plan(stream, container, sound_files(companions, stream, job, folder), timecode)
        program = chosen_program(plan, folder, job.output)
        if container.muxer in chapters.MUXERS:
            plan = plan._replace(
                metadata=chapters.metadata_file(companions.chapters, companions.tags, stream, job, folder)
            )
        elif companions.chapters or "title" in companions.tags:
            notice("only .mp4, .mov and .mkv hold chapters and a title, so those are left out")
        yield plan, program, folder


def rehearse(clip: vs.VideoNode, alpha: vs.VideoNode | None, job: Job, companions: Companions) -> None:
    """Refuse what `write_clip` would refuse at its start, and write nothing. What there is to say is said later."""
    with redirect_stderr(io.StringIO()):
        stream = prepare(clip, alpha, job)[2]
        with planned(stream, replace(job, mix=Mix()), replace(companions, tracks=())) as (plan, _, _):
            if plan.container.muxer == "image2":
                picture_names(stream, job, companions)


def chosen_program(plan: Plan, folder: Path, output: Path) -> str:
    """The first ffmpeg that loses nothing in a trial, or else the one that loses least."""
    trials: list[tuple[list[Loss], str]] = []
    for program in ffmpeg_paths():
        trials.append((_tried(program, plan, folder, output), program))
        if not trials[-1][0]:
            break
    lost, program = min(trials, key=lambda trial: (any(loss.grave for loss in trial[0]), len(trial[0])))
    if grave := [loss.text for loss in lost if loss.grave]:
        raise DeliveryError(f"cannot write {output}: {grave[0]}")
    return program


def _tried(program: str, plan: Plan, folder: Path, output: Path) -> list[Loss]:
    short = plan._replace(stream=replace(plan.stream, frames=min(plan.stream.frames, _TRIAL_FRAMES)))
    pictures = plan.container.muxer == "image2"
    target = folder if pictures else folder / "trial"
    try:
        feed(program, short, [[bytes(plan.stream.frame_bytes)]] * short.stream.frames, target, output)
    except DeliveryError as error:
        return [Loss(str(error).removeprefix(f"cannot write {output}: "), grave=True)]
    return losses(picture_in(folder, plan).file(0) if pictures else target, short, whole=False)


def picture_in(folder: Path, plan: Plan) -> Sequence:
    return Sequence(folder, "", 1, f".{plan.stream.codec}")


def picture_names(stream: Stream, job: Job, companions: Companions) -> list[Path]:
    """Of an image sequence, each checked."""
    sequence = Sequence.named(job.output)
    if sequence is None and stream.frames > 1:
        example = job.output.with_suffix(f".%04d{job.output.suffix}").name
        raise DeliveryError(f"{job.output} can hold only one picture; name a sequence, such as {example}")
    first = (companions.first_number if job.first_number is None else job.first_number) + job.start
    names = [sequence.file(first + n) if sequence else job.output for n in range(stream.frames)]
    sources = [heard.path for heard in companions.sound]
    sequences = list(filter(None, map(Sequence.named, sources)))
    for number, name in enumerate(names, first):
        check_output(name, [*sources, *(own.file(number) for own in sequences)], overwrite=job.overwrite)
    return names


def deliver_pictures(made: list[Path], names: list[Path], plan: Plan, job: Job) -> None:
    if not all(path.exists() for path in made):
        raise DeliveryError(f"cannot write {job.output}: the encoder (ffmpeg) has left pictures out")
    verify(made[-1], plan, job.output)
    for path, name in zip(made, names):
        deliver(path, name, overwrite=job.overwrite)


def feed(program: str, plan: Plan, frames: Iterable[Frame], target: Path, output: Path) -> None:
    """Encode into `target`, which for an image sequence is a folder. `output` is the name that the user knows."""
    path = picture_in(target, plan).pattern if plan.container.muxer == "image2" else target
    with running([program, *QUIETLY, *arguments(plan, path)], stdin=subprocess.PIPE) as child:
        pipe = child.process.stdin
        written = 0
        assert pipe is not None
        with suppress(OSError):
            for frame in frames:
                pipe.writelines(frame)
                written += 1
            pipe.flush()
        with suppress(OSError):
            pipe.close()
        check_ended(child.report(), child.process.returncode, output, whole=written == plan.stream.frames)
    complete_header(target, plan)


def complete_header(path: Path, plan: Plan) -> None:
    stream = plan.stream
    if plan.container.muxer == "mxf":
        shape = Fraction(stream.width, stream.height) * (stream.aspect or 1)
        fields = stream.field_order == BOTTOM_FIRST if stream.field_order and stream.codec != "dnxhr" else None
        mxf.describe_picture(path, shape, stream.height, fields)


def check_ended(report: str, status: int, output: Path, *, whole: bool = True) -> None:
    if not status and whole and not _WRITE_FAILED.search(report):
        return
    if "No space left" in report or "Disk quota" in report:
        raise DeliveryError(f"cannot write {output}: the disk is full; free some space or write elsewhere")
    lines = [re.sub(r"^(\[.*?\] *)+", "", line) for line in report.splitlines() if line.strip()]
    ending = f"was killed by signal {-status}" if status < 0 else f"stopped with status {status}"
    raise DeliveryError(f"cannot write {output}: the encoder (ffmpeg) {ending}" + (f": {lines[0]}" if lines else ""))


def verify(path: Path, plan: Plan, output: Path) -> None:
    lost = losses(path, plan)
    if grave := [loss.text for loss in lost if loss.grave]:
        raise DeliveryError(f"{output} came out wrong, and is not kept: {'; '.join(grave)}")
    for text in dict.fromkeys(loss.text for loss in lost):
        notice(f"warning: {output}: {text}")
