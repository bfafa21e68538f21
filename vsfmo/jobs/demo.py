"""`vsfmo demo`: a simulated rally, highlighted, slowed down and made into a reel."""

from pathlib import Path

import vapoursynth as vs
from PIL import Image

from ..engine.graphics.pen import Pen
from ..match.exports.plot import rgb_image
from ..match.request import OBJECTS
from ..media.encoding.encode import progress, write_clip
from ..media.encoding.stream import Job
from ..media.system.errors import DeliveryError
from ..media.system.files import check_output, writing
from ..nodes.filters.highlight import Highlight
from ..nodes.filters.superres import SuperRes
from ..nodes.host.planes import picture_of
from ..nodes.host.windows import each_frame
from ..nodes.kernels.readiness import warm_steps, when_ready
from ..pages.review.folder import PAGE, check_folder
from ..simulation.rally import demo_scene
from ..simulation.video import write_video
from .analysing import analyse, review
from .reels import reel
from .reporting import report

FILES = ("rally.mp4", "highlight.mp4", "slow-motion.mp4", "still.png", "reel.mp4", "report.html")
REVIEW = "review"
_STEPS = "detect", "world", "glow", "pen", "retime", "motion-uint8"
_SLOW, _SLOWED_FRAMES, _STILL_FRAME = 6, slice(4, 24), 13


def plain_interpolation(clip: vs.VideoNode, factor: int) -> vs.VideoNode:
    """mvu.FlowFPS as it is commonly set up: what vsfmo is compared with."""
    pyramid = clip.mvu.Super(blksize=16, overlap=8, pel=2)
    rate = clip.fps * factor
    return clip.mvu.FlowFPS(pyramid, pyramid.mvu.AnalyseMany(radius=1), num=rate.numerator, den=rate.denominator)


def titled(clip: vs.VideoNode, text: str) -> vs.VideoNode:
    def draw(n: int, frame: vs.VideoFrame) -> vs.VideoFrame:
        frame = frame.copy()
        pen = Pen(picture_of(frame))
        for stamp in pen.label(text, 0j, max(64 * pen.unit, 22), 1.0):
            pen.picture.paint(stamp)
        return frame

    return when_ready(each_frame(clip, draw), "pen")


def run_demo(folder: Path, *, overwrite: bool) -> list[Path]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DeliveryError(f"cannot create the folder {folder}: {error.strerror}") from error
    rally, highlight, slow, still, vertical, page = paths = [folder / name for name in FILES]
    for path in paths:
        check_output(path, overwrite=overwrite)
    check_folder(folder / REVIEW, (), overwrite=overwrite)
    # All at once keeps every core busy.
    warm_steps(*_STEPS)
    scene = demo_scene()
    with writing(rally, overwrite=overwrite) as temporary:
        write_video(temporary, progress(map(scene.render, range(scene.frames)), scene.frames, rally.name), scene.size)
    match = analyse(rally)
    source, found = match.footage.clip, match.found(OBJECTS)
    highlighted = Highlight(found)
    plain = plain_interpolation(source, _SLOW)
    sharp = SuperRes(found, factor=_SLOW)
    both = vs.core.std.StackHorizontal([titled(plain, "FlowFPS"), titled(sharp[: plain.num_frames], "vsfmo.SuperRes")])
    review(match, folder / REVIEW, overwrite=overwrite)
    write_clip(highlighted, Job(highlight, overwrite=overwrite))
    write_clip(
        both[_SLOW * _SLOWED_FRAMES.start : _SLOW * _SLOWED_FRAMES.stop].std.AssumeFPS(source),
        Job(slow, overwrite=overwrite),
    )
    before = vs.core.std.StackHorizontal([titled(source, "Source"), titled(highlighted, "vsfmo.Highlight")])
    grid = vs.core.std.StackVertical([before[_STILL_FRAME], both[_SLOW * _STILL_FRAME + _SLOW // 2]])
    with writing(still, overwrite=overwrite) as temporary:
        Image.fromarray(rgb_image(grid, 0)).reduce(2).save(temporary, "PNG")
    reel(match, vertical, replay=True, slow=4, aspect="9:16", style="trail", overwrite=overwrite)
    report(match, page, overwrite=overwrite)
    return [*paths, folder / REVIEW / PAGE]
