"""Camera motion, change of light and cuts between two frames, from their sketches."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import cv2
import numpy as np

from ..model.affine import IDENTITY, Affine
from ..model.jit import Array, brief, frozen, kernel
from ..model.picture import STEADY, Lighting
from ..model.pose import Pose
from .sketch import BLACK, SPAN

# A camera as a row: its transform, and then these.
GAIN, OFFSET, CUT, REPEAT, CAMERA_NUMBERS = range(6, 11)
_ROW = struct.Struct(f"{CAMERA_NUMBERS}d")


@dataclass(frozen=True)
class Camera:
    """How a frame follows from the one before it."""

    transform: Affine = IDENTITY  # from the previous frame's pixels to this one's
    lighting: Lighting = STEADY
    cut: bool = False  # this frame starts a shot
    repeat: bool = False  # this frame shows the same instant as the previous one
    pose: Pose | None = None  # None where no court has been looked for

    @cached_property
    def row(self) -> bytes:
        """CAMERA_NUMBERS floats, without the pose."""
        return _ROW.pack(*self.transform, *self.lighting, self.cut, self.repeat)

    @staticmethod
    def of_row(row: Array) -> "Camera":
        *transform, gain, offset, cut, repeat = row.tolist()
        return Camera(Affine(*transform), Lighting(gain, offset), bool(cut), bool(repeat))


@dataclass(frozen=True)
class Tuning:
    """Lengths are in pixels of the thumbnail, and levels in 8-bit codes."""

    thumbnail: int = 640  # longest side at most; a hundred corners at this size place a frame to 0.1 px
    texture: float = 5.0  # mean squared gradient from which a cell says anything about motion
    still_shift: float = 0.045  # below this a cell counts as not moving
    at_rest: float = 0.08  # a fitted motion that moves no corner further is the fit's own error
    still_share: float = 0.7  # of textured cells; above it the camera is at rest and no corner is tracked
    corner_contrast: int = 8  # FAST threshold, low enough for a court surface
    corner_cells: int = 130  # one corner a cell, so that sharp score graphics cannot outvote the scene
    tracked_error: float = 0.5  # of an inlier
    matched_error: float = 1.5  # descriptors sit on whole pixels
    min_inliers: int = 12
    swept: float = 6.0  # corners that move further than this are fitted by themselves if need be ...
    swept_error: float = 0.12  # ... to this share of their way, since blur and parallax grow with it
    swept_inliers: int = 8
    min_spread: float = 0.1  # of each side; inliers in a smaller clump are a player, not the scene
    steady_levels: float = 0.6  # a smaller change of light is left alone
    lost_share: float = 0.5  # of textured cells unmatched; above it tracking has failed and descriptors are tried
    cut_share: float = 0.7  # of textured cells unmatched ...
    cut_area: float = 0.3  # ... and of all cells changed, for a cut
    changed_levels: float = 6.0  # mean difference of a cell that has changed
    flash_levels: float = 70.0  # a jump in brightness that no frame can be compared across


TUNING = Tuning()
_LIMITS = TUNING.texture, TUNING.still_shift, TUNING.changed_levels, TUNING.steady_levels, float(TUNING.min_inliers)
_CELL = 16  # thumbnail pixels


@dataclass(frozen=True)
class _Match:
    """How well two registered thumbnails agree."""

    lighting: Lighting
    still: float  # share of textured cells that have not moved
    unmatched: float  # share of textured cells that show something else
    changed: float  # share of all cells that differ
    error: float  # mean absolute difference, in levels
    jump: float  # change of mean brightness, in levels


class Thumbnail(NamedTuple):
    image: Array
    scale: float  # of the sketch


def thumbnail(luma: Array) -> Thumbnail:
    """From a sketch's luma, with which it shares no memory."""
    image, scale = luma, 1.0
    while max(image.shape) > TUNING.thumbnail and min(image.shape) >= 4 * _CELL:
        image, scale = halve(image), scale / 2
    return Thumbnail(frozen(luma.copy()) if scale == 1 else image, scale)


def follow_camera(before: Thumbnail, now: Thumbnail, *, stabilize: bool, given: Affine | None = None) -> Camera:
    """Register two frames. Transforms, `given` too, are in the sketch's pixels."""
    previous, current, to_thumbnail = before.image, now.image, Affine.resizing(now.scale, now.scale)
    transform = IDENTITY if given is None else given.within(to_thumbnail)
    match = _compare(previous, current, transform)
    if given is None and match.still < TUNING.still_share:
        transform, match = _register(previous, current, match)
    unrelated = match.unmatched > TUNING.cut_share and match.changed > TUNING.cut_area
    if unrelated or match.jump > TUNING.flash_levels:
        return Camera(cut=True)
    if not stabilize or transform.reach(*current.shape[::-1]) < TUNING.at_rest:
        transform = IDENTITY
    return Camera(transform.within(to_thumbnail.inverse()), match.lighting)


def _register(previous: Array, current: Array, unmoved: _Match) -> tuple[Affine, _Match]:
    """The best of the guesses, which get dearer or rougher, until one matches."""
    transform, match = IDENTITY, unmoved
    for moved in _guesses(previous, current, unmoved.changed):
        if moved is not None and (better := _compare(previous, current, moved)).error < match.error:
            transform, match = moved, better
        if match.unmatched < TUNING.lost_share:
            break
    return transform, match


def _guesses(previous: Array, current: Array, changed: float) -> Iterator[Affine | None]:
    starts, ends = _track_corners(previous, current)
    yield _fit_affine(starts, ends, current.shape, TUNING.tracked_error, TUNING.min_inliers)
    # In a fast pan over grass, the corners that hardly move are on the player who is followed, and on graphics.
    ways = np.hypot(*(ends - starts).T)
    if np.count_nonzero(far := ways > TUNING.swept) >= TUNING.swept_inliers:
        error = TUNING.swept_error * float(np.median(ways[far]))
        yield _fit_affine(starts[far], ends[far], current.shape, error, TUNING.swept_inliers)
    if changed >= TUNING.cut_area:
        yield _fit_affine(*_match_descriptors(previous, current), current.shape, TUNING.matched_error, TUNING.min_inliers)


def halve(image: Array) -> Array:
    rows, columns = max(image.shape[0] // 2, 1), max(image.shape[1] // 2, 1)
    return frozen(cv2.resize(image[: 2 * rows, : 2 * columns], (columns, rows), interpolation=cv2.INTER_LINEAR))


def warp(image: Array, transform: Affine, out: Array | None = None) -> Array:
    """The image as seen from the pixels that `transform` starts from."""
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(image, transform.matrix, image.shape[::-1], out, flags, cv2.BORDER_REPLICATE)


def _compare(previous: Array, current: Array, transform: Affine) -> _Match:
    if transform != IDENTITY:
        previous = frozen(warp(previous, transform.inverse()))
    cells = _cell_statistics(previous, current)
    brighter, darker, *shares = _summary(cells, 1.0, 0.0, _LIMITS)
    if max(brighter, darker) < 0.5:
        return _Match(STEADY, *shares)
    lighting = _fit_lighting(cells[0] - BLACK, cells[1] - BLACK)
    return _Match(lighting, *_summary(cells, lighting.gain, lighting.offset, _LIMITS)[2:])


@brief
def _summary(cells: Array, gain: float, offset: float, limits: tuple[float, ...]) -> tuple[float, ...]:
    """The shares of lit cells that are brighter and darker, then the numbers of a _Match."""
    texture, still_shift, changed_levels, steady_levels, fewest = limits
    lit = brighter = darker = textured = still = unmatched = changed = error = jump = 0.0
    for before, after, difference, gradient, shift, likeness in zip(
        cells[0], cells[1], cells[2], cells[3], cells[4], cells[5]
    ):
        lit += max(before, after) > BLACK + 2
        brighter, darker = brighter + (after - before > steady_levels), darker + (before - after > steady_levels)
        own = max(difference, abs(gain * (before - BLACK) + offset * SPAN - (after - BLACK)))
        changed, error, jump = changed + (own > changed_levels), error + own, jump + after - before
        if gradient > texture:
            textured, unmatched = textured + 1, unmatched + (likeness < 0.5)
            still += shift < still_shift and likeness > 0.8
    count, lit, still = cells.shape[1], max(lit, 1.0), still / textured if textured >= fewest else 1.0
    return (
        brighter / lit,
        darker / lit,
        still,
        unmatched / max(textured, 1.0),
        changed / count,
        error / count,
        abs(jump) / count,
    )


def _fit_lighting(before: Array, after: Array) -> Lighting:
    """A robust line through the cells' mean levels. Black bars and moving things fall off it."""
    lit = np.maximum(before, after) > 2
    before, after = before[lit], after[lit]
    if len(before) == 0:
        return STEADY
    gain, offset = 1.0, float(np.median(after - before))
    for _ in range(5):
        weight = 1 / (1 + (after - gain * before - offset) ** 2)
        mean_before, mean_after = np.average(before, weights=weight), np.average(after, weights=weight)
        spread = weight * (before - mean_before)
        prior = 4 * weight.sum()  # holds the gain at 1 in a picture of one brightness
        gain = float(
            np.clip((spread @ (after - mean_after) + prior) / (spread @ (before - mean_before) + prior), 0.4, 2.5)
        )
        offset = float(mean_after - gain * mean_before)
    return Lighting(gain, offset / SPAN)


@kernel
def _cell_statistics(first: Array, second: Array) -> Array:
    """Rows of: both means, deviation of the difference, texture, shift along the gradient, and correlation."""
    down, across = (first.shape[0] - 2) // _CELL, (first.shape[1] - 2) // _CELL
    out = np.zeros((6, max(down * across, 1)))
    count = _CELL * _CELL / 4
    for cell in range(down * across):
        top, left = cell // across * _CELL + 1, cell % across * _CELL + 1
        sa = sb = saa = sbb = sab = gx = gy = gg = gxd = gyd = np.float32(0)
        for y in range(top + 1, top + _CELL, 4):
            for x in range(left, left + _CELL):
                a, b = np.float32(first[y, x]), np.float32(second[y, x])
                u = np.float32(second[y, x + 1]) - np.float32(second[y, x - 1])
                v = np.float32(second[y + 1, x]) - np.float32(second[y - 1, x])
                sa, sb, saa, sbb, sab = sa + a, sb + b, saa + a * a, sbb + b * b, sab + a * b
                gx, gy, gg, gxd, gyd = gx + u, gy + v, gg + u * u + v * v, gxd + u * (b - a), gyd + v * (b - a)
        mean_a, mean_b = sa / count, sb / count
        var_a, var_b, both = saa / count - mean_a**2, sbb / count - mean_b**2, sab / count - mean_a * mean_b
        out[0, cell], out[1, cell] = mean_a, mean_b
        out[2, cell] = np.sqrt(abs(var_a + var_b - 2 * both))
        out[3, cell] = gg / (4 * count)
        out[4, cell] = 4 * np.hypot(gxd - gx * (mean_b - mean_a), gyd - gy * (mean_b - mean_a)) / (gg + 1)
        out[5, cell] = (both + 1) / np.sqrt((var_a + 1) * (var_b + 1))
    return out


def _track_corners(previous: Array, current: Array) -> tuple[Array, Array]:
    """FAST corners, spread over the picture, followed by pyramidal Lucas-Kanade."""
    corners = cv2.FastFeatureDetector_create(TUNING.corner_contrast).detect(previous)
    if len(corners) < TUNING.min_inliers:
        return np.empty((0, 2)), np.empty((0, 2))
    points = cv2.KeyPoint_convert(corners).reshape(-1, 2)
    side = np.sqrt(previous.size / TUNING.corner_cells)
    cells = points // side
    order = np.argsort(np.abs(points / side - cells - 0.5).sum(axis=1), kind="stable")
    points = points[order[np.unique((cells[:, 0] + 4096 * cells[:, 1])[order], return_index=True)[1]]]
    # Lucas-Kanade assumes constant brightness.
    gain = cv2.mean(previous)[0] / max(cv2.mean(current)[0], 1.0)
    levelled = cv2.convertScaleAbs(current, alpha=gain) if abs(gain - 1) > 0.01 else current
    stop = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 10, 0.02)
    moved, found, _ = cv2.calcOpticalFlowPyrLK(
        previous, levelled, points, None, winSize=(16, 16), maxLevel=3, criteria=stop
    )
    found = found.ravel() > 0
    return points[found], moved.reshape(-1, 2)[found]


def _match_descriptors(previous: Array, current: Array) -> tuple[Array, Array]:
    """ORB descriptors, for jumps too large to track."""
    orb = cv2.ORB_create(500, nlevels=2, edgeThreshold=16, fastThreshold=TUNING.corner_contrast)
    (starts, first), (ends, second) = orb.detectAndCompute(previous, None), orb.detectAndCompute(current, None)
    if first is None or second is None:
        return np.empty((0, 2)), np.empty((0, 2))
    pairs = cv2.BFMatcher(cv2.NORM_HAMMING, crossCheck=True).match(first, second)
    return np.array([starts[p.queryIdx].pt for p in pairs]), np.array([ends[p.trainIdx].pt for p in pairs])


def _fit_affine(starts: Array, ends: Array, shape: tuple[int, ...], error: float, fewest: int) -> Affine | None:
    """RANSAC, which OpenCV seeds alike on every call. None when the points do not describe a camera."""
    if len(starts) < fewest:
        return None
    matrix, inliers = cv2.estimateAffine2D(starts, ends, ransacReprojThreshold=error, maxIters=500)
    if matrix is None or np.count_nonzero(inliers) < fewest:
        return None
    spread = starts[inliers.ravel() > 0].std(axis=0) / shape[::-1]
    if spread.min() < TUNING.min_spread or np.abs(matrix[:, :2] - np.eye(2)).max() > 0.25:
        return None
    return Affine(*matrix.ravel().tolist())
