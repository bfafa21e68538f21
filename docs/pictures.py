"""Draw the pictures of the docs from simulated scenes: python docs/pictures.py"""

import shutil
import tempfile
from pathlib import Path

import numpy as np
import vapoursynth as vs
from PIL import Image, ImageDraw
from playwright.sync_api import sync_playwright

import vsfmo
from vsfmo.engine.objects.words import STACK
from vsfmo.jobs.demo import run_demo
from vsfmo.match.exports.plot import rgb_image
from vsfmo.simulation.arena import Lens, filmed
from vsfmo.simulation.match import SPORTS, play
from vsfmo.simulation.rally import demo_scene
from vsfmo.simulation.video import write_video

IMAGES, FRAME, CROP = Path(__file__).with_name("images"), 13, (520, 280, 1080, 580)
LENS, IN_FLIGHT = Lens.looking((3.2, -2.6, 1.3), (-0.47, -0.4, 0.33), 0.55, (1280, 720)), 24


def save(clip: vs.VideoNode, name: str) -> None:
    Image.fromarray(rgb_image(clip, FRAME)).crop(CROP).save(IMAGES / f"{name}.jpg", quality=88, subsampling=0)


def star(path: Path) -> Path:
    tips = np.resize([99, 42], 10) * np.exp(1j * np.pi * (np.arange(10) / 5 - 0.5)) + 100 + 100j
    image = Image.new("RGBA", (200, 200))
    ImageDraw.Draw(image).polygon([(tip.real, tip.imag) for tip in tips], "gold", "white", 6)
    image.save(path)
    return path


def photograph_page(page: Path) -> None:
    with sync_playwright() as driver:
        tab = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        tab.set_viewport_size({"width": 1280, "height": 740})
        tab.goto(page.resolve().as_uri())
        tab.evaluate("tools.track = '0'; tools.split(30); tools.remove(30, 35); player.go(13); tools.track = '0'")
        tab.wait_for_function("picture.canvas.dataset.frame == 13")
        tab.screenshot(path=IMAGES / "review.jpg", quality=85)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rally, *made, review = run_demo(Path(folder), overwrite=False)
        still = next(path for path in made if path.suffix in (".png", ".jpg"))
        Image.open(still).save(IMAGES / "before-after.jpg", quality=88, subsampling=0)
        scene = demo_scene(20, patterned=True)
        patterned = write_video(Path(folder, "patterned.mp4"), map(scene.render, range(scene.frames)), scene.size)
        table = filmed("table-tennis", play(SPORTS["table-tennis"], 3, 1), LENS, 40, players=False)
        played = write_video(Path(folder, "table.mp4"), map(table.render, range(table.frames)), table.size)
        flown = vsfmo.Trajectory(vsfmo.Source(played), court="table-tennis", corners=LENS.corners("table-tennis"))
        for style in STACK:
            if style == "tracer":
                save(vsfmo.Highlight(flown, style=style, color_by="speed")[IN_FLIGHT - FRAME :], style)
            elif style == "sprite":
                save(vsfmo.Highlight(vsfmo.Source(rally), style=style, sprite=star(Path(folder, "star.png"))), style)
            elif style == "matte":
                save(vsfmo.Highlight(vsfmo.Source(rally), style=style, output="alpha"), style)
            elif style in ("speed", "shot", "bounce", "shadow"):
                save(vsfmo.Highlight(flown, style=["glow", style], scale=1.5)[IN_FLIGHT - FRAME :], style)
            else:
                save(vsfmo.Highlight(vsfmo.Source(patterned if style == "spin" else rally), style=style), style)
        save(vsfmo.Debug(vsfmo.Source(rally)), "debug")
        photograph_page(review)


if __name__ == "__main__":
    main()
