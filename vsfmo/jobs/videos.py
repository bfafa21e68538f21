"""The commands that change the pictures of a whole clip."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from ..match.exports.plot import write_jpeg
from ..match.match import Match
from ..match.request import FLIGHTS, OBJECTS
from ..media.encoding.codecs import container_for
from ..media.encoding.encode import write_clip
from ..media.encoding.stream import frame_range
from ..media.encoding.timecode import frame_at
from ..media.sources.footage import Footage
from ..media.system.errors import DeliveryError, notice
from ..media.system.files import writing
from ..nodes.host.arguments import Check
from ..nodes.kernels.readiness import warm_due
from . import graphs
from .choices import Choices
from .options import DebugOptions, Encoding, HighlightOptions, Name, RemoveOptions, Sharing, SuperresOptions, names_in
from .running import Source, Work, match_of, working

_JPEG = ".jpg", ".jpeg"
_AROUND = 1.0  # seconds on each side of a range that most filters look at. Whatever lies beyond is measured as needed.
_STRETCHED = "the sound is stretched to match, at its own pitch"
_DROPPED = "slow motion leaves the sound out; --sound stretch keeps it"


def highlight(match: Source, output: Name, **options: Unpack[HighlightOptions]) -> None:
    """Draw a glow, a trail, a tracer or other graphics on the ball. `at` writes one picture, and `alpha` them alone."""
    choices, path = Choices("highlight", HighlightOptions, options), Path(output)
    own = match_of(match, choices, "Highlight")
    finish = graphs.Finish(choices.reframing(), choices.graphics(always=True))
    build = graphs.Highlighted(_stage(choices, finish, own), finish, "alpha" in choices)
    if "alpha" in choices and choices.get("sound_tracks"):
        choices.refuse(["sound_tracks"], "the graphics alone have no sound")
    if "at" in choices:
        _check_still(choices, path)
    with working(own, choices, path, video="at" not in choices) as work:
        if "at" in choices:
            _write_still(work, build)
        else:
            _analyse_for(work, build)
            work.write(build, sound="alpha" not in choices)


def superres(match: Source, output: Name, **options: Unpack[SuperresOptions]) -> None:
    """Raise the frame rate or slow down, with the ball sharp. `style` adds graphics."""
    choices = Choices("superres", SuperresOptions, options)
    own = match_of(match, choices, "SuperRes")
    finish = graphs.Finish(None, choices.graphics())
    build = graphs.Interpolated(_stage(choices, finish, own), finish, choices.retiming())
    slow = float(Check("SuperRes").rate("slow", build.retiming.get("slow", 1)))
    sound = choices.check.choice("sound", choices.get("sound", "drop"), ("drop", "stretch")) == "stretch" or slow == 1
    if "slow" not in build.retiming:
        choices.refuse(["sound"], "the duration stays, and so does the sound; it is for --slow")
    if not sound and choices.get("sound_tracks"):
        choices.refuse(["sound_tracks"], _DROPPED)
    with working(own, choices, Path(output), video=True) as work:
        _analyse_for(work, build)
        if slow != 1 and any(part.source.contents.sound for part in own.footage.parts) and work.job.sound_tracks != ():
            notice(_STRETCHED if sound else _DROPPED)
        work.write(build, sound=sound, slowed=slow)


def remove(match: Source, output: Name, **options: Unpack[RemoveOptions]) -> None:
    """Erase the fast objects."""
    choices = Choices("remove", RemoveOptions, options)
    with working(match_of(match, choices, "Remove"), choices, Path(output), video=True) as work:
        _analyse_for(work, graphs.Removed())
        work.write(graphs.Removed())


def debug(match: Source, output: Name, **options: Unpack[DebugOptions]) -> None:
    """Draw candidates, links, finding stages and the court, to see why a ball was missed. It always searches anew."""
    choices = Choices("debug", DebugOptions, options)
    with working(match_of(match, choices, "Debug"), choices, Path(output), video=True) as work:
        work.write(graphs.debugged)


def _stage(choices: Choices, finish: graphs.Finish, match: Match) -> str:
    """Graphics that go behind people need those anyway. With them, the court tells which ball is the next court's."""
    peopled = finish.reframing is not None or (
        finish.graphics is not None and finish.graphics.get("behind_players", True)
    )
    return FLIGHTS if choices.needs_flights(finish.graphics) or (peopled and not match.request.tracks) else OBJECTS


def _analyse_for(work: Work, build: graphs.Highlighted | graphs.Interpolated | graphs.Removed) -> None:
    """The frames that the job's range shows."""
    draft = build(work.match)
    shown = frame_range(draft.clip, work.job)
    share = len(work.frames) / draft.clip.num_frames
    parts = [around(work, range(math.floor(shown.start * share), math.ceil(shown.stop * share)))]
    # A track file has the objects already.
    if build.stage != OBJECTS or not work.match.request.tracks:
        if work.job.output.suffix.lower() not in _JPEG:
            work.rehearse(draft, build.stage, parts)
        work.analyse(build.stage, parts)


def around(work: Work, frames: range) -> range:
    reach = round(_AROUND * work.match.footage.clip.fps)
    return range(frames.start - reach, frames.stop + reach)


def _check_still(choices: Choices, output: Path) -> None:
    choices.refuse(names_in(Encoding, Sharing), "--at writes one picture")
    if output.suffix.lower() not in _JPEG and container_for(output).muxer != "image2":
        raise DeliveryError(f"--at writes one picture; name it .png or .jpg (got {output})")
    if output.suffix.lower() in _JPEG and "alpha" in choices:
        raise DeliveryError("JPEG has no alpha channel; name the picture .png")


def _write_still(work: Work, build: graphs.Highlighted) -> None:
    frame = source_frame(work.match.footage, work.choices.get("at"))
    work.job = replace(work.job, start=frame, end=frame)
    _analyse_for(work, build)
    graph = build(work.match)
    warm_due()
    if work.job.output.suffix.lower() in _JPEG:
        with writing(work.job.output, overwrite=work.job.overwrite) as temporary:
            write_jpeg(graph.clip, frame, temporary)
    else:
        write_clip(graph.clip, work.job, None, graph.alpha)


def source_frame(footage: Footage, at: int | str) -> int:
    clip, contents = footage.clip, footage.first.contents
    frame = frame_at(str(at), contents.timecode, contents.timecode_base or clip.fps, clip.fps)
    if frame is None:
        raise DeliveryError(f"--at is a frame, a timecode such as 01:02:03:04, or a time such as 2:03.5 (got {at!r})")
    if frame >= clip.num_frames:
        counted = f", and its timecode starts at {contents.timecode}" if contents.timecode else ""
        raise DeliveryError(f"--at {at} is not in {footage.name}, which has frames 0 to {clip.num_frames - 1}{counted}")
    return frame
