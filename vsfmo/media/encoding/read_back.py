"""Reading a written file's header back, and comparing it with what was meant."""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import av

from ...nodes.host.fields import BOTTOM_FIRST, TOP_FIRST
from ..sources.probe import opened, sound_track, timecode_in
from .command import Plan

_SHOWN_FIRST = {2: TOP_FIRST, 3: BOTTOM_FIRST}  # by FFmpeg's numbers; muxers use its other two either way
_PROGRESSIVE, _FULL_RANGE = (0, 1), 2
_SAME_RATE, _SAME_SHAPE = 2e-4, 2e-3
_SOUND_SLACK = 0.15  # seconds, for the padding of a last packet and for lengths that are only estimated


class Loss(NamedTuple):
    text: str
    grave: bool = False  # the file must not go on air


def losses(path: Path, plan: Plan, *, whole: bool = True) -> list[Loss]:
    """Lengths are compared only if the file is `whole`, and not a trial."""
    try:
        with opened(path, "mpegts" if plan.container.muxer == "mpegts" else None) as container:
            (video,) = container.streams.video
            found = [*_of_time(container, plan)] if whole and plan.container.muxer != "image2" else []
            return [
                *found,
                *_of_sound(container, plan, whole),
                *_of_picture(video, next(container.decode(video)), plan),
            ]
    except (av.FFmpegError, ValueError, StopIteration):
        return [Loss("it cannot be read back", grave=True)]


def _seconds(stream: Any) -> float | None:
    if stream.duration:
        return float(stream.duration * stream.time_base)
    parts = stream.metadata.get("DURATION", "").split(":")
    if len(parts) != 3:
        return None
    return (
        3600 * float(parts[0])
        + 60 * float(parts[1])
        + float(parts[2])
        - float((stream.start_time or 0) * stream.time_base)
    )


def _of_time(container: Any, plan: Plan) -> Iterator[Loss]:
    stream = plan.stream
    (video,) = container.streams.video
    rates = [
        float(rate) for rate in (video.average_rate, video.guessed_rate, video.base_rate) if rate and rate.denominator
    ]
    if stream.frames > 2 and not any(abs(rate / stream.rate - 1) < _SAME_RATE for rate in rates):
        yield Loss(f"its rate is {rates[0] if rates else 0:g} and not {float(stream.rate):g} fps", grave=True)
    seconds = _seconds(video)
    frames = video.frames or (stream.frames if seconds is None else seconds * stream.rate)
    if abs(frames - stream.frames) > (0 if video.frames else 1.5):
        yield Loss(f"it has {frames:.0f} frames and not {stream.frames}", grave=True)
    if plan.timecode and (timecode := timecode_in(container)) != plan.timecode:
        yield Loss(f"its timecode is {timecode} and not {plan.timecode}" if timecode else "it has no timecode")


def _of_sound(container: Any, plan: Plan, whole: bool) -> Iterator[Loss]:
    if whole and len(container.streams.audio) != len(plan.sound):
        yield Loss(f"it has {len(container.streams.audio)} sound tracks and not {len(plan.sound)}", grave=True)
    meant = float(plan.stream.frames / plan.stream.rate)
    for number, (stream, samples) in enumerate(zip(container.streams.audio, plan.sound), 1):
        track = sound_track(stream, number)
        channels = stream.codec_context.layout.nb_channels
        seconds = _seconds(stream)
        if whole and channels != samples.channels:
            yield Loss(f"its sound track {number} has {channels} channels and not {samples.channels}", grave=True)
        if whole and seconds is not None and plan.container.muxer != "mpegts" and abs(seconds - meant) > _SOUND_SLACK:
            yield Loss(f"its sound track {number} lasts {seconds:.2f} s and not {meant:.2f} s", grave=True)
        for name in ("language", "title"):
            if getattr(samples.track, name) and not getattr(track, name):
                yield Loss(f"it does not keep the sound's {name}")


def _of_picture(video: Any, frame: Any, plan: Plan) -> Iterator[Loss]:
    stream = plan.stream
    codec = video.codec_context
    if (frame.width, frame.height) != (stream.width, stream.height):
        yield Loss(f"it is {frame.width}x{frame.height} and not {stream.width}x{stream.height}", grave=True)
    if stream.keyed and not any(part.is_alpha for part in frame.format.components):
        yield Loss("it has no alpha channel", grave=True)
    aspect = float(video.sample_aspect_ratio or codec.sample_aspect_ratio or 1)
    if abs(aspect / (stream.aspect or Fraction(1)) - 1) > _SAME_SHAPE:
        yield Loss(f"it does not keep the pixel aspect of {stream.aspect}, so it will be shown in the wrong shape")
    tags = {
        "matrix": (stream.matrix, frame.colorspace),
        "transfer": (stream.transfer, frame.color_trc),
        "primaries": (stream.primaries, frame.color_primaries),
        "full range": (
            stream.full_range if stream.matrix != 0 and "gbr" not in stream.pixel_format else None,
            frame.color_range == _FULL_RANGE,
        ),
    }
    if lost := [name for name, (meant, found) in tags.items() if meant is not None and meant != found]:
        yield Loss(f"it does not keep the colour tags ({', '.join(lost)})")
    order = _SHOWN_FIRST.get(codec.field_order, stream.field_order)
    if (
        stream.field_order
        and stream.codec != "dnxhr"
        and (codec.field_order in _PROGRESSIVE or order != stream.field_order)
    ):
        yield Loss("it does not keep the field order")
    if stream.mastering and "MASTERING_DISPLAY_METADATA" not in {kind.name for kind in frame.side_data}:
        yield Loss("it does not keep the HDR mastering metadata")
