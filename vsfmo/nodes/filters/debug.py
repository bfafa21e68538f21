"""vsfmo.Debug."""

from typing import Any

import numpy as np
import vapoursynth as vs

from ...engine.graphics.pen import Pen
from ...engine.maths.arrays import Record
from ...engine.objects.fast_object import FastObject, Stage
from ...engine.objects.person import places_in
from ...engine.objects.pose import Pose
from ...engine.pixels.painting import Stamp
from ...engine.search.candidates import NO_CANDIDATES, WEAKEST
from ...engine.world.sports import court_of
from ..analysis.search import found_in
from ..analysis.surroundings import Analyses, Surroundings, analysis_reader
from ..host import presets, props
from ..host.arguments import Check
from ..host.fields import by_field
from ..host.planes import in_single_precision, picture_of
from ..host.windows import PROPS_FRAMES, Frames, Window, each_frame, kept, props_only, pulling
from ..kernels.readiness import when_ready
from ..rendering.outlines import people_in
from .detect import stages
from .players import with_players
from .trajectory import world_task

_REACH = 6
_STAGE_COLORS = {
    Stage.DETECTOR: (0.2, 1.0, 0.2),
    Stage.REDETECTOR: (1.0, 1.0, 0.2),
    Stage.TRACKER: (0.2, 0.9, 1.0),
    Stage.PREDICTED: (1.0, 0.3, 1.0),
}
_COURT, _PLAYING, _WATCHING = (1.0, 0.2, 0.8), (0.3, 0.5, 1.0), (0.6, 0.6, 0.6)
_LIKELY, _POSSIBLE, _REJECTED, _LINK = (1.0, 1.0, 1.0), (1.0, 0.6, 0.1), (0.9, 0.15, 0.15), (0.4, 0.6, 1.0)


def Debug(clip: vs.VideoNode, *, preset: presets.Preset = None, **detect: Any) -> vs.VideoNode:
    """Draw what Detect sees, to find out why a ball was missed. Takes Detect's and Trajectory's arguments.

    Candidates are outlined in white (likely), orange (can be linked) or red (rejected), with their log odds.
    Objects show their path and finding stage, and links lead to the frames before and after. The court is
    drawn as it has been fitted, and people with their boxes and joints.
    """
    check = Check("Debug")
    check.clip(clip)
    known = presets.KEYS["detect"] + presets.KEYS["trajectory"]
    if unknown := {key: value for key, value in detect.items() if key not in known}:
        check.fail(f"the arguments are Detect's and Trajectory's: {', '.join(known)}", **unknown)
    task = world_task(check, clip, preset, **{key: detect.pop(key, None) for key in presets.KEYS["trajectory"]})
    run = stages(check, clip, preset, **detect)

    def build(source: vs.VideoNode) -> vs.VideoNode:
        candidates, found = run(source)
        candidates = kept(candidates, 4 * PROPS_FRAMES)
        found = kept(with_players(pulling(found, candidates, 0), task), _REACH + 1)
        return each_frame(
            found,
            _draw,
            Window(props_only(found), _REACH, _REACH, analysis_reader(found)),
            Window(candidates, _REACH),
        )

    drawn = in_single_precision(clip, lambda single: by_field(single, build, draws=True))
    return when_ready(drawn, "detect", "world", "pen")


def _draw(n: int, frame: vs.VideoFrame, window: Analyses, candidates: Frames) -> vs.VideoFrame:
    frame = frame.copy()
    pen = Pen(picture_of(frame))
    around = Surroundings.of(window, _REACH, steps=3)
    rows = found_in(searched) if (searched := candidates[around.views[0].place]) else NO_CANDIDATES
    height = max(26 * pen.unit, 13)
    stamps = _court(pen, pose) if (analysis := window[_REACH]) and (pose := analysis.camera.pose) else []
    stamps += [stamp for row in rows[::-1] for stamp in _candidate(pen, row, height)]
    stamps += [stamp for person in people_in(frame) for stamp in _person(pen, person, height)]
    for index in range(len(around.by_step[0])):
        stamps += _object(pen, around.chain(index), height)
    flags = [name for name, key in (("cut", props.CUT), ("repeat", props.REPEAT)) if frame.props[key]]
    stamps += pen.label("  ".join([f"{len(rows)} candidates", *flags]), 0j, height, 1.0)
    for stamp in stamps:
        pen.picture.paint(stamp)
    return frame


def _court(pen: Pen, pose: Pose) -> list[Stamp]:
    ends = court_of(pose.size).lines
    lines = pose.project(np.linspace(ends[:, 0], ends[:, 1], 25, axis=1))
    return [pen.stroke(line[np.isfinite(line)], 0.7, 0.9, _COURT) for line in lines if np.isfinite(line).any()]


def _person(pen: Pen, person: Record, height: float) -> list[Stamp]:
    left, top, width, tall = person["box"].tolist()
    color = _PLAYING if person["playing"] else _WATCHING
    corners = complex(left, top) + np.array([0, width, width + 1j * tall, 1j * tall, 0])
    dots = (pen.stroke(joint[None], 2.0, 0.9, color) for joint in places_in(person["joints"]))
    words = "playing" if person["playing"] else "not playing"
    return [
        pen.stroke(corners, 0.7, 0.9, color),
        *dots,
        *pen.label(words, complex(left + width / 2, top - 0.6 * height), 0.8 * height, 0.9),
    ]


def _candidate(pen: Pen, row: Record, height: float) -> list[Stamp]:
    linkable = row["odds"] > WEAKEST
    radius = row["radius"] + 3
    color = _LIKELY if row["odds"] > 0 else _POSSIBLE if linkable else _REJECTED
    outline = pen.stroke(
        row["centre"] + row["half"] * np.array([-1, 1]), radius + 1.2, 0.9 if linkable else 0.5, color, core=radius
    )
    below = row["centre"] + 1j * (abs(row["half"].imag) + radius + 0.7 * height)
    return [outline, *(pen.label(f"{row['odds']:+.0f}", below, 0.8 * height, 0.9) if linkable else [])]


def _object(pen: Pen, chain: dict[int, FastObject], height: float) -> list[Stamp]:
    own = chain[0]
    centres = np.array([one.centre for one in chain.values()])
    above = own.x + 1j * (own.points.imag.min() - own.radius - height)
    speed = f"{own.true_speed:.1f} m/s" if own.true_speed else None
    words = own.stage.name.lower(), f"{own.confidence:.2f}", speed, own.event, "" if own.in_play else "not in play"
    return [
        pen.stroke(centres, 0.7, 0.9, _LINK),
        *(pen.stroke(centre[None], 2.5, 0.9, _LINK) for centre in centres),
        pen.stroke(own.points, 1.2, 1.0, _STAGE_COLORS[own.stage]),
        *pen.label(" ".join(filter(None, words)), above, height, 1.0),
    ]
