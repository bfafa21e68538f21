"""Pictures that lie over a reel: its title, its logo, and the tag of a replay."""

import io
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import vapoursynth as vs
from PIL import Image, ImageDraw, ImageFont

from ...engine.graphics.options import is_upright, safe_area
from ...engine.pixels.color import Color, Encoding
from ...engine.pixels.painting import Stamp
from ...media.system.errors import DeliveryError
from ...nodes.host.planes import in_single_precision, picture_of
from ...nodes.host.windows import each_frame
from ...nodes.kernels.readiness import when_ready
from ...timelines.edit import Card

_FADE = 0.3  # seconds
_PLATE, _WHITE, _BLACK = (13, 13, 18, 190), (255, 255, 255), (13, 13, 18)
# Of the picture's shorter side.
_TITLES, _TAG, _LOGO = (0.07, 0.06, 0.05, 0.042, 0.035, 0.03), 0.04, (0.26, 0.13)
_LINES, _LEADING, _PADDING = 3, 1.3, 0.5  # of a title, at most; and in the size of its letters


class Text(NamedTuple):
    words: str
    font: Path


class Sheet(NamedTuple):
    """What cards are drawn on, in square pixels. Each comes as a PNG file of the whole picture."""

    width: int
    height: int
    stored: tuple[int, int]
    color: Color

    @property
    def _side(self) -> int:
        return min(self.width, self.height)

    @property
    def _safe(self) -> list[float]:
        """Left, top, right and bottom."""
        return [part for corner in safe_area(complex(self.width, self.height)) for part in (corner.real, corner.imag)]

    @property
    def _accent(self) -> tuple[int, ...]:
        return tuple(round(255 * part) for part in self.color)

    def title(self, text: Text, *, has_logo: bool) -> bytes:
        """In the lower third. In an upright picture the players are there, so it goes to the top."""
        left, top, right, bottom = self._safe
        room = 2 * min(self.width / 2 - left, right - self.width / 2)
        plate = self._plate(text, room, _TITLES, _PLATE, _WHITE)
        bar = plate.height - max(round(self._side / 135), 1)
        ImageDraw.Draw(plate).rectangle((0, bar, plate.width, plate.height), self._accent)
        upright = is_upright(complex(self.width, self.height))
        level = top + 1.1 * _LOGO[1] * self._side * has_logo if upright else bottom - plate.height
        return self._placed(plate, (self.width - plate.width) / 2, level)

    def tag(self, text: Text) -> bytes:
        left, top, right, _ = self._safe
        ink = _BLACK if np.dot(self.color, (0.3, 0.6, 0.1)) > 0.55 else _WHITE
        room = right - left - _LOGO[0] * self._side
        return self._placed(self._plate(text, room, [_TAG, 0.7 * _TAG], self._accent, ink), left, top)

    def logo(self, picture: Image.Image) -> bytes:
        _, top, right, _ = self._safe
        scale = min(np.multiply(_LOGO, self._side) / picture.size)
        own = picture.resize([max(round(scale * side), 1) for side in picture.size], Image.Resampling.LANCZOS)
        return self._placed(own, right - own.width, top)

    def _plate(
        self, text: Text, room: float, sizes: Sequence[float], color: tuple[int, ...], ink: tuple[int, ...]
    ) -> Image.Image:
        """With the largest letters that fit."""
        for size in (max(share * self._side, 6) for share in sizes):
            font = ImageFont.truetype(text.font, size)
            lines = list(_wrapped(text.words, font, room - 2 * _PADDING * size))
            width = max(map(font.getlength, lines)) + 2 * _PADDING * size
            if len(lines) <= _LINES and width <= room:
                plate = Image.new("RGBA", (round(width), round((len(lines) * _LEADING + _PADDING) * size)), color)
                for place, line in enumerate(lines):
                    middle = plate.width / 2, ((place + 0.5) * _LEADING + _PADDING / 2) * size
                    ImageDraw.Draw(plate).text(middle, line, ink, font, "mm")
                return plate
        raise DeliveryError(f"{text.words!r} does not fit into the picture; shorten it, or break it into lines")

    def _placed(self, picture: Image.Image, left: float, top: float) -> bytes:
        whole, file = Image.new("RGBA", (self.width, self.height)), io.BytesIO()
        whole.paste(picture, (round(left), round(top)))
        whole.resize(self.stored).save(file, "PNG", compress_level=1)
        return file.getvalue()


def _wrapped(text: str, font: ImageFont.FreeTypeFont, room: float) -> Iterator[str]:
    for paragraph in text.splitlines():
        line = ""
        for word in paragraph.split():
            if line and font.getlength(f"{line} {word}") > room:
                yield line
                line = ""
            line = f"{line} {word}".lstrip()
        yield line


def with_cards(clip: vs.VideoNode, cards: Sequence[Card]) -> vs.VideoNode:
    """Each fades in and out, except at the clip's own ends."""
    fade = _FADE * float(clip.fps)

    @cache
    def stamp_of(png: bytes, encoding: Encoding) -> Stamp:
        whole = Image.open(io.BytesIO(png))
        box = whole.getbbox() or (0, 0, 1, 1)
        pixels = np.asarray(whole.crop(box)) / 255
        signal = encoding.graphics_signal(pixels[..., :3])
        return Stamp(np.array([box[:2]], np.int64), pixels[None, ..., 3].astype(np.float32), signal.astype(np.float32))

    def paint(n: int, frame: vs.VideoFrame) -> vs.VideoFrame:
        shown = [card for card in cards if n in card.frames]
        frame = frame.copy() if shown else frame
        for card in shown:
            since = n + 1 - card.frames.start if card.frames.start else fade
            until = card.frames.stop - n if card.frames.stop < clip.num_frames else fade
            picture = picture_of(frame)
            stamp = stamp_of(card.png, picture.encoding)
            picture.paint(stamp._replace(alpha=stamp.alpha * np.float32(min(since, until, fade) / fade)))
        return frame

    return when_ready(in_single_precision(clip, lambda own: each_frame(own, paint)), "paint") if cards else clip
