"""Objects on their way from props into packed tables, and back."""

from dataclasses import fields, replace

import numpy as np
import pytest
import vapoursynth as vs
from support import core

import vsfmo
from vsfmo.engine.objects.fast_object import Model, Surface
from vsfmo.engine.objects.flight import Estimate, Event, Flight
from vsfmo.engine.objects.records import packed
from vsfmo.engine.scene.camera import Camera
from vsfmo.nodes.analysis.surroundings import Analysis, Surroundings
from vsfmo.nodes.host import props
from vsfmo.nodes.host.geometry import Geometry
from vsfmo.nodes.host.windows import each_frame, in_batches, kept


def random_flight(random):
    def maybe(value):
        return value if random.random() < 0.7 else None

    here, there = (tuple(random.normal(size=3)) for _ in range(2))
    speed, shot = (maybe(Estimate(*random.random(2))) for _ in range(2))
    event = Event(random.choice(["bounce", "hit"]), random.normal(), maybe(there), shot)
    return Flight(maybe(Estimate(here, random.random())), speed, maybe(event))


def random_object(random):
    side = int(random.integers(6))
    return vsfmo.FastObject(
        random.uniform(0, 200, 18).view(complex),
        random.uniform(1, 20),
        tuple(random.random(3)),
        random.random(),
        vsfmo.Stage(random.integers(5)),
        random.choice([None, 0, 1, 2, 3]),
        random.uniform(0.1, 1),
        complex(*random.normal(0, 30, 2)),
        tuple(random.normal(size=3)) if random.random() < 0.5 else None,
        np.sort(random.uniform(-0.5, 0.5, 9)),
        random.random(9),
        random.uniform(0.5, 2),
        random.random(),
        Surface(Model.TEXTURE, random.random((side**2, 4), np.float32), side, 1.5, 0.1 - 0.2j) if side > 1 else None,
        random_flight(random),
    )


def values(one):
    for value in (getattr(one, field.name) for field in fields(one) if field.name != "flight"):
        yield from values(value) if isinstance(value, Surface) else np.ravel(-9 if value is None else value)


@pytest.mark.parametrize("seed", range(6))
def test_objects_come_back_from_their_props(seed):
    random = np.random.default_rng(seed)
    frame = core.std.BlankClip(width=320, height=240).std.SetFrameProps(_SARNum=3 + seed, _SARDen=4).get_frame(0).copy()
    found, geometry = [random_object(random) for _ in range(seed)], Geometry.of(frame)
    props.write_analysis(frame, geometry, Camera(), packed(found), appearance=True)
    for one, read in zip(found, props.read_objects(frame, geometry, surfaces=True), strict=True):
        assert list(values(read)) == pytest.approx(list(values(one)))
        assert read.flight == one.flight


def named_balls(random, frames):
    """Each frame's balls by name, in a random order. A ball is there for one run of frames."""
    runs = [range(*sorted(random.integers(-2, frames + 3, 2))) for _ in range(6)]
    return [[name for name in random.permutation(6).tolist() if n in runs[name]] for n in range(frames)]


@pytest.mark.parametrize("seed", range(12))
def test_links_lead_past_repeats_to_the_same_ball_and_never_beyond_a_frames_objects(seed):
    random = np.random.default_rng(seed)
    names = named_balls(random, 9)
    frames = []
    for earlier, own in zip([[], *names], names):
        # A new ball has no link, or one to an object that the frame before does not have.
        links = [earlier.index(name) if name in earlier else random.choice([None, len(earlier), 9]) for name in own]
        frames.append([replace(random_object(random), link=link) for link in links])
    cameras = [Camera(repeat=n > 0 and random.random() < 0.4) for n in range(9)]
    window = [Analysis.of(camera, *packed(own).as_bytes()) for camera, own in zip(cameras, frames)]
    around = Surroundings.of([None, *window, None], 5, steps=9)
    distinct = [n for n in range(9) if not cameras[n].repeat]
    assert around.places == [n + 1 for n in distinct]
    for before, n, found in zip([[], *(names[n] for n in distinct)], distinct, around.by_step.values()):
        assert [one.link for one in found] == [before.index(name) if name in before else None for name in names[n]]
        for one, gathered in zip(frames[n], found, strict=True):
            assert not one.surface or np.array_equal(gathered.surface.texels, one.surface.texels)


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"FmoStage": 7}, "FmoStage"),
        ({"FmoModel": 1, "FmoSide": 2, "FmoTexelCount": 4}, "FmoTexels"),
        ({"FmoModel": 1, "FmoSide": 9, "FmoTexelCount": 4, "FmoTexels": [0.5] * 16}, "FmoSide"),
        ({"FmoModel": 2, "FmoSide": 2, "FmoTexelCount": 4, "FmoTexels": [0.5] * 16}, "FmoSide"),
        ({"FmoModel": 5, "FmoSide": 2, "FmoTexelCount": 4, "FmoTexels": [0.5] * 16}, "FmoModel"),
    ],
)
def test_props_that_contradict_each_other_are_named(given, named):
    clip = core.std.BlankClip().std.SetFrameProps(FmoCount=1, FmoX=9.0, FmoY=9.0, **given)
    with pytest.raises(vs.Error, match=named):
        vsfmo.objects(clip.get_frame(0))


@pytest.mark.parametrize("length", [1, 4, 5, 14])
def test_batches_make_each_frame_once_and_keep_their_order(length):
    made = []

    def number(n, frame):
        made.append(n)
        frame = frame.copy()
        frame.props["Number"] = n
        return frame

    clip = in_batches(kept(each_frame(core.std.BlankClip(length=length), number), 8), 4)
    assert [frame.props["Number"] for frame in clip.frames()] == sorted(made) == list(range(length))
