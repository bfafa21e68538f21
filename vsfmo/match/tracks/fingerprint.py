"""Telling whether a JSON track file is for a video, or for a proxy of it.

Two matches from one fixed camera look alike, and so do two seconds of one match. So a fingerprint has pairs of tiny
pictures a few frames apart: the same video has to show the same, and the same things have to move in it.
"""

import base64
import binascii
from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import vapoursynth as vs

from ...engine.maths.arrays import Array
from ...media.system.errors import DeliveryError

_PLACES = 4  # each costs a seek
_APART = 3  # frames, so that the second picture is no repeat of the first
_SIZE = 32, 18
_SAMPLE = np.dtype([("frame", "<u4"), ("pictures", np.uint8, (2, _SIZE[0] * _SIZE[1]))])
_MOVED = 3.0  # codes. Coarse encoding changes the mean of so large a cell by less than one.
_FLAT = 2.0  # codes of deviation, below which a picture has no layout to compare
_ALIKE = 0.6  # the least mean correlation, of the pictures and of their changes
_SAME_RATE = 1e-4  # 29.97 is 30000/1001, and not 30


def fingerprint_of(clip: vs.VideoNode, with_balls: Sequence[int]) -> str:
    """It is taken where a ball flies, if there are such frames."""
    frames = with_balls or range(clip.num_frames)
    places = sorted({frames[(2 * k + 1) * len(frames) // (2 * _PLACES)] for k in range(_PLACES)})
    return base64.b64encode(np.array([(n, np.rint(_pair(clip, n))) for n in places], _SAMPLE).tobytes()).decode()


def check_video(path: Path, head: Mapping[str, Any], clip: vs.VideoNode) -> None:
    """`head` has the file's own values. One of an earlier release has no fingerprint."""
    # A player's clip has neither a rate nor a true length.
    if clip.fps and (differences := _timing_differences(head, clip) or _picture_differences(path, head, clip)):
        raise DeliveryError(
            f"{path} is the analysis of another video: {' and '.join(differences)}; analyse this one, or load the "
            "file before you trim the clip or change its rate"
        )


def _timing_differences(head: Mapping[str, Any], clip: vs.VideoNode) -> list[str]:
    differences = []
    if head.get("frames", clip.num_frames) != clip.num_frames:
        differences.append(f"that had {head['frames']} frames where this has {clip.num_frames}")
    with suppress(ValueError, ZeroDivisionError, OverflowError):
        numerator, _, denominator = str(head.get("fps")).partition("/")
        rate = Fraction(float(numerator) / float(denominator or 1))
        if rate and abs(rate / clip.fps - 1) > _SAME_RATE:
            differences.append(f"that ran at {float(rate):.5g} fps where this runs at {float(clip.fps):.5g}")
    return differences


def _picture_differences(path: Path, head: Mapping[str, Any], clip: vs.VideoNode) -> list[str]:
    try:
        samples = np.frombuffer(base64.b64decode(str(head.get("fingerprint") or "")), _SAMPLE)[:_PLACES]
    except (binascii.Error, ValueError):
        raise DeliveryError(f"{path}: its fingerprint is damaged; delete that, or analyse the video again") from None
    layouts, changes = [], []
    for n, stored in zip(samples["frame"].tolist(), samples["pictures"].astype(float)):
        # A frame that cannot be had, or a blank stand-in for it, says nothing.
        with suppress(vs.Error):
            if np.ptp(own := _pair(clip, n)) > 0:
                moved = abs(stored[1] - stored[0]) >= _MOVED
                centred = (pair[0] - pair[0].mean() for pair in (stored, own))
                layouts += [_likeness(*centred)] * bool(stored[0].std() > _FLAT)
                changes += [_likeness(*((pair[1] - pair[0])[moved] for pair in (stored, own)))] * bool(moved.any())
    frames = ", ".join(map(str, samples["frame"].tolist()))
    if layouts and np.mean(layouts) < _ALIKE:
        return [f"this shows other pictures in the frames {frames}"]
    if changes and np.mean(changes) < _ALIKE:
        return [f"other things move in the frames {frames}, as in another match or another part of it"]
    return []


def _likeness(first: Array, second: Array) -> float:
    """Their correlation, but a `second` that is far fainter is only noise."""
    return float(
        first @ second / (np.linalg.norm(first) * max(np.linalg.norm(second), np.linalg.norm(first) / 2) + 1e-9)
    )


def _pair(clip: vs.VideoNode, n: int) -> Array:
    """Luma or green, in 8-bit codes."""
    layout = clip.format
    scale = 255 if layout.sample_type == vs.FLOAT else 2.0 ** (8 - layout.bits_per_sample)
    first = max(min(n, clip.num_frames - 1 - _APART), 0)
    frames = (clip.get_frame(min(own, clip.num_frames - 1)) for own in (first, first + _APART))
    planes = (np.array(frame[layout.color_family == vs.RGB], np.float32) for frame in frames)
    return np.clip([scale * cv2.resize(plane, _SIZE, interpolation=cv2.INTER_AREA).ravel() for plane in planes], 0, 255)
