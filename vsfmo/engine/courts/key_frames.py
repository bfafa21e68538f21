"""The pose of each frame, from those of the key frames around it and the camera's motion between them."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from ..maths.affine import Affine
from ..objects.pose import Lens, Pose

_AGREED = 0.03  # of the court's size in the picture: two key frames that differ by more have not found the same
_AT_REST = 0.006  # of the picture's width, by which a camera may shake


def _agree(one: Pose, other: Pose) -> bool:
    slack = _AGREED * np.abs(one.outline - one.outline.mean()).max()
    return one.size == other.size and bool(np.abs(other.outline - one.outline).max() < slack)


def _bend_alike(one: Pose, other: Pose) -> bool:
    return bool(one.lens.bend) == bool(other.lens.bend)


def without_strays(keys: Mapping[int, Pose]) -> dict[int, Pose]:
    """A shot's key frames, but for those that find what most others do not: a table in a court's lines."""
    confirmed = {n for n, key in keys.items() if any(_agree(key, keys[other]) for other in keys if other != n)}
    if not confirmed:
        return dict(keys)
    size = Counter(keys[n].size for n in sorted(confirmed)).most_common(1)[0][0]
    outside = {n for n in keys if not min(confirmed) < n < max(confirmed)}
    return {n: key for n, key in keys.items() if key.size == size and n in confirmed | outside}


def between_keys(keys: Mapping[int, Pose], number: int, reach: int, to_scene: Affine) -> Pose | None:
    """`keys` are by frame number and lead to one fixed view. Those within `reach` count, the nearer the more."""
    near = sorted((key for key in keys if abs(key - number) < reach), key=lambda key: abs(key - number))
    if not near:
        return None
    first = keys[near[0]]
    # All those of a fixed camera are the same.
    if len({keys[key].matrix.tobytes() for key in near}) == 1:
        return first.moved(to_scene.inverse())
    alike = [near[0], *(key for key in near[1:] if _agree(first, keys[key]) and _bend_alike(first, keys[key]))]
    weights = [reach - abs(key - number) for key in alike]
    matrix = np.average([keys[key].matrix for key in alike], axis=0, weights=weights)
    lens = Lens(*np.average([keys[key].lens for key in alike], axis=0, weights=weights).tolist())
    return Pose(matrix, first.size, lens).moved(to_scene.inverse())


def at_rest(transforms: Sequence[Affine], size: complex) -> bool:
    """Whether a camera stays put through these maps to one fixed view."""
    return all(one.reach(size.real, size.imag) < _AT_REST * size.real for one in transforms)
