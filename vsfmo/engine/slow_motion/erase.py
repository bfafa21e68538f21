"""Taking streaks out of a frame.

A neighbour is pasted in only where it agrees with the frame on a ring around the streak, or the formation model
explains the pixel with it. Where none does, a player is moving there, and the neighbours are moved as the player does.
Where that fails too, the streak is unmixed from the frame's own pixels.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ..fitting.crop import OPPONENT
from ..model.formation import expose, matte, unmix_background
from ..model.jit import Array, kernel
from ..model.objects import FastObject, Sweep
from ..model.picture import Picture, pixels_near
from ..scene.plate import Neighbour, Plate, read_plate
from .followed import with_followed
from .spreading import spread

_RING, _SPECK = 4.0, 3.0  # pixels
_AGREES, _DIFFERS = 0.03, 0.07  # signal on the ring: below the first a neighbour is trusted, above the second not
_MATTE_SLACK = 0.25
_LIMB = 0.25  # signal on the ring
_MODEL_ERROR = 0.2  # of the ball's contrast
_THIRDS = np.full(3, 1 / 3, np.float32)
_STRONGEST = 1.5  # times the modelled streak
_OPAQUE = 0.6  # of the matte: from here on unmixing would mostly amplify noise


def footprint(found: FastObject) -> Sweep:
    """All that an object may have touched: its blur, the error of its fit, and the ringing of compression."""
    sweep, extent = found.sweep(), found.surface.extent if found.surface else 1.0
    centre = sweep.path[len(sweep.path) // 2]
    path = centre + (sweep.path - centre) * 1.06
    return Sweep(
        path, sweep.times, found.radius * extent * (1.2 + 1.3 * min(1 - found.quality, 0.4)) + found.softness + 3.0
    )


def resting_footprint(end: FastObject, *, first: bool) -> Sweep:
    """Where a ball may lie in the frames before the `first` object of its track, or after the last."""
    whole = footprint(end)
    tip, inner = whole.path[[0, 2] if first else [-1, -3]]
    return whole._replace(path=np.array([(tip + inner) / 2, tip + 2 * (tip - inner)]), times=whole.times[[0, -1]])


def erase(source: Picture, target: Picture, objects: Sequence[FastObject], neighbours: Sequence[Neighbour]) -> None:
    """Write the background over each streak of `source` into `target`."""
    for group in _overlapping(objects):
        outlines = [footprint(one) for one in group]
        parts = [pixels_near(source, sweep.path, sweep.radius + 2 + _RING + sweep.radius / 8) for sweep in outlines]
        points = parts[0] if len(parts) == 1 else np.unique(np.concatenate(parts))
        cover = np.max([_feathered(points, sweep) for sweep in outlines], axis=0)
        if cover.any():
            image = source.read(points)
            clean = _background(source, points, image, cover == 0, group, neighbours)
            inside = cover > 0
            target.write(points[inside], (image + cover[:, None] * (clean - image))[inside])


def _overlapping(objects: Sequence[FastObject]) -> list[list[FastObject]]:
    groups: list[list[FastObject]] = []

    def touch(a: FastObject, b: FastObject) -> bool:
        spacing = (abs(a.points[-1] - a.points[0]) + abs(b.points[-1] - b.points[0])) / 8
        return bool(
            np.abs(a.points[:, None] - b.points).min()
            < 1.2 * (footprint(a).radius + footprint(b).radius) + spacing + 4 * _RING
        )

    for one in objects:
        joined = [group for group in groups if any(touch(one, other) for other in group)]
        groups = [group for group in groups if group not in joined] + [
            [one, *(other for group in joined for other in group)]
        ]
    return groups


def _feathered(points: Array, sweep: Sweep) -> Array:
    inner, middle, outer = (
        matte(points, sweep._replace(radius=sweep.radius + grow, softness=0.1)) > 0 for grow in (-1, 0.5, 2)
    )
    return (inner.astype(np.float32) + middle + outer) / 3


def _balls(source: Picture, points: Array, group: Sequence[FastObject]) -> tuple[Array, Array]:
    """Matte and premultiplied colour of the objects."""
    own = [expose(points, found.sweep(), source.encoding.light(found.color), None) for found in group]
    alpha, color = (np.sum(column, axis=0, dtype=np.float32) for column in zip(*own))
    return np.minimum(alpha, 1), color


@kernel
def _misfit(background: Array, disturbed: Array, image: Array, alpha: Array, color: Array, doubt: float) -> Array:
    """How far each pixel is from the ball over `background`, allowing for a matte that is a little off.

    Outside the matte that allowance is a share `doubt` of the whole, or it would eat into a player's outline.
    Sharpening makes a thin streak up to twice as bold as its disc, which is allowed for where no limb is near: where
    the ring is not `disturbed`.
    """
    out, sums, cover = np.empty(len(alpha), np.float32), np.zeros(3), alpha.sum()
    for i in range(len(alpha)):
        for c in range(3):
            sums[c] += color[i, c]
    towards, left = np.empty(3), np.empty(3)
    for i in range(len(alpha)):
        along = size = 0.0
        for c in range(3):
            towards[c] = (sums[c] - cover * background[i, c]) / (cover + 1e-6)
            left[c] = image[i, c] - (1 - alpha[i]) * background[i, c] - color[i, c]
            along, size = along + left[c] * towards[c], size + towards[c] ** 2
        most = _MATTE_SLACK * (1.0 if alpha[i] > 0 else doubt) + alpha[i] * max(1 - disturbed[i] / _LIMB, 0.0)
        more = min(max(along / (size + 1e-6), -min(alpha[i], _MATTE_SLACK)), most)
        miss = contrast = 0.0
        for k in range(3):
            step = OPPONENT[k, 0] * towards[0] + OPPONENT[k, 1] * towards[1] + OPPONENT[k, 2] * towards[2]
            miss += (more * step - OPPONENT[k, 0] * left[0] - OPPONENT[k, 1] * left[1] - OPPONENT[k, 2] * left[2]) ** 2
            contrast += step**2
        # Stored chroma is too coarse to follow a small ball, and compression errs most where the contrast is high.
        out[i] = max(np.sqrt(miss) - _MODEL_ERROR * min(2 * alpha[i], 0.5) * np.sqrt(contrast), 0.0)
    return out


def _pasted(
    plate: Plate,
    points: Array,
    image: Array,
    ring: Array,
    radius: float,
    misfit: Callable[[Array, Array], Array],
    moved: bool = False,
) -> tuple[Array, Array]:
    """The best mix of the neighbours, and from 0 to 1 how far it can be trusted."""
    views, slope = len(plate.samples), 0.5 / np.sqrt(np.maximum(image @ _THIRDS, 0.02))
    known, apart = plate.clear[:, ring], (np.abs(plate.samples[:, ring] - image[ring]) @ _THIRDS) * slope[ring]
    # Cubes let a thin arm that crosses the ring count.
    around = spread(points[ring], np.concatenate([apart**3 * known, known]).T, 1.0, radius, points).T
    on_ring = np.ascontiguousarray(np.cbrt((around[:views] + 1e-3 * _AGREES**3) / (around[views:] + 1e-3)))
    calm = on_ring.max() < _AGREES and (plate.spread * slope).max() < _AGREES
    mixed = np.zeros_like(on_ring) if calm else np.array([*map(misfit, plate.samples, on_ring)]) * slope
    if not calm:
        # Pixels that each chose a view by themselves would make speckle.
        mixed = np.maximum(mixed, spread(points, mixed.T, 1.0, _SPECK, points).T)
    outlier, worse = (
        (np.abs(plate.samples - plate.light) @ _THIRDS) * slope,
        mixed - np.where(plate.clear, mixed, 9).min(axis=0),
    )
    weight = plate.clear / (on_ring**2 + worse**2 + 0.1 * outlier**2 + 0.008**2) ** 2
    weight /= weight.sum(axis=0) + 1e-9
    pasted = np.einsum("vn,vnc->nc", weight, plate.samples)
    disturbed, unexplained = (weight * on_ring).sum(axis=0), (weight * mixed).sum(axis=0)
    # A view that is moved wrongly can explain a pixel by chance, so it has to agree on the ring too.
    error = np.maximum(disturbed, unexplained) if moved else np.minimum(disturbed, unexplained)
    error = np.where(plate.clear.any(axis=0), error, np.inf)
    # What is left on the ring is a change of light or a soft shadow; carrying it inwards hides the seam.
    limit, settled = (_DIFFERS / slope[ring])[:, None], (np.maximum(error, unexplained) < _DIFFERS)[ring]
    pasted += spread(points[ring], np.clip((image - pasted)[ring], -limit, limit), settled, radius, points)
    return pasted, np.clip((_DIFFERS - error) / (_DIFFERS - _AGREES), 0, 1)[:, None]


def _background(
    source: Picture,
    points: Array,
    image: Array,
    ring: Array,
    group: Sequence[FastObject],
    neighbours: Sequence[Neighbour],
) -> Array:
    (alpha, color), radius = _balls(source, points, group), max(footprint(one).radius for one in group)
    plate, doubt = read_plate(points, neighbours), min(4 * (1 - min(one.quality for one in group)), 1.0)
    pasted, trust = plate.light, np.zeros((len(points), 1))
    misfit = partial(_misfit, image=image, alpha=alpha, color=color, doubt=doubt)
    if len(plate.samples):
        pasted, trust = _pasted(plate, points, image, ring, radius, misfit)
    if trust[~ring].min() >= 1:
        return pasted
    if len(plate.samples):
        followed = with_followed(plate, source, points, ~ring, neighbours)
        other, sure = _pasted(followed, points, image, ring, radius, misfit, moved=True)
        pasted, trust = np.where(sure > trust, other, pasted), np.maximum(sure, trust)
    sure = np.maximum(alpha < 0.1 * alpha.max(), trust[:, 0])
    fill = spread(points, trust * pasted + (1 - trust) * image, sure**4, min(one.radius for one in group), points)
    # How much of the streak is really there: none behind a limb, and more than the model says where its fit is poor.
    expected = color - alpha[:, None] * fill
    size = (expected**2).sum(axis=1)
    found = spread(
        points, (((image - fill) * expected).sum(axis=1) / (size + 1e-9))[:, None], size + 1e-9, radius / 2, points
    )
    strength = np.minimum(found.clip(0, _STRONGEST), 1 / (alpha[:, None] + 1e-6))
    alpha, color = alpha * strength[:, 0], color * strength
    # An error in the matte makes unmixing overshoot, so it may go no further than the surroundings do.
    unmixed = np.clip(unmix_background(image, alpha, color), np.minimum(image, fill), np.maximum(image, fill))
    own = np.clip(1 - alpha / _OPAQUE, 0, 1)[:, None]
    return trust * pasted + (1 - trust) * (own * unmixed + (1 - own) * fill)
