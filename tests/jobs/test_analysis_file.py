"""A JSON track file holds the whole analysis, so that an editor can scrub."""

import json
import tracemalloc

import media
import numpy as np
import pytest
import vapoursynth as vs
from support import BALL, core, counted, images_of, same_pixels, scene

import vsfmo
from vsfmo.engine.graphics.styles import STYLES
from vsfmo.match.tracks import pictures
from vsfmo.simulation.balls import line
from vsfmo.simulation.video import write_video

CORNERS = "40,200,344,200,280,120,104,120"
CAMERA = "FmoTransform", "FmoLighting", "FmoCut", "FmoRepeat", "FmoCourt"


@pytest.fixture(scope="module")
def analysed(tmp_path_factory):
    """A pan with a repeated frame, and after a cut a camera at rest with a court."""
    folder = tmp_path_factory.mktemp("analysed")
    pan = images_of(scene(photo="coffee", pan=line(0j, 3.0)))
    video = write_video(folder / "in.mp4", [*pan[:7], *pan[6:], *images_of(scene())], scene().size, crf=10)
    media.in_process("detect", video, "--court", "table-tennis", "--corners", CORNERS, "-o", folder / "all.json")
    return video, folder / "all.json"


def test_load_gives_every_camera_prop_and_asks_for_no_other_frame(analysed):
    video, tracks = analysed
    corners = [(40, 200), (344, 200), (280, 120), (104, 120)]
    measured = list(vsfmo.Trajectory(vsfmo.Source(video), court="table-tennis", corners=corners).frames())
    assert all(any(frame.props.get(key) for frame in measured) for key in ("FmoCut", "FmoRepeat", "FmoPose"))
    blank, asked = counted(vsfmo.Source(video).std.BlankClip())
    loaded = vsfmo.Load(blank, tracks)
    for n, frame in enumerate(measured):
        asked.clear()
        own = loaded.get_frame(n).props
        assert set(asked) == {n}
        for key in (*CAMERA, "FmoPose", "FmoCount"):
            assert own.get(key, 0) == pytest.approx(frame.props.get(key, 0), rel=1e-7, abs=1e-9), (n, key)


def test_proxys_analysis_is_scaled(analysed):
    video, tracks = analysed
    small, large = (
        vsfmo.Load(vsfmo.Source(video).resize.Bicubic(384 * k, 216 * k), tracks).get_frame(4) for k in (1, 3)
    )
    assert large.props["FmoTransform"][2] == pytest.approx(3 * small.props["FmoTransform"][2], abs=0.01)


def test_corrected_csv_gives_the_objects_and_the_json_the_camera(analysed, tmp_path):
    video, tracks = analysed
    (tmp_path / "own.csv").write_text(
        "frame,track,x,y\n" + "".join(f"{15 + n},0,{BALL.path(n).real},{BALL.path(n).imag}\n" for n in (3, 4))
    )
    clip = vsfmo.Load(vsfmo.Source(video), [tracks, tmp_path / "own.csv"])
    assert [n for n, frame in enumerate(clip.frames()) if frame.props["FmoCount"]] == [18, 19]
    assert "FmoPose" in clip.get_frame(18).props
    assert vsfmo.objects(clip.get_frame(18))[0].radius == pytest.approx(5, abs=0.5)
    direct, later = (vsfmo.Highlight(edit(vsfmo.Retime(clip, speed=0.5))) for edit in (lambda c: c, lambda c: c[:-1]))
    assert same_pixels(direct.get_frame(38), later.get_frame(38))
    media.in_process(
        "detect", video, "--tracks", tracks, "--tracks", tmp_path / "own.csv", "-o", tmp_path / "both.json"
    )
    both = json.loads((tmp_path / "both.json").read_text())
    assert len(both["objects"]) == 2
    assert both["cameras"] == json.loads(tracks.read_text())["cameras"]


@pytest.mark.parametrize("speed", [0.125, 1, {280: 1, 295: 0.125, 305: 0.125, 320: 1}])
def test_seek_reads_at_most_80_source_frames_whatever_the_style(analysed, tmp_path, speed):
    video, tracks = analysed
    document = json.loads(tracks.read_text())
    for key in ("objects", "cameras"):
        document[key] = [entry | {"frame": entry["frame"] + 29 * k} for k in range(20) for entry in document[key]]
    (tmp_path / "long.json").write_text(json.dumps(document | {"frames": 29 * 20}))
    source, asked = counted(vsfmo.Source(video) * 20)
    clip = vsfmo.Highlight(vsfmo.Retime(vsfmo.Load(source, tmp_path / "long.json"), speed=speed), style=STYLES)
    asked.clear()
    assert clip.get_frame(clip.num_frames // 2 + 5).props["FmoCount"]
    assert len(asked) <= 80


@pytest.mark.parametrize(
    "entry",
    [
        {"transform": [0] * 6},
        {"transform": [1, 2]},
        {"lighting": "bright"},
        {"court": [1, 2], "pose": [0] * 12},
        {"frame": 1.5},
    ],
)
def test_wrong_camera_is_refused_with_its_place(analysed, tmp_path, entry):
    document = json.loads(analysed[1].read_text())
    document["cameras"][3] |= entry
    (tmp_path / "own.json").write_text(json.dumps(document))
    with pytest.raises(vs.Error, match=r"own.json, entry 4 of cameras: .*correct or delete it"):
        vsfmo.Load(core.std.BlankClip(width=384, height=216, length=29, fpsnum=30), tmp_path / "own.json")


def write_analysis(path, rows, cameras, clip, **layout):
    head = {"format": "vsfmo-tracks", "version": 1, "width": clip.width, "height": clip.height}
    path.write_text(json.dumps(head | {"objects": rows, "cameras": cameras}, **layout))


@pytest.mark.parametrize("seed", range(3))
def test_long_analysis_read_in_blocks_is_the_same_as_read_whole(tmp_path, seed, monkeypatch):
    random = np.random.default_rng(seed)
    blank = vs.core.std.BlankClip(width=64, height=48, format=vs.GRAY8, length=400)
    whole = {
        "y": 9,
        "y0": 9,
        "y1": 9,
        "x0": 5,
        "x1": 40,
        "radius": 2,
        "color": "#fff",
        "vx": 3,
        "vy": 0,
        "exposure": 0.5,
    }
    rows = [
        {"frame": n, "track": int(track), "x": random.uniform(10, 30)} | whole
        for n in [*range(120, 135), *range(250, 260), 384]
        for track in random.permutation(3)[: random.integers(1, 4)]
    ]
    cameras = [{"frame": n, "transform": [1, 0, n / 100, 0, 1, 0]} for n in range(400)]
    write_analysis(tmp_path / "lines.json", rows, cameras, blank)
    write_analysis(tmp_path / "other.json", rows, cameras, blank, indent=1, sort_keys=True)
    order = random.permutation(400).tolist()
    in_blocks = vsfmo.Load(blank, tmp_path / "lines.json")
    wanted = [dict(in_blocks.get_frame(n).props) for n in order]
    monkeypatch.setattr(pictures, "_BLOCK", 1000)
    whole = vsfmo.Load(blank, tmp_path / "other.json")
    assert [dict(whole.get_frame(n).props) for n in order] == wanted
    # The rows of frame 384 are landings, so there are balls on their way there too.
    assert sum(own["FmoCount"] for own in wanted) > len(rows) + 100


@pytest.mark.parametrize("kind", ["json", "json and csv", "interlaced"])
def test_long_analysis_takes_little_memory(tmp_path, kind):
    """Parsed whole, a row takes 8 kB."""
    frames, fields = 3000, 1 + (kind == "interlaced")
    blank = core.std.BlankClip(width=64, height=48, format=vs.GRAY8, length=frames).std.SetFieldBased(fields // 2)
    whole = {"x": 20, "y": 9, "y0": 9, "y1": 9, "x0": 5, "x1": 40, "radius": 2, "color": "#fff", "vx": 3, "vy": 0}
    pictures = [{"frame": n, "field": field} for n in range(frames) for field in range(fields)]
    rows = [own | {"track": f"{own['frame'] // 30}{k}", "exposure": 0.5} | whole for own in pictures for k in "abc"]
    write_analysis(
        tmp_path / "all.json", rows, [own if fields > 1 else {"frame": own["frame"]} for own in pictures], blank
    )
    lines = [",".join([*rows[0], "fill"]), *(",".join(map(str, [*row.values(), 1])) for row in rows)]
    (tmp_path / "own.csv").write_text("\n".join(lines))
    tracemalloc.start()
    clip = vsfmo.Load(blank, [tmp_path / "all.json", *[tmp_path / "own.csv"] * ("csv" in kind)])
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 200 * len(rows)
    assert clip.get_frame(2000).props["FmoLink"] == [0, 1, 2]


def test_interlaced_analysis_is_read_in_blocks_and_its_rallies_decode_nothing(tmp_path):
    """Six shots of 40 fields each, which cross the end of a block."""
    blank = core.std.BlankClip(width=640, height=360, format=vs.YUV420P8, length=300, fpsnum=25).std.SetFieldBased(2)
    rows = []
    for k in range(240):
        way = 1 - 2 * (k // 40 % 2)
        x = 100 + 10 * (k % 40 if way > 0 else 40 - k % 40)
        row = {"frame": 60 + k // 2, "field": k % 2, "track": 0, "x": x, "x0": x - 2 * way, "x1": x + 2 * way}
        row |= {"y": 200, "y0": 200, "y1": 200, "radius": 2, "color": "#fff", "vx": 20 * way, "vy": 0, "exposure": 0.4}
        rows.append(row | {"event": "hit" if k and k % 40 == 0 else None})
    cameras = [{"frame": k // 2, "field": k % 2, "court": [0, 0]} for k in range(600)]
    write_analysis(tmp_path / "lines.json", rows, cameras, blank)
    source, asked = counted(blank)
    loaded = vsfmo.Load(source, tmp_path / "lines.json")
    (rally,) = vsfmo.rallies(loaded, lead=0, tail=0)
    assert asked == []
    assert (rally.start, rally.end, rally.hits) == (60, pytest.approx(180, abs=1), 6)
    for n, field in ((127, 1), (128, 0), (128, 1)):
        (ball,) = vsfmo.objects(loaded.get_frame(n), field=field)
        assert (ball.x, ball.link) == (rows[2 * (n - 60) + field]["x"], 0)
