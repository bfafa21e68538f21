import gc
import random
import weakref
from zlib import crc32

import pytest
import vapoursynth as vs
from support import BALL, clip_from, core, images_of, planes, scene

import vsfmo
from vsfmo.engine.pixels.picture import Picture
from vsfmo.nodes.analysis.people import lacks_people
from vsfmo.nodes.filters.players import played
from vsfmo.nodes.filters.trajectory import world_task
from vsfmo.nodes.host.arguments import Check
from vsfmo.script import in_metres
from vsfmo.simulation.balls import Ball, line, panels

BALLS = BALL, Ball(line(350 + 60j, -24 + 3j), 12, pattern=panels(0), spin=(0.2, 0.4, 0.3))
GRAPHS = {
    "chain": lambda clip: vsfmo.Highlight(vsfmo.SuperRes(vsfmo.Detect(clip), fps=50), style="glow+trail+strobe+speed"),
    "ramp": lambda clip: vsfmo.Highlight(
        vsfmo.Retime(clip, speed={2: 1, 6: 0.3, 12: 1}, freezes={7.5: 0.1}).std.SetFrameProps(),
        style="trail+enlarge+speed",
    ),
    "remove": vsfmo.Remove,
    "flights": lambda clip: vsfmo.Highlight(
        vsfmo.Trajectory(clip + clip[::-1], diameter=0.04), style="speed+shot+bounce+shadow"
    ),
    "spin": lambda clip: vsfmo.Appearance(clip[2:7], model="spin"),
    "fields": lambda clip: vsfmo.Highlight(clip.std.SetFieldBased(2)),
}


@pytest.fixture
def threads():
    before = core.num_threads
    yield
    core.num_threads = before


def content(frame):
    props = {key: crc32(value) if isinstance(value, bytes) else value for key, value in frame.props.items()}
    return [crc32(plane.tobytes()) for plane in planes(frame)], props


def source():
    images = images_of(scene(*BALLS, photo="coffee", pan=line(0j, 1.5)))
    return clip_from([images[n * 5 // 6] for n in range(16)])


@pytest.mark.parametrize("name", GRAPHS)
def test_in_order_on_four_threads_equals_shuffled_on_one(name, threads):
    core.num_threads = 4
    in_order = [content(frame) for frame in GRAPHS[name](source()).frames()]
    core.num_threads = 1
    clip = GRAPHS[name](source())
    assert any(props["FmoCount"] for _, props in in_order)
    for n in random.Random(0).sample(range(clip.num_frames), clip.num_frames):
        assert content(clip.get_frame(n)) == in_order[n]


@pytest.mark.parametrize(
    ("name", "rate"),
    [("Highlight", 30), ("SuperRes", 30), ("Retime", 30), ("Trajectory", 30), ("Detect", 60), ("Players", 60)],
)
def test_each_source_frame_is_decoded_once(name, rate, threads):
    core.num_threads, asked = 2, []
    blank = core.std.BlankClip(width=64, height=48, format=vs.YUV420P8, length=300, fpsnum=rate)
    counted = blank.std.FrameEval(lambda n: (asked.append(n), blank)[1])
    counted.std.SetVideoCache(mode=0)
    for _ in getattr(vsfmo, name)(counted).frames():
        pass
    assert len(asked) <= 303


def test_analysis_that_begins_within_a_match_reads_the_past_in_order(threads):
    """Only Detect's own window is read twice, since the first frame has to show whether it has fields."""
    core.num_threads, asked = 2, []
    blank = core.std.BlankClip(width=64, height=48, format=vs.YUV420P8, length=1000, fpsnum=30)
    counted = blank.std.FrameEval(lambda n: (asked.append(n), blank)[1])
    counted.std.SetVideoCache(mode=0)
    played(vsfmo.Detect(counted), world_task(Check("Trajectory"), counted, None), near_play=True).get_frame(700)
    assert len(asked) < len(set(asked)) + 350


LATE_READERS = {
    "detect command": lambda clip: in_metres(vsfmo.Detect(clip)),
    "true speed": lambda clip: vsfmo.Highlight(clip, style="speed", diameter=0.04),
    "debug": vsfmo.Debug,
}


@pytest.mark.parametrize("name", LATE_READERS)
def test_frames_that_wait_for_their_flights_are_not_decoded_again(name, threads):
    core.num_threads, asked = 1, []
    shot = clip_from(images_of(scene(Ball(line(10 + 50j, 20 - 8j, 2), 3), size=(128, 72), frames=20))) * 13
    counted = shot.std.FrameEval(lambda n: (asked.append(n), shot)[1])
    counted.std.SetVideoCache(mode=0)
    for _ in LATE_READERS[name](counted).frames():
        pass
    assert len(asked) <= shot.num_frames + 3


@pytest.mark.parametrize("name", ["chain", "ramp", "fields", "flights"])
def test_dropped_graph_lets_go_of_its_source(name):
    """As when a previewer reloads a script. A cycle through VapourSynth's own nodes could never be collected."""

    class Passing:
        def __call__(self, n, f):
            return f

    witness, clip = Passing(), source()
    alive = weakref.ref(witness)
    graph = GRAPHS[name](clip.std.ModifyFrame(clip, witness))
    graph.get_frame(7)
    del graph, witness
    for _ in range(50):
        gc.collect()
        if alive() is None:
            break
        core.std.BlankClip().get_frame(0)
    assert alive() is None


@pytest.mark.parametrize("name", ["chain", "remove"])
def test_no_frame_is_left_to_the_garbage_collector(name):
    """Frames that wait for a collection add up to gigabytes over a match."""
    clip = GRAPHS[name](source())
    clip.get_frame(0)
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        for n in range(clip.num_frames):
            clip.get_frame(n)
        gc.collect()
        assert [type(one) for one in gc.garbage if isinstance(one, Picture | vs.VideoFrame)] == []
    finally:
        gc.set_debug(0)
        gc.garbage.clear()


def test_people_are_not_sought_in_a_pause_and_what_follows_it_is_not_found_twice(threads):
    core.num_threads, asked = 2, []
    shot = clip_from(images_of(scene(Ball(line(10 + 50j, 20 - 8j, 2), 3), size=(128, 72), frames=20)))
    found = vsfmo.Detect((shot * 12 + shot[-1] * 480 + shot * 12).std.AssumeFPS(fpsnum=60))
    counted = found.std.FrameEval(lambda n: (asked.append(n), found)[1])
    counted.std.SetVideoCache(mode=0)
    task = world_task(Check("Players"), found, None)._replace(courts=[])
    lacking = [n for n, frame in enumerate(played(counted, task, near_play=True).frames()) if lacks_people(frame)]
    assert lacking == list(range(lacking[0], lacking[-1] + 1))
    assert 240 + 120 < lacking[0] < 500 and 600 < lacking[-1] < 720 - 30
    assert sum(n > 400 for n in asked) == 559
