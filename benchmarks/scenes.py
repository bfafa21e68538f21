"""Simulated scenes of every kind that Detect has to hold on, over photographs that training does not use."""

import hashlib
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import vapoursynth as vs

import vsfmo.simulation
from vsfmo.simulation.balls import Array, Ball, circle, dropped, line, panels, rally
from vsfmo.simulation.clutter import Crowd, Glints, Prop, logo
from vsfmo.simulation.edited import ENTRANCES, Banner, Fence, Title, blended, mains_bands, telecine, woven
from vsfmo.simulation.players import Player, Vehicle
from vsfmo.simulation.scene import Scene, photograph, score_bar
from vsfmo.simulation.video import write_video

FRAMES = 40
ORANGE, YELLOW, BLACK = (1.0, 0.6, 0.15), (0.85, 0.95, 0.3), (0.05, 0.05, 0.05)


@dataclass(frozen=True)
class Take:
    """A clip: for each of its frames, the scene and the time in it."""

    frames: list[tuple[Scene, float]]
    bars: int = 0  # black columns added on each side
    images: Callable[[], Iterable[Array]] | None = None  # where those are not just the scenes at their times
    preset: str | None = None

    def open(self, name: str) -> vs.VideoNode:
        """The clip through H.264. Files stay in the temporary folder while the scenes' code is the same."""
        sources = [*Path(vsfmo.simulation.__file__).parent.glob("*.py"), Path(__file__)]
        digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).hexdigest()[:12]
        path = Path(tempfile.gettempdir(), "vsfmo-scenes", digest, f"{name}.mp4")
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            width, height = self.frames[0][0].size
            bars = ((0, 0), (self.bars, self.bars), (0, 0))
            images = self.images() if self.images else (np.pad(scene.render(time), bars) for scene, time in self.frames)
            write_video(path.with_suffix(".part.mp4"), images, (width + 2 * self.bars, height)).rename(path)
        return vs.core.bs.VideoSource(path, cachemode=0)


def take(scene: Scene, **options: Any) -> Take:
    return Take([(scene, float(n)) for n in range(scene.frames)], **options)


def match(
    photo: str = "coffee", size: tuple[int, int] = (960, 540), radius: float = 5, speed: float = 38, **ball: object
) -> Scene:
    """One ball that bounces and is hit back."""
    width, height = size
    box = complex(0.06 * width, 0), complex(0.94 * width, 0.9 * height)
    path = rally(complex(0.15 * width, 0.35 * height), complex(speed, -0.1 * speed), height / 200, box, FRAMES)
    return Scene(photograph(photo, width, height), FRAMES, (Ball(path, radius, **ball),))


def with_balls(scene: Scene, *balls: Ball) -> Scene:
    return replace(scene, balls=balls)


def color_only() -> Scene:
    grey = photograph("grass", 960, 540, 0.1).mean(axis=2, keepdims=True).repeat(3, axis=2) + np.float32(0.33)
    return replace(match(radius=7, color=(0.88, 0.38, 0.42)), background=grey)


def shake(time: Array) -> Array:
    return 4 * np.sin(2.1 * time) + 2 * np.sin(0.7 * time + 1) + 3j * np.sin(1.7 * time + 2)


def whip(time: Array) -> Array:
    return 900 / (1 + np.exp(20 - time)) + 0j


def players() -> tuple[Player, ...]:
    return (
        Player(line(200 + 330j, 3), 260, 0.4, seed=1),
        Player(line(800 + 300j, -5 + 0.5j), 150, 0.55, seed=2),
        Player(line(480 + 120j, 2), 70, 0.5, seed=3),
    )


def boards(image: Array, time: float) -> None:
    """Advertising that scrolls."""
    strip = np.tile(photograph("text", 320, 124, 0.85)[40:90] * np.array([1, 0.6, 1], np.float32), (1, 3, 1))
    image[30:80] = np.roll(strip, int(9 * time), axis=1)


def carried() -> Scene:
    carrier = Player(line(150 + 300j, 6), 240, 0.25, seed=4)
    balls = (
        Ball(carrier.hand, 7, label=False),
        Ball(line(700 + 450j, 0), 7, label=False),
        Ball(line(600 + 90j, 0.1), 7, label=False),
    )
    return replace(match("rocket"), balls=balls, players=(carrier,))


def shadowed() -> Scene:
    scene = match("brick", radius=8, color=ORANGE)
    path = scene.balls[0].path
    return with_balls(scene, replace(scene.balls[0], shadow=lambda time: path(time).real - 20 + 500j))


def cuts() -> Take:
    shots = match("coffee"), match("astronaut", speed=-30, color=YELLOW), match("rocket", radius=8)
    return Take([(shots[n // 14], float(n)) for n in range(FRAMES)])


def thrown(slow: int) -> Scene:
    """One throw at 38 px a frame, shot `slow` times as fast."""
    path = line(90 + 440j, (27 - 27j) / slow, 1.9 / slow**2)
    return replace(with_balls(match("chelsea"), Ball(path, 11, ORANGE, shading=0.3)), frames=28 * slow)


def on_table(count: int) -> Scene:
    random = np.random.default_rng(count)
    starts = random.uniform((150, 20), (810, 250), (count, 2)) @ [1, 1j]
    paths = (dropped(start, complex(*random.normal(0, 4, 2)), 3.0, 480, 0.9) for start in starts)
    return with_balls(match("rocket"), *(Ball(path, 7, shading=0.3) for path in paths))


def juggled() -> Scene:
    """A football that is kept up in front of its player."""
    path = dropped(440 + 250j, 1.5 + 0j, 1.8, 400, 1.0)
    ball = Ball(path, 19, pattern=panels(2), spin=(0.2, 0.1, 0.1), shading=0.4)
    return replace(
        with_balls(match("brick"), ball), players=(Player(line(450 + 300j, 1), 420, 0.3, seed=6),), exposure=0.3
    )


def behind_player() -> Scene:
    """Hidden for half a second."""
    ball = Ball(line(380 + 215j, 5.5 - 2j, 0.1), 5, YELLOW)
    return replace(with_balls(match("grass"), ball), players=(Player(line(490 + 270j, 0), 500, 0.1, 3, in_front=True),))


def before_crowd(radius: float, speed: float, pan: complex = 0j, seed: int = 0) -> Scene:
    """A volleyball that is set high, in front of the stands."""
    path = line(480 - 20 * speed + 400j, speed - 33j, 1.65)
    ball = Ball(path, radius, pattern=panels(seed), spin=(0.3, 0.1, 0.2), shading=0.5)
    scene = replace(with_balls(match("brick"), ball), players=(Crowd(380, 0.9 * radius, seed),), exposure=0.4)
    return replace(scene, pan=line(0j, pan) if pan else None, light=lambda time: 0.8)


def traffic() -> Scene:
    lanes = (-100 + 150j, 21, (260, 110)), (1000 + 300j, -13 + 1j, (330, 150)), (100 + 450j, 9, (160, 70))
    cars = (Vehicle(line(start, speed), size, seed, mirrors=2) for seed, (start, speed, size) in enumerate(lanes))
    return replace(with_balls(match("brick")), players=tuple(cars))


def parallax() -> Scene:
    random = np.random.default_rng(0)
    places = random.uniform((100, 150), (1300, 500), (10, 2)) @ [1, 1j]
    props = (
        Prop(line(p, -p.imag / 45), round(p.imag / 45), "lamp" if seed % 2 else "cone", seed)
        for seed, p in enumerate(places)
    )
    return replace(with_balls(match("coffee")), players=tuple(props), pan=line(0j, -4))


def telecined() -> Take:
    """Either field's ball is right, so the truth is the time between them, in a long exposure."""
    scene, pairs = match("chelsea"), telecine(FRAMES)
    return Take(
        [(replace(scene, exposure=scene.exposure + b - a), (a + b) / 2) for a, b in pairs],
        images=lambda: (woven(scene.render(a), scene.render(b)) for a, b in pairs),
    )


def cross_faded() -> Take:
    """25 fps as 30. The truth is the stronger of a frame's two balls, or either of two alike."""
    scene, times = match("coffee"), np.arange(FRAMES) * 5 / 6

    def images() -> Iterable[Array]:
        frames = [scene.render(n) for n in range(FRAMES)]
        return (blended(frames, time) for time in times)

    both = replace(scene, exposure=scene.exposure + 1)
    return Take([(both, time) if abs(time % 1 - 0.5) < 0.1 else (scene, round(time)) for time in times], images=images)


def next_court() -> Take:
    """A ball that is just as good is in play at the edge of the picture."""
    main = Ball(rally(300 + 250j, 26 - 3j, 2.0, (180 + 0j, 720 + 480j), FRAMES), 4, YELLOW)
    other = Ball(rally(800 + 120j, 14 - 3j, 1.6, (780 + 0j, 950 + 260j), FRAMES), 5, YELLOW, label=False)
    return take(with_balls(match("brick"), main, other), preset="tennis")


def titles() -> Scene:
    lines = [
        Title(line(60 + 20j + 95j * k, 3.0 * (k % 2)), 22 + 8 * k, entrance, 4 * k, 20, 100 + k)
        for k, entrance in enumerate(ENTRANCES)
    ]

    def draw(image: Array, time: float) -> None:
        for one in lines:
            one(image, time)

    return replace(with_balls(match("chelsea")), overlay=draw)


def struck(frames: int, photo: str) -> Scene:
    """It lies still, and is out of the picture so many frames after it is hit."""
    velocity = (700 - 250j) / (frames + 0.2)
    return with_balls(
        match(photo), Ball(lambda time: 260 + 440j + velocity * np.maximum(time - 20.4, 0), 8, shading=0.3)
    )


def rolling(radius: float, speed: float) -> Scene:
    """It slows down to a third."""
    ball = Ball(
        lambda time: 200 + 150j + speed * (0.9 + 0.45j) * (time - time**2 / 120), radius, shading=0.4, gloss=0.3
    )
    return with_balls(match("rocket"), ball)


KINDS: dict[str, Callable[[], Take]] = {
    "tiny-360p": lambda: take(match("rocket", (640, 360), 1.5, 14)),
    "tiny-1080p": lambda: take(replace(match("chelsea", (1920, 1080), 2, 30), exposure=0.3)),
    "large": lambda: take(
        replace(match("coffee", (1920, 1080), 100, 240, color=YELLOW, shading=0.3), frames=16, exposure=0.9)
    ),
    "4k": lambda: take(replace(match("astronaut", (3840, 2160), 16, 150), frames=16)),
    "portrait": lambda: take(match("astronaut", (540, 960), 6, 30, color=YELLOW)),
    "pillarboxed": lambda: take(match("chelsea", (400, 540), 4, 25), bars=280),
    "receding": lambda: take(match("chelsea", radius=14, growth=-0.04)),
    "dark": lambda: take(match("brick", radius=4, color=BLACK)),
    "color-only": lambda: take(color_only()),
    "lob": lambda: take(with_balls(match("rocket"), Ball(line(400 + 500j, 2 - 36j, 1.8), 6))),
    "bounce-in-exposure": lambda: take(replace(match("chelsea", speed=55), exposure=0.95)),
    "circle": lambda: take(
        replace(with_balls(match("coffee"), Ball(circle(480 + 270j, 110, 60), 8, YELLOW)), exposure=0.7)
    ),
    "crossing": lambda: take(
        with_balls(
            match("rocket"),
            *(match(speed=s, color=c).balls[0] for s, c in ((38, ORANGE), (-47, YELLOW), (26, (1, 1, 1)))),
        )
    ),
    "enter-leave": lambda: take(
        with_balls(match(), Ball(line(-170 + 300j, 62 - 12j, 1), 6), Ball(line(2100 + 100j, -58 + 5j), 6))
    ),
    "occlusion": lambda: take(replace(match("chelsea"), posts=((300, 350), (600, 690)))),
    "25-in-30": lambda: Take([(scene, float(n * 5 // 6)) for scene in [match()] for n in range(FRAMES)]),
    "doubled": lambda: Take([(scene, float(n // 2)) for scene in [match("rocket")] for n in range(FRAMES)]),
    "pan": lambda: take(replace(match("astronaut"), pan=lambda time: 120 * np.sin(time / 10) + 0j, overlay=score_bar)),
    "zoom": lambda: take(replace(match("coffee"), zoom=-0.006, overlay=score_bar)),
    "shake": lambda: take(replace(match("chelsea"), pan=shake, overlay=score_bar)),
    "cuts": cuts,
    "flicker": lambda: take(replace(match(), light=lambda time: 1 + 0.2 * np.sin(2.3 * time))),
    "players": lambda: take(replace(match("grass"), players=players())),
    "shadow": lambda: take(shadowed()),
    "foliage-boards": lambda: take(replace(match("grass", color=YELLOW), sway=2.5, overlay=boards)),
    **{f"rate-{slow}x": lambda slow=slow: take(thrown(slow)) for slow in (1, 2, 4, 8)},
    **{f"{count}-balls": lambda count=count: take(on_table(count)) for count in (4, 7, 10)},
    "before-player": lambda: take(juggled()),
    "behind-player": lambda: take(behind_player()),
    "crowd": lambda: take(before_crowd(8, 4)),
    "crowd-far": lambda: take(before_crowd(4, 2, seed=1)),
    "crowd-pan": lambda: take(before_crowd(6, 9, -5, seed=2)),
    "among-glints": lambda: take(replace(match("rocket"), players=(Glints(),))),
    "ticker": lambda: take(replace(match("chelsea"), overlay=Banner(490, 36, -7, 1))),
    "boards": lambda: take(replace(match("grass"), players=(Banner(170, 44, 5, 2), Banner(330, 30, -9, 3)))),
    "fence": lambda: take(replace(match("coffee"), overlay=Fence())),
    "mains-bands": lambda: take(replace(match("astronaut"), overlay=mains_bands(0.3, 200, 0.33))),
    "telecined": telecined,
    "cross-faded": cross_faded,
    "next-court": next_court,
    "struck-3": lambda: take(struck(3, "rocket")),
    "struck-5": lambda: take(struck(5, "coffee")),
    "rolling-small": lambda: take(rolling(7, 6)),
    "rolling-large": lambda: take(rolling(30, 14)),
    "none-titles": lambda: take(titles()),
    "none-ticker": lambda: take(replace(with_balls(match("rocket")), overlay=Banner(480, 44, -11, 4, 0.5))),
    "none-glints": lambda: take(replace(with_balls(match("rocket")), players=(Glints(),))),
    "none-crowd": lambda: take(with_balls(before_crowd(7, 0, -3, seed=3))),
    "none-traffic": lambda: take(traffic()),
    "none-parallax": lambda: take(parallax()),
    "none-graphics": lambda: take(
        replace(with_balls(match("chelsea")), pan=line(0j, -11 + 1j), overlay=logo(850 + 60j, 14))
    ),
    "none-flash": lambda: take(replace(with_balls(match()), light=lambda time: 3.0 if time % 9 == 4 else 1.0)),
    "none-whip": lambda: take(replace(with_balls(match("astronaut")), pan=whip, overlay=score_bar)),
    "none-players": lambda: take(replace(with_balls(match("brick")), players=players())),
    "none-carried": lambda: take(carried()),
}
