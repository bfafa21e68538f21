"""The distinct frames around a frame, and the windows that stages read them from."""

from functools import reduce

import numpy as np
import pytest
import vapoursynth as vs

from vsfmo.engine.maths.affine import IDENTITY, Affine
from vsfmo.engine.scene.camera import Camera
from vsfmo.engine.scene.timeline import frame_row, views
from vsfmo.nodes.analysis.surroundings import sparing
from vsfmo.nodes.host.tables import blank_rows, row_of, stacked
from vsfmo.nodes.host.windows import Window, each_frame


@pytest.mark.parametrize("seed", range(20))
def test_views_follow_the_camera_past_repeats_and_stop_at_cuts(seed):
    random = np.random.default_rng(seed)
    moves = np.array(IDENTITY) + random.normal(0, (0.02, 0.02, 9, 0.02, 0.02, 9), (15, 6))
    cameras = [Camera(Affine(*move), cut=random.random() < 0.1, repeat=random.random() < 0.2) for move in moves]
    shots, centre = np.cumsum([camera.cut for camera in cameras]), int(random.integers(15))
    near = [n for n in range(15) if shots[n] == shots[centre] and abs(n - centre) <= 5 and not cameras[n].repeat]
    wanted = [*[n for n in near if n < centre][-4:], centre, *[n for n in near if n > centre][:4]]
    found = views([None, *cameras, None], centre + 1, steps=4, frames=5)
    assert [view.place - 1 for view in found.values()] == wanted
    assert list(found) == [index - wanted.index(centre) for index in range(len(wanted))]
    for n, view in zip(wanted, found.values()):
        way = reduce(Affine.then, (one.transform for one in cameras[min(n, centre) + 1 : max(n, centre) + 1]), IDENTITY)
        assert view.transform == pytest.approx(way if n > centre else way.inverse())


def written(clip, **props):
    def write(n, f):
        frame = f.copy()
        frame.props.update({key: value(n) for key, value in props.items()})
        return frame

    return clip.std.ModifyFrame(clip, write)


@pytest.mark.parametrize("length", [1, 2, 9])
def test_table_has_the_rows_of_the_frames_that_there_are(length):
    row, seen = frame_row(("number", np.int64)), {}

    def number(n, frame):
        frame = frame.copy()
        row_of(frame, row)["number"] = n
        return frame

    def look(n, frame, table):
        seen[n] = table.rows["number"].tolist(), table.rows["number"][table.centre]
        return frame

    rows = each_frame(blank_rows(vs.core.std.BlankClip(length=length), row), number)
    list(each_frame(rows, look, stacked(rows, 3, 2, row)).frames())
    assert seen == {n: (list(range(max(n - 3, 0), min(n + 3, length))), n) for n in range(length)}


def test_window_is_wide_only_beside_a_repeat():
    clip, seen = written(vs.core.std.BlankClip(length=20), FmoRepeat=lambda n: int(n == 10), Number=int), {}

    def look(n, frame, window):
        seen[n] = window
        return frame

    window = Window(clip, 3, 3, lambda frame: frame.props["Number"])
    list(sparing(1, 2, lambda own: each_frame(clip, look, own), window).frames())
    for n in range(3, 17):
        narrow = [None, None, n - 1, n, n + 1, n + 2, None]
        assert seen[n] == (list(range(n - 3, n + 4)) if 8 <= n <= 11 else narrow)
