"""Highlight's styles, and the kernel that draws them. Sizes are in pixels of a 1080-line picture."""

from ..compiler.jit import inner, kernel
from ..maths.arrays import Integers, Singles
from ..scene.object_window import ObjectWindow
from .brush import Brush, Extras
from .canvas import Canvas
from .following import glow, trail
from .ground import bounce, shadow
from .on_ball import enlarge, recolor, ring, strobe
from .readouts import last_hit, shot, speed, spin
from .shown_track import Present, ShownTrack, shown_tracks

# In the order in which they are stacked.
STYLES = ("shadow", "bounce", "trail", "strobe", "glow", "enlarge", "recolor", "ring", "spin", "speed", "shot")
_SHADOW, _BOUNCE, _TRAIL, _STROBE, _GLOW, _ENLARGE, _RECOLOR, _RING, _SPIN, _SPEED, _SHOT = range(len(STYLES))
WITHOUT_EXTRAS = {"trail", "glow"}


@kernel
def draw_styles(
    canvas: Canvas, objects: ObjectWindow, present: Present, brush: Brush, styles: Integers, extras: Extras | None
) -> None:
    """Each of `styles`, which are places in STYLES, on every track. Without `extras`, few need to be compiled."""
    tracks = shown_tracks(objects, present, canvas.planes.form, brush.rate)
    hit = 0.0 if extras is None else last_hit(tracks)
    for style in styles:
        for track in tracks:
            if style == _TRAIL:
                trail(canvas, track, brush)
            elif style == _GLOW:
                glow(canvas, track, brush)
            elif extras is not None:
                _draw_extra(canvas, style, track, hit, objects.texels, brush, extras)


@inner
def _draw_extra(
    canvas: Canvas, style: int, track: ShownTrack, hit: float, texels: Singles, brush: Brush, extras: Extras
) -> None:
    if style == _SHADOW:
        shadow(canvas, track, brush, extras)
    elif style == _BOUNCE:
        bounce(canvas, track, brush, extras)
    elif style == _STROBE:
        strobe(canvas, track, brush, texels, extras.number)
    elif style == _SHOT:
        shot(canvas, track, brush, extras, hit)
    elif not track.current:
        return
    elif style == _ENLARGE:
        enlarge(canvas, track, brush, texels)
    elif style == _RECOLOR:
        recolor(canvas, track, brush)
    elif style == _RING:
        ring(canvas, track, brush)
    elif style == _SPIN:
        spin(canvas, track, brush, extras)
    elif style == _SPEED:
        speed(canvas, track, brush, extras)
