"""vsfmo.rallies. It reads the whole match, so it is a function and no filter."""

from collections.abc import Callable, Iterable
from functools import partial

import vapoursynth as vs

from ...engine.play.finding import Rally, Rules, find_rallies
from ..analysis.shortcuts import BARE_PROPS
from ..analysis.sightings import match_of
from ..host import presets
from ..host.arguments import Check
from ..host.fields import by_field
from ..host.planes import in_single_precision
from ..kernels.readiness import when_ready
from .detect import detector, with_objects
from .trajectory import bare_flights, with_flights, world_task

type Watch = Callable[[Iterable[vs.VideoFrame]], Iterable[vs.VideoFrame]]

_CHECK = Check("rallies")
_LONGEST = 60.0  # seconds of lead or tail


def rallies(
    clip: vs.VideoNode, *, preset: presets.Preset = None, lead: float | None = None, tail: float | None = None
) -> list[Rally]:
    """The stretches of play, in order. It analyses the clip unless that has its props, and reads all its frames.

    Args:
        preset: A preset's name, a TOML file, or a list of those. With one such as golf, a rally is one shot.
        lead: Seconds before the first stroke, 1 by default.
        tail: Seconds after the last, 1.5 by default.
    """
    return rallies_in(_CHECK.clip(clip), preset, rules_of(preset, lead=lead, tail=tail))


def rules_of(preset: presets.Preset, **explicit: float | None) -> Rules:
    given = Rules()._asdict() | presets.arguments(_CHECK, preset, "rallies", **explicit)
    lead, tail = (_CHECK.number(f"{key} (in seconds)", given[key], 0, _LONGEST) for key in ("lead", "tail"))
    return Rules(lead, tail, _CHECK.switch("single_shot", given["single_shot"]))


def rallies_in(clip: vs.VideoNode, preset: presets.Preset, rules: Rules, watch: Watch = iter) -> list[Rally]:
    """`watch` sees the frames go by."""
    if not clip.fps:
        _CHECK.fail("the clip needs a constant frame rate; open the file with vsfmo.Source, or use std.AssumeFPS")
    task = world_task(_CHECK, clip, preset)
    detect = detector(_CHECK, clip, preset)

    def flown(source: vs.VideoNode) -> vs.VideoNode:
        return with_flights(with_objects(source, detect), task, posed=False)

    if clip in BARE_PROPS:
        found = when_ready(bare_flights(clip, BARE_PROPS[clip], task), "world")
    else:
        found = when_ready(in_single_precision(clip, partial(by_field, build=flown)), "detect", "world")
    return find_rallies(match_of(clip, watch(found.frames())), rules)
