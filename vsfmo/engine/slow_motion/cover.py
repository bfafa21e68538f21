"""What hides a ball: a limb, a post, a graphic or a black bar, known by its colours.

One camera gives no depth. But where an exposure should show the ball and does not, something is in front of it, and
pixels of that colour hide the ball between the exposures too.
"""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from ..model.formation import matte
from ..model.jit import Array
from ..model.objects import FastObject, Sweep
from ..model.picture import Picture, Stamp, pixels_near

_CORE = 0.6  # radii from the path; further out, an error of the outline looks like a missing streak
_TELLING = 0.07  # in tones: the ball has to change a pixel by this much for its absence to mean anything
_ABSENT, _PRESENT = 0.2, 0.5  # shares of that change
_FEWEST = 0.04  # of the streak's core, and at least four pixels, have to be hidden
_PALETTE = 40  # colours kept of each kind
_DISTINCT = 0.05  # in tones: what hides the ball has to differ from all that it is seen against by this much
_RESEMBLES = 0.2  # and a pixel that is further than this from it hides nothing
_FAMILIAR = 0.12  # in tones: the folds of one shirt
_BLACK = 0.05  # the tone of a letterbox bar


class Palette(NamedTuple):
    """Tones (n, 3) of what was at the places that a ball passed."""

    hiding: Array
    open: Array


def tones(light: Array) -> Array:
    """Roughly even in what the eye and the noise make of a difference."""
    return np.sqrt(np.maximum(light, 0))


def palette_of(source: Picture, clean: Picture, found: FastObject) -> Palette:
    """From a frame, and the same frame without the object."""
    sweep, core = found.sweep(), max(_CORE * found.radius, 0.8)
    points = pixels_near(source, sweep.path, core, max(int(found.radius / 5), 1))
    behind, alpha = clean.read(points), matte(points, sweep)[:, None]
    plain = tones(behind)
    expected = tones(behind + alpha * (source.encoding.light(found.color) - behind)) - plain
    size = np.linalg.norm(expected, axis=1)
    share = ((tones(source.read(points)) - plain) * expected).sum(axis=1) / (size**2 + 1e-9)
    # A pattern can match the background in any one pixel, so a patterned ball tells nothing by its absence.
    hidden = (size > _TELLING) & (np.abs(share) < _ABSENT) & (found.surface is None or found.surface.side <= 2)
    if found.recovered:
        # Its ends are a guess. One that runs on into a racket would put the ball behind it.
        middle = Sweep(sweep.path[2:-2], sweep.times[2:-2], core, 0.1)
        hidden &= matte(points, middle) > 0
    hidden &= hidden.sum() >= max(4, _FEWEST * len(points))
    return Palette(_thinned(plain[hidden]), _thinned(plain[(size > _TELLING / 2) & (share > _PRESENT)]))


def _thinned(colors: Array) -> Array:
    return colors[:: len(colors) // _PALETTE + 1]


def along(picture: Picture, points: Array) -> Array:
    """The tones at some places. Beyond the picture's edge only a black bar counts."""
    colors = tones(picture.read(np.round(points)))
    return colors[picture.contains(points) | (colors.max(axis=1) < _BLACK)]


def pooled(palettes: Sequence[Palette]) -> Palette:
    """All of them as one, without the hiding colours that the ball has been seen against too."""
    hiding, seen = (np.concatenate(column) for column in zip(*palettes))
    return Palette(hiding[_nearest(hiding, seen) > _DISTINCT] if len(seen) else hiding[:0], seen)


def familiar(palette: Palette) -> bool:
    """Whether most of what is said to hide the ball is like something that it has been seen in front of."""
    return all(map(len, palette)) and bool(np.median(_nearest(*palette)) < _FAMILIAR)


def in_front(colors: Array, palette: Palette) -> Array:
    """0 for the tones that hide the ball, rising to 1 for those that do not."""
    if len(palette.hiding) == 0:
        return np.ones(len(colors))
    to_hiding, to_open = _nearest(colors, palette.hiding), np.minimum(_nearest(colors, palette.open), _RESEMBLES)
    return np.clip(4 * to_hiding / (to_hiding + to_open + 1e-6) - 1.5, 0, 1)


def without_threads(shown: Array, points: Array, aspect: float, radius: float) -> Array:
    """`in_front` at some pixel centres, less thin lines: where two colours meet, their mix is like neither."""
    if shown.min(initial=1) == 1:
        return shown
    (((left, top),), (hidden,), _), side = Stamp.at(points, aspect, 1 - shown, np.zeros(3)), 2 * int(radius / 6) + 1
    hidden = cv2.morphologyEx(hidden, cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8))
    hidden = cv2.morphologyEx(hidden, cv2.MORPH_OPEN, np.ones((side, side), np.uint8))
    return 1 - hidden[np.rint(points.imag).astype(int) - top, np.rint(points.real / aspect).astype(int) - left]


def _nearest(colors: Array, palette: Array) -> Array:
    return np.linalg.norm(colors[:, None] - palette, axis=2).min(axis=1)
