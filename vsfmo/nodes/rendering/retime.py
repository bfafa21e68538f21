"""The last stage of Retime and SuperRes: asking for what each output frame needs, and drawing it."""

import math
from collections.abc import Callable, Iterable
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np
import vapoursynth as vs

from ...engine.scene.timeline import camera_table, instant
from ...engine.slow_motion.contact import at_contact, is_beside_end
from ...engine.slow_motion.cover import PALETTE
from ...engine.slow_motion.drawing import draw
from ...engine.slow_motion.inbetween import Stills
from ..analysis.surroundings import Analysis, Cameras, Surroundings, camera_reader
from ..host import props
from ..host.planes import canvas_from, form_in, planes_of
from ..host.windows import PROPS_FRAMES, Decoded, Reader, Window, each_frame, kept, props_only, shifted
from . import contacts, history
from .backgrounds import Background, Interpolator
from .new_frames import NewFrame, Timing, new_frame, write_props, write_times

EVEN_FRAMES = 10  # the reach over which the times of repeated frames are evened out,
EVEN_STEPS = 4  # and the same in distinct frames
_REACH, _STEPS = 8, 3  # frames and distinct frames each way that a flight is laid through
_LONGEST_REACH = 40  # frames. Beyond this speed, links and events can be lost.
_LONGEST_CLIP = 2**31 - 1

type Finishing = Callable[[list[vs.VideoFrame]], vs.VideoFrame]


class Sources(NamedTuple):
    """All have the source's length."""

    plain: vs.VideoNode  # with its objects
    cameras: vs.VideoNode  # the same props without pixels
    found: vs.VideoNode  # with the objects' appearance too
    decoded: Decoded[Analysis]  # of that


class Backgrounds(NamedTuple):
    """The clip without its balls, and what interpolates it."""

    clean: vs.VideoNode
    between: Interpolator
    # The same method for any clip. A user's function has none: it gets one clip, and knows nothing of repeats.
    method: Callable[[vs.VideoNode], Interpolator] | None


def blank_output(clip: vs.VideoNode, timing: Timing) -> vs.VideoNode:
    rate = {"fpsnum": timing.fps.numerator, "fpsden": timing.fps.denominator} if timing.fps else {}
    return clip.std.BlankClip(length=min(timing.curve.length, _LONGEST_CLIP), keep=True, **rate)


def retimed(sources: Sources, backgrounds: Backgrounds, timing: Timing, blocks: vs.VideoNode | None) -> vs.VideoNode:
    """`blocks` are those of the history, if the frames are to carry one."""
    plain, cameras, found, decoded = sources
    clean, between, method = backgrounds
    skipped = math.ceil(timing.curve.longest) - 1
    reach = min(_REACH + skipped, _LONGEST_REACH)
    analysed = Window(props_only(found), reach, reach, decoded)
    window = [shifted(analysed.clip, offset) for offset in analysed.offsets]
    read = Reader(analysed, found.num_frames)
    resting = contacts.rests(found, decoded)
    covers = contacts.palettes(found, decoded, clean)
    at_contacts = method and method(contacts.at_contacts(found, decoded, resting))
    instants = _instants(found, cameras)
    moved = cache(shifted)
    block_length = history.block_length(timing.curve)
    carriers = history.carriers(timing.curve)
    block_at = lru_cache(4)(lambda index: blocks and blocks[index])

    def at(n: int, wanted: Iterable[tuple[vs.VideoNode, int]]) -> list[vs.VideoNode]:
        """Clips whose frame n is each of these frames. Making a node takes as long as a whole callback."""
        return [clip if clip.num_frames == 1 else moved(clip, own - n) for clip, own in wanted]

    def made(
        k: int, moment: tuple[float, float], wanted: list[tuple[vs.VideoNode, int]], finish: Finishing
    ) -> vs.VideoNode:
        """Output frame k, as `finish` makes it of the `wanted` frames, at the number of the frame that it falls in."""
        earlier, own = (max(one.frame, 0) for one in timing.around(k)[:2])
        block = int(moment[0]) // block_length
        clips = at(own, [*wanted, (cameras, earlier), (cameras, own)]) + ([] if blocks is None else [block_at(block)])

        def select(n: int, f: list[vs.VideoFrame]) -> vs.VideoFrame:
            frame = finish(f[: len(wanted)])
            write_times(frame, k, timing, (f[len(wanted)], f[len(wanted) + 1]))
            if blocks is not None:
                history.write(frame, k, history.Moment(*moment, timing.fields, block_length), f[-1], carriers(block))
            return frame

        return found.std.ModifyFrame(clips, select)

    def gather(k: int, n: int, f: list[vs.VideoFrame]) -> vs.VideoNode:
        """Output frame k, which falls in source frame n."""
        analyses = read(n, f)
        around = Surroundings.of(analyses, reach, _STEPS + skipped)
        numbers = [n + place - reach for place in around.places]

        def timed(delays: list[float]) -> vs.VideoNode:
            # Where the source's own frames are shown, so are their repeats.
            stills = Stills(around.objects, np.add(around.places, np.multiply(delays, 1 - timing.curve.at(k).natural)))
            return compose(n, f[reach], numbers, stills, new_frame(k, timing, analyses, around, stills))

        def evened(n: int, f: vs.VideoFrame | list[vs.VideoFrame]) -> vs.VideoNode:
            return timed([props.read_work(one, float)[0] for one in (f if isinstance(f, list) else [f])])

        if any(analysis.camera.repeat for analysis in around.analyses):
            return found.std.FrameEval(evened, prop_src=at(n, [(instants, own) for own in numbers]))
        return timed([0.0] * len(numbers))

    def compose(n: int, source: vs.VideoFrame, numbers: list[int], stills: Stills, new: NewFrame) -> vs.VideoNode:
        """`numbers` are those of the stills."""
        first, second = numbers[new.still], numbers[min(new.still + 1, len(numbers) - 1)]

        def finished(behind: Background, shown: Stills | None) -> vs.VideoNode:
            beside = [(covers, first), (covers, second if new.phase else first)] if shown else []
            finish = partial(_finish, behind, shown, source, new, timing)
            return made(new.number, (new.stored_time, new.instant.period), behind.sources + beside, finish)

        def drawn_over(interpolate: Interpolator, shown: Stills | None) -> vs.VideoNode:
            moves = new.phase > 1e-6 or (method is None and new.time < stills.times[-1])
            behind = interpolate(second - 1, new.phase, new.instant.time) if moves else Background([(clean, first)])
            return finished(behind, shown)

        def contact(n: int, f: list[vs.VideoFrame]) -> vs.VideoNode:
            changed = at_contact(stills, new.still, *map(contacts.resting_in, f))
            return drawn_over(at_contacts, changed) if at_contacts and changed else drawn_over(between, usual)

        usual = stills if new.drawn else None
        if new.instant.untouched:
            return finished(Background([(plain, n)]), None)
        if at_contacts and new.phase > 1e-6 and (new.ends or is_beside_end(stills, new.still)):
            return found.std.FrameEval(contact, prop_src=at(n, [(resting, first), (resting, second)]))
        return drawn_over(between, usual)

    def frame(n: int) -> vs.VideoNode:
        around = timing.around(n)
        own = around[1]
        if all(one.untouched for one in around):
            return made(n, (own.time, 1.0), [(plain, own.frame)], lambda f: f[0].copy())[own.frame]
        return found.std.FrameEval(partial(gather, n), prop_src=window)[own.frame]

    return blank_output(found, timing).std.FrameEval(frame)


def _finish(
    behind: Background,
    shown: Stills | None,
    source: vs.VideoFrame,
    new: NewFrame,
    timing: Timing,
    frames: list[vs.VideoFrame],
) -> vs.VideoFrame:
    """`frames` has the background's sources, and then two frames of palettes if any balls are `shown`."""
    frame = behind.draw(frames)
    if shown:
        form = form_in(frames[0])
        early, late = [props.read_work(one, PALETTE) for one in frames[-2:]]
        frame, canvas = canvas_from(frame, form) if frame.readonly else (frame, planes_of(frame, form))
        draw(canvas, shown, new.time, new.shutter, (early, late))
    frame = frame.copy() if frame.readonly else frame
    write_props(frame, source, new, timing)
    return frame


def _instants(clip: vs.VideoNode, tiny: vs.VideoNode) -> vs.VideoNode:
    """By how many frames each distinct frame was taken after the place that it has in the clip."""

    def measure(n: int, frame: vs.VideoFrame, cameras: Cameras) -> vs.VideoFrame:
        return props.write_work(frame, np.array([instant(camera_table(cameras), min(n, EVEN_FRAMES), EVEN_STEPS)]))

    return kept(each_frame(tiny, measure, Window(tiny, EVEN_FRAMES, EVEN_FRAMES, camera_reader(clip))), PROPS_FRAMES)
