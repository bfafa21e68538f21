import json

import media
import numpy as np
import pytest
import vapoursynth as vs
from PIL import Image
from scipy.integrate import solve_ivp
from support import clip_of, core, counted, distance_map, found_in, planes, rgb, same_pixels, scene

import vsfmo
from vsfmo.simulation.balls import Ball, line

SIZE = 480, 270


def blank(length, fps=30, layout=vs.RGB24):
    return core.std.BlankClip(width=SIZE[0], height=SIZE[1], format=layout, length=length, fpsnum=fps)


def flying(places, length=None, fps=30, radius=4.0, events=None, pan=0j, layout=vs.RGB24, **more):
    """Props with a ball at `places[n]` of the scene, and with its flight."""

    def write(n, f):
        frame = f.copy()
        frame.props.update(FmoCount=int(n in places), FmoTransform=[1.0, 0.0, pan.real, 0.0, 1.0, pan.imag])
        if n in places:
            kind, time = (events or {}).get(n, (0, 0.0))
            own = {"Radius": radius, "TrueSpeed": -1.0} | more
            frame.props.update({f"Fmo{key}": value(n) if callable(value) else value for key, value in own.items()})
            place = places[n] + n * pan
            frame.props.update(FmoX=place.real, FmoY=place.imag, FmoEvent=kind, FmoEventTime=time)
            frame.props["FmoLink"] = 0 if n - 1 in places else -1
        return frame

    clip = blank(length or max(places) + 1, fps, layout)
    return clip.std.ModifyFrame(clip, write)


def key(clip, n, **arguments):
    drawn = vsfmo.Highlight(clip, output="alpha", **{"style": "tracer", "opacity": 1, "width": 4} | arguments)
    return planes(drawn.get_frame(n))[0] / 255


def lob(time):
    return 30 + 240j + (7 - 13j) * time + 0.22j * time**2


def noisy(path, frames, error, seed=0):
    noise = np.random.default_rng(seed).normal(0, error, (len(frames), 2)) @ [1, 1j]
    return dict(zip(frames, (path(np.array(frames, float)) + noise).tolist()))


def middle_of(alpha, columns):
    return (alpha[:, columns] * np.arange(len(alpha))[:, None]).sum(axis=0) / alpha[:, columns].sum(axis=0)


@pytest.mark.parametrize("seed", range(3))
def test_line_is_the_whole_flight_without_the_noise_of_its_places(seed):
    columns = np.arange(60, 420)
    misses = middle_of(key(flying(noisy(lob, range(60), 1.0, seed)), 59), columns) - lob((columns - 30) / 7).imag
    assert np.sqrt(np.mean(misses**2)) < 0.6
    assert np.abs(np.diff(misses[::7], 2)).max() < 0.5


def test_drawn_part_never_shifts_and_stays_with_the_scene():
    clip = flying(noisy(lob, range(60), 1.0), pan=-1 + 0j, radius=lambda n: 6 - n / 20)
    last = key(clip, 59)
    for n in range(14, 59, 3):
        done = round(lob(n).real) - 59 - 8
        assert np.abs(key(clip, n)[:, 59 - n :][:, :done] - last[:, :done]).max() < 0.02


def bouncing(time):
    since = np.abs(time - 20.4)
    return 40 + 10 * time + 1j * (230 - 12 * since + 0.2 * since**2)


def test_corner_at_a_bounce_is_sharp():
    alpha = key(flying(noisy(bouncing, range(40), 0.5), events={20: (1, 0.4)}), 39, width=3)
    corner = bouncing(np.array(20.4))
    assert alpha[round(corner.imag), round(corner.real)] > 0.9
    assert distance_map(bouncing(np.linspace(-0.6, 39, 1500)), alpha.shape)[alpha > 0.5].max() < 2.6


def rally(time):
    """A hit every 20 frames, at the left or the right end, and each flight lower than the one before."""
    share = time % 20 / 20
    return 60 + 360 * np.where(time // 20 % 2, 1 - share, share) + 1j * (60 + 2 * time - 120 * share * (1 - share))


def in_rally(**more):
    return flying(noisy(rally, range(80), 0), 200, events=dict.fromkeys((20, 40, 60), (2, 0.0)), **more)


def on_flights(image):
    return [image[round(place.imag), round(place.real)] for place in rally(np.array([10, 30, 50, 70]))]


def test_line_starts_at_the_last_hit_and_stays_for_hold_and_fades():
    clip = in_rally()
    assert on_flights(key(clip, 35, hold=0)) == [0, 1, 0, 0]
    assert on_flights(key(clip, 79)) == [1, 1, 1, 1]
    assert on_flights(key(clip, 106, hold=1.0)) == [0, 0, 0, 1]
    assert 0.3 < on_flights(key(clip, 145))[3] < 0.7
    assert not key(clip, 152).any()


def test_ball_that_is_lost_for_a_moment_keeps_its_line():
    alpha = key(flying(noisy(lob, [*range(25), *range(33, 60)], 0)), 59)
    assert middle_of(alpha, np.arange(200, 265)) == pytest.approx(lob(np.arange(170, 235) / 7).imag, abs=0.5)


def test_first_place_that_is_not_the_ball_puts_no_kink_into_the_line():
    alpha = key(flying(noisy(lob, range(30), 0) | {0: lob(0) + 8 + 6j}), 29)
    assert distance_map(lob(np.linspace(0, 29, 600)), alpha.shape)[alpha > 0.5].max() < 2.5


def test_cut_ends_the_line():
    clip = flying(noisy(lob, range(60), 0))
    cut = clip[:37] + clip[37].std.SetFrameProps(FmoCut=1) + clip[38:]
    assert key(cut, 36)[:, :270].any()
    assert not key(cut, 45)[:, :270].any()
    assert key(cut, 45)[:, 290:340].any(axis=0).all()


@pytest.mark.parametrize(("width", "pixels"), [(6, 6), ("2%", 5.4), (0.03, 8.1)])
def test_width_is_in_pixels_or_a_share_and_thins_with_distance(width, pixels):
    level = noisy(line(20 + 100j, 8), range(55), 0)
    assert key(flying(level), 54, width=width)[:, 200].sum() == pytest.approx(pixels, abs=0.1)
    leaving = key(flying(level, radius=lambda n: 8 / (1 + n / 20)), 54, width=width).sum(axis=0)
    assert leaving[22] == pytest.approx(pixels, rel=0.05)
    assert 0.35 * pixels < leaving[440] < 0.5 * pixels


def test_flight_and_hold_may_last_twelve_seconds_at_sixty_frames():
    slow = flying(noisy(line(10 + 100j, 0.7), range(600), 0), 760, 60)
    assert key(slow, 715, hold=2)[100, 10:428].min() == 1
    with pytest.raises(vs.Error, match=r"may last 12 s.*lower hold"):
        key(slow, 715, hold=2.5)
    with pytest.raises(vs.Error, match=r"Highlight: .* may last 12 s"):
        vsfmo.Highlight(slow, style="tracer", hold=12.5)


def drawn(clip, n, **arguments):
    return rgb(vsfmo.Highlight(clip, **{"style": "tracer", "opacity": 1, "width": 6} | arguments), n)


RED, LIME, BLUE = [255, 0, 0], [0, 255, 0], [0, 0, 255]


@pytest.mark.parametrize(
    ("color_by", "colors"), [("shot", [RED, LIME, BLUE, RED]), ("side", [RED, LIME] * 2), ("track", [RED] * 4)]
)
def test_palette_tells_shots_sides_or_tracks_apart(color_by, colors):
    look = {"palette": "red,lime,blue", "color_by": color_by}
    assert [pixel.tolist() for pixel in on_flights(drawn(in_rally(), 79, **look))] == colors
    rings = [drawn(in_rally(), n, style="recolor", **look) for n in (10, 30, 50, 70)]
    assert [on_flights(image)[k].tolist() for k, image in enumerate(rings)] == colors


def test_each_track_has_the_next_colour():
    clip = flying(noisy(line(20 + 50j, 12), range(30), 0) | noisy(line(-700 + 200j, 12), range(60, 90), 0))
    image = drawn(clip, 88, palette=["red", "lime"], color_by="track")
    assert (image[50, 200].tolist(), image[200, 200].tolist()) == (RED, LIME)


@pytest.mark.parametrize("style", ["tracer", "trail"])
def test_speed_runs_through_the_palette(style):
    clip = flying(noisy(line(20 + 100j, 8), range(55), 0), TrueSpeed=lambda n: 60 * 0.94**n)
    row = drawn(clip, 54, style=style, trail=4, palette=["blue", "red"], color_by="speed")[100, 60:420:40]
    assert (np.diff(row[:, 0] / row.sum(axis=1)) < 0).all()
    assert row[0, 0] > 4 * row[0, 2] and row[-1, 2] > 4 * row[-1, 0]


def test_strobe_with_a_tracer_has_copies_along_the_whole_flight():
    image = drawn(
        flying(noisy(line(20 + 100j, 15), range(30), 0), 50, Color=[0.0, 0.0, 1.0]), 45, style="tracer+strobe"
    )
    assert [image[102, 20 + 15 * n].tolist() for n in range(30)] == [BLUE] * 30


TEE = 60 + 190j
DRIVEN = Ball(lambda time: TEE + (26 - 13j) * np.maximum(time - 7.3, 0), 4)


def found_late(folder):
    rows = "".join(f"{n},0,{DRIVEN.path(n).real},{DRIVEN.path(n).imag}\n" for n in range(10, 18))
    (folder / "late.csv").write_text("frame,track,x,y\n" + rows)
    return folder / "late.csv"


def test_line_starts_at_the_tee_though_the_ball_is_found_later(tmp_path):
    clip = clip_of(scene(DRIVEN, frames=18))
    for found in (vsfmo.Detect(clip), vsfmo.Load(clip, found_late(tmp_path))):
        rows, columns = np.nonzero(key(found, 17) > 0.5)
        assert abs(columns.min() + 2 - TEE.real) < 2 and abs(rows.max() - 2 - TEE.imag) < 2
        assert not key(found, 6).any()
    slow = vsfmo.SuperRes(vsfmo.Trajectory(found), factor=2, background="hold")
    assert key(slow, 34)[round(TEE.imag) - 1, round(TEE.real) + 2] == 1


def test_launch_is_kept_in_a_track_file(tmp_path):
    video = media.written(tmp_path / "in.mp4", scene(DRIVEN, frames=18))
    media.in_process("detect", video, "--tracks", found_late(tmp_path), "-o", tmp_path / "own.json")
    blank = clip_of(scene(frames=18)).std.BlankClip()
    (first,) = vsfmo.objects(vsfmo.Load(blank, tmp_path / "own.json").get_frame(10))
    assert abs(first.centre + first.flight.launch.offset * first.radius - TEE) < 1.5
    assert first.flight.launch.time == pytest.approx(-2.7, abs=0.1)


def drive(seconds):
    """A golf ball from behind, by SciPy: its place in the picture and its radius, up to its landing."""

    def motion(_, state):
        velocity = state[3:]
        pull = np.cross([0.16, 0, -0.02], velocity) - 0.0045 * np.linalg.norm(velocity) * velocity
        return [*velocity, *np.add(pull, [0, 0, -9.81])]

    x, y, z = solve_ivp(motion, (0, 9), [0.4, 4, -1.3, -4, 66, 15], t_eval=seconds, rtol=1e-8).y[:3]
    up = np.logical_and.accumulate(z >= -1.3)
    return (240 + 150j + 330 * (x - 1j * z) / y)[up], np.maximum(12 / y, 0.8)[up]


def with_landing(path, pan=0.0, cut=None, seen=25, marked=True):
    places, radii = drive(np.arange(1, 270) / 30)
    places = places + pan * np.arange(len(places))
    whole = {"color": "#fff", "vx": 0, "vy": 0, "exposure": 0.1, "event": None}
    rows = [
        {"frame": n, "track": 0, "radius": radii[n]} | whole
        | {f"{axis}{end}": part for end in ("", "0", "1") for axis, part in zip("xy", (places[n].real, places[n].imag))}
        for n in range(seen)
    ]  # fmt: skip
    rows += [{"frame": len(places) - 1, "track": 0, "x": places[-1].real, "y": places[-1].imag}] * marked
    cameras = [{"frame": n, "transform": [1, 0, pan, 0, 1, 0], "court": [0, 0], "cut": n == cut} for n in range(300)]
    head = {"format": "vsfmo-tracks", "version": 1, "width": SIZE[0], "height": SIZE[1]}
    path.write_text(json.dumps(head | {"objects": rows, "cameras": cameras}))
    return places


@pytest.mark.parametrize("pan", [0.0, 0.4])
def test_lost_ball_flies_on_to_the_landing_that_the_file_marks(tmp_path, pan):
    places = with_landing(tmp_path / "own.json", pan)
    clip = vsfmo.Load(blank(300), tmp_path / "own.json")
    found = [balls[0] for balls in found_in(clip) if balls]
    assert [one.predicted for one in found] == [25 <= n < len(places) - 1 for n in range(len(places))]
    assert [one.link for one in found[1:]] == [0] * (len(places) - 1)
    misses = np.abs([one.centre for one in found] - places)
    assert misses[:30].max() < 0.5 and misses.max() < 0.04 * SIZE[1] and misses[-1] < 0.01
    assert key(clip, len(places) + 5)[round(places[-1].imag) - 1].any()


def test_landing_may_come_after_the_clip_has_ended(tmp_path):
    places = with_landing(tmp_path / "own.json")
    found = [balls[0].centre for balls in found_in(vsfmo.Load(blank(90), tmp_path / "own.json"))]
    assert np.abs(found - places[:90]).max() < 0.04 * SIZE[1]
    (tmp_path / "far.csv").write_text("frame,track,x,y\n1,a,5,9\n2,a,6,9\n120,a,7,9\n")
    with pytest.raises(vs.Error, match="line 4: frame 120 is outside the clip's 0 to 89"):
        vsfmo.Load(blank(90), tmp_path / "far.csv")


@pytest.mark.parametrize("pan", [0.0, 0.4])
def test_tracer_completes_a_drive_by_physics(tmp_path, pan):
    places = with_landing(tmp_path / "own.json", pan, seen=36, marked=False)
    clip = vsfmo.Load(blank(300), tmp_path / "own.json")
    for n in (70, 130):
        alpha, true = key(clip, n), places[: n + 1] + pan * np.arange(n, -1, -1)
        rows, columns = np.nonzero(alpha > 0.2)
        misses = np.abs(np.subtract.outer(true[3:], columns + 1j * rows))
        assert (
            misses.min(axis=0)[rows < true[3].imag].max() < 0.03 * SIZE[0] and misses.min(axis=1).max() < 0.03 * SIZE[0]
        )
    assert np.abs(key(clip, 70) - key(vsfmo.Load(blank(300), tmp_path / "own.json"), 70)).max() == 0


def test_flight_that_says_too_little_or_is_no_drive_is_not_completed(tmp_path):
    with_landing(tmp_path / "own.json", seen=6, marked=False)
    for clip, last in (
        (vsfmo.Load(blank(300), tmp_path / "own.json"), 5),
        (flying(noisy(lob, range(20), 0.5), 90), 19),
    ):
        assert np.array_equal(key(clip, last + 2) > 0.2, key(clip, last + 30) > 0.2)


def test_no_arc_is_made_up_across_a_cut_or_for_a_track_that_goes_on(tmp_path):
    with_landing(tmp_path / "cut.json", cut=90)
    (tmp_path / "on.csv").write_text("frame,track,x,y\n" + "".join(f"{n},a,{n},9\n" for n in (1, 2, 3, 4, 60, 61)))
    for name, count in (("cut.json", 26), ("on.csv", 6)):
        assert sum(map(len, found_in(vsfmo.Load(blank(300), tmp_path / name)))) == count


@pytest.mark.parametrize("speed", [None, 0.25])
def test_seek_in_a_long_tracer_reads_no_more_frames_than_one_in_a_trail(tmp_path, speed):
    with_landing(tmp_path / "own.json")

    def read_by(style):
        source, asked = counted(blank(300))
        clip = vsfmo.Load(source, tmp_path / "own.json")
        clip = vsfmo.Retime(clip, speed=speed, background="hold") if speed else clip
        assert key(clip, round(150 / (speed or 1)), style=style).any()
        # The counter has no cache, so two threads may each ask it for one frame, which a decoder reads once.
        return len(set(asked))

    assert read_by("tracer") <= read_by("trail")


@pytest.mark.parametrize("between", [lambda clip: clip, lambda clip: clip.std.SetFrameProps(Own=1)])
def test_line_is_the_same_after_retime_and_follows_reframe(between):
    clip = flying(noisy(lob, range(60), 0.5), 90)
    slow = between(vsfmo.Retime(clip, speed=0.5, background="hold"))
    for n in (40, 80):
        assert np.abs(key(slow, 2 * n) - key(clip, n)).max() < 0.05
    tall = vsfmo.Reframe(slow, size=(304, 540))
    left, top, _, height = tall.get_frame(100).props["FmoWindow"]
    path = (lob(np.linspace(-1, 50, 900)) + 0.5 + 0.5j - complex(left, top)) * 540 / height - 0.5 - 0.5j
    alpha = key(tall, 100)
    assert alpha.sum() > 400
    assert distance_map(path, alpha.shape)[alpha > 0.5].max() < 3.5


def test_frames_do_not_depend_on_the_order_of_requests():
    def graph():
        return vsfmo.Highlight(in_rally(), style="tracer+glow+bounce", color_by="shot")

    in_order = list(graph().frames())
    assert all(same_pixels(graph().get_frame(n), in_order[n]) for n in (130, 17, 64, 79))


@pytest.mark.parametrize("layout", [vs.YUV420P10, vs.GRAY8, vs.RGBH, vs.YUV444PS])
def test_fill_and_its_key_come_in_any_format(layout):
    fill = vsfmo.Highlight(in_rally(layout=layout), style="tracer", width=6, color="white", opacity=1, output="fill")
    assert np.array(on_flights(rgb(fill.std.SetFrameProps(_Matrix=fill.format.color_family != vs.RGB), 79))).min() > 250
    assert min(on_flights(planes(fill.get_frame(79).props["_Alpha"])[0])) >= 1


@pytest.mark.parametrize("name", ["still.png", "still.jpg"])
def test_command_writes_one_picture(video, tmp_path, name):
    media.in_process("highlight", video, "--at", 11, "--style", "tracer+strobe", "-o", tmp_path / name)
    expected = rgb(vsfmo.Highlight(vsfmo.Source(video), style="tracer+strobe"), 11)
    assert np.abs(np.asarray(Image.open(tmp_path / name)) - expected).mean() < 1.5
    late = media.in_process("highlight", video, "--at", 99, "-o", tmp_path / f"late-{name}", check=False)
    assert "has frames 0 to 13" in late.stderr
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_bounce_mark_stays_for_hold():
    clip = flying(noisy(bouncing, range(40), 0), 200, events={20: (1, 0.4)})
    assert not key(clip, 70, style="bounce").any()
    assert np.array_equal(key(clip, 30, style="bounce"), key(clip, 169, style="bounce", hold=5))
    assert not key(clip, 184, style="bounce", hold=5).any()


@pytest.mark.parametrize("hidden", [5, 9, 13])
def test_line_makes_no_spike_where_the_ball_is_hidden_from_a_bounce_to_the_hit(hidden):
    def path(time):
        down = 200 + 20j + (3 + 2j) * time + 0.45j * time**2
        after = 245 + 151j + (2 + 1j) * (time - 15)
        back = 245 + 151j + (2 + 1j) * hidden + (-9 - 7j) * (time - 15 - hidden)
        return np.select([time <= 15, time <= 15 + hidden], [down, after], back)

    places = noisy(path, [*range(16), *range(15 + hidden, 30 + hidden)], 0.3)
    clip = flying(places, events={15: (1, 0.2), 15 + hidden: (2, -0.2)})
    away = distance_map(path(np.linspace(-1, 30 + hidden, 900)), SIZE[::-1])
    drawn = key(clip, 20 + hidden) > 0.5
    assert drawn.sum() > 500
    assert away[drawn].max() < 9
