"""Telling the user, once, why a style that shows a true speed has nothing to show."""

from itertools import count

from ...engine.objects.pose import Pose
from ...engine.objects.records import ObjectTable
from ..host.notices import Once

_PATIENCE = 150  # frames with a ball


class Silence:
    """No frame depends on it."""

    def __init__(self, frames: int, diameter: float | None) -> None:
        self._patience = min(_PATIENCE, frames // 2)
        self._diameter = diameter
        self._seen = count(1)
        self._once = Once()

    def watch(self, records: ObjectTable, pose: Pose | None) -> None:
        if (records["flight"]["speed"] >= 0).any():
            self._once.withdraw()
        elif (records["step"] == 0).any() and next(self._seen) >= self._patience:
            self._once.warn(f"Highlight: there is no speed to show so far, because {self._reason(pose)}")

    def _reason(self, pose: Pose | None) -> str:
        if pose:
            return (
                "no flight fits the court well enough. The footage may be slowed, or stored at another rate than it "
                "was shot at; give it its true rate"
            )
        if self._diameter:
            return (
                "no court was found, and the ball is too small or does not fly across the picture; give court and marks"
            )
        return "no court was found; give court and marks, or the ball's diameter"
