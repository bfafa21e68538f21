"""The background behind an object, from registered neighbours in which the object is elsewhere."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner, kernel
from ..maths.affine import mapped
from ..maths.arrays import Bytes, Flags, Integers, Points, Singles
from ..objects.fast_object import PATH_POINTS
from ..pixels.picture import squared_distance
from ..pixels.samples import contains
from .frame_window import FootprintTable, FrameWindow, frame_at, read_frame

_WANTED = 3  # clear views of each pixel: enough for a median to drop a player
_MAX_READS = 7
_COVERED, _BARELY, _CLEAR = 0, 1, 2
_TIGHT = 0.68  # of a generous outline: the object itself, which is all that is kept clear of where nothing else is


class Plate(NamedTuple):
    light: Singles  # (n, 3) linear RGB
    spread: Singles  # (n) how far the views disagree, in linear light; infinite where there is none
    samples: Singles  # (views, n, 3)
    clear: Flags  # (views, n) whether a view shows the background there


@kernel
def read_plate(frames: FrameWindow, steps: Integers, points: Points) -> Plate:
    """Take views in the order of `steps` until each point has enough clear ones, and their median."""
    samples = np.empty((_MAX_READS, len(points), 3), np.float32)
    states = np.zeros((_MAX_READS, len(points)), np.uint8)
    count = 0
    for step in steps:
        useful, complete = _clearance(frames, step, points, states, count)
        if useful:
            light = read_frame(frames, step, points)
            for i in range(len(points)):
                samples[count, i, 0], samples[count, i, 1], samples[count, i, 2] = light[i, 0], light[i, 1], light[i, 2]
            count += 1
            if count == _MAX_READS or complete:
                break
    light, spread, clear = _median(samples[:count], states[:count])
    return Plate(light, spread, samples[:count], clear)


@inner
def _pieces(footprints: FootprintTable, step: int) -> Points:
    """Of one frame's footprints: rows of start, end and reach."""
    pieces = np.empty((len(footprints) * PATH_POINTS, 3), np.complex128)
    count = 0
    for one in footprints:
        for k in range(one["count"] - 1 if one["first"] <= step <= one["last"] else 0):
            pieces[count, 0], pieces[count, 1], pieces[count, 2] = one["path"][k], one["path"][k + 1], one["reach"]
            count += 1
    return pieces[:count]


@inner
def _clearance(frames: FrameWindow, step: int, points: Points, states: Bytes, view: int) -> tuple[bool, bool]:
    """Fill in the view's row of `states`. Says whether it is worth reading, and whether all points then have enough."""
    pieces = _pieces(frames.footprints, step)
    transform = frame_at(frames, step)["view"]
    needed = helped = lacking = 0
    for i in range(len(points)):
        x, y = points[i].real, points[i].imag
        state = _CLEAR if contains(frames.form, mapped(transform, points[i]), 0.5) else _COVERED
        for k in range(len(pieces)):
            apart = squared_distance(x, y, pieces[k, 0], pieces[k, 1])
            reach = pieces[k, 2].real ** 2
            state = min(state, _COVERED if apart < _TIGHT**2 * reach else _BARELY if apart < reach else _CLEAR)
        states[view, i] = state
        have = 0
        for earlier in range(view):
            have += states[earlier, i] == _CLEAR
        # The last reads are saved for the pixels that a slow ball covers in the near views.
        wanted = have < (_WANTED if view <= _WANTED else 1)
        needed += wanted
        helped += wanted and state != _COVERED
        lacking += have + (state == _CLEAR) < _WANTED
    return helped > 0.1 * needed, lacking == 0


@inner
def _median(samples: Singles, states: Bytes) -> tuple[Singles, Singles, Flags]:
    """The view nearest to all the others, averaged with those that agree with it. Unseen points get the mean."""
    views, count = states.shape
    clear = np.zeros((views, count), np.bool_)
    light = np.zeros((count, 3), np.float32)
    spread = np.zeros(count, np.float32)
    mean = np.zeros(3)
    known = 1e-9
    apart = np.zeros((views, views))
    totals = np.zeros(views)
    for i in range(count):
        best = -1
        least = np.inf
        present = 0
        bar = _BARELY
        for j in range(views):
            bar = max(bar, states[j, i])
        for j in range(views):
            clear[j, i] = states[j, i] >= bar
            apart[j, j] = 0.0
            totals[j] = 0.0
            for k in range(j):
                if clear[j, i] and clear[k, i]:
                    gap = np.float32(0)
                    for c in range(3):
                        gap += abs(samples[j, i, c] - samples[k, i, c])
                    apart[j, k] = apart[k, j] = gap / 3
                    totals[j], totals[k] = totals[j] + gap, totals[k] + gap
        for j in range(views):
            present += clear[j, i]
            if clear[j, i] and totals[j] < least:
                best = j
                least = totals[j]
        if best < 0:
            spread[i] = np.inf
            continue
        agreement = 0.03 * np.sqrt(abs(samples[best, i, 1]) + 0.01)
        total = 0.0
        nearest = np.inf
        for k in range(views):
            if clear[k, i]:
                weight = 1 / (1 + (apart[best, k] / agreement) ** 4)
                total += weight
                nearest = nearest if k == best else min(nearest, apart[best, k])
                for c in range(3):
                    light[i, c] += weight * samples[k, i, c]
        spread[i] = nearest if present > 1 else 0.0
        known += 1
        for c in range(3):
            light[i, c] /= total
            mean[c] += light[i, c]
    for i in range(count):
        if spread[i] == np.inf:
            for c in range(3):
                light[i, c] = mean[c] / known
    return light, spread, clear
