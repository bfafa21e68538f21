"""What each command computes, from its options. A worker builds the same graph from the same options."""

from typing import Any

import vapoursynth as vs

from .delivery.jobs.order import Graph
from .delivery.sources.source import Source
from .nodes.filters.appearance import MODELS, Appearance
from .nodes.filters.debug import Debug
from .nodes.filters.highlight import Highlight, draws_flights
from .nodes.filters.remove import Remove
from .nodes.filters.superres import SuperRes, as_factor, rate_ratio
from .nodes.host import presets
from .nodes.host.arguments import Check
from .script import analysed, in_metres

type Options = dict[str, Any]


def _own(given: Options, table: str) -> Options:
    """The options that are a filter's arguments. Detect's colour is the ball's, and Highlight's the graphics'."""
    values = {
        key: given.get("ball_color" if (table, key) == ("detect", "color") else key) for key in presets.KEYS[table]
    }
    return {key: None if value == () else value for key, value in values.items()}


def graphics(given: Options) -> Options:
    """Highlight's arguments, tried on a blank clip so that a mistake in them shows at once."""
    chosen = presets.arguments(Check("Highlight"), given["preset"], "highlight", **_own(given, "highlight"))
    Highlight(vs.core.std.BlankClip(), **chosen)
    return chosen


def retiming(given: Options) -> Options:
    """SuperRes's arguments, with `slow`, likewise."""
    chosen = presets.arguments(Check("SuperRes"), given["preset"], "superres", **_own(given, "superres"))
    rate_ratio(Check("SuperRes"), vs.core.std.BlankClip(fpsnum=10**6), chosen)
    return chosen


def _found(source: Source, owner: str, given: Options, *, flights: bool = False) -> vs.VideoNode:
    clip = analysed(source.clip, owner, given["preset"], given.get("tracks"), **_own(given, "detect"))
    wanted = flights or given.get("court") is not None or given.get("corners") is not None
    return in_metres(clip, given["preset"], **_own(given, "trajectory")) if wanted else clip


def detect(source: Source, given: Options) -> Graph:
    clip = _found(source, "Detect", given, flights=True)
    model = given.get("appearance") or presets.arguments(Check("Detect"), given["preset"], "superres").get("appearance")
    return Graph(Appearance(clip, model=model) if model in MODELS else clip)


def highlight(source: Source, given: Options) -> Graph:
    options = graphics(given)
    clip = _found(source, "Highlight", given, flights=draws_flights(options))
    if given["alpha"]:
        return Graph(Highlight(clip, **options, output="fill"), Highlight(clip, **options, output="alpha"))
    drawn = Highlight(clip, **options)
    if "_Alpha" not in source.clip.get_frame(0).props:
        return Graph(drawn)
    # The graphics are added to a source's alpha channel, or they would not show where that is clear.
    own = source.clip.std.PropToClip("_Alpha")
    key = Highlight(clip, **options, output="alpha")
    top = 1 if own.format.sample_type == vs.FLOAT else (1 << own.format.bits_per_sample) - 1
    return Graph(drawn.std.ClipToProp(vs.core.std.Expr([own, key], f"x y + x y * {top} / -")))


def superres(source: Source, given: Options) -> Graph:
    options = graphics(given)
    chosen = retiming(given)
    clip = SuperRes(_found(source, "SuperRes", given, flights=draws_flights(options)), **as_factor(chosen))
    clip = Highlight(clip, **options) if "style" in options else clip
    return Graph(clip.std.AssumeFPS(source.clip) if "slow" in chosen else clip)


def remove(source: Source, given: Options) -> Graph:
    return Graph(Remove(_found(source, "Remove", given)))


def debug(source: Source, given: Options) -> Graph:
    return Graph(Debug(source.clip, preset=given["preset"], **_own(given, "detect"), **_own(given, "trajectory")))
