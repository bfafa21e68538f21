"""What a frame shows and its neighbours do not: the paper's differential images, kept in grey levels."""

from typing import NamedTuple

import cv2
import numpy as np

from ..compiler.jit import brief, inner, kernel
from ..compiler.lanes import LANES, above, everywhere, larger, load, minus, plus, shifted_down, smaller, store
from ..compiler.memory import read_only
from ..maths.affine import Affine, mapped
from ..maths.arrays import Array, Bytes, Doubles, RecordTable, frozen
from ..scene.camera import GAIN, OFFSET
from ..scene.thumbnail import BLACK, NEUTRAL, SPAN, warp
from ..scene.timeline import PLACE, STEP, view_rows
from .bands import lit_like
from .patches import Thumbnails

# Steps to the wider background, which shows a ball that overlaps itself in the triple. They are unequal
# so that a ball going straight up and down is not in the same place in both.
_FAR_BEFORE, _FAR_AFTER = 4, 5
# Thumbnail pixels at the worst corner; a smaller shift of each plane is within the allowance for compression.
_NEGLIGIBLE = 0.3, 0.6, 0.6
EVERYWHERE = np.empty((0, 0), np.uint8)
_SHIFT = STEP  # a reference is a view row in the thumbnail's pixels, which ends with the furthest that it moves one


class Registered(NamedTuple):
    """A thumbnail (3, h, w), and its near and its far pair of references."""

    thumbnails: Thumbnails
    unmoved: tuple[Bytes, Bytes, Bytes, Bytes]  # the references as they are
    bounds: tuple[Bytes, Bytes]  # of the far pair's luma
    moving: bool


class Comparison(NamedTuple):
    """Thumbnails (3, h, w) registered to the current one, and how it differs from them (h, w)."""

    current: Bytes
    near: tuple[Bytes, Bytes]
    far: tuple[Bytes, Bytes]
    magnitude: Bytes  # how far it stands out from both of a pair
    change: Bytes  # how far it is from either of the far pair, which even a slow ball is

    @property
    def thumbnails(self) -> Thumbnails:
        return self.current, *self.near, *self.far


@brief
def choose_references(table: RecordTable, centre: int, frames: int, aspect: float, size: complex) -> Doubles:
    """Two near and two far ones, from frame rows. At the end of a shot both of a pair come from the one side there is.

    A shot of under three frames has none. `size` is that of the thumbnail.
    """
    around = view_rows(table["camera"], centre, _FAR_AFTER, frames)
    first, last = int(around[0, STEP]), int(around[-1, STEP])
    near = (-1, 1) if first < 0 < last else (1, 2) if last else (-1, -2)
    before, after = max(first, -_FAR_BEFORE), last
    if before > -2 and after > 2:
        before = after - 2 if after > 3 else 2
    elif after < 2 and before < -2:
        after = before + 1
    references = np.zeros((4 * (last - first >= 2), around.shape[1]))
    for own, step in zip(references, near + ((before, after) if before and after else near)):
        view = around[step - first]
        origin = mapped(view, complex(0.5 * aspect, 0.5))
        own[0], own[1], own[2] = view[0], view[1] / aspect, origin.real / aspect / 2 - 0.25
        own[3], own[4], own[5] = view[3] * aspect, view[4], origin.imag / 2 - 0.25
        own[GAIN], own[OFFSET], own[PLACE] = view[GAIN], view[OFFSET], view[PLACE]
        for corner in (0j, size.real + 0j, size.imag * 1j, size):
            own[_SHIFT] = max(own[_SHIFT], abs(mapped(own, corner) - corner))
    return references


def register(current: Array, references: list[list[float]], thumbnails: list[Array]) -> Registered:
    a, b, c, d = (lit_like(current, one) for one in map(_register, thumbnails, references))
    moving = max(one[_SHIFT] for one in references) > _NEGLIGIBLE[1]
    high, low = c[0], d[0]
    if moving:
        # No affine map registers a real pan over several frames, so the far pair is given a pixel of slack.
        high, low = frozen(cv2.dilate(cv2.max(high, low), None)), frozen(cv2.erode(cv2.min(high, low), None))
    return Registered(
        (current, a, b, c, d), (thumbnails[0], thumbnails[1], thumbnails[2], thumbnails[3]), (high, low), moving
    )


def _register(thumbnail: Array, reference: list[float]) -> Array:
    gain, offset, shift = reference[GAIN], reference[OFFSET], reference[_SHIFT]
    steady = gain == 1 and offset == 0
    if shift <= _NEGLIGIBLE[0] and steady:
        return thumbnail
    out = np.empty_like(thumbnail)
    for index, plane in enumerate(thumbnail):
        if shift > _NEGLIGIBLE[index]:
            warp(plane, Affine(*reference[:GAIN]), out[index])
        else:
            out[index] = plane
        if not steady:
            lift = NEUTRAL * (1 - gain) if index else BLACK * (1 - gain) + offset * SPAN
            cv2.addWeighted(out[index], gain, out[index], 0, lift, out[index])
    return frozen(out)


@kernel
def compare(registered: Registered, allowed: Bytes) -> Comparison:
    """Where `allowed` is non-zero, or everywhere if it is empty."""
    current, a, b, c, d = registered.thumbnails
    differences = _standing_out(current, a, b, c, d, *registered.bounds, registered.moving)
    if registered.moving:
        _drop_fixed_graphics(differences, current, *registered.unmoved)
    for y in range(len(allowed)):
        for x in range(allowed.shape[1]):
            differences[0, y, x] *= allowed[y, x] > 0
            differences[1, y, x] *= allowed[y, x] > 0
    return Comparison(current, (a, b), (c, d), read_only(differences[0]), read_only(differences[1]))


@inner
def _standing_out(
    current: Bytes, a: Bytes, b: Bytes, c: Bytes, d: Bytes, c_luma: Bytes, d_luma: Bytes, moving: bool
) -> Bytes:
    """Equation (2) without its threshold: how far a pixel lies outside the values of both frames of a pair.

    That is the smaller of the two differences from the pair, and zero where the pair's own difference explains
    it. The larger of the near pair's result and the far pair's is taken, and the planes are summed. An eighth
    of the local contrast is put down to compression, and a quarter under a `moving` camera, where frames are warped.
    Returns that and the change, as (2, h, w).
    """
    _, rows, columns = current.shape
    out = np.empty((2, rows, columns), np.uint8)
    allowance = np.zeros(columns, np.uint8)
    area = rows * columns
    share = everywhere(2 if moving else 3)
    for y in range(rows):
        row = y * columns
        for start in range(1, columns - 1, LANES):
            x = min(start, columns - 1 - LANES)
            most = least = load(a, row + x)
            for at in (row - 1, row + 1, max(y - 1, 0) * columns, min(y + 1, rows - 1) * columns):
                most, least = larger(most, load(a, at + x)), smaller(least, load(a, at + x))
            store(allowance, x, shifted_down(minus(most, least), share))
        for x in range(0, columns, LANES):
            total = change = everywhere(0)
            for plane in range(3):
                at = plane * area + row + x
                now = load(current, at)
                p = load(a, at)
                q = load(b, at)
                r = load(c, at)
                s = load(d, at)
                change = plus(change, larger(minus(larger(r, s), now), minus(now, smaller(r, s))))
                if plane == 0:
                    r = load(c_luma, at)
                    s = load(d_luma, at)
                high, low = smaller(larger(p, q), larger(r, s)), larger(smaller(p, q), smaller(r, s))
                total = plus(total, larger(minus(now, high), minus(low, now)))
            store(out, row + x, minus(total, load(allowance, x)))
            store(out, area + row + x, minus(change, load(allowance, x)))
    return out


@inner
def _drop_fixed_graphics(differences: Bytes, current: Bytes, a: Bytes, b: Bytes, c: Bytes, d: Bytes) -> None:
    """A score bar moves against the registered scene, but not against the frames as they are."""
    area = current.size // 3
    for start in range(0, area, LANES):
        total = load(differences, start)
        change = load(differences, area + start)
        spread = everywhere(0)
        if above(larger(total, change), spread):
            for at in range(start, current.size, area):
                now = load(current, at)
                p = load(a, at)
                q = load(b, at)
                r = load(c, at)
                s = load(d, at)
                high = larger(now, larger(larger(p, q), larger(r, s)))
                spread = plus(spread, minus(high, smaller(now, smaller(smaller(p, q), smaller(r, s)))))
            store(differences, start, smaller(total, spread))
            store(differences, area + start, smaller(change, spread))
