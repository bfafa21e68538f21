"""The codecs and containers on offer, and what each can store."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..system.errors import DeliveryError

type Subsampling = tuple[int, int]  # log2 across and down

S420, S422, S444 = (1, 1), (1, 0), (0, 0)


@dataclass(frozen=True)
class Codec:
    options: dict[str, Any]
    depths: tuple[int, ...]
    subsamplings: tuple[Subsampling, ...]
    limited_only: bool = False  # its players take no notice of a range tag
    codes_fields: bool = True  # otherwise only the container records the field order
    alpha: bool = False
    lossless: bool = False  # also stores RGB and grey as they are
    matrix: int | None = None  # the only one that its decoders know
    picture: bool = False  # of an image sequence, in RGB


@dataclass(frozen=True)
class Container:
    muxer: str
    codecs: tuple[str, ...]  # the first is the default
    sound: dict[str, Any] | None


CODECS = {
    "h264": Codec({"c:v": "libx264", "crf": 16, "preset": "fast"}, (8, 10), (S420, S422, S444)),
    "hevc": Codec(
        {"c:v": "libx265", "crf": 18, "preset": "fast"},
        (8, 10, 12),
        (S420, S422, S444),
        codes_fields=False,
    ),
    "prores": Codec({"c:v": "prores_ks", "profile:v": 3, "vendor": "apl0"}, (10,), (S422,), limited_only=True),
    "prores4444": Codec(
        {"c:v": "prores_ks", "profile:v": 4, "vendor": "apl0"}, (10,), (S444,), limited_only=True, alpha=True
    ),
    "dnxhr": Codec({"c:v": "dnxhd"}, (8, 10), (S422,), limited_only=True, codes_fields=False, matrix=1),
    "ffv1": Codec({"c:v": "ffv1", "level": 3, "g": 1}, (8, 10, 12, 16), (S420, S422, S444), alpha=True, lossless=True),
}
_PICTURES = {
    "png": Codec({"c:v": "png"}, (8, 16), (S444,), codes_fields=False, alpha=True, picture=True),
    "tiff": Codec({"c:v": "tiff"}, (8, 16), (S444,), codes_fields=False, alpha=True, picture=True),
    "dpx": Codec({"c:v": "dpx"}, (10, 16), (S444,), codes_fields=False, picture=True),
    "exr": Codec({"c:v": "exr", "compression": "zip16"}, (32,), (S444,), codes_fields=False, alpha=True, picture=True),
}
# For the review page: short groups without reordering, so that a browser reaches any frame at once.
_PROXY = Codec(
    {"c:v": "libx264", "crf": 27, "preset": "ultrafast", "coder": "ac", "deblock": "0:0", "g": 15}, (8,), (S420,)
)
# For the report, which holds its video.
_EMBEDDED = Codec({"c:v": "libx264", "crf": 30, "preset": "veryfast", "g": 60}, (8,), (S420,))
_AAC, _PCM = {"c:a": "aac"}, {"c:a": "pcm_s24le"}
_MP4 = Container("mp4", ("h264", "hevc"), _AAC)
CONTAINERS = {
    ".mp4": _MP4,
    ".m4v": _MP4,
    ".mov": Container("mov", ("prores", "prores4444", "dnxhr", "h264", "hevc"), _PCM),
    ".mxf": Container("mxf", ("dnxhr", "prores"), _PCM | {"ar": 48000}),
    ".mkv": Container("matroska", ("ffv1", "h264", "hevc", "prores", "prores4444", "dnxhr"), _PCM),
    ".ts": Container("mpegts", ("h264", "hevc"), _AAC),
    ".avi": Container("avi", ("ffv1",), {"c:a": "pcm_s16le"}),
    ".tif": Container("image2", ("tiff",), None),
    **{f".{name}": Container("image2", (name,), None) for name in _PICTURES},
}


def codec_named(name: str) -> Codec:
    return (CODECS | _PICTURES | {"proxy": _PROXY, "embedded": _EMBEDDED})[name]


def for_phones(asked: str | None, *, high_dynamic_range: bool) -> tuple[str, Codec]:
    name = asked or ("hevc" if high_dynamic_range else "h264")
    return name, replace(
        CODECS[name], depths=(10 if high_dynamic_range else 8,), subsamplings=(S420,), limited_only=True
    )


def container_for(path: Path) -> Container:
    if path.suffix.lower() not in CONTAINERS:
        raise DeliveryError(f"{path} has no known video extension; use one of {', '.join(CONTAINERS)}")
    return CONTAINERS[path.suffix.lower()]


def codec_for(path: Path, asked: str | None, *, alpha: bool = False, bits: int = 8, fields: bool = False) -> str:
    """The codec asked for, or the extension's first one that keeps the alpha channel, the bit depth and the fields."""
    offered = [name for name in container_for(path).codecs if codec_named(name).alpha or not alpha]
    if alpha and (not offered or (asked and not CODECS[asked].alpha)):
        raise DeliveryError(
            "graphics with alpha need ProRes 4444 (.mov), FFV1 (.mkv), PNG, TIFF or OpenEXR; change the output"
        )
    if asked and asked not in offered:
        homes = ", ".join(suffix for suffix, container in CONTAINERS.items() if asked in container.codecs)
        raise DeliveryError(f"{asked} does not go into {path.suffix}; use {homes}")
    offered.sort(key=lambda name: fields and not codec_named(name).codes_fields)
    return asked or ("hevc" if offered[0] == "h264" and bits > 10 else offered[0])
