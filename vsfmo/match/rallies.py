"""vsfmo.rallies. It reads the whole match, so it is a function and no filter."""

from functools import partial

import vapoursynth as vs

from ..engine.play.finding import Rally, Rules, Seen, find_rallies
from ..nodes.filters.detect import detector, with_objects
from ..nodes.filters.trajectory import bare_flights, with_flights, world_task
from ..nodes.host import presets, props
from ..nodes.host.arguments import Check
from ..nodes.host.fields import by_field
from ..nodes.host.geometry import Geometry
from ..nodes.host.planes import in_single_precision
from ..nodes.kernels.readiness import when_ready
from ..nodes.play.shortcuts import BARE_PROPS
from .sightings import sightings_in
from .tables import Block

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
    _CHECK.clip(clip)
    rules = rules_of(preset, lead=lead, tail=tail)
    return find_rallies(seen_in(clip, preset), rules)


def rules_of(preset: presets.Preset, **explicit: float | None) -> Rules:
    given = Rules()._asdict() | presets.arguments(_CHECK, preset, "rallies", **explicit)
    lead, tail = (_CHECK.number(f"{key} (in seconds)", given[key], 0, _LONGEST) for key in ("lead", "tail"))
    return Rules(lead, tail, _CHECK.switch("single_shot", given["single_shot"]))


def seen_in(clip: vs.VideoNode, preset: presets.Preset = None) -> Seen:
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
    geometry = Geometry.of_clip(clip, found.get_frame(0))
    blocks = (_block(n, frame, geometry) for n, frame in enumerate(found.frames()))
    return sightings_in(blocks, range(clip.num_frames), float(clip.fps), geometry)


def _block(n: int, frame: vs.VideoFrame, geometry: Geometry) -> Block:
    """A user's props may be those of a proxy, or lack what a table needs."""
    fields = []
    for picture in props.by_picture(frame):
        fields.append(picture.copy())
        own = props.read_camera(picture, geometry), props.read_packed(picture, geometry)
        props.write_analysis(fields[-1], geometry, *own)
    whole = props.frame_props(fields, frame.copy()) if len(fields) > 1 else fields[0]
    return Block.of_frame(n, whole, geometry._replace(aspect=1.0))
