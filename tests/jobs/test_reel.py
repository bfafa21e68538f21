"""vsfmo rallies and vsfmo reel, on a short match of two rallies whose sound tells the time."""

import csv
import shutil
from fractions import Fraction
from xml.etree import ElementTree

import av
import media
import numpy as np
import opentimelineio as otio
import pytest
from PIL import Image
from support import BALL, images_of, same_pixels, scene

import vsfmo
from vsfmo.simulation.balls import Ball
from vsfmo.simulation.video import write_video

RATE, PLAYS = 30, ((20, 2), (125, 4))  # each rally's first frame, and its shots
QUICK = "--slow", "2", "--background", "hold"
TIGHT = "--lead", "0.3", "--tail", "0.3"


def path(times):
    first, shots = PLAYS[int(np.mean(times) > 100)]
    share = (times - first) / 14
    across = np.abs((share + 1) % 2 - 1)
    places = 40 + 300 * across + 1j * (150 - 200 * (share % 1) * (1 - share % 1))
    return places if 0 <= np.mean(share) <= shots else places * 0 - 1e3


@pytest.fixture(scope="module")
def match(tmp_path_factory):
    folder = tmp_path_factory.mktemp("match")
    one = scene(Ball(path, 4, BALL.color), frames=200)
    write_video(folder / "mute.mp4", images_of(one), one.size, crf=12)
    ramp = "aevalsrc=0.1+t/10:s=48000:d=7"
    media.ffmpeg(
        "-i", folder / "mute.mp4", "-f", "lavfi", "-i", ramp, "-c:v", "copy", "-c:a", "pcm_f32le", folder / "in.mov"
    )
    media.in_process("rallies", "in.mov", "-o", "cuts.csv", "--save-tracks", "tracks.json", *TIGHT, cwd=folder)
    return folder


def spans(path):
    return [(int(row["start"]), int(row["end"])) for row in csv.DictReader(path.read_text().splitlines())]


def chapters(path):
    with av.open(path) as container:
        found = container.chapters()
    return [(one["metadata"]["title"], round(one["start"] * one["time_base"] * RATE)) for one in found]


def reel(match, out, *words, **options):
    padding = () if "--cuts" in words else TIGHT
    return media.in_process("reel", match / "in.mov", "-o", out, *padding, *words, **options)


def test_rallies_are_listed_and_the_same_from_the_kept_analysis(match, tmp_path):
    expected = [pytest.approx((first - 9, first + 14 * shots + 10), abs=3) for first, shots in PLAYS]
    assert spans(match / "cuts.csv") == expected
    media.in_process("rallies", match / "in.mov", "-o", tmp_path / "direct.csv", *TIGHT)
    assert spans(tmp_path / "direct.csv") == spans(match / "cuts.csv")


def test_rallies_from_an_analysis_decode_nothing(match):
    def refuse(n, f):
        raise AssertionError("a frame was decoded")

    source = vsfmo.Source(match / "in.mov")
    found = vsfmo.rallies(vsfmo.Load(source.std.ModifyFrame(source, refuse), match / "tracks.json"))
    assert [one.hits for one in found] == [2, 4]


def test_reel_has_the_rallies_clean_with_their_sound_and_chapters(match, tmp_path):
    reel(match, tmp_path / "out.mkv")
    assert [path.name for path in tmp_path.iterdir()] == ["out.mkv"]
    kept = [n for start, end in spans(match / "cuts.csv") for n in range(start, end)]
    source, clip = media.opened(match / "in.mov"), media.opened(tmp_path / "out.mkv")
    assert all(same_pixels(frame, source.get_frame(n)) for frame, n in zip(clip.frames(), kept, strict=True))
    cut = kept.index(spans(match / "cuts.csv")[1][0])
    assert chapters(tmp_path / "out.mkv") == [("Rally 1", 0), ("Rally 2", cut)]
    (sound,), rate = media.channels(tmp_path / "out.mkv")
    heard = 10 * (sound[:: rate // RATE] - 0.1) * RATE
    inside = np.r_[2 : cut - 1, cut + 2 : len(kept) - 1]
    assert heard[inside] == pytest.approx(np.array(kept)[inside], abs=0.05)
    assert abs(sound[cut * rate // RATE]) < 0.001
    assert np.abs(np.diff(sound)).max() < 0.001


@pytest.mark.parametrize(("words", "kept"), [(("--best", "1"), 1), (("--duration", "3"), 1), (("--duration", "2"), 0)])
def test_best_and_duration_choose_by_score(match, tmp_path, words, kept):
    reel(match, tmp_path / "out.mp4", "--tracks", match / "tracks.json", *words)
    start, end = spans(match / "cuts.csv")[kept]
    assert media.opened(tmp_path / "out.mp4").num_frames == end - start


def test_vertical_reel_follows_its_best_rally_with_a_replay(match, tmp_path):
    words = "--replay", "--slow", "2", "--freeze", "0.3", "--size", "90x160", "--style", "trail", "--duration", "9.5"
    reel(match, tmp_path / "out.mp4", "--tracks", match / "tracks.json", *words)
    clip, (first, second) = media.opened(tmp_path / "out.mp4"), spans(match / "cuts.csv")
    assert (clip.width, clip.height) == (90, 160)
    assert clip.num_frames - np.ptp(first) - np.ptp(second) > 3 * RATE and clip.num_frames <= 9.5 * RATE
    assert chapters(tmp_path / "out.mp4") == [("Rally 1", 0), ("Rally 2", np.ptp(first))]


def test_each_of_several_replays_has_the_sound_of_its_own_hit(match, tmp_path):
    (tmp_path / "cuts.csv").write_text("start,end,score\n15,50,9\n120,185,8\n60,62,1\n70,72,1\n")
    words = "--cuts", tmp_path / "cuts.csv", "--replay", "--slow", "2", "--background", "hold"
    reel(match, tmp_path / "out.mkv", "--tracks", match / "tracks.json", *words)
    (sound,), rate = media.channels(tmp_path / "out.mkv")
    starts = [start for _, start in chapters(tmp_path / "out.mkv")]
    for place, (length, low, high) in enumerate([(35, 20, 50), (65, 125, 185)]):
        middle = (starts[place] + length + starts[place + 1]) / 2
        assert starts[place + 1] - starts[place] > length + 2 * RATE
        assert low < 10 * (abs(sound[round(middle / RATE * rate)]) - 0.1) * RATE < high


def test_corrected_cuts_are_played_in_their_order_without_analysis(match, tmp_path):
    (tmp_path / "cuts.csv").write_text("start;end\n100;110\n00:00:01:00;0:01.5\n")
    reel(match, tmp_path / "out.mkv", "--cuts", tmp_path / "cuts.csv", "--start", "5")
    source, clip = media.opened(match / "in.mov"), media.opened(tmp_path / "out.mkv")
    kept = [*range(105, 110), *range(30, 45)]
    assert all(same_pixels(frame, source.get_frame(n)) for frame, n in zip(clip.frames(), kept, strict=True))
    assert chapters(tmp_path / "out.mkv") == [("Rally 1", 0), ("Rally 2", 5)]


def test_workers_make_the_same_reel(match, tmp_path, monkeypatch):
    words = "--best", "1", "--aspect", "1:1", "--style", "ring"
    reel(match, tmp_path / "one.mkv", *words)
    monkeypatch.setenv("VSFMO_CACHE_SIZE", "0")
    media.in_process("reel", match / "in.mov", "-o", tmp_path / "two.mkv", *TIGHT, *words, "--workers", "1")
    one, two = (media.opened(tmp_path / name).frames() for name in ("one.mkv", "two.mkv"))
    assert all(same_pixels(*pair) for pair in zip(one, two, strict=True))
    assert chapters(tmp_path / "two.mkv") == [("Rally 1", 0)]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["one.mkv", "two.mkv"]


@pytest.mark.parametrize(("command", "name"), [("reel", "out.mp4"), ("rallies", "out.edl")])
def test_no_rally_is_a_message_and_no_file(tmp_path, command, name):
    media.clapper(tmp_path / "in.mp4")
    done = media.in_process(command, tmp_path / "in.mp4", "-o", tmp_path / name, check=False)
    assert done.returncode == 1
    assert "no rally was found" in done.stderr and "--preset" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["in.mp4"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--duration", "1"), "the shortest needs --duration 2"),
        (("--zoom", "2"), "give --aspect or --size too"),
        (("--cuts", "missing.csv"), "cannot read the cut list"),
        (("--save-tracks", "tracks.csv"), "is a .json file"),
    ],
)
def test_wrong_options_are_refused(match, tmp_path, words, cause):
    done = reel(match, tmp_path / "out.mp4", "--tracks", match / "tracks.json", *words, check=False)
    assert (done.returncode, list(tmp_path.iterdir())) == (1, [])
    assert cause in done.stderr


def test_corrected_list_becomes_a_timeline_with_its_hits(match, tmp_path):
    (tmp_path / "own.csv").write_text("start,end\n130,190\n")
    media.in_process("rallies", match / "in.mov", "--cuts", tmp_path / "own.csv", "-o", tmp_path / "own.otio")
    (clip,) = otio.adapters.read_from_file(str(tmp_path / "own.otio")).video_tracks()[0].find_clips()
    assert (clip.source_range.start_time.value, clip.duration().value) == (130, 60)
    assert [marker.marked_range.start_time.value for marker in clip.markers] == pytest.approx([139, 153, 167], abs=1)


def test_star_on_a_rally_that_is_left_out_gives_no_other_a_replay(match, tmp_path):
    (tmp_path / "own.csv").write_text("start,end,score,replay\n10,100,9,0\n105,195,1,1\n")
    reel(match, tmp_path / "out.mp4", "--cuts", tmp_path / "own.csv", "--duration", 4)
    assert media.opened(tmp_path / "out.mp4").num_frames == 90


def test_sound_plays_on_where_one_cut_begins_as_the_other_ends(match, tmp_path):
    (tmp_path / "own.csv").write_text("start,end\n10,40\n40,70\n")
    reel(match, tmp_path / "out.mkv", "--cuts", tmp_path / "own.csv")
    (sound,), rate = media.channels(tmp_path / "out.mkv")
    times = np.arange(rate // 2, 3 * rate // 2)
    assert sound[times] == pytest.approx(0.1 + (times / rate + 10 / RATE) / 10, abs=1e-4)


def test_replay_dissolves_in_and_has_a_tag_unless_those_are_off(match, tmp_path):
    def made(name, *words):
        reel(match, tmp_path / name, "--tracks", match / "tracks.json", "--best", "1", "--replay", *QUICK, *words)
        return media.opened(tmp_path / name)

    usual, plain = made("a.mkv"), made("b.mkv", "--replay-tag", "off", "--replay-transition", "cut")
    assert plain.num_frames - usual.num_frames == 8
    assert same_pixels(usual.get_frame(20), plain.get_frame(20))
    rows, columns = np.nonzero(
        np.abs(media.rgb(usual, usual.num_frames - 20) - media.rgb(plain, plain.num_frames - 20)).max(axis=2) > 9
    )
    assert (rows.min(), columns.min()) == pytest.approx((21, 38), abs=2) and rows.max() < 45 and columns.max() < 100


@pytest.fixture(scope="module")
def edits(match, tmp_path_factory):
    """One edit as a video, and in each format."""
    folder = tmp_path_factory.mktemp("a & b")
    Image.new("RGB", (40, 40), "red").save(folder / "logo.png")
    media.ffmpeg("-f", "lavfi", "-i", "sine=440:d=1", folder / "tune.wav")
    finish = {"title": "Final", "logo": folder / "logo.png", "music": folder / "tune.wav", "transition": "dissolve"}
    options = {"replay": True, "slow": 2, "background": "hold", "style": "ring", "lead": 0.3, "tail": 0.3, **finish}
    own = vsfmo.analyse(match / "in.mov", tracks=match / "tracks.json")
    for suffix in ("mkv", "otio", "xml", "fcpxml", "mlt"):
        vsfmo.reel(own, folder / f"edit.{suffix}", size=(240, 200), zoom=1.5, fill="black", **options)
    return folder


@pytest.mark.skipif(not shutil.which("melt"), reason="melt is not installed")
def test_melt_renders_the_timeline_as_vsfmo_does_the_video(edits, tmp_path):
    shutil.copy(edits / "edit.mlt", tmp_path)
    out = media.melted(tmp_path / "edit.mlt")
    theirs, ours = media.opened(out), media.opened(edits / "edit.mkv")
    assert (theirs.num_frames, theirs.width, theirs.height) == (ours.num_frames, 240, 200)
    assert max(np.abs(media.rgb(theirs, n) - media.rgb(ours, n)).mean() for n in range(0, ours.num_frames, 7)) < 5
    (sound, _), rate = media.channels(out)
    assert np.abs(np.fft.rfft(sound[:rate]))[300:].argmax() == 140


@pytest.mark.parametrize("suffix", ["otio", "xml"])
def test_timeline_cuts_rallies_from_the_source_and_places_what_is_rendered(match, edits, suffix):
    timeline = otio.adapters.read_from_file(str(edits / f"edit.{suffix}"))
    names = [[clip.name for clip in track.find_clips()] for track in timeline.video_tracks()]
    assert names == [["Rally 1", "Rally 2", "Replay 2"], ["Graphics 1", "Graphics 2"], ["Tag"], ["Title"], ["Logo"]]
    main = timeline.video_tracks()[0]
    assert [isinstance(item, otio.schema.Transition) for item in main] == [False, True, False, True, False]
    assert timeline.duration().to_frames() == media.opened(edits / "edit.mkv").num_frames
    assert [clip.name for clip in timeline.audio_tracks()[-1].find_clips()] == ["Music"]
    files = [clip.media_reference.target_url.rpartition("/")[2] for clip in timeline.find_clips()]
    assert {*files} == {"in.mov", *(path.name for path in (edits / f"edit-{suffix}-media").iterdir())}
    assert main[0].source_range.start_time.to_frames() == spans(match / "cuts.csv")[0][0]


def test_premiere_and_final_cut_get_the_same_crop(edits):
    item = ElementTree.parse(edits / "edit.xml").find(".//clipitem")
    scales, centres = (item.findall(f".//parameter[parameterid='{name}']/keyframe") for name in ("scale", "center"))
    clip = ElementTree.parse(edits / "edit.fcpxml").find(".//spine/asset-clip")
    places, sizes = (clip.findall(f".//param[@name='{name}']//keyframe") for name in ("position", "scale"))
    assert len(places) > 1
    for scale, centre, place, size in zip(scales, centres, places, sizes, strict=True):
        assert Fraction(place.get("time")[:-1]) * RATE == int(centre.findtext("when"))
        shift = float(centre.findtext("value/horiz")) * 384, -float(centre.findtext("value/vert")) * 216
        assert [2 * float(part) for part in place.get("value").split()] == pytest.approx(shift, abs=0.01)
        assert float(size.get("value").split()[0]) * 240 / 384 == pytest.approx(
            float(scale.findtext("value")) / 100, abs=1e-3
        )
    assert [own.get("lane") for own in clip.findall("*[@lane]")] == ["1", "3", "4", "-1"]


def test_timeline_and_its_files_are_not_replaced_unasked(match, edits):
    (edits / "edit.otio").rename(edits / "moved.otio")
    done = reel(match, edits / "edit.otio", check=False)
    (edits / "moved.otio").rename(edits / "edit.otio")
    assert done.returncode == 1 and "edit-otio-media exists; add --overwrite" in done.stderr
