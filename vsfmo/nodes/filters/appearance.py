"""vsfmo.Appearance."""

from collections.abc import Callable
from typing import Any

import numpy as np
import vapoursynth as vs

from ...engine.appearance import choice
from ...engine.appearance.spin import search_spin
from ...engine.appearance.spin_adjustment import TURN_NUMBERS, Turn
from ...engine.model.objects import Model
from ...engine.scene.timeline import frames_per_step
from ..host import props
from ..host.arguments import Check
from ..host.fields import by_field, choose
from ..host.geometry import Geometry
from ..host.planes import encoding_of, in_single_precision
from ..host.windows import Frames, Window, decoding, each_frame, kept, leading, props_only
from ..stages.surroundings import PIXEL_REACH, Analyses, Analysis, Surroundings, camera_reader, sparing, with_pixels
from .detect import detector, with_objects

MODELS = {"flat": Model.FLAT, "texture": Model.TEXTURE, "spin": Model.SPIN}
_SHARED_STEPS, _SHARED_FRAMES = 2, 5
_KEPT_FRAMES = 4 * PIXEL_REACH + 2 * _SHARED_FRAMES


def Appearance(clip: vs.VideoNode, *, model: str = "texture") -> vs.VideoNode:
    """Estimate what each object looks like, and write it into the props. No pixel changes.

    Args:
        model: "flat", "texture" or "spin". Where the pixels do not support it, the next simpler one is used.
    """
    check = Check("Appearance")
    check.clip(clip)
    chosen, detect = MODELS[check.choice("model", model, MODELS)], detector(check, clip)
    return in_single_precision(
        clip, lambda single: by_field(single, lambda own: estimated(with_objects(own, detect), chosen))
    )


def with_looks(clip: vs.VideoNode, model: Model, *, spin_suffices: bool = False) -> vs.VideoNode:
    """The clip, which has objects, with their appearance estimated on the frames that lack it.

    Unless the spin itself is wanted, it is searched for only on a bold pattern.
    """
    clip = kept(clip, _KEPT_FRAMES)

    def lacks(frame: vs.VideoFrame) -> bool:
        spinning = spin_suffices and props.SPIN in frame.props
        return props.count_of(frame) > 0 and props.MODEL not in frame.props and not spinning

    return choose(clip, clip, lacks, lambda: _estimated(clip, model, keep_spins=True, bold=not spin_suffices))


def estimated(clip: vs.VideoNode, model: Model) -> vs.VideoNode:
    """The clip, which has objects, with their appearance estimated anew."""
    return _estimated(kept(clip, _KEPT_FRAMES), model, keep_spins=False, bold=False)


def _estimated(clip: vs.VideoNode, model: Model, *, keep_spins: bool, bold: bool) -> vs.VideoNode:
    """Search each frame's spins, estimate its surfaces with the spins that its neighbours agree on, and share those."""

    def idle(frame: vs.VideoFrame) -> bool:
        return not frame.props[props.COUNT] or bool(frame.props[props.REPEAT])

    def search(n: int, frame: vs.VideoFrame, analyses: Analyses, window: Frames) -> vs.VideoFrame:
        spins = np.full((props.count_of(frame), TURN_NUMBERS), np.nan)
        if not idle(frame):
            near, pictures = Surroundings.of(analyses, PIXEL_REACH), None
            for index, one in enumerate(near.objects[0]):
                if one.radius < choice.MIN_SPIN_RADIUS or (keep_spins and one.spin):
                    continue
                pictures = pictures or near.pictures(window)
                if turn := search_spin(pictures, near.chain(index), bold=bold):
                    spins[index] = turn.packed()
        return props.write_work(frame, spins)

    def estimate(
        n: int, frame: vs.VideoFrame, analyses: Analyses, window: Frames, searches: Frames = ()
    ) -> vs.VideoFrame:
        if idle(frame):
            return props.write_value(frame, (same := analyses[PIXEL_REACH]) and same.objects)
        near = Surroundings.of(analyses, PIXEL_REACH)
        pictures, period, found = near.pictures(window), frames_per_step(near.views), []
        for index in range(len(near.objects[0])):
            turns = {}
            for step, own in near.members(index).items():
                place = near.views[step].place - PIXEL_REACH + _SHARED_FRAMES
                if abs(step) <= _SHARED_STEPS and 0 <= place < len(searches) and (searched := searches[place]):
                    row = props.read_work(searched, float).reshape(-1, TURN_NUMBERS)[own]
                    turns[step] = None if np.isnan(row[0]) else Turn.unpacked(row)
            chain = {step: one.per(period) for step, one in near.chain(index).items()}
            one = choice.estimate(pictures, chain, model, turns, keep_color=props.COLOR in frame.props)
            found.append(one.per(1 / period))
        return props.write_value(frame, found)

    def share(n: int, frame: vs.VideoFrame, analyses: Analyses) -> vs.VideoFrame:
        if not frame.props[props.COUNT]:
            return frame
        geometry = Geometry.of(frame)
        near = Surroundings.of(analyses, _SHARED_FRAMES, _SHARED_STEPS)
        return props.with_looks(
            frame, geometry, [choice.share(near.chain(i), encoding_of(frame)) for i in range(len(near.objects[0]))]
        )

    def sharing(
        stage: vs.VideoNode,
        read: Callable[[vs.VideoFrame], Any] | None,
        function: Callable[..., vs.VideoFrame],
        *own: Window,
    ) -> vs.VideoNode:
        """`function` with its `own` windows, and then one of `stage`."""
        window = Window(props_only(stage), _SHARED_FRAMES, _SHARED_FRAMES, read)
        return sparing(
            _SHARED_STEPS, _SHARED_STEPS, lambda near: leading(each_frame(clip, function, *own, near), near), window
        )

    pixels, camera = [decoding(window) for window in with_pixels(clip)], camera_reader(clip)
    first = leading(each_frame(clip, search if model == Model.SPIN else estimate, *pixels), pixels[0])
    estimates = sharing(first, None, estimate, *pixels) if model == Model.SPIN else first
    return sharing(estimates, lambda frame: Analysis(camera(frame), props.read_value(frame)), share)
