"""Reading pixels by their addresses, against the same arithmetic in NumPy and SciPy."""

import numpy as np
import pytest
import vapoursynth as vs
from scipy.ndimage import map_coordinates
from support import clip_of

from vsfmo.engine.pixels.color import encoding
from vsfmo.engine.pixels.picture import Picture
from vsfmo.engine.pixels.samples import UNMOVED, read_light
from vsfmo.engine.scene.camera import Camera
from vsfmo.engine.scene.frame_window import nearest_others, read_frame
from vsfmo.engine.scene.timeline import as_rows, views
from vsfmo.nodes.host.planes import frame_window_from, picture_of


@pytest.mark.parametrize(("kind", "bits"), [(np.uint8, 8), (np.uint16, 10), (np.float32, None)])
@pytest.mark.parametrize("seed", range(3))
def test_any_view_of_any_planes_is_read_bilinearly_and_never_beyond_them(kind, bits, seed):
    random = np.random.default_rng(seed)
    top = 2**bits - 1 if bits else 1
    image = (top * random.random((*random.integers(1, 30, 2), 3))).astype(kind)[::-1]
    picture = Picture(tuple(image.transpose(2, 0, 1)), encoding("rgb", bits, full_range=True))
    view, (x, y) = np.array([1, 0, 0, 0, 1, 0, 1, 0]) + random.normal(0, 0.05, 8), random.integers(-40, 70, (2, 500))
    u, v = view[:6].reshape(2, 3) @ [x, y, np.ones(500)]
    codes = np.column_stack([map_coordinates(p.astype(float), [v, u], order=1, mode="nearest") for p in picture.planes])
    found = read_light(*picture.packed, view, x + 1j * y)
    assert found == pytest.approx(picture.encoding.light(view[6] * codes / top + view[7]), abs=1e-5)
    wild = np.array([np.nan, np.inf, -np.inf, 1e30]) + 0j
    assert np.isfinite(read_light(*picture.packed, UNMOVED, wild)).all()


@pytest.mark.parametrize("layout", [vs.YUV420P8, vs.YUV422P10, vs.RGBS, vs.GRAY16])
def test_frame_window_has_the_pixels_of_the_frames_that_there_are(layout):
    window, points = [None, *clip_of(layout=layout)[:4].frames()], np.arange(200) * (1 + 1j)
    frames = frame_window_from(window, as_rows(views([Camera()] * 7, 2, steps=6)))
    assert nearest_others(frames, 0).tolist() == [-1, 1, 2]
    for step in range(-1, 3):
        assert np.array_equal(
            read_frame(frames, step, points), read_light(*picture_of(window[2 + step]).packed, UNMOVED, points)
        )
    with pytest.raises(IndexError):
        read_frame(frames, -2, points)
