"""SuperRes's last stage: asking for what each output frame needs, and drawing its background and its balls."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import vapoursynth as vs

from ...engine.scene.timeline import camera_table, instant
from ...engine.slow_motion.contact import at_contact
from ...engine.slow_motion.cover import PALETTE
from ...engine.slow_motion.drawing import draw
from ...engine.slow_motion.inbetween import Stills
from ..analysis.surroundings import Analysis, Cameras, Surroundings, camera_reader
from ..host import props
from ..host.planes import canvas_from, form_in, planes_of
from ..host.windows import PROPS_FRAMES, Decoded, Reader, Window, each_frame, kept, props_only, shifted
from . import contacts
from .backgrounds import Background, Interpolator
from .new_frames import REACH, NewFrame, Timing, new_frame, write_props

_EVEN_STEPS, _EVEN_FRAMES = 4, 10  # the reach over which the times of repeated frames are evened out
_STEPS = 3  # the reach of a flight
_LONGEST_CLIP = 2**31 - 1


def output_length(clip: vs.VideoNode, ratio: Fraction) -> int:
    return min(math.ceil(clip.num_frames * ratio), _LONGEST_CLIP)


class Backgrounds(NamedTuple):
    """The clip without its balls, and what interpolates it."""

    clean: vs.VideoNode
    between: Interpolator
    # The same method for any clip. A user's function has none: it gets one clip, and knows nothing of repeats.
    method: Callable[[vs.VideoNode], Interpolator] | None


def retimed(
    found: vs.VideoNode,
    decoded: Decoded[Analysis],
    cameras: vs.VideoNode,
    backgrounds: Backgrounds,
    ratio: Fraction,
    shutter: float,
) -> vs.VideoNode:
    """`found` has the objects with their looks. `cameras` has its camera props too, and costs less."""
    timing = Timing(ratio, found.fps * ratio, shutter)
    clean, between, method = backgrounds
    rate = {"fpsnum": timing.fps.numerator, "fpsden": timing.fps.denominator} if timing.fps else {}
    blank = found.std.BlankClip(length=output_length(found, ratio), keep=True, **rate)
    reach = Window(props_only(found), REACH, REACH, decoded)
    window = [shifted(reach.clip, offset) for offset in reach.offsets]
    read = Reader(reach, found.num_frames)
    resting = contacts.rests(found, decoded)
    covers = contacts.palettes(found, decoded, clean)
    at_contacts = method and method(contacts.at_contacts(found, decoded, resting))
    instants = _instants(found, cameras)
    moved = cache(shifted)

    def at(n: int, sources: Iterable[tuple[vs.VideoNode, int]]) -> list[vs.VideoNode]:
        """Clips whose frame n is each of these frames. Making a node takes as long as a whole callback."""
        return [clip if clip.num_frames == 1 else moved(clip, own - n) for clip, own in sources]

    def gather(k: int, n: int, f: list[vs.VideoFrame]) -> vs.VideoNode:
        """Output frame k, which falls in source frame n."""
        analyses = read(n, f)
        source = f[REACH]
        around = Surroundings.of(analyses, REACH, _STEPS)
        numbers = [n + place - REACH for place in around.places]

        def timed(delays: list[float]) -> vs.VideoNode:
            stills = Stills(around.objects, np.add(around.places, delays))
            return compose(n, source, numbers, stills, new_frame(k, timing, analyses, around, stills))

        def evened(n: int, f: vs.VideoFrame | list[vs.VideoFrame]) -> vs.VideoNode:
            return timed([props.read_work(one, float)[0] for one in (f if isinstance(f, list) else [f])])

        if any(analysis.camera.repeat for analysis in around.analyses):
            return found.std.FrameEval(evened, prop_src=at(n, [(instants, own) for own in numbers]))
        return timed([0.0] * len(numbers))

    def compose(n: int, source: vs.VideoFrame, numbers: list[int], stills: Stills, new: NewFrame) -> vs.VideoNode:
        """`numbers` are those of the stills."""
        first, second = numbers[new.still], numbers[min(new.still + 1, len(numbers) - 1)]

        def finished(interpolate: Interpolator, shown: Stills | None) -> vs.VideoNode:
            moves = new.phase > 1e-6 or (method is None and new.time < stills.times[-1])
            behind = interpolate(second - 1, new.phase, new.number) if moves else Background([(clean, first)])
            beside = [(covers, first), (covers, second if new.phase else first)] if shown else []
            return found.std.ModifyFrame(
                at(n, behind.sources + beside), partial(_finish, behind, shown, source, new, timing)
            )

        def contact(n: int, f: list[vs.VideoFrame]) -> vs.VideoNode:
            changed = at_contact(stills, new.still, *map(contacts.resting_in, f))
            return finished(at_contacts, changed) if at_contacts and changed else finished(between, usual)

        usual = stills if new.drawn else None
        if at_contacts and new.phase > 1e-6 and new.ends:
            return found.std.FrameEval(contact, prop_src=at(n, [(resting, first), (resting, second)]))
        return finished(between, usual)

    return blank.std.FrameEval(
        lambda n: found.std.FrameEval(partial(gather, n), prop_src=window)[timing.source_of(n)[0]]
    )


def _finish(
    behind: Background,
    shown: Stills | None,
    source: vs.VideoFrame,
    new: NewFrame,
    timing: Timing,
    n: int,
    f: vs.VideoFrame | list[vs.VideoFrame],
) -> vs.VideoFrame:
    """`f` has the background's sources, and then two frames of palettes if any balls are `shown`."""
    frames = f if isinstance(f, list) else [f]
    frame = behind.draw(frames)
    if shown:
        form = form_in(frames[0])
        early, late = [props.read_work(one, PALETTE) for one in frames[-2:]]
        frame, canvas = canvas_from(frame, form) if frame.readonly else (frame, planes_of(frame, form))
        draw(canvas, shown, new.time, timing.shutter * min(timing.period, 2.0), (early, late))
    frame = frame.copy() if frame.readonly else frame
    write_props(frame, source, new, timing)
    return frame


def _instants(clip: vs.VideoNode, tiny: vs.VideoNode) -> vs.VideoNode:
    """By how many frames each distinct frame was taken after the place that it has in the clip."""

    def measure(n: int, frame: vs.VideoFrame, cameras: Cameras) -> vs.VideoFrame:
        return props.write_work(frame, np.array([instant(camera_table(cameras), min(n, _EVEN_FRAMES), _EVEN_STEPS)]))

    return kept(each_frame(tiny, measure, Window(tiny, _EVEN_FRAMES, _EVEN_FRAMES, camera_reader(clip))), PROPS_FRAMES)
