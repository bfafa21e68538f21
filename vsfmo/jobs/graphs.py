"""What each command computes from a match. These are plain values, so that a worker can build the same graph."""

from dataclasses import dataclass
from typing import Any

import vapoursynth as vs

from ..match.match import Match
from ..match.request import FLIGHTS, OBJECTS
from ..nodes.filters.debug import Debug
from ..nodes.filters.highlight import Highlight
from ..nodes.filters.players import PlayerMatte
from ..nodes.filters.reframe import Reframe
from ..nodes.filters.remove import Remove
from ..nodes.filters.superres import SuperRes, as_factor
from ..timelines.edit import Contact
from .cluster.order import Graph
from .editing.replay import Slowing, replays_of


@dataclass(frozen=True)
class Finish:
    """Reframe's and Highlight's arguments, as far as those are asked for."""

    reframing: dict[str, Any] | None
    graphics: dict[str, Any] | None

    def reframed(self, clip: vs.VideoNode) -> vs.VideoNode:
        return clip if self.reframing is None else Reframe(clip, **self.reframing)

    def __call__(self, clip: vs.VideoNode) -> vs.VideoNode:
        clip = self.reframed(clip)
        return clip if self.graphics is None else Highlight(clip, **self.graphics)


@dataclass(frozen=True)
class Highlighted:
    stage: str
    finish: Finish
    alpha: bool

    def __call__(self, match: Match) -> Graph:
        source, options = match.footage.clip, self.finish.graphics or {}
        clip = self.finish.reframed(match.found(self.stage))
        if self.alpha:
            return Graph(Highlight(clip, **options, output="fill"), Highlight(clip, **options, output="alpha"))
        drawn = Highlight(clip, **options)
        if self.finish.reframing or "_Alpha" not in source.get_frame(0).props:
            return Graph(drawn)
        # The graphics are added to a source's alpha channel, or they would not show where that is clear.
        own = source.std.PropToClip("_Alpha")
        key = Highlight(clip, **options, output="alpha")
        top = 1 if own.format.sample_type == vs.FLOAT else (1 << own.format.bits_per_sample) - 1
        return Graph(drawn.std.ClipToProp(vs.core.std.Expr([own, key], f"x y + x y * {top} / -")))


@dataclass(frozen=True)
class Interpolated:
    stage: str
    finish: Finish
    retiming: dict[str, Any]

    def __call__(self, match: Match) -> Graph:
        clip = self.finish(SuperRes(match.found(self.stage), **as_factor(self.retiming)))
        return Graph(clip.std.AssumeFPS(match.footage.clip) if "slow" in self.retiming else clip, progressive=True)


@dataclass(frozen=True)
class Removed:
    stage: str = OBJECTS

    def __call__(self, match: Match) -> Graph:
        return Graph(Remove(match.found(self.stage)))


@dataclass(frozen=True)
class Replayed:
    contact: Contact
    slowing: Slowing
    finish: Finish

    def __call__(self, match: Match) -> Graph:
        ((retimed, shown, passage, *_),) = replays_of(match.found(FLIGHTS), [self.contact], self.slowing)
        # Graphics know what went before the replay, but the window need not look there.
        clip = self.finish(retimed[shown]) if self.finish.reframing else self.finish(retimed)[shown]
        return Graph(clip, passages=(passage,), progressive=True)


def debugged(match: Match) -> Graph:
    request = match.request
    return Graph(Debug(match.footage.clip, preset=request.preset, **request.detect, **request.world))


def matte(match: Match) -> Graph:
    return Graph(PlayerMatte(match.footage.clip))
