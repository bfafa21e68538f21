"""Draw the pictures of the docs from simulated scenes: python docs/pictures.py"""

import tempfile
from pathlib import Path

import vapoursynth as vs
from PIL import Image

import vsfmo
from vsfmo.delivery.demo import run_demo
from vsfmo.delivery.tracks.plot import rgb_image
from vsfmo.engine.graphics.styles import STYLES
from vsfmo.simulation.rally import demo_scene
from vsfmo.simulation.video import write_video

IMAGES, FRAME, CROP = Path(__file__).with_name("images"), 13, (520, 280, 1080, 580)


def save(clip: vs.VideoNode, name: str) -> None:
    Image.fromarray(rgb_image(clip, FRAME)).crop(CROP).save(IMAGES / f"{name}.jpg", quality=88, subsampling=0)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rally, _, _, still = run_demo(Path(folder), overwrite=False)
        Image.open(still).save(IMAGES / "before-after.jpg", quality=88, subsampling=0)
        scene = demo_scene(20, patterned=True)
        patterned = write_video(Path(folder, "patterned.mp4"), map(scene.render, range(scene.frames)), scene.size)
        for style in STYLES:
            save(
                vsfmo.Highlight(vsfmo.Source(patterned if style == "spin" else rally), style=style, diameter=0.04),
                style,
            )
        save(vsfmo.Debug(vsfmo.Source(rally)), "debug")


if __name__ == "__main__":
    main()
