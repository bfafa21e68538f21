"""The scene at an instant between two frames: both moved as the camera does, and mixed."""

import numpy as np

from ..compiler.jit import inner, kernel
from ..maths.affine import IDENTITY, Affine
from ..maths.arrays import Array, Singles
from ..pixels.samples import row_in

_TAPS = 6  # of the Lanczos filter, which keeps new frames as sharp as the source's
_PHASES = 64
_OFFSETS = np.arange(_TAPS) - (_TAPS // 2 - 1) - np.arange(_PHASES)[:, None] / _PHASES
_FILTERS = np.sinc(_OFFSETS) * np.sinc(_OFFSETS / (_TAPS / 2 + 0.5))
_FILTERS = (_FILTERS / _FILTERS.sum(axis=1, keepdims=True)).astype(np.float32)
_TOLERANCE = 0.06  # pixels by which the end of a run may be off its place
_SHORTEST_RUN, _LONGEST_RUN = 16, 512


@kernel
def mix_scene(planes: tuple[Array, Array], maps: tuple[Affine, Affine], phase: float, top: float, out: Array) -> None:
    """Fill one plane. `maps` lead from its samples to those of each frame, and `top` is the largest code.

    What only one frame shows, as at the edge of a pan, comes from that one.
    """
    if maps[0] == IDENTITY and maps[1] == IDENTITY:
        _cross_fade(planes[0], planes[1], np.float32(phase), top < np.inf, out)
        return
    drift = max(abs(maps[0].xx - 1), abs(maps[0].yx), abs(maps[1].xx - 1), abs(maps[1].yx)) + 1e-9
    run = min(max(int(2 * _TOLERANCE / drift) // _SHORTEST_RUN, 1) * _SHORTEST_RUN, _LONGEST_RUN)
    _mix(planes[0], planes[1], maps, run, phase, top, out)


@inner
def _cross_fade(first: Array, second: Array, phase: np.float32, whole: bool, out: Array) -> None:
    for y in range(len(out)):
        early, late, row = row_in(first, y), row_in(second, y), row_in(out, y)
        for x in range(len(row)):
            value = np.float32(early[x]) + (np.float32(late[x]) - np.float32(early[x])) * phase
            row[x] = np.rint(value) if whole else value


@inner
def _mix(
    first: Array, second: Array, maps: tuple[Affine, Affine], run: int, phase: float, top: float, out: Array
) -> None:
    """Each run of a row is moved as a whole, so one filter serves it. OpenCV's cubic warp is several times slower."""
    values, line = np.empty((4, run), np.float32), np.empty(run + _TAPS, np.float32)
    early, early_share, late, late_share = values[0], values[1], values[2], values[3]
    low, half = (np.float32(-np.inf), np.float32(0)) if top == np.inf else (np.float32(0), np.float32(0.5))
    for y in range(out.shape[0]):
        for left in range(0, out.shape[1], run):
            row = row_in(out, y)[left : left + run]
            _read(first, maps[0], left, y, 1 - phase, line[: len(row) + _TAPS], early, early_share)
            _read(second, maps[1], left, y, phase, line[: len(row) + _TAPS], late, late_share)
            for x in range(len(row)):
                value = early[x] + (late[x] - early[x]) * late_share[x] / (early_share[x] + late_share[x])
                row[x] = min(max(value + half, low), np.float32(top))


@inner
def _read(
    plane: Array, warp: Affine, left: int, y: int, weight: float, line: Singles, out: Singles, share: Singles
) -> None:
    """A run of the plane, and each sample's weight, which is next to nothing beyond the plane's edge."""
    (rows, columns), count = plane.shape, len(line) - _TAPS
    middle = left + (count - 1) / 2
    u, across = divmod(round(_PHASES * (warp[0] * middle + warp[1] * y + warp[2] - (count - 1) / 2)), _PHASES)
    v, down = divmod(round(_PHASES * (warp[3] * middle + warp[4] * y + warp[5])), _PHASES)
    start = u - _TAPS // 2 + 1
    first = min(max(start, 0), columns - 1)
    before = min(max(first - start, 0), len(line) - 1)
    inside = line[before : before + max(min(start + len(line), columns) - first, 1)]
    a = row_in(plane, min(max(v - 2, 0), rows - 1))[first:]
    b = row_in(plane, min(max(v - 1, 0), rows - 1))[first:]
    c = row_in(plane, min(max(v, 0), rows - 1))[first:]
    d = row_in(plane, min(max(v + 1, 0), rows - 1))[first:]
    e = row_in(plane, min(max(v + 2, 0), rows - 1))[first:]
    f = row_in(plane, min(max(v + 3, 0), rows - 1))[first:]
    p, q, r, s, t, w = _FILTERS[down]
    f32 = np.float32
    for x in range(len(inside)):
        inside[x] = p * f32(a[x]) + q * f32(b[x]) + r * f32(c[x]) + s * f32(d[x]) + t * f32(e[x]) + w * f32(f[x])
    line[:before] = inside[0]
    line[before + len(inside) :] = inside[-1]
    p, q, r, s, t, w = _FILTERS[across]
    for x in range(count):
        out[x] = p * line[x] + q * line[x + 1] + r * line[x + 2] + s * line[x + 3] + t * line[x + 4] + w * line[x + 5]
    faint = f32(1e-4 * weight + 1e-9)
    full = f32(weight) + faint if -0.5 <= v + down / _PHASES <= rows - 0.5 else faint
    for x in range(count):
        share[x] = full if 0 <= u + x < columns else faint
