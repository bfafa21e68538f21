"""Simulated matches as the props that Detect and the search for people would leave, on blank frames."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import vapoursynth as vs
from support import core

from vsfmo.simulation.match import SPORTS

SIZE, RATE = (960, 540), 30
# Metres aside and up, in the order of the joints.
BODY = np.array(
    [
        (0, 1.65),
        *(
            (side * x, z)
            for side in (-1, 1)
            for x, z in ((0.2, 1.45), (0.3, 1.15), (0.35, 0.9), (0.12, 0.95), (0.15, 0.5), (0.2, 0.0))
        ),
    ]
)


class Figure(NamedTuple):
    feet: Callable  # from seconds to x and y
    shirt: tuple


def hitters_of(match, shirts):
    """The near player and the far one. Each stands beside and behind the ball when they hit it."""

    def figure(side, shirt):
        hits = [
            (own.start + one.time, *np.add(one.place[:2], [-0.6, 0.4 * side]))
            for own in match.passages
            for one in own.flight.happenings
            if one.kind == "hit" and one.place[1] * side > 0
        ]
        times, xs, ys = np.transpose(hits)
        return Figure(lambda time: np.array([np.interp(time, times, xs), np.interp(time, times, ys)]), shirt)

    return [figure(side, shirt) for side, shirt in zip((-1, 1), shirts)]


def people_props(figures, lens, time):
    props = {f"FmoPlayer{name}": [] for name in ("Box", "Feet", "Joints", "Position", "Link", "Clothes")}
    for place, figure in enumerate(figures):
        x, y = figure.feet(time)
        joints, feet = (
            lens(np.column_stack([x + BODY[:, 0], np.full(len(BODY), y), BODY[:, 1]])),
            lens(np.array([x, y, 0])),
        )
        left, top = joints.real.min() - 2, joints.imag.min() - 2
        box = left, top, np.ptp(joints.real) + 4, np.ptp(joints.imag) + 4
        values = box, (feet.real, feet.imag), joints.view(float), (x, y, 0), [place], np.tile(figure.shirt, 3)
        for own, value in zip(props.values(), values):
            own += np.array(value).tolist()
    return {"FmoPlayers": len(figures), **props} if figures else {}


def as_props(sport, match, lens, figures=(), hidden=(), noise=0.2):
    random, balls = np.random.default_rng(0), {}
    for passage in match.passages:
        for n in range(int(np.ceil(passage.start * RATE)), int(passage.end * RATE)):
            places = passage.flight.place(np.array([n, n + 0.1]) / RATE - passage.start)
            now, later = lens(places).tolist()
            if 0 < now.real < lens.size[0] and 0 < now.imag < lens.size[1] and n not in hidden:
                x, y = random.normal((now.real, now.imag), noise)
                velocity, radius = 10 * (later - now), max(float(lens.scale(places[0])) * SPORTS[sport].diameter / 2, 1)
                balls[n] = {"FmoCount": 1, "FmoX": x, "FmoY": y, "FmoLink": 0 if n - 1 in balls else -1}
                balls[n] |= {"FmoVelocity": [velocity.real, velocity.imag], "FmoRadius": round(radius)}
    frames = round(match.seconds * RATE)
    blank = core.std.BlankClip(
        width=lens.size[0], height=lens.size[1], format=vs.GRAY8, length=frames, fpsnum=RATE, keep=True
    )

    def write(n, f):
        frame = f.copy()
        frame.props.update(FmoCount=0, FmoTransform=[1, 0, 0, 0, 1, 0], FmoLighting=[1, 0], FmoCut=0, FmoRepeat=0)
        frame.props.update(balls.get(n, {}) | people_props(figures, lens, n / RATE))
        return frame

    return blank.std.ModifyFrame(blank, write)
