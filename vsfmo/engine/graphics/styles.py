"""Highlight's styles, and the kernel that draws them. Sizes are in pixels of a 1080-line picture."""

from ..compiler.jit import inner, kernel
from ..maths.arrays import Integers, Singles
from ..objects.words import STACK
from ..scene.object_window import ObjectWindow
from .brush import Brush, Extras
from .canvas import Canvas
from .following import glow, trail
from .ground import bounce, shadow
from .on_ball import coverage, enlarge, recolor, ring, spin_axis, sprite, strobe
from .shown_track import Present, ShownTrack, shown_tracks
from .tints import tinted

# Their places in STACK. The tracer is drawn by tracing/drawing.py, and labels by labels.py.
_, _SHADOW, _BOUNCE, _TRAIL, _STROBE, _GLOW, _ENLARGE, _RECOLOR, _MATTE = range(9)
_RING, _SPRITE, _SPIN = range(9, 12)
# Those that can all be asked for at once, with no other argument, and need only the last seconds.
STYLES = tuple(style for style in STACK if style not in ("tracer", "matte", "sprite"))
ON_THE_GROUND, ALONG_THE_WAY = {"shadow", "bounce"}, {"trail", "strobe"}  # the others are on the ball, or are labels
WITHOUT_EXTRAS = {"tracer", "trail", "glow", "speed", "shot"}


@kernel
def draw_styles(
    canvas: Canvas, objects: ObjectWindow, present: Present, brush: Brush, styles: Integers, extras: Extras | None
) -> None:
    """Each of `styles`, which are places in STACK, on every track. Without `extras`, few need to be compiled."""
    tracks = shown_tracks(objects, present, canvas.planes.form, brush.rate)
    for style in styles:
        for track in tracks:
            own = brush if extras is None else tinted(brush, extras.inks, track.records[track.latest])
            if style == _TRAIL:
                trail(canvas, track, own, extras)
            elif style == _GLOW:
                glow(canvas, track, own)
            elif extras is not None:
                _draw_extra(canvas, style, track, objects.texels, own, extras)


@inner
def _draw_extra(canvas: Canvas, style: int, track: ShownTrack, texels: Singles, brush: Brush, extras: Extras) -> None:
    if style == _SHADOW:
        shadow(canvas, track, brush, extras)
    elif style == _BOUNCE:
        bounce(canvas, track, brush, extras)
    elif style == _STROBE:
        strobe(canvas, track, brush, texels, extras.number)
    elif not track.current:
        return
    elif style == _ENLARGE:
        enlarge(canvas, track, brush, texels)
    elif style == _RECOLOR:
        recolor(canvas, track, brush)
    elif style == _MATTE:
        coverage(canvas, track, brush)
    elif style == _RING:
        ring(canvas, track, brush)
    elif style == _SPRITE:
        sprite(canvas, track, brush, extras.sprite)
    elif style == _SPIN:
        spin_axis(canvas, track, brush)
