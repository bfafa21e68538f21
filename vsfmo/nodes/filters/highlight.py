"""vsfmo.Highlight."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np
import vapoursynth as vs

from ...engine.graphics.ground import BOUNCE_SECONDS
from ...engine.graphics.key import unmultiplied
from ...engine.graphics.look import PER_METRE_A_SECOND, Look, Units
from ...engine.graphics.pen import Pen
from ...engine.graphics.readouts import READOUT_SECONDS, SHOT_SECONDS, TRUE_READOUT_SECONDS
from ...engine.graphics.shown_track import FADE_SECONDS, ShownTrack, against_scene
from ...engine.graphics.styles import STYLES
from ...engine.model.affine import IDENTITY
from ...engine.model.objects import Model
from ...engine.model.picture import Picture, Stamp
from ...engine.model.pose import Pose
from ...engine.scene.timeline import frames_per_step
from ..host import presets
from ..host.arguments import Check
from ..host.fields import by_field
from ..host.planes import canvas_from, in_single_precision, picture_of
from ..host.windows import Window, each_frame, kept, props_only
from ..stages.surroundings import Analyses, Surroundings, analysis_reader
from .appearance import with_looks
from .detect import detector, with_objects
from .trajectory import with_flights, world_task

OUTPUTS = ("composite", "fill", "alpha")
_TEXTURED = {"enlarge", "strobe"}
_GROUNDED = {"bounce", "shadow"}
_ENLARGED = 2.0  # the default scale with the style "enlarge"
_USUAL_RATE = 30.0  # for a clip that has none
_LONGEST_TRAIL = 300  # frames, which every output frame has to read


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
    look, layer = _look(check, given, styles), check.choice("output", output, OUTPUTS)
    detect, task = detector(check, clip, preset), world_task(check, clip, preset, diameter=given.get("diameter"))

    analysed: dict[int, vs.VideoNode] = {}  # by fields in a frame; the fill and its key share them

    def prepared(source: vs.VideoNode) -> vs.VideoNode:
        found = _with_appearance(with_objects(source, detect), styles)
        return with_flights(found, task, posed=bool(_GROUNDED & set(styles))) if needs_flights(styles, look) else found

    def layered(single: vs.VideoNode, layer: str) -> vs.VideoNode:
        def build(source: vs.VideoNode) -> vs.VideoNode:
            fields = 2 if source.num_frames > clip.num_frames else 1
            rate = float(clip.fps or _USUAL_RATE) * fields
            if fields not in analysed:
                analysed[fields] = prepared(source)
            return _drawn(analysed[fields], styles, replace(look, fields=fields), rate, layer)

        return by_field(single, build, draws=True)

    result = in_single_precision(clip, lambda single: layered(single, layer))
    if layer == "fill":
        return result.std.ClipToProp(in_single_precision(clip, lambda single: layered(single, "alpha")))
    return result


def _styles(check: Check, style: Any) -> list[str]:
    parts = style if isinstance(style, list | tuple) else [style]
    names = [
        name
        for part in parts
        for name in (part.replace("+", " ").replace(",", " ").split() if isinstance(part, str) else [part])
    ]
    chosen = {check.choice("style", name, STYLES) for name in names or [style]}
    return [name for name in STYLES if name in chosen]


def _look(check: Check, given: dict[str, Any], styles: list[str]) -> Look:
    units = given.get("units", "km/h" if "diameter" in given else None)
    return Look(
        color=check.color("color", given["color"]) if "color" in given else Look.color,
        opacity=check.number("opacity", given.get("opacity", Look.opacity), 0, 1),
        scale=check.number("scale", given.get("scale", _ENLARGED if "enlarge" in styles else 1), 0, 20, above=True),
        trail=check.number("trail (in seconds)", given.get("trail", Look.trail), 0, 30),
        units=None if units is None else cast(Units, check.choice("units", units, PER_METRE_A_SECOND)),
    )


def needs_flights(styles: list[str], look: Look) -> bool:
    return bool({"shot", *_GROUNDED} & set(styles)) or ("speed" in styles and look.units is not None)


def draws_flights(given: dict[str, Any]) -> bool:
    """Whether Highlight with these arguments runs Trajectory's stage."""
    styles = _styles(Check("Highlight"), given.get("style", "glow+trail"))
    return needs_flights(styles, _look(Check("Highlight"), given, styles))


def _with_appearance(clip: vs.VideoNode, styles: list[str]) -> vs.VideoNode:
    """With the appearance that the styles draw, unless the props have one."""
    if "spin" in styles:
        return with_looks(clip, Model.SPIN, spin_suffices=True)
    return with_looks(clip, Model.TEXTURE) if _TEXTURED & set(styles) else clip


def _drawn(clip: vs.VideoNode, styles: list[str], look: Look, rate: float, layer: str) -> vs.VideoNode:
    look = replace(look, trail=min(look.trail, _LONGEST_TRAIL / rate))
    readout = 2.5 * TRUE_READOUT_SECONDS
    reaches = dict.fromkeys(("trail", "strobe", "shadow"), look.trail)
    reaches |= {"spin": 1.5 * READOUT_SECONDS, "speed": readout, "shot": SHOT_SECONDS, "bounce": BOUNCE_SECONDS}
    seconds = max(reaches.get(style, 0.0) for style in styles)
    fading = min(math.ceil(FADE_SECONDS * rate), _LONGEST_TRAIL)
    after = min(math.ceil(readout * rate), _LONGEST_TRAIL) if "speed" in styles else fading
    before = min(max(math.ceil(seconds * rate), after), _LONGEST_TRAIL) + 2

    def stamps(n: int, frame: vs.VideoFrame, window: Analyses) -> list[Stamp]:
        pen, near = Pen(picture_of(frame)), Surroundings.of(window, before, steps=before)
        pose = analysis.camera.pose if (analysis := window[before]) else None
        tracks = _tracks(near, n + near.views[0].place - before, rate, pen.picture, pose)
        return [stamp for name in styles for track in tracks for stamp in STYLES[name](pen, track, look)]

    def composite(n: int, frame: vs.VideoFrame, window: Analyses) -> vs.VideoFrame:
        drawn = stamps(n, frame, window)
        if not drawn:
            return frame
        frame, picture = canvas_from(frame)
        for stamp in drawn:
            picture.paint(stamp)
        return frame

    def separate(n: int, canvas: vs.VideoFrame, window: Analyses, source: list[vs.VideoFrame]) -> vs.VideoFrame:
        frame, key = canvas.copy(), np.zeros((clip.height, clip.width), np.float32)
        fill = list(unmultiplied(stamps(n, source[0], window), key))
        if layer == "alpha":
            frame.props["_Range"] = 1
            frame.props.pop("_Matrix", None)
        picture = picture_of(frame)
        for plane, black in zip(picture.planes, picture.encoding.to_codes[:, 3]):
            plane[:] = black
        if layer == "alpha":
            picture.planes[0][:] = key if np.isinf(picture.encoding.top) else key * picture.encoding.top + 0.5
        for stamp in fill if layer == "fill" else []:
            picture.paint(stamp)
        return frame

    clip = kept(clip, after + 2)
    read = analysis_reader(clip, surfaces=bool(_TEXTURED & set(styles)))
    history = Window(props_only(clip, 2 * (before + after)), before, after, read)
    if layer == "composite":
        return each_frame(clip, composite, history).std.CopyFrameProps(clip)
    grey = clip.format.replace(color_family=vs.GRAY, subsampling_w=0, subsampling_h=0)
    canvas = clip.std.BlankClip(format=grey.id if layer == "alpha" else clip.format.id, keep=True).std.CopyFrameProps(
        clip
    )
    return each_frame(canvas, separate, history, Window(clip))


def _tracks(near: Surroundings, number: int, rate: float, picture: Picture, pose: Pose | None) -> list[ShownTrack]:
    """Every track that has begun by step 0, also those that are over and whose trails still fade."""
    tracks, seen, period = [], set[tuple[int, int]](), frames_per_step(near.views)
    hits = [step for step, found in near.objects.items() if step <= 0 and any(one.event == "hit" for one in found)]
    last_hit = near.views[hits[-1]].place - near.views[0].place if hits else None
    for step, index in (
        (step, index) for step, found in near.objects.items() if step <= 0 for index in range(len(found))
    ):
        if (step, index) in seen:
            continue
        members = near.members(index, step)
        seen |= members.items()
        objects = {}
        for at, own in members.items():
            one = near.in_centre(at, own)
            moving = near.views[at].transform != IDENTITY
            objects[near.views[at].place - near.views[0].place] = against_scene(one, period) if moving else one
        inside = []
        for at, direction in ((min(members), -1), (max(members), 1)):
            one = near.objects[at][members[at]]
            beyond = np.array(one.centre + direction * one.velocity * period)
            inside.append(at + direction in near.views and bool(picture.contains(beyond)))
        tracks.append(ShownTrack(objects, number, rate, inside[0], inside[1], pose, last_hit))
    return tracks
