"""vsfmo.Appearance."""

from collections.abc import Callable

import numpy as np
import vapoursynth as vs

from ...engine.appearance import choice
from ...engine.appearance.sharing import share
from ...engine.appearance.sphere import patterned
from ...engine.appearance.spin import search_spins
from ...engine.appearance.spin_adjustment import TURN
from ...engine.objects.fast_object import Model
from ...engine.objects.records import Objects
from ...engine.objects.words import APPEARANCES
from ..analysis.surroundings import PIXEL_REACH, Analyses, Analysis, Surroundings, shared_analyses, sparing, with_pixels
from ..host import props
from ..host.arguments import Check
from ..host.fields import by_field, choose
from ..host.geometry import Geometry
from ..host.planes import form_in, in_single_precision
from ..host.windows import Decoded, Frames, Window, each_frame, kept, leading, props_only
from ..kernels.readiness import when_ready
from .detect import detector, with_objects

MODELS = dict(zip(APPEARANCES, Model))
_SHARED_FRAMES = 5
_KEPT_FRAMES = 4 * PIXEL_REACH + 2 * _SHARED_FRAMES


def Appearance(clip: vs.VideoNode, *, model: str = "texture") -> vs.VideoNode:
    """Estimate what each object looks like, and write it into the props. No pixel changes.

    Args:
        model: "flat", "texture" or "spin". Where the pixels do not support it, the next simpler one is used.
    """
    check = Check("Appearance")
    check.clip(clip)
    chosen = MODELS[check.choice("model", model, MODELS)]
    detect = detector(check, clip)

    def build(source: vs.VideoNode) -> vs.VideoNode:
        return estimated(with_objects(source, detect), chosen)

    result = in_single_precision(clip, lambda single: by_field(single, build))
    return when_ready(result, "detect", "spin" if chosen == Model.SPIN else "texture")


def with_appearance(clip: vs.VideoNode, model: Model, *, spin_suffices: bool = False) -> vs.VideoNode:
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
        turns = np.zeros(props.count_of(frame), TURN)
        if not idle(frame):
            around = Surroundings.of(analyses, PIXEL_REACH)
            frames = around.pictures(window)
            # Few clips have a pattern, and only those wait for the search to be compiled.
            if (wanted := patterned(frames, around.objects, bold, keep_spins)).any():
                turns = search_spins(frames, around.objects, wanted)
        return props.write_work(frame, turns)

    def estimate(
        n: int, frame: vs.VideoFrame, analyses: Analyses, window: Frames, searches: Frames = ()
    ) -> vs.VideoFrame:
        if idle(frame):
            return props.write_parts(frame, read(n, frame).objects)
        around = Surroundings.of(analyses, PIXEL_REACH)
        searched = [one for one in searches if one]
        turns = np.frombuffer(b"".join([props.read_work(one, np.uint8) for one in searched]), TURN)
        unsearched = analyses[: PIXEL_REACH - _SHARED_FRAMES + searches[:_SHARED_FRAMES].count(None)]
        first = sum(one.size for one in unsearched if one)
        keep_color = props.COLOR in frame.props
        return props.write_parts(
            frame, choice.estimate(around.pictures(window), around.objects, turns, first, int(model), keep_color)
        )

    def with_estimates(n: int, frame: vs.VideoFrame) -> Analysis:
        return Analysis.of(read(n, frame).camera, *props.read_parts(frame))

    def publish(n: int, frame: vs.VideoFrame, analyses: Analyses) -> vs.VideoFrame:
        own = read(n, frame)
        if not own.records:
            return frame
        records = own.objects.records
        result = frame.copy()
        texels = share(Surroundings.of(analyses, _SHARED_FRAMES, choice.SHARED_STEPS).objects, form_in(frame), records)
        props.write_analysis(result, Geometry.of(frame), own.camera, Objects(records, texels), appearance=True)
        return result

    def sharing(
        stage: vs.VideoNode, decoded: Decoded[Analysis] | None, function: Callable[..., vs.VideoFrame], *own: Window
    ) -> vs.VideoNode:
        """`function` with its `own` windows, and then one of `stage`."""
        window = Window(props_only(stage), _SHARED_FRAMES, _SHARED_FRAMES, decoded)
        steps = choice.SHARED_STEPS
        return sparing(steps, steps, lambda last: leading(each_frame(clip, function, *own, last), last), window)

    read = shared_analyses(clip, surfaces=False)
    pixels = with_pixels(clip, read)
    first = leading(each_frame(clip, search if model == Model.SPIN else estimate, *pixels), pixels[0])
    estimates = sharing(first, None, estimate, *pixels) if model == Model.SPIN else first
    return sharing(estimates, Decoded(with_estimates, 2 * _SHARED_FRAMES + 1), publish)
