"""Cut lists, read back by OpenTimelineIO's adapters and rendered by melt; and lists that a user has corrected."""

import re
import shutil
import subprocess
from fractions import Fraction
from xml.etree import ElementTree

import media
import numpy as np
import opentimelineio as otio
import pytest
from support import planes

from vsfmo import Rally
from vsfmo.delivery.editing.corrections import read_cuts
from vsfmo.delivery.editing.cut_lists import write_cuts
from vsfmo.delivery.editing.timeline import Media
from vsfmo.delivery.sources.source import open_source
from vsfmo.delivery.system.errors import DeliveryError

RALLIES = [Rally(10, 40, 2, 21.5, 7.5, (14.4, 30.0)), Rally(61, 85, 1, None, 4.0, (70.0,))]
SPANS = [(10, 40), (61, 85)]
# A rate, a timecode from which the clip runs over a minute's end, and that timecode in frames.
CLOCKS = {
    "16": ("16", "10:00:59:10", 576954),  # FCPXML's adapter truncates seconds times the rate, which is exact only here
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
        made[name] = Media.of(open_source(path))
    return made


def written(source, path):
    write_cuts(path, source, RALLIES, overwrite=False)
    return path


def melted(path):
    consumer = f"avformat:{path.with_suffix('.mkv')}", "vcodec=ffv1", "acodec=pcm_s16le", "real_time=0"
    words = ["melt", "-quiet", path, "-consumer", *consumer]
    subprocess.run(words, check=True, capture_output=True, stdin=subprocess.DEVNULL)
    return path.with_suffix(".mkv")


def frames(time, source):
    return (
        round(time.value * float(source.rate) / time.rate) if abs(time.rate - source.rate) > 0.1 else round(time.value)
    )


@pytest.mark.parametrize(
    ("clock", "suffix"),
    [*((clock, suffix) for clock in ("25", "29.97", "59.94") for suffix in ("otio", "edl", "xml")), ("16", "fcpxml")],
)
def test_another_reader_finds_the_frames_the_sound_and_the_hits(files, tmp_path, clock, suffix):
    source, first = files[clock], CLOCKS[clock][2]
    options = {"rate": float(source.rate)} if suffix == "edl" else {}
    timeline = otio.adapters.read_from_file(str(written(source, tmp_path / f"cuts.{suffix}")), **options)
    timeline = timeline if isinstance(timeline, otio.schema.Timeline) else timeline[0]
    # FCPXML has the sound inside its clips.
    assert len(timeline.audio_tracks()) == {"otio": 1, "edl": 2, "xml": 2, "fcpxml": 0}[suffix]
    for track in timeline.tracks:
        spans = [one.source_range for one in track.find_clips()]
        starts = [frames(one.start_time, source) - first for one in spans]
        assert [(start, start + frames(one.duration, source)) for start, one in zip(starts, spans)] == SPANS
        assert frames(track.duration(), source) == 54
    clips = timeline.video_tracks()[0].find_clips()
    marks = [frames(marker.marked_range.start_time, source) for clip in clips for marker in clip.markers]
    if suffix == "edl" and source.drops_frames:
        # The adapter passes over a locator whose timecode has a semicolon.
        marks = [int(frame) for frame in re.findall(r"LOC: 00:00:0(?:0|1);(\d\d)", (tmp_path / "cuts.edl").read_text())]
        marks[-1] += 30 * (clock == "29.97")
    # An EDL counts them on the timeline, and Final Cut 7 from the file's first frame.
    assert marks == {"edl": [4, 20, 39], "xml": [14, 30, 70]}.get(suffix, [first + 14, first + 30, first + 70])
    assert suffix == "edl" or clips[0].media_reference.target_url == source.path.as_uri()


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
    out = melted(written(files[clock], tmp_path / "cuts.mlt"))
    numbers = [round((planes(frame)[0].mean() - 20) / 2) for frame in media.opened(out).frames()]
    assert numbers == [n for start, end in SPANS for n in range(start, end)]
    assert np.std(media.channels(out)[0][0]) > 0.15


@pytest.mark.parametrize("suffix", ["csv", "otio", "edl"])
@pytest.mark.parametrize("clock", CLOCKS)
def test_own_lists_are_read_back(files, tmp_path, clock, suffix):
    read = read_cuts(written(files[clock], tmp_path / f"cuts.{suffix}"), files[clock])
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
    timeline = otio.adapters.read_from_file(str(written(Media.of(source), tmp_path / "cuts.otio")))
    assert timeline.find_clips()[1].source_range.start_time.to_seconds() == 61 / 25


@pytest.mark.skipif(not shutil.which("melt"), reason="melt is not installed")
def test_melt_plays_every_sound_track(tmp_path):
    inputs = [
        word
        for graph in ("color=s=64x48:r=25:d=4", "sine=500:d=4", "sine=900:d=4")
        for word in ("-f", "lavfi", "-i", graph)
    ]
    media.ffmpeg(*inputs, "-map", 0, "-map", 1, "-map", 2, tmp_path / "in.mov")
    (sound, _), rate = media.channels(melted(written(Media.of(open_source(tmp_path / "in.mov")), tmp_path / "a.mlt")))
    spectrum = np.abs(np.fft.rfft(sound[:rate]))
    assert sorted(np.argsort(spectrum)[-2:]) == [500, 900]
