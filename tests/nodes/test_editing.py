"""Clips that are edited after their analysis."""

import pytest
import vapoursynth as vs
from support import BALL, changed, clip_of, core, found_in, marked, same_pixels, scene

import vsfmo
from vsfmo.simulation.balls import Ball, line

OTHER = scene(Ball(line(350 + 40j, -22 + 3j), 5, BALL.color), pan=line(0j, 2.0))
EDITS = {
    "splice": lambda found, other: (found[:5], found[8:]),
    "two sources": lambda found, other: (found[:6], other[6:]),
    "loop": lambda found, other: (found[2:8], found[2:8]),
    "deleted frame": lambda found, other: (found[:6], found[7:]),
}


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize(
    "analyse", [vsfmo.Detect, lambda clip: vsfmo.SuperRes(clip, factor=1)], ids=["Detect", "SuperRes"]
)
def test_edit_is_a_cut_for_every_later_filter(edit, analyse):
    first, second = EDITS[edit](analyse(clip_of()), analyse(clip_of(OTHER)))
    drawn, alone = vsfmo.Highlight(first + second), vsfmo.Highlight(second)
    assert all(same_pixels(drawn.get_frame(first.num_frames + n), alone.get_frame(n)) for n in range(4))
    joint = drawn.get_frame(first.num_frames)
    assert (joint.props["FmoCut"], vsfmo.objects(joint)[0].link) == (1, None)
    slow = vsfmo.SuperRes(first + second, factor=4)
    last = 4 * (first.num_frames - 1)
    assert all(same_pixels(slow.get_frame(last), slow.get_frame(last + k)) for k in (1, 2, 3))


def test_splice_of_interlaced_frames_is_a_cut():
    found = vsfmo.Detect(clip_of().std.SetFieldBased(2))
    cuts = [frame.props["FmoCut"] for frame in vsfmo.Highlight(found[:4] + found[8:]).frames()]
    assert cuts == [0, 0, 0, 0, 1, 0, 0, 0, 0, 0]


def test_grading_and_rejoining_in_order_change_nothing():
    found = vsfmo.Detect(clip_of())
    graded = (found[:7] + found[7:]).std.BoxBlur().std.Levels(gamma=1.2, planes=0)
    assert [frame.props["FmoCut"] for frame in vsfmo.Highlight(graded).frames()] == [0] * 14


def test_props_without_a_stamp_are_trusted():
    found = vsfmo.Detect(clip_of()).std.RemoveFrameProps(["FmoStamp"])
    assert vsfmo.objects(vsfmo.Highlight(found[:5] + found[6:]).get_frame(5))[0].link == 0
    own = marked(clip_of(), BALL.path)
    assert vsfmo.objects(vsfmo.Highlight(own[::-1]).get_frame(5))[0].link == 0


REORDERED = {
    "Reverse": lambda clip: clip.std.Reverse(),
    "SelectEvery": lambda clip: clip[::2],
    "decimation": lambda clip: clip.std.SelectEvery(3, [0, 1]),
    "Interleave": lambda clip: core.std.Interleave([clip, clip]),
    "Interleave of two": lambda clip: core.std.Interleave([clip, vsfmo.Detect(clip_of(OTHER))]),
}


@pytest.mark.parametrize("name", REORDERED)
@pytest.mark.parametrize("later", [vsfmo.Highlight, vsfmo.SuperRes])
def test_new_order_gives_one_line_that_says_to_detect_after_it(name, later):
    with pytest.raises(vs.Error, match="put Detect after") as caught:
        later(REORDERED[name](vsfmo.Detect(clip_of()))).get_frame(4)
    assert len(str(caught.value).strip().splitlines()) == 1


def test_detect_after_a_new_order_measures_again():
    again, fresh = (vsfmo.Detect(clip.std.Reverse()) for clip in (vsfmo.Detect(clip_of(OTHER)), clip_of(OTHER)))
    assert [one.centre for own in found_in(again) for one in own] == [
        one.centre for own in found_in(fresh) for one in own
    ]
    assert again.get_frame(5).props["FmoTransform"] == fresh.get_frame(5).props["FmoTransform"]


def test_frame_that_is_held_by_a_loop_is_no_error():
    held = vsfmo.Detect(clip_of())[5] * 20
    assert changed(vsfmo.Highlight(held), held, 12).any()


@pytest.mark.parametrize("crop", [{"bottom": 8}, {"left": 4, "right": 4, "top": 2, "bottom": 2}, {"left": 600}])
@pytest.mark.parametrize("later", [vsfmo.Highlight, vsfmo.SuperRes])
def test_crop_after_the_analysis_gives_one_line(crop, later):
    found = vsfmo.Detect(core.std.BlankClip(width=1920, height=1088, format=vs.YUV420P8, length=3))
    with pytest.raises(vs.Error, match=r"1920x1088.*crop or pad before Detect") as caught:
        later(found.std.Crop(**crop)).get_frame(1)
    assert len(str(caught.value).strip().splitlines()) == 1
    assert later(vsfmo.Detect(found.std.Crop(**crop))).get_frame(1).props["FmoHeight"] == found.std.Crop(**crop).height
