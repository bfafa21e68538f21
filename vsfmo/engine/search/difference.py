"""What a frame shows and its neighbours do not: the paper's differential images, kept in grey levels."""

from dataclasses import dataclass

import cv2
import numpy as np

from ..model.jit import Array, frozen, kernel
from ..model.lanes import LANES, above, everywhere, larger, load, minus, plus, shifted_down, smaller, store
from ..model.picture import STEADY
from ..scene.camera import warp
from ..scene.sketch import BLACK, NEUTRAL, SPAN
from ..scene.timeline import View

# Steps to the wider background, which shows a ball that overlaps itself in the triple. They are unequal
# so that a ball going straight up and down is not in the same place in both.
FAR_BEFORE, FAR_AFTER = 4, 5
# Sketch pixels at the worst corner; a smaller shift of each plane is within the allowance for compression.
_NEGLIGIBLE = 0.3, 0.6, 0.6


@dataclass(frozen=True, eq=False)
class Comparison:
    """Sketches (3, h, w) registered to the current one, and how it differs from them (h, w)."""

    current: Array
    near: tuple[Array, Array]
    far: tuple[Array, Array]
    magnitude: Array  # how far it stands out from both of a pair
    change: Array  # how far it is from either of the far pair, which even a slow ball is

    @property
    def sketches(self) -> tuple[Array, Array, Array, Array, Array]:
        return self.current, *self.near, *self.far


def choose_references(around: dict[int, View]) -> list[View]:
    """Two near and two far views. At the end of a shot both of a pair come from the one side there is."""
    first, last = min(around), max(around)
    if last - first < 2:
        return []
    near = (-1, 1) if first < 0 < last else (1, 2) if last else (-1, -2)
    before, after = max(first, -FAR_BEFORE), min(last, FAR_AFTER)
    if before > -2 and after > 2:
        before = after - 2 if after > 3 else 2
    elif after < 2 and before < -2:
        after = before + 1
    far = (before, after) if before and after else near
    return [around[step] for step in (*near, *far)]


def compare(current: Array, references: list[View], sketches: list[Array]) -> Comparison:
    """Register the four references' sketches, with transforms in sketch pixels, and take the difference."""
    reaches = [view.transform.reach(*current.shape[:0:-1]) for view in references]
    a, b, c, d = map(_register, sketches, references, reaches)
    moving = max(reaches) > _NEGLIGIBLE[1]
    high, low = c[0], d[0]
    if moving:
        # No affine map registers a real pan over several frames, so the far pair is given a pixel of slack.
        high, low = frozen(cv2.dilate(cv2.max(high, low), None)), frozen(cv2.erode(cv2.min(high, low), None))
    differences = _standing_out(current, a, b, c, d, high, low, moving)
    if moving:
        _drop_fixed_graphics(differences, current, *sketches)
    return Comparison(current, (a, b), (c, d), *frozen(differences))


def _register(sketch: Array, view: View, reach: float) -> Array:
    """`reach` is the furthest that the view's transform moves a pixel."""
    if reach <= _NEGLIGIBLE[0] and view.lighting == STEADY:
        return sketch
    out, (gain, offset) = np.empty_like(sketch), view.lighting
    for index, plane in enumerate(sketch):
        if reach > _NEGLIGIBLE[index]:
            warp(plane, view.transform, out[index])
        else:
            out[index] = plane
        if view.lighting != STEADY:
            lift = NEUTRAL * (1 - gain) if index else BLACK * (1 - gain) + offset * SPAN
            cv2.addWeighted(out[index], gain, out[index], 0, lift, out[index])
    return frozen(out)


@kernel
def _standing_out(
    current: Array, a: Array, b: Array, c: Array, d: Array, c_luma: Array, d_luma: Array, moving: bool
) -> Array:
    """Equation (2) without its threshold: how far a pixel lies outside the values of both frames of a pair.

    That is the smaller of the two differences from the pair, and zero where the pair's own difference explains
    it. The larger of the near pair's result and the far pair's is taken, and the planes are summed. An eighth
    of the local contrast is put down to compression, and a quarter under a `moving` camera, where frames are warped.
    Returns that and the change, as (2, h, w).
    """
    _, rows, columns = current.shape
    out, allowance, area = np.empty((2, rows, columns), np.uint8), np.zeros(columns, np.uint8), rows * columns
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
                now, p, q, r, s = load(current, at), load(a, at), load(b, at), load(c, at), load(d, at)
                change = plus(change, larger(minus(larger(r, s), now), minus(now, smaller(r, s))))
                if plane == 0:
                    r, s = load(c_luma, at), load(d_luma, at)
                high, low = smaller(larger(p, q), larger(r, s)), larger(smaller(p, q), smaller(r, s))
                total = plus(total, larger(minus(now, high), minus(low, now)))
            store(out, row + x, minus(total, load(allowance, x)))
            store(out, area + row + x, minus(change, load(allowance, x)))
    return out


@kernel
def _drop_fixed_graphics(differences: Array, current: Array, a: Array, b: Array, c: Array, d: Array) -> None:
    """A score bar moves against the registered scene, but not against the frames as they are."""
    area = current.size // 3
    for start in range(0, area, LANES):
        total, change, spread = load(differences, start), load(differences, area + start), everywhere(0)
        if above(larger(total, change), spread):
            for at in range(start, current.size, area):
                now, p, q, r, s = load(current, at), load(a, at), load(b, at), load(c, at), load(d, at)
                high = larger(now, larger(larger(p, q), larger(r, s)))
                spread = plus(spread, minus(high, smaller(now, smaller(smaller(p, q), smaller(r, s)))))
            store(differences, start, smaller(total, spread))
            store(differences, area + start, smaller(change, spread))
