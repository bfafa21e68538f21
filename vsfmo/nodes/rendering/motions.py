"""The motion stage: how each frame's cells move up to the next frame."""

import vapoursynth as vs

from ...engine.interpolation.motion import Frames as Pair
from ...engine.interpolation.motion import measure
from ...engine.interpolation.regions import Reduced, cell_side, reduced
from ...engine.maths.affine import IDENTITY, Affine
from ...engine.scene.repeats import LONGEST_RUN
from ...engine.scene.timeline import twin_of, views
from ..analysis.surroundings import Analyses, Analysis, sparing
from ..host import props
from ..host.geometry import Geometry
from ..host.planes import picture_of
from ..host.windows import Decoded, Window, each_frame, leading, stub

REACH = 2 + LONGEST_RUN  # frames each way: to the distinct frames around a pair


def pair_windows(clip: vs.VideoNode, read: Decoded[Analysis]) -> tuple[Window, Window]:
    """What `pair_in` takes, for a clip with camera props."""
    return (
        Window(clip, REACH, REACH, read),
        Window(clip, REACH, REACH, lambda frame: reduced(picture_of(frame))),
    )


def pair_in(analyses: Analyses, small: list[Reduced | None], geometry: Geometry) -> Pair | None:
    """The middle frame and the next distinct one. None at the end of a shot."""
    cameras = [one and one.camera for one in analyses]
    around = views(cameras, twin_of(cameras, REACH), steps=2)
    before, first, second, after = (small[around[step].place] if step in around else None for step in range(-1, 3))
    if first is None or second is None:
        return None
    side = cell_side(geometry.width, geometry.height)
    to_cells = geometry.to_square.inverse().then(Affine.resizing(1 / side, 1 / side))
    back, onward, further = (
        around[step].transform.within(to_cells) if step in around else IDENTITY for step in (-1, 1, 2)
    )
    return Pair((before, first, second, after), (back, IDENTITY, onward, further))


def motions(clip: vs.VideoNode, read: Decoded[Analysis]) -> vs.VideoNode:
    """One-pixel frames, each with the parts of a `Motion`, or with none if the frame is to be held."""

    def work(n: int, frame: vs.VideoFrame, analyses: Analyses, small: list[Reduced | None]) -> vs.VideoFrame:
        pair = pair_in(analyses, small, Geometry.of_clip(clip, frame))
        return props.write_parts(frame, (pair and measure(pair)) or ())

    def build(analyses: Window, small: Window) -> vs.VideoNode:
        return leading(each_frame(stub(clip).std.CopyFrameProps(clip), work, analyses, small), analyses)

    return sparing(1, 2, build, *pair_windows(clip, read))
