"""Where a track ends or is hidden: balls at rest beside it, and the colours that cover it."""

import vapoursynth as vs

from ...engine.slow_motion.cover import palette_of
from ...engine.slow_motion.erase import erase
from ...engine.slow_motion.inbetween import carried, loose_ends, trusted
from ...engine.slow_motion.rest import Rest, find_rest
from ..host import props
from ..host.planes import canvas_from, picture_of
from ..host.windows import Decoded, Frames, Window, each_frame, kept, stub
from .surroundings import PIXEL_REACH, Analyses, Analysis, Surroundings, with_pixels

_STEP = 3  # frames that the next distinct one is away at most


def rests(found: vs.VideoNode, read: Decoded[Analysis]) -> vs.VideoNode:
    """One-pixel frames, each with a list of `Rest`."""

    def search(n: int, frame: vs.VideoFrame, analyses: Analyses, window: Frames) -> vs.VideoFrame:
        near, resting = Surroundings.of(analyses, PIXEL_REACH), list[Rest]()
        ends = [
            (step, index)
            for step in near.views.keys() & {-1, 1}
            for index in loose_ends(near.objects[step], near.objects[0], step)
        ]
        if not ends:
            return props.write_value(frame, resting)
        pictures = near.pictures(window)
        for step, index in ends:
            ball = find_rest(pictures, near.in_centre(step, index), step)
            if ball and all(abs(ball.centre - one.centre) > ball.radius for one in near.objects[0]):
                resting.append(Rest(ball, step, index))
        return props.write_value(frame, resting)

    return kept(each_frame(stub(found), search, *with_pixels(found, read)), 4 * _STEP)


def at_contacts(found: vs.VideoNode, read: Decoded[Analysis], resting: vs.VideoNode) -> vs.VideoNode:
    """Backgrounds for the intervals in which a track ends: without balls at rest, with those that are carried off."""

    def clean(n: int, frame: vs.VideoFrame, analyses: Analyses, window: Frames, lists: Frames) -> vs.VideoFrame:
        near = Surroundings.of(analyses, PIXEL_REACH)

        def resting_at(step: int) -> list[Rest]:
            own = lists[near.views[step].place - PIXEL_REACH + 2 * _STEP]
            return props.read_value(own) if own else []

        left = {
            index
            for step in near.views.keys() & {-1, 1}
            for index in carried(near.objects[0], near.objects[step], -step, resting_at(step))
        }
        pictures, (result, canvas) = near.pictures(window), canvas_from(frame)
        own = [one for index, one in enumerate(near.objects[0]) if trusted(one) and index not in left]
        erase(canvas, canvas, own, pictures)
        for rest in resting_at(0):
            erase(canvas, canvas, [rest.found], pictures.side(rest.step))
        return result

    cleaned = each_frame(found, clean, *with_pixels(found, read), Window(resting, 2 * _STEP, 2 * _STEP))
    return kept(cleaned.std.CopyFrameProps(found), 4 * _STEP)


def palettes(found: vs.VideoNode, read: Decoded[Analysis], clean: vs.VideoNode) -> vs.VideoNode:
    """One-pixel frames, each with a `Palette` for every trusted object, by its index."""

    def compare(
        n: int, frame: vs.VideoFrame, source: list[vs.VideoFrame], erased: list[vs.VideoFrame]
    ) -> vs.VideoFrame:
        pictures, objects = (picture_of(source[0]), picture_of(erased[0])), read(n, source[0]).objects
        return props.write_value(
            frame, {k: palette_of(*pictures, one) for k, one in enumerate(objects) if trusted(one)}
        )

    return kept(each_frame(stub(found), compare, Window(found), Window(clean)), 4 * _STEP)
