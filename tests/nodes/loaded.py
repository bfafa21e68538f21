"""Render one graph, and print the kernels that it has called but not asked for: python loaded.py NAME"""

import gc
import os
import sys
from pathlib import Path

import vapoursynth as vs
from support import clip_of, scene

import vsfmo
from vsfmo.engine.compiler.dispatchers import is_kernel
from vsfmo.engine.graphics.styles import STYLES
from vsfmo.jobs.demo import titled
from vsfmo.nodes.kernels import readiness
from vsfmo.nodes.kernels.catalogue import STEPS
from vsfmo.nodes.weights import networks, wheels
from vsfmo.simulation.arena import broadcast, filmed
from vsfmo.simulation.balls import Ball, line, panels
from vsfmo.simulation.match import SPORTS, play
from vsfmo.simulation.players import Player
from vsfmo.simulation.scene import score_bar

STRUCK = Ball(lambda time: 40 + 110j + 24 * (time - 3.4) * (time > 3.4), 16, pattern=panels(1), spin=(0.3, 0.2, 0.4))


def busy(layout=vs.YUV420P8):
    """A pan with a graphic, a player, a patterned ball that starts from rest, a repeated frame and a cut."""
    one = scene(STRUCK, players=(Player(line(200 + 125j, 4), 170, 0.6, seed=3),), pan=line(0j, -2), overlay=score_bar)
    return clip_of(one, layout).std.DuplicateFrames(8) + clip_of(scene(photo="brick"), layout)


def court():
    return clip_of(filmed("tennis", play(SPORTS["tennis"], 4, 1), broadcast("tennis", (640, 360), 1), 34, 30))


def loaded():
    rows = "frame,track,x,y,fill,x0,y0,x1,y1,corner_x,corner_y,corner_time\n5,0,80,110,,,,,,,,\n"
    Path("tracks.csv").write_text(rows + "9,0,150,110,1,140,110,160,110,150,115,0.1\n")
    return vsfmo.Load(busy(), "tracks.csv")


def with_rife():
    try:
        networks.rife()
    except wheels.UnavailableError:
        return vsfmo.SuperRes(busy(vs.RGBS))
    return vsfmo.SuperRes(busy(vs.RGBS)[:9], background="rife")


GRAPHS = {
    "CameraMotion": lambda: vsfmo.CameraMotion(busy()),
    "Highlight": lambda: vsfmo.Highlight(busy()),
    "styles": lambda: vsfmo.Highlight(busy() + court().resize.Point(384, 216), style=STYLES, output="fill"),
    "tracer": lambda: vsfmo.Highlight(busy(), style="tracer+strobe", color_by="speed"),
    "Trajectory": lambda: vsfmo.Trajectory(court()),
    "Debug": lambda: vsfmo.Debug(busy()),
    "Remove": lambda: vsfmo.Remove(busy()),
    "SuperRes": lambda: titled(vsfmo.SuperRes(busy(vs.YUV422P10)), "title"),
    "Retime": lambda: vsfmo.Highlight(vsfmo.Retime(busy(), speed={2: 1, 6: 0.3}, freezes={4.5: 0.1}), style=STYLES),
    "rife": with_rife,
    "Load": loaded,
}

if __name__ == "__main__":
    clip = GRAPHS[sys.argv[1]]()
    asked = {one[:2] for step in readiness.due() | readiness._ready for one in STEPS[step]}
    list(clip.frames())
    called = [(kernel, own) for kernel in filter(is_kernel, gc.get_objects()) for own in kernel.signatures]
    print(
        len(called), *(f"\n{kernel.__name__}{own}" for kernel, own in called if (kernel, own) not in asked), flush=True
    )
    os._exit(0)
