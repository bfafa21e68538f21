"""vsfmo.Highlight."""

from collections.abc import Sequence
from typing import Any, cast

import vapoursynth as vs

from ...engine.graphics.options import PER_METRE_A_SECOND, StyleOptions, Units
from ...engine.graphics.styles import STYLES, WITHOUT_EXTRAS
from ...engine.objects.fast_object import Model
from ..analysis.shortcuts import HISTORIES
from ..host import presets, props
from ..host.arguments import Check
from ..host.fields import by_field, choose
from ..host.planes import in_single_precision
from ..kernels.readiness import when_ready
from ..rendering.graphics import TEXTURED, USUAL_RATE, Painter, drawn
from ..rendering.retimed_graphics import drawn_in_source_time
from .appearance import with_appearance
from .detect import detector, with_objects
from .trajectory import with_flights, world_task

OUTPUTS = ("composite", "fill", "alpha")
_GROUNDED = {"bounce", "shadow"}
_ENLARGED = 2.0  # the default scale with the style "enlarge"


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
    output: str = "composite",
) -> vs.VideoNode:
    """Draw graphics that make fast objects easy to follow. No pixel changes away from them.

    Args:
        preset: A preset's name, a TOML file, or a list of those.
        style: Any of glow, trail, recolor, enlarge, ring, strobe, speed, spin, shot, bounce and shadow, as a list or
            joined by "+" or ",". "glow+trail" by default.
        color: A name, hex or RGB.
        opacity: From 0 to 1, 0.9 by default.
        scale: The size of the graphics, and of the ball for "enlarge". 1 by default, 2 with "enlarge".
        trail: Seconds that the trail, the strobe and the shadow reach back, 0.4 by default.
        diameter: The ball's real diameter in metres, for its true speed where there is no court.
        units: "km/h", "mph" or "m/s". Without this, `diameter` or Trajectory, speed is in pixels a frame.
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
    )
    styles = _styles(check, given.get("style", "glow+trail"))
    options = _style_options(check, given, styles)
    layer = check.choice("output", output, OUTPUTS)
    detect = detector(check, clip, preset)
    task = world_task(check, clip, preset, diameter=given.get("diameter"))

    history = HISTORIES.get(clip)
    analysed: dict[int, vs.VideoNode] = {}  # by fields in a frame; the fill and its key share them

    def prepared(source: vs.VideoNode) -> vs.VideoNode:
        found = _with_needed_appearance(with_objects(source, detect), styles)
        return (
            with_flights(found, task, posed=bool(_GROUNDED & set(styles))) if needs_flights(styles, options) else found
        )

    def layered(single: vs.VideoNode, layer: str) -> vs.VideoNode:
        painter = Painter(styles, options, layer)

        def build(source: vs.VideoNode) -> vs.VideoNode:
            fields = 2 if source.num_frames > clip.num_frames else 1
            if fields not in analysed:
                analysed[fields] = prepared(source)
            found = analysed[fields]
            usual = drawn(found, painter, float(clip.fps or USUAL_RATE) * fields, fields)
            return choose(
                found, usual, lambda frame: props.MOMENT in frame.props, lambda: in_source_time(found, painter)
            )

        return by_field(single, build, draws=True)

    def in_source_time(found: vs.VideoNode, painter: Painter) -> vs.VideoNode:
        flown = needs_flights(styles, options)
        return drawn_in_source_time(found, painter, history and history(task if flown else None), needs_flights=flown)

    result = in_single_precision(clip, lambda single: layered(single, layer))
    if layer == "fill":
        result = result.std.ClipToProp(in_single_precision(clip, lambda single: layered(single, "alpha")))
    return when_ready(result, *_steps(styles, options))


def _steps(styles: list[str], options: StyleOptions) -> list[str]:
    needed = {"world": needs_flights(styles, options), "spin": "spin" in styles, "texture": TEXTURED & set(styles)}
    return ["detect", "glow" if WITHOUT_EXTRAS.issuperset(styles) else "styles", *filter(needed.get, needed)]


def _styles(check: Check, style: Any) -> list[str]:
    parts = style if isinstance(style, list | tuple) else [style]
    names = [
        name
        for part in parts
        for name in (part.replace("+", " ").replace(",", " ").split() if isinstance(part, str) else [part])
    ]
    chosen = {check.choice("style", name, STYLES) for name in names or [style]}
    return [name for name in STYLES if name in chosen]


def _style_options(check: Check, given: dict[str, Any], styles: list[str]) -> StyleOptions:
    units = given.get("units", "km/h" if "diameter" in given else None)
    return StyleOptions(
        color=check.color("color", given["color"]) if "color" in given else StyleOptions.color,
        opacity=check.number("opacity", given.get("opacity", StyleOptions.opacity), 0, 1),
        scale=check.number("scale", given.get("scale", _ENLARGED if "enlarge" in styles else 1), 0, 20, above=True),
        trail=check.number("trail (in seconds)", given.get("trail", StyleOptions.trail), 0, 30),
        units=None if units is None else cast(Units, check.choice("units", units, PER_METRE_A_SECOND)),
    )


def needs_flights(styles: list[str], options: StyleOptions) -> bool:
    return bool({"shot", *_GROUNDED} & set(styles)) or ("speed" in styles and options.units is not None)


def draws_flights(given: dict[str, Any]) -> bool:
    """Whether Highlight with these arguments runs Trajectory's stage."""
    styles = _styles(Check("Highlight"), given.get("style", "glow+trail"))
    return needs_flights(styles, _style_options(Check("Highlight"), given, styles))


def _with_needed_appearance(clip: vs.VideoNode, styles: list[str]) -> vs.VideoNode:
    """With the appearance that the styles draw, unless the props have one."""
    if "spin" in styles:
        return with_appearance(clip, Model.SPIN, spin_suffices=True)
    return with_appearance(clip, Model.TEXTURE) if TEXTURED & set(styles) else clip
