"""Every filter on every kind of clip."""

import numpy as np
import pytest
import vapoursynth as vs
from support import centre_errors, changed, clip_of, converted, core, distance_map, found_in, planes, same_pixels, scene

import vsfmo
from vsfmo.simulation.balls import Ball, line

FILTERS = [
    vsfmo.CameraMotion,
    vsfmo.Detect,
    vsfmo.Appearance,
    vsfmo.Highlight,
    vsfmo.Remove,
    vsfmo.SuperRes,
    vsfmo.Debug,
    vsfmo.Players,
]


def in_format(layout, **options):
    return converted(clip_of(layout=vs.RGB24), layout, **options)


FORMATS = [vs.YUV420P10, vs.YUV422P16, vs.YUV444P8, vs.YUV410P8, vs.YUV411P8, vs.YUV440P8, vs.YUV444PS, vs.YUV420PH]
FORMATS += [vs.RGB24, vs.RGB48, vs.RGBS, vs.GRAY8, vs.GRAY12, vs.GRAYS]
CLIPS = {layout.name: lambda layout=layout: in_format(layout) for layout in FORMATS} | {
    "full range": lambda: in_format(vs.YUV420P8, range_s="full"),
    "untagged": lambda: clip_of().std.RemoveFrameProps(),
    "odd size": lambda: in_format(vs.YUV444P8).std.Crop(right=3, bottom=1),
}


@pytest.mark.parametrize("name", CLIPS)
def test_ball_is_found_marked_and_retimed_in_any_format(name):
    clip = CLIPS[name]().std.SetFrameProps(Mine="kept")
    found = vsfmo.Detect(clip)
    assert centre_errors(scene(), found_in(found)).max() < 1.5
    assert same_pixels(found.get_frame(5), clip.get_frame(5))
    flight = distance_map(scene().balls[0].path(np.linspace(-0.3, 5.3, 40)), (clip.height, clip.width))
    for drawn in (vsfmo.Highlight(found), vsfmo.Remove(found)):
        difference = changed(drawn, clip, 5)
        assert difference[flight < 3].any()
        assert not difference[flight > 22].any()
        assert dict(clip.get_frame(5).props).items() <= dict(drawn.get_frame(5).props).items()
    slow = vsfmo.SuperRes(found, factor=2)
    frame, between = slow.get_frame(11), scene().truth(5.5)[0].centre
    assert (frame.format, frame.width, frame.props["Mine"]) == (clip.format, clip.width, "kept")
    shown, plain = planes(frame)[0], planes(clip.get_frame(0))[0]
    assert shown[round(between.imag), round(between.real)] > 2 * float(plain[round(between.imag), round(between.real)])


@pytest.mark.parametrize("name", ["YUV420P10", "YUV410P8", "RGB24", "RGBS", "GRAY8", "YUV420PH", "odd size"])
@pytest.mark.parametrize("background", ["flow", "blend"])
def test_static_scene_keeps_its_exact_values(name, background):
    still = CLIPS[name]()[0] * 4
    for frame in vsfmo.SuperRes(still, factor=3, background=background).frames():
        assert same_pixels(frame, still.get_frame(0))


@pytest.mark.parametrize("length", [1, 2, 3])
@pytest.mark.parametrize("function", FILTERS)
def test_shortest_clips(function, length):
    frames = list(function(clip_of()[4 : 4 + length]).frames())
    assert len(frames) == length * (2 if function is vsfmo.SuperRes else 1)
    assert all("FmoTransform" in frame.props for frame in frames)


@pytest.mark.parametrize("frames", [range(first, first + 3) for first in (0, 3, 4, 8)])
def test_three_frames_are_enough_to_find_the_ball(frames):
    assert centre_errors(scene(), found_in(vsfmo.Detect(clip_of()[frames.start : frames.stop])), frames).max() < 1


@pytest.mark.parametrize("size", [(1, 1), (2, 2), (7, 3), (33, 65), (700, 2), (3, 700)])
@pytest.mark.parametrize("function", FILTERS)
def test_smallest_and_thinnest_pictures(function, size):
    clip = in_format(vs.YUV444P8).resize.Bilinear(*size)
    assert {(frame.width, frame.height) for frame in function(clip).frames()} == {size}


def test_values_that_are_not_numbers_do_not_stop_a_float_clip():
    clip = in_format(vs.RGBS)

    def spoil(n, f):
        frame = f.copy()
        np.asarray(frame[0])[90:100:3, ::7], np.asarray(frame[1])[3, 3] = np.nan, np.inf
        return frame

    result = vsfmo.Highlight(vsfmo.SuperRes(clip.std.ModifyFrame(clip, spoil), background="blend"))
    assert np.mean([frame.props["FmoCount"] for frame in result.frames()]) > 0.7


def test_graph_for_a_clip_of_unknown_rate_and_huge_length_is_built_without_a_frame():
    def refuse(n, f):
        raise AssertionError("a frame was fetched")

    blank = core.std.BlankClip(format=vs.YUV420P8, length=2**27, fpsnum=0)
    result = vsfmo.Highlight(vsfmo.SuperRes(vsfmo.Remove(vsfmo.Detect(blank.std.ModifyFrame(blank, refuse))), factor=4))
    assert result.num_frames == 2**29


def test_faint_ball_is_found_in_pq_as_in_sdr():
    one = scene(Ball(line(30 + 150j, 20 - 12j, 1.6), 1.6, (0.75, 0.75, 0.55)), noise=0.002)
    sdr = clip_of(one, vs.RGB24)
    hdr = {"matrix_s": "2020ncl", "transfer_s": "st2084", "primaries_s": "2020", "nominal_luminance": 100}
    pq = sdr.resize.Bicubic(format=vs.YUV420P10, transfer_in_s="709", primaries_in_s="709", **hdr)
    assert [(centre_errors(one, found_in(vsfmo.Detect(clip))) < 3).sum() >= 12 for clip in (sdr, pq)] == [True, True]
