"""A picture's layout: a tiny copy that tells whether two pictures show one view, however they are graded."""

from collections.abc import Iterator

import cv2
import numpy as np

from ..maths.arrays import Array, Bytes, Singles

SHAPE = 36, 64
_SAMPLES = 4  # across a cell
_BANDS = 0.8, 2.5  # cells, between which detail is compared
_FAINTEST = 0.4  # of that detail, in a picture that has a layout
_UNTOUCHED, _FOUND, _BETTER = 0.1, 0.2, 2.5  # mismatches: for none, and at most for a moved copy; and by which factor
_ZOOMS = np.geomspace(1.03, 2, 22)
_MARGIN = 3  # cells. The edge of a crop or a border has detail that the other picture lacks.
_SAME_VIEW = 0.5  # mismatch


def layout_of(plane: Array) -> Bytes:
    """Of luma or green."""
    size = SHAPE[1] * _SAMPLES, SHAPE[0] * _SAMPLES
    samples = cv2.resize(plane, size, interpolation=cv2.INTER_NEAREST_EXACT).astype(np.float32)
    cells = cv2.patchNaNs(cv2.resize(samples, SHAPE[::-1], interpolation=cv2.INTER_AREA), 0)
    return np.asarray(cv2.normalize(cells, None, 0, 255, cv2.NORM_MINMAX, cv2.CV_8U))


def is_same_view(first: Bytes, second: Bytes) -> bool:
    """Players may have moved in it. Two blank pictures are alike."""
    details = _detail(first), _detail(second)
    return max(float(own.std()) for own in details) < _FAINTEST or _mismatch(*details) < _SAME_VIEW


def is_moved(analysed: Bytes, shown: Bytes) -> bool:
    """Whether `shown` is plainly that picture flipped, cropped or with a border. Any other picture is not."""
    if np.array_equal(analysed, shown):
        return False
    old, new = _detail(analysed), _detail(shown)
    if min(old.std(), new.std()) < _FAINTEST or (in_place := _mismatch(old, new)) < _UNTOUCHED:
        return False
    needed = min(_FOUND, in_place / _BETTER)
    if any(_mismatch(cv2.flip(old, axes), new) < needed for axes in (1, 0, -1)):
        return True
    return any(own < needed for pair in ((analysed, shown), (shown, analysed)) for own in _mismatches_as_part(*pair))


def _detail(layout: Array, cell: int = 1) -> Singles:
    """Its root, so that no single bright thing decides."""
    fine, coarse = (cv2.GaussianBlur(layout.astype(np.float32), (0, 0), band * cell) for band in _BANDS)
    return np.asarray((fine - coarse) / np.sqrt(abs(fine - coarse) + 1))


def _mismatch(first: Array, second: Array) -> float:
    """One less their correlation."""
    return 1 - float(cv2.matchTemplate(first, second, cv2.TM_CCOEFF_NORMED)[0, 0])


def _mismatches_as_part(whole: Bytes, part: Bytes) -> Iterator[float]:
    """At each size, where it fits best. Both are enlarged, so that it is tried at every half cell."""
    large = _detail(cv2.resize(whole, None, fx=2, fy=2, interpolation=cv2.INTER_CUBIC), 2)
    inner = slice(2 * _MARGIN, -2 * _MARGIN)
    for zoom in _ZOOMS:
        small = _detail(cv2.resize(part, None, fx=2 / zoom, fy=2 / zoom, interpolation=cv2.INTER_CUBIC), 2)
        yield 1 - float(cv2.matchTemplate(large, small[inner, inner], cv2.TM_CCOEFF_NORMED).max())
