"""Opening a file as a clip of constant format and rate."""

import os
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import vapoursynth as vs

from ...engine.maths.arrays import Array
from ...nodes.host.fields import BOTTOM_FIRST, TOP_FIRST
from ...nodes.host.limits import number
from ..system.cache import Cache
from ..system.errors import DeliveryError, notice
from ..system.sequences import Sequence
from .indexing import Decoders, indexed, indexed_sequence
from .probe import Contents, probe, rotation_of
from .sound import sounds_between
from .tags import with_guesses
from .timing import WHOLE, Pulldown, Timing, timing

_ORDER_FRAMES = 30  # each way from the middle, for telling the field order


@dataclass(frozen=True)
class Source:
    path: Path
    contents: Contents
    clip: vs.VideoNode  # upright, and at a constant rate
    timing: Timing
    first_number: int = 0  # of an image sequence
    index: dict[str, bytes] = field(default_factory=dict)  # as entries of a cache


def _sequence(path: Path) -> Sequence | None:
    return None if path.exists() else Sequence.named(path)


def files_of(path: Path) -> list[Path]:
    """The file itself, or those of the image sequence that it names."""
    sequence = _sequence(path)
    return list(map(sequence.file, sequence.span())) if sequence else [path]


def contents_of(path: Path, rate: Fraction | None = None, video_track: int | None = None) -> Contents:
    """Without decoding anything, so that a refusal is immediate."""
    sequence = _sequence(path)
    contents = probe(sequence.file(sequence.span().start) if sequence else path, video_track)
    if sequence and rate is None:
        raise DeliveryError(f"{path} is an image sequence, which has no frame rate; state one with --rate, or rate=")
    return contents


def open_source(
    path: str | os.PathLike[str],
    rate: Fraction | None = None,
    cache: Cache | None = None,
    video_track: int | None = None,
    decoders: Decoders | None = None,
) -> Source:
    """`rate` is for an image sequence or a single picture. By default the index is kept in the user's cache."""
    path = Path(path)
    contents = contents_of(path, rate, video_track)
    if video_track is None and len(contents.videos) > 1:
        taken = f"number {contents.videos.index(contents.track) + 1} ({contents.size[0]}x{contents.size[1]})"
        notice(f"{path} has {len(contents.videos)} video tracks, and {taken} is taken; --video-track chooses another")
    first, index = 0, {}
    if sequence := _sequence(path):
        first = sequence.span().start
        clip = indexed_sequence(sequence, sequence.span())
        times = Timing(rate or Fraction(25), None, WHOLE)
    else:
        opened = indexed(path, contents.track, cache or Cache.of_user(), decoders, repeats=bool(contents.coded_rate))
        clip, index = opened["clip"], opened["index"]
        tick = opened["timebasenum"] / opened["timebaseden"]
        stamps = np.atleast_1d(np.array(opened["timestamps"], np.float64)) * tick
        pulldown = Pulldown.of(clip.num_frames, opened.get("shown", 0), contents.coded_rate)
        times = timing(stamps, tick, contents, partial(sounds_between, path), pulldown)
        if pulldown and pulldown.film:
            clip, contents = clip.std.SetFieldBased(0), replace(contents, field_order=None)
        if rate and clip.num_frames > 1:
            raise DeliveryError(f"{path} has a frame rate of its own; a stated one is for image sequences")
        times = times._replace(rate=rate or times.rate)
    clip = with_guesses(_steady(path, contents, clip))
    if times.times is None:
        return Source(path, contents, _at_rate(clip, times.rate), times, first, index)
    notice(f"{path} has a variable frame rate; frames are repeated or dropped to make it {float(times.rate):g} fps")
    return Source(path, contents, at_constant_rate(clip, times.times, times.rate), times, index=index)


def _steady(path: Path, contents: Contents, clip: vs.VideoNode) -> vs.VideoNode:
    """In one size and format, and with its true field order."""
    if clip.format.color_family == vs.UNDEFINED or not clip.width:
        first = clip.get_frame(0)
        notice(f"{path} changes its size or format; all frames are converted to {first.width}x{first.height}")
        clip = clip.resize.Bicubic(first.width, first.height, first.format.id)
    elif 0 < sum(contents.size) - clip.width - clip.height < 4 and any(side % 2 for side in contents.size):
        stored = "x".join(map(str, contents.size))
        notice(f"{path} is {stored}, and its colour needs even sides; it is cropped to {clip.width}x{clip.height}")
    first = clip.get_frame(0)
    across, down = number(first, "_SARNum", 0), number(first, "_SARDen", 0)
    if across != down and rotation_of(path, contents) % 180 == 90:
        # bestsource turns the picture, but not its pixels' aspect.
        clip = clip.std.SetFrameProps(_SARNum=down, _SARDen=across)
    return clip.std.SetFieldBased(_true_field_order(clip, contents.field_order)) if contents.field_order else clip


def _true_field_order(clip: vs.VideoNode, stated: int) -> int:
    """A stream and its frames can disagree, and either can be wrong. Then the motion in the picture decides."""
    flagged = number(clip.get_frame(0), "_FieldBased", 0)
    if flagged in (0, stated):
        return stated

    def combing(bottom: Array, top: Array) -> float:
        return float(np.mean((2 * bottom[1:-1:2] - top[:-2:2] - top[2::2]) ** 2))

    middle = clip.num_frames // 2
    sample = (
        np.array(frame[0], np.float32)
        for frame in clip[max(middle - _ORDER_FRAMES, 0) : middle + _ORDER_FRAMES].frames()
    )
    # A frame's later field is followed at once by the next frame's earlier one, and weaves with it best.
    lead = sum(combing(later, earlier) - combing(earlier, later) for earlier, later in pairwise(sample))
    return flagged if lead == 0 else TOP_FIRST if lead > 0 else BOTTOM_FIRST


def _at_rate(clip: vs.VideoNode, rate: Fraction) -> vs.VideoNode:
    return clip.std.AssumeFPS(fpsnum=rate.numerator, fpsden=rate.denominator)


def at_constant_rate(clip: vs.VideoNode, times: Array, rate: Fraction) -> vs.VideoNode:
    """Show the latest frame that is due. `times` has one entry for each frame, and the end."""
    starts = times[:-1] * float(rate)
    # In a pause the last frame stays until the next one is due.
    boundaries = np.maximum((starts[:-1] + starts[1:]) / 2, starts[1:] - 0.5)
    blank = clip.std.BlankClip(length=max(round(times[-1] * rate), 1), keep=True)
    return _at_rate(blank.std.FrameEval(lambda n: clip[int(np.searchsorted(boundaries, n - 1e-3))]), rate)
