"""vsfmo.Highlight."""

import os
from collections.abc import Sequence
from typing import Any

import vapoursynth as vs

from ...engine.graphics.options import StyleOptions
from ...engine.graphics.styles import ON_THE_GROUND
from ...engine.objects.fast_object import Model
from ...engine.objects.words import BALLS
from ..analysis.people import kept_for_people, with_people
from ..host import presets, props
from ..host.arguments import Check
from ..host.fields import by_field, choose
from ..host.geometry import rate_of
from ..host.planes import in_single_precision
from ..kernels.readiness import when_ready
from ..play.shortcuts import BARE_PROPS, HISTORIES
from ..rendering.graphics import Painter, drawn
from ..rendering.outlines import Outliner
from ..rendering.retimed_graphics import drawn_in_source_time
from ..rendering.silence import Silence
from ..rendering.traced import block_length, longest_seconds
from ..weights.networks import pose_network
from .appearance import with_appearance
from .detect import detector, with_objects
from .look import options_of, styles_of
from .trajectory import bare_flights, with_flights, world_task

OUTPUTS = ("composite", "fill", "alpha")


def Highlight(
    clip: vs.VideoNode,
    *,
    preset: presets.Preset = None,
    style: str | Sequence[str] | None = None,
    color: str | Sequence[float] | None = None,
    opacity: float | None = None,
    scale: float | None = None,
    trail: float | None = None,
    diameter: float | None = None,
    units: str | None = None,
    hold: float | None = None,
    width: float | str | None = None,
    palette: str | Sequence[str | Sequence[float]] | None = None,
    color_by: str | None = None,
    font: str | os.PathLike[str] | None = None,
    sprite: str | os.PathLike[str] | None = None,
    behind_players: bool | None = None,
    balls: str | None = None,
    output: str = "composite",
) -> vs.VideoNode:
    """Draw graphics that make fast objects easy to follow. No pixel changes away from them.

    Args:
        preset: A preset's name, a TOML file, or a list of those.
        style: Any of glow, trail, tracer, recolor, enlarge, ring, sprite, strobe, speed, spin, shot, bounce, shadow
            and matte, as a list or joined by "+" or ",". "glow+trail" by default.
        color: A name, hex or RGB.
        opacity: From 0 to 1, 0.9 by default.
        scale: The size of the graphics, and of the ball for "enlarge". 1 by default, 2 with "enlarge".
        trail: Seconds that the trail, the strobe and the shadow reach back, 0.4 by default.
        diameter: The ball's real diameter in metres, for its true speed where there is no court.
        units: "km/h", "mph" or "m/s". Without this, `diameter` or Trajectory, speed is in pixels a frame.
        hold: Seconds for which a tracer stays after its flight, 2 by default, and a bounce's mark after the bounce.
        width: Of the tracer: pixels, or a share of the picture's shorter side such as "0.6%".
        palette: A list of colours, which `color_by` picks from.
        color_by: "speed", "shot", "side" or "track". With a palette it is "shot" by default.
        font: A TTF or OTF file, for the labels.
        sprite: A PNG file, for the style "sprite".
        behind_players: False draws over everybody, and spares the search for people.
        balls: "in-play" (the default), or "all".
        output: "composite"; "fill" for the graphics alone, with their key as the `_Alpha` prop; "alpha" for that key.
    """
    check = Check("Highlight")
    check.clip(clip)
    given = presets.arguments(
        check,
        preset,
        "highlight",
        style=style,
        color=color,
        opacity=opacity,
        scale=scale,
        trail=trail,
        diameter=diameter,
        units=units,
        hold=hold,
        width=width,
        palette=palette,
        color_by=color_by,
        font=font,
        sprite=sprite,
        behind_players=behind_players,
        balls=balls,
    )
    styles = styles_of(check, given)
    options = options_of(check, given, styles)
    layer = check.choice("output", output, OUTPUTS)
    all_balls = check.choice("balls", given.get("balls", BALLS[0]), BALLS) == "all"
    behind = check.switch("behind_players", given.get("behind_players", True))
    network = pose_network() if behind and Painter(styles, options, layer).minds_people else None
    rate = rate_of(clip)
    _check_hold(check, options.hold, rate)
    flown = needs_flights(styles, options)
    detect = detector(check, clip, preset)
    task = world_task(check, clip, preset, diameter=given.get("diameter"))

    shows_speed = "shot" in styles or ("speed" in styles and options.units is not None)
    silence = Silence(clip.num_frames, task.diameter) if shows_speed else None
    history = HISTORIES.get(clip)
    bare = BARE_PROPS.get(clip)
    bare = bare_flights(clip, bare, task) if bare is not None and flown else bare
    analysed: dict[int, vs.VideoNode] = {}  # by fields in a frame; the fill and its key share them

    def prepared(source: vs.VideoNode, painter: Painter) -> vs.VideoNode:
        own_rate = rate * source.num_frames / clip.num_frames
        source = kept_for_people(source, own_rate) if network else source
        found = _with_needed_appearance(with_objects(source, detect), painter)
        found = with_flights(found, task, posed=bool(ON_THE_GROUND & set(styles))) if flown else found
        return with_people(found, own_rate) if network else found

    def layered(single: vs.VideoNode, layer: str) -> vs.VideoNode:
        def build(source: vs.VideoNode) -> vs.VideoNode:
            outliner = Outliner(network) if network else None
            painter = Painter(styles, options, layer, silence, all_balls, task.diameter, outliner)
            fields = 2 if source.num_frames > clip.num_frames else 1
            if fields not in analysed:
                analysed[fields] = prepared(source, painter)
            found = analysed[fields]
            usual = drawn(found, painter, rate * fields, fields, bare if fields == 1 else None)
            return choose(
                found, usual, lambda frame: props.MOMENT in frame.props, lambda: in_source_time(found, painter)
            )

        return by_field(single, build, draws=True)

    def in_source_time(found: vs.VideoNode, painter: Painter) -> vs.VideoNode:
        return drawn_in_source_time(found, painter, history and history(task if flown else None), needs_flights=flown)

    result = in_single_precision(clip, lambda single: layered(single, layer))
    if layer == "fill":
        result = result.std.ClipToProp(in_single_precision(clip, lambda single: layered(single, "alpha")))
    return when_ready(result, *_steps(Painter(styles, options, layer)))


def _steps(painter: Painter) -> list[str]:
    styles = painter.styles
    needed = {"world": needs_flights(styles, painter.options), "spin": "spin" in styles, "texture": painter.is_textured}
    needed |= {"tracer": "tracer" in styles, "styles": painter.needs_extras, "labels": painter.has_labels}
    needed |= {"glow": bool(painter.recent) and not painter.needs_extras}
    return ["detect", *filter(needed.get, needed)]


def _check_hold(check: Check, hold: float | None, rate: float) -> None:
    if hold is not None and hold > (longest := longest_seconds(block_length(rate), rate)):
        check.fail(f"a flight and hold together may last {longest:.3g} s at this frame rate; lower hold", hold=hold)


def needs_flights(styles: list[str], options: StyleOptions) -> bool:
    true_speed = "speed" in styles and options.units is not None
    return (
        bool({"tracer", "shot", *ON_THE_GROUND} & set(styles)) or true_speed or options.color_by not in (None, "track")
    )


def draws_flights(given: dict[str, Any]) -> bool:
    """Whether Highlight with these arguments runs Trajectory's stage."""
    styles = styles_of(Check("Highlight"), given)
    return needs_flights(styles, options_of(Check("Highlight"), given, styles))


def _with_needed_appearance(clip: vs.VideoNode, painter: Painter) -> vs.VideoNode:
    """With the appearance that the styles draw, unless the props have one."""
    if "spin" in painter.styles:
        return with_appearance(clip, Model.SPIN, spin_suffices=True)
    return with_appearance(clip, Model.TEXTURE) if painter.is_textured else clip
