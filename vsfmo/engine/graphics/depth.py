"""Which parts of a ball's way lie behind a person."""

from typing import NamedTuple

import numpy as np

from ..maths.arrays import Doubles, Flags, Points, Record, Singles
from ..objects.pose import Pose
from ..people.matte import Matte

_TALL = 1.7  # metres
_FURTHER = 1.4  # times as far as a person, by their sizes, from which a ball is plainly behind them
_LEVEL = 0.3  # metres by which a ball may be nearer than the feet, and still be taken to be behind
_CELLS = 16  # along a side of a matte, for which the nearest mark is looked for


class Marks(NamedTuple):
    """Places along the ways that are drawn."""

    places: Points
    hidden: Flags  # whether the ball was not seen there
    radii: Doubles
    grounds: Points  # x + iy on the court, or NaN

    @staticmethod
    def joined(parts: "list[Marks]") -> "Marks":
        return Marks(*map(np.concatenate, zip(*parts)))


def behind(marks: Marks, person: Record, pose: Pose | None, diameter: float | None) -> tuple[Flags, Flags]:
    """For each mark: whether it is behind the person, and whether its distance tells so, and not only its showing."""
    x, y, z = person["position"]
    if pose and z >= 0:
        depths = pose.matrix[2, 0] * (marks.grounds.real - x) + pose.matrix[2, 1] * (marks.grounds.imag - y)
        known = np.isfinite(depths)
        if known.any():
            return np.where(known, depths / np.linalg.norm(pose.matrix[2, :3]) > -_LEVEL, marks.hidden), known
    far = (diameter or 0.0) / (2 * marks.radii) > _FURTHER * _TALL / max(person["box"][3], 1.0)
    return marks.hidden | far, far


def veil(matte: Matte, aspect: float, places: Points, is_behind: Flags, is_sure: Flags) -> Singles:
    """The matte, where the nearest of the marks is behind. A ball that was seen beside a person says nothing."""
    height, width = matte.alpha.shape
    columns, rows = np.rint(places.real / aspect - matte.columns.start), np.rint(places.imag - matte.rows.start)
    inside = (columns >= 0) & (columns < width) & (rows >= 0) & (rows < height)
    telling = is_sure | is_behind
    telling[inside] |= matte.alpha[rows[inside].astype(int), columns[inside].astype(int)] > 0.5
    if is_behind[telling].all():
        return matte.alpha
    cells = (np.arange(_CELLS) + 0.5) / _CELLS
    grid = cells * width + 1j * cells[:, None] * height
    chosen = is_behind[telling][abs(grid[..., None] - (columns + 1j * rows)[telling]).argmin(axis=2)]
    return np.asarray(matte.alpha * chosen[np.arange(height) * _CELLS // height][:, np.arange(width) * _CELLS // width])
