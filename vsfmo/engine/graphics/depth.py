"""Which parts of a ball's way lie behind a person."""

from typing import NamedTuple

import numpy as np

from ..maths.arrays import Doubles, Flags, Points, Record, Singles
from ..objects.person import People
from ..objects.pose import Pose
from ..people.matte import Matte

_TALL = 1.7  # metres
_FURTHER = 1.4  # times as far as a person, by their sizes, from which a ball is plainly behind them
_LEVEL = 0.3  # metres by which a ball may be nearer than the feet, and still be taken to be behind
_NEAR, _INSIDE = 0.4, 0.15  # of a box's height outside it, and of its width inside it
_NEAR_SIDE = 1.3  # times as tall as another player, from which somebody is on the camera's side of the game
_FRESH = 0.25  # seconds in which a player does not step onto a place where the ball was seen
_CELLS = 16  # along a side of a matte, for which the nearest mark is looked for


class Marks(NamedTuple):
    """Places along the ways that are drawn."""

    places: Points
    hidden: Flags  # whether the ball was not seen there
    ages: Doubles  # seconds since it was there
    radii: Doubles
    grounds: Points  # x + iy on the court, or NaN

    @staticmethod
    def joined(parts: "list[Marks]") -> "Marks":
        return Marks(*map(np.concatenate, zip(*parts)))


def telling(
    marks: Marks, people: People, index: int, pose: Pose | None, diameter: float | None
) -> tuple[Points, Flags]:
    """The places near a person that tell the order, and whether each is behind. A ball seen beside them does not."""
    person = people[index]
    left, top, width, height = person["box"].tolist()
    if (_NEAR_SIDE * people["box"][people["playing"] > 0, 3] < height).any():
        # The game lies beyond this player, who may not have stood here yet when the ball was seen.
        marks = marks._replace(hidden=marks.hidden | (marks.ages > _FRESH))
    offsets = marks.places - complex(left + width / 2, top + height / 2)
    outside = np.maximum(abs(offsets.real) - width / 2, abs(offsets.imag) - height / 2)
    is_behind, is_sure = _order(marks, person, pose, diameter)
    chosen = np.where(is_sure | is_behind, outside < _NEAR * height, outside < -_INSIDE * width)
    return marks.places[chosen], is_behind[chosen]


def _order(marks: Marks, person: Record, pose: Pose | None, diameter: float | None) -> tuple[Flags, Flags]:
    """For each mark: whether it is behind the person, and whether its distance tells so, and not only its showing."""
    x, y, z = person["position"]
    if pose and z >= 0:
        depths = pose.matrix[2, 0] * (marks.grounds.real - x) + pose.matrix[2, 1] * (marks.grounds.imag - y)
        known = np.isfinite(depths)
        if known.any():
            return np.where(known, depths / np.linalg.norm(pose.matrix[2, :3]) > -_LEVEL, marks.hidden), known
    far = (diameter or 0.0) / (2 * marks.radii) > _FURTHER * _TALL / max(person["box"][3], 1.0)
    return marks.hidden | far, far


def veil(matte: Matte, aspect: float, places: Points, is_behind: Flags) -> Singles:
    """The matte, where the nearest of the `telling` places is behind. Those seen beside the outline are passed over."""
    height, width = matte.alpha.shape
    cells = np.rint(places.real / aspect - matte.columns.start) + 1j * np.rint(places.imag - matte.rows.start)
    on = matte.alpha[cells.imag.clip(0, height - 1).astype(int), cells.real.clip(0, width - 1).astype(int)] > 0.5
    cells, is_behind = cells[on | is_behind], is_behind[on | is_behind]
    if is_behind.all():
        return matte.alpha
    shares = (np.arange(_CELLS) + 0.5) / _CELLS
    chosen = is_behind[abs((shares * width + 1j * shares[:, None] * height)[..., None] - cells).argmin(axis=2)]
    return np.asarray(matte.alpha * chosen[np.arange(height) * _CELLS // height][:, np.arange(width) * _CELLS // width])
