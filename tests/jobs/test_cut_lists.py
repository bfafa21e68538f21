"""Cut lists, read back by OpenTimelineIO's adapters and rendered by melt; and lists that a user has corrected."""

import re
import shutil
from fractions import Fraction
from xml.etree import ElementTree

import media
import numpy as np
import opentimelineio as otio
import pytest
from support import planes

from vsfmo import Rally
from vsfmo.media.sources.footage import Footage
from vsfmo.media.sources.source import open_source
from vsfmo.media.system.errors import DeliveryError
from vsfmo.timelines import reading
from vsfmo.timelines.edit import Edit, media_in
from vsfmo.timelines.writing import write_cuts

RALLIES = [Rally(10, 40, 2, 21.5, 7.5, (14.4, 30.0)), Rally(61, 85, 1, None, 4.0, (70.0,))]
SPANS = [(10, 40), (61, 85)]
# A rate, a timecode from which the clip runs over a minute's end, and that timecode in frames.
CLOCKS = {
    "16": ("16", "10:00:59:10", 576954),
    "24": ("24", "00:00:00:00", 0),  # FCPXML's adapter truncates seconds times the rate, which is exact only here
    "25": ("25", "10:00:59:10", 901485),
    "29.97": ("30000/1001", "01:00:59;10", 107892 + 1780),
    "59.94": ("60000/1001", "01:00:59;20", 215784 + 3560),
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Each frame's brightness tells its number. The name is one that XML, a URL and a shell would misread."""
    folder = tmp_path_factory.mktemp("cuts")
    made = {}
    for name, (rate, timecode, _) in CLOCKS.items():
        path = folder / f"<a & 'b'> #é%20 {name}.mov"
        picture = f"color=black:s=64x48:r={rate},geq=lum=20+2*N:cb=128:cr=128,trim=end_frame=100"
        sound = "aevalsrc=0.3*sin(3000*t)|0.3*sin(5000*t):s=48000:d=7"
        codecs = "-c:v", "libx264", "-qp", "0", "-c:a", "pcm_s16le", "-shortest", "-timecode", timecode
        media.ffmpeg("-f", "lavfi", "-i", picture, "-f", "lavfi", "-i", sound, *codecs, f"file:{path}")
        made[name] = described(path)
    return made


def described(path):
    return media_in(Footage.of([open_source(path)]))[0]


def written(source, path, rallies=RALLIES, program=None):
    write_cuts(path, Edit.of([source], rallies, program), overwrite=False)
    return path


def read_cuts(path, source):
    return reading.read_cuts(path, [source])


def spans(path, source, text=None):
    if text:
        path.write_text(text)
    return [(one.start, one.end) for one in read_cuts(path, source)]


def frames(time, source):
    return (
        round(time.value * float(source.rate) / time.rate) if abs(time.rate - source.rate) > 0.1 else round(time.value)
    )


@pytest.mark.parametrize(
    ("clock", "suffix"),
    [*((clock, suffix) for clock in ("25", "29.97", "59.94") for suffix in ("otio", "edl", "xml")), ("24", "fcpxml")],
)
def test_another_reader_finds_the_frames_the_sound_and_the_hits(files, tmp_path, clock, suffix):
    source, first = files[clock], CLOCKS[clock][2]
    options = {"rate": float(source.rate)} if suffix == "edl" else {}
    timeline = otio.adapters.read_from_file(str(written(source, tmp_path / f"cuts.{suffix}")), **options)
    timeline = timeline if isinstance(timeline, otio.schema.Timeline) else timeline[0]
    # FCPXML has the sound inside its clips, and Premiere's XML has a stereo pair as one track.
    assert len(timeline.audio_tracks()) == {"otio": 1, "edl": 2, "xml": 1, "fcpxml": 0}[suffix]
    for track in timeline.tracks:
        ranges = [one.source_range for one in track.find_clips()]
        starts = [frames(one.start_time, source) - first for one in ranges]
        assert [(start, start + frames(one.duration, source)) for start, one in zip(starts, ranges)] == SPANS
        assert frames(track.duration(), source) == 54
    clips = timeline.video_tracks()[0].find_clips()
    marks = [frames(marker.marked_range.start_time, source) for clip in clips for marker in clip.markers]
    if suffix == "edl" and ";" in source.timecode:
        # The adapter passes over a locator whose timecode has a semicolon.
        marks = [int(frame) for frame in re.findall(r"LOC: 00:00:0(?:0|1);(\d\d)", (tmp_path / "cuts.edl").read_text())]
        marks[-1] += 30 * (clock == "29.97")
    # An EDL counts them on the timeline, and Final Cut 7 from the file's first frame.
    assert marks == {"edl": [4, 20, 39], "xml": [14, 30, 70]}.get(suffix, [first + 14, first + 30, first + 70])
    address = {"otio": str(source.path), "xml": source.path.as_uri().replace("///", "//localhost/")}
    assert suffix == "edl" or clips[0].media_reference.target_url == address.get(suffix, source.path.as_uri())


@pytest.mark.parametrize("clock", ["25", "29.97", "59.94"])
def test_fcpxml_is_exact_at_the_rates_that_its_adapter_cannot_read(files, tmp_path, clock):
    source, first = files[clock], CLOCKS[clock][2]
    root = ElementTree.parse(written(source, tmp_path / "cuts.fcpxml")).getroot()

    def counted(element, *keys):
        return tuple(Fraction(element.get(key).removesuffix("s")) * source.rate for key in keys)

    clips = [counted(clip, "offset", "start", "duration") for clip in root.iter("asset-clip")]
    assert clips == [(0, first + 10, 30), (30, first + 61, 24)]
    assert counted(root.find(".//asset"), "start") == (first,)
    assert root.find(".//asset").get("audioChannels") == "2"
    assert root.find(".//sequence").get("tcFormat") == ("NDF" if clock == "25" else "DF")


@pytest.mark.skipif(not shutil.which("melt"), reason="melt is not installed")
@pytest.mark.parametrize("clock", ["25", "29.97", "59.94"])
def test_melt_renders_the_very_frames_with_their_sound(files, tmp_path, clock):
    out = media.melted(written(files[clock], tmp_path / "cuts.mlt"))
    numbers = [round((planes(frame)[0].mean() - 20) / 2) for frame in media.opened(out).frames()]
    assert numbers == [n for start, end in SPANS for n in range(start, end)]
    assert np.std(media.channels(out)[0][0]) > 0.15


@pytest.mark.parametrize("suffix", ["csv", "otio", "edl"])
@pytest.mark.parametrize("clock", CLOCKS)
def test_own_lists_are_read_back(files, tmp_path, clock, suffix):
    read = read_cuts(written(files[clock], tmp_path / f"cuts.{suffix}"), files[clock])
    # At 16 fps an EDL counts in 24ths of a second.
    assert [(one.start, one.end) for one in read] == SPANS
    assert [one.score for one in read] == ([0, 0] if suffix == "edl" else [7.5, 4.0])


def test_csv_of_this_release_stays_readable_and_the_corrected_cell_counts(files, tmp_path):
    text = """start,end,hits,top_speed,score,start_timecode,end_timecode,found
10,40,2,21.5,7.5,01:00:59;20,01:01:00;22,10 to 40
61,85,1,,4.0,01:01:01;13,01:01:02;07,61 to 85
"""
    path = written(files["29.97"], tmp_path / "cuts.csv")
    assert path.read_text() == text
    path.write_text(text.replace("10,40", "12,40").replace("01:01:02;07", "01:01:02;10"))
    assert [(one.start, one.end) for one in read_cuts(path, files["29.97"])] == [(12, 40), (61, 88)]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ('Start;End;Score\r\n61,0;85,0;4,5\r\n;;\r\n"01:00:59;20";40;7\r\n', "utf-8-sig"),
        ("My match\nend timecode\tstart timecode\n01:01:02:07\t1:01:01:13\n01:01:00;22\t01:00:59;20\n", "utf-16"),
        ("start,end,note\n0:02.035,85,très bien\n10,40,\n", "cp1252"),
    ],
)
def test_csv_is_read_as_spreadsheets_save_it_and_in_its_own_order(files, tmp_path, text, encoding):
    (tmp_path / "cuts.csv").write_bytes(text.encode(encoding))
    assert [(one.start, one.end) for one in read_cuts(tmp_path / "cuts.csv", files["29.97"])] == SPANS[::-1]


def test_edl_of_another_program_is_read(files, tmp_path):
    timeline = otio.adapters.read_from_file(str(written(files["25"], tmp_path / "cuts.otio")))
    otio.adapters.write_to_file(timeline, str(tmp_path / "theirs.edl"))
    assert [(one.start, one.end) for one in read_cuts(tmp_path / "theirs.edl", files["25"])] == SPANS


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.csv", "start,end\n40,10\n", "line 2: frames 40 to 10 are no stretch"),
        ("a.csv", "start,end\n10,400\n", "which has 100 frames"),
        ("a.csv", "start,end\n10,\n", "line 2: end is empty"),
        ("a.csv", "start,end\nsoon,20\n", "line 2: start is 'soon'"),
        ("a.csv", "start,end,start_timecode\n10,20,10:00:59:11\n", "name different frames"),
        ("a.csv", "from,to\n1,2\n", "no header with the columns start and end"),
        ("a.csv", "start,end\n", "has no cuts"),
        ("a.edl", "001  AX V C 01:00:00:00 01:00:01:00 00:00:00:00 00:00:01:00\n", "from timecode 10:00:59:10"),
        ("a.otio", "{}", "no OpenTimelineIO timeline"),
        ("a.csv", "start,end,replay\n0,9,0\n10,19,later\n", "line 3: replay is 'later'"),
        pytest.param("a.otio", "[" * 200_000, "nested too deeply", id="nested"),
        pytest.param("a.otio", "[" * 5000 + "]" * 5000, "OpenTimelineIO timeline", id="deep"),
        ("a.otio", "", "no OpenTimelineIO timeline"),
        ("a.xml", "", "use .csv, .otio or .edl"),
    ],
)
def test_wrong_list_is_refused_with_its_cause(files, tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(DeliveryError, match=cause):
        read_cuts(tmp_path / name, files["25"])


def test_variable_rate_source_is_counted_in_its_real_times(tmp_path):
    picture = "color=black:s=64x48:r=25:d=4,geq=lum=20+2*N:cb=128:cr=128,select='not(between(n,20,39))'"
    media.ffmpeg("-f", "lavfi", "-i", picture, "-fps_mode", "vfr", "-qp", "0", tmp_path / "in.mp4")
    source = open_source(tmp_path / "in.mp4")
    assert planes(source.clip.get_frame(61))[0].mean() == 20 + 2 * 61
    timeline = otio.adapters.read_from_file(str(written(described(tmp_path / "in.mp4"), tmp_path / "cuts.otio")))
    assert timeline.find_clips()[1].source_range.start_time.to_seconds() == 61 / 25


@pytest.mark.skipif(not shutil.which("melt"), reason="melt is not installed")
def test_melt_plays_every_sound_track(tmp_path):
    inputs = [
        word
        for graph in ("color=s=64x48:r=25:d=4", "sine=500:d=4", "sine=900:d=4")
        for word in ("-f", "lavfi", "-i", graph)
    ]
    media.ffmpeg(*inputs, "-map", 0, "-map", 1, "-map", 2, tmp_path / "in.mov")
    (sound, _), rate = media.channels(media.melted(written(described(tmp_path / "in.mov"), tmp_path / "a.mlt")))
    spectrum = np.abs(np.fft.rfft(sound[:rate]))
    assert sorted(np.argsort(spectrum)[-2:]) == [500, 900]


def made(path, rate, *options, size="64x48", frames=100):
    media.ffmpeg("-f", "lavfi", "-i", f"color=s={size}:r={rate}", "-frames:v", frames, *options, path)
    return path


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("note,start,end\n#1 ace,0,30\n# a comment, no more\nnet,60,90\n", [(0, 30), (60, 90)]),
        ("start,end\n#0,30\n60,90\n", [(60, 90)]),
        ("start,end\n0.4,1.6\n2,3\n", [(10, 40), (50, 75)]),
        ("start;end\n0,4;1,6\n", [(10, 40)]),
        ("start,end,found\n0.4,40,12 to 40\n", [(10, 40)]),
    ],
)
def test_names_with_a_hash_and_times_in_seconds_are_read(files, tmp_path, text, wanted):
    assert spans(tmp_path / "cuts.csv", files["25"], text) == wanted


def test_replay_column_says_no_in_many_ways(files, tmp_path):
    words = "0.0", "0,0", "n", "FALSCH", "", "1", "1,0", "x", "WAHR", "Yes"
    (tmp_path / "a.csv").write_text("start;end;replay\n" + "".join(f"{k};{k + 1};{w}\n" for k, w in enumerate(words)))
    assert [one.starred for one in read_cuts(tmp_path / "a.csv", files["25"])] == [False] * 5 + [True] * 5


def test_overlapping_cuts_are_named(files, tmp_path, capsys):
    assert len(spans(tmp_path / "a.csv", files["25"], "start,end\n30,50\n0,10\n10,34\n")) == 3
    assert capsys.readouterr().err.endswith("line 4 and line 2 overlap, so 4 frames are shown twice\n")


@pytest.mark.parametrize(
    ("head", "start", "frame"),
    [
        ("FCM: DROP FRAME", "01:00:00;00", 107_892),
        ("FCM: DROP FRAME", "01:00:00:00", 107_892),
        ("", "01;00;00;00", 107_892),
        ("FCM: NON-DROP FRAME", "01:00:00:00", 108_000),
    ],
)
def test_edl_says_whether_frames_are_dropped_where_the_source_has_no_timecode(files, tmp_path, head, start, frame):
    source = files["29.97"]._replace(timecode=None, frames=120_000, place=range(120_000))
    text = f"{head}\n001  AX  V  C  {start} {start[:-2]}20 00:00:00;00 00:00:00;20\n"
    assert spans(tmp_path / "a.edl", source, text) == [(frame, frame + 20)]


def test_edl_leaves_a_title_out_and_refuses_another_source(tmp_path, capsys):
    source = described(made(tmp_path / "m.mp4", 25))

    def event(number, start, *comments, reel="AX", kind="C"):
        times = f"00:00:00:{start:02} 00:00:00:{start + 5 * (comments != ()):02} 00:00:00:00 00:00:00:05"
        return "\n".join([f"{number:03}  {reel}  V  {kind}  {times}", *comments, ""])

    own, title = event(1, 10, "* FROM CLIP NAME: M.MP4"), event(2, 0, "* FROM CLIP NAME: Graphic")
    dissolve = event(3, 0) + event(3, 15, "* FROM CLIP NAME: Graphic", "* TO CLIP NAME: m.mov", kind="D 005")
    assert spans(tmp_path / "a.edl", source, own + title + dissolve) == [(10, 15), (15, 20)]
    assert "Graphic is no clip of a video file" in capsys.readouterr().err
    for other in (event(2, 0, "* FROM CLIP NAME: other.mp4"), event(2, 0, "", reel="TAPE2")):
        with pytest.raises(DeliveryError, match=r"line 3 is a clip of .*not among the inputs"):
            spans(tmp_path / "a.edl", source, own + other)


def test_otio_plays_what_an_editor_sees(tmp_path, capsys):
    source, schema = described(made(tmp_path / "m.mp4", 25)), otio.schema

    def span(start, length):
        return otio.opentime.TimeRange(*(otio.opentime.RationalTime(own, 25) for own in (start, length)))

    def clip(start, name="/elsewhere/m.mp4", **changes):
        own = schema.Clip("m", schema.ExternalReference(name, span(0, 100)), span(start, 10))
        own.enabled = changes.get("enabled", True)
        own.effects.extend(changes.get("effects", ()))
        return own

    def compound(trim):
        tracks = [schema.Track(children=[clip(10), clip(40)], kind=kind) for kind in ("Audio", "Video")]
        return schema.Stack("Compound", tracks, trim)

    def read(*items):
        otio.adapters.write_to_file(schema.Timeline(tracks=[schema.Track(children=items)]), str(tmp_path / "a.otio"))
        return spans(tmp_path / "a.otio", source)

    assert read(compound(span(0, 20))) == [(10, 20), (40, 50)]
    assert read(clip(70), schema.Gap(duration=span(0, 9).duration), compound(span(12, 5))) == [(70, 80), (42, 47)]
    assert read(clip(10), clip(40, enabled=False)) == [(10, 20)]
    assert read(schema.Clip("Text+", source_range=span(0, 30)), clip(40, "file:///C:/My%20clips/m.mp4")) == [(40, 50)]
    assert "Text+ is no clip of a video file, and is left out" in capsys.readouterr().err
    with pytest.raises(DeliveryError, match="a change of speed"):
        read(clip(10, effects=[schema.TimeEffect()]))
    with pytest.raises(DeliveryError, match=r"clip 2 is a clip of other\.mp4"):
        read(clip(10), clip(40, "other.mp4"))


def test_shotcut_finds_a_project_above_a_background(files, tmp_path):
    tractor = ElementTree.parse(written(files["25"], tmp_path / "a.mlt")).find("tractor")
    assert tractor.findtext("property[@name='shotcut']") == "1"
    assert [track.get("producer") for track in tractor.iter("track")] == ["background", "track0"]


def test_premiere_gets_stereo_as_one_exploded_track(files, tmp_path):
    sequence = ElementTree.parse(written(files["25"], tmp_path / "a.xml")).find("sequence")
    tracks = sequence.findall("media/audio/track")
    assert sequence.get("explodedTracks") == "true"
    assert [list(track.attrib.values()) for track in tracks] == [["0", "2", "Stereo"], ["1", "2", "Stereo"]]
    assert [track.findtext("clipitem/sourcetrack/trackindex") for track in tracks] == ["1", "2"]
    assert {item.get("premiereChannelType") for track in tracks for item in track.iter("clipitem")} == {"stereo"}


@pytest.mark.parametrize(("program", "turn", "stored"), [(None, "90", "64"), ("resolve", None, "48")])
def test_only_premiere_is_told_to_turn_a_portrait_clip(tmp_path, program, turn, stored):
    media.ffmpeg("-display_rotation", -90, "-i", made(tmp_path / "a.mp4", 25), "-c", "copy", tmp_path / "b.mp4")
    root = ElementTree.parse(written(described(tmp_path / "b.mp4"), tmp_path / "a.xml", program=program))
    assert root.findtext(".//parameter[parameterid='rotation']/value") == turn
    assert (root.findtext(".//format//width"), root.findtext(".//file//width")) == ("48", stored)


@pytest.mark.parametrize(
    ("size", "aspect", "wanted"),
    [("1440x1080", "4/3", ["FALSE", "HD-(1440x1080)"]), ("720x576", "64/45", ["TRUE", "PAL-601"])],
)
def test_xml_names_the_pixels_shape(tmp_path, size, aspect, wanted):
    source = described(made(tmp_path / "a.mp4", 25, "-vf", f"setsar={aspect}", size=size, frames=2))
    root = ElementTree.parse(written(source, tmp_path / "a.xml", [Rally(0, 2)]))
    assert [root.findtext(f".//file//{tag}") for tag in ("anamorphic", "pixelaspectratio")] == wanted


def test_final_cut_is_told_no_timecode_that_it_cannot_see_and_no_drop_frames_at_30(tmp_path):
    path = made(tmp_path / "a.mov", 30, "-timecode", "16:37:10;02")
    root = ElementTree.parse(written(described(path), tmp_path / "a.fcpxml"))
    assert {one.get("tcFormat") for one in root.iterfind(".//*[@tcFormat]")} == {"NDF"}
    assert root.find(".//asset").get("start") == "1793106/30s"
    hidden = described(path)._replace(has_timecode_track=False)
    for program, start in ((None, "0/30s"), ("resolve", "1793106/30s")):
        root = ElementTree.parse(written(hidden, tmp_path / f"{program}.fcpxml", program=program))
        assert root.find(".//asset").get("start") == start


@pytest.mark.parametrize(("rate", "stated"), [("748/25", "30000/1001"), ("25/2", "25"), ("120", "60")])
def test_rate_that_is_no_standard_is_converted_by_time(files, tmp_path, rate, stated):
    rate, stated, cut = Fraction(rate), Fraction(stated), Rally(100_000, 100_500)
    source = files["25"]._replace(rate=rate, timecode=None, frames=120_000, place=range(120_000))
    exact = pytest.approx(float(cut.start / rate), abs=0.5 / stated)
    item = ElementTree.parse(written(source, tmp_path / "a.xml", [cut])).find(".//clipitem")
    timebase = int(item.findtext("rate/timebase")) * (1000 / 1001 if item.findtext("rate/ntsc") == "TRUE" else 1)
    assert int(item.findtext("in")) / timebase == exact
    root = ElementTree.parse(written(source, tmp_path / "a.fcpxml", [cut]))
    assert Fraction(root.find(".//format").get("frameDuration")[:-1]) == 1 / stated
    assert float(Fraction(root.find(".//asset-clip").get("start")[:-1])) == exact
    timeline = otio.adapters.read_from_file(str(written(source, tmp_path / "a.edl", [cut])), rate=float(stated))
    assert timeline.find_clips()[0].source_range.start_time.to_seconds() == exact
    assert spans(tmp_path / "a.edl", source) == [(cut.start, cut.end)]


def test_edl_with_an_event_across_midnight_is_refused(files, tmp_path):
    source = files["25"]._replace(timecode="23:59:59:00")
    with pytest.raises(DeliveryError, match=r"Rally 1 runs across the midnight .* use \.xml"):
        written(source, tmp_path / "a.edl")
    assert spans(written(source, tmp_path / "a.edl", RALLIES[1:]), source) == SPANS[1:]


def test_timecode_that_ffmpeg_has_scaled_is_not_scaled_again(tmp_path):
    """Its track runs at 50 fps and counts 25ths, so frame 10 is read as 20."""
    path = made(tmp_path / "a.mov", 50, "-timecode", "00:00:00:10")
    stored = bytearray(path.read_bytes())
    count = stored.index(b"tmcd", stored.rindex(b"stsd")) + 28
    assert stored[count] == 50
    stored[count] = 25
    path.write_bytes(stored)
    assert "00:00:00:20" in media.described(path)
    assert described(path).timecode == "00:00:00:20"
