"""Small simulated clips, and ways to look at frames."""

from dataclasses import replace
from functools import cache

import numpy as np
import vapoursynth as vs
from scipy.spatial import KDTree

import vsfmo
from vsfmo.simulation.balls import Ball, line
from vsfmo.simulation.scene import Scene, photograph

core = vs.core
WIDTH, HEIGHT = 384, 216
BALL = Ball(line(30 + 150j, 24 - 14j, 1.8), 5, (1.0, 0.9, 0.3))


@cache
def scene(*balls, photo="rocket", frames=14, size=(WIDTH, HEIGHT), **options):
    return Scene(photograph(photo, *size), frames, balls or (BALL,), **{"noise": 0.004} | options)


def without_balls(one):
    return replace(one, balls=())


def clip_from(images, layout=vs.YUV420P8, fps=30):
    images = list(images)
    blank = core.std.BlankClip(
        width=images[0].shape[1], height=images[0].shape[0], format=vs.RGB24, length=len(images), fpsnum=fps
    )

    def fill(n, f):
        frame = f.copy()
        for plane in range(3):
            np.asarray(frame[plane])[:] = images[n][..., plane]
        return frame

    return converted(blank.std.ModifyFrame(blank, fill), layout)


def converted(rgb, layout, **options):
    if core.get_video_format(layout).color_family != vs.RGB:
        options = {"matrix_s": "709"} | options
    return rgb.resize.Bilinear(format=layout, **options)


@cache
def images_of(one):
    return [one.render(n) for n in range(one.frames)]


def clip_of(one=None, layout=vs.YUV420P8):
    return clip_from(images_of(one or scene()), layout)


def planes(frame):
    return [np.array(frame[plane]) for plane in range(frame.format.num_planes)]


def same_pixels(first, second):
    return all(np.array_equal(a, b) for a, b in zip(planes(first), planes(second), strict=True))


def rgb(clip, n):
    return np.dstack(planes(clip.resize.Bilinear(format=vs.RGB24).get_frame(n))).astype(float)


def changed(first, second, n):
    """Where the first planes of frame n differ."""
    return planes(first.get_frame(n))[0] != planes(second.get_frame(n))[0]


def found_in(clip):
    return [vsfmo.objects(frame) for frame in clip.frames()]


def distance_map(path, shape=(HEIGHT, WIDTH)):
    rows, columns = np.indices(shape)
    path = np.atleast_1d(path)
    return KDTree(np.stack([path.real, path.imag], axis=-1)).query(np.stack([columns, rows], axis=-1))[0]


def centroid(weights):
    rows, columns = np.indices(weights.shape)
    return ((columns + 1j * rows) * weights).sum() / weights.sum()


def centre_errors(one, found, times=None):
    """The distance from each true ball to the nearest object; infinite where a frame has none."""
    return np.array(
        [
            min((abs(ball.centre - truth.centre) for ball in balls), default=np.inf)
            for time, balls in zip(times or range(len(found)), found)
            for truth in one.truth(time)
            if truth.visible == 1
        ]
    )


def marked(clip, place, **props):
    """Props as a user might write them, with one object at `place(n)`."""

    def write(n, f):
        frame = f.copy()
        frame.props.update(FmoCount=1, FmoX=place(n).real, FmoY=place(n).imag, FmoLink=0 if n else -1, **props)
        return frame

    return clip.std.ModifyFrame(clip, write)


def counted(clip):
    asked = []
    watched = clip.std.FrameEval(lambda n: (asked.append(n), clip)[1])
    watched.std.SetVideoCache(mode=0)
    return watched, asked


def on_floor(*balls, **options):
    """A plain hall, large enough for people to be recognised in it."""
    floor = 0.3 * photograph("grass", 640, 360) + np.array([0.15, 0.3, 0.25], np.float32)
    return Scene(floor, balls=balls, **{"noise": 0.004} | options)


def silhouette(one, player, time):
    alone, empty = (replace(one, balls=(), players=own).render(time, noisy=False) for own in ((player,), ()))
    return np.abs(alone - empty.astype(int)).max(axis=2) > 8
