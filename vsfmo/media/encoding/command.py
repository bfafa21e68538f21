"""ffmpeg's command line, for both 5.1 and the newest."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import ffmpeg

from ...nodes.host.fields import TOP_FIRST
from ..sources.sound import Samples
from .codecs import Container, codec_named
from .stream import Stream

_CHROMA_LOCATIONS = ("left", "center", "topleft", "top", "bottomleft", "bottom")
_FIELD_FLAGS = ("prog", "bff", "tff")
_LEVELS = {None: None, False: "tv", True: "pc"}
_AAC_RATE, _AAC_MOST = 160_000, 6  # bits a second for a channel, and for a sample
_AAC_EMBEDDED = 24_000
# ffmpeg knows one code for each of QuickTime's languages, and drops the other codes of ISO 639-2.
_QUICKTIME_LANGUAGES = {
    "bod": "tib", "cym": "wel", "cze": "ces", "deu": "ger", "ell": "gre", "eus": "baq", "fao": "fo ", "fre": "fra",
    "gle": "iri", "hrv": "hr ", "hye": "arm", "isl": "ice", "kat": "geo", "mkd": "mac", "msa": "may", "mya": "bur",
    "nld": "dut", "pan": "pa ", "rum": "ron", "slo": "slk", "sqi": "alb", "srp": "sr ", "swe": "sve", "zho": "chi",
}  # fmt: skip


class Plan(NamedTuple):
    """All that an output is meant to hold."""

    stream: Stream
    container: Container
    sound: Sequence[Samples] = ()
    timecode: str | None = None
    metadata: Path | None = None  # ffmpeg's file of the chapters, the title and the date


def arguments(plan: Plan, path: Path | str) -> list[str]:
    """Raw frames come from stdin."""
    stream = plan.stream
    codec = codec_named(plan.stream.codec)
    size = f"{stream.width}x{stream.height}"
    # Two encoders take HDR metadata themselves. For the others only a new ffmpeg has a way.
    hdr = {"mastering_display": stream.mastering, "content_light": stream.light_level}
    hdr = {key: value for key, value in hdr.items() if value and stream.codec not in ("h264", "hevc")}
    video = ffmpeg.input("pipe:0", f="rawvideo", pix_fmt=stream.pixel_format, s=size, framerate=str(stream.rate), **hdr)
    # Newer ffmpeg takes tags from the frames and older from the options, so both are given.
    fields = _FIELD_FLAGS[stream.field_order]
    video = video.filter("setparams", field_mode=fields, range=_LEVELS[stream.full_range] or "auto", **_tags(stream))
    if stream.aspect:
        video = video.filter("setsar", sar=str(stream.aspect), max=65535)
    options = codec.options | _codec_options(stream) | picture_options(stream) | container_options(plan)
    if stream.field_order and codec.codes_fields:
        options["flags"] = "+ildct+ilme"
    # Left to itself ffmpeg guesses the rate again, and takes 119.88 for 120.
    options |= {"r": str(stream.rate), "fps_mode": "cfr"}
    return list(ffmpeg.output(video, *other_inputs(plan), f"file:{path}", **options).get_args())


def _tags(stream: Stream) -> dict[str, Any]:
    tags = {"colorspace": stream.matrix, "color_trc": stream.transfer, "color_primaries": stream.primaries}
    return {key: value for key, value in tags.items() if value is not None}


def picture_options(stream: Stream) -> dict[str, Any]:
    """What a container is told of the pictures."""
    options = _tags(stream)
    if stream.full_range is not None:
        options["color_range"] = _LEVELS[stream.full_range]
    if stream.chroma_location is not None:
        options["chroma_sample_location"] = _CHROMA_LOCATIONS[stream.chroma_location]
    if stream.field_order:
        options["field_order"] = "tt" if stream.field_order == TOP_FIRST else "bb"
    return options


def _codec_options(stream: Stream) -> dict[str, Any]:
    if stream.codec == "dnxhr":
        return {"profile:v": "dnxhr_hq" if stream.bits == 8 else "dnxhr_hqx"}
    if stream.codec == "h264":
        # Without the fields' order x264 counts their pictures as if the top one came first.
        fields = {_FIELD_FLAGS[stream.field_order]: "1"} if stream.field_order else {}
        # With AVX-512, its last bits otherwise depend on memory that it has not written.
        own = {"cpu-independent": "1", "mastering-display": stream.mastering, "cll": stream.light_level, **fields}
    elif stream.codec == "hevc":
        own = {"log-level": "error", "master-display": stream.mastering, "max-cll": stream.light_level}
    else:
        return {}
    text = ":".join(f"{key}={value}" for key, value in own.items() if value)
    return {"x264-params" if stream.codec == "h264" else "x265-params": text}


def other_inputs(plan: Plan) -> list[Any]:
    """After the pictures. The metadata has no stream, but only an input that is mapped gets into the command."""
    metadata = [ffmpeg.input(f"file:{plan.metadata}", f="ffmetadata")["s?"]] if plan.metadata else []
    return [*_sound_inputs(plan), *metadata]


def _sound_inputs(plan: Plan) -> list[Any]:
    seconds = f"{float(plan.stream.frames / plan.stream.rate):.6f}"
    return [
        ffmpeg.input(
            f"file:{one.path}",
            f="f32le",
            ar=one.rate,
            ch_layout=one.layout or f"{one.channels}C",
            guess_layout_max=0,
            t=seconds,
        )["a"]
        for one in plan.sound
    ]


def container_options(plan: Plan) -> dict[str, Any]:
    """All that does not depend on how the pictures are coded."""
    stream = plan.stream
    container = plan.container
    options: dict[str, Any] = {"f": container.muxer, "map_metadata": -1, "map_chapters": -1}
    if plan.metadata:
        options["map_metadata"] = options["map_chapters"] = 1 + len(plan.sound)
    if container.muxer in ("mp4", "mov"):
        tagged = (stream.matrix, stream.transfer, stream.primaries) != (None, None, None)
        options["movflags"] = "+faststart" + "+write_colr" * tagged
        options |= {"tag:v": "hvc1"} if stream.codec == "hevc" else {}
    if container.muxer == "image2":
        options["start_number"] = 0
    if plan.timecode:
        options["timecode"] = plan.timecode
    options |= container.sound or {} if plan.sound else {}
    for index, one in enumerate(plan.sound):
        if options["c:a"] == "aac":
            most = _AAC_EMBEDDED if stream.codec == "embedded" else _AAC_RATE
            options[f"b:a:{index}"] = one.channels * min(most, _AAC_MOST * one.rate * 3 // 4)
        options[f"disposition:a:{index}"] = "default" if one.track.default else "0"
        # An option may be given many times, but a key only once: a stream has more than one way to be named.
        names = f"metadata:s:a:{index}", f"metadata:s:{index + 1}", f"metadata:s:a:0{index}"
        title = {
            "title": one.track.title,
            "handler_name": one.track.title if container.muxer in ("mp4", "mov") else None,
        }
        language = one.track.language
        language = _QUICKTIME_LANGUAGES.get(language or "", language) if container.muxer == "mov" else language
        for name, (key, value) in zip(names, ({"language": language} | title).items()):
            options |= {name: f"{key}={value}"} if value else {}
    return options
