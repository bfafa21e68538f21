"""What hides a ball: a limb, a post, a graphic or a black bar, known by its colours.

One camera gives no depth. But where an exposure should show the ball and does not, something is in front of it, and
pixels of that colour hide the ball between the exposures too.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner, kernel
from ..formation.matte import compose, matte
from ..maths.arrays import Points, Record, RecordTable, Singles
from ..maths.numerics import chosen, clamped, gap_between, joined, median, total
from ..objects.fast_object import PREDICTED, Sweep
from ..objects.records import ObjectRecord, ObjectTable, is_recovered, sweep_of
from ..pixels.grids import dilated
from ..pixels.painting import pixel_at, tile_around
from ..pixels.picture import centres_near
from ..pixels.samples import Planes, contains, lit, read_planes
from ..pixels.tones import tone, tones
from .trust import trusted

_CORE = 0.6  # radii from the path; further out, an error of the outline looks like a missing streak
_TELLING = 0.07  # in tones: the ball has to change a pixel by this much for its absence to mean anything
_ABSENT, _PRESENT = 0.2, 0.5  # shares of that change
_FEWEST = 0.04  # of the streak's core, and at least four pixels, have to be hidden
_KEPT = 40  # colours of each kind
_DISTINCT = 0.05  # in tones: what hides the ball has to differ from all that it is seen against by this much
_RESEMBLES = 0.2  # and a pixel that is further than this from it hides nothing
_FAMILIAR = 0.12  # in tones: the folds of one shirt
_STEADY = 0.03  # in tones: a graphic changes less from frame to frame
_BLACK = 0.05  # the tone of a letterbox bar
PALETTE = np.dtype([("counts", np.int64, 2), ("tones", np.float32, (2, _KEPT, 3))])  # of one exposure
type PaletteRecord = Record
type PaletteTable = RecordTable


class Palette(NamedTuple):
    """Tones (n, 3) of what was at the places that a ball passed."""

    hiding: Singles
    open: Singles


@kernel
def palettes_of(source: Planes, behind: tuple[Planes, Planes], found: ObjectTable, on_screen: bool) -> PaletteTable:
    """A PALETTE for each object, from a frame and what is behind its balls, where two views of that agree.

    Those are the frame without its trusted balls, twice, or, `on_screen`, an earlier and a later frame as they are.
    """
    rows = np.zeros(len(found), PALETTE)
    for index, one in enumerate(found):
        if trusted(one) or (on_screen and one["stage"] == PREDICTED):
            for kind, colors in enumerate(_palette_of(source, behind, one)):
                for k, i in enumerate(range(0, len(colors), len(colors) // _KEPT + 1)):
                    rows[index]["counts"][kind] = k + 1
                    for c in range(3):
                        rows[index]["tones"][kind, k, c] = colors[i, c]
    return rows


@inner
def with_row(palette: Palette, row: PaletteRecord) -> Palette:
    hiding = row["tones"][0, : row["counts"][0]].copy()
    shown = row["tones"][1, : row["counts"][1]].copy()
    return Palette(joined(palette.hiding, hiding), joined(palette.open, shown))


@inner
def _palette_of(source: Planes, views: tuple[Planes, Planes], one: ObjectRecord) -> Palette:
    sweep, core, ball = sweep_of(one, 0.0), max(_CORE * one["radius"], 0.8), lit(source.form, one["color"])
    points = centres_near(source.form, sweep.path, core, max(int(one["radius"] / 5), 1))
    behind, alpha, seen = read_planes(views[0], points), matte(points, sweep), tones(read_planes(source, points))
    plain, hidden, shown = tones(behind), np.zeros_like(alpha), np.zeros_like(alpha)
    again = tones(read_planes(views[1], points))
    middle = matte(points, Sweep(sweep.path[2:-2], sweep.times[2:-2], core, 0.1))
    for i in range(len(points)):
        if gap_between(plain, i, again, i) > _STEADY:
            continue
        square = along = 0.0
        for c in range(3):
            expected = tone(compose(behind[i, c], alpha[i], alpha[i] * ball[c])) - plain[i, c]
            square, along = square + expected**2, along + (seen[i, c] - plain[i, c]) * expected
        share = along / (square + 1e-9)
        # A pattern can match the background in any one pixel, so a patterned ball tells nothing by its absence.
        # The ends of a recovered one are a guess. One that runs on into a racket would put the ball behind it.
        telling = square > _TELLING**2 and one["side"] <= 2 and (middle[i] > 0 or not is_recovered(one))
        hidden[i], shown[i] = telling and abs(share) < _ABSENT, square > (_TELLING / 2) ** 2 and share > _PRESENT
    enough = total(hidden) >= max(4, _FEWEST * len(points))
    return Palette(chosen(plain, hidden) if enough else plain[:0], chosen(plain, shown))


@inner
def tones_at(planes: Planes, places: Points) -> Singles:
    """Of the nearest pixels."""
    points = np.empty_like(places)
    for i, place in enumerate(places):
        points[i] = complex(np.rint(place.real), np.rint(place.imag))
    return tones(read_planes(planes, points))


@inner
def along(planes: Planes, places: Points) -> Singles:
    """The tones at some places. Beyond the picture's edge only a black bar counts."""
    colors, counted = tones_at(planes, places), np.empty(len(places), np.float32)
    for i, place in enumerate(places):
        counted[i] = contains(planes.form, place, 0.0) or max(colors[i, 0], colors[i, 1], colors[i, 2]) < _BLACK
    return chosen(colors, counted)


@inner
def distinct(palette: Palette) -> Palette:
    """Without the hiding colours that the ball has been seen against too."""
    apart = _nearest(palette.hiding, palette.open)
    for i in range(len(apart)):
        apart[i] = _DISTINCT < apart[i] < np.inf
    return Palette(chosen(palette.hiding, apart), palette.open)


@inner
def with_graphics(palette: Palette, on_screen: Palette) -> Palette:
    """Add the colours that stay put on the screen during a pan, and hide the ball there.

    They overrule the scene's: a background that moves with the camera has the graphic in the wrong place.
    """
    apart = _nearest(on_screen.hiding, on_screen.open)
    for i in range(len(apart)):
        apart[i] = apart[i] > _DISTINCT
    graphics = chosen(on_screen.hiding, apart)
    if len(graphics) == 0:
        return palette
    apart = _nearest(palette.open, graphics)
    for i in range(len(apart)):
        apart[i] = apart[i] > _DISTINCT
    return Palette(joined(palette.hiding, graphics), joined(chosen(palette.open, apart), on_screen.open))


@inner
def familiar(palette: Palette) -> bool:
    """Whether most of what is said to hide the ball is like something that it has been seen in front of."""
    return (
        min(len(palette.hiding), len(palette.open)) > 0 and median(_nearest(palette.hiding, palette.open)) < _FAMILIAR
    )


@inner
def in_front(colors: Singles, palette: Palette) -> Singles:
    """0 for the tones that hide the ball, rising to 1 for those that do not."""
    if len(palette.hiding) == 0:
        return np.full(len(colors), 1, np.float32)
    shown, to_open = _nearest(colors, palette.hiding), _nearest(colors, palette.open)
    for i in range(len(shown)):
        shown[i] = clamped(4 * shown[i] / (shown[i] + min(to_open[i], _RESEMBLES) + 1e-6) - 1.5, 0.0, 1.0)
    return shown


@kernel
def without_threads(shown: Singles, points: Points, aspect: float, radius: float) -> Singles:
    """`in_front` at some pixel centres, less thin lines: where two colours meet, their mix is like neither."""
    if total(shown) == len(shown):
        return shown
    left, top, columns, rows = tile_around(points, aspect)
    picture, out = np.zeros((rows, columns), np.float32), np.empty_like(shown)
    for i, point in enumerate(points):
        x, y = pixel_at(point, aspect)
        picture[y - top, x - left] = 1 - shown[i]
    # What hides is closed and then opened. Dilating the negative erodes it.
    for reach in (1, 1 + int(radius / 6), int(radius / 6)):
        picture = dilated(picture, reach)
        flat = picture.ravel()
        for i in range(len(flat)):
            flat[i] = 1 - flat[i]
    for i, point in enumerate(points):
        x, y = pixel_at(point, aspect)
        out[i] = picture[y - top, x - left]
    return out


@inner
def _nearest(colors: Singles, palette: Singles) -> Singles:
    least = np.full(len(colors), np.inf, np.float32)
    for k in range(len(palette)):
        for i in range(len(colors)):
            least[i] = min(least[i], gap_between(colors, i, palette, k))
    return least
