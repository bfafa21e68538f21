"""Telling a landing among a track's rows: a last row that stands alone, well after the ball was last seen."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from .annotations import Annotation

SOONEST, LATEST = 0.5, 30.0  # seconds after the row before
FEWEST_ROWS, MOST_ROWS = 3, 120  # rows in consecutive frames that it goes on from


class Landing(NamedTuple):
    frame: int
    row: int  # the index of its object in that frame
    lost: int  # the last frame in which the ball was seen
    indices: tuple[int, ...]  # of its objects in the frames up to that one

    def frames_in(self, length: int) -> range:
        """Of a clip so long. It may land after the end."""
        return range(self.lost + 1 - len(self.indices), min(self.frame + 1, length))


def landings_in(pictures: Iterable[tuple[int, list[Annotation]]], rate: float) -> list[Landing]:
    """`pictures` rise. Only tracks with a name have one."""
    runs: Mapping[str, deque[int]] = defaultdict(lambda: deque(maxlen=MOST_ROWS))
    latest: dict[str, int] = {}
    found: dict[str, Landing] = {}
    for n, own in pictures:
        for index, track in enumerate(annotation.track for annotation in own):
            if track is None:
                continue
            gap = n - latest.get(track, n)
            found.pop(track, None)
            if SOONEST * rate <= gap <= LATEST * rate and len(runs[track]) >= FEWEST_ROWS:
                found[track] = Landing(n, index, latest[track], tuple(runs[track]))
            if gap > 1:
                runs[track].clear()
            runs[track].append(index)
            latest[track] = n
    return list(found.values())
