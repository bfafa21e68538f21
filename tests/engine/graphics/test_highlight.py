import numpy as np
import pytest
import vapoursynth as vs
from support import (
    BALL,
    HEIGHT,
    WIDTH,
    centroid,
    changed,
    clip_of,
    core,
    distance_map,
    marked,
    planes,
    rgb,
    same_pixels,
    scene,
)

import vsfmo
from vsfmo.engine.graphics.pen import Pen
from vsfmo.engine.graphics.styles import STYLES
from vsfmo.nodes.host.planes import picture_of
from vsfmo.simulation.balls import line


def grey(layout=vs.YUV444P8, size=(WIDTH, HEIGHT), **props):
    blank = core.std.BlankClip(width=size[0], height=size[1], format=layout, length=20, fpsnum=30)
    return blank.std.SetFrameProps(**props)


def key(clip, n, **arguments):
    return planes(vsfmo.Highlight(clip, output="alpha", **arguments).get_frame(n))[0] / 255


def resting(clip, place=100 + 100j, **props):
    return marked(clip, lambda n: place, **{"FmoRadius": 12.0} | props)


@pytest.mark.parametrize("style", [style for style in STYLES if style not in ("shot", "bounce", "shadow")])
def test_each_style_draws_by_the_flight_and_nowhere_else(style):
    clip = vsfmo.Appearance(clip_of(), model="flat").std.SetFrameProps(FmoSpin=[0.2, 0.5, 0.1])
    drawn = changed(vsfmo.Highlight(clip, style=style), clip, 8)
    distance = distance_map(BALL.path(np.linspace(-0.3, 8.3, 60)))
    assert drawn.sum() > 50
    assert not drawn[distance > 45].any()


def test_styles_stack_in_any_spelling():
    clip = vsfmo.Detect(clip_of())
    both = key(clip, 8, style=["ring", "trail"])
    assert np.array_equal(both, key(clip, 8, style="Trail, ring"))
    assert both == pytest.approx(1 - (1 - key(clip, 8, style="ring")) * (1 - key(clip, 8, style="trail")), abs=0.01)


def test_trail_follows_the_path_and_tapers_and_fades():
    alpha = key(clip_of(), 12, style="trail")
    assert distance_map(BALL.path(np.linspace(0, 12, 400)))[alpha > 0].max() < 4.5
    columns = alpha[:, [80, 160, 240, 300]]
    assert (np.diff(columns.max(axis=0)) > 0).all()
    assert (np.diff(columns.sum(axis=0) / columns.max(axis=0))[1:] > 0).all()


def test_trail_stays_fixed_to_the_scene_during_a_pan():
    one = scene(photo="coffee", pan=line(0j, -2 + 3j))
    in_picture = one.project(BALL.path(np.linspace(0, 10, 400)), np.array(10.0))
    alpha = key(clip_of(one), 10, style="trail")
    assert distance_map(in_picture)[alpha > 0.1].max() < 4.5
    assert np.ptp(np.flatnonzero(alpha.any(axis=0))) > 180


def test_trail_ends_at_a_cut():
    clip = clip_of()[:7] + clip_of(scene(photo="coffee"))[7:]
    assert np.flatnonzero(key(clip, 9, style="trail").any(axis=0))[0] > BALL.path(6.5).real


def test_ball_that_stops_keeps_a_steady_mark():
    clip = marked(grey(), lambda n: 40 + 100j + 20 * min(n, 4), FmoRadius=5.0)
    first, second = (key(clip, n, trail=0.2) for n in (13, 14))
    assert np.array_equal(first, second)
    assert abs(centroid(first) - (120 + 100j)) < 0.1


def test_graphics_fade_in_and_out():
    nothing = grey(FmoCount=0)
    clip = nothing[:4] + resting(grey())[:10] + nothing[:6]
    peaks = [key(clip, n, style="ring").max() for n in range(3, 15)]
    assert peaks[0] == peaks[-1] == 0
    assert peaks[1] < 0.7 * peaks[5] > peaks[-2]


def test_graphics_are_antialiased_and_placed_between_pixels():
    alpha = key(resting(grey(), 100.3 + 99.6j), 5, style="ring")
    assert len(np.unique(alpha)) > 30
    assert abs(centroid(alpha) - (100.3 + 99.6j)) < 0.05


def test_size_follows_the_picture():
    def width(scale):
        clip = resting(grey(size=(960 * scale, 540 * scale)), (200 + 200j) * scale, FmoRadius=2.0 * scale)
        return np.count_nonzero((key(clip, 5, style="ring") > 0.5).any(axis=0))

    assert width(4) == pytest.approx(4 * width(1), rel=0.08)


def test_circles_stay_round_with_wide_pixels():
    ring = key(resting(grey(_SARNum=3, _SARDen=2)), 5, style="ring") > 0.5
    assert ring.any(axis=1).sum() == pytest.approx(1.5 * ring.any(axis=0).sum(), abs=2)


def test_enlarge_scales_the_ball_itself():
    clip = resting(grey(vs.RGB24), FmoColor=[0.0, 1.0, 0.0])
    image = rgb(vsfmo.Highlight(clip, style="enlarge", scale=3), 5)
    assert (image[..., 1] > 128).sum() == pytest.approx(np.pi * 36**2, rel=0.05)
    assert image[100, 100].tolist() == [0, 255, 0]


@pytest.mark.parametrize(
    ("props", "color", "codes"),
    [
        ({"_Matrix": 1}, "red", (250, 409, 960)),
        ({"_Matrix": 6}, "#ff0000", (326, 361, 960)),
        ({"_Matrix": 1, "_Range": 1}, (0, 0, 255), (74, 1023, 465)),
        ({"_Matrix": 9, "_Primaries": 9, "_Transfer": 16}, "white", (573, 512, 512)),
        ({"_Matrix": 9, "_Primaries": 9, "_Transfer": 18}, (1.0, 1.0, 1.0), (721, 512, 512)),
        ({"_Matrix": 9, "_Primaries": 9, "_Transfer": 18}, "red", (360, 405, 705)),
    ],
)
def test_colours_have_the_standards_code_values(props, color, codes):
    """From colour bars: BT.601, BT.709, and the BT.709 bars and graphics white of BT.2111 and BT.2408."""
    clip = vsfmo.Highlight(resting(grey(vs.YUV444P10, **props)), style="recolor", color=color, opacity=1)
    assert [plane[100, 100] for plane in planes(clip.get_frame(5))] == pytest.approx(codes, abs=2)


def test_levels_stay_legal():
    clip = resting(grey(vs.YUV420P8, _Matrix=1).std.Limiter(16), FmoColor=[1.0, 1.0, 0.0])
    luma, *chroma = planes(vsfmo.Highlight(clip, style=list(STYLES), color="blue", opacity=1).get_frame(5))
    assert (luma.min(), luma.max() <= 235, np.min(chroma) >= 16, np.max(chroma) <= 240) == (16, True, True, True)


def test_fill_over_the_source_by_its_key_is_the_composite():
    clip = vsfmo.Detect(clip_of(layout=vs.RGB24))
    fill = vsfmo.Highlight(clip, style="glow+trail+speed", output="fill")
    alpha = planes(fill.get_frame(8).props["_Alpha"])[0][..., None] / 255
    composite = rgb(vsfmo.Highlight(clip, style="glow+trail+speed"), 8)
    assert np.abs(rgb(clip, 8) * (1 - alpha) + rgb(fill, 8) * alpha - composite).max() < 3
    assert alpha.max() > 0.9


@pytest.mark.parametrize(
    ("style", "arguments", "given", "text"),
    [
        ("speed", {}, {"FmoVelocity": [120.0, 160.0]}, "200 px/frame"),
        ("speed", {}, {"FmoVelocity": [0.0, 0.26]}, "0.3 px/frame"),
        ("speed", {"units": "km/h"}, {"FmoTrueSpeed": 20.0}, "72 km/h"),
        ("speed", {"units": "mph"}, {"FmoTrueSpeed": 20.0}, "45 mph"),
        ("speed", {"units": "m/s"}, {"FmoTrueSpeed": 9.94}, "9.9 m/s"),
        ("speed", {"units": "m/s"}, {"FmoTrueSpeed": 9.96}, "10 m/s"),
        ("spin", {}, {"FmoSpin": [0.0, 0.0, np.pi / 2]}, "450 rpm"),
    ],
)
def test_readouts_show_real_speed_and_rpm(style, arguments, given, text):
    blank = grey(vs.GRAY8, (1080, 1080))
    shown = planes(vsfmo.Highlight(resting(blank, 500 + 500j, **given), style=style, **arguments).get_frame(10))[0]
    frame = blank.get_frame(10).copy()
    pen, clearance = Pen(picture_of(frame)), 1.35 * np.hypot(12, 4.5) + 12 + 0.8 * 40
    for stamp in pen.label(text, 500 + 500j + 1j * clearance * (1 if style == "spin" else -1), 40, 1):
        pen.picture.paint(stamp)
    away = np.abs(np.arange(1080) - 500) > 20
    assert np.abs(shown.astype(int) - planes(frame)[0])[away].max() <= 1 < shown[away].max() - 200


def test_altered_props_are_the_ones_drawn():
    moved = vsfmo.Detect(clip_of()).std.SetFrameProps(FmoX=60.0, FmoY=40.0)
    assert abs(centroid(key(moved, 8, style="ring")) - (60 + 40j)) < 0.2
    assert same_pixels(vsfmo.Highlight(clip_of().std.SetFrameProps(FmoCount=0)).get_frame(8), clip_of().get_frame(8))


def test_props_of_a_proxy_are_scaled_and_another_shape_is_refused():
    found = vsfmo.Detect(clip_of())
    large = found.resize.Bicubic(2 * WIDTH, 2 * HEIGHT)
    assert abs(centroid(key(large, 8, style="ring")) - (2 * BALL.path(8) + 0.5 + 0.5j)) < 1
    with pytest.raises(vs.Error, match=r"384x216 picture, .* has another shape"):
        vsfmo.Highlight(found.std.Crop(right=100)).get_frame(8)


def test_highlight_works_after_superres():
    assert abs(centroid(key(vsfmo.SuperRes(clip_of(), factor=4), 22, style="ring")) - BALL.path(5.5)) < 1
