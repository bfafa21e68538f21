"""Tracks drawn over a still, and frames as images."""

import colorsys
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import vapoursynth as vs
from PIL import Image

from ...engine.graphics.pen import Pen
from ...engine.maths.arrays import Array
from ...engine.pixels.color import encoding
from ...engine.pixels.picture import Picture
from ...engine.world.sports import court_of
from ...media.system.errors import DeliveryError
from ...nodes.host.planes import aspect_of, matrix_of
from ..tracks.writing import Picture as Tracked
from ..tracks.writing import Record

_DIMMING = 0.6
_SURROUND, _GROUND = 0.5, (28, 40, 56)  # of a plan: court widths around the court, and its colour
_MOST_POINTS = 60_000  # a whole match's tracks cover the picture long before this


def rgb_image(clip: vs.VideoNode, n: int) -> Array:
    """Frame n as 8-bit RGB (h, w, 3), in its stored pixels."""
    single = clip[n].std.SetFieldBased(0)
    if clip.format.color_family == vs.YUV:
        single = single.std.SetFrameProps(_Matrix=matrix_of(single.get_frame(0)))
    frame = single.resize.Bicubic(format=vs.RGB24).get_frame(0)
    return np.dstack([np.asarray(frame[plane]) for plane in range(3)])


def write_jpeg(clip: vs.VideoNode, n: int, path: Path) -> None:
    """In square pixels, since few programs read another shape from a JPEG."""
    size = round(clip.width * aspect_of(clip.get_frame(n))), clip.height
    Image.fromarray(rgb_image(clip, n)).resize(size).save(path, "JPEG", quality=95, subsampling=0)


def image_format(path: Path) -> str:
    known = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG"}
    if path.suffix.lower() not in known:
        raise DeliveryError(f"{path} has no known picture extension; use .png or .jpg")
    return known[path.suffix.lower()]


class Plot:
    """Collects the tracks as they are exported."""

    def __init__(self) -> None:
        self._tracks: dict[int, list[complex]] = {}
        self._points = 0
        self._courts = Counter[tuple[float, float]]()
        self._bounces: list[tuple[int, complex]] = []

    def watch_courts(self, pictures: Iterable[Tracked]) -> Iterator[Tracked]:
        for picture in pictures:
            if picture.court:
                self._courts[picture.court[0], picture.court[1]] += 1
            yield picture

    def watch(self, rows: Iterable[Record]) -> Iterator[Record]:
        for row in rows:
            if self._points < _MOST_POINTS:
                self._tracks.setdefault(row["track"], []).extend(
                    complex(row["x" + k], row["y" + k]) for k in ("0", "", "1")
                )
                self._points += 3
            if row["event"] == "bounce" and row["event_x"] is not None:
                self._bounces.append((row["track"], complex(row["event_x"], row["event_y"])))
            yield row

    def image(self, clip: vs.VideoNode) -> Image.Image:
        """Over the middle frame, each track in its own colour and with its number. A court's plan goes beside it."""
        middle = clip.num_frames // 2
        aspect = aspect_of(clip.get_frame(middle))
        planes = np.ascontiguousarray((rgb_image(clip, middle) * _DIMMING).astype(np.uint8).transpose(2, 0, 1))
        pen = Pen(Picture(tuple(planes), encoding("rgb", 8, full_range=True), aspect))
        paths = {
            track: np.array([complex(p.real * aspect, p.imag) for p in points])
            for track, points in self._tracks.items()
        }
        for track, path in paths.items():
            pen.picture.paint(pen.stroke(path, max(2 * pen.unit, 1), 1.0, _color(track)))
        for track, path in paths.items():
            for stamp in pen.label(str(track), complex(path[0]), max(30 * pen.unit, 14), 1.0):
                pen.picture.paint(stamp)
        still = Image.fromarray(planes.transpose(1, 2, 0)).resize((round(clip.width * aspect), clip.height))
        return Image.fromarray(np.hstack([np.asarray(still), self._plan(clip.height)])) if self._courts else still

    def _plan(self, height: int) -> Array:
        """From above, with x to the right and y upwards."""
        court = court_of(self._courts.most_common(1)[0][0])
        scale = height / (court.length + _SURROUND * court.width)
        planes = np.empty((3, height, round(scale * court.width * (1 + _SURROUND))), np.uint8)
        planes[:] = np.reshape(_GROUND, (3, 1, 1))
        pen = Pen(Picture(tuple(planes), encoding("rgb", 8, full_range=True), 1.0))
        middle = complex(planes.shape[2], height) / 2
        net = [[(-0.55 * court.width, 0, 0), (0.55 * court.width, 0, 0)]]
        for ends in np.concatenate([court.lines, net]) @ [1, -1j, 0]:
            pen.picture.paint(pen.stroke(middle + scale * ends, max(height / 700, 0.6), 0.9, (1.0, 1.0, 1.0)))
        for track, place in self._bounces:
            pen.picture.paint(
                pen.stroke(np.array([middle + scale * place.conjugate()]), height / 130, 0.9, _color(track))
            )
        return planes.transpose(1, 2, 0)


def _color(track: int) -> tuple[float, float, float]:
    return colorsys.hsv_to_rgb(track * 0.382 % 1, 0.75, 1)
