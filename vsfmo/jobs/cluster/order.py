"""A command as data, from which any process can build its graph."""

from collections.abc import Callable
from typing import NamedTuple

import vapoursynth as vs

from ...match.match import Match
from ...match.request import Request
from ...media.encoding.chapters import Chapter
from ...media.encoding.stream import Job
from ...media.sound.passages import Passage


class Graph(NamedTuple):
    clip: vs.VideoNode
    alpha: vs.VideoNode | None = None
    passages: tuple[Passage, ...] = ()  # of its sound, if it is cut together from parts of the source
    chapters: tuple[Chapter, ...] = ()
    progressive: bool = False  # whether it is so even if its source is interlaced


class Order(NamedTuple):
    """Its names hold in any working folder."""

    build: Callable[[Match], Graph]
    request: Request
    job: Job
