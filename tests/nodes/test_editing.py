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


MOVED = {
    "mirrored": lambda clip: clip.std.FlipHorizontal(),
    "upside down": lambda clip: clip.std.Turn180(),
    "cropped": lambda clip: clip.std.Crop(left=16, right=16, top=8, bottom=10),
    "punched in": lambda clip: clip.std.Crop(left=96, bottom=54).resize.Bicubic(clip.width, clip.height),
    "framed": lambda clip: clip.std.AddBorders(left=32, right=32, top=18, bottom=18),
}


@pytest.mark.parametrize("name", MOVED)
@pytest.mark.parametrize("photo", ["rocket", "coffee"])
def test_picture_that_was_moved_in_its_own_shape_is_noticed(name, photo):
    edited = MOVED[name](vsfmo.Detect(clip_of(scene(photo=photo))))
    with pytest.raises(vs.Error, match=r"flipped, cropped.*put Detect after"):
        vsfmo.Highlight(edited).get_frame(6)
    assert changed(vsfmo.Highlight(vsfmo.Detect(edited)), edited, 6).any()


@pytest.mark.parametrize(
    "edit",
    [
        lambda clip: clip.resize.Bicubic(192, 108),
        lambda clip: clip.resize.Bicubic(768, 432, format=vs.RGBS),
        lambda clip: clip.std.Levels(gamma=2.5, min_out=40, planes=0).std.BoxBlur(hradius=4, vradius=4),
        lambda clip: clip.text.Text("A title", scale=3),
        lambda clip: clip_of(scene(photo="coffee")).std.CopyFrameProps(clip),
        lambda clip: clip.std.BlankClip().std.CopyFrameProps(clip),
    ],
    ids=["smaller", "larger", "graded", "titled", "another picture", "blank"],
)
def test_picture_that_stays_in_its_place_keeps_its_analysis(edit):
    edited = edit(vsfmo.Detect(clip_of()))
    assert changed(vsfmo.Highlight(edited), edited, 6).any()
