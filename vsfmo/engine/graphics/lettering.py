"""Text on a dark plate."""

import io
import math
from functools import lru_cache

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ..maths.arrays import Array, Singles
from ..pixels.painting import Stamp

PLATE, PLATE_OPACITY = (0.05, 0.05, 0.07), 0.72

_OVERSAMPLING = 3
_WEIGHT = 600
_MARGIN, _BASELINE, _DIGITS = 0.4, 0.72, 0.45  # heights: beside the text, from the top, and of a digit


@lru_cache(maxsize=256)
def lettered(text: str, height: int, face: bytes | None = None) -> Singles:
    """The cover of a whole plate of this height. `face` is a TTF or OTF file."""
    rows = height * _OVERSAMPLING
    drawn = _in_face(text, rows, face) if face else _plainly(text, rows)
    size = round(drawn.shape[1] / _OVERSAMPLING), height
    return np.asarray(cv2.resize(drawn / np.float32(255), size, interpolation=cv2.INTER_AREA))


def _plainly(text: str, rows: int) -> Array:
    font = cv2.FontFace("sans"), round(0.62 * rows), _WEIGHT
    drawn = np.zeros((rows, cv2.getTextSize((0, 0), text, (0, 0), *font)[2] + round(2 * _MARGIN * rows)), np.uint8)
    cv2.putText(drawn, text, (round(_MARGIN * rows), round(_BASELINE * rows)), (255,), *font)
    return drawn


def _in_face(text: str, rows: int, face: bytes) -> Array:
    """With digits as tall as the plain ones."""
    _, top, _, bottom = ImageFont.truetype(io.BytesIO(face), rows).getbbox("0")
    font = ImageFont.truetype(io.BytesIO(face), _DIGITS * rows * rows / max(bottom - top, rows / 4))
    drawn = Image.new("L", (round(np.clip(font.getlength(text), 0, len(text) * rows) + 2 * _MARGIN * rows), rows))
    ImageDraw.Draw(drawn).text((round(_MARGIN * rows), round(_BASELINE * rows)), text, 255, font, "ls")
    return np.asarray(drawn)


def check_face(face: bytes) -> None:
    """An OSError or a ValueError says why it is of no use."""
    if len({_in_face(digit, 60, face).tobytes() for digit in "0123456789"}) < 10:
        raise ValueError("it has no digits")


def placed(cover: Singles, corner: complex, aspect: float, opacity: float, signal: Singles) -> Stamp:
    """`corner` is the cover's top left one in square pixels, where pixel centres are whole numbers."""
    left, top = math.floor(corner.real / aspect), math.floor(corner.imag)
    rows, columns = cover.shape
    narrowed = cv2.resize(cover, (max(round(columns / aspect), 1), rows), interpolation=cv2.INTER_AREA)
    shift = np.array([[1, 0, corner.real / aspect + 0.5 - left], [0, 1, corner.imag + 0.5 - top]])
    alpha = cv2.warpAffine(narrowed, shift, (narrowed.shape[1] + 2, rows + 2)) * np.float32(opacity)
    return Stamp(np.array([[left, top]], np.int64), alpha[None], signal)
