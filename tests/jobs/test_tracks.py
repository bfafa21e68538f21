import csv
import json

import media
import numpy as np
import pytest
import vapoursynth as vs
from PIL import Image
from support import BALL, centre_errors, clip_of, found_in, rgb, same_pixels, scene

import vsfmo
from vsfmo.engine.maths.affine import Affine

CLEAN = "frame,track,x,y,radius\n3,1,102.5,116.25,5\n4,1,126,108.5,5.5\n"


@pytest.fixture(scope="module")
def exported(video, tmp_path_factory):
    folder = tmp_path_factory.mktemp("tracks")
    media.in_process("detect", video, "-o", folder / "t.csv", "--plot", folder / "t.png")
    media.in_process("detect", video, "-o", folder / "t.json")
    return folder


def loaded(tmp_path, content, clip=None):
    path = tmp_path / "tracks.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return vsfmo.Load(clip or clip_of(), path)


def test_csv_has_the_documented_columns_and_true_values(exported):
    with (exported / "t.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0])[:10] == ["frame", "track", "x", "y", "x0", "y0", "x1", "y1", "radius", "confidence"]
    assert [(int(row["frame"]), row["track"]) for row in rows] == [(n, "0") for n in range(14)]
    for end, time in (("0", 4.75), ("", 5), ("1", 5.25)):
        assert abs(complex(float(rows[5]["x" + end]), float(rows[5]["y" + end])) - BALL.path(time)) < 1
    assert float(rows[5]["speed"]) == pytest.approx(abs(24 - 5j), abs=0.5)


def test_json_is_versioned(exported):
    document = json.loads((exported / "t.json").read_text())
    assert (document["version"], document["width"], len(document["objects"])) == (1, 384, 14)


def test_plot_draws_the_track(exported):
    point = BALL.path(7)
    assert np.asarray(Image.open(exported / "t.png"))[round(point.imag), round(point.real)].max() > 200


@pytest.mark.parametrize("name", ["t.csv", "t.json"])
def test_loaded_tracks_render_as_detected_ones_do(video, exported, name):
    clip = vsfmo.Source(video)
    for function in (vsfmo.Highlight, vsfmo.SuperRes):
        assert np.abs(rgb(function(vsfmo.Load(clip, exported / name)), 9) - rgb(function(clip), 9)).max() <= 4


def test_spin_is_exported_and_read_back(video, tmp_path):
    (tmp_path / "in.csv").write_text("frame,x,y,spin_x,spin_y,spin_z\n3,102,116,0.1,-0.2,0.3\n")
    media.in_process("detect", video, "--tracks", tmp_path / "in.csv", "-o", tmp_path / "out.json")
    assert found_in(vsfmo.Load(clip_of(), tmp_path / "out.json"))[3][0].spin == (0.1, -0.2, 0.3)


def test_deleted_track_is_not_drawn(video, exported, tmp_path):
    (tmp_path / "t.csv").write_text((exported / "t.csv").read_text().splitlines()[0])
    media.in_process("highlight", video, "--tracks", tmp_path / "t.csv", "-o", tmp_path / "out.mkv")
    assert same_pixels(media.opened(tmp_path / "out.mkv").get_frame(6), media.opened(video).get_frame(6))


def test_frame_x_and_y_are_enough(tmp_path):
    clip = loaded(
        tmp_path, "frame,x,y\n" + "".join(f"{n},{BALL.path(n).real},{BALL.path(n).imag}\n" for n in range(14))
    )
    (found,) = found_in(clip)[6]
    assert (found.centre, found.link) == (pytest.approx(BALL.path(6)), 0)
    assert (found.radius, found.exposure) == pytest.approx((5, 0.5), rel=0.12)
    between = BALL.path(6.5)
    assert rgb(vsfmo.SuperRes(clip), 13)[round(between.imag), round(between.real), 0] > 220


def test_row_added_without_a_track_joins_its_neighbours(tmp_path):
    found = found_in(loaded(tmp_path, "frame,track,x,y\n3,0,102,116\n5,1,150,102\n4,,126,108\n"))
    assert [found[n][0].link for n in (3, 4, 5)] == [None, 0, 0]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.upper().replace(",", " , "),
        'frame,x,y,radius\n3,"102,5","116,25",5\n4,126,"108,5","5,5"\n',
        "Y,Note,Radius,X,Frame\n116.25,serve,5,102.5,3.0\n108.5,,5.5,1.26E+02,4\n",
        ("Finale, São Paulo,,,\n\n" + CLEAN.replace("\n", "\n,,,,\n\n")).encode("cp1252"),
        CLEAN + "5,,,,\n",
    ],
)
def test_spreadsheet_file_reads_as_a_clean_one(tmp_path, content):
    found = [
        (n, one.x, one.y, one.radius, one.link)
        for n, balls in enumerate(found_in(loaded(tmp_path, content)))
        for one in balls
    ]
    assert found == [(3, 102.5, 116.25, 5, None), (4, 126, 108.5, 5.5, 0)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("frame,x,y\n3,10,20\n4,ten,20\n", "line 3: x is 'ten'"),
        ("frame,x,y\n\n3,10,\n", "line 3: y is empty"),
        ("frame,x,y\n3.5,10,20\n", "line 2: frame is '3.5'"),
        ("frame,x,y\n99,10,20\n", "line 2: frame 99 is outside"),
        ("frame,x,y\n3,10,5,20,5\n", "line 2: there are more values"),
        ("frame;x;y\n3;1.234;20\n", "line 2: x is '1.234', which may be"),
        ("frame,x,y\n3,90000,20\n", "line 2: x is '90000'"),
        ("frame,x,y,radius\n3,10,20,-1\n", "line 2: radius"),
        ("frame,track,x,y\n3,1,10,20\n3,1,30,20\n", "line 3: track 1 is in frame 3 twice"),
        ("frame,x,x,y\n", "line 1: the column x appears twice"),
        ("time,left,top\n1,2,3\n", "no header"),
        ("", "is empty"),
        ('{"format": "vsfmo-tracks", "version": 2, "objects": []}', "version 2"),
        (
            '{"format": "vsfmo-tracks", "version": 1, "objects": [\n'
            '{"frame": 1, "x": 1, "y": 1},\n{"frame": 2, "x": 1}]}',
            "line 3: y",
        ),
        ('{"format": \n', "line 2"),
        ("frame,x,y,width,height\n3,10,20,200,200\n", "200x200 picture, .* has another shape"),
    ],
)
def test_wrong_or_ambiguous_file_is_refused_with_its_line(tmp_path, content, message):
    with pytest.raises(vs.Error, match=f"Load: .*{message}"):
        loaded(tmp_path, content)


def test_tracks_of_a_proxy_are_scaled(exported):
    found = found_in(vsfmo.Load(clip_of().resize.Bicubic(768, 432), exported / "t.csv"))
    halved = [[one.moved(Affine.resizing(0.5, 0.5)) for one in balls] for balls in found]
    assert centre_errors(scene(), halved).max() < 1
    assert found[5][0].radius == pytest.approx(10, rel=0.1)


def test_rows_without_a_field_mark_both_fields_of_an_interlaced_clip(tmp_path):
    frame = loaded(tmp_path, CLEAN, clip_of().std.SetFieldBased(2)).get_frame(3)
    assert [vsfmo.objects(frame, field=field)[0].x for field in (0, 1)] == pytest.approx([102.5, 114.25])


@pytest.mark.parametrize(
    "content",
    [
        "Frame,Visibility,X,Y\n2,0,0,0\n3,1,96,108\n",
        "file name,visibility,x-coordinate,y-coordinate,status\n0002.jpg,0,,,\n0003.jpg,1,96,108,0\n",
        "frame_num,visible,x,y\n2,0,-1,-1\n3,1,96,108\n",
        "Frame,Ball,x,y\n2,0,-1,-1\n3,1,0.25,0.5\n",
    ],
)
def test_labels_of_the_tracknet_family_are_read(tmp_path, content):
    found = found_in(loaded(tmp_path, content))
    assert [(n, one.x, one.y) for n, balls in enumerate(found) for one in balls] == [(3, 96, 108)]


def test_places_from_0_to_1_are_scaled_with_a_notice(tmp_path, capsys):
    assert found_in(loaded(tmp_path, "frame,x,y\n3,0.25,0.5\n"))[3][0].centre == 96 + 108j
    assert "shares of the picture" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("frame,x,y\n1,500,300\n2,510,310\n3,10,10\n", "line 2: most places are outside the 384x216"),
        ("frame,x,y,width,height\n3,100,100,12,14\n", "If they are a box's"),
        ("frame,x,y,width,height\n3,100,100,48,27\n4,100,100,50,30\n", "line 3: .*If they are a box's"),
        ("frame,x,y\n" + "3,10,10\n" * 10_000, "line 502: frame 3 has more than the limit of 500"),
        ("[" * 100_000, "nested too deeply"),
        ("frame,x,y,event\n3,10,10,let\n", "line 2: event is 'let'"),
    ],
    ids=["outside", "small box", "boxes", "crowd", "nested", "event"],
)
def test_file_for_something_else_is_refused_at_once(tmp_path, content, message):
    with pytest.raises(vs.Error, match=f"Load: .*{message}"):
        loaded(tmp_path, content)


PIECES = [
    b",",
    b";",
    b'"',
    b"\n",
    b"\0",
    b"-",
    b"1e999",
    b"nan",
    b"[",
    b"]",
    b"{",
    b"}",
    b"\xff",
    b"=",
    b"0",
    b"true",
    b" ",
]


def mutations(content, seed, count=150):
    random = np.random.default_rng(seed)
    for _ in range(count):
        own = bytearray(content)
        for at in random.integers(len(content), size=random.integers(1, 4)):
            own[at : at + random.integers(4)] = PIECES[random.integers(len(PIECES))]
        yield bytes(own)


@pytest.mark.parametrize("name", ["tracks.csv", "tracks.json", "preset.toml"])
def test_damaged_file_is_read_or_gets_a_clear_error(tmp_path, name):
    path, outcomes = tmp_path / name, set()
    for content in mutations(
        (media.ROOT / "tests" / "project" / "released" / "56f0236" / name).read_bytes(), len(name)
    ):
        path.write_bytes(content)
        try:
            if name == "preset.toml":
                vsfmo.Highlight(vsfmo.SuperRes(clip_of(), preset=path), preset=path)
            else:
                vsfmo.Load(clip_of(), path)
            outcomes.add("read")
        except vs.Error as error:
            outcomes.add(str(error).split(":")[0] in ("Load", "Highlight", "SuperRes"))
    assert outcomes == {"read", True}


def test_names_that_differ_in_case_are_one_track_unless_they_share_a_frame(tmp_path):
    apart = found_in(loaded(tmp_path, "frame,track,x,y\n3,Ball,100,110\n4,ball,124,105\n"))
    together = found_in(loaded(tmp_path, "frame,track,x,y\n3,A,100,110\n3,a,200,50\n4,a,124,105\n"))
    assert (apart[4][0].link, together[3][together[4][0].link].centre) == (0, 200 + 50j)


def test_values_at_the_ends_of_their_ranges_are_kept(video, tmp_path):
    header = "frame,x,y,x0,y0,x1,y1,radius,corner_x,corner_y,corner_time,world_x,world_y,world_z\n"
    rows = (f"{n},100,110,94,110,106,110,5,{100 + 12 * time},110,{time},1,2,-1\n" for n, time in ((3, -0.5), (4, 0.5)))
    clip = loaded(tmp_path, header + "".join(rows))
    assert vsfmo.objects(clip.get_frame(3))[0].flight.position.value == pytest.approx((1, 2, -1))
    assert not same_pixels(vsfmo.Highlight(clip).get_frame(4), clip.get_frame(4))
    media.in_process("detect", video, "--tracks", tmp_path / "tracks.csv", "-o", tmp_path / "again.csv")
    with (tmp_path / "again.csv").open() as file:
        assert [float(row["world_z"]) for row in csv.DictReader(file)] == [-1, -1]
