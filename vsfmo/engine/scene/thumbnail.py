"""The thumbnail: a frame at half size in 8-bit YCbCr, which is all that whole-picture searches look at.

Halving averages noise down as a matched filter for the smallest balls would, and 4:2:0 chroma is this size already.
"""

from functools import cache

import cv2
import numpy as np

from ..maths.affine import Affine
from ..maths.arrays import Array, frozen
from ..pixels.color import TRANSFER_PQ, Encoding, encoding
from ..pixels.picture import Picture

THUMBNAIL_ENCODING = encoding("yuv", 8)
BLACK, NEUTRAL, SPAN = 16, 128, 219  # codes of the thumbnail
TO_THUMBNAIL = Affine.resizing(0.5, 0.5)
_ROW_MULTIPLE = 64  # bytes; rows this long fill a VapourSynth plane without padding
_MIN_ROWS = 16
_PQ_STEPS = 4096  # of the table from PQ
_GAMMA, _KNEE = 2.4, 0.75  # of a standard display, and the signal from which highlights are squeezed in


def thumbnail_shape(width: int, height: int) -> tuple[int, int, int]:
    """Planes, rows and columns. The picture is at the top left, and its last row and column fill the rest."""
    return 3, max((height + 1) // 2, _MIN_ROWS), -(-((width + 1) // 2) // _ROW_MULTIPLE) * _ROW_MULTIPLE


@cache
def _conversion(source: Encoding) -> Array:
    """(3, 4) from codes to the thumbnail's codes. YCbCr keeps its own matrix, so each plane is only rescaled."""
    if source.family == "rgb":
        return THUMBNAIL_ENCODING.to_codes @ np.vstack([source.to_signal, [0, 0, 0, 1]])
    white = source.to_codes[0, :3].sum()
    black = source.to_codes[:, 3]
    return np.column_stack([np.eye(3) * SPAN / white, [BLACK, NEUTRAL, NEUTRAL] - black * SPAN / white])


def draw_thumbnail(picture: Picture, out: Array) -> None:
    """Fill `out`, whose shape is `thumbnail_shape` of the picture."""
    columns, rows = (picture.width + 1) // 2, (picture.height + 1) // 2
    room = out[0] if out.shape[1:] == (rows, columns) else None
    for plane, target in zip(thumbnail_planes(picture, room), out):
        if plane is not room:
            cv2.copyMakeBorder(plane, 0, len(target) - rows, 0, target.shape[1] - columns, cv2.BORDER_REPLICATE, target)


def thumbnail_planes(picture: Picture, room: Array | None = None) -> list[Array]:
    """Without padding. Those that need no change are the picture's own, and the first may be put into `room`."""
    columns, rows = (picture.width + 1) // 2, (picture.height + 1) // 2
    conversion = _conversion(picture.encoding)
    planes = [_halve(plane, columns, rows, picture, own) for plane, own in zip(picture.planes, (room, None, None))]
    if picture.encoding.family == "rgb":
        mixed = cv2.transform(cv2.merge(planes).astype(np.float32), conversion)
        planes = list(cv2.split(mixed))
        conversion = np.eye(3, 4)
    if picture.encoding.transfer == TRANSFER_PQ:
        planes, conversion = _from_pq(planes, conversion, picture.encoding), np.eye(3, 4)
    for index, plane in enumerate(planes):
        gain, offset = conversion[index, index], conversion[index, 3]
        if plane.dtype != np.uint8 or abs(gain - 1) > 1e-6:
            planes[index] = cv2.addWeighted(plane, gain, plane, 0, offset, dtype=cv2.CV_8U)
    return planes + [np.full((rows, columns), NEUTRAL, np.uint8) for _ in range(3 - len(planes))]


@cache
def _pq_table(source: Encoding) -> tuple[Array, Array]:
    """For even steps of the signal: the thumbnail's luma, and by how much its contrast grows."""
    signals = np.linspace(0, 1, _PQ_STEPS)
    shown = source.light(signals) ** (1 / _GAMMA)
    over = np.maximum(shown - _KNEE, 0) / (1 - _KNEE)
    shown = np.minimum(shown, _KNEE) + (1 - _KNEE) * over / (1 + over)
    gains = cv2.blur(np.gradient(shown, signals)[None], (_PQ_STEPS // 32, 1))[0]
    return np.rint(BLACK + SPAN * shown).astype(np.uint8), gains.astype(np.float32)


def _from_pq(planes: list[Array], conversion: Array, source: Encoding) -> list[Array]:
    """As a standard display would show it. PQ spends few codes on what is not a highlight, so a ball is faint in it."""
    lumas, gains = _pq_table(source)
    scale = (_PQ_STEPS - 1) / SPAN
    luma, gain, offset = planes[0], conversion[0, 0] * scale, (conversion[0, 3] - BLACK) * scale
    steps = cv2.addWeighted(luma, gain, luma, 0, offset, dtype=cv2.CV_16U)
    found = [lumas.take(steps, mode="clip")]
    stronger = gains.take(steps, mode="clip")
    for index, plane in enumerate(planes[1:], 1):
        own = cv2.addWeighted(
            plane, conversion[index, index], plane, 0, conversion[index, 3] - NEUTRAL, dtype=cv2.CV_32F
        )
        found.append(cv2.addWeighted(own * stronger, 1, own, 0, NEUTRAL, dtype=cv2.CV_8U))
    return found


def _halve(plane: Array, columns: int, rows: int, picture: Picture, room: Array | None) -> Array:
    if plane.shape == (rows, columns):
        return plane
    odd_rows = plane.shape[0] == picture.height and picture.height % 2
    odd_columns = plane.shape[1] == picture.width and picture.width % 2
    if odd_rows or odd_columns:
        plane = cv2.copyMakeBorder(plane, 0, int(odd_rows), 0, int(odd_columns), cv2.BORDER_REPLICATE)
    return cv2.resize(plane, (columns, rows), room if plane.dtype == np.uint8 else None, interpolation=cv2.INTER_LINEAR)


def halve(image: Array) -> Array:
    rows, columns = max(image.shape[0] // 2, 1), max(image.shape[1] // 2, 1)
    return frozen(cv2.resize(image[: 2 * rows, : 2 * columns], (columns, rows), interpolation=cv2.INTER_LINEAR))


def warp(image: Array, transform: Affine, out: Array | None = None) -> Array:
    """The image as seen from the pixels that `transform` starts from."""
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(image, transform.matrix, image.shape[::-1], out, flags, cv2.BORDER_REPLICATE)
