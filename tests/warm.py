"""Compile the kernels before the tests, in two halves side by side. Each of pytest's workers would compile them all."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from support import BALL, clip_of, marked, scene

import vsfmo
from vsfmo.simulation.balls import Ball, line, panels
from vsfmo.simulation.players import Player

SPINNING = Ball(line(40 + 110j, 24), 16, pattern=panels(1), spin=(0.3, 0.2, 0.4))
PLAYER = Player(line(200 + 125j, 4), 170, 0.6, seed=3)


def moving(ball):
    return scene(ball, players=(PLAYER,), pan=line(0j, -2))


def finding():
    list(vsfmo.Debug(vsfmo.Highlight(vsfmo.Highlight(clip_of(moving(BALL)), style="strobe+shot"))).frames())


def drawing():
    one = moving(SPINNING)
    path = [value for k in range(-4, 5) for value in (1.5 * k, 0.0)]
    found = marked(
        clip_of(one), lambda n: one.truth(n)[0].centre, FmoRadius=16.0, FmoPath=path, FmoVelocity=[24.0, 0.0]
    )
    ending = found[:-4] + found[-4:].std.SetFrameProps(FmoCount=0)
    list(vsfmo.SuperRes(ending, appearance="spin").frames())


if __name__ == "__main__":
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for half in [pool.submit(finding), pool.submit(drawing)]:
            half.result()
