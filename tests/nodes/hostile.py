"""Feed hostile props, track values and picture sizes to every filter: python hostile.py FIRST_SEED END_SEED

It prints each case before it runs, so that a crash can be traced, and then whether that gave frames or was refused.
"""

import os
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
import vapoursynth as vs

import vsfmo
from vsfmo.engine.objects.words import STACK
from vsfmo.media.system.errors import cause

core = vs.core
FRAMES = 9
FORMATS = vs.YUV420P8, vs.YUV422P10, vs.YUV410P8, vs.GRAY8, vs.RGBS, vs.RGB24
SIDES = 1, 2, 3, 4, 7, 16, 33, 64, 66, 97, 130
ALL = {"style": STACK, "sprite": Path(__file__).parents[2] / "docs" / "images" / "ring.jpg"}
FILTERS = {
    "Highlight": vsfmo.Highlight,
    "every style": lambda clip: vsfmo.Highlight(
        clip, style=[style for style in STACK if style != "tracer"], sprite=ALL["sprite"]
    ),
    "lines": lambda clip: vsfmo.Highlight(
        clip, style="trail+tracer+ring+speed", color_by="speed", output="fill", scale=3
    ),
    "fill": lambda clip: vsfmo.Highlight(clip, **ALL, color_by="side", output="fill", scale=3),
    "SuperRes": lambda clip: vsfmo.Highlight(vsfmo.SuperRes(clip, factor=3)),
    "Reframe": lambda clip: vsfmo.Highlight(vsfmo.Reframe(clip, aspect=1), **ALL),
    "Retime": lambda clip: vsfmo.Highlight(
        vsfmo.Retime(clip, speed={1: 1, 4: 0.4, 7: 2}, freezes={4.5: 0.1}), **ALL, color_by="shot"
    ),
    "Remove": vsfmo.Remove,
    "Appearance": lambda clip: vsfmo.Appearance(clip, model="spin"),
    "Trajectory": lambda clip: vsfmo.Trajectory(clip, diameter=0.04),
    "Detect": vsfmo.Detect,
    "CameraMotion": vsfmo.CameraMotion,
    "Debug": vsfmo.Debug,
    "Players": vsfmo.Players,
    "PlayerMatte": vsfmo.PlayerMatte,
}
# Either side of every limit, and what no limit expects.
EXTREMES = [
    0,
    -1,
    1,
    2,
    -0.5,
    0.5,
    1e-300,
    1e-6,
    0.13,
    7.9,
    15,
    40,
    300,
    999,
    -999,
    99999,
    999999,
    -999999,
    1e17,
    1e300,
]
JUNK = [np.nan, np.inf, -np.inf, "text", b"\0", 2**62]
TAGS = (
    "_SARNum",
    "_SARDen",
    "_Matrix",
    "_Range",
    "_Transfer",
    "_Primaries",
    "_FieldBased",
    "_DurationNum",
    "_DurationDen",
    "FmoRefit",
    "FmoMoment",
    "FmoHistory",
)
COLUMNS = "x y x0 y0 x1 y1 radius softness exposure quality vx vy spin_x corner_x corner_y corner_time".split()  # noqa: SIM905
CLEAR = re.compile(r"(vsfmo: (the prop |the analysis|the frames were|the picture was|Fmo)|Load: ).*(; |, line )")


def picture(random):
    """A bright square that crosses noise."""
    layout = core.get_video_format(pick(random, FORMATS))
    sides = [pick(random, SIDES) if random.random() < 0.4 else usual for usual in (96, 72)]
    width, height = (
        -(-side >> bits) << bits for side, bits in zip(sides, (layout.subsampling_w, layout.subsampling_h))
    )
    scene = np.kron(random.integers(20, 120, (3, height // 4 + 1, width // 4 + 1)), np.ones((4, 4)))[:, :height, :width]
    blank = core.std.BlankClip(width=width, height=height, format=vs.RGB24, length=FRAMES, fpsnum=30)

    def draw(n, f):
        frame = f.copy()
        for plane in range(3):
            np.asarray(frame[plane])[:] = scene[plane]
            np.asarray(frame[plane])[26:35, 6 + 9 * n : 15 + 9 * n] = 250
        return frame

    matrix = None if layout.color_family == vs.RGB else 1
    return blank.std.ModifyFrame(blank, draw).resize.Point(format=layout.id, matrix=matrix)


def pick(random, options):
    return options[random.integers(len(options))]


def sound_props(n, clip, textured):
    """Every prop that there is, for a ball with a hit in frame 4."""
    props = {"Width": clip.width, "Height": clip.height, "Transform": [1, 0, 0.5, 0, 1, 0], "Lighting": [1, 0]}
    props |= {"Cut": 0, "Repeat": 0, "Court": [1.525, 2.74], "Pose": [90, 40, -9, 150, 0, 9, -90, 150, 0, 0.9, -0.2, 3]}
    props |= {
        "Stamp": [n, n, n - 1],
        "Count": 1,
        "X": 10 + 9 * n,
        "Y": 30,
        "Link": 0,
        "Radius": 8,
        "Softness": 1,
        "Exposure": 0.5,
        "Stage": 0,
    }
    props |= {"Path": [part for k in range(-4, 5) for part in (0.5 * k, 0)], "PathTime": list(np.arange(-4, 5) / 8)}
    props |= {"Visibility": [1] * 9, "Color": [1, 1, 1], "Velocity": [9, 0], "Spin": [0.1, 0, 0.2], "Quality": 1}
    props |= {"Confidence": 1, "Position": [0.1 * n, 0, 0.3], "PositionError": 0.1, "TrueSpeed": 5, "TrueSpeedError": 1}
    props |= {"Event": {2: 1, 4: 2}.get(n, 0), "EventTime": 0.2, "EventPosition": [0, 0, 0], "ShotSpeed": 9}
    props |= {"Launch": [-1, 0, -0.5], "Lens": [48, 36, 0.004, 0.004]}
    props |= {"InPlay": 1, "Players": 1, "PlayerBox": [30, 5, 30, 60], "PlayerFeet": [45, 65], "PlayerLink": 0}
    props |= {"PlayerJoints": [45, 9, *(part for x in (38, 52) for y in range(15, 65, 9) for part in (x, y))]}
    if textured:
        props |= {"Model": textured, "Side": 3, "Extent": 1, "TexelCount": 27, "Texels": [0.8] * 108, "Shading": [0, 0]}
    return {f"Fmo{name}": np.ravel(value).astype(float).tolist() for name, value in props.items()}


def spoilt(random, values):
    kind, at = random.random(), random.integers(len(values))
    if kind < 0.06:
        return pick(random, [*JUNK, None, None, None, values[:-1] or None, values * 2])
    if kind < 0.45:
        return [pick(random, EXTREMES)] * len(values)
    if kind < 0.8:
        return [pick(random, EXTREMES) if k == at else value for k, value in enumerate(values)]
    return (random.normal(size=len(values)) * pick(random, [0.3, 3, 100, 1e4, 2e5])).tolist()


def with_props(random, clip):
    textured = random.integers(3)
    frames = [sound_props(n, clip, textured) for n in range(FRAMES)]
    changes = {}
    for key in random.choice([*frames[0], *TAGS], random.integers(4), replace=False).tolist():
        changes[key] = spoilt(random, frames[0].get(key, [1.0]))
        for props in frames if random.random() < 0.6 else [pick(random, frames)]:
            props[key] = changes[key]

    def write(n, f):
        frame = f.copy()
        for key, value in frames[n].items():
            if value is not None:
                whole = key in TAGS and isinstance(value, list) and max(map(abs, value)) < 1e18
                frame.props[key] = (
                    [(int if whole else float)(one) for one in value] if isinstance(value, list) else value
                )
        return frame

    return clip.std.ModifyFrame(clip, write), changes


def with_tracks(random, clip, folder):
    rows = [{"frame": n, "track": 0, "x": min(10 + 9 * n, clip.width), "y": clip.height / 2} for n in range(FRAMES)]
    pairs = [one for one in ("x0 y0 x1 y1", "vx vy", "x0 y0 x1 y1 corner_x corner_y") if random.random() < 0.4]
    changes = dict.fromkeys(" ".join(pairs).split(), 1)
    changes |= {column: pick(random, EXTREMES[:13]) for column in [pick(random, COLUMNS[:10] + list(changes))]}
    rows = [row | changes if random.random() < 0.7 else row for row in rows]
    if random.random() < 0.3:
        rows[2:6] = [rows[5] | {"fill": 1}]
    elif random.random() < 0.3:
        rows[4:] = rows[-1:]  # a landing, at four frames a second
        clip = clip.std.AssumeFPS(fpsnum=4)
    header = ["frame", "track", "fill", *COLUMNS]
    lines = [header, *([str(row.get(column, "")) for column in header] for row in rows)]
    Path(folder, "tracks.csv").write_text("".join(",".join(line) + "\n" for line in lines))
    return vsfmo.Load(clip, Path(folder, "tracks.csv")), changes


def run(seed, folder):
    random = np.random.default_rng(seed)
    names = list(FILTERS)
    clip, name = picture(random), names[seed % len(names)]
    print(seed, name, clip.width, clip.height, clip.format.name, end=" ", flush=True)
    try:
        by_props = random.random() < 0.85
        clip, changes = with_props(random, clip) if by_props else with_tracks(random, clip, folder)
        print({key: str(value)[:70] for key, value in changes.items()}, end=" ", flush=True)
        for frame in FILTERS[name](clip).frames():
            if "FmoCount" in frame.props:
                vsfmo.objects(frame)
    except vs.Error as error:
        print("-> refused" if CLEAR.match(cause(str(error))) else f"-> FAILED {error}", flush=True)
    else:
        print("-> frames", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as own:
        for number in range(*map(int, sys.argv[1:3])):
            run(number, own)
    os._exit(0)
